"""Commands as plugins offer them."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

import click

from mechcheck._base.registry import Kind
from mechcheck._model.mechanism import Claim, Mechanism
from mechcheck._model.setting import Setting

COMMANDS: Kind[click.Command] = Kind("command", "mechcheck_commands", click.Command)

ClaimsOf: TypeAlias = Callable[[Mechanism], Iterable[Claim]]
FaultsOf: TypeAlias = Callable[[Setting], Mapping[str, tuple[type, ...]]]


class SuiteCommand(click.Command):
    """A command that judges claims. `mechcheck.check` judges what the command `check` does."""

    claims_of: ClaimsOf
    faults_of: FaultsOf | None = None
