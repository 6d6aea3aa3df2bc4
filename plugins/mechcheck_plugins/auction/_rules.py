"""The textbook auctions. All give the units to the highest bids above 0, and differ in their prices."""

import itertools
from collections.abc import Callable

import attrs

import mechcheck as mc
from mechcheck.extend import Number, Summary
from mechcheck_plugins._priced import Allocation, decimal_total
from mechcheck_plugins._ties import tie_lines
from mechcheck_plugins.auction._setting import AUCTION, Bids

Queue = list[tuple[Number, int]]
"""Bids with their bidders, highest first."""

_CASES = 5000


def _queue(auction: Bids) -> Queue:
    queue = [(bid, agent) for agent, row in enumerate(auction.types) for bid in row if bid]
    queue.sort(key=lambda entry: entry[0], reverse=True)
    return queue


def _sell(auction: Bids, price: Callable[[Queue, int, list[int]], Number]) -> Allocation:
    queue = _queue(auction)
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
    """The highest bidder wins and pays the second-highest bid.

    A tie goes to the earlier bidder. A bid of 0 never wins.
    """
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
    """The highest bids win, and each winner pays the value that the others lose because she takes part.

    A tie goes to the earlier bidder. A bid of 0 never wins.
    """

    def price(queue: Queue, agent: int, units: list[int]) -> Number:
        clicks = [*auction.clicks, *[0] * auction.demand]
        others = [(place, bid) for place, (bid, bidder) in enumerate(queue[: len(clicks)]) if bidder != agent]
        return decimal_total([bid * (clicks[order] - clicks[place]) for order, (place, bid) in enumerate(others)])

    return _sell(auction, price)


@mc.mechanism(
    AUCTION,
    domain="any",
    cases=_CASES,
    claims=[
        "optimal",
        "individually-rational",
        mc.claim("truthful", refuted="a winner gains by bidding less than her value"),
    ],
)
def first_price(auction: Bids) -> Allocation:
    """The highest bids win, and each winner pays her own bid.

    With clicks, she pays her bid for every click. A tie goes to the earlier bidder. A bid of 0 never wins.
    """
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
    """The highest bid gets the first position, and so on down. Each winner pays the next bid for every click.

    A tie goes to the earlier bidder. A bid of 0 never wins.
    """
    return _next_bid(auction)


def _decided_by_ties(auction: Bids) -> tuple[set[int], set[int]]:
    """The bidders who would get less in some other order of the bidders, and those who would get more."""
    favoured, passed_over, start = set(), set(), 0
    for _, equals in itertools.groupby(_queue(auction), lambda entry: entry[0]):
        if start >= auction.units:
            break
        bidders = [agent for _, agent in equals]
        # What each of these equal bids wins; None is nothing.
        prizes: list[Number | None] = [*auction.clicks[start : start + len(bidders)]]
        prizes += [None] * (len(bidders) - len(prizes))
        for agent, places in itertools.groupby(range(len(bidders)), bidders.__getitem__):
            own = [prizes[place] for place in places]
            if own != prizes[-len(own) :]:
                favoured.add(agent)
            if own != prizes[: len(own)]:
                passed_over.add(agent)
        start += len(bidders)
    return favoured, passed_over


def _with_ties(auction: Bids, outcome: Allocation) -> Summary:
    plain = AUCTION.summarize(auction, outcome)
    favoured, tied = ([auction.agents[agent] for agent in sorted(each)] for each in _decided_by_ties(auction))
    # In a tie of three for falling positions, the one in the middle is on both sides.
    lines = tie_lines("bidders", favoured, [name for name in tied if name not in favoured]) if tied else []
    return attrs.evolve(plain, lines=[*plain.lines, *lines], details={"tied": tied, "favoured": favoured})


for rule in (second_price, vcg, first_price, generalized_second_price):
    rule.summarize = _with_ties
