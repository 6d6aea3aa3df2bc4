"""The best point of a program, with a proof that it is the best, or that there is none."""

from collections.abc import Sequence

from mechcheck._base.errors import InputError, MechanismError
from mechcheck._base.numbers import Exact
from mechcheck._synthesis.linear.branching import nothing_beats
from mechcheck._synthesis.linear.exact import ExactSolver, Unbounded
from mechcheck._synthesis.linear.floats import Floats, Scaled
from mechcheck._synthesis.linear.program import Point, Program, Weights
from mechcheck._synthesis.linear.recovery import exact_contradiction, points_near, weights_near

_ROUGH = (
    "the floating-point solver's answer could not be confirmed exactly, as the setting's floats are no simple "
    "fractions. Give integers or fractions"
)


class Search:
    """All that it holds has been checked exactly, so it may be read whenever the time runs out."""

    def __init__(self, program: Program, must_be_positive: bool, has_rough_numbers: bool) -> None:
        self.program, self.must_be_positive, self.has_rough_numbers = program, must_be_positive, has_rough_numbers
        self.best: Point | None = None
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

    def offer(self, point: Point) -> None:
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

    def _recover_optimum(self, scaled: Scaled, point: Floats, weights: Floats) -> None:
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

    def _with_floats(self) -> bool:
        """Returns whether the floats found no whole choices at all."""
        scaled = Scaled(self.program)
        relaxed = scaled.relaxed()
        if relaxed.status == "unbounded":
            raise Unbounded
        if relaxed.status == "infeasible":
            self.weights = exact_contradiction(scaled)
        if relaxed.point is None or relaxed.weights is None:
            return False
        self._recover_optimum(scaled, relaxed.point, relaxed.weights)
        if self.is_settled or not self.program.whole:
            return False
        chosen = scaled.whole()
        # Solving again with the choices fixed gives a vertex, whose fractions are simple.
        priced = None if chosen.point is None else scaled.relaxed(chosen.point).point
        point = None if priced is None else next(points_near(scaled, priced), None)
        if point is not None:
            self.offer(point)
        if self.value is not None and not self.is_settled and nothing_beats(scaled, self.value):
            self.bound = self.value
        return chosen.status == "infeasible"

    def _with_fractions(self) -> None:
        try:
            solver = ExactSolver(self.program)
        except InputError as missing:
            self.obstacle = f"only an exact solver can settle it, and {missing}"
            return
        floor = 0 if self.must_be_positive else None
        while not self.is_settled:
            point = solver.better_than(floor if self.best is None else self.value)
            if point is not None:
                if not self.program.admits(point):
                    raise MechanismError("the exact solver's point failed its independent check")
                self.offer(point)
            elif self.best is not None:
                self.bound = self.value
            else:
                self.clashing = solver.clashing(floor)

    def run(self) -> None:
        """Raises `Unbounded`, and `OutOfTime`."""
        seems_impossible = self._with_floats()
        if self.is_settled:
            return
        if self.has_rough_numbers and self.best is None and not seems_impossible:
            # Rounding may have broken a tie, and an exact solver would take that for a contradiction.
            self.obstacle = _ROUGH
            return
        self._with_fractions()
