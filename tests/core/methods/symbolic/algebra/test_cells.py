import functools
import itertools
import math
import random
from fractions import Fraction

import pytest

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.cells import Cell, as_intervals, cells_of
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Variable, compared, constant

X, Y = Variable("x", False), Variable("y", False)


def at(atoms, x, y):
    return Point(atoms, {X: x, Y: y}.get)


def extreme(atoms, first, second, side):
    return atoms.choice(compared(first, second, side | EQUAL), first, second)


def test_the_highest_quotient_of_a_cell():
    paths = Paths()
    atoms, solver = paths.atoms, paths.solver
    x, y = atoms.term(X), atoms.term(Y)
    larger, above_one = extreme(atoms, x, y, ABOVE), compared(y, constant(1), ABOVE)
    below_five = compared(x, constant(5), BELOW)

    def highest(point, conditions, top=larger):
        return Cell(atoms, at(atoms, *point), conditions, top, y).highest(solver, top, y)

    assert highest((3, 2), [above_one, below_five]) == 5
    assert highest((2, 3), [above_one, below_five]) == 1
    assert highest((3, 2), [above_one]) == math.inf
    assert highest((3, 2), [above_one], terms.times(x, x)) is None


@pytest.mark.parametrize("seed", range(20))
def test_spelling_out_an_extreme_keeps_its_meaning(seed):
    dice, atoms = random.Random(seed), Paths().atoms

    def term(depth):
        plain = terms.plus(terms.times(constant(dice.randint(-2, 2)), atoms.term(dice.choice((X, Y)))), constant(1))
        if not depth:
            return plain
        inner = extreme(atoms, term(depth - 1), term(depth - 1), dice.choice((ABOVE, BELOW)))
        return terms.plus(plain, terms.times(constant(Fraction(dice.randint(-3, 3), 2)), inner))

    whole = term(3)
    for x, y in itertools.product(range(-3, 4), repeat=2):
        assert at(atoms, x, y).holds(atoms.is_not_negative(whole)) == (at(atoms, x, y).value(whole) >= 0)


def _random_condition(dice, atoms, variables, depth=2):
    if not depth:
        parts = [terms.times(constant(dice.randint(-2, 2)), atoms.term(each)) for each in variables]
        return compared(functools.reduce(terms.plus, parts), constant(dice.randint(-2, 2)), dice.randint(1, 6))
    parts = [_random_condition(dice, atoms, variables, depth - 1) for _ in range(dice.randint(1, 3))]
    return dice.choice((terms.all_of, terms.any_of))(parts)


@pytest.mark.parametrize("seed", range(15))
def test_a_projection_holds_just_where_some_value_will_do(seed):
    paths = Paths()
    atoms, solver = paths.atoms, paths.solver
    condition = _random_condition(random.Random(seed), atoms, [X, Y])
    shadow = terms.any_of(map(terms.all_of, cells_of(solver, condition, [atoms.place(Y)])))
    for x in (Fraction(step, 6) for step in range(-15, 16)):
        is_possible = solver.point_of(condition, compared(atoms.term(X), constant(x), EQUAL)) is not None
        assert at(atoms, x, None).holds(shadow) == is_possible


@pytest.mark.parametrize("seed", range(15))
def test_intervals_hold_just_where_their_condition_does(seed):
    paths = Paths()
    condition = _random_condition(random.Random(seed), paths.atoms, [X])
    intervals = as_intervals(paths.solver, condition)
    for point in (at(paths.atoms, Fraction(step, 4), None) for step in range(-12, 13)):
        assert point.holds(intervals) == point.holds(condition)
