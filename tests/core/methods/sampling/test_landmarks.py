import functools
from decimal import Decimal
from fractions import Fraction

import numpy as np

import mechcheck as mc
from mechcheck._methods.sampling.landmarks import derived, landmarks
from zoo.entry import sale, vickrey

TIERS = np.array([[31337, 777123]])
FEES = {"small": Decimal("0.35"), "large": {Fraction(1, 3), "12_500"}}


def rule(bids, cap):
    return TIERS, FEES, Decimal("120.48"), float("7e3"), "$9.99", "nan", "1e999", "text", cap


def test_constants_count_in_every_form():
    found = landmarks(functools.partial(rule, cap=np.int32(48)))
    assert set(found) == {31337, 777123, 0.35, Fraction(1, 3), 12500, 120.48, 7000, 9.99, 48}


def test_what_code_may_compute_from_them():
    assert set(derived([1440, 0.15])) >= {216, 1440.15, 1439.85, 9600, 2880, 720, -1440, 2**31}


def test_the_constants_of_a_checker_and_of_a_utility_count_too():
    def hurt(agent, value, outcome):
        return -1 if value == 7_654_321 else 0

    capped = mc.checker(lambda bids, outcome: "At the cap." if max(bids) == 6_543_210 else None)
    assert mc.audit(mc.mechanism(sale(range(10**8)))(vickrey), capped, cases=5000).verdict == "refuted"
    odd = mc.mechanism(mc.setting(agents=2, types=range(10**8), utility=hurt))(vickrey)
    assert mc.audit(odd, "individually-rational", cases=5000).verdict == "refuted"
