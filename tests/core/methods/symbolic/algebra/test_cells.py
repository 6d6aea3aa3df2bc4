import itertools
import math
import random
from fractions import Fraction

import pytest

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.cells import Cell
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
