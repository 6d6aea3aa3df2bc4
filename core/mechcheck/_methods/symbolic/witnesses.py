"""From the solver's points to numbers that a person would write, and that rounding does not spoil."""

from collections.abc import Iterable
from fractions import Fraction

from mechcheck._base.numbers import Number, as_float
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Condition, Sign, Term
from mechcheck._methods.symbolic.unknowns import Unknown, is_between

_ROUND: tuple[tuple[int | Fraction, int | None], ...] = (
    (1, 0),
    (1, 3),
    (1, 20),
    (1000, None),
    (1, None),
    *((Fraction(1, 10**n), None) for n in (1, 3, 6, 10, 13)),
)
"""Numbers to try, the roundest first: the multiples of a unit, up to a size."""
_SLACKS = (Fraction(1, 2**7), Fraction(1, 2**20))
_MOST_SLACKENED = 150


def round_point(paths: Paths, point: Point, condition: Condition, unknowns: Iterable[Unknown]) -> Point:
    """A point like this one at which the condition holds, with each number in turn as round as it can be."""
    solver = paths.solver
    wishes = [solver.writer.condition(condition)]
    for unknown in unknowns:
        value = paths.atoms.term(unknown.variable)
        for unit, size in _ROUND:
            units = terms.times(value, terms.constant(1 / Fraction(unit)))
            is_multiple = terms.compared(units, paths.atoms.floor(units), EQUAL)
            wish = terms.all_of([is_multiple, size is None or is_between(value, -size, size)])
            found = point if point.holds(wish) else solver.find_quickly(*wishes, solver.writer.condition(wish))
            if found is not None:
                # The value is pinned, since a growing pile of wishes for whole numbers would be hard to solve.
                point = found
                wishes.append(solver.writer.condition(terms.compared(value, terms.constant(point.value(value)), EQUAL)))
                break
    return point


def _with_slack(sign: Sign, point: Point, slack: Fraction) -> Condition:
    value = Term(sign.polynomial)
    side = sign.allowed & ~EQUAL
    if side == ABOVE | BELOW:
        side = terms.sign_of(point.value(value))
    distance = slack * max(abs(coefficient) for monomial, coefficient in sign.polynomial if monomial)
    return bool(side) and terms.compared(value, terms.constant(distance if side == ABOVE else -distance), side)


def inner_point(paths: Paths, point: Point, conditions: list[Condition]) -> tuple[Point, bool]:
    """A point like this one, away from as many boundaries as can be; and whether that is all of them."""
    solver, reasons = paths.solver, point.reasons(conditions)
    wishes = [solver.writer.condition(terms.all_of(reasons))]
    is_clear, best = len(reasons) <= _MOST_SLACKENED, point
    for sign in reasons[:_MOST_SLACKENED]:
        for slack in _SLACKS:
            wish = solver.writer.condition(_with_slack(sign, point, slack))
            if (found := solver.find_quickly(*wishes, wish)) is not None:
                wishes.append(wish)
                best = found
                break
        else:
            is_clear = False
    return best, is_clear


def number_at(paths: Paths, point: Point, unknown: Unknown, exactly: bool) -> Number:
    """An unknown's value: as a fraction if `exactly` and it may be one, and otherwise as a search would draw it."""
    value = Fraction(point.value(paths.atoms.term(unknown.variable)))
    if exactly and unknown.is_real:
        return value
    if int in unknown.kinds and value.denominator == 1:
        return int(value)
    return as_float(value) if float in unknown.kinds else value
