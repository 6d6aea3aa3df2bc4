"""Reading requests from a table."""

import collections
import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import mechcheck as mc
from mechcheck.extend import Number, Sheet, Table, Tabular, amount, exact, whole
from mechcheck_plugins import _sheets
from mechcheck_plugins.slots._model import Requests, fitting

_EXACT_RANKS = 12
_OF_BIDS = re.compile(r"\b(bid|price|quantity)\b")


def _people(sheet: Sheet, periods: list[int]) -> list[str]:
    """A name that comes twice in one period stands for two people."""
    seen: collections.Counter[tuple[str, int]] = collections.Counter()
    people = []
    for name, period in zip(sheet.typed_names, periods, strict=True):
        seen[name, period] += 1
        people.append(name if seen[name, period] == 1 else f"{name} #{seen[name, period]}")
        if seen[name, period] == 2:
            sheet.table.warn(f"{name!r} comes twice in period {period}, and is taken for two people")
    return people


def read_requests(table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
    sheet = _sheets.people(table, columns=("length", "period"), rows=("capacity",), repeats_with="period")
    if "decay" in parameters and not table.ranked:
        raise mc.InputError("decay turns the ranks of a PrefLib file into values, and this file holds values")
    if not 0 < (decay := exact(amount(parameters.get("decay", 0.65), "decay"))) <= 1:
        raise mc.InputError(f"decay is {parameters['decay']}, but it must be above 0 and at most 1")
    is_poll = sheet.is_poll
    if not table.ranked and sheet.looks_ranked:
        table.warn(
            "the cells look like ranks, but are read as values, where more is better. "
            "For rankings, see `mechcheck list matching`"
        )

    def value(text: str) -> Number:
        if table.ranked and text:
            return decay ** (int(text) - 1) if int(text) <= _EXACT_RANKS else float(decay) ** (int(text) - 1)
        if is_poll or not text:
            return int(bool(table.approves(text)))
        number = table.number(text)
        return number if number >= 0 else amount(number, "the value")

    values = sheet.convert(value)
    periods = sheet.column("period", lambda text: whole(table.number(text), "the period"))
    capacity = sheet.row("capacity", lambda text: whole(table.number(text), "the capacity"))
    if capacity is None and "capacity" not in parameters:
        raise mc.InputError("the capacity is missing: add a row named capacity, or give --set capacity=N")
    return {
        "values": values,
        "agents": sheet.names,
        "options": sheet.options,
        "capacity": capacity,
        "length": sheet.column("length", lambda text: whole(table.number(text or "1"), "the length", 1)),
        "period": periods,
        "person": periods and _people(sheet, periods),
    }


class RequestTable(Tabular):
    goal = "share out slots"
    sample = "name,09:00,10:00\nAna,51,50\nBo,50,\ncapacity,1,1\n"
    file_parameters = MappingProxyType(
        {"decay": "in a PrefLib file, the t-th choice is worth decay^(t-1) (default 0.65)"}
    )
    option_parameters = ("capacity",)
    placeholders = MappingProxyType({"capacity": 4})
    contiguous: bool

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        if self.contiguous and "exclude" in parameters:
            raise mc.InputError("to exclude a slot would make its neighbours adjacent; give it a capacity of 0 instead")
        fields = read_requests(table, parameters)
        for name, row, length in zip(fields["agents"], fields["values"], fields["length"] or (), strict=False):
            if self.contiguous and fitting(row, length) != row:
                table.warn(f"{name} values a start from which her job does not fit; every such value counts as 0")
                break
        return fields

    def check_reading(self, sheet: Sheet, parameters: Mapping[str, Any]) -> None:
        _sheets.doubt_weights(sheet, parameters)

    def suits(self, sheet: Sheet, instance: Requests) -> bool:
        if self.contiguous and max(instance.jobs) == 1:
            return False
        if sheet.table.ranked:
            return not sheet.table.seats
        bids = len(sheet.options) == 1 or any(_OF_BIDS.search(option.lower()) for option in sheet.options)
        return not sheet.looks_ranked and ("capacity" in sheet.extras or not bids)
