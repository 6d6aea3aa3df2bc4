"""The prover's answer as blocks."""

from mechcheck._model.space import show_size
from mechcheck._report.blocks import Block, Command, Heading, Line, TableBlock
from mechcheck._synthesis.result import ProofResult


def answer_blocks(answer: ProofResult, saved: str | None) -> list[Block]:
    wanted, names = ", ".join(answer.properties), ["agent " * name.isdigit() + name for name in answer.agents]
    where = show_size(answer.size) + f", in the domain {', '.join(answer.domain)}" * bool(answer.domain)
    blocks: list[Block] = [Heading(f"{answer.name}, {wanted}: {answer.answer}", "good" if answer.table else "known")]
    if answer.answer == "unknown":
        return [
            *blocks,
            Line(f"The time ran out on the {answer.profiles:,} profiles of {where}; --seconds gives more."),
        ]
    limit = Line("This holds for that size and domain only.", "quiet")
    if answer.answer == "possible":
        blocks.append(
            Line(f"A deterministic mechanism has all of these on the {answer.profiles:,} profiles of {where}.")
        )
        blocks += [Line("An exhaustive audit of its table verified each of them."), limit]
        width = len(names) + 1 + any(row[-1] for row in answer.sample)
        blocks.append(
            TableBlock([*names, "outcome", "given"][:width], [row[:width] for row in answer.sample], whole=True)
        )
        if len(answer.sample) < answer.profiles:
            blocks.append(Line(f"These are the first {len(answer.sample)} profiles.", "quiet"))
        usage = [Line("To use it:", "quiet"), Command(f"mechcheck audit {saved}")]
        return blocks + (usage if saved else [Line("-o FILE.json saves it, for run and audit.", "quiet")])  # type: ignore[operator]
    used = f"{len(answer.proof):,} of its {answer.profiles:,} profiles"
    blocks += [Line(f"No deterministic mechanism has all of these on {where}. The proof uses {used}."), limit]
    facts = any(entry["facts"] for entry in answer.proof)
    rows = [
        [entry["profile"], *[entry["facts"]] * facts, *entry["types"].values(), " | ".join(entry["allowed"]) or "none"]
        for entry in answer.proof
    ]
    blocks.append(TableBlock(["profile", *["given"] * facts, *names, "outcomes allowed"], rows, whole=len(rows) <= 300))
    if len(answer.proof) <= 3:
        for entry in answer.proof:
            excluded = list(entry["excluded"].items())
            blocks += [
                Line(f"Profile {entry['profile']} cannot give {shown}. {why}", "quiet") for shown, why in excluded[:8]
            ]
    if not answer.rechecked:
        return [
            *blocks,
            Line("The SAT solver found no way to choose among these; the steps are too many to write out."),
        ]
    blocks.append(Heading("Proof"))
    blocks += [Line(f"{'· ' * step['depth']}{step['text']}") for step in answer.steps]
    return [*blocks, Line("These steps were found and checked without the SAT solver.", "quiet")]
