"""A linear program in exact numbers, and the two checks on which every answer rests. No solver is used here."""

import collections
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import attrs

from mechcheck._base.numbers import Exact
from mechcheck._synthesis.linear.pieces import Pieces
from mechcheck._synthesis.linear.why import Why
from mechcheck._workers.heartbeat import HEARTBEAT

Assignment: TypeAlias = Sequence[Exact]
"""A value for each unknown."""
Weights: TypeAlias = Mapping[int, Exact]
"""A multiplier for some of the inequalities, by their places."""

_ROWS_PER_BEAT = 500


class Sum(NamedTuple):
    """Multiples of unknowns, and a constant."""

    terms: Mapping[int, Exact]
    constant: Exact = 0
    holder: int | None = None
    """The agent whose share it is about, if it is about one."""

    def at(self, point: Assignment) -> Exact:
        total = self.constant
        for unknown, factor in self.terms.items():
            if value := point[unknown]:
                total += factor * value
        return total


ZERO = Sum({})


class Inequality(NamedTuple):
    """The left side is at least the right."""

    left: Sum
    right: Sum
    why: Why
    is_exact: bool = False
    """It speaks of chances alone, so no rounding of a utility or a score touches it."""

    def terms(self) -> Iterator[tuple[int, Exact]]:
        """Those of the left side less the right. An unknown may come twice."""
        yield from self.left.terms.items()
        for unknown, factor in self.right.terms.items():
            yield unknown, -factor

    @property
    def constant(self) -> Exact:
        return self.left.constant - self.right.constant


@attrs.define(eq=False)
class LinearProgram:
    """Maximise the objective. The unknowns of a group are chances that add up to 1, and all others are free."""

    groups: Sequence[range]
    free: range
    whole: bool
    """Each chance is 0 or 1."""
    rows: list[Inequality] = attrs.field(factory=list)
    objective: Sum = ZERO
    closed: frozenset[int] = frozenset()
    """In one case of a proof by cases: the chances that are 0. Each group keeps some other."""
    slack: Exact = 0
    """Where the numbers came from floats: by how much an inequality may fail, and still pass an audit."""
    allowance: Exact = 0
    """By how much the slack may raise the objective, before its greatest value is in doubt."""
    pieces: Pieces | None = None
    """Further conditions, which only z3 can take."""

    @property
    def open_groups(self) -> Iterator[list[int]]:
        return ([each for each in group if each not in self.closed] for group in self.groups)

    @property
    def width(self) -> int:
        """The number of unknowns. The free ones come last."""
        return self.free.stop

    @property
    def whys(self) -> list[Why]:
        """What each constraint says, by its place. The stipulations follow the inequalities."""
        return [each.why for each in (*self.rows, *(self.pieces.stipulations if self.pieces else ()))]

    def is_whole(self, point: Assignment) -> bool:
        """Whether the point leaves nothing to chance."""
        return all(point[unknown] in (0, 1) for unknown in range(self.free.start))

    def admits(self, point: Assignment) -> bool:
        """Whether a point meets every constraint, apart from being whole and from the `closed` chances."""
        for group in self.groups:
            if sum(point[each] for each in group) != 1 or any(point[each] < 0 for each in group):
                return False
        for place, row in enumerate(self.rows):
            if not place % _ROWS_PER_BEAT:
                HEARTBEAT.beat()
            if row.left.at(point) < row.right.at(point):
                return False
        return self.pieces is None or self.pieces.admit(point)

    def combined(self, weights: Weights, objective: Sum = ZERO) -> Sum:
        """The objective, plus each inequality's left side less its right, times its weight."""
        terms: dict[int, Exact] = collections.defaultdict(int, objective.terms)
        constant = objective.constant
        for place, weight in weights.items():
            row = self.rows[place]
            constant += weight * row.constant
            for unknown, factor in row.terms():
                terms[unknown] += weight * factor
        return Sum({unknown: factor for unknown, factor in terms.items() if factor}, constant)

    def bound(self, weights: Weights, objective: Sum = ZERO) -> Exact | None:
        """What the weights show that the objective cannot exceed; None if they show nothing.

        Each inequality adds something that is at least 0. If the free unknowns then cancel, the sum is at most
        what each group's best choice gives. With no objective, a bound below 0 is a contradiction.
        """
        terms, constant, _ = self.combined(weights, objective)
        if any(weight < 0 for weight in weights.values()) or any(unknown in self.free for unknown in terms):
            return None
        most = constant + sum(max(terms.get(each, 0) for each in group) for group in self.open_groups)
        leeway = self.slack * sum(weight for place, weight in weights.items() if not self.rows[place].is_exact)
        # Great weights make much of a rounding, and then the bound must allow for it.
        return most if objective.terms and leeway <= self.allowance else most + leeway

    def loosened(self, slack: Exact) -> "LinearProgram":
        """The program in which each inequality that rounding touches may fail by so much."""
        rows = [
            row if row.is_exact else row._replace(left=row.left._replace(constant=row.left.constant + slack))
            for row in self.rows
        ]
        return attrs.evolve(self, rows=rows, slack=0)

    def rises_without_end(self, direction: Assignment) -> bool:
        """Whether moving the free unknowns this way raises the objective, and breaks no inequality."""

        def change(terms: Iterable[tuple[int, Exact]]) -> Exact:
            return sum(factor * direction[unknown] for unknown, factor in terms if unknown in self.free)

        return change(self.objective.terms.items()) > 0 and all(change(row.terms()) >= 0 for row in self.rows)
