"""The variants of the counts, and the ties that decide them."""

import itertools
import random
from fractions import Fraction

import pytest

import fair_oracles as oracle
import mechcheck as mc
from mechcheck._api.targets import find_mechanism
from mechcheck_plugins.committee import _counts, _shares, _ties
from mechcheck_plugins.committee._model import COMPLETIONS, STOPS


def variants(count, most_options=6, most_voters=7, for_seats=False):
    """The keywords of small elections. Few kinds of ballot and of cost make for many ties."""
    dice = random.Random(count)
    for _ in range(count):
        options = list("abcdefgh"[: dice.randint(2, most_options)])
        ballots = [[option for option in options if dice.random() < 0.45] for _ in range(dice.randint(1, most_voters))]
        if for_seats:
            yield {"approvals": ballots, "options": options, "seats": dice.randint(1, len(options))}
            continue
        pool = dice.choice([(0, 2, 4), (6,), range(1, 40), (Fraction(7, 3), 5, 12)])
        costs = {option: dice.choice(pool) for option in options}
        fields = {"approvals": ballots, "options": options, "costs": costs}
        fields |= {"budget": dice.randint(0, int(sum(costs.values()))), "threshold": dice.choice((0, 0, 2))}
        fields |= {"completion": dice.choice(COMPLETIONS), "stop": dice.choice(STOPS), "skip": dice.random() < 0.6}
        if dice.random() < 0.4:
            fields["points"] = [{option: dice.choice((1, 2, 5, 0.5)) for option in ballot} for ballot in ballots]
        yield fields


@pytest.mark.parametrize("many_voters", [300, 0])
def test_every_variant_gives_what_its_definition_gives_with_exact_and_rounded_purses(monkeypatch, many_voters):
    monkeypatch.setattr(_shares, "_MANY_VOTERS", many_voters)
    for fields in variants(400):
        election = mc.instance("committee", **fields)
        assert mc.run("equal-shares", election)["winners"] == oracle.completed_equal_shares(election), fields
        assert mc.run("most-approved", election)["winners"] == oracle.most_approved(election), fields


def test_add1_passes_over_shares_that_change_nothing(monkeypatch):
    counts, made = [], _shares._Purchases.made
    monkeypatch.setattr(_shares._Purchases, "made", lambda *given: counts.append(1) or made(*given))
    ballots, costs = [["a", "b", "c"], ["a", "b", "c"], ["a"], [], [], []], {"a": 3e12, "b": 2e12, "c": 2e12}
    election = mc.instance("committee", ballots, costs=costs, budget=6e12, completion="add1")
    assert mc.run("equal-shares", election)["winners"] == ["a", "b"]
    assert len(counts) < 1000


def test_add1_may_find_other_winners_after_a_result_to_which_nothing_can_be_added():
    def winners(fields, stop):
        return mc.run("equal-shares", mc.instance("committee", **fields | {"completion": "add1", "stop": stop}))

    assert any(winners(fields, "exhausted") != winners(fields, "overspent") for fields in variants(400))


def test_out_of_time_add1_gives_what_it_has(monkeypatch):
    monkeypatch.setattr(_counts.Clock, "is_up", lambda clock: True)
    election = mc.instance("committee", [["a"], ["b"], []], costs={"a": 3, "b": 6}, budget=9, completion="add1")
    assert mc.run("equal-shares", election).best["winners"] == ["a"]


def ties_told(name, fields):
    election = mc.instance("committee", **fields)
    winners = mc.run(name, election)["winners"]
    return winners, find_mechanism(name).summarize(election, tuple(map(election.options.index, winners)))


@pytest.mark.parametrize(
    ("name", "definition", "for_seats"),
    [
        ("most-approved", oracle.most_approved, False),
        ("equal-shares", oracle.completed_equal_shares, False),
        ("equal-shares", oracle.completed_equal_shares, True),
        ("phragmen", oracle.phragmen, True),
        ("pav", oracle.pav, True),
    ],
)
def test_a_tie_is_announced_just_where_another_order_gives_other_winners(name, definition, for_seats):
    decided = 0
    for fields in variants(60, most_options=4, most_voters=4, for_seats=for_seats):
        winners, summary = ties_told(name, fields)
        orders = itertools.permutations(fields["options"])
        outcomes = [set(definition(mc.instance("committee", **fields | {"options": order}))) for order in orders]
        assert summary.details["tied"] == sorted(set.union(*outcomes) - set(winners)), fields
        assert summary.details["favoured"] == sorted(set(winners) - set.intersection(*outcomes)), fields
        assert summary.lines[-1].startswith(
            "A tie decided" if any(each != set(winners) for each in outcomes) else "No tie"
        )
        decided += summary.lines[-1].startswith("A tie")
    assert decided > 3


def test_ties_that_cannot_all_be_followed_are_never_called_none(monkeypatch):
    monkeypatch.setattr(_ties, "_MOST_CHOICES", 0)
    _, summary = ties_told(
        "phragmen", {"approvals": [[option] for option in "abcd"], "options": list("abcde"), "seats": 4}
    )
    assert (summary.lines[-1].startswith("There are too many ways"), summary.details["tied_is_partial"]) == (True, True)


@pytest.mark.parametrize(
    ("keys", "expected", "verdict"),
    [
        ({"completion": "add1"}, "holds", "unrefuted"),
        ({"skip": "no"}, "holds", "unrefuted"),
        ({"completion": "add1-comparison"}, None, "refuted"),
        ({"threshold": 2}, None, "refuted"),
    ],
)
def test_each_variant_claims_only_the_axioms_that_it_has(keys, expected, verdict):
    result = mc.audit("equal-shares", "ejr", set=keys, cases=400 if expected else None)
    assert (result.expected, result.verdict, result.scope.domain) == (expected, verdict, [])
    claimed = [each.property for each in mc.check("equal-shares", set=keys, cases=20)]
    assert ("ejr" in claimed) == bool(expected)


def test_a_run_judges_only_what_its_variant_claims(cli):
    def judged(flags):
        return [
            result["property"] for result in cli(f"run equal-shares pb-rule-add1.pb {flags} --json").json["results"]
        ]

    assert judged("--set completion=add1") == ["feasible", "ejr"]
    assert judged("--set completion=add1-comparison") == judged("--set threshold=2") == ["feasible"]
    assert "ejr" not in cli("run equal-shares pb-points-unsupported.pb --set points=yes").out
    assert "are defined for approvals" in cli("audit most-approved pb-points-unsupported.pb --set points=yes").err


def test_a_claim_is_still_found_under_a_domain_of_the_users_choice():
    result = mc.audit("most-approved", "truthful", domain="seats", cases=50)
    assert (result.expected, result.scope.domain) == ("holds", ["seats"])


def test_rules_that_know_no_variant_refuse_one():
    with pytest.raises(mc.InputError, match=r"threshold of 2.*This would serve: equal-shares"):
        mc.run("pav", mc.instance("committee", [["a"]], seats=1, threshold=2))
    with pytest.raises(mc.InputError, match="outside the domain 'no-threshold'"):
        mc.audit("phragmen", "pjr", set={"threshold": 2})
