"""Bugs that hide: at thresholds, in ties and near ties, in rounding, at large values, and among many agents."""

import collections
import math
from fractions import Fraction

from hypothesis import strategies as st

import mechcheck as mc
from zoo.entry import known, sale, vickrey

MILLION, BILLION = sale(range(10**6)), sale(st.integers(0, 10**9))
FLOATS = sale(st.floats(0, 1000))
CROWD = sale(range(1000), agents=range(2, 201))


def first_price_if(flawed, bids):
    winner, second = vickrey(bids)
    return winner, bids[winner] if flawed else second


@known(MILLION, lacks="truthful")
def fee_above_a_threshold(bids):
    winner, price = vickrey(bids)
    return winner, price + (bids[winner] > 987_654)


@known(BILLION, lacks="truthful")
def discount_for_one_magic_bid(bids):
    winner, price = vickrey(bids)
    return winner, price - (bids[winner] == 123_456_789)


@known(BILLION, lacks="truthful")
def flaw_in_a_narrow_window(bids):
    return first_price_if(70_000_000 <= sorted(bids)[-2] < 70_000_050, bids)


@known(MILLION, lacks="truthful")
def threshold_that_the_code_does_not_spell_out(bids):
    return first_price_if(len(str(sum(bids))) == len("billion") and min(bids) > int("9" * 5) * int("9"), bids)


@known(MILLION, lacks="truthful individually-rational")
def reserve_is_charged_one_too_high(bids):
    winner, price = vickrey(bids)
    reserve = int("41" + "7733")
    return (None, 0) if bids[winner] < reserve else (winner, max(price, reserve + 1))


@known(FLOATS, lacks="truthful")
def exact_tie_is_free(bids):
    winner, price = vickrey(bids)
    return winner, 0 if price == bids[winner] > 100 else price


@known(BILLION, lacks="truthful")
def tie_among_large_losers(bids):
    winner, price = vickrey(bids)
    return winner, price // 2 if min(bids) == price > 10**6 else price


@known(FLOATS, lacks="truthful")
def near_tie_goes_to_the_first(bids):
    winner = next(agent for agent, bid in enumerate(bids) if max(bids) - bid < 1e-4)
    return winner, max(bid for agent, bid in enumerate(bids) if agent != winner)


@known(FLOATS, lacks="truthful")
def price_rounded_to_cents(bids):
    winner, price = vickrey(bids)
    return winner, round(price, 2)


@known(FLOATS, lacks="truthful")
def price_leaks_a_millionth_of_the_bid(bids):
    winner, price = vickrey(bids)
    return winner, price + 1e-6 * (bids[winner] - price)


@known(sale(st.floats(0, 1e-9)), lacks="truthful")
def first_price_in_billionths(bids):
    return first_price_if(True, bids)


@known(sale(st.integers(0, 2**64)), lacks="truthful")
def compares_bids_as_floats(bids):
    winner = max(range(3), key=lambda agent: float(bids[agent]))
    return winner, max(bid for agent, bid in enumerate(bids) if agent != winner)


@known(sale(st.integers(0, 10**10)), lacks="truthful")
def price_overflows_32_bits(bids):
    winner, price = vickrey(bids)
    return winner, price % (1 << len(bids) + 29)


@known(sale(st.integers(10**30, 2 * 10**30)), lacks="truthful")
def one_unit_in_10_to_the_30(bids):
    winner, price = vickrey(bids)
    return winner, price - bids[winner] % 2


@known(sale(st.fractions(0, 10)), lacks="truthful")
def tiny_fractional_rebate(bids):
    winner, price = vickrey(bids)
    return winner, price - Fraction(bids[winner], 10**20)


@known(sale(st.decimals(0, 100, places=2)), lacks="truthful")
def decimal_price_rounded_up(bids):
    winner, price = vickrey(bids)
    return winner, math.ceil(price)


@known(CROWD, lacks="truthful")
def flaw_beyond_150_agents(bids):
    return first_price_if(len(bids) > 150, bids)


@known(CROWD, lacks="truthful")
def ignores_the_last_of_many_in_the_price(bids):
    winner = bids.index(max(bids))
    return winner, max(bid for agent, bid in enumerate(bids[:32]) if agent != winner)


@known(sale(range(100), agents=12), lacks="truthful")
def flaw_for_one_agent_of_twelve(bids):
    return first_price_if(bids.index(max(bids)) == 7, bids)


@known(sale(range(20), agents=5), lacks="truthful")
def flaw_in_one_profile_of_three_million(bids):
    winner, price = vickrey(bids)
    return winner, price - (bids == (3, 17, 5, 11, 2))


def school_utility(agent, ranking, outcome):
    return len(ranking) - ranking.index(outcome[agent]) if outcome[agent] in ranking else -(outcome[agent] is not None)


LISTS = mc.setting(agents=5, types=st.lists(st.sampled_from("ABCDEF"), unique=True), utility=school_utility)


def in_turn(lists, order):
    taken = {}
    for agent in order:
        taken[agent] = next((school for school in lists[agent] if school not in taken.values()), None)
    return taken


@known(LISTS, has="truthful individually-rational")
def serial_choice(lists):
    return in_turn(lists, range(5))


@known(LISTS, lacks="truthful")
def short_lists_choose_first(lists):
    return in_turn(lists, sorted(range(5), key=lambda agent: len(lists[agent]) != 1))


@known(LISTS, lacks="truthful")
def reads_only_four_choices(lists):
    return in_turn([own[:4] for own in lists], range(5))


@known("auction", lacks="truthful")
def bulk_discount_on_the_built_in_setting(auction):
    bids = auction.bids
    winner = max(bids, key=bids.get)
    price = max((bid for name, bid in bids.items() if name != winner), default=0)
    return winner, price * 0.99 if len(bids) > 8 and bids[winner] > 5000 else price


POSITIONS = mc.setting(agents=3, types=range(4), utility=lambda agent, value, order: value * -list(order).index(agent))
Won, Lost = collections.namedtuple("Won", "price"), collections.namedtuple("Lost", "price")
TAGGED = mc.setting(
    agents=1, types=range(3), utility=lambda agent, value, out: isinstance(out, Won) * value - out.price
)


@known(POSITIONS, lacks="truthful")
def ranking_is_the_order_of_a_dict(bids):
    return dict.fromkeys(sorted(range(3), key=lambda agent: -bids[agent]))


@known(TAGGED, has="individually-rational", lacks="truthful")
def outcomes_that_differ_only_in_class(bids):
    return Won(0) if bids[0] == 2 else Lost(0)


@known(
    mc.setting(agents=1, types=range(3), utility=lambda agent, value, out: value * (out is not False)), lacks="truthful"
)
def false_is_not_agent_zero(bids):
    return 0 if bids[0] == 2 else False


@known(sale(range(10**10, 10**10 + 8)), lacks="truthful")
def whole_units_in_large_floats(bids):
    return vickrey(bids)[0], float(max(bids))


@known(sale(range(10**7), agents=range(2, 6)), lacks="truthful")
def discount_at_thrice_the_price(bids):
    winner, price = vickrey(bids)
    return winner, price - (price > 100 and bids[winner] == 3 * price)
