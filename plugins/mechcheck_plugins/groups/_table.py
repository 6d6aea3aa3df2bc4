"""Reading votes and limits from a table."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import mechcheck as mc
from mechcheck.extend import Sheet, Table, Tabular, whole
from mechcheck_plugins import _sheets
from mechcheck_plugins.groups import _votes
from mechcheck_plugins.groups._model import UNLIMITED, Party


def _whole(text: str) -> str:
    """3 for 3.0 or 3.00e+00, as programs write it."""
    match = re.fullmatch(r"(\d+)\.0|(\d)(?:\.0+)?[eE]\+0+", text)
    return match[1] or match[2] if match else text


def read_party(table: Table, rows: Sequence[str]) -> dict[str, Any]:
    if table.ranked == "rankings":
        raise mc.InputError("it holds rankings, which do not say what is acceptable; from PrefLib, use a .cat file")
    sheet = _sheets.people(table, rows=rows)
    texts = set(map(_whole, sheet.texts))
    count, zero_or_one = len(sheet.names), texts == {"0", "1"}
    if texts == {"1"} and not table.ranked:
        table.warn("every 1 is read as the group size 1, that is, alone; if it means yes, write yes")

    def sizes(typed: str) -> str:
        text = _whole(typed)
        answer = text == "1" if table.ranked or zero_or_one else table.approves(text)
        if answer is None:
            _votes.parse_sizes(text, count)
        return text if answer is None else "any" if answer else ""

    def limit(text: str) -> Any:
        if text.lower() in UNLIMITED:
            return "unlimited"
        return whole(table.number(text), "the limit") if text else None

    limits = {row: sheet.row(row, limit) for row in rows}
    return {"votes": dict(zip(sheet.names, sheet.convert(sizes), strict=True)), "options": sheet.options, **limits}


class VoteTable(Tabular):
    def check_reading(self, sheet: Sheet, parameters: Mapping[str, Any]) -> None:
        _sheets.doubt_weights(sheet, parameters)

    def suits(self, sheet: Sheet, instance: Party) -> bool:
        # Bare numbers in every cell are more likely values or ranks than group sizes.
        spans = {span for vote in instance.types for cell in vote for span in _votes.approved(cell)}
        return any(first < last for first, last in spans) or (
            bool(spans) and len(instance.agents) < 3 and not sheet.looks_ranked and len(sheet.texts) < 3
        )


class ScheduleTable(VoteTable):
    goal = "pick a date"
    sample = "name,Fri,Sat\nAna,3+,2+\nBo,yes,no\nCy,2..4,yes\n"
    option_parameters = ("minimum", "capacity")

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return read_party(table, self.option_parameters)


class ActivitiesTable(VoteTable):
    goal = "form groups"
    sample = "name,bus,tennis\nAna,3+,<=2\nBo,3+,2\nCy,2..4,\ncopies,1,2\n"
    option_parameters = ("minimum", "capacity", "copies")

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return read_party(table, self.option_parameters)
