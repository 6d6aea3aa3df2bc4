"""What may enter a run, and what a run may change.

Everything that a run did not make itself enters through `admit`: globals, closures, defaults, attributes, arguments.
Only values of known kinds pass, and from then on they are read-only, so no call can leave a trace for the next. What
the code does write to becomes a tally, of which a run sees only a stand-in: see `tallies.py`.
A class written in Python enters only if it can be followed, and its special methods are then kept under watch.
"""

import abc
import collections
import enum
import functools
import gc
import numbers
import operator
import sys
import types
import typing
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.interpreter.ledgers import Ledger, secret_of
from mechcheck._methods.symbolic.interpreter.libraries import Libraries
from mechcheck._methods.symbolic.interpreter.opaque import NUMBERS
from mechcheck._methods.symbolic.interpreter.tallies import Tallies, changing
from mechcheck._methods.symbolic.unprovable import Unprovable

PURE_MODULES = frozenset(
    {
        *("abc", "bisect", "builtins", "collections", "copy", "dataclasses", "enum", "fractions", "functools"),
        *("heapq", "itertools", "math", "numbers", "operator", "statistics", "string", "types", "typing"),
    }
)
"""The modules of the standard library whose data says nothing of the process, the machine or the time."""

COMPILED = frozenset({"pandas", "pydantic", "ortools"})
"""Packages whose Python code leads only to compiled code. To stop at their door gives the clearer reason."""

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
        advice = cure_for(name_of(type(kind)))
        raise Unprovable(f"uses the class {name_of(kind)}, which has the metaclass {name_of(type(kind))}", advice)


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
        is_compiled = kind.__module__.partition(".")[0] in COMPILED
        return is_mutable and not has_c_constructor and not (is_off_limits(kind.__module__) or is_compiled)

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


SCALARS = frozenset({int, bool, float, Fraction, Decimal, str, type(None), range})
DICTS = frozenset({dict, collections.Counter, collections.defaultdict})
MUTABLE = frozenset({list, set, collections.deque, *DICTS})
UNBOUND_METHODS = (types.MethodDescriptorType, types.WrapperDescriptorType)
BOUND_METHODS = (types.BuiltinMethodType, types.MethodWrapperType)
GETTERS = (operator.itemgetter, operator.attrgetter)

_SEALED = frozenset(
    {
        Symbol,
        object,
        type(...),
        type(NotImplemented),
        types.FunctionType,
        types.GenericAlias,
        *SCALARS,
        *UNBOUND_METHODS,
    }
)
"""Nothing can be taken out of these, except by a read that is checked in its turn."""

_CURES = {
    "functools._lru_cache_wrapper": "remove the cache",
    "pydantic": "pydantic validates in compiled code, which a proof cannot follow, so use a dataclass",
    "pandas": "pandas is compiled code, which a proof cannot follow, so use lists or a numpy array",
    "ortools": "OR-tools is compiled code, which a proof cannot follow",
    "logging": "only the standard loggers, handlers and formatters are modelled",
    "collections.defaultdict": "reading one can change it, so use a dict",
    "numpy": "use the common part of numpy, or Python's own functions",
}


def cure_for(name: str) -> str:
    return _CURES.get(name) or _CURES.get(name.lstrip("_").partition(".")[0], "")


def contents(container: Any) -> list[Any]:
    return [*container, *container.values()] if type(container) in DICTS else list(container)


class Boundary:
    """Knows of each value whether this run made it, or it came from outside."""

    def __init__(self, paths: Paths, classes: WatchedClasses, libraries: Libraries, tallies: Tallies) -> None:
        self._paths, self._classes, self._libraries, self.tallies = paths, classes, libraries, tallies
        self._admitted: dict[int, Any] = {}
        self._snapshots: list[tuple[Any, list[Any]]] = []
        self._globals: dict[tuple[int, str], tuple[dict[str, Any], Any]] = {}
        self._made: dict[int, Any] = {}
        self.caches: dict[int, dict[Any, Any]] = {}
        """For this run: the cached properties of each admitted object."""

    def begin_run(self) -> None:
        self._made, self.caches = {}, {}
        for library in self._libraries.members:
            library.begin_run()

    def made(self, value: Any) -> Any:
        """Note an object, a cell or a function that this run made. Containers need no note: they are not admitted."""
        self._made[id(value)] = value
        return value

    def is_own(self, value: Any) -> bool:
        return id(value) in self._made

    def is_from_outside(self, value: Any) -> bool:
        return id(value) in self._admitted

    def part_of(self, holder: Any, value: Any) -> Any:
        """A value that was read from an object, a cell or a function."""
        return value if id(holder) in self._made else self.admit(value)

    def global_value(self, namespace: dict[str, Any], name: str) -> Any:
        value = namespace[name]
        if (id(namespace), name) not in self._globals:
            self._globals[id(namespace), name] = namespace, value
        return self.admit(value)

    def admit(self, value: Any) -> Any:
        """What a run gets for a value from outside: the value itself, or the ledger of a container that it writes."""
        if type(value) in _SEALED or id(value) in self._admitted:
            return value
        if type(value) is collections.defaultdict and value.default_factory in NUMBERS:
            self.tallies.note_space(value, secret_of(value))
        if id(value) in self.tallies.spaces and type(value) in MUTABLE:
            return Ledger(self._paths, self.tallies, value)
        self._admitted[id(value)] = value
        try:
            for part in self._parts(value):
                if self.admit(part) is not part:
                    self._hide(value, part)
        except BaseException:
            del self._admitted[id(value)]
            raise
        return value

    def _hide(self, whole: Any, written: Any) -> NoReturn:
        """C code could take a container that the code writes to out of this one, so that needs a ledger too."""
        if type(whole) is dict and all(type(key) in SCALARS for key in whole):
            self.tallies.note_space(whole, secret_of(written))
        raise secret_of(written).refusal()

    def _parts(self, value: Any) -> Iterable[Any]:
        """What C code could take out of the value. Refuses a value of an unknown kind."""
        kind = type(value)
        if (library := self._libraries.owner_of(value)) is not None:
            return library.admit(value)
        if kind in (tuple, frozenset):
            return value  # type: ignore[no-any-return]
        if kind in MUTABLE and kind is not collections.defaultdict and value is not sys.modules:
            self._snapshots.append((value, contents(value)))
            return self._snapshots[-1][1]
        if kind is types.MappingProxyType:
            return gc.get_referents(value)
        if kind is slice:
            return value.start, value.stop, value.step
        if kind is types.MethodType:
            return value.__func__, value.__self__
        if kind in BOUND_METHODS:
            return [value.__self__]
        if kind is functools.partial:
            return value.func, value.args, value.keywords
        if kind in GETTERS:
            return value.__reduce__()[1]  # type: ignore[no-any-return]
        if kind is types.UnionType:
            return value.__args__  # type: ignore[no-any-return]
        if kind is types.ModuleType or kind.__module__ == "typing":
            return ()
        if issubclass(kind, type):
            require_known_metaclass(value)
            return [member.value for member in value] if issubclass(value, enum.Enum) else ()
        if not self._classes.accepts(kind):
            if "function" in kind.__name__.lower() and hasattr(value, "__qualname__"):
                raise Unprovable(f"uses {name_of(value)}, which is not modelled", cure_for(name_of(value)))
            advice = next(filter(None, (cure_for(name_of(base)) for base in kind.__mro__)), "")
            raise Unprovable(f"uses a {name_of(kind)} from outside the call", advice)
        if "keys" in getattr(value, "__dict__", ()):
            raise Unprovable(f"uses a {name_of(kind)}, which has an attribute `keys` but is not a dict")
        return tuple.__iter__(value) if issubclass(kind, tuple) else ()

    def require_own(self, container: Any) -> None:
        """Call this before changing a container."""
        if type(container) in MUTABLE and (id(container) in self._admitted or id(container) in self.tallies.spaces):
            if self._paths.is_in_users_code():
                self.tallies.note_space(container, secret_of(container))
            raise outliving(f"a {type(container).__name__}")

    def require_unchanged(self) -> None:
        """A last check that all that was read is as it was, whatever else has run meanwhile."""
        for (_, name), (namespace, value) in self._globals.items():
            if namespace.get(name, Unprovable) is not value:
                raise Unprovable(f"The global {name} changed during the proof")
        for container, before in self._snapshots:
            after = contents(container)
            if len(after) != len(before) or any(map(operator.is_not, before, after)):
                raise Unprovable(f"A {type(container).__name__} that the code reads changed during the proof")
        for library in self._libraries.members:
            library.require_unchanged()


def outliving(what: str) -> Unprovable:
    return Unprovable(*changing(what))


def _all_leaves(value: Any, is_fine: Callable[[Any], bool], containers: tuple[type, ...]) -> bool:
    if type(value) in containers:
        return all(_all_leaves(part, is_fine, containers) for part in contents(value))
    return is_fine(value)


def _has_fixed_hash(value: Any) -> bool:
    return type(value) in (int, bool, Fraction, Symbol) or (type(value) in (float, Decimal) and value == value)


def has_fixed_hash(value: Any) -> bool:
    """Whether its hash is the same in every process."""
    return _all_leaves(value, _has_fixed_hash, (tuple, frozenset))


def require_fixed_order(value: Any) -> None:
    """Call this before going through a value."""
    if type(value) in (set, frozenset) and len(value) > 1 and not all(map(has_fixed_hash, value)):
        raise Unprovable("loops over a set whose order differs from one process to the next", "sort it first")


def is_plain_data(value: Any) -> bool:
    """Whether it holds no symbol and no object, so that our own helpers can look into it natively."""
    return _all_leaves(value, lambda leaf: type(leaf) in SCALARS, (tuple, list, dict, set, frozenset))
