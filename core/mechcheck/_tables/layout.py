"""Sorting the rows and columns below a header: people, options, and what is neither."""

import math
import re
from collections.abc import Iterable

from mechcheck._base.errors import InputError
from mechcheck._tables import words
from mechcheck._tables.header import filled_width, find_header
from mechcheck._tables.limits import MOST_CELLS, within
from mechcheck._tables.table import Table
from mechcheck._tables.text import RawCells
from mechcheck._tables.words import bare, fold, looks_like_data

_SAMPLE = 200
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d.*")


def _adds_up(parts: Iterable[str], whole: str) -> bool:
    try:
        total = float(whole.replace(",", "."))
        return math.isclose(sum(float(part.replace(",", ".")) for part in parts if part), total, rel_tol=1e-3)
    except ValueError:
        return False


def _is_sum(row: list[str], above: list[list[str]]) -> bool:
    filled = [place for place in range(1, len(row)) if row[place]]
    return bool(filled) and all(_adds_up((r[place] for r in above if place < len(r)), row[place]) for place in filled)


def _drop_totals(table: Table, grid: RawCells) -> None:
    rows = grid.rows
    people = [row for row in rows[-5:] if bare(row[0]) not in words.SPECIAL_ROWS]
    for place, row in enumerate(rows):
        named = len(row[0]) < 20 and not row[0].isdigit() and words.TOTAL.search(fold(row[0]))
        last = bool(people) and row is people[-1]
        if not (named or last) or not any(row[1:]) or not all(re.fullmatch(r"[\d:.,% ]*", cell) for cell in row[1:]):
            continue
        above = [other for other in rows[:place] if bare(other[0]) not in words.SPECIAL_ROWS]
        counts = any(fold(cell) in words.ANSWERS for other in above[:_SAMPLE] for cell in other[1:])
        counts = counts or ":" in "".join(row[1:])
        if named and (counts or _is_sum(row, above) or (last and "total" in fold(row[0]))):
            # Below a poll's counts come its comments; but a row of answers before those is a person.
            later = rows[place + 1 :] if counts else []
            commented = bool(later) and words.REMARKS.search(fold(later[0][0]))
            more = next(
                (n for n, r in enumerate(later) if not commented and any(map(looks_like_data, r[1:]))), len(later)
            )
            table.ignored.append(f"the row {row[0]!r}" + f" and {more} after it" * bool(more))
            del rows[place : place + more + 1], grid.numbers[place : place + more + 1]
            return
        if last and len(above) > 2 and filled_width(row) > 2 and _is_sum(row, above):
            table.warn(f"{row[0]!r} is read as a person, but is the sum of the rows above; if it is a total, remove it")


def _square(table: Table, grid: RawCells, labels: list[str], raw_width: int) -> None:
    """Give every row the header's width, and refuse one whose cells have shifted."""
    width, short = len(labels), []
    quoting = f"put quotation marks round a cell that holds {grid.separator!r}"
    addresses = [place for place, label in enumerate(labels) if place and words.EMAIL.fullmatch(bare(label))]
    for row, number in zip(grid.rows, grid.numbers, strict=True):
        shifted = len(row) > raw_width and any(row[p] and "@" not in row[p] for p in addresses)
        if shifted or any(row[width:]):
            raise InputError(
                f"{grid.row_word} {number} ({row[0]}) has {max(filled_width(row), len(row) * shifted)} cells, "
                f"but the header has {width}; {f'{quoting}, or ' * bool(grid.separator)}give every column a label"
            )
        if "\n" in row[0] and grid.separator and grid.separator in row[0]:
            raise InputError(f"line {number} opens a quotation that takes in the next line; close it")
        short += [number] * (len(row) < width)
        row[width:] = []
        row += [""] * (width - len(row))
    if short and len(short) == len(grid.rows):
        raise InputError(f"the header has {width} cells, and no line has that many; {quoting}, or remove spare labels")
    if short:
        table.warn(f"some lines are shorter than the header, first line {short[0]}; the rest of each is taken as blank")


def _is_clerical(label: str, cells: list[str]) -> bool:
    name, filled = bare(label), list(filter(None, cells))
    if words.position(label) is not None:
        return False
    if words.EMAIL.fullmatch(name) or name in words.TIMESTAMP or words.REMARKS.search(name):
        return not filled or not all(map(looks_like_data, filled)) or (name in words.TIMESTAMP and len(filled[0]) > 4)
    return bool(filled) and any(all(map(form.fullmatch, filled)) for form in (_ADDRESS, _MOMENT))


def _name_columns(labels: list[str], cells: list[list[str]], clerical: list[int]) -> list[int]:
    """Those that name the people: one, or a first and a last name, or none where every column is a choice."""
    halves = [place for place, label in enumerate(labels) if bare(label) in words.PART_OF_NAME]
    wholes = [place for place, label in enumerate(labels) if words.is_full_name(label)]
    if halves and len(halves + wholes) == 2:
        return sorted(halves + wholes)
    if wholes and labels[0] and (bare(labels[0]) in words.NUMBERING or not words.names_people(labels[0])):
        return wholes[:1]
    if 0 not in clerical:
        return [0] if words.position(labels[0]) is None else []
    named = [place for place, label in enumerate(labels) if words.names_people(label)]
    return (named or [place for place in clerical if "@" in "".join(cells[place])] or [0])[:1]


def _refuse_answers_as_names(label: str, rows: list[list[str]]) -> None:
    given = [row[0] for row in rows if row[0] and bare(row[0]) not in words.SPECIAL_ROWS]
    if label and given and not words.starts_header(label) and all(map(looks_like_data, given)):
        ranks = all(sorted(row) == sorted(map(str, range(1, len(row) + 1))) for row in rows)
        if ranks or not all(map(str.isdigit, given)) or len(set(given)) < len(given):
            raise InputError(f"its first column ({label}) holds answers; put a column of names before it")


def _columns(table: Table, grid: RawCells, labels: list[str]) -> tuple[list[int], list[int]]:
    """The columns of names, and those of data."""
    sample = grid.rows[:_SAMPLE]
    cells = [[row[place] for row in sample] for place in range(len(labels))]
    clerical = [place for place, label in enumerate(labels) if _is_clerical(label, cells[place])]
    naming = _name_columns(labels, cells, clerical)
    if naming == [0]:
        _refuse_answers_as_names(labels[0], sample)
    others = [place for place in range(len(labels)) if place not in naming]
    early = [place for place in others if place < min(naming, default=0)]
    # After the names, "No" is an option.
    counters = [p for p in others if bare(labels[p]) in words.NUMBERING and (p in early or bare(labels[p]) != "no")]
    kept = [place for place in others if place not in clerical and place not in counters]
    for place in [place for place in kept if place in early][:1]:
        table.warn(
            f"the column {labels[place]!r} stands before the names, and is read as data; if it is not, remove it"
        )
    if len(kept) > 1 and words.TOTAL.search(fold(labels[kept[-1]])):
        terms = [place for place in kept[:-1] if bare(labels[place]) not in words.SPECIAL_COLUMNS]
        summed = all(not row[kept[-1]] or _adds_up((row[p] for p in terms), row[kept[-1]]) for row in sample)
        kept = kept[:-1] if summed or bare(labels[kept[-1]]) == "total" else kept
    table.ignored += [f"the column {labels[place]!r}" for place in sorted(set(others) - set(kept))]
    for place in [place for place in kept if not labels[place]]:
        if filled := next((n for row, n in zip(grid.rows, grid.numbers, strict=True) if row[place]), None):
            raise InputError(
                f"column {place + 1} has no label, but {grid.row_word} {filled} has a cell there; label it"
            )
        kept.remove(place)
    return naming, kept


def _name(row: list[str], naming: list[int]) -> str:
    name = " ".join(filter(None, (row[place] for place in naming))).replace("\xa0", " ")
    return name or row[0] * (bare(row[0]) in words.SPECIAL_ROWS)


def interpret(grid: RawCells, table: Table) -> Table:
    margin = min((next(p for p, cell in enumerate(row) if cell) for row in grid.rows), default=0)
    grid.rows = [row[margin:] for row in grid.rows] if margin else grid.rows
    header, labels = find_header(grid)
    table.ignored += [f"the title {' '.join(filter(None, row))[:40]!r}" for row in grid.rows[: header.start]]
    raw_width = max(len(grid.rows[place]) for place in header)
    grid.rows, grid.numbers = grid.rows[header.stop :], grid.numbers[header.stop :]
    _drop_totals(table, grid)
    within(len(grid.rows) * len(labels), MOST_CELLS, "cells")
    _square(table, grid, labels, raw_width)
    naming, kept = _columns(table, grid, labels)
    whole = kept == list(range(1, len(labels)))
    table.labels = [labels[place] for place in kept]
    table.names = [_name(row, naming) if naming else str(number) for number, row in enumerate(grid.rows, 1)]
    for row in grid.rows:
        row[:] = row[1:] if whole else [row[place] for place in kept]
    table.rows, table.numbers = grid.rows, grid.numbers
    table.row_word, table.separator = grid.row_word, grid.separator
    return table
