"""Which rows are people. The others are a setting's own rows, totals, notes, or what the user leaves out."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence

import attrs

from mechcheck._base.errors import InputError, unknown
from mechcheck._tables import words
from mechcheck._tables.frame import LabelledRows, Remarks, TextRow, Wants, filled_width, padded
from mechcheck._tables.keys import Keys, SuggestedKeys, Unclear, find
from mechcheck._tables.words import bare, fold

_ENDS = 500
"""Totals and notes are looked for in this many rows at each end of a table."""
_FIGURES = re.compile(r"[\d:.,% ]*")


def _worth(cell: str, maybe: int) -> float:
    word = fold(cell)
    if not word or word in words.ANSWERS:
        return 1 if word in words.YES else maybe if word in words.MAYBE else 0
    return float(cell.replace(",", "."))


def adds_up(parts: Sequence[str], whole: str, mean: bool = False) -> bool:
    """Whether a cell is the sum of these numbers, or the count of these yeses."""
    try:
        stated = float(whole.replace(",", "."))
        totals = (sum(_worth(part, maybe) for part in parts) for maybe in (0, 1))
        if mean:
            return math.isclose(next(totals) / max(1, sum(map(bool, parts))), stated, rel_tol=0.01, abs_tol=0.051)
        return any(math.isclose(total, stated, rel_tol=1e-3) for total in totals)
    except ValueError:
        return False


class RowSorter:
    """Gathers in `gone` the places of the rows that are no people."""

    def __init__(self, frame: LabelledRows, keys: Keys, remarks: Remarks) -> None:
        self.frame, self.keys, self.remarks = frame, keys, remarks
        self.titled = [0, *(place for place, label in enumerate(frame.labels) if place and words.names_people(label))]
        if frame.group is not None:
            told = [*find(keys.name, frame.labels)[0]]
            named = [place for place, label in enumerate(frame.labels) if words.names_people(label)]
            self.titled = [place for place in told or named if place not in frame.apart] or [frame.first]
        self.gone: set[int] = set()
        self.kept = self._named("keep", keys.keep)

    def _titles(self, row: TextRow) -> list[str]:
        return [row[place] for place in self.titled if place < len(row) and row[place]]

    def title(self, row: TextRow) -> str:
        """What a row calls itself: the first of its naming cells that is in words."""
        titles = self._titles(row)
        return next((title for title in titles if not _FIGURES.fullmatch(title)), titles[0] if titles else "")

    def _named(self, key: str, pieces: Sequence[str]) -> set[int]:
        if not pieces:
            return set()
        titles = [self.called(place) for place in range(len(self.frame.rows))]
        found, strays = find(pieces, titles)
        if strays:
            known = [*filter(None, self.frame.labels), *titles[-20:]]
            raise InputError(f"--set {key}: {unknown('column or row', strays[0].strip(), known)}")
        return set(found)

    def _drop(self, place: int, more: int = 0) -> None:
        self.gone.update(range(place, place + more + 1))
        self.remarks.ignored.append(f"the row {self.called(place)[:40]!r}" + (f" and {more} after it" if more else ""))

    def called(self, place: int) -> str:
        return self.title(self.frame.rows[place]) or f"{self.frame.row_word} {self.frame.numbers[place]}"

    def own_rows(self, keys: Sequence[str]) -> dict[str, int]:
        if not keys:
            return {}
        found: dict[str, int] = {}
        starts = tuple(key[:3] for key in keys)
        for column in self.titled:
            for place, row in enumerate(self.frame.rows):
                if column >= len(row) or not row[column].lower().startswith(starts) or place in self.gone | self.kept:
                    continue
                if (key := words.declared(row[column], keys)) and found.setdefault(key, place) != place:
                    raise InputError(f"the row {key!r} comes twice; keep one")
        self.gone.update(found.values())
        return found

    def drop_ignored(self) -> None:
        for place in sorted(self._named("ignore", find(self.keys.ignore, self.frame.labels)[1])):
            self._drop(place)

    def drop_repeated_headers(self) -> None:
        """Two exports that were pasted together have the header twice."""
        labels = tuple(self.frame.labels)
        if len(labels) > 1 and not all(map(words.looks_like_data, labels[1:])):
            for place, row in enumerate(self.frame.rows):
                if row[0] == labels[0] and row[: len(labels)] == labels:
                    self._drop(place)

    def remaining(self, places: Sequence[int]) -> list[int]:
        return list(itertools.filterfalse(self.gone.__contains__, places))

    def drop_footnotes(self) -> None:
        for place in reversed(self.remaining(range(len(self.frame.rows))[-_ENDS:])):
            row = self.frame.rows[place]
            if filled_width(row) > 1 or len(self.frame.labels) == 1 or place in self.kept:
                return
            if words.FOOTNOTE.fullmatch(fold(row[0])) or len(row[0].split()) > 7:
                self._drop(place)

    def _figures(self, row: TextRow) -> list[int]:
        """The columns in which a row that could be a total has its figures."""
        title = self.title(row)
        places = [place for place, cell in enumerate(row) if cell and (cell != title or place not in self.titled)]
        places = [place for place in places if place not in self.frame.apart]
        return places if all(_FIGURES.fullmatch(row[place]) for place in places) else []

    def _columns(self, rows: Sequence[int], places: Sequence[int]) -> Iterator[list[str]]:
        cells = self.frame.rows
        for place in places:
            yield [cells[row][place] for row in rows if place < len(cells[row])]

    def _sums(self, row: TextRow, others: Sequence[int], mean: bool = False) -> bool:
        places = self._figures(row)
        columns = self._columns(others, places)
        return bool(places and others) and all(adds_up(c, row[p], mean) for p, c in zip(places, columns, strict=True))

    def _true_sums(self, row: TextRow, others: Sequence[int]) -> int:
        """How many of a row's sums have more than one term."""
        columns = self._columns(others, self._figures(row))
        return sum(sum(_worth(cell, 1) != 0 for cell in column) > 1 for column in columns)

    def is_total(self, place: int) -> bool:
        rows = self.frame.rows
        row, title = rows[place], self.title(rows[place])
        if len(title) >= 20 or not words.may_name_a_total(title) or not self._figures(row):
            return False
        above, below = self.remaining(range(place)), self.remaining(range(place + 1, len(rows)))
        texts = {fold(cell) for other in above[:200] for cell in rows[other][1:]}
        is_poll = not texts.isdisjoint(words.ANSWERS)
        if words.names_a_total(title):
            counts = is_poll or any(":" in cell for cell in row[1:])
            return counts or self._sums(row, above or below) or (not below and "total" in fold(title))
        people_below = (other for other in below if not words.may_name_a_total(self.title(rows[other])))
        is_last = not any(any(map(words.looks_like_data, rows[other][1:])) for other in people_below)
        if not is_last or not self._sums(row, above, bare(title) in words.MEANS):
            return False
        varied = any(len(set(column)) > 1 for column in self._columns(above, self._figures(row)))
        return varied if bare(title) in words.MEANS else self._true_sums(row, above) > 0

    def drop_named_totals(self) -> None:
        rows = self.frame.rows
        everyone = range(len(rows))
        for place in sorted({*everyone[:_ENDS], *everyone[-_ENDS:]} - self.kept):
            if place not in self.gone and self.is_total(place):
                is_poll = any(fold(cell) in words.ANSWERS for row in rows[:place][:200] for cell in row[1:])
                self._drop(place, _comments(rows[place + 1 :]) if is_poll else 0)

    def judge_last_row(self) -> None:
        """A total under a name that we do not know shows only by its sums, and those could be chance."""
        everyone = range(len(self.frame.rows))
        ends = self.remaining(everyone[-_ENDS:])
        if len(ends) < 3 or (last := ends[-1]) in self.kept or not self._figures(self.frame.rows[last]):
            return
        above = self.remaining(everyone[:last])
        row, name = self.frame.rows[last], self.called(last)
        places = self._figures(row)
        if all(re.fullmatch(r"\d+:\d+:\d+", row[place]) for place in places):
            self._drop(last)
        if last in self.gone or len(above) + len(places) < 4 or not self._sums(row, above):
            return
        texts = {fold(cell) for column in self._columns(above, places) for cell in column}
        true_sums = self._true_sums(row, above)
        ticks = texts <= words.ANSWERS | {"", "0", "1"} and len(places) > 1
        if not true_sums:
            return
        if "ok" in texts or not self.title(row) or (len(above) > 2 and (ticks or true_sums > 2)):
            self._drop(last)
            self.remarks.doubt(
                f"the last row, {name!r}, totals the rows above and is left out",
                SuggestedKeys(f"If {name!r} is a person", {"keep": name}),
            )
        else:
            self.remarks.doubt(
                f"{name!r} is read as a person, but is the sum of the rows above",
                SuggestedKeys(f"If {name!r} is a total", self.keys.ignoring([name])),
            )

    def warn_of_limits(self, own: Sequence[str]) -> None:
        for place in self.remaining(range(len(self.frame.rows))[-5:]):
            row = self.frame.rows[place]
            title, figures = self.title(row), [row[column] for column in self._figures(row)]
            if bare(title) in words.LIMITS and figures and all(map(str.isdigit, figures)) and place not in self.kept:
                self.remarks.doubt(
                    f"{title!r} is read as a person; a row of limits is named {' or '.join(sorted(own))}",
                    SuggestedKeys(f"To leave out {title}", self.keys.ignoring([title])),
                )


def _comments(later: Sequence[TextRow]) -> int:
    """How many of the rows below a poll's counts are its comments. A row of answers before those is a person."""
    if later and words.REMARKS.search(fold(later[0][0])):
        return len(later)
    return next((count for count, row in enumerate(later) if any(map(words.looks_like_data, row[1:]))), len(later))


def squared(frame: LabelledRows, separator: str, remarks: Remarks) -> LabelledRows:
    """The frame with every row as wide as the header. A row with more cells has shifted, and is refused."""
    width, rows = len(frame.labels), frame.rows
    quoting = f"put quotation marks round a cell that holds {separator!r}, or " if separator else ""
    odd = [place for place, row in enumerate(rows) if len(row) != width or "\n" in row[0]]
    for place in odd:
        row, number = rows[place], frame.numbers[place]
        if any(row[width:]):
            labels_only = not any(map(words.looks_like_data, row)) and place < 20
            raise Unclear(
                f"{frame.row_word} {number} ({row[0]}) has {filled_width(row)} cells, but the header has {width}; "
                f"{quoting}give every column a label",
                [SuggestedKeys("If that is the header", {"header": str(number)})] if labels_only else [],
            )
        if "\n" in row[0] and separator and separator in row[0]:
            raise InputError(f"line {number} opens a quotation that takes in the next line; close it")
    if short := [frame.numbers[place] for place in odd if len(rows[place]) < width]:
        if len(short) == len(rows):
            raise InputError(f"the header has {width} cells, and no line has that many; {quoting}remove spare labels")
        remarks.warnings.append(
            f"some lines are shorter than the header, such as line {short[0]}; their missing cells are taken as blank"
        )
    return attrs.evolve(frame, rows=[padded(row, width) for row in rows]) if odd else frame


def set_apart(
    frame: LabelledRows, wants: Wants, keys: Keys, separator: str, remarks: Remarks
) -> tuple[LabelledRows, dict[str, LabelledRows]]:
    """The people; and the setting's own rows by key, each as a frame of one row."""
    sorter = RowSorter(frame, keys, remarks)
    sorter.drop_ignored()
    own = sorter.own_rows(wants.rows)
    sorter.drop_repeated_headers()
    sorter.drop_footnotes()
    ignored = len(remarks.ignored)
    sorter.drop_named_totals()
    if len(remarks.ignored) == ignored:
        sorter.judge_last_row()
    if wants.rows:
        sorter.warn_of_limits(wants.rows)
    if not sorter.gone:
        return squared(frame, separator, remarks), {}
    people = sorter.remaining(range(len(frame.rows)))
    whole = squared(frame.only([*people, *own.values()]), separator, remarks)
    if not own:
        return whole, {}
    return whole.only(range(len(people))), {key: whole.only([place]) for place, key in enumerate(own, len(people))}
