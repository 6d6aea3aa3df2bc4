"""The numbers that a mechanism's code mentions. Thresholds hide there, in ranges too wide to hit by chance."""

import itertools
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from types import FunctionType
from typing import Any

from mechcheck._base.mentions import mentioned_by
from mechcheck._base.numbers import Number, absolute, as_float, as_number, exact, is_too_long, parse_number, simplest
from mechcheck._judge.trial import AuditSpec

_MOST = 60
_MOST_COMBINED = 8
_WORD_SIZES = [2**bits for bits in (8, 15, 16, 24, 31, 32, 53, 63, 64)]
"""Where the integers and floats of other languages and of numpy run out."""


def _plain(number: Number) -> Number:
    """An integer or a float where that is the number meant, since those are what most types are made of."""
    if isinstance(number, Fraction) and number.denominator != 1 and exact(as_float(number)) == number:
        return as_float(number)
    return simplest(number)


def _constant(item: Any) -> Number | None:
    """The finite number that an item is, or that it spells."""
    if type(item) is str:
        number = parse_number(item.strip("$€£ ").replace("_", "")) if len(item) < 40 else None
    elif type(item) in (int, float, Fraction, Decimal) and not is_too_long(item):
        number = as_number(item)
    else:
        return None
    return _plain(number) if number is not None and absolute(number) < 1e300 else None


def landmarks(function: Any) -> list[Number]:
    """The numbers that a function mentions, and those of the code of its own package that it uses."""
    constants = dict.fromkeys(map(_constant, mentioned_by(function)))
    return [number for number in constants if number is not None and number not in (0, 1, -1, 2)][:_MOST]


def landmarks_of(spec: AuditSpec) -> list[Number]:
    """Those of the mechanism, of the property, and of the functions that its setting was made from."""
    given = [each for each in getattr(spec.mechanism.setting, "__dict__", {}).values() if type(each) is FunctionType]
    sources = [spec.mechanism._given, getattr(spec.property, "function", spec.property), *given]
    return list(dict.fromkeys(number for source in sources for number in landmarks(source)))[:_MOST]


def _combinations(numbers: Sequence[Number]) -> Iterator[Number]:
    for first, second in itertools.combinations_with_replacement(map(exact, numbers), 2):
        low, high = sorted((first, second), key=absolute)
        yield from (low * high, low + high, high - low, Fraction(high) / low)
    for first, second, third in itertools.combinations(map(exact, numbers[:5]), 3):
        yield first * second * third
    for number in map(exact, numbers):
        yield from (-number, Fraction(number) / 2)


def derived(numbers: Sequence[Number]) -> list[Number]:
    """What code may compute from its constants, such as their products; and the limits of machine words."""
    combined = (simplest(number) for number in _combinations(numbers[:_MOST_COMBINED]) if 2 < absolute(number) < 1e300)
    floats = (as_float(number) if isinstance(number, Fraction) else number for number in combined)
    return [number for number in dict.fromkeys([*floats, *_WORD_SIZES]) if number not in numbers]
