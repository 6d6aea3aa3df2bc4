"""The best point of a program, with a proof that it is the best, or that there is none."""

from collections.abc import Sequence
from fractions import Fraction

import attrs
import numpy as np

from mechcheck._base.errors import InputError, MechanismError
from mechcheck._base.numbers import Exact, as_float
from mechcheck._synthesis.linear.exact import ExactSolver, NeverReached, Unconfirmed
from mechcheck._synthesis.linear.floats import NOISE, Floats, ScaledProgram
from mechcheck._synthesis.linear.program import ZERO, Assignment, LinearProgram, Weights
from mechcheck._synthesis.linear.recovery import exact_contradiction, has_endless_direction, points_near, weights_near

_MOST_CASES = 3000


def _most_doubtful(scaled: ScaledProgram, point: Floats, weights: Floats) -> int | None:
    """A chance that is far from whole, in inequalities that matter to the bound."""
    chances = point[: scaled.program.free.start]
    doubt = np.minimum(chances, 1 - chances)
    influence = (abs(scaled.matrix).T @ weights)[: len(chances)] + NOISE
    return int(np.argmax(np.where(doubt > NOISE, doubt * influence, -1))) if doubt.max() > NOISE else None


def _cases_within(scaled: ScaledProgram, value: Exact) -> list[frozenset[int]] | None:
    """No cases, if this one is settled; or else two, as the chances that each closes. None if floats fail."""
    program, estimate = scaled.program, scaled.relaxed()
    if estimate.point is None or estimate.weights is None:
        return None if exact_contradiction(scaled) is None else []
    reached = float(scaled.floats_of(program.objective) @ estimate.point)
    if reached <= as_float(value) + NOISE * abs(reached):
        for weights in weights_near(scaled, estimate.weights, program.objective):
            bound = program.bound(weights, program.objective)
            if bound is not None and bound <= value:
                return []
    chance = _most_doubtful(scaled, estimate.point, estimate.weights)
    if chance is None or chance in program.closed:
        return None
    others = set(next(group for group in program.groups if chance in group)) - {chance}
    return [program.closed | {chance}, program.closed | others] if others - program.closed else None


def nothing_beats(scaled: ScaledProgram, value: Exact) -> bool:
    """Whether a proof by cases shows that no whole point beats a value. Floats choose the cases; each is checked."""
    pending = [frozenset[int]()]
    for _ in range(_MOST_CASES):
        cases = _cases_within(scaled.without(pending.pop()), value)
        if cases is None:
            return False
        pending += cases
        if not pending:
            return True
    return False


_ROUNDING = "the answer would change within the rounding of the setting's floats. Give integers or fractions"
_SLACK_USED = Fraction(1, 1000)
"""Of the slack. It covers what rounding has done to the numbers, and stays well within what an audit allows."""


class Unbounded(Exception):
    """The objective has no greatest value."""


class OptimumSearch:
    """All that it holds has been checked exactly, so it may be read whenever the time runs out."""

    def __init__(self, program: LinearProgram, must_be_positive: bool) -> None:
        self.program, self.must_be_positive = program, must_be_positive
        self.best: Assignment | None = None
        self.bound: Exact | None = program.bound({}, program.objective)
        self.weights: Weights | None = None
        """Under these the inequalities add up to a contradiction."""
        self.clashing: Sequence[int] | None = None
        """Or else: z3 found that these inequalities cannot all hold."""
        self.obstacle = ""
        """Why it is not settled, if not for want of time."""

    @property
    def value(self) -> Exact | None:
        return None if self.best is None else self.program.objective.at(self.best)

    @property
    def is_impossible(self) -> bool:
        return self.weights is not None or self.clashing is not None

    @property
    def is_settled(self) -> bool:
        return self.is_impossible or (self.best is not None and self.value == self.bound)

    def offer(self, point: Assignment) -> None:
        """Keep a point that the program admits, if it is whole where it must be, and the best so far."""
        value, record = self.program.objective.at(point), self.value
        counts = (value > 0 or not self.must_be_positive) and (self.program.is_whole(point) or not self.program.whole)
        if counts and (record is None or value > record):
            self.best = point

    def tighten(self, weights: Weights) -> None:
        """Keep the bound that some weights give, if it is the best so far."""
        bound = self.program.bound(weights, self.program.objective)
        if bound is not None and (self.bound is None or bound < self.bound):
            self.bound = bound
        if bound is not None and bound <= 0 and self.must_be_positive:
            self.weights = weights

    def _recover_optimum(self, scaled: ScaledProgram, point: Floats, weights: Floats) -> None:
        """Stop at the first point and bound that meet."""
        objective = self.program.objective
        candidates = weights_near(scaled, weights, objective) if objective.terms else iter(())
        self.tighten(next(candidates, {}))
        for exact in points_near(scaled, point):
            self.offer(exact)
            if objective.at(exact) != self.bound:
                self.tighten(next(candidates, {}))
            if objective.at(exact) == self.bound:
                return
        self.tighten(next(candidates, {}))

    def _settle_if_endless(self, scaled: ScaledProgram) -> None:
        """Where the objective can always rise, it has no limit, unless there is no point to start from."""
        if self.program.pieces is not None or not has_endless_direction(scaled):
            return
        anywhere = OptimumSearch(attrs.evolve(self.program, objective=ZERO), must_be_positive=False)
        anywhere.run()
        if anywhere.best is not None:
            raise Unbounded
        self.weights, self.clashing = anywhere.weights, anywhere.clashing
        if not self.is_impossible:
            raise Unconfirmed(anywhere.obstacle)

    def _with_floats(self) -> None:
        scaled = ScaledProgram(self.program)
        relaxed = scaled.relaxed()
        if relaxed.point is None or relaxed.weights is None:
            self.weights = exact_contradiction(scaled)
            if self.weights is None:
                self._settle_if_endless(scaled)
            return
        self._recover_optimum(scaled, relaxed.point, relaxed.weights)
        if self.is_settled or not self.program.whole:
            return
        chosen = scaled.whole()
        # Solving again with the choices fixed gives a vertex, whose fractions are simple.
        priced = None if chosen.point is None else scaled.relaxed(chosen.point).point
        point = None if priced is None else next(points_near(scaled, priced), None)
        if point is not None:
            self.offer(point)
        if self.value is not None and not self.is_settled and nothing_beats(scaled, self.value):
            self.bound = self.value

    def _with_fractions(self) -> None:
        program = self.program
        try:
            solver = ExactSolver(program)
        except InputError as missing:
            raise Unconfirmed(f"only an exact solver can settle the question, and {missing}") from None
        record = 0 if self.best is None and self.must_be_positive else self.value
        while (point := solver.better_than(record)) is not None:
            if not program.admits(point):
                raise MechanismError("the exact solver's point failed its independent check")
            self.offer(point)
            record = self.value
            if self.is_settled:
                return
        if program.slack:
            beyond_doubt = None if record is None else record + program.allowance
            if ExactSolver(program.loosened(program.slack)).better_than(beyond_doubt) is not None:
                self._as_an_audit_would()
                return
        if self.best is None:
            self.clashing = solver.clashing(record)
        else:
            self.bound = self.value

    def _as_an_audit_would(self) -> None:
        """Rounding has broken a tie. Without a goal, a point that misses by no more than that will do."""
        # At a jump between pieces, so small a miss can turn a value that is only approached into one that is reached.
        if not self.program.objective.terms and self.program.pieces is None:
            self.best = ExactSolver(self.program.loosened(self.program.slack * _SLACK_USED)).better_than(None)
        if not self.is_settled:
            raise Unconfirmed(_ROUNDING)

    def run(self) -> None:
        """Raises `Unbounded`, and `OutOfTime`."""
        try:
            # Without its stipulations a program still gives bounds and contradictions, unless its outcomes are real.
            if self.program.pieces is None or not self.program.pieces.ranges:
                self._with_floats()
            if not self.is_settled:
                self._with_fractions()
        except Unconfirmed as obstacle:
            self.obstacle = str(obstacle)
            if isinstance(obstacle, NeverReached):
                self.bound = obstacle.supremum
                if self.program.admits(obstacle.near):
                    self.offer(obstacle.near)
