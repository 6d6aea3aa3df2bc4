"""Large numbers widen the tolerance only if they are amounts, and what it hides is never verified."""

import sys
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest

import mechcheck as mc

STAMPS = [1_798_000_000_000, 1.798e12, sys.maxsize]
VALUES = (0.1, 0.2, 0.3)


@dataclass(frozen=True)
class Bid:
    value: float
    time: float


def selling(price, value=lambda bid: bid[0], to_the_lowest=False):
    def sell(bids):
        values = list(map(value, bids))
        winner = values.index(min(values) if to_the_lowest else max(values))
        return winner, [price(values) * (agent == winner) for agent in range(len(bids))]

    return sell


def second_by_sums(values):
    return sum(values) - max(values) - min(values)


@pytest.mark.parametrize("stamp", STAMPS)
@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_a_time_stamp_in_a_type_hides_no_gain_and_raises_no_alarm(stamp, scale):
    types = [Bid(value * scale, stamp) for value in VALUES]
    sale = mc.setting(agents=3, types=types, value=lambda i, bid, w: bid.value * (w == i), outcomes=range(3))

    def verdict(wanted, price, **more):
        return mc.audit(mc.mechanism(sale)(selling(price, lambda bid: bid.value, **more)), wanted).verdict

    assert [verdict("truthful", max), verdict("truthful", second_by_sums)] == ["refuted", "verified"]
    assert [verdict("optimal", min, to_the_lowest=True), verdict("budget-balanced", min)] == ["refuted", "refuted"]


@pytest.mark.parametrize("method", ["sampling", "symbolic"])
def test_every_method_sees_past_a_time_stamp(method):
    sale = mc.setting(agents=2, types=[(v, 10**15) for v in VALUES], value=lambda i, bid, w: 0.9 * bid[0] * (w == i))
    assert mc.audit(mc.mechanism(sale)(selling(max)), method=method).verdict == "refuted"


def test_a_time_stamp_that_is_only_compared_is_no_amount():
    def value(agent, bid, winner):
        return bid[0] if winner == agent and bid[1] > 1e12 else 0

    sale = mc.setting(agents=2, types=[(v, 1.798e12) for v in VALUES], value=value)
    assert mc.audit(mc.mechanism(sale)(selling(max))).verdict == "refuted"


def test_a_time_stamp_in_an_outcome_hides_no_gain():
    sale = mc.setting(agents=2, types=VALUES, utility=lambda i, v, sale: v - sale["price"] if sale["to"] == i else 0)
    first_price = mc.mechanism(sale)(lambda bids: {"to": bids.index(max(bids)), "price": max(bids), "at": 1.798e15})
    assert mc.audit(first_price).verdict == "refuted"


def test_a_large_bid_that_loses_still_explains_rounding():
    costs = [(0.1, 7), (0.3, 7), (1e9 + 0.1, 7)]
    tender = mc.setting(agents=3, types=costs, value=lambda i, bid, w: -bid[0] * (w == i))
    second_lowest = selling(lambda values: -second_by_sums(values), to_the_lowest=True)
    assert mc.audit(mc.mechanism(tender)(second_lowest)).verdict == "verified"


def test_where_amounts_cannot_be_told_a_visible_gain_is_not_verified():
    worths = {(value, 1.798e12): value for value in VALUES}
    sale = mc.setting(agents=2, types=list(worths), value=lambda i, bid, w: worths[bid] * (w == i))
    result = mc.audit(mc.mechanism(sale)(selling(max)), cases=200)
    assert (result.verdict, "may be a gain or may be rounding" in result.scope.text) == ("unrefuted", True)


@pytest.mark.parametrize(
    ("types", "first_price"),
    [
        ([(value, 0) for value in (100, 101, 102)], "refuted"),
        ([(value, 1000) for value in VALUES], "refuted"),
        ([(value, 0) for value in (10.0, 10.1, 10.2)], "unrefuted"),
    ],
)
def test_short_floats_never_verify_first_price(types, first_price):
    sale = mc.setting(agents=3, types=types, value=lambda i, bids, w: bids[:, 0] * (w == i), batched=True)

    def verdict(place):
        def sell(profiles):
            bids = profiles[:, :, 0].astype(np.float16)
            winners = bids.argmax(axis=1)
            return winners, (winners[:, None] == np.arange(3)) * np.sort(bids, axis=1)[:, [place]]

        return mc.audit(mc.mechanism(sale)(sell), method="enumeration").verdict

    assert [verdict(-1), verdict(-2)] == [first_price, "verified"]


def test_the_terms_of_an_expectation_explain_what_is_left_of_them():
    bet = mc.setting(agents=1, types=["any"], utility=lambda agent, own, prize: prize)
    fair = mc.mechanism(bet)(lambda _: mc.Lottery({3e9: 0.7, -7e9: 1 - 0.7}))
    assert mc.audit(fair, "individually-rational").verdict == "verified"


@pytest.mark.parametrize(("epsilon", "verdict"), [(1 / 3, "verified"), (1 - 2 / 3, "verified"), (0.3333, "refuted")])
def test_an_epsilon_is_the_fraction_that_it_rounds(epsilon, verdict):
    setting = mc.setting(agents=1, types=[0, 1], utility=lambda agent, own, report: Fraction(report, 3))
    assert mc.audit(mc.mechanism(setting)(lambda types: types[0]), epsilon=epsilon).verdict == verdict


def by_bisection(overcharged=None):
    def sell(bids):
        winner = bids.index(max(bids))
        low, high = 0.0, float(max(bids))
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (low, middle) if middle >= min(bids) else (middle, high)
        price = max(bids) if bids == overcharged else high
        return winner, [price * (agent == winner) for agent in range(2)]

    return mc.mechanism(mc.setting(agents=2, types=range(20), value=lambda i, v, w: v * (w == i)))(sell)


@pytest.mark.parametrize("method", ["enumeration", "sampling"])
def test_a_tiny_gain_does_not_hide_a_large_one(method):
    result = mc.audit(by_bisection(overcharged=(19, 10)), method=method)
    assert (result.witness.gain, "tiny" in str(result)) == (pytest.approx(9), False)


def test_where_every_gain_is_tiny_the_result_names_an_epsilon_that_serves():
    result = mc.audit(by_bisection())
    assert (result.verdict, "is tiny" in str(result), "--epsilon 1e-05" in str(result)) == ("refuted", True, True)
    assert mc.audit(by_bisection(), epsilon=1e-5).verdict == "verified"
