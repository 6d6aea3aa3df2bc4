"""What a setting made of a table, as it is told to the user."""

import re

import attrs

from mechcheck._tables.keys import SuggestedKeys
from mechcheck._tables.log_amounts import LoneAmount
from mechcheck._tables.table import Table

_OFFER = re.compile(r"\. (If|To leave out) ")


@attrs.frozen
class Account:
    """What a setting made of a table, for the user. `doubts` are the other readings that the warnings offer."""

    summary: str
    warnings: list[str]
    doubts: list[SuggestedKeys]
    roles: list[tuple[str, str]]
    options: tuple[str, ...]
    repeats_names: bool = False
    lone_amount: LoneAmount | None = None


def warnings_of(table: Table) -> list[str]:
    warnings = []
    for each in (table, *table._others):
        if each._sheet is not None:
            found = [*each._sheet._reading.remarks.warnings, *each._sheet._of_names]
            # The keys that a doubt offers would apply to the main file.
            warnings += found if each is table else [f"in {each.path}, {_OFFER.split(text)[0]}" for text in found]
    return list(dict.fromkeys([*warnings, *table.warnings]))


def account(table: Table) -> Account:
    sheet = table.sheet
    roles = [(label, str(role)) for label, role in sheet._reading.shown]
    has_repeats = len(set(sheet.typed_names)) < len(sheet.names) and bool(sheet._of_names)
    doubts = sheet._reading.remarks.doubts
    return Account(table.summary(), warnings_of(table), doubts, roles, sheet._chosen, has_repeats)
