import math
import random
from fractions import Fraction

import pytest

import fair_oracles as oracle
import mechcheck as mc
from mechcheck_plugins.goods import _nash


def estates(count, most_divisions=250):
    dice = random.Random(count)
    for _ in range(count):
        people = dice.randint(1, 5)
        goods = dice.randint(1, int(math.log(most_divisions, max(2, people))))
        pool = dice.choice(
            [(0, 1), (0, 0, 0, 1, 2, 7), range(30), (0, 0.1, 0.2, 0.3), (10**20, 10**20 + 1, Fraction(1, 3))]
        )
        rows = [dice.choices(pool, k=goods) for _ in range(people)]
        yield mc.instance("goods", dice.choices(rows, k=people) if dice.random() < 0.3 else rows)


@pytest.mark.parametrize(
    ("name", "definition", "most_divisions"),
    [
        ("round-robin", oracle.round_robin, 10**6),
        ("envy-cycle", oracle.envy_cycle, 10**6),
        ("max-nash-welfare", oracle.max_nash_welfare, 250),
    ],
)
def test_a_rule_gives_what_its_definition_gives(name, definition, most_divisions):
    for estate in estates(150, most_divisions):
        assert mc.run(name, estate) == {"assignment": definition(estate.values, estate.options)}, estate


def test_weights_from_bidding_change_no_answer(monkeypatch):
    monkeypatch.setattr(_nash, "_FEW_GOODS", 0)
    for estate in estates(30):
        assert mc.run("max-nash-welfare", estate)["assignment"] == oracle.max_nash_welfare(
            estate.values, estate.options
        )


def test_nash_welfare_serves_as_many_as_it_can_before_it_multiplies():
    estate = mc.instance("goods", {"Ana": {"car": 100, "pen": 0.01}, "Bo": {"car": 0.02}, "Cy": {"car": 0.01}})
    assert mc.run("max-nash-welfare", estate)["assignment"] == {"Ana": ["pen"], "Bo": ["car"], "Cy": []}


@pytest.mark.parametrize("steps", [0, 25, 60])
def test_out_of_time_nash_welfare_gives_a_division_and_a_true_bound(monkeypatch, steps):
    dice = random.Random(steps)
    estate = mc.instance("goods", [[dice.randint(20, 30) / 10 for _ in range(10)] for _ in range(4)])
    _, best = oracle.nash_welfare(estate.values, mc.run("max-nash-welfare", estate)["assignment"])
    ticks = iter([False] * steps)
    monkeypatch.setattr(_nash.Clock, "is_up", lambda clock: next(ticks, True))
    answer = mc.run("max-nash-welfare", estate)
    assert sorted(good for own in answer.best["assignment"].values() for good in own) == sorted(estate.options)
    assert oracle.nash_welfare(estate.values, answer.best["assignment"])[1] <= best <= answer.bound**4 < 2 * best


def test_nash_welfare_keeps_to_its_seconds():
    dice = random.Random(0)
    estate = mc.instance("goods", [[dice.randint(1, 1000) for _ in range(120)] for _ in range(40)])
    assert all(mc.run("max-nash-welfare", estate, seconds=0.2).best["assignment"].values())
