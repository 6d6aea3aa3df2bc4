"""The `--set` keys that say how to read a table, and refusals that suggest the keys that would settle them."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from mechcheck._base.errors import InputError, unknown
from mechcheck._tables.words import fold, some


@attrs.frozen
class SuggestedKeys:
    """One way to read a file: what it assumes, and the `--set` keys that ask for it."""

    meaning: str
    keys: Mapping[str, str]
    sure: bool = False
    """No other reading fits the cells, so this one is taken without asking."""
    of_the_setting: bool = False
    """The keys are the setting's own, and not the table reader's."""

    @property
    def flags(self) -> list[str]:
        return [word for key, value in self.keys.items() for word in ("--set", f"{key}={value}")]

    @property
    def drops_repeats(self) -> bool:
        return not {"repeats", "table:repeats"}.isdisjoint(self.keys)

    def then(self, more: "SuggestedKeys") -> "SuggestedKeys":
        """Both suggestions as one."""
        meaning = f"{self.meaning}, and {more.meaning[0].lower()}{more.meaning[1:]}" if more.meaning else self.meaning
        return SuggestedKeys(meaning, {**self.keys, **more.keys})

    def __str__(self) -> str:
        return f"{self.meaning}: {shlex.join(self.flags)}"


class Unclear(InputError):
    """A file that could be read in other ways. `cause` is the message without them."""

    def __init__(self, cause: str, suggestions: Iterable[SuggestedKeys] = ()) -> None:
        self.cause, self.suggestions = cause, list(suggestions)
        super().__init__(". ".join([cause, *map(str, self.suggestions)]))


def located(where: str, error: InputError, more: Iterable[SuggestedKeys] = ()) -> Unclear:
    """The same error with its place in front, and perhaps more suggestions."""
    if isinstance(error, Unclear):
        return Unclear(f"{where}: {error.cause}", error.suggestions or more)
    return Unclear(f"{where}: {error}", more)


HELP = {
    "ignore": "A,B: columns or rows to leave out. In a name, * matches anything, and #3 is the third column",
    "columns": "A,B: only these columns are answers",
    "name": "the column that names the people, or none",
    "weight": "the column that says how many people a row stands for",
    "keep": "A,B: rows that are people, though they look like totals or notes",
    "header": "the line that holds the labels: a number, a range such as 3-5, or none",
    "layout": "rows, columns, long or list: a person has a row, a column, a row for each answer, or a list in one cell",
    "ranks": "from-1 (0 is unranked), from-0 or scores (more is better): what the numbers in a ranking are",
    "yes": "A,B: further words that mean yes",
    "no": "A,B: further words that mean no",
    "blank": "A,B: words or numbers that stand for a blank cell",
    "maybe": "yes or no: what a poll's if-need-be counts as",
    "decimal": "comma or point: the decimal mark, where a number such as 1,234 leaves it open",
    "repeats": "first, last or highest: which row counts, where a person answered or bid again",
    "exclude": "A,B: options that take no part, such as a candidate who withdrew",
    "sheet": "the sheet of a workbook to read (default: the first)",
    "group": "the column whose labels split the file into many instances, as in a log of auctions",
}
_WORDS: dict[str, dict[str, str]] = {
    "layout": {word: word for word in ("rows", "columns", "long", "list")},
    "ranks": {word: word for word in ("from-1", "from-0", "scores")},
    "repeats": {word: word for word in ("first", "last", "highest")},
    "maybe": {"yes": "yes", "no": "no", "true": "yes", "false": "no"},
    "decimal": {"comma": ",", "point": ".", ",": ",", ".": "."},
}


@attrs.frozen(kw_only=True)
class Keys:
    """What the user has said of a table. `header` holds line numbers, and is empty where there is no header."""

    ignore: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    name: tuple[str, ...] = ()
    weight: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    yes: tuple[str, ...] = ()
    no: tuple[str, ...] = ()
    blank: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    group: tuple[str, ...] = ()
    header: range | None = None
    layout: str | None = None
    ranks: str | None = None
    repeats: str | None = None
    maybe: str | None = None
    decimal: str | None = None
    sheet: str | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Keys":
        return cls(**{key: _parsed(key, value) for key, value in given.items() if value is not None})

    @property
    def hides_names(self) -> bool:
        return [fold(piece) for piece in self.name] == ["none"]

    def ignoring(self, labels: Iterable[str]) -> dict[str, str]:
        """The key that leaves these out, with all that is left out already."""
        return {"ignore": ",".join([*self.ignore, *labels])}

    def leaving_out(self, labels: Sequence[str], *places: int, sure: bool = False) -> SuggestedKeys:
        """The suggestion to leave out the columns at these places too."""
        names = some([labels[place] or "that column" for place in places])
        return SuggestedKeys(f"To leave out {names}", self.ignoring(spelled(labels, places)), sure)


def _parsed(key: str, value: Any) -> Any:
    if key == "sheet":
        return str(value)
    if key == "group" and not isinstance(value, list | tuple | set) and not str(value).strip():
        raise InputError("group is blank, but it must be the label of a column")
    if key == "header":
        return _lines(str(value).strip().lower())
    if key in _WORDS:
        if (word := _WORDS[key].get(str(value).lower())) is None:
            raise InputError(f"{key} is {value!r}, but it must be {HELP[key].partition(':')[0]}")
        return word
    return tuple(map(str, value)) if isinstance(value, list | tuple | set) else tuple(str(value).split(","))


def _lines(text: str) -> range:
    if text in ("none", "0"):
        return range(0)
    match = re.fullmatch(r"([1-9]\d{0,8})(?:(?:-|\.\.)(\d{1,9}))?", text)
    if not match or not (lines := range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise InputError(f"header is {text!r}, but it must be a line's number, a range such as 3-5, or none")
    return lines


def _fits(parts: Sequence[str], label: str) -> bool:
    """Whether the label is these parts with anything between them. A regular expression could take for ever."""
    first, *middle, last = parts
    if not label.startswith(first):
        return False
    place = len(first)
    for part in middle:
        if (place := label.find(part, place)) < 0:
            return False
        place += len(part)
    return label[place:].endswith(last)


def _matches(pattern: str, labels: Sequence[str]) -> dict[int, bool]:
    wanted = fold(pattern)
    same = [place for place, label in enumerate(labels) if label == pattern.strip()]
    same = same or [place for place, label in enumerate(labels) if fold(label) == wanted]
    if not same and re.fullmatch(r"#[1-9]\d{0,5}", wanted) and int(wanted[1:]) <= len(labels):
        same = [int(wanted[1:]) - 1]
    if same or "*" not in wanted:
        return dict.fromkeys(same if wanted else (), True)
    return {place: False for place, label in enumerate(labels) if _fits(wanted.split("*"), fold(label))}


def find(pieces: Sequence[str], labels: Sequence[str]) -> tuple[dict[int, bool], list[str]]:
    """The places that the pieces name, each with whether it was named in full; and the pieces that name nothing.

    A label may hold commas itself, so the longest run of pieces that spells one is taken first.
    """
    found: dict[int, bool] = {}
    strays, start = [], 0
    while start < len(pieces):
        for stop in range(min(len(pieces), start + 8), start, -1):
            places = _matches(",".join(pieces[start:stop]), labels)
            if places and (stop == start + 1 or all(places.values())):
                found |= {place: exact or found.get(place, False) for place, exact in places.items()}
                break
        else:
            strays.append(pieces[start])
        start = stop
    return found, [piece for piece in strays if piece.strip()]


def select(key: str, pieces: Sequence[str], labels: Sequence[str]) -> dict[int, bool]:
    """As `find`, where each piece must name a column."""
    found, strays = find(pieces, labels)
    if strays:
        raise InputError(f"--set {key}: {unknown('column', strays[0].strip(), filter(None, labels))}")
    return found


def spelled(labels: Sequence[str], places: Iterable[int]) -> list[str]:
    """Names for these columns that `find` takes back, and that can be typed."""

    def typable(label: str) -> bool:
        plain = label.isprintable() and not set(label) & set(",*") and label.lower() != "none"
        return plain and 0 < len(label) <= 60 and labels.count(label) == 1

    return [labels[place] if typable(labels[place]) else f"#{place + 1}" for place in places]
