"""Striking out, among all the multisets of a few types, each outcome that conflicts with all that a neighbour has left.

That is arc consistency. A set of outcomes is a *mask*, with one bit for each.
"""

import functools
import itertools
from collections.abc import Mapping, Sequence, Set
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mechcheck._workers.heartbeat import HEARTBEAT

Integers: TypeAlias = NDArray[Any]
Masks: TypeAlias = NDArray[np.uint8]

ABSENT = -1
"""In place of an agent's type: she is not there."""


def _counts(types: int, agents: int) -> Integers:
    """Every way to give so many agents these types, as how many have each."""
    bars = np.array(list(itertools.combinations(range(agents + types - 1), types - 1)), int)
    return np.diff(bars, axis=1, prepend=-1, append=agents + types - 1) - 1


class Lattice:
    """The multisets of some types, for each of some numbers of agents.

    A *line* is a multiset of all the agents but one. For each line, `members[slot]` has the multiset in which she has
    the type in that slot. `members[ABSENT]` has the one without her, or -1 if that number of agents does not belong.
    """

    def __init__(self, types: int, sizes: Sequence[int]) -> None:
        self.agents = max(sizes)
        self.counts = np.concatenate([_counts(types, agents) for agents in sizes])
        numbers = {own: number for number, own in enumerate(map(tuple, self.counts.tolist()))}
        lines = np.concatenate([_counts(types, agents - 1) for agents in sizes])
        steps = np.eye(types + 1, types, dtype=int)
        self.members = np.array([[numbers.get(tuple(own), -1) for own in (lines + step).tolist()] for step in steps])


class _Link(NamedTuple):
    """Pairs of multisets. For a mask of the second's outcomes, `forth` has the first's that go with one of those."""

    first: Integers
    second: Integers
    forth: Masks
    back: Masks


@functools.lru_cache(10_000)
def _supports(conflicts: frozenset[tuple[int, int]], outcomes: int) -> Masks:
    supports = np.zeros(1, np.uint8)
    for theirs in range(outcomes):
        going_with = sum(1 << own for own in range(outcomes) if (own, theirs) not in conflicts)
        supports = np.concatenate([supports, supports | np.uint8(going_with)])
    return supports


def _links(
    lattice: Lattice, places: Sequence[int], conflicts: Mapping[tuple[int, int], Set[tuple[int, int]]], outcomes: int
) -> list[_Link]:
    links, slots = [], dict(enumerate(places)) | {ABSENT: ABSENT}
    for one, other in itertools.permutations(slots, 2):
        if (key := (slots[one], slots[other])) in conflicts:
            first, second = lattice.members[one], lattice.members[other]
            are_there = (first >= 0) & (second >= 0)
            forth, back = (_supports(frozenset(conflicts[each]), outcomes) for each in (key, key[::-1]))
            links.append(_Link(first[are_there], second[are_there], forth, back))
    return links


def _causes(empty: int, allowed: Masks, history: Sequence[tuple[_Link, Integers, Masks]]) -> list[int]:
    """The multisets whose losses led to one having no outcome left."""
    needed, is_used = np.zeros_like(allowed), np.zeros(len(allowed), bool)
    needed[empty], is_used[empty] = allowed[empty], True
    for link, pairs, struck in reversed(history):
        explained, others = needed[link.first[pairs]] & struck, link.second[pairs]
        needed[others] |= link.back[explained]
        is_used[others] |= explained > 0
    return np.flatnonzero(is_used).tolist()


def clashing(
    lattice: Lattice,
    allowed: Masks,
    places: Sequence[int],
    conflicts: Mapping[tuple[int, int], Set[tuple[int, int]]],
    outcomes: int,
) -> list[int]:
    """Some multisets that no mechanism serves together; none, if striking out leaves each an outcome.

    The slots of the lattice hold the types at these `places`. `conflicts` has, by two such places and in both their
    orders, the outcomes that do not go together on a line.
    """
    links, left = _links(lattice, places, conflicts, outcomes), allowed.copy()
    history: list[tuple[_Link, Integers, Masks]] = []
    idle = 0
    for link in itertools.cycle(links):
        HEARTBEAT.beat()
        if idle == len(links) or not left.all():
            break
        struck = left[link.first] & ~link.forth[left[link.second]]
        pairs = np.flatnonzero(struck)
        idle = 0 if len(pairs) else idle + 1
        left[link.first[pairs]] ^= struck[pairs]
        history.append((link, pairs, struck[pairs]))
    return [] if left.all() else _causes(int(left.argmin()), allowed, history)
