"""Terms: ratios of polynomials with integer coefficients, and conditions on their signs.

A polynomial's unknowns are *atoms*, known by their place in an `Atoms` table. Equal terms are equal objects, so a
condition that a path has met before is recognised without a solver.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias, cast

import attrs

from mechcheck._methods.symbolic.unprovable import Unprovable

Monomial: TypeAlias = tuple[int, ...]
Polynomial: TypeAlias = tuple[tuple[Monomial, int], ...]
"""Monomials in rising order, each with a coefficient that is not 0."""

ONE: Polynomial = (((), 1),)
_MOST_PRODUCTS = 20_000
_HIGHEST_DEGREE = 24
_MOST_SPELT_OUT = 2


def _collected(coefficients: Mapping[Monomial, int]) -> Polynomial:
    return tuple(sorted(item for item in coefficients.items() if item[1]))


def _added(first: Polynomial, second: Polynomial) -> Polynomial:
    coefficients = dict(first)
    for monomial, coefficient in second:
        coefficients[monomial] = coefficients.get(monomial, 0) + coefficient
    return _collected(coefficients)


def _multiplied(first: Polynomial, second: Polynomial) -> Polynomial:
    if second == ONE:
        return first
    if len(first) * len(second) > _MOST_PRODUCTS:
        raise Unprovable("builds a formula that is too large to solve")
    coefficients: dict[Monomial, int] = {}
    for left, left_coefficient in first:
        for right, right_coefficient in second:
            monomial = tuple(sorted(left + right))
            if len(monomial) > _HIGHEST_DEGREE:
                raise Unprovable("builds a polynomial whose degree is too high to solve")
            coefficients[monomial] = coefficients.get(monomial, 0) + left_coefficient * right_coefficient
    return _collected(coefficients)


def _negated(polynomial: Polynomial) -> Polynomial:
    return tuple([(monomial, -coefficient) for monomial, coefficient in polynomial])


def _divided(polynomial: Polynomial, divisor: int) -> Polynomial:
    return tuple([(monomial, coefficient // divisor) for monomial, coefficient in polynomial])


def _content(polynomial: Polynomial) -> int:
    return math.gcd(*[coefficient for _, coefficient in polynomial])


def is_constant(polynomial: Polynomial) -> bool:
    return not polynomial or not polynomial[-1][0]


class Term(NamedTuple):
    """`top / bottom`, where `bottom` is positive on the path that made the term."""

    top: Polynomial
    bottom: Polynomial = ONE


def _reduced(top: Polynomial, bottom: Polynomial) -> Term:
    if not top or bottom == ONE:
        return Term(top)
    common = _content(top + bottom)
    return Term(_divided(top, common), _divided(bottom, common))


def constant(value: int | float | Fraction) -> Term:
    """The number's exact value. For a float, that is its binary value."""
    top, bottom = value.as_integer_ratio()
    return Term((((), top),) if top else (), (((), bottom),))


def of_atom(place: int) -> Term:
    """The atom at a place of its table, as a term."""
    return Term((((place,), 1),))


def plain_value(term: Term) -> Fraction | None:
    """The number that a term is; None if it has an unknown."""
    if not is_constant(term.top) or not is_constant(term.bottom):
        return None
    return Fraction(term.top[0][1] if term.top else 0, term.bottom[0][1])


def plus(first: Term, second: Term) -> Term:
    if first.bottom == second.bottom:
        return _reduced(_added(first.top, second.top), first.bottom)
    top = _added(_multiplied(first.top, second.bottom), _multiplied(second.top, first.bottom))
    return _reduced(top, _multiplied(first.bottom, second.bottom))


def negative(term: Term) -> Term:
    return Term(_negated(term.top), term.bottom)


def minus(first: Term, second: Term) -> Term:
    return plus(first, negative(second))


def times(first: Term, second: Term) -> Term:
    if first.top == second.bottom:
        return _reduced(second.top, first.bottom)
    if second.top == first.bottom:
        return _reduced(first.top, second.bottom)
    return _reduced(_multiplied(first.top, second.top), _multiplied(first.bottom, second.bottom))


def reciprocal(term: Term, is_positive: bool) -> Term:
    return Term(term.bottom, term.top) if is_positive else Term(_negated(term.bottom), _negated(term.top))


BELOW, EQUAL, ABOVE = 1, 2, 4
ANY_SIGN = BELOW | EQUAL | ABOVE


class Sign(NamedTuple):
    """The polynomial's sign is one of `allowed`, a union of BELOW, EQUAL and ABOVE."""

    polynomial: Polynomial
    allowed: int


@attrs.frozen(cache_hash=True)
class Junction:
    """All of the parts hold, or any of them does."""

    needs_all: bool
    parts: "tuple[Sign | Junction, ...]"


Condition: TypeAlias = bool | Sign | Junction


def sign_of(value: int | float | Fraction) -> int:
    return ABOVE if value > 0 else BELOW if value < 0 else EQUAL


def has_sign(term: Term, allowed: int) -> Condition:
    """The condition in its one normal form, with coefficients that share no factor and a positive last one."""
    top = term.top
    if is_constant(top):
        return bool(allowed & sign_of(top[0][1] if top else 0))
    if top[-1][1] > 0:
        return Sign(_divided(top, _content(top)), allowed)
    mirrored = (allowed & EQUAL) | (ABOVE if allowed & BELOW else 0) | (BELOW if allowed & ABOVE else 0)
    return Sign(_divided(top, -_content(top)), mirrored)


def compared(first: Term, second: Term, allowed: int) -> Condition:
    return has_sign(minus(first, second), allowed)


def _joined(needs_all: bool, conditions: Iterable[Condition]) -> Condition:
    parts: dict[Sign | Junction, None] = {}
    for condition in conditions:
        if not isinstance(condition, bool):
            parts[condition] = None
        elif condition != needs_all:
            return condition
    return Junction(needs_all, tuple(parts)) if len(parts) > 1 else next(iter(parts), needs_all)


def all_of(conditions: Iterable[Condition]) -> Condition:
    return _joined(True, conditions)


def any_of(conditions: Iterable[Condition]) -> Condition:
    return _joined(False, conditions)


def negation(condition: Condition) -> Condition:
    if isinstance(condition, bool):
        return not condition
    if isinstance(condition, Sign):
        return Sign(condition.polynomial, ANY_SIGN ^ condition.allowed)
    return _joined(not condition.needs_all, map(negation, condition.parts))


@attrs.frozen
class Variable:
    name: str
    is_integer: bool


@attrs.frozen
class IfThenElse:
    condition: Condition
    then: Term
    otherwise: Term


@attrs.frozen
class Floor:
    term: Term


@attrs.frozen
class Root:
    """The square root of a term that is at least 0."""

    term: Term


Atom: TypeAlias = Variable | IfThenElse | Floor | Root


def _parts_of(atom: Atom) -> list[Term | Condition]:
    if isinstance(atom, IfThenElse):
        return [atom.condition, atom.then, atom.otherwise]
    return [] if isinstance(atom, Variable) else [atom.term]


def _polynomials_of(part: Term | Condition) -> Iterator[Polynomial]:
    if isinstance(part, Term):
        yield from part
    elif isinstance(part, Sign):
        yield part.polynomial
    elif isinstance(part, Junction):
        for inner in part.parts:
            yield from _polynomials_of(inner)


class Extent(NamedTuple):
    """A number is at most `size` away from 0, and is a multiple of `1 / denominator`. None stands for not known."""

    size: Fraction | None
    denominator: int | None


class Atoms:
    """The atoms of one proof. An atom is made of earlier ones alone."""

    def __init__(self) -> None:
        self.listed: list[Atom] = []
        self.extents: dict[int, Extent] = {}
        """By an atom's place. Those of variables are given, and `extent_of` works out the others."""
        self.meant: Callable[[float], int | float | Fraction] | None = None
        """If it is set, a float counts as the number that this gives, and not as its binary value."""
        self.has_meant_floats = False
        self._places: dict[Atom, int] = {}
        self._integers: set[int] = set()
        self._linear: set[int] = set()

    def constant(self, value: int | float | Fraction) -> Term:
        """A number of the user's. All come through here, so that a range and the code agree on what 0.1 is."""
        if self.meant is not None and type(value) is float and (meant := self.meant(value)) != value:
            self.has_meant_floats = True
            return constant(meant)
        return constant(value)

    def place(self, atom: Atom) -> int:
        place = self._places.setdefault(atom, len(self.listed))
        if place == len(self.listed):
            self.listed.append(atom)
            if self._takes_integers(atom):
                self._integers.add(place)
            if isinstance(atom, Variable | IfThenElse) and all(map(self.is_linear, _parts_of(atom))):
                self._linear.add(place)
        return place

    def term(self, atom: Atom) -> Term:
        return of_atom(self.place(atom))

    def _takes_integers(self, atom: Atom) -> bool:
        if isinstance(atom, IfThenElse):
            return self.is_integer(atom.then) and self.is_integer(atom.otherwise)
        return atom.is_integer if isinstance(atom, Variable) else isinstance(atom, Floor)

    def is_integer(self, term: Term) -> bool:
        """Whether the term's form shows that its value is always whole."""
        return term.bottom == ONE and all(self._integers.issuperset(monomial) for monomial, _ in term.top)

    def is_linear(self, part: Term | Condition) -> bool:
        """Whether it only adds multiples of variables, compares such sums, and chooses among them."""
        if isinstance(part, Term) and not is_constant(part.bottom):
            return False
        monomials = (monomial for polynomial in _polynomials_of(part) for monomial, _ in polynomial)
        return all(len(monomial) <= 1 and self._linear.issuperset(monomial) for monomial in monomials)

    def variables_in(self, *parts: Term | Condition) -> set[int]:
        """The places of the variables on which some terms and conditions depend."""
        met: set[int] = set()
        waiting = list(parts)
        while waiting:
            for polynomial in _polynomials_of(waiting.pop()):
                for place in {place for monomial, _ in polynomial for place in monomial} - met:
                    met.add(place)
                    waiting += _parts_of(self.listed[place])
        return {place for place in met if isinstance(self.listed[place], Variable)}

    def is_not_negative(self, term: Term) -> Condition:
        """That a term is at least 0. A largest or a smallest of several is spelt out, which z3 solves far sooner."""
        choices = [(place, factor) for monomial, factor in term.top for place in monomial if self.side_of(place)]
        if not 0 < len(choices) <= _MOST_SPELT_OUT or not self.is_linear(term):
            return has_sign(term, ABOVE | EQUAL)
        place, factor = max(choices, key=lambda choice: self.side_of(choice[0]) == sign_of(choice[1]))
        atom, rest = cast(IfThenElse, self.listed[place]), Term(tuple(item for item in term.top if item[0] != (place,)))
        candidates = (plus(rest, times(constant(factor), each)) for each in (atom.then, atom.otherwise))
        return (any_of if self.side_of(place) == sign_of(factor) else all_of)(map(self.is_not_negative, candidates))

    def side_of(self, place: int) -> int | None:
        """ABOVE if an atom is the larger of two terms, and BELOW if it is the smaller."""
        atom = self.listed[place]
        if not isinstance(atom, IfThenElse) or place not in self._linear:
            return None
        sides = (side for side in (ABOVE, BELOW) if atom.condition == compared(atom.then, atom.otherwise, side | EQUAL))
        return next(sides, None)

    def choice(self, condition: Condition, then: Term, otherwise: Term) -> Term:
        if isinstance(condition, bool) or then == otherwise:
            return then if condition else otherwise
        return self.term(IfThenElse(condition, then, otherwise))

    def floor(self, term: Term) -> Term:
        return term if self.is_integer(term) else self.term(Floor(term))


class Renaming:
    """Copies of terms, over other variables."""

    def __init__(self, atoms: Atoms, rename: Callable[[Variable], Variable]) -> None:
        self.atoms, self._rename = atoms, rename
        self._copies: dict[int, Term] = {}

    def term(self, term: Term) -> Term:
        top = self._polynomial(term.top)
        return top if term.bottom == ONE else times(top, reciprocal(self._polynomial(term.bottom), True))

    def condition(self, condition: Condition) -> Condition:
        if isinstance(condition, bool):
            return condition
        if isinstance(condition, Sign):
            return has_sign(self._polynomial(condition.polynomial), condition.allowed)
        return _joined(condition.needs_all, map(self.condition, condition.parts))

    def _polynomial(self, polynomial: Polynomial) -> Term:
        total = Term(())
        for monomial, coefficient in polynomial:
            product = constant(coefficient)
            for place in monomial:
                product = times(product, self._atom(place))
            total = plus(total, product)
        return total

    def _atom(self, place: int) -> Term:
        if place not in self._copies:
            self._copies[place] = self.replacement(place)
        return self._copies[place]

    def replacement(self, place: int) -> Term:
        """What takes the place of an atom."""
        return self.atoms.term(self._copied(self.atoms.listed[place]))

    def _copied(self, atom: Atom) -> Atom:
        # An atom stays an atom, even if its condition is now settled: a denominator must not come to the surface,
        # where it would count as positive on every path.
        if isinstance(atom, Variable):
            return self._rename(atom)
        if isinstance(atom, IfThenElse):
            return IfThenElse(self.condition(atom.condition), self.term(atom.then), self.term(atom.otherwise))
        return type(atom)(self.term(atom.term))
