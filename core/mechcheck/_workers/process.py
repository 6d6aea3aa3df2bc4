"""A worker as the operating system sees it: starting it, tying it to its parent, measuring it, and ending it."""

import contextlib
import contextvars
import gc
import io
import mmap
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from mechcheck._base import threads
from mechcheck._workers import hash_seed

_HELD: set[int] = set()


def _drop_inherited() -> None:
    # A copy of the parent's end in a forked process would keep the line open.
    while _HELD:
        with contextlib.suppress(OSError):
            os.close(_HELD.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_drop_inherited)


class Lifeline:
    """A pipe to which nothing is written, so that a child goes when its parent goes, however that happens.

    The system closes the parent's end when the parent dies. The child passes `far_end` to `hold`.
    """

    def __init__(self) -> None:
        self.far_end, self._near_end = os.pipe()
        _HELD.add(self._near_end)

    def close(self) -> None:
        _HELD.discard(self._near_end)
        os.close(self._near_end)
        os.close(self.far_end)


def end_group() -> NoReturn:
    """End this process at once, and every process that it started."""
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _follow(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.3)
    end_group()


def hold(far_end: int, parent: int) -> None:
    """In a child that leads its own process group: end that group when the parent goes."""
    if sys.platform == "linux":
        import fcntl

        # The kernel sends the signal itself, so it also stops C code that never lets Python run.
        fcntl.fcntl(far_end, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(far_end, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(far_end, fcntl.F_SETFL, os.O_ASYNC)
        if os.getppid() != parent:
            end_group()
    else:
        threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def open_standard_descriptors() -> None:
    """If standard input, output or error is closed, the next pipe would take its number, and be mistaken for it."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


class _Lossy(io.FileIO):
    def write(self, data: Any) -> int:
        with contextlib.suppress(OSError):
            return super().write(data)
        return len(data)


def forgive_standard_error() -> None:
    """From now on, what cannot be written to standard error is dropped, so that a full log costs no result."""
    open_standard_descriptors()
    encoding = getattr(sys.stderr, "encoding", None)
    sys.stderr = io.TextIOWrapper(_Lossy(2, "w", closefd=False), encoding, "backslashreplace", line_buffering=True)


_START = "import sys; sys.path[0] = sys.argv.pop(); from mechcheck._workers.worker import serve_spawned as s; s()"


def can_fork() -> bool:
    chosen = multiprocessing.get_start_method(allow_none=True)
    return sys.platform == "linux" and chosen in (None, "fork")


def _is_importing() -> bool:
    return any(frame.f_code.co_filename.startswith("<frozen importlib") for frame, _ in traceback.walk_stack(None))


def _fork(child: Callable[[], NoReturn]) -> int:
    outcome: list[int | OSError] = []

    def fork() -> None:
        try:
            outcome.append(threads.fork())
        except OSError as error:
            outcome.append(error)
        if outcome == [0]:
            os.setsid()
            # A collection would touch every inherited object, and so copy the parent's memory page by page.
            gc.freeze()
            child()

    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(Exception):
            stream.flush()
    if _is_importing() or not threads.has_helper_threads():
        # Only a copy of this thread has its `threading.local` values, may use its connections to SQLite, and can
        # enter a module that it has half imported.
        fork()
    else:
        # Helpers do not survive a fork, so a copy of this thread would wait for them for ever. A new thread has none.
        thread = threading.Thread(target=contextvars.copy_context().run, args=(fork,))
        thread.start()
        thread.join()
    if isinstance(outcome[0], OSError):
        raise outcome[0]
    return outcome[0]


class Process:
    """A child that leads its own process group."""

    def __init__(self, pid: int, spawned: "subprocess.Popen[bytes] | None" = None) -> None:
        self.pid = pid
        self.status: int | None = None
        self._spawned = spawned

    @classmethod
    def fork(cls, child: Callable[[], NoReturn]) -> "Process":
        return cls(_fork(child))

    @classmethod
    def spawn(cls, inbox: int, outbox: int, lifeline: int, recording: str, seed: int) -> "Process":
        """A fresh Python that runs `serve_spawned`, with this hash seed."""
        packages = str(Path(__file__).parents[2])
        spawned = subprocess.Popen(
            [sys.executable, "-c", _START, recording, str(lifeline), str(os.getpid()), packages],
            stdin=inbox,
            stdout=outbox,
            pass_fds=[lifeline] if os.name == "posix" else [],
            env=hash_seed.environment(seed),
            start_new_session=True,
        )
        return cls(spawned.pid, spawned)

    def has_ended(self) -> bool:
        if self._spawned is not None:
            self.status = self._spawned.poll()
        elif self.status is None:
            try:
                pid, status = os.waitpid(self.pid, os.WNOHANG)
                self.status = os.waitstatus_to_exitcode(status) if pid else None
            except ChildProcessError:
                self.status = 0
        return self.status is not None

    def ends_within(self, seconds: float) -> bool:
        started = time.monotonic()
        while not self.has_ended() and (waited := time.monotonic() - started) < seconds:
            # Most end within milliseconds, so the pauses are short at first.
            time.sleep(min(0.02, 0.0002 + waited / 10))
        return self.has_ended()

    def resident_bytes(self) -> int:
        """The memory in use, or 0 where the system does not tell."""
        try:
            return int(Path(f"/proc/{self.pid}/statm").read_bytes().split()[1]) * mmap.PAGESIZE
        except (OSError, IndexError):
            return 0

    def end(self, grace: float = 0.0) -> None:
        """Give it `grace` seconds to end by itself. Then kill it, and every process that it started."""
        self.ends_within(grace)
        if hasattr(os, "killpg"):
            with contextlib.suppress(OSError):
                os.killpg(self.pid, signal.SIGKILL)
        while not self.has_ended():
            with contextlib.suppress(OSError):
                os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            time.sleep(0.001)
