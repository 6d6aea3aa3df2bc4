"""A pandas data frame in place of a file."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import mechcheck as mc

pd = pytest.importorskip("pandas")

LOG = pd.DataFrame({"lot": [1, 1, 2], "bidder": ["X", "Y", "X"], "bid": [0.1, 1.234, 3]})


@pytest.mark.parametrize(
    "frame",
    [
        LOG,
        LOG.convert_dtypes(),
        LOG.astype({"lot": float, "bidder": "category", "bid": "float32"}),
        LOG.astype({"lot": "UInt8", "bid": "Float32"}),
        LOG.astype(object),
        LOG.set_index("lot"),
        LOG.set_index("bidder", drop=False),
        LOG.set_index(["lot", "bidder"]),
        LOG.set_axis([7, 3, 9]),
        LOG.set_axis(["r1", "r2", "r3"]),
        LOG.set_index("bidder").rename_axis(None),
    ],
)
def test_forms_of_one_frame(frame):
    log = mc.load("auction", frame, group="lot")
    assert {label: each.bids for label, each in log.items()} == {"1": {"X": 0.1, "Y": 1.234}, "2": {"X": 3}}


def test_numbers_stay_exact():
    numbers = [Fraction(1, 3), 2**70 + 1, 0.1 + 0.2, 1e-7, 1e22, np.int8(4), 1.234, Decimal("1.00000000000000000001")]
    frame = pd.DataFrame({"bid": [*numbers, "1,5"]}, dtype=object)
    assert list(mc.load("auction", frame).bids.values()) == [*numbers, 1.5]
    frame = pd.DataFrame({"name": ["X", "Y"], "bid": pd.array([2**53 + 1, None], dtype="Int64")})
    assert mc.load("auction", frame).bids == {"X": 2**53 + 1, "Y": 0}


def test_it_is_read_as_its_file_is(write):
    frame = pd.DataFrame({"voter": ["X", "Y"], "Oak": [1, 2], "Elm": [np.nan, 1], "Yew": [2, pd.NA]})
    frame.to_csv("votes.csv", index=False)
    assert mc.load("voting", frame) == mc.load("voting", "votes.csv")


def test_a_matrix_has_no_column_of_names():
    assert mc.load("goods", pd.DataFrame([[1, 3], [2, 4], [3, 1]])).types == ((1, 3), (2, 4), (3, 1))


def test_it_serves_as_an_instance():
    frame = pd.DataFrame({"bid": [9, 4]}, index=pd.Index([20, 10], name="buyer"))
    assert mc.audit("first-price", instance=frame, cases=50).witness.agents == ["20"]
    assert mc.run("vcg", frame, set={"units": 2})["payments"] == {"20": 0, "10": 0}
    assert list(mc.audit("second-price", instance=LOG, set={"group": "lot"}, cases=10).groups) == ["1", "2"]


def test_it_serves_for_a_parameter():
    wishes = pd.DataFrame({"name": ["X", "Y"], "P": [1, 1], "Q": [2, 2]})
    seats = pd.DataFrame({"capacity": [1, 2]}, index=["P", "Q"])
    classes = pd.DataFrame({"P": [2, 1], "Q": [1, 2]}, index=["X", "Y"])
    market = mc.load("matching", wishes, capacity=seats, priorities=classes)
    assert market == mc.instance(
        "matching",
        {"X": ["P", "Q"], "Y": ["P", "Q"]},
        capacity={"P": 1, "Q": 2},
        priorities={"P": {"X": 2, "Y": 1}, "Q": {"X": 1, "Y": 2}},
    )


@pytest.mark.parametrize(
    ("given", "keys", "cause"),
    [
        (LOG.assign(bid=[1, np.inf, 2]), {"group": "lot"}, "the data frame: in the group '1', row 1 .Y., column bid"),
        (LOG.assign(lot=[1, 1, None]), {"group": "lot"}, "row 2 has no label"),
        (LOG[:0], {}, "it is empty"),
        (LOG, {"header": 2}, "takes no header"),
        (LOG, {"sheet": "a"}, "no sheets"),
        (LOG.bid, {}, "neither the path of a file nor a pandas data frame"),
    ],
)
def test_refusals(given, keys, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.load("auction", given, **keys)
