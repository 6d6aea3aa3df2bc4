"""Checkers and axioms on unknown payments, beside a direct encoding of the definitions for z3."""

import itertools
import os
import random
from fractions import Fraction

import pytest

import mechcheck as mc
from known_questions import DOMINANT, one_item, sale, tender, within_budget

z3 = pytest.importorskip("z3")

VALUES, WINNERS = (1, 2, 4), (None, 0, 1)


def _rule(seed):
    """A condition on a winner and two payments. It takes `either` and `both`, so that z3 can use it too."""
    dice = random.Random(seed)
    cap, low, kind = Fraction(dice.randint(2, 7), 2), dice.randint(0, 2), seed % 4

    def rule(winner, paid, either, both):
        if kind == 0:
            return paid[0] + 2 * paid[1] <= cap
        if kind == 1:
            return both([paid[0] - paid[1] <= low, paid[1] <= cap])
        if kind == 2:
            return either([paid[0] + paid[1] <= low, paid[0] == paid[1], paid[0] >= cap + 1])
        return winner is None or both([paid[winner] <= cap, paid[1 - winner] == -low])

    return rule


def _best_revenue(rule, lotteries):
    """Of a truthful and rational sale that keeps to the rule."""
    solver, profiles = z3.Optimize(), list(itertools.product(VALUES, repeat=2))
    chance = {(bids, winner): z3.Real(f"{bids}{winner}") for bids in profiles for winner in WINNERS}
    paid = {bids: [z3.Real(f"{bids} pays {agent}") for agent in range(2)] for bids in profiles}

    def utility(agent, value, bids):
        return value * chance[bids, agent] - paid[bids][agent]

    for bids in profiles:
        solver.add(sum(chance[bids, winner] for winner in WINNERS) == 1)
        for winner in WINNERS:
            own = chance[bids, winner]
            solver.add(own >= 0 if lotteries else z3.Or(own == 0, own == 1))
            solver.add(z3.Implies(own > 0, rule(winner, paid[bids], z3.Or, z3.And)))
        for agent, lie in itertools.product(range(2), VALUES):
            other = (lie, bids[1]) if agent == 0 else (bids[0], lie)
            solver.add(utility(agent, bids[agent], bids) >= utility(agent, bids[agent], other))
            solver.add(utility(agent, bids[agent], bids) >= 0)
    best = solver.maximize(sum(map(sum, paid.values())))
    assert solver.check() == z3.sat
    return Fraction(best.value().as_string()) / len(profiles)


@pytest.mark.parametrize(("seed", "lotteries"), [*((seed, False) for seed in range(8)), (0, True), (1, True)])
def test_the_best_revenue_agrees_with_a_direct_encoding(solve, seed, lotteries):
    rule = _rule(seed)

    @mc.checker
    def house_rule(bids, outcome):
        return None if rule(*outcome, any, all) else "It is against the rule."

    result, _ = solve(one_item(2, VALUES), [*DOMINANT, house_rule], goal="revenue", lotteries=lotteries)
    assert result.exact_value == _best_revenue(rule, lotteries)


def test_a_budget_gives_a_proof_whose_inequalities_add_up():
    proof = mc.prove(tender, *DOMINANT, within_budget, "approximate", ratio=1.9)
    assert (proof.answer, len(proof.proof), proof.rechecked) == ("impossible", 3, True)
    assert "pay1(agent 0) + pay1(agent 1) ≥ -12" in str(proof)


def test_a_checker_may_rule_out_an_allocation_under_lotteries(solve):
    @mc.checker
    def never_the_second(bids, outcome):
        return "She wins." if outcome[0] == 1 else None

    assert solve(sale, [*DOMINANT, never_the_second], goal="revenue", lotteries=True)[0].exact_value == Fraction(3, 2)


@pytest.mark.parametrize(("rise", "answer"), [(1, "possible"), (Fraction(101, 100), "impossible")])
def test_an_axiom_on_payments_brings_in_the_smaller_sizes(rise, answer):
    growing = mc.setting(
        agents=range(1, 3),
        types=[1, 2],
        value=lambda agent, worth, winner: worth if winner == agent else 0,
        outcomes=lambda agents: [None, *range(agents)],
    )

    @mc.axiom(related=lambda bids: [bids[:-1]] if len(bids) > 1 else [])
    def revenue_rises(bids, outcome, fewer, earlier):
        return None if sum(outcome[1]) >= sum(earlier[1]) + rise else f"It is only {sum(outcome[1]):.2f}."

    proof = mc.prove(growing, *DOMINANT, "no-deficit", revenue_rises)
    assert (proof.answer, proof.certified, len(proof.sizes)) == (answer, True, 2)


def test_a_strict_inequality_can_leave_no_best_mechanism(solve):
    @mc.checker
    def under_one(bids, outcome):
        return None if sum(outcome[1]) < 1 else "It is too dear."

    result, _ = solve(one_item(1, [2, 3]), [*DOMINANT, under_one], goal="revenue")
    assert (result.answer, result.bound, "none reaches it" in result.reason) == ("unknown", 1, True)


def test_a_limit_on_the_largest_payment_serves_under_lotteries(solve):
    @mc.checker
    def modest(bids, outcome):
        return None if max(map(abs, outcome[1])) <= 1 else "Too much changes hands."

    assert solve(one_item(1, [2, 3]), [*DOMINANT, modest], goal="revenue", lotteries=True)[0].exact_value == 1


def test_a_table_gives_a_checker_the_very_float_that_it_asks_for():
    @mc.checker
    def three_tenths(bids, outcome):
        return None if outcome[1][0] == 0.3 else "It is another price."

    assert mc.prove(one_item(1, [1]), *DOMINANT, three_tenths).answer == "possible"


@mc.checker
def product(bids, outcome):
    first, second = outcome[1]
    return None if first * second < 4 else "It is too large."


@mc.checker
def unfollowable(bids, outcome):
    return None if os.getpid() else "There is no process."


@mc.checker
def losers_pay_nothing(bids, outcome):
    winner, payments = outcome
    return None if all(paid == 0 for agent, paid in enumerate(payments) if agent != winner) else "A loser pays."


@pytest.mark.parametrize(
    ("checker", "lotteries", "words"),
    [
        (product, False, rf"line {product.function.__code__.co_firstlineno + 3} of test_followed.py is not linear"),
        (unfollowable, False, "cannot follow unfollowable on unknown payments: line .* uses os.getpid"),
        (losers_pay_nothing, True, "whichever allocation is drawn"),
    ],
)
def test_refusals(solve, checker, lotteries, words):
    with pytest.raises(mc.InputError, match=words):
        solve(sale, [checker], lotteries=lotteries)
