"""Finding the header among the cells, below any titles and perhaps over several rows."""

import bisect
import itertools
import re
from collections.abc import Sequence

from mechcheck._base.errors import InputError
from mechcheck._tables import words
from mechcheck._tables.frame import LabelledRows, Remarks, TextRow, filled_width, padded
from mechcheck._tables.keys import Keys, SuggestedKeys, Unclear
from mechcheck._tables.limits import MOST_CELLS, within
from mechcheck._tables.text import RawCells
from mechcheck._tables.words import bare, fold, looks_like_data, starts_header

LOOK_AHEAD = 40


def _has_answers(row: TextRow) -> bool:
    return any(fold(cell) in words.ANSWERS for cell in row[1:])


def _has_data(row: TextRow) -> bool:
    return any(map(looks_like_data, row[1:]))


def _is_units(row: TextRow) -> bool:
    """A row of signs such as $ or %, which some tools put below the labels."""
    return all(re.fullmatch(r"[-–—$€£%()\[\] ]*", cell) for cell in row)


def _is_from_to(rows: Sequence[TextRow]) -> bool:
    return tuple(bare(row[0]) for row in rows[:2]) in words.FROM_TO and not any(map(_has_answers, rows[:2]))


def _is_survey(rows: Sequence[TextRow]) -> bool:
    """Qualtrics writes a row of codes such as StartDate and Q1_2, and below it a row of the same in words."""
    pairs = zip(*rows[:2], strict=False) if len(rows) > 1 else ()
    respelled = any(code != text and code.lower() == text.replace(" ", "").lower() for code, text in pairs)
    return _has_import_ids(rows) or (respelled and any(re.match(r"Q\d", code) for code in rows[0]))


def _has_import_ids(rows: Sequence[TextRow]) -> bool:
    return len(rows) > 2 and rows[2][0].startswith('{"ImportId"')


def _is_scribble(row: TextRow, below: TextRow) -> bool:
    """Whether it holds only small numbers, above labels in words: someone's sums in the margin of a poll."""
    numbers = all(re.fullmatch(r"\d{0,3}", cell) for cell in row[1:])
    return numbers and not below[0] and not starts_header(row[0])


def _below_notes(grid: RawCells, first: int) -> int:
    """Notes of several cells show only by the header after them: it is wider, set apart, or plainly a header."""
    rows = grid.rows[:LOOK_AHEAD]
    for place in range(first + 1, len(rows) - 1):
        row, above = rows[place], rows[first:place]
        if any(map(_has_answers, above)):
            break
        if any(looks_like_data(cell) and not cell.isdigit() for cell in row[1:]):
            continue
        wider = all(filled_width(other) < filled_width(row) for other in above)
        apart = grid.numbers[place] > grid.numbers[place - 1] + 1 and len(above) <= 3
        plainly = bare(row[0]) in ("name", "timestamp") and not _has_data(row)
        if starts_header(rows[first][0]):
            found = wider and plainly
        elif starts_header(row[0]):
            grouped = len(above) == 1 and not all(above[0][: filled_width(row)]) and not _has_data(row)
            found = wider or apart or plainly or grouped
        else:
            over_data = not _has_data(row) and _has_data(rows[place + 1]) and (apart or bool(row[0]))
            found = wider and (over_data or sum(words.position(cell) is not None for cell in row) > 1)
        if found:
            return place
    return first


def _start(grid: RawCells) -> int:
    rows = grid.rows[:LOOK_AHEAD]
    for place in range(min(4, len(rows))):
        if _is_from_to(rows[place:]) or _is_survey(rows[place:]):
            return place
    if all(filled_width(row) == 1 for row in rows):
        return 0
    titles = sum(1 for _ in itertools.takewhile(lambda row: filled_width(row) == 1, rows[:-1]))
    first = titles
    while any(map(_has_answers, rows[first + 2 :])) and _is_scribble(rows[first], rows[first + 1]):
        first += 1
    # Numbers are notes only after one that is plainly a note; otherwise they may be days, above their hours.
    if first > titles and rows[titles][0] and not _has_data(rows[first]):
        return first
    return _below_notes(grid, titles) if rows[titles][0] else titles


def _height(grid: RawCells, start: int) -> int:
    rows = grid.rows[start : start + LOOK_AHEAD]
    if _is_from_to(rows):
        return 2
    if _is_survey(rows):
        return 3 if _has_import_ids(rows) else 2
    is_poll, height = any(map(_has_answers, rows[1:])), 1
    for row in rows[1:4]:
        upper = rows[height - 1]
        merged = not all(upper[1 : filled_width(row)]) or len(upper) < filled_width(row)
        below_labels = (not row[0] and (not upper[0] or merged or is_poll)) or (starts_header(row[0]) and not upper[0])
        if not below_labels or _is_units(row) or _has_answers(row) or any(map(words.position, upper)):
            break
        if any(words.is_full_name(label) and cell for label, cell in zip(upper, row, strict=False)):
            break
        sizes = any(looks_like_data(cell) and not cell.isdigit() for cell in row[1:])
        if not row[0] and starts_header(upper[0]) and sizes and not merged:
            break
        if not is_poll and not row[0] and _has_data(row):
            if upper[0]:
                break
            top, above, here = grid.numbers[start], *grid.numbers[start + height - 1 : start + height + 1]
            raise Unclear(
                f"{grid.row_word} {here} could be a second row of labels, or a person without a name",
                [
                    SuggestedKeys("If it holds labels", {"header": f"{top}-{here}"}),
                    SuggestedKeys("If it is a person", {"header": f"{top}-{above}"}),
                ],
            )
        height += 1
    return height


def _labels(header: Sequence[TextRow]) -> list[str]:
    width = max(map(filled_width, header))
    rows = [list(padded(row, width)) for row in header]
    if len(rows) == 2 and _is_from_to(header):
        return ["", *(" – ".join(dict.fromkeys(filter(None, pair))) for pair in list(zip(*rows, strict=True))[1:])]
    if _is_survey(header):
        rows = [[text or code for code, text in zip(*rows[:2], strict=True)]]
    for place in range(2, width):
        if not any(row[place] for row in rows):
            continue
        # A merged cell is blank after its first column, until a row above it starts something new.
        for row in rows[:-1]:
            if row[place]:
                break
            row[place] = row[place - 1]
    return [" ".join(" ".join(parts).split()) for parts in zip(*rows, strict=True)]


def _bookkeeping(header: Sequence[TextRow]) -> frozenset[int]:
    if not _is_survey(header):
        return frozenset()
    codes, asked = (header[2], r'.*"QID') if _has_import_ids(header) else (header[0], r"Q\d")
    return frozenset(place for place, code in enumerate(codes) if not re.match(asked, code))


def _refuse_a_person(grid: RawCells, span: range, labels: list[str]) -> None:
    """A file without a header would lose its first person."""
    if not labels[0] or starts_header(labels[0]) or any(map(words.is_full_name, labels)):
        return
    if words.names_options(labels[0]) or words.position(labels[0]):
        return
    below = grid.rows[span.stop : span.stop + 200]
    answers = labels[1:] or labels
    cells = {cell for row in below for cell in (row[1:] if labels[1:] else row)}
    if answers[0] in cells or all(map(looks_like_data, filter(None, answers))):
        line, firsts = grid.numbers[span.start], {row[0] for row in below}
        nameless = not cells.isdisjoint([labels[0], *firsts]) or 2 * len(firsts) < len(below)
        suggestions = [
            SuggestedKeys(
                "If there is no header", {"header": "none", "name": "none"} if nameless else {"header": "none"}
            )
        ]
        if labels[0] not in firsts:
            suggestions.append(SuggestedKeys("If it is the header", {"header": str(line)}))
        raise Unclear(f"{grid.row_word} {line} looks like a person ({labels[0]}), not like a header", suggestions)


def _span(grid: RawCells, keys: Keys) -> range:
    """The places of the header's rows."""
    if keys.header is None:
        start = _start(grid)
        return range(start, start + _height(grid, start))
    span = range(*(bisect.bisect_left(grid.numbers, line) for line in (keys.header.start, keys.header.stop)))
    if keys.header and not span:
        raise InputError(f"--set header names {grid.row_word} {keys.header.start}, which is empty")
    return span


def _unmerged(grid: RawCells, start: int) -> list[TextRow]:
    """The rows from this one on, with the value of a merged cell in each of its places."""
    rows, numbers = grid.rows[start:], grid.numbers[start:]
    for lines, columns in grid.merged:
        top, bottom = (bisect.bisect_left(numbers, line) for line in (lines.start, lines.stop))
        # What spreads sideways from the first column is a note, and no answer.
        if top == bottom or numbers[top] != lines.start or (columns.start == 0 and len(columns) > 1):
            continue
        value = padded(rows[top], columns.stop)[columns.start]
        for place in range(top, bottom):
            row = rows[place]
            rows[place] = tuple(value if column in columns else cell for column, cell in enumerate(row))
    return rows


def split_header(grid: RawCells, keys: Keys, remarks: Remarks) -> LabelledRows:
    """The labels, and the rows below them, which may still be of any width."""
    if not grid.rows:
        raise InputError("it has no table: that needs a header, and a row for each person")
    if grid.labelled:
        if keys.header is not None:
            raise InputError("its columns have their labels already, so it takes no header")
        return LabelledRows(grid.rows[0], grid.rows[1:], grid.numbers[1:], grid.row_word, indexed=grid.indexed)
    span = _span(grid, keys)
    header = grid.rows[span.start : span.stop]
    labels = _labels(header) if header else [str(place + 1) for place in range(max(map(filled_width, grid.rows)))]
    if keys.header is None and keys.layout != "columns" and not keys.group:
        _refuse_a_person(grid, span, labels)
    within(len(grid.rows) * len(labels), MOST_CELLS, "cells")
    remarks.ignored += [f"the title {' '.join(filter(None, row))[:40]!r}" for row in grid.rows[: span.start]]
    body = span.stop
    if header and body < len(grid.rows) and _is_units(grid.rows[body]):
        remarks.ignored.append(f"the signs in {grid.row_word} {grid.numbers[body]}")
        body += 1
    rows, numbers = _unmerged(grid, body), grid.numbers[body:]
    if not header:
        rows = [padded(row, len(labels)) for row in rows]
    _refuse_shifted(grid, max(map(len, header), default=len(labels)), labels, span.stop)
    return LabelledRows(labels, rows, numbers, grid.row_word, bookkeeping=_bookkeeping(header))


def _refuse_shifted(grid: RawCells, width: int, labels: list[str], start: int) -> None:
    """A separator in a name moves the answers along. Where the last is blank, only the e-mail column shows it."""
    for place, label in enumerate(labels):
        if not place or not words.EMAIL.fullmatch(bare(label)):
            continue
        for row, number in zip(grid.rows[start:], grid.numbers[start:], strict=True):
            if len(row) > width and row[place] and "@" not in row[place]:
                raise InputError(
                    f"{grid.row_word} {number} ({row[0]}) has {len(row)} cells, but the header has {len(labels)}; "
                    f"put quotation marks round a cell that holds {grid.separator!r}"
                )
