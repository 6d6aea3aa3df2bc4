"""Which of numpy's functions, methods and attributes have a model. Each model gets the `Paths` first."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.models.arrays import elementwise, indexing, making, reductions, shaping, sorting
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, FLOAT, INT
from mechcheck._methods.symbolic.models.arrays.values import Array, as_array
from mechcheck._methods.symbolic.models.arrays.writing import as_items_of, put

ArrayModel = Callable[..., Any]


def _named(module: Any, names: str) -> dict[str, ArrayModel]:
    """A model has numpy's name, with an underscore after it where Python has that name too."""
    return {name: getattr(module, name, None) or getattr(module, f"{name}_") for name in names.split()}


def _where(paths: Paths, condition: Any, /, *choices: Any) -> Any:
    return elementwise.where(paths, condition, *choices) if choices else shaping.nonzero(paths, condition)


def _measure(name: str, paths: Paths, /, a: Any) -> Any:
    # As truth values, the numbers can neither overflow nor round.
    return getattr(as_array(paths, a, BOOL), name)


def _item(paths: Paths, array: Array, /) -> Any:
    return array.python_number(array.cells.item())


def _reshape(paths: Paths, array: Array, /, *shape: Any) -> Array:
    return shaping.reshape(paths, array, shape[0] if len(shape) == 1 else shape)


def _fill(paths: Paths, array: Array, value: Any, /) -> None:
    if as_items_of(paths, value, array.dtype).ndim:
        raise TypeError("an array is filled with a single number")
    put(array, ..., value)


_FUNCTIONS_AND_METHODS = {
    **_named(reductions, "sum prod mean max min argmax argmin all any"),
    **_named(elementwise, "round cumsum cumprod dot"),
    **_named(sorting, "argsort argpartition searchsorted"),
    **_named(shaping, "ravel transpose squeeze repeat take nonzero"),
}

_FUNCTIONS: dict[str, ArrayModel] = {
    **_FUNCTIONS_AND_METHODS,
    **_named(making, "array asarray copy zeros ones full zeros_like ones_like full_like arange linspace eye identity"),
    **_named(elementwise, "clip isclose allclose array_equal isin outer diff matmul average"),
    **_named(sorting, "sort partition lexsort median unique"),
    **_named(shaping, "reshape flip expand_dims concatenate stack append delete insert roll tile take_along_axis"),
    **_named(shaping, "flatnonzero argwhere unravel_index ix_ diag fill_diagonal"),
    **{name: shaping.joining(getattr(np, name)) for name in ("vstack", "hstack", "column_stack")},
    "empty": making.empty,
    "empty_like": making.empty,
    "amax": reductions.max_,
    "amin": reductions.min_,
    "around": elementwise.round_,
    "count_nonzero": reductions.count_nonzero,
    "where": _where,
    **{name: functools.partial(_measure, name) for name in ("shape", "ndim", "size")},
    "float64": making.scalar_maker(FLOAT),
    "int64": making.scalar_maker(INT),
    "bool_": making.scalar_maker(BOOL),
}

FUNCTIONS: dict[int, tuple[str, ArrayModel]] = {
    id(getattr(np, name)): (name, model) for name, model in _FUNCTIONS.items()
}
"""By the address of numpy's own function, which lives as long as the process: its name, and its model."""

METHODS: dict[str, ArrayModel] = {
    **_FUNCTIONS_AND_METHODS,
    "astype": making.astype,
    "clip": lambda paths, array, /, min=None, max=None: elementwise.clip(paths, array, min, max),
    "copy": lambda paths, array, /: array if array.is_scalar else making.in_rows(array),
    "fill": _fill,
    "flatten": shaping.flatten,
    "item": _item,
    "reshape": _reshape,
    "sort": sorting.sort_in_place,
    "tolist": lambda paths, array, /: array.tolist(),
    "__getitem__": lambda paths, array, key, /: indexing.take(array, key),
    "__len__": lambda paths, array, /: array.shape[0],
}

ATTRIBUTES: dict[str, Callable[[Array], Any]] = {
    "shape": lambda array: array.shape,
    "ndim": lambda array: array.ndim,
    "size": lambda array: array.size,
    "dtype": lambda array: array.dtype.real(),
    "T": lambda array: shaping.transpose(array.paths, array),
}

ACCUMULATIONS: dict[np.ufunc, ArrayModel] = {
    ufunc: functools.partial(elementwise.accumulate, ufunc) for ufunc in (np.add, np.multiply, np.maximum, np.minimum)
}
