"""A mechanism that draws is never verified, however seldom the draw matters."""

import random
import secrets
import uuid

import numpy as np
import pytest

import mechcheck as mc

SALE = mc.setting(agents=2, types=range(4), value=lambda agent, value, winner: value * (agent == winner))
OWN, NUMPY = random.Random(1), np.random.default_rng(1)
LATE = []


class Engine:
    def __init__(self):
        self.dice = random.Random(2)

    def toss(self):
        return self.dice.random()


def made_at_first_use():
    if not LATE:
        LATE.append(random.Random(3))
    return LATE[0].random()


def exploring(toss):
    """Second price; but first price, on a draw so rare that no test meets it."""

    def sell(bids):
        winner = bids.index(max(bids))
        price = max(bids) if toss() < 1e-15 else min(bids)
        return winner, [price * (agent == winner) for agent in range(2)]

    return mc.mechanism(SALE)(sell)


DRAWS = {
    "shared": random.random,
    "numpy's shared": lambda: np.random.rand(),
    "a global": lambda: OWN.random(),
    "a bound method": OWN.random,
    "numpy's, a global": lambda: NUMPY.random(),
    "an attribute": Engine().toss,
    "made at first use": made_at_first_use,
    "unseeded": lambda: random.Random().random(),
    "numpy's, unseeded": lambda: np.random.default_rng().random(),
    "secrets": lambda: secrets.randbits(60),
}
SEEDED = {
    "shared": lambda: random.seed(4) or random.random(),
    "numpy's shared": lambda: np.random.seed(4) or np.random.rand(),
    "its own": lambda: random.Random(4).random(),
}


@pytest.mark.parametrize("source", DRAWS)
def test_every_source_of_chance_is_noticed(source):
    result = mc.audit(exploring(DRAWS[source]), method="enumeration")
    assert (result.verdict, "draws random numbers" in result.scope.text) == ("unrefuted", True)


@pytest.mark.parametrize("source", SEEDED)
def test_code_that_seeds_its_own_draws_is_deterministic(source):
    assert mc.audit(exploring(SEEDED[source])).verdict == "verified"


@pytest.mark.parametrize(
    "question",
    [
        {"property": "no-deficit", "method": "enumeration"},
        {"property": "bayesian-truthful"},
        {"instance": (1, 2)},
        {"instance": (1, 2), "property": "individually-rational"},
    ],
    ids=str,
)
def test_no_path_to_a_verdict_overlooks_a_draw(question):
    verdicts = [mc.audit(exploring(toss), **question).verdict for toss in (random.random, lambda: 1)]
    assert verdicts == ["unrefuted", "verified"]


def test_one_draw_in_a_table_that_workers_share_is_noticed():
    setting = mc.setting(agents=2, types=range(60), utility=lambda agent, value, outcome: outcome)
    mechanism = mc.mechanism(setting)(lambda bids: bids == (31, 7) and random.random() < 1e-15)
    assert mc.audit(mechanism, method="enumeration", jobs=2).verdict == "unrefuted"


def test_a_batch_that_draws_is_noticed():
    setting = mc.setting(agents=1, types=range(9), utility=lambda agent, values, outcomes: outcomes, batched=True)
    mechanism = mc.mechanism(setting)(lambda bids: NUMPY.random(len(bids)) < 1e-15)
    assert mc.audit(mechanism, method="enumeration").verdict == "unrefuted"


def test_ids_that_decide_the_outcome_change_the_answer():
    setting = mc.setting(agents=1, types=range(500), utility=lambda agent, value, outcome: 0)
    mechanism = mc.mechanism(setting)(lambda bids: uuid.uuid4().int if bids == (77,) else 0)
    assert "changed its answer" in mc.audit(mechanism).error


def test_figures_of_a_mechanism_that_draws_are_not_called_exact():
    measured = mc.measure(exploring(random.random), cases=20)
    (figures,) = measured.measures
    assert (figures.exact, measured.cut_short, "draws random numbers" in figures.remarks[0]) == (False, False, True)
