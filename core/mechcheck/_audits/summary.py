"""An audit's evidence, summed up as its result."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import attrs

from mechcheck._audits.asking import Audit
from mechcheck._audits.verdict import finished_parts, verdict
from mechcheck._engine.evidence import Evidence, ScopePart
from mechcheck._model.result import Randomness, ResultData, Witness
from mechcheck._model.setting import Reports
from mechcheck._model.space import VALUES, largest_of, show_size

T = TypeVar("T")

_MOST_SIZES_NAMED = 3


def _last(values: Iterable[T | None]) -> T | None:
    return next((value for value in reversed(list(values)) if value is not None), None)


def _largest_sizes(audit: Audit, evidence: Sequence[Evidence]) -> list[dict[str, int]]:
    if audit.spec.instance is not None:
        return []
    sizes = [coverage.part for coverage in finished_parts(evidence, audit.spec.property) if coverage.total]
    return list(map(dict, largest_of(sizes)))


def _show_grid(size: Mapping[str, int]) -> str:
    shown = show_size({key: bound for key, bound in size.items() if key != VALUES})
    return f"{shown} × a grid of {show_size({VALUES: size[VALUES]})}" if VALUES in size else shown


def _space_phrases(audit: Audit, evidence: Sequence[Evidence], is_whole: bool) -> list[str]:
    """What was listed and what was sampled. A method that does neither describes itself in remarks."""
    enumerated = [each for each in evidence if each.method == "enumeration"]
    sizes, listed = _largest_sizes(audit, enumerated), sum(each.listed for each in enumerated)
    setting, phrases = audit.spec.mechanism.setting, []
    unjudged = _sizes_without_pairs(enumerated)
    if sizes:
        largest = " and ".join(map(_show_grid, sizes[-_MOST_SIZES_NAMED:]))
        count = "1 profile" if listed == 1 else f"{listed:,} profiles"
        phrase = f"{'the whole space' if is_whole and not unjudged else 'every case'} up to {largest} ({count})"
        if isinstance(setting, Reports) and setting.listed_facts:
            phrase += f", with these facts where the domain allows: {setting.listed_facts}"
        phrases.append(phrase)
    elif listed:
        phrases.append(f"{listed:,} listed profiles")
    if unjudged:
        shown = " or ".join(map(_show_grid, unjudged[-_MOST_SIZES_NAMED:]))
        phrases.append(f"nothing was judged at {shown}, where every related instance was left out")
    if sampled := sum(each.sampled for each in evidence):
        phrases.append(f"{sampled:,} generated cases")
    return phrases


def _names_tried(audit: Audit, evidence: Sequence[Evidence]) -> list[str]:
    counts = [each.most_added for each in evidence if each.most_added is not None]
    return [audit.spec.property.show_names(max(counts))] if counts else []


def _gaps(evidence: Sequence[Evidence]) -> list[str]:
    """What the search left aside."""
    phrases = []
    if undecided := sum(each.undecided for each in evidence):
        phrases.append(f"{undecided:,} undecided, as {_last(each.why_undecided or None for each in evidence)}")
    if skipped := sum(each.skipped for each in evidence):
        phrases.append(f"{skipped:,} skipped by the mechanism's assumptions, and the verdict speaks only of the rest")
    if left_out := sum(each.left_out for each in evidence):
        phrases.append(f"{left_out:,} related instances left out, as outside the setting or the domain")
    return phrases


def _randomness(evidence: Sequence[Evidence], is_verified: bool) -> tuple[Randomness | None, str]:
    """How the lotteries that the verdict rests on were found, and why they were estimated, if they were."""
    if not any(each.randomness for each in evidence):
        return None, ""
    deciding = [each for each in evidence if each.settles or (is_verified and each.coverage)] or evidence
    estimated = [each for each in deciding if each.randomness == "estimated"]
    return ("estimated", estimated[0].why_estimated) if estimated else ("exact", "")


def about_draws(randomness: Randomness | None, why_estimated: str) -> list[str]:
    """What a result says of a mechanism that draws. A proof that has followed a continuous draw speaks for itself."""
    if randomness == "exact":
        return ["the mechanism draws at random, and each branch was listed with its chance"]
    if randomness == "estimated" and why_estimated:
        return [f"the mechanism {why_estimated}, so its lottery was estimated from a sample of seeds"]
    return []


def only_tiny_gains(first: Sequence[Evidence], second: Sequence[Evidence]) -> Evidence:
    """What to add where a first search found a tiny gain, and a second found no larger one."""
    gains = [each.largest_gain or 0 for each in (*first, *second)]
    largest = max(gains + [each.witness.gain or 0 for each in first if each.witness])
    epsilon = f"{10.0 ** math.floor(math.log10(largest) + 1):g}" if largest else "X"
    remark = "every gain that was found is tiny beside the values"
    if any(each.cut_short or each.error for each in second):
        remark += ", though the search for a larger one did not finish"
    advice = f"if a solver's tolerance is the cause, --epsilon {epsilon} leaves such gains out"
    return Evidence(remarks=(remark, advice), largest_gain=largest)


def _sizes_without_pairs(evidence: Sequence[Evidence]) -> list[ScopePart]:
    """The sizes at which each related instance was left out, so that nothing was judged."""
    leaving_out = [coverage.part for each in evidence if each.left_out for coverage in each.coverage]
    judged = [coverage.part for each in evidence if each.compared for coverage in each.coverage]
    return [part for place, part in enumerate(leaving_out) if part not in judged and part not in leaving_out[:place]]


def _distinct_crashes(evidence: Sequence[Evidence]) -> list[Witness]:
    firsts: dict[str, Witness] = {}
    for each in evidence:
        for signature, crash in each.crashes.items():
            firsts.setdefault(signature, crash)
    return list(firsts.values())


def result_of(
    audit: Audit, evidence: Sequence[Evidence], scope: Sequence[ScopePart] | None, interrupted: bool = False
) -> ResultData:
    """The result of an audit, finished or not."""
    judgement = verdict(evidence, audit.spec.property, scope)
    settling = next((each for each in evidence if each.settles), None)
    is_open = settling is None and judgement.verdict != "verified"
    cut_short = is_open and (interrupted or any(each.cut_short for each in evidence))

    randomness, why_estimated = _randomness(evidence, judgement.verdict == "verified")
    phrases = about_draws(randomness, why_estimated) + _gaps(evidence)
    if audit.blank.scope.kind == "space":
        phrases = _space_phrases(audit, evidence, judgement.verdict == "verified") + phrases
    if cut_short:
        phrases.append("interrupted" if interrupted else f"cut short by the cap of {audit.budget.cap:g} s")
    if judgement.verdict != "verified" and any(each.has_sampled_rivals for each in evidence):
        phrases.append("each outcome was held against only a few others of its range")
    phrases += [remark for each in evidence for remark in each.remarks]
    phrases += _names_tried(audit, evidence) + [limit for each in evidence for limit in each.limits]
    text = "; ".join(dict.fromkeys(phrases)) or "no case"

    crashes = _distinct_crashes(evidence)
    error, witness = judgement.error, None if settling is None else settling.witness
    if settling is None and error is not None:
        witness = crashes[0] if crashes else None
        error = f"{error}: {text}" if judgement.is_empty else error
    listed, sampled = sum(each.listed for each in evidence), sum(each.sampled for each in evidence)
    gains = [each.largest_gain for each in evidence if each.largest_gain]
    worst = max(evidence, key=lambda each: each.worst_ratio or 0, default=Evidence())
    regrets = _last(each.regrets for each in evidence)
    return attrs.evolve(
        audit.blank,
        verdict=judgement.verdict,
        cases=listed + sampled,
        scope=attrs.evolve(
            audit.blank.scope,
            text=text,
            method=settling.method if settling else _last(each.method for each in evidence),
            exhaustive=_largest_sizes(audit, evidence),
            exhaustive_cases=listed,
            sampled_cases=sampled,
            undecided_cases=sum(each.undecided for each in evidence),
            skipped_cases=sum(each.skipped for each in evidence),
            cut_short=cut_short,
            randomness=randomness,
        ),
        witness=witness,
        error=error,
        crashes=crashes,
        agents=None if regrets is None else dict(regrets),
        manipulability=_last(each.manipulability for each in evidence),
        largest_gain=max(gains, default=None) if judgement.verdict == "refuted" else None,
        worst_ratio=worst.worst_ratio,
        worst_case=worst.worst_case,
    )
