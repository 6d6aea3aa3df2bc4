"""Reading bids from a table."""

import re
from collections.abc import Mapping
from typing import Any

import mechcheck as mc
from mechcheck.extend import Instance, Number, Sheet, Table, Tabular, amount, whole
from mechcheck_plugins import _sheets

_QUANTITY = ("quantity", "qty", "units")
_MOST_BIDS = 10_000_000


def _quantities(sheet: Sheet) -> list[int] | None:
    """How many units each bidder wants at her price, where a column says."""
    labels = [label for label in _QUANTITY if label in sheet.extras]
    if not labels:
        return None
    if len(labels) > 1 or len(sheet.options) > 1:
        readings = {f"If {label!r} is the price of a unit": {"columns": label} for label in sheet.options}
        raise sheet.table.unclear("one column of quantities goes with one column of prices", readings)
    if "total" in sheet.options[0].lower():
        raise mc.InputError("one price for several units together is not supported; give the price of a unit")
    return sheet.column(labels[0], lambda text: whole(sheet.table.number(text), "the quantity"))


def _repeated(rows: list[tuple[Number, ...]], quantities: list[int], units: Any) -> list[tuple[Number, ...]]:
    most = max(1, min(max(quantities), whole(units, "units", 1)))
    if most * len(rows) > _MOST_BIDS:
        raise mc.InputError(f"its quantities make more than {_MOST_BIDS:,} bids, which is the limit")
    return [row * min(quantity, most) or (0,) for row, quantity in zip(rows, quantities, strict=True)]


class BidTable(Tabular):
    goal = "sell to the highest bidders"
    sample = "name,bid\nAna,10\nBo,9\nCy,4\n"

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        if table.ranked:
            raise mc.InputError("it holds rankings, and an auction needs bids")
        sheet = _sheets.people(table, _QUANTITY)
        if sheet.layout == "long" and len(sheet.options) > 1 and not all(map(str.isdecimal, sheet.options)):
            raise mc.InputError("bids on different items are not supported in an auction; see imppress")
        rows = sheet.convert(lambda text: amount(table.number(text or "0"), "the bid"))
        if (quantities := _quantities(sheet)) is not None:
            if "units" not in parameters:
                guess = {"With your own number in place of this one": {"units": str(max(1, *quantities))}}
                raise table.unclear("it gives quantities, but not how many units are for sale", guess)
            rows = _repeated(rows, quantities, parameters["units"])
        return {"bids": dict(zip(sheet.names, rows, strict=True))}

    def suits(self, sheet: Sheet, instance: Instance) -> bool:
        if re.search("bid|unit|price|offer", sheet.options[0].lower()):
            return True
        # Small numbers may as well be ranks or the sizes of groups.
        return len(sheet.options) == 1 and max(bids[0] for bids in instance.types) > min(len(sheet.names), 10)
