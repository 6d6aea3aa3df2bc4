"""The hooks that a plugin may implement. Each returns a list."""

from typing import Any

import pluggy


# pluggy's marker has slots, so only a subclass can give it a docstring for `help` and for the reference.
class _Marker(pluggy.HookimplMarker):  # type: ignore[misc]
    """The decorator that marks a function of a plugin as a hook.

    A plugin is a module that is named in the entry-point group `mechcheck`. It may define any of these functions. Each
    takes no argument, and returns a list.

    - `mechcheck_settings` returns settings.
    - `mechcheck_mechanisms` returns mechanisms.
    - `mechcheck_properties` returns properties, checkers and axioms.
    - `mechcheck_searches` returns searches.
    - `mechcheck_commands` returns Click commands.

    Every plugin is imported for every command, so import slow libraries inside the hooks. A plugin that fails is named
    in a warning and left out, and `mechcheck check` then exits with status 1.

    Example:
        >>> import mechcheck as mc
        >>> @mc.hookimpl
        ... def mechcheck_mechanisms():
        ...     from my_package.rules import my_rule
        ...     return [my_rule]
    """


hookspec = pluggy.HookspecMarker("mechcheck")
hookimpl = _Marker("mechcheck")


@hookspec
def mechcheck_settings() -> list[Any] | None:
    """Return the plugin's settings. Commands and functions then find each by its `name`."""


@hookspec
def mechcheck_mechanisms() -> list[Any] | None:
    """Return the plugin's mechanisms. `mechcheck list` shows them, and `mechcheck check` judges their claims."""


@hookspec
def mechcheck_properties() -> list[Any] | None:
    """Return the plugin's properties, checkers and axioms. Claims and `--property` then find each by its `name`."""


@hookspec
def mechcheck_searches() -> list[Any] | None:
    """Return the plugin's searches. They propose instances where a space is too large to list."""


@hookspec
def mechcheck_commands() -> list[Any] | None:
    """Return the plugin's Click commands. Each becomes a subcommand of `mechcheck`."""
