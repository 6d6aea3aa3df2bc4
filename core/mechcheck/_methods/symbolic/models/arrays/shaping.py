"""Functions that only move items about. numpy itself does that, on the cells."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.models.arrays import indexing, making
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, INT, common
from mechcheck._methods.symbolic.models.arrays.indexing import as_index, settled
from mechcheck._methods.symbolic.models.arrays.limits import require_few
from mechcheck._methods.symbolic.models.arrays.values import Array, as_array, integer, is_numpys, new_array
from mechcheck._methods.symbolic.models.arrays.writing import as_items_of, put
from mechcheck._methods.symbolic.unprovable import Unprovable


def _axis(axis: Any) -> Any:
    return None if axis is None else integer(axis)


def _with_axes(paths: Paths, given: Any) -> Array:
    array = as_array(paths, given)
    if not array.ndim:
        raise Unprovable("reshapes a single number with numpy")
    return array


def reshape(paths: Paths, a: Any, shape: Any, /) -> Array:
    array = _with_axes(paths, a)
    cells = array.cells.reshape(making.shape_of(shape))
    return array.view(cells) if array.memory.has_known_layout else array.view_or_copy(cells)


def ravel(paths: Paths, a: Any) -> Array:
    array = _with_axes(paths, a)
    return array.view(array.cells.ravel()) if array.memory.has_known_layout else array.view_or_copy(array.cells.ravel())


def flatten(paths: Paths, array: Array, /) -> Array:
    return new_array(paths, array.flat(), array.dtype)


def transpose(paths: Paths, a: Any) -> Array:
    array = _with_axes(paths, a)
    return array.view(array.cells.T)


def flip(paths: Paths, m: Any, axis: Any = None) -> Array:
    array = _with_axes(paths, m)
    return array.view(np.flip(array.cells, _axis(axis)))


def squeeze(paths: Paths, a: Any, axis: Any = None) -> Array:
    array = _with_axes(paths, a)
    return array.view(np.squeeze(array.cells, _axis(axis)))


def expand_dims(paths: Paths, a: Any, axis: Any) -> Array:
    array = _with_axes(paths, a)
    return array.view(np.expand_dims(array.cells, integer(axis)))


def _joined(paths: Paths, given: Any, join: Callable[..., Any], **options: Any) -> Array:
    if type(given) not in (list, tuple):
        raise TypeError("the arrays to join are not in a list or a tuple")
    arrays = [as_array(paths, each) for each in given]
    dtype = common(array.dtype for array in arrays)
    cells = join([array.to(dtype).cells for array in arrays], **options)
    return new_array(paths, list(cells.flat), dtype, cells.shape)


def concatenate(paths: Paths, arrays: Any, /, axis: Any = 0) -> Array:
    return _joined(paths, arrays, np.concatenate, axis=_axis(axis))


def stack(paths: Paths, arrays: Any, axis: Any = 0) -> Array:
    return _joined(paths, arrays, np.stack, axis=integer(axis))


def joining(join: Callable[..., Any]) -> Callable[..., Array]:
    """The model of a function such as `np.vstack`."""
    return lambda paths, arrays, /: _joined(paths, arrays, join)


def append(paths: Paths, arr: Any, values: Any, axis: Any = None) -> Array:
    return concatenate(paths, [arr, values], axis)


def _places(paths: Paths, given: Any) -> Any:
    """Known places along an axis, as `np.delete` and `np.insert` take them."""
    if type(given) is slice:
        return indexing.known_slice(given)
    index = as_index(paths, given)
    return settled(index).item() if index.is_scalar else settled(index)


def delete(paths: Paths, arr: Any, obj: Any, axis: Any = None) -> Array:
    array = _with_axes(paths, arr)
    return array.copy_of(np.delete(array.cells, _places(paths, obj), _axis(axis)))


def insert(paths: Paths, arr: Any, obj: Any, values: Any, axis: Any = None) -> Array:
    array = _with_axes(paths, arr)
    added = as_items_of(paths, values, array.dtype)
    return array.copy_of(np.insert(array.cells, _places(paths, obj), added.cells, _axis(axis)))


def roll(paths: Paths, a: Any, shift: Any, axis: Any = None) -> Array:
    array = _with_axes(paths, a)
    return array.copy_of(np.roll(array.cells, integer(shift), _axis(axis)))


def tile(paths: Paths, A: Any, reps: Any) -> Array:
    array, counts = as_array(paths, A), making.shape_of(reps)
    require_few(array.size * math.prod(counts))
    return array.copy_of(np.tile(array.cells, counts))


def repeat(paths: Paths, a: Any, repeats: Any, axis: Any = None) -> Array:
    array, counts = as_array(paths, a), settled(as_array(paths, repeats))
    require_few(array.size * int(counts.max(initial=0)))
    return array.copy_of(np.repeat(array.cells, counts, _axis(axis)))


def take(paths: Paths, a: Any, indices: Any, axis: Any = None) -> Array:
    array, index = _with_axes(paths, a), as_index(paths, indices)
    if index.dtype is not INT:
        raise TypeError("the indices are not integers")
    if axis is None:
        array, axis = flatten(paths, array), 0
    found = indexing.take(array, (*[slice(None)] * range(array.ndim)[integer(axis)], index))
    return found if found.is_scalar else found.copy_of(found.cells)


def take_along_axis(paths: Paths, arr: Any, indices: Any, axis: Any) -> Array:
    array, index = _with_axes(paths, arr), as_index(paths, indices)
    if index.dtype is not INT or index.ndim != array.ndim or not is_numpys(arr) or not is_numpys(indices):
        raise TypeError("the indices do not fit the array")
    key: list[Any] = list(np.indices(array.shape, sparse=True))
    key[integer(axis)] = index
    return indexing.take(array, tuple(key))


def nonzero(paths: Paths, a: Any) -> tuple[Array, ...]:
    places = settled(_with_axes(paths, a).to(BOOL)).nonzero()
    arrays = tuple(making.copy(paths, each) for each in places)
    for array in arrays:
        array.memory.has_known_layout = len(arrays) == 1
    return arrays


def flatnonzero(paths: Paths, a: Any) -> Array:
    return nonzero(paths, flatten(paths, as_array(paths, a)))[0]


def argwhere(paths: Paths, a: Any) -> Array:
    return making.copy(paths, np.argwhere(settled(_with_axes(paths, a).to(BOOL))))


def unravel_index(paths: Paths, indices: Any, shape: Any) -> tuple[Array, ...]:
    places = np.unravel_index(settled(as_index(paths, indices)), making.shape_of(shape))
    return tuple(as_array(paths, each) for each in places)


def ix_(paths: Paths, /, *rows: Any) -> tuple[Array, ...]:
    crossed = []
    for axis, row in enumerate(rows):
        index = as_index(paths, row)
        if index.ndim != 1:
            raise TypeError("an index to cross has not just one axis")
        places = flatnonzero(paths, index) if index.dtype is BOOL else index
        crossed.append(places.view(places.cells.reshape([-1 if each == axis else 1 for each in range(len(rows))])))
    return tuple(crossed)


def diag(paths: Paths, v: Any) -> Array:
    array = _with_axes(paths, v)
    if array.ndim == 2:
        # It is a view that cannot be written into, and shows later writes into the matrix.
        return array.view_or_copy(np.diag(array.cells))
    require_few(array.size**2)
    return array.copy_of(np.diag(array.cells))


def fill_diagonal(paths: Paths, a: Any, val: Any) -> None:
    array = as_array(paths, a)
    if not is_numpys(a) or array.ndim != 2 or as_items_of(paths, val, array.dtype).ndim:
        raise TypeError("only one number is written along the diagonal of a matrix")
    places = range(min(array.shape))
    put(array, (places, places), val)
