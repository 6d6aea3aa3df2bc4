"""Reading by an index. An index that depends on the reports gives merged terms wherever it can."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.picking import pick, pick_pair, picks
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL
from mechcheck._methods.symbolic.models.arrays.cells import (
    Cell,
    first_that_holds,
    is_known,
    relation,
    truth_of,
    whole,
)
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, INT
from mechcheck._methods.symbolic.models.arrays.limits import require_few
from mechcheck._methods.symbolic.models.arrays.values import (
    Array,
    Raises,
    Shape,
    as_array,
    integer,
    new_array,
    new_result,
)
from mechcheck._methods.symbolic.unprovable import Unprovable

_AS_AN_INDEX = "uses a number that depends on the reports as an index or a count"


def settled(array: Array) -> "np.ndarray[Any, Any]":
    """The real array of some truth values or integers. The path forks on each that is not known."""
    paths = array.paths
    if array.dtype is BOOL:
        return np.array([paths.decide(truth_of(cell)) for cell in array.flat()], bool).reshape(array.shape)
    if array.dtype is not INT:
        raise Unprovable("uses what may be a float as an index or a count")
    values = [cell if is_known(cell) else paths.integer(cell.term, _AS_AN_INDEX) for cell in array.flat()]
    return np.array(values, np.int64).reshape(array.shape)


def as_index(paths: Paths, given: Any) -> Array:
    """Integers or truth values. An empty list counts as integers."""
    index = as_array(paths, given, INT if type(given) in (list, tuple, range) and not given else None)
    if index.dtype is BOOL and not index.ndim:
        raise Unprovable("uses a single truth value as an index of an array")
    if index.dtype not in (BOOL, INT):
        raise Unprovable("uses what may be a float as an index or a count")
    return index


def known_slice(given: slice) -> slice:
    """The slice with known ends. The path forks on each that is not."""
    return slice(*(end if end is None else integer(end) for end in (given.start, given.stop, given.step)))


def _place(paths: Paths, index: Cell, length: int) -> Cell:
    """An index as one from 0 up that is in range."""
    if not is_known(index):
        index = whole(paths, index.term)
    if not is_known(index) and paths.places.get(index.term, math.inf) <= length:
        return index
    for start in (0, -length):
        ends = relation(paths, index, start, ABOVE | EQUAL), relation(paths, index, start + length, BELOW)
        if paths.decide(terms.all_of(ends)):
            return index - start
    raise Raises(IndexError("an index is out of bounds"))


def _if_known(index: Array) -> Array:
    """A single index as a plain one, if it is a solver's answer on which the path has forked already."""
    if not index.is_scalar or is_known(cell := index.cells.item()):
        return index
    place = index.paths.known_place(cell.term)
    return index if place is None else as_array(index.paths, place)


def parts_of(array: Array, key: Any) -> list[Any]:
    """The key as slices, None, an ellipsis and arrays of integers. A mask becomes the places where it holds."""
    paths = array.paths
    parts: list[Any] = []
    for part in key if isinstance(key, tuple) else (key,):
        if type(part) is slice:
            parts.append(known_slice(part))
        else:
            parts.append(part if part is None or part is ... else _if_known(as_index(paths, part)))
    if not any(isinstance(part, Array) and part.dtype is BOOL for part in parts):
        return parts
    known = [settled(part) if isinstance(part, Array) and part.dtype is BOOL else part for part in parts]
    # Only numpy's own check of the masks' shapes is wanted here.
    array.cells[tuple(np.zeros(part.shape, int) if isinstance(part, Array) else part for part in known)]
    return [
        each
        for part in known
        for each in ([as_array(paths, places) for places in part.nonzero()] if type(part) is np.ndarray else [part])
    ]


def _axes(parts: Sequence[Any], ndim: int) -> dict[int, Array]:
    """The arrays of integers in a key, by the axis that each indexes."""
    used = sum(part is not None and part is not ... for part in parts)
    if used > ndim:
        raise Unprovable("gives an array too many indices")
    axes, axis = {}, 0
    for part in parts:
        if isinstance(part, Array):
            axes[axis] = part
        axis += ndim - used if part is ... else int(part is not None)
    return axes


def is_basic(parts: Sequence[Any]) -> bool:
    """Whether numpy makes no copy for this key."""
    return all(part.is_scalar for part in parts if isinstance(part, Array))


def basic_key(parts: Sequence[Any]) -> tuple[Any, ...]:
    """The known key, where `is_basic`. The path forks on each index that is not known."""
    return tuple(settled(part).item() if isinstance(part, Array) else part for part in parts)


def addresses_of(array: Array, parts: Sequence[Any]) -> tuple[Shape, list[tuple[Cell, ...]]]:
    """The shape of what a key selects, and each item's place along each axis of the array.

    numpy works that out, on a grid in which an axis that an array indexes counts the items of that array.
    """
    axes = _axes(parts, array.ndim)
    if not math.prod(np.broadcast_shapes(*(index.shape for index in axes.values()))):
        # Whether the other indices are then checked depends on the version of numpy.
        return array.cells[tuple(settled(part) if isinstance(part, Array) else part for part in parts)].shape, []
    places = [
        [_place(array.paths, cell, length) for cell in axes[axis].flat()] if axis in axes else range(length)
        for axis, length in enumerate(array.shape)
    ]
    lengths = tuple(map(len, places))
    key = tuple(np.arange(part.size).reshape(part.shape) if isinstance(part, Array) else part for part in parts)
    grids = [np.asarray(np.broadcast_to(grid, lengths)[key]) for grid in np.indices(lengths, sparse=True)]
    shape = np.shape(np.broadcast_to(0, lengths)[key])
    require_few(math.prod(shape))
    columns = [[along[each] for each in grid.flat] for along, grid in zip(places, grids, strict=True)]
    return shape, list(zip(*columns, strict=True)) if columns else [()]


def cell_at(paths: Paths, place: Cell, cells: Sequence[Cell]) -> Cell:
    """`cells[place]`, for a place that is in range."""
    if is_known(place):
        return cells[place]
    if picks(paths, place, cells):
        return pick(paths, place, cells)
    return first_that_holds(paths, [relation(paths, place, each, EQUAL) for each in range(len(cells))], cells)


def _read(paths: Paths, cells: Any, address: tuple[Cell, ...]) -> Cell:
    if not address:
        return cells
    place, *rest = address
    if is_known(place):
        return _read(paths, cells[place], tuple(rest))
    if len(rest) == 1 and not is_known(rest[0]) and (paired := pick_pair(paths, place, rest[0], cells)) is not None:
        return paired
    return cell_at(paths, place, [_read(paths, row, tuple(rest)) for row in cells])


def take(array: Array, key: Any) -> Array:
    """`array[key]`."""
    paths, parts = array.paths, parts_of(array, key)
    is_one_item = len(parts) == array.ndim and all(isinstance(part, Array) and not part.ndim for part in parts)
    if array.is_scalar or not (array.ndim or parts):
        raise Unprovable("indexes a single number of numpy's")
    if is_basic(parts) and not is_one_item:
        # A view must be of particular cells, so an unknown index forks.
        for axis, index in _axes(parts, array.ndim).items():
            _place(paths, index.cells.item(), array.shape[axis])
        return array.view(array.cells[basic_key(parts)])
    shape, addresses = addresses_of(array, parts)
    items = [_read(paths, array.cells, address) for address in addresses]
    return (new_result if is_one_item else new_array)(paths, items, array.dtype, shape)
