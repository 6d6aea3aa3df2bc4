"""z3, held to a budget of its own steps, so that the load on the machine changes no answer."""

import itertools
import math
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any

import z3

from mechcheck._base.numbers import Exact
from mechcheck._methods.symbolic.algebra.formulas import Writer, Z3Formula
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.terms import Atoms, Condition, Term, Variable, all_of
from mechcheck._methods.symbolic.unprovable import Unprovable
from mechcheck._workers.heartbeat import HEARTBEAT
from mechcheck._workers.solvers import interrupting

_QUICK_STEPS = 300_000
_THOROUGH_STEPS = 40_000_000
_ALL_STEPS = 120_000_000
_MOST_SPLITS = 20_000
_DIGITS_OF_IRRATIONALS = 30


class Solver:
    """A stack of conditions, and whether they can hold together with more."""

    def __init__(self, atoms: Atoms) -> None:
        self.atoms = atoms
        # A context of its own, since what z3 has seen before changes the steps that it takes.
        self.context = z3.Context()
        self.writer = Writer(atoms, self.context)
        self._stack = self._new_solver(z3.SimpleSolver, _QUICK_STEPS)
        self.few_values: dict[Variable, Sequence[int]] = {}
        """Integers that the stack confines to these values."""
        self._is_solving = self._met_irrationals = False
        self.questions = 0
        """How many it has been asked."""
        self._pushed: list[Z3Formula] = []
        self._facts: dict[Condition, None] = {}
        self._edition = self._stacked_edition = 0
        """How often the facts have changed, and how often they had when the stack was built on them."""

    @property
    def has_irrationals(self) -> bool:
        """Whether a point may be only approximate."""
        return self._met_irrationals or bool(self.writer.definitions)

    def _new_solver(self, kind: Any, steps: int) -> Any:
        solver = kind(ctx=self.context)
        solver.set(rlimit=steps, ctrl_c=False)
        return solver

    def watched(self) -> AbstractContextManager[None]:
        """In this block, a long solve is no hang, and ends at the time cap."""
        return interrupting(self.context.interrupt, lambda: self._is_solving)

    def push(self, condition: Condition) -> None:
        self._pushed.append(self.writer.condition(condition))
        self._stack.push()
        self._assert(self._pushed[-1])

    def pop(self) -> None:
        self._pushed.pop()
        self._stack.pop()

    def learn(self, fact: Condition) -> None:
        """Hold to a condition on every path. It must rule out no reports, only values of other unknowns."""
        if fact is not True and fact not in self._facts:
            self._facts[fact] = None
            self._edition += 1

    def forget(self, facts: Iterable[Condition]) -> None:
        for fact in facts:
            self._facts.pop(fact, None)
            self._edition += 1

    def is_current(self, point: Point) -> bool:
        """Whether the point was found under the facts as they are now."""
        return point.edition == self._edition

    def _restack(self) -> None:
        """Put the facts at the bottom of the stack, where no `pop` removes them."""
        self._stack, self._stacked_edition = self._new_solver(z3.SimpleSolver, _QUICK_STEPS), self._edition
        for fact in self._facts:
            self._assert(self.writer.condition(fact))
        for formula in self._pushed:
            self._stack.push()
            self._assert(formula)

    def _assert(self, formula: Z3Formula) -> None:
        # Solver.add spends longer on checking its argument than z3 does on most of our questions.
        z3.Z3_solver_assert(self.context.ref(), self._stack.solver, formula.as_ast())

    def find(self, *formulas: Z3Formula) -> Point | None:
        """A point that meets the stack and the formulas, or None if there is none. Refuses if z3 cannot tell."""
        answer, point = self._ask(formulas)
        if answer == z3.unknown and self.few_values and math.prod(map(len, self.few_values.values())) <= _MOST_SPLITS:
            answer, point = self._ask_value_by_value(formulas)
        if answer == z3.unknown:
            # A solver that is used once may simplify first, and has a complete method for polynomials.
            fresh = self._new_solver(z3.Solver, _THOROUGH_STEPS)
            fresh.add(*self._stack.assertions(), *formulas, *self.writer.definitions)
            answer, point = self._check(fresh)
            if answer == z3.unknown or fresh.statistics().get_key_value("rlimit count") > _ALL_STEPS:
                raise Unprovable("The solver could not decide a question within its budget")
        return point

    def point_of(self, *conditions: Condition) -> Point | None:
        """As `find`, for conditions that are not yet written for z3."""
        return self.find(self.writer.condition(all_of(conditions)))

    def find_quickly(self, *formulas: Z3Formula) -> Point | None:
        """Such a point, if one is easily found. None proves nothing."""
        return self._ask(formulas)[1]

    def highest(self, term: Term, condition: Condition) -> Fraction | None:
        """The greatest value of a linear term on a closed polyhedron, whatever is on the stack; None if it has none."""
        optimizer = z3.Optimize(ctx=self.context)
        optimizer.add(self.writer.condition(condition))
        height = optimizer.maximize(self.writer.term(term))
        if self._check(optimizer)[0] != z3.sat:
            raise Unprovable("The solver could not solve a linear program")
        infinite_part, finite_part, _ = (Fraction(part.as_string()) for part in height.upper_values())
        return None if infinite_part else finite_part

    def _ask(self, formulas: tuple[Z3Formula, ...]) -> tuple[Any, Point | None]:
        self.questions += 1
        if self._stacked_edition != self._edition:
            self._restack()
        self._stack.push()
        try:
            for formula in (*formulas, *self.writer.definitions):
                self._assert(formula)
            return self._check(self._stack)
        finally:
            self._stack.pop()

    def _ask_value_by_value(self, formulas: tuple[Z3Formula, ...]) -> tuple[Any, Point | None]:
        """Products of integers can defeat z3, even where each integer has only a few values."""
        whole = z3.And(*self._stack.assertions(), *formulas, *self.writer.definitions, self.context)
        choices = [
            [(self.writer.variable(variable), z3.IntVal(value, self.context)) for value in values]
            for variable, values in self.few_values.items()
        ]
        for choice in itertools.product(*choices):
            HEARTBEAT.beat()
            if not z3.is_false(rest := z3.simplify(z3.substitute(whole, *choice))):
                fresh = self._new_solver(z3.SimpleSolver, _QUICK_STEPS)
                fresh.add(rest, *(variable == value for variable, value in choice))
                answer, point = self._check(fresh)
                if answer != z3.unsat:
                    return answer, point
        return z3.unsat, None

    def _check(self, solver: Any) -> tuple[Any, Point | None]:
        self._is_solving = True
        try:
            answer = solver.check()
        finally:
            self._is_solving = False
        HEARTBEAT.beat()
        if answer != z3.sat:
            return answer, None
        model = solver.model()

        def read(variable: Variable) -> Exact:
            value = model.eval(self.writer.variable(variable), model_completion=True)
            if variable.is_integer:
                return int(value.as_long())
            if isinstance(value, z3.AlgebraicNumRef):
                self._met_irrationals = True
                value = value.approx(_DIGITS_OF_IRRATIONALS)
            return Fraction(value.as_string())

        return answer, Point(self.atoms, read, self._edition)
