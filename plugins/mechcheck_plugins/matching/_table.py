"""Reading a market from a table."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import mechcheck as mc
from mechcheck.extend import Instance, Sheet, Table, Tabular, amount, whole


def _limits(sheet: Sheet) -> dict[str, Any]:
    """The capacities and the lottery, where the sheet has them."""
    capacity = sheet.row("capacity", lambda text: whole(sheet.table.number(text), "the capacity"))
    lottery = sheet.column("lottery", lambda text: amount(sheet.table.number(text), "the lottery number"))
    given = {"capacity": (sheet.options, capacity), "lottery": (sheet.names, lottery)}
    return {key: dict(zip(names, values, strict=True)) for key, (names, values) in given.items() if values}


def _respelled(names: Sequence[str], known: Sequence[str]) -> tuple[str, ...]:
    spelling = {name.casefold(): name for name in known} | {name: name for name in known}
    return tuple(spelling.get(name, spelling.get(name.casefold(), name)) for name in names)


def _read_priorities(table: Table, path: str, agents: Sequence[str], places: list[str]) -> dict[str, Any]:
    other = table.beside(path)
    try:
        sheet = other.people(columns=["lottery"], rows=["capacity"])
        sheet.names, sheet.options = _respelled(sheet.names, agents), _respelled(sheet.options, places)
        rows = sheet.convert(lambda text: amount(other.number(text), "the priority class") if text else None)
        fields = _limits(sheet)
    except mc.InputError as error:
        raise mc.InputError(f"in the priorities {path}: {error}") from error
    for kind, wanted, given in (("row", agents, set(sheet.names)), ("column", places, set(sheet.options))):
        if missing := [name for name in wanted if name not in given]:
            raise mc.InputError(f"the priorities {path} have no {kind} for {missing[0]}; add one")
    if strangers := sorted(set(sheet.names) - set(agents)):
        table.warn(f"some people in {path} did not apply, such as {strangers[0]}")
    if blanks := sum(row.count(None) for row in rows):
        table.warn(f"a blank cell in {path} means that the place does not accept that applicant ({blanks:,} in all)")
    table.notes.append(f"priorities from {path} ({other.summary()})")
    by_name = dict(zip(sheet.names, rows, strict=True))
    if "lottery" in fields:
        fields["lottery"] = {name: fields["lottery"][name] for name in agents}
    return fields | {"priorities": {o: {a: by_name[a][p] for a in agents} for p, o in enumerate(sheet.options)}}


def _named_places(capacity: Any, places: Sequence[str]) -> list[str]:
    if isinstance(capacity, Mapping):
        return list(capacity)
    plain = not any(sign in place for place in places for sign in ",:")
    return [piece.rpartition(":")[0].strip() for piece in str(capacity).split(",") if plain and ":" in piece]


def read_market(table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
    sheet = table.people(columns=["lottery"], rows=["capacity"])
    options, rankings = sheet.rankings()
    places, fields = list(options), _limits(sheet)
    if isinstance(priorities := parameters.get("priorities"), Mapping):
        fields["priorities"] = priorities
    elif priorities is not None:
        for key, value in _read_priorities(table, str(priorities), sheet.names, places).items():
            if fields.setdefault(key, value) != value:
                raise mc.InputError(f"it and the priorities {priorities} give a different {key}; keep one")
    if options != sheet.options or "capacity" not in fields:
        # Columns of choices do not show a place that nobody chose.
        declared = [*fields.get("priorities", ()), *_named_places(parameters.get("capacity"), places)]
        for name in dict.fromkeys(name for name in _respelled(declared, places) if name not in places):
            table.warn(f"nobody lists the place {name!r}")
            places.append(name)
    if "capacity" not in fields and "capacity" not in parameters:
        table.warn("no capacity is given, so each place takes one applicant; --set capacity=N changes that")
    return {"preferences": dict(zip(sheet.names, rankings, strict=True)), "places": places, **fields}


class MarketTable(Tabular):
    goal = "assign people to places by their rankings"
    sample = "name,North,South\nAna,1,2\nBo,1,\nCy,2,1\ncapacity,1,2\n"
    file_parameters = MappingProxyType(
        {"priorities": "a table of each applicant's priority class at each place: 1 is best, and blank is unacceptable"}
    )

    def read(self, table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return read_market(table, parameters)

    def suits(self, sheet: Sheet, instance: Instance) -> bool:
        return len(instance.options) > 1 and sheet.looks_ranked
