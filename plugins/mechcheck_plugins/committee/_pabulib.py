"""Elections from Pabulib's files: three sections of rows, named META, PROJECTS and VOTES."""

import collections
import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import mechcheck as mc
from mechcheck.extend import Number, amount, exact, show_number, whole
from mechcheck_plugins.committee._table import limits, points_by_rank
from mechcheck_plugins.committee._variants import counts_points

Warn = Callable[[str], None]

_PABULIB = re.compile(r'(sep=.)?[\s;,]*"?meta"?[ \t;,]*[\r\n](?=[\s;,]*"?\w+"? *(?P<separator>[;,\t]))', re.IGNORECASE)
"""The format has semicolons, but a spreadsheet may have saved it with others."""
_SECTIONS = ("META", "PROJECTS", "VOTES")
_OWN_KEYS = {"seats", "costs", "budget", "completion", "stop", "threshold", "skip", "points", "exclude", "repeats"}
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")


class _Record(NamedTuple):
    line: int
    cells: list[str]


class Project(NamedTuple):
    """A row of PROJECTS. `score` and `selected` are as the file has them, and blank where it has no such column."""

    name: str
    cost: Number
    score: str
    selected: str


class _Vote(NamedTuple):
    line: int
    voter: str
    projects: list[str]
    points: str


def _sections(text: str, separator: str, before_votes: bool = False) -> dict[str, list[_Record]]:
    """The rows under each heading, without the empty ones."""
    sections: dict[str, list[_Record]] = {}
    rows: list[_Record] = []
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator)
    try:
        for cells in reader:
            if any("\n" in cell and separator in cell for cell in cells):
                raise mc.InputError(
                    f"line {reader.line_num} ends a cell that spans several rows; is a quotation mark left open?"
                )
            if not any(cell.strip() for cell in cells):
                continue
            heading = cells[0].strip().upper()
            if heading not in _SECTIONS or "".join(cells[1:]).strip():
                rows.append(_Record(reader.line_num, cells))
            elif heading in sections:
                raise mc.InputError(f"line {reader.line_num}: the section {heading} comes twice")
            elif before_votes and heading == "VOTES" and "PROJECTS" in sections:
                return sections
            else:
                rows = sections[heading] = []
    except csv.Error as error:
        raise mc.InputError(f"line {reader.line_num}: {error}; is a quotation mark left open?") from error
    for heading in ("PROJECTS", "VOTES"):
        if len(sections.get(heading, ())) < 2:
            raise mc.InputError(f"a Pabulib file needs the section {heading}, with a header and rows")
    return sections


def _columns(rows: Sequence[_Record], needed: Sequence[str], optional: Sequence[str] = ()) -> Iterator[_Record]:
    """The cells of some columns, for each row under the header. A missing optional column is blank."""
    header = [cell.strip().lower() for cell in rows[0].cells]
    while not header[-1]:
        header.pop()
    for label in needed:
        if header.count(label) != 1:
            raise mc.InputError(f"line {rows[0].line}: the header needs one column named {label}")
    places = [header.index(label) if label in header else len(header) for label in (*needed, *optional)]
    for line, cells in rows[1:]:
        if "".join(cells[len(header) :]).strip():
            raise mc.InputError(
                f"line {line} has more cells than its header; put quotation marks round a cell that holds the separator"
            )
        yield _Record(line, [cells[place].strip() if place < len(cells) else "" for place in places])


def _meta(rows: Sequence[_Record]) -> dict[str, str]:
    meta: dict[str, str] = {}
    for line, (key, *values) in rows:
        if (key := key.strip().lower()) == "budget" and key in meta:
            raise mc.InputError(f"line {line}: the budget comes twice")
        meta[key] = ";".join(values).strip("; \t")
    return meta


def read_amount(text: str, what: str) -> Number:
    """An amount. Some files have a decimal comma."""
    if _THOUSANDS.fullmatch(text):
        raise mc.InputError(f"{what} is {text!r}, in which a comma could mark decimals or thousands; write digits only")
    return amount(text.replace(",", ".") if re.fullmatch(r"\d+,\d+", text) else text, what)


def _told_apart(names: Sequence[str], marks: Sequence[object]) -> list[str]:
    """The names, with its mark after each that is repeated."""
    counts = collections.Counter(names)
    return [name if counts[name] == 1 else f"{name} ({mark})" for name, mark in zip(names, marks, strict=True)]


def _projects(rows: Sequence[_Record]) -> dict[str, Project]:
    """Each project by its id. One without a name goes by its id."""
    projects: dict[str, Project] = {}
    for line, (key, cost, name, score, selected) in _columns(
        rows, ("project_id", "cost"), ("name", "score", "selected")
    ):
        if not key or key in projects:
            raise mc.InputError(f"line {line}: the project_id {key!r:.40} is {'repeated' if key else 'blank'}")
        name = " ".join(name.split()) or key
        projects[key] = Project(name, read_amount(cost, f"line {line}: the cost of {name:.60}"), score, selected)
    names = _told_apart([project.name for project in projects.values()], list(projects))
    return {key: projects[key]._replace(name=name) for key, name in zip(projects, names, strict=True)}


def _votes(rows: Sequence[_Record], projects: Mapping[str, Project]) -> list[_Vote]:
    # One string for each id serves every vote.
    votes, known = [], {key: key for key in projects}
    for line, (voter, vote, points) in _columns(rows, ("voter_id", "vote"), ("points",)):
        try:
            listed = [known[key] for key in map(str.strip, vote.split(",")) if key]
        except KeyError as error:
            raise mc.InputError(
                f"line {line}: the vote has {error.args[0]!r:.40}, which is not the project_id of any project"
            ) from None
        votes.append(_Vote(line, voter or f"line {line}", listed, points))
    return votes


def _by_voter(votes: Sequence[_Vote], repeats: Any, warn: Warn) -> dict[str, _Vote]:
    """The votes that count, each under a name of its own."""
    if repeats is not None:
        if (which := str(repeats).lower()) not in ("first", "last"):
            raise mc.InputError(f"repeats is {repeats!r:.40}, but for ballots it must be first or last")
        counted = {vote.voter: vote for vote in (votes if which == "last" else reversed(votes))}
        votes = sorted(counted.values())
    voters = [vote.voter for vote in votes]
    if len(set(voters)) < len(voters):
        repeated = collections.Counter(voters).most_common(1)[0][0]
        warn(
            f"the voter_id {repeated!r:.40} is repeated, and every ballot counts. "
            "To count one for each voter, give --set repeats=first or --set repeats=last"
        )
        voters = _told_apart(voters, [f"line {vote.line}" for vote in votes])
    if len(set(voters)) < len(voters):
        raise mc.InputError("the repeated voter_ids cannot be told apart; give each voter her own")
    return dict(zip(voters, votes, strict=True))


def _given_points(vote: _Vote) -> dict[str, Number]:
    """A vote's points by project_id. Some cumulative votes give none, and list a project once for each point."""
    texts = vote.points.split(",") if vote.points else ["1"] * len(vote.projects)
    if len(texts) != len(vote.projects):
        raise mc.InputError(f"line {vote.line} lists {len(vote.projects)} projects, and points for {len(texts)}")
    points: dict[str, Number] = {}
    for key, text in zip(vote.projects, texts, strict=True):
        given = (
            int(text)
            if text.isdecimal() and len(text) < 9
            else exact(amount(text, f"line {vote.line}: a number of points"))
        )
        points[key] = points.get(key, 0) + given
    return points


def _points(votes: Sequence[_Vote], meta: Mapping[str, str]) -> list[dict[str, Number]]:
    """Each vote's points by project_id: from the column `points`, or else from the order of an ordinal vote."""
    if meta.get("default_score", "0").strip("0.,"):
        raise mc.InputError("points for the projects that a vote leaves out (default_score) are not supported")
    if any(vote.points for vote in votes):
        if lacking := next((vote for vote in votes if vote.projects and not vote.points), None):
            raise mc.InputError(f"line {lacking.line} lists projects, but gives them no points")
    elif meta.get("vote_type", "").lower() == "ordinal":
        longest = max(len(vote.projects) for vote in votes)
        places = max(longest, whole(meta.get("max_length") or 0, "max_length"))
        return [points_by_rank([[key] for key in dict.fromkeys(vote.projects)], places) for vote in votes]
    return list(map(_given_points, votes))


def _compare_scores(points: Sequence[Mapping[str, Number]], projects: Mapping[str, Project], warn: Warn) -> None:
    """The file's own totals show whether its points were read as the city meant them."""
    totals = collections.defaultdict[str, Number](int)
    for own in points:
        for key, given in own.items():
            totals[key] += given
    for key, project in projects.items():
        if project.score.isdecimal() and int(project.score) != totals[key]:
            warn(f"the score of {project.name!r:.60} is {project.score}, but its votes give {show_number(totals[key])}")
            return


def _excluded(given: Any, projects: Mapping[str, Project]) -> set[str]:
    """The ids of the projects that `--set exclude` names, each by its id or by its name, which may hold commas."""
    known = {project.name.casefold(): key for key, project in projects.items()} | {k.casefold(): k for k in projects}
    excluded, pending = set(), list[str]()
    for piece in map(str, given) if isinstance(given, list | tuple | set) else str(given).split(","):
        pending.append(piece)
        if (key := known.get(",".join(pending).strip().casefold())) is not None:
            excluded.add(key)
            pending.clear()
    if "".join(pending).strip():
        raise mc.InputError(f"--set exclude: {pending[0].strip()!r:.60} is neither the name nor the id of a project")
    return excluded


def read_head(text: str) -> tuple[dict[str, str], dict[str, Project]] | None:
    """The META and the projects of a `.pb` file, or None for other text."""
    if (start := _PABULIB.match(text)) is None:
        return None
    sections = _sections(text, start["separator"], before_votes=True)
    return _meta(sections["META"]), _projects(sections["PROJECTS"])


def has_points(meta: Mapping[str, str]) -> bool:
    """Whether the votes hold more than approvals."""
    return meta.get("vote_type", "").lower() not in ("", "approval", "choose-1")


def _budget(meta: Mapping[str, str], parameters: Mapping[str, Any]) -> Number | None:
    if "budget" in meta and "budget" not in parameters:
        return read_amount(meta["budget"], "the budget")
    if not parameters.keys() & {"budget", "seats"}:
        raise mc.InputError("the section META has no budget; add one, or give --set budget=N")
    return None


def read_pabulib(text: str, parameters: Mapping[str, Any], warn: Warn) -> dict[str, Any] | None:
    """The fields of a `.pb` file, or None for other text. A voter approves every project that she lists."""
    if (start := _PABULIB.match(text)) is None:
        return None
    sections = _sections(text, start["separator"])
    meta, projects = _meta(sections["META"]), _projects(sections["PROJECTS"])
    listed = _votes(sections["VOTES"], projects)
    votes = _by_voter(listed, parameters.get("repeats"), warn)
    for key, found in (("num_projects", len(projects)), ("num_votes", len(listed))):
        if meta.get(key, str(found)) != str(found):
            warn(f"{key} is {meta[key]:.20}, but the file lists {found:,}")
    for key in sorted(parameters.keys() - _OWN_KEYS - {"group"}):
        warn(f"--set {key} is for tables, and changes nothing in a Pabulib file")
    excluded = _excluded(parameters.get("exclude", ""), projects)
    names = {key: project.name for key, project in projects.items() if key not in excluded}
    fields: dict[str, Any] = {"options": list(names.values())}
    if counts_points(parameters):
        points = _points(list(votes.values()), meta)
        _compare_scores(points, projects, warn)
        fields["points"] = [{names[key]: n for key, n in own.items() if n and key in names} for own in points]
        ballots = list(map(list, fields["points"]))
    else:
        if has_points(meta):
            kind = meta["vote_type"].lower()
            warn(
                f"the votes are {kind:.20}; each project that a voter lists counts as approved. "
                "To count points or ranks, give --set points=yes"
            )
        ballots = [[names[key] for key in dict.fromkeys(vote.projects) if key in names] for vote in votes.values()]
    in_file = {"costs": [projects[key].cost for key in names], "budget": _budget(meta, parameters)}
    return {**fields, "approvals": dict(zip(votes, ballots, strict=True)), **limits(in_file, parameters, warn)}
