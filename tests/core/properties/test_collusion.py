"""`collusion-proof` against a naive loop; checkers of a whole lottery; and the other names of properties."""

import math
from fractions import Fraction

import pytest

import mechcheck as mc
from deviation_oracles import hold_instances_to_the_loop, hold_to_the_loop

NAME = "collusion-proof"


def switch(utility, agents=2):
    """The first agent's report is the outcome."""
    return mc.mechanism(mc.setting(agents=agents, types=range(2), utility=utility), name="switch")(lambda r: r[0])


def test_enumeration_agrees_with_a_naive_loop():
    assert hold_to_the_loop(mc, NAME, 10) == {"verified", "refuted"}


def test_batches_agree_with_a_naive_loop():
    hold_to_the_loop(mc, NAME, 3, batched=True)


def test_an_instance_is_judged_as_by_a_naive_loop():
    assert hold_instances_to_the_loop(mc, NAME, 5) == {"verified", "refuted"}


@pytest.mark.parametrize("batched", [False, True])
def test_sampling_finds_only_open_lies_that_pay(batched):
    hold_to_the_loop(mc, NAME, 1, "sampling", batched, cases=300)


@pytest.mark.parametrize("method", ["enumeration", "sampling"])
def test_a_member_may_lose_if_the_others_can_pay_her(method):
    bribed = switch(lambda agent, type_, outcome: 3 * outcome if agent else -2 * (outcome != type_))
    assert mc.audit(bribed, "strongly-group-truthful").verdict == "verified"
    witness = mc.audit(bribed, NAME, method=method).witness
    assert (witness.agents, witness.gain) == (["0", "1"], 1)
    assert "loses 2" in witness.reason and "Together they gain 1" in witness.reason


def test_a_bidding_ring_is_found_shrunk_saved_and_replayed(cli):
    line = f"audit auction.py:second_price --property {NAME} --method sampling --json -o found.json"
    witness = cli(line).result["witness"]
    assert (sorted(witness["instance"]["types"]), len(witness["agents"]), witness["gain"]) == ([0, 1, 1], 2, 1)
    assert cli("replay found.json --json").result["witness"]["gain"] == 1


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("batched", [False, True])
def test_transfers_that_cancel_but_for_rounding_raise_no_alarm(scale, batched):
    """She pays the others for a lie, and they get just that."""

    def verdict(received, **options):
        def utility(agent, type_, outcome):
            return scale * (outcome != type_) * (-0.3, 0.1, received)[agent]

        setting = mc.setting(agents=3, types=lambda agent: [0] if agent else [0, 1], utility=utility, batched=batched)
        mechanism = mc.mechanism(setting, name="switch")(lambda r: r[:, 0] if batched else r[0])
        return mc.audit(mechanism, NAME, may_report=lambda agent, truth, report: truth == 0, **options).verdict

    assert verdict(0.2) == verdict(0.2, instance=[0, 0, 0]) == "verified"
    assert verdict(0.2001) == "refuted"


@pytest.mark.parametrize(
    ("loss", "gain", "verdict"),
    [
        (10**30, 10**30 + 1, "refuted"),
        (10**30, 10**30, "verified"),
        (1, 1 + Fraction(1, 10**30), "refuted"),
        (0, Fraction(1, 10**400), "refuted"),
        (math.inf, 1, "verified"),
    ],
    ids=["huge", "huge and even", "close", "tiny", "infinite"],
)
def test_exact_sums_are_compared_exactly(loss, gain, verdict):
    mechanism = switch(lambda agent, type_, outcome: gain * outcome if agent else -loss if outcome != type_ else 0)
    assert mc.audit(mechanism, NAME).verdict == verdict


@pytest.mark.parametrize("constant", [1e18, -math.inf])
def test_a_vast_utility_that_does_not_change_hides_no_gain(constant):
    assert (
        mc.audit(switch(lambda agent, type_, outcome: 1.0 * outcome if agent else constant), NAME).verdict == "refuted"
    )


@pytest.mark.parametrize("options", [{}, {"instance": [0, 0, 0]}])
def test_epsilon_bounds_the_sum_and_not_each_part(options):
    each_gains_one = switch(lambda agent, type_, outcome: outcome, agents=3)
    assert mc.audit(each_gains_one, NAME, epsilon=2.5, **options).witness.gain == 3
    assert mc.audit(each_gains_one, NAME, epsilon=3, **options).verdict == "verified"


def test_rankings_have_no_sum():
    with pytest.raises(mc.InputError, match=r"only rankings.*Try group-truthful"):
        mc.audit("borda", NAME)


RAFFLE = mc.setting(agents=2, types=range(2), utility=lambda agent, type_, winner: agent == winner, outcomes=[0, 1])


@mc.checker(whole_lottery=True)
def even_chances(reports, lottery):
    assert isinstance(lottery, mc.Lottery)
    return None if dict(iter(lottery)) == dict.fromkeys([0, 1], Fraction(1, 2)) else "The chances differ."


@pytest.mark.parametrize(
    ("rule", "verdict"),
    [
        (lambda reports: mc.Lottery({0: Fraction(1, 2), 1: Fraction(1, 2)}), "verified"),
        (
            lambda reports: mc.Lottery({0: Fraction(1, 2 + min(reports)), 1: 1 - Fraction(1, 2 + min(reports))}),
            "refuted",
        ),
        (lambda reports: 0, "refuted"),
    ],
)
def test_a_checker_may_ask_for_the_whole_lottery_even_of_one_outcome(rule, verdict):
    raffle = mc.mechanism(RAFFLE, name="raffle")(rule)
    result = mc.audit(raffle, even_chances)
    assert result.verdict == mc.audit(raffle, even_chances, instance=[1, 1]).verdict == verdict
    assert verdict == "verified" or mc.replay(result)[0].verdict == "refuted"


def test_the_prover_does_not_judge_a_whole_lottery_draw_by_draw():
    pytest.importorskip("pysat")
    assert mc.prove(RAFFLE, even_chances).answer == "impossible"
    with pytest.raises(mc.InputError, match="even-chances"):
        mc.prove(RAFFLE, even_chances, lotteries=True)


ALIASES = {"dsic": "truthful", "incentive-compatible": "truthful", "sybil-proof": "false-name-proof"}


@pytest.mark.parametrize(("alias", "name"), ALIASES.items())
def test_a_property_has_other_names(alias, name):
    for spelt in (alias, alias.upper().replace("-", "_")):
        assert mc.audit("plurality", spelt, size={"agents": 2, "options": 2}).property == name


@pytest.mark.parametrize("name", [*ALIASES, NAME])
def test_a_users_property_of_such_a_name_wins(cli, write, name):
    source = f"""
        import mechcheck as mc

        @mc.checker
        def {name.replace("-", "_")}(reports, outcome):
            return "It is hers."

        @mc.mechanism(mc.setting(agents=1, types=[0, 1], utility=lambda *_: 0), claims=["{name}"])
        def idle(reports):
            return 0
    """
    result = cli(f"audit {write('own.py', source)}:idle --property {name} --json").result
    assert result["property"] == name and "It is hers" in result["witness"]["reason"]
    assert cli("check own.py").status == 1
