"""The hooks that a plugin may implement. Each returns a list."""

from typing import Any

import pluggy

hookspec = pluggy.HookspecMarker("mechcheck")
hookimpl = pluggy.HookimplMarker("mechcheck")


@hookspec
def mechcheck_settings() -> list[Any] | None:
    """Settings."""


@hookspec
def mechcheck_mechanisms() -> list[Any] | None:
    """Mechanisms."""


@hookspec
def mechcheck_properties() -> list[Any] | None:
    """Properties."""


@hookspec
def mechcheck_searches() -> list[Any] | None:
    """Searches, which run after the exhaustive one."""


@hookspec
def mechcheck_commands() -> list[Any] | None:
    """Click commands."""
