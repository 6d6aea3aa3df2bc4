"""A file in which a supervised process leaves what its supervisor must know, even if it is stuck or dead.

The file starts with the heartbeat's counters. Lines follow: notes in JSON, and stacks as `faulthandler` writes
them, which it can do in the midst of C code.
"""

import contextlib
import faulthandler
import itertools
import json
import mmap
import os
import re
import signal
import tempfile
import time
from typing import Any, NamedTuple, NoReturn

from mechcheck._base.coroutines import is_running_coroutine, waiting_stack
from mechcheck._base.errors import StackLevel, culprit_of, follow_marks, has_users_code, place_of
from mechcheck._workers.heartbeat import SHARED_BYTES

_STACK_SIGNAL = getattr(signal, "SIGUSR2", None)
_STACK_SECONDS = 1.0
_THREAD = re.compile(r"^(?=(?:Current thread|Thread) 0x)", re.MULTILINE)
_POOL_THREAD = os.path.join("concurrent", "futures", "thread.py")
_FRAME = re.compile(r'^  File "(.*)", line (\d+) in (.*)$', re.MULTILINE)
_ESCAPE = re.compile(r"\\(?:x([89a-f][0-9a-f])|u([0-9a-f]{4})|U([0-9a-f]{8}))")


class Whereabouts(NamedTuple):
    """What a process was running: whose code, and the place in brackets."""

    culprit: str
    place: str
    importing: bool


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[0][2:], 16)), text)


def _stack_in(dump: str, within: str = "") -> list[StackLevel]:
    """One thread's frames inside our function called `within`, the outermost first."""
    stack = []
    for file, line, function in _FRAME.findall(dump):
        if function == within and file.startswith(os.path.dirname(os.path.dirname(__file__))):
            break
        stack.append(StackLevel(_unescaped(file), int(line), _unescaped(function)))
    return stack[::-1]


class Recording:
    """The supervisor's side."""

    def __init__(self) -> None:
        handle, self.path = tempfile.mkstemp(prefix="mechcheck-")
        self._file = os.fdopen(handle, "r+b", buffering=0)
        self._file.write(bytes(SHARED_BYTES))
        self.counts = memoryview(mmap.mmap(handle, SHARED_BYTES)).cast("q")

    def _text(self) -> str:
        self._file.seek(SHARED_BYTES)
        return self._file.read().decode("ascii", "replace")

    def notes(self, kind: str) -> list[Any]:
        """The values of the notes of this kind, the oldest first."""
        lines = self._text().split("\n")[:-1]
        return [json.loads(line)[1] for line in lines if line.startswith(f'["{kind}", ')]

    def ask_for_stack(self, pid: int) -> None:
        """Make a living process record its stack."""
        if _STACK_SIGNAL is None:
            return
        before = latest = self._text()
        with contextlib.suppress(OSError):
            os.kill(pid, _STACK_SIGNAL)
        give_up = time.monotonic() + _STACK_SECONDS
        while time.monotonic() < give_up:
            time.sleep(0.03)
            earlier, latest = latest, self._text()
            if latest == earlier != before and (self.notes("awaiting") or not is_running_coroutine(_stack_in(latest))):
                return

    def _with_coroutine(self, main: list[StackLevel], other_threads: list[str]) -> list[StackLevel]:
        """The stack of a loop, continued by where its coroutine waits, and by the thread that works for that."""
        if crashed := [dump for dump in other_threads if dump.startswith("Current")]:
            return [*main, *_stack_in(crashed[-1])]
        inside_loop = itertools.takewhile(lambda frame: not is_running_coroutine([frame]), reversed(main))
        if has_users_code(inside_loop):
            return main
        waiting = [StackLevel(*frame) for frame in next(reversed(self.notes("awaiting")), [])]
        working = (_stack_in(dump) for dump in other_threads if _POOL_THREAD in dump)
        return [*main, *waiting, *next(filter(has_users_code, working), [])]

    def whereabouts(self, within: str) -> Whereabouts | None:
        """Where the recorded stack stands, inside the function called `within`. None if there is no stack."""
        threads = _THREAD.split(self._text())[1:]
        if not threads:
            return None
        # The main thread is the last.
        stack = _stack_in(threads[-1], within)
        if is_running_coroutine(stack):
            stack = self._with_coroutine(stack, threads[:-1])
        marks = {(file, function): culprit for file, function, culprit in self.notes("mark")}
        importing = any(frame.file.startswith("<frozen importlib") for frame in stack)
        return Whereabouts(culprit_of(stack, marks), place_of(stack), importing)

    def close(self) -> None:
        self._file.close()
        with contextlib.suppress(OSError):
            os.unlink(self.path)


class Recorder:
    """The supervised side. From now on a crash, an abrupt exit or the supervisor's request leaves a stack."""

    def __init__(self, path: str) -> None:
        self._pid, self._exit = os.getpid(), os._exit
        self._descriptor = os.open(path, os.O_RDWR | os.O_APPEND)
        self.counts = memoryview(mmap.mmap(self._descriptor, SHARED_BYTES)).cast("q")
        # Both sides have it open now, and with no name it cannot be left behind.
        with contextlib.suppress(OSError):
            os.unlink(path)
        # The supervisor may never have imported the modules that make the marks.
        follow_marks(lambda *mark: self.note("mark", mark))
        faulthandler.enable(self._descriptor)
        if _STACK_SIGNAL is not None:
            # A forked worker inherits a registration, which would keep the new handler from being chained.
            faulthandler.unregister(_STACK_SIGNAL)
            signal.signal(_STACK_SIGNAL, lambda *_: self.note("awaiting", waiting_stack()))
            faulthandler.register(_STACK_SIGNAL, self._descriptor, chain=True)
        os._exit = self._exit_with_stack

    def note(self, kind: str, value: Any) -> None:
        if os.getpid() == self._pid:
            os.write(self._descriptor, json.dumps([kind, value]).encode() + b"\n")

    def _exit_with_stack(self, status: int) -> NoReturn:
        if os.getpid() == self._pid:
            faulthandler.dump_traceback(self._descriptor)
        self._exit(status)


def how_it_ended(status: int) -> str:
    """An exit status as `subprocess` gives it, in words."""
    if status >= 0:
        return f"exit status {status}"
    return f"signal {-status}, {signal.strsignal(-status)}"
