"""Finding the table in a grid: titles, the header, the people, and what is neither."""

import itertools
import re
from collections.abc import Sequence

from mechcheck._errors import InputError
from mechcheck._files import words
from mechcheck._files.limits import MOST_CELLS, within
from mechcheck._files.table import Table
from mechcheck._files.text import Grid
from mechcheck._files.words import fold

_LOOK_AHEAD = 10
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d.*")


def _width(row: Sequence[str]) -> int:
    return next((place + 1 for place in reversed(range(len(row))) if row[place]), 0)


def _starts_header(cell: str) -> bool:
    return fold(cell) in words.NAME | words.TIMESTAMP or bool(words.EMAIL.fullmatch(fold(cell)))


def _looks_like_data(cell: str) -> bool:
    # Y and N may be answers, but they may as well be labels.
    return fold(cell) in words.ANSWERS - {"y", "n"} or bool(words.DATA.fullmatch(fold(cell)))


def _skip_titles(grid: Grid) -> int:
    rows = grid.rows[: _LOOK_AHEAD + 1]
    firsts = [fold(row[0]) for row in rows]
    for place, (first, second) in enumerate(itertools.pairwise(firsts)):
        if first in words.FROM and second in words.TO:
            return place
    for place, row in enumerate(rows[:-1]):
        later = next((other for other in rows[place + 1 :] if _starts_header(other[0])), None)
        apart = grid.numbers[place + 1] > grid.numbers[place] + 1
        above = later is not None and (apart or _width(row) < _width(later)) and not _starts_header(row[0])
        above = above and not any(map(_looks_like_data, [cell for cell in (later or [])[1:] if not cell.isdigit()]))
        if not row[0] or not (_width(row) == 1 or above):
            return place
    return 0


def _header_height(rows: list[list[str]]) -> int:
    if len(rows) > 1 and fold(rows[0][0]) in words.FROM and fold(rows[1][0]) in words.TO:
        return 2
    is_poll = any(fold(cell) in words.ANSWERS for row in rows[1:_LOOK_AHEAD] for cell in row[1:])
    height = 1
    for row in rows[1:4]:
        below_labels = not row[0] or (_starts_header(row[0]) and not rows[height - 1][0])
        answers = any(fold(cell) in words.ANSWERS if is_poll else _looks_like_data(cell) for cell in row[1:])
        if not below_labels or answers or any(words.CHOICE.fullmatch(fold(cell)) for cell in rows[0]):
            break
        height += 1
    return height


def _labels(header: list[list[str]]) -> list[str]:
    width = max(map(_width, header))
    rows = [(row + [""] * width)[:width] for row in header]
    if len(rows) == 2 and fold(rows[0][0]) in words.FROM:
        return ["", *(" – ".join(dict.fromkeys(filter(None, pair))) for pair in list(zip(*rows, strict=True))[1:])]
    for place in range(2, width):
        # A merged cell is blank after its first column, until a row above it starts something new.
        for row in rows[:-1] if any(row[place] for row in rows) else ():
            if row[place]:
                break
            row[place] = row[place - 1]
    return [" ".join(" ".join(parts).split()) for parts in zip(*rows, strict=True)]


def _drop_totals(table: Table, rows: list[list[str]], numbers: list[int]) -> None:
    for place, row in enumerate(rows):
        named = len(row[0]) < 10 and fold(row[0]) in words.TOTAL
        if named and any(row[1:]) and all(re.fullmatch(r"[\d:.,]*", cell) for cell in row[1:]):
            is_poll = any(fold(cell) in words.ANSWERS for above in rows[:place] for cell in above[1:])
            # Below a poll's counts come its comments; but a row of answers there is a person.
            people = (n for n in range(place + 1, len(rows)) if any(map(_looks_like_data, rows[n][1:])))
            end = next(people, len(rows)) if is_poll or ":" in "".join(row[1:]) else place + 1
            table.ignored.append(f"the row {row[0]!r}" + f" and {end - place - 1} after it" * (end > place + 1))
            del rows[place:end], numbers[place:end]
            return


def _is_clerical(label: str, cells: list[str]) -> bool:
    name, filled = fold(label), [cell for cell in cells[:200] if cell]
    if words.EMAIL.fullmatch(name) or name in words.TIMESTAMP:
        return True
    if name in words.REMARKS:
        return not filled or not all(map(_looks_like_data, filled))
    return bool(filled) and any(all(map(form.fullmatch, filled)) for form in (_ADDRESS, _MOMENT))


def _square(table: Table, grid: Grid, labels: list[str], raw_width: int) -> None:
    """Give every row the header's width, and refuse one whose cells have shifted."""
    width, short = len(labels), []
    addresses = [place for place, label in enumerate(labels) if place and words.EMAIL.fullmatch(fold(label))]
    for row, number in zip(grid.rows, grid.numbers, strict=True):
        shifted = len(row) > raw_width and any(row[p] and "@" not in row[p] for p in addresses)
        if shifted or any(row[width:]):
            cure = f"put quotation marks round a cell that holds {grid.separator!r}, or " * bool(grid.separator)
            raise InputError(
                f"{grid.row_word} {number} ({row[0]}) has {max(_width(row), len(row) * shifted)} cells, "
                f"but the header has {width}; {cure}give every column a label"
            )
        if "\n" in row[0] and grid.separator and grid.separator in row[0]:
            raise InputError(f"line {number} opens a quotation that takes in the next line; close it")
        short += [number] * (len(row) < width)
        row[width:] = []
        row += [""] * (width - len(row))
    if short:
        table.warn(f"{len(short)} lines are shorter than the header, first line {short[0]}; the rest is taken as blank")


def _name_columns(labels: list[str], cells: list[list[str]], clerical: list[int]) -> list[int]:
    """Those that name the people: one, or a first and a last name, or none where every column is a choice."""
    folded = list(map(fold, labels))
    halves = [place for place, label in enumerate(folded) if label in words.PART_OF_NAME]
    wholes = [place for place, label in enumerate(folded) if label in words.FULL_NAME]
    if halves and len(halves + wholes) == 2:
        return sorted(halves + wholes)
    if wholes and (labels[0] or 0 in wholes):
        return wholes[:1]
    if 0 not in clerical:
        return [] if words.CHOICE.fullmatch(folded[0]) else [0]
    named = [place for place, label in enumerate(folded) if label in words.NAME]
    return (named or [place for place in clerical if "@" in "".join(cells[place])] or [0])[:1]


def _columns(table: Table, grid: Grid, labels: list[str]) -> tuple[list[int], list[int]]:
    """The columns of names, and those of data."""
    cells = [[row[place] for row in grid.rows[:200]] for place in range(len(labels))]
    clerical = [place for place, label in enumerate(labels) if _is_clerical(label, cells[place])]
    naming = _name_columns(labels, cells, clerical)
    given = [cell for cell in cells[0] if cell and fold(cell) not in words.SPECIAL_ROWS]
    answers = all(map(_looks_like_data, given)) and not all(map(str.isdigit, given))
    if naming == [0] and answers and not _starts_header(labels[0]):
        raise InputError(f"its first column ({labels[0]}) holds answers; put a column of names before it")
    skipped = [
        p for p, label in enumerate(labels) if p not in naming and (p in clerical or fold(label) in words.NUMBERING)
    ]
    table.ignored += [f"the column {labels[place]!r}" for place in skipped]
    kept = [place for place in range(len(labels)) if place not in naming and place not in skipped]
    for place in [place for place in kept if not labels[place]]:
        if filled := next((n for row, n in zip(grid.rows, grid.numbers, strict=True) if row[place]), None):
            raise InputError(
                f"column {place + 1} has no label, but {grid.row_word} {filled} has a cell there; label it"
            )
        kept.remove(place)
    return naming, kept


def _name(row: list[str], naming: list[int]) -> str:
    name = " ".join(filter(None, (row[place] for place in naming))).replace("\xa0", " ")
    return name or row[0] * (fold(row[0]) in words.SPECIAL_ROWS)


def interpret(grid: Grid, table: Table) -> Table:
    margin = min((next(p for p, cell in enumerate(row) if cell) for row in grid.rows), default=0)
    grid.rows = [row[margin:] for row in grid.rows] if margin else grid.rows
    start = _skip_titles(grid)
    table.ignored += [f"the title {' '.join(filter(None, row))[:40]!r}" for row in grid.rows[:start]]
    height = _header_height(grid.rows[start : start + _LOOK_AHEAD])
    header = grid.rows[start : start + height]
    labels = _labels(header) if header else []
    if len(labels) < 2:
        raise InputError("it has no table: that needs a header, a column of names, and at least one more column")
    if labels[0] and not _starts_header(labels[0]) and all(map(_looks_like_data, filter(None, labels[1:]))):
        raise InputError(
            f"{grid.row_word} {grid.numbers[start]} looks like a person ({labels[0]}), not like a header; "
            "put a row of labels above it, or, if it is the header, write 'name' in its first cell"
        )
    grid.rows, grid.numbers = grid.rows[start + height :], grid.numbers[start + height :]
    _drop_totals(table, grid.rows, grid.numbers)
    within(len(grid.rows) * len(labels), MOST_CELLS, "cells")
    _square(table, grid, labels, max(map(len, header)))
    naming, kept = _columns(table, grid, labels)
    whole = kept == list(range(1, len(labels)))
    table.labels = [labels[place] for place in kept]
    table.names = [_name(row, naming) if naming else str(number) for number, row in enumerate(grid.rows, 1)]
    for row in grid.rows:
        row[:] = row[1:] if whole else [row[place] for place in kept]
    table.rows, table.numbers = grid.rows, grid.numbers
    table.row_word, table.separator = grid.row_word, grid.separator
    return table
