"""Functions that make one number of many, for a whole array or along an axis."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mechcheck._methods.symbolic.algebra import ordering, terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import is_number
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL
from mechcheck._methods.symbolic.models.arrays import cells
from mechcheck._methods.symbolic.models.arrays.cells import Cell
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, FLOAT, INT, Dtype
from mechcheck._methods.symbolic.models.arrays.values import (
    Array,
    Raises,
    Shape,
    as_array,
    flag,
    integer,
    is_numpys,
    new_array,
    new_result,
)
from mechcheck._methods.symbolic.models.arrays.writing import as_items_of

_COUNT_IS_PLAIN = not is_numpys(np.count_nonzero([1]))
"""It is a numpy scalar from numpy 2.3 on."""


def lanes_of(array: Array, axis: int) -> tuple[list[list[Cell]], Shape]:
    """The rows of cells that run along an axis, and the shape of the other axes."""
    moved = np.moveaxis(array.cells, axis, -1)
    others = moved.shape[:-1]
    return moved.reshape(math.prod(others), moved.shape[-1]).tolist(), others


def along(array: Array, axis: int, change: Callable[[list[Cell]], list[Cell]], dtype: Dtype) -> Array:
    """An array of the same shape, with each row along the axis changed."""
    lanes, others = lanes_of(array, axis)
    items = [cell for lane in lanes for cell in change(lane)]
    moved = new_array(array.paths, items, dtype, (*others, array.shape[axis]))
    return moved.copy_of(np.moveaxis(moved.cells, -1, axis))


def reduced(array: Array, axis: Any, keepdims: Any, combine: Callable[[list[Cell]], Cell], dtype: Dtype) -> Array:
    """One cell for each row along the axis, or for the whole array if that is None."""
    if axis is None:
        return new_result(array.paths, [combine(array.flat())], dtype, (1,) * array.ndim if flag(keepdims) else ())
    axis = integer(axis)
    lanes, shape = lanes_of(array, axis)
    if not lanes and not array.shape[axis]:
        raise TypeError("an array is empty along two axes")
    if flag(keepdims):
        shape = np.expand_dims(np.empty(shape), axis).shape
    return new_result(array.paths, list(map(combine, lanes)), dtype, shape)


def _as_numbers(paths: Paths, given: Any) -> Array:
    array = as_array(paths, given)
    return array.to(INT) if array.dtype is BOOL else array


def sum_(paths: Paths, a: Any, axis: Any = None, *, keepdims: Any = False) -> Array:
    array = _as_numbers(paths, a)
    return reduced(array, axis, keepdims, lambda lane: cells.total(paths, lane, array.dtype), array.dtype)


def prod(paths: Paths, a: Any, axis: Any = None, *, keepdims: Any = False) -> Array:
    array = _as_numbers(paths, a)
    multiply = functools.partial(cells.computed, paths, np.multiply, array.dtype, array.dtype)
    return reduced(array, axis, keepdims, lambda lane: functools.reduce(multiply, lane, 1), array.dtype)


def mean_of(paths: Paths, lane: list[Cell]) -> Cell:
    """Of floats. That of none is nan."""
    return cells.computed(paths, np.true_divide, FLOAT, FLOAT, cells.total(paths, lane, FLOAT), float(len(lane)))


def mean(paths: Paths, a: Any, axis: Any = None, *, keepdims: Any = False) -> Array:
    return reduced(as_array(paths, a).to(FLOAT), axis, keepdims, functools.partial(mean_of, paths), FLOAT)


def _extreme_of(paths: Paths, lane: list[Cell], side: int) -> Cell:
    if not lane:
        raise Raises(ValueError("an empty array has no largest or smallest item"))
    best = ordering.extreme(paths, filter(is_number, lane), None, side)
    endless = [cell for cell in lane if not is_number(cell)]
    return functools.reduce(lambda first, second: cells.ahead(paths, first, second, side), best + endless)


def _extreme(side: int) -> Callable[..., Array]:
    def model(paths: Paths, a: Any, axis: Any = None, *, keepdims: Any = False, initial: Any = None) -> Array:
        array = as_array(paths, a)
        start = [] if initial is None else [as_items_of(paths, initial, array.dtype).cells.reshape(()).item()]
        return reduced(array, axis, keepdims, lambda lane: _extreme_of(paths, start + lane, side), array.dtype)

    return model


def _place_of_extreme(side: int) -> Callable[..., Array]:
    def first_place(paths: Paths, lane: list[Cell]) -> Cell:
        if not lane:
            raise Raises(ValueError("an empty array has no largest or smallest item"))
        if any(nans := list(map(cells.is_nan, lane))):
            return nans.index(True)
        beats_later = [
            terms.all_of(cells.relation(paths, own, later, side | EQUAL) for later in lane[place + 1 :])
            for place, own in enumerate(lane)
        ]
        return cells.first_that_holds(paths, beats_later, range(len(lane)))

    def model(paths: Paths, a: Any, axis: Any = None, *, keepdims: Any = False) -> Array:
        return reduced(as_array(paths, a), axis, keepdims, functools.partial(first_place, paths), INT)

    return model


def _of_truths(join: Callable[..., terms.Condition]) -> Callable[..., Array]:
    def model(paths: Paths, a: Any, axis: Any = None, *, keepdims: Any = False) -> Array:
        def joined(lane: list[Cell]) -> Cell:
            return cells.truth_cell(paths, join(map(cells.truth_of, lane)))

        return reduced(as_array(paths, a), axis, keepdims, joined, BOOL)

    return model


max_, min_ = _extreme(ABOVE), _extreme(BELOW)
argmax, argmin = _place_of_extreme(ABOVE), _place_of_extreme(BELOW)
all_, any_ = _of_truths(terms.all_of), _of_truths(terms.any_of)


def count_nonzero(paths: Paths, a: Any, axis: Any = None) -> Any:
    count = sum_(paths, as_array(paths, a).to(BOOL), axis)
    return count.tolist() if axis is None and _COUNT_IS_PLAIN else count
