"""Users' Python files: loading them here, and carrying them to workers elsewhere."""

import contextlib
import contextvars
import hashlib
import importlib.util
import os
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

import attrs

from mechcheck._base.errors import InputError, describe

MODULE_PREFIX = "mechcheck_file_"

Guard = Callable[[Path], contextlib.AbstractContextManager[None]]
LOAD_GUARD: contextvars.ContextVar[Guard | None] = contextvars.ContextVar("LOAD_GUARD", default=None)
"""What supervises `load_file`: a context manager around the running of a file's code."""

_COPIES: list[tempfile.TemporaryDirectory[str]] = []
_THREADS: set[threading.Thread] = set()
"""Those that files started while they were loaded."""
_CHOSEN_FOLDERS: dict[str, str] = {}
"""Where a file changed the working directory to, by where it was loaded from."""


@attrs.frozen
class CodeFile:
    """A file, with the modules beside it that it has imported, by relative path."""

    module: str
    path: str
    files: dict[str, bytes]


class _Signpost(str):
    """An entry of `sys.path` that tells processes of the user's own where a loaded file's module is.

    `multiprocessing` pickles `sys.path` for a spawned process, and then names functions by their module.
    Unpickling this entry makes that module importable there.
    """

    module: str

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return importlib.util.spec_from_file_location(name, str(self)) if name == self.module else None

    def __reduce__(self) -> tuple[Any, ...]:
        return _signpost, (str(self), self.module)


def _signpost(path: str, module: str) -> _Signpost:
    signpost = _Signpost(path)
    signpost.module = module
    if module not in sys.modules:
        sys.meta_path.append(signpost)
    return signpost


def _flush_output() -> None:
    with contextlib.suppress(Exception):
        sys.stdout.flush()
    with contextlib.suppress(Exception):
        import ctypes

        # C keeps buffers of its own.
        ctypes.CDLL(None).fflush(None)


@contextlib.contextmanager
def _printing_to_standard_error() -> Iterator[None]:
    """Standard output is for results alone, whether Python, C or another program would write to it."""
    _flush_output()
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            output = os.dup(1)
            stack.callback(os.close, output)
            stack.callback(os.dup2, output, 1)
            os.dup2(2, 1)
        stack.callback(_flush_output)
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        yield


def _execute(name: str, path: Path, code: bytes) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    if str(path.parent) not in sys.path:
        # Last, so that a file named like the library that it wraps does not hide that library.
        sys.path.append(str(path.parent))
    sys.path.append(_signpost(str(path), name))
    try:
        with _printing_to_standard_error():
            exec(compile(code, str(path), "exec", dont_inherit=True), module.__dict__)
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f"{path.name}, line {lines[-1]}" if lines else path.name
        raise InputError(f"{place}: {error if isinstance(error, InputError) else describe(error)}") from error
    return module


def load_file(given: str | Path) -> ModuleType:
    """A user's file as a module. It is run once, and again only if it has changed."""
    path = Path(given).resolve()
    try:
        code = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {given}: {error.strerror}") from error
    name = MODULE_PREFIX + hashlib.sha256(bytes(path) + code).hexdigest()[:16]
    if name in sys.modules:
        return sys.modules[name]
    guard = LOAD_GUARD.get()
    with guard(path) if guard else contextlib.nullcontext(), _noting_side_effects():
        return _execute(name, path, code)


@contextlib.contextmanager
def _noting_side_effects() -> Iterator[None]:
    folder, threads = os.getcwd(), set(threading.enumerate())
    try:
        yield
    finally:
        _THREADS.update(set(threading.enumerate()) - threads)
        if os.getcwd() != folder:
            # The paths that the user gave mean what they meant before.
            _CHOSEN_FOLDERS[folder] = os.getcwd()
            os.chdir(folder)


def enter_chosen_folder() -> None:
    """In a forked worker: go where a file went when it was loaded, since its functions expect to be there."""
    with contextlib.suppress(KeyError, OSError):
        os.chdir(_CHOSEN_FOLDERS[os.getcwd()])


def files_run_threads() -> bool:
    """Whether a thread that a file started is still running. A forked worker would lack it."""
    return any(thread.is_alive() for thread in _THREADS)


def loaded_files() -> list[ModuleType]:
    """The files that `load_file` has loaded, the oldest first."""
    return [module for name, module in list(sys.modules.items()) if name.startswith(MODULE_PREFIX)]


def _is_installed(path: Path) -> bool:
    prefixes = (sys.prefix, sys.base_prefix, Path(__file__).parents[1])
    return "site-packages" in path.parts or any(path.is_relative_to(prefix) for prefix in prefixes)


def loaded_sources() -> list[CodeFile]:
    """What `restore` needs to load the same files in another process."""
    paths = {
        name: Path(file)
        for name, module in list(sys.modules.items())
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str) and file.endswith(".py")
    }
    sources = []
    for name, path in paths.items():
        if name.startswith(MODULE_PREFIX) and path.is_file():
            beside = [p for p in paths.values() if p.is_relative_to(path.parent) and not _is_installed(p)]
            files = {p.relative_to(path.parent).as_posix(): p.read_bytes() for p in {path, *beside} if p.is_file()}
            sources.append(CodeFile(name, str(path), files))
    return sources


def restore(source: CodeFile) -> None:
    """Load a file in a worker: in place if it is the same there, and otherwise from a copy."""
    if source.module in sys.modules:
        return
    path = Path(source.path)
    code = source.files[path.name]
    if not (path.is_file() and path.read_bytes() == code):
        folder = tempfile.TemporaryDirectory(prefix="mechcheck-")
        _COPIES.append(folder)
        for relative, content in source.files.items():
            copy = Path(folder.name, relative)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        path = Path(folder.name, path.name)
    _execute(source.module, path, code)


def discard_copies() -> None:
    """Delete the copies that `restore` made."""
    while _COPIES:
        _COPIES.pop().cleanup()
