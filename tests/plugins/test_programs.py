import itertools
import math
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import OptimizeResult

import mechcheck as mc
from mechcheck_plugins import _programs
from mechcheck_plugins._cases import AtMost, whole_solution
from mechcheck_plugins._effort import Clock
from mechcheck_plugins.groups import _exact, _oracle
from mechcheck_plugins.groups._flow import Filler
from mechcheck_plugins.slots import _contiguous

WORKSHOP = Path(__file__).parents[1] / "cases" / "activities-workshop.csv"
NO_STABLE_ASSIGNMENT = [{"hike": "1", "bus": ""}, {"hike": "2", "bus": ""}]


@pytest.fixture(autouse=True)
def nothing_remembered(monkeypatch):
    monkeypatch.setattr(_programs, "_SOLVED", {})


def answering(status, **fields):
    return lambda **_: OptimizeResult({"status": status, "message": "a mock", "x": None} | fields)


def random_party(dice, **limits):
    def tier(activity):
        least = dice.randint(1, 3)
        return {activity: f"{least}..{least + dice.randint(0, 2)}"}

    votes = [[*map(tier, dice.sample("abc", dice.randint(1, 3))), "home"] for _ in range(dice.randint(3, 6))]
    return mc.instance("activities", votes, options=list("abc"), **limits)


def placed(party, nash):
    answer = _exact._by_program(Filler(party), None, nash)
    return None if isinstance(answer, mc.NoneExists) else answer.placed


def test_a_bound_on_the_groups_that_is_out_of_reach_changes_nothing(cli):
    ran = cli(f"run gasp-max-nash {WORKSHOP} --set max-activities=1000000000000000 --json")
    assert (ran.status, ran.json["outcome"]["unassigned"]) == (0, [])


@pytest.mark.parametrize("count", [10**15, 10**300], ids=["1e15", "1e300"])
@pytest.mark.parametrize("limit", ["max_activities", "copies", "capacity", "minimum"])
def test_huge_counts_give_the_largest_assignment(limit, count):
    dice = random.Random(limit)
    for _ in range(3):
        party = random_party(dice, **{limit: count if limit == "max_activities" else [count, 1, 2]})
        for nash in (False, True):
            assert placed(party, nash) == _oracle.most_placed(party, nash)


def test_a_program_that_highs_refuses_is_not_infeasible():
    program = _programs.IntegerProgram()
    small, large = program.variable(1), program.variable(2)
    program.limit([(large, 10**15), (small, -1)], 0)
    assert program.solve().values.tolist() == [1, 0]
    with pytest.raises(RuntimeError, match="the solver failed"):
        program.solve(relaxed=True)


@pytest.mark.parametrize("unit", [1e-9, 1e148, 10**148, Fraction(1, 10**30)], ids=["1e-9", "1e148", "int", "fraction"])
def test_contiguous_jobs_have_the_same_payments_in_any_unit(monkeypatch, unit):
    dice = random.Random(0)
    rows = [[dice.randint(1, 99) for _ in range(4)] for _ in range(9)]
    facts = {"capacity": [1, 2, 10**300, 1], "length": [10**300, *(dice.randint(1, 2) for _ in range(8))]}

    def utilities(unit):
        requests = mc.instance("contiguous-slots", [[unit * value for value in row] for row in rows], **facts)
        bundles, payments = _contiguous.contiguous_vcg(requests)
        worths = [row[bundle[0]] if bundle else 0 for row, bundle in zip(rows, bundles, strict=True)]
        return [worth - Fraction(payment) / Fraction(unit) for worth, payment in zip(worths, payments, strict=True)]

    by_states = utilities(1)
    monkeypatch.setattr(_contiguous, "_MOST_STATES", 0)
    assert utilities(unit) == (pytest.approx(by_states, abs=1e-6) if isinstance(unit, float) else by_states)


@pytest.mark.parametrize("values", [(1.0, 1e150), (10**20, 10**20 + 1)])
def test_values_that_the_solver_cannot_tell_apart_are_refused(values):
    with pytest.raises(mc.InputError, match="9 digits"):
        mc.run("contiguous-vcg", mc.instance("contiguous-slots", [[*values] * 5] * 10, capacity=3))


def test_a_float_beyond_the_ninth_digit_counts_as_zero():
    requests = mc.instance("contiguous-slots", [[100 * 0.65**60, 100.0] * 5] * 10, capacity=3)
    assert mc.run("contiguous-vcg", requests)["welfare"] == 1000


def random_weights(**problem):
    dice = np.random.default_rng(0)
    marginals = dice.normal(size=len(problem["b_ub"]))
    return OptimizeResult(status=0, x=dice.random(len(problem["c"])), ineqlin=OptimizeResult(marginals=marginals))


@pytest.mark.parametrize("linprog", [scipy.optimize.linprog, random_weights, answering(2)])
def test_the_cases_agree_with_trying_every_point_whatever_is_proposed(monkeypatch, linprog):
    monkeypatch.setattr(scipy.optimize, "linprog", linprog)
    dice, solvable = random.Random(0), set()
    for _ in range(40):
        count = dice.randint(1, 7)
        inequalities = [
            AtMost([(dice.randrange(count), dice.randint(-3, 3)) for _ in range(count)], dice.randint(-2, 2))
            for _ in range(dice.randint(0, 6))
        ]
        solutions = [
            list(point)
            for point in itertools.product((0, 1), repeat=count)
            if all(sum(factor * point[at] for at, factor in terms) <= limit for terms, limit in inequalities)
        ]
        found = whole_solution(inequalities, count, range(count // 2), Clock())
        assert found in (solutions or [None])
        solvable.add(bool(solutions))
    assert solvable == {False, True}


def test_one_weighted_sum_shows_that_21_agents_do_not_fit_in_20_seats(monkeypatch):
    # Splitting alone would take about 20! cases.
    cases = itertools.count(1)
    monkeypatch.setattr(Clock, "is_up", lambda _: next(cases) > 1)
    table = np.arange(21 * 20).reshape(21, 20)
    seated = [AtMost([(variable, -1) for variable in row], -1) for row in table.tolist()]
    alone = [AtMost([(variable, 1) for variable in column], 1) for column in table.T.tolist()]
    assert whole_solution(seated + alone, table.size, [], Clock()) is None


def test_the_answer_is_right_though_highs_calls_everything_infeasible(monkeypatch):
    monkeypatch.setattr(scipy.optimize, "milp", answering(2))
    dice, exists = random.Random(0), set()
    for _ in range(40):
        party = random_party(dice, copies=dice.randint(1, 2), max_activities=dice.choice((None, 1, 2)))
        most = _oracle.most_placed(party, stable=True)
        assert placed(party, nash=True) == most
        exists.add(most is not None)
    assert exists == {False, True}


def test_without_time_for_the_proof_the_answer_is_unfinished(monkeypatch):
    party = mc.instance("activities", NO_STABLE_ASSIGNMENT)
    monkeypatch.setattr(Clock, "is_up", lambda _: True)
    assert isinstance(_exact.gasp_max_nash(party), mc.Unfinished)


@pytest.mark.parametrize("bound", [None, math.inf, -math.inf, math.nan])
def test_a_limit_is_neither_optimal_nor_infeasible(monkeypatch, bound):
    monkeypatch.setattr(scipy.optimize, "milp", answering(1, mip_dual_bound=bound))
    answer = _exact.gasp_max_nash(mc.instance("activities", NO_STABLE_ASSIGNMENT))
    assert (answer.best, answer.bound) == (None, 1)


@pytest.mark.parametrize("status", [0, 3, 4])
def test_any_other_answer_without_values_is_a_failure(monkeypatch, status):
    monkeypatch.setattr(scipy.optimize, "milp", answering(status))
    with pytest.raises(RuntimeError, match="the solver failed: a mock"):
        _exact.gasp_max_nash(mc.instance("activities", NO_STABLE_ASSIGNMENT))
