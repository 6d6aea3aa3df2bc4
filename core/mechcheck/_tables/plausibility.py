"""The one check that follows every reading of a table: does the result look like people and their options?

The reader guesses, and each new layout is a chance to guess wrongly. So this looks at what came out, whichever way it
was reached. A strong sign refuses the file, and a weak one warns. No command is suggested that shows either. The signs
here hold for any setting; a setting adds its own in `check_reading`.
"""

import collections
import math
import re
from collections.abc import Iterator, Sequence

from mechcheck._base.errors import InputError
from mechcheck._tables import words
from mechcheck._tables.choice_labels import choice_labels
from mechcheck._tables.doubts import Doubt
from mechcheck._tables.frame import having, picker
from mechcheck._tables.keys import SuggestedKeys, Unclear, spelled
from mechcheck._tables.layouts.transposed import TURNED, UPRIGHT
from mechcheck._tables.table import Sheet
from mechcheck._tables.text import RawCells
from mechcheck._tables.words import some

_COUNTED = re.compile(r"\d+ *(?:[:*]|x ) *(\D.*)|(.*\D) *[*^] *\d+")
_NUMBER_AND_WORDS = re.compile(r"\d\d?(?: +|(?= *[-–—=(]))[-–—=:.( ]*[^\W\d].*")
_JOINTS = re.compile(r" *[>=≻~;,|] *")
_TICKS = frozenset("◯○〇⭕△▲×✕✖")
_FEWEST_TIMES = 5
_FEWEST_ROWS = 6
"""In fewer, a pattern among the cells may well be chance."""


def _ballot_among(options: Sequence[str]) -> str | None:
    """An option that is a ballot or a part of one: other options with signs between them, or with a count."""
    known = set(options)
    for option in options:
        counted = _COUNTED.fullmatch(option)
        if counted and (counted[1] or counted[2]).strip() in known:
            return option
        if re.search("[>=≻~]", option) and known.issuperset(_JOINTS.split(option)):
            return option
    return None


def _reordering_among(options: Sequence[str]) -> str | None:
    """One of the options, if most are the words of another in a new order, as rankings with spaces between are."""
    # "Lee Kim" and "Kim Lee" may be two people, and "Room 1 Floor 2" and "Room 2 Floor 1" two rooms.
    wordy = [option for option in options if len(option.split()) > 2 and not re.search(r"\d", option)]
    orders = collections.Counter(frozenset(option.split()) for option in wordy)
    reordered = [option for option in wordy if orders[frozenset(option.split())] > 1]
    return reordered[0] if 2 * len(reordered) > len(options) else None


def _numbered(options: Sequence[str]) -> tuple[list[str], list[str]]:
    """If every option starts with a small number: those with words after it, and the bare ones."""
    worded = [option for option in options if _NUMBER_AND_WORDS.fullmatch(option)]
    bare = [option for option in options if option.isdecimal() and len(option) < 3]
    return (worded, bare) if len(worded) + len(bare) == len(options) else ([], [])


def _refuse_what_is_no_option(sheet: Sheet) -> None:
    """Strong signs among the options that the cells name."""
    reading, options = sheet._reading, sheet._named
    columns = [label for label, role in reading.shown if role.kind in ("answer", "choice")]
    if len(reading.answers) > 2 and having(reading.roles, "choice") and words.are_marks(options):
        raise InputError(
            "a column of marks for each option at each rank is not supported; "
            "export a column for each choice, or a rank for each option"
        )
    worded, bare = _numbered(options)
    if worded and bare and len(columns) > 1 and not any(map(words.position, columns)):
        raise InputError(f"{worded[0]!r:.60} would be read as an option, but looks like a rank; write ranks as numbers")
    if len(columns) > 1:
        return
    if ballot := _ballot_among(options) or _reordering_among(options):
        raise InputError(
            f"{ballot!r:.60} would be read as an option, but looks like a ballot; "
            "give each choice a column, or write ABIF ballots such as 9:Oak>Elm=Yew"
        )
    in_label = set(map(words.essence, _JOINTS.split(columns[0])))
    if ">" in columns[0] and reading.keys.header is None and in_label <= set(map(words.essence, options)):
        raise Unclear(
            f"its header, {columns[0]!r:.60}, looks like a ballot",
            [SuggestedKeys("If there is no header", {"header": "none"})],
        )


def _asks_for_a_vote(label: str) -> bool:
    return words.position(label) is not None or words.asks_for_one(label)


def _signs_among_choices(sheet: Sheet) -> Iterator[Doubt]:
    frame, places, options = sheet._reading.frame, sheet._reading.answers, sheet._named
    labels = [frame.labels[place] for place in places]
    are_ordered = all(label.position is not None for label in choice_labels(frame, places).values())
    worded, bare = _numbered(options)
    is_a_scale = bool(worded) and (len(places) > 1 or bool(bare) or "[" in labels[0])
    # A lone question may well be answered on a scale. One that was picked from others is rather a column of a grid.
    are_grades = bool(sheet._reading.keys.columns) and 2 * sum(map(words.is_grade, options)) > len(options)
    if (is_a_scale or are_grades) and not are_ordered:
        yield Doubt(f"the options, such as {(worded or options)[0]!r:.60}, look like ranks or the grades of a scale")
    if len(places) < 2:
        are_codes = len(frame.rows) > 2 and all(re.search(r"\d", option) for option in options)
        is_enough = are_codes or len(frame.rows) >= _FEWEST_ROWS
        if is_enough and len(options) == len(frame.rows) and not _asks_for_a_vote(labels[0]):
            yield Doubt(f"each row names another option, so the column {labels[0]!r:.60} may hold no votes")
        return
    rows = [
        [cell for cell in row if words.essence(cell) not in words.NOTHING] for row in map(picker(places), frame.sample)
    ]
    if not are_ordered and 2 * sum(len(set(row)) < len(row) for row in rows) > len(rows):
        yield Doubt("most rows name an option twice, so the cells may be answers about options, and not choices")
    named = [set(frame.filled(place)) for place in places]
    is_apart = sum(map(len, named)) == len(set().union(*named))
    if is_apart and len(frame.rows) >= _FEWEST_ROWS and all(1 < len(own) <= len(frame.sample) / 2 for own in named):
        yield Doubt(
            f"no option comes in two of the columns {some(labels)}, so they may be separate questions",
            [SuggestedKeys(f"For {labels[0]!r:.70} alone", {"columns": spelled(frame.labels, places)[0]})],
        )


def _size(cell: str) -> float:
    """A cell's rough size, which is infinite for anything but a plain number.

    `Numerals` would not do: it refuses a number whose decimal mark is in doubt, and a check must not refuse that.
    """
    return float(cell.replace(",", ".")) if re.fullmatch(r"\d{1,300}([.,]\d+)?", cell) else math.inf


def _stray_columns(sheet: Sheet) -> Iterator[Doubt]:
    """A column that is unlike every other, as a poll's id or a year is among answers."""
    reading = sheet._reading
    frame, places = reading.frame, reading.answers
    if reading.layout != "rows" or len(frame.rows) < 3 or not 1 < len(places) <= 200 or sheet.table.ranked:
        return
    texts = {place: set(frame.filled(place)) for place in places}
    sizes = {place: list(map(_size, own)) for place, own in texts.items()}
    second_largest = sorted(max(own, default=0) for own in sizes.values())[-2]
    for place in places:
        label, is_constant = frame.labels[place], len(texts[place]) == 1 and all(row[place] for row in frame.sample)
        if having(reading.roles, "choice"):
            is_shared = any(texts[place] <= texts[other] for other in places if other != place)
            is_stray = is_constant and words.position(label) is None and not is_shared
        else:
            is_far_above = max(1000, 20 * second_largest) <= min(sizes[place], default=0) < math.inf
            # One good may well be worth far more than the rest, but people hardly agree on its value.
            is_stray = is_far_above and (is_constant or sheet._wants.ranked)
        if is_stray and not words.is_about_a_person(label):
            how = f"holds {min(texts[place])!r:.40} in every row" if is_constant else "is far above every other"
            yield Doubt(
                f"the column {label!r} is read as answers, but {how}", [reading.keys.leaving_out(frame.labels, place)]
            )


def _is_grid_of_marks(sheet: Sheet) -> bool:
    """Whether each label names a choice and something more, as "Oak: 2nd choice" does, above marks."""

    def is_of_a_grid(label: str) -> bool:
        return bool(words.position(label) and words.question(label) and words.CHOICE.search(words.fold(label)))

    return len(sheet.options) > 2 and all(map(is_of_a_grid, sheet.options)) and words.are_marks(sheet.texts)


def _strays_among_times(sheet: Sheet) -> Iterator[Doubt]:
    """One column before many times, as a form's other question is."""
    reading, options = sheet._reading, sheet.options
    if sheet.layout != "rows" or reading.keys.columns or len(options) < _FEWEST_TIMES or sheet._named:
        return
    label = reading.frame.labels[reading.answers[0]]
    if not (words.is_time_of_day(label) or words.is_about_a_person(label)) and all(map(words.is_time, options[1:])):
        yield Doubt(
            f"the column {label!r} is read as an option, but all the others are times",
            [reading.keys.leaving_out(reading.frame.labels, reading.answers[0])],
        )


def _signs_in_labels(sheet: Sheet) -> Iterator[Doubt]:
    reading, cells = sheet._reading, sheet.table._cells
    if isinstance(cells, RawCells) and cells.other_sheets and words.ABOUT_A_WORKBOOK.fullmatch(words.fold(cells.sheet)):
        yield Doubt(f"the sheet is called {cells.sheet!r}")
    if sheet._has_first_column_of(words.THINGS | words.OFTEN_OPTIONS):
        label = reading.frame.labels[reading.frame.first]
        yield Doubt(f"the first column is labelled {label!r}, but its cells are read as people", [TURNED, UPRIGHT])
    yield from _strays_among_times(sheet)
    if not sheet._named and _is_grid_of_marks(sheet):
        yield Doubt("each column is read as an option, but looks like the marks for one option at one rank")


def _signs_in_cells(sheet: Sheet) -> Iterator[Doubt]:
    reading = sheet._reading
    if reading.answers and not sheet.texts:
        yield Doubt("every answer is blank")
    if having(reading.roles, "choice"):
        if len(sheet._named) == 1 and not _asks_for_a_vote(reading.frame.labels[reading.answers[0]]):
            yield Doubt(f"there is only one option, {sheet._named[0]!r:.60}")
        yield from _signs_among_choices(sheet)
    elif sheet._named and (words.are_marks(sheet._named) or not _TICKS.isdisjoint(sheet._named)):
        yield Doubt(f"the options, such as {sheet._named[0]!r:.60}, look like answers")
    elif sheet._wants.ranked and len(reading.as_cast) == 1 and sheet.texts != {"1"}:
        yield Doubt(f"there is only one option, {sheet.options[0]!r:.60}")
    yield from _stray_columns(sheet)


def signs_against(sheet: Sheet) -> list[Doubt]:
    """The weak signs that a table was misread. A strong one raises InputError."""
    if sheet._named:
        _refuse_what_is_no_option(sheet)
    elif sheet.table.seats and (ballot := _reordering_among(sheet.options)):
        raise InputError(f"{ballot!r:.60} would be read as one candidate, but looks like a ballot; write A>B>C")
    # The cells of one group of a log are too little evidence.
    signs = [*_signs_in_labels(sheet), *(_signs_in_cells(sheet) if sheet._reading.whole is None else ())]
    return [Doubt(sign.cause, sign.offers, is_sign=True) for sign in signs]
