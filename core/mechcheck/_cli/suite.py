"""A command that judges claims. It imports the rest only when it runs, so that `--help` stays quick."""

from typing import Any

import click

from mechcheck._api.commands import ClaimsOf, FaultsOf, SuiteCommand
from mechcheck._cli.options import SEARCH_OPTIONS, options


def claims_command(name: str, help: str, claims_of: ClaimsOf, faults_of: FaultsOf | None = None) -> click.Command:
    """A command that takes targets and the usual options, and judges `claims_of` each mechanism.

    `faults_of(setting)` maps each fault of a setting, in a sentence, to the protocols that it leaves untrustworthy.
    The command warns of them all, and a verdict that rests on such a protocol is an error.
    """

    @click.command(name, cls=SuiteCommand, help=help)
    @click.argument("targets", nargs=-1, metavar="[TARGET]...")
    @click.option(
        "--property", "names", multiple=True, metavar="NAME", help="Judge this in place of the claims. May be repeated."
    )
    @options(*SEARCH_OPTIONS)
    def command(targets: tuple[str, ...], names: tuple[str, ...], **given: Any) -> int:
        from mechcheck._cli.answering import check

        return check(command, targets, names, given)

    command.claims_of, command.faults_of = claims_of, faults_of
    return command
