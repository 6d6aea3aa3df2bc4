"""Models of the functions that convert, copy or ask about a value, which would see that a symbol is no number."""

import copy
import enum
import math
import types
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mechcheck._methods.symbolic.algebra import ordering
from mechcheck._methods.symbolic.algebra.symbols import FLOAT, FRACTION, Kinds, Symbol, is_number, lift, note_reading
from mechcheck._methods.symbolic.algebra.terms import ABOVE
from mechcheck._methods.symbolic.interpreter import attributes, operators
from mechcheck._methods.symbolic.interpreter.boundary import MUTABLE, SCALARS, name_of
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.interpreter.text import TextWriter
from mechcheck._methods.symbolic.unprovable import Unprovable

_COPY_HOOKS = ("__copy__", "__deepcopy__", "__reduce__", "__reduce_ex__", "__getstate__", "__setstate__", "__slots__")


def _on_symbol(function: Callable[..., Any], model: Callable[[Symbol], Any]) -> Model:
    """A function of one number, which runs natively on all that is no symbol."""

    def apply(_: Interpreter, /, *arguments: Any) -> Any:
        if len(arguments) == 1 and type(arguments[0]) is Symbol:
            return model(arguments[0])
        _require_scalars(function, arguments)
        return function(*arguments)

    return apply


def _require_scalars(function: Any, arguments: Any) -> None:
    if not all(type(argument) in SCALARS or type(argument) is Symbol for argument in arguments):
        raise Unprovable(f"calls {name_of(function)} on an object")


def as_float(symbol: Symbol) -> Symbol:
    return symbol.giving(symbol.unused().term, FLOAT)


def _of_any_finite(answer: bool) -> Callable[[Symbol], bool]:
    def model(symbol: Symbol) -> bool:
        # Python makes a float of it first, which a huge integer does not survive.
        symbol.made(symbol.term, FLOAT)
        return answer

    return model


def _fraction(machine: Interpreter, /, *arguments: Any) -> Any:
    _require_scalars(Fraction, arguments)
    if Symbol not in map(type, arguments):
        return Fraction(*arguments)
    if len(arguments) > 2 or not all(map(is_number, arguments)):
        raise TypeError("the arguments do not fit Fraction()")
    symbols = [lift(machine.paths, argument) for argument in arguments]
    if type(arguments[0]) is Symbol:
        note_reading(arguments[0], is_by_text=False)
    top, *bottom = (Symbol(machine.paths, symbol.term, FRACTION) for symbol in symbols)
    if bottom and any(symbol.kinds & {float, Decimal} for symbol in symbols):
        deed = "makes a Fraction of two numbers, of which one may be a float or a decimal"
        raise Unprovable(deed, "write Fraction(a) / b")
    return top / bottom[0] if bottom else top


def _fsum(machine: Interpreter, values: Any, /) -> Any:
    terms = list(operators.iterate(machine, values))
    if Symbol not in map(type, terms):
        return math.fsum(terms)
    if not all(map(is_number, terms)):
        raise Unprovable("adds up reports and something other than finite numbers")
    return sum(as_float(lift(machine.paths, term)) for term in terms)


def mean(machine: Interpreter, data: Any) -> Any:
    values = list(operators.iterate(machine, data))
    if not values or not all(map(is_number, values)) or Symbol not in map(type, values):
        raise Unprovable("takes a mean of something other than reports")
    symbols = [lift(machine.paths, value) for value in values]
    if any(Decimal in symbol.kinds for symbol in symbols):
        raise Unprovable("calls statistics.mean on decimals", "write sum(values) / len(values)")
    result: Symbol = sum(symbols) / len(symbols)  # type: ignore[assignment]
    # The mean of integers is an int where it is whole.
    return result.made(result.term, result.kinds.union(*(symbol.kinds for symbol in symbols)))


def _isclose(machine: Interpreter, a: Any, b: Any, *, rel_tol: Any = 1e-9, abs_tol: Any = 0.0) -> bool:
    if Symbol not in map(type, (a, b, rel_tol, abs_tol)):
        return math.isclose(a, b, rel_tol=rel_tol, abs_tol=abs_tol)
    if not all(map(is_number, (a, b, rel_tol, abs_tol))) or rel_tol < 0 or abs_tol < 0:
        raise Unprovable("calls math.isclose on something other than finite numbers, or with a negative tolerance")
    first, second = (as_float(lift(machine.paths, each)) for each in (a, b))
    (allowed,) = ordering.extreme(machine.paths, [rel_tol * abs(first), rel_tol * abs(second), abs_tol], None, ABOVE)
    return bool(abs(first - second) <= allowed)


def _power(machine: Interpreter, base: Any, exponent: Any, /) -> Any:
    if type(base) is not Symbol:
        return math.pow(base, exponent)
    if not is_number(exponent) or exponent < 0:
        raise Unprovable("calls math.pow on a report, with an exponent below 0")
    return as_float(operators.BINARY["**"](machine, as_float(base) if Decimal in base.kinds else base, exponent))


def _kinds(machine: Interpreter, symbol: Symbol) -> Kinds:
    """The core asks for a number's class only to save time or to allow for rounding, so one exact class will do."""
    return FRACTION if len(symbol.kinds) > 1 and not machine.is_in_users_code() else symbol.kinds


def _type(machine: Interpreter, value: Any, /) -> type:
    if type(value).__name__ in ("map", "KeyWrapper", "partial", "BoundModel"):
        raise Unprovable("asks for the class of an iterator, a key or a method")
    if type(value) is not Symbol:
        return machine.libraries.class_of(value)
    *earlier, last = (kind for kind in (int, Fraction, Decimal, float) if kind in _kinds(machine, value))
    return next((kind for kind in earlier if machine.paths.guess()), last)


def _isinstance(machine: Interpreter, value: Any, wanted: Any, /) -> bool:
    if (owner := machine.libraries[type(value)]) is not None:
        return issubclass(owner.class_of(value), wanted)
    if type(value) is not Symbol:
        return isinstance(value, wanted)
    answers = {isinstance(kind(), wanted) for kind in _kinds(machine, value)}
    return answers.pop() if len(answers) == 1 else value.paths.guess()


def _copied_object(machine: Interpreter, value: Any, copy_part: Callable[[Any], Any], copies: dict[int, Any]) -> Any:
    kind = type(value)
    written = kind.__mro__[:-1]
    allocator: object = kind.__new__
    is_plain = machine.classes.accepts(kind) and not issubclass(kind, tuple) and allocator is object.__new__
    if not is_plain or any(hook in vars(base) for base in written for hook in _COPY_HOOKS):
        raise Unprovable(f"copies a {name_of(kind)}")
    if id(vars(value)) in machine.boundary.tallies.spaces:
        raise Unprovable(f"copies a {name_of(kind)} that outlives the call, and that it also changes")
    made = copies[id(value)] = attributes.allocate(machine, kind)
    for name, part in vars(value).items():
        vars(made)[name] = copy_part(machine.boundary.part_of(value, part))
    return made


def _is_its_own_copy(value: Any) -> bool:
    return type(value) in (*SCALARS, Symbol, types.FunctionType) or isinstance(value, type | enum.Enum)


def shallow_copy(machine: Interpreter, value: Any, /) -> Any:
    if _is_its_own_copy(value):
        return value
    if type(value) in (*MUTABLE, tuple, frozenset):
        return copy.copy(value)
    if (owner := machine.libraries[type(value)]) is not None:
        return owner.copy(machine, value, is_deep=False)
    return _copied_object(machine, value, lambda part: part, {})


def deep_copy(machine: Interpreter, whole: Any, /) -> Any:
    return copy_keeping(machine, whole, lambda _: False)


def copy_keeping(machine: Interpreter, whole: Any, is_kept: Callable[[Any], bool]) -> Any:
    """A deep copy, in which some objects stay themselves."""
    copies: dict[int, Any] = {}

    def copied(value: Any) -> Any:
        kind = type(value)
        if _is_its_own_copy(value):
            return value
        if id(value) in copies:
            return copies[id(value)]
        if kind is list:
            made = copies[id(value)] = []
            made.extend(map(copied, value))
        elif kind is dict:
            entries = copies[id(value)] = {}
            entries.update((copied(key), copied(part)) for key, part in value.items())
        elif kind in (tuple, set, frozenset):
            copies.setdefault(id(value), kind(list(map(copied, value))))
        elif (owner := machine.libraries[kind]) is not None:
            copies[id(value)] = value if is_kept(value) else owner.copy(machine, value, is_deep=True)
        elif issubclass(kind, tuple) and "_fields" in vars(kind) and "__deepcopy__" not in vars(kind):
            copies.setdefault(id(value), machine.call(kind, list(map(copied, value))))
        elif is_kept(value):
            return value
        else:
            _copied_object(machine, value, copied, copies)
        return copies[id(value)]

    return copied(whole)


MODELS: dict[Any, Model] = {
    int: _on_symbol(int, math.trunc),
    float: _on_symbol(float, as_float),
    Fraction: _fraction,
    math.sqrt: _on_symbol(math.sqrt, Symbol.root),
    math.fabs: _on_symbol(math.fabs, lambda symbol: abs(as_float(symbol))),
    math.isnan: _on_symbol(math.isnan, _of_any_finite(False)),
    math.isinf: _on_symbol(math.isinf, _of_any_finite(False)),
    math.isfinite: _on_symbol(math.isfinite, _of_any_finite(True)),
    math.fsum: _fsum,
    math.isclose: _isclose,
    math.pow: _power,
    type: _type,
    isinstance: _isinstance,
    str: lambda machine, value="", /: TextWriter(machine).converted(value, str),
    repr: lambda machine, value, /: TextWriter(machine).converted(value, repr),
    format: lambda machine, value, layout="", /: TextWriter(machine).formatted(value, layout),
}
