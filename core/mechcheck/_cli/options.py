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


_OPTIONS = {
    "set": click.option(
        "--set", multiple=True, metavar="KEY=VALUE", callback=_pairs, help="A parameter of the instance."
    ),
    "size": click.option(
        "--size", multiple=True, metavar="KEY=N", callback=_pairs, help="A bound of the space, as in agents=3."
    ),
    "domain": click.option("--domain", metavar="NAME", help="Stay in this domain of the setting."),
    "cases": click.option(
        "--cases", type=click.IntRange(min=1), metavar="N", help="The budget of each search, in cases."
    ),
    "seconds": click.option("--seconds", type=float, metavar="N", help="A cap on the time."),
    "seed": click.option(
        "--seed", type=int, default=0, metavar="N", help="The seed of all that is random (default 0)."
    ),
    "jobs": click.option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Spread the work over N processes."),
    "cluster": click.option("--cluster", metavar="ADDRESS", help="Send the work to a Dask scheduler."),
    "json": click.option("--json", "as_json", is_flag=True, help="Print JSON."),
    "output": click.option(
        "-o",
        "--output",
        "outputs",
        multiple=True,
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="Save the result; the extension picks the form. May be repeated.",
    ),
}


def options(*names: str) -> Callable[[F], F]:
    """These shared options, or all of them."""

    def decorate(function: F) -> F:
        for name in reversed(names or _OPTIONS):
            function = _OPTIONS[name](function)
        return function

    return decorate
