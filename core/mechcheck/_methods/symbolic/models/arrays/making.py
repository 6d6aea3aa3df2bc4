"""Functions that make an array, or convert one."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.models.arrays.cells import is_known
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, FLOAT, INT, NUMBER, Dtype, dtype_of
from mechcheck._methods.symbolic.models.arrays.indexing import settled
from mechcheck._methods.symbolic.models.arrays.limits import require_few
from mechcheck._methods.symbolic.models.arrays.values import (
    Array,
    Shape,
    as_array,
    flag,
    integer,
    is_numpys,
    new_result,
)
from mechcheck._methods.symbolic.models.arrays.writing import as_items_of
from mechcheck._methods.symbolic.unprovable import Unprovable


def shape_of(given: Any) -> Shape:
    """What a `shape` argument names."""
    return tuple(map(integer, given)) if type(given) in (tuple, list) else (integer(given),)


def _given_dtype(dtype: Any) -> Dtype | None:
    return None if dtype is None else dtype_of(dtype)


def in_rows(array: Array) -> Array:
    """A copy, for where numpy's is laid out row by row, as all of ours are."""
    made = array.copy_of(array.cells)
    made.memory.has_known_layout = True
    return made


def copy(paths: Paths, a: Any) -> Array:
    array = as_array(paths, a)
    return array.copy_of(array.cells)


def array(paths: Paths, object: Any, dtype: Any = None, *, copy: Any = True) -> Array:
    if not flag(copy):
        raise TypeError("copy=False is not modelled")
    made = as_array(paths, object, _given_dtype(dtype))
    return in_rows(made) if type(object) in (list, tuple) else made.copy_of(made.cells)


def asarray(paths: Paths, a: Any, dtype: Any = None) -> Any:
    wanted = _given_dtype(dtype)
    made = as_array(paths, a, wanted)
    if made.is_scalar:
        return made.copy_of(made.cells)
    if not is_numpys(a):
        return made
    given = as_array(paths, a)
    if wanted in (None, given.dtype):
        return a
    return given.view_or_copy(made.cells, wanted) if given.dtype is NUMBER else made


def astype(paths: Paths, a: Array, /, dtype: Any) -> Array:
    made = a.to(dtype_of(dtype))
    return made if a.is_scalar else made.copy_of(made.cells)


def scalar_maker(dtype: Dtype) -> Callable[..., Array]:
    """The model of a class such as `np.float64`."""

    def model(paths: Paths, value: Any = 0, /) -> Array:
        made = as_array(paths, value, dtype)
        if made.ndim:
            raise TypeError("only a single number becomes a scalar")
        return new_result(paths, made.flat(), dtype)

    return model


def _filled(shape: Shape, fill: Array) -> Array:
    require_few(math.prod(shape))
    return fill.copy_of(np.broadcast_to(fill.cells, shape))


def full(paths: Paths, shape: Any, fill_value: Any, dtype: Any = None) -> Array:
    return in_rows(_filled(shape_of(shape), as_array(paths, fill_value, _given_dtype(dtype))))


def full_like(paths: Paths, a: Any, fill_value: Any, dtype: Any = None) -> Array:
    # With a dtype, only the shape counts. As truth values, the numbers can neither overflow nor round.
    like = as_array(paths, a, None if dtype is None else BOOL)
    return _filled(like.shape, as_items_of(paths, fill_value, _given_dtype(dtype) or like.dtype))


def zeros(paths: Paths, shape: Any, dtype: Any = None) -> Array:
    return full(paths, shape, 0.0, dtype)


def ones(paths: Paths, shape: Any, dtype: Any = None) -> Array:
    return full(paths, shape, 1.0, dtype)


def zeros_like(paths: Paths, a: Any, dtype: Any = None) -> Array:
    return full_like(paths, a, 0, dtype)


def ones_like(paths: Paths, a: Any, dtype: Any = None) -> Array:
    return full_like(paths, a, 1, dtype)


def empty(*_: Any, **__: Any) -> Array:
    raise Unprovable("makes an uninitialised array, which holds whatever the memory holds", "use numpy.zeros")


def _known(paths: Paths, given: Any) -> Any:
    """An argument on which a length depends. Only an integer may depend on the reports, and then the path forks."""
    number = as_array(paths, given)
    if number.ndim or number.dtype not in (INT, FLOAT):
        raise TypeError("an end of a range is no single number")
    return number.tolist() if is_known(number.cells.item()) else settled(number).item()


def arange(paths: Paths, /, *ends: Any, dtype: Any = None) -> Array:
    known = [_known(paths, end) for end in ends]
    start, stop, step = [0, *known, 1] if len(known) == 1 else [*known, 1] if len(known) == 2 else known
    require_few((stop - start) // step)
    return copy(paths, np.arange(*known, dtype=None if dtype is None else dtype_of(dtype).widest))


def linspace(paths: Paths, start: Any, stop: Any, num: Any = 50, endpoint: Any = True) -> Array:
    require_few(count := integer(num))
    return copy(paths, np.linspace(_known(paths, start), _known(paths, stop), count, flag(endpoint)))


def eye(paths: Paths, N: Any, M: Any = None, k: Any = 0, dtype: Any = float) -> Array:
    rows, columns = integer(N), integer(N if M is None else M)
    require_few(rows * columns)
    return in_rows(as_array(paths, np.eye(rows, columns, integer(k), dtype_of(dtype).widest)))


def identity(paths: Paths, n: Any, dtype: Any = float) -> Array:
    return eye(paths, n, dtype=dtype)
