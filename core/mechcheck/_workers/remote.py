"""Tasks that run elsewhere: through any executor, or on a Dask cluster."""

import contextlib
import hashlib
import logging
import math
import operator
import os
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, wait
from functools import partial
from typing import Any

import cloudpickle

from mechcheck._base.errors import InputError, MechanismError, describe, import_extra
from mechcheck._workers.supervisor import TICK, Worker, WorkerSet, overdue
from mechcheck._workers.worker import Task

_IDLE_SECONDS = 3.0
_TRANSIT_SECONDS = 10.0
"""Allowed for sending a task, starting its worker and bringing the answer back."""
_WAIT_FOR_WORKERS = 30.0
_WAIT_AFTER_INTERRUPT = 4.0
"""For what the tasks have found. An executor that runs them in other processes cannot tell them to stop."""
_INTERRUPTED: set[str] = set()
"""Where tasks run: the names of the clients that have had a Ctrl-C."""

_VISITORS: dict[tuple[int, bytes, int], tuple[WorkerSet, threading.Timer]] = {}
_VISITORS_LOCK = threading.Lock()


def _visit(package: bytes, hash_seed: int) -> WorkerSet:
    """The workers that hold this package. Those that are idle go a few seconds after the last visit."""
    key = (os.getpid(), hashlib.sha256(package).digest(), hash_seed)
    with _VISITORS_LOCK:
        if key in _VISITORS:
            workers, timer = _VISITORS[key]
            timer.cancel()
        else:
            workers = WorkerSet(lambda: Worker(package=package, hash_seed=hash_seed))
        timer = threading.Timer(_IDLE_SECONDS, workers.dismiss_idle)
        timer.daemon = True
        timer.start()
        _VISITORS[key] = (workers, timer)
    return workers


def _is_unwanted() -> bool:
    """Whether Dask has given up the task of this thread, as it does when the client goes. It stops no thread."""
    try:
        host = sys.modules["distributed"].get_worker()
        return bool(host.state.tasks[host.get_current_task()].state == "cancelled")
    except (KeyError, ValueError, AttributeError):
        return False


def _note_interrupt(client: str) -> None:
    _INTERRUPTED.add(client)


def perform_remotely(package: bytes, hash_seed: int, task: bytes, client: str) -> bytes:
    """What an executor runs. Its own process only supervises, so a mechanism cannot hang or kill it."""
    try:
        workers = _visit(package, hash_seed)
        reply = workers.perform(cloudpickle.loads(task), lambda: client in _INTERRUPTED or _is_unwanted())
        # As bytes, since an executor's own pickler may not know the classes of a user's file.
        return cloudpickle.dumps(reply)  # type: ignore[no-any-return]
    finally:
        _visit(package, hash_seed)


class Remote:
    """An executor. `count_threads` tells how many tasks it can run at this moment, where that is known.

    `everywhere(function, argument)` makes a call in each process that takes tasks. By default that is this one.
    """

    def __init__(
        self,
        executor: Executor,
        count_threads: Callable[[], int] | None = None,
        everywhere: Callable[..., object] = operator.call,
    ) -> None:
        self._executor, self._count_threads, self._everywhere = executor, count_threads, everywhere
        self._name = uuid.uuid4().hex
        self._interrupted_at = math.inf
        self.width = max(1, count_threads()) if count_threads else os.cpu_count() or 2

    def submit(self, package: bytes, hash_seed: int, task: Task[Any]) -> Future[bytes]:
        try:
            return self._executor.submit(perform_remotely, package, hash_seed, cloudpickle.dumps(task), self._name)
        except Exception as error:
            raise MechanismError(f"the executor took no more work ({_in_a_line(error)})") from error

    def result(
        self,
        future: Future[bytes],
        task: Task[Any],
        submitted: float,
        interrupted: Callable[[], bool],
        closed: Callable[[], bool],
    ) -> Any:
        """The task's result, or a `WorkerLost` if it is waited for no longer."""
        try:
            if self._finishes(future, task, submitted, interrupted, closed):
                return cloudpickle.loads(future.result())
        except (InputError, MechanismError):
            raise
        except CancelledError as error:
            raise MechanismError("the executor gave up the work, as it does when its scheduler is lost") from error
        except Exception as error:
            raise MechanismError(f"the executor lost a part of the work ({_in_a_line(error)})") from error
        finally:
            future.cancel()
        return overdue()

    def _finishes(
        self,
        future: Future[bytes],
        task: Task[Any],
        submitted: float,
        interrupted: Callable[[], bool],
        closed: Callable[[], bool],
    ) -> bool:
        deadline = submitted + task.seconds
        next_count, deserted_since = time.monotonic() + 1, math.inf
        while not future.done():
            now = time.monotonic()
            if interrupted() and self._interrupted_at == math.inf:
                self._interrupted_at = now
                self._everywhere(_note_interrupt, self._name)
            too_late = deadline + task.seconds_of_grace + _TRANSIT_SECONDS
            if closed() or now > min(too_late, max(submitted, self._interrupted_at) + _WAIT_AFTER_INTERRUPT):
                return False
            if self._count_threads is not None and now > next_count:
                next_count = now + 1
                deserted_since = math.inf if self._count_threads() else min(deserted_since, now)
            # A worker that is restarted takes up the work that was lost.
            if deserted_since < math.inf and now > min(deadline, deserted_since + _WAIT_FOR_WORKERS):
                raise MechanismError("the cluster has no worker left. Start a worker, and try again")
            wait([future], TICK)
        return True


def _in_a_line(error: Exception) -> str:
    return describe(error).partition("\n")[0]


@contextlib.contextmanager
def _silenced(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


@contextlib.contextmanager
def connect(address: str) -> Iterator[Remote]:
    """The Dask cluster whose scheduler is at this address."""
    distributed = import_extra("distributed", "cluster")
    # The client logs a traceback for a failure that it also raises, and that we tell in a line.
    with _silenced("distributed.client"), _silenced("distributed.batched"), contextlib.ExitStack() as stack:
        try:
            client = stack.enter_context(distributed.Client(address, timeout=10, set_as_default=False))
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler with workers answers at {address} ({error}). Check the address, and start a worker"
            ) from error

        def count_threads() -> int:
            if client.status != "running":
                raise MechanismError(f"the Dask scheduler at {address} was lost")
            return sum(client.nthreads().values())

        yield Remote(client.get_executor(pure=False), count_threads, partial(client.run, on_error="ignore"))
