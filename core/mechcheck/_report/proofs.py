"""The answer of `prove` or `design` as blocks."""

from fractions import Fraction

from mechcheck._base.numbers import as_float, show_apart, show_exact
from mechcheck._model.space import show_size
from mechcheck._report.blocks import Block, Command, Heading, Line, TableBlock
from mechcheck._report.forms import Presentation
from mechcheck._synthesis.result import ProofResult

_ROWS_ON_A_SCREEN = 24
_MOST_WHOLE_ROWS = 300
_MOST_PROFILES_EXPLAINED = 3
_MOST_EXCLUSIONS = 8
_MOST_ALLOWED = 6

_GOALS = {"revenue": "expected revenue", "welfare": "expected welfare", "ratio": "worst-case ratio"}


def _where(answer: ProofResult) -> str:
    where = show_size(answer.size)
    if len(answer.sizes) > 1:
        where += f" and {len(answer.sizes) - 1} smaller {'size' if len(answer.sizes) == 2 else 'sizes'}"
    return f"{where}, in the domain {', '.join(answer.domain)}" if answer.domain else where


def _profiles(answer: ProofResult, count: int | None = None) -> str:
    noun, count = "multiset" if answer.multisets else "profile", count or answer.profiles
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _kind(answer: ProofResult) -> str:
    if answer.allocation_of is not None:
        return f"mechanism with the allocation of {answer.allocation_of}"
    return "mechanism with lotteries" if answer.lotteries else "deterministic mechanism"


def show_fraction(value: Fraction) -> str:
    """As in "19/8 (2.375)"."""
    exact, rounded = show_exact(value), show_apart(as_float(value), round(value))[0]
    if Fraction(exact) != value:
        return f"about {exact}"
    return exact if exact == rounded else f"{exact} ({rounded})"


def _value(answer: ProofResult) -> str:
    assert answer.exact_value is not None
    return show_fraction(answer.exact_value)


def _grounds(answer: ProofResult) -> list[Block]:
    lines: list[Block] = [Line("This holds for that size and domain only. It rests on:", "quiet")]
    return lines + [Line(f"· {ground}", "quiet") for ground in answer.rests_on]


def _mechanism(answer: ProofResult, form: str, saved: str | None) -> list[Block]:
    assert answer.menu is not None
    rows = answer.menu["rows"][: _ROWS_ON_A_SCREEN if form in ("terminal", "notebook") else None]
    blocks: list[Block] = [TableBlock(answer.menu["columns"], rows, whole=True)]
    if more := len(answer.menu["rows"]) + answer.menu["left_out"] - len(rows):
        blocks.append(Line(f"These are the first {len(rows)} rows of {len(rows) + more:,}.", "quiet"))
    if saved:
        blocks += [Line("To use it:", "quiet"), Command(f"mechcheck audit {saved}")]
    elif saved is not None and form == "terminal":
        blocks.append(Line("-o FILE.json saves it, for run and audit.", "quiet"))
    return blocks


def _possible(answer: ProofResult) -> list[Block]:
    scope = f"the {_profiles(answer)} of {_where(answer)}"
    audited = "An exhaustive audit of its table verified each of them."
    if answer.goal is None:
        return [Line(f"A {_kind(answer)} has all of these on {scope}."), Line(audited)]
    return [
        Line(f"The best {_GOALS[answer.goal]} is {_value(answer)}, for a {_kind(answer)} that has these on {scope}."),
        Line(f"{audited} An exact bound shows that no other does better."),
    ]


def _parts_tried(answer: ProofResult) -> list[Block]:
    if not answer.parts:
        return []
    rows = []
    for agents in dict.fromkeys(each["agents"] for each in answer.parts):
        alike = [each for each in answer.parts if each["agents"] == agents]
        rows.append([agents, max(each["types"] for each in alike), sum(each["count"] for each in alike)])
    return [
        Line("That does not show that a mechanism exists. Another --seed tries other parts."),
        TableBlock(["agents who vary", "most types", "parts tried"], rows, whole=True),
    ]


def _unknown(answer: ProofResult) -> list[Block]:
    scope = f"the {_profiles(answer)} of {_where(answer)}" if answer.profiles else _where(answer)
    blocks: list[Block] = [Line(f"There is no answer on {scope}: {answer.reason}.")]
    if answer.menu is None:
        blocks += [*_parts_tried(answer), *(Line(ground, "quiet") for ground in answer.rests_on if not answer.profiles)]
    if answer.goal is not None and answer.exact_value is not None:
        best = f"The best {_GOALS[answer.goal]} so far is {_value(answer)}"
        blocks.append(Line(f"{best}. Its table meets every constraint exactly, but was not audited."))
    if answer.bound is not None:
        blocks.append(Line(f"No mechanism does better than {show_apart(answer.bound, answer.value or 0)[0]}."))
    return blocks


def _allowed(allowed: list[str], listed: int, short: bool) -> str:
    if short and len(allowed) > _MOST_ALLOWED:
        return "all" if len(allowed) == listed else f"{len(allowed)} of {listed}"
    return " | ".join(allowed) or "none"


def _proof_table(answer: ProofResult) -> TableBlock:
    width = max((len(entry["types"]) for entry in answer.proof), default=0)
    names = [f"agent {name}" if name.isdigit() else name for name in answer.agents[:width]]
    distinct = sorted({shown for entry in answer.proof for shown in entry["types"].values()})
    by_counts = answer.multisets and len(distinct) < width
    has_facts = any(
        entry["facts"] and f"Public facts: {entry['facts']}." not in answer.rests_on for entry in answer.proof
    )
    rows = []
    for entry in answer.proof:
        facts, types = [entry["facts"]] if has_facts else [], list(entry["types"].values())
        cells = [types.count(each) or "" for each in distinct] if by_counts else types + [""] * (width - len(types))
        allowed = _allowed(entry["allowed"], len(entry["allowed"]) + len(entry["excluded"]), answer.lotteries)
        rows.append([entry["profile"], *facts, *cells, allowed])
    columns = ["profile", *(["given"] if has_facts else []), *(distinct if by_counts else names), "outcomes allowed"]
    caption = "How many agents have each type." if by_counts else ""
    return TableBlock(columns, rows, whole=len(rows) <= _MOST_WHOLE_ROWS, caption=caption)


def _proof(answer: ProofResult) -> list[Block]:
    blocks: list[Block] = [_proof_table(answer)]
    if len(answer.proof) <= _MOST_PROFILES_EXPLAINED:
        for entry in answer.proof:
            if entry["allowed"] and len(entry["excluded"]) > _MOST_EXCLUSIONS:
                continue
            for shown, why in list(entry["excluded"].items())[:_MOST_EXCLUSIONS]:
                blocks.append(Line(f"Profile {entry['profile']} cannot give {shown}. {why}", "quiet"))
    if not answer.steps:
        return [*blocks, Line("An exact check shows that no choice will do here; the steps are too many to show.")]
    blocks.append(Heading("Proof"))
    blocks += [Line("· " * step["depth"] + step["text"]) for step in answer.steps]
    if not answer.rechecked:
        return [*blocks, Line("An exact solver found that these cannot all hold.")]
    return [*blocks, Line("These steps were checked exactly, without the solver.", "quiet")]


def _blocks(answer: ProofResult, form: str, saved: str | None) -> list[Block]:
    title = ", ".join([answer.name, *answer.properties])
    blocks: list[Block] = [Heading(f"{title}: {answer.answer}", "good" if answer.answer == "possible" else "known")]
    if answer.answer == "impossible":
        wanted = "all of these and a finite ratio" if answer.goal == "ratio" else "all of these"
        used = f"The proof uses {len(answer.proof):,} of its {_profiles(answer)}."
        if answer.parts:
            used = f"The proof lies in a part of the space, and uses {_profiles(answer, len(answer.proof))}."
        blocks.append(Line(f"No {_kind(answer)} has {wanted} on {_where(answer)}. {used}"))
        return blocks + _grounds(answer) + _proof(answer)
    blocks += _possible(answer) if answer.answer == "possible" else _unknown(answer)
    if answer.menu is not None:
        blocks += _grounds(answer) + _mechanism(answer, form, saved)
    return blocks


def proof_presentation(answer: ProofResult, saved: str | None = None) -> Presentation:
    """On the command line, `saved` is the JSON file that it is written to, or "" if there is none."""
    return Presentation(answer.document(), lambda form: _blocks(answer, form, saved))
