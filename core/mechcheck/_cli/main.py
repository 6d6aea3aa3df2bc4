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
from mechcheck._cli.options import PROVER_OPTIONS, SEARCH_OPTIONS, options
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


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="mechcheck")
def mechcheck() -> None:
    """Does this mechanism do what its author claims?

    A MECHANISM or a SETTING is an installed name, FILE.py:NAME, or package.module:NAME.
    """


@mechcheck.command("list")
@click.argument("name", required=False, metavar="[NAME or FILE]")
@options("set", "json", "output")
def list_(name: str | None, **given: Any) -> int:
    """List mechanisms, or the commands that suit a file."""
    from mechcheck._cli import listing

    return listing.list_(name, given)


@mechcheck.command()
@click.argument("mechanism")
@click.argument("file")
@options("set", "seconds", "seed", "json", "output")
@click.option("--save-instance", type=click.Path(path_type=Path), metavar="FILE.json", help="Save what was read.")
def run(mechanism: str, file: str, save_instance: Path | None, **given: Any) -> int:
    """Run a mechanism on a file."""
    from mechcheck._cli import answering

    return answering.run(mechanism, file, save_instance, given)


@mechcheck.command()
@click.argument("mechanism")
@click.argument("file", required=False)
@click.option(
    "--property",
    "names",
    multiple=True,
    default=["truthful"],
    metavar="NAME",
    help="What to audit (default truthful). May be repeated.",
)
@click.option("--agent", metavar="NAME", help="Search only this person of the file.")
@options("ratio", "among", *SEARCH_OPTIONS)
def audit(
    mechanism: str,
    file: str | None,
    names: Sequence[str],
    agent: str | None,
    **given: Any,
) -> int:
    """Hunt for a violation, in the domain or on a file."""
    from mechcheck._cli import answering

    return answering.audit(mechanism, file, names, agent, given)


@mechcheck.command()
@click.argument("result", type=click.Path(path_type=Path), metavar="RESULT.json")
@click.option("--mechanism", metavar="MECHANISM", help="Run it on this mechanism instead of the one that it names.")
@options("seconds", "traceback", "json", "output")
def replay(result: Path, mechanism: str | None, **given: Any) -> int:
    """Run a saved witness again.

    It loads the Python file that the result names, so replay only results that you trust.
    """
    from mechcheck._cli import answering

    return answering.replay(result, mechanism, given)


@mechcheck.command()
@click.argument("setting")
@click.argument("properties", nargs=-1, required=True, metavar="PROPERTY...")
@options(*PROVER_OPTIONS)
def prove(setting: str, properties: Sequence[str], **given: Any) -> int:
    """Ask whether any mechanism has all these properties."""
    from mechcheck._cli import answering

    return answering.prove(setting, properties, None, given)


@mechcheck.command()
@click.argument("setting")
@click.argument("properties", nargs=-1, metavar="PROPERTY...")
@click.option("--goal", required=True, metavar="revenue|welfare|ratio", help="What to make best.")
@options(*PROVER_OPTIONS)
def design(setting: str, properties: Sequence[str], goal: str, **given: Any) -> int:
    """Find the best mechanism that has these properties."""
    from mechcheck._cli import answering

    return answering.prove(setting, properties, goal, given)


@mechcheck.command()
@click.argument("mechanisms", nargs=-1, required=True, metavar="MECHANISM...")
@click.option("--worst-case", is_flag=True, help="Give the worst ratio to the best score, in place of the averages.")
@click.option("--cases", type=click.IntRange(min=1), metavar="N", help="The most profiles to take.")
@options("set", "size", "domain", "may-report", "seconds", "seed", "jobs", "cluster", "traceback", "json", "output")
def measure(mechanisms: Sequence[str], worst_case: bool, **given: Any) -> int:
    """Compare welfare, revenue and regret under the prior, or worst-case ratios."""
    from mechcheck._cli import answering

    return answering.measure(mechanisms, worst_case, given)


@mechcheck.command()
@click.argument("name")
@click.option("--setting", metavar="SETTING", help="An installed setting. By default the package defines its own.")
def new(name: str, setting: str | None) -> int:
    """Write a working plugin package."""
    from mechcheck._cli import scaffold

    commands = scaffold.new(name, setting)
    click.echo("\n  ".join([f"Wrote the folder {name}. Next:", *commands]))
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
