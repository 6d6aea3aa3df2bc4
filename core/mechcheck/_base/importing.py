"""What Python's `import` finds once a user's file is loaded: the right neighbours, and each file as one module.

Three things are arranged here.

1. The folders of loaded files go at the end of `sys.path`, so that a file named like the library that it wraps does
   not hide that library. A package that the user has pointed at is *pinned*: its name finds it and no other.
2. Two folders may each have a `helper.py`, or a package `app`. Python would give the second file the first one's
   module, and we would audit the wrong code. So `enter` sets the namesakes from other folders aside, and brings them
   back when their folder is entered again. What the user's own program has imported is never touched.
3. A file that was run as a target is not run again when another file imports it, so its classes stay themselves.
"""

import importlib.util
import os
import sys
import time
from collections.abc import Iterable, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from mechcheck._base.errors import InputError
from mechcheck._base.packages import INIT, code_of, imports_in, is_library, names_in, offered

MODULE_PREFIX = "mechcheck_file_"

ADDED_FOLDERS: set[str] = set()
"""The entries of `sys.path` that are there only for loaded files."""


class _Ran(NamedTuple):
    module: ModuleType
    code: bytes


_RAN: dict[Path, _Ran] = {}
"""The targets, and the user's files that they imported, each with its code at that time."""
_PINNED: dict[str, Path] = {}
_ASIDE: dict[tuple[str, Path], dict[str, ModuleType]] = {}
"""By the name and the place of a top-level module: it and those inside it, while a namesake has the name."""
_FROM_SOURCE: dict[str, set[Path]] = {}
"""The files that are compiled afresh, by the last part of their modules' names."""
_STARTED = time.time()


class _SourceOnly(SourceFileLoader):
    """Python's cache of bytecode misses an edit that keeps a file's size and is made within the second."""

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


class _AlreadyRun(SourceFileLoader):
    """Gives the module that a file became as a target."""

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _RAN[Path(self.path).resolve()].module

    def exec_module(self, module: ModuleType) -> None:
        pass


def _pinned_spec(name: str, location: Path) -> ModuleSpec | None:
    file = location / INIT if location.is_dir() else location
    if file.is_file():
        return importlib.util.spec_from_file_location(name, file)
    if not location.is_dir():
        return None
    # A package without `__init__.py` may have further parts in other folders.
    elsewhere = PathFinder.find_spec(name)
    others = (elsewhere.submodule_search_locations or ()) if elsewhere and not elsewhere.origin else ()
    spec = ModuleSpec(name, None, is_package=True)
    spec.submodule_search_locations = list(dict.fromkeys([str(location), *others]))
    return spec


class _Finder:
    """Comes just before Python's search of `sys.path`, and answers only for pinned names and for targets' files."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: Any = None) -> ModuleSpec | None:
        files = _FROM_SOURCE.get(name.rpartition(".")[2], ())
        if name in _PINNED:
            spec = _pinned_spec(name, _PINNED[name])
        elif files:
            spec = PathFinder.find_spec(name, path)
        else:
            return None
        if spec is None or not spec.origin or (file := Path(spec.origin).resolve()) not in files:
            return spec if name in _PINNED else None
        ran = _RAN.get(file)
        is_target = ran and ran.module.__name__.startswith(MODULE_PREFIX) and ran.code == code_of(file)
        spec.loader = (_AlreadyRun if is_target and target is None else _SourceOnly)(name, spec.origin)
        return spec


def _install_finder() -> None:
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder)


def file_of(module: object) -> Path | None:
    """The source file of a module, without a look at its attributes, which would make a lazy module load itself."""
    file = vars(module).get("__file__") if type(module) is ModuleType else None
    return Path(file) if isinstance(file, str) and file.endswith(".py") else None


def _location_of_file(file: Path) -> Path:
    return (file.parent if file.name == INIT else file).resolve()


def _locations(module: object) -> list[Path]:
    """The file or the folders of a top-level module."""
    if file := file_of(module):
        return [_location_of_file(file)]
    return [Path(each).resolve() for each in vars(module).get("__path__", ())] if type(module) is ModuleType else []


def _is_ours(name: str, location: Path) -> bool:
    return _PINNED.get(name) == location or str(location.parent) in ADDED_FOLDERS


def _our_location(name: str) -> Path | None:
    """Where the module that now has this name comes from, if it could be imported only because of a loaded file."""
    return next((each for each in _locations(sys.modules.get(name)) if _is_ours(name, each)), None)


def is_taken(name: str, location: Path) -> bool:
    """Whether a name belongs to Python, or to a module from elsewhere that the user's own program has imported."""
    if name in sys.stdlib_module_names:
        return True
    return name in sys.modules and not _our_location(name) and location not in _locations(sys.modules[name])


def installed_spec(name: str) -> ModuleSpec | None:
    """What `import name` finds without the folders of loaded files."""
    path = [entry for entry in sys.path if entry not in ADDED_FOLDERS]
    finders = (finder for finder in sys.meta_path if finder is not _Finder and hasattr(finder, "find_spec"))
    specs = (finder.find_spec(name, path if finder is PathFinder else None) for finder in finders)
    return next(filter(None, specs), None)


def installed_location(name: str) -> Path | None:
    """The file or the folder of that. None for a package without `__init__.py`, which any other would hide."""
    spec = installed_spec(name)
    return _location_of_file(Path(spec.origin)) if spec and spec.origin else None


def _take_out(name: str) -> dict[str, ModuleType]:
    return {key: sys.modules.pop(key) for key in list(sys.modules) if key.partition(".")[0] == name}


def pin(name: str, location: Path) -> None:
    """From now on this top-level name means this file or folder, unless the user's own program has imported it."""
    _install_finder()
    current = _our_location(name)
    if current is None and name in sys.modules:
        return
    if current != location:
        if current is not None:
            _ASIDE[name, current] = _take_out(name)
        sys.modules.update(_ASIDE.pop((name, location), {}))
    _PINNED[name] = location


def enter(folder: Path) -> None:
    """Let the modules in a folder be imported, ahead of those from the folders of other loaded files."""
    entry = str(folder)
    if entry in ADDED_FOLDERS or all(os.path.realpath(each) != entry for each in sys.path):
        ADDED_FOLDERS.add(entry)
        first = next((place for place, each in enumerate(sys.path) if each in ADDED_FOLDERS), len(sys.path))
        sys.path[first:] = [entry, *(each for each in sys.path[first:] if each != entry)]
    for name in names_in(folder):
        if (name in _PINNED or _our_location(name)) and (location := offered(folder, name)):
            pin(name, location.resolve())


def expect(path: Path) -> None:
    """This file is about to be run, as a target or after an edit."""
    _install_finder()
    _FROM_SOURCE.setdefault(_location_of_file(path).stem, set()).add(path)
    importlib.invalidate_caches()


def note_run(path: Path, module: ModuleType, code: bytes) -> None:
    """Remember the module that a file has become."""
    _RAN[path] = _Ran(module, code)


def note_imports(names: Iterable[str], folder: Path) -> None:
    """Remember those of these new modules that are the user's, from within this folder or an added one."""
    for module in [sys.modules[name] for name in names]:
        if (file := file_of(module)) and not is_library(file):
            path = file.resolve()
            if any(path.is_relative_to(each) for each in (str(folder), *ADDED_FOLDERS)):
                note_run(path, module, code_of(path) or b"")


def known_files() -> set[Path]:
    """The source files of all the modules in this process, with those that are set aside."""
    return {*_RAN, *filter(None, map(file_of, list(sys.modules.values())))}


def module_that_ran(path: Path, code: bytes) -> ModuleType | None:
    """The module that this code of a file became, as a target or when a target imported it."""
    ran = _RAN.get(path)
    return ran.module if ran and ran.code == code else None


def is_current(module: ModuleType, path: Path, code: bytes) -> bool:
    """Whether an imported module is surely this code of this file."""
    if (ran := _RAN.get(path)) and ran.module is module:
        return ran.code == code
    # The user's program imported it. A file that makes mechanisms imports us, so that was not before we started.
    file, status = file_of(module), path.stat()
    return file is not None and file.resolve() == path and max(status.st_mtime, status.st_ctime) < _STARTED


def forget_if_changed(name: str, package: Path) -> None:
    """If a file of a pinned package was edited, all of it is to be imported anew, since its modules hold each other."""
    if _PINNED.get(name) != package:
        return
    own = {path: ran for path, ran in _RAN.items() if path.is_relative_to(package)}
    if changed := {path for path, ran in own.items() if code_of(path) != ran.code}:
        for path in changed:
            expect(path)
        _take_out(name)
        for path in own:
            del _RAN[path]
        for key in [key for key in sys.modules if key.startswith(MODULE_PREFIX)]:
            if (file := file_of(sys.modules[key])) and file.resolve().is_relative_to(package):
                del sys.modules[key]


def _late_clashes(folder: Path) -> Iterable[tuple[Path, str, Path]]:
    """Each file of a folder that would import a name when it is called, and get it from another folder."""
    for path, ran in _RAN.items():
        package = (ran.module.__package__ or "").partition(".")[0]
        if path.parent != folder and not (package and path.is_relative_to(folder / package)):
            continue
        for name in {package if each.level else each.parts[0] for each in imports_in(ran.code) if each.is_late}:
            added = (offered(Path(entry), name) for entry in sys.path if entry in ADDED_FOLDERS)
            found, meant = _PINNED.get(name) or next(filter(None, added), None), offered(folder, name)
            if name and found and meant and found != meant.resolve() and (name in _PINNED or not installed_spec(name)):
                yield path, name, found


def refuse_late_clashes(folders: Sequence[Path]) -> None:
    """Raise InputError unless the files from these folders can be used side by side.

    A module that a file has imported stays with it. But an import inside a function gets whatever has the name then.
    """
    if len(folders) < 2:
        return
    for folder in folders:
        if clash := next(iter(_late_clashes(folder)), None):
            path, name, found = clash
            raise InputError(
                f"{path} imports {name} inside a function, and would get {found}, which has the same name. "
                "Give these targets to separate commands, or move that import to the top of the file"
            )
