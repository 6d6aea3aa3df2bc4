"""IMPPreSS on large instances: the best schedule by shortest paths among the slots, and all payments at once."""

import collections

import numpy as np

from mechcheck_plugins._priced import Allocation, Scaled
from mechcheck_plugins.slots._graph import Array, SlotGraph, row_blocks, shortest_paths, wide
from mechcheck_plugins.slots._model import VALUES, Requests
from mechcheck_plugins.slots._warm_start import common_price, refined_prices

_BITS = 48
_NARROW_BITS = 29
_SAMPLE = 4
_SMALLEST_SAMPLED = 200
_SMALLEST_REFINED = 3000

Move = tuple[Array, int, int]


def _whole_numbers(requests: Requests, unit: bool) -> tuple[Array, Scaled]:
    """The values as whole numbers, with a column for out. Tied floats would make the search go round in circles."""
    rows, array = requests.types, VALUES.array(requests)
    kinds = {type(value) for row in rows for value in row} if array is None else set()
    if array is None and kinds <= {int, float} and max(map(max, rows)) < 1 << _BITS:
        array = np.array(rows)
    if array is None:
        scaled = Scaled.of(rows)
        fits = max(map(max, scaled.rows)) < 1 << _BITS
        return np.array([[*row, 0] for row in scaled.rows], np.int64 if fits else object), scaled
    top = float(array.max())

    def blank(scale: int) -> Array:
        # Half the bytes are quicker to go through. Longer jobs need room for the cost of an impossible move.
        narrow = top * scale < 1 << _NARROW_BITS and unit
        return np.zeros((len(array), array.shape[1] + 1), np.int32 if narrow else np.int64)

    if array.dtype.kind != "f":
        (values := blank(1))[:, :-1] = array
        return values, Scaled([], 1, False)
    for scale in (10**digits for digits in range(15) if top * 10**digits < 1 << _BITS):
        if _fill(values := blank(scale), array, scale, exactly=True):
            return values, Scaled([], scale, True)
    scale = 1 << min(1000, max(0, _BITS - int(np.frexp(top)[1])))
    _fill(values := blank(scale), array, scale, exactly=False)
    return values, Scaled([], scale, True)


def _fill(values: Array, array: Array, scale: int, exactly: bool) -> bool:
    """Write the floats as whole numbers of 1 / `scale`. With `exactly`, give up at one that this would round."""
    for block in [slice(4), *row_blocks(array)]:
        units = array[block] * float(scale)
        values[block, :-1] = np.rint(units, out=units)
        if exactly and (np.divide(units, scale, out=units) != array[block]).any():
            return False
    return True


class _Balancer:
    """Moves agents until no slot is overloaded, and every slot that has a price is full.

    A seat that is left empty counts as taken by a stand-in who values every slot at 0.
    """

    def __init__(self, graph: SlotGraph, seats: Array, prices: Array) -> None:
        self.graph, self.prices, self.out = graph, prices, graph.out
        excess = np.count_nonzero(graph.holds[:-1], axis=1) - seats
        self.empty = np.where(prices[:-1] == 0, np.maximum(0, -excess), 0)
        self.excess: list[int] = (excess + self.empty).tolist()
        self.excess.append(-sum(self.excess))

    def run(self) -> None:
        graph, excess = self.graph, self.excess
        while any(excess):
            costs = graph.costs.copy()
            costs[-1] = np.minimum(costs[-1], 0)
            costs[:-1, -1] = np.where(self.empty > 0, np.minimum(costs[:-1, -1], 0), costs[:-1, -1])
            costs += self.prices - self.prices[:, None]
            sources = np.array([node for node, surplus in enumerate(excess) if surplus > 0])
            start = np.full(len(excess), graph.never, costs.dtype)
            start[sources] = 0
            distance, before = shortest_paths(costs, start, sources)
            self.prices = self.prices - distance
            self.prices -= self.prices[-1]
            spent: set[int] = set()
            for end in distance.argsort(kind="stable").tolist():
                if excess[end] < 0:
                    self._push(end, before, spent)

    def _push(self, end: int, before: list[int], spent: set[int]) -> None:
        """Send as many as can go along the path to one node. `spent` marks arcs that have no mover left."""
        path, node = [], end
        while before[node] >= 0 and node not in spent:
            path.append((before[node], node))
            node = before[node]
        if node in spent or (amount := min(self.excess[node], -self.excess[end])) <= 0:
            return
        plan = []
        for source, target in path:
            cost = self.prices[source] - self.prices[target]
            stand_ins = 0
            if not cost and source == self.out:
                stand_ins = amount
            elif not cost and target == self.out:
                stand_ins = int(self.empty[source])
            movers = self.graph.movers(source, target, cost)
            plan.append((source, target, stand_ins, movers))
            if not (amount := min(amount, stand_ins + len(movers))):
                spent.add(target)
                return
        for source, target, stand_ins, movers in plan:
            if used := min(amount, stand_ins):
                self.empty[min(source, target)] += used if source == self.out else -used
            if amount > used:
                self.graph.move(movers[used - amount :], source, target)
            if amount == stand_ins + len(movers):
                spent.add(target)
        self.excess[node] -= amount
        self.excess[end] += amount


def _schedule(values: Array, lengths: Array, seats: Array, never: int, sampled: bool = False) -> SlotGraph:
    prices = np.zeros(values.shape[1], wide(values))
    is_plain = lengths.max() == 1 and values.dtype != object
    if len(values) >= _SMALLEST_SAMPLED and seats.mean() >= _SAMPLE:
        # Only a sample starts from one price: its own prices are the same from any start, and its ties do not matter.
        if sampled and is_plain and (price := common_price(values, seats, _SAMPLE)) is not None:
            prices[:-1] = price
        else:
            # Every fourth agent, at a quarter of the capacity, gives prices that leave little to repair.
            fewer = (seats + _SAMPLE // 2) // _SAMPLE
            sample = _schedule(values[::_SAMPLE].copy(), lengths[::_SAMPLE], fewer, never, sampled=True)
            prices[:-1] = -_refills(sample)[0][:-1]
        if len(values) >= _SMALLEST_REFINED and is_plain:
            prices = refined_prices(values, prices, seats)
    graph = SlotGraph(values, lengths, prices, never)
    _Balancer(graph, seats, prices).run()
    return graph


def _refills(graph: SlotGraph) -> tuple[Array, list[int]]:
    """For each slot, minus what one more seat there would add; and the chains of moves that add it."""
    nodes = len(graph.costs)
    return shortest_paths(graph.costs, np.zeros(nodes, graph.costs.dtype), np.arange(nodes))


def _chain(graph: SlotGraph, before: list[int], slot: int) -> list[Move]:
    moves = []
    while (source := before[slot]) >= 0:
        moves.append((graph.movers(source, slot, graph.costs[source, slot])[:1], source, slot))
        slot = source
    return moves


def _undo(graph: SlotGraph, moves: list[Move], costs: Array) -> None:
    for agent, source, target in reversed(moves):
        graph.place(agent[0], target, source)
    graph.costs = costs


def _payment_alone(graph: SlotGraph, agent: int, bundle: tuple[int, ...]) -> int:
    """Take her out, and refill her seats one by one."""
    costs, own = graph.costs.copy(), graph.holds[:, agent].nonzero()[0]
    graph.seat(agent, own, present=False)
    for node in own.tolist():
        graph.refresh(node, graph.values[agent, node] - graph.targets[agent] == graph.costs[node])
    payment, made = 0, []
    for slot in bundle:
        distance, before = _refills(graph)
        payment -= int(distance[slot])
        if slot != bundle[-1]:
            for move in _chain(graph, before, slot):
                graph.move(*move)
                made.append(move)
    _undo(graph, made, costs)
    graph.seat(agent, own, present=True)
    return payment


def _share_refills(
    graph: SlotGraph,
    bundles: list[tuple[int, ...]],
    agents: list[int],
    depth: int,
    gained: int,
    moved: set[int],
    payments: list[int | None],
) -> None:
    """Refill seats once for all agents whose bundles start alike. That serves those whom the refills do not move."""
    distance, before = _refills(graph)
    branches = collections.defaultdict(list)
    for agent in agents:
        branches[bundles[agent][depth]].append(agent)
    for slot, sharing in branches.items():
        total = gained - int(distance[slot])
        sources, node = set(), slot
        while (node := before[node]) >= 0:
            sources.add(node)
        # Only one who holds a seat on the chain, or wants more, can be part of it.
        doubtful = any(sources.intersection(bundles[a]) or graph.spare[a] for a in sharing)
        longer = [agent for agent in sharing if len(bundles[agent]) > depth + 1]
        chain = _chain(graph, before, slot) if doubtful or longer else []
        disturbed = moved | {int(move[0][0]) for move in chain}
        for agent in sharing:
            if len(bundles[agent]) == depth + 1 and agent not in disturbed:
                payments[agent] = total
        if depth < 50 and (longer := [agent for agent in longer if agent not in disturbed]):
            costs = graph.costs.copy()
            for move in chain:
                graph.move(*move)
            _share_refills(graph, bundles, longer, depth + 1, total, disturbed, payments)
            _undo(graph, chain, costs)


def large_vcg(requests: Requests) -> Allocation:
    unit = max(requests.jobs) == 1
    values, scaled = _whole_numbers(requests, unit)
    count, slots = len(values), len(requests.options)
    lengths = np.ones(count, int) if unit else np.array([min(length, slots) for length in requests.jobs])
    never = 1 << 60 if values.dtype != object else (int(values.max()) + 1) * 64 * (slots + 1)
    graph = _schedule(values, lengths, np.array([min(seats, count) for seats in requests.seats]), never)
    if graph.unit:
        prices = [*(scaled.back(-int(loss)) for loss in _refills(graph)[0][:-1]), 0]
        singles = [*((slot,) for slot in range(slots)), ()]
        chosen = graph.places().tolist()
        return Allocation(tuple(map(singles.__getitem__, chosen)), tuple(map(prices.__getitem__, chosen)))
    held, holders = graph.holds[:-1].nonzero()
    wanted = values[holders, held] > 0
    lists: list[list[int]] = [[] for _ in range(count)]
    for slot, agent in zip(held[wanted].tolist(), holders[wanted].tolist(), strict=True):
        lists[agent].append(slot)
    bundles = list(map(tuple, lists))
    payments: list[int | None] = [None if bundle else 0 for bundle in bundles]
    _share_refills(graph, bundles, [agent for agent in range(count) if bundles[agent]], 0, 0, set(), payments)
    owed = (_payment_alone(graph, a, bundles[a]) if known is None else known for a, known in enumerate(payments))
    return Allocation(tuple(bundles), tuple(map(scaled.back, owed)))
