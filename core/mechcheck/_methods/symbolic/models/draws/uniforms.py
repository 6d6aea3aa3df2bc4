"""Uniform draws that are only compared. Each comparison is a branch of the tape, with its exact chance."""

import functools
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NoReturn

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.terms import (
    ABOVE,
    BELOW,
    EQUAL,
    Atoms,
    Condition,
    Floor,
    IfThenElse,
    Junction,
    Polynomial,
    Sign,
    Term,
    Variable,
)
from mechcheck._methods.symbolic.algebra.unsettled import Unsettled
from mechcheck._methods.symbolic.models.draws.tape import SymbolicTape
from mechcheck._methods.symbolic.unprovable import NeedsUnknowns

MOST_LISTED = 128
"""A draw with more results than this is an unknown."""

_WHOLE_SPAN = terms.constant(0), terms.constant(1)
_NONE: frozenset[int] = frozenset()


def _places(term: Term) -> list[int]:
    return [place for monomial, _ in term.top + term.bottom for place in monomial]


class Mentions:
    """Which of these draws a term depends on. Each is known by its number, in the order of the call's uniform draws."""

    def __init__(self, atoms: Atoms) -> None:
        self._atoms = atoms
        self.numbers: dict[int, int] = {}
        """By the place of its atom."""
        self._of_atoms: dict[int, frozenset[int]] = {}
        self._of_parts: dict[Term | Condition, frozenset[int]] = {}
        self._supposed: dict[tuple[Junction, bool], Condition] = {}

    def add(self, number: int) -> Term:
        variable = Variable(f"compared draw {number}", False)
        self.numbers[self._atoms.place(variable)] = number
        return self._atoms.term(variable)

    def of(self, part: Term | Condition) -> frozenset[int]:
        if not self.numbers or isinstance(part, bool):
            return _NONE
        if (found := self._of_parts.get(part)) is None:
            found = self._of_parts[part] = self._of_new(part)
        return found

    def supposing(self, condition: Condition, truth: bool) -> Condition:
        """The condition, if each comparison of a draw in it were true, or each were false."""
        if not isinstance(condition, Junction):
            return truth if self.of(condition) else condition
        if (condition, truth) not in self._supposed:
            parts = [self.supposing(part, truth) for part in condition.parts]
            self._supposed[condition, truth] = terms.all_of(parts) if condition.needs_all else terms.any_of(parts)
        return self._supposed[condition, truth]

    def _of_new(self, part: Term | Sign | Junction) -> frozenset[int]:
        if isinstance(part, Junction):
            return _NONE.union(*map(self.of, part.parts))
        return _NONE.union(*map(self.of_atom, _places(Term(part.polynomial) if isinstance(part, Sign) else part)))

    def of_atom(self, place: int) -> frozenset[int]:
        if place not in self._of_atoms:
            atom = self._atoms.listed[place]
            if isinstance(atom, Variable):
                found = frozenset([self.numbers[place]]) if place in self.numbers else _NONE
            elif isinstance(atom, IfThenElse):
                found = self.of(atom.condition) | self.of(atom.then) | self.of(atom.otherwise)
            else:
                found = self.of(atom.term)
            self._of_atoms[place] = found
        return self._of_atoms[place]


class Uniforms(Unsettled):
    """What one call has learnt of its uniform draws. The path asks here about each condition that involves one.

    A draw that is compared with numbers has a span, which each comparison cuts in two. The chance of the tape is the
    product of the lengths at its end, so `random() < p` has the chance p, even where p depends on the reports. Draws
    that are compared with each other are put in one order, and the next falls into each of its gaps equally often.

    Why this is sound: the draws are independent, and none has both a span and a place in the order. Any other use of
    one raises `NeedsUnknowns`. Neither a fork of the path nor the outcome may depend on one, so z3 never reasons about
    it without what the tape knows. Two draws are equal with chance 0, and that case is left out.
    """

    def __init__(self, paths: Paths, tape: SymbolicTape, mentions: Mentions) -> None:
        self._paths, self._tape, self._mentions = paths, tape, mentions
        self._spans: dict[int, tuple[Term, Term]] = {}
        self._rising: list[int] = []
        self._settled_atoms: dict[int, Term] = {}

    def lengths(self) -> list[Term]:
        return [terms.minus(high, low) for low, high in self._spans.values()]

    def is_one(self, place: int) -> bool:
        return place in self._mentions.numbers

    def involves(self, part: Term | Condition) -> bool:
        return bool(self._mentions.of(part))

    def _give_up(self, numbers: Iterable[int]) -> NoReturn:
        self._paths.stop(NeedsUnknowns(frozenset(numbers)))

    def require_settled(self, term: Term) -> None:
        if numbers := self._mentions.of(term):
            self._give_up(numbers)

    def decide(self, condition: Sign | Junction) -> bool:
        decide = self._paths.decide
        if isinstance(condition, Sign):
            return self._has_sign(self.settled(Term(condition.polynomial)).top, condition.allowed)
        # Where the reports settle it, as when two bids differ, the draws that would break a tie stay unseen.
        if not decide(self._mentions.supposing(condition, True)):
            return False
        if decide(self._mentions.supposing(condition, False)):
            return True
        return (all if condition.needs_all else any)(map(decide, condition.parts))

    def _split(self, polynomial: Polynomial) -> tuple[dict[int, Term], Term]:
        """The factor of each draw, and the rest, of a polynomial that is linear in the draws."""
        numbers, factors, rest = self._mentions.numbers, dict[int, Term](), terms.constant(0)
        for monomial, coefficient in polynomial:
            drawn = [numbers[place] for place in monomial if place in numbers]
            part = Term(((tuple(place for place in monomial if place not in numbers), coefficient),))
            if len(drawn) > 1:
                self._give_up(drawn)
            if drawn:
                factors[drawn[0]] = terms.plus(factors.get(drawn[0], terms.constant(0)), part)
            else:
                rest = terms.plus(rest, part)
        return factors, rest

    def _has_sign(self, polynomial: Polynomial, allowed: int) -> bool:
        decide = self._paths.decide
        factors, rest = self._split(polynomial)
        factors = {draw: factor for draw, factor in factors.items() if not decide(terms.has_sign(factor, EQUAL))}
        if not factors:
            return decide(terms.has_sign(rest, allowed))
        if allowed in (EQUAL, ABOVE | BELOW):
            return allowed != EQUAL
        (draw, factor), *others = factors.items()
        rises = decide(terms.has_sign(factor, ABOVE))
        if not others:
            is_above = self._is_above(draw, terms.times(terms.negative(rest), terms.reciprocal(factor, rises)))
        elif len(others) == 1 and others[0][1] == terms.negative(factor) and not rest.top:
            is_above = self._is_above_draw(draw, others[0][0])
        else:
            self._give_up(factors)
        return bool(allowed & (ABOVE if is_above == rises else BELOW))

    def _is_above(self, draw: int, threshold: Term) -> bool:
        low, high = self._spans.get(draw, _WHOLE_SPAN)
        if self._paths.decide(terms.compared(threshold, low, BELOW | EQUAL)):
            return True
        if self._paths.decide(terms.compared(threshold, high, ABOVE | EQUAL)):
            return False
        if draw in self._rising:
            self._give_up([draw])
        is_above = bool(self._tape.branch(2))
        self._spans[draw] = (threshold, high) if is_above else (low, threshold)
        return is_above

    def _is_above_draw(self, first: int, second: int) -> bool:
        for draw in (first, second):
            if draw in self._spans:
                self._give_up([first, second])
            if draw not in self._rising:
                self._rising.insert(self._tape.below(len(self._rising) + 1), draw)
        return self._rising.index(first) > self._rising.index(second)

    def settled(self, term: Term) -> Term:
        if all(place in self._mentions.numbers or not self._mentions.of_atom(place) for place in _places(term)):
            return term
        top, bottom = map(self._settled_polynomial, term)
        return terms.times(top, terms.reciprocal(bottom, True))

    def _settled_polynomial(self, polynomial: Polynomial) -> Term:
        products = (
            functools.reduce(terms.times, map(self._settled_atom, monomial), terms.constant(coefficient))
            for monomial, coefficient in polynomial
        )
        return functools.reduce(terms.plus, products, terms.constant(0))

    def _settled_atom(self, place: int) -> Term:
        atom = self._paths.atoms.listed[place]
        if isinstance(atom, Variable) or not self._mentions.of_atom(place):
            return self._paths.atoms.term(atom)
        if place not in self._settled_atoms:
            if isinstance(atom, IfThenElse):
                term = self.settled(atom.then if self._paths.decide(atom.condition) else atom.otherwise)
            elif isinstance(atom, Floor):
                term = self._floor(self.settled(atom.term))
            else:
                self._give_up(self._mentions.of_atom(place))
            self._settled_atoms[place] = term
        return self._settled_atoms[place]

    def _floor(self, term: Term) -> Term:
        """As in `int(random() * 3)`, which is one comparison after another."""
        if not self.involves(term):
            return self._paths.atoms.floor(term)
        factors, rest = self._split(term.top)
        parts = [rest.top, *(factor.top for factor in factors.values()), term.bottom]
        if len(factors) != 1 or not all(map(terms.is_constant, parts)):
            self._give_up(self._mentions.of(term))
        start, slope, divisor = (part[0][1] if part else 0 for part in parts)
        low, high = sorted(math.floor(Fraction(end, divisor)) for end in (start, start + slope))
        if high - low > MOST_LISTED:
            self._give_up(factors)
        is_below = (self._paths.decide(terms.compared(term, terms.constant(n + 1), BELOW)) for n in range(low, high))
        return terms.constant(next((n for n, holds in enumerate(is_below, low) if holds), high))
