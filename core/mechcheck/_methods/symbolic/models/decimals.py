"""The `decimal` module: making decimals, their methods, and contexts. `algebra/decimals.py` has their arithmetic.

A plain decimal computes natively, and a symbol asks the thread's context how to round. So both obey the one real
context. Each run gets a copy of that to work in, and the original is put back however the run ends.
"""

import decimal
import operator
import types
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from mechcheck._base.numbers import as_number
from mechcheck._base.rounding import plain_number
from mechcheck._judge.tolerance import Tolerance, checked
from mechcheck._methods.symbolic.algebra import decimals, terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import DECIMAL, Symbol, choose, note_reading
from mechcheck._methods.symbolic.algebra.terms import ABOVE, EQUAL
from mechcheck._methods.symbolic.interpreter.boundary import is_plain_data, outliving
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.interpreter.libraries import BoundModel, Library
from mechcheck._methods.symbolic.interpreter.opaque import Opaque, kinds_of
from mechcheck._methods.symbolic.unprovable import NeedsFloats, Unprovable

_SETTINGS = ("prec", "rounding")
_MANAGER = type(decimal.localcontext())
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "plus": operator.pos,
    "minus": operator.neg,
    "quantize": lambda number, unit: _quantize(number, unit) if type(number) is Symbol else number.quantize(unit),
}
"""The methods of a context."""


def _mode(paths: Paths, rounding: Any, context: Any) -> str:
    """The way of rounding that a method is to use. A wrong argument raises as in Python."""
    Decimal(0).to_integral_value(rounding, context)
    return str(rounding or (context or decimals.context(paths)).rounding)


def _quantize(number: Symbol, /, exp: Any, rounding: Any = None, context: Any = None) -> Symbol:
    if type(exp) not in (Decimal, int) or not decimals.is_finite(Decimal(exp)):
        raise Unprovable("quantizes to something other than a fixed, finite Decimal")
    mode, exponent = _mode(number.paths, rounding, context), int(Decimal(exp).as_tuple().exponent)
    with decimal.localcontext(context):
        return number.giving(decimals.quantized(number.paths, number.term, exponent, mode), DECIMAL)


def _to_integral(number: Symbol, /, rounding: Any = None, context: Any = None) -> Symbol:
    with decimal.localcontext(context):
        term = decimals.integral(number.paths, number.term, _mode(number.paths, rounding, context))
    return number.giving(term, DECIMAL)


def _negated(number: Symbol, /) -> Symbol:
    return number.giving(terms.negative(number.term), DECIMAL)


def _scaled(number: Symbol, /, other: Any) -> Symbol:
    if type(other) is not int or not decimals.is_finite(Decimal(1).scaleb(other)):
        raise Unprovable("scales a decimal by something other than a small, fixed integer")
    return number.in_context(terms.times(number.unused().term, terms.constant(Fraction(10) ** other)), DECIMAL)


_METHODS: dict[str, Callable[..., Any]] = {
    "quantize": _quantize,
    **dict.fromkeys(("to_integral", "to_integral_value", "to_integral_exact"), _to_integral),
    "normalize": operator.pos,
    "scaleb": _scaled,
    "copy_negate": _negated,
    "copy_abs": lambda number, /: choose(terms.has_sign(number.term, ABOVE | EQUAL), number, _negated(number)),
    "is_zero": operator.not_,
    "is_finite": lambda _, /: True,
    **dict.fromkeys(("is_nan", "is_infinite"), lambda _, /: False),
}


def _plainly(method: Callable[..., Any]) -> Model:
    return lambda _, /, *arguments, **keywords: method(*arguments, **keywords)


def _may_be_decimal(value: Any) -> bool:
    return type(value) is Decimal or (type(value) is Symbol and Decimal in value.kinds)


def _plain_number(machine: Interpreter, given: Any) -> Any:
    """The real one marks a long decimal as rounded, so that less counts as a gain. A proof keeps it exact."""
    if _may_be_decimal(given):
        return machine.call(as_number, [given])
    return machine.interpret(plain_number, [given])


def _utility(machine: Interpreter, _: Tolerance, value: Any, what: str) -> Any:
    """The real one also notes that it has met a decimal, again so that less counts as a gain."""
    return machine.call(checked, [value, what])


def _require_settings(keywords: dict[str, Any]) -> None:
    if not keywords.keys() <= set(_SETTINGS) or not is_plain_data(keywords):
        raise Unprovable("sets something in a decimal context other than a fixed `prec` or `rounding`")


class Decimals(Library):
    """The model of `decimal`. It owns contexts, and leaves the numbers to the interpreter."""

    modules = frozenset({"decimal"})

    def __init__(self, paths: Paths) -> None:
        self._paths = paths
        self._ambient = decimal.getcontext()
        self._settings = self.state()
        self._own: list[Context] = []
        """The contexts that end with this run, and so may be changed."""
        self._models: dict[int, Model] = {
            id(Decimal): self._decimal,
            id(Context): self._context,
            id(decimal.getcontext): lambda _, /: decimal.getcontext(),
            id(decimal.localcontext): self._local_context,
            id(plain_number): _plain_number,
            id(Tolerance.number): _utility,
        }

    def begin_run(self) -> None:
        self._ambient, self._own = decimal.getcontext(), []
        decimal.setcontext(self._ambient.copy())

    def state(self) -> list[Any]:
        return [getattr(decimal.getcontext(), name) for name in _SETTINGS]

    def is_as_usual(self) -> bool:
        return self.state() == self._settings

    def end_run(self) -> None:
        decimal.setcontext(self._ambient)

    def require_unchanged(self) -> None:
        if self.state() != self._settings:
            raise Unprovable("The decimal context changed during the proof")

    def model_of(self, function: Any) -> Model | None:
        if type(function) is types.BuiltinMethodType and function == Decimal.from_float:
            return self._from_float
        return self._models.get(id(function))

    def owns(self, kind: type) -> bool:
        return kind is Context or kind is _MANAGER

    def admit(self, value: Any) -> tuple[()]:
        if type(value) is _MANAGER:
            raise Unprovable("uses a local decimal context from outside the call")
        return ()

    def method_of_number(self, number: Symbol, name: str) -> BoundModel | None:
        return BoundModel(_plainly(_METHODS[name]), number) if number.kinds == DECIMAL and name in _METHODS else None

    def _decimal(self, _: Interpreter, /, value: Any = "0") -> Any:
        is_text = type(value) is Opaque
        number = value.as_number() if is_text else value
        if type(number) is not Symbol:
            if not is_plain_data(number):
                raise Unprovable("makes a Decimal of an object")
            return Decimal(number)
        decimals.context(self._paths)
        if Fraction in number.kinds:
            if float in number.kinds:
                raise NeedsFloats("makes a Decimal of what may be a Fraction")
            raise TypeError("a Fraction does not convert to a Decimal")
        note_reading(number, is_by_text=is_text)
        return number.giving(number.unused().term, DECIMAL)

    def _from_float(self, machine: Interpreter, number: Any, /) -> Any:
        if not kinds_of(number) <= {int, float, Fraction}:
            raise TypeError("Decimal.from_float takes an int or a float")
        return self._decimal(machine, number)

    def _context(self, _: Interpreter, /, **keywords: Any) -> Context:
        _require_settings(keywords)
        self._own.append(Context(**keywords))
        return self._own[-1]

    def _local_context(self, _: Interpreter, /, ctx: Any = None, **keywords: Any) -> Any:
        _require_settings(keywords)
        return decimal.localcontext(ctx, **keywords)

    def enter(self, machine: Interpreter, manager: Any) -> tuple[Any, Model]:
        if type(manager) is not _MANAGER:
            return super().enter(machine, manager)
        self._own.append(manager.__enter__())
        return self._own[-1], lambda _, __: manager.__exit__(None, None, None)

    def read(self, machine: Interpreter, holder: Any, name: str) -> Any:
        if type(holder) is Context:
            if name in _SETTINGS:
                return getattr(holder, name)
            if name in _OPERATIONS:
                return BoundModel(self._operate_in, holder, name)
        return super().read(machine, holder, name)

    def _operate_in(self, machine: Interpreter, context: Context, name: str, /, *operands: Any) -> Any:
        if not all(kinds_of(operand) <= {int, Decimal} for operand in operands):
            raise TypeError("a decimal context computes only with decimals and integers")
        with decimal.localcontext(context):
            return _OPERATIONS[name](*(self._decimal(machine, operand) for operand in operands))

    def store(self, machine: Interpreter, holder: Any, name: str, value: Any) -> None:
        _require_settings({name: value})
        if any(holder is own for own in self._own):
            setattr(holder, name, value)
        # To restate what a new thread has anyway changes no call, whatever was called before.
        elif not value == getattr(holder, name) == getattr(decimal.DefaultContext, name):
            refusal = outliving("a decimal context")
            refusal.advice = "use `with localcontext()`, or set it at the top of the file"
            raise refusal
