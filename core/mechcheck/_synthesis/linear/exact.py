"""z3, for what floats leave open: whole choices, numbers too fine to recover, and programs with pieces."""

import contextlib
import itertools
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from mechcheck._base.errors import calls_into, import_extra
from mechcheck._base.numbers import Exact
from mechcheck._synthesis.linear.program import Assignment, LinearProgram, Sum
from mechcheck._synthesis.question import SOLVER
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime
from mechcheck._workers.solvers import interrupting

_MOST_ROWS_MINIMISED = 300


class Unconfirmed(Exception):
    """The search ends without an answer, for this reason."""


class NeverReached(Unconfirmed):
    """A strict inequality keeps the objective below its supremum."""

    def __init__(self, supremum: Fraction, near: Assignment) -> None:
        super().__init__("mechanisms come ever closer to the best value, but none reaches it")
        self.supremum, self.near = supremum, near


class ExactSolver:
    """Raises InputError if z3 is not installed."""

    def __init__(self, program: LinearProgram) -> None:
        self.program = program
        self.z3: Any = import_extra("z3", "prove")
        self.context = self.z3.Context()
        self._unknowns = [self.z3.Real(f"x{unknown}", self.context) for unknown in range(program.width)]
        self._ranges: list[Any] = []
        if (pieces := program.pieces) is None:
            self._constraints = [self._sum(row.terms(), row.constant) >= 0 for row in program.rows]
            return
        # Only now, since it loads z3 without a word on the extra.
        from mechcheck._methods.symbolic.algebra.formulas import Writer

        writer = Writer(pieces.atoms, self.context)
        # Adding a real 0 makes a real of a term that z3 would take for an integer.
        self._unknowns = [self._number(0) + writer.term(pieces.term(each)) for each in range(program.width)]
        self._ranges = list(map(writer.condition, pieces.ranges.values()))
        rows = (pieces.atoms.is_not_negative(pieces.total(row.terms(), row.constant)) for row in program.rows)
        self._constraints = []
        for condition in itertools.chain(rows, map(pieces.is_met, pieces.stipulations)):
            HEARTBEAT.beat()
            self._constraints.append(writer.condition(condition))

    def _number(self, value: Exact) -> Any:
        return self.z3.RealVal(str(value), self.context)

    def _sum(self, terms: Iterable[tuple[int, Exact]], constant: Exact) -> Any:
        HEARTBEAT.beat()
        products = [self._number(factor) * self._unknowns[unknown] for unknown, factor in terms]
        return self.z3.Sum(self._number(constant), *products)

    def _chances(self) -> list[Any]:
        chances = self._unknowns[: self.program.free.start]
        facts = [self._sum(((each, 1) for each in group), -1) == 0 for group in self.program.groups]
        facts += [each >= 0 for each in chances] + self._ranges
        if self.program.whole:
            facts += [self.z3.Or(each <= 0, each >= 1) for each in chances]
            facts += [self.z3.Or([chances[each] >= 1 for each in group]) for group in self.program.groups]
        return facts

    @calls_into(SOLVER)
    def _is_satisfiable(self, solver: Any, *assumptions: Any) -> bool:
        HEARTBEAT.beat()
        with interrupting(self.context.interrupt):
            verdict = solver.check(*assumptions)
        HEARTBEAT.beat()
        if verdict == self.z3.unknown:
            raise Unconfirmed(f"the solver z3 could not settle it ({solver.reason_unknown()})")
        return bool(verdict == self.z3.sat)

    def _point(self, solver: Any) -> Assignment:
        model = solver.model()
        return [Fraction(model.eval(each, model_completion=True).as_fraction()) for each in self._unknowns]

    def _above(self, objective: Sum, value: Exact | None) -> list[Any]:
        return [] if value is None else [self._sum(objective.terms.items(), objective.constant - value) > 0]

    def better_than(self, value: Exact | None) -> Assignment | None:
        """A point whose objective is above this value, or any point for None. None if there is no such point."""
        objective, rows = self.program.objective, self._constraints
        solver = self.z3.SimpleSolver(ctx=self.context)
        solver.add(*self._chances(), *rows, *self._above(objective, value))
        if not self._is_satisfiable(solver):
            return None
        point = self._point(solver)
        if not objective.terms or (value is None and self.program.pieces):
            return point
        # Climb as far as these choices allow, or else each next point might be better by ever less.
        climber = self.z3.Optimize(ctx=self.context)
        if self.program.whole and self.program.pieces is None:
            chosen = zip(self._unknowns[: self.program.free.start], point, strict=False)
            climber.add(*rows, *(unknown == self._number(chance) for unknown, chance in chosen))
        else:
            climber.add(*rows, *self._chances())
        height = climber.maximize(self._sum(objective.terms.items(), 0))
        if not self._is_satisfiable(climber):
            return point
        # The bound comes as a * infinity + b + c * epsilon.
        infinite, finite, tiny = (Fraction(part.as_string()) for part in height.upper_values())
        if infinite:
            raise Unconfirmed("the solver z3 finds no best value, so the goal may have no limit. That is not confirmed")
        if tiny:
            supremum = finite + objective.constant
            solver.add(self._sum(objective.terms.items(), objective.constant - supremum) >= 0)
            if not self._is_satisfiable(solver):
                raise NeverReached(supremum, self._point(climber))
            return self._point(solver)
        return max(point, self._point(climber), key=objective.at)

    def clashing(self, value: Exact | None) -> Sequence[int]:
        """Where `better_than` found no point: the places of few constraints that are to blame, about few profiles."""
        solver, whys = self.z3.SimpleSolver(ctx=self.context), self.program.whys
        marks = [self.z3.Bool(f"row{place}", self.context) for place in range(len(whys))]
        solver.add(*self._chances(), *self._above(self.program.objective, value))
        solver.add(*map(self.z3.Implies, marks, self._constraints))

        def core(places: Iterable[int]) -> list[int] | None:
            if self._is_satisfiable(solver, *(marks[place] for place in places)):
                return None
            return sorted(int(str(mark).removeprefix("row")) for mark in solver.unsat_core())

        def profiles_of(places: Iterable[int]) -> set[int]:
            return {profile for place in places for profile in whys[place].profiles}

        blamed: Sequence[int] = range(len(marks))
        with contextlib.suppress(OutOfTime, Unconfirmed):
            blamed = core(blamed) or []
            if len(blamed) > _MOST_ROWS_MINIMISED:
                return blamed
            for profile in sorted(profiles_of(blamed)):
                # Any constraint among the other profiles may stand in for those that go.
                others = profiles_of(blamed) - {profile}
                if len(others) < len(profiles_of(blamed)):
                    blamed = core(p for p, why in enumerate(whys) if others.issuperset(why.profiles)) or blamed
            if len(blamed) > _MOST_ROWS_MINIMISED:
                return blamed
            for place in list(blamed):
                if place in blamed and (fewer := core(each for each in blamed if each != place)) is not None:
                    blamed = fewer
        return blamed
