"""Sales, rents and games in settings with money, priors, swaps or moves."""

from fractions import Fraction

import mechcheck as mc
from zoo.entry import known

SALE = mc.setting(
    agents=2,
    types=[1, 2, 3, 4],
    value=lambda agent, value, winner: value if winner == agent else 0,
    outcomes=[None, 0, 1],
    swap=lambda winner, agent, other: {agent: other, other: agent}.get(winner, winner),
    prior={1: 0.5, 2: 0.25, 3: 0.125, 4: 0.125},
)


@known(SALE, has="truthful optimal no-deficit envy-free bayesian-truthful", lacks="budget-balanced")
def vickrey_with_money(bids):
    winner = bids.index(max(bids))
    return winner, [min(bids) if agent == winner else 0 for agent in range(2)]


@known(SALE, has="budget-balanced no-deficit optimal", lacks="truthful bayesian-truthful")
def price_goes_to_the_loser(bids):
    winner, price = bids.index(max(bids)), Fraction(min(bids), 2)
    return winner, [price if agent == winner else -price for agent in range(2)]


@known(SALE, has="truthful", lacks="no-deficit budget-balanced")
def rebate_of_half_the_other_bid(bids):
    winner, payments = vickrey_with_money(bids)
    return winner, [payments[agent] - Fraction(bids[1 - agent], 2) for agent in range(2)]


@known(SALE, has="bayesian-truthful interim-rational", lacks="truthful individually-rational")
def pays_what_vickrey_would_on_average(bids):
    def expected(agent):
        others = {1: Fraction(1, 2), 2: Fraction(1, 4), 3: Fraction(1, 8), 4: Fraction(1, 8)}
        profiles = {other: (bids[0], other) if agent == 0 else (other, bids[1]) for other in others}
        return sum(chance * vickrey_with_money(profiles[other])[1][agent] for other, chance in others.items())

    return bids.index(max(bids)), [expected(0), expected(1)]


@known(SALE, has="bayesian-truthful", lacks="interim-rational envy-free")
def entry_fee_for_the_second_bidder(bids):
    winner, payments = vickrey_with_money(bids)
    return winner, [payments[0], payments[1] + Fraction(1, 100)]
