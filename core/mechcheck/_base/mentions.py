"""What a function can reach without being called: its constants, globals and closures, and theirs in turn."""

import functools
import gc
import sys
from collections.abc import Callable, Iterator, Set
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from types import BuiltinMethodType, CodeType, FrameType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from mechcheck._base.values import attributes

_MOST_VISITS = 3000
_MOST_ITEMS = 50
"""Of one container."""
_MAKERS_OF_HOLDERS = frozenset({"builtins", "functools", "itertools", "collections", "_thread"})
_OPEN_KINDS = (type, ModuleType, FunctionType, MethodType, BuiltinMethodType, FrameType, dict, list, tuple, set)
"""All that matters of these is among their `_parts`."""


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


def _parts(item: Any, is_foreign: Callable[[str, str], bool]) -> list[Any]:
    if isinstance(item, CodeType):
        return list(item.co_consts)
    if isinstance(item, FunctionType):
        return [] if is_foreign(_package(item), item.__code__.co_filename) else _parts_of_function(item)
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
    if not _package(item) or is_foreign(_package(item), file):
        return []
    return [*getattr(item, "__dict__", {}).values(), type(item)]


def _walk(roots: list[Any], parts_of: Callable[[Any], list[Any]], most: int = _MOST_VISITS) -> Iterator[Any]:
    pending, seen = list(roots), set()
    for item in pending:
        yield item
        if id(item) not in seen and len(pending) < most:
            seen.add(id(item))
            pending += parts_of(item)


def _home_of(function: Any) -> str:
    return _package(getattr(function, "func", function))


def mentioned_by(function: Any) -> Iterator[Any]:
    """The values that a function and its author's other code refer to, the nearest first. Libraries are left out."""
    home = _home_of(function)
    is_foreign = functools.partial(_is_foreign, home=home)
    return _walk([] if home == "mechcheck" else [function], lambda item: _parts(item, is_foreign))


def _held_by(item: Any) -> list[Any]:
    """What an object keeps out of sight, as a cache, an iterator, a property or a distribution of scipy does."""
    package = str(type(item).__module__).partition(".")[0]
    if package == "scipy":
        return list(getattr(item, "__dict__", {}).values())
    if type(item) is ContextVar:
        return [item.get(None)]
    if package in _MAKERS_OF_HOLDERS and not isinstance(item, _OPEN_KINDS):
        return gc.get_referents(item)[:_MOST_ITEMS]
    return []


def reached_by(function: Any, arguments: list[Any], closed_packages: Set[str], most: int) -> Iterator[Any]:
    """As `mentioned_by`, but also from some arguments, into slots and caches, and through every library but these.

    Text is left out.
    """
    closed = closed_packages - ({_home_of(function)} - {"mechcheck"})

    def parts_of(item: Any) -> list[Any]:
        if type(item) in (int, float):
            return []
        parts = _parts(item, lambda package, _: package in closed)
        has_slots = parts and hasattr(type(item), "__slots__")
        if has_slots or type(item) is SimpleNamespace:
            parts += (attributes(item) or {}).values()
        # Most parts are names, and must not use up the visits of a large program.
        return [part for part in parts + _held_by(item) if part is not None and type(part) is not str]

    return _walk([function, *arguments], parts_of, most)
