"""What a function can reach without being called: its constants, globals and closures, and theirs in turn."""

import functools
import sys
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from types import BuiltinMethodType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

_MOST_VISITS = 3000
_MOST_ITEMS = 50
"""Of one container."""


def _package(item: Any) -> str:
    return (getattr(item, "__module__", None) or "").partition(".")[0]


def _is_foreign(package: str, file: str, home: str) -> bool:
    """Whether code is a library's, and not that of the function's author."""
    is_library = package == "mechcheck" or package in sys.stdlib_module_names or "site-packages" in file
    return is_library and package != home


def _content(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _names(code: CodeType) -> list[str]:
    inner = [name for const in code.co_consts if isinstance(const, CodeType) for name in _names(const)]
    return [*code.co_names, *inner]


def _parts_of_function(function: FunctionType) -> list[Any]:
    names = _names(function.__code__)
    named = [function.__globals__.get(name) for name in names]
    members = [vars(each).get(name) for each in named if isinstance(each, ModuleType) for name in names]
    cells = [_content(cell) for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *cells, *named, *members]


def _parts(item: Any, home: str) -> list[Any]:
    if isinstance(item, CodeType):
        return list(item.co_consts)
    if isinstance(item, FunctionType):
        return [] if _is_foreign(_package(item), item.__code__.co_filename, home) else _parts_of_function(item)
    if isinstance(item, functools.partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, BuiltinMethodType):
        return [item.__self__]
    if isinstance(item, dict):
        return [*list(item)[:_MOST_ITEMS], *list(item.values())[:_MOST_ITEMS]]
    if isinstance(item, tuple | list):
        return list(item[:_MOST_ITEMS])
    if isinstance(item, set | frozenset):
        # A set's own order differs from one process to the next.
        numbers = (each for each in item if type(each) in (int, float, Fraction, Decimal) and each == each)
        return [*sorted(numbers), *sorted(each for each in item if type(each) is str)][:_MOST_ITEMS]
    if isinstance(item, range):
        return [item.start, item.stop]
    if isinstance(item, ModuleType | str | int | float) or item is None:
        return []
    if type(item).__module__ == "numpy" and hasattr(item, "flat"):
        return list(item.flat[:_MOST_ITEMS].tolist())
    file = getattr(sys.modules.get(_package(item)), "__file__", None) or ""
    if not _package(item) or _is_foreign(_package(item), file, home):
        return []
    return [*getattr(item, "__dict__", {}).values(), type(item)]


def mentioned_by(function: Any) -> Iterator[Any]:
    """The values that a function and its author's other code refer to, the nearest first. Libraries are left out."""
    home = _package(getattr(function, "func", function))
    if home == "mechcheck":
        return
    pending, seen = [function], set()
    for item in pending:
        yield item
        if id(item) not in seen and len(pending) < _MOST_VISITS:
            seen.add(id(item))
            pending += _parts(item, home)
