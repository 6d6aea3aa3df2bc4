"""The runs of a log's groups as blocks, as one table, and as JSON."""

import collections
from typing import Any

from mechcheck._audits.log_runs import LogRun
from mechcheck._io.documents import FORMAT
from mechcheck._io.results import result_document
from mechcheck._model.logs import in_group
from mechcheck._model.sentences import counted
from mechcheck._report.blocks import Block, Heading, Line, TableBlock
from mechcheck._report.forms import Presentation
from mechcheck._report.runs import checked_blocks, run_document

_MOST_ERRORS = 5
_SAID_ONCE = ("format", "mechanism", "setting", "outcome", "results")


def _document(done: LogRun) -> dict[str, Any]:
    documents = {label: run_document(run) for label, run in done.runs.items()}
    details = {
        label: {key: value for key, value in document.items() if key not in _SAID_ONCE} | {"seed": done.seeds[label]}
        for label, document in documents.items()
    }
    for label, error in done.errors.items():
        details[label]["error"] = error
    first = next(iter(done.runs.values()))
    return {
        "format": FORMAT,
        "mechanism": first.mechanism,
        "setting": first.setting,
        "status": "done" if done.is_finished else "unfinished",
        "outcome": None,
        "groups": {label: document["outcome"] for label, document in documents.items()},
        "runs": details,
        "results": list(map(result_document, done.results)),
    }


def _people(done: LogRun) -> TableBlock | None:
    """Every group's table, one below the other. Groups may differ in their columns, as they do in their options."""
    summaries = {label: run.summary for label, run in done.runs.items() if run.summary is not None}
    columns: dict[tuple[str, int], None] = {}
    rows = []
    for label, summary in summaries.items():
        # A label may come twice, as where an option is called "name".
        own = [(column, list(summary.columns[:place]).count(column)) for place, column in enumerate(summary.columns)]
        columns.update(dict.fromkeys(own))
        rows += [(label, dict(zip(own, row, strict=False))) for row in summary.rows]
    labels = [label for label, _ in columns]
    corner = "instance" if "group" in labels else "group"
    return TableBlock([corner, *labels], [[label, *map(row.get, columns)] for label, row in rows]) if rows else None


def _in_words(done: LogRun, label: str) -> Line:
    run = done.runs[label]
    if label in done.errors:
        return Line(f"Failed: {done.errors[label]}", "bad")
    if run.status == "none-exists":
        return Line(f"None exists. {run.reason}".strip(), "known")
    if run.summary is None:
        return Line("There was no time for an answer.", "known")
    text = " ".join(line.rstrip(".") + "." for line in run.summary.lines) or "Done."
    return Line(text) if run.status == "done" else Line(f"The best found so far: {text}", "known")


def _outcomes(done: LogRun) -> TableBlock:
    if not any(run.reason and run.status == "done" for run in done.runs.values()):
        return TableBlock(["group", "outcome"], [[label, _in_words(done, label)] for label in done.runs])
    rows = [[label, str(done.seeds[label]), _in_words(done, label)] for label in done.runs]
    caption = "Each outcome is one draw of a lottery. A group's seed comes from --seed and its label."
    return TableBlock(["group", "seed", "outcome"], rows, caption=caption)


def _blocks(done: LogRun, people: TableBlock | None) -> list[Block]:
    first, count = next(iter(done.runs.values())), len(done.runs)
    states = collections.Counter(run.status for run in done.runs.values())
    instances = counted(count, "instance")
    blocks: list[Block] = [Heading(f"{first.mechanism}, on {instances}")]
    if not done.is_finished:
        blocks = [Heading(f"{first.mechanism}: {count - states['unfinished']:,} of {instances} are done", "known")]
    if first.about:
        blocks.append(Line(first.about, "quiet"))
    if done.errors:
        blocks.append(Line(f"The mechanism failed in {len(done.errors):,} of them.", "bad"))
        errors = [in_group(label, error) for label, error in list(done.errors.items())[:_MOST_ERRORS]]
        blocks += [Line(f"I{text[1:].rstrip('.')}.") for text in errors]
    if late := states["unfinished"] - len(done.errors):
        cause = "It was interrupted" if done.interrupted else "The time ran out"
        advice = "" if done.interrupted else " --seconds gives more time."
        blocks.append(Line(f"{cause} before {late:,} of them had an answer.{advice}", "known"))
    return [*blocks, _outcomes(done), *filter(None, [people]), *checked_blocks(done.results, done.unchecked)]


def log_run_presentation(done: LogRun) -> Presentation:
    """What `run` shows and saves of a log."""
    people = _people(done)
    return Presentation(_document(done), lambda _: _blocks(done, people), people)
