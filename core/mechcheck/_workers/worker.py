"""The process that runs users' code, and the messages that it exchanges with its supervisor."""

import contextlib
import io
import os
import pickle
import signal
import sys
from collections.abc import Callable
from typing import Any, Generic, NoReturn, TypeVar

import attrs
import cloudpickle

from mechcheck._base.errors import InputError, MechanismError, describe
from mechcheck._base.importing import ADDED_FOLDERS
from mechcheck._base.sources import enter_chosen_folder
from mechcheck._workers.carrying import discard_copies, loaded_sources, restore
from mechcheck._workers.heartbeat import HEARTBEAT
from mechcheck._workers.process import end_group, forgive_standard_error, hold
from mechcheck._workers.recorder import Recorder

T = TypeVar("T")

_USUAL_GRACE = 20.0

_context: Any = None


@attrs.frozen
class Task(Generic[T]):
    """A call of `function(context, *arguments)`. `patience` is how long the heartbeat may stand still."""

    function: Callable[..., T]
    arguments: tuple[Any, ...]
    seconds: float
    patience: float
    trap: int | None = None
    grace: float | None = None
    """How long after its deadline a task whose heartbeat still moves is stopped by force."""
    memory: int | None = None
    """By how many bytes the worker may grow before it is stopped."""
    cap: float | None = None
    """The whole time that the user allowed. With it, a task that is silent past its deadline gets no grace."""

    @property
    def seconds_of_grace(self) -> float:
        return _USUAL_GRACE if self.grace is None else self.grace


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
    # The worker makes its own signposts to the files.
    path = [entry for entry in sys.path if type(entry) is str]
    try:
        return pickle.dumps((path, ADDED_FOLDERS, loaded_sources(), cloudpickle.dumps(context)))
    except Exception as error:
        raise InputError(
            f"the mechanism cannot be sent to another process ({describe(error)}). "
            "Define it at the top level of a module or a .py file"
        ) from error


def unpack(_: Any, package: bytes) -> None:
    """The first task of a spawned worker: rebuild the context that `pack` packed."""
    global _context
    path, added, sources, context = pickle.loads(package)
    sys.path[:] = dict.fromkeys([*path, *sys.path])
    ADDED_FOLDERS.update(added)
    failure = None
    for source in sources:
        try:
            restore(source)
        except InputError as error:
            failure = error
    try:
        _context = pickle.loads(context)
    except ImportError as missing:
        # A file that was loaded for some earlier audit does not matter. Only now is it clear that one does.
        raise (failure or missing) from None


def _perform(message: bytearray) -> bytes:
    """The pickled pair of whether the task succeeded, and its result or its error."""
    try:
        task: Task[Any] = pickle.loads(message)
        HEARTBEAT.begin(task.seconds, task.patience, task.trap)
        return cloudpickle.dumps((True, task.function(_context, *task.arguments)))  # type: ignore[no-any-return]
    except InputError as error:
        return pickle.dumps((False, InputError(str(error))))
    except BaseException as error:
        cause = str(error) if isinstance(error, MechanismError) else describe(error)
        return pickle.dumps((False, MechanismError(cause)))


def serve(reading: int, writing: int, recording: str, lifeline: int, parent: int, context: Any = None) -> NoReturn:
    """Answer tasks until the supervisor goes."""
    global _context
    try:
        _context = context
        inbox, outbox = io.FileIO(reading, "r"), io.FileIO(writing, "w")
        hold(lifeline, parent)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        # Standard output is for results alone, so whatever a mechanism prints goes to standard error.
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        HEARTBEAT.counts = Recorder(recording).counts
        enter_chosen_folder()
        while True:
            send(outbox, _perform(receive(inbox)))
    finally:
        discard_copies()
        with contextlib.suppress(Exception):
            sys.stderr.flush()
        end_group()


def serve_spawned() -> NoReturn:
    recording, lifeline, parent = sys.argv[1:]
    forgive_standard_error()
    serve(os.dup(0), os.dup(1), recording, int(lifeline), int(parent))
