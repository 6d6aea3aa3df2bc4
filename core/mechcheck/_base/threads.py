"""The threads that compiled code keeps, which a forked process would lack. Only Linux tells of them."""

import contextlib
import os
import sys
import threading
import time
import warnings
from pathlib import Path

_SECONDS_TO_END = 0.01
_NOT_WAITED_FOR = "jemalloc"
"""Its threads only tidy up."""

_lasting: set[int] = set()


def fork() -> int:
    """As `os.fork`. Python warns of any other thread, even numpy's idle ones; a worker that they hang is caught."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
        return os.fork()


def _name_of(thread: int) -> str:
    with contextlib.suppress(OSError):
        return Path(f"/proc/self/task/{thread}/comm").read_text(errors="replace")
    return ""


def native_threads() -> set[int]:
    """The ids of this process's threads, without those that `threading` knows."""
    try:
        running = set(map(int, os.listdir("/proc/self/task")))
    except OSError:
        return set()
    return running - {thread.native_id for thread in threading.enumerate()} - {threading.get_native_id()}


def lasting_among(threads: set[int]) -> set[int]:
    """Those of some native threads that code may go on to wait for.

    numpy ends its own before a fork, and starts others when it needs them. A trial fork tells those apart.
    """
    threads = {each for each in threads & native_threads() if not _name_of(each).startswith(_NOT_WAITED_FOR)}
    if threads - _lasting:
        with contextlib.suppress(OSError):
            if not (child := fork()):
                os._exit(0)
            os.waitpid(child, 0)
        if threads & native_threads():
            # A thread that has just finished is still listed for a moment.
            time.sleep(_SECONDS_TO_END)
        threads &= native_threads()
        _lasting.update(threads)
    return threads


def has_helper_threads() -> bool:
    """Whether compiled code may have tied threads to this one, as HiGHS and OpenMP do. These bear its name."""
    name = _name_of(threading.get_native_id())
    namesakes = lasting_among({each for each in native_threads() if _name_of(each) == name})
    # A thread that was started through `_thread` runs Python too, as that of pytest-xdist does.
    unlisted = sys._current_frames().keys() - {thread.ident for thread in threading.enumerate()}
    return len(namesakes) > len(unlisted)
