"""The value that the followed code holds in place of an array or a numpy scalar, and Python's operators on it."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.models.arrays import elementwise, indexing, reductions, writing
from mechcheck._methods.symbolic.models.arrays.cells import truth_of
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, FLOAT, INT, Dtype
from mechcheck._methods.symbolic.models.arrays.values import (
    Array,
    Raises,
    Shape,
    Wrapper,
    as_array,
    is_numpys,
    new_array,
    new_result,
)
from mechcheck._methods.symbolic.unprovable import Unprovable


def handed_over(result: Any) -> Any:
    """A model's result as the followed code gets it."""
    if type(result) is tuple:
        return tuple(map(handed_over, result))
    return StandIn(result) if type(result) is Array else result


def guarded(paths: Paths, name: str, model: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
    """Run a model. Only an error that it vouches for can reach the followed code, which might catch it."""
    try:
        return handed_over(model(*arguments, **keywords))
    except Raises as raised:
        raise raised.error from None
    except Unprovable as refusal:
        paths.stop(refusal)
    except (TypeError, ValueError, LookupError, ArithmeticError):
        paths.stop(Unprovable(f"uses {name} in a way that fails, or that is not modelled"))


def operated(paths: Paths, operation: Callable[..., Any], *operands: Any) -> Any:
    """Arithmetic, a comparison or a sign, of which at least one operand is numpy's."""
    first = operands[0]
    if operation in elementwise.IN_PLACE:
        if type(first) is list:
            raise Unprovable("changes a list in place by an operator, with a value of numpy's", "use extend")
        result = operated(paths, elementwise.IN_PLACE[operation], *operands)
        if not is_numpys(first) or (array := as_array(paths, first)).is_scalar:
            return result
        writing.write_in_place(array, as_array(paths, operands[1]), result)
        return first
    if len(operands) == 2 and not all(map(is_numpys, operands)):
        own, other = operands if is_numpys(first) else operands[::-1]
        if (array := as_array(paths, own)).is_scalar and type(other) in (type(None), str):
            return _with_no_number(array, operation, other)
        if array.is_scalar and operation is operator.mul and isinstance(other, list | tuple | range):
            # A scalar leaves this to the sequence, which repeats itself.
            return _repeated(other, array)
    return elementwise.OPERATORS[operation](paths, *operands)


def _with_no_number(scalar: Array, operation: Callable[..., Any], other: str | None) -> Any:
    if operation not in (operator.eq, operator.ne):
        raise TypeError("a number is combined with None or text")
    # The answer is the same for every number, but whether it is numpy's bool or Python's depends on the version.
    answer = operation(scalar.dtype.widest.type(0), other)
    return answer if type(answer) is bool else as_array(scalar.paths, answer)


def _repeated(items: Any, count: Array) -> Any:
    if type(items) not in (list, tuple) or count.dtype is not INT:
        raise TypeError("only an integer repeats a list or a tuple")
    return items * operator.index(count.tolist())


def _single(array: Array) -> Any:
    """The Python number of a scalar."""
    if array.ndim:
        raise TypeError("an array is no single number")
    return array.tolist()


def _truth(array: Array) -> bool:
    if array.size > 1:
        raise Raises(ValueError("the truth of an array of several items is ambiguous"))
    (cell,) = array.flat()
    return array.paths.decide(truth_of(cell))


def _index(array: Array) -> int:
    if array.dtype is not INT:
        raise TypeError("only an integer is an index")
    return operator.index(_single(array))


def _hash(array: Array) -> int:
    if not array.is_scalar or (number := array.tolist()) != number:
        raise TypeError("an array has no hash, and that of nan is its address")
    return hash(number)


def _round(array: Array, digits: Any = None) -> Any:
    if not array.is_scalar or array.dtype is BOOL:
        raise TypeError("only a number is rounded")
    return round(array.tolist()) if digits is None else elementwise.round_(array.paths, array, digits)


def _contains(array: Array, item: Any) -> Any:
    if not array.ndim:
        raise TypeError("a single number holds nothing")
    return reductions.any_(array.paths, elementwise.apply_ufunc(np.equal, array.paths, array, item)).tolist()


def _rows(array: Array) -> Iterator[Any]:
    # Each is read only when its turn comes, so it shows what the loop has written by then.
    return (StandIn(indexing.take(array, place)) for place in range(array.shape[0]))


def _special(name: str, model: Callable[..., Any]) -> Callable[..., Any]:
    return lambda self, *more: guarded(self.array.paths, f"a value of numpy's, for {name},", model, self.array, *more)


def _operator(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    def method(self: "StandIn", *other: Any) -> Any:
        return operate(self.array.paths, operation, *((*other, self) if reflected else (self, *other)))

    return method


def operate(paths: Paths, operation: Callable[..., Any], *operands: Any) -> Any:
    """`operated`, for the followed code."""
    return guarded(paths, f"numpy's operator {operation.__name__}", operated, paths, operation, *operands)


class StandIn(Wrapper):
    """C code that finds it inside a container, as `sum` and `sorted` do, reaches the same models through these."""

    __slots__ = ()
    __array_ufunc__ = None
    """A real array then leaves an operator to this class."""

    __add__, __radd__ = _operator(operator.add), _operator(operator.add, True)
    __sub__, __rsub__ = _operator(operator.sub), _operator(operator.sub, True)
    __mul__, __rmul__ = _operator(operator.mul), _operator(operator.mul, True)
    __truediv__, __rtruediv__ = _operator(operator.truediv), _operator(operator.truediv, True)
    __floordiv__, __rfloordiv__ = _operator(operator.floordiv), _operator(operator.floordiv, True)
    __mod__, __rmod__ = _operator(operator.mod), _operator(operator.mod, True)
    __lt__, __le__ = _operator(operator.lt), _operator(operator.le)
    __gt__, __ge__ = _operator(operator.gt), _operator(operator.ge)
    __eq__, __ne__ = _operator(operator.eq), _operator(operator.ne)
    __neg__, __abs__ = _operator(operator.neg), _operator(operator.abs)

    __bool__ = _special("a test of truth", _truth)
    __len__ = _special("len", lambda array: array.shape[0])
    __iter__ = _special("a loop", _rows)
    __getitem__ = _special("an index", indexing.take)
    __setitem__ = _special("an assignment", writing.put)
    __contains__ = _special("`in`", _contains)
    __index__ = _special("an index or a count", _index)
    __hash__ = _special("a set or a dict's key", _hash)
    __round__ = _special("round", _round)
    __float__ = _special("float", lambda array: float(_single(array)))
    __floor__ = _special("floor", lambda array: math.floor(_single(array.to(FLOAT))))
    __ceil__ = _special("ceil", lambda array: math.ceil(_single(array.to(FLOAT))))

    def could_be(self, real: Any) -> bool:
        """Whether a real value has the class and the dtype that this one stands for."""
        is_of_its_class = isinstance(real, np.generic) if self.array.is_scalar else type(real) is np.ndarray
        return is_of_its_class and real.dtype in map(np.dtype, self.array.dtype.value)

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> Any:
        return other // self, other % self

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        self.array.paths.stop(Unprovable("passes an array to a function that needs its values"))

    def __repr__(self) -> NoReturn:
        self.array.paths.stop(Unprovable("turns a value of numpy's into text"))


def array_of(paths: Paths, items: Sequence[Any], dtype: Dtype, shape: Shape | None = None) -> StandIn:
    """An array for the followed code. The items are symbols, ints or floats that the dtype holds as they are."""
    return StandIn(new_array(paths, items, dtype, shape))


def scalar_of(paths: Paths, item: Any, dtype: Dtype) -> StandIn:
    """As `array_of`, for a numpy scalar."""
    return StandIn(new_result(paths, [item], dtype))
