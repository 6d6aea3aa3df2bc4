"""The numbers that a mechanism's code mentions. Thresholds hide there, in ranges too wide to hit by chance."""

import functools
import itertools
import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from mechcheck._base.numbers import Number, absolute, as_float, as_number, exact, is_too_long, parse_number, simplest
from mechcheck._judge.spec import AuditSpec

_MOST = 60
_MOST_VISITS = 3000
_MOST_COMBINED = 8
_WORD_SIZES = [2**bits for bits in (8, 15, 16, 24, 31, 32, 53, 63, 64)]
"""Where the integers and floats of other languages and of numpy run out."""


def _parts(item: Any, home: str) -> list[Any]:
    if isinstance(item, CodeType):
        return list(item.co_consts)
    if isinstance(item, FunctionType):
        package = (item.__module__ or "").partition(".")[0]
        foreign = (
            package == "mechcheck" or package in sys.stdlib_module_names or "site-packages" in item.__code__.co_filename
        )
        if foreign and package != home:
            return []
        names = _names(item.__code__)
        named = [item.__globals__.get(name) for name in names]
        members = [vars(each).get(name) for each in named if isinstance(each, ModuleType) for name in names]
        cells = [_content(cell) for cell in item.__closure__ or ()]
        return [item.__code__, item.__defaults__, item.__kwdefaults__, *cells, *named, *members]
    if isinstance(item, functools.partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, dict):
        return [*list(item)[:50], *list(item.values())[:50]]
    if isinstance(item, tuple | list):
        return list(item[:50])
    if isinstance(item, set | frozenset):
        return sorted(number for number in map(_constant, item) if number is not None)[:50]
    if isinstance(item, range):
        return [item.start, item.stop]
    if isinstance(item, ModuleType | str) or item is None:
        return []
    if type(item).__module__ == "numpy" and hasattr(item, "flat"):
        return list(item.flat[:50].tolist())
    own = (getattr(item, "__module__", None) or "").partition(".")[0] == home
    return [*getattr(item, "__dict__", {}).values(), type(item)] if own else []


def _content(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _names(code: CodeType) -> list[str]:
    inner = [name for const in code.co_consts if isinstance(const, CodeType) for name in _names(const)]
    return [*code.co_names, *inner]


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
    home = (getattr(getattr(function, "func", function), "__module__", None) or "").partition(".")[0]
    if home == "mechcheck":
        return []
    found: dict[Number, None] = {}
    pending, seen = [function], set()
    for item in pending:
        if (number := _constant(item)) is not None:
            if number not in (0, 1, -1, 2):
                found[number] = None
        elif id(item) not in seen and len(pending) < _MOST_VISITS:
            seen.add(id(item))
            pending += _parts(item, home)
    return list(found)[:_MOST]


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
