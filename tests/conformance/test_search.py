from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.internal.conjecture import providers

import mechcheck as mc


def test_the_other_searches_go_on_when_hypothesis_has_changed(cli, monkeypatch):
    monkeypatch.delattr(providers, "CONSTANTS_CACHE")
    ran = cli("audit second-price --cases 300 --seed 9731 --json")
    assert (ran.status, ran.result["verdict"]) == (0, "unrefuted")
    assert "Hypothesis search was left out" in ran.result["scope"]["text"]


@settings(suppress_health_check=[])
@given(st.just(4127))
def test_an_audit_runs_inside_a_test_of_hypothesis(seed):
    result = mc.audit("second-price", cases=300, seed=seed)
    assert (result.verdict, result.error) == ("unrefuted", None)
