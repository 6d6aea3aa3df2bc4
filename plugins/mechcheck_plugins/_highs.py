"""Calls of scipy's solver, HiGHS, within the time that is left."""

import threading
from collections.abc import Callable
from typing import Any

from mechcheck.extend import seconds_left

OPTIMAL, LIMIT_REACHED, INFEASIBLE_OR_REFUSED = 0, 1, 2
"""scipy documents status 2 as infeasible, but also gives it to a model that HiGHS refuses to load."""


def call_highs(solve: Callable[..., Any], options: dict[str, Any], **problem: Any) -> Any:
    """The result of `milp` or `linprog`, or None if there is none in time."""
    seconds, results = seconds_left(), []
    options = options | {"time_limit": min(1e9, 0.85 * seconds)}
    # HiGHS may overrun its limit by far, and ties its helper threads to the thread that calls it, which
    # would hang a worker that is forked later. A thread of its own, which can be abandoned, cures both.
    thread = threading.Thread(target=lambda: results.append(solve(**problem, options=options)), daemon=True)
    thread.start()
    thread.join(min(0.97 * seconds, 1e6))
    if thread.is_alive():
        return None
    if not results:
        raise RuntimeError("the solver failed: it raised")
    return results[0]
