"""Uniform draws that have no value, only a place among the numbers that they were compared with."""

import functools
import itertools
import math
import operator
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mechcheck._base.numbers import Exact, Number
from mechcheck._base.rounding import meant
from mechcheck._base.values import from_numpy, is_numpy
from mechcheck._judge.chance.tape import Tape, any_fraction

_MOST_DIGITS_WRITTEN = 6
_LARGEST_COUNT = 10**9
_GOLDEN = (math.sqrt(5) - 1) / 2
_FINEST_NOISE = Fraction(1, 2**40)
"""Of the number that it is added to. Smaller noise is lost in a float, and leaves ties that a real number would not."""


class _Cell:
    """Some draws that all lie between two bounds, in rising order. Given that, they are independent and uniform."""

    __slots__ = ("draws", "high", "low")

    def __init__(self, low: Exact, high: Exact, draws: "list[_Draw]") -> None:
        self.low, self.high, self.draws = low, high, draws
        for draw in draws:
            draw.cell = self


class _Draw:
    """One number between 0 and 1. Each question about it is answered by the tape, with its true chance."""

    __slots__ = ("cell", "tape")
    cell: _Cell

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        tape.answers.append(self)
        _Cell(0, 1, [self])

    def _cut(self, point: Exact) -> None:
        """Decide on which side of a point each draw of its cell lies."""
        low, high, draws = self.cell.low, self.cell.high, self.cell.draws
        if low < point < high:
            share, count = Fraction(point - low, high - low), len(draws)
            chances = [math.comb(count, few) * share**few * (1 - share) ** (count - few) for few in range(count + 1)]
            below = self.tape.decide_by(chances)
            _Cell(low, point, draws[:below])
            _Cell(point, high, draws[below:])

    def is_below(self, point: Exact) -> bool:
        self._cut(point)
        return self.cell.high <= point

    def is_below_other(self, other: "_Draw") -> bool:
        while self.cell is not other.cell:
            own, theirs = self.cell, other.cell
            if own.high <= theirs.low or theirs.high <= own.low:
                return own.high <= theirs.low
            if own.low == theirs.low and own.high == theirs.high:
                self._interleave(own, theirs)
            else:
                for first, second in ((self, other), (other, self)):
                    first._cut(second.cell.low)
                    first._cut(second.cell.high)
        return self.cell.draws.index(self) < self.cell.draws.index(other)

    def _interleave(self, own: _Cell, theirs: _Cell) -> None:
        """Two cells with the same bounds become one. Every way of merging their orders is equally likely."""
        count, few = len(own.draws) + len(theirs.draws), len(own.draws)
        way = self.tape.decide(math.comb(count, few))
        ways = itertools.combinations(range(count), few)
        places = next(itertools.islice(ways, 0 if self.tape.why_given_up else way, None))
        merged = list(theirs.draws)
        for place, draw in zip(places, own.draws, strict=True):
            merged.insert(place, draw)
        _Cell(own.low, own.high, merged)

    def some_value(self) -> Fraction:
        """One that agrees with all that was decided."""
        cell = self.cell
        if len(cell.draws) == 1 and cell.high - cell.low == 1:
            # A loop that waits for a certain draw must see different ones, or it would never end.
            low = Fraction(any_fraction())
            cell = _Cell(low, low + Fraction(1, 2**54), [self])
        return cell.low + (cell.high - cell.low) * Fraction(cell.draws.index(self) + 1, len(cell.draws) + 1)


def with_values(answers: list[Any]) -> list[int | float]:
    """A tape's answers, with a float for each uniform draw. These agree with all that was decided, and all differ."""

    def value(draw: _Draw, nudge: float) -> float:
        cell = draw.cell
        return float(cell.low + (cell.high - cell.low) * (cell.draws.index(draw) + 0.5 + nudge) / (len(cell.draws) + 1))

    return [
        value(each, (place + 1) * _GOLDEN % 1) if type(each) is _Draw else each for place, each in enumerate(answers)
    ]


def exact_number(tape: Tape, given: Any) -> Exact | None:
    """A finite number as a fraction, and None for anything else.

    A float that stands in the code, such as 0.1, is what its author meant. One that was computed is rounded.
    """
    number = from_numpy(given) if is_numpy(given) else given
    if isinstance(number, int | Fraction):
        return number
    if not isinstance(number, float) or not math.isfinite(number):
        return None
    if number in tape.constants and not isinstance(written := _as_written(number), float):
        return written
    tape.is_rounded = True
    return Fraction(number)


@functools.lru_cache(1000)
def _as_written(number: float) -> Number:
    digits = f"{number:.{_MOST_DIGITS_WRITTEN}g}"
    return Fraction(digits) if float(digits) == number else meant(number)


def _is_an_array(other: Any) -> bool:
    """numpy then does the work, and comes back with each of its items."""
    return type(other) is not Uniform and getattr(other, "ndim", 0) > 0


def _by_value(operation: Callable[..., Any], reflected: bool = False) -> Any:
    """A method that needs the value of the draw, which ends the listing."""

    def method(self: "Uniform", *others: Any) -> Any:
        values = [float(each) if type(each) is Uniform else each for each in (self, *others)]
        return operation(*(values[::-1] if reflected else values))

    return method


def _with_a_number(operation: Callable[..., Any], reflected: bool = False) -> Any:
    """A method that moves or stretches the range of a draw."""
    by_value = _by_value(operation, reflected)

    def method(self: "Uniform", other: Any) -> Any:
        if _is_an_array(other):
            return NotImplemented
        # `random.choices` turns a whole count into a float, and nothing is rounded by that.
        is_a_count = type(other) is float and other.is_integer() and abs(other) < _LARGEST_COUNT
        number = None if self._has_a_value() else exact_number(self._draw.tape, int(other) if is_a_count else other)
        if number is None:
            return by_value(self, other)
        start, end = (
            operation(number, each) if reflected else operation(each, number)
            for each in (Fraction(self._start), Fraction(self._start + self._length))
        )
        if start == end:
            return float(start)
        moved = Uniform(self._draw, start, end - start)
        return moved if abs(end - start) > _FINEST_NOISE * abs(start) else float(moved)

    return method


def _comparison(relation: Callable[[Any, Any], Any]) -> Any:
    by_value = _by_value(relation)

    def method(self: "Uniform", other: Any) -> Any:
        if _is_an_array(other):
            return NotImplemented
        side = None if self._has_a_value() else self._side_of(other, needs_order=relation not in _EQUALITIES)
        return by_value(self, other) if side is None else relation(side, 0)

    return method


_EQUALITIES = (operator.eq, operator.ne)


class Uniform:
    """Stands in for the float `start + length * u`, where `u` is a draw between 0 and 1.

    It can be compared with numbers and with its like, moved and stretched by numbers, and rounded to a whole number.
    That covers `random() < p`, `uniform`, `choices`, lottery numbers, and noise that breaks ties. Each of those is a
    choice on the tape, with the chance that a real number would have. All else needs a value, and gives up the listing.
    It subclasses no number, so that C code cannot take a value from it unnoticed.
    """

    __slots__ = ("_draw", "_length", "_start")

    def __init__(self, draw: _Draw, start: Exact = 0, length: Exact = 1) -> None:
        self._draw, self._start, self._length = draw, start, length

    @classmethod
    def drawn_on(cls, tape: Tape) -> "Uniform | float":
        """A new draw between 0 and 1."""
        if (value := tape.value_of_a_uniform_draw()) is not None:
            return value
        tape.has_drawn = True
        return cls(_Draw(tape))

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        # Code may check with `isinstance` that it has a float.
        return float

    def _has_a_value(self) -> bool:
        return self._draw.tape.why_given_up is not None

    def __float__(self) -> float:
        self._draw.tape.give_up("computes with the value of a uniform draw")
        return float(self._start + self._length * self._draw.some_value())

    def _side_of(self, other: Any, needs_order: bool) -> int | None:
        """-1 if it is below the other, 1 if above, 0 if it is the same draw, and None if that takes its value."""
        if type(other) is Uniform:
            return self._side_of_other(other, needs_order)
        if not needs_order:
            return 1
        if isinstance(other, float) and math.isinf(other):
            return -1 if other > 0 else 1
        is_decimal = isinstance(other, Decimal) and other.is_finite()
        if (number := Fraction(other) if is_decimal else exact_number(self._draw.tape, other)) is None:
            return None
        is_below = self._draw.is_below(Fraction(number - self._start) / self._length)
        return -1 if is_below == (self._length > 0) else 1

    def _side_of_other(self, other: "Uniform", needs_order: bool) -> int | None:
        is_alike = self._start == other._start and self._length == other._length
        if self._draw is other._draw and is_alike:
            return 0
        if not needs_order:
            return 1
        if is_alike:
            return -1 if self._draw.is_below_other(other._draw) == (self._length > 0) else 1
        (low, high), (other_low, other_high) = self._range(), other._range()
        if high <= other_low:
            return -1
        return 1 if other_high <= low else None

    def _range(self) -> list[Exact]:
        cell = self._draw.cell
        return sorted([self._start + self._length * cell.low, self._start + self._length * cell.high])

    def __floor__(self) -> int:
        low, high = self._range()
        least, most = math.floor(low), math.ceil(high) - 1
        if self._has_a_value() or most - least >= self._draw.tape.most_branches:
            return math.floor(float(self))
        while least < most:
            middle = (least + most + 1) // 2
            least, most = (least, middle - 1) if self < middle else (middle, most)
        return least

    def __ceil__(self) -> int:
        return self.__floor__() + 1

    def __trunc__(self) -> int:
        return self.__ceil__() if self < 0 else self.__floor__()

    __int__ = __trunc__

    def __round__(self, digits: int | None = None) -> Any:
        return math.floor(self + Fraction(1, 2)) if digits is None else round(float(self), digits)

    def __bool__(self) -> bool:
        return True

    def __neg__(self) -> "Uniform":
        return Uniform(self._draw, -self._start, -self._length)

    def __pos__(self) -> "Uniform":
        return self

    def __abs__(self) -> "Uniform":
        return -self if self < 0 else self

    def __getattr__(self, name: str) -> Any:
        if type(getattr(sys.modules.get("numpy"), "__dict__", {}).get(name)).__name__ == "ufunc":
            # That is how numpy asks an object for its `sqrt`. The code may catch the error that follows.
            self._draw.tape.give_up("computes with the value of a uniform draw")
        if name.startswith("__") or not hasattr(float, name):
            raise AttributeError(name)
        return getattr(float(self), name)

    def __copy__(self) -> "Uniform":
        return self

    def __deepcopy__(self, memo: Any) -> "Uniform":
        return self

    def __reduce__(self) -> Any:
        return float, (float(self),)

    __lt__, __le__, __eq__ = _comparison(operator.lt), _comparison(operator.le), _comparison(operator.eq)
    __gt__, __ge__, __ne__ = _comparison(operator.gt), _comparison(operator.ge), _comparison(operator.ne)

    __add__, __radd__ = _with_a_number(operator.add), _with_a_number(operator.add, reflected=True)
    __sub__, __rsub__ = _with_a_number(operator.sub), _with_a_number(operator.sub, reflected=True)
    __mul__, __rmul__ = _with_a_number(operator.mul), _with_a_number(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _with_a_number(operator.truediv), _by_value(operator.truediv, reflected=True)

    __floordiv__, __rfloordiv__ = _by_value(operator.floordiv), _by_value(operator.floordiv, reflected=True)
    __mod__, __rmod__ = _by_value(operator.mod), _by_value(operator.mod, reflected=True)
    __pow__, __rpow__ = _by_value(operator.pow), _by_value(operator.pow, reflected=True)
    __hash__, __repr__, __format__ = _by_value(hash), _by_value(repr), _by_value(format)
    __frozen__ = _by_value(float)
    """An outcome that holds a draw is frozen, to be told from other outcomes."""
