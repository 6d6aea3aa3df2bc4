"""A run as blocks, and as JSON."""

from typing import Any

from mechcheck._audits.running import Run
from mechcheck._base.json_values import to_plain
from mechcheck._base.numbers import show_number, show_short
from mechcheck._io.documents import FORMAT
from mechcheck._io.results import result_document
from mechcheck._report.blocks import Block, Command, Heading, Line, TableBlock
from mechcheck._report.results import claim_name, result_blocks


def run_document(run: Run) -> dict[str, Any]:
    document = {"format": FORMAT, "mechanism": run.mechanism, "setting": run.setting, "status": run.status}
    optional = {"probabilities": run.probabilities, "bound": run.bound}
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
        found = "No answer was found, and one may exist." if run.summary is None else "This is the best found so far."
        bound = "" if run.bound is None else f" The optimum is no better than {show_number(run.bound)}."
        blocks = [Heading(f"{run.mechanism}: out of time", "known"), Line(f"{found}{bound} --seconds gives more time.")]
    elif run.reason:
        blocks.append(Line(f"One draw of a lottery, with {run.reason}."))
    if run.about and run.status == "done":
        blocks.append(Line(run.about, "quiet"))
    if (summary := run.summary) is not None:
        blocks += [*map(Line, summary.lines), *filter(None, [summary.chart]), TableBlock(summary.columns, summary.rows)]
    blocks += [] if run.probabilities is None else [_chances(run.probabilities)]
    if held := [claim_name(each) for each in run.results if each.verdict == "verified"]:
        blocks.append(Line(f"Verified on this file: {', '.join(held)}.", "good"))
    if run.unchecked:
        blocks.append(Line(f"Not checked on this file: {', '.join(run.unchecked)}.", "quiet"))
    return blocks + [block for each in run.results if each.verdict != "verified" for block in result_blocks(each, "")]
