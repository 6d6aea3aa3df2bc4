"""Finding the header in a grid, below any titles and perhaps over several rows."""

import itertools
from collections.abc import Sequence

from mechcheck._base.errors import InputError
from mechcheck._tables import words
from mechcheck._tables.text import RawCells
from mechcheck._tables.words import bare, fold, looks_like_data, starts_header

_LOOK_AHEAD = 12


def filled_width(row: Sequence[str]) -> int:
    return next((place + 1 for place in reversed(range(len(row))) if row[place]), 0)


def _has_answers(row: Sequence[str]) -> bool:
    return any(fold(cell) in words.ANSWERS for cell in row[1:])


def _is_from_to(rows: Sequence[Sequence[str]]) -> bool:
    return tuple(bare(row[0]) for row in rows[:2]) in words.FROM_TO and not any(map(_has_answers, rows[:2]))


def _titles(grid: RawCells) -> int:
    rows = grid.rows[:_LOOK_AHEAD]
    for place in range(min(4, len(rows))):
        if _is_from_to(rows[place:]):
            return place
    plain = sum(1 for _ in itertools.takewhile(lambda row: filled_width(row) == 1, rows[:-1]))
    if not rows or not rows[plain][0] or starts_header(rows[plain][0]):
        return plain
    # A title of several cells shows only by the header after it: wider, or set apart by an empty row.
    for place, row in list(enumerate(rows))[plain + 1 : -1]:
        above = rows[plain:place]
        if any(looks_like_data(cell) and not cell.isdigit() for cell in row[1:]) or any(map(_has_answers, above)):
            break
        apart = grid.numbers[place] > grid.numbers[place - 1] + 1 and len(above) <= 3
        wider = all(filled_width(other) < filled_width(row) for other in above)
        if starts_header(row[0]) and (apart or wider):
            return place
    return plain


def _height(grid: RawCells, start: int) -> int:
    rows = grid.rows[start : start + _LOOK_AHEAD]
    if _is_from_to(rows):
        return 2
    is_poll, height = any(map(_has_answers, rows[1:])), 1
    for row in rows[1:4]:
        upper = rows[height - 1]
        merged = not all(upper[1 : filled_width(row)]) or len(upper) < filled_width(row)
        below_labels = (not row[0] and (not upper[0] or merged or is_poll)) or (starts_header(row[0]) and not upper[0])
        if not below_labels or _has_answers(row) or any(map(words.position, upper)):
            break
        if not is_poll and not row[0] and any(map(looks_like_data, row[1:])):
            if upper[0]:
                break
            raise InputError(
                f"{grid.row_word} {grid.numbers[start + height]} could be a second row of labels, or a person without "
                "a name; write 'name' in the first cell of the header's last row"
            )
        height += 1
    return height


def _labels(header: list[list[str]]) -> list[str]:
    width = max(map(filled_width, header))
    rows = [(row + [""] * width)[:width] for row in header]
    if len(rows) == 2 and _is_from_to(rows):
        return ["", *(" – ".join(dict.fromkeys(filter(None, pair))) for pair in list(zip(*rows, strict=True))[1:])]
    for place in range(2, width):
        # A merged cell is blank after its first column, until a row above it starts something new.
        for row in rows[:-1] if any(row[place] for row in rows) else ():
            if row[place]:
                break
            row[place] = row[place - 1]
    return [" ".join(" ".join(parts).split()) for parts in zip(*rows, strict=True)]


def find_header(grid: RawCells) -> tuple[range, list[str]]:
    """Which of the grid's rows it takes, and its labels."""
    start = _titles(grid)
    span = range(start, start + _height(grid, start))
    labels = _labels(grid.rows[span.start : span.stop]) if grid.rows else []
    if len(labels) < 2:
        raise InputError("it has no table: that needs a header, a column of names, and at least one more column")
    below = grid.rows[span.stop : span.stop + 200]
    repeated = any(row[1:2] == labels[1:2] for row in below)
    if labels[0] and not starts_header(labels[0]) and (repeated or all(map(looks_like_data, filter(None, labels[1:])))):
        raise InputError(
            f"{grid.row_word} {grid.numbers[start]} looks like a person ({labels[0]}), not like a header; "
            "put a row of labels above it, or, if it is the header, write 'name' in its first cell"
        )
    return span, labels
