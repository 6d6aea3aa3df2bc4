"""From a pandas data frame to cells. From there on it is read as any table is.

pandas is never imported here: whoever has a data frame has imported it already.
"""

import datetime
import numbers
import sys
from decimal import Decimal
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._tables import words
from mechcheck._tables.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, within
from mechcheck._tables.numerals import with_plain_point
from mechcheck._tables.text import RawCells


def is_data_frame(given: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, pandas.DataFrame)


class FrameAsPath(str):
    """A data frame that was given for a parameter which names a table, such as the capacities.

    Settings take such a parameter for a path: they put it in messages, and hand it to `Table.beside`. So it is text.
    """

    frame: Any

    def __new__(cls, key: str, frame: Any) -> "FrameAsPath":
        made = super().__new__(cls, f"<the data frame of {key}>")
        made.frame = frame
        return made

    def __str__(self) -> str:
        return self


def _text(value: Any) -> str:
    """A value as text that is read back as the very same number, name or label."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational):
        # These are the fewest digits that tell it from the other floats of its own width.
        return with_plain_point(str(value).removesuffix(".0"))
    if isinstance(value, Decimal):
        return with_plain_point(str(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
        return "".join(f"{item};" for item in value)
    return str(value)


def _texts(column: Any) -> list[str]:
    """The cells of a series or an index. NaN, None, NA and NaT are blank."""
    present = column.dropna()
    is_short_float = column.dtype.kind == "f" and column.dtype.itemsize < 8
    # As Python's float, the float32 0.1 would be 0.10000000149011612.
    values = present.to_numpy(dtype=f"f{column.dtype.itemsize}") if is_short_float else present.tolist()
    texts = map(_text, values)
    return ["" if is_missing else next(texts) for is_missing in column.isna().tolist()]


def _label(label: Any) -> str:
    """That of a column, whose header may have several levels."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(filter(None, (_text(part) for part in parts if part is not None)))


def _index_columns(frame: Any, labels: list[str]) -> list[tuple[str, list[str]]]:
    """The levels of the index that say something. Without a name, whole numbers only count the rows."""
    columns, has_names = [], any(words.names_people(label) and not words.is_id(label) for label in labels)
    for place, name in enumerate(frame.index.names):
        level = frame.index.get_level_values(place)
        if name is None and (level.inferred_type == "integer" or has_names):
            continue
        label, texts = _label(name), _texts(level)
        # After set_index(drop=False), the same column is there twice.
        if label not in labels or texts != _texts(frame.iloc[:, labels.index(label)]):
            columns.append((label, texts))
    return columns


def read_data_frame(frame: Any) -> RawCells:
    """The index and then the columns. Each row's number is its position from 0, as `iloc` takes it."""
    height, width = frame.shape
    if not height or not width:
        raise InputError("it is empty")
    within(height, MOST_ROWS, "rows")
    within(width, MOST_COLUMNS, "columns")
    within(height * width, MOST_CELLS, "cells")
    labels = list(map(_label, frame.columns))
    index = _index_columns(frame, labels)
    if not index and frame.columns.inferred_type == "integer" and frame.dtypes.iloc[0].kind in "biuf":
        # It was made from a matrix, so its first column is like the others.
        index = [("", list(map(str, range(1, height + 1))))]
    columns = [*index, *((label, _texts(frame.iloc[:, place])) for place, label in enumerate(labels))]
    grid = RawCells([tuple(label for label, _ in columns)], [-1], labelled=True, indexed=len(index))
    for number, row in enumerate(zip(*(texts for _, texts in columns), strict=True)):
        if any(row):
            grid.rows.append(row)
            grid.numbers.append(number)
    if blank := height + 1 - len(grid.rows):
        grid.notes.append(f"without {blank:,} blank {'row' if blank == 1 else 'rows'}")
    return grid
