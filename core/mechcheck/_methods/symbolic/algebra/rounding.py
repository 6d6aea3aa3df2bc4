"""Terms with short coefficients in place of those that floats gave, and a bound on what that changes.

The binary value of 0.9 has a denominator of 2⁵³, and z3 is twenty times slower with such numbers.
"""

import math
from collections.abc import Collection
from fractions import Fraction

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.terms import Atoms, IfThenElse, Monomial, Term, Variable

_LONGEST_DENOMINATOR = 10**6


class Shortener:
    """Errors are shares of a *scale*: any number that is at least `unit`, and at least the size of each variable."""

    def __init__(self, atoms: Atoms, variables: Collection[Variable], unit: Fraction) -> None:
        self._atoms, self._variables, self._unit = atoms, variables, unit
        self._sizes: dict[int, Fraction | float] = {}

    def shortened(self, term: Term, most_error: Fraction) -> Term:
        """A term that differs from this one by at most that share of the scale, wherever it is taken."""
        if not terms.is_constant(term.bottom):
            return term
        result, error = terms.constant(0), Fraction(0)
        for monomial, coefficient in _coefficients(term):
            short, size = coefficient.limit_denominator(_LONGEST_DENOMINATOR), self._size_of_monomial(monomial)
            if size != math.inf and error + abs(short - coefficient) * size <= most_error:
                error += abs(short - coefficient) * Fraction(size)
                coefficient = short
            result = terms.plus(result, terms.times(Term(((monomial, 1),)), terms.constant(coefficient)))
        return result

    def _size_of_monomial(self, monomial: Monomial) -> Fraction | float:
        """The most times the scale that it can be."""
        if not monomial:
            return 1 / self._unit if self._unit else math.inf
        if len(monomial) > 1:
            return math.inf
        (place,) = monomial
        if place not in self._sizes:
            atom = self._atoms.listed[place]
            if isinstance(atom, IfThenElse):
                self._sizes[place] = max(self._size_of_term(atom.then), self._size_of_term(atom.otherwise))
            else:
                self._sizes[place] = Fraction(1) if atom in self._variables else math.inf
        return self._sizes[place]

    def _size_of_term(self, term: Term) -> Fraction | float:
        if not terms.is_constant(term.bottom):
            return math.inf
        return sum(abs(coefficient) * self._size_of_monomial(each) for each, coefficient in _coefficients(term))


def _coefficients(term: Term) -> list[tuple[Monomial, Fraction]]:
    """Of a term whose denominator is a number."""
    ((_, denominator),) = term.bottom
    return [(monomial, Fraction(coefficient, denominator)) for monomial, coefficient in term.top]
