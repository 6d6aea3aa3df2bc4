"""The options that commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])


def _pairs(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given:
        key, mark, value = (part.strip() for part in text.partition("="))
        if not (key and mark and value):
            raise click.BadParameter(f"{text!r} is not of the form {option.metavar}")
        if pairs.setdefault(key, value) != value:
            raise click.BadParameter(f"{key} is given twice")
    return pairs


def seconds_option(help: str) -> Callable[[F], F]:
    """The cap on time, whose meaning and default differ between the commands."""
    return click.option("--seconds", type=float, metavar="N", help=help)


def cases_option(help: str) -> Callable[[F], F]:
    """The budget, whose meaning and default differ between the commands."""
    return click.option("--cases", type=click.IntRange(min=1), metavar="N", help=help)


def jobs_option(default: str) -> Callable[[F], F]:
    """The number of workers, with its default in words."""
    help = f"Spread the work over N processes. Default: {default}."
    return click.option("--jobs", type=click.IntRange(1, 1024), metavar="N", help=help)


def examples(*lines: str) -> str:
    """The end of a command's help. click leaves a paragraph unwrapped if it starts with a backspace."""
    return "\n".join(["\b", "Examples:", *(f"  mechcheck {line}" for line in lines)])


_OPTIONS = {
    "set": click.option(
        "--set",
        multiple=True,
        metavar="KEY=VALUE",
        callback=_pairs,
        help="Set a parameter, such as capacity=2. `mechcheck list NAME` gives the keys. May be repeated.",
    ),
    "size": click.option(
        "--size",
        multiple=True,
        metavar="KEY=N",
        callback=_pairs,
        help="Bound the space, as in agents=3. May be repeated. Default: the setting's own sizes.",
    ),
    "domain": click.option(
        "--domain",
        metavar="NAME",
        help="Keep to this domain of the setting. Join several with commas. Default: the domain of the claim, if any.",
    ),
    "seed": click.option("--seed", type=int, default=0, metavar="N", help="Seed all that is random. Default: 0."),
    "cluster": click.option(
        "--cluster", metavar="ADDRESS", help="Send the work to this Dask scheduler. Default: work on this machine."
    ),
    "method": click.option(
        "--method",
        metavar="NAME",
        help="Use only enumeration, sampling or symbolic (a proof for all values). Default: each that applies.",
    ),
    "epsilon": click.option(
        "--epsilon", metavar="X", help="Ignore gains of up to this much utility. Default: the claim's own, or 0."
    ),
    "require": click.option(
        "--require",
        type=click.Choice(["verified"]),
        help="Fail if a claim that should hold is only unrefuted. Default: unrefuted passes.",
    ),
    "keep-going": click.option(
        "--keep-going", is_flag=True, help="Search on past inputs on which the mechanism raises an exception."
    ),
    "traceback": click.option("--traceback", is_flag=True, help="Show the whole traceback of a crash."),
    "ratio": click.option(
        "--ratio", metavar="R", help="The ratio for the property approximate, as in 3/2. Default: the claim's, if any."
    ),
    "among": click.option(
        "--among",
        multiple=True,
        metavar="PROPERTY",
        help="For optimal and approximate: compare only with outcomes that have this property. May be repeated. "
        "Default: as the claim says, or with all outcomes.",
    ),
    "may-report": click.option(
        "--may-report",
        metavar="RULE",
        help="Limit the misreports to subset, superset, truncation, or what the function FILE.py:NAME allows. "
        "Default: the limits of the claim and the setting, if any.",
    ),
    "lotteries": click.option("--lotteries", is_flag=True, help="Let the mechanism draw its outcome by chance."),
    "allocation-of": click.option(
        "--allocation-of",
        metavar="MECHANISM",
        help="Keep this mechanism's allocation, and choose only the payments. Default: choose both.",
    ),
    "json": click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text."),
    "output": click.option(
        "-o",
        "--output",
        "outputs",
        multiple=True,
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="Save the result as .json, .html, .md or .tex; a table also as .csv, and a chart as .svg or .png. "
        "May be repeated.",
    ),
    "seconds": seconds_option("Stop after so many seconds. Default: 300."),
    "jobs": jobs_option("1"),
}

SEARCH_OPTIONS = (
    *("set", "size", "domain", "seed", "cluster", "method", "epsilon", "may-report"),
    *("require", "keep-going", "traceback", "json", "output"),
)
"""Those of every command that searches, besides the budget, the cap and the workers."""
PROVER_OPTIONS = (
    "lotteries",
    "ratio",
    "allocation-of",
    "may-report",
    "set",
    "size",
    "domain",
    "seconds",
    "seed",
    "jobs",
    "cluster",
    "json",
    "output",
)


def options(*names: str) -> Callable[[F], F]:
    """These shared options."""

    def decorate(function: F) -> F:
        for name in reversed(names):
            function = _OPTIONS[name](function)
        return function

    return decorate
