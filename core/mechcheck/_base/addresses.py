"""How a user's file or module is to be loaded: under which name, and from which folders."""

import hashlib
from pathlib import Path

import attrs

from mechcheck._base import importing
from mechcheck._base.packages import (
    INIT,
    file_in,
    imports_a_module_of,
    imports_in,
    is_library,
    is_project,
    named_package,
    names_in,
    outermost_package,
)

_PACKAGE_PREFIX = "mechcheck_package_"


@attrs.frozen
class Address:
    """A file, and the package that it lies in. For `src/market/rules/vcg.py`, `top` is `src/market`."""

    path: Path
    top: Path | None = None
    top_name: str = ""
    """The name under which that package is imported: its folder's, unless something else has that."""
    is_imported: bool = False
    """The file is imported through its package, and not run by itself."""
    is_named: bool = False
    """The user gave its module's name, and not its path."""
    stands_alone: bool = False
    """It imports nothing from its package, or from beside that, so neither is made importable for it."""
    is_script: bool = False
    """It is written to run by itself too, so a plain name means the module beside it, as it would then."""

    @property
    def package(self) -> str:
        """The dotted name of the package that holds the file, or "" if none does."""
        return "" if self.top is None else ".".join([self.top_name, *self.path.parent.relative_to(self.top).parts])

    @property
    def module(self) -> str:
        """The dotted name by which a program would import the file, or "" if that does not concern us."""
        if self.top is None:
            return self.path.stem if self.is_named and not importing.is_taken(self.path.stem, self.path) else ""
        return self.package if self.path.name == INIT else f"{self.package}.{self.path.stem}"

    @property
    def root(self) -> Path:
        """The folder that holds its outermost package, or else the file."""
        return (self.top or self.path).parent

    @property
    def folders(self) -> list[Path]:
        """Those from which it can import by a plain name. Of two namesakes, it gets that from the last."""
        if self.stands_alone:
            return [self.path.parent]
        if self.top is None or self.is_named:
            return [self.root]
        return (
            [self.path.parent, self.root] if self.is_imported and not self.is_script else [self.root, self.path.parent]
        )

    @property
    def label(self) -> Path:
        """What `load_source` takes to load it in the same way."""
        if self.top is None or not self.is_named:
            return self.path
        return Path(self.top.name + self.module.removeprefix(self.top_name))

    def arrange_imports(self) -> None:
        """Make `import` find what the file means by its names, until another file does the same."""
        for folder in self.folders:
            importing.enter(folder)
        if self.top is not None:
            if not self.stands_alone:
                importing.pin(self.top_name, self.top)
            importing.forget_if_changed(self.top_name, self.top)

    def moved(self, root: Path) -> "Address":
        """The address of the same file in a copy of its root."""
        top = None if self.top is None else root / self.top.name
        return attrs.evolve(self, path=root / self.path.relative_to(self.root), top=top)


def _name_for(top: Path, may_have_its_own: bool) -> str:
    if may_have_its_own and "." not in top.name and not importing.is_taken(top.name, top):
        return top.name
    return _PACKAGE_PREFIX + hashlib.sha256(bytes(top)).hexdigest()[:16]


def _is_installed_elsewhere(top: Path) -> bool:
    return importing.is_taken(top.name, top) or importing.installed_location(top.name) not in (None, top)


def _folder_in_project(path: Path, code: bytes) -> Path | None:
    """For `checks/bids.py`, which needs `shop` from the root of its project: `checks`, even without `__init__.py`."""
    root = next((folder for folder in path.parents if is_project(folder) or folder == Path.cwd().resolve()), None)
    if root is None or b"sys.path" in code:
        return None
    needed = {each.parts[0] for each in imports_in(code) if not each.level and not each.is_optional}
    only_there = needed & names_in(root) - names_in(path.parent)
    return root / path.relative_to(root).parts[0] if not all(map(importing.installed_spec, only_there)) else None


def address_of_file(path: Path, code: bytes) -> Address:
    """The address of a file, by the folders around it and by what it imports."""
    imports = imports_in(code)
    early = [each for each in imports if not each.is_late]
    is_imported = any(each.level for each in early)
    top = named_package(path, imports)
    if top is not None and _is_installed_elsewhere(top):
        # What is installed is an older copy of this package, or else a library that the file wraps.
        is_a_copy = imports_a_module_of(top, path, imports) and not importing.is_taken(top.name, top)
        top = top if is_a_copy else None
    if top is not None:
        is_imported |= named_package(path, early) is not None
        may_have_its_name = True
    elif (top := outermost_package(path, imports) or _folder_in_project(path, code)) is not None:
        # In a file that is run by itself, the name means what it would in a script: a library, or a module beside it.
        may_have_its_name = is_imported or not (_is_installed_elsewhere(top) or _hides_its_package(path, top))
    else:
        return Address(path)
    beside = names_in(top.parent)
    # An import that may fail is no reason to offer it a module from above, which would change what the file does.
    reaches_out = any(each.level or (each.parts[0] in beside and not each.is_optional) for each in imports)
    stands_alone = not (reaches_out or is_imported or b"__package__" in code)
    needs_package = any(each.level or each.parts[0] == top.name for each in early if not each.is_optional)
    is_script = b"sys.path" in code or not needs_package
    is_imported &= "." not in path.stem
    name = _name_for(top, may_have_its_name)
    return Address(path, top, name, is_imported, stands_alone=stands_alone, is_script=is_script)


def _hides_its_package(path: Path, top: Path) -> bool:
    return file_in(path.parent, [top.name]) not in (None, path)


def address_of_module(name: str) -> Address | None:
    """The address of a module that has a source file. As for `python -m`, the current folder comes first."""
    first, *inner = parts = name.split(".")
    here, installed = Path.cwd().resolve(), importing.installed_location(first)
    if installed is None:
        roots = [here, here / "src"]
    else:
        roots = [here, installed.parent] if installed.stem == first else [here]
    for root in roots:
        if (path := file_in(root, parts)) is None:
            continue
        if not inner and path.name != INIT:
            return Address(path.resolve(), is_named=True)
        top = (root / first).resolve()
        top_name = first if is_library(top) or top.name != first else _name_for(top, may_have_its_own=True)
        return Address(top / path.relative_to(root / first), top, top_name, is_imported=True, is_named=True)
    return None
