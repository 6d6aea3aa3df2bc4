"""How large a term can be, and how fine its steps are, as far as its form and the ranges of the unknowns show."""

import math
from fractions import Fraction

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.terms import Atoms, Extent, Floor, IfThenElse, Polynomial, Term, Variable


def extent_of(atoms: Atoms, term: Term) -> Extent:
    """It holds on every path, so it is the same each time that the code runs."""
    top = _of_polynomial(atoms, term.top)
    if terms.is_constant(term.bottom):
        ((_, divisor),) = term.bottom
        size = None if top.size is None else top.size / divisor
        return Extent(size, None if top.denominator is None else top.denominator * divisor)
    # The divisor is positive, so it is at least one of its own steps.
    steps = _of_polynomial(atoms, term.bottom).denominator
    return Extent(None if top.size is None or steps is None else top.size * steps, None)


def _of_polynomial(atoms: Atoms, polynomial: Polynomial) -> Extent:
    sizes, denominators = [], []
    for monomial, coefficient in polynomial:
        factors = [_of_atom(atoms, place) for place in monomial]
        if None not in (known := [factor.size for factor in factors]):
            sizes.append(abs(coefficient) * math.prod(size for size in known if size is not None))
        if all(steps := [factor.denominator or 0 for factor in factors]):
            denominators.append(Fraction(coefficient, math.prod(steps)).denominator)
    return Extent(
        Fraction(sum(sizes)) if len(sizes) == len(polynomial) else None,
        math.lcm(*denominators) if len(denominators) == len(polynomial) else None,
    )


def _of_atom(atoms: Atoms, place: int) -> Extent:
    if place not in atoms.extents:
        atom = atoms.listed[place]
        if isinstance(atom, IfThenElse):
            atoms.extents[place] = _either(extent_of(atoms, atom.then), extent_of(atoms, atom.otherwise))
        elif isinstance(atom, Floor):
            size = extent_of(atoms, atom.term).size
            atoms.extents[place] = Extent(None if size is None else Fraction(math.ceil(size)), 1)
        else:
            atoms.extents[place] = Extent(None, 1 if isinstance(atom, Variable) and atom.is_integer else None)
    return atoms.extents[place]


def _either(first: Extent, second: Extent) -> Extent:
    return Extent(
        None if first.size is None or second.size is None else max(first.size, second.size),
        math.lcm(first.denominator or 0, second.denominator or 0) or None,
    )
