"""Starting a worker, watching its heartbeat, and ending it."""

import contextlib
import io
import mmap
import multiprocessing
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from pathlib import Path
from typing import Any

import attrs
import cloudpickle

from mechcheck._workers.heartbeat import CALLS
from mechcheck._workers.worker import Task, receive, send, serve

_LOADING_SECONDS = 120.0
_TICK = 0.1
_START = "import sys; sys.path[0] = sys.argv[2]; from mechcheck._workers.worker import serve_spawned; serve_spawned()"


@attrs.frozen
class WorkerLost:
    """A worker lost during this call: by itself, or stopped as `hung`. If only `overdue`, nothing failed."""

    cause: str
    calls: int
    overdue: bool = False
    hung: bool = False
    out_of_memory: bool = False


def can_fork() -> bool:
    chosen = multiprocessing.get_start_method(allow_none=True)
    return sys.platform == "linux" and chosen in (None, "fork")


class Worker:
    """A forked worker inherits `context`. Given a `package`, the worker is spawned, and unpacks that."""

    def __init__(self, context: Any = None, package: bytes = b"") -> None:
        self.alive = True
        self._status: int | None = None
        self._package: bytes | None = package
        self._replies: queue.SimpleQueue[bytearray | None] = queue.SimpleQueue()
        self._closing = threading.Lock()
        handle, self._heartbeat_path = tempfile.mkstemp(prefix="mechcheck-")
        os.write(handle, bytes(16))
        self._counts = memoryview(mmap.mmap(handle, 16)).cast("q")
        os.close(handle)
        (its_inbox, outbox), (inbox, its_outbox) = os.pipe(), os.pipe()
        self._process = self._spawn(its_inbox, its_outbox) if package else None
        self._pid = self._process.pid if self._process else self._fork()
        if self._pid == 0:
            os.setsid()
            os.close(inbox)
            os.close(outbox)
            serve(its_inbox, its_outbox, self._heartbeat_path, context)
        os.close(its_inbox)
        os.close(its_outbox)
        self._outbox = io.FileIO(outbox, "w")
        threading.Thread(target=self._listen, args=(io.FileIO(inbox, "r"),), daemon=True).start()

    def _spawn(self, inbox: int, outbox: int) -> "subprocess.Popen[bytes]":
        command = [sys.executable, "-c", _START, self._heartbeat_path, str(Path(__file__).parents[2])]
        return subprocess.Popen(command, stdin=inbox, stdout=outbox, start_new_session=True)

    def _fork(self) -> int:
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(Exception):
                stream.flush()
        with warnings.catch_warnings():
            # Python warns of any other thread, even numpy's idle ones. A worker that they hang is caught.
            warnings.simplefilter("ignore", DeprecationWarning)
            return os.fork()

    def _listen(self, inbox: io.FileIO) -> None:
        with inbox, contextlib.suppress(EOFError, OSError):
            while True:
                self._replies.put(receive(inbox))
        self._replies.put(None)

    @property
    def calls(self) -> int:
        return self._counts[CALLS]

    def perform(self, task: Task) -> Any:
        """The task's result, or a `WorkerLost`."""
        if self._package is not None:
            loaded = self._exchange(self._package, _LOADING_SECONDS, _LOADING_SECONDS)
            self._package = None
            self._forget_heartbeat_file()
            if loaded is not None:
                return attrs.evolve(loaded, cause=f"{loaded.cause}, while it was being loaded")
        # A task stops itself at its deadline, and then needs a little longer to shrink and confirm.
        limit = task.seconds + (task.grace or max(20.0, 2 * task.patience))
        reply = self._exchange(cloudpickle.dumps(task), task.patience, limit)
        self._counts[CALLS] = 0
        return reply

    def _exchange(self, message: bytes, patience: float, limit: float) -> Any:
        with contextlib.suppress(OSError, ValueError):
            send(self._outbox, message)
        heartbeat, still, waited = self._counts.tolist(), 0.0, 0.0
        while True:
            started = time.monotonic()
            try:
                reply = self._replies.get(timeout=_TICK)
            except queue.Empty:
                # Time in which this process was itself suspended says nothing about the worker.
                step = min(time.monotonic() - started, 5 * _TICK)
                still, waited = still + step if heartbeat == self._counts.tolist() else 0.0, waited + step
                heartbeat = self._counts.tolist()
                if still >= patience:
                    return self._lose(f"the mechanism hung: it gave no answer in {patience:g} s")
                if waited >= limit:
                    return self._lose("the time ran out", overdue=True)
                if not self._ended():
                    continue
                reply = None
            if reply is None:
                return self._lose("")
            succeeded, value = pickle.loads(reply)
            if not succeeded:
                raise value
            return value

    def _ended(self) -> bool:
        if self._process is not None:
            self._status = self._process.poll()
        elif self._status is None:
            try:
                pid, status = os.waitpid(self._pid, os.WNOHANG)
                self._status = os.waitstatus_to_exitcode(status) if pid else None
            except ChildProcessError:
                self._status = 0
        return self._status is not None

    def _lose(self, cause: str, overdue: bool = False) -> WorkerLost:
        calls = self.calls
        self.close(grace=0.0 if cause else 0.5)
        status = self._status or 0
        how = f"signal {-status}" if status < 0 else f"exit status {status}"
        return WorkerLost(cause or f"the mechanism's process ended, with {how}", calls, overdue, hung=bool(cause))

    def _forget_heartbeat_file(self) -> None:
        with contextlib.suppress(OSError):
            os.unlink(self._heartbeat_path)

    def close(self, grace: float = 0.0) -> None:
        """End the worker, and every process that it started."""
        with self._closing:
            if not self.alive:
                return
            self.alive = False
            self._outbox.close()
            patience_ends = time.monotonic() + grace
            while not self._ended() and time.monotonic() < patience_ends:
                time.sleep(0.002)
            if hasattr(os, "killpg"):
                with contextlib.suppress(OSError):
                    os.killpg(self._pid, signal.SIGKILL)
            while not self._ended():
                with contextlib.suppress(OSError):
                    os.kill(self._pid, getattr(signal, "SIGKILL", signal.SIGTERM))
                time.sleep(0.001)
            self._forget_heartbeat_file()
