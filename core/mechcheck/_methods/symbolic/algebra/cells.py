"""The cell of a point: the region around it in which every comparison falls as it does there.

Code that adds, compares and scales its numbers is linear on each cell. So a linear program finds the exact highest
value of a cell, where the solver alone could only find ever higher points.
"""

import functools
import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.solver import Solver
from mechcheck._methods.symbolic.algebra.terms import (
    ABOVE,
    ANY_SIGN,
    BELOW,
    EQUAL,
    Atoms,
    Condition,
    IfThenElse,
    Renaming,
    Sign,
    Term,
    Variable,
)

_SCALE = Variable("the scale of a cell", False)


class _AsAtAPoint(Renaming):
    """Each choice falls as it does at the point. Whatever is not a real variable keeps its value there."""

    def __init__(self, atoms: Atoms, point: Point) -> None:
        super().__init__(atoms, lambda variable: variable)
        self._point = point

    def replacement(self, place: int) -> Term:
        atom, term = self.atoms.listed[place], terms.of_atom(place)
        if isinstance(atom, IfThenElse):
            return self.term(atom.then if self._point.holds(atom.condition) else atom.otherwise)
        return terms.constant(self._point.value(term)) if self.atoms.is_integer(term) else term


class Cell:
    """A convex region around the point, in which the conditions hold and the `measured` terms make no choice.

    The conditions must hold at the point. A formula has only finitely many cells, unless it has integers.
    """

    def __init__(self, atoms: Atoms, point: Point, conditions: Iterable[Condition], *measured: Term) -> None:
        self._atoms, self._flat = atoms, _AsAtAPoint(atoms, point)
        parts = [Sign(polynomial, ANY_SIGN) for term in measured for polynomial in term]
        self.signs: list[Sign] = []
        """The region, as signs of polynomials in the real variables."""
        for polynomial, allowed in point.reasons([*conditions, *parts]):
            if allowed == ABOVE | BELOW:
                allowed = terms.sign_of(point.value(Term(polynomial)))
            if allowed != ANY_SIGN and isinstance(sign := self._flat.condition(Sign(polynomial, allowed)), Sign):
                self.signs.append(sign)

    def highest(self, solver: Solver, top: Term, bottom: Term) -> Fraction | float | None:
        """The supremum of `top / bottom` here, which may be infinity; None if the cell or the terms are not linear.

        `bottom` must be positive throughout. Dividing each variable by it makes the quotient linear (Charnes and
        Cooper, "Programming with Linear Fractional Functionals"). A scale of 0 then stands for a point at infinity.
        """
        top, bottom = self._flat.term(top), self._flat.term(bottom)
        if not all(map(self._atoms.is_linear, [top, bottom, *(Term(sign.polynomial) for sign in self.signs)])):
            return None
        closed = [terms.has_sign(self._scaled(Term(sign.polynomial)), sign.allowed | EQUAL) for sign in self.signs]
        closed.append(terms.has_sign(self._atoms.term(_SCALE), ABOVE | EQUAL))
        closed.append(terms.compared(self._scaled(bottom), terms.constant(1), EQUAL))
        peak = solver.highest(self._scaled(top), terms.all_of(closed))
        return math.inf if peak is None else peak

    def _scaled(self, term: Term) -> Term:
        """A linear term, with its constant made a multiple of the scale."""
        fixed = Term(tuple(item for item in term.top if not item[0]), term.bottom)
        return terms.plus(terms.minus(term, fixed), terms.times(fixed, self._atoms.term(_SCALE)))


def supremum(solver: Solver, term: Term, condition: Condition) -> Fraction | float | None:
    """That of a linear term where a linear condition holds. It may be infinity, and is None if that is nowhere."""
    peak: Fraction | float | None = None
    is_higher: Condition = True
    while (point := solver.point_of(condition, is_higher)) is not None:
        peak = Cell(solver.atoms, point, [condition], term).highest(solver, term, terms.constant(1))
        assert peak is not None
        is_higher = peak != math.inf and terms.compared(term, terms.constant(peak), ABOVE)
    return peak


def cells_of(solver: Solver, condition: Condition, without: Collection[int] = ()) -> Iterator[list[Sign]]:
    """Convex regions that together make up a linear condition.

    `without` has the places of variables to be rid of. The regions then make up where some values of those will do.
    """
    elsewhere: list[Condition] = []
    while (point := solver.point_of(condition, *elsewhere)) is not None:
        signs = functools.reduce(_projected, without, Cell(solver.atoms, point, [condition]).signs)
        elsewhere.append(terms.negation(terms.all_of(signs)))
        yield signs


def _projected(signs: Sequence[Sign], place: int) -> list[Sign]:
    """A convex region without one of its variables, by Fourier and Motzkin's elimination."""
    variable = terms.of_atom(place)
    kept: list[Condition] = []
    floors: list[tuple[Term, int]] = []
    ceilings: list[tuple[Term, int]] = []
    for polynomial, allowed in signs:
        if not (factor := dict(polynomial).get((place,))):
            kept.append(Sign(polynomial, allowed))
            continue
        limit = terms.minus(variable, terms.times(Term(polynomial), terms.constant(Fraction(1, factor))))
        if not allowed & (BELOW if factor > 0 else ABOVE):
            floors.append((limit, allowed & EQUAL))
        if not allowed & (ABOVE if factor > 0 else BELOW):
            ceilings.append((limit, allowed & EQUAL))
    for (low, may_be_low), (high, may_be_high) in itertools.product(floors, ceilings):
        kept.append(terms.compared(high, low, ABOVE | (may_be_low & may_be_high)))
    return [sign for sign in dict.fromkeys(kept) if isinstance(sign, Sign)]


def as_intervals(solver: Solver, condition: Condition) -> Condition | None:
    """A linear condition on one variable, as the fewest intervals. None if it speaks of several."""
    cells = []
    places: set[int] = set()
    for signs in cells_of(solver, condition):
        cells.append(signs)
        places.update(place for sign in signs for monomial, _ in sign.polynomial for place in monomial)
        if len(places) > 1:
            return None
    if not places:
        return bool(cells)
    variable, region = terms.of_atom(*places), terms.any_of(map(terms.all_of, cells))
    factors = (dict(sign.polynomial) for signs in cells for sign in signs)
    ends = sorted({Fraction(-each.get((), 0), each[*places,]) for each in factors})
    # The line falls into the ends and the gaps beside them. Each has a number within, and a limit on either side.
    stretches: list[tuple[Fraction, Condition, Condition]] = []
    for low, high in itertools.pairwise([ends[0] - 1, *ends, ends[-1] + 1]):
        above = low < ends[0] or terms.compared(variable, terms.constant(low), ABOVE)
        below = high > ends[-1] or terms.compared(variable, terms.constant(high), BELOW)
        stretches.append(((low + high) / 2, above, below))
        if high <= ends[-1]:
            stretches.append(
                (high, terms.negation(below), terms.compared(variable, terms.constant(high), BELOW | EQUAL))
            )

    def is_inside(stretch: tuple[Fraction, Condition, Condition]) -> bool:
        return Point(solver.atoms, lambda _: stretch[0]).holds(region)

    runs = [list(run) for holds, run in itertools.groupby(stretches, is_inside) if holds]
    return terms.any_of(terms.all_of([run[0][1], run[-1][2]]) for run in runs)
