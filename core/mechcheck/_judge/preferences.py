"""How outcomes compare for an agent: exactly, within rounding, by expectation or by stochastic dominance."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, cast

from mechcheck._base.errors import InputError, MechanismError
from mechcheck._base.numbers import (
    ROUNDING_TOLERANCE,
    Number,
    absolute,
    as_float,
    as_number,
    exceeds,
    show_number,
    tolerance,
    total,
)
from mechcheck._base.values import magnitude, numbers_in, show_value
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import LargeLottery, Lottery, NoneExists
from mechcheck._model.setting import Outcomes, Ranks, Setting
from mechcheck._workers.heartbeat import HEARTBEAT

OUT = NoneExists()
"""The prospect of staying out."""


class Undecided(Exception):
    """This case can neither refute nor confirm. The message says why."""


class Comparison(NamedTuple):
    """What an agent wins and loses. Both are positive only between lotteries of which neither dominates."""

    up: Number
    down: Number

    @property
    def gains(self) -> bool:
        return self.up > 0 and not self.down


SAME = Comparison(0, 0)


def checked(value: Any, what: str) -> Number:
    number = as_number(value)
    if number is None:
        raise MechanismError(f"{what} is {value!r}, which is not a number")
    return number


def unit_of(instance: Instance) -> float:
    """The scale of an instance that stands alone."""
    return min(1.0, max(map(magnitude, instance.types[:200]), default=1.0) or 1.0)


def has_shares(setting: object) -> bool:
    """Whether an agent's share is a part of the outcome, rather than the whole."""
    return isinstance(setting, Ranks) and type(setting).share is not Ranks.share


class Preferences:
    """A *prospect* is an agent's share, a `Lottery` of shares, or `OUT`."""

    def __init__(self, setting: Setting, unit: float = 1.0, most_outcomes: int = 300_000) -> None:
        self.setting, self.unit, self.most_outcomes = setting, unit, most_outcomes
        self.ranks = cast(Ranks, setting)

    def size(self, instance: Instance) -> float:
        """The size of a sum over the agents, against which its rounding is judged."""
        return max(self.unit, sum(map(magnitude, instance.types[:2000])))

    def outcomes(self, instance: Instance) -> Iterator[Any]:
        if not self.setting.offers(Outcomes):
            raise Undecided("the setting does not list its outcomes")
        for count, outcome in enumerate(cast(Outcomes, self.setting).outcomes(instance)):
            if count >= self.most_outcomes:
                raise Undecided(f"there are more than {self.most_outcomes:,} outcomes to compare")
            HEARTBEAT.beat()
            yield outcome

    def prospect(self, instance: Instance, agent: int, outcome: Any) -> Any:
        kind = type(outcome)
        if kind is Lottery:
            if not has_shares(self.ranks):
                return outcome
            return Lottery((self.prospect(instance, agent, pure), chance) for pure, chance in outcome)
        if kind is LargeLottery:
            if outcome.marginals is None:
                raise Undecided("the lottery is too large to compute")
            return outcome.marginals[agent]
        return OUT if kind is NoneExists else self.ranks.share(instance, agent, outcome)

    def value(self, instance: Instance, agent: int, type_: Any, prospect: Any) -> Number:
        """The worth of a prospect; for a lottery, its expectation."""
        if type(prospect) is Lottery:
            return total(chance * self.value(instance, agent, type_, share) for share, chance in prospect)
        if type(prospect) is NoneExists:
            worth = self.ranks.outside(instance, agent, type_)
            if worth is None:
                raise MechanismError("the mechanism says that no outcome exists, but nobody can stay out here")
        else:
            worth = self.ranks.worth(instance, agent, type_, prospect)
        if type(worth) is int:
            return worth
        return checked(worth, "a utility")

    def by_dominance(self, *prospects: Any) -> bool:
        return self.ranks.ordinal and Lottery in map(type, prospects)

    def compare(self, instance: Instance, agent: int, type_: Any, now: Any, then: Any) -> Comparison:
        if self.ranks.ordinal and (type(now) is Lottery or type(then) is Lottery):
            return self._dominance(instance, agent, type_, now, then)
        before, after = self.value(instance, agent, type_, now), self.value(instance, agent, type_, then)
        if before == after:
            return SAME
        difference: Number
        if not isinstance(before, float) and not isinstance(after, float):
            difference = after - before
        else:
            difference = as_float(after) - as_float(before)
            if self._is_noise(difference, max(absolute(before), absolute(after)), instance, type_, (now, then)):
                return SAME
        return Comparison(difference, 0) if difference > 0 else Comparison(0, -difference)

    def _is_noise(self, difference: float, size: Number, instance: Instance, type_: Any, shares: Any) -> bool:
        """Whether rounding explains a difference between two utilities of about this size.

        A utility near 0 may be what is left of a large value less a large price, and a price may be what is
        left of sums over all the agents. So each of those sizes sets a floor.
        """
        gap = abs(difference)
        if gap == math.inf:
            return False
        if gap <= tolerance(as_float(size)):
            return True
        own = magnitude(type_)
        if gap <= tolerance(own) and gap <= tolerance(magnitude((type_, shares), True)):
            return True
        everyone = sum(map(magnitude, instance.types[:2000])) * max(1, len(instance.types) / 2000)
        inexact = any(isinstance(number, float) for number in numbers_in(type_))
        floor = self.unit * (1000 if inexact else 1)
        return gap <= ROUNDING_TOLERANCE * max(own, everyone, floor, magnitude(shares, True))

    def _dominance(self, instance: Instance, agent: int, type_: Any, now: Any, then: Any) -> Comparison:
        """The largest rise, and the largest fall, in the chance of getting at least some worth."""
        shift: dict[Number, Number] = {}
        for sign, prospect in ((-1, now), (1, then)):
            for share, chance in prospect if type(prospect) is Lottery else [(prospect, 1)]:
                worth = self.value(instance, agent, type_, share)
                shift[worth] = shift.get(worth, 0) + sign * chance
        running: Number = 0
        up: Number = 0
        down: Number = 0
        for worth in sorted(shift, reverse=True):
            running += shift[worth]
            up, down = max(up, running), max(down, -running)
        return Comparison(up if exceeds(1 + up, 1) else 0, down if exceeds(1 + down, 1) else 0)

    def show(self, instance: Instance, agent: int, prospect: Any) -> str:
        if type(prospect) is Lottery:
            return _chances([(self.show(instance, agent, share), chance) for share, chance in prospect])
        return "nothing" if type(prospect) is NoneExists else self.ranks.show_share(instance, agent, prospect)

    def show_outcome(self, instance: Instance, outcome: Any) -> str:
        if isinstance(outcome, Lottery):
            return _chances([(self.show_outcome(instance, pure), chance) for pure, chance in outcome])
        if isinstance(outcome, LargeLottery):
            return "a lottery; one draw is " + self.setting.show_outcome(instance, outcome.draw(0))
        return "none exists" if isinstance(outcome, NoneExists) else self.setting.show_outcome(instance, outcome)

    def show_gain(self, gain: Number, *prospects: Any) -> str:
        if self.by_dominance(*prospects):
            return f"{show_number(gain)} in the chance of one of her better choices"
        return show_number(gain) + (f" place{'s' * (gain != 1)} in her ranking" if self.ranks.ordinal else "")


def _chances(shown: list[tuple[str, Number]]) -> str:
    if len(shown) == 1:
        return shown[0][0]
    return "; ".join(f"{text} with chance {show_number(chance)}" for text, chance in sorted(shown))


def accept(setting: Setting, instance: Instance, returned: Any) -> Any:
    """A mechanism's answer in standard form. Raises MechanismError for nonsense."""
    if returned is NoneExists:
        return OUT
    if isinstance(returned, NoneExists | LargeLottery):
        return returned
    try:
        if isinstance(returned, Lottery):
            return Lottery((accept(setting, instance, pure), chance) for pure, chance in returned)
        return setting.accept(instance, returned)
    except InputError as error:
        raise MechanismError(f"the mechanism returned nonsense: {error}") from error
    except (TypeError, ValueError, AttributeError, LookupError) as error:
        raise MechanismError(f"the mechanism returned nonsense: {show_value(returned):.200} ({error})") from error
