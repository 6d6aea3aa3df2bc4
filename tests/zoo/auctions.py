"""Auctions and cost sharing. The sound ones with floats are traps for false alarms."""

import itertools
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

import mechcheck as mc
from zoo.entry import known, sale, vickrey

SMALL = sale(range(6))
FLOATS = sale(st.floats(0, 1000), agents=range(2, 6))
PAYING = mc.setting(agents=3, types=range(5), utility=lambda agent, value, out: value * out[0][agent] - out[1][agent])


@known(
    SMALL,
    has="truthful individually-rational group-truthful anonymous not-obviously-manipulable",
    lacks="strongly-group-truthful non-bossy",
)
def second_price(bids):
    return vickrey(bids)


@known(SMALL, has="individually-rational", lacks="truthful not-obviously-manipulable group-truthful")
def pay_your_bid(bids):
    return bids.index(max(bids)), max(bids)


@known(SMALL, lacks="truthful")
def third_price(bids):
    return bids.index(max(bids)), min(bids)


@known(SMALL, has="truthful individually-rational non-bossy", lacks="anonymous")
def posted_price(bids):
    return next(((agent, 2) for agent, bid in enumerate(bids) if bid > 2), (None, 0))


@known(PAYING, lacks="truthful individually-rational")
def all_pay(bids):
    return [int(agent == bids.index(max(bids))) for agent in range(3)], list(bids)


@known(PAYING, has="truthful individually-rational")
def bailey_cavallo(bids):
    winner, price = vickrey(bids)
    rebates = [Fraction(min(bids[:agent] + bids[agent + 1 :]), 3) for agent in range(3)]
    return [int(agent == winner) for agent in range(3)], [price * (a == winner) - rebates[a] for a in range(3)]


@known(PAYING, has="truthful group-truthful anonymous")
def moulin_equal_shares(bids):
    served = next((k for k in (3, 2, 1) if sum(bid * k >= 4 for bid in bids) >= k), 0)
    members = [int(bid * served >= 4) for bid in bids]
    return np.array(members), {agent: Fraction(4, served) if member else 0 for agent, member in enumerate(members)}


@known(PAYING, has="truthful", lacks="group-truthful")
def clarke_public_project(bids):
    surplus = sum(bids) - 6
    taxes = [max(0, (2 - bid + surplus) * (-1 if surplus >= 0 else 1)) for bid in bids]
    return [int(surplus >= 0)] * 3, [2 * (surplus >= 0) + tax for tax in taxes]


@known(SMALL, has="truthful anonymous individually-rational")
def second_price_with_random_ties(bids):
    winners = [agent for agent, bid in enumerate(bids) if bid == max(bids)]
    return mc.Lottery([((winner, sorted(bids)[-2]), 1 / len(winners)) for winner in winners])


@known(FLOATS, has="truthful individually-rational")
def price_as_a_difference_of_sums(bids):
    winner, second = vickrey(bids)
    return winner, (sum(bids) + second) - sum(sorted(bids))


@known(FLOATS, has="truthful")
def myerson_with_weights(bids):
    virtual = [(2 * bid - 300) * (1 + agent / 7) for agent, bid in enumerate(bids)]
    winner = virtual.index(max(virtual))
    return (None, 0) if max(virtual) < 0 else (winner, (max(0, sorted(virtual)[-2]) / (1 + winner / 7) + 300) / 2)


@known(sale(st.floats(0, 1e-9)), has="truthful")
def sound_in_billionths(bids):
    winner, second = vickrey(bids)
    return winner, (second + bids[winner]) - bids[winner]


@known(sale(st.floats(0, 1e15)), has="truthful individually-rational")
def sound_in_quadrillions(bids):
    winner, second = vickrey(bids)
    return winner, second * 0.1 * 3 / 0.3


@known(sale(st.integers(0, 10**40)), has="truthful individually-rational")
def sound_in_huge_integers(bids):
    return vickrey(bids)


def bundle_utility(agent, values, outcome):
    owners, payments = outcome
    return sum(value for value, owner in zip(values, owners, strict=True) if owner == agent) - payments[agent]


TWO_ITEMS = mc.setting(
    agents=range(2, 4), types=st.tuples(st.floats(0, 100), st.floats(0, 100)), utility=bundle_utility
)


def clarke(bids, allocations):
    def welfare(owners, absent=None):
        return sum(bids[owner][item] for item, owner in enumerate(owners) if owner != absent)

    best = max(allocations, key=welfare)
    return best, [max(welfare(other, a) for other in allocations) - welfare(best, a) for a in range(len(bids))]


@known(TWO_ITEMS, has="truthful")
def vcg_in_floats(bids):
    return clarke(bids, list(itertools.product(range(len(bids)), repeat=2)))


@known(TWO_ITEMS, lacks="truthful")
def vcg_payments_on_a_greedy_allocation(bids):
    def greedy(absent=None):
        agents = [agent for agent in range(len(bids)) if agent != absent]
        first = max(agents, key=lambda agent: bids[agent][0])
        return first, max([a for a in agents if a != first] or agents, key=lambda agent: bids[agent][1])

    def others(owners, agent):
        return sum(bids[owner][item] for item, owner in enumerate(owners) if owner != agent)

    return greedy(), [others(greedy(a), a) - others(greedy(), a) for a in range(len(bids))]
