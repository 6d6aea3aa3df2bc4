"""Giving a worker its tasks, watching its heartbeat, and saying how it was lost."""

import contextlib
import io
import os
import pickle
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any, NoReturn, TypeVar, cast

import attrs
import cloudpickle

from mechcheck._base.collector import collector_paused
from mechcheck._workers.heartbeat import BEATS, CALLS, INTERRUPT, WINDING_UP_SECONDS
from mechcheck._workers.process import Lifeline, Process, open_standard_descriptors
from mechcheck._workers.recorder import Recording, Whereabouts, how_it_ended
from mechcheck._workers.watch import Stop, Watch
from mechcheck._workers.worker import Task, receive, send, serve, unpack

T = TypeVar("T")

TICK = 0.1
LOADING_SECONDS = 120.0
_UNKNOWN = Whereabouts("the mechanism", "", importing=False)


@attrs.frozen
class WorkerLost:
    """A worker lost during this call: by itself, or stopped as `hung`. If also `overdue`, nothing failed."""

    cause: str
    calls: int
    overdue: bool = False
    hung: bool = False
    out_of_memory: bool = False
    whereabouts: Whereabouts | None = None
    ending: str = ""
    """Its exit status or signal, if it ended by itself."""


def overdue(calls: int = 0) -> WorkerLost:
    return WorkerLost("the time ran out", calls, overdue=True, hung=True)


def never() -> bool:
    """Stands for `interrupted` where nothing can interrupt."""
    return False


def _opened(reply: bytearray) -> Any:
    with collector_paused():
        succeeded, value = pickle.loads(reply)
    if not succeeded:
        raise value
    return value


class Worker:
    """A forked worker inherits `context`. Given a `package`, it is spawned under `hash_seed`, and unpacks that."""

    def __init__(self, context: Any = None, package: bytes = b"", hash_seed: int = 0) -> None:
        open_standard_descriptors()
        self.alive = True
        self._package = package
        self._memory_at_start = 0
        """From its first task on, so that what leaks a little in each task adds up."""
        self._replies: queue.SimpleQueue[bytearray | None] = queue.SimpleQueue()
        self._closing = threading.RLock()
        self._recording, self._lifeline = Recording(), Lifeline()
        (its_inbox, outbox), (inbox, its_outbox) = os.pipe(), os.pipe()
        parent = os.getpid()

        def forked() -> NoReturn:
            os.close(inbox)
            os.close(outbox)
            serve(its_inbox, its_outbox, self._recording.path, self._lifeline.far_end, parent, context)

        if package:
            self._process = Process.spawn(
                its_inbox, its_outbox, self._lifeline.far_end, self._recording.path, hash_seed
            )
        else:
            self._process = Process.fork(forked)
        os.close(its_inbox)
        os.close(its_outbox)
        self._outbox = io.FileIO(outbox, "w")
        threading.Thread(target=self._listen, args=(io.FileIO(inbox, "r"),), daemon=True).start()

    def _listen(self, inbox: io.FileIO) -> None:
        with inbox, contextlib.suppress(EOFError, OSError):
            while True:
                self._replies.put(receive(inbox))
        self._replies.put(None)

    @property
    def calls(self) -> int:
        return self._recording.counts[CALLS]

    def perform(self, task: Task[T], interrupted: Callable[[], bool] = never) -> T | WorkerLost:
        """The task's result, or a `WorkerLost`. `interrupted` is asked several times a second."""
        if self._package:
            package, self._package = self._package, b""
            seconds = max(LOADING_SECONDS, task.cap or 0)
            lost = self._exchange(Task(unpack, (package,), seconds, seconds), interrupted)
            if lost is not None:
                return attrs.evolve(lost, cause=f"{lost.cause}, while it was being loaded")
        reply = self._exchange(task, interrupted)
        self._recording.counts[CALLS] = 0
        return reply

    def _exchange(self, task: Task[T], interrupted: Callable[[], bool]) -> T | WorkerLost:
        counts, watch = self._recording.counts, Watch(task)
        counts[INTERRUPT] = 0
        if task.memory is not None and not self._memory_at_start:
            self._memory_at_start = self._process.resident_bytes()
        heartbeat = (counts[CALLS], counts[BEATS])
        message = cloudpickle.dumps(task)
        with contextlib.suppress(OSError, ValueError):
            send(self._outbox, message)
        while not self._process.has_ended():
            if interrupted() and not watch.interrupted and task.seconds > WINDING_UP_SECONDS:
                counts[INTERRUPT] = 1
                watch.interrupt()
            if task.memory is not None and self._process.resident_bytes() - self._memory_at_start > task.memory:
                return self._stop_for_memory(task.memory)
            started = time.monotonic()
            try:
                reply = self._replies.get(timeout=TICK)
            except queue.Empty:
                pass
            else:
                return self._crashed() if reply is None else cast(T, _opened(reply))
            # Time in which this process was itself suspended says nothing about the worker.
            step = min(time.monotonic() - started, 5 * TICK)
            earlier, heartbeat = heartbeat, (counts[CALLS], counts[BEATS])
            if stop := watch.advance(step, heartbeat != earlier):
                return self._stop(stop, watch.silence)
        return self._crashed()

    def _last_seen(self, grace: float = 0.0) -> Whereabouts:
        """End the worker, and tell what it was running."""
        with self._closing:
            if not self.alive:
                return _UNKNOWN
            if not grace:
                self._recording.ask_for_stack(self._process.pid)
            self._process.end(grace)
            found = self._recording.whereabouts(within="serve")
            self.close()
        return found or _UNKNOWN

    def _stop(self, why: Stop, silence: float) -> WorkerLost:
        if why is Stop.OVERDUE:
            self.close()
            return overdue(self.calls)
        found = self._last_seen()
        if why is Stop.SILENT_TO_THE_CAP and found.importing:
            # Under a short cap, loading a library can take most of the time.
            return overdue(self.calls)
        cause = f"{found.culprit} hung{found.place}: it gave no answer in {silence:.0f} s. --seconds N waits longer"
        return WorkerLost(cause, self.calls, hung=True, whereabouts=found)

    def _stop_for_memory(self, limit: int) -> WorkerLost:
        found = self._last_seen()
        cause = f"{found.culprit} took more than {limit / 1e6:,.0f} MB of memory{found.place}"
        return WorkerLost(cause, self.calls, out_of_memory=True, whereabouts=found)

    def _crashed(self) -> WorkerLost:
        found = self._last_seen(grace=0.5)
        how = how_it_ended(self._process.status or 0)
        cause = f"{found.culprit}'s process ended, with {how}{found.place}"
        return WorkerLost(cause, self.calls, whereabouts=found, ending=how)

    def close(self, grace: float = 0.0) -> None:
        """End the worker, and every process that it started."""
        with self._closing:
            if not self.alive:
                return
            self.alive = False
            self._outbox.close()
            self._process.end(grace)
            self._lifeline.close()
            self._recording.close()


class WorkerSet:
    """Workers with one context. Each task takes an idle one, or starts one."""

    def __init__(self, start: Callable[[], Worker]) -> None:
        self._start = start
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self.busy: set[Worker] = set()
        self.closed = False

    def perform(self, task: Task[T], interrupted: Callable[[], bool] = never) -> T | WorkerLost:
        with self._lock:
            if self.closed:
                raise CancelledError
            worker = self._idle.pop() if self._idle else self._start()
            self.busy.add(worker)
        try:
            return worker.perform(task, interrupted)
        except BaseException:
            worker.close()
            raise
        finally:
            with self._lock:
                self.busy.discard(worker)
                if worker.alive:
                    self._idle.append(worker)

    def dismiss_idle(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for worker in idle:
            worker.close(grace=0.2)

    def close(self) -> None:
        with self._lock:
            self.closed = True
            busy = list(self.busy)
        for worker in busy:
            worker.close()
        self.dismiss_idle()
