"""The scope of a result in words: a short list of whole sentences.

They come in this order: what was proved or tried in full, what was sampled, what was held fixed, how the cases were
judged, what was left out, and why the search stopped. Where a space is `verified`, the first sentence is the answer.
"""

from collections.abc import Iterable, Mapping, Sequence

import attrs

from mechcheck._audits.asking import Audit
from mechcheck._audits.verdict import finished_parts
from mechcheck._engine.evidence import Evidence, ScopePart
from mechcheck._methods.accounts import Covered
from mechcheck._model.result import Scope
from mechcheck._model.sentences import and_list, as_sentence, counted, counted_were
from mechcheck._model.setting import Reports
from mechcheck._model.space import VALUES, largest_of, show_size

_MOST_SIZES_NAMED = 3
_LONGEST_LIST_OF_SIZES = 70
"""In characters. Past that, each size has a sentence of its own."""


def with_sentences(scope: Scope, clauses: Iterable[str]) -> Scope:
    """The scope, with these clauses as its sentences and its text."""
    sentences = list(dict.fromkeys(map(as_sentence, clauses)))
    return attrs.evolve(scope, sentences=sentences, text=" ".join(sentences))


def held_fixed(scope: Scope) -> list[str]:
    """The parameters and the domains to which the search kept."""
    clauses = []
    if scope.parameters:
        values = and_list([f"{key} = {value}" for key, value in scope.parameters.items()])
        clauses.append(f"the search held {values} fixed")
    if scope.domain:
        clauses.append(f"the search kept to the domain{'s' if len(scope.domain) > 1 else ''} {and_list(scope.domain)}")
    return clauses


def about_gaps(undecided: int, why_undecided: str, skipped: int) -> list[str]:
    """The cases that neither break the claim nor bear it out."""
    clauses = []
    if undecided:
        reason = f", as {why_undecided}" if why_undecided else ""
        clauses.append(f"{counted(undecided, 'case')} could not be decided{reason}")
    if skipped:
        by_whom = "by the mechanism's assumptions, and the verdict speaks only of the rest"
        clauses.append(f"{counted_were(skipped, 'input')} skipped {by_whom}")
    return clauses


def about_stopping(interrupted: bool, cap: float) -> str:
    """Why a search ended early."""
    if interrupted:
        return "the search was interrupted"
    return f"the search was cut short by the time cap of {cap:g} s, which --seconds raises"


def finished_sizes(audit: Audit, evidence: Sequence[Evidence]) -> list[ScopePart]:
    """The sizes of which every case was judged."""
    if audit.spec.instance is not None:
        return []
    return [coverage.part for coverage in finished_parts(evidence, audit.spec.property) if coverage.total]


def _show_grid(size: Mapping[str, int]) -> str:
    shown = show_size({key: bound for key, bound in size.items() if key != VALUES})
    return f"{shown} × a grid of {show_size({VALUES: size[VALUES]})}" if VALUES in size else shown


def _sizes_without_pairs(evidence: Sequence[Evidence]) -> list[ScopePart]:
    """The sizes at which each related instance was left out, so that nothing was judged."""
    leaving_out = [coverage.part for each in evidence if each.left_out for coverage in each.coverage]
    judged = [coverage.part for each in evidence if each.compared for coverage in each.coverage]
    return [part for place, part in enumerate(leaving_out) if part not in judged and part not in leaving_out[:place]]


def _tried_in_full(sizes: Sequence[ScopePart], profiles: int, is_whole: bool) -> list[str]:
    if not sizes and not profiles:
        return []
    if not sizes:
        return [f"the search went through {counted(profiles, 'profile')} in order, and ended before it finished a size"]
    named, others = list(map(_show_grid, largest_of(sizes)[-_MOST_SIZES_NAMED:])), []
    if len(and_list(named)) > _LONGEST_LIST_OF_SIZES:
        named, others = named[:1], named[1:]
    extent = f"{'up to' if len(sizes) > 1 else 'of'} {and_list(named)}"
    count = counted(profiles, "profile")
    if others:
        rest = "".join(f" So was every case up to {size}." for size in others)
        ending = f"That is the whole space, of {count}" if is_whole else f"That took {count} in all"
        return [f"every case {extent} was tried.{rest} {ending}"]
    if is_whole:
        return [f"the whole space {extent} was tried ({count})"]
    return [f"every case {extent} was tried" + (f" ({count} in all)" if profiles else "")]


def _public_facts(audit: Audit, has_proof: bool, has_listing: bool) -> list[str]:
    """A sample may have other facts too."""
    setting = audit.spec.mechanism.setting
    if not (isinstance(setting, Reports) and setting.listed_facts and (has_proof or has_listing)):
        return []
    subject = "the proof covers" if has_proof else "those cases have"
    if has_proof and has_listing:
        subject = "both searches cover"
    return [f"{subject} only these public facts, where the domain allows: {setting.listed_facts}"]


def _accounts(evidence: Sequence[Evidence]) -> list[str]:
    return [remark for each in evidence if isinstance(each, Covered) for remark in each.remarks]


def _of_a_space(audit: Audit, evidence: Sequence[Evidence], is_verified: bool) -> list[str]:
    """What was proved, listed and sampled. The method that verified the claim comes first."""
    enumerated = [each for each in evidence if each.method == "enumeration"]
    sizes, unjudged = finished_sizes(audit, enumerated), _sizes_without_pairs(enumerated)
    by_listing = is_verified and [each.method for each in evidence if each.coverage][-1:] == ["enumeration"]
    listing = _tried_in_full(sizes, sum(each.listed for each in enumerated), by_listing and not unjudged)
    proof = _accounts(evidence)
    clauses = [*listing, *proof] if by_listing else [*proof, *listing]
    clauses += _public_facts(audit, bool(proof), bool(sizes))
    if unjudged:
        shown = " or ".join(map(_show_grid, unjudged[-_MOST_SIZES_NAMED:]))
        clauses.append(f"nothing was judged at {shown}, where every related instance was left out")
    if sampled := sum(each.sampled for each in evidence):
        clauses.append(f"a sample of {counted(sampled, 'generated case')} was tried")
    return clauses


def _left_aside(evidence: Sequence[Evidence], is_verified: bool) -> list[str]:
    reasons = [each.why_undecided for each in evidence if each.why_undecided] or [""]
    clauses = about_gaps(sum(each.undecided for each in evidence), reasons[-1], sum(each.skipped for each in evidence))
    if left_out := sum(each.left_out for each in evidence):
        clauses.append(f"{counted_were(left_out, 'related instance')} left out, as outside the setting or the domain")
    if not is_verified and any(each.has_sampled_rivals for each in evidence):
        clauses.append("each outcome was compared with only a few of the other possible outcomes")
    return clauses


def clauses_of(audit: Audit, evidence: Sequence[Evidence], is_verified: bool, draws: Sequence[str]) -> list[str]:
    """All that the scope says, but for why the search stopped."""
    scope = audit.blank.scope
    clauses = _of_a_space(audit, evidence, is_verified) if scope.kind == "space" else _accounts(evidence)
    if not clauses and not any(each.witness and not each.error for each in evidence):
        cases = sum(each.listed + each.sampled for each in evidence)
        when = f"after {counted(cases, 'case')}" if cases else "before it had judged a case"
        clauses.append(f"the search ended {when}")
    if added := [each.most_added for each in evidence if each.most_added is not None]:
        clauses.append(audit.spec.property.show_names(max(added)))
    clauses += held_fixed(scope)
    clauses += [limit for each in evidence for limit in each.limits]
    clauses += [*draws, *_left_aside(evidence, is_verified)]
    clauses += [remark for each in evidence for remark in each.remarks]
    return clauses or ["the search ended at the first violation"]
