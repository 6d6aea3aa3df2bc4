import math
from decimal import Decimal
from fractions import Fraction

import pytest

import mechcheck as mc


@pytest.mark.parametrize("other", [0.0, Fraction(0), Decimal(0), 10**12, -math.inf], ids=repr)
def test_no_other_utility_turns_off_the_tolerance_of_non_bossy(other):
    worths = [[0.1 + 0.2, 0.3, other], [0, 1, 5]]
    setting = mc.setting(agents=2, types=[0, 1, 2], utility=lambda agent, own, outcome: worths[agent][outcome])
    bossy = mc.mechanism(setting)(lambda types: 2 if types[1] == 2 else min(types[0], 1))
    assert mc.audit(bossy, "non-bossy", method="enumeration").verdict == "refuted"


@pytest.mark.parametrize("other", [0.0, Fraction(0), -math.inf], ids=repr)
def test_a_loss_by_rounding_does_not_hide_a_coalition(other):
    worths = [[0.1 + 0.2, 0.3, other], [0, 1, 0]]
    setting = mc.setting(agents=2, types=[0, 1], utility=lambda agent, own, out: worths[agent][out] if own == 0 else 0)
    rule = mc.mechanism(setting)(lambda types: 2 * types[0] if types[1] else types[0])
    assert mc.audit(rule, "strongly-group-truthful", method="enumeration").witness.agents == ["0", "1"]


@pytest.mark.parametrize(("boss_cares", "verdict"), [(False, "refuted"), (True, "verified")])
def test_one_type_of_many_that_tells_two_outcomes_apart_is_found(boss_cares, verdict):
    def utility(agent, own, outcome):
        return outcome if (agent == 1 and own == 1) or (agent == 0 and boss_cares and own == 777) else 0

    setting = mc.setting(agents=2, types=lambda agent: [0, 1] if agent else range(1500), utility=utility)
    assert mc.audit(mc.mechanism(setting)(lambda types: types[0] % 2), "non-bossy").verdict == verdict


def test_one_type_of_many_makes_a_victim():
    setting = mc.setting(
        agents=2,
        types=lambda agent: range(1001) if agent else [0, 1],
        utility=lambda agent, own, outcome: int(agent == 1 and own == 777 and outcome == 1),
    )
    bossy = mc.mechanism(setting)(lambda types: types[0] if types[1] == 0 else 0)
    assert mc.audit(bossy, "non-bossy").verdict == "refuted"


@mc.mechanism("voting")
def condorcet_else_uniform(election):
    def beats(one, other):
        return 2 * sum(own.index(one) < own.index(other) for own in election.ballots.values()) > len(election.ballots)

    names = election.candidates
    winners = [name for name in names if all(beats(name, other) for other in names if other != name)] or names
    return mc.Lottery({name: Fraction(1, len(winners)) for name in winners})


@pytest.mark.parametrize("method", ["enumeration", "sampling"])
@pytest.mark.parametrize("wanted", ["truthful", "group-truthful", "strongly-group-truthful"])
def test_a_coalition_reads_a_lottery_as_one_agent_does(wanted, method):
    result = mc.audit(condorcet_else_uniform, wanted, size={"agents": 3, "options": 3}, method=method)
    assert result.verdict == "refuted"
