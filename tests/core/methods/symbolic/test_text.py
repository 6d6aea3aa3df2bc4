"""Text in a proof: the same as Python's where it is known, and otherwise opaque."""

import collections
import dataclasses
import enum
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import attrs
import pytest

import mechcheck as mc
from provable.following import assert_as_in_python, follow, refusal_of

# ruff: noqa: UP031, UP032, B018, F505, F507, F524, F525


class Side(enum.Enum):
    BUY = "buy"


@dataclasses.dataclass
class Order:
    limit: int
    note: object = dataclasses.field(default=None, repr=False)


@attrs.frozen
class Fill:
    price: object


class Pair(NamedTuple):
    first: int
    second: int


class Loud:
    """Counts how often it is shown, and in which way."""

    def __init__(self):
        self.calls = []

    def __str__(self):
        self.calls.append("str")
        return "é"

    def __repr__(self):
        self.calls.append("repr")
        return "É"


class Laid(Loud):
    def __format__(self, layout):
        self.calls.append(layout)
        return layout


def known(x, y):
    loud, side = Loud(), Side("buy")
    return [
        f"{side} {side!r:>20} {side.name} {Decimal('1.50'):.1f} {Fraction(1, 3)} {[1, 'a']} {loud} {loud!a} {Laid():x}",
        "%s %r %05.1f %%" % (loud, loud, 2),
        "%(a)s %(b)d" % {"a": loud, "b": 1},
        "{} {.limit:>{}} {k[0]!r} {{}}".format(loud, Order(5, x), 4, k=[loud]),
        "{1}{0}{1}".format("a", 2),
        "-".join(str(each) for each in (1, loud)),
        repr(Pair(1, 2)),
        [Side["BUY"] is side, Side(side), [each.value for each in Side]],
    ]


def effects(x, y):
    loud, laid = Loud(), Laid()
    f"{x} {loud} {[loud, {1: loud}]} {Order(loud, loud)} {Fill(loud)} {laid:>3} {laid} {Pair(x, loud)}"
    "%d %s %r" % (x, loud, (loud,))
    "{0} {1!r} {1}".format(x, loud)
    str(collections.deque([loud]))
    return [loud.calls, laid.calls]


def errors(x, y):
    found = []
    for make in (
        lambda: f"{x / 2:d}",
        lambda: f"{x:.2d}",
        lambda: f"{x:,d} {x / 2:.1%} {Decimal(x):.2f} {x!s:>9}",
        lambda: f"{x!s:d}",
        lambda: "%x" % (x / 2),
        lambda: "%d %s" % (x,),
        lambda: "%(a)d" % {},
        lambda: "{} {}".format(x),
        lambda: "{0} {}".format(x),
        lambda: f"{7 // y}",
        lambda: ("a" + str(x)).upper().center(9)[:5],
    ):
        try:
            make()
            found.append(None)
        except Exception as error:
            found.append(type(error))
    return found


class Refused(ValueError):
    code = 7

    def __init__(self, bid):
        super().__init__(f"{bid} is too much", bid)
        self.bid = self.place = bid


class TooHigh(Refused):
    def __init__(self, bid, *, cap):
        super().__init__(bid - cap)


def raised(x, y):
    try:
        if x > y:
            raise TooHigh(x, cap=y)
    except Refused as error:
        print(error, dataclasses.asdict(Order(x)))
        return [error.bid, error.place, error.code, error.args[1], len(error.args)]
    return []


@pytest.mark.parametrize("program", [known, effects, errors, raised])
def test_text_is_made_as_in_python(program):
    assert_as_in_python(program)


def _in_an_error(x, y):
    try:
        raise ValueError(x)
    except ValueError as error:
        return str(error) == "3"


@pytest.mark.parametrize(
    "program",
    [
        lambda x, y: str(x),
        lambda x, y: f"{x}" == "3",
        lambda x, y: "3" in "%d" % x,
        lambda x, y: "{}".format(x) in ["3"],
        lambda x, y: len(repr([x])),
        lambda x, y: {f"{x}": 1},
        lambda x, y: 1 if ",".join([str(x)]) else 0,
        lambda x, y: sorted([str(x), str(y)]),
        lambda x, y: max((str(x), 1), ("3", 2)),
        lambda x, y: int(str(x)),
        lambda x, y: str(x).startswith("-"),
        lambda x, y: str(x)[0],
        lambda x, y: [*str(x)],
        lambda x, y: f"{1:{x}}",
        lambda x, y: str(x) % 1,
        lambda x, y: str(x) is str(y),
        lambda x, y: str(Order(x)) == "",
        lambda x, y: str(object()) < "5",
        lambda x, y: str({"a", "b"}) < "{'b'",
        _in_an_error,
    ],
)
def test_nothing_may_depend_on_unknown_text(program):
    assert "into text, and depends on that" in refusal_of(program)


def test_the_message_of_an_error_that_python_raised_is_not_known():
    def program(x, y):
        try:
            return x // y
        except ZeroDivisionError as error:
            return error.args

    assert "reads .args of a ZeroDivisionError" in refusal_of(program)


def test_an_enums_own_text_is_not_made_natively():
    class Shown(enum.Enum):
        ONCE = 1

        def __str__(self):
            raise AssertionError

    assert "Shown into text" in refusal_of(lambda x, y: [str(each) for each in Shown])


def test_a_layout_that_fails_for_only_some_classes_is_refused():
    assert "may raise ValueError" in refusal_of(lambda x, y: print(f"{max(x, 0.5):d}"))


def test_a_float_counts_as_rounding_only_once_it_is_used():
    assert not follow(lambda x, y: print(f"{-round(abs(x / 100) + y, 2):.2f}")).paths.makes_floats
    assert follow(lambda x, y: -round(x / 100 + y, 2) > 0).paths.makes_floats
    assert follow(lambda x, y: y > 0 and print(1 / (y / 100))).paths.makes_floats


def test_text_is_no_outcome():
    setting = mc.setting(agents=2, types=mc.integers(0, None), utility=lambda agent, value, outcome: 0)
    result = mc.audit(mc.mechanism(setting)(lambda bids: [Order(f"{bids[0]}")]), method="symbolic", jobs=1)
    assert (result.verdict, "into text" in result.scope.text) == ("unrefuted", True)
