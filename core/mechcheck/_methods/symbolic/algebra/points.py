"""The values of terms at one point, in plain Python."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from mechcheck._base.numbers import Exact
from mechcheck._methods.symbolic.algebra.terms import (
    ABOVE,
    BELOW,
    EQUAL,
    ONE,
    Atoms,
    Condition,
    Floor,
    IfThenElse,
    Polynomial,
    Sign,
    Term,
    Variable,
    compared,
    constant,
    has_sign,
    minus,
    negation,
    sign_of,
)

_ROOT_PRECISION = 10**30


def _places(polynomial: Polynomial) -> list[int]:
    return [place for monomial, _ in polynomial for place in monomial]


class Point:
    """A value for each variable. Square roots, and irrational values from the solver, are only approximate."""

    def __init__(self, atoms: Atoms, read: Callable[[Variable], Exact], edition: int = 0) -> None:
        self._atoms, self.read = atoms, read
        self.edition = edition
        """That of the solver's facts when it found the point."""
        self._values: dict[int, Exact] = {}

    def value(self, term: Term) -> Exact:
        top = self._polynomial(term.top)
        if term.bottom == ONE:
            return top
        # A denominator is 0 only off the term's own path, where its value counts for nothing.
        return Fraction(top, self._polynomial(term.bottom) or 1)

    def holds(self, condition: Condition) -> bool:
        if isinstance(condition, bool):
            return condition
        if isinstance(condition, Sign):
            return bool(condition.allowed & sign_of(self._polynomial(condition.polynomial)))
        return (all if condition.needs_all else any)(map(self.holds, condition.parts))

    def reasons(self, conditions: Iterable[Condition]) -> list[Sign]:
        """Signs that hold here, and that settle the conditions and all the choices inside them."""
        found: dict[Sign, None] = {}
        waiting, opened = list(conditions), set()
        while waiting:
            condition = waiting.pop()
            if not self.holds(condition):
                condition = negation(condition)
            if isinstance(condition, Sign):
                found[condition] = None
                places = _places(condition.polynomial)
                while places:
                    if (place := places.pop()) not in opened:
                        opened.add(place)
                        inner, term = self._inside(place)
                        waiting += inner
                        places += _places(term.top + term.bottom)
            elif not isinstance(condition, bool):
                parts = [part for part in condition.parts if self.holds(part)]
                waiting += parts if condition.needs_all else parts[:1]
        return list(found)

    def _inside(self, place: int) -> tuple[list[Condition], Term]:
        """What an atom's value rests on here."""
        atom = self._atoms.listed[place]
        if isinstance(atom, IfThenElse):
            return [atom.condition], atom.then if self.holds(atom.condition) else atom.otherwise
        if isinstance(atom, Floor):
            remainder = minus(atom.term, self._atoms.term(atom))
            return [has_sign(remainder, ABOVE | EQUAL), compared(remainder, constant(1), BELOW)], atom.term
        return [], Term(()) if isinstance(atom, Variable) else atom.term

    def _polynomial(self, polynomial: Polynomial) -> Exact:
        return sum(math.prod(map(self._atom, monomial), start=coefficient) for monomial, coefficient in polynomial)

    def _atom(self, place: int) -> Exact:
        if place not in self._values:
            self._values[place] = self._computed(place)
        return self._values[place]

    def _computed(self, place: int) -> Exact:
        atom = self._atoms.listed[place]
        if isinstance(atom, Variable):
            return self.read(atom)
        if isinstance(atom, IfThenElse):
            return self.value(atom.then if self.holds(atom.condition) else atom.otherwise)
        inside = self.value(atom.term)
        if isinstance(atom, Floor):
            return math.floor(inside)
        scale = inside.denominator * _ROOT_PRECISION
        return Fraction(math.isqrt(int(max(inside, 0) * scale * scale)), scale)
