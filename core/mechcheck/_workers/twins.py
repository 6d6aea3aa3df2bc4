"""Processes that differ from this one in their hash seed. They live as long as it does, to be started only once."""

import contextlib
import os
import time
from collections.abc import Callable
from typing import Any

from mechcheck._base.errors import InputError, MechanismError
from mechcheck._workers.heartbeat import BEATS, HEARTBEAT
from mechcheck._workers.supervisor import Worker, WorkerLost
from mechcheck._workers.worker import Task, pack, unpack

_LOADING_SECONDS = 120.0
_NOTHING = object()


class NoAnswer(Exception):
    """The twin could not be given the work, or failed at it."""


def _stay_alive() -> bool:
    """Waiting for a twin is no hang, as the twin is watched in its turn."""
    HEARTBEAT.counts[BEATS] += 1
    return False


class Twin:
    """One such process. It holds one context at a time."""

    def __init__(self, hash_seed: int) -> None:
        self._hash_seed = hash_seed
        self._worker = Worker(package=pack(None), hash_seed=hash_seed)
        self._context: Any = _NOTHING
        self._usable = False

    def _load(self, context: Any) -> None:
        started = time.monotonic()
        self._context, self._usable = context, False
        if not self._worker.alive:
            self._worker = Worker(package=pack(None), hash_seed=self._hash_seed)
        with contextlib.suppress(InputError, MechanismError):
            task = Task(unpack, (pack(context),), _LOADING_SECONDS, _LOADING_SECONDS)
            self._usable = self._worker.perform(task, _stay_alive) is None
        # As with any worker, starting it is not taken from the time of the search.
        HEARTBEAT.deadline += time.monotonic() - started

    def call(self, function: Callable[..., Any], context: Any, *arguments: Any) -> Any:
        """What `function(context, *arguments)` gives there."""
        if context is not self._context:
            self._load(context)
        if not (self._usable and self._worker.alive):
            raise NoAnswer
        HEARTBEAT.beat()
        seconds = HEARTBEAT.until_deadline()
        try:
            reply = self._worker.perform(Task(function, arguments, seconds, HEARTBEAT.patience, grace=1), _stay_alive)
        except Exception as error:
            raise NoAnswer from error
        if isinstance(reply, WorkerLost):
            raise NoAnswer
        return reply


_TWINS: dict[tuple[int, int], Twin] = {}


def twin(hash_seed: int) -> Twin:
    """This process's twin with that seed. The first use starts it, without waiting for it."""
    key = (os.getpid(), hash_seed)
    if key not in _TWINS:
        _TWINS[key] = Twin(hash_seed)
    return _TWINS[key]
