"""The installed plugins, and what they offer."""

import functools
import importlib
from importlib.metadata import entry_points
from typing import Any

import pluggy

from mechcheck import _hooks
from mechcheck._errors import InputError, describe, unknown

_KINDS = {
    "settings": ("setting", "mechcheck._model.setting", "Setting"),
    "mechanisms": ("mechanism", "mechcheck._model.mechanism", "Mechanism"),
    "properties": ("property", "mechcheck._properties.base", "Property"),
    "searches": ("search", "mechcheck._search.plugged", "Search"),
    "commands": ("command", "click", "Command"),
}


class Registry:
    """A plugin that fails is recorded in `broken`, and the rest work."""

    def __init__(self) -> None:
        self.broken: dict[str, str] = {}
        self._offers: dict[str, list[tuple[str, Any]]] = {}
        self._manager = pluggy.PluginManager("mechcheck")
        self._manager.add_hookspecs(_hooks)

    def load(self) -> None:
        for point in sorted(entry_points(group="mechcheck"), key=lambda point: (point.name, point.value)):
            taken = self._manager.has_plugin(point.name) or point.name in self.broken or point.name == "core"
            name = f"{point.module.partition('.')[0]}.{point.name}" if taken else point.name
            try:
                self.add(name, point.load())
            except (Exception, SystemExit) as error:
                self.broken[name] = describe(error)

    def add(self, name: str, plugin: Any) -> None:
        try:
            self._manager.register(plugin, name)
            self._manager.check_pending()
        except Exception:
            if self._manager.has_plugin(name):
                self._manager.unregister(name=name)
            raise
        self._offers.clear()

    def offers(self, kind: str) -> list[tuple[str, Any]]:
        """Everything of one kind, each with the name of its plugin."""
        if kind == "properties" and not self._manager.has_plugin("core"):
            self.add("core", importlib.import_module("mechcheck._properties.builtin"))
        if kind not in self._offers:
            word, module, class_name = _KINDS[kind]
            expected = getattr(importlib.import_module(module), class_name)
            found = []
            for hook in getattr(self._manager.hook, f"mechcheck_{kind}").get_hookimpls():
                try:
                    items = list(hook.function() or ())
                    for item in items:
                        if not isinstance(item, expected) or not isinstance(item.name, str):
                            raise TypeError(f"mechcheck_{kind} returned {item!r}, which is not a {word}")
                    found += [(hook.plugin_name, item) for item in items]
                except (Exception, SystemExit) as error:
                    self.broken.setdefault(hook.plugin_name, describe(error))
            self._offers[kind] = found
        return self._offers[kind]

    def find(self, kind: str, name: str) -> Any:
        offers = self.offers(kind)
        matches = [(plugin, item) for plugin, item in offers if name in (item.name, f"{plugin}:{item.name}")]
        if len({id(item) for _, item in matches}) > 1:
            choices = " or ".join(f"{plugin}:{item.name}" for plugin, item in matches)
            raise InputError(f"several plugins have a {_KINDS[kind][0]} named {name!r}. Which one: {choices}?")
        if not matches:
            raise unknown(_KINDS[kind][0], name, (item.name for _, item in offers))
        return matches[0][1]

    def name_of(self, kind: str, wanted: Any) -> str | None:
        """The shortest name that finds this item, or None if no plugin offers it."""
        namesakes = [(plugin, item) for plugin, item in self.offers(kind) if item.name == wanted.name]
        for plugin, item in namesakes:
            if item is wanted:
                return str(item.name) if len(namesakes) == 1 else f"{plugin}:{item.name}"
        return None


@functools.cache
def registry() -> Registry:
    made = Registry()
    made.load()
    return made
