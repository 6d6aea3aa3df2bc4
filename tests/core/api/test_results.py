"""Results in Python: their stories, their cases, saving, replaying and checking."""

import json
import pickle
import shlex
from pathlib import Path

import pytest

import mechcheck as mc
from conftest import AUCTION
from zoo import auctions
from zoo.entry import sale, vickrey


def test_a_result_has_one_line_for_repr_and_the_terminals_story_for_str(cli):
    result = mc.audit("auction.py:pay_your_bid")
    assert repr(result) == "<result: pay-your-bid, truthful: refuted, 1,000 cases>"
    assert str(result).splitlines()[:-1] == cli("audit auction.py:pay_your_bid").out.splitlines()[:-1]
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_result_saves_every_form_and_refuses_others(cli):
    result = mc.audit("auction.py:pay_your_bid")
    for form in ("json", "md", "tex", "html", "csv"):
        result.save(f"saved.{form}")
        assert "pay-your-bid" in Path(f"saved.{form}").read_text(encoding="utf-8")
    assert "case" not in json.loads(Path("saved.json").read_text())["results"][0]
    assert cli("replay saved.json").status == 1
    with pytest.raises(mc.InputError, match=r"can be saved as \.json"):
        result.save("saved.svg")


def test_a_case_holds_what_the_function_and_a_checker_get():
    result = mc.audit("borda")
    case = result.case
    assert (case.input.ballots["Bo"], case.outcome["winner"], case.other_outcome["winner"]) == (
        ["B", "A", "C"],
        "A",
        "B",
    )
    assert mc.run("borda", case.other_input) == mc.run("borda", result.witness.reported) == case.other_outcome
    assert mc.audit(auctions.second_price).case is None


def test_the_case_of_a_crash_has_its_input_and_parameters_and_is_not_run():
    mechanism = mc.mechanism(sale(range(3), parameters={"fee": [1, 2]}))(lambda bids, fee: (0, 1 / (fee - bids[1])))
    case = mc.audit(mechanism).case
    assert (case.input, case.parameters, case.outcome) == ((0, 1, 0), {"fee": 1}, None)


def test_check_shows_mechanisms_by_properties_and_marks_what_does_not_apply(cli):
    results = mc.check("borda", "b-doodle", properties=["truthful", "individually-rational", "feasible"], cases=300)
    assert [(each.mechanism, each.property) for each in results][:1] == [("borda", "truthful")]
    assert ("b-doodle", "truthful") in [(each["mechanism"], each["property"]) for each in results.not_applicable]
    (row,) = [line for line in str(results).splitlines() if line.startswith("borda ")]
    assert ("refuted (known)" in row, "n/a" in row, "<table>" in results._repr_html_()) == (True, True, True)
    ran = cli("check borda b-doodle --property truthful --json")
    assert (ran.status, len(ran.json["not_applicable"])) == (1, 1)
    assert cli("check b-doodle --property truthful").status == 0


def test_check_tells_only_what_needs_attention_and_a_crash_once(cli, write):
    source = "\n@mc.mechanism(auction, claims=['truthful', 'anonymous'])\ndef broken(bids):\n    return 1 / 0\n"
    write("auction.py", Path("auction.py").read_text() + source)
    out = cli("check auction.py first-price --cases 1000").out
    assert (out.count("ZeroDivisionError"), out.count("A counterexample"), "Traceback" in out) == (1, 1, False)
    assert out.splitlines()[-1].endswith("claims are not as declared")
    assert "    return 1 / 0" in cli("audit auction.py:broken --traceback").out


QUESTIONS = """
import mechcheck as mc
from mechcheck.extend import Finding, Property

line = mc.setting(
    agents=range(2, 4), types=range(0, 5, 2), utility=lambda agent, home, site: -abs(home - site), outcomes=range(5),
    minimize=lambda homes, site: max(abs(home - site) for home in homes), parameters={"shift": [0, 1]},
)

@mc.mechanism(line, claims=[mc.claim("approximate", ratio=2)])
def leftmost(homes, shift):
    return min(homes)

class Lonely(Property):
    name = "lonely"

    def judge(self, trial, case):
        trial.run(case.instance)
        return Finding(f"{len(case.instance.agents)} agents, {case.instance.parameters}.")
"""


@pytest.mark.parametrize(
    ("mechanism", "asked", "options"),
    [
        ("questions.py", mc.claim("approximate", ratio=1.2), {"set": {"shift": 1}, "size": {"agents": 2}}),
        ("questions.py", "questions.py:Lonely", {"set": {"shift": 1}}),
        ("first-price", "truthful", {"epsilon": 2, "size": {"agents": 2, "values": 6}}),
        ("gasp-max", mc.claim("optimal", among="nash-stable", domain="single"), {}),
    ],
)
def test_the_printed_line_asks_the_same_question(cli, write, mechanism, asked, options):
    write("questions.py", QUESTIONS)
    result = mc.audit(mechanism, asked, **options)
    find, again = (shlex.join(shlex.split(each)[1:]) for each in str(result).splitlines()[-1].split(";"))
    assert cli(find + " --json").result["witness"]["instance"] == result.witness.instance
    assert cli(again + " --json").result["witness"]["reason"] == result.witness.reason


def test_a_question_that_has_no_name_points_to_python():
    result = mc.audit(mc.mechanism(sale(range(3)))(lambda bids: (vickrey(bids)[0], max(bids))))
    assert (result.command, "mechcheck.replay(result)" in str(result)) == ("", True)


def test_a_fault_of_a_setting_is_a_warning_and_spoils_only_what_rests_on_it():
    honest = sale(range(3), outcomes=[(winner, price) for winner in range(3) for price in range(3)])

    class Peeking(type(honest)):
        def worth(self, instance, agent, type_, share):
            return super().worth(instance, agent, instance.types[agent], share)

    honest.__class__ = Peeking
    results = mc.check(mc.mechanism(honest, claims=["truthful"])(vickrey))
    assert {each.property: each.verdict for each in results} == {
        "contract": "verified",
        "feasible": "verified",
        "truthful": "error",
    }
    assert (list(results.setting_faults), "Warning: the setting" in str(results)) == (["custom"], True)


@pytest.mark.parametrize(
    ("other", "expected", "note"),
    [("vcg", "holds", False), ("first-price", "refuted", True), ("unclaimed.py", None, False)],
)
def test_a_witness_that_is_put_to_another_mechanism_speaks_of_that_ones_claim(cli, write, other, expected, note):
    write("unclaimed.py", "import mechcheck as mc\nrule = mc.mechanism('auction')(lambda sale: mc.run('vcg', sale))")
    cli("audit first-price -o witness.json")
    result = cli(f"replay witness.json --mechanism {other} --json").result
    assert (result["expected"], bool(result["note"])) == (expected, note)


def test_the_tally_of_a_comparison_counts_its_errors(cli, write):
    write("crash.py", AUCTION + "broken = mc.mechanism(auction, name='broken')(lambda bids: 1 / 0)")
    assert "1 of 3 are refuted, and 1 ended in an error" in cli("check crash.py --property truthful").out
