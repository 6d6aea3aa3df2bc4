"""The best welfare, from the definition. It shares no code with the mechanisms."""

import itertools
import math
from fractions import Fraction

from mechcheck.extend import Number, exact
from mechcheck_plugins.slots._model import Requests

_MOST_STEPS = 1_000_000
_MOST_ARCS = 6000


def _choices(row: list[int], length: int, contiguous: bool) -> list[tuple[tuple[int, ...], int]]:
    if contiguous:
        return [(tuple(range(s, s + length)), row[s]) for s in range(len(row) - length + 1) if row[s]]
    wanted = [slot for slot, value in enumerate(row) if value]
    bundles = (bundle for size in range(1, length + 1) for bundle in itertools.combinations(wanted, size))
    return [(bundle, sum(row[slot] for slot in bundle)) for bundle in bundles]


def _by_trying_all(requests: Requests, rows: list[list[int]], contiguous: bool) -> int:
    best = {requests.seats: 0}
    for row, length in zip(rows, requests.jobs, strict=True):
        before = list(best.items())
        for bundle, value in _choices(row, min(length, len(row) + 1), contiguous):
            for free, welfare in before:
                if all(free[slot] for slot in bundle):
                    left = tuple(seats - (slot in bundle) for slot, seats in enumerate(free))
                    best[left] = max(best.get(left, 0), welfare + value)
    return max(best.values())


def _by_flow(requests: Requests, rows: list[list[int]]) -> int:
    import networkx as nx

    network: nx.DiGraph[object] = nx.DiGraph()
    network.add_node("end", demand=sum(requests.jobs))
    for slot, seats in enumerate(requests.seats):
        network.add_edge(("slot", slot), "end", capacity=seats)
    for agent, (row, length) in enumerate(zip(rows, requests.jobs, strict=True)):
        network.add_node(agent, demand=-length)
        network.add_edge(agent, "end")
        network.add_edges_from((agent, ("slot", s), {"capacity": 1, "weight": -v}) for s, v in enumerate(row) if v)
    return -int(nx.network_simplex(network)[0])


def best_welfare(requests: Requests, contiguous: bool) -> Number | None:
    """None where that would take too long."""
    count, slots = len(requests.agents), len(requests.options)
    if count * slots > _MOST_ARCS:
        return None
    meant = [[exact(value) for value in row] for row in requests.types]
    unit = math.lcm(*(value.denominator for row in meant for value in row))
    rows = [[int(value * unit) for value in row] for row in meant]
    steps = count * math.prod(min(seats, count) + 1 for seats in requests.seats) * (slots if contiguous else 2**slots)
    if contiguous and min(steps, (slots + 1) ** count) > _MOST_STEPS:
        return None
    best = _by_trying_all(requests, rows, contiguous) if contiguous or steps < 20_000 else _by_flow(requests, rows)
    inexact = any(isinstance(value, float) for row in requests.types for value in row)
    return best / unit if inexact else Fraction(best, unit)
