"""Votes: weak orders over pairs of an option and a group size, and staying home.

A vote holds a cell for each option. A cell is a tuple of runs (last size, level) that covers the sizes from 1 to
the number of agents. Staying home has level 0, and sizes with a level above it are approved.
"""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import mechcheck as mc

Cell = tuple[tuple[int, int], ...]
Vote = tuple[Cell, ...]
Spans = tuple[tuple[int, int], ...]

HOME = "home"

_PART = re.compile(r"(\d{1,9})(?:(?:-|\.\.\.?|…|to)(\d{1,9})|(\+))?|(<=|<|>=|>)(\d{1,9})", re.ASCII)
_DATE = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}.*|\d{1,2}/\d{1,2}|0\d[-.]\d\d?\.?"
    r"|\d\d?[-. /]+[^\W\d]{3,9}\.?([- ]\d+)?|[^\W\d]{3,4}[-. ]\d+"
)
_PHRASES = [
    (re.compile(pattern), signs)
    for pattern, signs in (
        (r"\s*\b(people|persons?)\b", ""),
        (r"\bbetween (\d+) and (\d+)", r"\1..\2"),
        (r"\b(?:from )?(\d+) (?:up )?to (\d+)", r"\1..\2"),
        (r"(\d) (?:or (?:more|above|over)|and (?:up|above|over))\b", r"\1+"),
        (r"(\d+) (?:or (?:fewer|less|under)|and under|at most)\b", r"<=\1"),
        (r"\b(?:at least|no fewer than|no less than|min(?:imum|\.)?) ?(?=\d)", ">="),
        (r"\b(?:at most|up to|no more than|max(?:imum|\.)?) ?(?=\d)", "<="),
        (r"\b(?:more than|over) (?=\d)", ">"),
        (r"\b(?:fewer than|less than|under) (?=\d)", "<"),
        (r"^>=(\d+)(?:,| and| but)* <=(?=\d+$)", r"\1.."),
        (r"\bexactly |(?<=[\d+]),? or (?=[\d<>])", " "),
    )
]
_SPREADSHEET_DAYS = range(36_000, 60_000)


def level(cell: Cell, size: int) -> int:
    for last, worth in cell:
        if size <= last:
            return worth
    return -1


def runs(cell: Cell) -> Iterator[tuple[int, int, int]]:
    """First size, last size and level."""
    first = 1
    for last, worth in cell:
        yield first, last, worth
        first = last + 1


def _merged(pairs: Iterable[tuple[int, int]]) -> Cell:
    return tuple(list(group)[-1] for _, group in itertools.groupby(pairs, lambda pair: pair[1]))


def cell_of(levels: Sequence[int]) -> Cell:
    return _merged(enumerate(levels, 1))


def approved(cell: Cell) -> Spans:
    spans: list[tuple[int, int]] = []
    before = 0
    for last, worth in cell:
        if worth > 0:
            spans.append((spans.pop()[0] if spans and spans[-1][1] == before else before + 1, last))
        before = last
    return tuple(spans)


def approving(spans: Iterable[tuple[int, int]], count: int) -> Cell:
    pairs, done = [], 0
    for first, last in sorted(spans):
        first, last = max(first, done + 1), min(last, count)
        if first <= last:
            if first > done + 1:
                pairs.append((first - 1, -1))
            pairs.append((last, 1))
            done = last
    if done < count:
        pairs.append((count, -1))
    return _merged(pairs)


def canonical(cells: Sequence[Cell]) -> Vote:
    """The same order, with levels that count 1, 2, … up from home and -1, -2, … down from it."""
    levels = sorted({worth for cell in cells for _, worth in cell} | {0})
    return tuple(_merged((last, levels.index(worth) - levels.index(0)) for last, worth in cell) for cell in cells)


def resized(vote: Vote, count: int) -> Vote:
    return canonical(
        [tuple((min(last, count), worth) for first, last, worth in runs(cell) if first <= count) for cell in vote]
    )


def is_approval(vote: Vote) -> bool:
    return all(worth in (1, -1) for cell in vote for _, worth in cell)


def _parts(text: str) -> list[str]:
    """The text split into single sizes and ranges, each without spaces."""
    text = text.translate(str.maketrans({"–": "-", "—": "-", "−": "-", "≤": "<=", "≥": ">="}))

    def closed_up(match: re.Match[str]) -> str:
        sign = match[1] or ""
        return f" {sign}" if sign.startswith(("<", ">")) else sign

    text = re.sub(r"\s*(-|\.\.+|…|to|[<>]=?(?=\s*\d))\s*|\s+(?=\+)", closed_up, text)
    return re.split(r"[,; ]+", text.strip(",; "))


def _in_signs(text: str) -> str:
    """As in "3+" for "3 or more". Text that is in signs already stays as it is."""
    if not re.search("[a-z]", text):
        return text
    text = " ".join(text.split())
    for phrase, signs in _PHRASES:
        text = phrase.sub(signs, text)
    return text.strip()


def parse_sizes(given: Any, count: int) -> Spans:
    """The sizes in text such as "2-5, 8+" or "at most 6", in a list of numbers, or in True or False."""
    if given is None or isinstance(given, bool):
        return ((1, count),) if given else ()
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    text = _in_signs((",".join(map(str, given)) if is_list else str(given)).strip().lower())
    if text in ("any", "all", "yes"):
        return ((1, count),)
    if text in ("", "no", "none", "-", "–"):
        return ()
    if _DATE.fullmatch(text) or (
        len(text) == 5 and text.isdecimal() and count < int(text) and int(text) in _SPREADSHEET_DAYS
    ):
        raise mc.InputError(
            f"{given!r:.40} is a date, which a spreadsheet makes of a range such as 3-8; write it as 3..8"
        )
    spans = []
    for part in _parts(text):
        if not (match := _PART.fullmatch(part)):
            raise mc.InputError(f"{given!r:.40} is not a set of group sizes; write 3, 2..5, 4+, <=6, 2,4, yes or no")
        if match[4]:
            bound = int(match[5])
            spans.append(
                {"<=": (1, bound), "<": (1, bound - 1), ">=": (bound, count), ">": (bound + 1, count)}[match[4]]
            )
        elif match[2] and int(match[2]) < int(match[1]):
            raise mc.InputError(f"the range {part!r} runs backwards; write the smaller size first")
        else:
            spans.append((int(match[1]), count if match[3] else int(match[2] or match[1])))
    return tuple(spans)


def show_sizes(spans: Spans, count: int) -> str:
    def one(first: int, last: int) -> str:
        if first == last:
            return str(first)
        if last == count:
            return "any" if first == 1 else f"{first}+"
        return f"<={last}" if first == 1 else f"{first}..{last}"

    return ",".join(itertools.starmap(one, spans))


def _tier(vote: Vote, options: Sequence[str], worth: int) -> dict[str, str]:
    spans = ((tuple((first, last) for first, last, own in runs(cell) if own == worth), cell[-1][0]) for cell in vote)
    return {option: show_sizes(*pair) for option, pair in zip(options, spans, strict=True) if pair[0]}


def written(vote: Vote, options: Sequence[str]) -> Any:
    """Approved sizes by option; or a list of tiers, best first, after which comes whatever is not listed."""
    if is_approval(vote):
        return _tier(vote, options, 1)
    levels = sorted({worth for cell in vote for _, worth in cell} | {0}, reverse=True)
    tiers = [(worth, _tier(vote, options, worth)) for worth in (levels[:-1] if levels[-1] else levels)]
    return [tier if worth else [HOME, tier] if tier else HOME for worth, tier in tiers]


def shown(vote: Vote, options: Sequence[str]) -> str:
    def told(tier: Any) -> str:
        if isinstance(tier, dict):
            return ", ".join(f"{option}: {sizes}" for option, sizes in tier.items()) or "nothing"
        return HOME if tier == HOME else f"{HOME} = {told(tier[1])}"

    form = written(vote, options)
    return "(" + (told(form) if isinstance(form, dict) else " > ".join(map(told, form))) + ")"


def read_ranked(tiers: Sequence[Any], options: Sequence[str], count: int) -> Vote:
    parts = [list(tier) if isinstance(tier, list | tuple) else [tier] for tier in tiers]
    homes = [place for place, tier in enumerate(parts) if HOME in tier]
    if len(homes) > 1:
        raise mc.InputError("it ranks home twice")
    home = homes[0] if homes else len(parts)
    ranked: dict[str, list[tuple[int, int, int]]] = {option: [] for option in options}
    for place, part in ((place, part) for place, tier in enumerate(parts) for part in tier if part != HOME):
        if not isinstance(part, Mapping) or not part.keys() <= ranked.keys():
            raise mc.InputError(
                f"the tier {part!r:.60} must be 'home', or sizes by option, as in {{'{options[0]}': '2..5'}}"
            )
        for option, sizes in part.items():
            ranked[option] += [(a, b, home - place) for a, b in approved(approving(parse_sizes(sizes, count), count))]
    cells, bottom = [], -len(parts) - 1
    for option, spans in ranked.items():
        pairs, done = [], 0
        for first, last, worth in sorted(spans):
            if first <= done:
                raise mc.InputError(f"it ranks {option} with {first} people twice")
            if first > done + 1:
                pairs.append((first - 1, bottom))
            pairs.append((last, worth))
            done = last
        if done < count:
            pairs.append((count, bottom))
        cells.append(tuple(pairs))
    return canonical(cells)
