"""A schedule as a graph of the slots plus "out", whose arc is the cheapest move of one agent between two of them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_WHOLE_ROW = 6000
"""Up to this many cells, working out a node's arcs afresh is quicker than finding those that changed."""


class SlotGraph:
    """`values` is whole numbers, with a last column of zeros for out. An agent is in out while she wants more slots."""

    def __init__(self, values: Array, lengths: Array, prices: Array, never: int) -> None:
        """Give everyone her best slots at these prices. `never` is the cost of a move that nobody can make."""
        self.values, self.never = values, never
        count, nodes = values.shape
        self.out, everyone = nodes - 1, np.arange(count)
        self.unit = bool(lengths.max() == 1)
        self.targets = values if self.unit else values.copy()
        """The values, but with a slot that she holds made impossible, since she cannot take it twice."""
        self.holds = np.zeros((nodes, count), bool)
        self._members: dict[int, Array] = {}
        self.spare = lengths.copy()
        self.costs = np.full((nodes, nodes), never, wide(values))
        for turn in range(int(lengths.max())):
            agents = np.flatnonzero(self.spare > 0) if turn else everyone
            best = _best(self.targets[agents] if turn else self.targets, prices)
            agents, best = agents[best != self.out], best[best != self.out]
            self.holds[best, agents] = True
            self.spare[agents] -= 1
            if not self.unit:
                self.targets[agents, best] = -never
        self.holds[self.out] = self.spare > 0
        for node in range(nodes):
            self.refresh(node)

    def _members_of(self, node: int) -> Array:
        if node not in self._members:
            self._members[node] = self.holds[node].nonzero()[0]
        return self._members[node]

    def places(self) -> Array:
        """Where every length is 1: each agent's slot, or out if it is worth nothing to her."""
        places = np.full(len(self.values), self.out)
        for node in range(self.out):
            places[self._members_of(node)] = node
        places[self.values[np.arange(len(places)), places] == 0] = self.out
        return places

    def seat(self, agent: int, nodes: Array, present: bool) -> None:
        """Take one agent out of these nodes, or put her back, and leave the arcs as they are."""
        self.holds[nodes, agent] = present
        for node in nodes.tolist():
            self._members.pop(node, None)

    def refresh(self, node: int, changed: Array | None = None) -> None:
        """Work out a node's arcs again: all of them, or at least those that are marked as changed."""
        members = self._members_of(node)
        if not len(members):
            self.costs[node] = self.never
        elif changed is None or len(members) * len(self.costs) <= _WHOLE_ROW or changed.sum() * 4 > len(changed):
            rows = self.targets.take(members, 0)
            own = rows[:, node].copy() if self.unit else self.values[members, node]
            self.costs[node] = np.subtract(own[:, None], rows, out=rows).min(0)
        else:
            for column in changed.nonzero()[0].tolist():
                self._refresh_arc(node, column)

    def _refresh_arc(self, node: int, column: int) -> None:
        members = self._members_of(node)
        self.costs[node, column] = np.minimum.reduce(self.values[:, node][members] - self.targets[:, column][members])

    def movers(self, source: int, target: int, cost: Any) -> Array:
        """Those who can make this move at exactly this cost."""
        members = self._members_of(source)
        return members[self.values[:, source][members] - self.targets[:, target][members] == cost]  # type: ignore[no-any-return]

    def place(self, agents: Any, source: int, target: int) -> None:
        """Move agents, and leave the arcs as they are."""
        members = self._members.pop(source, None)
        self._members.pop(target, None)
        if self.unit:
            self.holds[source, agents], self.holds[target, agents] = False, True
            if members is not None:
                self._members[source] = members[self.holds[source].take(members)]
            return
        for node, arrives in ((source, False), (target, True)):
            if node == self.out:
                self.spare[agents] += 1 if arrives else -1
                self.holds[node, agents] = self.spare[agents] > 0
            else:
                self.holds[node, agents] = arrives
                self.targets[agents, node] = -self.never if arrives else self.values[agents, node]

    def move(self, agents: Array, source: int, target: int) -> None:
        rows = self.values.take(agents, 0)
        before = rows if self.unit else self.targets.take(agents, 0)
        stale: Any = (rows[:, source, None] - before == self.costs[source]).any(0)
        self.place(agents, source, target)
        after = rows if self.unit else self.targets.take(agents, 0)
        stale[source] = False
        stale[target] = True
        self.refresh(source, stale)
        np.minimum(self.costs[target], (rows[:, target, None] - after).min(0), out=self.costs[target])
        if not self.unit:
            # From her other slots, a mover can now reach the source, and no longer the target.
            for row, reached, held in zip(rows, before, self.holds[:, agents].T, strict=True):
                for node in held.nonzero()[0].tolist():
                    self.costs[node, source] = min(self.costs[node, source], row[node] - row[source])
                    if target != self.out and row[node] - reached[target] == self.costs[node, target]:
                        self._refresh_arc(node, target)


def wide(values: Array) -> Any:
    """The type for sums of these values, which may be held in fewer bits."""
    return np.promote_types(values.dtype, np.int64)


def _best(values: Array, prices: Array) -> Array:
    """Each row's best column at these prices, in blocks that stay in the cache."""
    if values.dtype == np.int32 and abs(prices).max() < 1 << 30:
        prices = prices.astype(np.int32)
    blocks = [(values[rows] - prices).argmax(1) for rows in row_blocks(values)]
    return np.concatenate(blocks) if blocks else np.zeros(0, np.int64)


def row_blocks(table: NDArray[Any]) -> list[slice]:
    """A table's rows in small blocks, so that arithmetic on it makes no copy of the whole."""
    step = max(1, 60_000 // table.shape[1])
    return [slice(start, start + step) for start in range(0, len(table), step)]


def shortest_paths(costs: Array, start: Array, sources: Array) -> tuple[Array, list[int]]:
    """Bellman-Ford from the nodes in `sources`: distances, and the node before each, or -1."""
    distance, before = start, np.full(len(start), -1)
    while len(sources):
        through = costs.take(sources, 0) + distance.take(sources)[:, None]
        shortest = through.min(0)
        improved = (shortest < distance).nonzero()[0]
        before[improved] = sources[through.argmin(0)[improved]]
        distance, sources = np.minimum(distance, shortest), improved
    return distance, before.tolist()
