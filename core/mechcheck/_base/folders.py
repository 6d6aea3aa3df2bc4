"""Which files of a folder may define mechanisms. They are told by reading, since running a script may do anything."""

import ast
import functools
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from mechcheck._base.collector import collector_paused
from mechcheck._base.errors import InputError
from mechcheck._base.packages import (
    INIT,
    Import,
    code_of,
    file_in,
    imports_in,
    is_library,
    is_project,
    names_in,
    parsed,
    run_on_import,
)

_NOT_THE_USERS = frozenset({"__pycache__", "node_modules", "site-packages", "dist-packages"})
_MARKS_OF_AN_ENVIRONMENT = ("pyvenv.cfg", "conda-meta")
_BUILT = frozenset({"build", "dist"})
_NEVER_IMPORTED = frozenset({"setup.py", "__main__.py"})
_STARTERS = frozenset(
    f"mechcheck.{name}"
    for name in ("audit", "check", "design", "extend.check_claims", "load", "measure", "prove", "replay", "run", "save")
)
"""The functions by which a script puts mechcheck to work."""


def _is_left_out(folder: Path) -> bool:
    if folder.name.startswith(".") or folder.name in _NOT_THE_USERS:
        return True
    is_built = folder.name in _BUILT and is_project(folder.parent) and not os.path.isfile(folder / INIT)
    return is_built or any(os.path.exists(folder / mark) for mark in _MARKS_OF_AN_ENVIRONMENT)


def _python_files(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """In the order of their names. `seen` keeps links from leading to a file twice, or in a circle."""
    seen.add(folder.resolve())
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read the folder {folder}: {error.strerror}") from error
    for entry in entries:
        if (real := Path(os.path.realpath(entry))) in seen:
            continue
        if os.path.isdir(entry):
            if not _is_left_out(entry):
                yield from _python_files(entry, seen)
        elif entry.suffix == ".py" and not entry.name.startswith(".") and entry.name not in _NEVER_IMPORTED:
            seen.add(real)
            yield entry


def _mentions(node: ast.AST) -> set[str]:
    """The dotted names in some code, with all their beginnings."""
    found = set()
    for each in ast.walk(node):
        attributes: list[str] = []
        while isinstance(each, ast.Attribute):
            attributes.insert(0, each.attr)
            each = each.value
        if isinstance(each, ast.Name):
            found.add(".".join([each.id, *attributes]))
    return found


def _as_imported(wanted: Import, offers: set[str]) -> set[str]:
    """What a file calls these dotted names of a module, once it has run an import from that module."""
    if not wanted.name:
        return {f"{wanted.alias or wanted.module}.{name}" for name in offers}
    if wanted.name == "*":
        return offers
    inside = (name.removeprefix(wanted.name) for name in offers if name.partition(".")[0] == wanted.name)
    return {(wanted.alias or wanted.name) + rest for rest in inside}


def _from_mechcheck(wanted: Import, names: frozenset[str]) -> set[str]:
    """What a file calls these names of ours, by one of its imports."""
    prefix = f"{wanted.module}."
    return _as_imported(wanted, {name.removeprefix(prefix) for name in names if name.startswith(prefix)})


class _Reader:
    """Finds the *makers* of a file: the names in it by which a function can be made a mechanism.

    `mc.mechanism` is one. So is a name that is imported for one, a variable such as `audited = mc.mechanism(market)`,
    and a function or class that uses one inside.
    """

    def __init__(self) -> None:
        self._makers: dict[Path, set[str]] = {}
        entries = map(Path, map(os.path.realpath, ["", "src", *sys.path]))
        self._other_roots = [entry for entry in dict.fromkeys(entries) if not is_library(entry)]
        self._names_in, self._file_in = functools.cache(names_in), functools.cache(file_in)

    def _roots_of(self, path: Path, wanted: Import) -> Sequence[Path]:
        """The folders from which an import may take one of the user's modules."""
        if wanted.level:
            return path.parents[wanted.level - 1 : wanted.level]
        roots = dict.fromkeys([*path.parents, *self._other_roots])
        return [root for root in roots if wanted.parts[0] in self._names_in(root)]

    def _imported_makers(self, path: Path, wanted: Import) -> set[str]:
        if not wanted.level and wanted.parts[0] == "mechcheck":
            # `import mechcheck.extend` binds `mechcheck` as well.
            plain = wanted if wanted.name or wanted.alias else wanted._replace(module="mechcheck")
            return _from_mechcheck(plain, frozenset({"mechcheck.mechanism"}))
        if wanted.is_late:
            return set()
        parts = tuple(wanted.module.split(".")) if wanted.module else ()
        offers = set()
        for root in self._roots_of(path, wanted):
            if module := self._file_in(root, parts):
                offers |= self.makers(module)
            if wanted.name and (inner := self._file_in(root, (*parts, wanted.name))):
                offers |= {f"{wanted.name}.{name}" for name in self.makers(inner)}
        return _as_imported(wanted, offers)

    def makers(self, path: Path) -> set[str]:
        if path not in self._makers:
            # In a circle of imports, the file offers what is known so far.
            found = self._makers[path] = set()
            code = code_of(path) or b""
            for wanted in imports_in(code):
                more = self._imported_makers(path, wanted) - found
                while more and (tree := parsed(code)):
                    found |= more
                    more = {name for name, used in _definitions(tree) if used & found} - found
        return self._makers[path]


def _definitions(tree: ast.Module) -> Iterator[tuple[str, set[str]]]:
    """Each name that a file defines, with the names that are used when it is called."""
    for node in run_on_import(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, set().union(*map(_mentions, node.body))
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value is not None:
            # `mc.mechanism(market)(rule)` is a mechanism already, and calling that makes none.
            is_applied = isinstance(node.value, ast.Call) and isinstance(node.value.func, ast.Call)
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                if isinstance(target, ast.Name) and not is_applied:
                    yield target.id, _mentions(node.value)


def _used_to_define(tree: ast.Module) -> set[str]:
    """The names in the decorators and the assignments that are run when a file is imported."""
    used: set[str] = set()
    for node in run_on_import(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            used.update(*map(_mentions, node.decorator_list))
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value is not None:
            used |= _mentions(node.value)
    return used


def _only_declares(path: Path, code: bytes, tree: ast.Module) -> bool:
    """Whether a file imports mechcheck, and is neither a test nor a script that puts it to work."""
    ours = [each for each in imports_in(code) if not each.level and each.parts[0] == "mechcheck" and not each.is_late]
    if not ours or path.name.startswith("test_") or path.name.endswith("_test.py") or path.name == "conftest.py":
        return False
    return _mentions(tree).isdisjoint(name for each in ours for name in _from_mechcheck(each, _STARTERS))


def _is_to_be_loaded(path: Path, reader: _Reader) -> bool:
    if (code := code_of(path)) is None:
        return True
    makers = reader.makers(path.resolve())
    if not makers and imports_in(code) and b"mechcheck" not in code:
        # Most files end here, and need not be parsed again.
        return False
    if (tree := parsed(code)) is not None:
        return bool(makers & _used_to_define(tree)) or _only_declares(path, code, tree)
    if b"mechcheck" in code or b"mechanism" in code:
        return True
    message = "This file was left out. It is not valid Python, and does not mention mechcheck."
    warnings.warn_explicit(message, UserWarning, str(path), 0)
    return False


def files_to_load(folder: Path) -> list[Path]:
    """The files in and below a folder that may define mechanisms.

    A file that cannot be read, or that may be such a file but is no valid Python, is among them: loading it says why.
    """
    reader = _Reader()
    with collector_paused():
        return [path for path in _python_files(folder, set()) if _is_to_be_loaded(path, reader)]
