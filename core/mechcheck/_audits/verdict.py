"""From evidence to a verdict. Nothing else in mechcheck may say `verified`."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mechcheck._engine.evidence import Coverage, Evidence, ScopePart
from mechcheck._judge.askable import NO_LIE
from mechcheck._judge.property import Property, PropertyKind, kind_of
from mechcheck._model.result import GroupResult, Verdict
from mechcheck._model.space import VALUES

_DIFFERENT_LISTS = (
    "two processes listed the setting's types or public facts differently, so their work does not add up. "
    "Give them in an order that is always the same, as sorted() does, or use one job"
)
_NO_SECOND_NAME = (
    "no case had a second name for any agent. "
    "A second name must have the agent's public fields, and both may_report and may_split must allow it"
)


class Judgement(NamedTuple):
    """A verdict, with the cause if it is `error`."""

    verdict: Verdict
    error: str | None = None
    is_final: bool = False
    """No further evidence could change it."""
    is_empty: bool = False
    """The error is that nothing was judged, and not that anything failed."""


def _by_part(evidence: Iterable[Evidence], kind: PropertyKind | None) -> list[list[Coverage]]:
    """The coverage of this kind of property, in groups of one part and one method."""
    groups: dict[object, list[Coverage]] = {}
    for each in evidence:
        for coverage in each.coverage:
            if kind is not None and coverage.kind == kind:
                groups.setdefault((each.method, *coverage.part.items()), []).append(coverage)
    return list(groups.values())


def _agree(group: Sequence[Coverage]) -> bool:
    return len({(coverage.total, coverage.listing) for coverage in group}) == 1


def _leaves_no_gap(group: Sequence[Coverage]) -> bool:
    reached = 0
    for span in sorted((coverage.span for coverage in group), key=lambda span: span.start):
        if span.start > reached:
            return False
        reached = max(reached, span.stop)
    return reached >= group[0].total


def finished_parts(evidence: Iterable[Evidence], wanted: Property) -> list[Coverage]:
    """One coverage for each part of which every case was judged, by processes that saw the same cases."""
    return [group[0] for group in _by_part(evidence, kind_of(wanted)) if _agree(group) and _leaves_no_gap(group)]


def _covers_scope(evidence: Sequence[Evidence], wanted: Property, scope: Sequence[ScopePart] | None) -> bool:
    finished = {frozenset(each.part.items()) for each in finished_parts(evidence, wanted) if each.all_facts}

    def is_finished(part: ScopePart) -> bool:
        # What holds for all values holds on a grid of them.
        for_all_values = frozenset(item for item in part.items() if item[0] != VALUES)
        return frozenset(part.items()) in finished or for_all_values in finished

    return bool(scope) and all(map(is_finished, scope or ()))


def _nothing_judged(evidence: Sequence[Evidence], wanted: Property) -> str | None:
    """Why the search says nothing at all, if it does not."""
    skipped = any(each.skipped for each in evidence)
    if not any(each.listed or each.sampled for each in evidence):
        return "no case was judged"
    if kind_of(wanted) == "related" and not any(each.compared for each in evidence):
        if not wanted.may_be_vacuous and not wanted.about_reports:
            return "no pair of related instances was judged"
        if skipped or not wanted.may_be_vacuous or any(each.is_restricted or each.limits for each in evidence):
            return NO_LIE
    if {each.most_added for each in evidence} - {None} == {0}:
        return _NO_SECOND_NAME
    return None


def verdict(evidence: Sequence[Evidence], wanted: Property, scope: Sequence[ScopePart] | None) -> Judgement:
    """What the evidence shows of a property. `scope` holds the parts that `verified` would speak of, if any."""
    for each in evidence:
        if each.error is not None:
            return Judgement("error", each.error, is_final=True)
        if each.witness is not None:
            return Judgement("refuted", is_final=True)
    crashes = [crash for each in evidence for crash in each.crashes.values()]
    if crashes:
        return Judgement("error", crashes[0].reason, is_final=_covers_scope(evidence, wanted, scope))
    if not all(map(_agree, _by_part(evidence, kind_of(wanted)))):
        return Judgement("error", _DIFFERENT_LISTS, is_final=True)
    if emptiness := _nothing_judged(evidence, wanted):
        # The method that the user named cannot settle it, which is no failure of anything.
        if evidence and evidence[-1].declined:
            return Judgement("unrefuted")
        return Judgement("error", emptiness, is_final=_covers_scope(evidence, wanted, scope), is_empty=True)
    has_holes = any(
        each.undecided or each.is_doubtful or (each.skipped and kind_of(wanted) == "space") for each in evidence
    )
    if has_holes or not _covers_scope(evidence, wanted, scope):
        return Judgement("unrefuted")
    return Judgement("verified", is_final=True)


def verdict_of_groups(groups: Sequence[GroupResult]) -> Verdict:
    """The verdict on a log, from that on each of its groups. A witness stands, whatever failed in another group."""
    verdicts = {group.verdict for group in groups}
    if "refuted" in verdicts:
        return "refuted"
    if "error" in verdicts or not any(group.cases for group in groups):
        return "error"
    return "verified" if verdicts == {"verified"} else "unrefuted"
