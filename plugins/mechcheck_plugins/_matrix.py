"""Tables of numbers, with a row for each agent."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import mechcheck as mc
from mechcheck.extend import Instance, Number, aligned, amount, by_agent, labels, option_names, show_number

Row = tuple[Number, ...]
"""One agent's numbers."""

_LARGE = 2000


class Matrix(Sequence[Row]):
    """Rows that stay one numpy array for as long as nobody looks at them one by one."""

    def __init__(self, array: Any) -> None:
        self.array = array
        array.flags.writeable = False

    @cached_property
    def _rows(self) -> tuple[Row, ...]:
        return tuple(map(tuple, self.array.tolist()))

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        chosen = self.array[index].tolist()
        return tuple(map(tuple, chosen)) if isinstance(index, slice) else tuple(chosen)

    def __iter__(self) -> Iterator[Row]:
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


def read_matrix(
    given: Any, agents: Any, options: Any, what: str, most: Number, blank: Number | None
) -> tuple[tuple[str, ...], tuple[str, ...], Sequence[Row]]:
    """Agents, options and rows, from nested mappings, lists or an array. `blank` stands for None, if anything does."""
    rows: Any
    if getattr(given, "ndim", None) == 2 and not hasattr(given, "columns"):
        names, rows = tuple(map(str, range(1, len(given) + 1))), given
    else:
        names, rows = by_agent(given.to_dict("index") if hasattr(given, "columns") else given, f"the {what}s")
    if agents is not None:
        names = labels(aligned(agents, names, "agents"), "the agents")
    if not names:
        raise mc.InputError("there are no agents")
    if not (columns := option_names(options, rows, f"the {what}s")):
        raise mc.InputError("there are no options")
    if (matrix := _as_matrix(rows, len(columns), most)) is not None:
        return names, columns, matrix

    def cell(value: Any, name: str, column: str) -> Number:
        if (type(value) is int or type(value) is float) and 0 <= value <= most:
            return value
        whose = f"the {what} of {name} for {column}"
        number = blank if value is None and blank is not None else amount(value, whose)
        if number > most:
            raise mc.InputError(f"{whose} is {show_number(number):.40}, but it can be at most {most:g}")
        return number

    checked = (
        tuple(
            cell(value, name, column)
            for value, column in zip(aligned(row, columns, f"the row of {name}"), columns, strict=True)
        )
        for name, row in zip(names, rows, strict=True)
    )
    return names, columns, tuple(checked)


def by_name(instance: Instance[Row]) -> dict[str, dict[str, Number]]:
    rows = zip(instance.agents, instance.types, strict=True)
    return {name: dict(zip(instance.options, row, strict=True)) for name, row in rows}
