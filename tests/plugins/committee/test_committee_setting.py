import pytest

import mechcheck as mc


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "say how many win"),
        ({"seats": 3}, "more than the number of options"),
        ({"seats": 0}, "1 or more"),
        ({"seats": 1, "budget": 1}, "not both"),
        ({"budget": 1}, "needs costs"),
        ({"costs": 1}, "need a budget"),
        ({"costs": {"a": 1}, "budget": 1}, "ballot of Bo has 'b', which is not one"),
        ({"costs": {"a": 1}, "budget": 1, "options": ["a", "b"]}, "cost of b is missing"),
        ({"costs": -1, "budget": 1}, "cannot be negative"),
        ({"seats": 1, "completion": "add2"}, "must be most-approved, none, add1"),
        ({"seats": 1, "stop": "never"}, "exhausted or overspent"),
        ({"seats": 1, "skip": "often"}, "yes or no"),
        ({"seats": 1, "threshold": -1}, "cannot be negative"),
        ({"seats": 1, "points": "yes"}, "only when a file is read"),
        ({"seats": 1, "points": {"Ana": {"a": 1}, "Bo": {"a": 1}}}, "points of Bo must give a number to each"),
        ({"seats": 1, "points": {"Ana": {"a": 0}, "Bo": {"a": 1, "b": 1}}}, "Ana gives 0 points"),
    ],
)
def test_a_bad_election_is_refused(fields, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.instance("committee", {"Ana": ["a"], "Bo": ["b", "a"]}, **fields)


@pytest.mark.parametrize(
    ("returned", "limits", "verdict"),
    [
        ({"a", "b"}, {"seats": 2}, "verified"),
        ({"winners": ["b"], "cost": 1}, {"seats": 1}, "verified"),
        (["a"], {"seats": 2}, "refuted"),
        (["a"], {"seats": 2, "completion": "none"}, "verified"),
        (["a", "b"], {"seats": 1, "completion": "none"}, "refuted"),
        (["a", "b"], {"costs": [0.1, 0.2], "budget": 0.3}, "verified"),
        (["a", "b"], {"costs": [0.1, 0.21], "budget": 0.3}, "refuted"),
        (["a", "a"], {"seats": 2}, "error"),
        ([0, 1], {"seats": 2}, "error"),
        (None, {"costs": 1, "budget": 1}, "error"),
    ],
)
def test_what_a_function_may_return(returned, limits, verdict):
    rule = mc.mechanism("committee", domain="any")(lambda _: returned)
    assert mc.audit(rule, "feasible", instance=mc.instance("committee", [["a", "b"]], **limits)).verdict == verdict


def test_a_function_gets_costs_only_if_it_asks():
    def first_options(election):
        return election.options[: election.seats]

    assert mc.audit(mc.mechanism("committee")(first_options), "feasible", cases=300).verdict == "unrefuted"
    assert mc.audit(mc.mechanism("committee", domain="any")(first_options), "feasible").verdict == "refuted"


def test_no_rule_is_both_representative_and_truthful(cli):
    proof = cli("prove committee jr truthful --size voters=3 --size options=4 --size seats=3 --json").json
    assert (proof["answer"], proof["profiles"]) == ("impossible", 16**3)


def test_seats_may_be_set_as_a_parameter(cli):
    proof = cli("prove committee ejr --size voters=1 --size options=4 --set seats=3 --json").json
    assert (proof["answer"], proof["size"]["seats"]) == ("possible", 3)
    result = cli("audit pav --property ejr --size voters=1 --size options=4 --set seats=3 --json").result
    assert (result["verdict"], result["cases"]) == ("verified", 2**3 + 2**4)


def test_a_rule_that_takes_costs_for_whole_numbers_is_caught_with_a_simple_fraction():
    @mc.mechanism("committee", domain="costs")
    def rounds_down(vote):
        return vote.options[:1] if int(vote.prices[0]) <= vote.budget else []

    vote = mc.audit(rounds_down, "feasible", cases=3000).case.input
    assert len(vote.options) == 1
    assert vote.budget < vote.prices[0] <= 2
    assert vote.prices[0].denominator in (2, 4)
