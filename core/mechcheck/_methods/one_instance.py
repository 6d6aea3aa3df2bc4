"""Judging a property at one given instance: a file, the outcome of a run, or a saved witness."""

import contextlib
import itertools
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import attrs

from mechcheck._base.json_values import from_exact
from mechcheck._engine.evidence import GIVEN, Coverage, Evidence, ScopePart
from mechcheck._engine.method import Dispatcher, Method
from mechcheck._engine.witness import case_of
from mechcheck._judge.entering import Entering
from mechcheck._judge.misreporting import Misreporting
from mechcheck._judge.property import Case, Property, hunt, judge, keeps, kind_of
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._methods.accounts import MENDED, Covered
from mechcheck._methods.sampling.hunt import chunks
from mechcheck._model.instance import Instance
from mechcheck._model.result import Witness
from mechcheck._model.sentences import counted
from mechcheck._types.dice import Dice
from mechcheck._workers.heartbeat import HEARTBEAT

_WORK = 15_000_000
"""The usual budget in calls times agents, since a call takes longer with more agents."""
_MOST_CHANGES = 5000
_MOST_LISTED_CHANGES = 20_000
_MOST_IN_COALITIONS = 14
_MOST_RIVALS_OF_A_RUN = 20_000
_CONFIRMING_SECONDS = 20.0


def given(trial: Trial) -> Instance:
    """The instance of an audit on a file."""
    assert trial.question.instance is not None
    return trial.question.instance


def affordable_cases(dispatcher: Dispatcher) -> int:
    """The budget on a file: the user's, or less than usual where the instance is large."""
    budget, instance = dispatcher.budget, dispatcher.spec.instance
    assert instance is not None
    return budget.cases if budget.strict else min(budget.cases, max(50, _WORK // max(1, len(instance.agents))))


def _judge_given(trial: Trial, evidence: Evidence) -> Case | None:
    case = Case(given(trial))
    trial.rerun(case.instance, trial.run(case.instance))
    answered = trial.answered
    finding = judge(trial, case)
    evidence.listed, evidence.compared = 1, trial.answered - answered > 1
    evidence.coverage.append(Coverage(GIVEN, kind_of(trial.question.property)))
    return case if finding else None


class GivenInstance(Method):
    """For a property that one call of `judge` settles at an instance."""

    def scope(self, trial: Trial) -> list[ScopePart]:
        return [GIVEN]

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        yield dispatcher.one(_judge_given)
        yield Covered(remarks=("the search kept to the outcome on this instance",))


def _has_listed_cases(wanted: Property) -> bool:
    return isinstance(wanted, Entering) or keeps(wanted, Misreporting, "cases", "misreports")


def _every_case(trial: Trial, most: int) -> list[Case] | None:
    """Those in which the given instance is the truth, if they are no more than so many."""
    wanted, space, instance, asked = trial.question.property, trial.space, given(trial), trial.question.agent
    cases: Iterator[Case] | None
    if isinstance(wanted, Entering):
        cases = wanted.entries_from(space, instance)
    elif len(instance.agents) > most:
        return None
    else:
        lists = [wanted.open_reports(space, instance, a).listed(truth, most) for a, truth in enumerate(instance.types)]
        is_few = None not in lists and (wanted.most_members == 1 or len(instance.agents) <= _MOST_IN_COALITIONS)
        cases = wanted.misreports(space, instance, lists) if is_few else None
    if cases is None or len(listed := list(itertools.islice(cases, most + 1))) > most:
        return None
    return [case for case in listed if asked is None or asked in case.agents or not case.agents]


def _judge_every_case(trial: Trial, evidence: Evidence, most: int) -> Case | bool:
    """A violation, or else whether the cases were few enough to judge them all."""
    if (cases := _every_case(trial, most)) is None:
        return False
    trial.rerun(given(trial), trial.run(given(trial)))
    if trial.drawing.randomness is not None:
        # Each case would cost many calls, which only a sample keeps within the budget.
        return False
    for case in cases:
        with contextlib.suppress(Skipped):
            finding = judge(trial, case)
            evidence.sampled, evidence.compared = evidence.sampled + 1, True
            if finding is not None:
                return case
    evidence.listed = 1
    evidence.coverage.append(Coverage(GIVEN, "related"))
    return True


def _changes_tried(count: int, are_all: bool) -> Covered:
    if are_all:
        return Covered(remarks=(f"every change of the reports in this instance was tried ({count:,} in all)",))
    return Covered(remarks=(f"the search tried {counted(count, 'change')} of the reports in this instance",))


class ChangedReports(Method):
    """For any other property: the cases that start from the instance. They are sampled, unless they are few."""

    def scope(self, trial: Trial) -> list[ScopePart] | None:
        return [GIVEN] if _has_listed_cases(trial.question.property) else None

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        cases, is_strict = affordable_cases(dispatcher), dispatcher.budget.strict
        if _has_listed_cases(dispatcher.spec.property):
            most = cases if is_strict else min(cases, _MOST_LISTED_CHANGES)
            evidence, is_done = dispatcher.ask(partial(_judge_every_case, most=most))
            yield evidence
            if is_done or evidence.settles:
                yield _changes_tried(evidence.sampled, are_all=bool(is_done))
                return
        yield from dispatcher.each_within(chunks(cases if is_strict else min(cases, _MOST_CHANGES)), cases)
        yield _changes_tried(sum(each.sampled for each in dispatcher.earlier), are_all=False)


def _is_violated(trial: Trial, evidence: Evidence, outcome: Any, seconds: float) -> bool:
    trial.preferences.most_outcomes = _MOST_RIVALS_OF_A_RUN
    if trial.batching is not None:
        # The outcome in hand no longer shows the precision of the arrays that it came in.
        trial.run(given(trial))
    HEARTBEAT.deadline = min(HEARTBEAT.deadline, time.monotonic() + seconds)
    if trial.question.property.assess(trial, given(trial), outcome):
        return True
    evidence.listed = 1
    evidence.coverage.append(Coverage(GIVEN, "outcome"))
    return False


def _the_given_case(trial: Trial, evidence: Evidence) -> Case:
    evidence.listed = 1
    return Case(given(trial))


class GivenOutcome(Method):
    """For `run`: a property of one outcome, judged of the outcome in hand, within a few seconds."""

    def __init__(self, outcome: Any, seconds: float) -> None:
        super().__init__()
        self.outcome, self.seconds = outcome, seconds

    def scope(self, trial: Trial) -> list[ScopePart]:
        return [GIVEN]

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        evidence, is_violated = dispatcher.ask(partial(_is_violated, outcome=self.outcome, seconds=self.seconds))
        yield evidence
        if is_violated:
            # Confirming calls the mechanism again, and a flaw that is known must not be lost to the cap.
            yield dispatcher.ask(_the_given_case, max(dispatcher.seconds_left, _CONFIRMING_SECONDS)).evidence
        yield Covered(remarks=("the search kept to this one outcome",))


def _again(trial: Trial, evidence: Evidence, witness: Witness, was_error: bool) -> Case | None:
    if not was_error:
        trial.preferences.tolerance.unit = witness.unit
    if witness.rival is not None:
        trial.preferences.known_rivals = [from_exact(witness.rival)]
    if witness.seed is not None:
        trial.drawing.sample.start_at(witness.seed)
    case = case_of(trial.setting, witness)
    trial.rerun(case.instance, trial.run(case.instance))
    if not was_error:
        answered = trial.answered
        with trial.drawing.confirming():
            finding = judge(trial, case)
        # An axiom passes over a related instance that is assumed away.
        evidence.sampled, evidence.compared = 1, not trial.skipped or trial.answered - answered > 1
        return case if finding else None
    evidence.sampled, evidence.compared = 1, True
    # The failure may have been a utility's or a checker's, which only the property calls.
    return None if kind_of(trial.question.property) == "space" else hunt(trial, case.instance, Dice.seeded(0))


class Replay(Method):
    """It can refute again, or fail again. It never verifies."""

    def __init__(self, witness: Witness, was_error: bool) -> None:
        super().__init__()
        self.witness, self.was_error = witness, was_error

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        evidence = dispatcher.one(partial(_again, witness=self.witness, was_error=self.was_error))
        # A witness may have one name only, and is still a case.
        yield attrs.evolve(evidence, most_added=None)
        is_mended = evidence.sampled and evidence.compared and not evidence.settles
        yield Covered(remarks=(MENDED if is_mended else "only the saved witness was tried",))
