"""Names of the form FILE.py:NAME: finding what they stand for, and finding the name of a thing."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from mechcheck._base.errors import InputError, unknown
from mechcheck._base.registry import Kind, registry
from mechcheck._base.sources import load_file, loaded_files

T = TypeVar("T")


def split_file(text: str) -> tuple[str, str] | None:
    """The file and the name in "FILE.py:name" or "FILE.py"."""
    if text.endswith(".py"):
        return text, ""
    path, mark, name = text.rpartition(".py:")
    return (path + ".py", name) if mark else None


def members(module: Any, kind: Kind[T]) -> dict[str, T]:
    """A module's variables of one kind."""
    return {name: value for name, value in vars(module).items() if isinstance(value, kind.base)}


def own_members(module: ModuleType, kind: Kind[T]) -> list[T]:
    """What a file defines, without what it only imports, unless that is all that it has."""

    def is_imported(member: Any) -> bool:
        # Only what a decorator made of a function carries the name of its module.
        home = sys.modules.get(vars(member).get("__module__", ""))
        return home is not None and home is not module and member in members(home, kind).values()

    distinct = list(dict.fromkeys(members(module, kind).values()))
    return [member for member in distinct if not is_imported(member)] or distinct


def _find_in_file(kind: Kind[T], path: str, name: str) -> T:
    module = load_file(path)
    found: dict[str, Any] = members(module, kind)
    if not name:
        own = own_members(module, kind)
        if len(own) == 1:
            return own[0]
        if not own:
            raise InputError(f"{path} defines no {kind.word}; see @mechcheck.mechanism and mechcheck.setting")
        raise InputError(f"{path} has several; name one: " + ", ".join(f"{path}:{key}" for key in found))
    for key, member in found.items():
        if name.replace("-", "_") == key or name == member.name:
            return members(module, kind)[key]
    if hasattr(module, name):
        value = getattr(module, name)
        if isinstance(value, type) and issubclass(value, kind.base):
            made: T = value()
            return made
        maker = kind.word.replace("property", "checker")
        raise InputError(f"{name} in {path} is not a {kind.word}; make it one with mechcheck.{maker}")
    raise unknown(f"{kind.word} in {path}", name, found)


def find(kind: Kind[T], name: str) -> T:
    """What a name stands for: in a file, or among the installed plugins."""
    in_file = split_file(name)
    return _find_in_file(kind, *in_file) if in_file else registry().find(kind, name)


def _variable_of(wanted: object, modules: Iterable[Any]) -> str:
    for module in modules:
        file = getattr(module, "__file__", None)
        names = [name for name, value in vars(module).items() if value is wanted] if file else []
        if file and names:
            return f"{os.path.abspath(file)}:{names[0]}"
    return ""


def file_name_of(wanted: object) -> str:
    """The FILE.py:NAME that finds an object, or "" if none does."""
    # A function that was decorated by a call may be defined in one module and named in another.
    modules = [sys.modules.get(wanted.__module__), *reversed(loaded_files())]
    if name := _variable_of(wanted, modules):
        return name
    # An object with no state of its own is as good as any other of its class.
    return "" if vars(wanted) else _variable_of(type(wanted), modules)


def module_name_of(wanted: object) -> str:
    """As `file_name_of`, for an object that does not know its module, as a setting made from functions does not."""
    return file_name_of(wanted) or _variable_of(
        wanted, [each for each in sys.modules.copy().values() if _is_plain(each)]
    )


def _is_plain(module: object) -> bool:
    """Whether a look at its variables is harmless. A lazy module would load itself."""
    return type(module) is ModuleType and "__file__" in vars(module)


def relocated(target: str, saved: Path) -> str:
    """A file that has moved is looked for beside the result that names it, and then here."""
    file, name = split_file(target) or (target, "")
    if not file.endswith((".py", ".json")) or Path(file).exists():
        return target
    base = file.replace("\\", "/").rpartition("/")[2]
    moved = next((path for path in (saved.with_name(base), Path(base)) if path.exists()), Path(file))
    return f"{moved}:{name}" if name else str(moved)
