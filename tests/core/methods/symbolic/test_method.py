"""When a proof is tried, and what the result says of it."""

import math
import sys

import pytest
from hypothesis import strategies as st

import mechcheck as mc
from provable import textbook


def test_a_proof_says_what_it_covers():
    result = mc.audit(textbook.second_price(range(2, 5)), jobs=1)
    assert (result.verdict, result.scope.method) == ("verified", "symbolic")
    assert result.scope.text == "Proved for all real values from 0 up, 2 to 4 agents, in exact arithmetic (12 paths)."


def test_a_proof_of_some_sizes_is_unrefuted_and_names_them():
    crowded = textbook.flawed_where(lambda bids: len(bids) > 3 and math.log(1 + bids[0]) < 0, agents=range(2, 5))
    result = mc.audit(crowded, jobs=1, cases=300)
    assert (result.verdict, result.scope.method) == ("unrefuted", "sampling")
    assert "2 to 3 agents, in exact arithmetic" in result.scope.text
    assert "No proof was found for 4 agents: line" in result.scope.text


def test_the_search_takes_over_from_a_refusal():
    result = mc.audit(textbook.flawed_where(lambda bids: math.log(1 + bids[0]) > 1), jobs=1)
    assert (result.verdict, "No proof was found: line" in result.scope.text) == ("refuted", True)


def test_other_numbers_are_searched_as_before_and_the_flag_is_named():
    mechanism = textbook.second_price(2, st.integers(min_value=0))
    searched = mc.audit(mechanism, jobs=1, cases=300)
    assert (searched.verdict, "--method symbolic" in searched.scope.text) == ("unrefuted", True)
    assert mc.audit(mechanism, jobs=1, method="symbolic").verdict == "verified"


def test_a_strategy_of_floats_is_proved_in_exact_arithmetic_but_not_verified():
    result = mc.audit(textbook.second_price(2, st.floats(0, 100)), jobs=1, method="symbolic")
    assert (result.verdict, "in exact arithmetic" in result.scope.text) == ("unrefuted", True)


def test_without_z3_the_search_runs_and_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    result = mc.audit(textbook.second_price(2), jobs=1, cases=300)
    assert (result.verdict, result.scope.method, "pip install python-sat z3-solver" in result.scope.text) == (
        "unrefuted",
        "sampling",
        True,
    )


def test_a_division_by_zero_on_one_path_is_the_mechanisms_error():
    divides = textbook.flawed_where(lambda bids: 1 / (bids[0] - 1234567) == 0, mc.integers(0, None))
    result = mc.audit(divides, jobs=1, method="symbolic")
    assert (result.verdict, "ZeroDivisionError" in result.error) == ("error", True)
    assert 1234567 in result.case.input


def test_a_parameter_with_many_values_is_an_unknown():
    setting = textbook.selling(2, parameters={"reserve": mc.reals(0, None)})

    @mc.mechanism(setting)
    def forgets_a_large_reserve(bids, reserve):
        if max(bids) < reserve:
            return textbook.sale(bids, None, 0)
        floor = 0 if 7_654_321.5 < reserve < 7_654_321.6 else reserve
        return textbook.sale(bids, bids.index(max(bids)), max(floor, min(bids)))

    assert mc.audit(forgets_a_large_reserve, jobs=1, method="symbolic").verdict == "refuted"
    assert mc.audit(forgets_a_large_reserve, jobs=1, set={"reserve": 5}).verdict == "verified"


@pytest.mark.parametrize(("flaw", "verdict"), [(777, "refuted"), (-1, "error")])
def test_a_proof_can_keep_going_past_a_crash(flaw, verdict):
    fragile = textbook.flawed_where(lambda bids: 1 / bids[0] and bids[1] == flaw, agents=2)
    result = mc.audit(fragile, jobs=1, method="symbolic", keep_going=True)
    assert (result.verdict, len(result.crashes), "Proved for" in result.scope.text) == (verdict, 1, False)
