"""Python's operators. Most run natively; these functions hold the checks that some need first."""

import enum
import operator
import types
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from mechcheck._methods.symbolic.algebra.picking import pick, picks
from mechcheck._methods.symbolic.algebra.symbols import DECIMAL, FRACTION, Symbol
from mechcheck._methods.symbolic.interpreter.boundary import (
    MUTABLE,
    PURE_MODULES,
    SCALARS,
    name_of,
    require_fixed_order,
)
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.interpreter.text import TextWriter
from mechcheck._methods.symbolic.unprovable import Unprovable

_RELATIONS = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">": "gt", ">=": "ge"}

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


def _operate(machine: Interpreter, operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
    libraries = machine.libraries
    if libraries[type(left)] is None and libraries[type(right)] is None:
        return operation(left, right)
    return libraries.operate(machine, operation, left, right)


def _comparison(relation: Callable[[Any, Any], Any]) -> Model:
    return lambda machine, left, right, /: _operate(machine, relation, left, right)


def _sign(operation: Callable[[Any], Any]) -> Model:
    return lambda machine, value, /: machine.libraries.operate(machine, operation, value)


def _binary(name: str, in_place: bool) -> Model:
    native = getattr(operator, f"__i{name}__" if in_place else f"__{name}__")

    def apply(machine: Interpreter, left: Any, right: Any) -> Any:
        if in_place and type(left) in MUTABLE:
            machine.boundary.require_own(left)
            if type(left) is not set:
                require_fixed_order(right)
        if name == "mod" and isinstance(left, str):
            return TextWriter(machine).interpolated(left, right)
        if name == "pow" and type(left) in _NUMBERS and type(right) in _NUMBERS:
            if type(right) is Symbol:
                right = right.integer("uses a number that depends on the reports as an exponent")
            if type(left) is Symbol:
                return left.power(right)
        return _operate(machine, native, left, right)

    return apply


BINARY: dict[str, Model] = {
    sign + ("=" if in_place else ""): _binary(name, in_place)
    for sign, name in _NAMES.items()
    for in_place in (False, True)
}
COMPARISONS: dict[str, Model] = {sign: _comparison(getattr(operator, name)) for sign, name in _RELATIONS.items()}
SIGNS: dict[str, Model] = {"-": _sign(operator.neg), "+": _sign(operator.pos), "~": _sign(operator.invert)}
OF_FUNCTIONS: dict[Any, Model] = {
    **{getattr(operator, f"__{name}__"): BINARY[sign] for sign, name in _NAMES.items()},
    **{getattr(operator, name): COMPARISONS[sign] for sign, name in _RELATIONS.items()},
    operator.neg: SIGNS["-"],
    operator.pos: SIGNS["+"],
    pow: BINARY["**"],
}
"""The functions that do what an operator does."""


def is_same(machine: Interpreter, left: Any, right: Any) -> Any:
    if type(left) in _WITHOUT_IDENTITY and type(right) in _WITHOUT_IDENTITY:
        raise Unprovable("compares numbers, text or tuples with `is`", "use ==")
    if isinstance(left, tuple) and isinstance(right, tuple):
        raise Unprovable("compares tuples with `is`", "use ==")
    libraries = machine.libraries
    if libraries[type(left)] is None and libraries[type(right)] is None:
        return left is right
    if all(type(each) in _WITHOUT_IDENTITY or libraries[type(each)] is not None for each in (left, right)):
        return libraries.operate(machine, operator.is_, left, right)
    return left is right


def contains(machine: Interpreter, container: Any, item: Any) -> Any:
    if type(container) is range and type(item) is Symbol:
        item = Symbol(item.paths, item.term, item.kinds - DECIMAL or FRACTION)
        rising = container if container.step > 0 else container[::-1]
        return bool(rising) and rising[0] <= item <= rising[-1] and (item - rising[0]) % rising.step == 0
    return _operate(machine, operator.contains, container, item)


def get_item(machine: Interpreter, container: Any, key: Any) -> Any:
    if type(container) is enum.EnumType and type(key) in SCALARS:
        return machine.boundary.admit(container[key])
    if isinstance(container, type) and container.__module__.partition(".")[0] not in PURE_MODULES:
        raise Unprovable(f"indexes the class {name_of(container)}")
    if type(key) is Symbol and type(container) in (list, tuple) and picks(machine.paths, key, container):
        return pick(machine.paths, key, container)
    return _operate(machine, operator.getitem, container, key)


def set_item(machine: Interpreter, container: Any, key: Any, value: Any) -> None:
    machine.boundary.require_own(container)
    if type(key) is slice:
        require_fixed_order(value)
    machine.libraries.operate(machine, operator.setitem, container, key, value)


def delete_item(machine: Interpreter, container: Any, key: Any) -> None:
    machine.boundary.require_own(container)
    _operate(machine, operator.delitem, container, key)


def iterate(machine: Interpreter, value: Any, /) -> Any:
    if machine.libraries[type(value)] is not None:
        return machine.libraries.operate(machine, iter, value)
    require_fixed_order(value)
    if type(value) is types.GenericAlias:
        raise Unprovable("loops over a type, such as list[int]")
    return iter(value)
