"""From a name to a thing, and back: among what the installed plugins offer, or as FILE.py:NAME."""

import functools
import os
import sys
from collections.abc import Iterable
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, Generic, NamedTuple, TypeVar

import attrs
import pluggy

from mechcheck._base import hooks
from mechcheck._base.errors import InputError, describe, unknown
from mechcheck._base.sources import load_file, loaded_files

T = TypeVar("T")

CORE = "core"
"""The name under which mechcheck's own properties are registered."""


@attrs.frozen
class Kind(Generic[T]):
    """One kind of thing that plugins offer. Each is declared in the layer that defines its class."""

    word: str
    hook: str
    base: Any
    """The class of which every offer is an instance."""


class _Offered(NamedTuple):
    plugin: str
    item: Any
    yields: bool
    """Its hook is marked `trylast`, so another plugin's namesake has the plain name."""

    @property
    def full_name(self) -> str:
        return f"{self.plugin}:{self.item.name}"


class Registry:
    """A plugin that fails is recorded in `broken`, and the rest work."""

    def __init__(self) -> None:
        self.broken: dict[str, str] = {}
        self._offers: dict[str, list[_Offered]] = {}
        self._manager = pluggy.PluginManager("mechcheck")
        self._manager.add_hookspecs(hooks)

    def load(self) -> None:
        """Register every entry point."""
        for point in sorted(entry_points(group="mechcheck"), key=lambda point: (point.name, point.value)):
            taken = self.has(point.name) or point.name in self.broken or point.name == CORE
            name = f"{point.module.partition('.')[0]}.{point.name}" if taken else point.name
            try:
                self.add(name, point.load())
            except (Exception, SystemExit) as error:
                self.broken[name] = describe(error)

    def has(self, name: str) -> bool:
        return self._manager.has_plugin(name)

    def add(self, name: str, plugin: Any) -> None:
        try:
            self._manager.register(plugin, name)
            self._manager.check_pending()
        except Exception:
            if self.has(name):
                self._manager.unregister(name=name)
            raise
        self._offers.clear()

    def _collect(self, kind: Kind[T]) -> list[_Offered]:
        if kind.hook in self._offers:
            return self._offers[kind.hook]
        found = []
        for hook in sorted(getattr(self._manager.hook, kind.hook).get_hookimpls(), key=self._order):
            try:
                items = list(hook.function() or ())
                for item in items:
                    if not isinstance(item, kind.base) or not isinstance(item.name, str):
                        raise TypeError(f"{kind.hook} returned {item!r}, which is not a {kind.word}")
                found += [_Offered(hook.plugin_name, item, hook.trylast) for item in items]
            except (Exception, SystemExit) as error:
                self.broken.setdefault(hook.plugin_name, describe(error))
        self._offers[kind.hook] = found
        return found

    def _order(self, hook: pluggy.HookImpl) -> tuple[int, bool]:
        plugins = [name for name, _ in self._manager.list_name_plugin()]
        return plugins.index(hook.plugin_name), hook.trylast

    def offers(self, kind: Kind[T]) -> list[T]:
        """Everything of one kind, plugin by plugin."""
        return [offer.item for offer in self._collect(kind)]

    def by_precedence(self, kind: Kind[T]) -> list[T]:
        """As `offers`, with those last whose hooks are marked `trylast`."""
        return [offer.item for offer in sorted(self._collect(kind), key=lambda offer: offer.yields)]

    def _named(self, kind: Kind[T], name: str) -> list[_Offered]:
        matches = [offer for offer in self._collect(kind) if name in (offer.item.name, offer.full_name)]
        return [offer for offer in matches if not offer.yields] or matches

    def find(self, kind: Kind[T], name: str) -> T:
        """The item with this name, which may be given as PLUGIN:NAME."""
        matches = self._named(kind, name)
        if len({id(offer.item) for offer in matches}) > 1:
            choices = " or ".join(offer.full_name for offer in matches)
            raise InputError(f"several plugins have a {kind.word} named {name!r}. Which one: {choices}?")
        if not matches:
            raise unknown(kind.word, name, (offer.item.name for offer in self._collect(kind)))
        item: T = matches[0].item
        return item

    def name_of(self, kind: Kind[T], wanted: Any, lasting: bool = False) -> str | None:
        """The shortest name that finds this item, or None if no plugin offers it.

        A `lasting` name, for a saved file, finds it even after a namesake has been installed.
        """
        for offer in self._collect(kind):
            if offer.item is wanted:
                is_plain = self._named(kind, offer.item.name) == [offer] and not (lasting and offer.yields)
                return str(offer.item.name) if is_plain else offer.full_name
        return None


@functools.cache
def registry() -> Registry:
    """The one registry of this process."""
    made = Registry()
    made.load()
    return made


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
