"""The .blt files of programs that count single transferable votes.

The format is that of Hill, Wichmann and Woodall, "Algorithm 123: Single Transferable Vote by Meek's Method": the
numbers of candidates and of seats; those who withdrew, as negative numbers; ballots, each a count, candidates and 0; a
further 0; the names; and a title. Programs have added comments, ids, ties, skipped ranks and options in brackets.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from mechcheck._base.errors import InputError
from mechcheck._tables.formats.ballots import CountedBallots, Lines, numbered_lines
from mechcheck._tables.formats.blt_names import read_names
from mechcheck._tables.limits import MOST_COLUMNS, within

SUFFIXES = ("blt",)

_START = re.compile(r"\s*\d{1,9}[ \t]+\d{1,9}(?:[ \t]*(?:#.*)?\n\s*[-(\[\d#]|[ \t]+[-(\[\d])", re.ASCII)
_COMMENT = re.compile(r'("[^"\r\n]*"|(?<!\S)#[^\r\n]*)|/\*(?:(?!/\*|\*/).|/\*.*?\*/)*+\*/', re.DOTALL)
_OPTION = re.compile(r"\[\s*(\w+)([^\]]*)\]")
_TOKEN = re.compile(r"\([^)]*\)|[^\s(]+|\(")
_COUNT = re.compile(r"(\d{1,18})(\.\d*)?", re.ASCII)
_NO_BALLOT = "is not a ballot of a .blt file; write a count, the candidates' numbers, and 0"
_NO_START = "a .blt file starts with the numbers of candidates and of seats, and this does not"
_KNOWN_OPTIONS = ("tie", "nick", "withdrawn", "undeclared", "droop")


class _Ballot(NamedTuple):
    line: int
    has_id: bool
    tokens: list[str]


def _without_comments(text: str) -> str:
    """Without those between /* and */. The lines keep their numbers."""
    if "/*" not in text:
        return text
    return _COMMENT.sub(lambda match: match[1] or re.sub(r"[^\r\n]+", " ", match[0]), text)


def is_blt(start: str, text: str) -> bool:
    """A table of numbers may start alike, but has tabs between them and no 0 that ends its rows."""
    match = _START.match(re.sub(r"(?m)^\s*#.*", "", _without_comments(start)))
    if match is None:
        return False
    return bool(re.search(r'[\r\n]0 *[\r\n]|\s0\s+"', text[-200_000:]) or re.search(r" 0 *\n", start))


def _figures(lines: Lines) -> tuple[Lines, Lines, bool]:
    """The lines before the 0 that ends the ballots, those after it, and whether that 0 has a line to itself."""
    figures = []
    for place, (number, line) in enumerate(lines):
        before, quote, _ = line.partition("#")[0].partition('"')
        if quote:
            figures.append((number, before.strip()))
            figures = [(own, text) for own, text in figures if text]
            if not figures or figures[-1][1].split()[-1] != "0":
                break
            figures[-1] = figures[-1][0], figures[-1][1].removesuffix("0").strip()
            return [each for each in figures if each[1]], [(number, line[len(before) :]), *lines[place + 1 :]], False
        if before.strip() == "0":
            return figures, lines[place + 1 :], True
        if before.strip():
            figures.append((number, before.strip()))
    raise InputError("it lacks the 0 that ends the ballots of a .blt file; is the file cut short?")


def _options(figures: Lines) -> tuple[Lines, dict[str, list[str]]]:
    """The lines without the options in brackets, and the words of each option."""
    options: dict[str, list[str]] = {}
    plain = []
    for number, line in figures:
        if "[" in line:
            for name, words in _OPTION.findall(line):
                options.setdefault(name.lower(), []).extend(words.split())
            line = _OPTION.sub(" ", line).strip()
        if line:
            plain.append((number, line))
    return plain, options


def _on_one_line(number: int, tokens: Sequence[str]) -> Iterator[_Ballot]:
    start = 0
    while start < len(tokens):
        has_id = tokens[start].startswith("(")
        end = tokens.index("0", start + has_id) if "0" in tokens[start + has_id :] else len(tokens)
        yield _Ballot(number, has_id, list(tokens[start + has_id : end]))
        start = end + 1


def _ballots(rows: Sequence[tuple[int, list[str]]], is_by_line: bool) -> list[_Ballot]:
    """A line may hold several ballots; or, if no line has one, do without the 0 at its end."""
    unended = [number for number, tokens in rows if tokens[-1] != "0"]
    if unended and (len(unended) < len(rows) or not is_by_line):
        raise InputError(f"line {unended[0]} {_NO_BALLOT}")
    ballots = [ballot for number, tokens in rows for ballot in _on_one_line(number, tokens)]
    if (
        not is_by_line
        or (len(ballots) == len(rows))
        or (not unended and all(each.tokens or each.has_id for each in ballots))
    ):
        return ballots
    # Two zeros in a row would end the ballots too early, so here a 0 within a line is a rank that was skipped.
    ballots = []
    for number, tokens in rows:
        has_id = tokens[0].startswith("(")
        count, *ranks = tokens[has_id:] or [""]
        ballots.append(_Ballot(number, has_id, [count, *(rank for rank in ranks if rank != "0")]))
    return ballots


def _ids_replace_counts(ballots: Sequence[_Ballot], candidates: int) -> bool:
    """OpenSTV writes a count of 1 after a ballot's id, and Droop writes none."""
    marked = [ballot.tokens for ballot in ballots if ballot.has_id]
    if all(tokens[:1] == ["1"] for tokens in marked):
        return False
    starts = [(tokens[0], tokens[1:]) for tokens in marked if tokens]
    return not any(
        first in rest or (first.isdecimal() and len(first) < 19 and int(first) > candidates) for first, rest in starts
    )


def _candidate(token: str, nicknames: Mapping[str, int], where: str) -> int:
    if token in nicknames:
        return nicknames[token]
    if not (token.isascii() and token.isdigit() and len(token) < 10):
        raise InputError(f"{where} {_NO_BALLOT}")
    return int(token)


def _count(ballot: _Ballot) -> int:
    if not ballot.tokens or (match := _COUNT.fullmatch(ballot.tokens[0])) is None:
        raise InputError(f"line {ballot.line} {_NO_BALLOT}")
    if (match[2] or "").strip(".0"):
        raise InputError(
            f"line {ballot.line}: fractional weights are not supported; multiply all weights until they are whole"
        )
    return int(match[1])


def _head(figures: Lines) -> tuple[int, int, set[int], list[tuple[int, list[str]]]]:
    """The numbers of candidates and of seats, those who withdrew, and the tokens of each line of ballots."""
    sizes, withdrawn, rows = list[int](), set[int](), []
    for number, line in figures:
        tokens = _TOKEN.findall(line) if "(" in line else line.split()
        while tokens and len(sizes) < 2 and re.fullmatch(r"[0-9]{1,9}", tokens[0]):
            sizes.append(int(tokens.pop(0)))
        if tokens and len(sizes) < 2:
            break
        while tokens and tokens[0][0] == "-" and re.fullmatch(r"(-[0-9]{1,9})+", tokens[0]):
            withdrawn.update(map(int, tokens.pop(0).split("-")[1:]))
        if tokens:
            rows.append((number, tokens))
    if len(sizes) < 2:
        raise InputError(_NO_START)
    within(sizes[0], MOST_COLUMNS, "candidates")
    return sizes[0], sizes[1], withdrawn, rows


def ballots_in(lines: Lines) -> CountedBallots:
    """From the lines of a file, without its comments between /* and */."""
    figures, after, is_by_line = _figures(lines)
    figures, options = _options(figures)
    candidates, seats, withdrawn, rows = _head(figures)
    warnings = [f"the option [{name}] is not known, and is left out" for name in options if name not in _KNOWN_OPTIONS]
    comments = [line for _, line in lines if line.startswith("#")]
    names = dict(enumerate(read_names([line for _, line in after], comments, candidates, warnings), 1))
    nicknames = {nickname: key for key, nickname in enumerate(options.get("nick", ()), 1)}
    # An undeclared candidate stands for names that were written in, and cannot win.
    for token in (*options.get("withdrawn", ()), *options.get("undeclared", ())):
        withdrawn.add(_candidate(token, nicknames, "an option in brackets"))
    if strangers := sorted(withdrawn - names.keys()):
        raise InputError(f"candidate {strangers[0]} is said to have withdrawn, but there are {candidates} candidates")
    cast = _ballots(rows, is_by_line)
    if _ids_replace_counts(cast, candidates):
        warnings.append("each ballot with an id counts once, and the number after the id is read as its first choice")
        cast = [each._replace(tokens=["1", *each.tokens]) if each.has_id else each for each in cast]
    counts = list(map(_count, cast))
    ballots = CountedBallots({key: name for key, name in names.items() if key not in withdrawn}, counts, ".blt")
    ballots.seats, ballots.warnings = max(1, seats), warnings
    if withdrawn:
        ballots.notes.append(f"withdrawn: {', '.join(names[key] for key in sorted(withdrawn))}")
    if "tie" in options:
        ballots.notes.append("its order for ties is not used")
    for ballot, count in zip(cast, counts, strict=True):
        where, marks = f"line {ballot.line}", (token.split("=") for token in ballot.tokens[1:] if token != "-")
        tiers = [[_candidate(token, nicknames, where) for token in tier] for tier in marks]
        ballots.add_as_marked([[key for key in tier if key not in withdrawn] for tier in tiers], count, ballot.line)
    return ballots


def read_blt(text: str, suffix: str) -> CountedBallots:
    """The ballots, without the candidates who withdrew."""
    lines = numbered_lines(_without_comments(text))
    # Before anything is said of its end, since a file of another kind has the wrong start too.
    if not re.match(r"\d+(\s+\d|$)", next((line for _, line in lines if not line.startswith("#")), "")):
        raise InputError(f"{_NO_START}. If it is a plain table, end its name with .csv")
    try:
        return ballots_in(lines)
    except InputError as error:
        if suffix in SUFFIXES:
            raise
        raise InputError(
            f"it starts as a .blt file does, but {error} (if it is a table, give it a header and commas)"
        ) from error
