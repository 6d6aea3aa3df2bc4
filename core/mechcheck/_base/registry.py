"""From a name to a thing, and back: among what plugins offer, as FILE.py:NAME, or as package.module:NAME."""

import functools
import os
import re
import sys
from collections.abc import Iterable
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, Generic, NamedTuple, TypeVar

import attrs
import pluggy

from mechcheck._base import hooks
from mechcheck._base.addresses import address_of_module
from mechcheck._base.errors import InputError, describe, unknown
from mechcheck._base.importing import installed_spec
from mechcheck._base.moved import moved_file, moved_module
from mechcheck._base.packages import file_in
from mechcheck._base.sources import MODULE_NAMES, load_source, loaded_addresses, loaded_files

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

    def __attrs_post_init__(self) -> None:
        _KINDS.append(self)


_KINDS: list[Kind[Any]] = []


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

    def is_plugin(self, name: str) -> bool:
        """Whether a plugin has this name, working or broken."""
        return name == CORE or self.has(name) or name in self.broken

    def knows(self, name: str) -> bool:
        """Whether anything that a plugin offers, of any kind, has this name or this PLUGIN:NAME."""
        return any(self._named(kind, name) for kind in _KINDS)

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


def _is_module(source: str, name: str) -> bool:
    """Whether the start of `source:name` is a module's name. What a plugin offers keeps its own."""
    if not all(part.isidentifier() for part in source.split(".")):
        return False
    if not name:
        # A plain word is an installed name, whatever files lie about.
        return "." in source and not os.path.exists(source) and address_of_module(source) is not None
    if registry().is_plugin(source):
        # A misspelt PLUGIN:NAME must not import some library that is called like the plugin.
        is_here = file_in(Path.cwd(), source.split(".")) is not None
        return is_here and not any(registry().knows(f"{source}:{each}") for each in (name, name.replace("_", "-")))
    is_likely = "." in source or address_of_module(source) is not None or installed_spec(source) is not None
    return is_likely and not registry().knows(f"{source}:{name}")


def split_file(text: str) -> tuple[str, str] | None:
    """The source and the name in FILE.py:NAME or package.module:NAME, either of which may lack its name.

    None for anything else, such as an installed name. `load_source` loads the source.
    """
    if text.endswith(".py"):
        return text, ""
    path, mark, name = text.rpartition(".py:")
    if mark:
        return path + ".py", name
    source, _, name = text.partition(":")
    return (source, name) if _is_module(source, name) else None


def members(module: Any, kind: Kind[T]) -> dict[str, T]:
    """A module's variables of one kind."""
    # `isinstance` would wake a lazy object, such as Django's settings.
    return {name: value for name, value in vars(module).items() if issubclass(type(value), kind.base)}


def defined_members(module: ModuleType, kind: Kind[T]) -> list[T]:
    """What a file defines, without what it only imports."""

    def is_imported(member: Any) -> bool:
        # Only what a decorator made of a function carries the name of its module.
        home = sys.modules.get(vars(member).get("__module__", ""))
        return home is not None and home is not module and member in members(home, kind).values()

    return [member for member in dict.fromkeys(members(module, kind).values()) if not is_imported(member)]


def own_members(module: ModuleType, kind: Kind[T]) -> list[T]:
    """What a file defines; or what it imports, if that is all that it has."""
    return defined_members(module, kind) or list(dict.fromkeys(members(module, kind).values()))


def home_of(member: object) -> ModuleType | None:
    """The module in which a member's function was written. Files from two folders may have had the same name."""
    namesakes = (module for module in reversed(loaded_files()) if module.__name__ == member.__module__)
    holders = (module for module in namesakes if any(value is member for value in vars(module).values()))
    return next(holders, sys.modules.get(member.__module__))


def loaded_variable_of(wanted: object) -> tuple[str, str] | None:
    """The key in `sys.modules` of a loaded file, and its variable that holds an object. Workers have the same."""
    pairs = (
        (key, name) for key in loaded_addresses() for name, value in vars(sys.modules[key]).items() if value is wanted
    )
    return next(pairs, None)


def _find_in_file(kind: Kind[T], path: str, name: str) -> T:
    module = load_source(path)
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
    """What a name stands for: in a file or a module, or among the installed plugins."""
    in_file = split_file(name)
    return _find_in_file(kind, *in_file) if in_file else registry().find(kind, name)


def _source_of(module: Any) -> str:
    """What names a module in a target: its dotted name if the user gave that, and otherwise its file."""
    name, file = MODULE_NAMES.get(module), getattr(module, "__file__", None)
    if name and not registry().is_plugin(name):
        return name
    return os.path.abspath(file) if file else ""


def _variable_of(wanted: object, modules: Iterable[Any]) -> str:
    for module in filter(None, modules):
        names = [name for name, value in vars(module).items() if value is wanted]
        if names and (source := _source_of(module)):
            return f"{source}:{names[0]}"
    return ""


def file_name_of(wanted: object) -> str:
    """The FILE.py:NAME or package.module:NAME that finds an object, or "" if none does."""
    # A function that was decorated by a call may be defined in one module and named in another.
    modules = [*reversed(list(MODULE_NAMES)), sys.modules.get(wanted.__module__), *reversed(loaded_files())]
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
    """The target that a saved result names, as it can be found from the current folder."""
    source, name = split_file(target) or (target, "")
    if source.endswith((".py", ".json")):
        moved: Path | str = moved_file(source, saved)
    elif (parts := re.fullmatch(r"([\w.]+):(\w+)", target)) and not registry().is_plugin(parts[1]):
        moved, name = moved_module(parts[1], saved), parts[2]
    else:
        return target
    return f"{moved}:{name}" if name else str(moved)
