"""The order of a sample: seeded chunks of generated instances, in batches where it can be, and plugins' searches."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from mechcheck._engine.evidence import Evidence
from mechcheck._engine.method import Dispatcher, Method
from mechcheck._engine.task import Job
from mechcheck._judge.batches import by_frame, prefetch
from mechcheck._judge.deviation import has_one_liar
from mechcheck._judge.menu import others_reports
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case, is_judged_alone, judge, kind_of
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import AuditSpec, Trial
from mechcheck._methods.misreports.proposals import Utilities, box_of
from mechcheck._methods.sampling.hunt import CHUNK, Hunt, chunks, run_chunk, run_search
from mechcheck._methods.sampling.walk import can_walk, walks, walks_first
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
    trial.prefetched.clear()
    for instance in (case.instance, case.reported):
        if instance is not None:
            trial.rerun(instance, trial.recall(instance))
    return judge(trial, case) is not None


def _first_violation(trial: Trial, evidence: Evidence, cases: Sequence[Case]) -> Case | None:
    instances = [each for case in cases for each in (case.instance, case.reported) if each is not None]
    prefetch(trial, instances)
    try:
        for case in cases:
            try:
                if judge(trial, case) and _holds_alone(trial, case):
                    return case
                evidence.sampled += 1
            except Undecided as why:
                evidence.undecide(1, why)
            except Skipped:
                continue
        return None
    finally:
        trial.prefetched.clear()


def _outcomes(trial: Trial, evidence: Evidence, chunk: int, cases: int) -> Case | None:
    """For a property of one outcome."""
    if not trial.question.mechanism.batched:
        return run_chunk(trial, evidence, -chunk, cases)
    view = Hunt(trial, evidence, ("batches", chunk), cases)
    case = _first_violation(trial, evidence, [Case(view._fresh()) for _ in range(cases)])
    evidence.sampled += case is not None
    return case


def _probes(trial: Trial, instance: Instance, agent: int, dice: Dice) -> list[Any]:
    types, truth = trial.reports(instance, agent), instance.types[agent]
    near = others_reports(types, instance, agent, dice)
    reports = [truth, *itertools.islice(types.probes(truth, near, dice), _PROBES - 4)]
    return reports + [types.draw(dice, [truth, *near]) for _ in range(_PROBES - len(reports))]


def _misreports(trial: Trial, evidence: Evidence, chunk: int, cases: int, climbing: bool) -> Case | None:
    """For one liar: each instance's best report, among those that probe it or from a search of all."""
    if not trial.question.mechanism.batched:
        return run_chunk(trial, evidence, -chunk, cases)
    view = Hunt(trial, evidence, ("batches", chunk, climbing), cases)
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
            evidence.sampled += utilities.tried
            evidence.compared |= utilities.tried > len(instances)
            for instance, report in zip(instances, reports, strict=True):
                if report != instance.types[agent]:
                    proposed.append(Case(instance, instance.with_report(agent, report), (agent,)))
    return _first_violation(trial, Evidence(), proposed)


def _check_rows(trial: Trial, evidence: Evidence) -> None:
    if trial.question.mechanism.batched:
        view = Hunt(trial, evidence, "batches", _FEW)
        prefetch(trial, [view._fresh() for _ in range(_FEW)])


def batch_jobs(spec: AuditSpec, cases: int) -> Iterator[Job[None]]:
    """Jobs for most of the budget. The rest is for searches in which each call depends on the last.

    In the worker, a mechanism that turns out to draw is no longer batched, and each job then makes a plain search.
    """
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


_PLUGGED_SHARE = 0.15
_PLUGGED_SHARE_IF_BATCHED = 0.03
"""A plugin's search makes its calls one by one, so it gains nothing from batches."""
_EARLY_SHARE = 0.1
_EARLY_CHUNKS = range(-3, -9, -1)
"""Their seeds. The quick sample has -1 and -2."""
_WALKED_SHARE = 0.2
_FEWEST_FOR_A_WALK = 50_000
"""With a smaller budget, a walk's share would not get it far."""


def quick_sample() -> list[Job[None]]:
    """Jobs that may save the wait for a long search."""
    return [partial(run_chunk, chunk=-chunk, cases=CHUNK) for chunk in (1, 2)]


class Sampling(Method):
    """It can refute, and never verifies."""

    name = "sampling"

    def objection(self, spec: AuditSpec) -> str | None:
        if kind_of(spec.property) == "space":
            return f"the property {spec.property.name} speaks of a whole space, and a sample cannot judge it"
        return None

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        spec, cases = dispatcher.spec, dispatcher.budget.cases
        early: Iterator[Job[None]]
        if spec.mechanism.batched:
            early, share = batch_jobs(spec, cases), _PLUGGED_SHARE_IF_BATCHED
        else:
            seeds = _EARLY_CHUNKS[: int(cases * _EARLY_SHARE / CHUNK)]
            early, share = (partial(run_chunk, chunk=seed, cases=CHUNK) for seed in seeds), _PLUGGED_SHARE
        for_each = max(1, int(cases * share))
        plugged = (partial(run_search, place=place, cases=for_each) for place in range(len(spec.searches)))
        for evidence in dispatcher.each_within(itertools.chain(early, plugged), cases):
            yield evidence
            if evidence.settles:
                return
        # Small sizes count against the budget. An attempt at a whole space, which may be far larger, does not.
        listed = sum(each.listed for each in dispatcher.earlier)
        spent = sum(each.sampled for each in dispatcher.earlier if not each.is_beside_the_budget)
        spent += listed if listed <= cases / 2 else 0
        walks_last = can_walk(spec) and not walks_first(spec) and cases >= _FEWEST_FOR_A_WALK
        walked = int(cases * _WALKED_SHARE) if walks_last else 0
        spent += walked if dispatcher.budget.strict else 0
        yield from dispatcher.each_within(itertools.chain(chunks(cases - spent), walks(walked)), cases)
