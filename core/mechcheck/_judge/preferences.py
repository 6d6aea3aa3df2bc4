"""How outcomes compare for an agent: exactly, within rounding, by expectation or by stochastic dominance."""

import decimal
import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, cast

from mechcheck._base.culprits import calls_into
from mechcheck._base.errors import InputError, MechanismError
from mechcheck._base.numbers import (
    ROUNDING_TOLERANCE,
    Number,
    absolute,
    as_float,
    as_number,
    exceeds,
    show_apart,
    tolerance,
    total,
)
from mechcheck._base.values import magnitude, numbers_in, show_value, to_plain
from mechcheck._model.batching import Batched
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import LargeLottery, Lottery, NoneExists, draws, is_tie, tie
from mechcheck._model.setting import Outcomes, Ranks, Setting
from mechcheck._workers.heartbeat import HEARTBEAT

MOST_OUTCOMES = 300_000
"""How many outcomes an oracle lists for one instance."""

_MOST_MEASURED = 2000
_DOUBTFUL_DIGITS = 4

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
        """Whether she wins something and loses nothing."""
        return self.up > 0 and not self.down


SAME = Comparison(0, 0)


def checked(value: Any, what: str) -> Number:
    """A user's number as a plain one. NaN, and anything that is no number, is a failure."""
    number = as_number(value)
    if number is None:
        shown = "NaN" if show_value(value) == "nan" else repr(value)
        raise MechanismError(f"{what} is {shown}, which is not a number")
    return number


def unit_of(instance: Instance) -> float:
    """The scale of an instance that stands alone."""
    return min(1.0, max(map(magnitude, instance.types[:200]), default=1.0) or 1.0)


def has_shares(setting: object) -> bool:
    """Whether an agent's share is a part of the outcome, rather than the whole."""
    return isinstance(setting, Ranks) and type(setting).share is not Ranks.share


def may_tie(setting: object) -> bool:
    """Whether a mechanism may leave a tie unbroken."""
    return isinstance(setting, Ranks) and type(setting).tied is not Ranks.tied


def tied(setting: Ranks, instance: Instance, outcome: Any) -> Sequence[Any]:
    """The two or more outcomes that a tie leaves open; none, if this is no tie."""
    if type(outcome) in (Lottery, LargeLottery, NoneExists):
        return ()
    outcomes = setting.tied(instance, outcome) or ()
    return outcomes if len(outcomes) > 1 else ()


class Preferences:
    """A *prospect* is an agent's share, a `Lottery` of shares, a `tie` of shares, or `OUT`."""

    def __init__(
        self, setting: Setting, unit: float = 1.0, most_outcomes: int = MOST_OUTCOMES, epsilon: Number = 0
    ) -> None:
        self.setting, self.unit, self.most_outcomes, self.epsilon = setting, unit, most_outcomes, epsilon
        self.ranks = cast(Ranks, setting)
        self._may_tie = may_tie(setting)
        self._seen: set[str] = set()
        self.uses_decimals = False
        """A utility or a score has been a `Decimal`, whose arithmetic rounds, if only in the last of many digits."""
        self.known_rivals: list[Any] = []
        """Outcomes that a witness or a solver has named as better ones."""
        self.has_sampled_rivals = False
        """The outcomes are a range, of which only some were compared."""
        self._measured: tuple[Any, float] = (None, 0.0)

    @property
    def rounding(self) -> float:
        """The relative error of a batched setting's floats, where they are shorter than Python's; otherwise 0."""
        return self.setting.rounding if isinstance(self.setting, Batched) else 0.0

    def number(self, value: Any, what: str) -> Number:
        """A utility or a score as a plain number."""
        if isinstance(value, Decimal):
            self.uses_decimals = True
        return checked(value, what)

    def _sum_of_values(self, instance: Instance) -> float:
        # It is kept for the last instance, or else judging a file would take time quadratic in its people.
        if self._measured[0] is not instance.types:
            count = len(instance.types)
            measured = sum(magnitude(instance.types[agent]) for agent in range(min(count, _MOST_MEASURED)))
            self._measured = (instance.types, measured * max(1, count / _MOST_MEASURED))
        return self._measured[1]

    def size(self, instance: Instance) -> float:
        """The size of a sum over the agents, against which its rounding is judged."""
        return max(self.unit, self._sum_of_values(instance))

    def exceeds(self, instance: Instance, larger: Number, smaller: Number) -> bool:
        """Whether one score or utility of an instance is above another by more than rounding."""
        if not larger > smaller:
            return False
        if isinstance(larger, float) or isinstance(smaller, float):
            size = self.size(instance)
            if not exceeds(larger, smaller, size):
                return False
            high, low = as_float(larger), as_float(smaller)
            return high - low > self.rounding * magnitude((size, high, low)) if self.rounding else True
        return not self._is_decimal_noise(larger - smaller, (larger, smaller, instance.types))

    @calls_into("the setting's outcomes")
    def outcomes(self, instance: Instance) -> Iterator[Any]:
        """Every feasible outcome, unless there are too many."""
        if not self.setting.offers(Outcomes):
            raise Undecided("the setting does not list its outcomes")
        if isinstance(self.setting, CustomSetting) and self.setting.outcome_range(instance) is not None:
            raise Undecided("the outcomes are too many numbers to list")
        for count, outcome in enumerate(cast(Outcomes, self.setting).outcomes(instance)):
            if count >= self.most_outcomes:
                raise Undecided(f"there are more than {self.most_outcomes:,} outcomes to compare")
            HEARTBEAT.beat()
            yield outcome

    def _tie_in(self, instance: Instance, outcome: Any) -> Sequence[Any]:
        """The outcomes that an answer ties, provided that they can be compared with the other answers."""
        if type(outcome) is Lottery:
            self._seen.add("lottery")
            if any(tied(self.ranks, instance, draw) for draw, _ in outcome):
                raise Undecided("a lottery over ties cannot be compared")
        if outcomes := tied(self.ranks, instance, outcome):
            self._seen.add("tie")
            if not self.ranks.ordinal:
                raise Undecided("ties can be compared only in an ordinal setting")
        if len(self._seen) > 1:
            raise Undecided("a tie cannot be compared with a lottery")
        return outcomes

    def prospect(self, instance: Instance, agent: int, outcome: Any) -> Any:
        """What an outcome holds for one agent."""
        kind = type(outcome)
        if self._may_tie and (outcomes := self._tie_in(instance, outcome)):
            return tie([self.ranks.share(instance, agent, each) for each in outcomes])
        if kind is Lottery:
            if not has_shares(self.ranks):
                return outcome
            return Lottery((self.prospect(instance, agent, pure), chance) for pure, chance in outcome)
        if kind is LargeLottery:
            if outcome.marginals is None:
                raise Undecided("the lottery is too large to compute")
            return outcome.marginals[agent]
        return OUT if kind is NoneExists else self.ranks.share(instance, agent, outcome)

    @calls_into("the utility")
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
        return worth if type(worth) is int else self.number(worth, "a utility")

    def by_dominance(self, *prospects: Any) -> bool:
        """Whether these prospects compare by stochastic dominance."""
        return self.ranks.ordinal and Lottery in map(type, prospects)

    def compare(self, instance: Instance, agent: int, type_: Any, now: Any, then: Any, lies: Any = ()) -> Comparison:
        """What a type wins and loses when one prospect gives way to another.

        `lies` holds any reports, beyond the instance's types, that went into the two outcomes.
        """
        if self.ranks.ordinal and (type(now) is Lottery or type(then) is Lottery):
            if is_tie(now) or is_tie(then):
                return self._kelly(instance, agent, type_, now, then)
            return self._dominance(instance, agent, type_, now, then)
        before, after = self.value(instance, agent, type_, now), self.value(instance, agent, type_, then)
        if before == after:
            return SAME
        difference: Number
        if isinstance(before, float) or isinstance(after, float):
            difference = as_float(after) - as_float(before)
            size = as_float(max(absolute(before), absolute(after)))
            if self._is_float_noise(abs(difference), size, instance, type_, (now, then), lies):
                return SAME
        else:
            difference = after - before
            if self.uses_decimals and self._is_decimal_noise(difference, (before, after, type_, instance.types, lies)):
                return SAME
        return Comparison(difference, 0) if difference > 0 else Comparison(0, -difference)

    def weigh(self, instance: Instance, agent: int, type_: Any, now: Any, then: Any, lies: Any = ()) -> Comparison:
        """As `compare`, but a gain of at most the claim's epsilon is none. A larger one is given in full."""
        comparison = self.compare(instance, agent, type_, now, then, lies)
        if self.epsilon and comparison.up and not self.is_above_epsilon(instance, comparison.up):
            return SAME
        return comparison

    def is_above_epsilon(self, instance: Instance, gain: Number) -> bool:
        """Whether a gain is large enough to count."""
        return self.exceeds(instance, gain, self.epsilon) if self.epsilon else gain > 0

    def _is_float_noise(self, gap: float, size: float, instance: Instance, type_: Any, shares: Any, lies: Any) -> bool:
        """Whether rounding explains a gap between two utilities of about this size.

        A utility near 0 may be what is left of a large value less a large price, and a price may be what is
        left of sums over all the reports, false ones too. So each of those sizes sets a floor.
        """
        if gap == math.inf:
            return False
        if gap <= tolerance(size):
            return True
        own = magnitude(type_)
        if gap <= tolerance(own) and gap <= tolerance(magnitude((type_, shares), True)):
            return True
        reports = self._sum_of_values(instance) + sum(map(magnitude, lies))
        if self.rounding and gap <= self.rounding * max(size, own, reports, self.unit, magnitude(shares, True)):
            return True
        inexact = any(isinstance(number, float) for number in numbers_in(type_))
        floor = self.unit * 1000 if inexact else self.unit
        return gap <= ROUNDING_TOLERANCE * max(own, reports, floor, magnitude(shares, True))

    def _is_decimal_noise(self, difference: Number, involved: Any) -> bool:
        """Whether an exact difference lies in the last digits that `Decimal` keeps of the numbers involved."""
        if not self.uses_decimals:
            return False
        precision = 10.0 ** (_DOUBTFUL_DIGITS - decimal.getcontext().prec)
        return as_float(absolute(difference)) <= min(precision, ROUNDING_TOLERANCE) * magnitude(to_plain(involved))

    def _kelly(self, instance: Instance, agent: int, type_: Any, now: Any, then: Any) -> Comparison:
        """Kelly's extension: a gain if all of the new are at least as good as all of the old, and one is better.

        Where neither tie is better in that way, she may lose by the change, and does not gain.
        """
        if now == then:
            return SAME
        old, new = ([self.value(instance, agent, type_, share) for share in draws(each)] for each in (now, then))
        if min(new) >= max(old):
            return Comparison(max(new) - min(old), 0)
        return Comparison(0, max(old) - min(new))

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
        """A prospect for people."""
        if is_tie(prospect):
            return "a tie of " + " and ".join(self.show(instance, agent, share) for share in draws(prospect))
        if type(prospect) is Lottery:
            return _chances([(self.show(instance, agent, share), chance) for share, chance in prospect])
        return "nothing" if type(prospect) is NoneExists else self.ranks.show_share(instance, agent, prospect)

    def show_outcome(self, instance: Instance, outcome: Any) -> str:
        """Any answer of a mechanism, for people."""
        if isinstance(outcome, Lottery):
            return _chances([(self.show_outcome(instance, pure), chance) for pure, chance in outcome])
        if isinstance(outcome, LargeLottery):
            return "a lottery; one draw is " + self.setting.show_outcome(instance, outcome.draw(0))
        return "none exists" if isinstance(outcome, NoneExists) else self.setting.show_outcome(instance, outcome)

    def show_gain(self, gain: Number, *prospects: Any) -> str:
        """A gain between these prospects, with its unit."""
        if any(map(is_tie, prospects)):
            return f"up to {self.show_gain(gain)}, and cannot lose, however the ties are broken"
        shown = show_apart(gain, self.epsilon)[0]
        if self.by_dominance(*prospects):
            return f"{shown} in the chance of one of her better choices"
        if self.ranks.ordinal:
            return f"{shown} {'place' if gain == 1 else 'places'} in her ranking"
        return shown


def _chances(shown: list[tuple[str, Number]]) -> str:
    if len(shown) == 1:
        return shown[0][0]
    return "; ".join(f"{text} with chance {show_apart(chance, 1)[0]}" for text, chance in sorted(shown))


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
