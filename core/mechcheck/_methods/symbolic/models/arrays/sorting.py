"""Sorting and partitioning, as merged terms.

Unless it is asked to be stable, numpy puts equal items in an order that depends on its version and on the processor. So
here they are ordered by fresh unknowns, and a proof holds for every order.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from mechcheck._methods.symbolic.algebra import ordering, terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import Symbol, is_number
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Condition
from mechcheck._methods.symbolic.models.arrays import cells, reductions
from mechcheck._methods.symbolic.models.arrays.cells import Cell, relation
from mechcheck._methods.symbolic.models.arrays.dtypes import FLOAT, INT, Dtype, common
from mechcheck._methods.symbolic.models.arrays.indexing import cell_at, take
from mechcheck._methods.symbolic.models.arrays.values import Array, as_array, flag, integer, mapped, new_array
from mechcheck._methods.symbolic.unprovable import Unprovable

_IS_STABLE = {None: False, "quicksort": False, "heapsort": False, "stable": True, "mergesort": True}
_MOST_SORTED = 64


def _require_sortable(lane: Sequence[Cell]) -> None:
    if any(map(cells.is_nan, lane)):
        raise Unprovable("sorts an array that holds nan")
    if len(lane) > _MOST_SORTED:
        raise Unprovable(f"sorts more than {_MOST_SORTED} numbers with numpy")


def _sorted(paths: Paths, lane: list[Cell]) -> list[Cell]:
    _require_sortable(lane)
    endless = [cell for cell in lane if not is_number(cell)]
    finite = ordering.ordered(paths, list(filter(is_number, lane)), None, reverse=False)
    return [*(cell for cell in endless if cell < 0), *finite, *(cell for cell in endless if cell > 0)]


def _order(paths: Paths, keys: Sequence[Sequence[Cell]]) -> list[Cell]:
    """The places of some items in rising order: by the first of the keys, then by the next, and at last by place."""
    places = range(len(keys[0]))
    comes_before: dict[tuple[int, int], Condition] = {}
    for early, late in itertools.combinations(places, 2):
        condition: Condition = True
        for key in reversed(keys):
            below, not_above = (relation(paths, key[early], key[late], side) for side in (BELOW, BELOW | EQUAL))
            condition = not_above if condition is True else terms.any_of([below, terms.all_of([not_above, condition])])
        comes_before[early, late], comes_before[late, early] = condition, terms.negation(condition)
    ranks = [_counts([comes_before[other, own] for other in places if other != own], paths) for own in places]
    return [cells.first_that_holds(paths, [rank[wanted] for rank in ranks], places) for wanted in places]


def _counts(conditions: Sequence[Condition], paths: Paths) -> list[Condition]:
    """For each count from 0 up, that just so many of the conditions hold."""
    if not conditions:
        return [True]
    count = cells.total(paths, [cells.truth_cell(paths, condition) for condition in conditions], INT)
    middle = [relation(paths, count, wanted, EQUAL) for wanted in range(1, len(conditions))]
    return [terms.all_of(map(terms.negation, conditions)), *middle, terms.all_of(conditions)]


def _unknowns(paths: Paths, count: int) -> list[Cell]:
    return [Symbol(paths, paths.unknown(), FLOAT.kinds) for _ in range(count)]


def _argsorted(paths: Paths, lane: list[Cell], is_stable: bool) -> list[Cell]:
    _require_sortable(lane)
    may_tie = any(relation(paths, *pair, EQUAL) is not False for pair in itertools.combinations(lane, 2))
    return _order(paths, [lane, _unknowns(paths, len(lane))] if may_tie and not is_stable else [lane])


def _shuffled(paths: Paths, lane: list[Cell]) -> list[Cell]:
    """The cells in any order."""
    if len(lane) < 2:
        return lane
    return [cell_at(paths, place, lane) for place in _order(paths, [_unknowns(paths, len(lane))])]


def _partitioned(paths: Paths, rising: list[Cell], kth: Any) -> list[Cell]:
    """numpy promises only what stands at `kth`, and on which side of it the others are."""
    place = range(len(rising))[integer(kth)]
    return [*_shuffled(paths, rising[:place]), rising[place], *_shuffled(paths, rising[place + 1 :])]


def _along(paths: Paths, given: Any, axis: Any, change: Any, dtype: Dtype | None = None) -> Array:
    array = as_array(paths, given)
    if axis is None:
        array, axis = new_array(paths, array.flat(), array.dtype), 0
    return reductions.along(array, integer(axis), change, dtype or array.dtype)


def _is_stable(kind: Any, stable: Any) -> bool:
    if stable is not None and (kind is not None or np.__version__.startswith("1.")):
        raise TypeError("stable= does not fit")
    if type(kind) not in (str, type(None)):
        raise TypeError("the kind of a sort is text")
    return _IS_STABLE[kind] if stable is None else flag(stable)


def sort(paths: Paths, a: Any, axis: Any = -1, kind: Any = None, *, stable: Any = None) -> Array:
    _is_stable(kind, stable)
    return _along(paths, a, axis, functools.partial(_sorted, paths))


def argsort(paths: Paths, a: Any, axis: Any = -1, kind: Any = None, *, stable: Any = None) -> Array:
    is_stable = _is_stable(kind, stable)
    return _along(paths, a, axis, lambda lane: _argsorted(paths, lane, is_stable), INT)


def partition(paths: Paths, a: Any, kth: Any, axis: Any = -1) -> Array:
    return _along(paths, a, axis, lambda lane: _partitioned(paths, _sorted(paths, lane), kth))


def argpartition(paths: Paths, a: Any, kth: Any, axis: Any = -1) -> Array:
    return _along(paths, a, axis, lambda lane: _partitioned(paths, _argsorted(paths, lane, False), kth), INT)


def sort_in_place(paths: Paths, array: Array, /, axis: Any = -1, kind: Any = None) -> None:
    array.require_writable()
    array.cells[...] = sort(paths, array, integer(axis), kind).cells


def lexsort(paths: Paths, keys: Any) -> Array:
    if type(keys) not in (tuple, list):
        matrix = as_array(paths, keys)
        keys = [take(matrix, row) for row in range(matrix.shape[0])]
    arrays = [as_array(paths, key) for key in keys]
    if len({array.shape for array in arrays}) != 1 or arrays[0].ndim != 1:
        raise Unprovable("calls numpy.lexsort on keys that are not rows of one length")
    lanes = [array.flat() for array in reversed(arrays)]
    for lane in lanes:
        _require_sortable(lane)
    return new_array(paths, _order(paths, lanes), INT)


def median(paths: Paths, a: Any, axis: Any = None, *, keepdims: Any = False) -> Array:
    def middle(lane: list[Cell]) -> Cell:
        if not lane:
            raise Unprovable("takes the median of no numbers")
        return reductions.mean_of(paths, _sorted(paths, lane)[(len(lane) - 1) // 2 : len(lane) // 2 + 1])

    return reductions.reduced(as_array(paths, a).to(FLOAT), axis, keepdims, middle, FLOAT)


def searchsorted(paths: Paths, a: Any, v: Any, side: Any = "left") -> Array:
    array, wanted = as_array(paths, a), as_array(paths, v)
    dtype = common([array.dtype, wanted.dtype])
    lane, passed = array.to(dtype).flat(), {"left": BELOW, "right": BELOW | EQUAL}[side]
    is_rising = terms.all_of(relation(paths, *pair, BELOW | EQUAL) for pair in itertools.pairwise(lane))
    if array.ndim != 1 or any(map(cells.is_nan, lane + wanted.flat())) or not paths.decide(is_rising):
        raise Unprovable("searches an array that may not be sorted, or holds nan")

    def place(cell: Cell) -> Cell:
        return cells.total(paths, [cells.truth_cell(paths, relation(paths, each, cell, passed)) for each in lane], INT)

    return mapped(place, INT, wanted.to(dtype))


def unique(paths: Paths, ar: Any, *, return_counts: Any = False) -> Any:
    """The length of the result must be known, so the path forks on which neighbours are equal."""
    array = as_array(paths, ar)
    values: list[Cell] = []
    counts: list[int] = []
    for cell in _sorted(paths, array.flat()):
        if not values or paths.decide(relation(paths, cell, values[-1], ABOVE)):
            values.append(cell)
            counts.append(0)
        counts[-1] += 1
    result = new_array(paths, values, array.dtype)
    return (result, new_array(paths, counts, INT)) if flag(return_counts) else result
