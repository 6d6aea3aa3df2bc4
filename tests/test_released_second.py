"""Every name, argument, attribute, flag, exit status and JSON key that the second release added to the first.

Each is used as that release's manual describes it. Never adapt this file to a change.
"""

import inspect
import json
import os
import runpy
import shutil
import subprocess
import sys
import typing
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.stats

import mechcheck as mc
import mechcheck_conformance
from mechcheck import extend

SAMPLES = Path(__file__).parent / "samples"

# Parameters before a star may be given by position.
SIGNATURES = {
    mc.Result.save: "self path",
    mc.assume: "condition",
    mc.axiom: "* related",
    mc.check: "* properties",
    mc.claim: "property * epsilon",
    mc.design: "setting * goal",
    mc.integers: "low high * length",
    mc.mechanism: "setting * batched",
    mc.prove: "setting",
    mc.reals: "low high * length",
    mc.replay: "result * mechanism seconds",
    mc.setting: "* agents types value swap moves prior batched",
    extend.Claim: "property * epsilon",
    extend.Fact: "key values help * per read",
    extend.NumberField: "key noun * most blank",
    extend.NumberField.array: "instance",
    extend.Payments.payments: "self instance outcome",
    extend.Payments.show_allocation: "self instance outcome",
    extend.Payments.with_payments: "self instance outcome payments",
    extend.Property.cases: "self trial instance types",
    extend.RankingField: "key noun",
    extend.RankingField.above: "ranking option",
    extend.Reports.multisets_suffice: "self region properties",
    extend.Table.unclear: "self cause readings",
    extend.TypeField: "key noun",
    extend.TypeField.allowed: "self options region",
    extend.TypeField.mentioned: "self rows",
    extend.TypeField.read: "self given options what",
    extend.TypeField.read_all: "self given options",
    extend.TypeField.show: "self type_ options",
    extend.TypeField.without_option: "self type_ option",
    extend.TypeField.write: "self type_ options",
    extend.TypeField.write_all: "self instance",
    extend.claims_command: "name help claims_of * faults_of",
    extend.show_short: "value",
}

NAMES = {
    mc: "assume axiom check design integers measure prove reals replay",
    extend: "Declared Fact NumberField Payments Ranking RankingField TypeField Undecided show_short",
    mechcheck_conformance: "setting_tests",
}

SETTINGS = {
    "goods": {
        "mechanisms": "max-nash-welfare round-robin envy-cycle",
        "properties": "ef1 efx proportional maximin-share",
        "sizes": "agents options values",
    },
    "committee": {
        "mechanisms": "equal-shares most-approved pav phragmen",
        "properties": "jr pjr ejr",
        "parameters": "seats costs budget completion",
        "domains": "seats costs",
        "sizes": "agents options seats",
    },
    "voting": {
        "mechanisms": "copeland minimax schulze",
        "properties": "condorcet condorcet-loser smith monotone participation reinforcement neutral clone-proof",
    },
    "matching": {
        "properties": "ordinally-efficient",
        "parameters": "best",
        "domains": "complete-priorities no-priorities enough-seats",
    },
    "auction": {"properties": "no-deficit budget-balanced bayesian-truthful interim-rational"},
}

TABLE_KEYS = "ignore columns name weight keep header layout ranks yes no blank"

SEARCH_FLAGS = "--method --epsilon --keep-going --traceback"
SHARED_FLAGS = "--set --size --domain --seconds --seed --jobs --cluster --json -o, --output -h, --help"
PROVER_FLAGS = SHARED_FLAGS + " --lotteries --ratio --allocation-of"
FLAGS = {
    "check": SEARCH_FLAGS + " --property",
    "audit": SEARCH_FLAGS + " --ratio --among",
    "replay": "--traceback",
    "prove": PROVER_FLAGS,
    "design": PROVER_FLAGS + " --goal",
    "measure": SHARED_FLAGS + " --cases --traceback",
}

RESULT = "among_checkers command epsilon crashes repair worst_case"
SCOPE = "skipped_cases method"
WITNESS = "hash_seed agent_count others traceback rival"
EXHIBIT = "title instance facts outcome agent_count columns rows"
REPAIR = "possible reason command cycle"
PROOF = "certified reason lotteries ratio exact_ratio allocation_of sizes multisets rests_on below_optimum menu"
EARLIER_PROOF = "format answer name properties size domain parameters agents profiles setting checkers proof steps"
DESIGN = "goal value exact_value bound"
MEASURES = "measures setting size domain parameters seed prior ordinal cut_short"
MEASURE = """mechanism target profiles skipped_profiles exact welfare revenue regret manipulable_share
    regret_is_lower_bound misreports remarks largest_gain witness error"""

SETTING_TESTS = """types-are-allowed counts-equal-listings domains-are-kept bounds-are-kept parameters-are-kept
    fields-and-build-agree worth-ignores-the-reports outcomes-are-feasible optimum-agrees-with-listing
    improvements-agree-with-listing best-worth-is-a-bound"""

SALE = """
import mechcheck as mc

sale = mc.setting(agents=2, types=[1, 2, 3], value=lambda agent, v, winner: v * (winner == agent), outcomes=[0, 1])

@mc.mechanism(sale)
def first_price(bids):
    winner = bids.index(max(bids))
    return winner, [bid * (agent == winner) for agent, bid in enumerate(bids)]

@mc.mechanism(sale)
def lowest_wins(bids):
    return bids.index(min(bids)), [0, 0]

@mc.mechanism(sale)
def fragile(bids):
    return 0, [0, 0 / (bids[0] - 2)]
"""


def lacks(found, words):
    """Those of the words that are not among the keys or items found."""
    return [word for word in words.split() if word not in found]


def value(agent, worth, winner):
    return worth * (winner == agent)


def second_price(bids):
    winner = bids.index(max(bids))
    return winner, [min(bids) if agent == winner else 0 for agent in range(2)]


def first_price(bids):
    winner = bids.index(max(bids))
    return winner, [bids[agent] if agent == winner else 0 for agent in range(2)]


def distance(agent, home, site):
    return -abs(home - site)


def farthest(homes, site):
    return max(abs(home - site) for home in homes)


def verdicts(mechanism, properties, **options):
    return [result.verdict for result in mc.check(mechanism, properties=properties.split(), **options)]


def saved(answer):
    answer.save("saved.json")
    return json.loads(Path("saved.json").read_text())


@pytest.fixture
def plugin(write):
    shutil.copy(SAMPLES / "released_second_plugin.py", "lots.py")
    return runpy.run_path("lots.py")


def test_names_are_exported():
    assert [name for module, names in NAMES.items() for name in lacks(module.__all__, names)] == []
    assert [name for module, names in NAMES.items() for name in lacks(dir(module), names)] == []


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__qualname__)
def test_arguments_keep_their_names_and_places(function):
    positional, _, keywords = (part.split() for part in SIGNATURES[function].partition("*"))
    signature = inspect.signature(function)
    by_name = signature.bind(**{name: name for name in positional + keywords})
    assert signature.bind(*positional, **{name: name for name in keywords}) == by_name
    assert lacks(signature.parameters, " ".join(positional + keywords)) == []


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command, cli):
    assert lacks(cli(f"{command} --help").out.split(), FLAGS[command]) == []


@pytest.mark.parametrize("name", SETTINGS)
def test_built_in_settings(name, cli):
    facts, listing = SETTINGS[name], cli(f"list {name} --json").json
    assert lacks([each["name"] for each in listing["mechanisms"]], facts.get("mechanisms", "")) == []
    assert lacks(cli("list --json").json["properties"], facts["properties"]) == []
    for key in ("parameters", "domains", "sizes"):
        assert lacks(listing["setting"][key], facts.get(key, "")) == []
    assert lacks(listing["setting"]["parameters"], TABLE_KEYS) == []


def test_money_and_priors():
    sale = mc.setting(agents=2, types=[1, 2], value=value, outcomes=[0, 1], prior={1: 1 / 3, 2: 2 / 3})
    asked = "no-deficit budget-balanced bayesian-truthful interim-rational"
    assert verdicts(mc.mechanism(sale)(second_price), asked) == ["verified", "refuted", "verified", "verified"]
    assert mc.measure(mc.mechanism(sale)(second_price)).measures[0].revenue.mean == pytest.approx(13 / 9)

    coin = mc.mechanism(sale)(lambda bids: (mc.Lottery({0: 0.5, 1: 0.5}), [0, 0]))
    assert mc.audit(coin, "budget-balanced").verdict == "verified"

    low, high = scipy.stats.uniform(0, 0.1), scipy.stats.uniform(0.9, 0.1)
    apart = mc.setting(agents=2, types=mc.reals(0, 1), value=value, prior=lambda agent: high if agent else low)
    (sampled,) = mc.measure(mc.mechanism(apart)(second_price), cases=3, seed=1).measures
    assert sampled.revenue.mean < 0.1 < 0.9 < sampled.welfare.mean
    assert (sampled.profiles, sampled.exact, sampled.regret_is_lower_bound) == (3, False, True)


def test_swaps_and_moves():
    seats = mc.setting(
        agents=2,
        types=[1, 2],
        utility=value,
        swap=lambda holder, agent, other: 1 - holder,
        moves=lambda holder, agent: [agent] if holder is None else [],
    )
    assert verdicts(mc.mechanism(seats)(lambda _: 0), "envy-free nash-stable") == ["refuted", "verified"]
    assert mc.audit(mc.mechanism(seats)(lambda _: None), "nash-stable").verdict == "refuted"


def test_ranges_and_methods():
    sale = mc.setting(agents=2, types=mc.reals(0, None), value=value)
    proved = mc.audit(mc.mechanism(sale)(second_price), method="symbolic")
    assert (proved.verdict, proved.scope.method) == ("verified", "symbolic")

    pairs = mc.setting(agents=1, types=mc.integers(0, 2, length=2), utility=lambda agent, pair, pick: pair[pick])
    best = mc.mechanism(pairs)(lambda reports: reports[0].index(max(reports[0])))
    listed, sampled = (mc.audit(best, method=name, cases=50, seed=1) for name in ("enumeration", "sampling"))
    assert (listed.verdict, listed.scope.method, listed.scope.exhaustive_cases) == ("verified", "enumeration", 9)
    assert (sampled.verdict, sampled.scope.method) == ("unrefuted", "sampling")

    street = mc.setting(agents=1, types=mc.reals(0, 1), utility=distance, outcomes=mc.reals(0, 1))
    beaten = mc.audit(mc.mechanism(street)(lambda homes: 0), "optimal", method="symbolic")
    assert beaten.verdict == "refuted" and beaten.witness.rival


def test_batches():
    sale = mc.setting(agents=2, types=range(3), value=value, batched=True)

    @mc.mechanism(sale)
    def in_arrays(bids):
        assert bids.dtype == np.int64
        mc.assume(bids.max(axis=1) > 0)
        winners = bids.argmax(axis=1)
        return winners, (winners[:, None] == np.arange(2)) * bids.min(axis=1, keepdims=True)

    result = mc.audit(in_arrays)
    assert (result.verdict, result.scope.skipped_cases) == ("verified", 1)
    assert mc.run(in_arrays, (1, 2)) == (1, (0, 1))
    assert mc.audit(mc.mechanism(sale, batched=False)(first_price)).verdict == "refuted"


def test_axioms_and_assumptions(write):
    line = mc.setting(agents=2, types=range(3), utility=distance)

    @mc.axiom(related=lambda homes: [homes[::-1]])
    def order_blind(homes, site, backwards, other_site):
        return None if site == other_site else "The order matters."

    @mc.mechanism(line)
    def leftmost(homes):
        mc.assume(homes != (2, 2))
        return min(homes)

    held, broken = mc.audit(leftmost, order_blind), mc.audit(mc.mechanism(line)(lambda homes: homes[0]), order_blind)
    assert (held.verdict, held.scope.skipped_cases, broken.verdict) == ("verified", 1, "refuted")
    assert broken.case.other_input == broken.case.input[::-1]
    (other,) = saved(broken)["results"][0]["witness"]["others"]
    assert lacks(other, EXHIBIT) + lacks(dir(broken.witness.others[0]), EXHIBIT) == []
    with pytest.raises(mc.InputError):
        leftmost((2, 2))


def test_a_result_as_objects_and_its_replay(write):
    sale = mc.setting(agents=2, types=range(3), value=value, parameters={"floor": [0]})
    shading, mended = mc.mechanism(sale)(first_price), mc.mechanism(sale)(second_price)
    result = mc.audit(shading)
    assert lacks(dir(result), RESULT) + lacks(dir(result.scope), SCOPE) + lacks(dir(result.witness), WITNESS) == []
    assert lacks(dir(result.repair), REPAIR) == []
    assert "refuted" in str(result) and "refuted" in result._repr_html_() and "\n" not in repr(result)

    case = result.case
    assert (case.parameters, case.input != case.other_input) == ({"floor": 0}, True)
    assert mc.run(shading, case.input) == mc.run(shading, result.witness.instance) == case.outcome
    assert mc.run(shading, case.other_input) == case.other_outcome

    result.save("result.json")
    again = [*mc.replay(result, seconds=60), *mc.replay([result], mended), *mc.replay("result.json", mechanism=mended)]
    assert [each.verdict for each in again] == ["refuted", "unrefuted", "unrefuted"]

    forgiven = mc.audit(shading, epsilon=2)
    assert (forgiven.verdict, forgiven.epsilon, forgiven.case) == ("verified", 2, None)
    assert mc.audit(shading, mc.claim("truthful", epsilon=2)).verdict == "verified"


def test_audit_takes_the_details_of_a_claim(cli, write):
    write("sale.py", SALE)
    near = mc.audit("sale.py:lowest_wins", "approximate", ratio=3)
    assert (near.verdict, near.worst_ratio, sorted(near.worst_case.instance["types"])) == ("verified", 3, [1, 3])
    far = cli("audit sale.py:lowest_wins --property approximate --ratio 2 --json")
    assert (far.status, lacks(saved(near)["results"][0]["worst_case"], EXHIBIT)) == (1, [])

    write(
        "line.py",
        """
        import mechcheck as mc

        line = mc.setting(agents=1, types=[0, 1], utility=lambda agent, home, site: site, outcomes=[0, 1])
        left = mc.mechanism(line, name="left")(lambda homes: 0)

        @mc.checker
        def leftmost(homes, site):
            return "It is on the right." if site else None
        """,
    )
    among = cli("audit line.py --property optimal --among line.py:leftmost --json").result
    (checker,) = among["among_checkers"]
    assert (among["verdict"], checker.endswith("line.py:leftmost")) == ("verified", True)
    assert mc.audit("line.py", "optimal", among=["feasible"]).verdict == "refuted"


def test_audit_advises_a_repair(cli, write):
    write("sale.py", SALE)
    result = cli("audit sale.py:first_price --method enumeration --epsilon 0.5 --json").result
    assert lacks(result, RESULT) + lacks(result["scope"], SCOPE) + lacks(result["witness"], WITNESS) == []
    assert (result["epsilon"], cli(result["command"].removeprefix("mechcheck ")).status) == (0.5, 1)

    repair = cli("audit sale.py:first_price --json").result["repair"]
    assert (repair["possible"], lacks(repair, REPAIR)) == (True, [])
    mended = cli(repair["command"].removeprefix("mechcheck ") + " --json").json
    assert (mended["answer"], mended["allocation_of"]) == ("possible", "first-price")
    hopeless = mc.audit("sale.py:lowest_wins").repair
    assert (hopeless.possible, lacks(hopeless.cycle[0], "setting agents types")) == (False, [])


def test_crashes(cli, write):
    write("sale.py", SALE)
    audit = cli("audit sale.py:fragile --keep-going --json")
    (crash,) = audit.result["crashes"]
    assert (audit.status, crash["instance"]["types"][0], "ZeroDivisionError" in crash["traceback"]) == (3, 2, True)
    assert "ZeroDivisionError" in mc.audit("sale.py:fragile", keep_going=True).crashes[0].traceback
    assert "Traceback (most recent call last)" in cli("audit sale.py:fragile --traceback").out

    measured = cli("measure sale.py:fragile --json")
    (failed,) = measured.json["measures"]
    assert (measured.status, bool(failed["error"]), failed["witness"]["instance"]["types"][0]) == (3, True, 2)
    assert cli(f"audit {write('broken.py', 'raise RuntimeError')}").status == 2


def test_check_compares_properties(cli, write):
    write("sale.py", SALE)
    checked = cli("check sale.py:first_price --property truthful --property optimal --property pareto-efficient --json")
    assert (checked.status, [each["verdict"] for each in checked.json["results"]]) == (1, ["refuted", "verified"])
    (left_out,) = checked.json["not_applicable"]
    assert (lacks(left_out, "mechanism setting property reason"), checked.json["setting_faults"]) == ([], {})

    options = {"set": {}, "size": {"agents": 2}, "domain": "any", "cases": 100, "seconds": 60, "seed": 1, "jobs": 1}
    options |= {"method": "enumeration", "keep_going": True, "epsilon": None, "cluster": None, "executor": None}
    results = mc.check("sale.py:first_price", "sale.py:lowest_wins", properties=["optimal", "envy-free"], **options)
    assert (len(results), results[0].verdict, results[1].verdict) == (2, "verified", "refuted")
    assert (len(results.not_applicable), results.setting_faults, results.broken_plugins) == (2, {}, {})
    assert "lowest-wins" in str(results) and "lowest-wins" in results._repr_html_()
    assert len(saved(results)["results"]) == 2


def test_prove_and_design_from_python(write):
    street = mc.setting(agents=2, types=[0, 2, 4], utility=distance, outcomes=range(5), minimize=farthest)
    options = {"set": {}, "size": {"agents": 2}, "domain": "any", "seconds": 60, "seed": 1, "jobs": 1, "cluster": None}
    no = mc.prove(street, "truthful", "approximate", ratio=1.25, **options)
    assert lacks(dir(no), f"{PROOF} {EARLIER_PROOF} rechecked table") == []
    assert (no.answer, no.certified, no.mechanism) == ("impossible", True, None)
    assert "impossible" in str(no) and "impossible" in no._repr_html_()
    assert (saved(no)["ratio"], lacks(saved(no), PROOF)) == (1.25, [])

    best = mc.design(street, "truthful", goal="ratio", lotteries=True, executor=None, **options)
    assert (best.goal, best.certified, best.lotteries, lacks(dir(best), DESIGN)) == ("ratio", True, True, [])
    assert best.exact_value == Fraction(4, 3) and best.value == best.bound == pytest.approx(4 / 3)
    assert mc.audit(best.mechanism, "truthful").verdict == "verified"
    assert best.mechanism((2, 2)) == mc.run(best.mechanism, (2, 2))

    sale = mc.setting(agents=2, types=[1, 2], value=value, outcomes=[0, 1])
    assert mc.design(sale, "truthful", goal="welfare").exact_value == Fraction(7, 4)
    assert mc.prove(sale, "truthful", allocation_of=mc.mechanism(sale)(first_price)).answer == "possible"


def test_design(cli, write):
    write("sale.py", SALE)
    best = cli("design sale.py:sale truthful individually-rational --goal revenue --lotteries --json -o best.json")
    assert (best.status, lacks(best.json, f"{PROOF} {EARLIER_PROOF} rechecked table {DESIGN}")) == (0, [])
    assert best.json["exact_value"] == {"$fraction": "17/9"}
    assert lacks(best.json["menu"], "columns rows left_out") == []
    assert cli("audit best.json --json").result["verdict"] == "verified"

    fair = cli("prove voting anonymous monotone --size agents=2 --size options=2 --json").json
    assert (fair["answer"], fair["multisets"], fair["profiles"]) == ("possible", True, 3)
    shared = cli("prove sale.py:sale anonymous optimal budget-balanced --lotteries --json").json
    outcomes = shared["table"][0]["outcomes"]
    draws = [draw for outcome in outcomes for draw in outcome.get("lottery", ())]
    assert draws and all(lacks(draw, "outcome chance") == [] for draw in draws)


def test_measure(cli):
    measured = cli("measure first-price second-price --size agents=2 --size values=3 --seed 1 --json")
    first, second = measured.json["measures"]
    assert (measured.status, measured.json["format"], lacks(measured.json, MEASURES)) == (0, 1, [])
    assert (lacks(first, MEASURE), lacks(first["witness"], WITNESS), second["witness"]) == ([], [], None)
    assert second["regret"] == second["manipulable_share"] == {"mean": 0, "low": 0, "high": 0}

    options = {"set": {"units": 1}, "size": {"agents": 2, "values": 3}, "domain": "single-item", "cluster": None}
    with ThreadPoolExecutor(1) as executor:
        answer = mc.measure("first-price", cases=9, seconds=60, seed=1, jobs=1, executor=executor, **options)
    (same,) = answer.measures
    assert lacks(dir(answer), MEASURES) + lacks(dir(same), MEASURE) == []
    assert (same.exact, same.profiles, same.largest_gain) == (True, 9, same.witness.gain)
    assert same.regret.low == same.regret.mean == same.regret.high == first["regret"]["mean"] > 0
    assert "first-price" in str(answer) and saved(answer)["measures"][0]["revenue"] == first["revenue"]


def test_voting(cli, write):
    write("tie.csv", "name,first,second,third\nAna,a,b,c\nBo,b,a,c\n")
    for rule in ("plurality", "borda", "copeland", "minimax", "schulze"):
        count = cli(f"run {rule} tie.csv --json").json
        assert (count["outcome"], count["tied"], list(count["scores"])) == ({"winner": "a"}, ["b"], ["a", "b", "c"])
    opening = cli("run instant-runoff tie.csv --json").json["rounds"][0]
    assert (opening["votes"], opening["eliminated"]) == ({"a": 1, "b": 1, "c": 0}, "c")
    mc.save("voting", mc.instance("voting", [[f"c{place}"] for place in range(100)]), "crowd.json")
    assert cli("run instant-runoff crowd.json --json").json["tied_is_partial"]

    tops = mc.mechanism("voting")(lambda election: {ballot[0] for ballot in election.ballots.values()})
    assert mc.run(tops, mc.load("voting", "tie.csv")) == {"winner": "a", "winners": ["a", "b"]}
    assert verdicts(tops, "neutral monotone", size={"voters": 2, "options": 2}) == ["verified"] * 2


def test_goods():
    estate = mc.instance("goods", values=[[6, 3, 1], [9, 1, 0]], agents=["Ana", "Bo"], options=["piano", "bike", "cup"])
    assert estate.values["Ana"]["piano"] == 6
    assert mc.run("round-robin", estate) == {"assignment": {"Ana": ["piano", "cup"], "Bo": ["bike"]}}
    assert mc.run("max-nash-welfare", estate) == {"assignment": {"Ana": ["bike", "cup"], "Bo": ["piano"]}}
    greedy = mc.mechanism("goods")(lambda estate: {"Ana": estate.options})
    assert mc.run(greedy, estate)["assignment"]["Ana"] == ["piano", "bike", "cup"]
    alike = mc.instance("goods", {"Ana": {"a": 1, "b": 1}, "Bo": {"a": 1, "b": 1}})
    most_of_it = mc.claim("maximin-share", ratio=Fraction(4, 3))
    assert mc.audit("round-robin", most_of_it, instance=estate).verdict == "verified"
    assert mc.audit(greedy, most_of_it, instance=alike).verdict == "refuted"


def test_committees(cli):
    approvals = {"Ana": ["bench", "pond"], "Bo": ["bench", "pond"], "Cy": ["trees"]}
    town = mc.instance("committee", approvals=approvals, costs={"bench": 30, "pond": 60, "trees": 30}, budget=90)
    assert (list(town.approvals["Cy"]), town.seats, town.costs["pond"], town.budget) == (["trees"], None, 60, 90)
    assert mc.run("equal-shares", town) == {"winners": ["bench", "trees"], "cost": 60}
    assert mc.audit("most-approved", "jr", instance=town).verdict == "refuted"

    board = mc.instance("committee", {"Ana": ["a"]}, seats=2, options=["a", "b"], completion="none")
    assert mc.run("equal-shares", board)["winners"] == ["a"]
    assert mc.run(mc.mechanism("committee")(lambda board: ["b", "a"]), board) == {"winners": ["a", "b"], "cost": 2}
    for keys, winners in {"": ["Pond"], "--set budget=60": ["Bench"], "--set seats=2": ["Bench", "Pond"]}.items():
        assert cli(f"run most-approved budget.pb {keys} --json").json["outcome"]["winners"] == winners


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("keys", "table"),
    [
        ({"ignore": "x*,#3"}, "name,a,c,b,x1\nAna,1,7,2,7\nBo,2,7,1,7"),
        ({"columns": "a,b"}, "name,a,b,c\nAna,1,2,3\nBo,2,1,3"),
        ({"name": "alias"}, "a,b,alias\n1,2,Ana\n2,1,Bo"),
        ({"header": "2"}, "name,x,y\nname,a,b\nAna,1,2\nBo,2,1"),
        ({"layout": "rows", "ranks": "from-1"}, "name,a,b\nAna,1,2\nBo,2,1"),
        ({"layout": "columns"}, "option,Ana,Bo\na,1,2\nb,2,1"),
        ({"layout": "long"}, "name,option,rank\nAna,a,1\nAna,b,2\nBo,a,2\nBo,b,1"),
        ({"layout": "list"}, "name,ranking\nAna,a;b\nBo,b;a"),
        ({"ranks": "from-0"}, "name,a,b\nAna,0,1\nBo,1,0"),
        ({"ranks": "scores"}, "name,a,b\nAna,2,1\nBo,1,2"),
        ({"blank": "99"}, "name,a,b,c\nAna,1,2,99\nBo,2,1,99"),
    ],
    ids=lambda given: ",".join(f"{key}={text}" for key, text in given.items()) if isinstance(given, dict) else "",
)
def test_keys_that_say_how_to_read_ballots(keys, table, write):
    ballots = mc.load("voting", write("table.csv", table), **keys).ballots
    assert {name: list(ballot) for name, ballot in ballots.items()} == {"Ana": ["a", "b"], "Bo": ["b", "a"]}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_other_keys_and_forms_of_files(cli, write):
    write("counted.csv", "n,a,b\n2,1,2\n1,2,1")
    assert len(mc.load("voting", "counted.csv", weight="n", name="none").agents) == 3
    assert mc.load("goods", write("bare.csv", "1,2\n3,4"), header="none", name="none").options == ("1", "2")
    assert mc.load("goods", write("sums.csv", "name,a\nAna,1\nBo,2\nTotal,3"), keep="Total").agents[-1] == "Total"
    panel = mc.load("committee", write("panel.csv", "name,a,b\nAna,Keen,Busy\nseats,1,"), yes="Keen", no="Busy")
    assert (list(panel.approvals["Ana"]), panel.seats) == (["a"], 1)
    town = mc.load("committee", write("town.csv", "name,a,b\nAna,x,\ncost,2,3\nbudget,4,"))
    assert (dict(town.costs), town.budget) == ({"a": 2, "b": 3}, 4)
    assert mc.load("voting", "vote.blt").options == ("Oak", "Elm", "Ash")
    assert mc.run("vcg", mc.load("auction", write("q.csv", "name,bid,quantity\nAna,5,2"), units=2))["welfare"] == 10

    write("wishes.csv", "name,a\nAna,1\nBo,1")
    write("scores.csv", "name,a\nAna,0.5\nBo,7.5")
    write("places.csv", "place,capacity\na,1")
    for best, placed in {"high": "Bo", "low": "Ana"}.items():
        market = mc.load("matching", "wishes.csv", priorities="scores.csv", best=best, capacity="places.csv")
        assert mc.run("deferred-acceptance", market)["assignment"][placed] == ["a"]

    scales = mc.setting(agents=range(1, 4), types=range(9), utility=distance, parameters={"weight": [1, 2]})
    read = mc.load(scales, write("own.csv", "name,home,n\nAna,5,2"), weight=2, **{"table:weight": "n"})
    assert read.types == (5, 5)


def test_a_sheet_of_a_workbook_as_a_parameter(write):
    book = openpyxl.Workbook()
    for title, capacity in (("Spring", 1), ("Autumn", 2)):
        sheet = book.create_sheet(title)
        sheet.append(["place", "capacity"])
        sheet.append(["a", capacity])
    book.save("places.xlsx")
    write("wishes.csv", "name,a\nAna,1\nBo,1")
    assert mc.load("matching", "wishes.csv", capacity="places.xlsx:Autumn").capacities["a"] == 2


def test_json_tells_how_a_file_was_read(cli, write):
    write("twice.csv", "name,first,second\nAna,a,b\nAna,b,undervote\nBo,a,overvote")
    listing = cli("list twice.csv --json").json
    assert listing["columns"][:2] == [{"label": "name", "role": "name"}, {"label": "first", "role": "choice"}]
    assert {bool(each["warnings"]) for goal in listing["goals"].values() for each in goal} == {True}
    count = cli("run plurality twice.csv --json").json
    assert (count["scores"], bool(count["warnings"])) == ({"a": 2, "b": 1}, True)


def test_a_declared_setting_with_payments(plugin):
    sales, runner_up_pays = plugin["SALES"], plugin["runner_up_pays"]
    sale = mc.instance(sales, bids={"Ana": {"x": 3}, "Bo": {"x": 2, "y": 4}}, lots=["x", "y"], fee="0.5", credit=7)
    assert (sale.types, sale.fee, sale.credit, sale.stock) == (((3, 1), (2, 4)), 0.5, (7, 7), (1, 1))
    assert (sales.build(**sales.fields(sale)), lacks(sales.parameters, "fee credit stock")) == (sale, [])
    assert "3" in sales.show_type(sale, 0, (3, 1)) and "0.5" in sales.show_facts(sale)
    with pytest.raises(mc.InputError):
        mc.instance(sales, bids=[[10]])
    assert extend.NumberField.array(mc.instance(sales, np.ones((1000, 100)))).shape == (1000, 100)

    size = {"agents": 2, "options": 1, "values": 3}
    asked = "truthful no-deficit budget-balanced"
    assert verdicts(runner_up_pays, asked, size=size) == ["verified", "verified", "refuted"]
    best = mc.design(sales, "truthful", "individually-rational", goal="revenue", size=size, set={"fee": 0})
    assert best.exact_value > 0 and "Ana buys" in str(best)


def test_a_declared_setting_of_rankings(plugin, cli, write):
    elections, field = plugin["ELECTIONS"], extend.RankingField("ballots", "ballot")
    ballots = {"Ana": ["b", ["a", "c"]]}
    election = field.read_all(ballots, ["a", "b", "c"])
    assert (election.types, field.write_all(election)) == ((((1,), (0, 2)),), ballots)
    assert (list(field.mentioned([["b"], ["a"]])), field.above(election.types[0], 2)) == (["b", "a"], 1)
    assert "b" in field.show(election.types[0], election.options) and lacks(elections.domains, "strict complete") == []
    assert mc.prove(elections, "anonymous", lotteries=True, size={"agents": 2, "options": 2}).multisets

    write("marks.csv", "name,a,b\nAna,70,35\nBo,20,55")
    refused = cli("run lots.py:first_voter_decides marks.csv")
    assert (refused.status, "--set best=high" in refused.err, "--set best=low" in refused.err) == (2, True, True)
    assert cli("run lots.py:first_voter_decides marks.csv --set best=low --json").json["outcome"] == 1


def test_a_setting_that_keeps_its_parameters_itself(plugin):
    class Keeping(plugin["Sales"]):
        keeps_parameters = True

        def frames(self, size, region):
            yield self.build([[0]] * size["agents"], lots=["x"], fee=region.parameters["fee"])

    charges_the_fee = mc.mechanism(Keeping())(lambda sale: (0, [sale.fee, 0]))
    result = mc.audit(charges_the_fee, "budget-balanced", size={"agents": 2, "options": 1}, set={"fee": 4})
    assert result.witness.instance["fee"] == 4


def test_what_a_sheet_looks_like(plugin, write):
    seen = []

    class Looking(plugin["Elections"]):
        def read(self, table, parameters):
            sheet = table.people()
            seen.append((sheet.is_poll, sheet.is_timed, sheet.looks_ranked))
            return {"ballots": [["a"]]}

    mc.load(Looking(), write("poll.csv", "name,Monday,Tuesday\nAna,yes,no\nBo,no,yes"))
    mc.load(Looking(), write("ranks.csv", "name,Oak,Elm\nAna,1,2\nBo,2,1"))
    assert seen == [(True, True, False), (False, False, True)]
    assert extend.show_short(11 / 12) == "0.9167"


def test_a_field_and_properties_by_subclass(plugin):
    picks, last_pick, size = plugin["PICKS"], plugin["last_pick"], {"agents": 2, "options": 2}
    assert mc.run(last_pick, mc.instance(picks, favourites=["b"], options=["a", "b"])) == 1
    assert mc.audit(last_pick, plugin["Deaf"](), size=size).verdict == "verified"
    heard = mc.audit(mc.mechanism(picks)(lambda picks: picks.types[0]), plugin["Deaf"](), size=size)
    assert (heard.verdict, heard.witness.reported["favourites"]["Ana"]) == ("refuted", "B")
    undecided = mc.audit(last_pick, plugin["Small"](), size=size, method="enumeration")
    assert undecided.verdict == "unrefuted" and undecided.scope.undecided_cases > 0
    assert mc.audit(last_pick, plugin["Responsive"](), size=size).verdict == "verified"
    assert mc.audit(mc.mechanism(picks)(lambda picks: 0), plugin["Responsive"](), size=size).verdict == "refuted"


@pytest.mark.parametrize(
    "name", ["Setting", "Ranks", "Reports", "Shares", "Moves", "Objective", "Payments", "Outcomes"]
)
def test_protocols_take_three_classes(name):
    protocol = getattr(extend, name)
    assert typing.get_origin(protocol[extend.Instance[extend.Ranking], extend.Ranking, int]) is protocol


def test_setting_tests(pytester):
    shutil.copy(SAMPLES / "released_second_plugin.py", pytester.path / "lots.py")
    pytester.makepyfile(
        "from mechcheck_conformance import setting_tests\ntest_setting = setting_tests('lots.py:last_pick')"
    )
    passed, skipped, failed = pytester.inline_run().listoutcomes()
    names = [report.nodeid.partition("[picks-")[2].rstrip("]") for report in passed]
    assert (lacks(names, SETTING_TESTS), skipped, failed) == ([], [], [])


def test_a_command_that_finds_faults_in_settings(plugin, capsys):
    command = extend.claims_command(
        "picky", "Judge.", lambda _: [mc.claim("truthful")], faults_of=lambda setting: {"it is odd": (extend.Ranks,)}
    )
    line = "lots.py:last_pick --size agents=2 --size options=2 --json"
    assert command.main(line.split(), standalone_mode=False) == 1
    checked = json.loads(capsys.readouterr().out)
    assert (checked["setting_faults"], checked["results"][0]["verdict"]) == ({"picks": ["it is odd"]}, "error")


def test_a_plugin_keeps_its_name_and_the_seed_sets_the_hash_seed(plugin, write, monkeypatch):
    Path("lots-1.dist-info").mkdir()
    write("lots-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: lots\nVersion: 1\n")
    write("lots-1.dist-info/entry_points.txt", "[mechcheck]\nlots = lots\n")
    monkeypatch.setenv("PYTHONPATH", os.getcwd(), prepend=os.pathsep)
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    line = "-m mechcheck audit copeland --property anonymous --size agents=2 --size options=2 --seed 7 --json"
    ran = subprocess.run([sys.executable, *line.split()], capture_output=True, text=True)
    assert ran.returncode == 1, ran.stderr
    (result,) = json.loads(ran.stdout)["results"]
    assert (result["setting"], result["witness"]["hash_seed"]) == ("election", 7)


def test_the_status_when_standard_output_is_closed():
    reading, writing = os.pipe()
    os.close(reading)
    ran = subprocess.run([sys.executable, "-m", "mechcheck", "list", "borda"], stdout=writing)
    os.close(writing)
    assert ran.returncode == 141
