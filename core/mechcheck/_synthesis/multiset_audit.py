"""The audit of a table of multisets, whose ordered profiles may be far too many to list.

The table gives all the orders of a profile one outcome, and the setting has declared that the properties ignore
the order. So each case is judged by the property's own definition, at one order.
"""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from mechcheck._audits.asking import ask
from mechcheck._audits.options import Options
from mechcheck._base.values import freeze
from mechcheck._judge.axiom import Axiom
from mechcheck._judge.property import judge
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._synthesis.frames import MultisetIndex, relation_of
from mechcheck._synthesis.question import Question
from mechcheck._synthesis.result import ProofResult
from mechcheck._synthesis.saved import TableMechanism


def _axiom_flaws(trial: Trial, axiom: Axiom, instance: Instance) -> Iterator[str | None]:
    first = (instance, trial.run(instance))
    groups = {relation_of(instance, group): group for group in axiom.groups(trial.setting, instance) if group}
    for group in groups.values():
        # The table has no outcome for an instance beyond its sizes or its domain.
        with contextlib.suppress(Skipped):
            if all(trial.space.has_room_for(each) and trial.space.holds(each) for each in group):
                yield axiom.violation(trial.setting, first, *((each, trial.run(each)) for each in group))


def _case_flaws(trial: Trial, instance: Instance, lists: Sequence[Sequence[Any]]) -> Iterator[str | None]:
    """Agents with equal types are alike, so cases that differ only in which of them is concerned count as one."""
    cases = {}
    for case in trial.question.property.cases(trial, instance, lists):
        concerned = [(instance.types[agent], (case.reported or instance).types[agent]) for agent in case.agents]
        cases[freeze(concerned)] = case
    for case in cases.values():
        with contextlib.suppress(Skipped):
            finding = judge(trial, case)
            yield None if finding is None else finding.reason


def first_flaw(question: Question, result: ProofResult) -> tuple[str, ...]:
    """The name of a claim that the table fails, and why; or nothing."""
    mechanism = TableMechanism(question.setting, question.properties, result.document())
    for claim in mechanism.claims:
        trial = Trial(ask(mechanism, claim, Options()).spec)
        wanted = trial.question.property
        for size, frame in ((each, frame) for each in result.sizes for frame in trial.space.frames(each)):
            lists = trial.space.lists(frame, size)
            for instance in filter(trial.space.admits, map(frame.with_types, MultisetIndex(lists).profiles())):
                if isinstance(wanted, Axiom):
                    flaws = _axiom_flaws(trial, wanted, instance)
                else:
                    flaws = _case_flaws(trial, instance, lists)
                if (flaw := next((each for each in flaws if each is not None), None)) is not None:
                    return wanted.name, flaw
    return ()
