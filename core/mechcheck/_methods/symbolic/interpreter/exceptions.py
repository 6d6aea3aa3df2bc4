"""Making exceptions, and reading what the code has put into them."""

import types
from collections.abc import Mapping, Sequence
from typing import Any

from mechcheck._methods.symbolic.interpreter.boundary import SCALARS, name_of
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.unprovable import Unprovable

_BARE = frozenset({"__module__", "__doc__", "__weakref__", "__firstlineno__", "__static_attributes__"})
_WITH_FIELDS = OSError | UnicodeError | SyntaxError | BaseExceptionGroup
"""Their C code looks into their arguments."""


def _is_plain_member(name: str, member: Any) -> bool:
    """Whether C code can reach none of the user's code through it."""
    if name == "__init__":
        return type(member) is types.FunctionType
    return name in _BARE or (type(member) in SCALARS and not name.startswith("__"))


def make(machine: Interpreter, kind: type[Exception], arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
    """`kind(*arguments, **keywords)`, for a class that adds at most an `__init__` and constants to Python's own."""
    members = [member for base in kind.__mro__ if base.__module__ != "builtins" for member in vars(base).items()]
    if not all(_is_plain_member(*member) for member in members) or issubclass(kind, _WITH_FIELDS):
        raise Unprovable(f"makes a {name_of(kind)}, which is more than a plain exception")
    if type(kind.__init__) is not types.FunctionType:
        return machine.boundary.made(kind(*arguments, **keywords))
    error = machine.boundary.made(kind.__new__(kind, *arguments))
    if machine.call(kind.__init__, [error, *arguments], keywords) is not None:
        raise TypeError("__init__() should return None")
    return error


def read(machine: Interpreter, error: BaseException, name: str) -> Any:
    """Only of one that the code made. Another was raised on symbols, so its message may not be Python's."""
    if machine.boundary.is_own(error) and name.isidentifier():
        if name == "args" or name in vars(error):
            return getattr(error, name)
        if type(constant := getattr(type(error), name, ...)) in SCALARS and not name.startswith("__"):
            return constant
    raise Unprovable(f"reads .{name} of a {name_of(type(error))}")


def store(machine: Interpreter, error: BaseException, name: str, value: Any) -> None:
    is_plain = name.isidentifier() and name != "keys" and not hasattr(getattr(type(error), name, None), "__get__")
    if not machine.boundary.is_own(error) or not is_plain or name.startswith("__"):
        raise Unprovable(f"sets .{name} of a {name_of(type(error))}")
    vars(error)[name] = value


def initialise(machine: Interpreter, error: BaseException, /, *arguments: Any) -> None:
    """`Exception.__init__`."""
    if not machine.boundary.is_own(error):
        raise Unprovable("initialises an error that it did not make")
    error.args = arguments
