import json
import time
from fractions import Fraction
from pathlib import Path

import pytest

import mechcheck as mc
from known_questions import BAYESIAN, DOMINANT, hart_reny, one_item, sale

pytest.importorskip("pysat")

SALE = """
    import mechcheck as mc
    sale = mc.setting(agents=2, types=[1, 2, 3, 4], value=lambda a, v, won: v * (won == a), outcomes=[None, 0, 1])
"""


def test_a_design_is_shown_audited_run_and_saved(write):
    best = mc.design(hart_reny, *DOMINANT, goal="revenue", lotteries=True)
    assert (best.answer, best.certified, best.exact_value, best.value) == ("possible", True, Fraction(61, 18), 61 / 18)
    assert repr(best) == "<proof: custom, truthful, individually-rational: possible, revenue 61/18>"
    assert "61/18" in str(best) and "<table" in best._repr_html_()
    assert mc.audit(best.mechanism, "no-deficit").verdict == "verified"
    assert mc.run(best.mechanism, mc.instance(hart_reny, types=[(4, 4)])) == ((0, 0), (4,))

    best.save("best.json")
    document = json.loads(Path("best.json").read_text())
    assert document["exact_value"] == {"$fraction": "61/18"} and all(hasattr(best, key) for key in document)
    best.mechanism.save("table.json")
    assert mc.run("table.json", mc.instance(hart_reny, types=[(1, 2)])) == best.mechanism(((1, 2),))
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(best)


def test_jobs_change_nothing(cli, write):
    write("sale.py", SALE)
    line = "design sale.py:sale truthful individually-rational feasible optimal --goal revenue --json"
    alone = cli(line).json
    assert (alone["certified"], alone) == (True, cli(line + " --jobs 2").json)


def test_a_table_of_several_sizes_serves_them_all():
    proof = mc.prove("voting", "anonymous", "condorcet", "reinforcement", size={"agents": 3, "options": 2})
    assert (proof.certified, proof.multisets, proof.profiles, len(proof.sizes)) == (True, True, 9, 3)
    assert mc.audit(proof.mechanism, "reinforcement").verdict == "verified"
    alone = mc.instance("voting", ballots={"x": ["B", "A"]}, candidates=["A", "B"])
    assert mc.run(proof.mechanism, alone) == {"winner": "B"}


@pytest.mark.parametrize(
    ("setting", "properties", "options", "words"),
    [
        (sale, ["truthful"], {"goal": "revenue"}, "add individually-rational"),
        (sale, DOMINANT, {"goal": "profit"}, "revenue"),
        (sale, ["approximate"], {}, "needs a ratio"),
        (sale, ["truthful"], {"lottery": True}, "lotteries"),
        (sale, ["truthful"], {"allocation_of": "borda"}, "another setting"),
        (one_item(5, range(20)), DOMINANT, {"goal": "revenue"}, "This would fit: --size agents=5 --size values=4"),
        (one_item(5, range(20)), BAYESIAN, {"goal": "revenue"}, "4 types for each agent would fit"),
        ("voting", ["truthful"], {"goal": "revenue"}, "nobody pays"),
        ("voting", ["neutral"], {"lotteries": True}, "judges a lottery whole"),
        ("voting", ["truthful"], {"size": {"agents": 999999999999}}, "at most 1,000,000"),
        ("voting", ["truthful"], {"size": {"options": 1000}}, "This would fit"),
        ("activities", ["truthful"], {"size": {"agents": 50}}, "This would fit"),
    ],
)
def test_refusals(setting, properties, options, words):
    with pytest.raises(mc.InputError, match=words):
        (mc.design if "goal" in options else mc.prove)(setting, *properties, **options)


def test_a_utility_that_hangs_is_stopped_and_named():
    stuck = mc.setting(agents=1, types=[1], utility=lambda *_: time.sleep(600), outcomes=[0, 1])
    proof = mc.prove(stuck, "truthful", seconds=0.5)
    assert (proof.answer, proof.certified, proof.mechanism) == ("unknown", False, None)
    assert "the utility hung" in proof.reason


def test_an_allocation_that_is_infeasible_or_has_no_misreport_is_refused():
    sale = mc.setting(agents=2, types=[1, 2], value=lambda i, v, got: v * (i in got), outcomes=[(), (0,), (1,)])
    both = mc.mechanism(sale)(lambda bids: ((0, 1), bids))
    with pytest.raises(mc.InputError, match=r"infeasible: \(0, 1\) is not among"):
        mc.design(sale, "truthful", goal="welfare", allocation_of=both)
    assert mc.audit(both).verdict == "refuted"
    agreed = mc.mechanism(sale)(lambda bids: mc.assume(bids[0] == bids[1]) or ((0,), [0, 0]))
    with pytest.raises(mc.InputError, match="assumes too much away"):
        mc.prove(sale, "truthful", allocation_of=agreed)
