"""Reading a market from a table."""

import os
import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import mechcheck as mc
from mechcheck.extend import Instance, Number, Sheet, Table, Tabular, amount, show_number, whole
from mechcheck_plugins import _sheets

_NO_MINIMUM = (
    "minimum sizes are not supported in a matching; for groups with a minimum, see `mechcheck list activities`"
)
_NO_SUPERVISORS = (
    "supervisors' limits are not supported in a matching; share out each one's limit as the capacities of her places"
)
_OF_A_VOTE = {"undervote", "overvote"}
_BEST = {"If a higher number comes first": {"best": "high"}, "If a lower number comes first": {"best": "low"}}


def _limits(sheet: Sheet) -> dict[str, Any]:
    """The capacities and the lottery, where the sheet has them."""
    capacity = sheet.row("capacity", lambda text: whole(sheet.table.number(text), "the capacity"))
    lottery = sheet.column("lottery", lambda text: amount(sheet.table.number(text), "the lottery number"))
    given = {"capacity": (sheet.options, capacity), "lottery": (sheet.names, lottery)}
    return {key: dict(zip(names, values, strict=True)) for key, (names, values) in given.items() if values}


def _priority_sheet(table: Table, path: str, agents: Sequence[str], places: Sequence[str]) -> Sheet:
    """The table with a row for each applicant, whichever way up the file has it."""
    other = table.beside(path, exclude=table.sheet.excluded)
    applicants, known = set(agents), set(places)
    try:
        labels = set(other.labels)
    except mc.InputError:
        labels = set()
    if len(labels & applicants) > len(labels & known):
        other = table.beside(path, layout="columns", exclude=table.sheet.excluded)
    sheet = other.people(columns=["lottery"], rows=["capacity"])
    sheet.names, sheet.options = sheet.respell(sheet.names, agents), sheet.respell(sheet.options, places)
    return sheet


def _sign(table: Table, path: str, numbers: set[Number], applicants: int, best: Any) -> int:
    """1 where a lower number is the better priority, and -1 where a higher one is."""
    if best is not None:
        if str(best).lower() not in ("high", "low"):
            raise mc.InputError(f"best is {best!r}, but it must be high or low")
        return -1 if str(best).lower() == "high" else 1
    if odd := sorted(number for number in numbers if number < 1 or number % 1):
        cause = f"the priorities {path} hold {show_number(odd[0])}, so they may be scores and not classes 1, 2, 3, …"
        raise table.unclear(cause, _BEST)
    if numbers and (min(numbers) > 1 or max(numbers) > max(applicants, 10)):
        table.warn(f"in {path} a lower number is taken to come first; if they are scores, give --set best=high")
    return 1


def _read_priorities(table: Table, path: str, agents: Sequence[str], places: list[str], best: Any) -> dict[str, Any]:
    try:
        sheet = _priority_sheet(table, path, agents, places)
        rows = sheet.convert(lambda text: sheet.table.number(text) if text else None)
        fields = _limits(sheet)
    except mc.InputError as error:
        # What would settle the error is said by keys that apply to the main file.
        raise mc.InputError(f"in the priorities {path}: {getattr(error, 'cause', error)}") from error
    labels = list(sheet.options)
    if len(labels) == 1 and labels[0] not in places:
        if best is None and not re.search("priorit|rank", labels[0], re.IGNORECASE):
            raise table.unclear(f"it is unclear whether a high or a low {labels[0]!r} comes first in {path}", _BEST)
        table.notes.append(f"the column {labels[0]!r} of {path} gives the priorities at every place")
        labels, rows = list(places), [row * len(places) for row in rows]
    for kind, wanted, given in (("row", agents, set(sheet.names)), ("column", places, set(labels))):
        if missing := [name for name in wanted if name not in given]:
            raise mc.InputError(f"the priorities {path} have no {kind} for {missing[0]}; add one")
    if strangers := sorted(set(sheet.names) - set(agents)):
        table.warn(f"some people in {path} did not apply, such as {strangers[0]}")
    if blanks := sum(row.count(None) for row in rows):
        table.warn(f"a blank cell in {path} means that the place does not accept that applicant ({blanks:,} in all)")
    table.notes.append(f"priorities from {path}, which has {sheet.table.summary()}")
    sign = _sign(table, path, {number for row in rows for number in row if number is not None}, len(rows), best)
    by_name = dict(zip(sheet.names, rows, strict=True))
    if "lottery" in fields:
        fields["lottery"] = {name: fields["lottery"][name] for name in agents}
    fields["priorities"] = {
        option: {agent: sign * number for agent in agents if (number := by_name[agent][place]) is not None}
        for place, option in enumerate(labels)
    }
    return fields


def _named_places(capacity: Any, places: Sequence[str]) -> list[str]:
    if isinstance(capacity, Mapping):
        return list(capacity)
    plain = not any(sign in place for place in places for sign in ",:")
    return [piece.rpartition(":")[0].strip() for piece in str(capacity).split(",") if plain and ":" in piece]


def _people(table: Table) -> Sheet:
    sheet = table.people(columns=["lottery"], rows=["capacity"])
    if minimum := [name for name in _sheets.foreign_rows(sheet) if name.lower().startswith("min")]:
        raise table.unclear(_NO_MINIMUM, {"To go on without them": {"ignore": minimum[0]}})
    return _sheets.people(table, ["lottery"], ["capacity"])


def read_market(table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
    sheet = _people(table)
    options, rankings = sheet.rankings()
    places, fields = list(options), _limits(sheet)
    priorities = parameters.get("priorities")
    if "best" in parameters and not isinstance(priorities, str | os.PathLike):
        raise mc.InputError(
            "best says how to read --set priorities=FILE; for scores in this file, give --set ranks=scores"
        )
    if isinstance(priorities, Mapping):
        fields["priorities"] = {place: own for place, own in priorities.items() if place not in sheet.excluded}
    elif priorities is not None:
        for key, value in _read_priorities(table, str(priorities), sheet.names, places, parameters.get("best")).items():
            if fields.setdefault(key, value) != value:
                raise mc.InputError(f"this file and {priorities} give a different {key}; keep it in only one of them")
    if options != sheet.options or "capacity" not in fields:
        # Columns of choices do not show a place that nobody chose.
        declared = [*fields.get("priorities", ()), *_named_places(parameters.get("capacity"), places)]
        known = [*places, *sheet.excluded]
        if unlisted := list(dict.fromkeys(name for name in sheet.respell(declared, known) if name not in known)):
            more = f" and {len(unlisted) - 1} more" if len(unlisted) > 1 else ""
            table.warn(f"nobody lists the place {unlisted[0]!r}{more}")
            places += unlisted
    if "capacity" not in fields and "capacity" not in parameters:
        table.warn("no capacity is given, so each place takes one applicant; --set capacity=N changes that")
    return {"preferences": dict(zip(sheet.names, rankings, strict=True)), "places": places, **fields}


class MarketTable(Tabular):
    goal = "assign people to places by their rankings"
    sample = "name,North,South\nAna,1,2\nBo,1,\nCy,2,1\ncapacity,1,2\n"
    file_parameters = MappingProxyType(
        {
            "priorities": "a file with a column for each place, or one for all: 1 is best, blank is unacceptable",
            "best": "high or low: which numbers among the priorities come first",
        }
    )
    option_parameters = ("capacity",)
    unsupported = MappingProxyType(
        dict.fromkeys(("minimum", "min", "lower quota", "min capacity"), _NO_MINIMUM)
        | dict.fromkeys(("supervisor", "supervisors", "lecturer"), _NO_SUPERVISORS)
    )

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return read_market(table, parameters)

    def check_reading(self, sheet: Sheet, parameters: Mapping[str, Any]) -> None:
        _sheets.doubt_weights(sheet, parameters)

    def suits(self, sheet: Sheet, instance: Instance) -> bool:
        is_vote = (
            sheet.table.seats or sheet.table.ranked == "categories" or _OF_A_VOTE & set(map(str.lower, sheet.texts))
        )
        return len(instance.options) > 1 and sheet.looks_ranked and not is_vote
