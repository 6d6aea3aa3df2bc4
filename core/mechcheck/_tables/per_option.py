"""A table of options and a number for each, such as the one that `--set capacity=FILE` names."""

from collections.abc import Iterable

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number
from mechcheck._tables import words
from mechcheck._tables.frame import LabelledRows, Remarks, filled_width
from mechcheck._tables.header import split_header
from mechcheck._tables.keys import Keys
from mechcheck._tables.numerals import Numerals, is_number
from mechcheck._tables.rows import adds_up, squared
from mechcheck._tables.source import Source, file_and_sheet
from mechcheck._tables.text import FAULT, RawCells
from mechcheck._tables.words import some


@attrs.frozen
class PerOption:
    """`values` holds text where a cell is no number, and `unused` the labels of the other columns."""

    values: dict[str, Number | str | None]
    unused: list[str]


def _frame(grid: RawCells, key: str) -> LabelledRows:
    rows = [row for row in grid.rows if filled_width(row) > 1]
    if grid.labelled and any(_is_labelled(label, key) for label in grid.rows[0]):
        return split_header(grid, Keys(), Remarks())
    if len(rows) == 2 and key_of(rows[1][0], [key]):
        return LabelledRows(["", key], list(zip(*rows, strict=False))[1:], range(2, len(rows[0]) + 1), "column")
    if len(rows) == 2 and all(map(is_number, rows[1])) and not any(_is_labelled(label, key) for label in rows[0]):
        return LabelledRows(["", key], list(zip(*rows, strict=False)), range(1, len(rows[0]) + 1), "column")
    headless = not grid.labelled and bool(rows) and filled_width(rows[0]) == 2 and is_number(rows[0][1])
    frame = split_header(grid, Keys(header=range(0)) if headless else Keys(layout="columns"), Remarks())
    return squared(frame, grid.separator, Remarks())


def key_of(label: str, keys: Iterable[str]) -> str | None:
    """The parameter whose values a column holds. One such as `costs` may be headed in the singular."""
    return next((key for key in keys if words.declared(label, [key, key.removesuffix("s")])), None)


def _is_labelled(label: str, key: str) -> bool:
    return bool(key_of(label, [key])) or not {key, key.removesuffix("s")}.isdisjoint(words.spaced(label).split())


def _value_column(frame: LabelledRows, key: str) -> int:
    places = range(len(frame.labels))
    found = [place for place in places if key_of(frame.labels[place], [key])]
    found = found or [place for place in places if _is_labelled(frame.labels[place], key)]
    if not found and len(places) == 2:
        # A lone column of numbers serves, unless its label says that they are of another kind.
        others = ("min", "max", "capacit", "votes") if key.startswith("cost") else ("min", "cost", "price")
        found = [] if words.bare(frame.labels[1]).startswith(others) else [1]
    if len(found) != 1:
        raise InputError(f"it needs one column labelled {key}, and has {some(frame.labels, 8)}")
    return found[0]


def read_per_option(path: str, key: str, known: set[str], decimal: str | None) -> PerOption:
    """The options' values. Of several columns that could name them, it takes that with most of the `known` texts."""
    file, sheet = file_and_sheet(path)
    if not isinstance(grid := Source(file).cells(sheet), RawCells):
        raise InputError("it holds ballots, but a table of options is needed here")
    frame = _frame(grid, key)
    place = _value_column(frame, key)
    others = [other for other in range(len(frame.labels)) if other != place]
    if not others:
        raise InputError("it needs a column that names the options")
    essences = set(map(words.essence, known))
    shared = {other: len(essences.intersection(map(words.essence, frame.distinct(other)))) for other in others}
    naming = max(others, key=lambda other: (shared[other], not frame.repeats(other)))
    rows = list(zip(frame.rows, frame.numbers, strict=True))
    if rows and (last := frame.rows[-1])[naming] not in known:
        is_total = words.may_name_a_total(last[naming]) or not last[naming]
        if is_total and adds_up([row[place] for row in frame.rows[:-1]], last[place]):
            rows.pop()
    numerals = Numerals(decimal, grid.separator, lambda: frame.distinct(place))
    values: dict[str, Number | str | None] = {}
    for row, number in rows:
        name, cell = row[naming], row[place]
        if FAULT in name + cell:
            raise InputError(f"{frame.row_word} {number} holds an error or a formula without a value")
        if not name or name in values:
            raise InputError(f"{frame.row_word} {number} " + (f"names {name} again" if name else "names no option"))
        values[name] = numerals.read(cell) if is_number(cell) else cell or None
    return PerOption(values, [frame.labels[other] for other in others if other != naming and frame.labels[other]])
