"""Results as blocks."""

import shlex
from collections.abc import Sequence

from mechcheck._base.numbers import as_float, show_number
from mechcheck._model.result import Regret, Result, Witness, as_declared
from mechcheck._model.setting import Chart
from mechcheck._model.space import show_size
from mechcheck._report.blocks import Block, Command, Heading, Line, TableBlock, Tone

_MOST_BARS = 40


def verdict_line(result: Result) -> Line:
    tone: Tone = "bad" if not as_declared(result) else "known" if result.verdict == "refuted" else "good"
    if result.scope.kind == "file" and result.verdict in ("verified", "unrefuted"):
        return Line(result.verdict + " here, though false in general" * (result.expected == "refuted"), "good")
    if result.expected != "refuted" or result.verdict == "error":
        return Line(result.verdict, tone)
    return Line(result.verdict + (" (known)" if result.verdict == "refuted" else ", but declared false"), tone)


def claim_name(result: Result) -> str:
    return result.property + f" among {', '.join(result.among)}" * bool(result.among)


def searched(result: Result) -> str:
    domain = f"{', '.join(result.scope.domain)}: " * bool(result.scope.domain)
    ratio = "" if result.worst_ratio is None else f"; worst ratio seen {as_float(result.worst_ratio):.4g}"
    return domain + result.scope.text + ratio


def _story(witness: Witness) -> list[Block]:
    blocks: list[Block] = [Line(f"Given: {witness.facts}.")] if witness.facts else []
    blocks.append(TableBlock(witness.columns, witness.rows))
    if witness.reported_outcome:
        blocks.append(Line(f"Outcome of the true types: {witness.outcome}"))
        return [*blocks, Line(f"Outcome of the reports:    {witness.reported_outcome}")]
    return [*blocks, *[Line(f"Outcome: {witness.outcome}")] * bool(witness.outcome)]


def _certainty(regret: Regret) -> str:
    return "not searched" if regret.regret is None else "exact" if regret.exact else "lower bound"


def regret_grid(agents: dict[str, Regret], ordered: bool = False) -> TableBlock:
    pairs = list(agents.items())
    if ordered:
        pairs.sort(key=lambda pair: (pair[1].regret is None, -(pair[1].regret or 0)))
    rows = [[name, each.regret, _certainty(each), each.misreport, each.tried] for name, each in pairs]
    return TableBlock(["name", "regret", "is", "best report", "tried"], rows)


def regret_chart(agents: dict[str, Regret]) -> Chart:
    known = [(name, min(1e300, as_float(each.regret))) for name, each in agents.items() if each.regret is not None]
    top = sorted(known, key=lambda pair: -pair[1])[:_MOST_BARS]
    title = "Regret by agent" + f": the largest {len(top)} of {len(known):,}" * (len(top) < len(known))
    return Chart(title, "agent", "largest gain found", [name for name, _ in top], {"regret": [gain for _, gain in top]})


def _audit_command(result: Result) -> str:
    words = ["mechcheck", "audit", result.target, "--property", result.checker or result.property]
    return shlex.join([*words, *["--seed", str(result.scope.seed)] * bool(result.scope.seed)])


def replay_line(command: str) -> str:
    return f"{command} -o witness.json; mechcheck replay witness.json"


def result_blocks(result: Result, replay: str | None = None) -> list[Block]:
    """`replay` is the command that runs the witness again; by default, one that finds it again first."""
    verdict = verdict_line(result)
    blocks: list[Block] = [Heading(f"{result.mechanism}, {claim_name(result)}: {verdict.text}", verdict.tone)]
    if result.meaning:
        blocks.append(Line(f"The claim{f' ({result.source})' * bool(result.source)}: {result.meaning}.", "quiet"))
    blocks += [Line(f"Known to be false: {result.note.rstrip('.')}.", "quiet")] * bool(result.note)
    if result.error is not None:
        blocks.append(Line(result.error[:1].upper() + result.error[1:].rstrip(".") + "."))
    elif result.witness is not None:
        blocks.append(Line(result.witness.reason))
    blocks += [] if result.witness is None else _story(result.witness)
    if (share := result.manipulability) is not None and share.manipulable:
        counts = f"{share.manipulable:,} of the {share.profiles:,} profiles of {show_size(share.size)}"
        blocks.append(Line(f"Someone gains in {counts} ({share.share:.1%})."))
    if result.largest_gain is not None:
        blocks.append(Line(f"The largest gain found is {show_number(result.largest_gain)}."))
    if result.agents is not None:
        gainers = sum(bool(each.regret) for each in result.agents.values())
        blocks.append(Line(f"A gain was found for {gainers:,} of {len(result.agents):,} agents."))
        blocks += [regret_chart(result.agents)] * bool(gainers) + [regret_grid(result.agents, ordered=True)]
    blocks.append(Line(f"Searched: {searched(result)}.", "quiet"))
    if result.verdict == "unrefuted":
        blocks.append(Line("Nothing was found, which is no proof for what was not searched.", "quiet"))
    if replay is None:
        replay = replay_line(_audit_command(result)) if result.target else ""
    if result.witness is not None and replay:
        blocks += [Line("To replay it:", "quiet"), Command(replay)]
    return blocks


def claims_grid(results: Sequence[Result]) -> TableBlock:
    rows = [[each.mechanism, claim_name(each), verdict_line(each), searched(each)] for each in results]
    return TableBlock(["mechanism", "claim", "verdict", "searched"], rows, whole=True)


def _matrices(results: Sequence[Result]) -> list[Block]:
    """For each setting, mechanisms by properties."""
    blocks: list[Block] = []
    for setting in dict.fromkeys(each.setting for each in results):
        cells: dict[str, dict[str, list[Line]]] = {}
        for each in results:
            if each.setting == setting:
                cells.setdefault(each.mechanism, {}).setdefault(each.property, []).append(verdict_line(each))
        columns = list(dict.fromkeys(name for row in cells.values() for name in row))
        rows = [[name, *(_joined(row.get(column, [])) for column in columns)] for name, row in cells.items()]
        blocks.append(TableBlock([setting, *columns], rows))
    return blocks


def _joined(lines: list[Line]) -> Line:
    tones = [line.tone for line in lines]
    return Line(" / ".join(line.text for line in lines), "bad" if "bad" in tones else tones[0] if tones else "plain")


def tally(results: Sequence[Result]) -> Heading:
    if faults := sum(not as_declared(each) for each in results):
        return Heading(f"{faults} of {len(results)} claims are not as declared", "bad")
    return Heading(
        f"All {len(results)} claims are as declared" if len(results) > 1 else "The claim is as declared", "good"
    )


def suite_blocks(results: Sequence[Result], replay: str, every_story: bool, matrices: bool = False) -> list[Block]:
    told = [each for each in results if not as_declared(each)]
    told += [each for each in results if every_story and as_declared(each) and each.witness is not None]
    blocks: list[Block] = [*(_matrices(results) if matrices else [claims_grid(results)])]
    blocks += [block for each in told for block in result_blocks(each, replay)]
    return [*blocks, Heading("What was searched"), claims_grid(results)] if matrices else blocks


def audit_page(result: Result, replay: str) -> list[Block]:
    heading, *rest = result_blocks(result, replay)
    return [heading, *_matrices([result]), *rest]
