"""The textbook auctions. All give the units to the highest bids above 0, and differ in their prices."""

from collections.abc import Callable

import mechcheck as mc
from mechcheck.extend import Number
from mechcheck_plugins._priced import Allocation, decimal_total
from mechcheck_plugins.auction._setting import AUCTION, Bids

Queue = list[tuple[Number, int]]
"""Bids with their bidders, highest first."""

_CASES = 5000


def _sell(auction: Bids, price: Callable[[Queue, int, list[int]], Number]) -> Allocation:
    queue = [(bid, agent) for agent, row in enumerate(auction.types) for bid in row if bid]
    queue.sort(key=lambda entry: entry[0], reverse=True)
    won: list[list[int]] = [[] for _ in auction.agents]
    for unit, (_, agent) in enumerate(queue[: auction.units]):
        won[agent].append(unit)
    return Allocation(
        tuple(map(tuple, won)), tuple(price(queue, a, units) if units else 0 for a, units in enumerate(won))
    )


def _next_bid(auction: Bids) -> Allocation:
    def price(queue: Queue, _: int, units: list[int]) -> Number:
        following = units[0] + 1
        return queue[following][0] * auction.clicks[units[0]] if following < len(queue) else 0

    return _sell(auction, price)


@mc.mechanism(
    AUCTION,
    cases=_CASES,
    claims=[
        "optimal",
        "individually-rational",
        "truthful",
        "group-truthful",
        mc.claim("strongly-group-truthful", refuted="the runner-up can lower the winner's price at no cost to herself"),
    ],
)
def second_price(auction: Bids) -> Allocation:
    """The highest bidder wins and pays the second-highest bid. A tie goes to the earlier; a 0 never wins."""
    return _next_bid(auction)


@mc.mechanism(
    AUCTION,
    domain="any",
    cases=_CASES,
    claims=[
        "optimal",
        "individually-rational",
        "truthful",
        mc.claim("group-truthful", refuted="two winners can each drop the losing bid that sets the other's price"),
    ],
)
def vcg(auction: Bids) -> Allocation:
    """The highest bids win, and each winner pays what she costs the others. A tie goes to the earlier bidder."""

    def price(queue: Queue, agent: int, units: list[int]) -> Number:
        clicks = [*auction.clicks, *[0] * auction.demand]
        others = [(place, bid) for place, (bid, bidder) in enumerate(queue[: len(clicks)]) if bidder != agent]
        return decimal_total([bid * (clicks[order] - clicks[place]) for order, (place, bid) in enumerate(others)])

    return _sell(auction, price)


@mc.mechanism(
    AUCTION,
    domain="any",
    cases=_CASES,
    claims=["optimal", "individually-rational", mc.claim("truthful", refuted="a winner gains by shading her bid")],
)
def first_price(auction: Bids) -> Allocation:
    """The highest bids win, and are paid as they stand. A tie goes to the earlier bidder."""
    return _sell(auction, lambda queue, _, units: decimal_total([queue[u][0] * auction.clicks[u] for u in units]))


@mc.mechanism(
    AUCTION,
    domain="unit-demand",
    cases=_CASES,
    claims=[
        "optimal",
        "individually-rational",
        mc.claim("truthful", refuted="a lower position can be the better bargain"),
    ],
)
def generalized_second_price(auction: Bids) -> Allocation:
    """Positions go in order of bids, and each pays the next bid for every click. A tie goes to the earlier bidder."""
    return _next_bid(auction)
