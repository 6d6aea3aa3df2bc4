"""Properties of one outcome, and users' checkers."""

import functools
import inspect
from collections.abc import Callable, Iterable, Iterator
from typing import Any, overload

import attrs

from mechcheck._base.coroutines import awaiting_if_async
from mechcheck._base.errors import MechanismError, calls_into
from mechcheck._judge.menu import neighbour
from mechcheck._judge.preferences import TOO_MANY_DRAWS, Preferences, Undecided
from mechcheck._judge.property import Case, Finding, Property, keeps
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import EstimatedLottery, LargeLottery, Lottery, NoneExists, Sample, documented, draws
from mechcheck._model.payments import Payments
from mechcheck._types.dice import Dice

_STEPS = 4


class OutcomeProperty(Property):
    """A property of one outcome. Subclass it, set `name`, `gloss` and `needs`, and write `violation`.

    `mechcheck.checker` makes such a property of a plain function. Of a lottery, every draw must have the property.

    Example:
        >>> import mechcheck as mc
        >>> class NeverLast(OutcomeProperty):
        ...     name = "never-last"
        ...     gloss = "the last candidate never wins"
        ...     def violation(self, setting, instance, outcome):
        ...         return "The last candidate wins." if outcome == len(instance.options) - 1 else None
        >>> mc.audit("borda", NeverLast(), size={"agents": 1, "options": 2}).verdict
        'refuted'
    """

    kind = "outcome"
    takes_estimates = True
    ignores_payments: bool = False
    """Set this if the property depends on the allocation alone, and not on who pays what."""

    def violation(self, setting: Any, instance: Any, outcome: Any) -> str | None:
        """Why an outcome lacks the property, as a sentence; or None if it has it.

        The outcome is in the setting's standard form, and is never a lottery.
        """
        raise NotImplementedError(f"{type(self).__name__} must define violation()")

    def flaw(self, preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        """Override this in place of `violation`, to compare utilities or to name agents. Return a `Finding` or None."""
        reason = self.violation(preferences.setting, instance, outcome)
        return None if reason is None else Finding(reason)

    def examine(self, preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        """Override this in place of `flaw`, to judge a lottery whole. By default, every draw must have the property."""
        if type(outcome) is EstimatedLottery:
            for seed in outcome.sample.seeds[: Sample.FIRST]:
                if finding := self.examine(preferences, instance, outcome.draw(seed)):
                    return attrs.evolve(finding, seed=seed)
            return None
        for definite in draws(outcome):
            if not isinstance(definite, NoneExists) and (finding := self.flaw(preferences, instance, definite)):
                return finding
        if isinstance(outcome, LargeLottery):
            raise Undecided(TOO_MANY_DRAWS)
        return None

    def excused(self, preferences: Preferences, instance: Instance) -> bool:
        """Whether the property asks nothing at this instance, so that every outcome passes."""
        return False

    def assess(self, trial: Trial, instance: Instance, outcome: Any) -> Finding | None:
        """Why the mechanism's answer is a violation, if it is one. The answer may be that none exists."""
        if isinstance(outcome, NoneExists):
            return refute_none_exists(trial, instance, [self])
        finding = self.examine(trial.preferences, instance, outcome)
        return None if finding is None or self.excused(trial.preferences, instance) else finding

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        """Run the mechanism, and assess its answer."""
        return self.assess(trial, case.instance, trial.run(case.instance))

    def tells_apart(self, trial: Trial, instance: Instance, first: Any, second: Any) -> bool:
        """Whether one outcome has the property and the other lacks it."""
        return (self.assess(trial, instance, first) is None) != (self.assess(trial, instance, second) is None)

    def is_pointwise(self) -> bool:
        """Always true, since judging each instance by itself settles a property of one outcome."""
        return True

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        """Judge the instance and a few near it."""
        for step in range(1 if trial.fixed else _STEPS):
            if step:
                instance = neighbour(trial, instance, dice)
            if self.judge(trial, Case(instance)):
                return Case(instance)
        return None


def is_of_every_draw(wanted: Property) -> bool:
    """Whether a lottery has the property just if each of its draws does."""
    return keeps(wanted, OutcomeProperty, "judge", "assess", "examine")


def sorts_outcomes(wanted: Property) -> bool:
    """Whether `examine` can say of any outcome, with no details of a claim, if it has the property."""
    return isinstance(wanted, OutcomeProperty) and not wanted.takes_among and not wanted.needs_ratio


def having(
    preferences: Preferences, instance: Instance, wanted: Iterable[OutcomeProperty], among: Iterable[Any] | None = None
) -> Iterator[Any]:
    """The feasible outcomes, or those of `among`, that have all of these properties."""
    properties = list(dict.fromkeys(wanted))
    for outcome in preferences.outcomes(instance) if among is None else among:
        if not any(each.examine(preferences, instance, outcome) for each in properties):
            yield outcome
    # With money each allocation was listed with one choice of payments, so those found need not be all.
    if preferences.setting.offers(Payments):
        names = [each.name for each in properties if not each.ignores_payments]
        if names:
            raise Undecided(f"the outcomes that are {' and '.join(names)} depend on payments, and cannot be listed")


def refute_none_exists(trial: Trial, instance: Instance, asked: Iterable[OutcomeProperty]) -> Finding | None:
    """An outcome with these properties and all that the mechanism promises, if there is one."""
    promised = [each for each in trial.question.promised if trial.applies(each)]
    outcomes = having(trial.preferences, instance, [*asked, *promised])
    shown = next((trial.setting.show_outcome(instance, outcome) for outcome in outcomes), None)
    return None if shown is None else Finding(f"The mechanism says that none exists, but there is one: {shown}.")


class FromFunction:
    """A property that a decorator made of a user's function. Calling it calls the function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function, updated=())
        self._given, self.function = function, awaiting_if_async(function)
        self.name = function.__name__.replace("_", "-")
        self.gloss = inspect.cleandoc(function.__doc__ or "").partition("\n")[0].rstrip(".")

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._given(*args, **kwargs)

    def _reason(self, returned: Any) -> str | None:
        if returned is not None and not isinstance(returned, str):
            # Reading True or False either way round could turn a violation into a pass.
            raise MechanismError(f"the checker {self.name} returned {returned!r}; it must return None or a reason")
        return returned


class Checker(FromFunction, OutcomeProperty):
    """What `mechcheck.checker` makes."""

    @calls_into("the checker")
    def violation(self, setting: Any, instance: Any, outcome: Any) -> str | None:
        return self._reason(setting.apply(self.function, instance, setting.document(instance, outcome)))


class LotteryChecker(Checker):
    """What `mechcheck.checker(whole_lottery=True)` makes."""

    @calls_into("the checker")
    def examine(self, preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        if isinstance(outcome, LargeLottery):
            raise Undecided(TOO_MANY_DRAWS)
        setting = preferences.setting
        lottery = documented(setting, instance, outcome if isinstance(outcome, Lottery) else Lottery([(outcome, 1)]))
        reason = self._reason(setting.apply(self.function, instance, lottery))
        return None if reason is None else Finding(reason)


@overload
def checker(function: Callable[..., Any], *, whole_lottery: bool = False) -> Checker: ...
@overload
def checker(*, whole_lottery: bool = False) -> Callable[[Callable[..., Any]], Checker]: ...
def checker(function: Callable[..., Any] | None = None, *, whole_lottery: bool = False) -> Any:
    """A decorator that makes a property of one outcome from a function.

    The function gets the mechanism's input and the outcome. It returns None if the outcome is fine, and otherwise the
    reason as a string. Anything else, even True or False, is an error.

    - In a built-in setting, the outcome has the keys of its JSON, as in `outcome["winner"]`.
    - In a setting from `mechcheck.setting`, the function also gets each parameter that it names, by keyword.
    - The function may be an `async def`.
    - The property has the function's name, with hyphens for underscores. The first line of the docstring says what it
      means.

    The property serves wherever a built-in one does: in `claims`, in `--property`, and in `prove` and `design`.

    Args:
        function: The function to decorate.
        whole_lottery: By default, each draw of a lottery must pass by itself. With `@mc.checker(whole_lottery=True)`,
            the function gets a `Lottery` instead, even where there is only one outcome. It can then say that everyone
            has the same chance.

    Example:
        >>> import mechcheck as mc
        >>> @mc.checker
        ... def someones_favourite(election, outcome):
        ...     "the winner is first on some ballot"
        ...     if not any(ballot[:1] == [outcome["winner"]] for ballot in election.ballots.values()):
        ...         return "Nobody ranks the winner first."
        >>> mc.audit("plurality", someones_favourite, domain="strict,complete", size={"agents": 2}).verdict
        'verified'
    """
    kind = LotteryChecker if whole_lottery else Checker
    return kind if function is None else kind(function)
