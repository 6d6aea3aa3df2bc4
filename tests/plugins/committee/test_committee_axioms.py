import collections
import random

import pytest

import fair_oracles as oracle
import mechcheck as mc
from mechcheck_plugins.committee._axioms import EJR, JR, PJR
from mechcheck_plugins.committee._setting import COMMITTEE


@pytest.mark.parametrize("pool", [None, (1, 1, 2, 3), (0, 0.5, 0.5, 0.5, 0.5, 1)], ids=["seats", "costs", "free"])
def test_the_axioms_agree_with_their_definitions(pool):
    dice, options, seen = random.Random(0), list("abcdefg"), collections.Counter()
    for _ in range(500):
        agreed = dice.sample(options, dice.randint(2, 4))
        ballots = [
            {*agreed[dice.choice([0, 0, 0, 1, 4]) :], *dice.sample(options, 1)} for _ in range(dice.randint(2, 4))
        ]
        limits = {"costs": dice.choices(pool, k=7), "budget": 4 * pool[-2]} if pool else {"seats": dice.randint(2, 4)}
        election = mc.instance("committee", ballots, options=options, **limits)
        outcome = dice.choice(list(COMMITTEE.outcomes(election)))
        holds = tuple(oracle.is_represented(name, election, election.named(outcome)) for name in ("jr", "pjr", "ejr"))
        assert tuple(axiom.breach(election, outcome) is None for axiom in (JR, PJR, EJR)) == holds, (election, outcome)
        seen[sum(holds)] += 1
    assert seen.keys() == {0, 1, 2, 3}, "some case must tell each axiom from the next"


def reason(axiom, winners, *ballots, **limits):
    election = mc.instance("committee", dict(zip(["Ana", "Bo", "Cy"], map(list, ballots), strict=False)), **limits)
    result = mc.audit(mc.mechanism("committee", domain="any")(lambda _: list(winners)), axiom, instance=election)
    return result.witness.reason if result.witness else result.verdict


def test_a_witness_names_the_group_and_what_it_deserves():
    assert reason("ejr", "cde", "abc", "abd", "e", seats=3) == (
        "Ana and Bo (2 of 3) approve a and b, and that many voters deserve 2 of 3 seats. "
        "Yet the best-served member of that group approves 1 of the winners."
    )
    assert reason("pjr", "cde", "abc", "abd", "e", seats=3) == "verified"


def test_with_costs_one_project_is_forgiven_only_if_it_makes_strictly_more():
    assert reason("ejr", "c", "abc", costs={"a": 3, "b": 2, "c": 4}, budget=5) == "verified"
    assert "would be only 5" in reason("ejr", "c", "abc", costs={"a": 3, "b": 2, "c": 2}, budget=5)


def test_electing_everyone_is_not_representation():
    assert "infeasible" in reason("jr", "ab", "a", "b", seats=1)
