"""From a table with a row for each agent to the types of a setting that `mc.setting` made."""

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, cast

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import exact
from mechcheck._tables import words
from mechcheck._tables.spelling import respelled
from mechcheck._tables.table import Sheet, Table
from mechcheck._tables.words import fold
from mechcheck._types.base import Types
from mechcheck._types.orders import Orders
from mechcheck._types.records import Public, Records, why_not_among
from mechcheck._types.simplex import Simplex
from mechcheck._types.subsets import Subsets
from mechcheck._types.vectors import Vectors

_MOST_COMPARED = 1000


def _plain(table: Table, text: str) -> Any:
    return table.number(text) if table.is_number(text) else text


def _item(table: Table, types: Subsets | Orders, text: str) -> Any:
    """The item that is written so, in whatever case, or else the text."""
    named = {name: item for item in types.items.all for name in (getattr(item, "name", None), str(item)) if name}
    (spelt,) = respelled([text], list(map(str, named)))
    return named[spelt] if spelt in named else _plain(table, text)


def _items(table: Table, types: Subsets | Orders, texts: Iterable[str]) -> list[Any]:
    """A word such as "none" is no item, unless one has that name."""
    items = ((text, _item(table, types, text)) for text in texts)
    return [item for text, item in items if types.items.places([item]) or fold(text) not in words.NOTHING]


def _pieces(text: str) -> list[str]:
    """The parts of a list in one cell. A comma parts them only if nothing else does, as it may be a decimal one."""
    inside = text.strip().removeprefix("{").removesuffix("}").removeprefix("[").removesuffix("]")
    marks = "[;|>]" if re.search("[;|>]", inside) else ","
    pieces = (piece.strip() for piece in re.split(marks, inside))
    # A list that Python has written holds its texts in quotes.
    return [re.sub(r"^'(.*)'$", r"\1", piece) for piece in pieces if piece]


def _readings(table: Table, types: Types, text: str) -> list[Any]:
    """What one cell may stand for, the likeliest first."""
    if isinstance(types, Public):
        return _readings(table, types.values, text)
    if isinstance(types, Subsets | Orders):
        return [_items(table, types, _pieces(text))]
    if isinstance(types, Simplex | Vectors):
        return [tuple(_plain(table, piece) for piece in _pieces(text))]
    readings = [table.number(text), exact(table.number(text)), text] if table.is_number(text) else [text]
    if not types.has_at_most(_MOST_COMPARED):
        return readings
    for value in types:
        spellings = {str(value), getattr(value, "name", None), "" if value is None else None}
        if text in spellings or (isinstance(value, bool) and table.answer(text) == ("yes" if value else "no")):
            readings.append(value)
    return readings


def _first_allowed(types: Types, readings: Sequence[Any]) -> Any:
    """The first reading that is one of the types. Failing that it is the first of all, which `build` will refuse."""
    return next((each for each in readings if types.allows(types.read(each))), readings[0])


def _record_rows(table: Table, records: Records, types_of: Callable[[int], Types]) -> tuple[Sheet, list[Any]]:
    """Each field comes from the column of its name. One that has a single value needs none."""
    sheet = table.people(columns=records.names, has_options=False)
    columns = {name: sheet.column(name, str) for name in records.names}
    if sheet.options:
        table.warn(f"these columns are not used, since no field has their names: {', '.join(sheet.options):.200}")
    rows = []
    for agent, person in enumerate(sheet.names):
        own = types_of(agent)
        if not isinstance(own, Records) or own.names != records.names:
            raise InputError("a table needs the same fields for every agent; give this instance as JSON")
        row = {}
        for name, part in zip(own.names, own.parts, strict=True):
            if (cells := columns[name]) is not None:
                row[name] = _first_allowed(part, _readings(table, part, cells[agent]))
                if part.decidable and not part.allows(part.read(row[name])):
                    reason = why_not_among(part, row[name])
                    raise InputError(f"the {name} of {person} is {cells[agent]!r:.60}, but {reason}")
            elif part.count == 1:
                row[name] = next(iter(part))
            else:
                raise InputError(f"it has no column {name!r}; a type has the fields {', '.join(records.names)}")
        rows.append(row)
    return sheet, rows


def _is_ticked(table: Table, cell: str) -> bool:
    if (answer := table.approves(cell, marks=True)) is None:
        raise InputError(
            f"{cell!r:.60} means neither yes nor no. For yes, write yes, x or 1; for no, write no, 0 or nothing"
        )
    return answer


def _set_rows(table: Table, sheet: Sheet, types_of: Callable[[int], Types]) -> list[Any]:
    """Under columns that are named after the items, cells are ticks. Under any others, they name items."""
    sets = [cast(Subsets, types_of(agent)) for agent in range(len(sheet.names))]
    labelled = [[_item(table, types, label) for label in sheet.options] for types in sets]
    if any(types.items.places([item]) for types, items in zip(sets, labelled, strict=True) for item in items):
        ticks = sheet.convert(partial(_is_ticked, table))
        return [list(itertools.compress(items, row)) for items, row in zip(labelled, ticks, strict=True)]
    rows = zip(sets, sheet.convert(_pieces), strict=True)
    return [_items(table, types, itertools.chain.from_iterable(cells)) for types, cells in rows]


def _ranking_rows(table: Table, sheet: Sheet, types_of: Callable[[int], Types]) -> list[Any]:
    """One column holds whole rankings. Several are read as a vote's are."""
    orders = [cast(Orders, types_of(agent)) for agent in range(len(sheet.names))]
    if len(sheet.options) == 1 and len(orders[0].items) > 1:
        return [_items(table, types, pieces) for types, (pieces,) in zip(orders, sheet.convert(_pieces), strict=True)]
    if all(map(table.is_number, sheet.options)):
        table.warn("the numbers in the header are read as items, and the cells as their ranks")
    rows = []
    for person, types, tiers in zip(sheet.names, orders, sheet.rankings()[1], strict=True):
        if tie := next((tier for tier in tiers if len(tier) > 1), None):
            raise InputError(f"{person} ranks {' and '.join(tie):.100} alike, and these rankings have no ties")
        rows.append([_item(table, types, name) for tier in tiers for name in tier])
    return rows


def read_types(table: Table, types_of: Callable[[int], Types]) -> tuple[Sheet, list[Any]]:
    """The people of a table, and each one's type as `build` takes it."""
    if isinstance(first := types_of(0), Records):
        return _record_rows(table, first, types_of)
    if isinstance(first, Subsets | Orders):
        sheet = table.people(weighted=True)
        if any(type(types_of(agent)) is not type(first) for agent in range(len(sheet.names))):
            raise InputError("a table needs the same kind of type for every agent; give this instance as JSON")
        return sheet, (_set_rows if isinstance(first, Subsets) else _ranking_rows)(table, sheet, types_of)
    sheet, rows = table.people(), []
    for agent, cells in enumerate(sheet.convert(lambda text: text)):
        numbers = [_plain(table, text) for text in cells]
        readings = [row[0] if len(row) == 1 else tuple(row) for row in (numbers, cells)]
        rows.append(_first_allowed(types_of(agent), readings))
    return sheet, rows
