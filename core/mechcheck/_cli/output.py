"""Delivering a command's result: to the terminal, and to the files that -o names."""

import functools
import shlex
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from mechcheck._base.registry import Kind, registry, split_file
from mechcheck._io.documents import dumps
from mechcheck._io.saving import write_whole
from mechcheck._methods.sampling.hunt import SEARCHES
from mechcheck._model.mechanism import MECHANISMS
from mechcheck._model.setting import SETTINGS
from mechcheck._properties.lookup import PROPERTIES
from mechcheck._report.blocks import Block, Line, visible
from mechcheck._report.forms import Presentation, refuse_unwritable, render
from mechcheck._report.results import replay_line
from mechcheck._workers.driver import SHOWS_PROGRESS, Interrupted

T = TypeVar("T")

INTERRUPTED = 130


def say(text: str) -> None:
    click.echo(visible(text), err=True)


def warn_of_broken_plugins() -> dict[str, str]:
    kinds: list[Kind[Any]] = [SETTINGS, MECHANISMS, PROPERTIES, SEARCHES]
    for kind in kinds:
        registry().offers(kind)
    for name, cause in registry().broken.items():
        say(f"warning: the plugin {name!r} is broken and was left out: {cause}")
    return registry().broken


def tell_reading(text: str) -> None:
    """Say what was read, and keep it for any report that is saved."""
    click.get_current_context().meta["reading"] = text
    say(text)


def warn_of_reading(warnings: Sequence[str]) -> None:
    """Say them now, and keep them to stand beside whatever this command delivers."""
    click.get_current_context().meta.setdefault("warnings", []).extend(warnings)
    for warning in warnings:
        say(f"warning: {warning}")


def typed() -> list[str]:
    """The words of this command line, without those that choose its output."""
    words, kept = iter(click.get_current_context().find_root().meta.get("arguments", [])), ["mechcheck"]
    for word in words:
        if word in ("-o", "--output"):
            next(words, None)
        elif word != "--json" and not word.startswith(("-o", "--output=")):
            kept.append(word)
    return kept


def _beside_reading(blocks: Callable[[str], list[Block]], document: Any, reading: str, form: str) -> list[Block]:
    """A terminal has shown the reading once, and repeats its warnings only after a claim that is called verified."""
    warnings = [Line(f"Warning on the file's reading: {warning}.", "known") for warning in document["warnings"]]
    if form != "terminal":
        return [*blocks(form), Line(reading, "quiet"), *warnings]
    verified = any(result["verdict"] == "verified" for result in document.get("results", ()))
    return [*blocks(form), *warnings] if verified else blocks(form)


class Delivery:
    """Made before the work starts, so that an output that cannot be written is refused then."""

    def __init__(self, given: dict[str, Any], forms: Sequence[str], inputs: Iterable[str | None]) -> None:
        """It takes the options that choose the output out of `given`."""
        self.as_json, self.tracebacks = given.pop("as_json"), given.pop("traceback", False)
        self.paths: Sequence[Path] = given.pop("outputs")
        self.inputs = [(split_file(each) or (each,))[0] for each in inputs if each]
        for path in self.paths:
            refuse_unwritable(path, forms, self.inputs)

    @property
    def saved_json(self) -> str | None:
        return next((shlex.quote(str(path)) for path in self.paths if path.suffix.lower() == ".json"), None)

    @property
    def replay(self) -> str:
        return f"mechcheck replay {self.saved_json}" if self.saved_json else replay_line(shlex.join(typed()))

    def deliver(self, work: Callable[[], T], shown: Callable[[T], Presentation], status: Callable[[T], int]) -> int:
        """Do a command's work, present its answer even after Ctrl-C, and return its exit status."""
        showing = SHOWS_PROGRESS.set(True)
        try:
            answer = work()
        except Interrupted as interruption:
            self.present(shown(interruption.answer))
            return INTERRUPTED
        finally:
            SHOWS_PROGRESS.reset(showing)
        self.present(shown(answer))
        return status(answer)

    def present(self, shown: Presentation) -> None:
        """Save the answer and print it. It is printed even if it cannot be saved."""
        told = click.get_current_context().meta
        if "reading" in told:
            document = {**shown.document, "warnings": told["warnings"]}
            blocks = functools.partial(_beside_reading, shown.blocks, document, told["reading"])
            shown = Presentation(document, blocks, shown.table, shown.chart)
        try:
            for path in self.paths:
                if content := render(shown, path):
                    write_whole(path, content)
                else:
                    say(f"warning: {path} was not written, as there is nothing to put in it")
        finally:
            if self.as_json:
                sys.stdout.write(dumps(shown.document))
            else:
                from mechcheck._report.terminal import show

                show(shown.blocks("terminal"))
