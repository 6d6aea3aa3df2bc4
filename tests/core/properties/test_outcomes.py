import pytest

import mechcheck as mc
from mechcheck.extend import find_mechanisms
from zoo.entry import sale, vickrey


def test_those_who_can_stay_out_are_judged_though_the_first_cannot():
    setting = sale(range(3), range(1, 4), outside=lambda agent, value: None if agent == 0 else 0)
    charges = [
        mc.mechanism(setting)(lambda bids, pick=pick: (pick(len(bids)), 9)) for pick in (lambda n: 0, lambda n: n - 1)
    ]
    assert [mc.audit(each, "individually-rational").verdict for each in charges] == ["verified", "refuted"]


@pytest.mark.parametrize("wanted", ["optimal", "pareto-efficient"])
def test_an_outcome_off_the_list_refutes_only_feasibility(wanted):
    mechanism = mc.mechanism(sale(range(4), 2, outcomes=[(0, 0), (1, 0)]))(vickrey)
    result = mc.audit(mechanism, wanted)
    assert (result.verdict, "not in the setting's list" in result.error, "value=" in result.error) == (
        "error",
        True,
        True,
    )
    assert mc.audit(mechanism, "feasible").verdict == "refuted"


def test_an_oracle_does_not_take_a_users_checker_for_a_namesake():
    def anything(party, outcome):
        return None

    verdicts = []
    for anything.__name__ in ("stable", "harmless"):
        claim = mc.claim("optimal", among=mc.checker(anything))
        verdicts.append(mc.audit("gasp-max", claim, cases=300).verdict)
    assert verdicts == ["refuted", "refuted"]


def test_a_large_file_of_decimals_measures_its_values_once(monkeypatch):
    from mechcheck._judge import preferences, tolerance
    from mechcheck._properties.outcomes import EnvyFree

    values = [[round(37.4 + 0.1 * ((person * 7 + slot) % 13), 1) for slot in range(4)] for person in range(200)]
    instance, measured = mc.instance("slots", values=values, capacity=30), []
    setting = find_mechanisms("imppress")[0].setting
    outcome = setting.accept(instance, find_mechanisms("imppress")[0](instance))
    monkeypatch.setattr(tolerance, "magnitude", lambda *given, **_: measured.append(given) or 40.0)
    assert EnvyFree().examine(preferences.Preferences(setting), instance, outcome) is None
    assert len(measured) < 20 * len(values)


def test_envy_of_a_part_of_the_outcome_does_not_show_the_whole_as_each_share():
    rooms = mc.setting(
        agents=2, types=[1], utility=lambda agent, own, got: got[agent], swap=lambda got, first, second: got[::-1]
    )
    reason = mc.audit(mc.mechanism(rooms)(lambda types: (5, 3)), "envy-free").witness.reason
    assert reason == "Agent 1 envies agent 0 in the outcome (5, 3). She would gain 2 by a swap."


def test_individual_rationality_says_what_staying_out_is_worth():
    setting = mc.setting(agents=1, types=[1], utility=lambda *_: 3, outside=2)
    result = mc.audit(mc.mechanism(setting)(lambda types: 0), "individually-rational")
    assert (result.verdict, result.meaning) == ("verified", "nobody would rather stay out, which is worth 2")
