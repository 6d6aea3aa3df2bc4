"""The answer of `prove` or `design` as blocks."""

from collections.abc import Sequence
from fractions import Fraction

from mechcheck._base.numbers import as_float, show_apart, show_exact, show_number
from mechcheck._judge.showing import about_facts
from mechcheck._model.sentences import as_sentence, counted
from mechcheck._model.space import show_size
from mechcheck._report.blocks import Block, Bullets, Command, Heading, Line, TableBlock
from mechcheck._report.forms import Presentation
from mechcheck._synthesis.result import ProofResult

_ROWS_ON_A_SCREEN = 24
_MOST_WHOLE_ROWS = 300
_MOST_PROFILES_EXPLAINED = 3
_MOST_EXCLUSIONS = 8
_MOST_ALLOWED = 6

_GOALS = {"revenue": "expected revenue", "welfare": "expected welfare", "ratio": "worst-case ratio"}


def _sizes(answer: ProofResult) -> str:
    largest, smaller = show_size(answer.size), len(answer.sizes) - 1
    return f"{largest} and {counted(smaller, 'smaller size')}" if smaller > 0 else largest


def _profiles(answer: ProofResult, count: int | None = None) -> str:
    return counted(count or answer.profiles, "multiset" if answer.multisets else "profile")


def _kind(answer: ProofResult) -> str:
    if answer.allocation_of is not None:
        return f"mechanism with the allocation of {answer.allocation_of}"
    return "mechanism with lotteries" if answer.lotteries else "deterministic mechanism"


def about_domain(names: Sequence[str]) -> list[str]:
    """The item of a scope that names the domains; none, where there is no domain."""
    return [f"{'Domain' if len(names) == 1 else 'Domains'}: {', '.join(names)}."] if names else []


def show_fraction(value: Fraction) -> str:
    """As in "19/8 (2.375)"."""
    exact, rounded = show_exact(value), show_apart(as_float(value), round(value))[0]
    if Fraction(exact) != value:
        return f"about {exact}"
    return exact if exact == rounded else f"{exact} ({rounded})"


def _value(answer: ProofResult) -> str:
    assert answer.exact_value is not None
    return show_fraction(answer.exact_value)


def _size_and_domain(answer: ProofResult) -> list[str]:
    # After a search in parts, `profiles` counts only the part that holds the proof.
    count = f", with {_profiles(answer)}" if answer.profiles and not answer.parts else ""
    return [f"Size: {_sizes(answer)}{count}.", *about_domain(answer.domain)]


def _grounds(answer: ProofResult) -> list[Block]:
    grounds = [*_size_and_domain(answer), *answer.rests_on]
    if answer.ratio is not None:
        grounds.append(f"approximate allows a ratio of at most {show_number(answer.ratio)}.")
    return [Line("The answer holds only under these conditions:", "quiet"), Bullets(grounds, "quiet")]


def _mechanism(answer: ProofResult, form: str, saved: str | None) -> list[Block]:
    assert answer.menu is not None
    rows = answer.menu["rows"][: _ROWS_ON_A_SCREEN if form in ("terminal", "notebook") else None]
    blocks: list[Block] = [TableBlock(answer.menu["columns"], rows, whole=True)]
    if more := len(answer.menu["rows"]) + answer.menu["left_out"] - len(rows):
        blocks.append(Line(f"These are the first {len(rows)} rows of {len(rows) + more:,}.", "quiet"))
    if saved:
        blocks += [
            Line("The table was saved, and serves as a mechanism. For example:", "quiet"),
            Command(f"mechcheck audit {saved}"),
        ]
    elif saved is not None and form == "terminal":
        blocks.append(Line("Add -o FILE.json to save the table. The commands run and audit take that file.", "quiet"))
    return blocks


def _possible(answer: ProofResult) -> list[Block]:
    audited = "An exhaustive audit of the table verified each property."
    if answer.goal is None:
        found = f"A {_kind(answer)} has all of these properties on {_sizes(answer)}."
        return [Line(found), Line(f"The table below gives one. {audited}")]
    having = " that has these properties" if answer.properties else ""
    audited = f" {audited}" if answer.properties else ""
    return [
        Line(f"The best {_GOALS[answer.goal]} is {_value(answer)}, for a {_kind(answer)}{having}."),
        Line(f"The table below reaches that value.{audited} An exact bound shows that no other does better."),
    ]


def _impossible(answer: ProofResult) -> Line:
    wanted = "all of these properties and a finite ratio" if answer.goal == "ratio" else "all of these properties"
    if answer.parts:
        used = f"The proof lies in a part of the space, and uses {_profiles(answer, len(answer.proof))}."
    else:
        used = f"The proof uses {len(answer.proof):,} of its {_profiles(answer)}."
    return Line(f"No {_kind(answer)} has {wanted} on {_sizes(answer)}. {used}")


def _parts_tried(answer: ProofResult) -> list[Block]:
    if not answer.parts:
        return []
    rows = []
    for agents in dict.fromkeys(each["agents"] for each in answer.parts):
        alike = [each for each in answer.parts if each["agents"] == agents]
        rows.append([agents, max(each["types"] for each in alike), sum(each["count"] for each in alike)])
    return [
        Line("The table counts the parts of the space that were tried. No impossibility was found in them."),
        Line("That does not show that a mechanism exists. Another --seed tries other parts."),
        TableBlock(["agents who vary", "most types", "parts tried"], rows, whole=True),
    ]


def _unknown(answer: ProofResult) -> list[Block]:
    blocks: list[Block] = [Line(f"There is no answer. {as_sentence(answer.reason)}")]
    if answer.goal is not None and answer.exact_value is not None:
        best = f"The best {_GOALS[answer.goal]} so far is {_value(answer)}"
        blocks.append(Line(f"{best}. Its table meets every constraint exactly, but no audit has verified it."))
    if answer.bound is not None:
        blocks.append(Line(f"No mechanism does better than {show_apart(answer.bound, answer.value or 0)[0]}."))
    if answer.menu is None and answer.bound is not None:
        blocks += _grounds(answer)
    elif answer.menu is None:
        # Past the limits, `rests_on` says what kept the question from being solved whole.
        obstacles = [] if answer.profiles else answer.rests_on
        blocks += [Bullets([*_size_and_domain(answer), *obstacles], "quiet"), *_parts_tried(answer)]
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
    has_facts = any(entry["facts"] and about_facts(entry["facts"]) not in answer.rests_on for entry in answer.proof)
    rows = []
    for entry in answer.proof:
        facts, types = [entry["facts"]] if has_facts else [], list(entry["types"].values())
        cells = [types.count(each) or "" for each in distinct] if by_counts else types + [""] * (width - len(types))
        allowed = _allowed(entry["allowed"], len(entry["allowed"]) + len(entry["excluded"]), answer.lotteries)
        rows.append([entry["profile"], *facts, *cells, allowed])
    columns = ["profile", *(["given"] if has_facts else []), *(distinct if by_counts else names), "outcomes allowed"]
    caption = "How many agents have each type." if by_counts else ""
    return TableBlock(columns, rows, whole=len(rows) <= _MOST_WHOLE_ROWS, caption=caption)


def _exclusions(answer: ProofResult) -> list[Block]:
    """For a short proof: why its profiles allow no other outcomes."""
    reasons = [
        f"Profile {entry['profile']} cannot give {shown}. {why}"
        for entry in answer.proof
        if not entry["allowed"] or len(entry["excluded"]) <= _MOST_EXCLUSIONS
        for shown, why in list(entry["excluded"].items())[:_MOST_EXCLUSIONS]
    ]
    if not reasons or len(answer.proof) > _MOST_PROFILES_EXPLAINED:
        return []
    return [Line("These outcomes are not allowed:", "quiet"), Bullets(reasons, "quiet")]


def _proof(answer: ProofResult) -> list[Block]:
    blocks: list[Block] = [_proof_table(answer), *_exclusions(answer)]
    if not answer.steps:
        checked = "An exact check shows that no choice of outcomes for these profiles has all the properties."
        return [*blocks, Line(f"{checked} The steps are too many to show.")]
    blocks.append(Heading("Proof"))
    blocks += [Line("· " * step["depth"] + step["text"]) for step in answer.steps]
    if not answer.rechecked:
        return [*blocks, Line("An exact solver found that these cannot all hold.")]
    return [*blocks, Line("These steps were checked exactly, without the solver.", "quiet")]


def _blocks(answer: ProofResult, form: str, saved: str | None) -> list[Block]:
    title = ", ".join([answer.name, *answer.properties])
    blocks: list[Block] = [Heading(f"{title}: {answer.answer}", "good" if answer.answer == "possible" else "known")]
    if answer.answer == "impossible":
        return [*blocks, _impossible(answer), *_grounds(answer), *_proof(answer)]
    blocks += _possible(answer) if answer.answer == "possible" else _unknown(answer)
    if answer.menu is not None:
        blocks += _grounds(answer) + _mechanism(answer, form, saved)
    return blocks


def proof_presentation(answer: ProofResult, saved: str | None = None) -> Presentation:
    """On the command line, `saved` is the JSON file that it is written to, or "" if there is none."""
    return Presentation(answer.document(), lambda form: _blocks(answer, form, saved))
