"""The solver's verdicts, against enumeration and against theorems."""

from fractions import Fraction

import pytest

import mechcheck as mc
from provable import textbook
from provable.mutants import mutant


def prove(mechanism, wanted="truthful", **options):
    return mc.audit(mechanism, wanted, method="symbolic", jobs=1, **options)


@pytest.mark.parametrize("seed", [*range(17, 37), 133, 774])
def test_a_mutant_gets_the_verdict_of_enumeration(seed):
    mechanism, source = mutant(seed)
    (claim,) = mechanism.claims
    assert prove(mechanism, claim).verdict == mc.audit(mechanism, claim, method="enumeration", jobs=1).verdict, source


@pytest.mark.parametrize(
    "make",
    [
        textbook.second_price,
        textbook.second_price_by_ranking,
        textbook.mcafee,
        textbook.single_minded,
        textbook.knapsack,
        textbook.moulin_shenker,
        textbook.unit_demand_vcg,
        textbook.median,
        textbook.left_right_middle,
        textbook.proportional_share,
    ],
)
def test_a_textbook_mechanism_is_truthful(make):
    assert prove(make(3)).verdict == "verified"


@pytest.mark.parametrize(("ratio", "verdict"), [(1.5, "verified"), (1.499999, "refuted")])
def test_the_ratio_of_left_right_middle_is_tight(ratio, verdict):
    assert prove(textbook.left_right_middle(2), "approximate", ratio=ratio).verdict == verdict


def test_only_float_constants_need_the_tolerance():
    in_floats = prove(textbook.position_vcg(3))
    exact = prove(textbook.position_vcg(3, [Fraction(n, 100) for n in (90, 20, 7)]))
    assert [(each.verdict, "tolerance" in each.scope.text) for each in (in_floats, exact)] == [
        ("verified", True),
        ("verified", False),
    ]


@pytest.mark.parametrize("discount", [1e-6, 1e-11])
def test_the_tolerance_hides_no_larger_gain(discount):
    @mc.mechanism(textbook.selling(2))
    def discounted(bids):
        return textbook.sale(bids, bids.index(max(bids)), min(bids) * (1 - discount))

    assert prove(discounted).verdict != "verified"


@pytest.mark.parametrize("needle", textbook.NEEDLES)
def test_a_flaw_that_is_never_sampled_is_found_and_replays(needle):
    result = mc.audit(textbook.NEEDLES[needle], jobs=1)
    assert (result.verdict, result.scope.method) == ("refuted", "symbolic")
    assert [each.verdict for each in mc.replay(result, textbook.NEEDLES[needle])] == ["refuted"]


@pytest.mark.parametrize(("name", "verdict"), [("maa-menu", "verified"), ("maa", "refuted")])
def test_a_built_in_setting_at_a_stated_size(name, verdict):
    assert prove(name, size={"agents": 2, "options": 1}).verdict == verdict


SALE = mc.setting(
    agents=2,
    types=mc.reals(0, None),
    value=lambda agent, v, winner: v if winner == agent else 0,
    outcomes=[None, 0, 1],
    swap=lambda winner, agent, other: {agent: other, other: agent}.get(winner, winner),
    moves=lambda outcome, agent: [],
)


def charging(price, winner_of=lambda bids: bids.index(max(bids))):
    @mc.mechanism(SALE)
    def auction(bids):
        winner = winner_of(bids)
        return winner, [price(bids) if agent == winner else 0 for agent in range(2)]

    return auction


@pytest.mark.parametrize(
    ("wanted", "sound", "broken"),
    [
        ("individually-rational", charging(min), charging(lambda bids: min(bids) + 1)),
        ("envy-free", charging(min), charging(lambda bids: min(bids) / 2)),
        ("nash-stable", charging(min), charging(lambda bids: min(bids) + 1)),
        ("optimal", charging(min), charging(min, lambda bids: int(bids[1] > bids[0] + 1e-6))),
        ("no-deficit", charging(min), charging(lambda bids: min(bids) - 1)),
        ("budget-balanced", charging(lambda bids: 0), charging(min)),
    ],
)
def test_the_properties_of_money(wanted, sound, broken):
    assert [prove(each, wanted).verdict for each in (sound, broken)] == ["verified", "refuted"]
