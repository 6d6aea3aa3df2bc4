"""Running a user's coroutine to its end, for callers that know only plain functions.

asyncio is imported when the first coroutine is met, so that nobody else waits for it.
"""

import atexit
import contextvars
import dis
import functools
import inspect
import os
import sys
import threading
from collections.abc import Callable, Coroutine, Iterable
from concurrent.futures import Future
from types import CodeType, CoroutineType, FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

from mechcheck._base.errors import StackLevel
from mechcheck._base.mentions import mentioned_by

if TYPE_CHECKING:
    import asyncio

_IDLE_LOOPS: list["asyncio.AbstractEventLoop"] = []
"""A new loop, with new threads for `asyncio.to_thread`, costs several times as much as a call in an old one."""
_INHERITED_LOOPS: list["asyncio.AbstractEventLoop"] = []
"""A parent's loops, after a fork. They share their selectors with the parent, so closing them would break its own."""
_RUNNING: list["asyncio.Task[Any]"] = []


def _disown_loops() -> None:
    _INHERITED_LOOPS.extend([*_IDLE_LOOPS, *(task.get_loop() for task in _RUNNING)])
    _IDLE_LOOPS.clear()
    _RUNNING.clear()


@atexit.register
def _close_loops() -> None:
    while _IDLE_LOOPS:
        _IDLE_LOOPS.pop().close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_loops)


def _result_of(task: "asyncio.Task[Any]") -> Any:
    """Run a task's loop until it ends. As in `asyncio.run`, the tasks that it leaves behind are cancelled."""
    import asyncio

    loop = task.get_loop()
    _RUNNING.append(task)
    try:
        return loop.run_until_complete(task)
    except BaseExceptionGroup as group:
        # A task group wraps all that its tasks raise, even the signal by which `mc.assume` skips an input.
        signals: BaseException | None = group.split(Exception)[1]
        while isinstance(signals, BaseExceptionGroup):
            signals = signals.exceptions[0]
        if signals is None:
            raise
        raise signals from None
    finally:
        while left := asyncio.all_tasks(loop):
            for each in left:
                each.cancel()
            loop.run_until_complete(asyncio.gather(*left, return_exceptions=True))
        _RUNNING.remove(task)
        _IDLE_LOOPS.append(loop)


def _result_from_a_thread(task: "asyncio.Task[Any]") -> Any:
    """As `_result_of`, where this thread already runs a loop, as a notebook's does. No thread can run two."""
    answer: Future[Any] = Future()

    def run() -> None:
        try:
            answer.set_result(_result_of(task))
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True).start()
    try:
        return answer.result()
    finally:
        if not answer.done():
            task.get_loop().call_soon_threadsafe(task.cancel)


def _finish(coroutine: Coroutine[Any, Any, Any]) -> Any:
    import asyncio

    try:
        loop = _IDLE_LOOPS.pop()
    except IndexError:
        loop = asyncio.new_event_loop()
    task = loop.create_task(coroutine)
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        run = _result_of
    else:
        run = _result_from_a_thread
    return run(task)


def awaiting(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, such that a coroutine which it returns is run to its end, and its result returned.

    >>> async def double(number):
    ...     return 2 * number
    >>> awaiting(double)(4), awaiting(abs)(-4)
    (8, 4)
    """

    # A proof follows this code too. It refuses at the call of an `async def`, and so never gets to `_finish`.
    @functools.wraps(function, updated=())
    def call(*arguments: Any, **keywords: Any) -> Any:
        answer = function(*arguments, **keywords)
        while isinstance(answer, CoroutineType):
            answer = _finish(answer)
        return answer

    return call


def awaiting_if_async(given: Any) -> Any:
    """An `async def` as a plain function, and anything else as it is."""
    return awaiting(given) if inspect.iscoroutinefunction(given) else given


def _imports_unseen_code(code: CodeType) -> bool:
    imported = (each.argval for each in dis.get_instructions(code) if each.opname == "IMPORT_NAME")
    return any(name.partition(".")[0] not in sys.stdlib_module_names for name in imported)


def _reached_by(names: set[str], item: Any) -> Iterable[object]:
    """What these names give as attributes of an item, or what it wraps. No code of the item's runs."""
    kind = type(item)
    if kind is FunctionType:
        return [item.__code__, vars(item).get("__wrapped__")]
    if kind in (staticmethod, classmethod):
        return [item.__func__]
    if kind is ModuleType:
        return [vars(item)[name] for name in names & vars(item).keys()]
    if issubclass(kind, type):
        return [vars(base)[name] for base in item.__mro__ for name in names & vars(base).keys()]
    return [kind]


def may_return_coroutine(function: Callable[..., Any]) -> bool:
    """Whether a function is an `async def`, or can reach one. Any other is spared the cost of `awaiting`.

    A wrong yes costs a little time. A wrong no makes the coroutine an outcome, which is refused as nonsense.
    """
    if type(function) is FunctionType and _imports_unseen_code(function.__code__):
        return True
    pending: list[object] = [function, *mentioned_by(function)]
    names = {"__call__", *(name for item in pending if type(item) is CodeType for name in item.co_names)}
    seen: set[int] = set()
    for item in pending:
        if type(item) is CodeType and item.co_flags & inspect.CO_COROUTINE:
            return True
        if id(item) not in seen:
            seen.add(id(item))
            pending += _reached_by(names, item)
    return False


def waiting_stack() -> list[StackLevel]:
    """Where the coroutine that is being run waits, the outermost frame first. No thread's stack shows that."""
    stack = []
    step: object = _RUNNING[-1].get_coro() if _RUNNING else None
    while isinstance(step, CoroutineType) and (frame := step.cr_frame) is not None:
        stack.append(StackLevel(frame.f_code.co_filename, frame.f_lineno, frame.f_code.co_name))
        step = step.cr_await
    return stack


def is_running_coroutine(stack: Iterable[StackLevel]) -> bool:
    """Whether a thread with this stack is running the loop of a user's coroutine."""
    return any(frame.file == __file__ and frame.function == _result_of.__name__ for frame in stack)
