"""A counterexample is whole, and short."""

import shutil
import subprocess
from pathlib import Path

import pytest

import mechcheck as mc
from zoo.entry import sale, vickrey


@mc.checker
def few(bids, outcome):
    return "There are too many." if len(bids) >= 15 and bids[4] > 6 else None


@pytest.fixture(scope="module")
def crowd():
    return mc.audit(mc.mechanism(sale(range(10), range(2, 30)), name="my_rule")(vickrey), few)


def test_every_agent_is_shown_and_equal_ones_are_grouped(crowd):
    lines = [line.split("  ")[0] for line in str(crowd).splitlines()]
    assert "A counterexample to few for my_rule, with 15 agents." in lines
    assert ("0 to 3, 5 to 14" in lines, "4" in lines, len(crowd.witness.rows)) == (True, True, 15)


def test_the_liar_is_marked_numbers_are_short_and_the_outcome_is_told_once():
    story = str(mc.audit("maa"))
    assert [line.split()[1] for line in story.splitlines() if line.startswith("→")] == ["Bo"]
    assert ("gains 0.9167." in story, "Outcome" in story) == (True, False)
    assert "a grid of 4 values" in story and "only these public facts" in story


def test_a_large_file_says_how_many_are_left_out():
    auction = mc.instance("auction", bids={f"p{number}": number for number in range(40)})
    assert "with 40 agents, of whom 39 are left out" in str(mc.audit("first-price", instance=auction, agent="p39"))


def test_the_worst_ratio_comes_with_its_instance():
    line = mc.setting(
        agents=2,
        types=[0, 3, 4],
        utility=lambda agent, home, site: -abs(home - site),
        outcomes=range(5),
        minimize=lambda homes, site: 1 + max(abs(home - site) for home in homes),
    )
    result = mc.audit(mc.mechanism(line)(min), "approximate", ratio=2)
    assert (result.verdict, result.worst_case.instance["types"]) == ("verified", [0, 4])
    assert "The worst ratio seen is 5/3, with 2 agents." in str(result)


def test_latex_is_a_captioned_table_under_the_mechanisms_name(crowd, write):
    crowd.save("crowd.tex")
    text = Path("crowd.tex").read_text(encoding="utf-8")
    assert r"\subsection*{my\_rule, few: refuted}" in text
    assert r"\caption{A counterexample to few for my\_rule, with 15 agents.}" in text
    assert r"0 to 3, 5 to 14 & 14 & 0" in text
    if shutil.which("pdflatex"):
        subprocess.run(["pdflatex", "-interaction=nonstopmode", "-draftmode", "crowd"], capture_output=True, check=True)


def test_long_public_facts_are_shown_whole():
    setting = mc.setting(
        agents=1,
        types=range(2),
        utility=lambda agent, own, paid: -paid,
        parameters={"a": ["x" * 300], "b": ["y" * 300]},
    )
    whole = setting.show_facts(mc.instance(setting, types=[0], a="x" * 300, b="y" * 300))
    assert len(whole) > 400
    assert mc.audit(mc.mechanism(setting)(lambda bids, a, b: bids[0])).witness.facts == whole


def test_a_witness_of_an_installed_mechanism_says_where_its_rule_is(cli):
    assert "`mechcheck list boston` describes the rule." in cli("audit boston").out
    assert "describes the rule" not in cli("audit auction.py:pay_your_bid").out
