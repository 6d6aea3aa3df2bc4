"""Rankings from a table: by ranks, or by a column for each choice."""

import itertools
import unicodedata
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import whole
from mechcheck._tables import words
from mechcheck._tables.words import fold

Rankings = tuple[tuple[str, ...], list[list[list[str]]]]


def _by_choices(sheet: Any, positions: list[int]) -> Rankings:
    if sheet.row("capacity", str) is not None:
        raise InputError("its columns are choices, so a capacity row fits no place; use --set capacity=NAME:N,…")
    if len(set(positions)) < len(positions):
        raise InputError("two columns are for the same choice; keep one question's columns")
    spelling: dict[str, str] = {}
    rows = sheet.convert(lambda text: "" if fold(text) in words.NOTHING else spelling.setdefault(fold(text), text))
    order = sorted(range(len(positions)), key=positions.__getitem__)
    chosen = [[row[place] for place in order if row[place]] for row in rows]
    if twice := [name for name, row in zip(sheet.names, chosen, strict=True) if len(set(row)) < len(row)]:
        sheet.table.warn(f"a choice is named twice in a row, first by {twice[0]}; its higher place counts")
    alike: dict[str, str] = {}
    for key, name in spelling.items():
        letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", key)))
        if letters and alike.setdefault(letters, name) != name:
            sheet.table.warn(f"{alike[letters]!r} and {name!r} are taken for different options")
    shown = ", ".join(list(spelling.values())[:8]) + ", …" * (len(spelling) > 8)
    sheet.extras.append(f"these options named in the cells: {shown}")
    return tuple(spelling.values()), [[[name] for name in dict.fromkeys(row)] for row in chosen]


def read_rankings(sheet: Any) -> Rankings:
    table = sheet.table
    positions = [position for label in sheet.options if (position := words.position(label)) is not None]
    if not table.ranked and len(positions) == len(sheet.options):
        return _by_choices(sheet, positions)
    if sheet.texts and not any(table.is_number(text) or words.position(text) for text in sheet.texts):
        if positions:
            stray = next(label for label in sheet.options if words.position(label) is None)
            raise InputError(f"the column {stray!r} is not a choice like the others; remove it or rename it")
        if len(sheet.options) == 1 or all(map(str.isdecimal, sheet.options)):
            return _by_choices(sheet, [int(label[:9]) if label.isdecimal() else 1 for label in sheet.options])

    def rank(text: str) -> int | None:
        if fold(text) in words.NOTHING or not table.is_number(text):
            if (position := words.position(text)) is not None or fold(text) in words.NOTHING:
                return position
            raise InputError(
                f"{text[:40]!r} is no rank; write 1 for the best, "
                "or label the columns first, second, … if cells are names"
            )
        return whole(table.number(text), "the rank (1 is best, and blank is unacceptable)", 1)

    def tiers(row: tuple[int | None, ...]) -> list[list[str]]:
        ranked = sorted((rank, place) for place, rank in enumerate(row) if rank is not None)
        return [[sheet.options[p] for _, p in tier] for _, tier in itertools.groupby(ranked, lambda pair: pair[0])]

    rows = sheet.convert(rank)
    known = {row: tiers(row) for row in set(rows)}
    return sheet.options, [known[row] for row in rows]
