"""Spreading tasks over workers: here, or wherever an executor runs things."""

import collections
import contextlib
import hashlib
import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from typing import Any

import cloudpickle

from mechcheck._base.errors import InputError, MechanismError, describe, import_extra
from mechcheck._workers.supervisor import Worker, can_fork
from mechcheck._workers.worker import Task, pack

_IDLE_SECONDS = 3.0
_CLUSTER_PATIENCE = 60.0


class WorkerSet:
    """Workers with one context. Each task takes an idle one, or starts one."""

    def __init__(self, start: Callable[[], Worker]) -> None:
        self._start = start
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self.busy: set[Worker] = set()
        self.closed = False

    def perform(self, task: Task) -> Any:
        with self._lock:
            if self.closed:
                raise CancelledError
            worker = self._idle.pop() if self._idle else self._start()
            self.busy.add(worker)
        try:
            return worker.perform(task)
        except BaseException:
            worker.close()
            raise
        finally:
            with self._lock:
                self.busy.discard(worker)
                self._idle += [worker] * worker.alive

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


_VISITORS: dict[tuple[int, bytes], tuple[WorkerSet, threading.Timer]] = {}
_VISITORS_LOCK = threading.Lock()


def perform_remotely(package: bytes, task: bytes) -> bytes:
    """What an executor runs. Its own process only supervises, so a mechanism cannot hang or kill it."""
    key = (os.getpid(), hashlib.sha256(package).digest())

    def visit() -> WorkerSet:
        with _VISITORS_LOCK:
            workers, timer = _VISITORS.get(key) or (WorkerSet(lambda: Worker(package=package)), None)
            if timer is not None:
                timer.cancel()
            timer = threading.Timer(_IDLE_SECONDS, workers.dismiss_idle)
            timer.daemon = True
            timer.start()
            _VISITORS[key] = (workers, timer)
        return workers

    try:
        # As bytes, since an executor's own pickler may not know the classes of a user's file.
        return cloudpickle.dumps(visit().perform(cloudpickle.loads(task)))  # type: ignore[no-any-return]
    finally:
        visit()


class Pool:
    def __init__(self, context: Any, jobs: int = 1, executor: Executor | None = None) -> None:
        self.width = jobs
        self._remote = executor
        self._package = b"" if jobs == 1 and executor is None and can_fork() else pack(context)
        self._workers = WorkerSet(lambda: Worker(context, self._package))
        self._threads = ThreadPoolExecutor(jobs) if jobs > 1 and executor is None else None

    @property
    def calls_in_flight(self) -> int:
        return sum(worker.calls for worker in list(self._workers.busy))

    def _submit(self, task: Task) -> Future[Any]:
        if self._workers.closed:
            raise CancelledError
        if self._threads is not None:
            return self._threads.submit(self._workers.perform, task)
        assert self._remote is not None
        try:
            return self._remote.submit(perform_remotely, self._package, cloudpickle.dumps(task))
        except Exception as error:
            raise MechanismError(f"the executor took no more work ({describe(error)})") from error

    def _result(self, future: Future[Any], task: Task) -> Any:
        if self._remote is None:
            return future.result()
        try:
            return cloudpickle.loads(future.result(task.seconds + 2 * task.patience + _CLUSTER_PATIENCE))
        except (InputError, MechanismError):
            raise
        except Exception as error:
            raise MechanismError(f"the executor lost a part of the work ({describe(error)})") from error

    def map(self, tasks: Iterable[Task], ahead: int = 0) -> Generator[tuple[Task, Any], None, None]:
        """Each task with its result, in order. Up to `ahead` later tasks run meanwhile."""
        if self._threads is None and self._remote is None:
            yield from ((task, self._workers.perform(task)) for task in tasks)
            return
        window: collections.deque[tuple[Task, Future[Any]]] = collections.deque()
        waiting = iter(tasks)
        try:
            while True:
                while len(window) <= ahead and (task := next(waiting, None)) is not None:
                    window.append((task, self._submit(task)))
                if not window:
                    return
                task, future = window.popleft()
                yield task, self._result(future, task)
        finally:
            for _, future in window:
                future.cancel()

    def perform(self, task: Task) -> Any:
        return next(self.map([task]))[1]

    def close(self) -> None:
        self._workers.close()
        if self._threads is not None:
            self._threads.shutdown(cancel_futures=True)


@contextlib.contextmanager
def open_pool(
    context: Any, jobs: int | None = None, cluster: str | None = None, executor: Executor | None = None
) -> Iterator[Pool]:
    with contextlib.ExitStack() as stack:
        if cluster is not None:
            if executor is not None:
                raise InputError("give a cluster or an executor, not both")
            distributed = import_extra("distributed", "cluster")
            try:
                client = stack.enter_context(distributed.Client(cluster, timeout=10, set_as_default=False))
                client.wait_for_workers(1, timeout=30)
            except (OSError, ValueError) as error:
                raise InputError(f"no Dask scheduler with workers answers at {cluster} ({error})") from error
            executor, jobs = client.get_executor(pure=False), jobs or sum(client.nthreads().values())
        pool = Pool(context, jobs or (1 if executor is None else os.cpu_count() or 2), executor)
        stack.callback(pool.close)
        yield pool


def usual_jobs(context: Any) -> int:
    """A worker for each core, up to four; or one, if the context cannot be sent to them."""
    try:
        pack(context)
    except InputError:
        return 1
    return min(4, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
