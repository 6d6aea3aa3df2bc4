"""Bugs that need a relation between values, a constant in an unusual form, or a profile with structure."""

import itertools
import math
from decimal import Decimal

from hypothesis import strategies as st

import mechcheck as mc
from zoo.entry import ZOO, Entry, known, sale, vickrey
from zoo.planted import first_price_if

LOT, UNIT_PRICE = 1440, 377


def overcharged_if(flawed, bids):
    winner, second = vickrey(bids)
    return winner, bids[winner] + 1 if flawed else second


@known(sale(st.decimals("0.05", "500", places=2), agents=range(2, 5)), lacks="truthful")
def soft_floor_in_decimals(bids):
    winner, second = vickrey(bids)
    if bids[winner] < Decimal("120.00"):
        return None, 0
    thin = Decimal("120.00") < second < Decimal("120.48")
    return winner, min(bids[winner], Decimal("120.48")) if thin else max(Decimal("120.00"), second)


@known(sale(range(10**7)), lacks="truthful")
def window_at_a_product_of_constants(bids):
    return first_price_if(0 <= sorted(bids)[-2] - LOT * UNIT_PRICE < 5, bids)


@known(sale(range(1, 10**6), agents=4), lacks="individually-rational")
def top_bid_is_the_sum_of_the_rest(bids):
    return overcharged_if(min(bids) > 500 and 2 * max(bids) == sum(bids), bids)


@known(sale(st.integers(0, 10**6), agents=range(3, 7)), lacks="individually-rational")
def bids_add_up_to_the_cost(bids):
    return overcharged_if(sum(bids) == 1_234_567, bids)


@known(sale(range(1000), agents=10), lacks="individually-rational")
def bids_arrive_in_rising_order(bids):
    return overcharged_if(all(low < high for low, high in itertools.pairwise(bids)), bids)


@known(sale(range(10**6)), has="individually-rational", lacks="anonymous")
def reserve_is_one_higher_for_the_last(bids):
    winner, second = vickrey(bids)
    reserve = int(math.exp(4 * math.pi))
    return (None, 0) if bids[winner] < reserve + (winner == 2) else (winner, max(second, reserve - 5))


def margin(ballots, first, second):
    return sum(1 if ballot.index(first) < ballot.index(second) else -1 for ballot in ballots)


def minimax(ballots, candidates):
    """Ties go to whoever wins most contests, so a Condorcet loser must win outright, which takes nine voters."""

    def standing(candidate):
        margins = [margin(ballots, candidate, other) for other in candidates if other != candidate]
        return min(margins, default=0), sum(each > 0 for each in margins)

    return max(candidates, key=standing)


@mc.checker
def no_loser_wins(ballots, winner):
    others = [other for other in ballots[0] if other != winner]
    return f"{winner} loses to all." if others and all(margin(ballots, winner, o) < 0 for o in others) else None


@mc.checker
def no_condorcet_loser(election, outcome):
    return no_loser_wins(list(election.ballots.values()), outcome["winner"])


@mc.mechanism("voting")
def minimax_by_name(election):
    return minimax(list(election.ballots.values()), election.candidates)


def minimax_over(name, rankings, agents):
    setting = mc.setting(agents=agents, types=rankings, utility=lambda _, own, winner: -own.index(winner), outside=None)
    return mc.mechanism(setting, name=name)(lambda ballots: minimax(ballots, "abcd"))


ZOO += [
    Entry(minimax_by_name, no_condorcet_loser, False),
    Entry(minimax_over("minimax-listed", itertools.permutations("abcd"), range(3, 16)), no_loser_wins, False),
    Entry(minimax_over("minimax-drawn", st.permutations("abcd"), 9), no_loser_wins, False),
]
