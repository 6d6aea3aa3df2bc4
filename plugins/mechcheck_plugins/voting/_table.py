"""Reading ballots from a table."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from mechcheck.extend import Instance, Sheet, Table, Tabular
from mechcheck_plugins import _sheets

_ONE_SEAT = (
    "several seats in a ranked vote are not supported, since each rule elects one. "
    "For several winners from approval ballots, see `mechcheck list committee`"
)


class BallotTable(Tabular):
    goal = "elect one option"
    sample = "name,first,second,third\nAna,tea,coffee,milk\nBo,coffee,milk,tea\nCy,tea,milk,coffee\n"
    unsupported = MappingProxyType(dict.fromkeys(("seats", "winners"), _ONE_SEAT))

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        sheet = table.people(weighted=True)
        options, rankings = sheet.rankings()
        if table.seats > 1:
            table.warn(f"the file is for {table.seats} seats, but {_ONE_SEAT}")
        if limits := _sheets.foreign_rows(sheet):
            table.warn(f"{limits[0]!r} is read as a voter; --set ignore={limits[0]} leaves that row out")
        _sheets.doubt_write_ins(table, options, lambda outcome: outcome.get("winners", [outcome["winner"]]))
        ballots = dict(zip(sheet.names, rankings, strict=True))
        return {"ballots": ballots} if "candidates" in parameters else {"ballots": ballots, "candidates": options}

    def suits(self, sheet: Sheet, instance: Instance) -> bool:
        return len(instance.options) > 1 and sheet.looks_ranked and not _sheets.foreign_rows(sheet)
