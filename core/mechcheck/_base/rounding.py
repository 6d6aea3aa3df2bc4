"""How far a float may be off, and which fraction it stands for. Integers and fractions are never off.

These are the rules for bare numbers. `Tolerance` applies them to utilities, where it matters what those came from.
"""

import functools
import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal, getcontext
from fractions import Fraction
from typing import Any

from mechcheck._base.circles import Walk
from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Exact, Number, as_float, as_number, simplest
from mechcheck._base.values import attributes, freeze, is_numpy

RELATIVE_TOLERANCE = 1e-9
"""Of a number that was computed, perhaps by a solver."""
MOST_SLACK = 1e-4
"""The most that the relative tolerance may come to, lest it hide whole units of large numbers."""
ROUNDING_TOLERANCE = 1e-13
"""Of the terms of a sum. It is some hundreds of roundings."""

_DOUBTFUL_DIGITS = 4
_UNITS_IN_THE_LAST_PLACE = 8
"""How far a computation in short floats may stray, in units of their precision."""
_PRECISION = Fraction(sys.float_info.epsilon)
_COINCIDENCE = 1e-3
_MOST_DECIMAL_DIGITS = 13
_COMPARING = Walk()


def tolerance(size: float) -> float:
    """How far a float of this size may be off."""
    return max(min(RELATIVE_TOLERANCE * size, MOST_SLACK), ROUNDING_TOLERANCE * size)


def tolerances(sizes: Any) -> Any:
    """`tolerance` of each number in an array."""
    return (RELATIVE_TOLERANCE * sizes).clip(max=MOST_SLACK).clip(min=ROUNDING_TOLERANCE * sizes)


def is_rounding(difference: float, size: float) -> bool:
    """Whether a float is no more than may be lost in adding up numbers of this size."""
    return abs(difference) <= ROUNDING_TOLERANCE * size


def exceeds(larger: Number, smaller: Number, scale: float = 0.0) -> bool:
    """Whether the first number is larger by more than rounding in sums of size `scale` explains."""
    if not larger > smaller:
        return False
    if not (isinstance(larger, float) or isinstance(smaller, float)):
        return True
    high, low = as_float(larger), as_float(smaller)
    if math.isinf(high) or math.isinf(low):
        return True
    return high - low > tolerance(max(abs(high), abs(low), scale))


def are_close(first: Any, second: Any, scale: float = 0.0, share: float = 0.0) -> bool:
    """Whether two values are equal but for the rounding of their floats. Any kind of row equals another.

    A float may also be off by `share` of itself or of the scale.

    >>> are_close({"price": [0.1 + 0.2]}, {"price": (0.3,)}), are_close(0.3, 0.3001)
    (True, False)
    """
    first, second = (each.tolist() if is_numpy(each) else each for each in (first, second))
    if isinstance(first, tuple | list) and isinstance(second, tuple | list):
        pairs = zip(first, second, strict=True)
        return len(first) == len(second) and all(are_close(*pair, scale, share) for pair in pairs)
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(are_close(first[key], second[key], scale, share) for key in first)
    # To freeze an object on a circle is to walk the whole circle, so that is done only once for each.
    is_met_again = _COMPARING.has_met(first) and type(first) is type(second)
    if not is_met_again and freeze(first) == freeze(second):
        return True
    one, other = as_number(first), as_number(second)
    if one is None or other is None:
        fields = attributes(first), attributes(second)
        if type(first) is not type(second) or None in fields:
            return False
        return _COMPARING.into(first, lambda: are_close(*fields, scale, share), lambda _: True)
    size = max(abs(as_float(one)), abs(as_float(other)), scale)
    if float not in (type(one), type(other)) or size == math.inf:
        return False
    return abs(as_float(one) - as_float(other)) <= max(tolerance(size), share * size)


def whole_if_close(value: Any) -> Any:
    """The integer that a float misses by rounding alone; or else the value as it is."""
    if isinstance(value, float) and math.isfinite(value) and are_close(value, round(value), scale=1):
        return round(value)
    return value


def levels_of(worths: Iterable[Number]) -> dict[Number, Number]:
    """For stochastic dominance: each worth with its level, best first. Those that differ by rounding share one."""
    levels: dict[Number, Number] = {}
    level: Number | None = None
    for worth in sorted(set(worths), reverse=True):
        if level is None or exceeds(level, worth):
            level = worth
        levels[worth] = level
    return levels


def rounding_of(dtype: Any) -> float:
    """The relative error to allow for in numpy's numbers of this kind; 0 where the usual tolerance serves."""
    is_short = dtype.kind == "f" and dtype.itemsize < 8
    return _UNITS_IN_THE_LAST_PLACE * float(sys.modules["numpy"].finfo(dtype).eps) if is_short else 0.0


def holds_every_integer(size: float, rounding: float) -> bool:
    """Whether short floats with this relative error hold each whole number up to this size."""
    return size * rounding <= 2 * _UNITS_IN_THE_LAST_PLACE


def decimal_rounding() -> float:
    """The relative error of a `Decimal`, whose division rounds in the last of its digits."""
    return min(10.0 ** (_DOUBTFUL_DIGITS - getcontext().prec), ROUNDING_TOLERANCE)


def plain_number(given: Any) -> Number | None:
    """As `as_number`. A `Decimal` that fills its precision has been rounded, and so becomes a float."""
    if isinstance(given, Decimal) and len(given.as_tuple().digits) >= getcontext().prec - _DOUBTFUL_DIGITS:
        return float(given)
    return as_number(given)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction of least denominator in a closed interval, by continued fractions."""
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    floor = math.floor(low)
    return floor + 1 / simplest_between(1 / (high - floor), 1 / (low - floor))


def short_above(size: float) -> Fraction:
    """A fraction that is a little above a tolerance, and short enough for an exact solver."""
    return simplest_between(Fraction(size), 2 * Fraction(size))


def _guesses(size: Fraction, error: Fraction) -> Iterator[tuple[int, Fraction]]:
    """Fractions near a positive number, each with about how many others are as short to write."""
    for reach in (error, size * _PRECISION):
        near = simplest_between(max(size - reach, size / 2), size + reach)
        yield near.numerator * near.denominator, near
    for digits in range(1, _MOST_DECIMAL_DIGITS + 1):
        near = Fraction(f"{float(size):.{digits}g}")
        if abs(near - size) <= error:
            yield 10**digits, near


@functools.lru_cache(10_000)
def fraction_meant(number: float, scale: float = 0.0) -> Exact | None:
    """The simple fraction or short decimal that a finite float stands for; None if it is too rough to tell.

    A guess is taken only if it lies far closer than one so short would lie by chance. The float may be what is left
    of numbers of the size `scale`.

    >>> fraction_meant(1 / 3), fraction_meant(1 - 0.7), fraction_meant(math.sqrt(2))
    (Fraction(1, 3), Fraction(3, 10), None)
    """
    if number.is_integer():
        return int(number)
    size = Fraction(abs(number))
    noise = _PRECISION * max(size, Fraction(scale))
    # A quarter, so that the difference of two guesses is still within the tolerance.
    error = Fraction(max(tolerance(abs(number)), ROUNDING_TOLERANCE * scale) / 4)
    chance, near = min((rivals * max(abs(near - size), noise) / size, near) for rivals, near in _guesses(size, error))
    if chance <= _COINCIDENCE:
        return simplest(near if number > 0 else -near)
    return fraction_meant(number) if scale else None


def meant(number: Number) -> Number:
    """Return the simple fraction that a float stands for.

    A float that is near no simple fraction, such as a square root, comes back as it is. So does any other number.

    >>> meant(1 - 0.7), meant(4 / 3), meant(math.sqrt(2))
    (Fraction(3, 10), Fraction(4, 3), 1.4142135623730951)
    """
    if not isinstance(number, float) or not math.isfinite(number):
        return number
    fraction = fraction_meant(number)
    return number if fraction is None else fraction


class Rationaliser:
    """Turns floats into fractions, for exact arithmetic, and remembers that they were rounded."""

    def __init__(self) -> None:
        self.largest = 0.0
        """The size of the largest number that it has met."""
        self.has_floats = False
        self.has_rounded = False
        """Some float was no whole number."""
        self.is_rough = False
        """Some float stood for no simple fraction, so numbers that were meant to be equal may not be."""
        self._floats: dict[Number, float] = {}

    def as_given(self, number: Number) -> Number:
        """The float that stood for this very number, if one did. A user's `==` knows it only in that form."""
        return self._floats.get(number, number)

    def fraction(self, number: Number, scale: float = 0.0) -> Exact:
        """A number as an exact one. A float may be what is left of numbers of the size `scale`."""
        if number in (math.inf, -math.inf):
            raise InputError("a utility or a score is infinite, and inequalities need finite numbers")
        self.largest = max(self.largest, abs(as_float(number)), scale)
        if not isinstance(number, float):
            return number
        self.has_floats = True
        self.has_rounded |= not number.is_integer()
        if (fraction := fraction_meant(number, scale)) is not None:
            if fraction != number:
                self._floats.setdefault(fraction, number)
            return fraction
        self.is_rough = True
        error = Fraction(ROUNDING_TOLERANCE * abs(number))
        return simplest(simplest_between(Fraction(number) - error, Fraction(number) + error))
