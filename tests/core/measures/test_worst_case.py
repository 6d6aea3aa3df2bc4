import itertools
import json
import math
import os
import random
from fractions import Fraction
from pathlib import Path

import pytest

import mechcheck as mc
from known_ratios import (
    UNBOUNDED,
    extremes,
    left_right_middle,
    median,
    quickest_machine,
    street,
    two_leftmost,
    worst_ratio,
)
from mechcheck._api.targets import find_mechanism
from mechcheck._io.documents import instance_from

POSITIVE = mc.reals(0, None)


def chooser(function, types=POSITIVE, sign=1, direction="minimize", scores=None):
    """Two agents, one of whom is chosen. The score is her type."""
    score = scores or (lambda types, chosen: sign * types[chosen])
    setting = mc.setting(agents=2, types=types, utility=lambda *_: 0, outcomes=[0, 1], **{direction: score})
    return mc.mechanism(setting, name="chooser")(function)


def measured(mechanism, **options):
    (measure,) = mc.measure(mechanism, worst_case=True, **options).measures
    return measure


def types_of(mechanism, measure):
    return instance_from(mechanism.setting, measure.worst_case.instance).types


@pytest.mark.parametrize(
    ("make", "agents", "ratio"),
    [
        (median, 3, 2),
        (left_right_middle, 3, Fraction(3, 2)),
        (extremes, 4, 2),
        (two_leftmost, 3, UNBOUNDED),
        (quickest_machine, 2, 2),
    ],
)
def test_small_forms_of_the_known_ratios(make, agents, ratio):
    assert worst_ratio(make(agents)) == ratio


def test_the_worst_case_reaches_the_ratio():
    mechanism = median(3)
    measure = measured(mechanism)
    homes = types_of(mechanism, measure)
    assert max(abs(home - sorted(homes)[1]) for home in homes) == max(homes) - min(homes) > 0
    assert (measure.ratio.low, measure.ratio.high, measure.ratio.reached) == (2, 2, True)


def test_a_supremum_that_no_instance_reaches_is_approached():
    mechanism = chooser(lambda costs: 0 if costs[0] < 2 * costs[1] or costs[0] == 0 else 1)
    measure = measured(mechanism)
    first, second = types_of(mechanism, measure)
    assert (measure.ratio.exact_value, measure.ratio.reached) == (2, False)
    assert 1.98 < first / second < 2


def test_a_ratio_may_pass_every_bound_and_never_be_infinite():
    mechanism = chooser(lambda costs: 0, mc.reals(1, None))
    measure = measured(mechanism)
    first, second = types_of(mechanism, measure)
    assert (measure.ratio.unbounded, measure.ratio.reached, measure.ratio.high) == (True, False, None)
    assert first / second >= 100


@pytest.mark.parametrize(
    ("direction", "sign", "keeps_the_first"),
    [
        ("minimize", 1, lambda first, second: first <= 3 * second),
        ("maximize", -1, lambda first, second: first <= 3 * second),
        ("maximize", 1, lambda first, second: 3 * first >= second),
        ("minimize", -1, lambda first, second: 3 * first >= second),
    ],
)
def test_costs_and_benefits_of_either_sign(direction, sign, keeps_the_first):
    assert worst_ratio(chooser(lambda types: 0 if keeps_the_first(*types) else 1, POSITIVE, sign, direction)) == 3


def test_a_flaw_on_a_single_line_is_found():
    def needle(costs):
        return 0 if costs[0] <= costs[1] or (costs[0] == Fraction(1717, 100) * costs[1] and costs[1] > 9) else 1

    assert worst_ratio(chooser(needle)) == Fraction(1717, 100)


@pytest.mark.parametrize(
    ("types", "ratio"), [(mc.integers(1, 1000), Fraction(999, 500)), (range(1, 10**5), Fraction(99999, 50000))]
)
def test_among_integers_the_ratio_is_that_of_the_worst_whole_numbers(types, ratio):
    assert worst_ratio(chooser(lambda costs: 0 if costs[0] < 2 * costs[1] else 1, types), cases=2000) == ratio


def test_an_irrational_ratio_is_bracketed():
    def proportional(values):
        return mc.Lottery([(0, values[0] / sum(values)), (1, values[1] / sum(values))])

    ratio = measured(chooser(proportional, mc.reals(1, 5), direction="maximize")).ratio
    assert ratio.exact_value is None
    assert ratio.low <= (1 + math.sqrt(2)) / 2 <= ratio.high < ratio.low + 1e-8


def test_float_constants_count_as_they_were_written():
    assert worst_ratio(chooser(lambda costs: 0 if costs[0] <= 1.1 * costs[1] else 1)) == Fraction(11, 10)
    # In binary, 0.9 and 0.1 add up to a little over 1, which would make the ratio infinite where the homes agree.
    mixed = mc.mechanism(street(2), name="mixed")(lambda homes: 0.9 * homes[0] + 0.1 * homes[1])
    assert worst_ratio(mixed) == Fraction(9, 5)


def test_weights_whose_floats_add_up_to_over_one_keep_the_outcome_feasible():
    setting = street(2, mc.reals(0, 1), mc.reals(0, 1))
    assert worst_ratio(mc.mechanism(setting, name="mixed")(lambda homes: 0.1 * homes[0] + 0.9 * homes[1])) == Fraction(
        9, 5
    )


def test_floats_that_round_up_to_the_supremum_do_not_reach_it():
    ratio = measured(chooser(lambda types: 1, scores=lambda types, chosen: 10**9 + types[0] * (1 + chosen))).ratio
    assert (ratio.exact_value, ratio.reached) == (2, False)


def test_integer_types_with_real_outcomes():
    assert worst_ratio(median(2, street(2, mc.integers(0, 1000)))) == 2
    halved = mc.mechanism(street(2, mc.integers(0, None)), name="halved")(lambda homes: sum(homes) / 2)
    assert measured(halved, cases=300).ratio.high is None


def test_a_worst_case_among_tiny_scores():
    def needle(homes):
        is_in_it = 0.3 < homes[0] < 0.3000001 and homes[1] - homes[0] >= 0.000001
        return homes[0] - 0.0000005 if is_in_it else sum(homes) / 2

    assert worst_ratio(mc.mechanism(street(2))(needle)) == 3


def test_a_constant_that_is_nearly_whole_is_not_rounded_away():
    assert measured(chooser(lambda costs: 0 if costs[0] <= 2.0000000001 * costs[1] else 1)).ratio.high > 2


def test_every_size_counts():
    def odd_one_out(homes):
        return homes[0] if len(homes) == 2 else (min(homes) + max(homes)) / 2

    mechanism = mc.mechanism(street(range(1, 4)))(odd_one_out)
    assert (worst_ratio(mechanism), worst_ratio(mechanism, size={"agents": 1})) == (2, 1)


@pytest.mark.parametrize("outcomes", [mc.reals(), [0, Fraction(1, 2), 1, 3, 5]])
def test_listed_types(outcomes):
    assert worst_ratio(median(3, street(3, [0, 1, 5], outcomes))) == 2


def test_a_stated_grid_is_the_whole_scope():
    mechanism = chooser(lambda costs: 0, mc.reals(1, None))
    assert worst_ratio(mechanism, size={"values": 3}) == 3


def test_draws_that_can_be_listed_give_an_exact_ratio():
    coin = mc.mechanism(street(2), name="coin")(lambda homes: random.choice([*homes, sum(homes) / 2]))
    assert worst_ratio(coin) == Fraction(5, 3)


def test_an_estimated_lottery_gets_a_ratio_that_fresh_seeds_confirm():
    setting = street(2, [0, 1], [0, 0.5, 1])
    skewed = mc.mechanism(setting, name="skewed")(lambda homes: homes[0] if random.gauss(0, 1) > 0 else sum(homes) / 2)
    ratio = measured(skewed, cases=200).ratio
    assert (1.3 < ratio.low <= 1.5, ratio.high) == (True, None)


def test_without_a_proof_the_search_gives_a_lower_bound_alone():
    def hidden(costs):
        return 0 if os.getpid() and costs[0] <= Fraction(271, 100) * costs[1] else 1

    ratio = measured(chooser(hidden, mc.reals(1, 10)), cases=3000).ratio
    assert (2.7 < ratio.low <= 2.71, ratio.high, ratio.exact_value) == (True, None, None)


def test_a_grid_that_nobody_asked_for_proves_no_bound():
    @mc.mechanism("auction", name="opaque")
    def opaque(instance):
        return find_mechanism("second-price")(instance) if os.getpid() else None

    ratio = measured(opaque, cases=500, size={"agents": 2}).ratio
    assert (ratio.low, ratio.high) == (1, None)


def test_an_infinite_score_is_an_infinite_ratio_only_where_it_is_chosen():
    def scores(types, chosen):
        return math.inf if chosen else types[0]

    assert worst_ratio(chooser(lambda types: 0, scores=scores)) == 1
    assert worst_ratio(chooser(lambda types: int(types[0] == 7), scores=scores)) == UNBOUNDED


@pytest.mark.parametrize(
    ("function", "cause"), [(lambda homes: 1 / homes[0], "ZeroDivisionError"), (lambda homes: homes[0], "not in the")]
)
def test_a_mechanism_that_fails_has_an_error_and_no_ratio(function, cause):
    measure = measured(mc.mechanism(street(2, outcomes=mc.reals(-1, 1)), name="faulty")(function))
    assert (measure.ratio, cause in measure.error) == (None, True)


def _random_rule(dice):
    """Weighted means of the ends, with a jump, whose worst case lies on a grid of twelfths or near it."""
    weights, gap = [Fraction(dice.randint(0, 6), 6) for _ in range(3)], Fraction(dice.randint(1, 5), 6)
    is_strict = dice.random() < 0.5

    def rule(homes):
        left, right = min(homes), max(homes)
        is_near = right - left < gap if is_strict else right - left <= gap
        first = left + (weights[0] if is_near else weights[1]) * (right - left)
        return mc.Lottery([(first, Fraction(1, 3)), (left + weights[2] * (homes[0] - left), Fraction(2, 3))])

    return rule


@pytest.mark.parametrize("seed", range(8))
def test_the_supremum_agrees_with_a_fine_grid(seed):
    dice = random.Random(seed)
    rule, fee = _random_rule(dice), Fraction(dice.randint(1, 4), 4)

    def cost(homes, site):
        return fee + max(abs(home - site) for home in homes)

    setting = mc.setting(agents=2, types=mc.reals(0, 1), utility=lambda *_: 0, outcomes=mc.reals(0, 1), minimize=cost)
    on_the_grid = max(
        sum(chance * cost(homes, site) for site, chance in rule(homes)) / cost(homes, sum(homes) / 2)
        for homes in itertools.product([Fraction(step, 60) for step in range(61)], repeat=2)
    )
    measure = measured(mc.mechanism(setting)(rule))
    assert on_the_grid <= measure.ratio.exact_value <= on_the_grid + Fraction(1, 20)
    assert (measure.ratio.exact_value == on_the_grid) == measure.ratio.reached


FILE = """
import mechcheck as mc

street = mc.setting(
    agents=range(1, 4),
    types=mc.reals(0, 1),
    utility=lambda agent, home, site: -abs(home - site),
    outcomes=mc.reals(0, 1),
    minimize=lambda homes, site: max(abs(home - site) for home in homes),
)

@mc.mechanism(street, claims=[mc.claim("approximate", ratio=1.5)])
def leftmost(homes):
    return min(homes)

@mc.mechanism(street)
def centre(homes):
    return 0.5
"""


def test_the_command_compares_several_mechanisms(cli):
    Path("street.py").write_text(FILE)
    ran = cli("measure street.py --worst-case -o ratios.json -o ratios.csv -o ratios.svg")
    assert (ran.status, "proved, and reached" in ran.out, "unbounded" in ran.out) == (0, True, True)
    by_name = {each["mechanism"]: each for each in json.loads(Path("ratios.json").read_text())["measures"]}
    assert by_name["leftmost"]["ratio"].items() >= {"low": 2, "high": 2, "exact_value": {"$fraction": "2"}}.items()
    assert (by_name["centre"]["ratio"]["unbounded"], by_name["centre"]["ratio"]["high"]) == (True, None)
    assert "types" in by_name["centre"]["worst_case"]["instance"]
    assert "welfare" not in by_name["centre"]
    assert "leftmost,2,2,2,1,false,true" in Path("ratios.csv").read_text(encoding="utf-8-sig")


def test_a_refuted_ratio_offers_the_command_for_the_same_space(cli):
    Path("street.py").write_text(FILE)
    ran = cli("audit street.py:leftmost --property approximate --size agents=2")
    (offer,) = [line.strip() for line in ran.out.splitlines() if "--worst-case" in line]
    assert offer == "mechcheck measure street.py:leftmost --worst-case --size agents=2"
    assert "leftmost: 2" in cli(offer.removeprefix("mechcheck ")).out


@pytest.mark.parametrize(
    ("flags", "cause"), [("borda", "it has no objective"), ("pav --may-report subset", "may_report does not apply")]
)
def test_what_has_no_worst_ratio_is_refused(cli, flags, cause):
    ran = cli(f"measure {flags} --worst-case")
    assert (ran.status, cause in ran.err) == (2, True)
