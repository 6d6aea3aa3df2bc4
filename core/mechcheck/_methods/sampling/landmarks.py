"""The numbers that a mechanism's code mentions. Thresholds hide there, in ranges too wide to hit by chance."""

import functools
import math
import sys
from fractions import Fraction
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from mechcheck._base.numbers import Number

_MOST = 60
_MOST_VISITS = 3000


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
        return sorted(each for each in item if isinstance(each, int | float))[:50]
    if isinstance(item, range):
        return [item.start, item.stop]
    if isinstance(item, ModuleType | str) or item is None:
        return []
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


def landmarks(function: Any) -> list[Number]:
    home = (getattr(getattr(function, "func", function), "__module__", None) or "").partition(".")[0]
    found: dict[Number, None] = {}
    pending, seen = [function], set()
    for item in pending:
        if type(item) in (int, float, Fraction):
            if item not in (0, 1, -1, 2) and abs(item) < math.inf:
                found[item] = None
        elif id(item) not in seen and len(pending) < _MOST_VISITS:
            seen.add(id(item))
            pending += _parts(item, home)
    return list(found)[:_MOST]
