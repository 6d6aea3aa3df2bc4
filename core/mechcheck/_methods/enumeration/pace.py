"""Noticing early that a size cannot be finished, so that the time is better spent on a sample."""

import time

_LEAST_SECONDS = 1.0
_MARGIN = 1.5


class Pace:
    """The first pieces of work include starting a worker or loading a model, so the clock starts after them."""

    def __init__(self, total: int, warming_up: int = 1) -> None:
        self._total, self._warming_up = total, warming_up
        self._started, self._done_at_start = time.monotonic(), 0

    def is_hopeless(self, done: int, seconds_left: float) -> bool:
        """After each piece: whether the rest plainly cannot be done in time."""
        if self._warming_up:
            self._warming_up -= 1
            self._started, self._done_at_start = time.monotonic(), done
            return False
        elapsed, timed = time.monotonic() - self._started, done - self._done_at_start
        return elapsed > _LEAST_SECONDS and elapsed * (self._total - done) > _MARGIN * seconds_left * max(1, timed)
