"""What is certified of floats is what an audit would say of them."""

import math
from fractions import Fraction

import pytest
from scipy import stats

import mechcheck as mc
from known_questions import DOMINANT, one_item

pytest.importorskip("z3")


def club(cost):
    """Three units are worth 0.3 or 0.5 to each member."""
    return mc.setting(
        agents=2,
        types=[0.3, 0.5],
        outcomes=[0, 3],
        maximize=lambda values, units: units,
        utility=lambda agent, value, units: (value if units else 0) - cost * units,
    )


def test_what_is_left_of_a_float_subtraction_is_zero():
    assert mc.prove(club(0.1), "individually-rational", "optimal", lotteries=True).answer == "possible"
    for wanted, lotteries in (("individually-rational", True), ("interim-rational", False)):
        best = mc.design(club(0.1), wanted, goal="welfare", lotteries=lotteries)
        assert (best.exact_value, best.certified) == (3, True)
    assert mc.prove(club(0.1001), "individually-rational", "optimal", lotteries=True).answer == "impossible"


def bet(values, prior, stake=0):
    return mc.setting(
        agents=2,
        types=lambda agent: values if agent else [0],
        outcomes=lambda types: [types[1]],
        utility=lambda agent, own, prize: 0 if agent else prize - stake,
        prior=lambda agent: prior if agent else {0: 1},
    )


@pytest.mark.parametrize(
    ("values", "prior", "mean"),
    [
        ([3, -7], {3: 0.7, -7: 1 - 0.7}, 0),
        (range(11), stats.binom(10, 0.3), 3),
        (range(31), stats.binom(30, 0.3), 9),
        (range(21), stats.binom(20, 0.35), 7),
    ],
)
def test_a_fair_bet_under_a_computed_prior_is_rational(values, prior, mean):
    fair, unfair = bet(values, prior, mean), bet(values, prior, mean + Fraction(1, 1000))
    verdicts = [mc.audit(mc.mechanism(each)(lambda types: types[1]), "interim-rational") for each in (fair, unfair)]
    assert [each.verdict for each in verdicts] == ["verified", "refuted"]
    assert [mc.prove(each, "interim-rational").answer for each in (fair, unfair)] == ["possible", "impossible"]


@pytest.mark.parametrize("lotteries", [False, True])
def test_a_ratio_is_the_fraction_that_it_rounds(lotteries):
    setting = mc.setting(
        agents=1,
        types=[0, 1],
        utility=lambda agent, own, outcome: -outcome,
        outcomes=[0, 1],
        maximize=lambda types, outcome: 4 if outcome == types[0] else 3,
    )
    best = 8 / 7 if lotteries else 4 / 3
    proofs = [mc.prove(setting, "truthful", "approximate", ratio=r, lotteries=lotteries) for r in (best, best - 1e-4)]
    assert [each.answer for each in proofs] == ["possible", "impossible"]


def test_a_contradiction_within_the_tolerance_is_not_certified(solve):
    """An audit passes the mechanism that charges each what she values, whose deficit is 4e-10 of the sums."""

    def market(cost):
        return mc.setting(agents=2, types=lambda i: [-cost if i else 1.0], value=lambda i, own, _: own, outcomes=[True])

    names = ("individually-rational", "no-deficit")
    near = market(1 + 4e-10)
    charging = mc.mechanism(near)(lambda values: (True, list(values)))
    assert [mc.audit(charging, name).verdict for name in names] == ["verified"] * 2
    assert solve(near, names)[0].answer == "unknown"
    assert solve(market(1 + 4e-5), names)[0].answer == "impossible"


def test_ties_between_irrational_numbers_survive():
    roots = mc.setting(
        agents=1,
        types=[1, 2, 3],
        value=lambda agent, own, side: math.sqrt(2) * own + math.sqrt(3) * side,
        outcomes=[0, 1],
    )
    arbitrary = mc.mechanism(roots)(lambda types: (sum(types) % 2, [0]))
    assert mc.prove(roots, "truthful", allocation_of=arbitrary).answer == "possible"


@pytest.mark.parametrize("lotteries", [False, True])
@pytest.mark.parametrize("high", [3 * 10**9, 3e9])
def test_values_far_apart_have_an_optimum(solve, lotteries, high):
    # It is best to sell only at the high value, which someone has in 5 profiles of 9.
    assert solve(one_item(2, [1, 2, high]), DOMINANT, "revenue", lotteries)[0].exact_value == Fraction(5 * 10**9, 3)


def test_no_limit_is_said_only_where_there_is_a_mechanism_to_start_from(solve):
    with pytest.raises(mc.InputError, match="no limit"):
        solve(one_item(2, [1, 2]), ("truthful", "no-deficit"), "revenue")
    backwards = mc.mechanism(one_item(1, [1, 2]))(lambda bids: (0 if bids[0] == 1 else None, [0]))
    result, _ = solve(backwards.setting, ("truthful", "no-deficit"), "revenue", allocation_of=backwards)
    assert result.answer == "impossible"
