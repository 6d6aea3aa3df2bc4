import itertools
import math
import random
from fractions import Fraction

import pytest

import mechcheck as mc
from mechcheck._properties.lookup import find_property
from zoo.money import SALE, price_goes_to_the_loser, vickrey_with_money

BOTH = ["bayesian-truthful", "interim-rational"]


def value(agent, own, winner):
    return own if winner == agent else 0


def expected(table, priors, agent, truth, report):
    others = [{report: 1} if other == agent else prior for other, prior in enumerate(priors)]
    return sum(
        math.prod(prior[bid] for prior, bid in zip(others, bids, strict=True))
        * (value(agent, truth, table[bids][0]) - table[bids][1][agent])
        for bids in itertools.product(*others)
    )


def test_verdicts_and_gains_agree_with_a_naive_loop():
    dice, seen = random.Random(1), set()
    for _ in range(20):
        weights = [{own: dice.randint(1, 5) for own in dice.sample(range(3), dice.randint(2, 3))} for _ in range(3)]
        priors = [{own: Fraction(weight, sum(each.values())) for own, weight in each.items()} for each in weights]
        table = {}
        for bids in itertools.product(range(3), repeat=3):
            winner = bids.index(max(bids))
            table[bids] = winner, [sorted(bids)[1] * (agent == winner) for agent in range(3)]
        for bids in dice.sample(list(table), 2):
            table[bids][1][dice.randrange(3)] += Fraction(dice.choice([-1, 1]), 2)
        sale = mc.setting(agents=3, types=range(3), value=value, prior=priors.__getitem__)
        honest = {(a, own): expected(table, priors, a, own, own) for a in range(3) for own in priors[a]}
        lying = [expected(table, priors, a, own, lie) - honest[a, own] for a, own in honest for lie in range(3)]
        results = mc.check(mc.mechanism(sale, name="table")(table.get), properties=BOTH)
        for result, gains in zip(results, (lying, [-each for each in honest.values()]), strict=True):
            assert result.verdict == ("refuted" if max(gains) > 0 else "verified")
            assert result.witness is None or result.witness.gain in gains
            seen.add((result.property, result.verdict))
    assert len(seen) == 4


def test_the_witness_shows_the_expectation():
    witness = mc.audit(price_goes_to_the_loser, "bayesian-truthful").witness
    assert "with chance 0.5" in witness.reason and "less a payment of" in witness.reason
    assert mc.audit(price_goes_to_the_loser, "bayesian-truthful", epsilon=1).verdict == "verified"


def test_a_type_of_probability_0_is_a_lie_but_no_truth():
    buyer = mc.setting(agents=1, types=[0, 1, 2], value=value, prior={2: 1})
    assert mc.audit(mc.mechanism(buyer)(lambda bids: (0, [1])), "interim-rational").verdict == "verified"
    assert mc.audit(mc.mechanism(buyer)(lambda bids: (0, bids)), "bayesian-truthful").witness.gain == 2


def test_every_number_of_agents_is_judged():
    sale = mc.setting(agents=range(1, 4), types=[0, 1], value=value)
    fee_for_two = mc.mechanism(sale)(lambda bids: (None, [int(len(bids) == 2)] * len(bids)))
    assert mc.audit(fee_for_two, "interim-rational").witness.size == {"agents": 2}


@pytest.mark.parametrize("name", BOTH)
def test_a_skipped_profile_gives_no_verdict_either_way(name):
    @mc.mechanism(SALE)
    def side_bet(bids):
        """Fair over the whole prior, and unfair over what is left of it."""
        mc.assume(bids != (1, 1))
        winner, payments = vickrey_with_money(bids)
        return winner, [payments[0] + (bids[0] == 1) * (-1 if bids[1] == 1 else 1), payments[1]]

    assert mc.audit(side_bet, name).verdict not in ("verified", "refuted")


@pytest.mark.parametrize("name", BOTH)
def test_a_part_of_the_prior_is_refused(name):
    with pytest.raises(mc.InputError, match="leaves out the type 3"):
        mc.audit(vickrey_with_money, name, size={"values": 2})
    endless = mc.mechanism(mc.setting(agents=2, types=mc.reals(0, 1), value=value))(vickrey_with_money)
    for size in ({}, {"values": 3}):
        with pytest.raises(mc.InputError, match="needs a finite prior"):
            mc.audit(endless, name, size=size)
    assert mc.audit(vickrey_with_money, name, method="sampling").verdict == "unrefuted"


def test_built_in_settings_have_a_uniform_prior():
    assert mc.audit("first-price", "bayesian-truthful", size={"agents": 2}).verdict == "refuted"
    assert mc.audit("random-dictator", "bayesian-truthful", size={"agents": 2, "options": 3}).verdict == "verified"


@pytest.mark.parametrize("name", ["bayesian-truthful", "interim-rational", "not-obviously-manipulable"])
@pytest.mark.parametrize("body", [{}, {"judge": lambda self, *given: type(self).__base__.judge(self, *given)}])
def test_a_subclass_gets_the_verdicts_of_its_parent(name, body):
    parent = type(find_property(name))
    lot = mc.setting(agents=2, types=range(3), value=lambda agent, value, winner: value * (agent == winner))
    all_pay = mc.mechanism(lot, name="all-pay")(lambda bids: (bids.index(max(bids)), list(bids)))
    free = mc.mechanism(lot, name="free")(lambda bids: (0, [0, 0]))
    verdicts = [mc.audit(each, type("Child", (parent,), body)()).verdict for each in (all_pay, free)]
    assert verdicts == ["refuted", "verified"]


@pytest.mark.parametrize(
    ("agents", "types", "prior", "told"),
    [
        (2, range(3), None, "The type of agent 1 is 0 or 1 or 2, all equally likely."),
        (3, range(3), {0: 0.25, 2: 0.75}, "The type of each other agent is 0 with chance 0.25 or 2 with chance 0.75."),
        (2, range(9), None, "The type of agent 1 is one of 9 types, all equally likely."),
    ],
)
def test_the_witness_shows_the_prior(agents, types, prior, told):
    setting = mc.setting(agents=agents, types=types, prior=prior, value=value)
    charges_the_first = mc.mechanism(setting)(lambda bids: (0, [bids[0]] + [0] * (agents - 1)))
    assert told in mc.audit(charges_the_first, "bayesian-truthful").witness.reason
