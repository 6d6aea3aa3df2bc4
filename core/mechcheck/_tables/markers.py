"""A form's own words for yes, no and blank: the keys that ask for them, and reading by those keys."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

import attrs

from mechcheck._tables import words
from mechcheck._tables.frame import Memory
from mechcheck._tables.keys import Keys, SuggestedKeys
from mechcheck._tables.text import RawCells
from mechcheck._tables.words import fold, some

_MOST_GRADES = 5
_TICKS = frozenset([*"xv+●•", "available", "free"])
_AGAINST = re.compile(
    r"(no|not|never|nicht|pas|against|unable|unavailable|indisponible|disapprove|decline|reject)\b.*|"
    r".*\b(conflicts?|busy|cannot|can['’]t|away)\b.*"
)
_HESITANT = re.compile(r".*\b(but|if|maybe|possibly|rather not|not (preferred|ideal|sure))\b.*")


def reworded(grid: RawCells, keys: Keys, spared: Collection[int] = ()) -> RawCells:
    """The cells with yes, no and nothing in place of the user's words for them, in all but the spared columns."""
    meanings = {
        # A phrase may hold commas itself, so any run of the pieces may be one.
        fold(",".join(pieces[start:stop])): meaning
        for meaning, pieces in (("yes", keys.yes), ("no", keys.no), ("", keys.blank))
        for start in range(len(pieces))
        for stop in range(start + 1, min(len(pieces), start + 4) + 1)
    }
    if not meanings or not grid.rows:
        return grid
    reword = Memory(lambda text: meanings.get(fold(text), text)).__getitem__
    header = grid.rows[0]
    # Someone may be called X, or have the id 0.
    named = int(not header[0] or words.names_people(header[0]))
    rows = [(*row[:named], *map(reword, row[named:])) for row in grid.rows[1:]]
    if spared:
        pairs = (zip(*pair, strict=True) for pair in zip(grid.rows[1:], rows, strict=True))
        rows = [tuple(old if place in spared else new for place, (old, new) in enumerate(row)) for row in pairs]
    return attrs.evolve(grid, rows=[header, *rows])


def as_blank(text: str, keys: Keys) -> SuggestedKeys:
    return SuggestedKeys(f"If {text!r} stands for a blank cell", {"blank": ",".join([*keys.blank, text])})


def _graded(grades: Sequence[str], yes: Sequence[str]) -> SuggestedKeys:
    no = [grade for grade in grades if grade not in yes]
    told = {"yes": yes, "no": no}
    meaning = ", and ".join(f"{word} is {some(list(map(repr, own)), 5)}" for word, own in told.items() if own)
    return SuggestedKeys(f"If {meaning}", {word: ",".join(own) for word, own in told.items() if own})


def _scales(grades: Sequence[str], has_yes: bool) -> list[SuggestedKeys]:
    """The ways to part a few words into yes and no. `has_yes` says that other cells hold a plain yes."""
    hesitant = [grade for grade in grades if _HESITANT.fullmatch(fold(grade))]
    willing = [grade for grade in grades if grade in hesitant or not _AGAINST.fullmatch(fold(grade))]
    keen = [grade for grade in willing if grade not in hesitant]
    if len(willing) == len(grades) and len(keen) > 1:
        ways = [[grade] for grade in keen]
    else:
        ways = [willing, keen] if hesitant else [willing]
    if has_yes and all(ways):
        ways.append([])
    # Where only those who cannot come have written anything, a blank must mean yes, which no key can say.
    return [_graded(grades, yes) for yes in ways if yes or has_yes]


def suggestions(
    refused: Mapping[int, Sequence[str]], refuses: Callable[[str], bool], keys: Keys, has_yes: bool
) -> list[SuggestedKeys]:
    """Readings for the cells that a setting refused, by column, where a few words recur from column to column."""
    columns: dict[str, set[int]] = {}
    spelling: dict[str, str] = {}
    for place, cells in refused.items():
        for cell in cells:
            columns.setdefault(spelling.setdefault(fold(cell), cell), set()).add(place)
    shared = [text for text, places in columns.items() if len(places) > 1]
    # A column of something else, such as a diet, has words that no other column has.
    scaled = {place for text in shared for place in columns[text]}
    grades = [text for text, places in columns.items() if places & scaled or len(columns) == 1]
    if not grades or len(grades) > _MOST_GRADES or not all(text.isprintable() and len(text) < 60 for text in grades):
        return []
    if len(grades) == 1 and (fold(grades[0]) in words.NOTHING | words.MISSING or re.fullmatch(r"-\d+", grades[0])):
        return [] if refuses("") else [as_blank(grades[0], keys)]
    in_words = not any(re.search(r"[\d;]", text) or words.is_time_of_day(text.partition(",")[0]) for text in grades)
    if in_words and (shared or fold(grades[0]) in _TICKS) and not (keys.yes or keys.no or refuses("yes")):
        return _scales(grades, has_yes)
    return []
