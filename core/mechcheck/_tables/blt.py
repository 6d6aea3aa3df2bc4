"""The .blt files of programs that count single transferable votes."""

import re
from collections.abc import Sequence

from mechcheck._base.errors import InputError
from mechcheck._tables.ballots import CountedBallots, numbered_lines
from mechcheck._tables.limits import MOST_COLUMNS, within

_START = re.compile(r"(\s*#[^\n]*\n)*+\s*\d{1,9}[ \t]+\d{1,9}[ \t]*(#[^\n]*)?\n\s*[-(\d#]", re.ASCII)
_BALLOT = re.compile(r"(?:\([^)]*\)\s*)?(\d{1,18})(\.\d*)?\s+((?:[-\d=]+\s+)*)0", re.ASCII)
_WITHDRAWN = re.compile(r"(-\d{1,9}\s*)+", re.ASCII)

Lines = Sequence[tuple[int, str]]


def is_blt(text: str, suffix: str) -> bool:
    """Without the extension, a line of just 0 tells it from a table of two numbers."""
    ended = suffix == "blt" or bool(re.search(r"[\r\n]0 *[\r\n]", text[-200_000:]))
    return ended and bool(_START.match(text[:20_000].replace("\r", "\n")))


def _names(lines: Lines, count: int) -> list[str]:
    names = []
    for _, line in lines:
        # A line holds one name; or, in quotation marks, several, or a name and then a party.
        quoted = [name.replace('""', '"') for name in re.findall(r'"((?:[^"]|"")*)"', line)] if line[0] == '"' else []
        names += (quoted if len(lines) < count else quoted[:1]) or [line]
    if len(names) < count:
        raise InputError(f"it announces {count} candidates and names {len(names)}; is the file cut short?")
    return [name.strip() for name in names[:count]]


def _ballot(line: str, number: int) -> tuple[int, list[list[int]]]:
    match = _BALLOT.fullmatch(line)
    tiers = [tier.split("=") for tier in match[3].split() if tier != "-"] if match else []
    if not match or not all(key.isdigit() and len(key) < 10 for tier in tiers for key in tier):
        raise InputError(f"line {number} is no ballot: that is a count, the candidates' numbers, and 0")
    if (match[2] or "").strip(".0"):
        raise InputError(f"line {number}: weights that are no whole numbers are not supported; multiply them all")
    return int(match[1]), [list(map(int, tier)) for tier in tiers]


def read_blt(text: str) -> CountedBallots:
    lines = [(number, line) for number, line in numbered_lines(text) if not line.startswith("#")]
    figures = [(number, line.partition("#")[0].strip()) for number, line in lines]
    count, seats = map(int, figures[0][1].split())
    within(count, MOST_COLUMNS, "candidates")
    end = next((place for place, (_, line) in enumerate(figures) if line == "0"), None)
    if end is None:
        raise InputError("no line of just 0 ends its ballots; is the file cut short?")
    names = dict(enumerate(_names(lines[end + 1 :], count), 1))
    withdrawn = {
        -int(key) for _, line in figures[1:end] if _WITHDRAWN.fullmatch(line) for key in re.findall(r"-\d+", line)
    }
    cast = [(number, *_ballot(line, number)) for number, line in figures[1:end] if not _WITHDRAWN.fullmatch(line)]
    standing = {key: name for key, name in names.items() if key not in withdrawn}
    ballots = CountedBallots(standing, [weight for _, weight, _ in cast], ".blt")
    ballots.seats = max(1, seats)
    if gone := [name for key, name in names.items() if key in withdrawn]:
        ballots.notes.append(f"withdrawn: {', '.join(gone)}")
    for number, weight, tiers in cast:
        seen, kept = set(withdrawn), []
        for tier in tiers:
            # A candidate whom a voter marks twice keeps the higher place.
            kept.append([key for key in dict.fromkeys(tier) if key not in seen])
            seen.update(tier)
        ballots.add(filter(None, kept), weight, number)
    return ballots
