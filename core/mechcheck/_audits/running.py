"""Running a mechanism once, on someone's own instance."""

import math
import time
from collections.abc import Sequence
from typing import Any, Literal

import attrs

from mechcheck._audits.asking import ask
from mechcheck._audits.claims import domain_of, refuse_outside_domain
from mechcheck._audits.options import Options
from mechcheck._base.collector import collector_paused
from mechcheck._base.culprits import raised
from mechcheck._base.errors import InputError, MechanismError
from mechcheck._base.numbers import Number
from mechcheck._engine.driver import Workers, conduct
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.preferences import Preferences, has_shares
from mechcheck._judge.runner import Runner, accept
from mechcheck._methods.one_instance import GivenOutcome
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.outcomes import LargeLottery, Lottery, NoneExists, Unfinished, documented
from mechcheck._model.result import ResultData
from mechcheck._model.setting import Ranks, Setting, Summary, outside_domain
from mechcheck._properties.lookup import property_of
from mechcheck._properties.outcomes import FEASIBLE, Feasible
from mechcheck._properties.stability import Stability
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime
from mechcheck._workers.pool import open_pool
from mechcheck._workers.progress import progress
from mechcheck._workers.supervisor import WorkerLost
from mechcheck._workers.worker import Task

USUAL_SECONDS = 120.0

_GRACE = 3.0
_CLAIM_SECONDS = 3.0
_MOST_CHECKED_CELLS = 200_000
"""Of a larger instance, only feasibility and stability are judged, with time in proportion to its size."""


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
    results: Sequence[ResultData] = ()
    unchecked: Sequence[str] = ()


def outcome_of(mechanism: Mechanism, instance: Instance, seconds: float | None) -> Any:
    """The answer in the form that `run` documents, from a call in this process."""
    refuse_outside_domain(mechanism, instance)
    setting, earlier = mechanism.setting, HEARTBEAT.deadline
    HEARTBEAT.deadline = earlier if seconds is None else time.monotonic() + seconds
    try:
        answered = accept(setting, instance, Runner(mechanism).play(instance))
    finally:
        HEARTBEAT.deadline = earlier
    with collector_paused():
        return documented(setting, instance, answered)


def _probabilities(setting: Setting, instance: Instance, lottery: Lottery | LargeLottery) -> dict[str, Any] | None:
    if isinstance(lottery, LargeLottery) and lottery.marginals is None:
        return None
    if isinstance(setting, Ranks) and has_shares(setting):
        preferences = Preferences(setting)
        return {
            name: {
                preferences.show(instance, agent, share): chance
                for share, chance in preferences.prospect(instance, agent, lottery)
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
        returned = Runner(mechanism).play(instance)
    except OutOfTime:
        returned = Unfinished()
    except InputError:
        raise
    except BaseException as error:
        raise MechanismError(raised(error, "the mechanism")) from error
    HEARTBEAT.deadline = math.inf
    outcome = answered = accept(setting, instance, returned)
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
    with collector_paused():
        HEARTBEAT.beat()
        document = setting.document(instance, outcome)
        HEARTBEAT.beat()
        summarize = mechanism.summarize or setting.summarize
        return attrs.evolve(run, outcome=document, summary=summarize(instance, outcome)), answered


def _claims(mechanism: Mechanism, instance: Instance) -> list[Claim]:
    """Feasibility, and what is claimed of a single outcome on such an instance."""
    setting = mechanism.setting
    claims = [
        claim
        for claim in mechanism.claims
        if not claim.refuted
        and isinstance(property_of(mechanism, claim), OutcomeProperty)
        and all(map(setting.offers, property_of(mechanism, claim).needs))
        and not outside_domain(setting, instance, domain_of(mechanism, claim))
    ]
    if setting.constrains() and all(property_of(mechanism, claim) is not FEASIBLE for claim in claims):
        return [Claim(FEASIBLE), *claims]
    return claims


def _check(mechanism: Mechanism, claims: list[Claim], instance: Instance, outcome: Any, file: str) -> list[ResultData]:
    """The results of those claims that could be judged of this outcome in a short time."""
    excess = len(instance.agents) * max(1, len(instance.options)) / _MOST_CHECKED_CELLS
    if excess > 1:
        claims = [claim for claim in claims if isinstance(property_of(mechanism, claim), Feasible | Stability)]
    if not claims:
        return []
    methods = (GivenOutcome(outcome, _CLAIM_SECONDS * max(1, excess)),)
    asked = (ask(mechanism, claim, Options(), instance=instance, file=file) for claim in claims)
    results = conduct([attrs.evolve(audit, methods=methods) for audit in asked], Workers(), excuse=True)
    judged = [result for result in results if isinstance(result, ResultData)]
    return [result for result in judged if result.cases or not (result.scope.cut_short or result.scope.undecided_cases)]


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
    results: list[ResultData] = []
    if run.status != "unfinished" and not mechanism.setting.unjudged(instance):
        results = _check(mechanism, claims, instance, outcome, file)
    names = dict.fromkeys(property_of(mechanism, claim).name for claim in claims)
    unchecked = [name for name in names if all(result.property != name for result in results)]
    return attrs.evolve(run, results=results, unchecked=unchecked)  # type: ignore[no-any-return]
