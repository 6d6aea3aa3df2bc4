"""The deterministic matching rules."""

import heapq
from collections.abc import Iterable

import mechcheck as mc
from mechcheck.extend import Claim, Property
from mechcheck_plugins.matching._model import Market, Placed
from mechcheck_plugins.matching._setting import MATCHING

_CASES = 4000


def strictly(wanted: str | Property, refuted: str = "") -> Claim:
    return mc.claim(wanted, domain="strict", refuted=refuted)


@mc.mechanism(
    MATCHING,
    domain="any",
    cases=_CASES,
    claims=[
        strictly("stable"),
        strictly("truthful"),
        strictly("group-truthful"),
        strictly("non-bossy", "a hopeless application can set off a chain of rejections"),
        strictly("pareto-efficient", "priorities can block a trade that two applicants want"),
    ],
)
def deferred_acceptance(market: Market) -> Placed:
    """Applicants apply down their lists, and each place holds its best so far. No applicant gains by lying.

    Where an applicant ranks places equally, the earlier place comes first. Ties in priority go by the lottery, or else
    to the earlier applicant.
    """
    lists = [iter(market.choices(agent)) for agent in range(len(market.agents))]
    held: list[list[tuple[int, int]]] = [[] for _ in market.options]
    for agent in range(len(lists)):
        while (place := next(lists[agent], None)) is not None:
            heapq.heappush(held[place], (-(market.standing[place][agent] or 0), agent))
            if len(held[place]) <= market.seats[place]:
                break
            agent = heapq.heappop(held[place])[1]
    places = {agent: place for place, own in enumerate(held) for _, agent in own}
    return Placed(map(places.get, range(len(lists))))


@mc.mechanism(
    MATCHING,
    domain="any",
    cases=_CASES,
    claims=[
        strictly("truthful"),
        strictly("pareto-efficient"),
        strictly("stable", "applicants trade their priorities"),
    ],
)
def top_trading_cycles(market: Market) -> Placed:
    """Applicants point to their best place, places point to their first in priority, and each cycle trades.

    Everyone on a cycle gets the place that she points to, and the rest point again. Where an applicant ranks places
    equally, the earlier place comes first. Ties in priority go by the lottery, or else to the earlier applicant.
    """
    free, placed = list(market.seats), dict[int, int | None]()
    lists = [market.choices(agent)[::-1] for agent in range(len(market.agents))]
    queues = [market.queue(place)[::-1] for place in range(len(free))]
    for first in range(len(lists)):
        # The chain of applicants so far, each pointing through a place to the next.
        chain = {} if first in placed else {first: None}
        while chain:
            agent = next(reversed(chain))
            while lists[agent] and not free[lists[agent][-1]]:
                lists[agent].pop()
            if not lists[agent]:
                placed[chain.popitem()[0]] = None
                continue
            queue = queues[lists[agent][-1]]
            while queue[-1] in placed:
                queue.pop()
            if (pointed := queue[-1]) not in chain:
                chain[pointed] = None
                continue
            while pointed not in placed:
                trader = chain.popitem()[0]
                placed[trader] = place = lists[trader][-1]
                free[place] -= 1
    return Placed(placed[agent] for agent in range(len(lists)))


def in_turn(market: Market, order: Iterable[int]) -> Placed:
    free, placed = list(market.seats), list[int | None]([None] * len(market.agents))
    for agent in order:
        placed[agent] = place = next((place for place in market.choices(agent) if free[place]), None)
        if place is not None:
            free[place] -= 1
    return Placed(placed)


@mc.mechanism(
    MATCHING,
    domain="any",
    cases=_CASES,
    claims=[strictly("truthful"), strictly("pareto-efficient"), strictly("stable", "it ignores priorities")],
)
def serial_dictatorship(market: Market) -> Placed:
    """Applicants take turns, and each takes her best place that has a free seat and accepts her.

    The turns follow the lottery, or else the order of the input. Of places that she ranks equally, an applicant takes
    the earlier.
    """
    return in_turn(market, market.order())


_SAFE_CHOICE = "an applicant can rank a safe place first, so that it does not go to others in the first round"


@mc.mechanism(
    MATCHING,
    domain="any",
    cases=_CASES,
    claims=[
        strictly("pareto-efficient"),
        strictly("truthful", _SAFE_CHOICE),
        strictly("not-obviously-manipulable", _SAFE_CHOICE),
    ],
)
def boston(market: Market) -> Placed:
    """In round k, each place gives its remaining seats for good to those who rank it k-th, by priority.

    Where an applicant ranks places equally, the earlier place comes first. Ties in priority go by the lottery, or else
    to the earlier applicant.
    """
    lists = [own if sum(map(len, own)) == len(own) else [(p,) for tier in own for p in tier] for own in market.types]
    free, placed = list(market.seats), list[int | None]([None] * len(lists))
    waiting: Iterable[int] = range(len(lists))
    for turn in range(len(free)):
        if not (waiting := [agent for agent in waiting if placed[agent] is None and turn < len(lists[agent])]):
            break
        applying: dict[int, list[int]] = {}
        for agent in waiting:
            if free[place := lists[agent][turn][0]] and market.standing[place][agent] is not None:
                applying.setdefault(place, []).append(agent)
        for place, agents in applying.items():
            for agent in sorted(agents, key=market.standing[place].__getitem__)[: free[place]]:  # type: ignore[arg-type]
                placed[agent] = place
            free[place] = max(0, free[place] - len(agents))
    return Placed(placed)
