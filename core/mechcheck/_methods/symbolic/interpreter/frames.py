"""One call of a Python function, and what the parts of the interpreter ask of each other."""

import inspect
import types
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.interpreter.boundary import Boundary, WatchedClasses
from mechcheck._methods.symbolic.interpreter.libraries import Libraries

EMPTY: Any = object()
"""In a variable that has no value, or in the unused one of the two places below a call's arguments."""

NO_KEYWORDS: Mapping[str, Any] = types.MappingProxyType({})


class Interpreter(ABC):
    """What instructions and models use. `Machine` is its one subclass."""

    paths: Paths
    boundary: Boundary
    classes: WatchedClasses
    libraries: Libraries
    frames: "list[Activation]"

    @abstractmethod
    def call(self, function: Any, arguments: Sequence[Any], keywords: Mapping[str, Any] = NO_KEYWORDS) -> Any:
        """Call anything, or refuse to."""

    @abstractmethod
    def interpret(self, function: Any, arguments: Sequence[Any], keywords: Mapping[str, Any] = NO_KEYWORDS) -> Any:
        """Follow a Python function's own code, even if it has a model."""

    @abstractmethod
    def begin(self, function: Any, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> "Activation":
        """The frame of a call of a Python function, before its first instruction."""

    @abstractmethod
    def resume(self, frame: "Activation", error: BaseException | None = None) -> Any:
        """Run a frame until it returns or yields. An error is first raised in it, where it stands."""

    @abstractmethod
    def throw(self, error: BaseException) -> NoReturn:
        """Raise what the real code would raise here, so that its handlers may catch it."""

    @abstractmethod
    def count_step(self) -> None: ...

    def is_in_users_code(self) -> bool:
        """Whether the innermost call is of something other than mechcheck's core."""
        return bool(self.frames) and self.frames[-1].package != "mechcheck"

    def callback(self, function: Any) -> Any:
        """The function, fit to be given to C code."""
        return None if function is None else lambda *arguments: self.call(function, arguments)


Model = Callable[..., Any]
"""Stands in for a function. It gets the interpreter, and then the function's own arguments."""


class Handler(NamedTuple):
    """An entry in a function's table of exceptions."""

    target: int
    depth: int
    keeps_position: bool
    is_implicit: bool
    """The compiler adds it to every generator."""


class DecodedCode(NamedTuple):
    """A function's code, decoded. Each list has an item for each instruction."""

    instructions: list[tuple[Callable[["Activation", Any], Any], Any]]
    lines: list[int]
    handlers: list[Handler | None]
    variables: int


class Activation:
    __slots__ = (
        "function",
        "handling",
        "is_managed",
        "keyword_names",
        "machine",
        "next",
        "program",
        "stack",
        "variables",
    )

    def __init__(
        self, machine: Interpreter, function: types.FunctionType, program: DecodedCode, values: list[Any]
    ) -> None:
        self.machine, self.function, self.program = machine, function, program
        self.variables = values + [EMPTY] * (program.variables - len(values))
        self.stack: list[Any] = []
        self.next = 0
        self.keyword_names: tuple[str, ...] = ()
        self.handling: BaseException | None = None
        self.is_managed = False
        """It is a generator that a `with` statement is sure to run to its end."""

    @property
    def package(self) -> str:
        return module_of(self.function).partition(".")[0]

    @property
    def is_generated(self) -> bool:
        """Whether it is a special method that a library wrote, as `dataclass` does."""
        code = self.function.__code__
        return code.co_name.startswith("__") and code.co_filename.startswith(("<string>", "<attrs"))

    def take(self, count: int) -> list[Any]:
        """Remove the top of the stack, and give it with the deepest first."""
        start = len(self.stack) - count
        taken = self.stack[start:]
        del self.stack[start:]
        return taken


def find_member(classes: Sequence[type], name: str) -> Any:
    """What the first of these classes that defines the name holds under it, or EMPTY."""
    for kind in classes:
        if name in kind.__dict__:
            return kind.__dict__[name]
    return EMPTY


def module_of(function: types.FunctionType) -> str:
    return str(function.__globals__.get("__name__", ""))


def bind(
    boundary: Boundary, function: types.FunctionType, arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> list[Any]:
    """The values of a function's parameters, in the order of its variables."""
    code = function.__code__
    positional, has_rest, has_more = (
        code.co_argcount,
        code.co_flags & inspect.CO_VARARGS,
        code.co_flags & inspect.CO_VARKEYWORDS,
    )
    if len(arguments) == positional and not (keywords or has_rest or has_more or code.co_kwonlyargcount):
        return list(arguments)
    misfit = TypeError(f"the arguments do not fit {code.co_name}()")
    if len(arguments) > positional and not has_rest:
        raise misfit
    names = code.co_varnames[: positional + code.co_kwonlyargcount]
    given = dict(zip(names[:positional], arguments, strict=False))
    more = {}
    for name, value in keywords.items():
        if name in names[code.co_posonlyargcount :] and name not in given:
            given[name] = value
        elif name not in names[code.co_posonlyargcount :] and has_more and type(name) is str:
            more[name] = value
        else:
            raise misfit
    defaults = dict(zip(reversed(names[:positional]), reversed(function.__defaults__ or ()), strict=False))
    defaults |= {name: value for name, value in (function.__kwdefaults__ or {}).items() if name in names[positional:]}
    if any(name not in given and name not in defaults for name in names):
        raise misfit
    values = [given[name] if name in given else boundary.part_of(function, defaults[name]) for name in names]
    if has_rest:
        values.append(tuple(arguments[positional:]))
    if has_more:
        values.append(more)
    return values
