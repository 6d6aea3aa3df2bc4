"""Reading bids from a table."""

from collections.abc import Mapping
from typing import Any

import mechcheck as mc
from mechcheck.extend import Instance, Sheet, Table, Tabular, amount


class BidTable(Tabular):
    goal = "sell to the highest bidders"
    sample = "name,bid\nAna,10\nBo,9\nCy,4\n"

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        if table.ranked:
            raise mc.InputError("it holds rankings, and an auction needs bids")
        sheet = table.people()
        rows = sheet.convert(lambda text: amount(table.number(text or "0"), "the bid"))
        return {"bids": dict(zip(sheet.names, rows, strict=True))}

    def suits(self, sheet: Sheet, instance: Instance) -> bool:
        return len(sheet.options) == 1 or any(word in sheet.options[0].lower() for word in ("bid", "unit"))
