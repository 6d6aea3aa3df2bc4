"""A market of applicants and places, and building one from fields."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import Instance, Number, Ranking, RankingField, aligned, amount, by_agent, labels, spread
from mechcheck_plugins._capacity import read_capacity

LISTS = RankingField("preferences", "list")

Classes = tuple[tuple[int | None, ...], ...]


class Placed(tuple[int | None, ...]):
    """Each applicant's place, by position."""


@attrs.frozen(kw_only=True, slots=False)
class Market(Instance[Ranking]):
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


def _dense(numbers: Sequence[int | None]) -> tuple[int | None, ...]:
    """The same order, counted from 0 with no gap."""
    ranks = {number: rank for rank, number in enumerate(sorted({n for n in numbers if n is not None}))}
    return tuple(None if number is None else ranks[number] for number in numbers)


def _turns(lottery: Sequence[Number]) -> tuple[int, ...]:
    """Each applicant's turn: the lowest number first, and the earlier of equals."""
    order = sorted(range(len(lottery)), key=lottery.__getitem__)
    return tuple(sorted(range(len(order)), key=order.__getitem__))


def market(
    agents: tuple[str, ...],
    options: tuple[str, ...],
    types: Sequence[Ranking],
    seats: Sequence[int],
    classes: Sequence[Sequence[int | None]] | None,
    lottery: Sequence[Number] | None,
) -> Market:
    count = len(agents)
    turns = _turns(lottery) if lottery else None
    tiers = None if classes is None else tuple(map(_dense, classes))
    breaks = turns or range(count)
    standing: list[Sequence[int | None]] = [breaks] * len(options)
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
    positions, classes = {name: agent for agent, name in enumerate(agents)}, []
    for place, given in zip(places, aligned(priorities, places, "the priorities"), strict=True):
        if given is None:
            raise mc.InputError(f"the priorities of {place} are missing; an empty list accepts nobody")
        what = f"the priority list of {place}"
        own: list[int | None] = [None] * len(agents)
        for rank, tier in enumerate(LISTS.read(given, positions, what)):
            for agent in tier:
                own[agent] = rank
        classes.append(own)
    return classes


def build_market(preferences: Any, priorities: Any, capacity: Any, lottery: Any, places: Any) -> Market:
    agents, rows = by_agent(preferences, "the preferences")
    declared = next((each for each in (capacity, priorities) if isinstance(each, Mapping)), None)
    if places is None:
        places = LISTS.mentioned(rows) if declared is None else list(declared)
    options = labels(places, "the places")
    if not agents or not options:
        raise mc.InputError(f"there are no {'places' if agents else 'applicants'}")
    positions = {name: place for place, name in enumerate(options)}
    return market(
        agents,
        options,
        [LISTS.read(row, positions, f"the list of {name}") for name, row in zip(agents, rows, strict=True)],
        spread(1 if capacity is None else capacity, options, "capacity", read_capacity),
        None if priorities is None else _classes(priorities, agents, options),
        None if lottery is None else spread(lottery, agents, "lottery number", amount),
    )
