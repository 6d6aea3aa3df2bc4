import math
import random
from fractions import Fraction

import numpy as np
import pytest

from mechcheck._base.rounding import Rationaliser, are_close, fraction_meant, levels_of, meant, tolerance, tolerances


@pytest.mark.parametrize("scale", [1, Fraction(1, 10**6), 10**9])
def test_a_float_stands_for_the_simple_fraction_that_it_rounds(scale):
    fractions = [Fraction(top, bottom) * scale for bottom in range(1, 25) for top in range(-bottom, 2 * bottom)]
    assert [fraction_meant(float(each)) for each in fractions] == fractions


@pytest.mark.parametrize(
    ("number", "scale", "fraction"),
    [
        (1 - 0.7, 0, Fraction(3, 10)),
        (0.1 * 3, 0, Fraction(3, 10)),
        (0.3**10, 0, Fraction(3**10, 10**10)),
        (0.123456789, 1, Fraction(123456789, 10**9)),
        (1.499999, 0, Fraction(1499999, 10**6)),
        (1 - 0.999999, 1, Fraction(1, 10**6)),
        ((1e9 + 0.1) - 1e9, 1e9, Fraction(1, 10)),
        (1e-20, 1, Fraction(1, 10**20)),
    ],
)
def test_computed_floats_and_long_decimals(number, scale, fraction):
    assert fraction_meant(number, scale) == fraction


def test_a_rough_float_is_seldom_taken_for_a_fraction_and_never_moves_far():
    dice = random.Random(0)
    numbers = [dice.random() * 10 ** dice.randint(-3, 3) for _ in range(300)]
    assert sum(fraction_meant(number) is not None for number in numbers) <= 10
    assert all(abs(Rationaliser().fraction(number) - number) <= tolerance(number) / 4 for number in numbers)
    assert (meant(math.sqrt(2)), meant(4 / 3), meant(math.inf)) == (math.sqrt(2), Fraction(4, 3), math.inf)


def test_a_rationaliser_remembers_what_it_rounded():
    numbers, seen = Rationaliser(), []
    for number in (Fraction(1, 3), 5.0, 0.1, math.pi):
        numbers.fraction(number)
        seen.append((numbers.has_floats, numbers.has_rounded, numbers.is_rough))
    assert seen == [(False, False, False), (True, False, False), (True, True, False), (True, True, True)]
    assert numbers.largest == 5


def test_arrays_have_the_tolerance_of_their_numbers():
    sizes = 10.0 ** np.arange(-20, 20)
    assert tolerances(sizes).tolist() == list(map(tolerance, sizes.tolist()))


def test_only_floats_can_be_close_without_being_equal():
    assert are_close([np.array([0.1 + 0.2]), "a"], ((Fraction(3, 10),), "a"))
    assert not are_close(10**20, 10**20 + 1)
    assert not are_close((0.3, 1.8e12), (0.4, 1.8e12))
    assert not are_close((0.3,), (0.3, 0.3))
    assert not are_close(1e300, math.inf)


def test_worths_that_differ_by_rounding_are_one_level():
    assert list(levels_of([0.3, 1, 0.1 + 0.2, 0]).values()) == [1, 0.1 + 0.2, 0.1 + 0.2, 0]
