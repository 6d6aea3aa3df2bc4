"""One task of a search, inside a worker: find a case, shrink it, confirm it, and report plain data."""

import contextlib
import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import attrs

from mechcheck._base.culprits import raised
from mechcheck._base.errors import MechanismError
from mechcheck._base.numbers import Number
from mechcheck._base.values import show_value
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case
from mechcheck._judge.trial import AuditSpec, Failure, Trial
from mechcheck._model.result import Witness
from mechcheck._model.setting import Reports
from mechcheck._search.shrink import shrink
from mechcheck._search.witness import attach, confirm
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime

_SHRINKING_SECONDS = 5.0
_MOST_GENERATED_OUTCOMES = 3000


@attrs.define
class Report:
    cases: int = 0
    undecided: int = 0
    why_undecided: str = ""
    witness: Witness | None = None
    error: str | None = None
    timed_out: bool = False
    manipulable: int = 0
    largest_gain: Number | None = None
    worst_ratio: Number | None = None
    data: Any = None

    def undecide(self, cases: int, why: object) -> None:
        self.undecided += cases
        self.why_undecided = str(why)


Work = Callable[..., Case | None]
"""Takes the trial, the report and its own arguments."""


def _cause(error: BaseException) -> str:
    return str(error) if isinstance(error, MechanismError) else raised(error, "the setting or the property")


def _shrunk(trial: Trial, case: Case, fails: Callable[[Case], bool]) -> Case:
    fixed = (
        trial.fixed
        or trial.region.exact
        or trial.question.property.whole_space
        or not isinstance(trial.setting, Reports)
    )
    HEARTBEAT.deadline = max(HEARTBEAT.deadline, time.monotonic() + _SHRINKING_SECONDS)
    case = case if fixed else shrink(trial.space, case, fails)
    HEARTBEAT.deadline = math.inf
    return case


def _refute(trial: Trial, case: Case) -> Witness:
    def fails(candidate: Case) -> bool:
        try:
            return trial.question.property.judge(trial, candidate) is not None
        except Failure as failure:
            if not str(failure):
                raise
        except Undecided:
            pass
        return False

    witness = confirm(trial, _shrunk(trial, case, fails))
    if witness.gain is not None and trial.largest_gain is not None:
        trial.saw_gain(witness.gain)
    return witness


def _fail(trial: Trial, report: Report, error: BaseException) -> None:
    causes = [_cause(error)]
    instance = error.instance if isinstance(error, Failure) else trial.current

    def fails(candidate: Case) -> bool:
        try:
            trial.run(candidate.instance)
        except Failure as failure:
            if type(failure.__cause__) is type(error.__cause__):
                causes.append(str(failure))
                return True
        except Undecided:
            pass
        return False

    if instance is not None and not isinstance(error, MechanismError):
        # Often the mechanism is at fault after all, with an outcome that the utility was not written for.
        with contextlib.suppress(Exception, OutOfTime):
            causes[0] += f", where the mechanism returns {show_value(trial.call(instance)):.100}"
    if instance is not None:
        # A setting may be too broken to write its own instance, and the first cause matters more.
        with contextlib.suppress(Exception):
            if isinstance(error, Failure) and error.__cause__ is not None:
                instance = _shrunk(trial, Case(instance), fails).instance
            report.witness = attach(trial, instance, causes[-1])
    report.error = causes[-1]


def attempt(questions: Sequence[AuditSpec], index: int, work: Work, *arguments: Any) -> Report:
    question, report = questions[index], Report()
    setting = question.mechanism.setting
    generated = question.instance is None and isinstance(setting, Reports) and not setting.bounded
    generated = generated and not question.region.bounds
    trial = Trial(question, most_outcomes=_MOST_GENERATED_OUTCOMES) if generated else Trial(question)
    try:
        if (case := work(trial, report, *arguments)) is not None:
            report.witness = _refute(trial, case)
    except OutOfTime:
        report.timed_out = True
    except Undecided as why:
        report.undecide(1, why)
    except (Exception, SystemExit) as error:
        _fail(trial, report, error)
    report.largest_gain, report.worst_ratio = trial.largest_gain, trial.worst_ratio
    return report
