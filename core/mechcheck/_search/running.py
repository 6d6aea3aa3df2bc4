"""Running a mechanism once, on someone's own instance."""

import math
import time
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import attrs

from mechcheck._base.culprits import raised
from mechcheck._base.errors import InputError, MechanismError
from mechcheck._base.numbers import Number
from mechcheck._judge.preferences import Preferences, accept, has_shares
from mechcheck._judge.property import Case, OutcomeProperty
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.outcomes import LargeLottery, Lottery, NoneExists, Unfinished
from mechcheck._model.result import Result
from mechcheck._model.setting import Ranks, Setting, Summary, outside_domain
from mechcheck._properties.lookup import property_of
from mechcheck._properties.outcomes import FEASIBLE
from mechcheck._search.attempt import Report
from mechcheck._search.driver import answer
from mechcheck._search.inquiry import Inquiry
from mechcheck._search.questions import Options, domain_of, inquire, refuse_outside_domain
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime
from mechcheck._workers.pool import open_pool
from mechcheck._workers.progress import progress
from mechcheck._workers.supervisor import WorkerLost
from mechcheck._workers.worker import Task

USUAL_SECONDS = 120.0

_GRACE = 3.0
_CLAIM_SECONDS = 3.0
_MOST_CHECKED_CELLS = 200_000
_MOST_OUTCOMES = 20_000


@attrs.frozen(kw_only=True)
class Run:
    mechanism: str
    setting: str
    status: Literal["done", "none-exists", "unfinished"]
    about: str = ""
    outcome: Any = None
    probabilities: dict[str, Any] | None = None
    bound: Number | None = None
    reason: str = ""
    instead: str = ""
    summary: Summary | None = None
    results: Sequence[Result] = ()
    unchecked: Sequence[str] = ()


def _standard(setting: Setting, instance: Instance, returned: Any) -> Any:
    if isinstance(returned, Unfinished):
        return attrs.evolve(returned, best=None if returned.best is None else accept(setting, instance, returned.best))
    return accept(setting, instance, returned)


def outcome_of(mechanism: Mechanism, instance: Instance, seconds: float | None) -> Any:
    """The answer in the form that `run` documents, from a call in this process."""
    refuse_outside_domain(mechanism, instance)
    setting, earlier = mechanism.setting, HEARTBEAT.deadline
    HEARTBEAT.deadline = earlier if seconds is None else time.monotonic() + seconds
    try:
        answered = _standard(setting, instance, setting.play(mechanism.function, instance))
    finally:
        HEARTBEAT.deadline = earlier
    written = partial(setting.document, instance)
    if isinstance(answered, Lottery):
        return Lottery((written(outcome), chance) for outcome, chance in answered)
    if isinstance(answered, LargeLottery):
        return LargeLottery(lambda seed: written(answered.draw(seed)), answered.marginals)
    if isinstance(answered, Unfinished):
        return attrs.evolve(answered, best=None if answered.best is None else written(answered.best))
    return answered if isinstance(answered, NoneExists) else written(answered)


def _probabilities(setting: Setting, instance: Instance, lottery: Lottery | LargeLottery) -> dict[str, Any] | None:
    if isinstance(lottery, LargeLottery) and lottery.marginals is None:
        return None
    if isinstance(setting, Ranks) and has_shares(setting):
        scale = Preferences(setting)
        return {
            name: {
                scale.show(instance, agent, share): chance for share, chance in scale.prospect(instance, agent, lottery)
            }
            for agent, name in enumerate(instance.agents)
        }
    if isinstance(lottery, LargeLottery):
        return None
    return dict(Lottery((setting.show_outcome(instance, outcome), chance) for outcome, chance in lottery))


def _execute(context: tuple[Mechanism, Instance], seed: int) -> tuple[Run, Any]:
    (mechanism, instance), setting = context, context[0].setting
    run = Run(
        mechanism=mechanism.name, setting=setting.name, status="done", about=" ".join(mechanism.description.split())
    )
    try:
        returned = setting.play(mechanism.function, instance)
    except OutOfTime:
        returned = Unfinished()
    except InputError:
        raise
    except BaseException as error:
        raise MechanismError(raised(error, "the mechanism")) from error
    HEARTBEAT.deadline = math.inf
    outcome = answered = _standard(setting, instance, returned)
    if isinstance(answered, NoneExists):
        return attrs.evolve(run, status="none-exists", reason=answered.reason, instead=answered.instead), answered
    if isinstance(answered, Unfinished):
        run, outcome = attrs.evolve(run, status="unfinished", bound=answered.bound), answered.best
        if outcome is None:
            return run, answered
    if isinstance(outcome, Lottery | LargeLottery):
        run = attrs.evolve(run, probabilities=_probabilities(setting, instance, outcome), reason=f"seed {seed}")
        outcome = outcome.draw(seed)
    # Describing a large outcome takes time of its own, and that is no sign of a hang.
    HEARTBEAT.beat()
    document = setting.document(instance, outcome)
    HEARTBEAT.beat()
    return attrs.evolve(run, outcome=document, summary=setting.summarize(instance, outcome)), answered


def _assess(trial: Trial, report: Report, outcome: Any) -> Case | None:
    instance, wanted = trial.question.instance, trial.question.property
    assert instance is not None and isinstance(wanted, OutcomeProperty)
    trial.scale.most_outcomes, HEARTBEAT.deadline = _MOST_OUTCOMES, time.monotonic() + _CLAIM_SECONDS
    finding = wanted.assess(trial, instance, outcome)
    report.cases = 1
    return Case(instance) if finding else None


def _check(inquiry: Inquiry, outcome: Any) -> None:
    inquiry.complete = bool(inquiry.run_one(_assess, outcome, exhaustive=True).cases)
    inquiry.remarks.append("this outcome")


def _claims(mechanism: Mechanism, instance: Instance) -> list[Claim]:
    setting = mechanism.setting
    claims = [
        claim
        for claim in mechanism.claims
        if not claim.refuted
        and isinstance(wanted := property_of(mechanism, claim), OutcomeProperty)
        and not wanted.objection(setting)
        and not outside_domain(setting, instance, domain_of(mechanism, claim))
    ]
    unclaimed = setting.constrains() and all(property_of(mechanism, claim) is not FEASIBLE for claim in claims)
    return [Claim(FEASIBLE)] * unclaimed + claims


def run_supervised(mechanism: Mechanism, instance: Instance, options: Options, file: str) -> Run:
    refuse_outside_domain(mechanism, instance)
    seconds, started = options.seconds or USUAL_SECONDS, time.monotonic()
    claims = _claims(mechanism, instance)
    with (
        open_pool((mechanism, instance)) as pool,
        progress(lambda: f"{mechanism.name}: {time.monotonic() - started:.0f} s of at most {seconds:g}"),
    ):
        reply = pool.perform(Task(_execute, (options.seed,), seconds, seconds + _GRACE))
    if isinstance(reply, WorkerLost):
        if not reply.hung:
            raise MechanismError(reply.cause)
        reply = (Run(mechanism=mechanism.name, setting=mechanism.setting.name, status="unfinished"), Unfinished())
    run, outcome = reply
    results: list[Result] = []
    small = len(instance.agents) * max(1, len(instance.options)) <= _MOST_CHECKED_CELLS
    if claims and small and run.status != "unfinished" and not mechanism.setting.unjudged(instance):
        inquiries = [inquire(mechanism, claim, Options(), instance=instance, file=file) for claim in claims]
        results = answer(inquiries, options, [partial(_check, inquiry, outcome) for inquiry in inquiries])
        results = [result for result, inquiry in zip(results, inquiries, strict=True) if result.cases or inquiry.error]
    names = dict.fromkeys(property_of(mechanism, claim).name for claim in claims)
    unchecked = [name for name in names if all(result.property != name for result in results)]
    return attrs.evolve(run, results=results, unchecked=unchecked)  # type: ignore[no-any-return]
