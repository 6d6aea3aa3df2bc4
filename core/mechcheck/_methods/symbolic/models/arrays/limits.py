"""Where numpy's numbers stop being those of mathematics: an int64 wraps, a float64 rounds, and 1 / 0 only warns."""

import math
from fractions import Fraction

import numpy as np

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.algebra.terms import IfThenElse, Term, Variable
from mechcheck._methods.symbolic.models.arrays.dtypes import FLOAT, NUMBER, Dtype
from mechcheck._methods.symbolic.unknowns import is_between
from mechcheck._methods.symbolic.unprovable import Unprovable

LARGEST_INT = 2**63 - 1
MOST_CELLS = 2**13
_LARGEST_EXACT_FLOAT = 2**53 // MOST_CELLS
"""Whole floats of this size add up without rounding, in any order."""

OVERFLOW = "but only where no int64 overflows, which the types allow"


def fitted(paths: Paths, term: Term, dtype: Dtype) -> Symbol:
    """A newly computed number as one of this dtype. If the real one may differ, the proof's account will say so."""
    symbol = Symbol(paths, term, dtype.kinds)
    if dtype is not FLOAT and OVERFLOW not in paths.gaps and not _stays_within(paths, term, LARGEST_INT):
        paths.gaps[OVERFLOW] = None
    if dtype in (FLOAT, NUMBER) and not _is_exact_as_a_float(paths, term):
        return symbol.made(term, dtype.kinds)
    return symbol


def _is_exact_as_a_float(paths: Paths, term: Term) -> bool:
    if paths.makes_floats:
        # The account has its warning already, so the solver is spared the question.
        return False
    return paths.atoms.is_integer(term) and _stays_within(paths, term, _LARGEST_EXACT_FLOAT)


def _stays_within(paths: Paths, term: Term, limit: int) -> bool:
    """Whether it does so all along this path, wherever it is an int. Its form often shows that without the solver."""
    if _IntegerBounds(paths).of_term(term) <= limit:
        return True
    solver = paths.solver
    return solver.find(solver.writer.condition(terms.negation(is_between(term, -limit, limit)))) is None


class _IntegerBounds:
    """Bounds on how large terms can be as ints. A report that is a float counts for 0: nothing made of it is an int."""

    def __init__(self, paths: Paths) -> None:
        self._paths = paths
        self._known: dict[int, Fraction | float] = {}

    def of_term(self, term: Term) -> Fraction | float:
        if not terms.is_constant(term.bottom):
            return math.inf
        total: Fraction | float = Fraction(0)
        for monomial, coefficient in term.top:
            sizes = [self._of_atom(place) for place in monomial]
            if math.inf in sizes:
                return math.inf
            total += abs(coefficient) * math.prod(sizes)
        return total / term.bottom[0][1]

    def _of_atom(self, place: int) -> Fraction | float:
        if place not in self._known:
            self._known[place] = self._of_new_atom(place)
        return self._known[place]

    def _of_new_atom(self, place: int) -> Fraction | float:
        paths = self._paths
        atom = paths.atoms.listed[place]
        if (count := paths.places.get(paths.atoms.term(atom))) is not None:
            return Fraction(count)
        if isinstance(atom, IfThenElse):
            return max(self.of_term(atom.then), self.of_term(atom.otherwise))
        return Fraction(0) if isinstance(atom, Variable) and atom in paths.floats else math.inf


def require_few(count: int) -> None:
    """Call this before making an array of so many items."""
    if count > MOST_CELLS:
        raise Unprovable(f"uses an array of more than {MOST_CELLS:,} numbers")


def require_mere_warning(paths: Paths) -> None:
    """Call this where numpy meets a division by zero or an invalid operation, and goes on with inf or nan."""
    if paths.may_raise_warning(RuntimeWarning) or not set(np.geterr().values()) <= {"ignore", "warn"}:
        raise Unprovable("may make numpy compute inf or nan, while its warnings are set to be errors")
