from collections import namedtuple
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import attrs
import numpy as np
import pytest

import mechcheck as mc
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.values import freeze, numbers_in, show_value

Pair = namedtuple("Pair", "first second")


@dataclass(frozen=True)
class Record:
    held: object


@attrs.frozen
class Slotted:
    held: object


class Plain:
    def __init__(self, held):
        self.held = held


class Worded(Plain):
    def __repr__(self):
        return f"<wants {self.held}>"


HOLDERS = [
    lambda x: x,
    lambda x: (1, [x]),
    lambda x: {"price": x},
    lambda x: {x: 1},
    lambda x: {x},
    lambda x: Pair(0, x),
    lambda x: Record(x),
    lambda x: Record([x]),
    lambda x: Slotted((x,)),
    lambda x: Plain(x),
    lambda x: np.array([[x, 1]]),
    lambda x: mc.Lottery([((x,), 1)]),
    np.float32,
    np.longdouble,
    Decimal,
    complex,
]


@pytest.mark.parametrize("stand_in", [freeze, fingerprint])
@pytest.mark.parametrize("holding", HOLDERS)
def test_nan_equals_itself_and_nothing_else(holding, stand_in):
    first, second, number = (stand_in(holding(float(text))) for text in ("nan", "nan", "0"))
    assert (first == second, hash(first) == hash(second), first == number) == (True, True, False)


@pytest.mark.parametrize("stand_in", [freeze, fingerprint])
def test_pandas_values(stand_in):
    pd = pytest.importorskip("pandas")

    def values(last):
        frame = pd.DataFrame({"price": [last, float("nan")], "when": pd.NaT, "won": pd.array([1, None])}, index=[0, 0])
        return [frame, frame["price"], pd.Index([last, None]), pd.array([last, None]), (pd.NA, last)]

    for first, second, other in zip(values(1), values(1), values(2), strict=True):
        assert len({stand_in(first), stand_in(second), stand_in(other)}) == 2
    assert stand_in(pd.NA) == stand_in(pd.NA) != stand_in(pd.NaT) == stand_in(pd.NaT)


@pytest.mark.parametrize(
    "holding", [lambda x: x, lambda x: [x], Record, Slotted, Plain, Worded, lambda x: Pair(x, "}")]
)
def test_the_order_of_a_set_counts_for_nothing(holding):
    first, second = frozenset([0, 8, 16]), frozenset([16, 8, 0])
    assert list(first) != list(second)
    for stand_in in (freeze, fingerprint, show_value):
        assert stand_in(holding(first)) == stand_in(holding(second)) != stand_in(holding(frozenset([0, 8])))


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        ((Fraction(1, 3),), "(1/3,)"),
        (np.array([1, 2]), "[1, 2]"),
        (Record({"b": 1, "a": {8, 0}}), "Record(held={'b': 1, 'a': {0, 8}})"),
        (Record("{b, a} at 0x1f>"), "Record(held='{b, a} at 0x1f>')"),
        (Record(Plain(3)), "Record(held=Plain(held=3))"),
        (Pair(Slotted(Plain(3)), 1), "Pair(first=Slotted(held=Plain(held=3)), second=1)"),
        (Worded(object()), "<wants <object object>>"),
        (freeze, "<function freeze>"),
    ],
)
def test_shown_values(value, shown):
    assert show_value(value) == shown


def test_numbers_are_found_at_any_depth():
    assert list(numbers_in({"a": [1, Record((2.5, "3"))], "b": np.array([4])})) == [1, 2.5, 4]
