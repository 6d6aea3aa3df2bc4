"""A refused file's other readings, as commands to paste."""

import shlex
from collections.abc import Sequence

import click

from mechcheck._base.errors import InputError
from mechcheck._tables.cures import Cure, Unclear


def _cured(typed: Sequence[str], cure: Cure) -> list[str]:
    """The command line with the cure's keys, in place of any that it had of those."""
    words, kept = iter(typed), ["mechcheck"]
    for word in words:
        if word != "--set" and not word.startswith("--set="):
            kept.append(word)
            continue
        pair = next(words, "") if word == "--set" else word.removeprefix("--set=")
        if pair.partition("=")[0].strip() not in cure.keys:
            kept += ["--set", pair]
    end = kept.index("--") if "--" in kept else len(kept)
    return [*kept[:end], *cure.flags, *kept[end:]]


def with_commands(error: Unclear) -> InputError:
    """The same refusal, with notes that give this command again under each cure."""
    typed = click.get_current_context().find_root().meta.get("arguments", [])
    refusal = InputError(error.cause)
    for cure in error.cures:
        refusal.add_note(f"{cure.meaning}:")
        refusal.add_note(f"  {shlex.join(_cured(typed, cure))}")
    return refusal
