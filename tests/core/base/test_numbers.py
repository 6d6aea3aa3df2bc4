import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

import mechcheck as mc
from mechcheck._base.numbers import amount, as_number, parse_number, show_apart, show_number, total, whole
from mechcheck._base.rounding import exceeds


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("2.50", 2.5),
        ("1e3", 1000),
        ("2/6", Fraction(1, 3)),
        ("0.10000000000000000001", Fraction(10**19 + 1, 10**20)),
        ("1e400", 10**400),
        ("1e1000", None),
        ("9" * 3900 + "e999", None),
        ("1/0", None),
        ("nan", None),
    ],
    ids=lambda value: str(value)[:12],
)
def test_parsing_loses_no_digit(text, number):
    assert repr(parse_number(text)) == repr(number)


def test_rounding_noise_is_no_difference():
    assert not exceeds(0.1 + 0.2, 0.3)
    assert exceeds(3e-9, 2e-9) and exceeds(10**30 + 1, 10**30)
    assert total([0.1] * 10) == 1


def test_limits(cli):
    assert (amount(10**4299, "a bid"), whole("1e300", "a count")) == (10**4299, 10**300)
    for number in (10**4300, Fraction(1, 10**4300), Decimal("1e999999999")):
        with pytest.raises(mc.InputError, match="4,300 digits"):
            amount(number, "a bid")
    ran = cli("run maa slots-swap.csv --set capacity=1e400")
    assert (ran.status, "is 1e+400, but it can be at most 1e300" in ran.err) == (2, True)
    assert cli("run maa slots-swap.csv --set capacity=1e300").status == 0


def test_exact_numbers_are_shown_in_full():
    numbers = [Fraction(1, 3), Fraction(-1, 8), 10**20 + 1, -0.0, 0.1 + 0.2]
    assert list(map(show_number, numbers)) == ["1/3", "-0.125", "100000000000000000001", "0", "0.3"]


@pytest.mark.parametrize(
    ("numbers", "texts"),
    [
        ([11 / 12], ["0.9167"]),
        ([120.48, 1234567.891234, 2.0, -0.0], ["120.48", "1234567.8912", "2", "0"]),
        ([1 / 3e12, 0], ["3.333e-13", "0"]),
        ([1.0000002345, 1], ["1.0000002", "1"]),
        ([0.1 + 0.2, 0.3], ["0.3", "0.3"]),
        ([Fraction(1, 3), 10**20 + 1, math.inf, math.nan], ["1/3", "100000000000000000001", "inf", "nan"]),
        ([Fraction(1, 3) + Fraction(1, 7**20), Fraction(1, 3)], ["0.33333333333333335", "1/3"]),
    ],
)
def test_short_numbers(numbers, texts):
    assert show_apart(*numbers) == texts


def test_short_numbers_keep_their_order():
    dice = random.Random(0)
    for _ in range(300):
        base = dice.choice([dice.random(), Fraction(dice.randrange(1, 7**9), 7**9)]) * 10 ** dice.randint(0, 20)
        numbers = [0, *itertools.accumulate(base / 10 ** dice.randint(0, 12) for _ in range(3))]
        shown = [Fraction(text) for text in show_apart(*numbers)]
        assert shown == sorted(set(shown))


def test_an_object_is_not_asked_whether_it_has_a_shape():
    class Registry:
        def __getattr__(self, name):
            raise NameError(name)

    assert as_number(Registry()) is None
