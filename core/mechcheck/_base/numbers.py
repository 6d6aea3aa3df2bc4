"""Reading, adding and showing numbers. Whether two of them differ is for `rounding` to say."""

import itertools
import math
import numbers
import re
from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias, overload

from mechcheck._base.errors import InputError

Number: TypeAlias = int | float | Fraction
Exact: TypeAlias = int | Fraction

MOST_DIGITS = 4300
"""Python refuses to turn a longer integer into text, or back."""

_TOO_LONG: int = 10**MOST_DIGITS
_LARGEST_WHOLE = 10**300
_LARGEST_SHOWN_DENOMINATOR = 10**9
_SHORT_DIGITS = 4
_FAITHFUL_DIGITS = 15
_LONGEST_NUMBER = 4000
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_FRACTION = re.compile(r"[+-]?\d+/0*[1-9]\d*", re.ASCII)


def is_too_long(value: Number | Decimal) -> bool:
    """Whether a number would have over `MOST_DIGITS` digits, if it were written out."""
    if isinstance(value, int):
        return abs(value) >= _TOO_LONG
    if isinstance(value, float):
        return False
    if isinstance(value, Decimal):
        return value.is_finite() and max(value.adjusted(), -int(value.as_tuple().exponent)) >= MOST_DIGITS
    return max(abs(value.numerator), value.denominator) >= _TOO_LONG


def check_length(value: Number | Decimal, what: str = "a number") -> None:
    """Refuse a number that is too long to write, and perhaps to compute with."""
    if is_too_long(value):
        raise InputError(f"{what} has more than {MOST_DIGITS:,} digits when written out, which is the limit")


def is_array_of_one(value: Any) -> bool:
    """Whether it is a scalar of numpy or the like, or an array without axes."""
    # Its class is asked first, since an object may make up any attribute, or raise at the question.
    return hasattr(type(value), "shape") and value.shape == ()


def as_number(value: Any) -> Number | None:
    """A plain number of the same value, or None for NaN and for what is no number."""
    kind = type(value)
    if kind is int or kind is Fraction:
        return value  # type: ignore[no-any-return]
    if kind is not float:
        if isinstance(value, Decimal):
            check_length(value)
            return Fraction(value) if value.is_finite() else None
        if isinstance(value, numbers.Integral):
            return int(value)
        if isinstance(value, numbers.Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if is_array_of_one(value) and not isinstance(value, numbers.Real):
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
        number = simplest(Fraction(text))
        return None if is_too_long(number) else number
    return simplest(Fraction(text)) if _FRACTION.fullmatch(text) else None


@overload
def simplest(value: Exact) -> Exact: ...
@overload
def simplest(value: Number) -> Number: ...
def simplest(value: Number) -> Number:
    """A whole fraction as an integer, and any other number as it is."""
    return value.numerator if isinstance(value, Fraction) and value.denominator == 1 else value


def exact(value: Number) -> int | Fraction:
    """Return a number as an integer or a fraction. A float is taken as it is written.

    >>> exact(0.1)
    Fraction(1, 10)
    """
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else Fraction(repr(value))
    return value


def amount(value: Any, what: str) -> Number:
    """Return a finite number that is at least 0, from a number or from its text.

    For any other value, it raises an `InputError` that calls the value `what`.

    >>> amount("2.5", "the bid of Ana"), amount("1/3", "the bid of Bo")
    (2.5, Fraction(1, 3))
    """
    number = parse_number(value.strip()) if isinstance(value, str) else as_number(value)
    if number is None or isinstance(value, bool) or number in (math.inf, -math.inf):
        raise InputError(f"{what} is {value!r}, which is not a finite number")
    check_length(number, what)
    if number < 0:
        raise InputError(f"{what} is {show_number(number)}, but it cannot be negative")
    return number


def whole(value: Any, what: str, least: int = 0) -> int:
    """Return a whole number from `least` to 1e300, from a number or from its text.

    For any other value, it raises an `InputError` that calls the value `what`.

    >>> whole("40", "the capacity")
    40
    """
    number = amount(value, what)
    if number > _LARGEST_WHOLE:
        # Counts meet floats in ratios and in solvers, so each must fit in one.
        raise InputError(f"{what} is {_rounded(number, _SHORT_DIGITS)}, but it can be at most 1e300")
    if number != int(number) or number < least:
        raise InputError(f"{what} is {show_number(number)}, but it must be a whole number, {least} or more")
    return int(number)


def absolute(value: Number) -> Number:
    """`abs`, whose result mypy cannot type for a union."""
    return -value if value < 0 else value


def as_float(value: Number) -> float:
    """The nearest finite float, for a number that is finite."""
    try:
        return float(value)
    except OverflowError:
        return 1e308 if value > 0 else -1e308


def total(values: Iterable[Number]) -> Number:
    """Add numbers. The sum of integers and fractions is exact, and a sum with floats is rounded only once.

    >>> total([0.1] * 10)
    1.0
    """
    terms = list(values)
    if any(isinstance(term, float) for term in terms):
        try:
            return math.fsum(terms)
        except OverflowError:
            return math.fsum(map(as_float, terms))
        except ValueError:
            return math.nan  # It has both infinities.
    return simplest(sum(terms))


def show_number(value: Number) -> str:
    """Return a number as text for people. A float or a very long fraction gets 12 digits, and others get all.

    >>> show_number(0.1 + 0.2), show_number(Fraction(1, 3)), show_number(Fraction(5, 4))
    ('0.3', '1/3', '1.25')
    """
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    if is_too_long(value):
        return _rounded(value, 12)
    if isinstance(value, Fraction) and value.denominator != 1:
        places = next((p for p in range(1, 41) if 10**p % value.denominator == 0), None)
        if places is not None:
            digits = str(abs(value.numerator) * 10**places // value.denominator).rjust(places + 1, "0")
            return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"
        return str(value) if value.denominator < 10**6 else f"{as_float(value):.12g}"
    return str(value)


def show_exact(value: Number) -> str:
    """A number in full, with a fraction as a fraction unless it is very long."""
    if isinstance(value, Fraction) and value.denominator < _LARGEST_SHOWN_DENOMINATOR and not is_too_long(value):
        return str(value)
    return show_number(value)


def _rounded(value: Number, digits: int) -> str:
    """A finite number, to so many significant digits."""
    top, bottom = exact(value).as_integer_ratio()
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    rounded = context.normalize(context.divide(Decimal(top), Decimal(bottom)))
    return f"{rounded:f}" if -5 < rounded.adjusted() < 16 else f"{rounded:e}"


def _shortened(value: Number, digits: int) -> str:
    """At least so many significant digits, and as many decimal places."""
    full = show_number(value)
    if isinstance(value, float):
        if not math.isfinite(value):
            return full
    elif not is_too_long(value) and Fraction(full) == value:
        return full
    size = abs(as_float(value))
    before_point = len(f"{size:.0f}") if 1 <= size < 1e16 else 0
    # A float holds about 15 digits, and noise after them.
    spare = min(_SHORT_DIGITS, max(0, _FAITHFUL_DIGITS - 1 - before_point))
    return _rounded(value, before_point + spare + digits - _SHORT_DIGITS)


def show_short(value: Number) -> str:
    """Return a number of an outcome as short text: in full if its decimals end, and otherwise with about four.

    >>> show_short(11 / 12), show_short(79.39720625), show_short(0.1 + 0.2)
    ('0.9167', '79.39720625', '0.3')
    """
    full = show_number(value)
    ends = isinstance(value, int) or (isinstance(value, float) and math.isclose(float(full), value, rel_tol=1e-15))
    return full if ends else _shortened(value, _SHORT_DIGITS)


def _differ(one: Number, other: Number) -> bool:
    """Whether two numbers differ by more than the last digits of a float."""
    if isinstance(one, float) or isinstance(other, float):
        return not math.isclose(as_float(one), as_float(other), rel_tol=10.0 ** (1 - _FAITHFUL_DIGITS))
    return one != other


def show_apart(*values: Number) -> list[str]:
    """Short numbers for people, with as many more digits as it takes for different ones to look different.

    Only 0 is shown as 0. To keep a ratio from looking like 1, give 1 as well.

    >>> show_apart(11 / 12), show_apart(1, 1.0000002345)
    (['0.9167'], ['1', '1.0000002'])
    """
    finite = sorted({value for value in values if absolute(value) < math.inf})
    neighbours = [pair for pair in itertools.pairwise(finite) if _differ(*pair)]
    for digits in (*range(_SHORT_DIGITS, 20), 40, 100, 1000):
        if all(Fraction(_shortened(low, digits)) < Fraction(_shortened(high, digits)) for low, high in neighbours):
            break
    return [_shortened(value, digits) for value in values]
