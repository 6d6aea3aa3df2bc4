"""Tying a process to its parent, so that it goes when the parent goes, however that happens.

A lifeline is a pipe to which nothing is written. The system closes the parent's end when the parent dies.
"""

import contextlib
import io
import os
import signal
import sys
import threading
import time
from typing import Any, NoReturn

_HELD: set[int] = set()


def _drop_inherited() -> None:
    # A copy of the parent's end in a forked process would keep the line open.
    while _HELD:
        with contextlib.suppress(OSError):
            os.close(_HELD.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_drop_inherited)


class Lifeline:
    """The parent's side. The child passes `far_end` to `hold`."""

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
