"""The results of `check` as blocks: what needs attention, and then mechanisms by properties."""

import collections
from collections.abc import Sequence

from mechcheck._base.numbers import show_apart, show_number
from mechcheck._io.results import results_document
from mechcheck._model.result import ResultData, Suite, as_declared
from mechcheck._model.sentences import counted_were
from mechcheck._report.blocks import Block, Bullets, Heading, Line, TableBlock
from mechcheck._report.forms import Presentation
from mechcheck._report.results import claim_name, claims_table, scope_sentences, stories, verdict_line

_NOT_APPLICABLE = Line("n/a", "quiet")


def _brief(result: ResultData) -> Line:
    """The verdict, with what qualifies it: a claim that holds is told nowhere else."""
    line, asides = verdict_line(result), []
    if result.epsilon:
        asides.append(f"up to {show_number(result.epsilon)}")
    if result.witness is None and result.scope.skipped_cases:
        asides.append(f"{result.scope.skipped_cases:,} skipped")
    if result.witness is None and result.worst_ratio is not None:
        asides.append(f"worst {show_apart(result.worst_ratio, 1)[0]}")
    return Line(f"{line.text} ({'; '.join(asides)})", line.tone) if asides else line


def _cell(lines: list[Line]) -> Line:
    """A property may be claimed more than once, in several domains."""
    tones = [line.tone for line in lines] or ["plain"]
    return Line(" / ".join(dict.fromkeys(line.text for line in lines)), "bad" if "bad" in tones else tones[0])


def _row_labels(results: Sequence[ResultData]) -> list[str]:
    """Each result's mechanism. Two files of a folder may use one name, and those go by their targets."""
    targets = collections.defaultdict(set)
    for each in results:
        targets[each.setting, each.mechanism].add(each.target)
    return [
        each.target if each.target and len(targets[each.setting, each.mechanism]) > 1 else each.mechanism
        for each in results
    ]


def _matrices(results: Sequence[ResultData], suite: Suite) -> list[Block]:
    """For each setting, its mechanisms by their properties."""
    labelled = zip(results, _row_labels(results), strict=True)
    entries = [(each.setting, label, each.property, _brief(each)) for each, label in labelled]
    entries += [(e["setting"], e["mechanism"], e["property"], _NOT_APPLICABLE) for e in suite.not_applicable]
    settings: dict[str, dict[str, dict[str, list[Line]]]] = {}
    for setting, mechanism, name, line in entries:
        # The same properties were asked of all, unless the mechanisms' own claims were judged.
        rows = settings.setdefault(setting if suite.of_claims else "mechanism", {})
        rows.setdefault(mechanism, {}).setdefault(name, []).append(line)
    blocks: list[Block] = []
    for corner, rows in settings.items():
        columns = list(dict.fromkeys(name for row in rows.values() for name in row))
        cells = [[name, *(_cell(row.get(column, [])) for column in columns)] for name, row in rows.items()]
        blocks.append(TableBlock([corner, *columns], cells, whole=True, splits=True))
    return blocks


def _needs_attention(result: ResultData, suite: Suite) -> bool:
    if suite.of_claims:
        return not as_declared(result)
    if result.shortfall:
        return True
    return result.verdict == "error" or (result.verdict == "refuted" and result.expected == "holds")


def _tally(results: Sequence[ResultData], suite: Suite) -> Heading:
    if suite.interrupted:
        return Heading(f"Interrupted, after {counted_were(len(results), 'claim')} begun", "bad")
    if not suite.of_claims:
        verdicts = [result.verdict for result in results]
        text, failures = f"{verdicts.count('refuted')} of {len(results)} are refuted", ""
        if unverified := sum(bool(result.shortfall) for result in results):
            failures += f", and {unverified} not verified as required"
        if "error" in verdicts:
            failures += f", and {verdicts.count('error')} ended in an error"
        return Heading(text + failures, "bad" if failures else "plain")
    if faults := sum(not as_declared(result) for result in results):
        return Heading(f"{faults} of {len(results)} claims are not as declared", "bad")
    return Heading(
        f"All {len(results)} claims are as declared" if len(results) > 1 else "The claim is as declared", "good"
    )


def _warnings(suite: Suite) -> list[Block]:
    blocks: list[Block] = [
        Line(f"Warning: the setting {name} breaks its own contract: {fault}.", "known")
        for name, faults in suite.setting_faults.items()
        for fault in faults
    ]
    reasons = dict.fromkeys(entry["reason"] for entry in suite.not_applicable)
    return blocks + [Line(f"n/a: {reason}.", "quiet") for reason in reasons]


def _scopes(results: Sequence[ResultData]) -> list[Block]:
    blocks: list[Block] = []
    for result in results:
        title = f"{result.mechanism}, {claim_name(result)}: {verdict_line(result).text}"
        blocks += [Line(title), Bullets(scope_sentences(result), "quiet")]
    return blocks


def suite_presentation(
    results: Sequence[ResultData], suite: Suite, replay: str | None = None, tracebacks: bool = False
) -> Presentation:
    """What `check` shows and saves. A saved document also has every other witness, and what was searched."""
    urgent = [result for result in results if _needs_attention(result, suite)]
    others = [result for result in results if result.witness is not None and not _needs_attention(result, suite)]

    def blocks(form: str) -> list[Block]:
        ending, summary = [_tally(results, suite)], [*_matrices(results, suite), *_warnings(suite)]
        if suite.broken_plugins and suite.of_claims:
            ending.append(
                Heading(f"The check fails, since a plugin is broken: {', '.join(suite.broken_plugins)}", "bad")
            )
        if form in ("terminal", "notebook"):
            return [*stories(urgent, replay, tracebacks, form), *summary, *ending]
        details = stories([*urgent, *others], replay, tracebacks, form)
        untold = [result for result in results if result.witness is None and not _needs_attention(result, suite)]
        searched: list[Block] = [Heading("What was searched"), claims_table(results, in_brief=True), *_scopes(untold)]
        return [*ending, *summary, *details, *searched]

    document = results_document(
        results,
        broken_plugins=suite.broken_plugins,
        setting_faults=suite.setting_faults,
        not_applicable=suite.not_applicable,
    )
    return Presentation(document, blocks, claims_table(results))
