"""HiGHS's proposals. Nothing that comes from here is believed until it has been checked exactly."""

import copy
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from mechcheck._base.errors import InputError, calls_into
from mechcheck._base.numbers import Exact, as_float
from mechcheck._synthesis.linear.program import LinearProgram, Sum
from mechcheck._synthesis.question import SOLVER
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime, seconds_left
from mechcheck._workers.solvers import call_solver

Floats: TypeAlias = NDArray[np.float64]

NOISE = 1e-9
"""In the scaled program, a number this small is taken for 0."""

_LARGEST = 1e150
_LONGEST_SOLVE = 1e8
_SHARE_FOR_WHOLE = 0.6
_COST_OF_SUBSIDY = 1000
_REWEIGHTINGS = 3
_MOST_ROWS_REWEIGHTED = 20_000


class Proposal(NamedTuple):
    """A solution of the scaled program; without a point, HiGHS found none.

    Its status is not kept. scipy gives a model error the status of an infeasible program, and HiGHS calls a badly
    scaled program unbounded. So each of those needs a proof of its own: `contradiction` or `endless_direction`.
    """

    point: Floats | None = None
    weights: Floats | None = None
    """For each inequality."""


@calls_into(SOLVER)
def _solved(solve: Callable[[], Any]) -> Any:
    if (result := call_solver(solve)) is None:
        raise OutOfTime
    HEARTBEAT.beat()
    return result


def _linear(costs: Floats, **constraints: Any) -> Any:
    options = {"primal_feasibility_tolerance": NOISE, "dual_feasibility_tolerance": NOISE}
    solve: Any = linprog
    return _solved(lambda: solve(costs, method="highs-ds", options=options, **constraints))


def _matrix(rows: Iterable[Iterable[tuple[int, Exact]]], width: int) -> Any:
    starts, columns, factors = [0], [], []
    for terms in rows:
        HEARTBEAT.beat()
        for unknown, factor in terms:
            columns.append(unknown)
            factors.append(as_float(factor))
        starts.append(len(columns))
    if max(map(abs, factors), default=0) > _LARGEST:
        raise InputError(f"a utility or a score is beyond {_LARGEST:g}, which is the limit of a linear program")
    matrix = sparse.csr_array((np.array(factors, float), np.array(columns, int), starts), (len(starts) - 1, width))
    matrix.sum_duplicates()
    return matrix


def _largest(matrix: Any) -> Floats:
    """The largest magnitude in each row."""
    largest: Floats = abs(matrix).max(axis=1).toarray().ravel() if all(matrix.shape) else np.zeros(matrix.shape[0])
    return largest


def _power_of_two(sizes: Any) -> Any:
    """Scaling by these rounds nothing."""
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1))))


class ScaledProgram:
    """A program in floats, as `matrix @ point + constants >= 0`, with all its numbers near 1.

    An unknown here is the true one over its `unit`, and a weight is the true one over its `weight_unit`.
    """

    def __init__(self, program: LinearProgram) -> None:
        self.program, chances = program, program.free.start
        matrix = _matrix((row.terms() for row in program.rows), program.width)
        constants = np.array([as_float(row.constant) for row in program.rows], float)
        # Payments are of the size of the values beside them.
        of_chances, of_payments = _largest(matrix[:, :chances]), _largest(matrix[:, chances:-1])
        both = (of_chances > 0) & (of_payments > 0)
        self.units = np.ones(program.width)
        if both.any():
            self.units[chances:-1] = _power_of_two(np.median(of_chances[both] / of_payments[both]))
        matrix = matrix @ sparse.diags_array(self.units)
        row_sizes = _power_of_two(_largest(matrix))
        self.matrix, self.constants = (sparse.diags_array(1 / row_sizes) @ matrix).tocsr(), constants / row_sizes
        gains = self.floats_of(program.objective)
        sizes = abs(gains[gains != 0])
        gain_size = _power_of_two(math.sqrt(sizes.min()) * math.sqrt(sizes.max())) if len(sizes) else 1.0
        self.gains: Floats = gains / gain_size
        self.weight_units: Floats = gain_size / row_sizes
        self.groups = _matrix((((each, 1) for each in group) for group in program.groups), program.width)

    def without(self, closed: frozenset[int]) -> "ScaledProgram":
        """The case in which these chances are 0."""
        case = copy.copy(self)
        case.program = attrs.evolve(self.program, closed=closed)
        return case

    def floats_of(self, objective: Sum) -> Floats:
        gains: Floats = _matrix([objective.terms.items()], self.program.width).toarray()[0] * self.units
        return gains

    def slacks(self, point: Floats) -> Floats:
        slacks: Floats = self.matrix @ point + self.constants
        return slacks

    def relaxed(self, chosen: Floats | None = None) -> Proposal:
        """The best point with any chances, or with those `chosen`. With no objective, the least money moves."""
        chances, width = self.program.free.start, self.program.width
        matrix, groups, costs = self.matrix, self.groups, -self.gains
        bounds = np.tile([-np.inf, np.inf], (width, 1))
        bounds[:chances] = (0, np.inf) if chosen is None else np.round(chosen[:chances, None])
        bounds[list(self.program.closed)] = 0
        if not self.program.objective.terms:
            # Each payment is split into what is paid and what is received, so that both can cost, the second more.
            paid = width - chances
            matrix, groups = (sparse.hstack([each, -each[:, chances:]]) for each in (matrix, groups))
            costs = np.concatenate([np.zeros(chances), np.ones(paid), np.full(paid, _COST_OF_SUBSIDY)])
            bounds = np.vstack([bounds[:chances], np.tile([0, np.inf], (2 * paid, 1))])
        ones = np.ones(groups.shape[0])
        result = _linear(costs, A_ub=-matrix, b_ub=self.constants, A_eq=groups, b_eq=ones, bounds=bounds)
        if result.status != 0:
            return Proposal()
        point = result.x[:width].copy()
        if len(result.x) > width:
            point[chances:] -= result.x[width:]
        return Proposal(point, -result.ineqlin.marginals)

    def whole(self) -> Proposal:
        """The best point with whole chances that is found in time."""
        is_chance = np.arange(self.program.width) < self.program.free.start
        constraints = [LinearConstraint(self.groups, 1, 1), LinearConstraint(self.matrix, -self.constants, np.inf)]
        bounds = Bounds(np.where(is_chance, 0, -np.inf), np.where(is_chance, 1, np.inf))
        options: Any = {"mip_rel_gap": 0, "time_limit": min(_LONGEST_SOLVE, _SHARE_FOR_WHOLE * seconds_left())}
        integrality = is_chance.astype(int)
        result = _solved(
            lambda: milp(-self.gains, integrality=integrality, bounds=bounds, constraints=constraints, options=options)
        )
        return Proposal(result.x)

    def endless_direction(self) -> Floats | None:
        """A change of the free unknowns that breaks no inequality, and raises the objective as much as any."""
        chances = self.program.free.start
        matrix = self.matrix[:, chances:]
        matrix = sparse.diags_array(1 / _power_of_two(_largest(matrix))) @ matrix
        result = _linear(-self.gains[chances:], A_ub=-matrix, b_ub=np.zeros(matrix.shape[0]), bounds=(-1, 1))
        return np.concatenate([np.zeros(chances), result.x]) if result.status == 0 else None

    def contradiction(self) -> Floats | None:
        """Weights on few inequalities, under which they add up to a contradiction (Farkas's lemma).

        The further unknowns are the most that each group can add. A vertex has no inequality to spare, and making
        the light ones dearer leads to a vertex with fewer.
        """
        chances, count, groups = self.program.free.start, len(self.constants), len(self.program.groups)
        columns = sparse.hstack([self.matrix.T, -self.groups.T]).tocsr()
        total = sparse.csr_array(np.concatenate([self.constants, np.ones(groups)])[None, :])
        open_chances = [each for group in self.program.open_groups for each in group]
        constraints = {
            "A_ub": sparse.vstack([columns[open_chances], total]),
            "b_ub": np.append(np.zeros(len(open_chances)), -1),
            "A_eq": columns[chances:],
            "b_eq": np.zeros(len(self.program.free)),
            "bounds": [(0, None)] * count + [(None, None)] * groups,
        }
        found: list[Floats] = []
        costs = np.ones(count)
        is_for_reading = count <= _MOST_ROWS_REWEIGHTED and not self.program.closed
        for _ in range(1 + (_REWEIGHTINGS if is_for_reading else 0)):
            result = _linear(np.append(costs, np.zeros(groups)), **constraints)
            if result.status != 0 or not count:
                break
            found.append(result.x[:count])
            costs = 1 / (0.1 + found[-1] / max(NOISE, found[-1].max()))
        return min(found, key=lambda weights: np.count_nonzero(weights > NOISE), default=None)
