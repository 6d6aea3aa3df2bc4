"""The rules by which a task is stopped. They know no process and read no clock."""

import enum
import math
from typing import Any

from mechcheck._workers.worker import Task

_LEAST_SILENCE = 1.0
_SILENCE_AFTER_INTERRUPT = 2.0
_GRACE_AFTER_INTERRUPT = 8.0


class Stop(enum.Enum):
    HUNG = enum.auto()
    SILENT_TO_THE_CAP = enum.auto()
    """Silent for half of the cap or more, though not for as long as the task's patience."""
    OVERDUE = enum.auto()


class Watch:
    """One task's times, in seconds since it began."""

    def __init__(self, task: Task[Any]) -> None:
        self._task = task
        self._elapsed = 0.0
        self._longest_silence = 0.0
        self._interrupted_at = math.inf
        self.silence = 0.0

    @property
    def interrupted(self) -> bool:
        return self._interrupted_at < math.inf

    def interrupt(self) -> None:
        self._interrupted_at = self._elapsed

    def advance(self, seconds: float, heartbeat_moved: bool) -> Stop | None:
        """Let time pass, and say why the task must stop now, if it must."""
        task = self._task
        self._elapsed += seconds
        self.silence += seconds
        if heartbeat_moved:
            self._longest_silence, self.silence = max(self._longest_silence, self.silence), 0.0

        since_interrupt = self._elapsed - self._interrupted_at
        if min(since_interrupt, self.silence) >= _SILENCE_AFTER_INTERRUPT or since_interrupt >= _GRACE_AFTER_INTERRUPT:
            return Stop.OVERDUE
        if self.silence >= task.patience:
            return Stop.HUNG

        past_deadline = self._elapsed - task.seconds
        # A mechanism that has been slow all along may finish the call that it is in.
        usual_silence = _LEAST_SILENCE + 1.5 * self._longest_silence
        if task.cap is not None and past_deadline >= _LEAST_SILENCE and self.silence >= usual_silence:
            silent_before_cap = self.silence - past_deadline
            return Stop.SILENT_TO_THE_CAP if silent_before_cap >= task.cap / 2 else Stop.OVERDUE
        return Stop.OVERDUE if past_deadline >= task.seconds_of_grace else None
