import itertools
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import mechcheck as mc
from zoo.money import SALE, vickrey_with_money

PROFILES = list(itertools.product([1, 2, 3, 4], repeat=2))


def audit(function, name="truthful", setting=SALE, **options):
    return mc.audit(mc.mechanism(setting)(function), name, **options)


def utility(agent, value, winner, payments):
    return value * (winner == agent) - payments[agent]


def naive(table):
    """Each property, by its definition."""
    deals = [(bids, *table[bids]) for bids in PROFILES]
    return {
        "no-deficit": all(sum(paid) >= 0 for _, _, paid in deals),
        "budget-balanced": all(sum(paid) == 0 for _, _, paid in deals),
        "optimal": all(winner is not None and bids[winner] == max(bids) for bids, winner, _ in deals),
        "envy-free": all(
            utility(a, bids[a], winner, paid) >= utility(1 - a, bids[a], winner, paid)
            for bids, winner, paid in deals
            for a in (0, 1)
        ),
    }


def test_verdicts_agree_with_a_naive_loop():
    dice, seen = random.Random(0), set()
    for _ in range(8):
        table = {}
        for bids in PROFILES:
            winner, half = bids.index(max(bids)), Fraction(min(bids), 2)
            table[bids] = winner, [half if agent == winner else -half for agent in (0, 1)]
        bids = dice.choice(PROFILES)
        winner, paid = table[bids]
        table[bids] = dice.choice([winner, winner, None]), [paid[0] + dice.choice([-1, 0, 1]), paid[1]]
        for result in mc.check(mc.mechanism(SALE, name="table")(table.get), properties=list(naive(table))):
            assert result.verdict == ("verified" if naive(table)[result.property] else "refuted")
            seen.add((result.property, result.verdict))
    assert len(seen) == 8


def test_a_witness_shows_allocation_and_payments_apart():
    def first_price(bids):
        winner = bids.index(max(bids))
        return winner, np.array([bids[agent] * (agent == winner) for agent in (0, 1)])

    result = audit(first_price)
    assert result.witness.outcome == "allocation 1 with payments (0, 3)"
    assert {"pays (truth)", "pays (lie)"} <= set(result.witness.columns)
    assert result.case.other_outcome == (1, (0, 2))


def test_the_optimum_is_an_allocation_and_checkers_get_the_pair():
    assert audit(lambda bids: (0, [5, 5]), "optimal").witness.reason.endswith(
        "2 is possible. The better outcome is: allocation 1."
    )
    lowest = mc.setting(
        agents=2, types=[1, 2], value=lambda a, v, w: 0, outcomes=[0, 1], minimize=lambda bids, winner: bids[winner]
    )
    assert audit(lambda bids: (bids.index(min(bids)), [9, 9]), "optimal", lowest).verdict == "verified"
    free = mc.checker(lambda bids, outcome: "it costs" if outcome[1][outcome[0]] else None)
    assert mc.audit(vickrey_with_money, free).verdict == "refuted"


def test_rivals_that_depend_on_payments_are_not_judged_at_a_price_of_nothing():
    result = audit(lambda bids: (None, [0, 0]), mc.claim("optimal", among="envy-free"))
    assert result.verdict != "verified" and "depend on payments" in result.scope.text


def test_every_draw_must_be_without_deficit():
    assert audit(lambda bids: mc.Lottery([((0, [5, 0]), 0.9), ((1, [0, -1]), 0.1)]), "no-deficit").verdict == "refuted"
    assert audit(lambda bids: (mc.Lottery({0: 0.5, 1: 0.5}), [0.5, 0.5]), "individually-rational").verdict == "verified"


@pytest.mark.parametrize("third", [1 / 3, Decimal(1) / 3])
def test_rounding_is_no_deficit(third):
    shared = mc.setting(agents=4, types=[0, 1], value=lambda agent, value, allocation: value)
    assert audit(lambda bids: (0, [third, third, third, -1]), "budget-balanced", shared).verdict == "verified"
    assert audit(lambda bids: (0, [third, third, 0.333, -1]), "no-deficit", shared).verdict == "refuted"


@pytest.mark.parametrize(
    "returned, cause",
    [
        ((0, [1]), "1 payments for 2 agents"),
        ((0, 3), "give a list with one for each agent"),
        ((0, {1: 3}), "give a list with one for each agent"),
        ((0, [1, None]), "not a finite number"),
        ((0, [1, float("nan")]), "not a finite number"),
        (0, "(allocation, payments)"),
    ],
)
def test_wrong_payments_are_an_error(returned, cause):
    result = audit(lambda bids: returned)
    assert result.verdict == "error" and cause in result.error


@pytest.mark.parametrize(
    "keywords, cause",
    [
        ({}, "utility must be a function"),
        ({"utility": max, "value": max}, "not both"),
        ({"value": lambda v, allocation: 0}, "value must be a function of three"),
        ({"value": max, "swap": lambda outcome: 0}, "swap must be a function of three"),
        ({"value": max, "moves": 3}, "moves must be a function of two"),
    ],
)
def test_wrong_keywords_are_refused(keywords, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.setting(agents=2, types=[1], **keywords)


def test_the_built_in_settings_have_payments():
    assert mc.audit("second-price", "no-deficit", size={"agents": 2}).verdict == "verified"
    assert mc.audit("second-price", "budget-balanced").verdict == "refuted"
    assert mc.audit("imppress", "no-deficit", cases=100).verdict == "unrefuted"
    with pytest.raises(mc.InputError, match="nobody pays there"):
        mc.audit("borda", "no-deficit")


def company(agent, likes, tables):
    return likes * (tables.count(tables[agent]) - 1)


def change_table(tables, agent):
    yield (*tables[:agent], 1 - tables[agent], *tables[agent + 1 :])


@pytest.mark.parametrize("outside", [0, None])
def test_nash_stability_agrees_with_a_naive_loop(outside):
    seen = set()
    for likes, tables in itertools.product([(1, 1, -1), (-1, -1, -1)], [(0, 0, 0), (0, 0, 1), (0, 1, 1)]):
        game = mc.setting(
            agents=3, types=lambda a, likes=likes: [likes[a]], utility=company, moves=change_table, outside=outside
        )
        stable = all(
            company(a, likes[a], tables) >= other
            for a in range(3)
            for other in (company(a, likes[a], next(change_table(tables, a))), -9 if outside is None else outside)
        )
        assert (audit(lambda _, tables=tables: tables, "nash-stable", game).verdict == "verified") == stable
        seen.add(stable)
    assert seen == {True, False}


@pytest.mark.parametrize("name", ["individually-stable", "weak-core", "stable", "envy-free"])
def test_moves_make_nothing_else_apply(name):
    game = mc.setting(agents=3, types=[1], utility=company, moves=change_table)
    with pytest.raises(mc.InputError, match="does not apply"):
        audit(lambda _: (0, 0, 0), name, game)


def test_envy_is_judged_for_every_ordered_pair():
    def swap(pieces, agent, other):
        return tuple(pieces[{agent: other, other: agent}.get(each, each)] for each in range(3))

    cake = mc.setting(agents=3, types=[1], utility=lambda agent, _, pieces: pieces[agent], swap=swap)
    assert audit(lambda _: (2, 2, 1), "envy-free", cake).witness.agents == ["2", "0"]
    assert audit(lambda _: (2, 2, 2), "envy-free", cake).verdict == "verified"
