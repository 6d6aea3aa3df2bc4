"""Where a user's file stands among packages, and what it imports. It is read off the disk, and nothing is run."""

import ast
import functools
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

INIT = "__init__.py"

_STANDARD_LIBRARY = Path(os.__file__).parent
_PROJECT_FILES = ("pyproject.toml", "setup.py")


class Import(NamedTuple):
    """`from .module import name as alias` has level 1. A plain `import module` has no name."""

    module: str
    level: int
    name: str
    alias: str | None
    is_late: bool
    """It is not run when its file is imported, but in a function, or never."""
    is_optional: bool = False
    """The file may do without it: it is on one side of a `try` with `except ImportError`."""

    @property
    def parts(self) -> list[str]:
        return [part for part in (*self.module.split("."), self.name) if part]


def code_of(path: Path) -> bytes | None:
    """None if the file cannot be read."""
    try:
        return path.read_bytes()
    except OSError:
        return None


@functools.lru_cache(maxsize=16)
def parsed(code: bytes) -> ast.Module | None:
    """None if the code is no Python."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(code)
    except (SyntaxError, ValueError, RecursionError):
        return None


def _is_false_on_import(test: ast.expr) -> bool:
    match test:
        case ast.Name("TYPE_CHECKING") | ast.Attribute(_, "TYPE_CHECKING"):
            return True
        case ast.Compare(ast.Name("__name__"), [ast.Eq()], [ast.Constant("__main__")]):
            return True
    return False


def _statements(node: ast.AST, is_late: bool = False) -> Iterator[tuple[ast.AST, bool]]:
    """Each statement inside a node, and whether it is late. Expressions are not entered, to save time."""
    has_late_body = isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) or (
        isinstance(node, ast.If) and _is_false_on_import(node.test)
    )
    for block in ("body", "handlers", "cases", "orelse", "finalbody"):
        for inner in getattr(node, block, ()):
            is_inner_late = is_late or (has_late_body and block == "body")
            yield inner, is_inner_late
            yield from _statements(inner, is_inner_late)


def run_on_import(tree: ast.Module) -> Iterator[ast.AST]:
    """The statements of a file that may be run when it is imported."""
    return (node for node, is_late in _statements(tree) if not is_late)


def _alternatives(node: ast.AST) -> Iterator[ast.AST]:
    """The statements inside a `try` that recovers from their failure, and those by which it does."""
    if isinstance(node, ast.Try) and any(not isinstance(each.body[-1], ast.Raise) for each in node.handlers):
        for statement in [*node.body, *node.handlers]:
            yield statement
            yield from (inner for inner, _ in _statements(statement))


@functools.lru_cache(maxsize=4096)
def imports_in(code: bytes) -> Sequence[Import]:
    """Every name that a file imports. There is none if the code is no Python."""
    if (tree := parsed(code)) is None:
        return ()
    found: list[Import] = []
    optional: set[ast.AST] = set()
    for node, is_late in _statements(tree):
        optional.update(_alternatives(node))
        when = is_late, node in optional
        if isinstance(node, ast.Import):
            found += [Import(each.name, 0, "", each.asname, *when) for each in node.names]
        elif isinstance(node, ast.ImportFrom):
            found += [Import(node.module or "", node.level, each.name, each.asname, *when) for each in node.names]
    return found


def is_library(path: Path) -> bool:
    """Whether a file came with Python, or was installed into it."""
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts) or path.is_relative_to(_STANDARD_LIBRARY)


def is_project(folder: Path) -> bool:
    """Whether a folder holds a whole project, with the files that install it."""
    return any(os.path.isfile(folder / name) for name in _PROJECT_FILES)


def names_in(folder: Path) -> set[str]:
    """The names that `import` might find in a folder."""
    try:
        return {name.removesuffix(".py") for name in os.listdir(folder)}
    except OSError:
        return set()


def offered(folder: Path, name: str) -> Path | None:
    """The package or the file that `import name` finds in a folder."""
    if os.path.isfile(folder / name / INIT):
        return folder / name
    return folder / f"{name}.py" if os.path.isfile(folder / f"{name}.py") else None


def file_in(folder: Path, parts: Sequence[str]) -> Path | None:
    """The file of the module with this dotted name below a folder. The packages on the way need no `__init__.py`."""
    found = offered(folder.joinpath(*parts[:-1]), parts[-1]) if parts else offered(folder.parent, folder.name)
    return found / INIT if found and found.is_dir() else found


def _is_meant_by(imports: Iterable[Import], folder: Path, path: Path) -> bool:
    """Whether a file's absolute imports name a folder that it lies in."""
    naming = [each for each in imports if not each.level and each.parts[0] == folder.name]
    if offered(path.parent, folder.name) not in (None, path):
        # A module beside the file has that name too, but it has no modules inside it.
        naming = [each for each in naming if "." in each.module]
    if (folder / INIT).is_file():
        return bool(naming)
    return any(len(each.parts) > 1 and file_in(folder, each.module.split(".")[1:] or [each.name]) for each in naming)


def named_package(path: Path, imports: Sequence[Import]) -> Path | None:
    """The folder around a file that its absolute imports name, if there is one."""
    levels = max([1, *(each.level for each in imports)])
    return next((folder for folder in path.parents[levels - 1 : -1] if _is_meant_by(imports, folder, path)), None)


def imports_a_module_of(package: Path, path: Path, imports: Iterable[Import]) -> bool:
    """Whether a file imports, by its full name, another file that this package has."""
    inside = (each.parts[1:] for each in imports if not each.level and each.parts[0] == package.name)
    return (package / INIT).is_file() and any(
        file_in(package, parts[:1]) not in (None, path) for parts in inside if parts
    )


def outermost_package(path: Path, imports: Sequence[Import]) -> Path | None:
    """The folder of a file's package: as far up as its relative imports go, and then as far as `__init__.py`s do."""
    folders = path.parents[:-1]
    count = min(len(folders), max([0, *(each.level for each in imports)]))
    for folder in folders[count:]:
        # These hold packages, and are none, even where someone has left an `__init__.py` in them.
        holds_packages = folder.name == "src" or not folder.name.isidentifier() or is_project(folder)
        if not os.path.isfile(folder / INIT) or (count and holds_packages):
            break
        count += 1
    return folders[count - 1] if count else None
