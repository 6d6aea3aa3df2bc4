"""A result leads with its answer, and its scope is a list of short, whole sentences."""

import json
import random
import re
import time
from pathlib import Path

import pytest

import mechcheck as mc
from mechcheck._base.registry import registry
from mechcheck._io.results import read_results
from mechcheck._model.mechanism import MECHANISMS
from mechcheck._report.results import result_blocks
from mechcheck._report.terminal import as_text

FORMAT_1 = Path(__file__).parents[2] / "samples/format-1"
LONGEST = 150


def utility(agent, value, outcome):
    winner, price = outcome
    return value - price if agent == winner else 0


def second_price(bids):
    return bids.index(max(bids)), sorted(bids)[-2]


def first_price(bids):
    return bids.index(max(bids)), max(bids)


def raffle(bids):
    return random.randrange(len(bids)), 0


def without_ties(bids):
    mc.assume(len(set(bids)) == len(bids))
    return second_price(bids)


def assumes_all_away(bids):
    mc.assume(False)


def slow(bids):
    time.sleep(0.01)
    return second_price(bids)


def in_floats(bids):
    return bids.index(max(bids)), sorted(bids)[-2] / 1


def audit(rule, types=range(4), **options):
    return mc.audit(mc.mechanism(mc.setting(agents=3, types=types, utility=utility))(rule), "truthful", **options)


def checked(result):
    """The lines of a result, once its scope has been found to be in short, whole sentences."""
    scope, story = result.scope, str(result)
    assert scope.text == " ".join(scope.sentences)
    for point in scope.sentences:
        assert re.fullmatch(r"[A-Z0-9].*[^.]\.", point) and point in story
    for sentence in re.split(r"(?<=\.) ", f"{scope.text} {result.shortfall or ''}"):
        assert len(sentence) <= LONGEST, sentence
    return story.splitlines()


ONE_OF_EACH_SETTING = {each.setting.name: each for each in registry().offers(MECHANISMS) if each.claims}


@pytest.mark.parametrize("setting", ONE_OF_EACH_SETTING)
def test_the_scope_of_each_built_in_setting(setting):
    mechanism = ONE_OF_EACH_SETTING[setting]
    result = mc.audit(mechanism, mechanism.claims[0], cases=600)
    checked(result)
    if result.scope.exhaustive:
        assert mechanism.setting.listed_facts in result.scope.text
    assert all(domain in result.scope.text for domain in result.scope.domain)


@pytest.mark.parametrize(
    ("rule", "options", "answer", "point"),
    [
        (second_price, {}, "The whole space of 3 agents was tried (64 profiles). No case breaks the claim.", ""),
        (second_price, {"types": mc.reals(0, None)}, "Proved for all real values from 0 up, 3 agents, in exact", ""),
        (in_floats, {"types": mc.integers(0, None), "cases": 300}, "No violation", "rounding is not covered"),
        (second_price, {"types": range(99), "cases": 300}, "No violation was found.", "A sample of"),
        (slow, {"types": range(99), "seconds": 1}, "No", "cut short by the time cap of 1 s"),
        (raffle, {}, "The whole space", "each branch was listed"),
        (without_ties, {}, "The whole space", "40 inputs were skipped"),
        (assumes_all_away, {}, "No case was judged.", "64 inputs were skipped"),
    ],
)
def test_the_answer_comes_first_and_its_limits_follow(rule, options, answer, point):
    lines = checked(audit(rule, **options))
    assert lines[1].startswith(answer) and lines[2].startswith("The claim: ")
    assert not point or any(line.startswith("- ") and point in line for line in lines)


def test_a_witness_comes_first_and_so_does_that_of_its_replay():
    result = audit(first_price)
    (again,) = mc.replay(result)
    assert checked(result)[1] == checked(again)[1] == result.witness.reason
    assert again.scope.sentences == ["Only the saved witness was tried."]


def test_a_proof_with_a_limit_says_so_in_its_first_sentence():
    result = audit(in_floats, mc.integers(0, None), cases=300, require="verified")
    assert checked(result)[2].startswith("This fails, since")
    assert result.scope.sentences[0].endswith(", with the limits below.")


@pytest.mark.parametrize("agent", [None, "Bo"])
@pytest.mark.parametrize("is_a_log", [False, True])
def test_the_scope_of_a_file_and_of_a_log(write, is_a_log, agent):
    if is_a_log:
        given = mc.load("auction", write("log.csv", "lot,name,bid\nx,Al,3\nx,Bo,2\ny,Al,1\ny,Bo,5\n"), group="lot")
    else:
        given = mc.load("auction", write("bids.csv", "name,bid\nAl,3\nBo,2\n"))
    result = mc.audit("second-price", "truthful", instance=given, agent=agent, cases=100, require="verified")
    checked(result)
    assert "taken as the agents' true types" in result.scope.text
    assert ("Only Bo was searched" in result.scope.text) == (agent is not None)


def test_a_saved_check_gives_the_whole_scope_of_a_claim_that_holds(tmp_path):
    setting = mc.setting(agents=3, types=range(4), utility=utility)
    mc.check(mc.mechanism(setting, claims=["truthful"])(without_ties)).save(tmp_path / "check.md")
    assert "40 inputs were skipped" in (tmp_path / "check.md").read_text()


@pytest.mark.parametrize("name", ["regrets", "witnesses", "witnesses-of-axioms"])
def test_a_file_without_sentences_still_shows_its_scope(name):
    path = FORMAT_1 / f"{name}.json"
    for result, saved in zip(read_results(path), json.loads(path.read_text())["results"], strict=True):
        story = as_text(result_blocks(result, ""))
        assert saved["scope"]["text"] in story and all(domain in story for domain in saved["scope"]["domain"])


def test_a_proof_that_compared_nothing_says_so():
    setting = mc.setting(
        agents=2, types=mc.integers(0, None), utility=lambda *_: 0, may_report=lambda agent, truth, lie: lie == truth
    )
    result = mc.audit(mc.mechanism(setting)(lambda types: 0), cases=300)
    assert result.verdict == "error"
    assert result.scope.sentences[0] == "The proof below had nothing to compare, so it shows nothing."
