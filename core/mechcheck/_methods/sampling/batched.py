"""Sampling for a batched mechanism: many generated instances, and their misreports, in each call."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from mechcheck._engine.task import Job, Tally
from mechcheck._judge.batches import by_frame, foresee
from mechcheck._judge.deviation import has_one_liar
from mechcheck._judge.nearby import rivals
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case, is_judged_alone, judge, kind_of
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.spec import AuditSpec
from mechcheck._judge.trial import Trial
from mechcheck._methods.misreports.proposals import Utilities, box_of
from mechcheck._methods.sampling.hunt import Hunt
from mechcheck._model.instance import Instance
from mechcheck._types.dice import Dice

_CHUNK = 4000
_PROBES = 24
_CHUNKS_FOR_EACH_CLIMB = 4
_CALLS_OF_A_CLIMB = 500
_SHARE_IN_BATCHES = 0.9
_FEW = 64
"""A property that chooses its own calls gains nothing from batches. It has one, for the mechanism to be checked on."""


def _holds_alone(trial: Trial, case: Case) -> bool:
    """A gain at the edge of the tolerance may go with the last digits. Any greater change is a failure."""
    trial.foreseen.clear()
    for instance in (case.instance, case.reported):
        if instance is not None:
            trial.rerun(instance, trial.recall(instance))
    return judge(trial, case) is not None


def _first_violation(trial: Trial, tally: Tally, cases: Sequence[Case]) -> Case | None:
    instances = [each for case in cases for each in (case.instance, case.reported) if each is not None]
    foresee(trial, instances)
    try:
        for case in cases:
            try:
                if judge(trial, case) and _holds_alone(trial, case):
                    return case
                tally.sampled += 1
            except Undecided as why:
                tally.undecide(1, why)
            except Skipped:
                continue
        return None
    finally:
        trial.foreseen.clear()


def _outcomes(trial: Trial, tally: Tally, chunk: int, cases: int) -> Case | None:
    """For a property of one outcome."""
    view = Hunt(trial, tally, ("batches", chunk), cases)
    case = _first_violation(trial, tally, [Case(view._fresh()) for _ in range(cases)])
    tally.sampled += case is not None
    return case


def _probes(trial: Trial, instance: Instance, agent: int, dice: Dice) -> list[Any]:
    types, truth = trial.reports(instance, agent), instance.types[agent]
    near = rivals(types, instance, agent, dice)
    reports = [truth, *itertools.islice(types.probes(truth, near, dice), _PROBES - 4)]
    return reports + [types.draw(dice, [truth, *near]) for _ in range(_PROBES - len(reports))]


def _misreports(trial: Trial, tally: Tally, chunk: int, cases: int, climbing: bool) -> Case | None:
    """For one liar: each instance's best report, among those that probe it or from a search of all."""
    view = Hunt(trial, tally, ("batches", chunk, climbing), cases)
    dice, proposed = view.dice, []
    calls = min(cases, _CALLS_OF_A_CLIMB) if climbing else _PROBES
    for group in by_frame(view._fresh() for _ in range(max(1, cases // calls))):
        liars = [dice.below(len(instance.agents)) for instance in group]
        for agent in sorted(set(liars)):
            instances = [instance for instance, liar in zip(group, liars, strict=True) if liar == agent]
            utilities = Utilities(trial, instances, agent, trial.reports(instances[0], agent))
            if climbing and (box := box_of(trial, utilities.types)) is not None:
                reports = utilities.best_in(box, calls, np.random.default_rng(dice.below(1 << 30)))
            else:
                reports = utilities.best_of([_probes(trial, instance, agent, dice) for instance in instances])
            tally.sampled += utilities.tried
            tally.compared |= utilities.tried > len(instances)
            for instance, report in zip(instances, reports, strict=True):
                if report != instance.types[agent]:
                    proposed.append(Case(instance, instance.with_report(agent, report), (agent,)))
    return _first_violation(trial, Tally(), proposed)


def _check_rows(trial: Trial, tally: Tally) -> None:
    view = Hunt(trial, tally, "batches", _FEW)
    foresee(trial, [view._fresh() for _ in range(_FEW)])


def batch_jobs(spec: AuditSpec, cases: int) -> Iterator[Job[None]]:
    """Jobs for most of the budget. The rest is for searches in which each call depends on the last."""
    yield _check_rows
    share = int(cases * _SHARE_IN_BATCHES)
    for chunk, start in enumerate(range(0, share, _CHUNK)):
        count = min(_CHUNK, share - start)
        if has_one_liar(spec.property):
            yield partial(_misreports, chunk=chunk, cases=count, climbing=chunk % _CHUNKS_FOR_EACH_CLIMB == 1)
        elif kind_of(spec.property) == "outcome" and is_judged_alone(spec.property):
            yield partial(_outcomes, chunk=chunk, cases=count)
        else:
            return
