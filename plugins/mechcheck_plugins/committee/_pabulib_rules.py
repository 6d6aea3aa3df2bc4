"""How a Pabulib file says that its city counted: the rule that it names, and the winners that it records."""

import functools
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import mechcheck as mc
from mechcheck.extend import StatedCount, exact
from mechcheck_plugins._words import some_names
from mechcheck_plugins.committee._model import Election
from mechcheck_plugins.committee._pabulib import Project, has_points, read_amount, read_head

_COMPLETIONS = {
    "equalshares": "none",
    "equalshares-comparison": "comparison",
    "equalshares/add1": "add1",
    "equalshares/add1-comparison": "add1-comparison",
}
_GREEDY = ("greedy", "greedy-threshold", "greedy-no-skip")
_WITHDRAWN = 999_999_999
"""Pabulib gives this cost to a project that was withdrawn. A count that does not skip must not stop at it."""
_MOST_NAMED = 3
_STOP_LATER = (
    ". Pabulib's add1 goes on until the budget would be exceeded. To count that way, give --set stop=overspent"
)


def _other_winners(recorded: Sequence[str], advice: str, outcome: Mapping[str, Any]) -> str | None:
    def told(names: Sequence[str]) -> str:
        return some_names(
            [repr(textwrap.shorten(name, 50, placeholder="…") if " " in name else name) for name in names], _MOST_NAMED
        )

    parts = []
    if unfunded := [name for name in recorded if name not in outcome["winners"]]:
        parts.append(f"funds {told(unfunded)}")
    if funded := [name for name in outcome["winners"] if name not in recorded]:
        parts.append(f"does not fund {told(funded)}")
    return f"the file records other winners: unlike this count, it {', and '.join(parts)}{advice}" if parts else None


def _keys(
    rule: str, meta: Mapping[str, str], projects: Mapping[str, Project], election: Election
) -> tuple[dict[str, str], bool]:
    """The keys that count by the rule, and whether the election has just those."""
    keys, threshold = {}, exact(read_amount(meta.get("min_project_score_threshold") or "0", "the threshold"))
    is_followed = election.threshold == threshold and election.skip == (rule != "greedy-no-skip")
    if rule in _COMPLETIONS:
        keys["completion"] = _COMPLETIONS[rule]
        is_followed = is_followed and election.completion == keys["completion"]
    if "add1" in rule:
        # Pabulib's add1 goes on past a result to which nothing can be added. That seldom matters, but in Wieliczka
        # it did. So the command has this key, and a count without it draws a warning only if the winners differ.
        keys["stop"] = "overspent"
    if threshold:
        keys["threshold"] = meta["min_project_score_threshold"].replace(",", ".")
    if rule == "greedy-no-skip":
        keys["skip"] = "no"
        if withdrawn := [key for key, project in projects.items() if project.cost == _WITHDRAWN]:
            keys["exclude"] = ",".join(withdrawn)
            is_followed = is_followed and _WITHDRAWN not in election.prices
    if has_points(meta):
        keys["points"] = "yes"
    return keys, is_followed and (election.weights is not None or not has_points(meta))


def stated_count(text: str, election: Election) -> StatedCount | None:
    """None for text that is no Pabulib file."""
    if (head := read_head(text)) is None:
        return None
    meta, projects = head
    # Other marks than 1 are for projects that were funded too, from reserves or by a city's further rules.
    recorded = [project.name for project in projects.values() if project.selected not in ("", "0")]
    rule = meta.get("rule", "").lower()
    stops_early = "add1" in rule and "add1" in election.completion and election.stop != "overspent"
    advice = _STOP_LATER if stops_early else ""
    differences = functools.partial(_other_winners, recorded, advice) if recorded else None
    if rule in ("", "unknown"):
        return StatedCount(differences=differences)
    if rule not in _COMPLETIONS and not rule.startswith("greedy"):
        return StatedCount(rule=rule, is_exact=False, differences=differences)
    try:
        keys, is_followed = _keys(rule, meta, projects, election)
    except mc.InputError:
        # A threshold in words is no reason to refuse a count that does not use it.
        return StatedCount(rule=rule, is_exact=False, differences=differences)
    lacks_threshold = rule == "greedy-threshold" and "min_project_score_threshold" not in meta
    return StatedCount(
        rule=rule,
        mechanism="equal-shares" if rule in _COMPLETIONS else "most-approved",
        keys=keys,
        is_exact=(rule in _COMPLETIONS or rule in _GREEDY) and not lacks_threshold,
        is_followed=is_followed,
        differences=differences,
    )
