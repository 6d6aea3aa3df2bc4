"""Reading ballots from a table."""

from collections.abc import Mapping
from typing import Any

from mechcheck.extend import Instance, Sheet, Table, Tabular


class BallotTable(Tabular):
    goal = "elect one option"
    sample = "name,first,second,third\nAna,tea,coffee,milk\nBo,coffee,milk,tea\nCy,tea,milk,coffee\n"

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        sheet = table.people()
        options, rankings = sheet.rankings()
        ballots = dict(zip(sheet.names, rankings, strict=True))
        return {"ballots": ballots} if "candidates" in parameters else {"ballots": ballots, "candidates": options}

    def suits(self, sheet: Sheet, instance: Instance) -> bool:
        return len(instance.options) > 1 and sheet.looks_ranked
