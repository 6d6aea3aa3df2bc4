"""The process that runs users' code, and the messages that it exchanges with its supervisor."""

import contextlib
import functools
import io
import mmap
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, NoReturn

import attrs
import cloudpickle

from mechcheck._base.errors import InputError, MechanismError, describe
from mechcheck._base.sources import discard_copies, loaded_sources, restore
from mechcheck._workers.heartbeat import CALLS, HEARTBEAT


@attrs.frozen
class Task:
    """A call of `function(context, *arguments)`. `patience` is how long the heartbeat may stand still."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    seconds: float
    patience: float
    trap: int | None = None
    grace: float | None = None
    """How long after its deadline the task is stopped by force."""
    memory: int | None = None
    """By how many bytes the worker may grow before it is stopped."""


def send(pipe: io.FileIO, data: bytes) -> None:
    rest = memoryview(len(data).to_bytes(8, "big") + data)
    while rest:
        rest = rest[pipe.write(rest) or 0 :]


def _exactly(pipe: io.FileIO, count: int) -> bytearray:
    data = bytearray()
    while len(data) < count:
        if not (piece := pipe.read(min(count - len(data), 1 << 20))):
            raise EOFError
        data += piece
    return data


def receive(pipe: io.FileIO) -> bytearray:
    return _exactly(pipe, int.from_bytes(_exactly(pipe, 8), "big"))


def pack(context: Any) -> bytes:
    """All that a fresh process needs to rebuild the context."""
    try:
        return pickle.dumps((sys.path, loaded_sources(), cloudpickle.dumps(context)))
    except Exception as error:
        raise InputError(
            f"the mechanism cannot be sent to another process ({describe(error)}). "
            "Define it at the top level of a module or a .py file"
        ) from error


def _unpack(package: bytes) -> Any:
    path, sources, context = pickle.loads(package)
    sys.path[:] = dict.fromkeys([*path, *sys.path])
    for source in sources:
        restore(source)
    return pickle.loads(context)


def _leave() -> NoReturn:
    discard_copies()
    with contextlib.suppress(Exception):
        sys.stderr.flush()
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _follow(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.3)
    _leave()


def _reply(work: Callable[[], Any]) -> bytes:
    try:
        return cloudpickle.dumps((True, work()))  # type: ignore[no-any-return]
    except InputError as error:
        return pickle.dumps((False, InputError(str(error))))
    except BaseException as error:
        cause = str(error) if isinstance(error, MechanismError) else describe(error)
        return pickle.dumps((False, MechanismError(cause)))


def serve(reading: int, writing: int, heartbeat_path: str, context: Any = None) -> NoReturn:
    """Answer tasks until the supervisor goes. The first message holds the context, unless it was inherited."""
    try:
        inbox, outbox = io.FileIO(reading, "r"), io.FileIO(writing, "w")
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=_follow, args=(os.getppid(),), daemon=True).start()
        # Standard output is for results alone, so whatever a mechanism prints goes to standard error.
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        with open(heartbeat_path, "r+b") as file:
            HEARTBEAT.counts = memoryview(mmap.mmap(file.fileno(), 16)).cast("q")
        held = [context]
        package = bytes(receive(inbox))
        send(outbox, _reply(lambda: held.append(_unpack(package)) if package else None))

        def perform(message: bytearray) -> Any:
            task: Task = pickle.loads(message)
            HEARTBEAT.counts[CALLS] = 0
            HEARTBEAT.deadline, HEARTBEAT.trap = time.monotonic() + task.seconds, task.trap
            return task.function(held[-1], *task.arguments)

        while True:
            send(outbox, _reply(functools.partial(perform, receive(inbox))))
    finally:
        _leave()


def serve_spawned() -> NoReturn:
    serve(os.dup(0), os.dup(1), sys.argv[1])
