"""A counterexample as blocks: whole, with equal agents grouped and nothing said twice."""

import itertools
from collections.abc import Collection, Sequence

from mechcheck._model.result import Exhibit, Witness
from mechcheck._model.space import show_size
from mechcheck._report.blocks import Block, Line, TableBlock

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
    blocks = _table(title, witness, witness.agents)
    if witness.others or not witness.reported_outcome:
        return [*blocks, *_outcome(witness), *(block for other in witness.others for block in exhibit_blocks(other))]
    if "gets (lie)" not in witness.columns or not _shows_shares(witness):
        blocks.append(Line(f"Outcome of the true types: {witness.outcome}"))
        blocks.append(Line(f"Outcome of the reports:    {witness.reported_outcome}"))
    return blocks
