"""Decimals in a proof, against the `decimal` module itself."""

import decimal
import math
import random
from decimal import Context, Decimal, getcontext, localcontext
from fractions import Fraction

import pytest

import mechcheck as mc
from provable.following import EDGES, assert_as_in_python, follow, refusal_of
from provable.textbook import flawed_where

MODES = [getattr(decimal, name) for name in dir(decimal) if name.startswith("ROUND_")]
CENT, TENTH = Decimal("0.01"), Decimal("0.1")
SHORT = Context(prec=2, rounding=decimal.ROUND_UP)
ENDLESS = mc.integers(0, None)
LINE = [(x, 7) for x in range(-40, 41)]


def some_points(seed):
    dice = random.Random(seed)
    return [(dice.randint(-40, 40), dice.randint(-40, 40)) for _ in range(40)] + [(x, x) for x in EDGES]


@pytest.mark.parametrize("mode", MODES)
def test_each_way_of_rounding(mode):
    def program(x, y):
        quarter = Decimal(x) / 4
        results = [quarter.to_integral_value(mode), quarter.quantize(TENTH, rounding=mode), quarter.quantize(1, mode)]
        results += [(Decimal(x) / 7).quantize(CENT, mode), Decimal(x * 5).quantize(Decimal("1e1"), mode)]
        with localcontext(rounding=mode):
            return [*results, round(quarter, 1), round(quarter), quarter.to_integral(), Decimal(x) / 3]

    assert_as_in_python(program, LINE)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("precision", [1, 3])
def test_a_low_precision_rounds_each_step(precision, mode):
    def program(x, y):
        long = Decimal(x * 125 + y)
        with localcontext() as context:
            context.prec, context.rounding = precision, mode
            steps = [+long, -long, abs(long), long + TENTH, long * Decimal("1.05") - y, Decimal(x) / 7, long.scaleb(-2)]
            return [*steps, long, long.copy_negate(), long.copy_abs(), math.ceil(long), sum([long, y]), CENT / 3]

    assert_as_in_python(program, some_points(precision))


def arithmetic(x, y):
    first, second = Decimal(x) * Decimal("0.25"), Decimal(str(y))
    quotients = [first // 3, first % 3, divmod(second, -7), x // Decimal(-3)]
    return [
        first + y,
        Decimal.from_float(0.5) * x,
        3 - first,
        *quotients,
        second**2,
        int(first),
        math.floor(first),
        float(first),
        Fraction(first),
    ]


def comparisons(x, y):
    number = Decimal(f"{x}") / 2
    extremes = [max(number, y), min(number, CENT), sorted([number, Decimal(y), TENTH]), min(Decimal("inf"), number)]
    tests = [number > 0.5, number == Fraction(1, 2), number in range(3), number.is_zero(), isinstance(number, Decimal)]
    return [*extremes, *tests, type(number), number.normalize(), number.is_finite()]


def errors(x, y):
    names = []
    for step in (lambda: Decimal(x) / 0, lambda: Decimal(x) % 0, lambda: Decimal(x).quantize(TENTH, context=SHORT)):
        try:
            names.append(step())
        except ZeroDivisionError:
            names.append("by zero")
        except decimal.InvalidOperation:
            names.append("invalid")
    try:
        with localcontext(prec=1):
            names.append(Decimal(y) // 2)
    except ArithmeticError:
        names.append("too long")
    return [*names, getcontext().prec]


def contexts(x, y):
    getcontext().prec = 28
    with localcontext(SHORT):
        inner = Decimal(x) * 11
        with localcontext(Context(prec=1)):
            innermost = inner + y
    return [inner, innermost, SHORT.multiply(x, Decimal("1.5")), SHORT.divide(y, 3), Decimal(x) * 11]


@pytest.mark.parametrize("program", [arithmetic, comparisons, errors, contexts])
def test_decimals_behave_as_in_python(program):
    assert_as_in_python(program, some_points(0))


def _lowering_for_good(x, y):
    getcontext().prec = 3


def _at_low_precision(x, y):
    with localcontext(prec=9):
        return Decimal(x) * 3


def _under_traps(x, y):
    with localcontext(decimal.ExtendedContext):
        return Decimal(x) / 0


@pytest.mark.parametrize(
    ("program", "reason"),
    [
        (lambda x, y: Decimal(x) * 0.5, "raises TypeError"),
        (lambda x, y: x / 2 + CENT, "raises TypeError"),
        (lambda x, y: Decimal(x) + Fraction(1, 2), "raises TypeError"),
        (lambda x, y: Decimal(Fraction(x)), "raises TypeError"),
        (lambda x, y: Decimal(x) ** 0.5, "raises a decimal to a power"),
        (lambda x, y: max(Decimal(x), 0).quantize(CENT), "write Decimal(0)"),
        (lambda x, y: Decimal(x).as_tuple(), "reads .as_tuple"),
        (lambda x, y: Decimal(f"{x}.5"), "into text"),
        (lambda x, y: getcontext().flags, "reads .flags"),
        (_lowering_for_good, "with localcontext()"),
        (_at_low_precision, "rounds decimals to 9 digits"),
        (_under_traps, "under traps"),
    ],
)
def test_what_is_not_modelled_is_refused_and_leaves_the_context_alone(program, reason):
    before = getcontext()
    assert reason in refusal_of(program, ENDLESS)
    assert (getcontext() is before, before.prec) == (True, 28)


@pytest.mark.parametrize(
    ("program", "has_gap"),
    [
        (lambda x, y: Decimal(x) + 1 > y, True),
        (lambda x, y: Decimal(x % 5) / (y % 5 + 1) > 1, True),
        (lambda x, y: print(Decimal(x).quantize(CENT)), True),
        (lambda x, y: Decimal(x) > y, False),
        (lambda x, y: Decimal(min(x, 10**20)) * CENT > y, False),
        (lambda x, y: print(Decimal(x) / 3), False),
    ],
)
def test_rounding_that_is_not_modelled_is_a_gap_once_it_matters(program, has_gap):
    assert bool(follow(program, ENDLESS).paths.gaps) is has_gap


@pytest.mark.parametrize(
    ("condition", "types", "verdict"),
    [
        (lambda bids: Decimal(bids[0]) + 1 == bids[0], ENDLESS, "unrefuted"),
        (lambda bids: Decimal(bids[0]) + 1 == bids[0], mc.integers(0, 10**20), "verified"),
        (lambda bids: Decimal(bids[0]) + 1 == bids[0], mc.integers(0, 10**29), "refuted"),
        (lambda bids: Decimal(str(bids[0])) < 0, mc.reals(0, None), "verified"),
        (lambda bids: Fraction(Decimal(str(bids[0]))) != Fraction(bids[0]), mc.reals(0, None), "unrefuted"),
        (lambda bids: bids[0].quantize(1) == 2, [Decimal("0.50"), Decimal("2.5")], "refuted"),
    ],
)
def test_a_proof_covers_the_rounding_or_does_not_verify(condition, types, verdict):
    assert mc.audit(flawed_where(condition, types, agents=2), method="symbolic", jobs=1).verdict == verdict
