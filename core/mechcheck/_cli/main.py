"""The command line. Each command imports its work when it runs, so that `--help` stays quick."""

import contextlib
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import click

from mechcheck._api.commands import COMMANDS
from mechcheck._base.errors import InputError, MechanismError, describe, unknown
from mechcheck._base.registry import registry
from mechcheck._cli import launcher
from mechcheck._cli.options import (
    PROVER_OPTIONS,
    SEARCH_OPTIONS,
    cases_option,
    examples,
    jobs_option,
    options,
    seconds_option,
)
from mechcheck._report.blocks import visible
from mechcheck._workers.process import forgive_standard_error

_RESERVED = ("list", "run", "audit", "replay", "prove", "new")
"""Any other command of ours gives way to a plugin's of the same name, which may be older."""


class _Commands(click.Group):
    """The core's commands, and those of plugins."""

    def _plugged(self) -> dict[str, click.Command]:
        return {str(command.name): command for command in registry().offers(COMMANDS)}

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list({**self.commands, **self._plugged()})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name in _RESERVED:
            return self.commands[cmd_name]
        if (command := self._plugged().get(cmd_name) or self.commands.get(cmd_name)) is None:
            raise unknown("command", cmd_name, self.list_commands(ctx))
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (BrokenPipeError, SystemExit) as error:
            # click and rich answer a closed pipe with status 1, which here would mean "refuted".
            if isinstance(error, BrokenPipeError) or isinstance(error.__context__, BrokenPipeError):
                return _reader_has_gone()
            raise


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples("list", "audit first-price", "run instant-runoff ballots.csv"),
)
@click.version_option(package_name="mechcheck")
def mechcheck() -> None:
    """Does this mechanism do what its author claims?

    A MECHANISM or a SETTING is an installed name, FILE.py:NAME, or package.module:NAME.
    Run `mechcheck COMMAND --help` for a command's options.
    """


@mechcheck.command("list", epilog=examples("list", "list boston", "list matching", "list ballots.csv"))
@click.argument("name", required=False, metavar="[NAME or FILE]")
@options("set", "json", "output")
def list_(name: str | None, **given: Any) -> int:
    """List mechanisms, or the commands that suit a file.

    With no argument, it lists every installed mechanism and property. With a NAME, it describes that mechanism or
    setting, and its keys for --set. With a FILE, it says what it takes each column for, and suggests commands.
    """
    from mechcheck._cli import listing

    return listing.list_(name, given)


@mechcheck.command(
    epilog=examples(
        "run instant-runoff ballots.csv -o result.html", "run deferred-acceptance wishes.csv --set capacity=2"
    )
)
@click.argument("mechanism")
@click.argument("file")
@seconds_option("Stop after so many seconds. Default: 120, and in a log as much for each 1,000 groups.")
@options("set", "seed", "json", "output")
@click.option(
    "--save-instance", type=click.Path(path_type=Path), metavar="FILE.json", help="Save what was read, as JSON."
)
def run(mechanism: str, file: str, save_instance: Path | None, **given: Any) -> int:
    """Run a mechanism on a file, and give the outcome.

    FILE is a table, a workbook, a ballot file or JSON. The outcome is checked against the mechanism's claims.
    If the mechanism draws lots, --seed picks the draw.
    """
    from mechcheck._cli import answering

    return answering.run(mechanism, file, save_instance, given)


@mechcheck.command(
    epilog=examples(
        "audit auction.py:first_price -o witness.json",
        "audit borda --property monotone --size agents=3",
        "audit instant-runoff ballots.csv",
    )
)
@click.argument("mechanism")
@click.argument("file", required=False)
@click.option(
    "--property",
    "names",
    multiple=True,
    default=["truthful"],
    metavar="NAME",
    help="The property to audit. May be repeated. Default: truthful.",
)
@click.option("--agent", metavar="NAME", help="Search only this person of the file. Default: everyone.")
@cases_option("The budget of the search, in calls of the mechanism. Default: 100,000, or less for slow checks.")
@seconds_option("Stop after so many seconds. Default: 300, and in a log as much for each 1,000 groups.")
@jobs_option("1, or up to 4 for a log of 200 groups or more")
@options("ratio", "among", *SEARCH_OPTIONS)
def audit(
    mechanism: str,
    file: str | None,
    names: Sequence[str],
    agent: str | None,
    **given: Any,
) -> int:
    """Verify or refute one property of a mechanism.

    Without a FILE, it searches the mechanism's whole setting. With a FILE, it takes the file's reports as the truth,
    and finds what each person could gain by a misreport.
    """
    from mechcheck._cli import answering

    return answering.audit(mechanism, file, names, agent, given)


@mechcheck.command(epilog=examples("replay witness.json", "replay witness.json --mechanism auction.py:second_price"))
@click.argument("result", type=click.Path(path_type=Path), metavar="RESULT.json")
@click.option(
    "--mechanism", metavar="MECHANISM", help="Try it on this mechanism. Default: the one that the result names."
)
@options("seconds", "traceback", "json", "output")
def replay(result: Path, mechanism: str | None, **given: Any) -> int:
    """Check whether a saved counterexample still holds.

    It loads the Python file that the result names, so replay only results that you trust.
    """
    from mechcheck._cli import answering

    return answering.replay(result, mechanism, given)


@mechcheck.command(
    epilog=examples(
        "prove voting anonymous neutral --size agents=2 --size options=2",
        "prove voting truthful pareto-efficient --size agents=2 -o rule.json",
    )
)
@click.argument("setting")
@click.argument("properties", nargs=-1, required=True, metavar="PROPERTY...")
@options(*PROVER_OPTIONS)
def prove(setting: str, properties: Sequence[str], **given: Any) -> int:
    """Ask whether any mechanism has all these properties.

    The answer is possible, with such a mechanism; impossible, with a proof; or unknown. It holds for the stated size.
    This command needs the extra called prove.
    """
    from mechcheck._cli import answering

    return answering.prove(setting, properties, None, given)


@mechcheck.command(
    epilog=examples("design auction truthful individually-rational --goal revenue --allocation-of second-price")
)
@click.argument("setting")
@click.argument("properties", nargs=-1, metavar="PROPERTY...")
@click.option(
    "--goal",
    required=True,
    metavar="revenue|welfare|ratio",
    help="What to make best: the expected revenue, the expected welfare, or the worst ratio to the best score.",
)
@options(*PROVER_OPTIONS)
def design(setting: str, properties: Sequence[str], goal: str, **given: Any) -> int:
    """Find the best mechanism that has these properties.

    The mechanism is a table for the stated size, which -o FILE.json saves. This command needs the extra called prove.
    """
    from mechcheck._cli import answering

    return answering.prove(setting, properties, goal, given)


@mechcheck.command(
    epilog=examples(
        "measure first-price second-price --size agents=2", "measure first-come --worst-case --size agents=2"
    )
)
@click.argument("mechanisms", nargs=-1, required=True, metavar="MECHANISM...")
@click.option("--worst-case", is_flag=True, help="Give the worst ratio to the best score, in place of the averages.")
@cases_option("The most profiles to take. Default: all of them if they are few, or else a sample of 1,000.")
@options("set", "size", "domain", "may-report", "seconds", "seed", "jobs", "cluster", "traceback", "json", "output")
def measure(mechanisms: Sequence[str], worst_case: bool, **given: Any) -> int:
    """Compare mechanisms by welfare, revenue and regret.

    The figures are averages over the same profiles, which the setting's prior gives.
    """
    from mechcheck._cli import answering

    return answering.measure(mechanisms, worst_case, given)


@mechcheck.command(epilog=examples("new my-rule", "new fair-draw --setting matching"))
@click.argument("name")
@click.option(
    "--setting", metavar="SETTING", help="Start from this installed setting. Default: the package defines its own."
)
def new(name: str, setting: str | None) -> int:
    """Write a working plugin package, in a new folder called NAME."""
    from mechcheck._cli import scaffold

    commands = scaffold.new(name, setting)
    click.echo("\n  ".join([f"Wrote the folder {name}. Next:", *commands]))
    click.echo(f"Others must install mechcheck before your package. {name}/README.md tells them how.")
    return 0


def _fail(message: str, status: int, notes: Sequence[str] = ()) -> int:
    click.echo("\n".join(map(visible, [f"error: {message}", *notes])), err=True)
    return status


def _reader_has_gone() -> int:
    # Python would try again to write what is left, on its way out.
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        sys.stdout.flush()
    return 141


def _status_of(command: Callable[[], Any]) -> int:
    try:
        status = command()
        if sys.stdout is not None:
            sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return 2
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", 130)
    except InputError as error:
        return _fail(str(error), 2, getattr(error, "__notes__", ()))
    except MechanismError as error:
        return _fail(str(error), 3)
    except BrokenPipeError:
        return _reader_has_gone()
    except Exception as error:
        # Python's own status for a crash is 1, which here would mean "refuted".
        if os.environ.get("MECHCHECK_TRACEBACK"):
            raise
        return _fail(f"{describe(error)} (set MECHCHECK_TRACEBACK=1 to see where)", 3)
    return status if isinstance(status, int) else 0


def execute(arguments: Sequence[str] | None = None) -> int:
    """Run a command line in this process, and return its exit status."""
    return _status_of(lambda: mechcheck.main(arguments, "mechcheck", standalone_mode=False))


def main() -> NoReturn:
    """The `mechcheck` program."""
    forgive_standard_error()
    if launcher.wants_watching(sys.argv[1:]):
        sys.exit(_status_of(lambda: launcher.watch(sys.argv[1:])))
    sys.exit(launcher.run_watched(execute))
