"""What every property has in common."""

import functools
import inspect
import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from mechcheck._base.errors import MechanismError
from mechcheck._base.numbers import Number
from mechcheck._base.values import freeze
from mechcheck._judge.preferences import Preferences, Undecided
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Claimable
from mechcheck._model.outcomes import LargeLottery, NoneExists, draws
from mechcheck._model.setting import Moves, Objective, Outcomes, Ranks, Reports, Setting, Shares
from mechcheck._types.dice import Dice

if TYPE_CHECKING:
    from mechcheck._methods.enumeration.table import OutcomeTable

_MOST_HALVINGS = 70
_LACKS: dict[type, str] = {
    Ranks: "nobody is strategic there, and nobody has preferences over outcomes",
    Reports: "it does not say what agents may report",
    Shares: "agents have no shares that could be swapped (write your own notion of envy with @mechcheck.checker)",
    Moves: "it does not say where an agent could move",
    Objective: "it has no objective",
    Outcomes: "it does not list its outcomes (mechcheck.setting takes them as outcomes=)",
}


@attrs.frozen
class Case:
    """Something to judge: the true instance, perhaps what is reported instead, and the agents concerned."""

    instance: Instance
    reported: Instance | None = None
    agents: tuple[int, ...] = ()
    size: Mapping[str, int] | None = None


@attrs.frozen
class Finding:
    """Why a case refutes a property."""

    reason: str
    agents: tuple[int, ...] = ()
    gain: Number | None = None
    reported: Instance | None = None
    """The instance to show beside the true one, where the case has none."""


class Property(Claimable, ABC):
    name: str
    gloss: str = ""
    """What it means, in plain words."""
    needs: tuple[type, ...] = ()
    costly: bool = False
    """Each case needs an oracle, so a search takes fewer."""
    spot_check: bool = False
    """The budget bounds the search even where the whole space could be listed."""
    tabled: bool = False
    """`scan` finds its violations in a table of outcomes."""
    whole_space: bool = False
    """A sample can say nothing about it."""

    def objection(self, setting: Setting) -> str | None:
        """Why this property makes no sense in a setting, if it does not."""
        missing = [need for need in self.needs if not setting.offers(need)]
        return _LACKS.get(missing[0], f"it is no {missing[0].__name__}") if missing else None

    def meaning(self, setting: Setting) -> str:
        return self.gloss

    @abstractmethod
    def judge(self, trial: Trial, case: Case) -> Finding | None:
        """Run the mechanism afresh, and say why the case is a violation, if it is one."""

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        """Look for a violation at or near an instance."""
        return Case(instance) if self.judge(trial, Case(instance)) else None

    def is_pointwise(self) -> bool:
        """Whether judging each instance by itself settles the property."""
        return isinstance(self, OutcomeProperty) or type(self).hunt is Property.hunt

    def scan(self, table: "OutcomeTable") -> Iterator[Case]:
        """The violations in a table."""
        return iter(())


class OutcomeProperty(Property):
    """A property of one outcome. Set `name`, `gloss` and `needs`, and write `violation`."""

    def violation(self, setting: Any, instance: Any, outcome: Any) -> str | None:
        """Why a definite outcome lacks the property, if it does."""
        raise NotImplementedError(f"{type(self).__name__} must define violation()")

    def flaw(self, scale: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        reason = self.violation(scale.setting, instance, outcome)
        return None if reason is None else Finding(reason)

    def examine(self, scale: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        """A lottery has the property if every draw has it."""
        flaws = (self.flaw(scale, instance, pure) for pure in draws(outcome) if not isinstance(pure, NoneExists))
        finding = next(filter(None, flaws), None)
        if finding is None and isinstance(outcome, LargeLottery):
            raise Undecided("the lottery has too many draws to list")
        return finding

    def excused(self, scale: Preferences, instance: Instance) -> bool:
        """Whether nothing is asked of the outcome at this instance."""
        return False

    def assess(self, trial: Trial, instance: Instance, outcome: Any) -> Finding | None:
        if isinstance(outcome, NoneExists):
            return refute_none_exists(trial, instance, [self])
        finding = self.examine(trial.scale, instance, outcome)
        return None if finding is None or self.excused(trial.scale, instance) else finding

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        return self.assess(trial, case.instance, trial.run(case.instance))

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        if not trial.fixed and instance.agents and dice.chance(0.05):
            return self._bisect(trial, instance, dice)
        for step in range(1 if trial.fixed else 4):
            instance = neighbour(trial, instance, dice) if step else instance
            if self.judge(trial, Case(instance)):
                return Case(instance)
        return None

    def _bisect(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        """Close in on a report at which the outcome changes, judging each step. Off-by-ones live at such edges."""
        agent = dice.below(len(instance.agents))
        types, truth = trial.reports(instance, agent), instance.types[agent]
        far = list(itertools.islice(types.probes(truth, [], dice), 2))
        waiting = [dice.choice(far) if far else types.draw(dice), truth]
        ends: list[tuple[Any, Any]] = []
        limit = trial.calls + _MOST_HALVINGS
        while waiting:
            step = instance.with_report(agent, report := waiting.pop())
            if self.assess(trial, step, outcome := trial.run(step)):
                return Case(step)
            key = freeze(outcome)
            if len(ends) == 2:
                del ends[0 if key == ends[0][1] else 1 if key == ends[1][1] else dice.below(2)]
            ends.append((report, key))
            if not waiting and ends[0][1] != ends[1][1] and trial.calls < limit:
                middle = types.between(ends[0][0], ends[1][0])
                waiting += [middle] * (middle is not None)
        return None


def neighbour(trial: Trial, instance: Instance, dice: Dice) -> Instance:
    """The instance with one agent's type moved to a place where something may happen."""
    if not instance.agents:
        return instance
    agent = dice.below(len(instance.agents))
    types, truth = trial.reports(instance, agent), instance.types[agent]
    near = [instance.types[other] for other in dice.sample(range(len(instance.agents)), 4)]
    near = [report for report in near if not types.decidable or types.allows(report)]
    # Probes aim better than draws, but they take many times longer to make.
    probes = list(itertools.islice(types.probes(truth, near, dice), dice.size(2, 24))) if dice.chance(0.25) else []
    return instance.with_report(agent, dice.choice(probes) if probes else types.draw(dice, [truth, *near]))


def rivals(types: Any, instance: Instance, agent: int, dice: Dice) -> list[Any]:
    """Other agents' reports that this agent could make too."""
    count = len(instance.agents)
    others = range(count) if count <= 200 else dice.sample(range(count), 200)
    reports = (instance.types[other] for other in others if other != agent)
    return [report for report in reports if not types.decidable or types.allows(report)]


def having(scale: Preferences, instance: Instance, wanted: Iterable[OutcomeProperty]) -> Iterator[Any]:
    """The feasible outcomes that have all of these properties."""
    properties = list(dict.fromkeys(wanted))
    for outcome in scale.outcomes(instance):
        if not any(each.examine(scale, instance, outcome) for each in properties):
            yield outcome


def refute_none_exists(trial: Trial, instance: Instance, asked: Iterable[OutcomeProperty]) -> Finding | None:
    for outcome in having(trial.scale, instance, [*asked, *trial.question.promised]):
        shown = trial.setting.show_outcome(instance, outcome)
        return Finding(f"The mechanism says that none exists, but there is one: {shown}.")
    return None


class Checker(OutcomeProperty):
    """A property made from a user's function. Calling it calls the function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function, updated=())
        self.function = function
        self.name = function.__name__.replace("_", "-")
        self.gloss = inspect.cleandoc(function.__doc__ or "").partition("\n")[0].rstrip(".")

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)

    def violation(self, setting: Any, instance: Any, outcome: Any) -> str | None:
        reason = setting.apply(self.function, instance, setting.document(instance, outcome))
        if reason is not None and not isinstance(reason, str):
            # Reading True or False either way round could turn a violation into a pass.
            raise MechanismError(f"the checker {self.name} returned {reason!r}; it must return None or a reason")
        return reason


def checker(function: Callable[..., Any]) -> Checker:
    """Make a property of a function of the mechanism's input and the outcome, which returns None or a reason."""
    return Checker(function)
