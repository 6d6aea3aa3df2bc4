import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import mechcheck as mc
from mechcheck_plugins.slots import _contiguous
from mechcheck_plugins.slots._divisible import tiny_vcg
from mechcheck_plugins.slots._oracle import best_welfare
from mechcheck_plugins.slots._setting import SLOTS
from mechcheck_plugins.slots._vcg import large_vcg


def random_requests(dice, setting, agents, slots, unit=1):
    top, longest = dice.choice((2, 5, 100)), dice.randint(1, 3)
    rows = [[unit * dice.randint(0, top) for _ in range(slots)] for _ in range(agents)]
    lengths = [dice.randint(1, longest) for _ in rows]
    return mc.instance(setting, rows, capacity=[dice.randint(0, 3) for _ in range(slots)], length=lengths)


def without(requests, agent):
    return requests.with_report(agent, (0,) * len(requests.options))


@pytest.mark.parametrize("solve", [tiny_vcg, large_vcg])
@pytest.mark.parametrize("unit", [1, Fraction(1, 3), 10**20])
def test_allocation_and_payments_match_the_oracle(solve, unit):
    dice = random.Random(str(unit))
    for _ in range(60):
        requests = random_requests(dice, "slots", dice.randint(1, 8), dice.randint(1, 4), unit)
        outcome, best = solve(requests), best_welfare(requests, contiguous=False)
        assert SLOTS.infeasibility(requests, outcome) is None
        assert SLOTS.score(requests, outcome) == best
        for agent, value in enumerate(SLOTS.values(requests, outcome)):
            assert outcome.payments[agent] == best_welfare(without(requests, agent), contiguous=False) - (best - value)


def by_linear_program(table, capacity, lengths):
    agents, slots = table.shape
    limits = sparse.vstack(
        [sparse.kron(sparse.eye(agents), np.ones(slots)), sparse.hstack([sparse.eye(slots)] * agents)]
    )
    return -linprog(-table.ravel(), limits, [*lengths, *[capacity] * slots], bounds=(0, 1), method="highs-ipm").fun


@pytest.mark.parametrize("kind", ["tied", "uniform", "few values", "uneven decimals"])
@pytest.mark.parametrize(
    ("agents", "slots", "capacity", "longest"), [(300, 8, 30, 1), (260, 9, 40, 3), (3100, 3, 900, 1), (60, 12, 5, 6)]
)
def test_large_instances_match_linear_programs(kind, agents, slots, capacity, longest):
    dice = np.random.default_rng(agents)
    ranks = dice.permuted(np.tile(np.arange(slots), (agents, 1)), axis=1)
    tables = {
        "tied": dice.integers(1, 4, (agents, 1)) * 0.65**ranks,
        "uniform": dice.random(ranks.shape),
        "few values": ranks // 2,
        "uneven decimals": np.round(0.65**ranks * np.linspace(1, 3, slots), 6),
    }
    table, lengths = tables[kind], dice.integers(1, longest + 1, agents)
    outcome = mc.run("imppress", mc.instance("slots", table, capacity=capacity, length=lengths))
    best = by_linear_program(table, capacity, lengths)
    assert outcome["welfare"] == pytest.approx(best)
    for agent in range(1 if agents > 1000 else 6):
        value = sum(table[agent, int(slot) - 1] for slot in outcome["assignment"][str(agent + 1)])
        others = by_linear_program(np.delete(table, agent, 0), capacity, np.delete(lengths, agent))
        assert outcome["payments"][str(agent + 1)] == pytest.approx(others - (best - value), abs=1e-6)


@pytest.mark.parametrize("top", [2**29 - 1, 2**29, 2**31, 536.870911, 536.870913])
def test_values_on_both_sides_of_the_narrow_type_pay_the_highest_loser(top):
    dice = np.random.default_rng(0)
    bids = np.round(top * dice.permutation(2500) / 2499, 0 if isinstance(top, int) else 6)
    outcome = mc.run("imppress", mc.instance("slots", bids[:, None], capacity=40))
    assert set(outcome["payments"].values()) == {0, np.sort(bids)[-41]}
    assert outcome["welfare"] == pytest.approx(np.sort(bids)[-40:].sum(), rel=1e-13)


@pytest.mark.parametrize("solve", [_contiguous.by_states, _contiguous.by_programs])
def test_contiguous_welfare_with_and_without_each_agent_matches_the_oracle(solve):
    dice = random.Random(0)
    for _ in range(50):
        requests = random_requests(dice, "contiguous-slots", dice.randint(1, 7), dice.randint(1, 5))
        starts, absences = solve(requests, list(map(list, requests.types)))
        assert sum(row[s] for row, s in zip(requests.types, starts, strict=True) if s is not None) == best_welfare(
            requests, True
        )
        assert absences == [best_welfare(without(requests, agent), True) for agent in range(len(starts))]


def test_maa_posts_the_prices_of_algorithm_2():
    requests = mc.instance("contiguous-slots", [[6, 0], [36, 1], [30, 7], [8, 0]], capacity=4, length=[1, 1, 2, 1])
    # Here r = 6 and P = 1.
    assert mc.run("maa", requests)["payments"] == pytest.approx({"1": 1, "2": 30, "3": 7, "4": 0})
    assert mc.run("maa-menu", requests)["payments"]["2"] == pytest.approx(5)


def test_periods_enforce_delays_and_carry_over_the_unserved(cli, write):
    table = "name,period,noon\nAna,1,9\nBo,1,3\nAna,2,9\nCy,2,5\nDi,3,7\ncapacity,,1\n"
    outcome = cli(f"run imppress {write('days.csv', table)} --json").json["outcome"]
    # Ana's delay of 3 holds her until period 4. Bo asks with 3, 4 and 5, and is dropped.
    assert outcome["periods"] == {"Ana": 1, "Bo": None, "Ana (2)": 4, "Cy": 2, "Di": 3}
    assert outcome["payments"] == {"Ana": 3, "Bo": 0, "Ana (2)": 0, "Cy": 4, "Di": 5}
    assert cli("audit imppress days.csv").status == 2


@pytest.mark.parametrize("value", [math.nan, math.inf, -1, "many", 1e200])
@pytest.mark.parametrize("agents", [2, 2000])
def test_a_bad_value_is_refused_with_its_cell(value, agents):
    with pytest.raises(mc.InputError, match="value of 2 for 1"):
        mc.instance("slots", [[1, 2], [value, 3], *[[1, 1]] * (agents - 2)], capacity=1)


def test_adding_her_seats_is_not_the_same_as_removing_her_if_a_long_job_takes_them():
    rows = [[4, 14], [77, 85], [50, 0], [60, 0]]
    requests = mc.instance("contiguous-slots", rows, capacity=1, length=[1, 1, 2, 2])
    assert _contiguous.by_programs(requests, rows) == ([1, 0, None, None], [85, 60, 91, 91])
