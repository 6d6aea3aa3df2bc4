"""Between a batch of arrays and its rows, which are plain numbers and tuples."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mechcheck._base.errors import InputError
from mechcheck._base.rounding import RELATIVE_TOLERANCE
from mechcheck._base.values import freeze, show_value

Array: TypeAlias = NDArray[Any]
Arrays: TypeAlias = Any
"""An array, or a tuple of `Arrays`. Each has a row for each profile."""


class ArrayRow(tuple[Any, ...]):
    """A row of one array. A plain tuple stands for the rows of several."""

    __slots__ = ()


def each_array(function: Callable[..., Any], first: Arrays, *others: Arrays) -> Any:
    """The same nest of tuples, with each array passed through a function."""
    if not isinstance(first, tuple) or type(first) is ArrayRow:
        return function(first, *others)
    return like(first, [each_array(function, *parts) for parts in zip(first, *others, strict=True)])


def like(model: tuple[Any, ...], parts: Sequence[Any]) -> tuple[Any, ...]:
    """A tuple of these parts, with the model's field names if it has any."""
    return type(model)(*parts) if hasattr(model, "_fields") else tuple(parts)


def arrays_in(batch: Arrays) -> Iterator[Array]:
    """The arrays of a batch, in order."""
    if isinstance(batch, tuple):
        for part in batch:
            yield from arrays_in(part)
    else:
        yield batch


def layout(batch: Arrays) -> Any:
    """The shape of a row of each array."""
    return tuple(map(layout, batch)) if isinstance(batch, tuple) else list(batch.shape[1:])


def taken(batch: Arrays, rows: Any) -> Arrays:
    """Some rows of a batch."""
    return each_array(lambda array: array[rows], batch)


def as_row(item: Any) -> Any:
    """Nested lists as nested rows."""
    return ArrayRow(map(as_row, item)) if type(item) is list else item


def rows_of(batch: Arrays) -> list[Any]:
    """Each row of a batch, as plain data."""
    if isinstance(batch, tuple):
        return [like(batch, parts) for parts in zip(*map(rows_of, batch), strict=True)]
    return batch.tolist() if batch.ndim == 1 else list(map(as_row, batch.tolist()))


def array_of(rows: Sequence[Any]) -> Array:
    """One array of these rows. Fractions and decimals are rounded to floats."""
    array = np.array(rows)
    if array.dtype == object and all(isinstance(item, int | float | Fraction | Decimal) for item in array.flat):
        return array.astype(float)
    return array


def widened(array: Array) -> Array:
    """A copy with 64-bit numbers, so that arithmetic on it neither overflows early nor rounds again."""
    kind = array.dtype.kind
    return array.astype(np.float64 if kind == "f" else np.int64 if kind in "iu" else array.dtype, order="C")


def checked_array(returned: Any, count: int) -> Array:
    """What a function returned, as an array with this many rows. Raises InputError."""
    try:
        array = np.asarray(returned)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"its {type(returned).__name__} cannot be made a numpy array ({error})") from error
    if array.dtype.kind in "cV":
        raise InputError(f"an array holds {array.dtype}; convert it to integers, float32 or float64")
    if array.shape[:1] != (count,):
        given = f"an array of shape {array.shape}" if array.ndim else f"the single value {show_value(returned):.60}"
        raise InputError(f"it gave {given} for a batch of {count:,}, and must give a row for each profile")
    return array


def differing_rows(first: Array, second: Array, rounding: float, size: float) -> Array:
    """Which rows differ by more than rounding, in numbers that were computed from some of this size."""
    if first.dtype.kind not in "biuf" or second.dtype.kind not in "biuf":
        return np.array([freeze(a) != freeze(b) for a, b in zip(first.tolist(), second.tolist(), strict=True)])
    same = first == second
    if "f" in (first.dtype.kind, second.dtype.kind) and not same.all():
        share = max(rounding, RELATIVE_TOLERANCE)
        same = np.isclose(first, second, rtol=share, atol=share * size, equal_nan=True)
    return np.asarray(~same.reshape(len(first), -1).all(axis=1))
