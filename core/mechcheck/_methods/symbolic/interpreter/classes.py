"""Classes written in Python: which can be followed, and how their special methods are kept under watch."""

import abc
import enum
import numbers
import sys
import types
import typing
from collections.abc import Callable
from typing import Any

from mechcheck._methods.symbolic.unprovable import Unprovable

PURE_MODULES = frozenset(
    {
        *("abc", "bisect", "builtins", "collections", "copy", "dataclasses", "enum", "fractions", "functools"),
        *("heapq", "itertools", "math", "numbers", "operator", "statistics", "string", "types", "typing"),
    }
)
"""The modules of the standard library whose data says nothing of the process, the machine or the time."""

_HEAP_TYPE, _IMMUTABLE_TYPE = 1 << 9, 1 << 8
_PLAIN_BASES = (object, tuple, abc.ABC, typing.Generic)
_ENUM_BASES = (object, str, enum.Enum, enum.ReprEnum, enum.StrEnum)
_NEVER_CALLED_FROM_C = frozenset(
    {"__init__", "__new__", "__post_init__", "__call__", "__dict__", "__weakref__", "__init_subclass__"}
    | {"__class_getitem__", "__subclasshook__", "__orig_bases__", "__parameters__", "__attrs_props__"}
)
"""The interpreter makes these calls itself, or refuses what would lead to them."""
_UNFOLLOWED = frozenset({"__del__", "__getattr__", "__getattribute__", "__get__", "__class__", "keys"})


def name_of(thing: Any) -> str:
    module = getattr(thing, "__module__", None) or "builtins"
    name = getattr(thing, "__qualname__", None) or type(thing).__qualname__
    return name if module == "builtins" or module.startswith(("mechcheck_file", "__main__")) else f"{module}.{name}"


def is_off_limits(module: str) -> bool:
    """Whether a module could tell code about its surroundings, or about this interpreter."""
    top = module.partition(".")[0]
    return (top in sys.stdlib_module_names and top not in PURE_MODULES) or module.startswith("mechcheck._methods")


def require_known_metaclass(kind: type) -> None:
    if type(kind) not in (type, abc.ABCMeta, enum.EnumType) and kind is not typing.Any:
        raise Unprovable(f"uses the class {name_of(kind)}, which has a metaclass")


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


class WatchedClasses:
    """C code calls special methods by itself, as `sorted` calls `__lt__`.

    So for the length of a proof, each is replaced by a detour through `call`. `restore` puts them back.
    """

    def __init__(self, call: Callable[..., Any], is_running: Callable[[], bool]) -> None:
        self._call, self._is_running = call, is_running
        self._accepted: set[type] = set()
        self._replaced: list[tuple[type, str, Any]] = []
        self.originals: dict[Any, Any] = {}
        """The method that each detour stands for."""

    def accepts(self, kind: type) -> bool:
        """Whether it is a class written in Python. Refuses one that has features that cannot be followed."""
        if kind in self._accepted:
            return True
        plain = _ENUM_BASES if issubclass(kind, enum.Enum) else _PLAIN_BASES
        written = [base for base in kind.__mro__ if base not in plain]
        if not written or not all(map(self._is_written_in_python, written)) or issubclass(kind, numbers.Number):
            return False
        require_known_metaclass(kind)
        for base in written:
            self._watch(base)
        self._accepted.add(kind)
        return True

    def _is_written_in_python(self, kind: type) -> bool:
        is_mutable = kind.__flags__ & (_HEAP_TYPE | _IMMUTABLE_TYPE) == _HEAP_TYPE
        has_c_constructor = isinstance(vars(kind).get("__new__"), types.BuiltinFunctionType)
        return is_mutable and not has_c_constructor and not is_off_limits(kind.__module__)

    def _watch(self, kind: type) -> None:
        for name, member in list(vars(kind).items()):
            if name in _UNFOLLOWED:
                raise Unprovable(f"uses the class {name_of(kind)}, which defines {name}")
            if not _is_special(name) or name in _NEVER_CALLED_FROM_C or self._is_harmless(kind, name, member):
                continue
            if type(member) is not types.FunctionType or issubclass(kind, enum.Enum):
                raise Unprovable(f"uses the class {name_of(kind)}, whose {name} cannot be followed")
            if member not in self.originals:
                self._replaced.append((kind, name, member))
                type.__setattr__(kind, name, self._detour(member))

    def _is_harmless(self, kind: type, name: str, member: Any) -> bool:
        if not callable(member) and not hasattr(type(member), "__get__"):
            return True
        inherited = (*_ENUM_BASES, *_PLAIN_BASES) if issubclass(kind, enum.Enum) else _PLAIN_BASES
        return any(vars(base).get(name) is member for base in inherited) or member is str.__str__

    def _detour(self, method: Any) -> Any:
        def detour(*arguments: Any, **keywords: Any) -> Any:
            return self._call(method, arguments, keywords) if self._is_running() else method(*arguments, **keywords)

        self.originals[detour] = method
        return detour

    def restore(self) -> None:
        for kind, name, method in self._replaced:
            type.__setattr__(kind, name, method)
        self._replaced.clear()
        self._accepted.clear()
