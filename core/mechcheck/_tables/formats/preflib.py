"""PrefLib files, in both layouts, as tables of ranks."""

import re
from collections.abc import Iterator

from mechcheck._base.errors import InputError
from mechcheck._tables.formats.ballots import CountedBallots, Lines, numbered_lines
from mechcheck._tables.limits import MOST_COLUMNS, within

_NUMBER = r"\s*(\d{1,18})\s*"
_TIER = re.compile(r"\s*(?:\{([\d,\s]*)\}|(\d+))\s*(?:,|$)", re.ASCII)
_OLD_START = re.compile(r"\s*\d+[ \t]*[\r\n]+\s*[01],[^\r\n]*[\r\n]", re.ASCII)
_NEW_HEADER = re.compile(r"^# *(NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+|DATA TYPE) *:", re.MULTILINE | re.IGNORECASE)
_KINDS = ("soc", "soi", "toc", "toi", "cat")
SUFFIXES = (*_KINDS, "wmd", "tog", "mjg", "wmg", "pwg")


def is_preflib(start: str) -> bool:
    return bool(_OLD_START.match(start) or (start.lstrip().startswith("#") and _NEW_HEADER.search(start)))


def _count(text: str, what: str) -> int:
    if not re.fullmatch(_NUMBER, text, re.ASCII):
        raise InputError(f"{what} is {text.strip()[:30]!r}, which is not a count")
    return int(text)


def _new_layout(lines: Lines) -> tuple[dict[int, str], int | None, Lines, str]:
    pairs = (line[1:].partition(":") for _, line in lines if line.startswith("#"))
    header = {" ".join(key.upper().split()): value.strip() for key, _, value in pairs}
    kind = header.get("DATA TYPE", "cat" if "NUMBER CATEGORIES" in header else "toi").lower()
    if kind not in _KINDS:
        raise InputError(f"its PrefLib data type is {kind[:20]!r}; those that can be read are {', '.join(_KINDS)}")
    prefix = "ALTERNATIVE NAME "
    names = {_count(key[len(prefix) :], key): name for key, name in header.items() if key.startswith(prefix)}
    stated = _count(header.get("NUMBER ALTERNATIVES", str(len(names))), "NUMBER ALTERNATIVES")
    within(stated, MOST_COLUMNS, "alternatives")
    if names and len(names) != stated:
        raise InputError(f"its header counts {stated} alternatives and names {len(names)}; correct one of them")
    voters = _count(header["NUMBER VOTERS"], "NUMBER VOTERS") if "NUMBER VOTERS" in header else None
    orders = [(number, line) for number, line in lines if not line.startswith("#")]
    return names or {key: str(key) for key in range(1, stated + 1)}, voters, orders, kind


def _old_layout(lines: Lines, suffix: str) -> tuple[dict[int, str], int | None, Lines, str]:
    stated = _count(lines[0][1], "the number of alternatives")
    within(stated, MOST_COLUMNS, "alternatives")
    if len(lines) < stated + 2:
        raise InputError(f"it announces {stated} alternatives, but ends at line {lines[-1][0]}")
    pairs = [(number, *line.partition(",")[::2]) for number, line in lines[1 : stated + 1]]
    names = {_count(key, f"line {number}: the alternative"): name.strip() for number, key, name in pairs}
    number, totals = lines[stated + 1]
    if len(names) != stated or totals.count(",") != 2:
        raise InputError(f"after {stated} different alternatives, line {number} must give three totals")
    voters = _count(totals.split(",")[1], f"line {number}: the number of voters")
    orders = [(number, line.replace(",", ":", 1)) for number, line in lines[stated + 2 :]]
    return names, voters, orders, suffix if suffix in _KINDS else "toi"


def _tiers(text: str, number: int) -> Iterator[list[int]]:
    place = 0
    while place < len(text):
        if not (tier := _TIER.match(text, place)):
            raise InputError(f"line {number} cannot be read from {text[place : place + 20]!r} on")
        keys = tier[2] or tier[1].strip()
        yield [_count(key, f"line {number}: an alternative") for key in keys.split(",")] if keys else []
        place = tier.end()


def read_preflib(text: str, suffix: str) -> CountedBallots:
    lines = numbered_lines(text)
    if not is_preflib("\n".join(line for _, line in lines[:1000]) + "\n"):
        raise InputError(
            f"a PrefLib .{suffix} file starts with lines such as '# NUMBER ALTERNATIVES: 3', and this does not. "
            "If it is a plain table, end its name with .csv"
        )
    names, voters, orders, kind = _new_layout(lines) if lines[0][1].startswith("#") else _old_layout(lines, suffix)
    counts = [_count(line.partition(":")[0], f"line {number}: the count") for number, line in orders]
    ballots = CountedBallots(names, counts, f"PrefLib .{kind}", "categories" if kind == "cat" else "rankings")
    if voters is not None and voters != sum(counts):
        raise InputError(f"its header counts {voters:,} voters and its lines {sum(counts):,}; is the file cut short?")
    for count, (number, line) in zip(counts, orders, strict=True):
        tiers = list(_tiers(line.partition(":")[2].strip(), number))
        row = ballots.add(tiers if kind == "cat" else filter(None, tiers), count, number)
        if kind in ("soc", "toc") and not all(row):
            raise InputError(f"line {number} leaves out an alternative, which a .{kind} file may not; is it cut short?")
    return ballots
