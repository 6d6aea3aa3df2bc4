import os
from fractions import Fraction

import pytest

import mechcheck as mc
from known_ratios import street

LISTED = street(2, [0, 1, 3])


def opaque(function, setting=LISTED):
    """No proof can follow it."""
    return mc.mechanism(setting, name="opaque")(lambda homes: function(homes) if os.getpid() else None)


@pytest.mark.parametrize(
    ("function", "claim"),
    [
        (min, mc.claim("approximate", ratio=2)),
        (min, "pareto-efficient"),
        (lambda homes: Fraction(sum(homes), 2), "optimal"),
    ],
)
def test_listed_types_are_held_against_every_real_outcome(function, claim):
    result = mc.audit(opaque(function), claim)
    assert (result.verdict, "only a few" in result.scope.text) == ("verified", False)


def test_a_better_outcome_that_no_search_would_try_is_found():
    def cost(types, site):
        return 0 if site == Fraction(1234567, 10**7) + types[0] else 1

    setting = mc.setting(agents=1, types=[0, 1], utility=lambda *_: 0, outcomes=mc.reals(0, 2), minimize=cost)
    result = mc.audit(opaque(min, setting), "optimal")
    assert (result.verdict, result.scope.method) == ("refuted", "symbolic")


def test_a_score_that_cannot_be_followed_leaves_it_unrefuted():
    def cost(types, site):
        return abs(site - types[0]) if os.getpid() else 0

    setting = mc.setting(agents=1, types=[0, 1], utility=lambda *_: 0, outcomes=mc.reals(0, 2), minimize=cost)
    result = mc.audit(opaque(min, setting), "optimal", cases=200)
    assert (result.verdict, "only a few" in result.scope.text) == ("unrefuted", True)


def test_the_float_end_of_a_range_is_a_rival():
    def cost(types, site):
        return 0 if site >= 0.7 else 1

    setting = mc.setting(agents=1, types=[0.1], utility=lambda *_: 0, outcomes=mc.reals(0, 0.7), minimize=cost)
    assert mc.audit(opaque(min, setting), "optimal").verdict == "refuted"
    assert mc.audit(opaque(lambda _: 0.7, setting), "optimal").verdict == "verified"
