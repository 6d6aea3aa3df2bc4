"""A market of applicants and places, and building one from fields or a table."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import Instance, Number, Sheet, Table, aligned, amount, by_agent, labels, spread, whole
from mechcheck_plugins import _ranked
from mechcheck_plugins._capacity import read_capacity

Classes = tuple[tuple[int | None, ...], ...]


class Placed(tuple[int | None, ...]):
    """Each applicant's place, by position."""


@attrs.frozen(kw_only=True, slots=False)
class Market(Instance):
    seats: tuple[int, ...]
    classes: Classes | None
    """For each place, each applicant's priority class from 0, or None where she is unacceptable."""
    lottery: tuple[int, ...] | None
    """Each applicant's turn in the order that breaks ties."""
    standing: Sequence[Sequence[int | None]] = attrs.field(eq=False, repr=False)
    """For each place, a number for each applicant: lower is better, and no two are equal."""

    @cached_property
    def preferences(self) -> dict[str, list[str]]:
        """Each applicant's places, best first. Ties are broken by position."""
        options = self.options
        return {
            name: [options[p] for tier in own for p in tier] for name, own in zip(self.agents, self.types, strict=True)
        }

    @cached_property
    def priorities(self) -> dict[str, list[str]]:
        """Each place's acceptable applicants, best first. Ties are broken by the lottery, or else by position."""
        return {name: [self.agents[a] for a in self.queue(place)] for place, name in enumerate(self.options)}

    @cached_property
    def capacities(self) -> dict[str, int]:
        return dict(zip(self.options, self.seats, strict=True))

    def queue(self, place: int) -> list[int]:
        return [
            agent for _, agent in sorted((rank, a) for a, rank in enumerate(self.standing[place]) if rank is not None)
        ]

    def order(self) -> list[int]:
        everyone = range(len(self.agents))
        return sorted(everyone, key=(self.lottery or everyone).__getitem__)

    def choices(self, agent: int) -> list[int]:
        """The places that she lists and that could take her, best first."""
        return [p for tier in self.types[agent] for p in tier if self.seats[p] and self.standing[p][agent] is not None]


def dense(numbers: Sequence[Number | None]) -> tuple[Any, ...]:
    ranks = {number: rank for rank, number in enumerate(sorted({n for n in numbers if n is not None}))}
    return tuple(None if number is None else ranks[number] for number in numbers)


def market(
    agents: tuple[str, ...],
    options: tuple[str, ...],
    types: Sequence[Any],
    seats: Sequence[int],
    classes: Sequence[Sequence[Any]] | None,
    lottery: Sequence[Number] | None,
) -> Market:
    count = len(agents)
    turns = dense([(number, agent) for agent, number in enumerate(lottery)]) if lottery else None  # type: ignore[misc]
    tiers = None if classes is None else tuple(map(dense, classes))
    breaks = turns or range(count)
    standing: list[Any] = [breaks] * len(options)
    if tiers is not None:
        standing = [
            tuple(None if c is None else c * count + t for c, t in zip(own, breaks, strict=True)) for own in tiers
        ]
    return Market(
        agents=agents,
        options=options,
        types=tuple(types),
        seats=tuple(seats),
        classes=tiers,
        lottery=turns,
        standing=standing,
    )


def _classes(priorities: Any, agents: tuple[str, ...], places: tuple[str, ...]) -> list[list[int | None]]:
    singles, classes = {name: (agent,) for agent, name in enumerate(agents)}, []
    for place, given in zip(places, aligned(priorities, places, "the priorities"), strict=True):
        if given is None:
            raise mc.InputError(f"the priorities of {place} are missing; an empty list accepts nobody")
        what = f"the priority list of {place}"
        own: list[int | None] = [None] * len(agents)
        for rank, tier in enumerate(_ranked.by_position(_ranked.named_tiers(given, what), singles, what)):
            for agent in tier:
                own[agent] = rank
        classes.append(own)
    return classes


def build_market(preferences: Any, priorities: Any, capacity: Any, lottery: Any, places: Any) -> Market:
    agents, rows = by_agent(preferences, "the preferences")
    tiers = [_ranked.named_tiers(row, f"the list of {name}") for name, row in zip(agents, rows, strict=True)]
    declared = next((each for each in (capacity, priorities) if isinstance(each, Mapping)), None)
    options = labels(
        places if places is not None else _ranked.mentioned(tiers) if declared is None else list(declared), "the places"
    )
    if not agents or not options:
        raise mc.InputError(f"there are no {'places' if agents else 'applicants'}")
    singles = {name: (place,) for place, name in enumerate(options)}
    return market(
        agents,
        options,
        [_ranked.by_position(own, singles, f"the list of {name}") for name, own in zip(agents, tiers, strict=True)],
        spread(1 if capacity is None else capacity, options, "capacity", read_capacity),
        None if priorities is None else _classes(priorities, agents, options),
        None if lottery is None else spread(lottery, agents, "lottery number", amount),
    )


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
        for name in (name for name in wanted if name not in given):
            raise mc.InputError(f"the priorities {path} have no {kind} for {name}; add one")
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
