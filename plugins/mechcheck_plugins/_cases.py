"""Whether inequalities in variables that are 0 or 1 have a solution, decided by cases and in integers.

A case fixes some variables and leaves the others free. At first all are free, and a case is split by setting one
variable to 0 and to 1, so the cases always cover every point. A case is closed for one of two reasons:

- Some inequality fails even if each free variable takes the value that is best for it. If it would fail with only one
  of a variable's values, the variable is fixed at the other, and we look again.
- A weighted sum of the inequalities fails in the same way. A solution satisfies every such sum whose weights are not
  negative, so the weights need not be accurate. HiGHS proposes them in floats; we round them, and add up in integers.

So a fault in HiGHS can cost time, but cannot close a case that holds a solution.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

from mechcheck_plugins._effort import OPTIMAL, Clock, TimeIsUp, call_highs

WholeNumbers = NDArray[np.int64]
Floats = NDArray[np.float64]

_MOST_TOTAL = 2**62
"""While the numbers of an inequality add up to less than this, no sum of them overflows 64 bits."""
_WEIGHT_SCALE = 2**40
_NEARLY_WHOLE = 1e-6


class AtMost(NamedTuple):
    """The sum of the terms, each a variable and its factor, is at most `limit`."""

    terms: list[tuple[int, int]]
    limit: int


class _Bounds(NamedTuple):
    """The least and the greatest value of each variable."""

    low: WholeNumbers
    high: WholeNumbers

    def fixing(self, variable: int, value: int) -> "_Bounds":
        low, high = self.low.copy(), self.high.copy()
        low[variable] = high[variable] = value
        return _Bounds(low, high)


class _System:
    """The inequalities, also as `factors @ point <= limits`."""

    def __init__(self, inequalities: Sequence[AtMost], count: int) -> None:
        if any(abs(limit) + sum(abs(factor) for _, factor in terms) >= _MOST_TOTAL for terms, limit in inequalities):
            raise OverflowError("the program's numbers are too large")
        entries = [(row, *term) for row, inequality in enumerate(inequalities) for term in inequality.terms]
        rows, variables, factors = np.array(entries, np.int64).reshape(-1, 3).T
        self._inequalities = inequalities
        self._factors = sparse.csr_array((factors, (rows, variables)), shape=(len(inequalities), count))
        self._limits = np.array([inequality.limit for inequality in inequalities], np.int64)
        self._entries = self._factors.tocoo()
        self._positive, self._negative = self._factors.maximum(0), self._factors.minimum(0)

    def narrowed(self, case: _Bounds) -> _Bounds | None:
        """The case with every variable fixed that a single inequality forces, or None if that closes it."""
        low, high, entries = case.low.copy(), case.high.copy(), self._entries
        while True:
            room = self._limits - self._positive @ low - self._negative @ high
            if (room < 0).any() or (low > high).any():
                return None
            forced = (low < high)[entries.col] & (abs(entries.data) > room[entries.row])
            if not forced.any():
                return _Bounds(low, high)
            high[entries.col[forced & (entries.data > 0)]] = 0
            low[entries.col[forced & (entries.data < 0)]] = 1

    def proposal(self, case: _Bounds) -> tuple[Floats, Floats]:
        """A fractional point whose worst violation is least, and the dual weights. Neither is trusted."""
        point, weights = case.low.astype(float), np.zeros(len(self._limits))
        free = np.flatnonzero(case.low < case.high)
        greatest = np.asarray(self._positive @ case.high + self._negative @ case.low)
        can_fail = np.flatnonzero(greatest > self._limits)
        # The last variable is the violation, which every inequality may use.
        result = call_highs(
            optimize.linprog,
            {},
            c=[0] * len(free) + [1],
            A_ub=sparse.hstack([self._factors[can_fail][:, free], sparse.csr_array(-np.ones((len(can_fail), 1)))]),
            b_ub=(self._limits - self._factors @ case.low)[can_fail],
            bounds=[(0, 1)] * len(free) + [(0, None)],
        )
        if result is not None and result.status == OPTIMAL:
            point[free], weights[can_fail] = result.x[:-1], -result.ineqlin.marginals
        return point, weights

    def refutes(self, case: _Bounds, weights: Floats) -> bool:
        """Whether the weighted sum fails throughout the case. Python's integers neither round nor overflow."""
        factors, limit = [0] * len(case.low), 0
        for row in np.flatnonzero(weights > 0).tolist():
            weight, inequality = round(float(weights[row]) * _WEIGHT_SCALE), self._inequalities[row]
            limit += weight * inequality.limit
            for variable, factor in inequality.terms:
                factors[variable] += weight * factor
        ranges = zip(factors, case.low.tolist(), case.high.tolist(), strict=True)
        least: int = sum(min(factor * low, factor * high) for factor, low, high in ranges)
        return least > limit


def _variable_to_split(case: _Bounds, point: Floats, first: Sequence[int], closings: WholeNumbers) -> int:
    """One that the point leaves in doubt, and that has closed many cases. Only the time depends on the choice."""
    free = np.flatnonzero(case.low < case.high)
    doubt = np.minimum(point, 1 - point)
    doubtful = free[doubt[free] > _NEARLY_WHOLE]
    choices = (np.intersect1d(doubtful, first), np.intersect1d(free, first), free)
    candidates = next(each for each in choices if len(each)).astype(int)
    return int(candidates[(closings + doubt)[candidates].argmax()])


def whole_solution(inequalities: Sequence[AtMost], count: int, first: Sequence[int], clock: Clock) -> list[int] | None:
    """Values for `count` variables, or None if there are none. Cases are split on the variables in `first` first."""
    system, closings = _System(inequalities, count), np.zeros(count, np.int64)
    # Each case waits with the variable whose split made it.
    waiting: list[tuple[_Bounds, int | None]] = [(_Bounds(np.zeros(count, np.int64), np.ones(count, np.int64)), None)]
    while waiting:
        if clock.is_up():
            raise TimeIsUp
        wider, split = waiting.pop()
        if (case := system.narrowed(wider)) is not None:
            if (case.low == case.high).all():
                return [int(value) for value in case.low]
            point, weights = system.proposal(case)
            if not system.refutes(case, weights):
                variable = _variable_to_split(case, point, first, closings)
                likelier = int(point[variable] > 0.5)
                waiting += [(case.fixing(variable, value), variable) for value in (1 - likelier, likelier)]
                continue
        if split is not None:
            closings[split] += 1
    return None
