"""Every name, argument, attribute, hook, flag and JSON key of version 0.1.0, used as its manual describes them.

This file passes on that version too. Never adapt it to a change. What the second release added is in
test_released_second.py; give each later release a file of its own too.
"""

import inspect
import json
import os
import runpy
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import strategies as st

import mechcheck as mc
from mechcheck import extend
from mechcheck_conformance import claim_tests
from mechcheck_plugins.groups import HedonicGame

SAMPLES = Path(__file__).parent / "samples"

# Parameters before a star may be given by position.
SIGNATURES = {
    mc.Lottery: "chances",
    mc.Lottery.draw: "self seed",
    mc.NoneExists: "reason instead",
    mc.Unfinished: "best bound",
    mc.audit: "mechanism property * instance agent",
    mc.checker: "function",
    mc.claim: "property * among ratio domain source refuted",
    mc.mechanism: "setting * claims name domain source cases",
    mc.run: "mechanism instance * seconds",
    mc.save: "setting instance path",
    mc.setting: "* agents types utility outcomes outside maximize minimize parameters name",
    extend.Case: "instance reported agents size",
    extend.Chart: "title x_title y_title labels series x marked",
    extend.Claim: "property among ratio domain source refuted",
    extend.Dice: "below landmarks",
    extend.Dice.chance: "self probability",
    extend.Dice.choice: "self items",
    extend.Dice.integer: "self low high",
    extend.Dice.lasting: "self key choose",
    extend.Dice.sample: "self items count",
    extend.Dice.shuffled: "self items",
    extend.Dice.size: "self low high",
    extend.Domain: "description violation",
    extend.Finding: "reason agents gain reported",
    extend.Hunt.generate: "self dice",
    extend.Hunt.propose: "self instance",
    extend.Instance: "* agents types options",
    extend.Instance.with_report: "self agent report",
    extend.Instance.with_types: "self types",
    extend.LargeLottery: "draw marginals",
    extend.Listed: "types",
    extend.Numbers: "low high kind",
    extend.Opening: "share description kind size eligible hosts required",
    extend.Rankings: "options * ties partial",
    extend.Region: "domains bounds parameters small exact",
    extend.Sheet.column: "self label function",
    extend.Sheet.convert: "self function",
    extend.Sheet.rankings: "self",
    extend.Sheet.row: "self label function",
    extend.Size: "least usual most aliases",
    extend.Summary: "lines columns rows chart",
    extend.Table.answer: "self text",
    extend.Table.approves: "self text",
    extend.Table.number: "self text",
    extend.Table.people: "self columns rows",
    extend.Table.warn: "self text",
    extend.Trial.call: "self instance",
    extend.Trial.reports: "self instance agent",
    extend.Trial.rerun: "self instance earlier",
    extend.Trial.run: "self instance",
    extend.Trial.through_json: "self instance",
    extend.Vectors: "parts falling",
    extend.aligned: "given names what missing",
    extend.amount: "value what",
    extend.by_agent: "given what",
    extend.check_claims: "claims",
    extend.claims_command: "name help claims_of",
    extend.exact: "value",
    extend.explain: "result",
    extend.freeze: "value",
    extend.labels: "names what",
    extend.letters: "count",
    extend.listed: "value what",
    extend.option_names: "options rows what",
    extend.people: "count",
    extend.show_number: "value",
    extend.spread: "given names what convert",
    extend.total: "values",
    extend.whole: "value what least",
    extend.without: "items index",
}

NAMES = {
    mc: """InputError Lottery Mechanism NoneExists Result Unfinished audit checker claim hookimpl instance load
        mechanism run save setting""",
    extend: """Case Chart Claim Dice Domain Finding Hunt Instance LargeLottery Listed Moves Number Numbers Objective
        Opening OutcomeProperty Outcomes Property Rankings Ranks Region Reports Search Setting Shares Sheet Size Summary
        Table Tabular Trial Types Vectors aligned amount by_agent check_claims claims_command exact explain
        find_mechanisms freeze labels letters listed option_names people seconds_left show_number spread total whole
        without""",
}

PROPERTIES = """contract feasible individually-rational envy-free nash-stable individually-stable weak-core stable
    optimal approximate pareto-efficient truthful weakly-truthful group-truthful strongly-group-truthful non-bossy
    not-obviously-manipulable anonymous non-dictatorial"""

SLOTS = {
    "parameters": "capacity length decay",
    "domains": "unit-lengths one-capacity",
    "sizes": "agents options values",
    "keys": "values capacity length",
    "gets": "values capacities lengths",
    "outcome": "assignment payments welfare",
}

SETTINGS = {
    "auction": {
        "mechanisms": "second-price vcg first-price generalized-second-price",
        "parameters": "units clicks",
        "domains": "single-item unit-demand identical-units",
        "sizes": "agents units values",
        "keys": "bids units clicks",
        "gets": "bids marginal_bids units clicks",
        "outcome": "assignment payments welfare",
    },
    "voting": {
        "mechanisms": "instant-runoff plurality borda random-dictator",
        "parameters": "candidates",
        "domains": "strict complete",
        "sizes": "agents options",
        "keys": "ballots candidates",
        "gets": "ballots candidates",
        "outcome": "winner",
    },
    "matching": {
        "mechanisms": """deferred-acceptance top-trading-cycles serial-dictatorship boston random-priority
            probabilistic-serial""",
        "parameters": "capacity priorities",
        "domains": "strict complete",
        "sizes": "agents options",
        "keys": "preferences priorities capacity capacities lottery places",
        "gets": "preferences priorities capacities",
        "outcome": "assignment order",
    },
    "slots": SLOTS
    | {"mechanisms": "imppress first-come importance-order", "keys": SLOTS["keys"] + " period person agents options"},
    "contiguous-slots": SLOTS | {"mechanisms": "maa contiguous-vcg maa-menu"},
    "batched-poll": {
        "mechanisms": "b-doodle all-at-once one-at-a-time",
        "parameters": "threshold cost",
        "domains": "",
        "sizes": "agents options values",
        "keys": "probabilities agents options threshold cost",
        "gets": "probabilities needed chances cost",
        "outcome": "batches expected_cost frontier",
    },
    "inspection": {
        "mechanisms": "inspection-optimal inspection-likeliest-first inspection-cheapest-first inspection-as-listed",
        "parameters": "cost order",
        "domains": "",
        "sizes": "agents options values",
        "keys": "probabilities agents options cost order",
        "gets": "probabilities costs",
        "outcome": "questions expected_cost",
    },
    "schedule": {
        "mechanisms": "stable-schedule increasing-schedule",
        "parameters": "minimum capacity",
        "domains": "single-peaked increasing decreasing simple simple-increasing simple-decreasing",
        "sizes": "agents options",
        "keys": "votes options minimum capacity",
        "gets": "votes approves minimum capacity",
        "outcome": "option invited",
    },
    "activities": {
        "mechanisms": """gasp-max gasp-max-nash gasp-single gasp-flow gasp-copies gasp-greedy gasp-nash gasp-single-nash
            gasp-weak-core""",
        "parameters": "minimum capacity copies max-activities",
        "domains": "approval increasing decreasing mixed interval single one-unlimited copyable",
        "sizes": "agents options",
        "keys": "votes options minimum capacity copies max_activities increasing",
        "gets": "votes approves minimum capacity copies max_activities",
        "outcome": "groups unassigned perfect domains",
    },
}

SEARCH_FLAGS = "--set --size --domain --cases --seconds --seed --jobs --cluster --json -o, --output"
FLAGS = {
    "list": "--set --json -o, --output",
    "run": "--set --seconds --seed --json -o, --output --save-instance",
    "check": SEARCH_FLAGS,
    "audit": SEARCH_FLAGS + " --property --agent",
    "replay": "--mechanism --seconds --json -o, --output",
    "prove": "--set --size --domain --seconds --seed --json -o, --output",
    "new": "--setting",
}

RESULT = """mechanism setting property among target checker meaning source note verdict cases error expected scope
    witness manipulability largest_gain worst_ratio"""
SCOPE = "kind text file domain parameters seed exhaustive exhaustive_cases sampled_cases undecided_cases cut_short"
WITNESS = "reason instance reported agents gain ratio size unit facts outcome reported_outcome columns rows"
MANIPULABILITY = "size profiles manipulable share"
REGRET = "regret misreport exact tried"
PROOF = (
    "format answer name properties size domain parameters agents profiles setting checkers proof steps rechecked table"
)


def lacks(found, words):
    """Those of the words that are not among the keys or items found."""
    return [word for word in words.split() if word not in found]


def buyer(agent, value, outcome):
    winner, price = outcome
    return value - price if agent == winner else 0


def test_names_are_exported():
    assert [lacks(module.__all__, names) + lacks(dir(module), names) for module, names in NAMES.items()] == [[], []]
    assert issubclass(mc.InputError, ValueError)


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__qualname__)
def test_arguments_keep_their_names_and_places(function):
    positional, _, keywords = (part.split() for part in SIGNATURES[function].partition("*"))
    signature = inspect.signature(function)
    by_name = signature.bind(**{name: name for name in positional + keywords})
    assert signature.bind(*positional, **{name: name for name in keywords}) == by_name


def test_a_setting_from_functions_and_its_results():
    sale = mc.setting(
        agents=range(2, 3),
        types=lambda agent: range(3),
        utility=buyer,
        outcomes=lambda n: [(winner, price) for winner in range(n) for price in range(3)],
        outside=lambda agent, value: 0,
        maximize=lambda values, outcome: values[outcome[0]],
        parameters={"floor": [0, 1]},
        name="sale",
    )
    false = mc.claim("truthful", domain="any", source="Folklore", refuted="Bids are shaded.")
    near = mc.claim("approximate", among=["feasible"], ratio=lambda bids: 2)

    @mc.mechanism(sale, claims=[false, near], name="first", domain="any", source="Folklore", cases=100)
    def first_price(bids, floor):
        return bids.index(max(bids)), max(*bids, floor)

    assert isinstance(first_price, mc.Mechanism) and isinstance(false, extend.Claim)
    assert (first_price.name, first_price.setting, first_price.claims) == ("first", sale, (false, near))
    assert (first_price((1, 2), 0), extend.find_mechanisms(first_price)) == ((1, 2), [first_price])

    result = mc.audit(
        first_price, property="truthful", set={"floor": 0}, size={"agents": 2}, seconds=60, seed=1, jobs=1
    )
    assert isinstance(result, mc.Result)
    assert (result.verdict, result.expected, result.note) == ("refuted", "refuted", "Bids are shaded.")
    assert lacks(dir(result), RESULT + " agents") + lacks(dir(result.scope), SCOPE) == []
    assert lacks(dir(result.witness), WITNESS) + lacks(dir(result.manipulability), MANIPULABILITY) == []
    assert lacks(result.witness.instance, "setting agents types floor") == []
    assert "refuted" in extend.explain(result)
    with pytest.raises(TypeError):
        bool(result)

    with ThreadPoolExecutor(1) as executor:
        (ratio,) = extend.check_claims([(first_price, near)], executor=executor, cluster=None)
    assert (ratio.verdict, ratio.among, ratio.worst_ratio) == ("verified", ["feasible"], 1)

    bids = mc.instance(sale, types=[2, 0], agents=["Ana", "Bo"], floor=0)
    regret = mc.audit(first_price, "strategyproof", instance=bids, agent="Ana").agents["Ana"]
    assert (regret.regret, regret.exact, lacks(dir(regret), REGRET)) == (2, True, [])


def test_strategies_costs_and_checkers():
    line = mc.setting(
        agents=2,
        types=st.integers(0, 2),
        utility=lambda agent, home, site: -abs(home - site),
        outcomes=range(3),
        outside=None,
        minimize=lambda homes, site: max(abs(home - site) for home in homes),
    )

    @mc.checker
    def at_a_home(homes, site):
        return None if site in homes else "Nobody lives there."

    leftmost = mc.mechanism(line)(lambda homes: min(homes))
    verdicts = [mc.audit(leftmost, each).verdict for each in (at_a_home, "optimal", mc.claim("approximate", ratio=2))]
    assert verdicts == ["verified", "refuted", "verified"]
    assert at_a_home((0, 2), 1) == "Nobody lives there."
    with pytest.raises(mc.InputError):
        mc.audit(leftmost, "no-such-property")


def test_the_three_other_answers(cli, write):
    lottery = mc.Lottery([("a", 0.5), ("b", 0.25), ("a", 0.25)])
    assert (dict(lottery), mc.Lottery({"a": 1}).draw(seed=3)) == ({"a": 0.75, "b": 0.25}, "a")
    write(
        "answers.py",
        """
        import mechcheck as mc

        none = mc.mechanism("voting", name="none")(lambda _: mc.NoneExists(reason="A cycle.", instead="borda"))
        late = mc.mechanism("voting", name="late")(lambda _: mc.Unfinished(best="tea", bound=3))
        """,
    )
    write("ballots.csv", "name,first,second\nAna,tea,milk\nBo,milk,tea\n")
    none, late, drawn = (
        cli(f"run {name} ballots.csv --seed 1 --seconds 60 --json").json
        for name in ("answers.py:none", "answers.py:late", "random-dictator")
    )
    assert lacks(none, "format mechanism setting status outcome results") == []
    assert (none["status"], none["reason"], none["instead"]) == ("none-exists", "A cycle.", "borda")
    assert (late["status"], late["bound"], late["outcome"]) == ("unfinished", 3, {"winner": "tea"})
    assert (drawn["status"], bool(drawn["probabilities"])) == ("done", True)


def test_exact_values_in_json(write):
    odd = (Fraction(1, 3), Decimal("0.10"), float("inf"), b"a", frozenset([1]), {2}, {3: 4})
    setting = mc.setting(agents=1, types=[odd], utility=buyer)
    mc.save(setting, mc.instance(setting, [odd]), "odd.json")
    tagged = [{"$fraction": "1/3"}, {"$decimal": "0.10"}, {"$float": "inf"}, {"$bytes": "61"}]
    tagged += [{"$frozenset": [1]}, {"$set": [2]}, {"$dict": [[3, 4]]}]
    document = {"format": 1, "setting": "custom", "agents": ["0"], "types": [{"$tuple": tagged}]}
    assert json.loads(Path("odd.json").read_text()) == document
    assert mc.load(setting, "odd.json").types == (odd,)


def test_the_list_of_mechanisms_and_properties(cli):
    listing = cli("list --json").json
    pairs = {(each["setting"], each["name"]) for each in listing["mechanisms"]}
    assert pairs >= {(setting, name) for setting, facts in SETTINGS.items() for name in facts["mechanisms"].split()}
    assert (listing["format"], lacks(listing["properties"], PROPERTIES)) == (1, [])
    (borda,) = cli("list voting:borda --json").json["mechanisms"]
    assert lacks(borda, "name setting description source domain claims") == []
    assert lacks(borda["claims"][0], "property meaning expected among domain source note") == []
    suggested = cli("list slots-swap.csv --set capacity=1 --json").json
    assert "file" in suggested
    assert {lacks(each, "command does") == [] for goal in suggested["goals"].values() for each in goal} == {True}


@pytest.mark.parametrize("name", SETTINGS)
def test_built_in_settings(name, cli):
    facts, described = SETTINGS[name], cli(f"list {name} --json").json["setting"]
    assert lacks(described, "name description parameters domains sizes sample") == []
    assert lacks(described["parameters"], facts["parameters"] + " maybe decimal sheet") == []
    assert lacks(described["domains"], facts["domains"]) + lacks(described["sizes"], facts["sizes"]) == []

    (mechanism,) = extend.find_mechanisms(facts["mechanisms"].split()[0])
    assert lacks(inspect.signature(mechanism.setting.build).parameters, facts["keys"]) == []
    saved = mc.load(name, SAMPLES / "format-1" / f"{name}.json")
    assert lacks(dir(saved), facts["gets"] + " agents options") == []
    runner = {"auction": "vcg", "contiguous-slots": "contiguous-vcg", "activities": "gasp-max-nash"}.get(
        name, mechanism
    )
    assert lacks(mc.run(runner, saved, seconds=60), facts["outcome"]) == []


def test_what_users_functions_return_in_built_in_settings():
    def outcome(setting, returned, **fields):
        return mc.run(mc.mechanism(setting)(lambda _: returned), mc.instance(setting, **fields))

    sold = {"assignment": {"Ana": ["item"]}, "payments": {"Ana": 2}, "welfare": 3}
    assert outcome("auction", ("Ana", 2), bids={"Ana": 3}) == outcome("auction", sold, bids={"Ana": 3}) == sold
    assert outcome("auction", None, bids={"Ana": 3})["welfare"] == 0
    assert outcome("voting", "a", ballots={"Ana": ["a", "b"]}) == {"winner": "a"}
    assert outcome("matching", {"Ana": "a"}, preferences={"Ana": ["a"]}, capacity=1)["assignment"] == {"Ana": ["a"]}
    assert outcome("slots", sold, values={"Ana": {"item": 3}}, capacity=1) == sold
    assert outcome("schedule", ("a", ["Ana"]), votes={"Ana": {"a": "1"}}) == {"option": "a", "invited": ["Ana"]}
    chances = {"probabilities": {"Ana": {"a": 0.5}}}
    assert outcome("inspection", [("Ana", "a")], **chances)["expected_cost"] == 1
    assert outcome("batched-poll", [["a"]], **chances, threshold=1, cost="linear:2")["expected_cost"] == 3

    poll = mc.instance("batched-poll", **chances, threshold=1, cost={"first": [3], "theta": 1})
    assert lacks(dir(poll.cost), "first theta") == []
    assert lacks(mc.run("b-doodle", poll)["frontier"][0], "time inconvenience sizes") == []
    rounds = mc.instance("slots", values={"Ana": {"a": 1}, "Bo": {"a": 2}}, capacity=1, period=[1, 2])
    assert lacks(mc.run("imppress", rounds), "periods dropped") == []

    votes = {"Ana": [{"bus": "2"}, "home"], "Bo": {"bus": "2+"}}
    groups = outcome("activities", [("bus", ["Ana", "Bo"])], votes=votes)
    assert groups["groups"] == [{"activity": "bus", "members": ["Ana", "Bo"]}]
    game = HedonicGame(mc.instance("activities", votes))
    assert (game.players[:2], game.utility("Ana", game.partition(groups)[0])) == (["Ana", "Bo"], 1)


def test_types_and_dice():
    dice = extend.Dice(lambda n: n - 1)
    choices = [dice.below(3), dice.integer(1, 4), dice.chance(0.5), dice.choice("ab"), dice.size(1, 9)]
    assert choices == [2, 4, True, "b", 9]
    assert (dice.sample("abc", 1), sorted(dice.shuffled("ab"))) == (["c"], ["a", "b"])
    assert [dice.lasting("key", lambda: 1), dice.lasting("key", lambda: 2)] == [1, 1]
    bit = extend.Numbers(0, 1, "integer")
    expected = {
        extend.Listed("ab"): ["a", "b"],
        bit: [0, 1],
        extend.Numbers(kind="money").grid(2): [0, 1],
        extend.Numbers(0, 1, "float").grid(3): [0, 0.5, 1],
        extend.Vectors([bit, bit], falling=True): [(0, 0), (1, 0), (1, 1)],
        extend.Rankings(2, ties=True, partial=False): [((0,), (1,)), ((1,), (0,)), ((0, 1),)],
    }
    for types, listed in expected.items():
        first, last = listed[0], listed[-1]
        assert (list(types), types.count, types.decidable, types.read(types.write(last))) == (
            listed,
            len(listed),
            1,
            last,
        )
        assert all(map(types.allows, [types.draw(dice, listed), *types.probes(first, [], dice), *types.simpler(last)]))
        assert types.between(first, first) is None


def test_helpers():
    assert extend.by_agent({"Ana": 1}, "bids") == (("Ana",), [1])
    assert extend.option_names(None, [{"a": 1}], "values") == extend.labels(["a"], "names") == ("a",)
    assert extend.listed((1, 0), "a row") == extend.aligned({"a": 1}, "ab", "a row", missing=0) == [1, 0]
    assert extend.spread("a:1,b:2", ("a", "b"), "capacity", extend.whole) == extend.without((0, 1, 2), 0) == (1, 2)
    assert (extend.amount("0.5", "a bid"), extend.exact(0.1), extend.total([1, 2])) == (0.5, Fraction(1, 10), 3)
    assert [extend.show_number(each) for each in (2.0, Fraction(1, 3), 1234.5678)] == ["2", "1/3", "1234.5678"]
    assert (extend.people(2), extend.letters(2)) == (("Ana", "Bo"), ("A", "B"))
    assert len({extend.freeze({"a": [1]}), extend.freeze({"a": [1]})}) == 1
    assert isinstance(Fraction(1, 2), extend.Number) and extend.seconds_left() > 0


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command, cli):
    assert lacks(cli(f"{command} --help").out.split(), FLAGS[command] + " -h, --help") == []


def test_check_audit_and_replay(cli, write):
    assert "mechcheck" in cli("--version").out
    checked = cli("check auction.py:second_price --cases 1000 --seed 1 --json")
    assert (checked.status, checked.json["format"], checked.json["broken_plugins"]) == (0, 1, {})

    saved = " ".join(f"-o story.{form}" for form in ("json", "csv", "md", "tex", "html"))
    audit = cli(f"audit first-price --size agents=2 --size values=3 --domain single-item --json {saved}")
    result = audit.result
    assert (audit.status, len(list(Path().glob("story.*")))) == (1, 5)
    assert lacks(result, RESULT) + lacks(result["scope"], SCOPE) + lacks(result["witness"], WITNESS) == []
    assert lacks(result["manipulability"], MANIPULABILITY) == []
    assert (cli("replay story.json").status, cli("replay story.json --mechanism second-price").status) == (1, 0)

    write("bids.csv", "name,bid\nAna,10\nBo,9\n")
    assert cli("run first-price bids.csv --set units=1 --save-instance bids.json").status == 0
    lies = cli("audit first-price bids.json --agent Ana --property truthful --cases 50 --json").result
    assert (lies["scope"]["kind"], lacks(lies["agents"]["Ana"], REGRET)) == ("file", [])
    assert cli("audit no-such-mechanism").status == 2


def test_prove(cli):
    no = cli("prove schedule truthful stable --domain simple-decreasing --size agents=2 --size options=1 --json").json
    assert (no["answer"], lacks(no, PROOF), lacks(no["steps"][0], "depth text")) == ("impossible", [], [])
    assert lacks(no["proof"][0], "profile instance facts types allowed excluded") == []
    yes = cli("prove voting truthful --size agents=1 --size options=2 --seed 1 --seconds 60 --json -o rule.json").json
    assert (yes["answer"], lacks(yes["table"][0], "types outcomes choices")) == ("possible", [])
    assert cli("audit rule.json --json").result["verdict"] == "verified"


def test_new_and_claim_tests(cli):
    assert cli("new mine --setting voting").status == 0
    assert "entry-points.mechcheck" in Path("mine/pyproject.toml").read_text()
    test = claim_tests("auction.py:second_price", cases=100, seed=1)
    (cases,) = [mark.args[1] for mark in test.pytestmark if mark.name == "parametrize"]
    assert len(cases) == 3


def test_pytest_flags(pytestconfig):
    assert lacks(vars(pytestconfig.option), "mechcheck_cases mechcheck_seed") == []


def test_a_setting_and_properties_by_subclass(cli, write):
    shutil.copy(SAMPLES / "released_plugin.py", "raffles.py")
    plugin = runpy.run_path("raffles.py")
    write("raffle.csv", "name,prize,keen\nAna,3,yes\nBo,5,no\nfee,1,\n")
    with pytest.warns(UserWarning, match="not keen on the prize"):
        raffle = mc.load(plugin["keenest"], "raffle.csv", bonus=1)
    assert (raffle.agents, raffle.options, raffle.types, raffle.fee) == (("Ana", "Bo"), ("prize",), (4, 0), 1)
    assert mc.run(plugin["keenest"], raffle) == {"winner": "Ana"}
    assert "A prize is given." in cli("run raffles.py:keenest raffle.csv").out
    assert cli("run raffles.py:vast_draw raffle.csv --seed 1 --json").json["outcome"] == {"winner": "Bo"}

    expected = dict.fromkeys(["feasible", "individually-rational", "optimal", "pareto-efficient"], "verified")
    expected |= dict.fromkeys(["envy-free", "nash-stable", "truthful"], "refuted")
    asked = " ".join(f"--property {name}" for name in expected)
    results = cli(f"audit raffles.py:keenest {asked} --size people=2 --json").json["results"]
    assert {result["property"]: result["verdict"] for result in results} == expected


def test_hooks(write):
    shutil.copy(SAMPLES / "released_plugin.py", "raffles.py")
    Path("raffles-1.dist-info").mkdir()
    write("raffles-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: raffles\nVersion: 1\n")
    write("raffles-1.dist-info/entry_points.txt", "[mechcheck]\nraffles = raffles\n")

    def verdicts(line):
        command = [sys.executable, "-m", "mechcheck", *line.split(), "--json"]
        ran = subprocess.run(command, env=os.environ | {"PYTHONPATH": os.getcwd()}, capture_output=True, text=True)
        assert ran.stdout, ran.stderr
        return [result["verdict"] for result in json.loads(ran.stdout)["results"]]

    assert verdicts("declared raffle --size agents=2") == ["verified", "refuted"]
    assert verdicts("audit keenest --property no-secret --property unswayed --seed 7 --cases 300") == ["refuted"] * 2
