"""The answers of `prove`, `design` and `measure` lead with the answer, and are made of short sentences."""

import re

import pytest

import mechcheck as mc
from known_questions import BAYESIAN, DOMINANT, hart_reny, real_facility, sale, trade
from mechcheck._report.blocks import Bullets, Line

pytest.importorskip("pysat")
pytest.importorskip("z3")

SMALL = {"agents": 2, "options": 2}
THREE_OPTIONS = {"agents": 2, "options": 3}

steps = mc.setting(
    agents=2,
    types=range(3),
    utility=lambda agent, home, site: -abs(home - site),
    outcomes=range(3),
    minimize=lambda homes, site: max(abs(home - site) for home in homes),
    may_report=lambda agent, truth, report: abs(truth - report) == 1,
)


@mc.mechanism(steps)
def leftmost(homes):
    return min(homes)


@mc.mechanism(sale)
def first_price(bids):
    winner = bids.index(max(bids))
    return winner, [bid * (agent == winner) for agent, bid in enumerate(bids)]


def texts_of(result):
    blocks = result._presentation().blocks("terminal")
    lines = [
        [block.text] if isinstance(block, Line) else block.items for block in blocks if type(block) in (Line, Bullets)
    ]
    return [text for some in lines for text in some]


def long_sentences(texts):
    sentences = (sentence for text in texts for sentence in re.split(r"(?<=\.) ", text))
    # An inequality of a proof is no sentence.
    return [each for each in sentences if len(each) > 150 and not (each.startswith("·") and "≥" in each)]


ANSWERS = {
    "cases": ("No deterministic mechanism has", "voting truthful pareto-efficient non-dictatorial", THREE_OPTIONS),
    "axiom": ("No deterministic mechanism has", "voting anonymous neutral", SMALL),
    "many facts": ("A deterministic mechanism has", "matching truthful stable", SMALL),
    "exclusions": (
        "No deterministic mechanism has",
        "matching anonymous pareto-efficient",
        {"agents": 2, "options": 1},
    ),
    "long types": ("A deterministic mechanism has", "activities feasible", {"agents": 2, "options": 1}),
    "false names": ("A deterministic mechanism has", "voting false-name-proof", SMALL),
}


@pytest.mark.parametrize(("opening", "question", "size"), ANSWERS.values(), ids=ANSWERS)
def test_a_proof_in_a_built_in_setting(opening, question, size):
    texts = texts_of(mc.prove(*question.split(), size=size))
    assert texts[0].startswith(opening) and not long_sentences(texts)
    assert any(text.startswith("Size: 2 agents") for text in texts)


@pytest.mark.parametrize(
    ("ask", "opening", "limit"),
    [
        (
            lambda: mc.prove(trade, *BAYESIAN, "no-deficit", "optimal", lotteries=True),
            "No mechanism with lotteries has",
            "Types of agent 1: 0 | 2 | 4.",
        ),
        (
            lambda: mc.prove(real_facility(3), "truthful", "approximate", ratio=1.25),
            "No deterministic mechanism has",
            "approximate allows a ratio of at most 1.25.",
        ),
        (
            lambda: mc.design(hart_reny, *DOMINANT, goal="revenue", lotteries=True),
            "The best expected revenue is 61/18",
            "Prior: (1, 1) with chance 1/36",
        ),
        (lambda: mc.design(steps, "truthful", goal="ratio"), "The best worst-case ratio is", "Green and Laffont"),
        (
            lambda: mc.prove("voting", "truthful", "non-dictatorial", size={"agents": 9, "options": 4}, seconds=0.5),
            "There is no answer. The time ran out.",
            "Domains: complete, strict.",
        ),
        (
            lambda: mc.measure("boston", size=SMALL),
            "How to read the table:",
            "The figures are exact, over all",
        ),
        (lambda: mc.measure(first_price, cases=5), "How to read the table:", "means of 5 random profiles of 2 agents"),
        (lambda: mc.measure(leftmost, worst_case=True), "A ratio compares", "The largest size is 2 agents."),
    ],
    ids=["money", "real outcomes", "prior", "may_report", "unknown", "exact means", "sampled means", "worst case"],
)
def test_an_answer_comes_first_and_states_its_limits(ask, opening, limit):
    texts = texts_of(ask())
    assert texts[0].startswith(opening) and not long_sentences(texts)
    assert any(limit in text for text in texts)


def test_the_scope_of_a_worst_case_speaks_of_no_claim():
    (measure,) = mc.measure(leftmost, worst_case=True).measures
    assert measure.remarks and "claim" not in " ".join(measure.remarks)


@pytest.mark.parametrize("wanted", ["bayesian-truthful", "not-obviously-manipulable"])
def test_the_reason_of_a_witness_has_short_sentences(wanted):
    assert not long_sentences([mc.audit(first_price, wanted).witness.reason])
