"""The installed plugins, and what they offer."""

import functools
from importlib.metadata import entry_points
from typing import Any, Generic, NamedTuple, TypeVar

import attrs
import pluggy

from mechcheck._base import hooks
from mechcheck._base.errors import InputError, describe, unknown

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


class _Offer(NamedTuple):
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
        self._offers: dict[str, list[_Offer]] = {}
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

    def _collect(self, kind: Kind[T]) -> list[_Offer]:
        if kind.hook in self._offers:
            return self._offers[kind.hook]
        found = []
        for hook in sorted(getattr(self._manager.hook, kind.hook).get_hookimpls(), key=self._order):
            try:
                items = list(hook.function() or ())
                for item in items:
                    if not isinstance(item, kind.base) or not isinstance(item.name, str):
                        raise TypeError(f"{kind.hook} returned {item!r}, which is not a {kind.word}")
                found += [_Offer(hook.plugin_name, item, hook.trylast) for item in items]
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

    def _named(self, kind: Kind[T], name: str) -> list[_Offer]:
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
