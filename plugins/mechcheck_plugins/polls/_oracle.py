"""The least expected costs, by trying everything. None means too large. It shares no code with the mechanisms."""

import functools
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

from mechcheck.extend import Number

Rows = Sequence[Sequence[Number]]


def cheapest_batching(rows: Rows, threshold: int | Fraction, first: Sequence[float], theta: float) -> float | None:
    """Over all ordered partitions of the options."""
    if len(rows) > 10 or len(rows[0]) > 8:
        return None
    too_few = [free for free in itertools.product((0, 1), repeat=len(rows)) if sum(free) < threshold * len(rows)]
    failure = [
        sum(
            math.prod(float(p if is_free else 1 - p) for p, is_free in zip(column, free, strict=True))
            for free in too_few
        )
        for column in zip(*rows, strict=True)
    ]

    @functools.cache
    def cheapest(left: frozenset[int]) -> float:
        batches = (batch for size in range(len(left)) for batch in itertools.combinations(left, size + 1))
        costs = (
            first[len(b) - 1] + math.prod(failure[o] for o in b) * theta * cheapest(left - set(b)) for b in batches
        )
        return min(costs, default=0.0)

    return cheapest(frozenset(range(len(failure))))


def cheapest_inspection(rows: Rows, costs: Sequence[Number]) -> float | None:
    """Over all adaptive strategies. A state holds the open questions of the options that are still possible."""
    if len(rows) * len(rows[0]) > 12:
        return None
    possible = [option for option in range(len(rows[0])) if all(row[option] for row in rows)]
    start = frozenset((agent, option) for option in possible for agent, row in enumerate(rows) if row[option] != 1)
    if {option for _, option in start} != set(possible):
        return 0.0

    @functools.cache
    def cheapest(open_cells: frozenset[tuple[int, int]]) -> float:
        def asking(agent: int, option: int) -> float:
            after_no = frozenset(cell for cell in open_cells if cell[1] != option)
            after_yes = open_cells - {(agent, option)}
            chance = float(rows[agent][option])
            expected = float(costs[agent]) + (1 - chance) * cheapest(after_no)
            if after_yes == after_no:  # Her yes is the last that the option needs.
                return expected
            return expected + chance * cheapest(after_yes)

        return min(itertools.starmap(asking, open_cells), default=0.0)

    return cheapest(start)
