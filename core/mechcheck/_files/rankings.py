"""Rankings from a table: by ranks, or by a column for each choice."""

import itertools
import unicodedata

from mechcheck._errors import InputError
from mechcheck._files import words
from mechcheck._files.table import Sheet
from mechcheck._files.words import fold
from mechcheck._numbers import whole

Rankings = tuple[tuple[str, ...], list[list[list[str]]]]

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905


def _position(label: str) -> int:
    word, digits = fold(label).split()[0], "".join(filter(str.isdecimal, label))
    return _ORDINALS.index(word) + 1 if word in _ORDINALS else int(digits[:9])


def _by_choices(sheet: Sheet, order: list[int]) -> Rankings:
    if sheet.row("capacity", str) is not None:
        raise InputError("its columns are choices, so a capacity row fits no place; use --set capacity=NAME:N,…")
    spelling: dict[str, str] = {}
    rows = sheet.convert(lambda text: text and spelling.setdefault(fold(text), text))
    chosen = [[row[place] for place in order if row[place]] for row in rows]
    if twice := [name for name, row in zip(sheet.names, chosen, strict=True) if len(set(row)) < len(row)]:
        sheet.table.warn(f"{len(twice)} people name a choice twice, first {twice[0]}; its higher place counts")
    bare: dict[str, str] = {}
    for key, name in spelling.items():
        letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", key)))
        if letters and bare.setdefault(letters, name) != name:
            sheet.table.warn(f"{bare[letters]!r} and {name!r} are taken for different options")
    shown = ", ".join(list(spelling.values())[:8]) + ", …" * (len(spelling) > 8)
    sheet.extras.append(f"{len(spelling)} options named in them ({shown})")
    return tuple(spelling.values()), [[[name] for name in dict.fromkeys(row)] for row in chosen]


def read_rankings(sheet: Sheet) -> Rankings:
    table, places = sheet.table, list(range(len(sheet.options)))
    choices = [bool(words.CHOICE.fullmatch(fold(label))) for label in sheet.options]
    if not table.ranked and all(choices):
        return _by_choices(sheet, sorted(places, key=lambda place: _position(sheet.options[place])))
    if sheet.texts and not any(table.is_number(text) or table.answer(text) for text in sheet.texts):
        if any(choices):
            stray = sheet.options[choices.index(False)]
            raise InputError(f"the column {stray!r} is not a choice like the others; remove it or rename it")
        if len(sheet.texts) > 1 or len(places) == 1:
            return _by_choices(sheet, places)

    def rank(text: str) -> int | None:
        if text and not table.is_number(text):
            raise InputError(f"{text[:40]!r} is no rank; write 1 for the best, and leave blank what is unacceptable")
        return whole(table.number(text), "the rank (1 is best, and blank is unacceptable)", 1) if text else None

    def tiers(row: tuple[int | None, ...]) -> list[list[str]]:
        ranked = sorted((rank, place) for place, rank in enumerate(row) if rank is not None)
        return [[sheet.options[p] for _, p in tier] for _, tier in itertools.groupby(ranked, lambda pair: pair[0])]

    rows = sheet.convert(rank)
    known = {row: tiers(row) for row in set(rows)}
    return sheet.options, [known[row] for row in rows]
