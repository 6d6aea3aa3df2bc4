"""Terms and conditions, written for z3."""

import functools
import operator
from typing import Any

import z3

from mechcheck._methods.symbolic.algebra.terms import (
    ABOVE,
    BELOW,
    EQUAL,
    ONE,
    Atoms,
    Condition,
    Floor,
    IfThenElse,
    Monomial,
    Polynomial,
    Sign,
    Term,
    Variable,
    constant,
)

Z3Formula = Any
"""A z3 expression. z3 has no type annotations."""

_RELATIONS = {
    BELOW: operator.lt,
    BELOW | EQUAL: operator.le,
    EQUAL: operator.eq,
    ABOVE | EQUAL: operator.ge,
    ABOVE: operator.gt,
    ABOVE | BELOW: operator.ne,
}
_ONE_OR_ZERO = constant(1), constant(0)


class Writer:
    """Writes each atom and condition once, so that z3 shares them."""

    def __init__(self, atoms: Atoms, context: Any) -> None:
        self._atoms, self._context = atoms, context
        self._written_atoms: dict[int, Z3Formula] = {}
        self._written_choices: dict[Monomial, Z3Formula] = {}
        self._written_conditions: dict[Condition, Z3Formula] = {}
        self.definitions: list[Z3Formula] = []
        """What the variables that stand for square roots must meet. Some values always do."""

    def variable(self, variable: Variable) -> Z3Formula:
        return (z3.Int if variable.is_integer else z3.Real)(variable.name, self._context)

    def term(self, term: Term) -> Z3Formula:
        top = self._polynomial(term.top)
        return top if term.bottom == ONE else _real(top) / _real(self._polynomial(term.bottom))

    def condition(self, condition: Condition) -> Z3Formula:
        if condition not in self._written_conditions:
            self._written_conditions[condition] = self._condition(condition)
        return self._written_conditions[condition]

    def _condition(self, condition: Condition) -> Z3Formula:
        if isinstance(condition, bool):
            return z3.BoolVal(condition, self._context)
        if isinstance(condition, Sign):
            return _RELATIONS[condition.allowed](self._polynomial(condition.polynomial), 0)
        return (z3.And if condition.needs_all else z3.Or)(*map(self.condition, condition.parts))

    def _polynomial(self, polynomial: Polynomial) -> Z3Formula:
        is_integer = self._atoms.is_integer(Term(polynomial))
        products = []
        for monomial, coefficient in polynomial or (((), 0),):
            factors = [factor if is_integer else _real(factor) for factor in self._factors(monomial)]
            if coefficient != 1 or not factors:
                factors.insert(0, (z3.IntVal if is_integer else z3.RealVal)(coefficient, self._context))
            products.append(functools.reduce(operator.mul, factors))
        return z3.Sum(products) if len(products) > 1 else products[0]

    def _factors(self, monomial: Monomial) -> list[Z3Formula]:
        """A product with a 0 or a 1 is written as a choice, which keeps the question linear."""
        if len(monomial) > 1:
            for position, place in enumerate(monomial):
                atom = self._atoms.listed[place]
                if isinstance(atom, IfThenElse) and (atom.then, atom.otherwise) == _ONE_OR_ZERO:
                    if monomial not in self._written_choices:
                        rest = self._polynomial(((monomial[:position] + monomial[position + 1 :], 1),))
                        self._written_choices[monomial] = z3.If(self.condition(atom.condition), rest, 0)
                    return [self._written_choices[monomial]]
        return [self._atom(place) for place in monomial]

    def _atom(self, place: int) -> Z3Formula:
        if place not in self._written_atoms:
            self._written_atoms[place] = self._new_atom(place)
        return self._written_atoms[place]

    def _new_atom(self, place: int) -> Z3Formula:
        atom = self._atoms.listed[place]
        if isinstance(atom, Variable):
            return self.variable(atom)
        if isinstance(atom, IfThenElse):
            return z3.If(self.condition(atom.condition), self.term(atom.then), self.term(atom.otherwise))
        if isinstance(atom, Floor):
            return self._floor(atom.term)
        inside, root = _real(self.term(atom.term)), z3.FreshReal("root", self._context)
        self.definitions.append(z3.And(root >= 0, z3.Implies(inside >= 0, root * root == inside)))
        return root

    def _floor(self, term: Term) -> Z3Formula:
        if self._atoms.is_integer(Term(term.top)) and self._atoms.is_integer(Term(term.bottom)):
            # z3's division of integers rounds down, as Python's does, since the divisor is positive.
            return self._polynomial(term.top) / self._polynomial(term.bottom)
        return z3.ToInt(_real(self.term(term)))


def _real(formula: Z3Formula) -> Z3Formula:
    return z3.ToReal(formula) if formula.is_int() else formula
