"""Whether a difference between two utilities or scores counts."""

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from mechcheck._base.errors import MechanismError
from mechcheck._base.json_values import to_plain
from mechcheck._base.numbers import Number, absolute, as_float, as_number, show_apart
from mechcheck._base.rounding import (
    RELATIVE_TOLERANCE,
    ROUNDING_TOLERANCE,
    decimal_rounding,
    holds_every_integer,
    tolerance,
)
from mechcheck._base.values import has_parts, holds_a_float, magnitude, numbers_in, show_value
from mechcheck._judge.amounts import Amounts, Effect, FieldSize, Half, Stake, entries_of
from mechcheck._model.custom import batching_of
from mechcheck._model.instance import Instance
from mechcheck._model.setting import Setting

MOST_MEASURED = 2000
"""Of a larger instance, only so many agents are looked at."""

_VISIBLE = 5e-4
"""Anyone would call this share of an amount a gain. It is just over one rounding in the shortest floats."""
_TINY = 1e-5
"""A solver or a bisection may well be off by this share of the amounts."""
_LAST_DIGITS = 1e-15
_CONSTANTS = 1000
"""The constants in a mechanism's code may be this many times the unit."""


def checked(value: Any, what: str) -> Number:
    """A user's number as a plain one. NaN, and anything that is no number, is a failure."""
    number = as_number(value)
    if number is None:
        shown = "NaN" if show_value(value) == "nan" else repr(value)
        raise MechanismError(f"{what} is {shown}, which is not a number")
    return number


def _least(values: Iterable[Any]) -> float:
    """The size of the smallest number but 0."""
    return min((abs(as_float(number)) for value in values for number in numbers_in(value) if number), default=math.inf)


class Stakes(NamedTuple):
    """What was valued, to reach two numbers."""

    own: Sequence[Stake]
    others: Sequence[Stake] = ()
    are_all: bool = False
    """They show what each agent has at stake."""


class Origin(NamedTuple):
    """What went into two utilities, or two scores."""

    instance: Instance
    stakes: Callable[[], Stakes]
    """They are seldom needed."""
    types: tuple[Any, ...] = ()
    """The type whose utilities they are. For scores, which rest on all the types, there is none."""
    shares: tuple[Any, ...] = ()
    lies: Sequence[Any] = ()
    """Any reports beyond the instance's types."""
    size: float = 0.0
    """That of the terms, where the two are sums."""


class Tolerance:
    """Decides whether a difference counts, for every property, method and command.

    The contract: between integers and fractions, any difference counts. Where a float is involved, a difference counts
    unless rounding explains it. If rounding explains one that anyone would call a gain, that is noted in `hidden`, and
    the search may not end in `verified`.

    Rounding is in proportion to the numbers that went into a result, and not to the result. A utility near 0 may be
    what is left of a large value less a large price, and the price what is left of sums over all the reports, false
    ones too. So a difference is rounding if it is within any of these:

    - a billionth of the two numbers, or of the agent's own amounts, but at most 0.0001;
    - 10⁻¹³ of the sum of everyone's amounts, or of the setting's `unit`;
    - in a batched setting with short floats, their `rounding` of any of those.

    Not every number in a type or an outcome is an amount. A time stamp of 1.8e12 enters no sum, and must not hide a
    gain of 0.1. So `counts` first takes every number for an amount, which is quick, and settles nearly all cases. Only
    where the answer would rest on that does it ask `Amounts` which of the large numbers move any utility.

    >>> import mechcheck as mc
    >>> from mechcheck._judge.preferences import Preferences
    >>> sale = mc.setting(agents=1, types=[(0.3, 1.8e12)], utility=lambda agent, bid, price: bid[0] - price)
    >>> bids = mc.instance(sale, [(0.3, 1.8e12)])
    >>> [Preferences(sale).compare(bids, 0, bids.types[0], 0.1 + 0.2, price).up > 0 for price in (0.3, 0.29)]
    [False, True]

    Why this is sound: a difference counts only if no amount is large enough to explain it, so noise raises no alarm.
    A number that may be an amount is taken for one, and what that hides is either too small to see, or is noted. Fast
    paths only screen, by `least` and `most`, and bring everything between those two here.
    """

    def __init__(self, setting: Setting, unit: float = 1.0) -> None:
        self.unit = unit
        """1, or the size of the largest type where all are smaller."""
        self.uses_decimals = False
        """A utility or a score has been a `Decimal`, whose arithmetic rounds, if only in the last of many digits."""
        self.hidden: Number = 0
        """The largest difference that was plain to see, and yet was put down to rounding."""
        self._batching = batching_of(setting)
        self._measured: tuple[Any, float] = (None, 0.0)

    @property
    def rounding(self) -> float:
        """The relative error of a batched setting's floats, where they are shorter than Python's; otherwise 0."""
        return 0.0 if self._batching is None else self._batching.rounding

    def number(self, value: Any, what: str) -> Number:
        """A utility or a score as a plain number."""
        if isinstance(value, Decimal):
            self.uses_decimals = True
        return checked(value, what)

    def counts(self, first: Number, second: Number, origin: Origin) -> bool:
        """Whether two numbers differ by more than rounding explains."""
        if not (isinstance(first, float) or isinstance(second, float)):
            return first != second and not (self.uses_decimals and self._is_decimal_noise(first, second, origin))
        gap = abs(as_float(first) - as_float(second))
        size = max(abs(as_float(first)), abs(as_float(second)), origin.size)
        if gap == math.inf:
            return True
        if not gap > tolerance(size):
            return False
        return gap > self._widest(size, origin) or self._counts_on_a_closer_look(gap, size, origin)

    def _sum_of_reports(self, origin: Origin) -> float:
        # It is kept for the last instance, or else judging a file would take time quadratic in its people.
        types = origin.instance.types
        if self._measured[0] is not types:
            measured = sum(magnitude(types[agent]) for agent in range(min(len(types), MOST_MEASURED)))
            self._measured = (types, measured * max(1, len(types) / MOST_MEASURED))
        return self._measured[1] + sum(map(magnitude, origin.lies))

    def _floor(self, size: float, origin: Origin) -> float:
        """The rounding that needs no large amount to explain it."""
        if not origin.types:
            return max(tolerance(self.unit), self.rounding * max(size, self.unit))
        constants = _CONSTANTS * self.unit if holds_a_float(origin.types) else self.unit
        return max(ROUNDING_TOLERANCE * constants, self.rounding * max(size, self.unit))

    def _widest(self, size: float, origin: Origin) -> float:
        """The rounding, if every number is an amount."""
        reports = self._sum_of_reports(origin)
        if origin.types:
            own = min(magnitude(origin.types), magnitude((origin.types, origin.shares), floats_only=True))
            reports = max(reports, magnitude(origin.types), magnitude(origin.shares, floats_only=True))
        else:
            own = reports
        return max(self._floor(size, origin), tolerance(own), max(ROUNDING_TOLERANCE, self.rounding) * reports)

    def _counts_on_a_closer_look(self, gap: float, size: float, origin: Origin) -> bool:
        """For a gap that is rounding if every number is an amount."""
        is_explained = gap <= self._floor(size, origin)
        if is_explained and gap <= max(_VISIBLE * size, _LAST_DIGITS * self.unit):
            return False
        if self.rounding and gap >= 1 and self._are_whole(gap, origin):
            return True
        reports = [*origin.instance.types[:MOST_MEASURED], *origin.types, *origin.lies]
        least = _least(reports)
        may_be_visible = gap > _VISIBLE * max(size, min(least, self.unit))
        if is_explained and not may_be_visible:
            return False

        stakes = origin.stakes()
        if not (stakes.are_all or may_be_visible):
            return False
        amounts = Amounts([*stakes.own, *stakes.others])
        shares = (stake.share for stake in stakes.own)
        causes = [entry for entry in entries_of(reports, shares) if gap <= self._reach(entry.size, len(reports))]
        is_explained = is_explained or any(_may_be_an_amount(amounts, entry) for entry in causes)
        # Where nothing is at stake for anyone, the stakes do not show which numbers are amounts.
        if not is_explained and stakes.are_all and (may_be_visible or amounts.are_in_the_types()):
            return True

        if may_be_visible and gap > _VISIBLE * Amounts(stakes.own).largest():
            is_among_large_amounts = gap <= _VISIBLE * least and amounts.are_in_the_types()
            if not is_among_large_amounts:
                self.hidden = max(self.hidden, gap)
        return False

    def _reach(self, size: float, terms: int) -> float:
        """The rounding in a sum of so many numbers of this size."""
        return max(tolerance(size), max(ROUNDING_TOLERANCE, self.rounding) * size * terms)

    def _are_whole(self, gap: float, origin: Origin) -> bool:
        """Whether all is in whole numbers, whose sums even short floats hold exactly."""
        numbers = numbers_in((gap, origin.instance.types[:MOST_MEASURED], origin.types, origin.shares, origin.lies))
        return holds_every_integer(self._sum_of_reports(origin), self.rounding) and not any(n % 1 for n in numbers)

    def _is_decimal_noise(self, first: Number, second: Number, origin: Origin) -> bool:
        """Whether an exact difference lies in the last digits that `Decimal` keeps of the numbers involved."""
        gap = absolute(first - second)
        involved = to_plain((first, second, origin.types, origin.instance.types, origin.lies))
        if as_float(gap) > decimal_rounding() * magnitude(involved):
            return False
        if gap > _VISIBLE * magnitude((first, second, self.unit)):
            self.hidden = max(self.hidden, gap)
        return True

    def is_tiny(self, gain: Number, origin: Origin) -> bool:
        """Whether a gain that counts is still no more than a solver or a bisection might leave."""
        if not isinstance(gain, float):
            return False
        if gain <= _TINY * self.unit:
            return True
        reports = [*origin.instance.types[:MOST_MEASURED], *origin.types]
        if gain > _TINY * magnitude(reports):
            return False
        stakes = origin.stakes()
        amounts = Amounts([*stakes.own, *stakes.others])
        causes = (entry for entry in entries_of(reports, ()) if gain <= _TINY * entry.size)
        return not stakes.are_all or any(_may_be_an_amount(amounts, entry) for entry in causes)

    def least(self, types: Sequence[Any]) -> list[float]:
        """For each of an agent's types: a gap between floats that never counts, and is never noted."""
        unseen = max(_VISIBLE * min(self.unit, _least(types)), _LAST_DIGITS * self.unit)
        sizes = (self.unit if has_parts(type_) else max(self.unit, magnitude(type_)) for type_ in types)
        return [min(max(ROUNDING_TOLERANCE, self.rounding) * size, unseen) for size in sizes]

    def most(self, size: float) -> float:
        """A gap that always counts, and is not tiny, where no sum of reports and no other number exceeds this size."""
        return 2 * max(_TINY, self.rounding) * max(size, self.unit)

    def slack(self, size: float, agents: int) -> float:
        """The most that may be put down to rounding, among so many agents with amounts up to this size."""
        reports = (agents + 1) * size
        return max(tolerance(reports), max(ROUNDING_TOLERANCE, self.rounding) * max(reports, self.unit))

    def suits_a_proof(self, types: Sequence[Any]) -> bool:
        """Whether a share of all the numbers of these, the smallest types, is too small to hide a gain."""
        sizes = [abs(as_float(number)) for number in numbers_in(types)]
        return ROUNDING_TOLERANCE * sum(sizes) <= RELATIVE_TOLERANCE * max(self.unit, min(sizes, default=0))

    def doubt(self) -> str | None:
        """What a result must say of a difference that was hidden."""
        if not self.hidden:
            return None
        cause = "the arrays hold such short floats" if self.rounding else "it lies among far larger numbers"
        return (
            f"a difference of {show_apart(self.hidden)[0]} may be a gain or may be rounding, as {cause}; "
            f"{'longer floats' if self.rounding else 'integers or fractions'} would tell"
        )


def _may_be_an_amount(amounts: Amounts, entry: FieldSize) -> bool:
    """A type that is one bare number has no other for the mechanism to add up."""
    return (entry.part is Half.TYPE and not entry.field) or amounts.effect(entry) is not Effect.NONE
