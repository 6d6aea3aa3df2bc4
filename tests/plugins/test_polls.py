import itertools
import math

import numpy as np
import pytest

import mechcheck as mc


def test_the_frontier_holds_every_undominated_plan():
    poll = mc.instance("batched-poll", [[0.8] * 6] * 4)
    failure, points = 1 - 0.8**4, set()
    for cuts in itertools.product((False, True), repeat=5):
        starts = [0, *itertools.compress(range(1, 6), cuts)]
        floated = sum(failure**start * (end - start) for start, end in itertools.pairwise([*starts, 6]))
        points.add((round(sum(failure**start for start in starts), 9), round(floated, 9)))
    best = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
    assert [(round(p["time"], 9), round(p["inconvenience"], 9)) for p in mc.run("b-doodle", poll)["frontier"]] == best


def test_a_cost_may_be_any_theta_simple_function(tmp_path):
    rows = [[0.5, 0.9, 0.7]] * 2
    own = mc.instance("batched-poll", rows, cost=lambda turn, size: 2**turn * size)
    assert mc.run("b-doodle", own) == mc.run("b-doodle", mc.instance("batched-poll", rows, cost="time-averse:2"))
    mc.save("batched-poll", own, tmp_path / "own.json")
    assert mc.load("b-doodle", tmp_path / "own.json") == own
    with pytest.raises(mc.InputError, match="θ-simple"):
        mc.instance("batched-poll", rows, cost=lambda turn, size: turn + size)


def test_the_cost_of_any_order_matches_playing_it_out():
    rows, costs = [[0.6, 0.7, 0.2], [0.9, 0.8, 1]], [1, 3]
    cells = [(agent, option) for agent in range(2) for option in range(3)]
    for order in itertools.islice(itertools.permutations(cells), 0, None, 37):
        expected = 0
        for answers in itertools.product((0, 1), repeat=6):
            free, known = dict(zip(cells, answers, strict=True)), {(1, 2): 1}
            chance = math.prod(rows[a][o] if yes else 1 - rows[a][o] for (a, o), yes in free.items())
            for agent, option in order:
                found = any(known.get((0, o)) and known.get((1, o)) for o in range(3))
                if not found and (agent, option) not in known and known.get((1 - agent, option), 1):
                    known[agent, option] = free[agent, option]
                    expected += chance * costs[agent]
        poll = mc.instance("inspection", rows, cost=costs, order=[[str(a + 1), str(o + 1)] for a, o in order])
        assert mc.run("inspection-as-listed", poll)["expected_cost"] == pytest.approx(expected)


def test_the_dissertations_example_costs_2_382():
    poll = mc.instance("inspection", [[0.6, 0.7], [0.9, 0.8]])
    assert mc.run("inspection-as-listed", poll)["expected_cost"] == pytest.approx(2.382, abs=5e-4)


def test_options_are_ordered_rightly_where_their_chances_underflow():
    poll = mc.instance("inspection", np.tile([0.2, 0.3, 0.25], (1500, 1)))
    assert list(dict.fromkeys(option for _, option in mc.run("inspection-optimal", poll)["questions"])) == [
        "2",
        "3",
        "1",
    ]


def test_many_options_need_no_recursion():
    assert len(mc.run("b-doodle", mc.instance("batched-poll", [[0.1] * 1500], cost="linear:0"))["batches"]) > 1000
