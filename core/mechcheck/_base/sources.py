"""Users' Python files: loading them here, and carrying them to workers elsewhere."""

import contextlib
import hashlib
import os
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import attrs

from mechcheck._base.errors import InputError, describe

MODULE_PREFIX = "mechcheck_file_"

_COPIES: list[tempfile.TemporaryDirectory[str]] = []
_THREADS: set[threading.Thread] = set()
"""Those that files started while they were loaded."""
_CHOSEN_FOLDERS: dict[str, str] = {}
"""Where a file changed the working directory to, by where it was loaded from."""


@attrs.frozen
class Source:
    """A file, with the modules beside it that it has imported, by relative path."""

    module: str
    path: str
    files: dict[str, bytes]


def _execute(name: str, path: Path, code: bytes) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    if str(path.parent) not in sys.path:
        # Last, so that a file named like the library that it wraps does not hide that library.
        sys.path.append(str(path.parent))
    try:
        # Standard output is for results alone.
        with contextlib.redirect_stdout(sys.stderr):
            exec(compile(code, str(path), "exec", dont_inherit=True), module.__dict__)
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f"{path.name}, line {lines[-1]}" if lines else path.name
        raise InputError(f"{place}: {error if isinstance(error, InputError) else describe(error)}") from error
    return module


def load_file(given: str | Path) -> ModuleType:
    path = Path(given).resolve()
    try:
        code = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {given}: {error.strerror}") from error
    name = MODULE_PREFIX + hashlib.sha256(bytes(path) + code).hexdigest()[:16]
    if name in sys.modules:
        return sys.modules[name]
    with _noting_side_effects():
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


def loaded_sources() -> list[Source]:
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
            sources.append(Source(name, str(path), files))
    return sources


def restore(source: Source) -> None:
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
    while _COPIES:
        _COPIES.pop().cleanup()
