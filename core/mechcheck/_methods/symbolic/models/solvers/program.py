"""A linear program whose variables may have to be whole, with its answer as unknowns."""

import functools
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Self

import attrs
import numpy as np

from mechcheck._base.numbers import as_float
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.picking import dot, indicator
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Atoms, Condition, Renaming, Term, Variable
from mechcheck._methods.symbolic.models.solvers.answers import SolverCall
from mechcheck._methods.symbolic.models.solvers.matching import Label, matched
from mechcheck._methods.symbolic.unknowns import is_between

_MOST_BITS = 6
_LONGEST_DENOMINATOR = 10**6
_MOST_NODES = 10_000


class Row(NamedTuple):
    """The constraint that the variables, times these factors, total at most the limit."""

    factors: tuple[Term, ...]
    limit: Term


class Span(NamedTuple):
    """The values of one variable. None is no bound."""

    low: Fraction | None
    high: Fraction | None
    is_whole: bool

    @property
    def is_fixed(self) -> bool:
        return self.low is not None and self.low == self.high

    @property
    def rest(self) -> Term:
        """The value nearest to 0."""
        raised = 0 if self.low is None else max(self.low, Fraction(0))
        return terms.constant(raised if self.high is None else min(raised, self.high))

    def unknown(self, atoms: Atoms, name: str) -> Term:
        """Any of its values. A small whole one is made of bits, so that a product with it stays linear."""
        if self.is_fixed:
            return self.rest
        if self.is_whole and self.low is not None and self.high is not None:
            bits = range(int(self.high - self.low).bit_length())
            if len(bits) <= _MOST_BITS:
                signs = [terms.has_sign(atoms.term(Variable(f"{name}.{bit}", False)), ABOVE) for bit in bits]
                above_low = dot([terms.constant(2**bit) for bit in bits], [indicator(atoms, sign) for sign in signs])
                return terms.plus(terms.constant(self.low), above_low)
        return atoms.term(Variable(name, self.is_whole))


class Constraints(NamedTuple):
    """The bounds of a whole variable are whole."""

    spans: tuple[Span, ...]
    rows: tuple[Row, ...]

    def unknowns(self, atoms: Atoms, name: str) -> tuple[Term, ...]:
        return tuple(span.unknown(atoms, f"{name} x{place}") for place, span in enumerate(self.spans))

    def allow(self, values: Sequence[Term]) -> Condition:
        """That the values meet them, given that those are whole which must be."""
        bounds = [is_between(value, span.low, span.high) for value, span in zip(values, self.spans, strict=True)]
        rows = [terms.compared(dot(row.factors, values), row.limit, BELOW | EQUAL) for row in self.rows]
        return terms.all_of([*bounds, *rows])


@attrs.frozen(eq=False)
class Program(SolverCall):
    """The cost is to be small, and must have a lower bound, whatever the reports."""

    atoms: Atoms
    costs: tuple[Term, ...]
    constraints: Constraints
    answer: tuple[Term, ...]
    is_solved: Condition
    """That some values meet the constraints. Where none do, the answer means nothing."""
    labels: Sequence[Label]

    @property
    def inputs(self) -> Label:
        return frozenset().union(*self.labels)

    @property
    def has_few_answers(self) -> bool:
        return all(span.is_whole or span.is_fixed for span in self.constraints.spans)

    @functools.cached_property
    def optimum(self) -> Term:
        return dot(self.costs, self.answer)

    def _is_no_worse_than(self, values: Sequence[Term]) -> Condition:
        spans = self.constraints.spans
        if any(span.is_whole and not self.atoms.is_integer(value) for span, value in zip(spans, values, strict=True)):
            return True
        is_best = terms.all_of([self.is_solved, terms.compared(self.optimum, dot(self.costs, values), BELOW | EQUAL)])
        return terms.any_of([terms.negation(self.constraints.allow(values)), is_best])

    def is_answered(self) -> Condition:
        is_allowed = terms.any_of([terms.negation(self.is_solved), self.constraints.allow(self.answer)])
        return terms.all_of([is_allowed, self._is_no_worse_than([span.rest for span in self.constraints.spans])])

    def is_no_worse_than(self, other: Self) -> Condition:
        """A variable that the other lacks is at rest."""
        theirs, spans = matched(self.labels, other.labels), self.constraints.spans
        return self._is_no_worse_than(
            [
                other.answer[theirs[j]] if j in theirs and not span.is_fixed else span.rest
                for j, span in enumerate(spans)
            ]
        )

    def lesson(self, point: Point) -> Condition:
        """The real answer is rounded, and may then be off. That costs nothing, since it counts only where allowed."""
        if (best := self._solved_at(point)) is None:
            return True
        return self._is_no_worse_than(
            [
                terms.constant(
                    round(value) if span.is_whole else Fraction(value).limit_denominator(_LONGEST_DENOMINATOR)
                )
                for value, span in zip(best.tolist(), self.constraints.spans, strict=True)
            ]
        )

    def _solved_at(self, point: Point) -> Any:
        from scipy.optimize import Bounds, LinearConstraint, milp

        def floats(numbers: Iterable[Term]) -> list[float]:
            return [as_float(point.value(number)) for number in numbers]

        spans, rows = self.constraints
        costs = [Fraction(point.value(cost)) for cost in self.costs]
        scale = max(map(abs, costs)) or 1
        lows = [-math.inf if span.low is None else float(span.low) for span in spans]
        highs = [math.inf if span.high is None else float(span.high) for span in spans]
        matrix = np.array([floats(row.factors) for row in rows]).reshape(len(rows), len(spans))
        return milp(
            [float(cost / scale) for cost in costs],
            integrality=np.array([span.is_whole for span in spans], int),
            bounds=Bounds(lows, highs),
            constraints=LinearConstraint(matrix, ub=floats(row.limit for row in rows)),
            options={"mip_rel_gap": 0, "node_limit": _MOST_NODES},
        ).x

    def renamed(self, renaming: Renaming) -> Self:
        def each(numbers: Iterable[Term]) -> tuple[Term, ...]:
            return tuple(map(renaming.term, numbers))

        rows = tuple(Row(each(row.factors), renaming.term(row.limit)) for row in self.constraints.rows)
        return attrs.evolve(
            self,
            costs=each(self.costs),
            constraints=self.constraints._replace(rows=rows),
            answer=each(self.answer),
            is_solved=renaming.condition(self.is_solved),
        )
