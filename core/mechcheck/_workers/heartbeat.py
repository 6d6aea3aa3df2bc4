"""What a worker shows its supervisor, and the time that it has left."""

import math
import time

CALLS, BEATS, INTERRUPT = range(3)
"""The places of the numbers that a worker and its supervisor share. Only the supervisor raises the last."""
SHARED_BYTES = 3 * 8

WINDING_UP_SECONDS = 1.0
"""Past the cap, this long goes to making use of what was found. Ctrl-C lets a task with no more time finish."""
_MOST_MARGIN = 3.0


class OutOfTime(BaseException):
    """The time cap was reached. It is no `Exception`, so that nothing mistakes it for a failure."""


class Heartbeat:
    """Two counters that the supervisor can read. While neither moves, the worker may be hung."""

    def __init__(self) -> None:
        self.counts = memoryview(bytearray(SHARED_BYTES)).cast("q")
        self.deadline = math.inf
        self.patience = math.inf
        """How long the counters may stand still before the supervisor stops this process."""
        self.is_supervised = False
        self.trap: int | None = None
        """The number of a call that killed an earlier worker: report its instance instead of making it."""
        self._last_beat = self._silent_since = 0.0
        self._seen = (0, 0)

    def __reduce__(self) -> str:
        # A function that is sent by value must find the heartbeat of the process that it arrives in.
        return "HEARTBEAT"

    def begin(self, seconds: float, patience: float, trap: int | None) -> None:
        """Start the clock of a task."""
        self.is_supervised = True
        self.counts[CALLS] = 0
        self.counts[BEATS] += 1
        self._last_beat = time.monotonic()
        self.deadline, self.patience, self.trap = self._last_beat + seconds, patience, trap

    def beat(self) -> None:
        """Show a sign of life, and raise `OutOfTime` if the deadline has passed."""
        self.counts[BEATS] += 1
        self._last_beat = time.monotonic()
        if self.counts[INTERRUPT]:
            self._heed_interrupt()
        if self._last_beat > self.deadline:
            raise OutOfTime

    def _heed_interrupt(self) -> None:
        # Once only, so that a task can move its deadline on to wind up.
        self.counts[INTERRUPT] = 0
        self.deadline = min(self.deadline, self._last_beat - 1e-3)

    def until_deadline(self) -> float:
        """The seconds that the whole task has left."""
        if self.counts[INTERRUPT]:
            self._heed_interrupt()
        return max(0.0, self.deadline - time.monotonic())

    def wind_up(self, seconds: float = WINDING_UP_SECONDS) -> None:
        """Make sure of a little time in which to make use of what was found before the cap."""
        self.deadline = time.monotonic() + max(self.until_deadline(), seconds)

    def until_hung(self) -> float:
        """The seconds that the present call has left, with a margin in which to return."""
        calls, beats = self.counts[CALLS], self.counts[BEATS]
        if beats != self._seen[1]:
            self._silent_since = self._last_beat
        elif calls != self._seen[0]:
            # The fastest loops count their calls without reading the clock.
            self._silent_since = time.monotonic()
        self._seen = (calls, beats)
        margin = min(_MOST_MARGIN, self.patience / 4)
        return max(0.0, self._silent_since + self.patience - margin - time.monotonic())


HEARTBEAT = Heartbeat()


def seconds_left() -> float:
    """Return how many seconds the current call of a mechanism may still take.

    Call it inside a slow mechanism, so that the mechanism keeps to `--seconds`. A mechanism that returns in that time
    is never reported as hung. If it has no final answer by then, it can return `Unfinished`.

    Returns:
        The seconds that are left, or `math.inf` if there is no limit.

    Example:
        >>> from mechcheck.extend import seconds_left
        >>> options = {"time_limit": min(60, 0.9 * seconds_left())}
    """
    return min(HEARTBEAT.until_deadline(), HEARTBEAT.until_hung())
