"""Why a claim that had to be `verified` is only `unrefuted`, and what would help."""

from collections.abc import Sequence

from mechcheck._audits.asking import Audit
from mechcheck._engine.evidence import Evidence, ScopePart
from mechcheck._methods.accounts import Covered, NotProved
from mechcheck._model.result import ResultData
from mechcheck._model.sentences import as_sentence

CUT_SHORT = "The search was cut short. Give it more time with --seconds."


def _on_a_file(result: ResultData, scope: Sequence[ScopePart] | None) -> str:
    if scope is None:
        return "On a file, this property is only sampled. Audit it over a space, without the file."
    if any(each.regret is None for each in (result.agents or {}).values()) and len(scope) > 1:
        return "Some agents were not searched. A larger --cases reaches them."
    return (
        "Only some of the misreports were tried. A larger --cases tries them all if they are finitely many. "
        "If they are not, only a proof can cover them: audit the mechanism without the file."
    )


def _in_a_space(audit: Audit, evidence: Sequence[Evidence], scope: Sequence[ScopePart] | None) -> str:
    obstacles = [remark for each in evidence if isinstance(each, NotProved) for remark in each.remarks]
    otherwise = "or use --size to state a space that is small enough to be listed."
    if obstacles:
        return f"{as_sentence(obstacles[0])} Remove what stopped the proof, {otherwise}"
    if any(isinstance(each, Covered) and each.declined for each in evidence):
        return f"The proof leaves out some rounding or overflow, as the scope says. Remove its cause, {otherwise}"
    if not scope:
        return "Only a stated space can be verified, and none was stated. State one with --size, as in --size agents=3."
    if audit.methods[0].alone:
        return f"The method {audit.methods[0].name} did not cover the whole space. Leave out --method."
    return (
        "Only a part of the space was covered. A smaller --size or a larger --cases may let it be listed, "
        "and --method symbolic tries a proof."
    )


def shortfall(
    audit: Audit, result: ResultData, evidence: Sequence[Evidence], scope: Sequence[ScopePart] | None
) -> str | None:
    """Whole sentences on why the result is less than was required of it; None if it is not."""
    if result.require is None or result.verdict != "unrefuted":
        return None
    if result.scope.cut_short:
        return CUT_SHORT
    if result.scope.randomness == "estimated":
        return (
            "The chances of its draws could only be estimated, and an estimate never verifies. "
            "Make fewer draws, so that they can be listed, or return a Lottery."
        )
    if undecided := next((each for each in evidence if each.undecided and each.method != "symbolic"), None):
        return f"Some cases could not be decided, as {undecided.why_undecided}. Smaller instances may be decided."
    if doubtful := next((each for each in evidence if each.is_doubtful and each.remarks), None):
        return f"The cases that passed may hide a violation. {as_sentence(doubtful.remarks[-1])}"
    return _on_a_file(result, scope) if result.scope.kind == "file" else _in_a_space(audit, evidence, scope)
