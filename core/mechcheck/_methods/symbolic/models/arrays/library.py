"""numpy as a `Library`: which values are its own, and what each thing that is done with them leads to."""

import functools
import heapq
import math
import operator
import types
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from mechcheck._base import numbers
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import is_number
from mechcheck._methods.symbolic.interpreter import operators
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.interpreter.libraries import BoundModel, Library
from mechcheck._methods.symbolic.models.arrays import elementwise, making, stand_in, tables
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, FLOAT, INT, dtype_of
from mechcheck._methods.symbolic.models.arrays.stand_in import StandIn, guarded, handed_over, scalar_of
from mechcheck._methods.symbolic.models.arrays.values import REAL_CLASSES, as_array, is_numpys
from mechcheck._methods.symbolic.unprovable import Unprovable

_DISPATCHER = type(np.sum)
_OF_PYTHON_NUMBERS = frozenset(
    {int, float, numbers.as_number, numbers.amount}
    | {getattr(math, name) for name in ("sqrt", "fabs", "isnan", "isinf", "isfinite", "isclose", "pow")}
)
"""These read a numpy scalar as the Python number of the same value."""
_RANKING: dict[Any, int] = {max: 1, min: 1, sorted: 1, heapq.nlargest: 2, heapq.nsmallest: 2}
"""For each, the number of its arguments, of which the last holds the items."""


class _QuietErrors:
    """Stands in for an `np.errstate` that raises nothing. Whether numpy then warns changes no result."""

    def __init__(self, _: Interpreter, /, **actions: Any) -> None:
        is_quiet = all(type(action) is str and action in ("ignore", "warn") for action in actions.values())
        if not is_quiet or not actions.keys() <= {"all", "divide", "over", "under", "invalid"}:
            raise Unprovable("gives numpy.errstate an action other than 'ignore' or 'warn'")
        self.is_used = False


def plain(paths: Paths, value: Any) -> Any:
    """A numpy scalar as a Python number, an array as lists, and anything else as it is."""
    return as_array(paths, value).tolist() if is_numpys(value) else value


class Numpy(Library):
    """The model of numpy. It owns arrays, scalars, dtypes and numpy's functions, but nothing of `numpy.random`."""

    modules = frozenset({"numpy"})

    def __init__(self, paths: Paths) -> None:
        self._paths = paths
        self._snapshots: list[tuple[Any, tuple[Any, ...]]] = []

    def owns(self, kind: type) -> bool:
        return (
            kind in REAL_CLASSES or kind in (StandIn, _QuietErrors, np.ufunc, _DISPATCHER) or issubclass(kind, np.dtype)
        )

    def class_of(self, value: Any) -> type:
        if type(value) is _QuietErrors:
            return np.errstate
        if type(value) is not StandIn:
            return type(value)
        array = value.array
        if not array.is_scalar:
            return np.ndarray
        # The core asks only whether it is a container or one of our own classes.
        return (array.dtype.real() if self._paths.is_in_users_code() else array.dtype.widest).type

    def admit(self, value: Any) -> Iterable[Any]:
        if type(value) is StandIn:
            value.array.memory.is_from_outside = True
        elif is_numpys(value):
            # C code that finds it in a container would compute with it natively, whatever its dtype.
            dtype_of(value.dtype)
            self._snapshots.append((value, _state(value)))
        return ()

    def require_unchanged(self) -> None:
        if any(_state(value) != before for value, before in self._snapshots):
            raise Unprovable("An array that the code reads changed during the proof")

    def model_of(self, function: Any) -> Model | None:
        if function is np.errstate:
            return _QuietErrors
        if id(function) in tables.FUNCTIONS:
            name, model = tables.FUNCTIONS[id(function)]
            return self._model(f"numpy.{name}", model)
        if type(function) is np.ufunc and id(getattr(np, function.__name__, None)) == id(function):
            return self._model(f"numpy.{function.__name__}", functools.partial(elementwise.apply_ufunc, function))
        if type(function) in (np.ufunc, _DISPATCHER) or _is_written_in_numpy(function):
            return functools.partial(_refuse_call, function)
        return None

    def _model(self, name: str, model: tables.ArrayModel) -> Model:
        paths = self._paths
        return lambda _, /, *arguments, **keywords: guarded(paths, name, model, paths, *arguments, **keywords)

    def read(self, machine: Interpreter, holder: Any, name: str) -> Any:
        if isinstance(holder, np.dtype) and name in ("kind", "name", "type"):
            return getattr(holder, name)
        if type(holder) is np.ufunc and name == "accumulate" and holder in tables.ACCUMULATIONS:
            return BoundModel(self._model(f"numpy.{holder.__name__}.accumulate", tables.ACCUMULATIONS[holder]))
        if not is_numpys(holder):
            raise Unprovable(f"reads .{name} of one of numpy's functions or dtypes")
        array = as_array(self._paths, holder)
        kinds = [np.dtype(each).type for each in array.dtype.value] if array.is_scalar else [np.ndarray]
        if not any(hasattr(kind, name) for kind in kinds):
            machine.throw(AttributeError(f"there is no attribute {name!r}"))
        if name in tables.ATTRIBUTES:
            return handed_over(tables.ATTRIBUTES[name](array))
        if name in tables.METHODS:
            return BoundModel(self._model(f"{kinds[-1].__name__}.{name}", tables.METHODS[name]), array)
        return super().read(machine, holder, name)

    def operate(self, machine: Interpreter, operation: Callable[..., Any], *operands: Any) -> Any:
        first, paths = operands[0], self._paths
        if operation in (iter, operator.getitem, operator.setitem, operator.contains) and is_numpys(first):
            return operation(self._stand_in(first), *operands[1:])
        if operation in (operator.getitem, operator.setitem, operator.delitem, operator.contains):
            return self._on_container(machine, operation, *operands)
        if operation in (operator.eq, operator.ne) and any(isinstance(each, np.dtype) for each in operands):
            return guarded(paths, "a dtype", lambda: operation(*map(dtype_of, operands)))
        is_modelled = operation in elementwise.OPERATORS or operation in elementwise.IN_PLACE
        if is_modelled and any(map(is_numpys, operands)):
            return stand_in.operate(paths, operation, *operands)
        return super().operate(machine, operation, *operands)

    def _on_container(self, machine: Interpreter, operation: Callable[..., Any], container: Any, *more: Any) -> Any:
        """One of Python's containers gets a value of numpy's as its key."""
        key = more[0]
        if self.owns(type(container)) or not is_numpys(key):
            return super().operate(machine, operation, container, *more)
        index = as_array(self._paths, key)
        if (
            operation is operator.getitem
            and type(container) in (list, tuple)
            and index.is_scalar
            and index.dtype is INT
        ):
            return operators.get_item(machine, container, index.tolist())
        return NotImplemented

    def _stand_in(self, value: Any) -> Any:
        return StandIn(as_array(self._paths, value)) if is_numpys(value) and type(value) is not StandIn else value

    def pass_to(
        self, machine: Interpreter, function: Any, model: Model, arguments: Sequence[Any], keywords: Mapping[str, Any]
    ) -> Any:
        if function in _OF_PYTHON_NUMBERS or function is Fraction:
            numbers_ = [self._as_python_number(function, each) for each in arguments]
            return model(machine, *numbers_, **{k: self._as_python_number(function, v) for k, v in keywords.items()})
        if len(arguments) == _RANKING.get(function) and keywords.keys() <= {"reverse"} and self._is_row(arguments[-1]):
            # Python's numbers are merged, where numpy's scalars would fork at each comparison.
            row = as_array(self._paths, arguments[-1])
            found = model(machine, *arguments[:-1], row.tolist(), **keywords)
            if type(found) is list:
                return [scalar_of(self._paths, cell, row.dtype) for cell in found]
            return scalar_of(self._paths, found, row.dtype)
        if function is math.fsum:
            return model(machine, *(plain(self._paths, each) for each in arguments), **keywords)
        # Every other function reaches a value only through its special methods.
        return model(machine, *map(self._stand_in, arguments), **keywords)

    def _is_row(self, value: Any) -> bool:
        """Whether it is an array of finite numbers, with one axis."""
        if not is_numpys(value):
            return False
        array = as_array(self._paths, value)
        return array.ndim == 1 and array.dtype is not BOOL and all(map(is_number, array.flat()))

    def _as_python_number(self, function: Any, value: Any) -> Any:
        if not is_numpys(value):
            return value
        array = as_array(self._paths, value)
        # A Fraction would keep an int64 as its numerator, which can wrap.
        if array.ndim or (function is Fraction and not (array.is_scalar and array.dtype is FLOAT)):
            raise Unprovable(f"calls {function.__name__} on an array, or on a numpy scalar of another class")
        return array.tolist()

    def enter(self, machine: Interpreter, manager: Any) -> tuple[Any, Model]:
        if type(manager) is not _QuietErrors or manager.is_used:
            return super().enter(machine, manager)
        manager.is_used = True
        return None, lambda *_: None

    def copy(self, machine: Interpreter, value: Any, is_deep: bool) -> Any:
        if not is_numpys(value):
            return super().copy(machine, value, is_deep)
        array = as_array(self._paths, value)
        return StandIn(array if array.is_scalar else making.copy(self._paths, array))


def _state(value: Any) -> tuple[Any, ...]:
    return value.shape, value.dtype, value.tobytes()


def _is_written_in_numpy(function: Any) -> bool:
    if type(function) is not types.FunctionType:
        return False
    module = str(function.__globals__.get("__name__")).split(".")
    return module[0] == "numpy" and module[1:2] != ["random"]


def _refuse_call(function: Any, /, *_: Any, **__: Any) -> None:
    raise Unprovable(f"calls {function.__name__}, which is not among the functions of numpy that are modelled")
