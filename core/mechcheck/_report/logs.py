"""What the result of a log adds to that of one file: its headline, and a row for each group."""

import collections
from collections.abc import Mapping

from mechcheck._base.numbers import Number, show_short, total
from mechcheck._model.result import GroupResult, ResultData
from mechcheck._model.sentences import and_list, counted
from mechcheck._report.blocks import Block, Line, TableBlock, Tone

_MOST_NAMED = 3
_MOST_ROWS_IN_A_TERMINAL = 10
_GAPS = {
    "error": "ended in an error",
    "undecided": "had cases that could not be decided",
    "cut short": "had the search cut short",
    "not reached": "had no search at all",
}


def _in_short(amount: Number) -> str:
    """A sum of gains that were each found to about six digits, without the digits beyond those or the cents."""
    if isinstance(amount, float):
        return show_short(float(f"{amount:.6g}") if amount < 1e4 else round(amount, 2))
    return show_short(amount)


def _by_whom(groups: Mapping[str, GroupResult]) -> str:
    gains = collections.defaultdict(list)
    for group in groups.values():
        for name, gain in group.gains.items():
            gains[name].append(gain)
    ranked = sorted(((total(own), name) for name, own in gains.items()), key=lambda pair: -pair[0])
    parts = [f"{name} ({_in_short(gain)})" for gain, name in ranked[:_MOST_NAMED]]
    if (more := len(ranked) - _MOST_NAMED) > 0:
        parts.append(counted(more, "other"))
    return and_list(parts)


def _state(group: GroupResult) -> str:
    if group.cut_short and group.verdict == "unrefuted":
        return "cut short" if group.cases else "not reached"
    if group.undecided_cases and group.verdict == "unrefuted":
        return "undecided"
    return group.verdict


def headline(result: ResultData) -> list[Block]:
    """How many of the instances are refuted, by whom and for how much; and what became of the rest."""
    assert result.groups is not None
    states, count = collections.Counter(map(_state, result.groups.values())), len(result.groups)
    share, searched = f"{states['refuted']:,} of {counted(count, 'instance')}", states["verified"] + states["unrefuted"]
    where = "the one instance" if count == 1 else f"any of the {count:,} instances"
    if result.total_gain is not None:
        in_all = _in_short(result.total_gain)
        text = f"{share} could be manipulated, by {_by_whom(result.groups)}, for a total gain of {in_all}."
    elif states["refuted"]:
        is_settled = states["refuted"] + states["verified"] == count
        text = f"The claim fails in {share}." if is_settled else f"The claim fails in at least {share}."
    elif states["verified"] == count:
        text = f"The claim does not fail in {where}, within the scope below."
    elif searched == count:
        text = f"No {'violation' if result.agents is None else 'manipulation'} was found in {where}."
    elif searched:
        text = f"Of {counted(count, 'instance')}, {searched:,} had a full search, which found nothing."
    else:
        text = "No instance had a full search."
    blocks: list[Block] = [Line(text)]
    if gaps := [f"{counted(states[state], 'instance')} {words}." for state, words in _GAPS.items() if states[state]]:
        advice = " --seconds gives more time." if states["cut short"] or states["not reached"] else ""
        blocks.append(Line(f"{' '.join(gaps)} A flaw may hide there.{advice}", "bad"))
    return blocks


def _row(label: str, group: GroupResult) -> list[object]:
    tone: Tone = "good" if _state(group) in ("verified", "unrefuted") else "bad"
    gainers = sorted(group.gains, key=lambda name: -group.gains[name])
    return [label, Line(_state(group), tone), group.largest_gain, ", ".join(gainers), group.cases, group.error]


def groups_table(groups: Mapping[str, GroupResult], caption: str = "") -> TableBlock:
    """A row for each group, without the columns that none of them fills."""
    columns = ["group", "verdict", "largest gain", "who gains", "cases", "error"]
    rows = [_row(label, group) for label, group in groups.items()]
    used = [place for place in range(len(columns)) if any(row[place] not in (None, "") for row in rows)]
    return TableBlock([columns[p] for p in used], [[row[p] for p in used] for row in rows], caption=caption)


def group_blocks(groups: Mapping[str, GroupResult], form: str) -> list[Block]:
    """The groups that need attention first. A saved document has them all, and a screen only the first few."""
    order = ["refuted", *_GAPS, "unrefuted", "verified"]
    labels = sorted(groups, key=lambda label: (order.index(_state(groups[label])), -(groups[label].largest_gain or 0)))
    caption = "The instances, with the largest gains and the failures first."
    if form in ("terminal", "notebook"):
        labels = [label for label in labels[:_MOST_ROWS_IN_A_TERMINAL] if _state(groups[label]) in order[:-3]]
    if len(labels) < len(groups):
        caption += f" A result saved as .html or .json has all {len(groups):,}."
    return [groups_table({label: groups[label] for label in labels}, caption)] if labels else []
