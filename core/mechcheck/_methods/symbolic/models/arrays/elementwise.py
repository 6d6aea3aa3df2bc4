"""Ufuncs, Python's operators, and the other functions that go item by item."""

import functools
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import is_number
from mechcheck._methods.symbolic.algebra.terms import BELOW, EQUAL
from mechcheck._methods.symbolic.models.arrays import cells, reductions
from mechcheck._methods.symbolic.models.arrays.cells import Cell
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, FLOAT, INT, common, result_of
from mechcheck._methods.symbolic.models.arrays.limits import fitted
from mechcheck._methods.symbolic.models.arrays.values import Array, as_array, integer, mapped, new_array, new_result
from mechcheck._methods.symbolic.unprovable import Unprovable

_MOST_DECIMALS = 12


def apply_ufunc(ufunc: np.ufunc, paths: Paths, /, *given: Any) -> Array:
    """`ufunc(*given)`."""
    if len(given) != ufunc.nin or ufunc.nout != 1 or ufunc.signature is not None:
        raise TypeError(f"numpy.{ufunc.__name__} is modelled only with one result, and without out=")
    arrays = [as_array(paths, each) for each in given]
    if ufunc is np.power and arrays[0].dtype is BOOL:
        raise Unprovable("raises truth values to a power")
    operands, result = common(array.dtype for array in arrays), result_of(ufunc, *(array.dtype for array in arrays))
    if operands is BOOL:
        ufunc = cells.ON_TRUTH_VALUES.get(ufunc, ufunc)
    if result is FLOAT:
        operands = FLOAT
    compute = functools.partial(cells.computed, paths, ufunc, operands, result)
    return mapped(compute, result, *(array.to(operands) for array in arrays))


def where(paths: Paths, condition: Any, then: Any, otherwise: Any, /) -> Array:
    choices = as_array(paths, then), as_array(paths, otherwise)
    dtype = common(choice.dtype for choice in choices)

    def chosen(test: Cell, first: Cell, second: Cell) -> Cell:
        return cells.either(paths, cells.truth_of(test), first, second)

    result = mapped(chosen, dtype, as_array(paths, condition), *(choice.to(dtype) for choice in choices))
    # Unlike a ufunc, it gives an array even for single numbers.
    return result.view(result.cells)


def clip(paths: Paths, a: Any, a_min: Any, a_max: Any) -> Array:
    if a_min is None and a_max is None:
        raise TypeError("there is no bound to clip to")
    raised = a if a_min is None else apply_ufunc(np.maximum, paths, a, a_min)
    return as_array(paths, raised) if a_max is None else apply_ufunc(np.minimum, paths, raised, a_max)


def round_(paths: Paths, a: Any, decimals: Any = 0) -> Array:
    array, places = as_array(paths, a), integer(decimals)
    if array.dtype is BOOL or abs(places) > _MOST_DECIMALS or (array.dtype is not FLOAT and places < 0):
        raise Unprovable("rounds truth values, or integers to tens, or to very many places")

    def rounded(cell: Cell) -> Cell:
        if cells.is_known(cell):
            return cells.by_numpy(paths, np.round, np.array([cell], array.dtype.widest), places)
        if array.dtype is INT:
            return cell
        # numpy scales the number, rounds it, and scales it back.
        scale = Fraction(10) ** places
        scaled = fitted(paths, (cells.exactly(paths, cell) * scale).term, array.dtype)
        return fitted(paths, (cells.exactly(paths, round(scaled)) / scale).term, array.dtype)

    result = mapped(rounded, array.dtype, array)
    # Some versions of numpy hand an array of integers back as it is.
    return result if array.dtype is FLOAT or not array.ndim else array.view_or_copy(result.cells)


def isclose(paths: Paths, a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Array:
    first, second, share, least = (as_array(paths, each).to(FLOAT) for each in (a, b, rtol, atol))
    if not all(cells.is_known(cell) and 0 <= cell < np.inf for cell in share.flat() + least.flat()):
        raise Unprovable("calls numpy.isclose with a tolerance that is not a plain number from 0 up")

    def is_close(left: Cell, right: Cell, *tolerances: float) -> Cell:
        if cells.is_known(left) and cells.is_known(right):
            return cells.by_numpy(paths, np.isclose, left, right, *tolerances)
        if not is_number(left) or not is_number(right):
            return 0
        one, other, relative, absolute = (cells.exactly(paths, cell) for cell in (left, right, *tolerances))
        gap, allowed = (fitted(paths, each.term, FLOAT) for each in (one - other, absolute + relative * abs(other)))
        sides = [cells.relation(paths, side, allowed, BELOW | EQUAL) for side in (gap, -gap)]
        return cells.truth_cell(paths, terms.all_of(sides))

    return mapped(is_close, BOOL, first, second, share, least)


def allclose(paths: Paths, a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Any:
    return reductions.all_(paths, isclose(paths, a, b, rtol, atol)).tolist()


def array_equal(paths: Paths, a1: Any, a2: Any) -> Any:
    first, second = as_array(paths, a1), as_array(paths, a2)
    return first.shape == second.shape and reductions.all_(paths, apply_ufunc(np.equal, paths, first, second)).tolist()


def isin(paths: Paths, element: Any, test_elements: Any) -> Array:
    items, tests = as_array(paths, element), as_array(paths, test_elements)
    matches = apply_ufunc(np.equal, paths, items.view(items.cells[..., None]), tests.view(tests.cells.ravel()))
    found = reductions.any_(paths, matches, -1)
    return found.view(found.cells)


def outer(paths: Paths, a: Any, b: Any) -> Array:
    first, second = as_array(paths, a), as_array(paths, b)
    return apply_ufunc(np.multiply, paths, first.view(first.cells.reshape(-1, 1)), second.view(second.cells.ravel()))


def diff(paths: Paths, a: Any, *, axis: Any = -1) -> Array:
    array, along = as_array(paths, a), integer(axis)
    later, earlier = (
        array.view(np.moveaxis(np.moveaxis(array.cells, along, 0)[part], 0, along))
        for part in (slice(1, None), slice(-1))
    )
    return apply_ufunc(np.not_equal if array.dtype is BOOL else np.subtract, paths, later, earlier)


def _require_finite(*factors: Array) -> None:
    # Some builds of BLAS skip a factor of 0, and so never make nan of it.
    if not all(is_number(cell) for factor in factors for cell in factor.flat()):
        raise Unprovable("multiplies matrices that hold inf or nan")


def matmul(paths: Paths, a: Any, b: Any, /) -> Array:
    """For vectors and matrices, where `dot` is the same."""
    first, second = as_array(paths, a), as_array(paths, b)
    if {first.ndim, second.ndim} - {1, 2} or first.shape[-1] != second.shape[0]:
        raise Unprovable("multiplies arrays that are not vectors or matrices of matching shapes")
    dtype, shape = common([first.dtype, second.dtype]), first.shape[:-1] + second.shape[1:]
    _require_finite(first, second)
    if all(map(cells.is_known, first.flat() + second.flat())):
        real = np.matmul(first.cells.astype(dtype.widest), second.cells.astype(dtype.widest))
        return new_result(paths, as_array(paths, real).flat(), dtype, shape)
    rows = first.view(first.cells[..., None]) if second.ndim == 2 else first
    products = apply_ufunc(np.multiply, paths, rows, second)
    return (reductions.any_ if dtype is BOOL else reductions.sum_)(paths, products, -second.ndim)


def dot(paths: Paths, a: Any, b: Any) -> Array:
    first, second = as_array(paths, a), as_array(paths, b)
    _require_finite(first, second)
    return matmul(paths, first, second) if first.ndim and second.ndim else apply_ufunc(np.multiply, paths, a, b)


def average(paths: Paths, a: Any, axis: Any = None, weights: Any = None) -> Array:
    if weights is None:
        return reductions.mean(paths, a, axis)
    array, shares = as_array(paths, a).to(FLOAT), as_array(paths, weights).to(FLOAT)
    mass = reductions.sum_(paths, shares, axis)
    if array.shape != shares.shape or not reductions.all_(paths, mass).tolist():
        raise Unprovable("takes an average whose weights have another shape, or may add up to 0")
    weighted = reductions.sum_(paths, apply_ufunc(np.multiply, paths, array, shares), axis)
    return apply_ufunc(np.true_divide, paths, weighted, mass)


def accumulate(ufunc: np.ufunc, paths: Paths, array: Any, /, axis: Any = 0) -> Array:
    """`ufunc.accumulate(array, axis)`, for a ufunc that keeps the dtype."""
    given = as_array(paths, array)
    if ufunc in (np.add, np.multiply) and given.dtype is BOOL:
        given = given.to(INT)

    def running(lane: list[Cell]) -> list[Cell]:
        results = lane[:1]
        for cell in lane[1:]:
            results.append(cells.computed(paths, ufunc, given.dtype, given.dtype, results[-1], cell))
        return results

    return reductions.along(given, integer(axis), running, given.dtype)


def _cumulative(ufunc: np.ufunc) -> Callable[..., Array]:
    def model(paths: Paths, a: Any, axis: Any = None) -> Array:
        array = as_array(paths, a)
        if axis is None:
            return accumulate(ufunc, paths, new_array(paths, array.flat(), array.dtype))
        return accumulate(ufunc, paths, array, axis)

    return model


cumsum, cumprod = _cumulative(np.add), _cumulative(np.multiply)

_UFUNCS = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "truediv": np.true_divide,
    "pow": np.power,
    "floordiv": np.floor_divide,
    "mod": np.remainder,
    "lshift": np.left_shift,
    "rshift": np.right_shift,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "xor": np.bitwise_xor,
}
_COMPARISONS = {"lt": np.less, "le": np.less_equal, "eq": np.equal, "ne": np.not_equal}
_COMPARISONS |= {"gt": np.greater, "ge": np.greater_equal}
_SIGNS = {"neg": np.negative, "pos": np.positive, "abs": np.absolute, "invert": np.invert}

OPERATORS: dict[Callable[..., Any], Callable[..., Array]] = {
    operator.matmul: matmul,
    **{
        getattr(operator, f"__{name}__"): functools.partial(apply_ufunc, ufunc)
        for name, ufunc in {**_UFUNCS, **_COMPARISONS, **_SIGNS}.items()
    },
}
IN_PLACE: dict[Callable[..., Any], Callable[..., Any]] = {
    getattr(operator, f"__i{name}__"): getattr(operator, f"__{name}__") for name in _UFUNCS
}
"""The plain operator for each that works in place."""
