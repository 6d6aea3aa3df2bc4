"""Python's operators. Most run natively; these functions hold the checks that some need first."""

import operator
import types
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.interpreter.boundary import (
    MUTABLE,
    PURE_MODULES,
    SCALARS,
    name_of,
    require_fixed_order,
    require_fixed_text,
)
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.unprovable import Unprovable

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": operator.ge,
}

_NAMES = {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "/": "truediv",
    "//": "floordiv",
    "%": "mod",
    "**": "pow",
    "&": "and",
    "|": "or",
    "^": "xor",
    "<<": "lshift",
    ">>": "rshift",
    "@": "matmul",
}
_NUMBERS = (int, bool, float, Fraction, Symbol)
_WITHOUT_IDENTITY = frozenset({*SCALARS, Symbol, complex, tuple, frozenset, slice}) - {bool, type(None)}
"""Whether two equal ones are the same object is an accident."""


def _binary(name: str, in_place: bool) -> Model:
    native = getattr(operator, f"__i{name}__" if in_place else f"__{name}__")

    def apply(machine: Interpreter, left: Any, right: Any) -> Any:
        if in_place and type(left) in MUTABLE:
            machine.boundary.require_own(left)
            if type(left) is not set:
                require_fixed_order(right)
        if name == "mod" and isinstance(left, str):
            require_fixed_text(right)
        if name == "pow" and type(left) in _NUMBERS and type(right) in _NUMBERS:
            if type(right) is Symbol:
                right = right.integer("uses a number that depends on the reports as an exponent")
            if type(left) is Symbol:
                return left.power(right)
        return native(left, right)

    return apply


BINARY: dict[str, Model] = {
    sign + ("=" if in_place else ""): _binary(name, in_place)
    for sign, name in _NAMES.items()
    for in_place in (False, True)
}


def is_same(_: Interpreter, left: Any, right: Any) -> bool:
    if type(left) in _WITHOUT_IDENTITY and type(right) in _WITHOUT_IDENTITY:
        raise Unprovable("compares numbers, text or tuples with `is`", "use ==")
    if isinstance(left, tuple) and isinstance(right, tuple):
        raise Unprovable("compares tuples with `is`", "use ==")
    return left is right


def contains(_: Interpreter, container: Any, item: Any) -> bool:
    if type(container) is range and type(item) is Symbol:
        rising = container if container.step > 0 else container[::-1]
        return bool(rising) and rising[0] <= item <= rising[-1] and (item - rising[0]) % rising.step == 0
    return item in container


def get_item(_: Interpreter, container: Any, key: Any) -> Any:
    if isinstance(container, type) and container.__module__.partition(".")[0] not in PURE_MODULES:
        raise Unprovable(f"indexes the class {name_of(container)}")
    return container[key]


def set_item(machine: Interpreter, container: Any, key: Any, value: Any) -> None:
    machine.boundary.require_own(container)
    if type(key) is slice:
        require_fixed_order(value)
    container[key] = value


def delete_item(machine: Interpreter, container: Any, key: Any) -> None:
    machine.boundary.require_own(container)
    del container[key]


def iterate(value: Any) -> Any:
    require_fixed_order(value)
    if type(value) is types.GenericAlias:
        raise Unprovable("goes through a type")
    return iter(value)


def as_text(value: Any, convert: Callable[[Any], str] | None, layout: str = "") -> str:
    require_fixed_text(value)
    return format(repr(value) if type(value) is Symbol else value if convert is None else convert(value), layout)
