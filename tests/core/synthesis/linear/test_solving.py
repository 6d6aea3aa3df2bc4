import math
import sys
from fractions import Fraction

import numpy as np
import pytest

import mechcheck as mc
from known_questions import DOMINANT, hart_reny, one_item, sale, trade
from mechcheck._synthesis.linear import floats, search
from mechcheck._workers.heartbeat import OutOfTime
from synthesis_oracles import World, random_question

pytest.importorskip("z3")


def assert_reaches(world, result, mechanism, names, goal, best):
    assert (result.answer, result.exact_value) == ("impossible" if best is None else "possible", best)
    if best is not None:
        assert world.value_of(mechanism, names, goal) == best


@pytest.mark.parametrize("seed", range(30))
def test_the_best_mechanism_agrees_with_an_encoding_of_the_definitions(solve, seed):
    money, lotteries = seed % 3 > 0, seed % 2 > 0
    world = World(seed, money, scale=(1, 1, 1, 10**9 + 7, Fraction(1, 10**7 + 19))[seed % 5])
    names, goal = random_question(seed, money)
    best = world.best_by_z3(names, goal, lotteries)
    assert_reaches(world, *solve(world.setting(), names, goal, lotteries), names, goal, best)


@pytest.mark.parametrize("seed", range(100, 112))
def test_without_money_it_agrees_with_trying_every_rule(solve, seed):
    world, (names, goal) = World(seed, money=False), random_question(seed, money=False)
    assert_reaches(world, *solve(world.setting(), names, goal), names, goal, world.best_by_brute_force(names, goal))


@pytest.mark.parametrize("seed", range(4))
def test_revenue_agrees_with_pricing_every_allocation(solve, seed):
    world = World(seed, money=True)
    found = solve(world.setting(), DOMINANT, "revenue")
    assert_reaches(world, *found, DOMINANT, "revenue", world.revenue_by_brute_force())


@pytest.mark.parametrize("only", ["cases", "z3"])
def test_a_poor_proposal_of_whole_choices_is_never_called_the_best(solve, monkeypatch, only):
    if only == "cases":
        monkeypatch.delattr(search.OptimumSearch, "_with_fractions")
        assert solve(hart_reny, DOMINANT, "revenue")[0].exact_value == Fraction(10, 3)
        monkeypatch.undo()
    else:
        monkeypatch.setattr(search, "nothing_beats", lambda *_: False)
    nobody_buys = np.array([1.0, 0, 0, 0] * 9 + [0] * 10)
    monkeypatch.setattr(floats.ScaledProgram, "whole", lambda _: floats.Proposal(nobody_buys))
    assert solve(hart_reny, DOMINANT, "revenue")[0].exact_value == Fraction(10, 3)


def test_long_fractions_are_recovered_without_an_exact_solver(solve, monkeypatch):
    monkeypatch.delattr(search.OptimumSearch, "_with_fractions")
    chances = [Fraction(104729, 1000003), Fraction(499979, 1000003), Fraction(395295, 1000003)]
    values = [Fraction(1000033, 999983), Fraction(2750159, 1000081), Fraction(3141593, 1000099)]
    buyer = one_item(1, values, prior=dict(zip(values, chances, strict=True)))
    best_price = max(value * sum(chances[place:]) for place, value in enumerate(values))
    assert solve(buyer, DOMINANT, "revenue", lotteries=True)[0].exact_value == best_price


def _false_reports(estimate):
    return {
        "none": floats.Proposal(),
        "noisy": estimate._replace(point=estimate.point + 0.01, weights=estimate.weights * 0.9),
        "nothing": estimate._replace(point=np.zeros_like(estimate.point), weights=np.zeros_like(estimate.weights)),
    }


@pytest.mark.parametrize("lie", ["none", "noisy", "nothing"])
def test_a_lying_solver_is_never_believed(solve, monkeypatch, lie):
    honest = floats.ScaledProgram.relaxed
    monkeypatch.setattr(floats.ScaledProgram, "relaxed", lambda self: _false_reports(honest(self))[lie])
    monkeypatch.setattr(floats.ScaledProgram, "contradiction", lambda self: np.ones(len(self.constants)))
    assert solve(hart_reny, DOMINANT, "revenue", lotteries=True)[0].exact_value == Fraction(61, 18)

    monkeypatch.setitem(sys.modules, "z3", None)
    result, _ = solve(hart_reny, DOMINANT, "revenue", lotteries=True)
    assert (result.answer, result.certified, "pip install" in result.reason) == ("unknown", False, True)
    assert result.value <= 61 / 18 <= result.bound


def test_out_of_time_keeps_the_best_mechanism_and_bound(solve, monkeypatch):
    def stop(*_):
        raise OutOfTime

    monkeypatch.setattr(search, "nothing_beats", stop)
    result, mechanism = solve(hart_reny, DOMINANT, "revenue")
    assert (result.answer, result.exact_value, result.bound) == ("unknown", Fraction(10, 3), 61 / 18)
    assert mechanism(((4, 4),))[0] == (0, 0)

    monkeypatch.setattr(search.OptimumSearch, "_with_floats", stop)
    result, _ = solve(sale, DOMINANT, "revenue")
    assert (result.answer, result.value, result.bound) == ("unknown", 0, 50 / 16)
    world = World(0, money=False)
    result, mechanism = solve(world.setting(), ["truthful"], "ratio", lotteries=True)
    assert (result.answer, result.exact_value) == ("unknown", world.value_of(mechanism, ["truthful"], "ratio"))


def test_an_impossibility_reads_as_inequalities_that_add_up(solve):
    result, _ = solve(trade, (*DOMINANT, "no-deficit", "optimal"))
    texts = [step["text"] for step in result.steps]
    assert (result.answer, result.rechecked, len(result.proof)) == ("impossible", True, 3)
    assert sum("≥" in text for text in texts[:-1]) == 5
    assert "the payments cancel" in texts[-1] and texts[-1].endswith("≥ 0: a contradiction.")


def test_where_only_lotteries_will_do_the_clashing_inequalities_are_listed(solve):
    prize = mc.setting(
        agents=2,
        types=[1],
        utility=lambda agent, _, winner: int(winner == agent),
        outcomes=[0, 1],
        swap=lambda winner, agent, other: 1 - winner,
    )
    names = ("bayesian-truthful", "anonymous")
    assert solve(prize, names, lotteries=True)[1]((1, 1)) == mc.Lottery({0: 0.5, 1: 0.5})
    result, _ = solve(prize, names)
    assert (result.answer, result.rechecked, len(result.proof)) == ("impossible", False, 1)
    assert any("anonymous" in step["text"] for step in result.steps)


def test_a_dictator_needs_only_a_chance_of_losing(solve):
    names, size = ("truthful", "pareto-efficient", "non-dictatorial"), {"agents": 2, "options": 3}
    assert solve("voting", names, lotteries=True, size=size)[0].answer == "possible"
    agreed = mc.setting(agents=2, types=[1], utility=lambda agent, _, outcome: outcome, outcomes=[0, 1])
    result, _ = solve(agreed, names, lotteries=True)
    assert (result.answer, "must be above 0" in result.steps[-1]["text"]) == ("impossible", True)


def test_rankings_compare_lotteries_by_stochastic_dominance(solve):
    """With two voters, only random dictatorship is truthful, efficient and anonymous (Gibbard)."""
    size = {"agents": 2, "options": 3}
    _, rule = solve("voting", ("truthful", "pareto-efficient", "anonymous"), lotteries=True, size=size)
    election = mc.instance("voting", ballots={"x": ["A", "B", "C"], "y": ["C", "B", "A"]}, candidates=["A", "B", "C"])
    assert mc.run(rule, election) == mc.Lottery([({"winner": "A"}, 0.5), ({"winner": "C"}, 0.5)])


def test_irrational_floats_never_make_a_false_impossibility(solve):
    roots = mc.setting(
        agents=2,
        types=[1, 2, 3],
        value=lambda agent, own, side: math.sqrt(2) * own + math.sqrt(3) * side,
        outcomes=[0, 1],
    )
    arbitrary = mc.mechanism(roots)(lambda types: (sum(types) % 2, [0, 0]))
    assert solve(roots, ["truthful"], allocation_of=arbitrary)[0].answer != "impossible"
