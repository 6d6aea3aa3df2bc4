import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import strategies as st

import mechcheck as mc
from zoo import auctions, planted
from zoo.entry import sale, vickrey


def test_a_finite_space_is_verified_with_one_case_for_each_profile():
    result = mc.audit(auctions.second_price)
    assert (result.verdict, result.cases, result.witness) == ("verified", 6**3, None)


def test_a_result_refuses_bool():
    with pytest.raises(TypeError, match="verdict"):
        bool(mc.audit(auctions.second_price))


def test_a_decorated_function_can_be_called_as_before():
    assert (auctions.pay_your_bid((1, 5, 2)), auctions.pay_your_bid.name) == ((1, 5), "pay-your-bid")


def test_a_space_too_large_to_list_is_sampled_and_says_so():
    result = mc.audit(mc.mechanism(sale(range(10**12), agents=30))(vickrey), cases=600)
    assert result.verdict == "unrefuted"
    assert "too large" in result.scope.text


def test_the_time_cap_is_reported_and_never_verifies():
    result = mc.audit(mc.mechanism(sale(range(25), agents=5))(vickrey), seconds=0.3)
    assert result.verdict != "verified"
    assert result.scope.cut_short


def test_a_witness_is_shrunk():
    witness = mc.audit(planted.flaw_beyond_150_agents).witness
    assert len(witness.instance["types"]) == 151
    assert sum(witness.instance["types"]) <= 2


def test_misreports_are_types_that_the_setting_allows():
    odd = st.integers(0, 10**6).map(lambda n: 2 * n + 1)
    mechanism = mc.mechanism(sale(odd))(lambda bids: vickrey(bids) if all(b % 2 for b in bids) else 1 / 0)
    assert mc.audit(mechanism, cases=3000).verdict == "unrefuted"


def test_types_may_differ_by_agent_and_parameters_reach_functions_that_name_them():
    setting = sale(lambda agent: range(3 + agent), parameters={"reserve": range(3)})

    def rule(bids, reserve):
        winner, price = vickrey(bids)
        return (winner, max(price, reserve) if reserve < 2 else bids[winner]) if bids[winner] >= reserve else (None, 0)

    assert mc.audit(mc.mechanism(setting)(rule)).witness.instance["reserve"] == 2
    fixed = mc.audit(mc.mechanism(setting)(rule), set={"reserve": 1})
    assert (fixed.verdict, fixed.cases) == ("verified", 3 * 4 * 5)


@pytest.mark.parametrize("wrap", [list, np.array, lambda pair: {0: pair[0], 1: pair[1]}])
def test_outcomes_may_be_unhashable(wrap):
    setting = mc.setting(agents=2, types=range(4), utility=lambda a, value, out: (value - out[1]) * (out[0] == a))
    assert mc.audit(mc.mechanism(setting)(lambda bids: wrap(vickrey(bids)))).verdict == "verified"
    assert mc.audit(mc.mechanism(setting)(lambda bids: wrap((vickrey(bids)[0], max(bids))))).verdict == "refuted"


def test_a_lottery_adds_repeats_and_refuses_a_wrong_total():
    assert mc.Lottery([([1], 0.5), ([1], 0.5)]) == mc.Lottery([([1], 1)])
    for chances in ({"a": 0.5, "b": 0.4}, {"a": 1.5, "b": -0.5}, {"a": float("nan")}):
        with pytest.raises(mc.InputError):
            mc.Lottery(chances)


def test_an_approximation_reports_its_worst_ratio_and_a_tighter_claim_is_refuted():
    line = mc.setting(
        agents=2,
        types=range(0, 9, 2),
        utility=lambda agent, home, site: -abs(home - site),
        outcomes=range(9),
        minimize=lambda homes, site: max(abs(home - site) for home in homes),
    )
    leftmost = mc.mechanism(line)(lambda homes: min(homes))
    result = mc.audit(leftmost, mc.claim("approximate", ratio=2))
    assert (result.verdict, result.worst_ratio) == ("verified", 2)
    assert mc.audit(leftmost, mc.claim("approximate", ratio=Fraction(199, 100))).verdict == "refuted"


def test_a_false_none_exists_is_refuted_and_unfinished_refutes_nothing():
    assert mc.audit(mc.mechanism("schedule")(lambda party: mc.NoneExists), "stable").verdict == "refuted"
    gives_up = mc.audit(mc.mechanism("schedule")(lambda party: mc.Unfinished()), "stable", cases=100)
    assert (gives_up.verdict, gives_up.witness) == ("error", None)


@pytest.mark.parametrize(
    ("mechanism", "arguments", "message"),
    [
        ("b-doodle", {}, "nobody is strategic"),
        ("imppress", {"property": "truthfull"}, "Did you mean 'truthful'"),
        ("impress", {}, "Did you mean 'imppress'"),
        ("imppress", {"size": {"agent": 2}}, "Did you mean 'agents'"),
        ("imppress", {"sead": 1}, "Did you mean 'seed'"),
        ("imppress", {"domain": "unit-length"}, "unit-lengths"),
        ("imppress", {"set": {"capasity": 1}}, "capacity"),
        ("imppress", {"property": "nash-stable"}, "does not apply"),
        ("imppress", {"cases": 0}, "cases"),
        ("maa", {"set": {"capacity": 2}}, "capacity of A is 2"),
        ("borda", {"property": "individually-rational"}, "nobody can stay out"),
        ("borda", {"property": "approximate"}, "does not apply"),
        (planted.exact_tie_is_free, {"property": "not-obviously-manipulable"}, "whole space"),
        ("borda", {"property": "non-dictatorial", "size": {"agents": 1}}, "two agents"),
    ],
)
def test_a_question_that_cannot_be_asked_is_refused(mechanism, arguments, message):
    with pytest.raises(mc.InputError, match=message):
        mc.audit(mechanism, **arguments)


def definitions(table, worth):
    """Each property of a mechanism given as a table, straight from its definition."""
    agents, kinds = range(3), range(2)

    def gains(truth, lie, agent):
        return worth[truth[agent]][table[lie]][agent] - worth[truth[agent]][table[truth]][agent]

    def reach(agent, kind, report):
        return [worth[kind][table[p]][agent] for p in table if p[agent] == report]

    def same(truth, lie, agent):
        return all(worth[kind][table[truth]][agent] == worth[kind][table[lie]][agent] for kind in kinds)

    moves = [(t, lie, [a for a in agents if t[a] != lie[a]]) for t in table for lie in table if t != lie]
    singles = [(t, lie, liars[0]) for t, lie, liars in moves if len(liars) == 1]
    return {
        "truthful": not any(gains(*single) > 0 for single in singles),
        "group-truthful": not any(all(gains(t, lie, a) > 0 for a in liars) for t, lie, liars in moves),
        "strongly-group-truthful": not any(
            all(gains(t, lie, a) >= 0 for a in liars) and any(gains(t, lie, a) > 0 for a in agents)
            for t, lie, liars in moves
        ),
        "non-bossy": not any(same(t, lie, a) and not all(same(t, lie, b) for b in agents) for t, lie, a in singles),
        "not-obviously-manipulable": not any(
            pick(reach(a, kind, 1 - kind)) > pick(reach(a, kind, kind))
            for a in agents
            for kind in kinds
            for pick in (min, max)
        ),
        "individually-rational": all(worth[p[a]][table[p]][a] >= 0 for p in table for a in agents),
        "anonymous": all(
            worth[p[order[a]]][table[tuple(p[b] for b in order)]][a] == worth[p[order[a]]][table[p]][order[a]]
            for p in table
            for order in itertools.permutations(agents)
            for a in agents
        ),
    }, len({t for t, lie, a in singles if gains(t, lie, a) > 0})


@pytest.mark.parametrize("unit", [1, 0.1, Fraction(1, 3), 10**30])
def test_table_scans_agree_with_the_definitions(unit):
    from mechcheck.extend import check_claims

    dice, claims, expected = random.Random(str(unit)), [], []
    for _ in range(25):
        worth = [[[unit * dice.choice((-1, 0, 0, 1, 1, 2)) for _ in range(3)] for _ in range(3)] for _ in range(2)]
        table = {profile: dice.choice((0, 0, 0, 0, 0, 1, 2)) for profile in itertools.product(range(2), repeat=3)}
        setting = mc.setting(agents=3, types=range(2), utility=lambda a, kind, out, worth=worth: worth[kind][out][a])
        mechanism = mc.mechanism(setting)(table.__getitem__)
        verdicts, manipulable = definitions(table, worth)
        claims += [(mechanism, mc.claim(name)) for name in verdicts]
        expected += [(name, holds, manipulable if name == "truthful" else None) for name, holds in verdicts.items()]
    results = check_claims(claims)
    assert {result.verdict for result in results} == {"verified", "refuted"}
    found = [(r.property, r.verdict == "verified", r.manipulability and r.manipulability.manipulable) for r in results]
    assert found == expected


def test_regret_on_a_file_is_exact_where_reports_can_be_listed():
    market = mc.instance(
        "matching",
        preferences={"Ana": ["X", "Y"], "Bo": ["X", "Y"], "Cy": ["Y"]},
        priorities={"X": ["Ana", "Bo", "Cy"], "Y": ["Bo", "Cy", "Ana"]},
    )
    agents = mc.audit("boston", instance=market).agents
    assert [(each.regret, each.exact, each.tried) for each in agents.values()] == [
        (0, True, 0),
        (1, True, 4),
        (0, True, 0),
    ]
    assert agents["Bo"].misreport.startswith("Y")
    assert mc.audit("deferred-acceptance", instance=market).verdict == "verified"
    alone = mc.audit("boston", instance=market, agent="Cy")
    assert (alone.verdict, alone.agents["Bo"].regret) == ("verified", None)


@pytest.mark.parametrize(
    ("strategy", "count"),
    [
        (st.permutations("abc"), 6),
        (st.tuples(st.integers(-2, 2), st.booleans()), 10),
        (st.lists(st.booleans(), min_size=1, max_size=3), 14),
        (st.integers(0, 9).filter(lambda n: n % 3), 6),
        (st.none() | st.text("ab", max_size=2), 8),
        (st.lists(st.booleans()), None),
        (st.text("a"), None),
        (st.tuples(st.floats(0, 1)), None),
    ],
    ids=str,
)
def test_a_strategy_is_verified_only_if_all_its_values_were_listed(strategy, count):
    setting = mc.setting(agents=1, types=strategy, utility=lambda agent, type_, outcome: 0)
    result = mc.audit(mc.mechanism(setting)(lambda types: None), cases=100)
    assert (result.cases if result.verdict == "verified" else None) == count


@pytest.mark.parametrize("late", [False, [0], 0.0], ids=repr)
def test_a_large_table_notices_one_late_outcome_of_another_kind(late):
    setting = mc.setting(agents=2, types=range(100), utility=lambda agent, type_, out: -(out is False or out == [0]))
    result = mc.audit(mc.mechanism(setting)(lambda types: late if types == (98, 97) else 0))
    assert result.verdict == ("verified" if type(late) is float else "refuted")
