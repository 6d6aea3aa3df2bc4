"""The start of a command's process.

The process that the user starts only watches. It runs the same command line again as its child, under a known
hash seed, so that results can be repeated. And if a user's file hangs the child or ends it, the watcher is still
there to say so, and to give an exit status that no one takes for a verdict.
"""

import contextlib
import io
import itertools
import math
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from mechcheck._base.errors import InputError, MechanismError
from mechcheck._base.sources import LOAD_GUARD
from mechcheck._workers import hash_seed
from mechcheck._workers.imports import import_crashed, import_hung, seconds_to_import
from mechcheck._workers.process import Lifeline, Process, hold
from mechcheck._workers.recorder import Recorder, Recording, how_it_ended

_WATCHED = "MECHCHECK_WATCHED"
_TICK = 0.5
_SECONDS_TO_EXIT = 3.0
"""How long a command that has finished may be held up by a user's threads or exit handlers."""


def wants_watching(arguments: Sequence[str]) -> bool:
    """Whether this process is to be the watcher. Help runs no file of the user's, and must be quick."""
    is_help = not arguments or not {"-h", "--help", "--version"}.isdisjoint(arguments)
    return os.name == "posix" and _WATCHED not in os.environ and not is_help


def _number_after(option: str, arguments: Sequence[str]) -> float | None:
    """An option's value, ahead of the real parsing. If it is no number, the child will say so."""
    words = [part for word in arguments for part in (word.split("=", 1) if word.startswith("--") else [word])]
    values = [value for word, value in itertools.pairwise(words) if word == option]
    try:
        number = float(values[-1])
    except (IndexError, ValueError):
        return None
    return number if math.isfinite(number) else None


def _pass_signals_to(child: int) -> None:
    """The child has a session of its own, so that it gets each Ctrl-C once. Deadly signals reach it by its lifeline."""

    def send(number: int) -> None:
        with contextlib.suppress(OSError):
            os.kill(child, number)

    def suspend(*_: Any) -> None:
        send(signal.SIGSTOP)
        os.kill(os.getpid(), signal.SIGSTOP)
        send(signal.SIGCONT)

    signal.signal(signal.SIGINT, lambda number, _: send(number))
    signal.signal(signal.SIGTSTP, suspend)


def _importing(recording: Recording) -> str | None:
    return next(reversed(recording.notes("importing")), None)


def _wait(child: Process, recording: Recording, patience: float) -> int:
    # Ticks are counted, and not the clock, so that time spent suspended is left out.
    file, waited = None, 0.0
    while not child.ends_within(_TICK):
        if recording.notes("status"):
            child.end(grace=_SECONDS_TO_EXIT)
            break
        earlier, file = file, _importing(recording)
        waited = waited + _TICK if file == earlier else 0.0
        if file is not None and waited >= patience:
            recording.ask_for_stack(child.pid)
            raise InputError(import_hung(file, recording.whereabouts(within="main"), patience))
    if statuses := recording.notes("status"):
        return int(statuses[-1])
    if child.status == -signal.SIGINT:
        raise KeyboardInterrupt
    found, how = recording.whereabouts(within="main"), how_it_ended(child.status or 0)
    if file := _importing(recording):
        raise InputError(import_crashed(file, found, how))
    raise MechanismError(f"the command's process ended early, with {how}{found.place if found else ''}")


def watch(arguments: Sequence[str]) -> int:
    """Run this command line again as a child, and return its exit status."""
    seed = hash_seed.current()
    if seed is None:
        seed = int(_number_after("--seed", arguments) or 0)
    recording, lifeline = Recording(), Lifeline()
    os.set_inheritable(lifeline.far_end, True)
    spawned = subprocess.Popen(
        [sys.executable, *sys.orig_argv[1:]],
        env=hash_seed.environment(seed) | {_WATCHED: f"{lifeline.far_end} {os.getpid()} {recording.path}"},
        # A shell passes <(...) as an open descriptor.
        close_fds=False,
        start_new_session=True,
    )
    child = Process(spawned.pid, spawned)
    _pass_signals_to(child.pid)
    try:
        return _wait(child, recording, seconds_to_import(_number_after("--seconds", arguments)))
    finally:
        child.end()
        recording.close()


def run_watched(command: Callable[[], int]) -> int:
    """Run the command in this process, keeping the watcher informed, if there is one."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if _WATCHED not in os.environ:
        return command()
    far_end, parent, path = os.environ.pop(_WATCHED).split(" ", 2)
    hold(int(far_end), int(parent))
    recorder = Recorder(path)

    @contextlib.contextmanager
    def announced(file: Path) -> Iterator[None]:
        recorder.note("importing", file.name)
        try:
            yield
        finally:
            recorder.note("importing", None)

    LOAD_GUARD.set(announced)
    try:
        status = command()
    except SystemExit as leaving:
        # A plugin's command may end this way.
        recorder.note("status", (leaving.code or 0) if isinstance(leaving.code, int | None) else 1)
        raise
    # What a user's exit handlers print is no part of the result.
    os.dup2(2, 1)
    recorder.note("status", status)
    return status
