"""Limits on searches that can take exponential time."""

import math

from mechcheck.extend import Undecided, seconds_left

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
