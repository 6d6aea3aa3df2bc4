"""Integer programs, solved by HiGHS within the time that is left."""

import hashlib
import math
import threading
from collections.abc import Iterable
from typing import Any, NamedTuple

from mechcheck.extend import seconds_left

Terms = Iterable[tuple[int, float]]


class Solution(NamedTuple):
    """`finished` with no `values` means that the program is infeasible."""

    values: Any
    finished: bool
    bound: float = math.inf


_MOST_REMEMBERED, _MOST_REMEMBERED_TERMS = 2000, 20_000
_SOLVED: dict[bytes, Solution] = {}


class Program:
    """Maximise over variables from 0 to 1."""

    def __init__(self) -> None:
        self.gains: list[float] = []
        self.whole: list[bool] = []
        self.lows: list[float] = []
        self.highs: list[float] = []
        self._rows: list[int] = []
        self._columns: list[int] = []
        self._factors: list[float] = []

    def variable(self, gain: float = 0, whole: bool = True) -> int:
        self.gains.append(gain)
        self.whole.append(whole)
        return len(self.gains) - 1

    def limit(self, terms: Terms, high: float, low: float = -math.inf) -> None:
        for column, factor in terms:
            self._rows.append(len(self.highs))
            self._columns.append(column)
            self._factors.append(factor)
        self.lows.append(low)
        self.highs.append(high)

    def solve(self, relaxed: bool = False, presolve: bool = True) -> Solution:
        """Small programs are remembered, since the claims of a mechanism are tried on the same instances."""
        if len(self._factors) > _MOST_REMEMBERED_TERMS:
            return self._solve(relaxed, presolve)
        parts = (self.gains, self.whole, self.lows, self.highs, self._rows, self._columns, self._factors)
        key = hashlib.sha256(repr((parts, relaxed, presolve)).encode()).digest()
        if key not in _SOLVED:
            solution = self._solve(relaxed, presolve)
            if not solution.finished:
                return solution
            if len(_SOLVED) >= _MOST_REMEMBERED:
                _SOLVED.clear()
            _SOLVED[key] = solution
        return _SOLVED[key]

    def _solve(self, relaxed: bool, presolve: bool) -> Solution:
        import numpy as np
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        if not self.gains:
            return Solution(np.zeros(0) if all(high >= 0 for high in self.highs) else None, True, 0)
        shape = (len(self.highs), len(self.gains))
        limits = LinearConstraint(
            csr_array((self._factors, (self._rows, self._columns)), shape=shape), self.lows, self.highs
        )
        seconds, answers = seconds_left(), []
        options: Any = {"mip_rel_gap": 0, "presolve": presolve, "time_limit": min(1e9, 0.85 * seconds)}
        whole = np.zeros(len(self.whole), int) if relaxed else np.array(self.whole, int)

        def work() -> None:
            answers.append(
                milp(
                    -np.array(self.gains, float),
                    integrality=whole,
                    bounds=Bounds(0, 1),
                    constraints=limits,
                    options=options,
                )
            )

        # HiGHS may overrun its limit by far, and ties its helper threads to the thread that calls it, which
        # would hang a worker that is forked later. A thread of its own, which can be abandoned, cures both.
        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        thread.join(min(0.97 * seconds, 1e6))
        if not answers and thread.is_alive():
            return Solution(None, False)
        if not answers or answers[0].status not in (0, 1, 2):
            raise RuntimeError(f"the solver failed: {answers[0].message if answers else 'it raised'}")
        dual = answers[0].get("mip_dual_bound")
        return Solution(answers[0].x, answers[0].status != 1, math.inf if dual is None else -dual)
