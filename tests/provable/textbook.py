"""Mechanisms as their authors would write them. Each function takes the number of agents, or a range of them."""

import itertools
import math
import statistics
from fractions import Fraction

import mechcheck as mc

VALUES = mc.reals(0, None)


def shares_less_payment(agent, value, outcome):
    shares, payments = outcome
    return value * shares[agent] - payments[agent]


def selling(agents, types=VALUES, **more):
    """An outcome is each agent's share of the good, and her payment."""
    return mc.setting(agents=agents, types=types, utility=shares_less_payment, **more)


def sale(bids, winner, price):
    return [int(agent == winner) for agent in range(len(bids))], [
        price * (agent == winner) for agent in range(len(bids))
    ]


def by_bid(bids):
    return sorted(range(len(bids)), key=lambda agent: -bids[agent])


def second_price(agents, types=VALUES, reserve=10):
    @mc.mechanism(selling(agents, types))
    def second_price(bids):
        if max(bids) < reserve:
            return sale(bids, None, 0)
        return sale(bids, bids.index(max(bids)), sorted([*bids, reserve])[-2])

    return second_price


def second_price_by_ranking(agents):
    @mc.mechanism(selling(agents))
    def second_price_by_ranking(bids):
        order = sorted(range(len(bids)), key=lambda agent: (-bids[agent], agent))
        if bids[order[0]] < 10:
            return sale(bids, None, 0)
        return sale(bids, order[0], max(10, bids[order[1]]))

    return second_price_by_ranking


def position_vcg(agents, clicks=(0.9, 0.2, 0.07)):
    @mc.mechanism(selling(agents))
    def position_vcg(bids):
        order, rates = by_bid(bids), [*clicks, *[0] * len(bids)]
        shares, payments = [0] * len(bids), [0] * len(bids)
        for place, agent in enumerate(order):
            shares[agent] = rates[place]
            payments[agent] = sum((rates[k - 1] - rates[k]) * bids[order[k]] for k in range(place + 1, len(bids)))
        return shares, payments

    return position_vcg


def mcafee(agents):
    """The even agents buy, and the odd ones sell."""

    @mc.mechanism(selling(agents))
    def mcafee(bids):
        buyers = sorted(range(0, len(bids), 2), key=lambda agent: -bids[agent])
        sellers = sorted(range(1, len(bids), 2), key=lambda agent: bids[agent])
        pairs = list(zip(buyers, sellers, strict=False))
        count = sum(bids[buyer] >= bids[seller] for buyer, seller in pairs)
        shares, payments = [0] * len(bids), [0] * len(bids)
        if count:
            paid, received = (bids[agent] for agent in pairs[count - 1])
            middle = sum(bids[agent] for agent in pairs[count]) / 2 if count < len(pairs) else None
            if middle is not None and received <= middle <= paid:
                paid = received = middle
            else:
                count -= 1
            for buyer, seller in pairs[:count]:
                shares[buyer], payments[buyer], shares[seller], payments[seller] = 1, paid, -1, -received
        return shares, payments

    return mcafee


BUNDLES = [{"a", "b"}, {"b"}, {"a", "c", "d"}, {"c"}, {"b", "d"}, {"d"}]


def single_minded(agents):
    """Lehmann, O'Callaghan and Shoham: rank by the bid over the root of the bundle's size."""

    def accepted(order):
        taken, winners = set(), []
        for agent in order:
            if not BUNDLES[agent] & taken:
                taken |= BUNDLES[agent]
                winners.append(agent)
        return winners

    @mc.mechanism(selling(agents))
    def single_minded(bids):
        norms = [math.sqrt(len(bundle)) for bundle in BUNDLES]
        order = sorted(range(len(bids)), key=lambda agent: bids[agent] / norms[agent], reverse=True)
        shares, payments = [0] * len(bids), [0] * len(bids)
        for winner in accepted(order):
            rivals = accepted(agent for agent in order if agent != winner)
            rival = next((agent for agent in rivals if BUNDLES[agent] & BUNDLES[winner]), None)
            shares[winner] = 1
            payments[winner] = 0 if rival is None else bids[rival] / norms[rival] * norms[winner]
        return shares, payments

    return single_minded


def knapsack(agents, sizes=(3, 1, 4, 2, 5, 2), capacity=7):
    """Take bidders by density until one does not fit. Her density sets the prices."""

    @mc.mechanism(selling(agents))
    def knapsack(bids):
        shares, room, density = [0] * len(bids), capacity, 0
        for agent in sorted(range(len(bids)), key=lambda agent: -bids[agent] / sizes[agent]):
            if sizes[agent] > room:
                density = bids[agent] / sizes[agent]
                break
            shares[agent], room = 1, room - sizes[agent]
        return shares, [share * size * density for share, size in zip(shares, sizes, strict=False)]

    return knapsack


def moulin_shenker(agents, cost=10):
    @mc.mechanism(selling(agents))
    def moulin_shenker(bids):
        served = set(range(len(bids)))
        while leaving := {agent for agent in served if bids[agent] < Fraction(cost, len(served))}:
            served -= leaving
        shares = [int(agent in served) for agent in range(len(bids))]
        return shares, [Fraction(cost, len(served)) if share else 0 for share in shares]

    return moulin_shenker


def unit_demand_vcg(agents):
    def utility(agent, values, outcome):
        holders, payments = outcome
        return (values[holders.index(agent)] if agent in holders else 0) - payments[agent]

    @mc.mechanism(mc.setting(agents=agents, types=mc.reals(0, None, length=2), utility=utility))
    def unit_demand_vcg(bids):
        def welfare(holders, without=None):
            return sum(bids[agent][item] for item, agent in enumerate(holders) if agent not in (None, without))

        people = [*range(len(bids)), None]
        choices = [pair for pair in itertools.product(people, repeat=2) if pair[0] is None or pair[0] != pair[1]]
        best = max(choices, key=welfare)
        others = [max(welfare(holders, agent) for holders in choices) for agent in range(len(bids))]
        return best, [most - welfare(best, agent) for agent, most in enumerate(others)]

    return unit_demand_vcg


def line(agents, **more):
    return mc.setting(
        agents=agents, types=mc.reals(), utility=lambda agent, peak, place: -abs(peak - place), outside=None, **more
    )


def farthest(peaks, place):
    return max(abs(peak - place) for peak in peaks)


def median(agents):
    return mc.mechanism(line(agents, outcomes=mc.reals()), name="median")(statistics.median_low)


def left_right_middle(agents, ratio=1.5):
    """Procaccia and Tennenholtz: within 3/2 of the least greatest distance."""
    setting = line(agents, outcomes=mc.reals(), minimize=farthest)

    @mc.mechanism(setting, claims=["truthful", mc.claim("approximate", ratio=ratio)])
    def left_right_middle(peaks):
        left, right = min(peaks), max(peaks)
        return mc.Lottery([(left, 0.25), (right, 0.25), ((left + right) / 2, 0.5)])

    return left_right_middle


def proportional_share(agents, budget=10, values=(3, 1, 2, 2, 1)):
    """Singer's budget-feasible procurement, for additive values."""

    @mc.mechanism(selling(agents))
    def proportional_share(costs):
        order = sorted(range(len(costs)), key=lambda agent: costs[agent] / values[agent])
        hired, total, rate = [], 0, math.inf
        for agent in order:
            if costs[agent] > Fraction(budget * values[agent], total + values[agent]):
                rate = costs[agent] / values[agent]
                break
            hired.append(agent)
            total += values[agent]
        rate = min(rate, Fraction(budget, total or 1))
        shares = [-int(agent in hired) for agent in range(len(costs))]
        return shares, [rate * share * value for share, value in zip(shares, values, strict=False)]

    return proportional_share


def flawed_where(condition, types=VALUES, agents=3):
    """Second price, except that the winner pays her own bid where the condition holds."""

    @mc.mechanism(selling(agents, types))
    def flawed(bids):
        return sale(bids, bids.index(max(bids)), max(bids) if condition(bids) else sorted(bids)[-2])

    return flawed


NEEDLES = {
    "a line": flawed_where(lambda bids: bids[0] + 2 * bids[1] == 1_000_003),
    "a band": flawed_where(lambda bids: 123.456 < bids[0] - bids[1] < 123.456 + 1e-9),
    "a residue": flawed_where(lambda bids: (bids[0] + 7 * bids[1]) % 9973 == 4242, mc.integers(0, None)),
}
