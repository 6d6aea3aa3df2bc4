"""Arrays of cells, and how Python's and numpy's values become them."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import attrs
import numpy as np

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.interpreter.boundary import name_of, outliving
from mechcheck._methods.symbolic.interpreter.opaque import Opaque
from mechcheck._methods.symbolic.models.arrays import cells as cell_math
from mechcheck._methods.symbolic.models.arrays.cells import Cell, is_known
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, FLOAT, INT, NUMBER, Dtype, common, dtype_of
from mechcheck._methods.symbolic.models.arrays.limits import LARGEST_INT, fitted, require_few
from mechcheck._methods.symbolic.unprovable import NeedsFloats, Unprovable

Cells: TypeAlias = "np.ndarray[Any, Any]"
"""A real array of objects, each of which is a cell."""
Shape: TypeAlias = tuple[int, ...]

REAL_CLASSES = frozenset({np.ndarray, *np.sctypeDict.values()})
"""A subclass may compute in its own way, so none is among them."""


class Raises(Exception):
    """numpy raises this error here. Any other error inside a model ends the proof, as numpy's might be another."""

    def __init__(self, error: Exception) -> None:
        self.error = error


@attrs.define
class SharedItems:
    """What an array shares with its views."""

    has_known_layout: bool
    """The real array lies in memory as ours does, so `reshape` makes a view of both or of neither."""
    is_from_outside: bool = False
    may_be_shared: bool = False
    """numpy may or may not have made a view of it, and a write would show which."""


@attrs.frozen(eq=False)
class Array:
    """An array whose shape is known, and whose items may depend on the reports.

    `cells` is a real array of objects. numpy only ever moves those about, and never computes with them. So slices,
    broadcasts and views are numpy's own: writing into `array.view(array.cells[1:])` changes `array`, as it would in
    the real code. A numpy scalar is an `Array` without axes that `is_scalar`.
    """

    paths: Paths
    cells: Cells
    dtype: Dtype
    memory: SharedItems
    is_scalar: bool = False

    @property
    def shape(self) -> Shape:
        return tuple(self.cells.shape)

    @property
    def ndim(self) -> int:
        return self.cells.ndim

    @property
    def size(self) -> int:
        return self.cells.size

    def flat(self) -> list[Cell]:
        """The cells, row by row."""
        return list(self.cells.flat)

    def view(self, cells: Cells) -> "Array":
        """The array of some of its own cells."""
        return Array(self.paths, cells, self.dtype, self.memory)

    def view_or_copy(self, cells: Cells, dtype: Dtype | None = None) -> "Array":
        """For where numpy may give either. From now on, neither array can be written into."""
        self.memory.may_be_shared = True
        return Array(self.paths, cells, dtype or self.dtype, self.memory)

    def copy_of(self, cells: Cells) -> "Array":
        """A new array of this dtype, with these cells."""
        return new_array(self.paths, list(cells.flat), self.dtype, cells.shape)

    def to(self, dtype: Dtype) -> "Array":
        """Itself if it has this dtype, and otherwise a converted copy."""
        if dtype is self.dtype:
            return self
        items = [cell_math.converted(self.paths, cell, self.dtype, dtype) for cell in self.flat()]
        return attrs.evolve(new_array(self.paths, items, dtype, self.shape), is_scalar=self.is_scalar)

    def require_writable(self) -> None:
        if self.is_scalar:
            raise TypeError("a numpy scalar cannot be changed")
        if self.memory.is_from_outside:
            raise outliving("an array")
        if self.memory.may_be_shared:
            raise Unprovable("writes into an array that may or may not share its memory with another", "copy it first")

    def python_number(self, cell: Cell) -> Any:
        """One of its cells as `item` gives it. For a bool, the path forks."""
        if self.dtype is BOOL:
            return self.paths.decide(cell_math.truth_of(cell))
        if is_known(cell) and self.dtype is not NUMBER:
            # The product is a new object, as numpy's would be. A list finds nan only by identity.
            return cell * 1.0 if self.dtype is FLOAT else cell
        return Symbol(self.paths, cell_math.term_of(self.paths, cell), self.dtype.kinds)

    def tolist(self) -> Any:
        def nested(part: Any) -> Any:
            return [nested(each) for each in part] if type(part) is list else self.python_number(part)

        return nested(self.cells.tolist())


class Wrapper:
    """What the followed code holds in place of an array. `StandIn` gives it its special methods."""

    __slots__ = ("array",)

    def __init__(self, array: Array) -> None:
        self.array = array


def new_array(paths: Paths, items: Sequence[Cell], dtype: Dtype, shape: Shape | None = None) -> Array:
    """An array of cells that already have the dtype. Without a shape, it has one axis."""
    require_few(len(items))
    cells = np.fromiter(items, object, len(items)).reshape((len(items),) if shape is None else shape)
    return Array(paths, cells, dtype, SharedItems(has_known_layout=cells.ndim <= 1))


def new_result(paths: Paths, items: Sequence[Cell], dtype: Dtype, shape: Shape = ()) -> Array:
    """As `new_array`, but without axes it is a scalar, as the result of a ufunc or a reduction is."""
    return attrs.evolve(new_array(paths, items, dtype, shape), is_scalar=not shape)


def is_numpys(value: Any) -> bool:
    """Whether it is an array or a scalar of numpy's, or stands for one."""
    return type(value) in REAL_CLASSES or issubclass(type(value), Wrapper)


def as_array(paths: Paths, value: Any, dtype: Dtype | None = None) -> Array:
    """`np.asarray(value, dtype)`, except that a single number gives a scalar."""
    if isinstance(value, Array | Wrapper):
        array = value if isinstance(value, Array) else value.array
    elif is_numpys(value):
        array = _of_real(paths, value)
    elif type(value) in (list, tuple, range) or _is_named_tuple(value):
        array = _stacked(paths, value, dtype)
    else:
        array = _of_number(paths, value, dtype)
    return array if dtype is None else array.to(dtype)


def _is_named_tuple(value: Any) -> bool:
    kind = type(value)
    is_plain = all(getattr(kind, name, None) is getattr(tuple, name) for name in ("__iter__", "__len__", "__getitem__"))
    return issubclass(kind, tuple) and is_plain and not any(name.startswith("__array") for name in dir(value))


def _of_real(paths: Paths, value: Any) -> Array:
    dtype = dtype_of(value.dtype)
    require_few(value.size)
    items = (value.astype(int) if dtype is BOOL else value).ravel().tolist()
    array = new_array(paths, items, dtype, value.shape)
    array.memory.is_from_outside = True
    return attrs.evolve(array, is_scalar=type(value) is not np.ndarray)


def _stacked(paths: Paths, rows: Sequence[Any], dtype: Dtype | None) -> Array:
    require_few(len(rows))
    parts = [as_array(paths, row, dtype) for row in rows]
    if len({part.shape for part in parts}) > 1:
        raise Unprovable("makes an array of rows that differ in length")
    dtype = dtype or common(part.dtype for part in parts)
    items = [cell for part in parts for cell in part.to(dtype).flat()]
    array = new_array(paths, items, dtype, (len(parts), *(parts[0].shape if parts else ())))
    array.memory.has_known_layout = True
    return array


def _of_number(paths: Paths, number: Any, wanted: Dtype | None) -> Array:
    if type(number) is Opaque:
        number.refuse_mixing("numpy")
    kinds = number.kinds if type(number) is Symbol else {type(number)}
    if others := kinds - {bool, int, float, Fraction}:
        name = min(map(name_of, others))
        raise Unprovable(f"gives numpy a {name}", "only ints, floats, lists, tuples and arrays are modelled")
    if Fraction in kinds and wanted is None:
        # numpy would make an array of objects, which follows Python's rules in some things and fails in others.
        raise NeedsFloats("gives numpy what may be a Fraction", "turn it into a float first")
    if kinds == {bool}:
        return new_result(paths, [int(number)], BOOL)
    if wanted is not None and (wanted in (FLOAT, BOOL) or Fraction in kinds):
        # Python converts it, so on the way it is no int64.
        source = FLOAT if kinds == {float} else NUMBER
        return new_result(paths, [cell_math.converted(paths, number, source, wanted)], wanted)
    dtype = FLOAT if int not in kinds else INT if float not in kinds else NUMBER
    if type(number) is int and abs(number) > LARGEST_INT:
        raise Unprovable("gives numpy an integer that is too large for an int64")
    is_checked = type(number) is Symbol and dtype is not FLOAT
    return new_result(paths, [fitted(paths, number.term, dtype) if is_checked else number], dtype)


def mapped(function: Callable[..., Cell], dtype: Dtype, *arrays: Array) -> Array:
    """The function of each tuple of cells, when the arrays are broadcast together."""
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    require_few(math.prod(shape))
    columns = [np.broadcast_to(array.cells, shape).flat for array in arrays]
    return new_result(arrays[0].paths, [function(*each) for each in zip(*columns, strict=True)], dtype, shape)


def integer(value: Any) -> int:
    """An axis, a length or a count. If it depends on the reports, the path forks on each of its values."""
    is_whole = type(value) in (int, Symbol) or (is_numpys(value) and not isinstance(value, np.bool_))
    if not is_whole:
        raise TypeError(f"a {type(value).__name__} is no integer")
    return operator.index(value)


def flag(value: Any) -> bool:
    """An argument that is True or False."""
    if type(value) is not bool:
        raise TypeError("an option is not True or False")
    return value
