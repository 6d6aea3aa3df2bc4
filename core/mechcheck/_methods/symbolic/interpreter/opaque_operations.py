"""What may be done with an opaque value: all that cannot fail for some of its values, and gives an opaque one."""

import decimal
import itertools
import operator
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NoReturn

from mechcheck._methods.symbolic.algebra.symbols import PLAIN_NUMBERS, Kinds, is_number
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.interpreter.libraries import BoundModel, Library
from mechcheck._methods.symbolic.interpreter.opaque import NUMBERS, TEXT, Opaque, kinds_of

_SIGNS = (operator.neg, operator.pos)
_SUMS = (operator.add, operator.iadd, operator.sub, operator.isub, operator.mul, operator.imul)
_DIVISIONS = (operator.truediv, operator.itruediv, operator.floordiv, operator.ifloordiv)
_TEXT_METHODS = frozenset(
    {
        "capitalize",
        "center",
        "ljust",
        "lower",
        "lstrip",
        "replace",
        "rjust",
        "rstrip",
        "strip",
        "title",
        "upper",
        "zfill",
    }
)


def _first_opaque(values: Sequence[Any]) -> Opaque:
    return next(value for value in values if type(value) is Opaque)


def _computed(operation: Callable[..., Any], operands: Sequence[Any]) -> Opaque:
    """The result of an operation that fails for some classes, but for no values."""
    choices = itertools.product(*map(kinds_of, operands))
    with decimal.localcontext(decimal.ExtendedContext):
        kinds = frozenset(type(operation(*(kind(1) for kind in choice))) for choice in choices)
    return _first_opaque(operands).like(kinds)


def _are_among(allowed: Kinds, values: Sequence[Any]) -> bool:
    return all(kinds_of(value) <= allowed for value in values)


def _require_plain(machine: Interpreter, operands: Sequence[Any]) -> None:
    """An opaque number is always one of Python's own, and finite, so that `int` and `round` cannot fail on it."""
    for operand in operands:
        if type(operand) in PLAIN_NUMBERS and not is_number(operand):
            _first_opaque(operands).refuse_mixing(str(operand))
        if type(operand) is not Opaque and machine.libraries.class_of(operand).__module__ == "numpy":
            _first_opaque(operands).refuse_mixing("a value of numpy's")


def _text_method(_: Interpreter, text: Opaque, name: str, /, *arguments: Any) -> Opaque:
    if not all(type(argument) in (int, str) for argument in arguments):
        text.refuse()
    getattr("", name)(*arguments)
    return text.like(TEXT)


class Opaques(Library):
    """What may be done with an opaque value."""

    def owns(self, kind: type) -> bool:
        return kind is Opaque

    def accept_result(self, result: Any) -> None:
        if type(result) is Opaque:
            result.refuse()

    def admit(self, value: Opaque) -> NoReturn:
        value.refuse()

    def copy(self, machine: Interpreter, value: Opaque, is_deep: bool) -> NoReturn:
        value.refuse()

    def class_of(self, value: Opaque) -> type:
        return next(iter(value.kinds)) if len(value.kinds) == 1 else value.refuse()

    def read(self, machine: Interpreter, holder: Opaque, name: str) -> Any:
        if holder.kinds != TEXT or name not in _TEXT_METHODS:
            holder.refuse()
        return BoundModel(_text_method, holder, name)

    def operate(self, machine: Interpreter, operation: Callable[..., Any], *operands: Any) -> Any:
        first, last = operands[0], operands[-1]
        if operation in _SUMS or operation in _DIVISIONS:
            _require_plain(machine, operands)
        if _are_among(frozenset(PLAIN_NUMBERS), operands):
            is_safe_division = operation in _DIVISIONS and type(last) is not Opaque and last != 0
            if operation in _SIGNS or operation in _SUMS or is_safe_division:
                return _computed(operation, operands)
        if operation in (operator.add, operator.iadd) and _are_among(TEXT, operands):
            return _computed(operation, operands)
        if operation is operator.getitem and kinds_of(first) == TEXT and type(last) is slice:
            ends = last.start, last.stop, last.step
            if all(type(end) in (int, type(None)) for end in ends) and last.step != 0:
                return first.like(TEXT)
        return _first_opaque(operands).refuse()

    def pass_to(
        self,
        machine: Interpreter,
        function: Any,
        model: Callable[..., Any],
        arguments: Sequence[Any],
        keywords: Mapping[str, Any],
    ) -> Any:
        opaque = _first_opaque([*arguments, *keywords.values()])
        if function is dict and not arguments:
            return model(machine, **keywords)
        if function in (max, min) and not keywords:
            _require_plain(machine, arguments)
        if keywords or not _are_among(NUMBERS, arguments):
            opaque.refuse()
        if function in (max, min) and len(arguments) > 1:
            return opaque.like(frozenset().union(*map(kinds_of, arguments)))
        if function in (abs, float, int) and len(arguments) == 1:
            return _computed(function, arguments)
        # A long decimal cannot be rounded.
        if function is round and Decimal not in opaque.kinds and all(type(each) is int for each in arguments[1:]):
            return _computed(function, arguments)
        return opaque.refuse()
