"""An audit's evidence, summed up as its result."""

import math
from collections.abc import Iterable, Sequence
from typing import TypeVar

import attrs

from mechcheck._audits.asking import Audit
from mechcheck._audits.scope import about_stopping, clauses_of, finished_sizes, with_sentences
from mechcheck._audits.verdict import verdict
from mechcheck._engine.evidence import Evidence, ScopePart
from mechcheck._methods.accounts import Covered
from mechcheck._model.result import Randomness, ResultData, Witness
from mechcheck._model.space import largest_of

T = TypeVar("T")


def _last(values: Iterable[T | None]) -> T | None:
    return next((value for value in reversed(list(values)) if value is not None), None)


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
    remark = "every gain that was found is tiny compared with the values"
    if any(each.cut_short or each.error for each in second):
        remark += ", though the search for a larger one did not finish"
    advice = f"if a solver's tolerance is the cause, --epsilon {epsilon} leaves such gains out"
    return Evidence(remarks=(remark, advice), largest_gain=largest)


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
    clauses = clauses_of(audit, evidence, judgement.verdict == "verified", about_draws(randomness, why_estimated))
    if judgement.is_empty and any(isinstance(each, Covered) and each.method == "symbolic" for each in evidence):
        clauses.insert(0, "the proof below had nothing to compare, so it shows nothing")
    if cut_short:
        clauses.append(about_stopping(interrupted, audit.budget.cap))
    worded = with_sentences(audit.blank.scope, clauses)

    crashes = _distinct_crashes(evidence)
    error, witness = judgement.error, None if settling is None else settling.witness
    if settling is None and error is not None:
        witness = crashes[0] if crashes else None
        error = f"{error}. {worded.text}" if judgement.is_empty else error
    listed, sampled = sum(each.listed for each in evidence), sum(each.sampled for each in evidence)
    gains = [each.largest_gain for each in evidence if each.largest_gain]
    worst = max(evidence, key=lambda each: each.worst_ratio or 0, default=Evidence())
    regrets = _last(each.regrets for each in evidence)
    return attrs.evolve(
        audit.blank,
        verdict=judgement.verdict,
        cases=listed + sampled,
        scope=attrs.evolve(
            worded,
            method=settling.method if settling else _last(each.method for each in evidence),
            exhaustive=list(map(dict, largest_of(finished_sizes(audit, evidence)))),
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
