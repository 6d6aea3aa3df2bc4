"""Numbers: integers and fractions are exact, floats are not."""

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from mechcheck._base.errors import InputError

Number: TypeAlias = int | float | Fraction

RELATIVE_TOLERANCE = 1e-9
ROUNDING_TOLERANCE = 1e-13
MOST_SLACK = 1e-4

_FAITHFUL_DIGITS = 15
_LONGEST_NUMBER = 4000
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_FRACTION = re.compile(r"[+-]?\d+/0*[1-9]\d*", re.ASCII)


def as_number(value: Any) -> Number | None:
    """A plain number of the same value, or None for NaN and for what is no number."""
    kind = type(value)
    if kind is int or kind is Fraction:
        return value  # type: ignore[no-any-return]
    if kind is not float:
        if isinstance(value, Decimal):
            return Fraction(value) if value.is_finite() else None
        if isinstance(value, numbers.Integral):
            return int(value)
        if isinstance(value, numbers.Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if getattr(value, "shape", None) == () and not isinstance(value, numbers.Real):
            return as_number(value.item())
        if not isinstance(value, numbers.Real):
            return None
    return None if math.isnan(value) else float(value)


def parse_number(text: str) -> Number | None:
    """The number written, or None. Digits that a float would lose make it a fraction."""
    if len(text) > _LONGEST_NUMBER:
        return None
    if match := _DECIMAL.fullmatch(text):
        if text.lstrip("+-").isdigit():
            return int(text)
        value = float(text)
        digits = len(match[1].replace(".", "").strip("0"))
        if digits == 0 or (1e-300 < abs(value) < 1e300 and (digits <= _FAITHFUL_DIGITS or repr(value) == text)):
            return int(value) if value.is_integer() and abs(value) < 1e15 else value
        return simplest(Fraction(text))
    return simplest(Fraction(text)) if _FRACTION.fullmatch(text) else None


def simplest(value: Number) -> Number:
    return value.numerator if isinstance(value, Fraction) and value.denominator == 1 else value


def exact(value: Number) -> int | Fraction:
    """The number that a person meant: the float 0.1 becomes one tenth."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else Fraction(repr(value))
    return value


def amount(value: Any, what: str) -> Number:
    """A finite number that is at least 0, or an error that says `what` is wrong."""
    number = parse_number(value.strip()) if isinstance(value, str) else as_number(value)
    if number is None or isinstance(value, bool) or number in (math.inf, -math.inf):
        raise InputError(f"{what} is {value!r}, which is not a finite number")
    if number < 0:
        raise InputError(f"{what} is {show_number(number)}, but it cannot be negative")
    return number


def whole(value: Any, what: str, least: int = 0) -> int:
    """A whole number that is at least `least`, or an error that says `what` is wrong."""
    number = amount(value, what)
    if number != int(number) or number < least:
        raise InputError(f"{what} is {show_number(number)}, but it must be a whole number, {least} or more")
    return int(number)


def absolute(value: Number) -> Number:
    """`abs`, whose result mypy cannot type for a union."""
    return -value if value < 0 else value


def as_float(value: Number) -> float:
    try:
        return float(value)
    except OverflowError:
        return 1e308 if value > 0 else -1e308


def tolerance(size: float) -> float:
    """The noise in floats of this size. The slack for solvers is capped, lest it hide whole units."""
    return max(min(RELATIVE_TOLERANCE * size, MOST_SLACK), ROUNDING_TOLERANCE * size)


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


def total(values: Iterable[Number]) -> Number:
    """A sum that is exact for exact numbers, and rounded once for floats."""
    terms = list(values)
    if any(isinstance(term, float) for term in terms):
        return math.fsum(map(as_float, terms))
    return simplest(sum(terms))


def show_number(value: Number) -> str:
    """A number for people. Exact numbers are shown in full."""
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    if isinstance(value, Fraction) and value.denominator != 1:
        places = next((p for p in range(1, 41) if 10**p % value.denominator == 0), None)
        if places is not None:
            digits = str(abs(value.numerator) * 10**places // value.denominator).rjust(places + 1, "0")
            return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"
        return str(value) if value.denominator < 10**6 else f"{as_float(value):.12g}"
    return str(value)
