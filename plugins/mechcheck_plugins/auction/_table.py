"""Reading bids from a table."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import mechcheck as mc
from mechcheck.extend import Instance, Number, Sheet, Table, Tabular, amount, whole
from mechcheck_plugins import _sheets
from mechcheck_plugins._words import some_names

_QUANTITY = ("quantity", "qty", "units")
_OF_THINGS = re.compile(r"(?<![a-z])(item|lot|good|product|object|slot|room)s?(?![a-z])")
_OF_BIDDERS = re.compile(r"\b(paddle|phone|table|seat|zip|postcode)\b")
_OF_AMOUNTS = re.compile("bid|price|offer|value|amount")
_OF_UNITS = re.compile(
    rf"{_OF_AMOUNTS.pattern}|unit|first|second|third|\b(one|two|three|four)\b|"
    r"\d(st|nd|rd|th)|further|extra|additional|next"
)
_MOST_BIDS = 10_000_000


def _quantities(sheet: Sheet) -> list[int] | None:
    """How many units each bidder wants at her price, where a column says."""
    labels = [label for label in _QUANTITY if label in sheet.extras]
    if not labels:
        return None
    if len(labels) > 1 or len(sheet.options) > 1:
        readings = {f"If {label!r} is the price of a unit": {"columns": label} for label in sheet.options}
        raise sheet.table.unclear(
            "it gives quantities, so it needs just one column of quantities and one of prices", readings
        )
    if "total" in sheet.options[0].lower():
        raise mc.InputError("one price for several units together is not supported; give the price of a unit")
    return sheet.column(labels[0], lambda text: whole(sheet.table.number(text), "the quantity"))


def _repeated(rows: list[tuple[Number, ...]], quantities: list[int], units: Any) -> list[tuple[Number, ...]]:
    most = max(1, min(max(quantities), whole(units, "units", 1)))
    if most * len(rows) > _MOST_BIDS:
        raise mc.InputError(f"its quantities make more than {_MOST_BIDS:,} bids, which is the limit")
    return [row * min(quantity, most) or (0,) for row, quantity in zip(rows, quantities, strict=True)]


def _are_further_units(labels: Sequence[str]) -> bool:
    """Whether labels can stand for a first unit, a second and so on, as "bid 1" and "bid 2" do."""
    labels = [label.lower() for label in labels]
    if any(map(_OF_THINGS.search, labels)):
        return False
    if len({re.sub(r"\d+", "", label) for label in labels}) == 1 and (first := re.search(r"\d{1,9}", labels[0])):
        # Labels such as 11, 12 and 13 are the numbers of things.
        return int(first[0]) <= 1
    # "Bid on the vase" and "Bid on the rug" differ by words that count nothing.
    shared = set.intersection(*(set(re.findall(r"[^\W_]+", label)) for label in labels))
    own = [" ".join(word for word in re.findall(r"[^\W_]+", label) if word not in shared) for label in labels]
    return all(not words or words.isdecimal() or _OF_UNITS.search(words) for words in own)


class BidTable(Tabular):
    goal = "sell to the highest bidders"
    sample = "name,bid\nAna,10\nBo,9\nCy,4\n"

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        if table.ranked:
            raise mc.InputError("it holds rankings, and an auction needs bids")
        sheet = _sheets.people(table, _QUANTITY)
        if sheet.layout == "long" and len(sheet.options) > 1 and not all(map(str.isdecimal, sheet.options)):
            raise mc.InputError(
                "bids on different items are not supported in an auction; see `mechcheck list imppress`"
            )
        rows = sheet.convert(lambda text: amount(table.number(text or "0"), "the bid"))
        if (quantities := _quantities(sheet)) is not None:
            if "units" not in parameters:
                guess = {"With your own number in place of this one": {"units": str(max(1, *quantities))}}
                raise table.unclear("it gives quantities, but not how many units are for sale", guess)
            rows = _repeated(rows, quantities, parameters["units"])
        return {"bids": dict(zip(sheet.names, rows, strict=True))}

    def check_reading(self, sheet: Sheet, parameters: Mapping[str, Any]) -> None:
        labels = sheet.options
        if len(labels) == 1 and _OF_BIDDERS.search(labels[0].lower()) and "columns" not in parameters:
            sheet.table.doubt(f"the column {labels[0]!r} is read as the bids", {})
        if len(labels) < 2 or "columns" in parameters or _are_further_units(labels):
            return
        bids = [label for label in labels if _OF_AMOUNTS.search(label.lower())]
        if len(bids) == 1:
            # Of a log, the reader itself says that other numbers stand beside the bid.
            if "group" not in parameters:
                cause = f"only {bids[0]!r} is labelled as a bid, but every column is read as a bid for a further unit"
                sheet.table.doubt(cause, {f"If only {bids[0]!r} holds bids": {"columns": bids[0]}})
            return
        sheet.table.doubt(
            f"the labels {some_names(labels, 4)} look like different items, but are read as bids for a first unit of "
            "one item, a second, and so on. To sell each bidder at most one of several items, run imppress with "
            "--set capacity=1",
            {f"To sell {labels[0]!r} alone": {"columns": labels[0]}, "If they are equal units": {"columns": "*"}},
        )

    def suits(self, sheet: Sheet, instance: Instance) -> bool:
        if re.search("bid|unit|price|offer", sheet.options[0].lower()):
            return True
        # Small numbers may as well be ranks or the sizes of groups.
        return len(sheet.options) == 1 and max(bids[0] for bids in instance.types) > min(len(sheet.names), 10)
