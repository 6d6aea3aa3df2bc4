"""Supervising the import of a user's file, which may hang, crash or exit like any other code of theirs."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from mechcheck._base.errors import InputError
from mechcheck._base.sources import LOAD_GUARD, load_source, loading_together
from mechcheck._workers.recorder import Whereabouts

_USUAL_SECONDS = 30.0
LEAST_SECONDS = 10.0
"""Libraries are slow to import, and a short cap is meant for the search."""


def seconds_to_import(cap: float | None) -> float:
    return _USUAL_SECONDS if cap is None else max(cap, LEAST_SECONDS)


def import_hung(file: str, found: Whereabouts | None, seconds: float) -> str:
    place = found.place if found else ""
    return f"importing {file} hung{place}: it had not finished after {seconds:g} s. --seconds N waits longer"


def import_crashed(file: str, found: Whereabouts | None, how: str) -> str:
    return f"importing {file} ended the process, with {how}{found.place if found else ''}"


def _rehearse(_: None, path: Path) -> None:
    # The real import follows, and will print the same and raise the same.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    with open(nowhere, "w") as silence, contextlib.redirect_stderr(silence), contextlib.suppress(BaseException):
        os.dup2(nowhere, 2)
        LOAD_GUARD.set(_unguarded)
        load_source(str(path))


def _unguarded(path: Path) -> contextlib.AbstractContextManager[None]:
    return contextlib.nullcontext()


@contextlib.contextmanager
def supervised_imports(cap: float | None = None) -> Iterator[None]:
    """In this block, a file is imported in a worker first. If that hangs or dies, `InputError` says so.

    On the command line nothing is rehearsed, since the launcher watches the one real import.
    """

    @contextlib.contextmanager
    def rehearsed(path: Path) -> Iterator[None]:
        from mechcheck._workers.pool import open_pool
        from mechcheck._workers.worker import Task

        seconds = seconds_to_import(cap)
        with open_pool(None) as pool:
            lost = pool.perform(Task(_rehearse, (path,), seconds, seconds))
        if lost is not None and lost.hung:
            raise InputError(import_hung(path.name, lost.whereabouts, seconds))
        if lost is not None:
            raise InputError(import_crashed(path.name, lost.whereabouts, lost.ending))
        yield

    token = LOAD_GUARD.set(LOAD_GUARD.get() or rehearsed)
    try:
        with loading_together():
            yield
    finally:
        LOAD_GUARD.reset(token)
