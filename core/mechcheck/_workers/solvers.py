"""Keeping to the time while a solver runs compiled code, which cannot look at the heartbeat."""

import contextlib
import math
import operator
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import TypeVar

from mechcheck._base.errors import MechanismError
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime, seconds_left

T = TypeVar("T")

_SHARE_OF_THE_TIME = 0.97
"""The caller needs the rest to make do without an answer."""
_TICK = 0.05


def call_solver(solve: Callable[[], T], *, is_large: bool = False) -> T | None:
    """Call a solver, and stop waiting for it when the mechanism's time is nearly up.

    Use it for a solver that may overrun its own time limit, as HiGHS does.

    Args:
        solve: A function of no arguments that runs the solver and returns its answer.
        is_large: Whether the solver may run for long. Under `mechcheck.run`, a solver that is given up keeps running
            in your process. With `is_large=True` it gets a process of its own on Linux, so that it can be ended.
            Its answer must then be one that `pickle` can save.

    Returns:
        What `solve()` returns, or `None` if it is still running when `seconds_left` is nearly used up, or at Ctrl-C.

    Example:
        >>> from mechcheck.extend import call_solver
        >>> call_solver(lambda: max([3, 9, 4]))
        9
    """
    from mechcheck._workers.process import can_fork

    seconds = _SHARE_OF_THE_TIME * seconds_left()
    if is_large and seconds < math.inf and can_fork() and not HEARTBEAT.is_supervised:
        return _in_a_process(solve, seconds)
    answer: Future[T] = Future()

    def work() -> None:
        try:
            answer.set_result(solve())
        except BaseException as error:
            answer.set_exception(error)

    # HiGHS ties its helper threads to the thread that calls it, and a later fork of that thread would wait for them.
    threading.Thread(target=work, daemon=True).start()
    give_up = time.monotonic() + seconds
    while not wait([answer], min(_TICK, seconds)).done:
        if time.monotonic() >= give_up or not HEARTBEAT.until_deadline():
            return None
    return answer.result()


def _in_a_process(solve: Callable[[], T], seconds: float) -> T | None:
    from mechcheck._workers.supervisor import Worker, WorkerLost
    from mechcheck._workers.worker import Task

    with contextlib.closing(Worker(solve)) as worker:
        reply: T | WorkerLost = worker.perform(Task(operator.call, (), seconds, math.inf, grace=0))
    if not isinstance(reply, WorkerLost):
        return reply
    if not reply.hung:
        raise MechanismError(reply.cause)
    return None


@contextlib.contextmanager
def interrupting(interrupt: Callable[[], None], is_solving: Callable[[], bool] = lambda: True) -> Iterator[None]:
    """For a solver that can be told to stop: show that a long solve is no hang, and interrupt it when time is up."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(4 * _TICK):
            try:
                if is_solving():
                    HEARTBEAT.beat()
            except OutOfTime:
                interrupt()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
