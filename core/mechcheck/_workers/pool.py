"""Spreading tasks over workers: here, or wherever an executor runs things."""

import collections
import contextlib
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.sources import files_run_threads
from mechcheck._workers import hash_seed as hash_seeds
from mechcheck._workers.process import can_fork
from mechcheck._workers.remote import Remote, connect
from mechcheck._workers.supervisor import Worker, WorkerLost, WorkerSet, never
from mechcheck._workers.worker import Task, pack

T = TypeVar("T")


class _Submitted(NamedTuple):
    task: Task[Any]
    future: Future[Any]
    when: float


def _package_unless_forked(context: Any, hash_seed: int | None) -> bytes:
    """A lone worker is forked where that will do, which is quick and needs no pickling."""
    if not can_fork():
        return pack(context)
    # A fork keeps this process's hash seed, and loses its threads.
    if hash_seed not in (None, hash_seeds.current()) or files_run_threads():
        with contextlib.suppress(InputError):
            return pack(context)
    return b""


class Pool:
    """Workers that all hold one context, and share one hash seed. Once `interrupted`, the time of each task is up."""

    def __init__(
        self,
        context: Any,
        jobs: int = 1,
        remote: Remote | None = None,
        hash_seed: int | None = None,
        interrupted: Callable[[], bool] = never,
    ) -> None:
        self.width = jobs
        self._interrupted = interrupted
        self._remote = remote
        alone = jobs == 1 and remote is None
        self._package = _package_unless_forked(context, hash_seed) if alone else pack(context)
        self._spawning_seed = (hash_seeds.current() or 0) if hash_seed is None else hash_seed
        self._workers = WorkerSet(lambda: Worker(context, self._package, self._spawning_seed))
        self._threads = ThreadPoolExecutor(jobs) if jobs > 1 and remote is None else None

    @property
    def hash_seed(self) -> int | None:
        """The workers' hash seed, if it is known."""
        return self._spawning_seed if self._package else hash_seeds.current()

    @property
    def calls_in_flight(self) -> int:
        return sum(worker.calls for worker in list(self._workers.busy))

    def _perform_here(self, task: Task[T], submitted: float | None = None) -> T | WorkerLost:
        if submitted is not None:
            # Time spent in the queue is part of the task's time.
            task = attrs.evolve(task, seconds=max(0.0, task.seconds - (time.monotonic() - submitted)))
        return self._workers.perform(task, self._interrupted)

    def _submit(self, task: Task[Any]) -> _Submitted:
        if self._workers.closed:
            raise CancelledError
        now = time.monotonic()
        if self._remote is not None:
            return _Submitted(task, self._remote.submit(self._package, self._spawning_seed, task), now)
        assert self._threads is not None
        return _Submitted(task, self._threads.submit(self._perform_here, task, now), now)

    def _result(self, submitted: _Submitted) -> Any:
        task, future, when = submitted
        if self._remote is None:
            return future.result()
        return self._remote.result(future, task, when, self._interrupted, lambda: self._workers.closed)

    def map(self, tasks: Iterable[Task[T]], ahead: int = 0) -> Generator[tuple[Task[T], T | WorkerLost], None, None]:
        """Each task with its result or a `WorkerLost`, in order. Up to `ahead` later tasks run meanwhile."""
        if self._threads is None and self._remote is None:
            yield from ((task, self._perform_here(task)) for task in tasks)
            return
        window: collections.deque[_Submitted] = collections.deque()
        waiting = iter(tasks)
        try:
            while True:
                while len(window) <= ahead and (task := next(waiting, None)) is not None:
                    window.append(self._submit(task))
                if not window:
                    return
                oldest = window.popleft()
                yield oldest.task, self._result(oldest)
        finally:
            for submitted in window:
                submitted.future.cancel()

    def perform(self, task: Task[T]) -> T | WorkerLost:
        """The task's result, or a `WorkerLost`."""
        return next(self.map([task]))[1]

    def close(self) -> None:
        self._workers.close()
        if self._threads is not None:
            self._threads.shutdown(cancel_futures=True)


@contextlib.contextmanager
def open_pool(
    context: Any,
    jobs: int | None = None,
    cluster: str | None = None,
    executor: Executor | None = None,
    hash_seed: int | None = None,
    interrupted: Callable[[], bool] = never,
) -> Iterator[Pool]:
    """A pool whose workers are all gone when the block ends."""
    if cluster is not None and executor is not None:
        raise InputError("give a cluster or an executor, not both")
    with contextlib.ExitStack() as stack:
        remote = None
        if cluster is not None:
            remote = stack.enter_context(connect(cluster))
        elif executor is not None:
            remote = Remote(executor)
        pool = Pool(context, jobs or (remote.width if remote else 1), remote, hash_seed, interrupted)
        stack.callback(pool.close)
        yield pool
