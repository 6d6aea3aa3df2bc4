"""A command that judges claims. It imports the rest only when it runs, so that `--help` stays quick."""

from typing import Any

import click

from mechcheck._api.commands import ClaimsOf, FaultsOf, SuiteCommand
from mechcheck._cli.options import SEARCH_OPTIONS, cases_option, examples, jobs_option, options, seconds_option


def claims_command(name: str, help: str, claims_of: ClaimsOf, faults_of: FaultsOf | None = None) -> click.Command:
    """A command that takes targets and the usual options, and judges `claims_of` each mechanism.

    A plugin offers it from its hook `mechcheck_commands`. The command `check` is made in this way.

    Args:
        name: The word that follows `mechcheck` on the command line.
        help: The text that `--help` shows.
        claims_of: A function from a mechanism to the claims that are to be judged.
        faults_of: A function from a setting to its faults, or `None`. It maps each fault, in a sentence, to the
            protocols that the fault leaves untrustworthy. The command warns of every fault, and a verdict that rests
            on such a protocol is an `error`.
    """
    epilog = examples(
        f"{name} auction.py",
        f"{name} checks --require verified",
        f"{name} first-price second-price --property truthful",
    )

    @click.command(name, cls=SuiteCommand, help=help, epilog=epilog)
    @click.argument("targets", nargs=-1, metavar="[TARGET]...")
    @click.option(
        "--property",
        "names",
        multiple=True,
        metavar="NAME",
        help="Judge this property. May be repeated. Default: what each mechanism claims.",
    )
    @cases_option("The budget of each claim, in calls of the mechanism. Default: 30,000, or less for slow checks.")
    @seconds_option("Stop each claim after so many seconds. Default: 300.")
    @jobs_option("1, or up to 4 if no target is named")
    @options(*SEARCH_OPTIONS)
    def command(targets: tuple[str, ...], names: tuple[str, ...], **given: Any) -> int:
        from mechcheck._cli.answering import check

        return check(command, targets, names, given)

    command.claims_of, command.faults_of = claims_of, faults_of
    return command
