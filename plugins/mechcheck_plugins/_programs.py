"""Integer programs, solved by HiGHS within the time that is left.

HiGHS works in floats, refuses a factor of 1e15 and takes a gain of 1e20 for infinity, so callers clamp their counts
and scale their values. It is never believed that a program is infeasible: `_cases.py` decides that in integers.
"""

import hashlib
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from mechcheck_plugins._effort import INFEASIBLE_OR_REFUSED, LIMIT_REACHED, OPTIMAL, Clock, TimeIsUp, call_highs

Terms = Iterable[tuple[int, int]]


class IntegerSolution(NamedTuple):
    """`finished` with no `values` means that the program is proved infeasible."""

    values: Any
    finished: bool
    bound: float = math.inf


class _Constraint(NamedTuple):
    terms: list[tuple[int, int]]
    limit: int
    is_equation: bool


_MOST_REMEMBERED, _MOST_REMEMBERED_TERMS = 2000, 20_000
_SOLVED: dict[bytes, IntegerSolution] = {}


class IntegerProgram:
    """Maximise over variables from 0 to 1."""

    def __init__(self) -> None:
        self._gains: list[int] = []
        self._whole: list[bool] = []
        self._split_first: list[int] = []
        self._rows: list[_Constraint] = []

    def variable(self, gain: int = 0, whole: bool = True, split_first: bool = False) -> int:
        """A proof by cases is shortest if `split_first` marks the few variables that nearly settle the rest."""
        variable = len(self._gains)
        self._gains.append(gain)
        self._whole.append(whole)
        if split_first:
            self._split_first.append(variable)
        return variable

    def limit(self, terms: Terms, high: int) -> None:
        self._rows.append(_Constraint(list(terms), high, is_equation=False))

    def equate(self, terms: Terms, total: int) -> None:
        self._rows.append(_Constraint(list(terms), total, is_equation=True))

    def solve(self, relaxed: bool = False) -> IntegerSolution:
        """Small programs are remembered, since the claims of a mechanism are tried on the same instances."""
        if sum(len(row.terms) for row in self._rows) > _MOST_REMEMBERED_TERMS:
            return self._solve(relaxed)
        key = hashlib.sha256(repr((self._gains, self._whole, self._rows, relaxed)).encode()).digest()
        if key not in _SOLVED:
            solution = self._solve(relaxed)
            if not solution.finished:
                return solution
            if len(_SOLVED) >= _MOST_REMEMBERED:
                _SOLVED.clear()
            _SOLVED[key] = solution
        return _SOLVED[key]

    def _solve(self, relaxed: bool) -> IntegerSolution:
        import numpy as np

        if not self._gains:
            holds = all(row.limit == 0 if row.is_equation else row.limit >= 0 for row in self._rows)
            return IntegerSolution(np.zeros(0) if holds else None, True, 0)
        clock, whole = Clock(), [each and not relaxed for each in self._whole]
        result = self._by_highs(whole)
        if result is None:
            return IntegerSolution(None, False)
        if result.status == OPTIMAL and result.x is not None:
            return IntegerSolution(result.x, True)
        if result.status == LIMIT_REACHED:
            # scipy minimises, and gives a bound only with a solution.
            dual = result.get("mip_dual_bound")
            return IntegerSolution(result.x, False, -dual if dual is not None and math.isfinite(dual) else math.inf)
        if result.status == INFEASIBLE_OR_REFUSED and all(whole):
            return self._by_cases(clock)
        raise RuntimeError(f"the solver failed: {result.message}")

    def _by_highs(self, whole: list[bool]) -> Any:
        import numpy as np
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        places = [place for place, row in enumerate(self._rows) for _ in row.terms]
        variables = [variable for row in self._rows for variable, _ in row.terms]
        factors = [float(factor) for row in self._rows for _, factor in row.terms]
        limits = LinearConstraint(
            csr_array((factors, (places, variables)), shape=(len(self._rows), len(self._gains))),
            [row.limit if row.is_equation else -math.inf for row in self._rows],
            [row.limit for row in self._rows],
        )
        return call_highs(
            milp,
            {"mip_rel_gap": 0, "presolve": True},
            c=-np.array(self._gains, float),
            integrality=np.array(whole, int),
            bounds=Bounds(0, 1),
            constraints=limits,
        )

    def _by_cases(self, clock: Clock) -> IntegerSolution:
        """The proof that there is no solution. If one turns up instead, better ones are sought until there is none."""
        import numpy as np

        from mechcheck_plugins._cases import AtMost, whole_solution

        inequalities = [AtMost(row.terms, row.limit) for row in self._rows]
        for row in self._rows:
            if row.is_equation:
                inequalities.append(AtMost([(variable, -factor) for variable, factor in row.terms], -row.limit))
        losses = [(variable, -gain) for variable, gain in enumerate(self._gains)]
        best = None
        try:
            while (values := whole_solution(inequalities, len(self._gains), self._split_first, clock)) is not None:
                best = np.array(values)
                loss = sum(factor * values[variable] for variable, factor in losses)
                inequalities.append(AtMost(losses, loss - 1))
        except TimeIsUp:
            return IntegerSolution(best, False)
        return IntegerSolution(best, True)
