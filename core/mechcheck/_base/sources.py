"""Users' Python files and modules: loading them, so that each is run once and finds what it imports.

A file is run by itself, under a name made of its path and its code, unless it imports from its own package. Then it is
imported as a module of that package, as the user's own program would import it. So no `__init__.py` is run for a file
that does not ask for it. `packages.py` says where a file stands, and `importing.py` arranges what `import` finds.
"""

import contextlib
import contextvars
import hashlib
import importlib.util
import os
import sys
import threading
import traceback
import weakref
from collections.abc import Callable, Iterator
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from mechcheck._base import importing
from mechcheck._base.addresses import Address, address_of_file, address_of_module
from mechcheck._base.errors import InputError, describe
from mechcheck._base.importing import MODULE_PREFIX
from mechcheck._base.packages import is_library
from mechcheck._base.threads import lasting_among, native_threads

Guard = Callable[[Path], contextlib.AbstractContextManager[None]]
LOAD_GUARD: contextvars.ContextVar[Guard | None] = contextvars.ContextVar("LOAD_GUARD", default=None)
"""What supervises loading: a context manager around the running of code. It gets a file's absolute path, or else a
module's name."""

_FOLDERS_IN_USE: contextvars.ContextVar[dict[Path, None] | None] = contextvars.ContextVar("FOLDERS", default=None)
_ADDRESSES: dict[str, Address] = {}
"""By the key under which each target is in `sys.modules`, the one that was used last at the end."""
MODULE_NAMES: weakref.WeakKeyDictionary[ModuleType, str] = weakref.WeakKeyDictionary()
"""The modules that the user has named as `package.module`, and not by their files. The latest is the last."""
_THREADS: set[threading.Thread] = set()
"""Those that files started while they were loaded."""
_NATIVE_THREADS: set[int] = set()
"""Those that compiled code started meanwhile."""
_CHOSEN_FOLDERS: dict[str, str] = {}
"""Where a file changed the working directory to, by where it was loaded from."""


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


def _place(frame: traceback.FrameSummary) -> str:
    return f"{Path(*Path(frame.filename).parts[-2:])}, line {frame.lineno}"


def _failure(error: BaseException, path: Path | None, name: str) -> InputError:
    """What went wrong in loading a file: at its own line, or else at that of the `__init__.py` on the way to it."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if Path(frame.filename) == path]
    modules = [frame for frame in frames if frame.name == "<module>" and not is_library(Path(frame.filename))]
    deeper = f" ({_place(modules[-1])})" if len(modules) > 1 and modules[-1] not in own else ""
    if own:
        name = f"{Path(own[-1].filename).name}, line {own[-1].lineno}"
    elif modules:
        name = _place(modules[0])
    return InputError(f"{name}: {error if isinstance(error, InputError) else describe(error)}{deeper}")


def _import(name: str, path: Path | None) -> ModuleType:
    try:
        with _printing_to_standard_error():
            return importlib.import_module(name)
    except (Exception, SystemExit) as error:
        raise _failure(error, path, path.name if path else name) from error


def _execute(key: str, path: Path, code: bytes, package: str | None) -> ModuleType:
    module = sys.modules[key] = ModuleType(key)
    module.__file__, module.__package__ = str(path), package
    sys.path.append(_signpost(str(path), key))
    try:
        with _printing_to_standard_error():
            exec(compile(code, str(path), "exec", dont_inherit=True), module.__dict__)
    except (Exception, SystemExit) as error:
        del sys.modules[key]
        raise _failure(error, path, path.name) from error
    importing.note_run(path, module, code)
    return module


def _module_at(key: str, address: Address, code: bytes) -> ModuleType:
    """The module of a file: one that this process has already, or else a new one."""
    path = address.path
    imported = sys.modules.get(address.module)
    if address.is_imported:
        try:
            _import(address.package, path)
        except InputError as failure:
            if address.is_named:
                raise
            # The file may be written to do without its package.
            try:
                return _execute(key, path, code, None)
            except InputError:
                raise failure from failure.__cause__
        if imported is None:
            return _import(address.module, path)
    elif ran := importing.module_that_ran(path, code):
        return ran
    if imported and (address.is_named or importing.is_current(imported, path, code)):
        return imported
    has_package = address.top is not None and not address.stands_alone
    return _execute(key, path, code, address.package if has_package else None)


def load_at(address: Address, code: bytes, key: str = "", guard: Guard | None = None) -> ModuleType:
    """The module of a file with this code, which is also put in `sys.modules` under a key that means nothing else."""
    key = key or MODULE_PREFIX + hashlib.sha256(bytes(address.path) + code).hexdigest()[:16]
    address.arrange_imports()
    if (in_use := _FOLDERS_IN_USE.get()) is not None:
        in_use |= dict.fromkeys(address.folders)
    if key not in sys.modules:
        with guard(address.label) if guard else contextlib.nullcontext(), _noting_side_effects():
            importing.expect(address.path)
            before = set(sys.modules)
            try:
                sys.modules[key] = _module_at(key, address, code)
            finally:
                importing.note_imports(sys.modules.keys() - before - {key}, address.root)
    _ADDRESSES.pop(key, None)
    _ADDRESSES[key] = address
    return sys.modules[key]


def _read(given: str | Path) -> bytes:
    try:
        return Path(given).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {given}: {error.strerror}") from error


def load_file(given: str | Path) -> ModuleType:
    """A user's file as a module. It is run once, and again only if it or its package has changed."""
    code = _read(given)
    module = load_at(address_of_file(Path(given).resolve(), code), code, guard=LOAD_GUARD.get())
    MODULE_NAMES.pop(module, None)
    return module


def load_module(name: str) -> ModuleType:
    """The module with a dotted name: from the current folder, or installed, or from the folder `src`."""
    address, guard = address_of_module(name), LOAD_GUARD.get()
    if address is not None and not is_library(address.path):
        module = load_at(address, _read(address.path), guard=guard)
    elif name in sys.modules:
        module = sys.modules[name]
    elif importing.installed_spec(name.partition(".")[0]):
        with guard(Path(name)) if guard else contextlib.nullcontext(), _noting_side_effects():
            module = _import(name, address.path if address else None)
    else:
        raise InputError(f"there is no module {name} in the current folder, and none is installed")
    MODULE_NAMES.pop(module, None)
    MODULE_NAMES[module] = name
    return module


def load_source(source: str) -> ModuleType:
    """The module that FILE.py or package.module stands for."""
    return load_file(source) if source.endswith(".py") else load_module(source)


@contextlib.contextmanager
def loading_together() -> Iterator[None]:
    """The files that are loaded in this block are to be used side by side. If they cannot be, InputError says why."""
    in_use = _FOLDERS_IN_USE.get()
    token = _FOLDERS_IN_USE.set(folders := {} if in_use is None else in_use)
    try:
        yield
    finally:
        _FOLDERS_IN_USE.reset(token)
    importing.refuse_late_clashes(list(folders))


@contextlib.contextmanager
def _noting_side_effects() -> Iterator[None]:
    folder, threads, native = os.getcwd(), set(threading.enumerate()), native_threads()
    try:
        yield
    finally:
        _THREADS.update(set(threading.enumerate()) - threads)
        _NATIVE_THREADS.update(native_threads() - native)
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
    return any(thread.is_alive() for thread in _THREADS) or bool(lasting_among(_NATIVE_THREADS))


def loaded_addresses() -> dict[str, Address]:
    """Those of the targets that have been loaded, by their keys in `sys.modules`. The one used last is at the end."""
    return {key: address for key, address in _ADDRESSES.items() if key in sys.modules}


def loaded_files() -> list[ModuleType]:
    """The modules of those targets."""
    return list(dict.fromkeys(sys.modules[key] for key in loaded_addresses()))
