"""Calls of scipy's solver, HiGHS, within the time that is left."""

from collections.abc import Callable
from typing import Any

from mechcheck.extend import call_solver, seconds_left

OPTIMAL, LIMIT_REACHED, INFEASIBLE_OR_REFUSED = 0, 1, 2
"""scipy documents status 2 as infeasible, but also gives it to a model that HiGHS refuses to load."""


_LARGE = 2000
"""In variables. With fewer, HiGHS keeps to its time limit."""


def call_highs(solve: Callable[..., Any], options: dict[str, Any], **problem: Any) -> Any:
    """The result of `milp` or `linprog`, or None if there is none in time."""
    options = options | {"time_limit": min(1e9, 0.85 * seconds_left())}
    return call_solver(lambda: solve(**problem, options=options), is_large=len(problem["c"]) > _LARGE)
