"""A column for each person, and a row for each option, as When2meet has it."""

import itertools
import re
from collections.abc import Collection, Sequence

import attrs

from mechcheck._tables import ranks, words
from mechcheck._tables.frame import LabelledRows, Remarks, Role, TextRow, Wants, having, padded, picker
from mechcheck._tables.keys import Keys, SuggestedKeys, Unclear, find
from mechcheck._tables.limits import MOST_COLUMNS, within
from mechcheck._tables.words import bare, looks_like_data

TURNED = SuggestedKeys("If each column is a person", {"layout": "columns"})
UPRIGHT = SuggestedKeys("If each row is a person", {"layout": "rows"})

_OF_TIMES = ("time", "day", "date", "when")


def _options(frame: LabelledRows, wants: Wants) -> list[TextRow]:
    """A sample of the rows that would be options."""

    def is_option(title: str) -> bool:
        own = words.declared(title, [*wants.columns, *wants.rows])
        return not (
            own or words.may_name_a_total(title) or words.starts_header(title) or words.REMARKS.search(bare(title))
        )

    return [padded(row, len(frame.labels)) for row in frame.sample if is_option(row[0])]


def _time_columns(frame: LabelledRows, rows: list[TextRow]) -> list[int]:
    """The columns of days and times: the first few, or else those labelled so. A slot may be "All day", too."""

    def holds_times(place: int) -> bool:
        return sum(words.is_time(row[place]) for row in rows) >= ranks.MOSTLY * len(rows) > 0

    leading = list(itertools.takewhile(holds_times, range(min(3, len(frame.labels) - 1))))
    if leading or ranks.holds_names(attrs.evolve(frame, rows=rows), 0):
        return leading
    return [place for place, label in enumerate(frame.labels) if bare(label) in _OF_TIMES and holds_times(place)]


def _people(frame: LabelledRows, times: list[int]) -> list[int]:
    labels = enumerate(frame.labels)
    return [place for place, label in labels if place not in times and not words.REMARKS.search(bare(label))]


def _has_times_in_rows(frame: LabelledRows, rows: list[TextRow]) -> bool:
    times = _time_columns(frame, rows)
    people = _people(frame, times)
    if not times or len(people) < 2 or bare(frame.labels[0]) in words.TIMESTAMP:
        return False
    if any(test(frame.labels[place]) for place in people for test in (words.is_time, words.starts_header)):
        return False
    distinct = len(set(map(picker(times), rows))) == len(rows)
    cells = {cell for row in map(picker(people), rows) for cell in row if len(cell) > 1}
    answers = all(looks_like_data(cell) or words.fold(cell) in words.ANSWERS for cell in cells)
    # Ballots may be marked with the day on which they were cast.
    given = [ranks.ranks(row) for row in map(picker(people), rows)]
    ballots = all(map(ranks.is_strict, given)) and max(map(len, given)) > 1
    return distinct and answers and not ballots


def applies(frame: LabelledRows, wants: Wants, keys: Keys, remarks: Remarks) -> bool:
    """Whether the people are in the columns. Where that is likely but not sure, it refuses or warns."""
    if keys.layout or keys.name or keys.columns or frame.bookkeeping or len(frame.labels) < 2:
        return keys.layout == "columns"
    rows, corner = _options(frame, wants), bare(frame.labels[0])
    if _has_times_in_rows(frame, rows):
        return True
    positions = [words.position(row[0]) for row in rows]
    if len(rows) > 1 and positions == list(range(1, len(rows) + 1)) and not any(map(words.position, frame.labels)):
        return not any(looks_like_data(cell) for row in rows for cell in row[1:])
    ignored = find(keys.ignore, frame.labels)[0]
    own = [place for place, label in enumerate(frame.labels) if place and words.declared(label, wants.rows)]
    own = [place for place in own if place not in ignored and not words.declared(frame.labels[place], wants.columns)]
    if own and not any(words.declared(row[0], wants.rows) for row in frame.rows[-5:]):
        raise Unclear(
            f"{frame.labels[own[0]]!r} is a column, but it should be a row, with a number for each option",
            [TURNED, keys.leaving_out(frame.labels, *own)],
        )
    if len(frame.labels) < 3 or any(map(words.names_people, frame.labels[1:])):
        return False
    if corner in words.ONLY_OPTIONS:
        raise Unclear(
            f"its first column is labelled {frame.labels[0]!r}, where the people are expected", [TURNED, UPRIGHT]
        )
    if row := next((row for row in frame.sample if words.declared(row[0], wants.columns)), None):
        raise Unclear(f"{row[0]!r} is a row, but it should be a column, with a cell for each person", [TURNED, UPRIGHT])
    times = [row[0] for row in rows if words.is_time(row[0])]
    labelled = corner in _OF_TIMES and (bool(times) or all(row[0].isalpha() for row in rows))
    timed = len(times) >= min(len(rows), max(2, len(rows) / 2))
    if rows and (labelled or timed) and corner not in words.TIMESTAMP:
        remarks.doubt(f"times such as {(times or rows[0])[0]!r} are read as the names of people", TURNED)
    return False


def has_first_column_of(nouns: Collection[str], frame: LabelledRows, roles: Sequence[Role], keys: Keys) -> bool:
    """Whether the names have such a label, and neither the user nor the cells say that each row is a person."""
    noun, places = words.noun(re.split(r"[\\/]", frame.labels[frame.first])[0]), having(roles, "answer", "choice")
    if noun.removesuffix("s") not in nouns or having(roles, "name") != [frame.first]:
        return False
    if keys.layout or keys.name or keys.columns or len(places) < 2:
        return False
    labels = (frame.labels[place] for place in places)
    are_no_names = any(words.position(label) or words.spaced(label) in words.VALUE for label in labels)
    return not are_no_names and ranks.share(frame, places, ranks.is_strict) < ranks.MOSTLY


def reshape(frame: LabelledRows, wants: Wants, remarks: Remarks) -> LabelledRows:
    """The frame turned over. A day and a time in columns of their own become one label."""
    within(len(frame.rows), MOST_COLUMNS, "options")
    titles = _time_columns(frame, _options(frame, wants)) or [0]
    labels = ["name", *(" ".join(" ".join(parts).split()) for parts in map(picker(titles), frame.rows))]
    rows = list(zip(frame.labels, *frame.rows, strict=True))
    places = [place for place in _people(frame, titles) if any(rows[place])]
    unused = (label for place, label in enumerate(frame.labels) if place not in titles and place not in places)
    remarks.ignored += [f"the column {label!r}" for label in unused if label]
    return LabelledRows(
        labels, [rows[place] for place in places], [place + 1 for place in places], "column", frame.row_word
    )
