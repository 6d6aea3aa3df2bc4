import math
from fractions import Fraction

import pytest

import mechcheck as mc
from mechcheck._types.dice import Dice

THIRD = Fraction(1, 3)


@pytest.mark.parametrize(
    "types",
    [
        mc.reals(0, None),
        mc.reals(None, None),
        mc.reals(THIRD, 2 * THIRD),
        mc.reals(THIRD, THIRD),
        mc.reals(0, 1e-9, length=2),
        mc.integers(-3, 10**40),
        mc.integers(None, 5, length=3),
    ],
)
def test_every_type_given_out_is_allowed(types):
    dice = Dice.seeded(0)
    for _ in range(60):
        dice.mood.clear()
        first, second = types.draw(dice), types.draw(dice)
        middle = types.between(first, second)
        made = [first, *types.probes(first, [second], dice), *types.simpler(first), *types.grid(3)]
        assert all(map(types.allows, made))
        assert middle is None or types.allows(middle)


def test_ends_belong_and_nothing_beyond_them():
    assert [mc.reals(0, 1).allows(x) for x in (0, 1.0, THIRD, -1e-300, 1.0000001)] == [True, True, True, False, False]
    assert not any(map(mc.reals().allows, (math.inf, -math.inf, math.nan, True, "1")))
    assert list(mc.integers(-1, 1.0)) == [-1, 0, 1]
    assert mc.reals(-math.inf, math.inf).allows(-1e308)


def test_reals_arrive_as_floats_and_keep_what_no_float_holds():
    reals = mc.reals()
    assert type(reals.draw(Dice.seeded(0))) is float
    assert [repr(reals.read(x)) for x in (3, THIRD, 2**53 + 1)] == ["3.0", repr(THIRD), repr(Fraction(2**53 + 1))]
    assert [repr(x) for x in mc.reals(length=2).read([3, THIRD])] == ["3.0", repr(THIRD)]
    assert not mc.reals(length=2).allows(3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mc.reals(2, 1), "above high"),
        (lambda: mc.reals("a", 1), "low is 'a'"),
        (lambda: mc.reals(0, math.nan), "high is nan"),
        (lambda: mc.reals(math.inf, None), "low is inf"),
        (lambda: mc.reals(0, 1, length=0), "length is 0"),
        (lambda: mc.reals(0, 1, length=10**9), "limit"),
        (lambda: mc.integers(0.5, 3), "must be whole"),
    ],
)
def test_a_bad_range_is_refused(make, message):
    with pytest.raises(mc.InputError, match=message):
        make()
