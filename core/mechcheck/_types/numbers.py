"""A range of numbers as a set of types."""

import math
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, Literal

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, absolute, as_float
from mechcheck._base.rounding import are_close, whole_if_close
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice


def _divided(number: Number, by: Number) -> Number:
    return number // by if isinstance(number, int) and isinstance(by, int) else number / by


def _candidates(others: Sequence[Number], dice: Dice) -> list[Number]:
    first, *rest = dice.sample(others, 2)
    second, total = rest[0] if rest else first, sum(others)
    if dice.landmarks and dice.chance(0.45):
        mark = dice.choice(dice.landmarks) or 1
        multiple = mark * dice.size(2, 1000)
        return [mark - total, mark - total, mark - first, first + mark, first * mark, _divided(first, mark), multiple]
    middles = [_divided(first + second, 2), _divided(total, len(others))]
    return [total, total, first + second, max(first - second, second - first), 2 * first - second, *middles]


def related(others: Sequence[Number], dice: Dice) -> Number:
    """A sum, difference or mean of some numbers; or what makes a landmark their total, their gap or their ratio.

    Flaws sit at such numbers, and chance would never find them in a wide range.
    """
    try:
        number = dice.choice(_candidates(others, dice))
    except OverflowError:
        return others[0]
    return number if -math.inf < number < math.inf else others[0]


_WIDEST = {"integer": 10**30, "float": 10**15, "money": 10**12}
_NEAREST_OTHERS = 6
_REMOTE = 1e300
"""Sums of floats this large overflow, so a search goes there only where the range has no others."""


class Numbers(Types):
    """A set of `Types` that are the numbers of a range, with both ends included.

    Args:
        low: The least number, 0 by default. `None` is no bound.
        high: The greatest number. The default, `None`, is no bound.
        kind: `"integer"`, `"float"` or `"money"`. With the default, `"money"`, a search draws integers and short
            decimals, as people write them.

    Example:
        >>> list(Numbers(1, 3, "integer"))
        [1, 2, 3]
    """

    def __init__(
        self, low: Number | None = 0, high: Number | None = None, kind: Literal["integer", "float", "money"] = "money"
    ) -> None:
        low, high = _inward(low, kind, 1), _inward(high, kind, -1)
        if low is not None and high is not None and low > high:
            raise InputError(f"there is no number from {low} to {high}")
        self.low, self.high, self.kind = low, high, kind
        if kind == "float":
            if low is not None and low < -_REMOTE and (high is None or high >= -_REMOTE):
                low = None
            if high is not None and high > _REMOTE and (low is None or low <= _REMOTE):
                high = None
        self._ends = low, high
        """The ends that a search aims at."""
        widest = _WIDEST[kind]
        self._low: Number = self._within(min(-widest, 2 * (high or 0))) if low is None else low
        self._high: Number = self._within(max(widest, 2 * (low or 0))) if high is None else high
        self._origin = self._fit(0)
        if low is not None and high is not None:
            self.reach = as_float(max(absolute(low), absolute(high)))
            if kind == "integer":
                self.count = int(high - low) + 1

    def __iter__(self) -> Iterator[Any]:
        return iter(range(int(self._low), int(self._high) + 1))

    def grid(self, values: int) -> Types:
        """Return the `values` numbers nearest to 0, in steps of 1, or in smaller steps if the range is too short."""
        if self.has_at_most(values):
            return self
        start = self._fit(max(self._low, min(self._origin, self._high - values + 1)))
        if self.kind == "integer":
            return Numbers(start, start + values - 1, "integer")
        step = min(1, (self._high - self._low) / max(1, values - 1))
        if self.kind == "float" or isinstance(start + step, float):
            # Rounding would merge points that are closer than this.
            size = max(abs(as_float(start)), abs(as_float(start + step * (values - 1))))
            least = 4 * math.ulp(size) if self.kind == "float" else 1e-11 * size
            if step <= least:
                step = least or 1
                start = max(self._low, min(start, self._high - step * (values - 1)))
                values = int(min(values - 1, (self._high - start) / step)) + 1
        return Steps(self, start, step, values)

    def allows(self, type_: Any) -> bool:
        if isinstance(type_, bool) or not isinstance(type_, int if self.kind == "integer" else int | float | Fraction):
            return False
        return (type_ == type_ if self.low is None else type_ >= self.low) and (self.high is None or type_ <= self.high)

    def meant(self, computed: Any) -> Any:
        if self.kind == "integer":
            return whole_if_close(computed)
        if isinstance(computed, float) and are_close(computed, self._within(computed), min(1.0, self.reach or 1.0)):
            return self._within(computed)
        return computed

    def _within(self, value: Number) -> Number:
        """The nearest finite number between the ends."""
        if self.low is not None and value <= self.low:
            return self.low
        if self.high is not None and value >= self.high:
            return self.high
        return value if absolute(value) < math.inf else math.copysign(sys.float_info.max, value)

    def _fit(self, value: Number) -> Number:
        """The nearest number of this kind between the ends."""
        if type(value) is int and self.kind != "float" and self._low < value < self._high:
            return value
        if self.kind == "float":
            value = self._within(as_float(value))
            # The float nearest to an end such as 1/3 may lie outside the range.
            return rounded if (rounded := as_float(value)) == value else Fraction(value)
        if self.kind == "integer":
            return int(self._within(value))
        if isinstance(value, float) and value not in self._ends:
            value = float(f"{value:.13g}")
        value = self._within(value)
        return int(value) if absolute(value) < 1e15 and value == int(value) else value

    def _marks(self, dice: Dice) -> list[Number]:
        return [mark for mark in dice.landmarks if self._low <= mark <= self._high]

    def _style(self, dice: Dice) -> tuple[Number, Number, int | None]:
        """Where one instance's numbers lie: a start, a width, and how many steps the width has."""
        span = self._high - self._low
        orders = max(0, int(math.log10(as_float(span) or 1)))
        kind = dice.below(12)
        start: Number = self._origin
        width: Number
        if kind < 5:
            width = (3, 10, 10, 100, 1000)[kind]
        elif kind < 7:
            width = 10 ** dice.integer(0, orders)
        elif kind < 9 and self.reach is not None:
            start, width = self._low, span
        else:
            width = dice.choice((2, 10, 100)) if span > 100 or self.kind == "integer" else span / 100
            marks = self._marks(dice)
            if marks and dice.chance(0.6):
                start = self._fit(dice.choice(marks))
                width = width if dice.chance(0.6) else max(width, absolute(start))
                start -= width // 2
            elif dice.chance(0.3):
                start = self._high
            else:
                start = self._fit(
                    self._low + self._part(span, dice) if dice.chance(0.4) else 10 ** dice.integer(0, orders)
                )
        width = min(width, span)
        if kind < 7 and self._low < 0 and dice.chance(0.5):
            start -= width // 2
        start = max(self._low, min(start, self._high - width))
        if self.kind == "integer" or (width >= 2 and dice.chance(0.7 if self.kind == "money" else 0.3)):
            return start, int(width), int(width)
        return (start, width, dice.choice((4, 10, 100, 1000, None) if self.kind == "float" else (4, 10, 100, 1000)))

    def _part(self, width: Number, dice: Dice) -> Number:
        return dice.below(int(width) + 1) if self.kind != "float" else as_float(width) * dice.fraction()

    def _nudge(self, value: Number, dice: Dice) -> Number:
        if self.kind == "integer":
            return dice.choice((1, 1, 1, 2, 3, 10))
        size = abs(as_float(value)) or min(1.0, self.reach or 1.0)
        relative = 10.0 ** (math.floor(math.log10(size) if size < math.inf else 0) - dice.choice((1, 2, 3, 6)))
        return relative if size < 1 or dice.chance(0.5) else dice.choice((1, 1, 0.5, 0.01, 0.001))

    def _related(self, others: Sequence[Number], dice: Dice) -> Number:
        number = related(others, dice)
        return number if self._low <= number <= self._high else others[0]

    def _at_or_beside(self, number: Number, dice: Dice) -> Number:
        number = self._fit(number)
        return number if dice.chance(0.6) else self._fit(number + dice.choice((1, -1)) * self._nudge(number, dice))

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Number:
        kind = dice.below(20)
        ties = dice.lasting("ties", lambda: dice.choice((0, 3, 6, 12)))
        if near and kind >= 20 - ties:
            other = dice.choice(near)
            if -1e100 < other < 1e100 and dice.chance(0.15):
                factor = dice.choice((2, 3, 10, *(mark for mark in dice.landmarks[:8] if 0 < mark < 100)))
                other = other * factor if absolute(other * factor) <= self._high else other // factor
            return self._fit(other + dice.choice((0, 0, 1, -1)) * self._nudge(other, dice))
        if near and kind in (4, 5):
            return self._at_or_beside(self._related(near, dice), dice)
        if kind == 1 and (marks := self._marks(dice)):
            return self._at_or_beside(dice.choice(marks), dice)
        if kind == 2:
            return self._fit(dice.choice([self._origin, *(end for end in self._ends if end is not None)]))
        if kind == 3 and dice.chance(0.5):
            start, width, steps = self._style(dice)
        else:
            start, width, steps = dice.lasting((self.low, self.high, self.kind), lambda: self._style(dice))
        if steps is None:
            return self._fit(start + as_float(width) * dice.fraction())
        step = dice.below(steps + 1)
        return self._fit(start + (step if steps == width else width * step / steps))

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[Number]:
        rivals = sorted(set(others))
        closest = sorted(rivals, key=lambda other: abs(other - truth))[:_NEAREST_OTHERS]
        top = max([truth, *rivals])
        low, high = self._ends
        candidates: list[Number] = [self._origin if low is None else low, 2 * abs(top) + 1 if high is None else high]
        for other in dict.fromkeys([*rivals[:-3:-1], *closest, *rivals[:1]]):
            nudge = self._nudge(other, dice)
            candidates += [other + nudge, other - nudge, other]
        nudge = self._nudge(truth, dice)
        half = truth // 2 if self.kind == "integer" or abs(truth) > 1e300 else truth / 2
        candidates += [truth - nudge, truth + nudge, half, truth * 2, self._origin + self._nudge(0, dice)]
        pointed: list[Number] = [self._related(others, dice), self._related(others, dice)] if others else []
        for mark in dice.sample(self._marks(dice), 4):
            nudge = self._nudge(mark, dice)
            pointed += [mark, mark + nudge, mark - nudge]
        # A short search takes only the first few, so these sometimes come straight after the ends.
        place = 2 if dice.chance(0.3) else len(candidates)
        candidates[place:place] = pointed
        return (value for value in dict.fromkeys(map(self._fit, candidates)) if value != truth)

    def between(self, first: Any, second: Any) -> Number | None:
        low, high = sorted((first, second))
        if self.kind == "integer" or (self.kind == "money" and high - low >= 2):
            middle = self._fit(int((low + high) // 2))
        elif high - low <= 1e-7 * min(max(abs(low), abs(high), 1e-3 * min(1.0, self.reach or 1.0)), 1e4):
            return None
        else:
            middle = self._fit(low / 2 + high / 2)
        return middle if low < middle < high else None

    def _complexity(self, value: Number) -> tuple[int, Number]:
        whole = absolute(value) < math.inf and value == int(value)
        return 0 if whole else len(str(value)), absolute(value - self._origin)

    def simpler(self, type_: Any) -> Iterator[Number]:
        origin = self._origin
        if type_ == origin:
            return
        yield origin
        candidates: list[Number] = [origin + 1, origin + 2, origin + 3]
        if abs(type_) < math.inf:
            if type_ != int(type_):
                candidates += [math.floor(type_), math.ceil(type_)]
                candidates += [float(f"{as_float(type_):.{digits}g}") for digits in (1, 2, 3, 4, 6, 9)]
            distance = int(type_ - origin)
            sign = 1 if distance > 0 else -1
            candidates += [origin + sign * (abs(distance) // factor) for factor in (1000, 10)]
            candidates += [type_ - sign * (abs(distance) >> shift) for shift in range(1, abs(distance).bit_length())]
        limit = self._complexity(type_)
        yield from (v for v in dict.fromkeys(map(self._fit, candidates)) if v != origin and self._complexity(v) < limit)

    def read(self, data: Any) -> Any:
        is_float = self.kind == "float" and type(data) in (int, Fraction) and self.allows(as_float(data))
        return as_float(data) if is_float else data


def _inward(end: Number | None, kind: str, direction: int) -> Number | None:
    """An end of a range, or None for an infinite one. That of integers moves in this direction to be whole."""
    if end is None or end == -direction * math.inf:
        return None
    if absolute(end) == math.inf or end != end:
        raise InputError(f"a range of numbers cannot {'start' if direction > 0 else 'end'} at {end}")
    if kind == "integer":
        return math.ceil(end) if direction > 0 else math.floor(end)
    return end


class Steps(Types):
    """Evenly spaced numbers of a range, lowest first. Each is made when it is asked for."""

    count: int

    def __init__(self, numbers: Numbers, start: Number, step: Number, count: int) -> None:
        self._numbers, self._start, self._step, self.count = numbers, start, step, count
        self._places = Numbers(0, count - 1, "integer")
        self.reach = as_float(max(absolute(self._at(0)), absolute(self._at(count - 1))))

    def _at(self, place: Number) -> Number:
        return self._numbers._fit(self._start + self._step * place)

    def _nearest(self, number: Number) -> int:
        return round(self._places._within((number - self._start) / self._step))

    def __iter__(self) -> Iterator[Number]:
        return map(self._at, range(self.count))

    def grid(self, values: int) -> Types:
        return Steps(self._numbers, self._start, self._step, min(values, self.count))

    def allows(self, type_: Any) -> bool:
        is_near = self._numbers.allows(type_) and self._at(0) <= type_ <= self._at(self.count - 1)
        return bool(is_near and self._at(self._nearest(type_)) == type_)

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Number:
        return self._at(self._places.draw(dice, list(map(self._nearest, near))))

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[Number]:
        return map(self._at, self._places.probes(self._nearest(truth), list(map(self._nearest, others)), dice))

    def between(self, first: Any, second: Any) -> Number | None:
        middle = self._places.between(self._nearest(first), self._nearest(second))
        return None if middle is None else self._at(middle)

    def simpler(self, type_: Any) -> Iterator[Number]:
        return map(self._at, self._places.simpler(self._nearest(type_)))

    def read(self, data: Any) -> Any:
        return self._numbers.read(data)
