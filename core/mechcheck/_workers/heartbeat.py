"""What a worker shows its supervisor, and the time that it has left."""

import math
import time

CALLS, BEATS = 0, 1


class OutOfTime(BaseException):
    """The time cap was reached. It is no `Exception`, so that nothing mistakes it for a failure."""


class Heartbeat:
    """Two counters that the supervisor can read. While neither moves, the worker may be hung."""

    def __init__(self) -> None:
        self.counts = memoryview(bytearray(16)).cast("q")
        self.deadline = math.inf
        self.trap: int | None = None
        """The number of a call that killed an earlier worker: report its instance instead of making it."""

    def beat(self) -> None:
        self.counts[BEATS] += 1
        if time.monotonic() > self.deadline:
            raise OutOfTime


HEARTBEAT = Heartbeat()


def seconds_left() -> float:
    """How long a mechanism may still take under `--seconds`; infinity where there is no limit."""
    return max(0.0, HEARTBEAT.deadline - time.monotonic())
