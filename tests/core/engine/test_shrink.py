from decimal import Decimal

import pytest
from hypothesis import strategies as st

import mechcheck as mc
from mechcheck._engine.shrink import shrink
from mechcheck._judge.property import Case
from mechcheck._model.space import Space
from mechcheck.extend import Region
from zoo.entry import sale


def shrunk(types, start, fails, agents=range(1, 100)):
    setting = mc.setting(agents=agents, types=types, utility=lambda *_: 0)
    assert fails(start)
    case = shrink(Space(setting, Region()), Case(mc.instance(setting, start)), lambda case: fails(case.instance.types))
    return case.instance.types


@pytest.mark.parametrize(
    ("start", "fails", "smallest"),
    [
        ((70_001, 70_008), lambda t: t[1] - t[0] == 7 and t[0] > 40, (41, 48)),
        ((-70_001, -70_008), lambda t: t[0] - t[1] == 7 and t[0] < -40, (-41, -48)),
        ((3 * 9973, 7 * 9973), lambda t: 7 * t[0] == 3 * t[1] > 210, (33, 77)),
        ((5003, 7919, 12_922), lambda t: t[0] + t[1] == t[2] and 10 < t[0] < t[1], (11, 12, 23)),
    ],
    ids=["a gap", "a gap below 0", "a ratio", "a sum"],
)
def test_numbers_in_a_relation_move_together(start, fails, smallest):
    assert shrunk(st.integers(-(10**6), 10**6), start, fails, len(start)) == smallest


def test_so_do_the_values_of_a_mapped_strategy():
    setting = mc.setting(agents=2, types=st.decimals(0, 500, places=2), utility=lambda *_: 0)
    close = mc.checker(
        lambda bids, _: "A cent apart." if bids[1] - bids[0] == Decimal("0.01") and bids[0] > 70 else None
    )
    result = mc.audit(mc.mechanism(setting)(lambda bids: 0), close, cases=4000)
    assert result.witness.instance["types"] == [{"$decimal": "70.01"}, {"$decimal": "70.02"}]


def test_an_agent_goes_while_another_makes_up_for_her():
    assert shrunk(range(1000), (300, 17, 450), lambda t: sum(t) == 767) == (767,)


def test_agents_who_cancel_out_go_together():
    def fails(ballots):
        return ballots.count("a") - ballots.count("b") == 1 == ballots.count("c")

    assert sorted(shrunk("abc", tuple("aacabb"), fails)) == ["a", "c"]


def test_a_crowd_becomes_plain():
    crowd = shrunk(range(1000), tuple(range(500, 590)), lambda t: len(t) >= 60 and max(t) > 100)
    assert sorted(crowd) == [0] * 59 + [101]


@pytest.mark.parametrize("method", ["enumeration", "sampling", "symbolic"])
def test_a_witness_keeps_the_parameters_that_were_set(method):
    @mc.mechanism(sale(range(6), agents=2, parameters={"reserve": [0, 3]}))
    def first_price(bids, reserve):
        return (bids.index(max(bids)), max(bids)) if max(bids) >= reserve else (None, 0)

    case = mc.audit(first_price, set={"reserve": 3}, method=method).case
    assert (case.parameters, max(case.input)) == ({"reserve": 3}, 4)
