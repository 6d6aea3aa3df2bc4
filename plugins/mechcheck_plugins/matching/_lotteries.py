"""The matching rules that return a lottery, and the whole matchings that have a lottery's shares on average."""

import collections
import itertools
import math
import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import LargeLottery, Summary
from mechcheck_plugins.matching._efficiency import ORDINALLY_EFFICIENT
from mechcheck_plugins.matching._model import Market, Placed
from mechcheck_plugins.matching._rules import in_turn, strictly
from mechcheck_plugins.matching._setting import MATCHING, Outcome

PlaceShares = list[dict[int | None, int]]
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


def round_off(shares: PlaceShares, unit: int, below: Callable[[int], int]) -> Placed:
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


def decompose(shares: PlaceShares, unit: int) -> Iterator[tuple[Placed, Fraction]]:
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


_MOST_STATES = 3000
_MOST_LISTED_SHARES = 200
_EXACT_PLACES = 40
_TICKS = 10**12
_WAITING = -1


@mc.mechanism(
    MATCHING,
    domain="any",
    cases=1000,
    claims=[
        strictly("truthful"),
        strictly("envy-free", "an applicant's second choice can go to one who ranks it first"),
        strictly(ORDINALLY_EFFICIENT, "two applicants can each hold a chance of the place that the other prefers"),
    ],
)
def random_priority(market: Market) -> mc.Lottery | LargeLottery:
    """Applicants take turns in a uniformly random order, and each takes her best place that has a free seat.

    Of places that she ranks equally, she takes the earlier. Beyond about 7 applicants there are too many orders to give
    probabilities, and the rule gives only a draw.

    The rule ignores the order of the input, any lottery numbers, and the order of each place's priorities.
    """
    count = len(market.agents)
    lists = [market.choices(agent) for agent in range(count)]
    orders: dict[tuple[int | None, ...], int] = {(_WAITING,) * count: 1}
    for turn in range(count):
        if len(orders) * (count - turn) > _MOST_STATES or count > 10:
            return LargeLottery(lambda seed: tuple(in_turn(market, random.Random(seed).sample(range(count), count))))
        before, orders = orders, collections.Counter()
        for state, ways in before.items():
            for agent in (agent for agent, held in enumerate(state) if held == _WAITING):
                place = next((p for p in lists[agent] if state.count(p) < market.seats[p]), None)
                orders[(*state[:agent], place, *state[agent + 1 :])] += ways
    return mc.Lottery((Placed(state), Fraction(ways, math.factorial(count))) for state, ways in orders.items())


def _eat(market: Market) -> tuple[PlaceShares, int]:
    """Exact shares; or, with many places, shares rounded down to a trillionth, since fractions grow without end."""
    exactly = len(market.options) <= _EXACT_PLACES
    end = 1 if exactly else _TICKS
    lists = [iter(market.choices(agent)) for agent in range(len(market.agents))]
    stock: list[Any] = [seats * end for seats in market.seats]
    shares: list[dict[int | None, Any]] = [{} for _ in lists]
    eaters: dict[int | None, list[tuple[int, Any]]] = collections.defaultdict(list)
    hungry = list(range(len(lists)))
    now: Any = 0
    while now < end:
        for agent in hungry:
            eaters[next((place for place in lists[agent] if stock[place]), None)].append((agent, now))
        lasts = {
            p: Fraction(stock[p], len(at)) if exactly else stock[p] // len(at)
            for p, at in eaters.items()
            if p is not None
        }
        now += (step := min([end - now, *lasts.values()]))
        hungry = []
        for place in list(eaters):
            if place is not None:
                stock[place] = 0 if lasts[place] == step else stock[place] - step * len(eaters[place])
            if now == end or (place is not None and not stock[place]):
                for agent, since in eaters.pop(place):
                    shares[agent][place] = now - since
                    hungry.append(agent)
    scale = math.lcm(*{part.denominator for own in shares for part in own.values()})
    return [{place: int(part * scale) for place, part in own.items() if part} for own in shares], end * scale


@mc.mechanism(
    MATCHING,
    domain="any",
    cases=1000,
    claims=[
        strictly("envy-free"),
        strictly(ORDINALLY_EFFICIENT),
        strictly("weakly-truthful"),
        strictly("truthful", "starting on a contested second choice can raise her chance of getting one of the two"),
    ],
)
def probabilistic_serial(market: Market) -> mc.Lottery | LargeLottery:
    """All applicants "eat" their best remaining place at the same speed. What each eats is her chance of that place.

    Each seat is one unit to eat, and an applicant stops once she has eaten one unit in all. Of places that she ranks
    equally, she eats the earlier first.

    The chances do not depend on the order of the applicants, nor on the order of each place's priorities.
    """
    shares, unit = _eat(market)
    if sum(map(len, shares)) <= _MOST_LISTED_SHARES:
        return mc.Lottery(decompose(shares, unit))
    marginals = tuple(mc.Lottery({place: Fraction(part, unit) for place, part in own.items()}) for own in shares)
    return LargeLottery(lambda seed: tuple(round_off(shares, unit, random.Random(seed).randrange)), marginals)


def _summarize_draw(market: Market, outcome: Outcome) -> Summary:
    """These rules break no tie by the market's own order."""
    plain = MATCHING.summarize(market, outcome)
    return attrs.evolve(plain, lines=[line for line in plain.lines if line != MATCHING.order_used(market)])


random_priority.summarize = probabilistic_serial.summarize = _summarize_draw
