"""Judging a property at one given instance: a file, the outcome of a run, or a saved witness."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

from mechcheck._base.json_values import from_exact
from mechcheck._engine.evidence import GIVEN, Coverage, Evidence, ScopePart
from mechcheck._engine.method import Dispatcher, Method
from mechcheck._engine.witness import case_of
from mechcheck._judge.property import Case, hunt, judge, kind_of
from mechcheck._judge.trial import Trial
from mechcheck._methods.sampling.hunt import chunks
from mechcheck._model.instance import Instance
from mechcheck._model.result import Witness
from mechcheck._types.dice import Dice
from mechcheck._workers.heartbeat import HEARTBEAT

_WORK = 15_000_000
"""The usual budget in calls times agents, since a call takes longer with more agents."""
_MOST_CHANGES = 5000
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
        yield Evidence(remarks=("the outcome on this instance",))


class ChangedReports(Method):
    """For any other property: a sample of cases that start from the instance."""

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        cases = affordable_cases(dispatcher)
        changes = cases if dispatcher.budget.strict else min(cases, _MOST_CHANGES)
        yield from dispatcher.each_within(chunks(changes), cases)
        tried = sum(each.sampled for each in dispatcher.earlier)
        yield Evidence(remarks=(f"{tried:,} changes of the reports in this instance",))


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
        yield Evidence(remarks=("this outcome",))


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
        yield evidence
        is_mended = evidence.sampled and evidence.compared and not evidence.settles
        remark = "the saved witness, which no longer shows a violation" if is_mended else "the saved witness"
        yield Evidence(remarks=(remark,))
