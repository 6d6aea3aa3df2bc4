"""Writing into an array. What depends on the order in which numpy writes is refused."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.terms import EQUAL, Condition
from mechcheck._methods.symbolic.models.arrays.cells import Cell, either, is_known, relation, truth_of
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, FLOAT, GIVE_A_DTYPE, NUMBER, Dtype
from mechcheck._methods.symbolic.models.arrays.indexing import addresses_of, as_index, basic_key, is_basic, parts_of
from mechcheck._methods.symbolic.models.arrays.values import Array, Wrapper, as_array
from mechcheck._methods.symbolic.unprovable import Unprovable


def as_items_of(paths: Paths, value: Any, dtype: Dtype) -> Array:
    """A value, converted as it is when it is written into an array of this dtype."""
    if dtype is not NUMBER:
        return as_array(paths, value, dtype)
    if (array := as_array(paths, value)).dtype in (NUMBER, FLOAT):
        raise Unprovable("writes what may be a float into what may be an array of ints", GIVE_A_DTYPE)
    return array.to(NUMBER)


def put(array: Array, key: Any, given: Any) -> None:
    """`array[key] = given`."""
    paths, value = array.paths, as_items_of(array.paths, given, array.dtype)
    array.require_writable()
    if _holds_a_view(array, key) or (_holds_a_view(array, given) and not _is_plain_move(array, key, given)):
        raise Unprovable("writes into an array while it reads a view of the same array", "copy the view first")
    mask = _whole_mask(array, key)
    if mask is not None and not value.ndim:
        for address in np.ndindex(array.shape):
            is_hit = truth_of(mask.cells[address])
            array.cells[address] = either(paths, is_hit, value.cells.item(), array.cells[address])
    elif mask is not None and value.ndim > 1:
        raise Unprovable("writes rows of numbers through a mask")
    else:
        _put_at(array, parts_of(array, key), value)


def _put_at(array: Array, parts: Sequence[Any], value: Array) -> None:
    paths = array.paths
    shape, addresses = addresses_of(array, parts)
    if shape and is_basic(parts):
        # A whole row is written, as when an agent is left out. Merged, every row would depend on the index.
        addresses = addresses_of(array, parts_of(array, basic_key(parts)))[1]
    if value.size > 1 and any(isinstance(part, Array) and part.ndim > 1 for part in parts):
        # Along one axis of indices, the last write stays. Along several, the order is that of the memory.
        repeats = terms.any_of(_are_same(paths, *pair) for pair in itertools.combinations(addresses, 2))
        if paths.decide(repeats):
            raise Unprovable("writes twice to one place of an array, by a matrix of indices")
    for address, cell in zip(addresses, list(np.broadcast_to(value.cells, shape).flat), strict=True):
        options = [[p] if is_known(p) else range(length) for p, length in zip(address, array.shape, strict=True)]
        for target in itertools.product(*options):
            array.cells[target] = either(paths, _are_same(paths, address, target), cell, array.cells[target])


def _are_same(paths: Paths, first: Sequence[Cell], second: Sequence[Cell]) -> Condition:
    return terms.all_of(relation(paths, *pair, EQUAL) for pair in zip(first, second, strict=True))


def _whole_mask(array: Array, key: Any) -> Array | None:
    """The key, if it is a truth value for each item."""
    if key is None or key is ... or isinstance(key, tuple | slice):
        return None
    mask = as_index(array.paths, key)
    return mask if mask.dtype is BOOL and mask.shape == array.shape else None


def _holds_a_view(array: Array, value: Any) -> bool:
    """numpy reads such a value as it goes, so `m[:] = [m[1], m[0]]` swaps nothing."""
    if isinstance(value, list | tuple):
        return any(_holds_a_view(array, part) for part in value)
    return isinstance(value, Wrapper) and value.array.memory is array.memory


def _is_plain_move(array: Array, key: Any, view: Any) -> bool:
    """Whether numpy takes care of the overlap, as in `a[1:] = a[:-1]`, or there is none."""
    parts = parts_of(array, key)
    if not isinstance(view, Wrapper) or not is_basic(parts):
        return False
    target, source = array.cells[basic_key(parts)], view.array.cells
    return type(target) is not np.ndarray or target.strides == source.strides or not np.shares_memory(target, source)


def write_in_place(array: Array, operand: Array, result: Array) -> None:
    """The last step of `array += operand`, which numpy refuses if the dtype or the shape would change."""
    array.require_writable()
    if result.dtype is not array.dtype or result.shape != array.shape or array.dtype is operand.dtype is NUMBER:
        raise Unprovable("changes an array in place, by an operation whose result may not fit into it", GIVE_A_DTYPE)
    array.cells[...] = result.cells
