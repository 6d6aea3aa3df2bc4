"""A column for each person, and a row for each option, as When2meet has it."""

from mechcheck._tables import ranks, words
from mechcheck._tables.cures import Cure, Unclear
from mechcheck._tables.frame import Frame, Remarks, Row, Wants, padded, picker
from mechcheck._tables.keys import Keys, find, spelled
from mechcheck._tables.limits import MOST_COLUMNS, within
from mechcheck._tables.words import bare, looks_like_data

_TURNED = Cure("If each column is a person", {"layout": "columns"})
_UPRIGHT = Cure("If each row is a person", {"layout": "rows"})


def _options(frame: Frame, wants: Wants) -> list[Row]:
    """A sample of the rows that would be options."""

    def is_option(title: str) -> bool:
        own = words.declared(title, [*wants.columns, *wants.rows])
        return not (
            own or words.may_name_a_total(title) or words.starts_header(title) or words.REMARKS.search(bare(title))
        )

    return [padded(row, len(frame.labels)) for row in frame.sample if is_option(row[0])]


def _time_columns(frame: Frame, rows: list[Row]) -> int:
    """How many columns, from the first on, hold days and times."""
    count = 0
    while rows and count < min(3, len(frame.labels) - 1) and all(words.is_time(row[count]) for row in rows):
        count += 1
    return count


def _people(frame: Frame, first: int) -> list[int]:
    return [place for place in range(first, len(frame.labels)) if not words.REMARKS.search(bare(frame.labels[place]))]


def _has_times_in_rows(frame: Frame, rows: list[Row]) -> bool:
    count = _time_columns(frame, rows)
    people = _people(frame, count)
    if not count or len(people) < 2 or bare(frame.labels[0]) in words.TIMESTAMP:
        return False
    if any(test(frame.labels[place]) for place in people for test in (words.is_time, words.starts_header)):
        return False
    distinct = len({row[:count] for row in rows}) == len(rows)
    cells = {cell for row in map(picker(people), rows) for cell in row if len(cell) > 1}
    answers = all(looks_like_data(cell) or words.fold(cell) in words.ANSWERS for cell in cells)
    # Ballots may be marked with the day on which they were cast.
    given = [ranks.ranks(row) for row in map(picker(people), rows)]
    ballots = all(map(ranks.is_strict, given)) and max(map(len, given)) > 1
    return distinct and answers and not ballots


def applies(frame: Frame, wants: Wants, keys: Keys, remarks: Remarks) -> bool:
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
            [_TURNED, Cure("To leave it out", keys.ignoring(spelled(frame.labels, own)))],
        )
    if len(frame.labels) < 3 or any(map(words.names_people, frame.labels[1:])):
        return False
    if corner in words.ONLY_OPTIONS:
        raise Unclear(
            f"its first column is labelled {frame.labels[0]!r}, where the people are expected", [_TURNED, _UPRIGHT]
        )
    if row := next((row for row in frame.sample if words.declared(row[0], wants.columns)), None):
        raise Unclear(
            f"{row[0]!r} is a row, but it should be a column, with a cell for each person", [_TURNED, _UPRIGHT]
        )
    if _time_columns(frame, rows) and corner not in words.TIMESTAMP:
        remarks.doubt(f"times such as {rows[0][0]!r} are read as the names of people", _TURNED)
    return False


def reshape(frame: Frame, wants: Wants, remarks: Remarks) -> Frame:
    """The frame turned over. A day and a time in columns of their own become one label."""
    within(len(frame.rows), MOST_COLUMNS, "options")
    count = max(1, _time_columns(frame, _options(frame, wants)))
    labels = ["name", *(" ".join(" ".join(row[:count]).split()) for row in frame.rows)]
    rows = list(zip(frame.labels, *frame.rows, strict=True))
    places = [place for place in _people(frame, count) if any(rows[place])]
    unused = (label for place, label in enumerate(frame.labels) if place >= count and place not in places)
    remarks.ignored += [f"the column {label!r}" for label in unused if label]
    return Frame(labels, [rows[place] for place in places], [place + 1 for place in places], "column", frame.row_word)
