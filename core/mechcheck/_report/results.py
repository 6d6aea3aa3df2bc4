"""The result of an audit as blocks. A witness is shown whole, with equal agents grouped and nothing said twice."""

import itertools
import os
import re
import shlex
from collections.abc import Collection, Sequence

import attrs

from mechcheck._audits.scope import held_fixed
from mechcheck._base.numbers import as_float, show_apart, show_number
from mechcheck._base.registry import split_file
from mechcheck._io.results import results_document
from mechcheck._methods.accounts import MENDED
from mechcheck._model.restrictions import short_name
from mechcheck._model.result import Exhibit, Regret, ResultData, Witness, as_declared
from mechcheck._model.sentences import as_sentence, counted, counted_were
from mechcheck._model.setting import Chart
from mechcheck._model.space import show_size
from mechcheck._report import logs
from mechcheck._report.blocks import Block, Bullets, Command, Heading, Line, TableBlock, Tone
from mechcheck._report.forms import Presentation

MARK = "→ "


def _names(places: Sequence[int], names: Sequence[str]) -> str:
    """Some agents. A run of three or more is given by its ends, so that their order is not lost."""
    parts = []
    for _, pairs in itertools.groupby(enumerate(places), key=lambda pair: pair[1] - pair[0]):
        run = [names[place] for _, place in pairs]
        parts += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    return ", ".join(parts)


def _grouped(shown: Witness | Exhibit, marked: Collection[str]) -> tuple[list[str], list[list[str]]]:
    """The table, with one row for all the unmarked agents who are alike in every column."""
    names, columns = [row[0] for row in shown.rows], list(shown.columns)
    groups: dict[tuple[str | None, ...], list[int]] = {}
    for place, (name, *cells) in enumerate(shown.rows):
        groups.setdefault((name if name in marked else None, *cells), []).append(place)
    rows = []
    for (own_name, *_), places in groups.items():
        cells = list(shown.rows[places[0]][1:])
        if columns[2:3] == ["reports"] and cells[0] == cells[1]:
            cells[1] = "the same"
        rows.append([_names(places, names) if own_name is None else MARK + own_name, str(len(places)), *cells])
    if len(rows) < len(names):
        return [columns[0], "count", *columns[1:]], rows
    return columns, [[row[0], *row[2:]] for row in rows]


def _table(title: str, shown: Witness | Exhibit, marked: Collection[str] = ()) -> list[Block]:
    if not shown.rows:
        return [Line(f"{title}: {shown.facts}.")] if shown.facts else []
    count = shown.agent_count or len(shown.rows)
    caption = f"{title}, with {show_size({'agents': count})}"
    if len(shown.rows) < count:
        caption += f", of whom {count - len(shown.rows):,} are left out here and are as in the file"
    caption += f". Given: {shown.facts}." if shown.facts else "."
    return [TableBlock(*_grouped(shown, marked), whole=True, caption=caption)]


def _shows_shares(shown: Witness | Exhibit) -> bool:
    """Then the table has told the outcome, agent by agent."""
    return any(column.startswith("gets") for column in shown.columns) and len(shown.rows) >= shown.agent_count


def _outcome(shown: Witness | Exhibit) -> list[Block]:
    return [Line(f"Outcome: {shown.outcome}")] if shown.outcome and not _shows_shares(shown) else []


def exhibit_blocks(exhibit: Exhibit, title: str | None = None) -> list[Block]:
    """One instance and its outcome."""
    return [*_table(title or exhibit.title, exhibit), *_outcome(exhibit)]


def witness_blocks(witness: Witness, title: str) -> list[Block]:
    """The instance, any related ones, and their outcomes. The rows of the agents concerned are marked."""
    if witness.group is not None:
        title += f", in the group {witness.group!r}"
    blocks = _table(title, witness, witness.agents)
    if witness.others or not witness.reported_outcome:
        return [*blocks, *_outcome(witness), *(block for other in witness.others for block in exhibit_blocks(other))]
    if "gets (lie)" not in witness.columns or not _shows_shares(witness):
        blocks.append(Line(f"Outcome of the true types: {witness.outcome}"))
        blocks.append(Line(f"Outcome of the reports:    {witness.reported_outcome}"))
    return blocks


_MOST_BARS = 40


def verdict_line(result: ResultData) -> Line:
    """The verdict, with how it stands to what was claimed."""
    if result.shortfall:
        return Line("unrefuted, but must be verified", "bad")
    if result.scope.kind == "file" and result.verdict in ("verified", "unrefuted"):
        aside = " here, though false in general" if result.expected == "refuted" else ""
        if result.groups is not None and result.scope.cut_short:
            return Line("unrefuted, but not searched to the end", "known")
        return Line(result.verdict + aside, "good")
    tone: Tone = "bad" if not as_declared(result) else "known" if result.verdict == "refuted" else "good"
    if result.verdict == "unrefuted" and not result.cases:
        return Line("unrefuted, with no case judged", "bad")
    if result.expected != "refuted" or result.verdict == "error":
        return Line(result.verdict, tone)
    return Line(result.verdict + (" (known)" if result.verdict == "refuted" else ", but declared false"), tone)


def claim_name(result: ResultData) -> str:
    """The property, with the details of the claim."""
    name = result.property
    if result.among:
        name += f" among {', '.join(result.among)}"
    if result.epsilon:
        name += f" up to {show_number(result.epsilon)}"
    if result.scope.may_report:
        name += f" under {short_name(result.scope.may_report)}"
    return name


def domain_clause(names: Sequence[str]) -> str:
    """As in "; in the domains complete, strict"; or nothing, where there is none."""
    if not names:
        return ""
    return f"; in the {'domain' if len(names) == 1 else 'domains'} {', '.join(names)}"


def scope_sentences(result: ResultData) -> list[str]:
    """What was searched, point by point. A saved file may have only a text, which names no parameter or domain."""
    scope = result.scope
    if scope.sentences:
        return scope.sentences
    return list(map(as_sentence, [f"the scope was saved as: {scope.text}", *held_fixed(scope)]))


def _searched_in_brief(result: ResultData) -> str:
    scope = result.scope
    is_proved = result.verdict == "verified" and scope.method == "symbolic"
    text = "a proof" if is_proved else counted(result.cases, "case")
    return text + (", cut short" if scope.cut_short else "") + domain_clause(scope.domain)


def _certainty(regret: Regret) -> str:
    return "not searched" if regret.regret is None else "exact" if regret.exact else "lower bound"


def regret_table(agents: dict[str, Regret], ordered: bool = False) -> TableBlock:
    """Each agent's regret: in the file's order, or the largest first."""
    pairs = list(agents.items())
    if ordered:
        pairs.sort(key=lambda pair: (pair[1].regret is None, -(pair[1].regret or 0)))
    rows = [[name, each.regret, _certainty(each), each.misreport, each.tried] for name, each in pairs]
    return TableBlock(["name", "regret", "is", "best report", "tried"], rows)


def regret_chart(agents: dict[str, Regret], of_a_log: bool = False) -> Chart:
    """The largest regrets, as bars."""
    known = [(name, min(1e300, as_float(each.regret))) for name, each in agents.items() if each.regret is not None]
    top = sorted(known, key=lambda pair: -pair[1])[:_MOST_BARS]
    title = (
        "Regret by agent" if len(top) == len(known) else f"Regret by agent: the largest {len(top)} of {len(known):,}"
    )
    axis = "total gain found" if of_a_log else "largest gain found"
    return Chart(title, "agent", axis, [name for name, _ in top], {"regret": [gain for _, gain in top]})


def replay_line(command: str) -> str:
    """The commands that find a witness again, save it and replay it."""
    return f"{command} -o witness.json; mechcheck replay witness.json"


def failure_blocks(cause: str, witness: Witness | None, tracebacks: bool) -> list[Block]:
    """The cause of an error, and the input on which it arose."""
    blocks: list[Block] = [Line(as_sentence(cause))]
    if witness is not None:
        blocks += witness_blocks(witness, "The input")
        if witness.traceback and tracebacks:
            blocks += map(Command, witness.traceback.splitlines())
        elif witness.traceback:
            blocks.append(
                Line("To see the whole traceback, give --traceback, or read result.witness.traceback.", "quiet")
            )
    return blocks


def _claim_blocks(result: ResultData) -> list[Block]:
    blocks: list[Block] = []
    if result.meaning:
        said = [f"The claim: {result.meaning.rstrip('.')}."]
        if result.epsilon:
            said.append(f"Gains of up to {show_number(result.epsilon)} do not count.")
        if result.source:
            said.append(f"Source: {result.source.rstrip('.')}.")
        blocks.append(Line(" ".join(said), "quiet"))
    if result.note:
        blocks.append(Line(f"Known to be false: {result.note.rstrip('.')}.", "quiet"))
    return blocks


def _rule_offer(result: ResultData, form: str) -> list[Block]:
    """A reader needs the rule to work out a witness's outcome. Whoever names a file has it there."""
    if form != "terminal" or not result.target or split_file(result.target) or result.target.endswith(".json"):
        return []
    return [Line(f"`mechcheck list {result.target}` describes the rule.", "quiet")]


def _worst_case_offer(result: ResultData) -> list[Block]:
    """Where a claimed ratio is refuted: how to learn the true one, in the same space."""
    if (result.property, result.verdict, result.scope.kind) != ("approximate", "refuted", "space") or result.among:
        return []
    if not result.command:
        return [Line("mechcheck.measure(mechanism, worst_case=True) looks for the exact worst ratio.", "quiet")]
    pairs = itertools.pairwise(shlex.split(result.command))
    flags = [word for pair in pairs if pair[0] in ("--set", "--size", "--domain") for word in pair]
    target = result.target.removeprefix(os.getcwd() + os.sep)
    command = shlex.join(["mechcheck", "measure", target, "--worst-case", *flags])
    return [Line("For the exact worst ratio:", "quiet"), Command(command)]


def _extent_blocks(result: ResultData, form: str) -> list[Block]:
    """How common and how large the flaw is, or how near the claim came to failing."""
    blocks: list[Block] = []
    share, witness = result.manipulability, result.witness
    if share is not None and share.manipulable:
        counts = f"{share.manipulable:,} of the {share.profiles:,} profiles of {show_size(share.size)}"
        blocks.append(Line(f"Someone gains in {counts} ({share.share:.1%})."))
    if result.largest_gain is not None and witness is not None and result.largest_gain != witness.gain:
        blocks.append(Line(f"The largest gain found is {show_apart(result.largest_gain, witness.gain or 0)[0]}."))
    if result.worst_ratio is not None:
        worst = f"The worst ratio seen is {show_apart(result.worst_ratio, 1)[0]}"
        if result.worst_case is None:
            blocks.append(Line(worst + "."))
        elif witness is None or witness.instance != result.worst_case.instance:
            blocks += exhibit_blocks(result.worst_case, worst)
    blocks += _worst_case_offer(result)
    if result.agents is not None and (result.groups is None or result.cases):
        gainers = sum(bool(each.regret) for each in result.agents.values())
        searched_agents = sum(each.regret is not None for each in result.agents.values())
        headline = f"A gain was found for {gainers:,} of {counted(searched_agents, 'agent')}."
        if unsearched := len(result.agents) - searched_agents:
            headline += f" {counted_were(unsearched, 'other')} not searched."
        blocks.append(Line(headline if result.groups is None else f"{headline} Each regret is summed over the log."))
        if gainers:
            blocks.append(regret_chart(result.agents, result.groups is not None))
        blocks.append(regret_table(result.agents, ordered=True))
    return blocks + ([] if result.groups is None else logs.group_blocks(result.groups, form))


def _replay_blocks(result: ResultData, replay: str | None) -> list[Block]:
    if result.witness is None or replay == "":
        return []
    if replay is None and not result.command:
        return [
            Line("result.case holds the witness as objects, and mechcheck.replay(result) judges it again.", "quiet")
        ]
    return [Line("To replay it:", "quiet"), Command(replay or replay_line(result.command))]


def _answer(result: ResultData) -> list[str]:
    """What a result without an error comes to. That of a log has its headline too."""
    if result.witness is not None:
        return [result.witness.reason]
    if result.verdict == "verified" and result.scope.kind == "space":
        first = scope_sentences(result)[0]
        return [first if result.scope.method == "symbolic" else f"{first} No case breaks the claim."]
    if result.verdict == "verified":
        return ["The claim holds on this instance, within the scope below."] if result.groups is None else []
    if not result.cases:
        return ["No case was judged, so this says nothing about the claim."]
    if MENDED in result.scope.sentences:
        return [f"{MENDED} Only that case was tried, so audit the claim again."]
    caution = "That is no proof for the cases that were not searched."
    return [f"No violation was found. {caution}" if result.groups is None else caution]


def _scope_blocks(sentences: Sequence[str], has_witness: bool) -> list[Block]:
    """A search ends at its witness, which may be larger than all that was tried in full."""
    title = "The search up to this case:" if has_witness else "Scope:"
    return [Line(title, "quiet"), Bullets(sentences, "quiet")] if sentences else []


def result_blocks(
    result: ResultData,
    replay: str | None = None,
    tracebacks: bool = False,
    also: Sequence[ResultData] = (),
    form: str = "terminal",
) -> list[Block]:
    """The story of a result: the verdict, the answer, the claim in words, the details and the scope.

    `replay` is the command that runs the witness again: by default one that finds it again first, and "" for none.
    `also` holds other claims that ended in the same error.
    """
    verdict = verdict_line(result)
    claims = ", ".join(dict.fromkeys(map(claim_name, [result, *also])))
    blocks: list[Block] = [Heading(f"{result.mechanism}, {claims}: {verdict.text}", verdict.tone)]
    if result.groups is not None:
        blocks += logs.headline(result)
    answer, claim = _answer(result) if result.error is None else [], [] if also else _claim_blocks(result)
    blocks += map(Line, answer)
    if result.shortfall:
        blocks.append(Line(f"This fails, since a verdict of verified is required. {result.shortfall}", "bad"))
    if result.error is not None:
        # Where nothing was judged, the error ends with the scope, which has its own place below.
        cause = result.error if also else result.error.removesuffix(f" {result.scope.text}")
        cause_line, *its_input = failure_blocks(cause, result.witness, tracebacks)
        blocks += [cause_line, *claim, *its_input]
    else:
        blocks += claim
        if result.witness is not None:
            blocks += witness_blocks(result.witness, f"A counterexample to {claim_name(result)} for {result.mechanism}")
            blocks += _rule_offer(result, form)
    for crash in result.crashes:
        if crash != result.witness:
            blocks += failure_blocks(f"on another input, {crash.reason}", crash, tracebacks)
    blocks += _extent_blocks(result, form)
    if result.repair is not None:
        blocks.append(Line(result.repair.reason))
        if result.repair.command:
            blocks.append(Command(result.repair.command))
    if not also:
        sentences = scope_sentences(result)
        is_told = any(line.startswith(sentences[0]) for line in answer)
        is_from_a_search = result.witness is not None and result.scope.kind == "space"
        blocks += _scope_blocks(sentences[1:] if is_told else sentences, is_from_a_search)
    return blocks + _replay_blocks(result, replay)


def _crash_key(mechanism: str, cause: str, witness: Witness) -> tuple[str, ...]:
    """Equal for one crash, though its message may name the input: the same exception, from the same line."""
    found = re.findall(r"^  File (.*)\n(?:    .*\n)*([\w.]+)", witness.traceback, re.MULTILINE)
    # A hang has no traceback, and is stopped at another line each time.
    return (mechanism, *found[-1]) if found else (mechanism, re.sub(r" \([^()]*, line \d+.*", "", cause))


def stories(results: Sequence[ResultData], replay: str | None, tracebacks: bool, form: str) -> list[Block]:
    """The story of each result. A crash is told once: with the claims that it ended, or else where it was first met."""
    groups: dict[object, list[ResultData]] = {}
    for place, result in enumerate(results):
        if result.error is not None and result.witness is not None and result.groups is None:
            groups.setdefault(_crash_key(result.mechanism, result.error, result.witness), []).append(result)
        else:
            groups[place] = [result]
    told = set(groups)
    told |= {_crash_key(each.mechanism, each.error, each.witness) for each in results if each.error and each.witness}
    blocks = []
    for first, *others in groups.values():
        untold = []
        for crash in (crash for result in (first, *others) for crash in result.crashes):
            if (key := _crash_key(first.mechanism, crash.reason, crash)) not in told:
                told.add(key)
                untold.append(crash)
        # A paper has no use for a command that names the files of one machine.
        blocks += result_blocks(
            attrs.evolve(first, crashes=untold), "" if form == "tex" else replay, tracebacks, others, form
        )
    return blocks


def claims_table(results: Sequence[ResultData], in_brief: bool = False) -> TableBlock:
    """A row for each claim, with what was searched: in full for a spreadsheet, or in brief for a page."""
    rows = []
    for each in results:
        searched = _searched_in_brief(each) if in_brief else " ".join(scope_sentences(each))
        rows.append([each.mechanism, claim_name(each), verdict_line(each), searched])
    return TableBlock(["mechanism", "claim", "verdict", "searched"], rows, whole=True)


def audit_presentation(
    results: Sequence[ResultData], replay: str | None = None, tracebacks: bool = False
) -> Presentation:
    """What `audit` and `replay` show and save."""
    agents = next((result.agents for result in results if result.agents is not None), None)
    table = claims_table(results) if agents is None else regret_table(agents)
    if agents is None and len(results) == 1 and results[0].groups is not None:
        table = logs.groups_table(results[0].groups)
    return Presentation(
        results_document(results),
        lambda form: stories(results, replay, tracebacks, form),
        table,
        None if agents is None else regret_chart(agents, results[0].groups is not None),
    )
