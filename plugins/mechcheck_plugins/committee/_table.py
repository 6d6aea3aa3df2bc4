"""Elections from tables."""

import functools
import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import mechcheck as mc
from mechcheck.extend import Number, Sheet, Table, amount
from mechcheck_plugins import _sheets
from mechcheck_plugins._words import some_names
from mechcheck_plugins.committee._variants import counts_points

Points = list[dict[str, Number]]

_POINTS_OR_RANKS = {"If more is better": {"ranks": "scores"}, "If 1 is best": {"ranks": "from-1"}}


def limits(in_file: dict[str, Any], parameters: Mapping[str, Any], warn: Callable[[str], None]) -> dict[str, Any]:
    """The file's seats, costs and budget, without those of the kind that `--set` has not asked for."""
    given = {key: value for key, value in in_file.items() if value is not None}
    if "seats" in parameters and given.keys() & {"costs", "budget"}:
        warn("with --set seats, the costs and the budget in the file are ignored")
        return {}
    if "seats" in given and parameters.keys() & {"costs", "budget"}:
        warn("with a budget, the seats in the file are ignored")
        del given["seats"]
    return given


def points_by_rank(tiers: Sequence[Sequence[str]], places: int) -> dict[str, Number]:
    """The first choice gets as many points as a ballot has places, and each later one gets one fewer."""
    above = itertools.accumulate(map(len, tiers), initial=0)
    return {option: places - count for tier, count in zip(tiers, above, strict=False) for option in tier}


def _holds_scores(sheet: Sheet) -> bool:
    """Whether it holds only numbers, and others than 0 and 1 in several columns. One such column may be a year."""
    if not all(map(sheet.table.is_number, sheet.texts)):
        return False
    columns = zip(*sheet.convert(lambda text: text not in ("", "0", "1")), strict=True)
    return sum(map(any, columns)) > 1


def _approvals(sheet: Sheet) -> list[list[str]]:
    table, holds_scores = sheet.table, functools.cache(lambda: _holds_scores(sheet))

    def approves(text: str) -> bool:
        if table.ranked:
            return text == "1"
        if (answer := table.approves(text, marks=True)) is not None:
            return answer
        cause = f"{text[:40]!r} is not an approval. To approve, write yes, x or 1; otherwise write no, 0 or nothing"
        if holds_scores():
            raise table.unclear(cause, {"If the numbers are points or ranks": {"points": "yes"}})
        raise mc.InputError(cause)

    return [list(itertools.compress(sheet.options, row)) for row in sheet.convert(approves)]


def _points(sheet: Sheet, numbers_are: Any) -> tuple[Sequence[str], Points]:
    """The options, and each voter's points. `numbers_are` is the value of `--set ranks`."""
    table = sheet.table
    holds_numbers = all(map(table.is_number, sheet.texts))
    if numbers_are is None and holds_numbers and sheet.looks_ranked and not table.ranked:
        raise table.unclear("its numbers count 1, 2, 3, …, and could be points or ranks", _POINTS_OR_RANKS)
    if numbers_are == "scores" or (numbers_are is None and not sheet.looks_ranked):
        rows = sheet.convert(lambda text: amount(table.number(text or "0"), "the number of points"))
        return sheet.options, [{o: given for o, given in zip(sheet.options, row, strict=True) if given} for row in rows]
    options, rankings = sheet.rankings()
    places = max(sum(map(len, tiers)) for tiers in rankings)
    table.notes.append(f"{places} points for a first choice, and one fewer for each later place")
    return options, [points_by_rank(tiers, places) for tiers in rankings]


def _one_number(sheet: Sheet, label: str) -> Number | None:
    numbers = set(sheet.row(label, lambda text: sheet.table.number(text) if text else None) or ()) - {None}
    if len(numbers) > 1:
        raise mc.InputError(f"the row {label!r} holds several numbers, but it takes one for the whole election")
    return next(iter(numbers), None)


def _unchosen(sheet: Sheet, options: Sequence[str], costs: Any) -> list[str]:
    """The further options that have a cost. Cells that name the options do not show one that nobody chose."""
    known = [*options, *sheet.excluded]
    priced = sheet.respell(map(str, costs), known) if isinstance(costs, Mapping) else ()
    unchosen = [name for name in priced if name not in known]
    if limit := next((name for name in unchosen if re.search(r"\b(budget|total)\b", name.lower())), None):
        raise mc.InputError(
            f"the costs have a row {limit!r}, which is not an option; remove it, and give --set budget=N"
        )
    if sheet.layout not in ("list", "long") and options == sheet.options:
        return []
    if unchosen:
        sheet.table.warn(f"nobody votes for {some_names(list(map(repr, unchosen)))}, though a cost is given")
    return unchosen


def read_table(table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a table with a row for each voter, and optional rows named cost, budget and seats."""
    with_points = counts_points(parameters)
    if table.ranked == "rankings" and not with_points:
        cause = "it holds rankings, and a committee is chosen by approvals"
        raise table.unclear(cause, {"To count each rank as points": {"points": "yes"}})
    if table.ranked == "categories" and with_points:
        raise mc.InputError("it holds approvals, and no points or ranks; leave out points=yes")
    sheet = table.people(rows=("cost", "budget", "seats"), weighted=True)
    options: Sequence[str] = sheet.options
    fields: dict[str, Any] = {}
    if with_points:
        options, points = _points(sheet, parameters.get("ranks"))
        ballots, fields["points"] = list(map(list, points)), points
    else:
        ballots = _approvals(sheet)
    costs = sheet.row("cost", lambda text: amount(table.number(text), "the cost"))
    in_file = {"costs": costs, "budget": _one_number(sheet, "budget"), "seats": _one_number(sheet, "seats")}
    options = [*options, *_unchosen(sheet, options, parameters.get("costs"))]
    _sheets.doubt_write_ins(table, options, lambda outcome: outcome["winners"])
    approvals = dict(zip(sheet.names, ballots, strict=True))
    return {"options": options, "approvals": approvals, **fields, **limits(in_file, parameters, table.warn)}
