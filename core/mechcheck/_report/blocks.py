"""A report as a list of blocks. Their text is plain: each renderer escapes it."""

import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import attrs

from mechcheck._base.numbers import show_short
from mechcheck._model.setting import Chart

Tone = Literal["plain", "good", "bad", "known", "quiet"]

_DIRECTIONAL = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


@attrs.frozen
class Heading:
    text: str
    tone: Tone = "plain"


@attrs.frozen
class Line:
    text: str
    tone: Tone = "plain"


@attrs.frozen
class Bullets:
    """A bulleted list. One with no items shows nothing."""

    items: Sequence[str]
    tone: Tone = "plain"


@attrs.frozen
class Command:
    text: str


@attrs.frozen
class TableBlock:
    """A cell is text, a number, None, or a `Line`. With `whole`, a terminal shows every row."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    whole: bool = False
    caption: str = ""
    splits: bool = False
    """Where it is too wide, it may be shown as several tables, each with the first column."""


Block: TypeAlias = Heading | Line | Bullets | Command | TableBlock | Chart


def visible(text: str) -> str:
    """Text with its control characters spelled out, so that they control nothing."""
    if text.isprintable():
        return text
    risky = ("Cc", "Cs", "Zl", "Zp")
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in risky or c in _DIRECTIONAL else c for c in text)


def cell_text(cell: Any) -> str:
    if isinstance(cell, int | float | Fraction):
        return show_short(cell)
    return visible(cell.text if isinstance(cell, Line) else "" if cell is None else str(cell))


def cell_tone(cell: Any) -> Tone:
    return cell.tone if isinstance(cell, Line) else "plain"


def split_to_fit(table: TableBlock, width: int) -> list[TableBlock]:
    """The table; or, if it `splits`, as many tables as it takes to keep within so many characters."""
    if not table.splits:
        return [table]
    columns = list(zip(table.columns, *table.rows, strict=True))
    widths = [2 + max(len(cell_text(cell)) for cell in column) for column in columns]
    groups = [[0]]
    for place in range(1, len(columns)):
        if len(groups[-1]) > 1 and sum(widths[each] for each in groups[-1]) + widths[place] > width:
            groups.append([0])
        groups[-1].append(place)
    parts = []
    for group in groups:
        head, *rows = zip(*(columns[place] for place in group), strict=True)
        parts.append(attrs.evolve(table, columns=head, rows=[row for row in rows if any(map(cell_text, row[1:]))]))
    return parts
