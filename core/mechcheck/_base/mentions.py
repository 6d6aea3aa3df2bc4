"""What a function can reach without being called: its constants, globals and closures, and theirs in turn.

No code of what is met may run. Production code is full of objects that act when they are looked at: lazy settings that
connect to something, and proxies that raise outside a request. `getattr`, `vars` and even `isinstance` would wake them.
So an object is known here only by its `type`, and is read through Python's own descriptors.
"""

import contextlib
import functools
import gc
import itertools
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from types import (
    BuiltinMethodType,
    CodeType,
    FrameType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

_MOST_VISITS = 3000
_MOST_ITEMS = 50
"""Of one container."""
_MAKERS_OF_HOLDERS = frozenset({"builtins", "functools", "itertools", "collections"})
_OPEN_KINDS = (type, ModuleType, FunctionType, MethodType, BuiltinMethodType, FrameType, dict, list, tuple, set)
"""All that matters of these is among their `_parts`."""


def _is_proxy(kind: type) -> bool:
    """Whether its objects pass for others."""
    return any("__class__" in vars(base) for base in kind.__mro__[:-1])


def namespace_of(item: Any) -> Mapping[str, Any]:
    """The `__dict__` of an object, a class or a module, without running its code. It is empty if there is none."""
    if _is_proxy(type(item)):
        return {}
    for kind in type(item).__mro__:
        descriptor = vars(kind).get("__dict__")
        if type(descriptor) is GetSetDescriptorType or type(descriptor) is MemberDescriptorType:
            with contextlib.suppress(AttributeError, TypeError):
                namespace: Mapping[str, Any] = descriptor.__get__(item)
                return namespace
    return {}


def _top_of(module_name: object) -> str:
    return module_name.partition(".")[0] if type(module_name) is str else ""


def _package(item: Any) -> str:
    if type(item) is FunctionType:
        return _top_of(item.__module__)
    # A wrapper, such as a cache, bears the module of the function that it wraps.
    return _top_of(namespace_of(item).get("__module__", type(item).__module__))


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
    modules = [namespace_of(each) for each in named if issubclass(type(each), ModuleType)]
    members = [module.get(name) for module in modules for name in names]
    cells = [_content(cell) for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *cells, *named, *members]


def _first(items: Iterable[Any]) -> list[Any]:
    return list(itertools.islice(items, _MOST_ITEMS))


def _kept_by(item: Any) -> list[Any]:
    """What the garbage collector sees in an object beside its namespace: its slots, and the fields of compiled code."""
    namespace = namespace_of(item)
    return _first(each for each in gc.get_referents(item) if each is not namespace)


def _parts_of_set(item: Any) -> list[Any]:
    # A set's own order differs from one process to the next.
    members = frozenset(item)
    numbers = (each for each in members if type(each) in (int, float, Fraction, Decimal) and each == each)
    return _first([*sorted(numbers), *sorted(each for each in members if type(each) is str)])


def _parts(item: Any, is_foreign: Callable[[str, str], bool]) -> list[Any]:
    kind = type(item)
    if kind is CodeType:
        return list(item.co_consts)
    if kind is FunctionType:
        return [] if is_foreign(_package(item), item.__code__.co_filename) else _parts_of_function(item)
    if issubclass(kind, functools.partial):
        return [item.func, item.args, item.keywords]
    if kind is MethodType:
        return [item.__func__, item.__self__]
    if issubclass(kind, BuiltinMethodType):
        return [item.__self__]
    if issubclass(kind, dict):
        return _first(dict.keys(item)) + _first(dict.values(item))
    if issubclass(kind, tuple):
        return _first(tuple.__iter__(item))
    if issubclass(kind, list):
        return _first(list.__iter__(item))
    if issubclass(kind, set | frozenset):
        return _parts_of_set(item)
    if kind is range:
        return [item.start, item.stop]
    if issubclass(kind, ModuleType | str | int | float) or item is None:
        return []
    if kind.__module__ == "numpy" and hasattr(kind, "flat"):
        return list(item.flat[:_MOST_ITEMS].tolist())
    if _is_proxy(kind):
        # Whoever wrote its class, what it stands for may be the author's.
        return _kept_by(item)
    package = _package(item)
    if is_foreign(package, namespace_of(sys.modules.get(package)).get("__file__") or ""):
        return []
    return [*namespace_of(item).values(), kind]


def _walk(roots: list[Any], parts_of: Callable[[Any], list[Any]], most: int = _MOST_VISITS) -> Iterator[Any]:
    pending, seen = list(roots), set()
    for item in pending:
        yield item
        if id(item) not in seen and len(pending) < most:
            seen.add(id(item))
            pending += parts_of(item)


def _home_of(function: Any) -> str:
    return _top_of(getattr(getattr(function, "func", function), "__module__", None))


def mentioned_by(function: Any) -> Iterator[Any]:
    """The values that a function and its author's other code refer to, the nearest first. Libraries are left out."""
    home = _home_of(function)
    is_foreign = functools.partial(_is_foreign, home=home)
    return _walk([] if home == "mechcheck" else [function], lambda item: _parts(item, is_foreign))


def _held_by(item: Any) -> list[Any]:
    """What an object keeps out of sight, as a cache, an iterator, a property or a distribution of scipy does."""
    kind = type(item)
    package = _top_of(kind.__module__)
    if package == "scipy" or kind is SimpleNamespace:
        return list(namespace_of(item).values())
    if kind is ContextVar:
        with contextlib.suppress(LookupError):
            return [item.get()]
    if issubclass(kind, threading.local) or (package in _MAKERS_OF_HOLDERS and not issubclass(kind, _OPEN_KINDS)):
        return _kept_by(item)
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
        if parts and not issubclass(type(item), _OPEN_KINDS):
            parts += _kept_by(item)
        # Most parts are names, and must not use up the visits of a large program.
        return [part for part in parts + _held_by(item) if part is not None and type(part) is not str]

    return _walk([function, *arguments], parts_of, most)
