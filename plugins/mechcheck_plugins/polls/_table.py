"""Reading a poll from a table."""

from collections.abc import Mapping
from typing import Any

import mechcheck as mc
from mechcheck.extend import Instance, Number, Sheet, Table, Tabular, amount, exact
from mechcheck_plugins import _sheets


def read_chances(table: Table, sheet: Sheet) -> dict[str, Any]:
    if table.ranked:
        raise mc.InputError("it holds rankings, and a poll needs probabilities, or yes and no")

    def chance(text: str) -> Number:
        if answer := table.answer(text) or (not text and sheet.is_poll and "no"):
            return {"yes": 1, "no": 0, "maybe": 0.5}[answer]
        if not text:
            raise mc.InputError("the cell is blank; write a probability, or yes or no")
        number = float(exact(table.number(text[:-1].strip())) / 100) if text.endswith("%") else table.number(text)
        if not 0 <= number <= 1:
            raise mc.InputError(f"{text[:40]} is not a probability; write one from 0 to 1, or a percentage such as 80%")
        return number

    return {"probabilities": sheet.convert(chance), "agents": sheet.names, "options": sheet.options}


class PollTable(Tabular):
    sample = "name,Mon,Tue,Wed\nAna,0.9,60%,no\nBo,0.5,yes,0.8\n"

    def check_reading(self, sheet: Sheet, parameters: Mapping[str, Any]) -> None:
        _sheets.doubt_weights(sheet, parameters)

    def suits(self, sheet: Sheet, instance: Instance) -> bool:
        return any(0 < chance < 1 and chance != 0.5 for row in instance.types for chance in row)

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return read_chances(table, _sheets.people(table))


class InspectionTable(PollTable):
    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        sheet = _sheets.people(table, columns=["cost"])
        return read_chances(table, sheet) | {
            "cost": sheet.column("cost", lambda text: amount(table.number(text), "the cost"))
        }
