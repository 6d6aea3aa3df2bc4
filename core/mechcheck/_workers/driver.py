"""The one owner of a command's time, memory, progress and Ctrl-C."""

import contextlib
import math
import os
import shutil
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextvars import ContextVar
from functools import partial
from typing import Any, Self, TypeVar, TypeVarTuple, cast

import attrs

from mechcheck._base.errors import InputError, MechanismError, raised
from mechcheck._base.numbers import amount
from mechcheck._workers.heartbeat import WINDING_UP_SECONDS, OutOfTime
from mechcheck._workers.pool import Pool, open_pool
from mechcheck._workers.supervisor import WorkerLost, overdue
from mechcheck._workers.worker import Task, pack

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

USUAL_SECONDS = 300.0
MOST_GROWTH = 1_400_000_000
"""In bytes. With Python and its libraries, a worker stays under 2 GB."""
MEMORY_VARIABLE = "MECHCHECK_MEMORY_GB"
NO_MEMORY = "it would not fit in memory"
SHOWS_PROGRESS = ContextVar("shows_progress", default=False)
"""The command line sets it. A program's own output is left alone."""
_GRACE = 2.0
_ERASE_LINE = b"\r\x1b[K"


@attrs.frozen(kw_only=True)
class Workers:
    """Where the tasks run."""

    jobs: int | None = None
    cluster: str | None = None
    executor: Executor | None = None
    hash_seed: int | None = None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the command's answer as far as it had come."""

    def __init__(self, answer: Any) -> None:
        super().__init__()
        self.answer = answer


class Unanswered(Exception):
    """A task gave no answer in the time that it had."""

    def __init__(self, lost: WorkerLost) -> None:
        super().__init__(lost.cause)
        self.whereabouts = lost.whereabouts


class OutOfMemory(MechanismError):
    """A task needed more memory than a worker may take."""


class Driver:
    """Runs the tasks of one command, so that every command keeps the same four promises.

    1. It ends at the cap. A task is told how long it has, and is stopped by force soon after.
    2. No worker grows by more than `MOST_GROWTH`, or than the user allows in `MEMORY_VARIABLE`.
    3. On a terminal, long work shows its `status`.
    4. Ctrl-C ends the time. So a command needs no code for it: what it does when the cap is reached also serves here.
       A second Ctrl-C gives up the tasks that are under way, and the command still answers with what it had before.

    A command opens workers that hold its context, performs tasks, and hands its answer to `conclude`:

    >>> def total(numbers, start):
    ...     return sum(numbers, start)
    >>> with Driver(seconds=10) as driver:
    ...     with driver.holding([1, 2, 3], Workers()):
    ...         answer = driver.call(total, 10)
    ...     driver.conclude(answer)
    16

    The promises hold whatever users' code does, because that code runs only in workers. This process waits, and
    watches each worker's heartbeat and memory from outside. So a command keeps what it has learnt in this process,
    and takes a new task for each step that it would be sorry to lose.
    """

    def __init__(self, seconds: float = math.inf, title: str = "") -> None:
        self.cap, self.title = seconds, title
        self.interrupted = False
        self.status: Callable[[], str] = lambda: f"{self.title}: {self.elapsed:.0f} s of at most {self.cap:g}"
        """The line that shows progress. Another thread calls it."""
        self._started = time.monotonic()
        self._deadline = self._started + seconds
        self.pool = Pool(None)
        """The workers of the latest `holding`. A pool starts none until it has a task."""
        self._open, self._is_opening = partial(open_pool, interrupted=lambda: self.interrupted), False
        self._cleanup = contextlib.ExitStack()

    def __enter__(self) -> Self:
        is_main_thread = threading.current_thread() is threading.main_thread()
        # A program that handles Ctrl-C itself keeps its handler.
        if is_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._on_ctrl_c)
            self._cleanup.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
        if SHOWS_PROGRESS.get() and os.isatty(2):
            self._cleanup.enter_context(_showing_progress(self))
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def _on_ctrl_c(self, *_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        self.interrupt()
        if self._is_opening:
            # No task is there to heed it, and reaching a cluster may take long.
            raise KeyboardInterrupt

    def interrupt(self) -> None:
        """End the time of the command and of its tasks. It takes no lock, so a signal handler may call it."""
        self.interrupted, self._deadline = True, -math.inf

    def wind_up(self) -> None:
        """Make sure of a moment in which to make use of what was found."""
        self._deadline = max(self._deadline, time.monotonic() + WINDING_UP_SECONDS)

    @property
    def elapsed(self) -> float:
        """The seconds since the command began."""
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        """Until the cap. Ctrl-C leaves none."""
        return max(0.0, self._deadline - time.monotonic())

    @contextlib.contextmanager
    def holding(self, context: object, workers: Workers) -> Iterator[None]:
        """In this block, tasks go to workers that hold the context. A second Ctrl-C leaves the block quietly."""
        where = workers.jobs, workers.cluster, workers.executor, workers.hash_seed
        with contextlib.ExitStack() as stack:
            try:
                self._is_opening = True
                # What is left to do after Ctrl-C is not worth the wait for a cluster.
                self.pool = stack.enter_context(self._open(context, *(() if self.interrupted else where)))
            except KeyboardInterrupt:
                self.interrupt()
                self.pool = stack.enter_context(self._open(context))
            finally:
                self._is_opening = False
            try:
                yield
            except KeyboardInterrupt:
                self.interrupt()

    def task(self, function: Callable[..., T], arguments: tuple[Any, ...], seconds: float, **limits: Any) -> Task[T]:
        """A task for `pool`, under the cap on memory. The limits are further fields of `Task`."""
        gigabytes = os.environ.get(MEMORY_VARIABLE)
        memory = int(amount(gigabytes, MEMORY_VARIABLE) * 10**9) if gigabytes else MOST_GROWTH
        return Task(function, arguments, seconds, memory=memory, **limits)

    def call(
        self,
        work: Callable[[Any, *Arguments], T],
        *arguments: *Arguments,
        at_most: float = math.inf,
        overrun: float = 0,
    ) -> T:
        """What `work(context, *arguments)` returns in a worker, which has the time that is left, or `at_most`.

        It may be silent for all of that time, as a solver is, and for `overrun` seconds more. Raises `Unanswered`
        if it takes longer, and `MechanismError` if it fails.
        """
        seconds = min(at_most, self.seconds_left)
        if not seconds:
            raise Unanswered(overdue())
        limits = {"grace": overrun} if overrun else {"grace": _GRACE, "cap": min(at_most, self.cap)}
        reply = self.pool.perform(self.task(_attempt, (work, *arguments), seconds, patience=math.inf, **limits))
        if not isinstance(reply, WorkerLost):
            return cast(T, reply)
        if reply.hung:
            raise Unanswered(reply)
        if reply.out_of_memory:
            raise OutOfMemory(f"{reply.cause}; {MEMORY_VARIABLE}=N allows more")
        raise MechanismError(reply.cause)

    def conclude(self, answer: T) -> T:
        """The command's answer. After Ctrl-C it is raised, so that a program which does not expect that still stops."""
        if self.interrupted:
            raise Interrupted(answer)
        return answer


def _attempt(context: object, work: Callable[..., T], *arguments: object) -> T | WorkerLost:
    try:
        return work(context, *arguments)
    except OutOfTime:
        return overdue()
    except MemoryError:
        return WorkerLost(NO_MEMORY, 0, out_of_memory=True)
    except (InputError, MechanismError):
        raise
    except (Exception, SystemExit) as error:
        raise MechanismError(raised(error)) from error


@contextlib.contextmanager
def _showing_progress(driver: Driver) -> Iterator[None]:
    done = threading.Event()

    def show() -> None:
        # Straight to the descriptor: a lock held by this thread would stay locked in a forked worker.
        with contextlib.suppress(OSError):
            while not done.wait(0.5):
                line = "".join(filter(str.isprintable, driver.status()))[: shutil.get_terminal_size().columns - 1]
                os.write(2, _ERASE_LINE + line.encode(errors="replace"))
            os.write(2, _ERASE_LINE)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def usual_jobs(context: Any) -> int:
    """A worker for each core, up to four; or one, if the context cannot be sent to them."""
    try:
        pack(context)
    except InputError:
        return 1
    return min(4, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
