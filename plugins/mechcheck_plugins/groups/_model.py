"""A party of agents with votes, the limits on their groups, and building both from fields."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import Instance, aligned, by_agent, labels, listed, spread, whole
from mechcheck_plugins.groups import _votes
from mechcheck_plugins.groups._shapes import RISING, has_form
from mechcheck_plugins.groups._votes import Cell, Spans, Vote

UNLIMITED = ("unlimited", "inf", "infinite", "∞", "any")


class Groups(tuple[tuple[int, tuple[int, ...]], ...]):
    """Pairs of an option and its members, by position, in rising order."""

    @classmethod
    def of(cls, groups: Iterable[tuple[int, Iterable[int]]]) -> "Groups":
        return cls(sorted((option, tuple(sorted(members))) for option, members in groups))

    @property
    def placed(self) -> int:
        return sum(len(members) for _, members in self)

    @cached_property
    def shares(self) -> dict[int, tuple[int, int]]:
        return {agent: (option, len(members)) for option, members in self for agent in members}


@attrs.frozen(kw_only=True, slots=False)
class Party(Instance[Vote]):
    """Limits go by option, and None is no limit. `rising` marks the options that `mixed` takes to be increasing."""

    minimum: tuple[int, ...]
    capacity: tuple[int | None, ...]
    copies: tuple[int | None, ...]
    max_activities: int | None
    rising: tuple[bool, ...]

    @cached_property
    def votes(self) -> dict[str, Any]:
        return {name: _votes.written(vote, self.options) for name, vote in zip(self.agents, self.types, strict=True)}

    def approves(self, name: str, option: str, size: int) -> bool:
        return size > 0 and _votes.level(self.types[self.agent_index[name]][self.option_index[option]], size) > 0

    def sizes(self, option: int) -> range:
        """The sizes that a group may have."""
        capacity = self.capacity[option]
        return range(
            self.minimum[option], min(len(self.agents), len(self.agents) if capacity is None else capacity) + 1
        )

    def most_groups(self, option: int) -> int:
        return min(limit for limit in (self.copies[option], self.max_activities, len(self.agents)) if limit is not None)

    def spans(self, option: int) -> list[Spans]:
        """The sizes that each agent approves."""
        return [_votes.approved(vote[option]) for vote in self.types]


def _limit(value: Any, what: str) -> int | None:
    return None if value is None or str(value).strip().lower() in UNLIMITED else whole(value, what)


def _copies(value: Any, what: str) -> int | None:
    return 1 if value is None else _limit(value, what)


def _minimum(value: Any, what: str) -> int:
    return 1 if value is None else max(1, whole(value, what))


def _is_ranked(row: Any) -> bool:
    return isinstance(row, list | tuple) and any(
        isinstance(t, Mapping) or t == _votes.HOME or (isinstance(t, list | tuple) and _votes.HOME in t) for t in row
    )


def _option_names(options: Any, rows: Sequence[Any]) -> tuple[str, ...]:
    if options is None:
        tiers = [tier for row in rows for tier in (row if _is_ranked(row) else [row])]
        parts = [part for tier in tiers for part in (tier if isinstance(tier, list | tuple) else [tier])]
        options = list(dict.fromkeys(key for part in parts if isinstance(part, Mapping) for key in part))
    if not (names := labels(options, "the options")):
        raise mc.InputError("no option is named; list them under 'options'")
    return names


def read_votes(given: Any, options: Any) -> tuple[tuple[str, ...], tuple[str, ...], tuple[Vote, ...]]:
    agents, rows = by_agent(given, "the votes")
    if not agents:
        raise mc.InputError("there are no agents")
    names, count = _option_names(options, rows), len(agents)

    @functools.cache
    def cell(sizes: Any, is_answer: bool) -> Cell:
        # Without the second argument, the cache would take True for the size 1.
        return _votes.approving(_votes.parse_sizes(sizes, count), count)

    def vote(name: str, row: Any) -> Vote:
        try:
            if _is_ranked(row):
                return _votes.read_ranked(row, names, count)
            cells = aligned(row, names, "it")
            return tuple(
                cell(c if c is None or isinstance(c, str | int | float) else tuple(c), c is True) for c in cells
            )
        except mc.InputError as error:
            raise mc.InputError(f"the vote of {name}: {error}") from error

    return agents, names, tuple(map(vote, agents, rows))


def build_party(
    votes: Any, options: Any, minimum: Any, capacity: Any, copies: Any, most: Any, increasing: Any
) -> Party:
    agents, names, types = read_votes(votes, options)
    if increasing is None:
        columns = (set(column) for column in zip(*types, strict=True))
        rising = tuple(all(has_form(cell, frozenset({RISING})) for cell in column) for column in columns)
    else:
        marked = dict.fromkeys(listed(increasing, "increasing"), True)
        rising = tuple(aligned(marked, names, "increasing", False))
    return Party(
        agents=agents,
        options=names,
        types=types,
        minimum=spread(minimum, names, "minimum", _minimum),
        capacity=spread(capacity, names, "capacity", _limit),
        copies=spread(copies, names, "number of copies", _copies),
        max_activities=_limit(most, "max-activities"),
        rising=rising,
    )
