"""Auctions that draw at random, as their authors would write them, and false claims about such auctions."""

import random
import secrets

import numpy as np

import mechcheck as mc

RNG = np.random.default_rng(7)
SHARED = random.Random(7)


def auction(rule, agents=2, high=None, numbers=mc.reals):
    """`rule(bids)` gives the winner, or None, and her price."""
    setting = mc.setting(
        agents=agents, types=numbers(0, high), value=lambda agent, v, winner: v if winner == agent else 0
    )

    def sale(bids):
        winner, price = rule(bids)
        return winner, [price if agent == winner else 0 for agent in range(len(bids))]

    return mc.mechanism(setting)(sale)


def top(bids):
    return [agent for agent, bid in enumerate(bids) if bid == max(bids)]


def second(bids):
    return sorted(bids)[-2]


def by_choice(bids):
    return random.choice(top(bids)), second(bids)


def by_shuffle(bids):
    order = list(range(len(bids)))
    random.shuffle(order)
    return max(order, key=lambda agent: bids[agent]), second(bids)


def by_shuffle_and_sort(bids):
    order = list(range(len(bids)))
    random.shuffle(order)
    order.sort(key=lambda agent: -bids[agent])
    return order[0], bids[order[1]]


def by_keys(bids):
    return max(range(len(bids)), key=lambda agent: (bids[agent], random.random())), second(bids)


def by_sorted_keys(bids):
    order = sorted(range(len(bids)), key=lambda agent: (-bids[agent], SHARED.random()))
    return order[0], bids[order[1]]


def by_large_keys(bids):
    return max(range(len(bids)), key=lambda agent: (bids[agent], secrets.randbits(64))), second(bids)


def by_scaling(bids):
    tied = top(bids)
    return tied[int(random.random() * len(tied))], second(bids)


def by_numpy(bids):
    values = np.array(bids)
    return int(RNG.choice(np.flatnonzero(values == values.max()))), second(bids)


def uniform_reserve(bids):
    reserve = random.uniform(0, 10)
    if max(bids) < reserve:
        return None, 0
    return bids.index(max(bids)), max(reserve, second(bids))


def uniform_reserve_and_ties(bids):
    winner, price = uniform_reserve(bids)
    return winner if winner is None else secrets.choice(top(bids)), price


def posted_price(bids):
    price = random.randint(1, 30)
    return next(((agent, price) for agent, bid in enumerate(bids) if bid >= price), (None, 0))


TIES = [by_choice, by_shuffle, by_shuffle_and_sort, by_keys, by_sorted_keys, by_large_keys, by_scaling, by_numpy]


def half_of_the_bid(bids):
    """For values up to 10, it is truthful on average, and for no single draw."""
    return (0, bids[0] / 2) if random.random() < bids[0] / 10 else (None, 0)


# False claims. Each rule is held to be truthful, for values up to 10.


def first_price_on_one_draw_in_many(bids):
    winner, price = by_choice(bids)
    return winner, bids[winner] if random.random() < 1e-12 else price


def rebate_in_a_tie(bids):
    winner, price = by_keys(bids)
    return winner, price - (len(top(bids)) > 1 and winner == 1)


def reserve_below_the_top_bid(bids):
    return bids.index(max(bids)), max(second(bids), random.uniform(0, max(bids)))


def price_from_the_draw_that_picked(bids):
    """Each branch has the same term for its price, but the draw is low in one and high in the other."""
    draw = random.random()
    wins = draw < 0.5 if bids[0] > 5 else draw >= 0.5
    return (0, draw) if wins else (None, 0)


def one_draw_used_twice(bids):
    """Were the two comparisons independent, the chance would be a quarter either way."""
    draw, other = random.random(), random.random()
    return (0, 0) if draw < 0.5 and (draw if bids[0] > 5 else other) < 0.5 else (None, 0)


def one_draw_against_two(bids):
    first, middle, last = (random.random() for _ in range(3))
    wins = first < middle < last if bids[0] > 5 else first < 0.5 and middle < 0.5
    return (0, 0) if wins else (None, 0)


def an_order_after_a_threshold(bids):
    first, other = random.random(), random.random()
    wins = first < 0.5 and (first < other if bids[0] > 5 else other < 0.5)
    return (0, 0) if wins else (None, 0)


def more_draws_for_a_high_bid(bids):
    return 0, min(random.random() for _ in range(2 if bids[0] > 5 else 1))


def another_distribution_for_a_high_bid(bids):
    return 0, random.expovariate(1) if bids[0] > 5 else random.random()


def another_range_for_a_high_bid(bids):
    return 0, random.randrange(1000 if bids[0] > 5 else 1001)


def weighted_by_the_bids(bids):
    return random.choices(range(len(bids)), [bid + 1 for bid in bids])[0], 0


def seeded_in_the_call(bids):
    """On average it would be truthful, but this seed always gives 0.84."""
    return (0, bids[0] / 2) if random.Random(0).random() < bids[0] / 10 else (None, 0)


def shared_generator_seeded_in_the_call(bids):
    random.seed(0)
    return half_of_the_bid(bids)


def seeded_for_numpy(bids):
    return (0, bids[0] / 2) if np.random.default_rng(0).random() < bids[0] / 10 else (None, 0)


class Loaded(random.Random):
    def random(self):
        return super().random() ** 2


LOADED = Loaded()


def from_a_subclass(bids):
    return (0, bids[0] / 2) if LOADED.random() < bids[0] / 10 else (None, 0)


def sample_with_or_without_replacement(bids):
    drawn = random.sample(range(3), 2) if bids[0] > 5 else random.choices(range(3), k=2)
    return (0, 0) if 0 in drawn else (None, 0)


def inclusive_end(bids):
    return 0, random.randint(0, 2) if bids[0] > 5 else np.random.randint(0, 2)


def assumed_after_a_draw(bids):
    price = random.random()
    mc.assume(bids[0] > 5 or price < 0.5)
    return 0, price


FALSE_CLAIMS = [
    first_price_on_one_draw_in_many,
    rebate_in_a_tie,
    one_draw_used_twice,
    one_draw_against_two,
    an_order_after_a_threshold,
    weighted_by_the_bids,
    seeded_in_the_call,
    shared_generator_seeded_in_the_call,
    seeded_for_numpy,
    sample_with_or_without_replacement,
    inclusive_end,
]
"""Those whose lotteries can be listed."""
FALSE_ON_AVERAGE = [
    reserve_below_the_top_bid,
    price_from_the_draw_that_picked,
    more_draws_for_a_high_bid,
    another_distribution_for_a_high_bid,
    another_range_for_a_high_bid,
    from_a_subclass,
    assumed_after_a_draw,
]
