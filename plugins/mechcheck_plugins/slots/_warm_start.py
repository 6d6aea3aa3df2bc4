"""Better starting prices. They only save time: the exact search ends at the optimum from any prices."""

import numpy as np

from mechcheck_plugins.slots._graph import Array, row_blocks

_STEPS = 6
_MARGINAL = 0.2
_MOST_NODES = 1000
_GLANCED = 1000


def _top_two(values: Array, prices: Array) -> tuple[Array, Array, Array]:
    parts = []
    for span in row_blocks(values):
        block = values[span] - prices
        rows, first = np.arange(len(block)), block.argmax(1)
        best = block[rows, first]
        block[rows, first] = -(1 << 60)
        second = block.argmax(1)
        parts.append((first, second, best - block[rows, second]))
    firsts, seconds, gaps = map(np.concatenate, zip(*parts, strict=True))
    return firsts, seconds, gaps


def common_price(values: Array, seats: Array, sampling: int) -> int | None:
    """One price for all slots, if that fills them as well as the prices of a sample, with its noise, would."""
    favourites = values[:, :-1].argmax(1)
    worths = values[np.arange(len(values)), favourites]
    spare = len(values) - int(seats.sum())
    price = int(np.partition(worths, spare - 1)[spare - 1]) if spare > 0 else 0
    keen, willing = (np.bincount(favourites[own], minlength=len(seats)) for own in (worths > price, worths >= price))
    misfit = np.maximum(0, keen - seats).sum() + (np.maximum(0, seats - willing).sum() if price else 0)
    return price if misfit <= np.sqrt(sampling * seats).sum() else None


def refined_prices(values: Array, prices: Array, seats: Array) -> Array:
    """Newton's method on the loads, in a model where each agent chooses between her two best slots."""
    nodes = len(prices)
    if nodes > _MOST_NODES:
        return prices
    # Where values are tied, loads jump with the prices, and the method has no slope to follow. A glance may show that.
    if (_top_two(values[:: max(1, len(values) // _GLANCED)], prices)[2] == 0).mean() > 0.1:
        return prices
    first, second, gaps = _top_two(values, prices)
    if (width := float(np.quantile(gaps, _MARGINAL))) == 0 or (gaps == 0).mean() > 0.01:
        return prices
    best, least, shift = prices, np.inf, np.zeros(nodes)
    for _ in range(_STEPS):
        lead = gaps - shift[first] + shift[second]
        excess = np.bincount(np.where(lead < 0, second, first), minlength=nodes)[:-1] - seats
        excess[(prices + shift <= 0)[:-1] & (excess < 0)] = 0
        if (imbalance := abs(excess).sum()) < least:
            best, least = np.maximum(0, prices + shift.astype(np.int64)), imbalance
        near = abs(lead) < width
        links = np.bincount(first[near] * nodes + second[near], minlength=nodes * nodes).reshape(nodes, nodes)
        links = links + links.T
        slopes = (np.diag(links.sum(1) + 0.01) - links)[:-1, :-1] / (2 * width)
        step = np.clip(np.linalg.solve(slopes, excess), -2 * width, 2 * width)
        shift[:-1] = np.maximum(shift[:-1] + step, -prices[:-1])
    return best
