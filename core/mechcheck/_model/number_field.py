"""A field with a number for each agent and option."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, amount, show_number
from mechcheck._model.declared import TypeField
from mechcheck._model.fields import aligned, by_agent, labels, option_names, without
from mechcheck._model.instance import Instance
from mechcheck._model.setting import Region
from mechcheck._types.numbers import Numbers
from mechcheck._types.vectors import Vectors

NumberRow = tuple[Number, ...]
"""One agent's numbers."""

_LARGE = 2000
_LARGEST = 1e150
"""Beyond this, a product of two numbers could overflow a float."""


class Matrix(Sequence[NumberRow]):
    """Rows that stay one numpy array for as long as nobody looks at them one by one."""

    def __init__(self, array: Any) -> None:
        self.array = array
        array.flags.writeable = False

    @cached_property
    def _rows(self) -> tuple[NumberRow, ...]:
        return tuple(map(tuple, self.array.tolist()))

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        chosen = self.array[index].tolist()
        return tuple(map(tuple, chosen)) if isinstance(index, slice) else tuple(chosen)

    def __iter__(self) -> Iterator[NumberRow]:
        return iter(self._rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._rows == tuple(other)

    def __hash__(self) -> int:
        return hash(self._rows)


def _as_matrix(rows: Any, width: int, most: Number) -> Matrix | None:
    """The rows as a matrix, if they are many, all valid, and such that numpy loses nothing."""
    if len(rows) * width < _LARGE:
        return None
    import numpy as np

    if not isinstance(rows, np.ndarray):
        plain = (isinstance(row, list | tuple | np.ndarray) and len(row) == width for row in rows)
        if not all(plain) or not all(set(map(type, row)) <= {int, float, np.float64, np.int64} for row in rows):
            return None
    array = np.array(rows)
    if array.dtype.kind not in "iuf" or array.shape != (len(rows), width):
        return None
    valid = array.min() >= 0 and array.max() <= min(most, 2**52)
    return Matrix(array.astype(np.float64 if array.dtype.kind == "f" else np.int64, copy=False)) if valid else None


class NumberField(TypeField[NumberRow]):
    """A `TypeField` in which each agent gives each option a number from 0 up. A type is a tuple of those numbers.

    Args:
        key: The field's keyword in `build` and in JSON, such as `"values"`.
        noun: What messages call one agent's entry.
        most: The largest number that is allowed. By default, there is no limit.
        blank: The number that a missing entry stands for, 0 by default. With `None`, a missing entry is refused.

    Example:
        >>> NumberField("values", "value").read_all({"Ana": {"desk": 3}, "Bo": {"lamp": 1}}).types
        ((3, 0), (0, 1))
    """

    def __init__(self, key: str, noun: str, most: Number | None = None, blank: Number | None = 0) -> None:
        super().__init__(key, noun)
        self._numbers, self._blank = Numbers(0, most), blank
        self._most = _LARGEST if most is None else most

    def _cell(self, value: Any, what: str, option: str) -> Number:
        if (type(value) is int or type(value) is float) and 0 <= value <= self._most:
            return value
        if value is None and self._blank is not None:
            return self._blank
        if (number := amount(value, f"{what} for {option}")) > self._most:
            raise InputError(f"{what} for {option} is {show_number(number):.40}, but it can be at most {self._most:g}")
        return number

    def read(self, given: Any, options: Mapping[str, int], what: str) -> NumberRow:
        """Return one agent's numbers, from a mapping by option or from a list in the order of the options."""
        values = aligned(given, list(options), what)
        return tuple(self._cell(value, what, option) for value, option in zip(values, options, strict=True))

    def read_all(self, given: Any, options: Any = None, agents: Any = None) -> Instance[NumberRow]:
        """Return an `Instance` from nested mappings, lists, an array or a data frame.

        `options` names the columns and `agents` names the rows, where the data does not.
        """
        rows: Any
        if getattr(given, "ndim", None) == 2 and not hasattr(given, "columns"):
            names, rows = tuple(map(str, range(1, len(given) + 1))), given
        else:
            names, rows = by_agent(given.to_dict("index") if hasattr(given, "columns") else given, f"the {self.key}")
        if agents is not None:
            names = labels(aligned(agents, names, "agents"), "the agents")
        if not names:
            raise InputError("there are no agents")
        if not (columns := option_names(options, rows, f"the {self.key}")):
            raise InputError("there are no options")
        types: Sequence[NumberRow] | None = _as_matrix(rows, len(columns), self._most)
        if types is None:
            places = {name: place for place, name in enumerate(columns)}
            pairs = zip(names, rows, strict=True)
            types = tuple(self.read(row, places, f"the {self.noun} of {name}") for name, row in pairs)
        return Instance(agents=names, options=columns, types=types)

    def write(self, type_: NumberRow, options: Sequence[str]) -> dict[str, Number]:
        """Return a dict from each option's name to its number."""
        return dict(zip(options, type_, strict=True))

    def show(self, type_: NumberRow, options: Sequence[str]) -> str:
        """Return the numbers as text, such as "A: 3, B: 0.5"."""
        return ", ".join(f"{option}: {show_number(number)}" for option, number in zip(options, type_, strict=True))

    def allowed(self, options: int, region: Region) -> Vectors:
        """Return the set of all tuples that have an allowed number for each option."""
        return Vectors([self._numbers] * options)

    def without_option(self, type_: NumberRow, option: int) -> NumberRow:
        """Return the numbers for the other options."""
        return without(type_, option)

    @staticmethod
    def array(instance: Instance[NumberRow]) -> Any:
        """Return the types of a large instance as a read-only numpy array, or `None` if they are not held as one."""
        return instance.types.array if isinstance(instance.types, Matrix) else None
