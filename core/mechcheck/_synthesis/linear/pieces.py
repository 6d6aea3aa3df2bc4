"""What a program has beside its inequalities, where it is linear only piece by piece. No solver is used here."""

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import attrs

from mechcheck._base.numbers import Exact
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.terms import Atoms, Condition, Term, Variable
from mechcheck._synthesis.linear.why import Why


class Stipulation(NamedTuple):
    """A condition that is no inequality. It applies where each of the `given` chances is 1."""

    given: tuple[int, ...]
    holds: Condition
    why: Why
    breach: Condition | None = None
    """Where it fails, with the rival outcome that shows it, if it is about rivals."""


@attrs.define(eq=False)
class Pieces:
    """Each unknown of the program is a term here: a variable, or a number that follows from a real outcome."""

    atoms: Atoms
    stipulations: list[Stipulation] = attrs.field(factory=list)
    ranges: dict[int, Condition] = attrs.field(factory=dict)
    """By profile: that its real outcome is feasible."""
    terms: dict[int, Term] = attrs.field(factory=dict)
    _unknowns: dict[Variable, int] = attrs.field(factory=dict, init=False)

    def name(self, unknown: int, variable: Variable) -> None:
        """Let a variable stand for an unknown."""
        self.terms[unknown], self._unknowns[variable] = self.atoms.term(variable), unknown

    def unknown_of(self, variable: Variable) -> int:
        return self._unknowns[variable]

    def term(self, unknown: int) -> Term:
        if unknown not in self.terms:
            self.name(unknown, Variable(f"x{unknown}", False))
        return self.terms[unknown]

    def total(self, factors: Iterable[tuple[int, Exact]], constant: Exact) -> Term:
        """Multiples of unknowns and a constant, as one term."""
        parts = (terms.times(terms.constant(factor), self.term(unknown)) for unknown, factor in factors)
        return functools.reduce(terms.plus, parts, terms.constant(constant))

    def applies(self, stipulation: Stipulation) -> Condition:
        return terms.all_of(terms.has_sign(self.term(chance), terms.ABOVE) for chance in stipulation.given)

    def is_met(self, stipulation: Stipulation) -> Condition:
        return terms.any_of([terms.negation(self.applies(stipulation)), stipulation.holds])

    def admit(self, values: Sequence[Exact]) -> bool:
        """Whether a value for each unknown meets all of this."""
        conditions = [*self.ranges.values(), *map(self.is_met, self.stipulations)]
        point = Point(self.atoms, lambda variable: values[self._unknowns[variable]])
        are_consistent = all(point.value(term) == values[unknown] for unknown, term in self.terms.items())
        return are_consistent and all(map(point.holds, conditions))
