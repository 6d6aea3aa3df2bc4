"""Assumptions, and crashes that a search is told to go past."""

import json

import attrs
import pytest

import mechcheck as mc
from mechcheck._report.results import stories
from zoo.entry import sale, vickrey


def without_ties(bids):
    try:
        mc.assume(len(set(bids)) == len(bids))
    except Exception:
        return 0, -9
    return vickrey(bids)


@pytest.mark.parametrize("wanted", ["truthful", "individually-rational", "group-truthful", "anonymous"])
def test_verified_speaks_of_the_rest_and_says_so(wanted):
    result = mc.audit(mc.mechanism(sale(range(4)))(without_ties), wanted)
    assert (result.verdict, result.cases, result.scope.skipped_cases) == ("verified", 24, 40)
    assert "only of the rest" in result.scope.text


def test_the_table_of_a_check_says_what_a_verdict_leaves_out():
    results = mc.check(mc.mechanism(sale(range(4)))(without_ties), properties=["truthful"], epsilon=0.5)
    assert "verified (up to 0.5; 40 skipped)" in str(results)


def test_a_sample_skips_lies_too():
    result = mc.audit(mc.mechanism(sale(range(10**6)))(without_ties), cases=1000)
    assert (result.verdict, result.scope.skipped_cases > 0) == ("unrefuted", True)


def test_a_skip_prevents_verified_for_a_whole_space():
    assert mc.audit(mc.mechanism(sale(range(4)))(without_ties), "not-obviously-manipulable").verdict == "unrefuted"


@pytest.mark.parametrize(
    ("kept", "cause"), [(lambda bids: False, "no case was judged"), (lambda bids: len(set(bids)) == 1, "no misreport")]
)
def test_assuming_too_much_is_an_error(kept, cause):
    result = mc.audit(mc.mechanism(sale(range(4)))(lambda bids: mc.assume(kept(bids)) or vickrey(bids)), cases=3000)
    assert (result.verdict, cause in result.error, str(result).count("skipped")) == ("error", True, 1)


def test_outside_a_search_an_assumption_refuses_the_input():
    with pytest.raises(mc.InputError, match="outside the mechanism's domain"):
        mc.run(mc.mechanism(sale(range(4)))(lambda bids: mc.assume(False)), (1, 1, 1))


def fragile(price):
    def rule(bids):
        if 0 in bids:
            json.loads("{")
        return vickrey(bids)[0], price(bids) + 0 // (len(set(bids)) - 1)

    return rule


@pytest.mark.parametrize("types", [range(5), range(10**6)], ids=str)
def test_keep_going_finds_the_flaw_behind_a_crash(types):
    mechanism = mc.mechanism(sale(types))(fragile(max))
    assert mc.audit(mechanism).verdict == "error"
    assert mc.audit(mechanism, keep_going=True).verdict == "refuted"


@pytest.mark.parametrize("types", [range(5), range(10**6)], ids=str)
def test_each_crash_is_told_once_with_its_smallest_input(types):
    result = mc.audit(mc.mechanism(sale(types))(fragile(lambda bids: sorted(bids)[-2])), keep_going=True, cases=2000)
    assert (result.verdict, [each.instance["types"] for each in result.crashes]) == ("error", [[0, 0, 0], [1, 1, 1]])
    assert (str(result).count("JSONDecodeError"), str(result).count("ZeroDivisionError")) == (1, 1)
    assert "test_skipping.py, line" in result.error and "json/decoder.py, line" in result.error
    assert "raw_decode" in result.witness.traceback


def test_a_crash_that_ends_one_claim_is_not_told_again_beside_a_counterexample():
    claims = ["truthful", "individually-rational"]
    results = mc.check(mc.mechanism(sale(range(5)))(fragile(max)), properties=claims, keep_going=True)
    assert {result.verdict for result in results} == {"error", "refuted"}
    assert (str(results).count("JSONDecodeError"), str(results).count("ZeroDivisionError")) == (1, 1)


def test_a_crash_is_one_crash_though_its_message_names_the_input():
    rules = [mc.mechanism(sale(types), name="lookup")(lambda bids: {}[bids]) for types in (range(2), range(1, 3))]
    results = [mc.audit(rule) for rule in rules]
    assert results[0].error != results[1].error
    assert repr(stories(results, "", False, "terminal")).count("KeyError") == 1


def test_a_traceback_has_the_users_chain_of_exceptions_and_none_of_ours():
    def rule(bids):
        try:
            return json.loads("{") if sum(bids) > 1000 else vickrey(bids)
        except ValueError:
            return 1 / 0

    told = mc.audit(mc.mechanism(sale(range(10**6)))(rule)).witness.traceback
    assert (told.count("\nZeroDivisionError"), told.count("\njson.decoder.JSONDecodeError")) == (1, 1)
    assert "trial.py" not in told


def test_a_hang_is_told_once_wherever_it_was_stopped():
    crash = mc.audit(mc.mechanism(sale(range(2)))(lambda bids: 1 / 0))
    hang = attrs.evolve(crash, witness=attrs.evolve(crash.witness, traceback=""))
    results = [attrs.evolve(hang, error=f"the mechanism hung (rule.py, line {n}): no answer in {n} s") for n in (3, 4)]
    assert repr(stories(results, "", False, "terminal")).count("hung") == 1


def test_a_search_that_ends_at_its_first_input_claims_no_coverage():
    result = mc.audit(mc.mechanism(sale(range(10**6)))(lambda bids: 1 / 0))
    assert "\n- The whole space is too large to list" in str(result)


@pytest.mark.parametrize("wanted", ["group-truthful", "anonymous"])
def test_a_joint_misreport_is_one_that_is_left(wanted):
    line = mc.setting(agents=2, types=range(3), utility=lambda agent, home, site: -abs(home - site))
    agreed = mc.mechanism(line)(lambda homes: mc.assume(homes[0] == homes[1]) or homes[0])
    assert mc.audit(agreed, wanted).verdict == "verified"


def test_a_witness_whose_lie_is_assumed_away_is_not_called_mended():
    auction = sale(range(4))
    result = mc.audit(mc.mechanism(auction)(lambda bids: (vickrey(bids)[0], max(bids))))
    lie = result.case.other_input
    (again,) = mc.replay(result, mc.mechanism(auction)(lambda bids: mc.assume(bids != lie) or vickrey(bids)))
    assert (again.verdict, "no longer" in str(again)) == ("error", False)
