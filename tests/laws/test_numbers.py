"""Law: an answer depends neither on how numbers are written, nor on their unit.

Floats give the answer of the fractions that they round, even if they were computed, as 0.1 * 3 and 1 - 0.7 are. That
holds for values, payments, chances, priors, `epsilon` and `ratio`. Multiplying all values by one number multiplies the
figures by it, and changes nothing else.
"""

import itertools
import operator
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import mechcheck as mc
from laws.answers import (
    assert_both_occur,
    assert_equal_answers,
    assert_same,
    audits,
    designs,
    measures,
    proofs,
    verdicts,
)
from laws.games import random_game, seeds, tenths
from laws.styles import COMPUTED, FLOATS, Numbers, Style, by_complement, by_product

NUMBERS = {
    "floats": FLOATS,
    "computed-floats": COMPUTED,
    "computed-chances": Numbers(chances=by_complement),
    "floats-times-1e-6": Numbers(float, by_product, scale=1e-6),
    "floats-times-1e9": Numbers(float, by_product, scale=1e9),
}
AS_FLOATS = [float, by_complement, by_product]


@pytest.mark.parametrize("numbers", NUMBERS)
@pytest.mark.parametrize("ask", [audits, designs, measures])
def test_numbers_change_no_verdict_or_figure(ask, numbers):
    assert_same(ask, Style(), Style(NUMBERS[numbers]))


@pytest.mark.parametrize("numbers", ["computed-floats", "floats-times-1e-6", "floats-times-1e9"])
def test_numbers_change_no_proof(numbers):
    assert_same(proofs, Style(), Style(NUMBERS[numbers]))


def test_large_exact_values_change_no_design():
    assert_same(designs, Style(), Style(Numbers(scale=Fraction(10**9))))


def break_even_game(seed):
    """A vote in which each option costs what it is worth to the type that likes it least.

    That is 3, 6 or 7 tenths, which all come out too high as multiples of 0.1.
    """
    dice = random.Random(seed)
    costs = dice.sample([3, 6, 7], 3)
    extras = [(0, 0, 0), *dice.sample(list(itertools.permutations(range(3))), 2)]
    types = tuple(tenths(map(operator.add, costs, extra)) for extra in extras)
    return replace(random_game(4 * seed + 1), types=types, costs=tenths(costs))


def test_a_computed_cost_keeps_a_tie():
    """Every outcome is rational, but some only just. With costs that are a tenth higher, that ends."""

    def answers(style):
        found = {}
        for game, extra in itertools.product(map(break_even_game, seeds(1)), [0, Fraction(1, 10)]):
            setting = style.setting(replace(game, costs=tuple(cost + extra for cost in game.costs)))
            proof = mc.prove(setting, "individually-rational", "optimal", lotteries=True)
            found[f"{game}, costs raised by {extra}"] = proof.answer
        return found

    expected = answers(Style())
    assert_both_occur(expected.values(), "possible", "impossible")
    assert_equal_answers(expected, answers(Style(Numbers(float, by_product))))


def test_a_computed_prior_keeps_a_tie():
    """Under `entry_fee` every type expects exactly 0, so the least error in the prior would show."""

    def interim_rationality(style):
        games = [game for game in map(random_game, seeds(8)) if game.money]
        claim = mc.claim("interim-rational")
        rules = itertools.product(games, ["entry_fee", "table"])
        return verdicts({f"{game}, {rule}": (style.mechanism(game, rule), claim) for game, rule in rules})

    expected = interim_rationality(Style())
    assert_both_occur(expected.values(), "verified", "refuted")
    assert_equal_answers(expected, interim_rationality(Style(NUMBERS["computed-chances"])))


def test_epsilon_as_a_float():
    """In a first-price auction, the largest gain is the highest value less the lowest. Epsilon is that, or less."""
    exact, written = {}, {}
    for seed, unit in itertools.product(seeds(3), [Fraction(1, 10), Fraction(1, 3)]):
        game = random_game(4 * seed)
        mechanism = Style(Numbers(scale=10 * unit)).mechanism(game, "first_price")
        gain = (max(game.types)[0] - min(game.types)[0]) * 10 * unit
        for epsilon in (gain, gain - unit):
            for number in {write(epsilon) for write in AS_FLOATS}:
                question = f"{game}, {epsilon} as {number}"
                exact[question] = mechanism, mc.claim("truthful", epsilon=epsilon)
                written[question] = mechanism, mc.claim("truthful", epsilon=number)
    expected = verdicts(exact)
    assert_both_occur(expected.values(), "verified", "refuted")
    assert_equal_answers(expected, verdicts(written))


def opposed_planner(seed):
    """One agent always wants the outcome 0, and the planner wants the outcome that equals her type.

    Returns the setting, the rule that always gives 0, and that rule's ratio.
    """
    dice = random.Random(seed)
    low = dice.choice([3, 7, 9])
    high = low + dice.choice([1, 2])
    setting = mc.setting(
        agents=1,
        types=[0, 1],
        outcomes=[0, 1],
        utility=lambda agent, own, outcome: -outcome,
        maximize=lambda types, outcome: high if outcome == types[0] else low,
    )
    return setting, mc.mechanism(setting)(lambda types: 0), Fraction(high, low)


def audit_ratio(setting, mechanism, ratio):
    return mc.audit(mechanism, "approximate", ratio=ratio).verdict


def prove_ratio(setting, mechanism, ratio):
    return mc.prove(setting, "truthful", "approximate", ratio=ratio).answer


@pytest.mark.parametrize(
    ("ask", "yes", "no"), [(audit_ratio, "verified", "refuted"), (prove_ratio, "possible", "impossible")]
)
def test_ratio_as_a_float(ask, yes, no):
    expected, found = {}, {}
    for seed in seeds(2):
        setting, mechanism, tight = opposed_planner(seed)
        for ratio in (tight, tight - Fraction(1, 100)):
            exact = ask(setting, mechanism, ratio)
            for written in {write(ratio) for write in AS_FLOATS}:
                question = f"seed {seed}, {ratio} as {written}"
                expected[question], found[question] = exact, ask(setting, mechanism, written)
    assert_both_occur(expected.values(), yes, no)
    assert_equal_answers(expected, found)
