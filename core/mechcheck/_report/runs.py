"""A run as blocks, and as JSON."""

import textwrap
from collections.abc import Sequence
from typing import Any

from mechcheck._audits.running import Run
from mechcheck._base.json_values import to_plain
from mechcheck._base.numbers import show_number, show_short
from mechcheck._base.values import show_value
from mechcheck._io.documents import FORMAT
from mechcheck._io.results import result_document
from mechcheck._model.result import ResultData
from mechcheck._report.blocks import Block, Command, Heading, Line, TableBlock
from mechcheck._report.results import claim_name, result_blocks


def run_document(run: Run) -> dict[str, Any]:
    document = {"format": FORMAT, "mechanism": run.mechanism, "setting": run.setting, "status": run.status}
    optional = {"probabilities": run.probabilities, "bound": run.bound, "left_out": run.left_out}
    if run.status == "none-exists":
        optional |= {"reason": run.reason, "instead": run.instead or None}  # type: ignore[dict-item]
    details = {} if run.summary is None else run.summary.details
    return {
        **document,
        "outcome": to_plain(run.outcome),
        **{key: to_plain(value) for key, value in details.items() if key not in (*document, "outcome")},
        **{key: to_plain(value) for key, value in optional.items() if value is not None},
        "results": list(map(result_document, run.results)),
    }


def _chances(probabilities: dict[str, Any]) -> TableBlock:
    if not all(isinstance(row, dict) for row in probabilities.values()):
        return TableBlock(["outcome", "chance"], list(probabilities.items()))
    shown = {
        name: ", ".join(f"{share}: {show_short(p)}" for share, p in row.items()) for name, row in probabilities.items()
    }
    return TableBlock(["name", "chances"], list(shown.items()))


def _unfinished(run: Run) -> list[Block]:
    if run.left_out == "outcome":
        story = "The mechanism answered, but there was no time to work out the outcome from its answer."
    elif run.outcome is None:
        story = "No answer was found, but one may exist."
    else:
        story = "This is the best found so far."
    if run.bound is not None:
        story += f" The optimum is no better than {show_number(run.bound)}."
    if run.interrupted:
        return [Heading(f"{run.mechanism}: interrupted", "known"), Line(story)]
    return [Heading(f"{run.mechanism}: out of time", "known"), Line(f"{story} --seconds gives more time.")]


def run_blocks(run: Run, instead: str) -> list[Block]:
    """`instead` is the command that gives the next best thing."""
    blocks: list[Block] = [Heading(run.mechanism)]
    if run.status == "none-exists":
        blocks = [Heading(f"{run.mechanism}: none exists", "known")]
        if run.reason:
            blocks.append(Line(run.reason))
        if run.instead:
            blocks += [Line("The next best thing:"), Command(instead)]
    elif run.status == "unfinished":
        blocks = _unfinished(run)
    summary = run.summary
    if summary is not None:
        blocks += map(Line, summary.lines)
    if run.status == "done" and run.reason:
        blocks.append(Line(f"This outcome is one draw of a lottery, with {run.reason}."))
    if run.status == "done" and run.about:
        blocks.append(Line(f"The rule: {run.about}", "quiet"))
    if summary is not None:
        blocks += [*filter(None, [summary.chart]), TableBlock(summary.columns, summary.rows)]
    if run.left_out == "summary":
        blocks.append(Line(f"Outcome: {textwrap.shorten(show_value(run.outcome), 2000, placeholder=' …')}"))
        blocks.append(Line("There was no time for its summary and table. --json gives the whole outcome.", "known"))
    if run.probabilities is not None:
        blocks.append(_chances(run.probabilities))
    return blocks + checked_blocks(run.results, run.unchecked)


def checked_blocks(results: Sequence[ResultData], unchecked: Sequence[str]) -> list[Block]:
    """What became of the claims about the outcome."""
    blocks: list[Block] = []
    if held := [claim_name(each) for each in results if each.verdict == "verified"]:
        blocks.append(Line(f"Verified on this file: {', '.join(held)}.", "good"))
    if unchecked:
        blocks.append(Line(f"Not checked on this file: {', '.join(unchecked)}.", "quiet"))
    return blocks + [block for each in results if each.verdict != "verified" for block in result_blocks(each, "")]
