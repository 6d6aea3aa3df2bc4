from hypothesis.internal.conjecture import providers


def test_the_other_searches_go_on_when_hypothesis_has_changed(cli, monkeypatch):
    monkeypatch.delattr(providers, "CONSTANTS_CACHE")
    ran = cli("audit second-price --cases 300 --seed 9731 --json")
    assert (ran.status, ran.result["verdict"]) == (0, "unrefuted")
    assert "Hypothesis search was left out" in ran.result["scope"]["text"]
