import pytest

from mechcheck._audits.verdict import verdict
from mechcheck._engine.evidence import Coverage, Evidence
from mechcheck._model.result import Witness
from mechcheck.extend import Property

TWO, THREE = {"agents": 2}, {"agents": 3}
WITNESS = Witness(reason="a flaw", instance={})


def of_kind(kind, **more):
    return type("Wanted", (Property,), {"name": "wanted", "kind": kind, "judge": lambda *_: None, **more})()


def covering(part=TWO, span=range(10), kind="outcome", listing="a", all_facts=True, **more):
    more = {"listed": len(span), "method": "enumeration"} | more
    return Evidence(coverage=(Coverage(part, kind, span, 10, listing, all_facts),), **more)


@pytest.mark.parametrize(
    ("evidence", "scope", "expected"),
    [
        ([covering()], [TWO], "verified"),
        ([covering(span=range(4, 10)), covering(span=range(4))], [TWO], "verified"),
        ([covering()], [TWO | {"values": 4}], "verified"),
        ([covering(skipped=3)], [TWO], "verified"),
        ([covering(TWO | {"values": 4})], [TWO], "unrefuted"),
        ([covering(span=range(4)), covering(span=range(5, 10))], [TWO], "unrefuted"),
        ([covering(span=range(5)), covering(span=range(5))], [TWO], "unrefuted"),
        ([covering(span=range(5)), covering(span=range(5, 10), method="symbolic")], [TWO], "unrefuted"),
        ([covering()], [TWO, THREE], "unrefuted"),
        ([covering()], None, "unrefuted"),
        ([covering()], [], "unrefuted"),
        ([covering(kind="related")], [TWO], "unrefuted"),
        ([covering(all_facts=False)], [TWO], "unrefuted"),
        ([covering(undecided=1)], [TWO], "unrefuted"),
        ([Evidence(sampled=10**6)], [TWO], "unrefuted"),
        ([Evidence(declined=True)], [TWO], "unrefuted"),
        ([covering(span=range(5)), covering(span=range(5, 10), listing="b")], [TWO], "error"),
        ([covering(crashes={"here": WITNESS})], [TWO], "error"),
        ([covering(listed=0)], [TWO], "error"),
        ([], [TWO], "error"),
        ([covering(), Evidence(error="it raised", witness=WITNESS)], [TWO], "error"),
        ([covering(crashes={"here": WITNESS}), Evidence(witness=WITNESS)], [TWO], "refuted"),
    ],
)
def test_verified_needs_the_whole_scope_from_processes_that_agree(evidence, scope, expected):
    assert verdict(evidence, of_kind("outcome"), scope).verdict == expected


@pytest.mark.parametrize(
    ("wanted", "evidence", "expected"),
    [
        (of_kind("related"), covering(kind="related", compared=True), "verified"),
        (of_kind("related"), covering(kind="related"), "error"),
        (of_kind("related", may_be_vacuous=True), covering(kind="related"), "verified"),
        (of_kind("related", may_be_vacuous=True), covering(kind="related", skipped=1), "error"),
        (of_kind("space"), covering(kind="space"), "verified"),
        (of_kind("space"), covering(kind="space", skipped=1), "unrefuted"),
        (of_kind(None, hunt=lambda *_: None), covering(kind=None), "unrefuted"),
    ],
)
def test_each_kind_of_property_has_its_own_conditions(wanted, evidence, expected):
    assert verdict([evidence], wanted, [TWO]).verdict == expected
