"""A command that judges claims. It imports the rest only when it runs, so that `--help` stays quick."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from mechcheck._cli.options import options
from mechcheck._model.mechanism import Claim, Mechanism


def claims_command(name: str, help: str, claims_of: Callable[[Mechanism], Iterable[Claim]]) -> click.Command:
    """A command that takes targets and the usual options, and judges `claims_of` each mechanism."""

    @click.command(name, help=help)
    @click.argument("targets", nargs=-1, metavar="[TARGET]...")
    @options()
    def command(targets: tuple[str, ...], as_json: bool, outputs: tuple[Path, ...], **given: Any) -> int:
        from mechcheck._cli.judging import check

        return check(targets, claims_of, as_json, outputs, given)

    return command
