"""The Aggregated Ballot Information Format: lines such as `9:Oak>Elm=Yew`, or `4:Oak/5,Elm/2` with ratings.

A line `=O:[Old oak]` declares a short name. Lines in braces hold metadata, and # starts a comment.
"""

import itertools
import re
from fractions import Fraction
from typing import NamedTuple

from mechcheck._base.errors import InputError
from mechcheck._tables.formats.ballots import CountedBallots, numbered_lines
from mechcheck._tables.limits import MOST_COLUMNS, within

SUFFIXES = ("abif",)

_NAME = r'\[[^\]]*\]|"(?:[^"\\]|\\.)*"|[^\s\[\]"{}>=,/*:#;](?:[^\[\]"{}>=,/*:#;\t]*[^\s\[\]"{}>=,/*:#;])?'
_DECLARATION = re.compile(rf"(?:=\s*|(?=[^\W\d][\w-]*\s*:\s*\[))({_NAME})\s*:\s*({_NAME})\s*(?:#.*)?")
_COUNT = re.compile(r"(\d{1,18})\s*:\s*", re.ASCII)
_MARK = re.compile(rf"({_NAME})\s*(?:[/*]\s*(-?\d{{1,18}}(?:\.\d{{1,18}})?)\s*)?(?:([>=,])\s*|(?=[#:]|$))")
_END = re.compile(r"(:\s*\{.*\}\s*)?(#.*)?")
_METADATA = re.compile(r"\{.*\}\s*(#.*)?|@.*")
_STATED_COUNT = re.compile(r'ballot_?count"?\s*:\s*"?(\d{1,18})')
_CLOCK = re.compile(r"\d\d?:\d\d(?!\d|\s*[>=])")


class _Mark(NamedTuple):
    """A candidate on a ballot, with her rating if she has one, and the sign that follows her."""

    name: str
    rating: Fraction | None
    sign: str


def is_abif(start: str) -> bool:
    """Whether the first lines are mostly counted ballots. A table may start its rows with a time, such as 9:30."""
    lines = [line for _, line in numbered_lines(start)[:200] if not line.startswith("#")]
    lines = [line for line in lines if not (_METADATA.fullmatch(line) or _DECLARATION.fullmatch(line))]
    counted = [bool(_COUNT.match(line)) and not _CLOCK.match(line) for line in lines]
    return 2 * sum(counted) > len(counted)


def _unquoted(name: str) -> str:
    if name[0] == '"':
        return re.sub(r"\\(.)", r"\1", name[1:-1]).strip()
    return name[1:-1].strip() if name[0] == "[" else name


def _marks(text: str, number: int) -> list[_Mark]:
    marks, place = list[_Mark](), 0
    while (marks and marks[-1].sign) or not _END.fullmatch(text, place):
        if (mark := _MARK.match(text, place)) is None or (marks and not marks[-1].sign):
            raise InputError(
                f"line {number} is not an ABIF ballot such as 9:Oak>Elm=Yew; the fault is at {text[place:][:20]!r}"
            )
        marks.append(_Mark(_unquoted(mark[1]), None if mark[2] is None else Fraction(mark[2]), mark[3] or ""))
        place = mark.end()
    return marks


def _tiers(marks: list[_Mark], number: int, is_named_abif: bool) -> list[list[str]]:
    """The candidates, best first: by the signs between them, or by their ratings where commas part them."""
    signs, ratings = {mark.sign for mark in marks}, [mark.rating for mark in marks if mark.rating is not None]
    if "," in signs and len(ratings) == len(marks):
        falling = sorted(set(ratings), reverse=True)
        return [[mark.name for mark in marks if mark.rating == rating] for rating in falling]
    # ABIF's comma is a tie, but other lists of ballots use it for an order.
    if "," in signs and (ratings or not is_named_abif):
        raise InputError(f"line {number} has commas, but not a rating for each; in ABIF, write A>B or A=B, or A/5,B/2")
    if any(before < after for before, after in itertools.pairwise(ratings)):
        raise InputError(f"line {number} ranks a candidate below one with a lower rating; correct one or the other")
    tiers: list[list[str]] = [[]]
    for mark in marks:
        tiers[-1].append(mark.name)
        if mark.sign == ">":
            tiers.append([])
    return tiers


def read_abif(text: str, suffix: str) -> CountedBallots:
    """The ballots. Where they only approve, by one tier or by ratings of 0 and 1, the first category is approved."""
    declared: dict[str, str] = {}
    cast: list[tuple[int, int, list[_Mark]]] = []
    stated = None
    for number, line in numbered_lines(text):
        if start := _COUNT.match(line):
            cast.append((number, int(start[1]), _marks(line[start.end() :], number)))
        elif declaration := _DECLARATION.fullmatch(line):
            key, name = map(_unquoted, declaration.groups())
            if declared.setdefault(key, name) != name:
                raise InputError(f"line {number} declares {key!r:.40} again, with another name")
        elif _METADATA.fullmatch(line):
            stated = _STATED_COUNT.search(line) or stated
        elif not line.startswith("#"):
            raise InputError(
                f"line {number} is neither an ABIF ballot such as 9:Oak>Elm=Yew, nor a name such as =O:[Oak]"
            )
    if not cast:
        raise InputError("it has no ABIF ballot, such as 9:Oak>Elm=Yew")
    # A ballot may give a declared candidate by her full name too.
    key_of = {name: key for key, name in declared.items()} | {key: key for key in declared}
    mentioned = (key_of.get(mark.name, mark.name) for _, _, marks in cast for mark in marks)
    places = {key: place for place, key in enumerate(dict.fromkeys([*declared, *mentioned]))}
    within(len(places), MOST_COLUMNS, "candidates")
    every_mark = [mark for _, _, marks in cast for mark in marks]
    is_ticked = {mark.rating for mark in every_mark} <= {0, 1}
    is_one_tier = all(mark.rating is None and mark.sign != ">" for mark in every_mark)
    names = {place: declared.get(key, key) for key, place in places.items()}
    ballots = CountedBallots(
        names, [count for _, count, _ in cast], "ABIF", "categories" if is_ticked or is_one_tier else "rankings"
    )
    ballots.seats = 1
    for number, count, marks in cast:
        tiers = _tiers(marks, number, suffix in SUFFIXES)
        if is_ticked:
            tiers = [[mark.name for mark in marks if mark.rating == rating] for rating in (1, 0)]
        ballots.add_as_marked([[places[key_of.get(name, name)] for name in tier] for tier in tiers], count, number)
    if stated and int(stated[1]) != len(ballots.frame.rows):
        ballots.warnings.append(
            f"its metadata state {int(stated[1]):,} ballots, but its lines hold {len(ballots.frame.rows):,}"
        )
    return ballots
