"""One task, inside a worker: find a case, shrink it, confirm it, and return the evidence."""

import contextlib
import functools
import math
import weakref
from collections.abc import Callable, Collection, Sequence
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar, cast

import attrs

from mechcheck._base.errors import InputError, MechanismError, NotApplicable, raised
from mechcheck._base.values import show_value
from mechcheck._engine.evidence import Evidence
from mechcheck._engine.shrink import shrink
from mechcheck._engine.witness import confirm, failed_on, worst_case
from mechcheck._judge.drawing import Care, NeedsCare
from mechcheck._judge.entering import Entering
from mechcheck._judge.preferences import MOST_OUTCOMES, Undecided
from mechcheck._judge.property import Case, hunt, judge, kind_of
from mechcheck._judge.runner import Failure, FatalCall
from mechcheck._judge.skipping import Skipped, searching
from mechcheck._judge.trial import AuditSpec, Trial
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.result import Witness
from mechcheck._model.setting import Reports
from mechcheck._types.dice import Dice
from mechcheck._workers.heartbeat import CALLS, HEARTBEAT, OutOfTime

T = TypeVar("T")

_SHRINKING_SECONDS = 2.0
"""What shrinking may take, where less is left before the cap."""
_MOST_GENERATED_OUTCOMES = 3000
_HUNTS_FOR_A_SMALLER_CASE = 30


class Unaskable(InputError):
    """The question cannot be asked. Any other `InputError` in a task is a failure of someone's code."""


class Declined(BaseException):
    """The method cannot serve this mechanism, and the message says why."""


Job: TypeAlias = Callable[[Trial, Evidence], Case | T]
"""A piece of a method's work. It returns a case that it holds to be a violation, or else a value for that method."""


class Reply(NamedTuple, Generic[T]):
    """What comes back from a job. There is no value if it found a violation, failed, or ran out of time."""

    evidence: Evidence
    value: T | None = None


def _shrunk(trial: Trial, case: Case, fails: Callable[[Case], bool]) -> Case:
    fixed = trial.fixed or trial.region.exact or case.size is not None or not isinstance(trial.setting, Reports)
    HEARTBEAT.wind_up(_SHRINKING_SECONDS)
    return case if fixed else shrink(trial.space, case, fails)


def _is_violation(trial: Trial, case: Case) -> bool:
    with contextlib.suppress(Failure, Undecided, Skipped):
        return judge(trial, case) is not None
    return False


def _smallest_violation(trial: Trial, case: Case) -> Case:
    fails = functools.partial(_is_violation, trial)
    is_misreport = case.reported is None or case.reported.with_types(case.instance.types) == case.instance
    if is_misreport or isinstance(trial.question.property, Entering):
        return _shrunk(trial, case, fails)

    # Only the property knows how these two instances are related, so it must find each smaller pair itself.
    found = [case]

    def has_violation(candidate: Case) -> bool:
        dice = Dice.seeded("shrinking")
        for _ in range(_HUNTS_FOR_A_SMALLER_CASE):
            with contextlib.suppress(Failure, Undecided, Skipped):
                pair = hunt(trial, candidate.instance, dice)
                if pair is not None and pair.instance == candidate.instance and fails(pair):
                    found.append(pair)
                    return True
        return False

    _shrunk(trial, Case(case.instance), has_violation)
    return found[-1]


def _refute(trial: Trial, evidence: Evidence, case: Case) -> Witness:
    HEARTBEAT.wind_up(_SHRINKING_SECONDS)
    if trial.question.property.takes_epsilon:
        # A large gain must not be shrunk to one that looks like a solver's tolerance.
        trial.preferences.ignores_tiny_gains = True
        with contextlib.suppress(OutOfTime):
            evidence.is_tiny = not _is_violation(trial, case)
        trial.preferences.ignores_tiny_gains = not evidence.is_tiny
    case = _smallest_violation(trial, case)
    in_time = HEARTBEAT.until_deadline() > _SHRINKING_SECONDS
    HEARTBEAT.deadline = math.inf
    witness = confirm(trial, case, thoroughly=in_time)
    if witness.gain is not None and trial.largest_gain is not None:
        trial.saw_gain(witness.gain)
    return witness


def _smallest_crash(trial: Trial, failure: Failure) -> Failure:
    """The same crash, on as small an instance as can be found."""
    found = [failure]

    def crashes(candidate: Case) -> bool:
        try:
            trial.run(candidate.instance)
        except Failure as again:
            if again.signature == failure.signature:
                found.append(again)
                return True
        except (Undecided, Skipped):
            pass
        return False

    if failure.instance is not None and failure.__cause__ is not None:
        _shrunk(trial, Case(failure.instance), crashes)
    return found[-1]


def _account_of(trial: Trial, error: BaseException) -> tuple[str, Witness | None]:
    """The cause of a failure, and the instance on which it arose."""
    instance: Instance | None = trial.current
    cause = str(error) if isinstance(error, MechanismError) else raised(error)
    trial.keep_going = False
    HEARTBEAT.wind_up(_SHRINKING_SECONDS)
    # A setting may be too broken to write its own instance, and the first cause matters more.
    with contextlib.suppress(Exception, OutOfTime, Skipped):
        if isinstance(error, Failure):
            instance = error.instance
            error = _smallest_crash(trial, error)
            cause, instance = str(error), error.instance
        elif instance is not None and not isinstance(error, MechanismError):
            # Often the mechanism is at fault after all, with an outcome that the utility was not written for.
            cause += f", where the mechanism returns {show_value(trial.call(instance)):.100}"
    with contextlib.suppress(Exception):
        return cause, None if instance is None else failed_on(trial, instance, cause, error)
    return cause, None


def _new_trial(spec: AuditSpec, care: Care) -> Trial:
    setting = spec.mechanism.setting
    is_open = isinstance(setting, Reports) and not setting.bounded and not spec.region.bounds
    trial = Trial(spec, _MOST_GENERATED_OUTCOMES if is_open and spec.instance is None else MOST_OUTCOMES, care)
    # What is said of a whole space could be false of the part of it on which the mechanism does not crash.
    trial.keep_going &= kind_of(spec.property) != "space"
    return trial


def _one_by_one(spec: AuditSpec) -> AuditSpec:
    """The same question, of a batched mechanism that is to be given only batches of one."""
    mechanism = object.__new__(type(spec.mechanism))
    vars(mechanism).update(vars(spec.mechanism), function=spec.mechanism.function, batched=False)
    return attrs.evolve(spec, mechanism=mechanism)


_needing_care: "weakref.WeakSet[Mechanism]" = weakref.WeakSet()
"""This only saves time: with care or without, a task that meets no draw finds the same."""


def run_task(
    specs: Sequence[AuditSpec], place: int, ignores_tiny_gains: bool, known_crashes: Collection[str], job: Job[T]
) -> Reply[T]:
    """Do one job for the audit at this place."""
    spec = attrs.evolve(specs[place], ignores_tiny_gains=True) if ignores_tiny_gains else specs[place]
    mechanism, deadline = spec.mechanism, HEARTBEAT.deadline
    care = Care.DRAWS if mechanism in _needing_care else Care.NONE
    while True:
        trial = _new_trial(spec, care)
        try:
            with searching(), trial.drawing.chance.watched():
                return _attempt(trial, known_crashes, job)
        except NeedsCare as need:
            # Watching every call is slow, so it is done only now that there is a reason.
            care, spec = need.care, _one_by_one(spec) if need.one_by_one else spec
            HEARTBEAT.counts[CALLS], HEARTBEAT.deadline = 0, deadline
        finally:
            if trial.drawing.has_used_care:
                _needing_care.add(mechanism)


def _attempt(trial: Trial, known_crashes: Collection[str], job: Job[T]) -> Reply[T]:
    evidence, deadline = Evidence(), HEARTBEAT.deadline
    witness = value = error = skipped = left_out = None
    try:
        found = job(trial, evidence)
        # What shrinking meets is no part of the search.
        skipped, left_out = trial.skipped, trial.left_out
        if isinstance(found, Case):
            trial.drawing.require_care(thoroughly=True)
            witness = _refute(trial, evidence, found)
        else:
            value = found
    except OutOfTime:
        evidence.cut_short = True
    except Undecided as why:
        evidence.undecide(1, why)
    except Declined as why:
        evidence.declined, trial.remarks[str(why)] = True, None
    except Skipped:
        pass
    except FatalCall as call:
        return Reply(Evidence(error="a fatal call", witness=failed_on(trial, call.instance, "")))
    except (Unaskable, NotApplicable):
        raise
    except (Exception, SystemExit) as failure:
        if trial.calls:
            trial.drawing.require_care(thoroughly=True)
        error, witness = _account_of(trial, failure)
    is_relied_on = witness is None and bool(evidence.coverage or value is not None)
    may_hide_draws = _may_hide_draws(trial, evidence, is_relied_on, is_settled=witness is not None or bool(error))
    if trial.question.ignores_tiny_gains:
        trial.saw_gain(trial.preferences.largest_ignored)
    if trial.has_sampled_rivals and witness is None:
        evidence.coverage.clear()
        evidence.has_sampled_rivals = True
    skipped = trial.skipped if skipped is None else skipped
    crashes = _new_crashes(trial, known_crashes)
    HEARTBEAT.deadline = math.inf
    if trial.drawing.randomness == "estimated":
        # The worst of many noisy ratios would be worse than any true one.
        trial.worst_ratio = trial.worst_instance = None
    worst = worst_case(trial) if error is None else None
    HEARTBEAT.deadline = deadline
    remarks = trial.doubts() if is_relied_on else []
    is_own_randomness = evidence.randomness is not None and witness is None
    whole = attrs.evolve(
        evidence,
        witness=witness,
        error=error,
        skipped=skipped,
        left_out=trial.left_out if left_out is None else left_out,
        crashes=crashes,
        most_added=trial.most_added,
        limits=trial.limits(),
        is_doubtful=is_relied_on and (may_hide_draws or bool(remarks)),
        remarks=(*trial.all_remarks(), *remarks),
        randomness=evidence.randomness if is_own_randomness else trial.drawing.randomness,
        why_estimated="" if is_own_randomness else trial.drawing.why_estimated,
        cost_of_draws=trial.drawing.cost,
        largest_gain=trial.largest_gain,
        worst_ratio=trial.worst_ratio,
        worst_case=worst,
    )
    return Reply(whole, value)


def _may_hide_draws(trial: Trial, evidence: Evidence, is_relied_on: bool, is_settled: bool) -> bool:
    """Whether a task's cases may hide a violation, since it saw only some draws. Raises `NeedsCare` if that helps."""
    try:
        if trial.calls:
            trial.drawing.require_care(thoroughly=is_relied_on or is_settled)
    except NeedsCare:
        if is_settled or not evidence.cut_short:
            raise
        return True
    return trial.drawing.randomness == "estimated" and evidence.randomness is None


def _new_crashes(trial: Trial, known: Collection[str]) -> dict[str, Witness]:
    crashes = {}
    for signature, crash in trial.crashes.items():
        if signature not in known:
            cause, shown = _account_of(trial, crash)
            crashes[signature] = shown or Witness(reason=cause, instance={})
    return crashes


_kept: tuple[AuditSpec, object, Any] | None = None


def kept_between_tasks(trial: Trial, key: object, make: Callable[[], T]) -> T:
    """What `make` gives. The tasks of one audit come one after another, so a worker keeps the latest such value."""
    global _kept
    if _kept is None or _kept[0] is not trial.question or _kept[1] != key:
        _kept = trial.question, key, make()
    return cast(T, _kept[2])
