"""Turning shares of places into whole matchings that have those shares on average."""

import collections
import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction

from mechcheck_plugins.matching._model import Placed

Shares = list[dict[int | None, int]]
"""For each applicant, her share of each place (None for nothing), in parts of a `unit` that her shares add up to."""


def _walk(partners: dict[int, dict[int, None]], start: int) -> list[int]:
    """Follow fractional shares until they close a cycle, or end both ways."""
    path = {start: 0}
    for _ in range(2):
        nodes = list(path)
        while (
            step := next((n for n in reversed(partners[nodes[-1]]) if len(nodes) < 2 or n != nodes[-2]), None)
        ) is not None:
            if step in path:
                return [*nodes[path[step] :], step]
            path[step] = len(nodes)
            nodes.append(step)
        path = {node: place for place, node in enumerate(reversed(nodes))}
    return list(path)


def round_off(shares: Shares, unit: int, below: Callable[[int], int]) -> Placed:
    """Dependent rounding: every share, and every place's total, goes to a whole number beside it."""
    # Applicants are the nodes from 0 up, "nothing" is -1, and place p is -2 - p.
    amounts = {(a, -1 if p is None else -2 - p): part for a, own in enumerate(shares) for p, part in own.items()}
    partners: dict[int, dict[int, None]] = collections.defaultdict(dict)
    for (agent, node), part in amounts.items():
        if part % unit:
            partners[agent][node] = partners[node][agent] = None
    for agent in range(len(shares)):
        while partners[agent]:
            nodes = _walk(partners, agent)
            edges = [(max(pair), min(pair)) for pair in itertools.pairwise(nodes)]
            odd, even = [amounts[edge] for edge in edges[::2]], [amounts[edge] for edge in edges[1::2]]
            up, down = min([unit - max(odd), *even]), min([*odd, *(unit - part for part in even)])
            shift = up if below(up + down) < down else -down
            for place, (applicant, node) in enumerate(edges):
                amounts[applicant, node] += -shift if place % 2 else shift
                if amounts[applicant, node] % unit == 0:
                    del partners[applicant][node], partners[node][applicant]
    held = {agent: -2 - node for (agent, node), part in amounts.items() if part and node != -1}
    return Placed(map(held.get, range(len(shares))))


def decompose(shares: Shares, unit: int) -> Iterator[tuple[Placed, Fraction]]:
    """Matchings with their chances. Each takes as much as leaves the rest within the capacities."""
    left, whole = [dict(own) for own in shares], unit
    while unit:
        matching = round_off(left, unit, lambda _: 0)
        totals: collections.Counter[int | None] = collections.Counter()
        for own in left:
            totals.update(own)
        loads = collections.Counter(matching)
        room = [unit - abs(loads[place] * unit - total) for place, total in totals.items()]
        weight = min([*room, *(own[place] for own, place in zip(left, matching, strict=True))])
        yield matching, Fraction(weight, whole)
        unit -= weight
        for own, place in zip(left, matching, strict=True):
            own[place] -= weight
