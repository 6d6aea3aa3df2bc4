"""The cell of a point: the region around it in which every comparison falls as it does there.

Code that adds, compares and scales its numbers is linear on each cell. So a linear program finds the exact highest
value of a cell, where the solver alone could only find ever higher points.
"""

import math
from collections.abc import Iterable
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
        atom, term = self.atoms.listed[place], Term((((place,), 1),))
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
