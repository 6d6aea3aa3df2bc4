"""Limits on searches that can take exponential time: our own, and those of scipy's solver, HiGHS."""

import math
from collections.abc import Callable
from typing import Any

from mechcheck.extend import Undecided, call_solver, seconds_left

_MOST_STEPS = 5_000_000
_RESERVE = 0.15
"""The part of a mechanism's time that it keeps for handing over its answer."""


class Effort:
    """The work that a property may spend on one outcome. Beyond it, the case is undecided."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._steps_left = _MOST_STEPS

    def spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0 or not seconds_left():
            raise Undecided(f"there are too many {self._what} to try")


class TimeIsUp(Exception):
    """Leaves a search whose mechanism must answer that it is unfinished."""


class Clock:
    """Tells a mechanism when to settle for the best that it has found."""

    def __init__(self) -> None:
        seconds = seconds_left()
        self._reserve = 0 if seconds == math.inf else _RESERVE * seconds

    def is_up(self) -> bool:
        return seconds_left() <= self._reserve


OPTIMAL, LIMIT_REACHED, INFEASIBLE_OR_REFUSED = 0, 1, 2
"""scipy documents status 2 as infeasible, but also gives it to a model that HiGHS refuses to load."""


_LARGE = 2000
"""In variables. With fewer, HiGHS keeps to its time limit."""


def call_highs(solve: Callable[..., Any], options: dict[str, Any], **problem: Any) -> Any:
    """The result of `milp` or `linprog`, or None if there is none in time."""
    options = options | {"time_limit": min(1e9, 0.85 * seconds_left())}
    return call_solver(lambda: solve(**problem, options=options), is_large=len(problem["c"]) > _LARGE)
