"""Running a mechanism once, on someone's own instance."""

import contextlib
import math
import time
from collections.abc import Sequence
from typing import Any, Literal

import attrs

from mechcheck._audits.asking import ask, domain_of, refuse_outside_domain
from mechcheck._audits.conducting import conduct
from mechcheck._audits.options import Options
from mechcheck._base.collector import collector_paused
from mechcheck._base.errors import InputError, MechanismError, raised
from mechcheck._base.numbers import Number
from mechcheck._judge.outcome_property import OutcomeProperty, is_of_every_draw
from mechcheck._judge.preferences import Preferences, has_shares
from mechcheck._judge.runner import Failure, Runner, accept
from mechcheck._methods.one_instance import GivenOutcome
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.outcomes import LargeLottery, Lottery, NoneExists, Unfinished, documented
from mechcheck._model.result import Randomness, ResultData
from mechcheck._model.setting import Ranks, Setting, Summary, outside_domain
from mechcheck._properties.lookup import property_of
from mechcheck._properties.outcomes import FEASIBLE, Feasible
from mechcheck._properties.stability import Stability
from mechcheck._workers.driver import Driver, Unanswered, Workers
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime

RUN_SECONDS = 120.0

OVERRUN = 3.0
"""A mechanism that was told of the cap may need this long to put together the best that it has found."""
CLAIM_SECONDS = 3.0
MOST_CHECKED_CELLS = 200_000
"""Of a larger instance, only feasibility and stability are judged, with time in proportion to its size."""


@attrs.frozen(kw_only=True)
class Run:
    """What `run` has to show."""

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
    left_out: Literal["outcome", "summary"] | None = None
    """The mechanism answered, but there was no time to work out this, or what follows it."""
    interrupted: bool = False
    randomness: Randomness | None = None
    """For a mechanism that draws: whether its lottery is known, or only the one draw."""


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


@attrs.define
class Execution:
    """In the worker: a run, step by step. Each step is a task, so one that has no time costs only those after it."""

    mechanism: Mechanism
    instance: Instance
    seed: int
    outcome: Any = None
    """A lottery, until the draw is made."""

    def play(self, run: Run) -> tuple[Run, Any]:
        """The run with its status, and the mechanism's answer."""
        setting, runner = self.mechanism.setting, Runner(self.mechanism)
        try:
            answer, lottery = runner.play_with_seed(self.instance, self.seed)
        except (OutOfTime, InputError, Failure):
            raise
        except BaseException as error:
            raise MechanismError(raised(error, "the mechanism")) from error
        HEARTBEAT.deadline, self.outcome = math.inf, answer
        if runner.drawing.randomness is not None:
            run = attrs.evolve(run, reason=f"seed {self.seed}", randomness=runner.drawing.randomness)
        if isinstance(answer, NoneExists):
            return attrs.evolve(run, status="none-exists", reason=answer.reason, instead=answer.instead), answer
        if isinstance(answer, Unfinished):
            run, self.outcome = attrs.evolve(run, bound=answer.bound), answer.best
        else:
            run = attrs.evolve(run, status="done")
        if lottery is not None:
            return attrs.evolve(run, probabilities=_probabilities(setting, self.instance, lottery)), lottery
        if isinstance(self.outcome, Lottery | LargeLottery) and run.randomness is None:
            probabilities = _probabilities(setting, self.instance, self.outcome)
            run = attrs.evolve(run, probabilities=probabilities, reason=f"seed {self.seed}")
        return run, answer

    def document(self) -> Any:
        """The outcome as its JSON has it."""
        if isinstance(self.outcome, Lottery | LargeLottery):
            self.outcome = self.outcome.draw(self.seed)
        with collector_paused():
            return self.mechanism.setting.document(self.instance, self.outcome)

    def summarize(self) -> Summary:
        """The outcome for people."""
        with collector_paused():
            return (self.mechanism.summarize or self.mechanism.setting.summarize)(self.instance, self.outcome)


def blank_run(mechanism: Mechanism) -> Run:
    """A run before the mechanism has answered."""
    about = " ".join(mechanism.description.split())
    return Run(mechanism=mechanism.name, setting=mechanism.setting.name, status="unfinished", about=about)


def has_outcome(answer: Any) -> bool:
    """Whether a mechanism's answer holds an outcome, if only the best found so far."""
    return not (isinstance(answer, NoneExists) or (isinstance(answer, Unfinished) and answer.best is None))


def unchecked_names(mechanism: Mechanism, claims: Sequence[Claim], results: Sequence[ResultData]) -> list[str]:
    """The claimed properties that have no result."""
    names = dict.fromkeys(property_of(mechanism, claim).name for claim in claims)
    return [name for name in names if all(result.property != name for result in results)]


def _execute(execution: Execution, driver: Driver) -> tuple[Run, Any]:
    """The run as far as the time allows, and the mechanism's answer."""
    run, answer = blank_run(execution.mechanism), Unfinished()
    with driver.holding(execution, Workers()), contextlib.suppress(Unanswered):
        run, answer = driver.call(Execution.play, run, overrun=OVERRUN)
        if has_outcome(answer):
            run = attrs.evolve(run, left_out="outcome")
            driver.wind_up()
            run = attrs.evolve(run, outcome=driver.call(Execution.document), left_out="summary")
            driver.wind_up()
            run = attrs.evolve(run, summary=driver.call(Execution.summarize), left_out=None)
    return attrs.evolve(run, status="unfinished") if run.left_out == "outcome" else run, answer


def outcome_claims(mechanism: Mechanism, instance: Instance) -> list[Claim]:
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


def can_be_judged(mechanism: Mechanism, claim: Claim, run: Run) -> bool:
    """Whether the run's answer is enough for a claim. One draw says nothing of a claim about the expectation."""
    return run.randomness != "estimated" or is_of_every_draw(property_of(mechanism, claim))


def _check(
    mechanism: Mechanism, claims: list[Claim], instance: Instance, outcome: Any, file: str, driver: Driver, seed: int
) -> list[ResultData]:
    """The results of those claims that could be judged of this outcome in a short time."""
    excess = len(instance.agents) * max(1, len(instance.options)) / MOST_CHECKED_CELLS
    if excess > 1:
        claims = [claim for claim in claims if isinstance(property_of(mechanism, claim), Feasible | Stability)]
    else:
        # So small an outcome is checked even if the mechanism has taken all the time.
        driver.wind_up()
    if not claims or (excess > 1 and driver.elapsed > driver.cap):
        return []
    methods = (GivenOutcome(outcome, CLAIM_SECONDS * max(1, excess)),)
    asked = (ask(mechanism, claim, Options(seed=seed), instance=instance, file=file) for claim in claims)
    found, _ = conduct([attrs.evolve(audit, methods=methods) for audit in asked], driver, Workers(), excuse=True)
    return [
        result for _, result in found if result.cases or not (result.scope.cut_short or result.scope.undecided_cases)
    ]


def run_supervised(mechanism: Mechanism, instance: Instance, options: Options, file: str) -> Run:
    """Run a mechanism in a worker, and judge of its outcome those claims for which there is time."""
    refuse_outside_domain(mechanism, instance)
    claims, results = outcome_claims(mechanism, instance), []
    with Driver(options.seconds or RUN_SECONDS, mechanism.name) as driver:
        run, answer = _execute(Execution(mechanism, instance, options.seed), driver)
        if run.status != "unfinished" and not driver.interrupted and not mechanism.setting.unjudged(instance):
            judged = [claim for claim in claims if can_be_judged(mechanism, claim, run)]
            results = _check(mechanism, judged, instance, answer, file, driver, options.seed if run.randomness else 0)
        unchecked = unchecked_names(mechanism, claims, results)
        return driver.conclude(attrs.evolve(run, results=results, unchecked=unchecked, interrupted=driver.interrupted))
