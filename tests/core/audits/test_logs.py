"""Auditing and running a log of many instances."""

import json
import random
from pathlib import Path

import pytest

import mechcheck as mc
from mechcheck._audits import log_totals
from mechcheck._audits.logs import cap_for
from mechcheck._workers.driver import Driver, Interrupted

VALUES = range(9)
SALE = mc.setting(
    agents=range(1, 5),
    types=VALUES,
    utility=lambda agent, value, sale: value - sale[1] if agent == sale[0] else 0,
    parameters={"reserve": VALUES},
)


def blend(bids, reserve):
    """The winner pays the mean of the top two bids, and the runner-up wins where they differ by 1."""
    order = sorted(range(len(bids)), key=lambda agent: -bids[agent])
    if bids[order[0]] < reserve:
        return None, 0
    second = max([reserve, *(bids[agent] for agent in order[1:])])
    winner = order[1] if len(bids) > 1 and bids[order[0]] - bids[order[1]] == 1 else order[0]
    return winner, (bids[order[0]] + second) // 2


def second_price(bids, reserve):
    winner = bids.index(max(bids))
    return (None, 0) if bids[winner] < reserve else (winner, max([reserve, *bids[:winner], *bids[winner + 1 :]]))


BLEND, SECOND = mc.mechanism(SALE)(blend), mc.mechanism(SALE)(second_price)
LOG = "lot,bidder,bid\nlamp,Ana,10\nvase,Ana,4\nlamp,Bo,7\nvase,Bo,9\nvase,Cy,3\nrug,Ana,6\nrug,Cy,6\n"


def sales(**bids):
    return {label: mc.instance(SALE, own, reserve=0) for label, own in bids.items()}


def naive_gains(bids, reserve):
    def utility(agent, report):
        winner, price = blend((*bids[:agent], report, *bids[agent + 1 :]), reserve)
        return bids[agent] - price if winner == agent else 0

    return [max(utility(agent, lie) for lie in VALUES) - utility(agent, bid) for agent, bid in enumerate(bids)]


@pytest.mark.parametrize("epsilon", [0, 1])
def test_gains_agree_with_a_naive_loop(write, epsilon):
    rng = random.Random(epsilon)
    reserves = {f"s{number}": rng.randrange(5) for number in range(25)}
    rows = [(label, name, rng.choice(VALUES)) for label in reserves for name in rng.sample("ABCDEF", rng.randint(1, 4))]
    rng.shuffle(rows)
    write("log.csv", "name,sale,bid,reserve\n" + "".join(f"{n},{s},{b},{reserves[s]}\n" for s, n, b in rows))
    gains, totals = {}, dict.fromkeys("ABCDEF", 0)
    for label, reserve in reserves.items():
        names, bids = zip(*((name, bid) for own, name, bid in rows if own == label), strict=True)
        found = dict(zip(names, naive_gains(bids, reserve), strict=True))
        totals |= {name: totals[name] + gain for name, gain in found.items()}
        gains[label] = {name: gain for name, gain in found.items() if gain > epsilon}

    result = mc.audit(BLEND, instance="log.csv", set={"group": "sale"}, epsilon=epsilon)
    assert {label: group.gains for label, group in result.groups.items()} == gains
    assert {label: (group.verdict, group.largest_gain) for label, group in result.groups.items()} == {
        label: ("refuted", max(own.values())) if own else ("verified", None) for label, own in gains.items()
    }
    assert {name: (each.regret, each.exact) for name, each in result.agents.items()} == {
        name: (gain, True) for name, gain in totals.items()
    }
    everything = [gain for own in gains.values() for gain in own.values()]
    assert (result.total_gain, result.largest_gain) == (sum(everything), max(everything))
    assert result.witness.gain == max(gains[result.witness.group].values()) == max(everything)
    assert f"{sum(map(bool, gains.values()))} of 25 instances could be manipulated" in str(result)


def test_a_brief_search_finds_each_gain_in_real_numbers(monkeypatch):
    # As in a long log, where the groups' shares of the budget are at the floor.
    monkeypatch.setattr(mc.extend.find_mechanisms("first-price")[0], "cases", 100)
    rng = random.Random(0)
    log = {label: {f"b{n}": round(rng.uniform(90, 100), 2) for n in range(5)} for label in range(20)}
    result = mc.audit("first-price", instance={label: mc.instance("auction", bids) for label, bids in log.items()})
    gaps = [first - second for *_, second, first in (sorted(bids.values()) for bids in log.values())]
    assert [group.largest_gain or 0 for group in result.groups.values()] == pytest.approx(gaps, abs=1e-4)
    assert result.cases < 250 * len(log)


def test_every_form_shows_it_and_the_witness_replays(cli, write):
    write("log.csv", LOG.replace("vase", "<b>vase"))
    ran = cli("audit first-price log.csv --set group=lot --cases 150 -o r.json -o r.html -o r.md -o r.tex -o r.csv")
    headline = "2 of 3 instances could be manipulated, by Bo (5) and Ana (3), for a total gain of 8."
    assert (ran.status, ran.out.splitlines()[1]) == (1, headline)
    for form in ("html", "md", "tex"):
        text = Path(f"r.{form}").read_text()
        assert ("2 of 3 instances could be manipulated" in text, "rug" in text) == (True, True)
    assert "<b>vase" not in Path("r.html").read_text()
    assert Path("r.csv").read_text().splitlines()[1].startswith("Ana,3,")
    (saved,) = json.loads(Path("r.json").read_text())["results"]
    assert {label: group["largest_gain"] for label, group in saved["groups"].items()} == {
        "lamp": 3,
        "<b>vase": pytest.approx(5),
        "rug": None,
    }
    Path("log.csv").unlink()
    again = cli("replay r.json --json")
    assert (again.status, again.result["witness"]["gain"], again.result["witness"]["group"]) == (
        1,
        pytest.approx(5),
        "<b>vase",
    )
    assert cli("replay r.json --mechanism second-price").status == 0


def test_it_is_verified_only_if_every_group_is():
    log = sales(small=[3], large=[1, 2, 3])
    assert mc.audit(SECOND, instance=log, require="verified").verdict == "verified"
    result = mc.audit(SECOND, instance=log, cases=12, require="verified")
    assert [result.verdict, *(each.verdict for each in result.groups.values())] == [
        "unrefuted",
        "verified",
        "unrefuted",
    ]
    assert "The first is 'large'" in result.shortfall


def test_a_crash_costs_only_its_own_group():
    def fragile(rule):
        return mc.mechanism(SALE)(lambda bids, reserve: 1 / 0 if len(bids) == 1 else rule(bids, reserve))

    log = sales(alone=[3], pair=[8, 2])
    result = mc.audit(fragile(second_price), instance=log)
    assert [result.verdict, *(each.verdict for each in result.groups.values())] == ["error", "error", "verified"]
    assert result.error.startswith("in the group 'alone', the mechanism raised ZeroDivisionError")
    assert (result.witness.group, result.agents["0"].exact, result.agents["1"].exact) == ("alone", False, True)
    result = mc.audit(fragile(blend), instance=log)
    assert (result.verdict, result.witness.group, result.crashes[0].group) == ("refuted", "pair", "alone")
    assert "1 instance ended in an error" in str(result)


def test_ctrl_c_keeps_what_was_done_and_counts_no_other_group_as_clean(monkeypatch):
    drivers, enter, add = [], Driver.__enter__, log_totals.LogTotals.add
    monkeypatch.setattr(Driver, "__enter__", lambda self: drivers.append(self) or enter(self))
    monkeypatch.setattr(log_totals.LogTotals, "add", lambda *given: add(*given) or drivers[-1].interrupt())
    with pytest.raises(Interrupted) as interruption:
        mc.audit(SECOND, instance=sales(first=[1, 2], second=[3, 4]), require="verified")
    (result,) = interruption.value.answer
    assert [(each.verdict, each.cut_short) for each in result.groups.values()] == [
        ("verified", False),
        ("unrefuted", True),
    ]
    assert (result.verdict, result.scope.cut_short, result.agents["0"].exact) == ("unrefuted", True, False)
    assert "1 instance had no search" in str(result)
    assert "cut short" in result.shortfall


def test_a_cap_that_leaves_no_time_judges_nothing():
    result = mc.audit(SECOND, instance=sales(first=[1, 2]), seconds=1e-9)
    assert (result.verdict, result.groups["first"].cut_short) == ("error", True)
    assert (cap_for(1000, None), cap_for(10_000, None), cap_for(10_000, 5)) == (300, 3000, 5)


def test_other_properties_and_one_agent():
    log = sales(fair={"Ana": 8, "Bo": 2}, dear={"Ana": 3, "Cy": 2}, alone={"Bo": 1})
    overcharging = mc.mechanism(SALE)(lambda bids, reserve: (0, 4 if len(bids) > 1 else 0))
    result = mc.audit(overcharging, "individually-rational", instance=log)
    assert [each.verdict for each in result.groups.values()] == ["verified", "refuted", "verified"]
    assert (result.witness.group, result.agents, "The claim fails in 1 of 3" in str(result)) == ("dear", None, True)
    result = mc.audit(BLEND, instance=log, agent="Bo")
    assert (list(result.groups), result.agents["Ana"].regret) == (["fair", "alone"], None)
    with pytest.raises(mc.InputError, match="Di"):
        mc.audit(BLEND, instance=log, agent="Di")


def test_two_jobs_give_the_same(cli, write):
    line = f"audit first-price {write('log.csv', LOG)} --set group=lot --cases 60 --json"
    one, two = cli(line).result, cli(f"{line} --jobs 2").result
    assert (one["groups"], one["agents"]) == (two["groups"], two["agents"])


def test_a_group_outside_the_domain_is_named(cli, write):
    write("log.csv", "lot,bidder,bid,units\na,Ana,1,1\nb,Ana,2,2\n")
    for command in ("run", "audit"):
        ran = cli(f"{command} second-price log.csv --set group=lot")
        assert (ran.status, "in the group 'b', second-price cannot take" in ran.err) == (2, True)


def test_run_gives_each_groups_outcome(cli, write):
    ran = cli(f"run second-price {write('log.csv', LOG)} --set group=lot --json -o r.csv")
    assert {label: sum(each["payments"].values()) for label, each in ran.json["groups"].items()} == {
        "lamp": 7,
        "vase": 4,
        "rug": 6,
    }
    assert (ran.status, {each["verdict"] for each in ran.json["results"]}) == (0, {"verified"})
    assert Path("r.csv").read_text("utf-8-sig").splitlines()[:2] == ["group,name,bid,gets,pays", "lamp,Ana,10,item,7"]
    outcomes = mc.run("second-price", "log.csv", set={"group": "lot"})
    assert outcomes == mc.run("second-price", mc.load("auction", "log.csv", group="lot"))
    assert json.loads(json.dumps(outcomes)) == ran.json["groups"]
    assert cli("run second-price log.csv --set group=lot --save-instance i.json").status == 2


def test_a_run_goes_past_a_failure_and_checks_the_claims(cli, write):
    rules = """
        import mechcheck as mc

        @mc.mechanism("auction", claims=["individually-rational"])
        def fragile(auction):
            return "Ana", 1 / (len(auction.agents) - 3)  * -1

        @mc.mechanism("auction", claims=["individually-rational"])
        def dear(auction):
            return "Ana", 5
        """
    write("rules.py", rules)
    ran = cli(f"run rules.py:fragile {write('log.csv', LOG)} --set group=lot --json")
    assert (ran.status, ran.json["status"], ran.json["results"]) == (3, "unfinished", [])
    assert [outcome is None for outcome in ran.json["groups"].values()] == [False, True, False]
    assert "ZeroDivisionError" in ran.json["runs"]["vase"]["error"]
    ran = cli("run rules.py:dear log.csv --set group=lot")
    assert (ran.status, "in the group 'vase'" in ran.out) == (1, True)


def by_lot(bids, reserve):
    """First price, with ties drawn."""
    return random.choice([agent for agent, bid in enumerate(bids) if bid == max(bids)]), max(bids)


def test_a_mechanism_that_draws_is_audited_as_its_lottery():
    result = mc.audit(mc.mechanism(SALE)(by_lot), instance=sales(near=[5, 4], far=[8, 2], tied=[3, 3]))
    assert [each.largest_gain for each in result.groups.values()] == [0.5, 5, None]
    assert (result.scope.randomness, result.agents["0"].regret, result.agents["0"].exact) == ("exact", 5.5, True)


def test_an_estimate_is_never_exact_and_its_draws_count_against_the_budget():
    noisy = mc.mechanism(SALE)(lambda bids, reserve: (0, random.gauss(0, 1)))
    result = mc.audit(noisy, instance=sales(one=[5]), require="verified")
    assert (result.verdict, result.scope.randomness, result.agents["0"].exact) == ("unrefuted", "estimated", False)
    assert "an estimate never verifies" in result.shortfall

    wide = mc.setting(agents=4, types=range(50), utility=lambda agent, value, winner: value * (agent == winner))
    shuffled = mc.mechanism(wide)(lambda values: random.sample(range(4), 4)[0])
    regret = mc.audit(shuffled, instance=[1, 2, 3, 4], agent=0, cases=100).agents["0"]
    assert (regret.exact, regret.tried < 12) == (False, True)


def test_each_group_has_a_draw_of_its_own(cli, write):
    rule = "import random, mechcheck as mc\nlot = mc.mechanism('auction')(lambda sale: (random.choice(sale.agents), 0))"
    write("lot.py", rule)

    def winners(labels):
        write("log.csv", "lot,bidder,bid\n" + "".join(f"{label},Ana,1\n{label},Bo,1\n" for label in labels))
        groups = cli("run lot.py log.csv --set group=lot --json").json["groups"]
        return {label: bool(outcome["assignment"]["Ana"]) for label, outcome in groups.items()}

    drawn = winners(range(12))
    assert (set(drawn.values()), winners(reversed(range(12)))) == ({True, False}, drawn)


def test_the_count_of_failures_is_a_lower_bound_unless_the_other_groups_are_verified():
    sale = mc.setting(agents=2, types=mc.reals(0, 9), utility=lambda agent, _, paid: -paid[agent])

    @mc.mechanism(sale)
    def toll_on_nine(bids):
        return [bid == 9 and bids[1 - agent] == 1.2345 for agent, bid in enumerate(bids)]

    log = {"odd": mc.instance(sale, types=[9, 1.2345]), "plain": mc.instance(sale, types=[3, 4])}
    assert "The claim fails in at least 1 of 2" in str(mc.audit(toll_on_nine, "group-truthful", instance=log, cases=50))
