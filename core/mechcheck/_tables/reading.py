"""One reading of a file: its people, and the role of each column."""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import amount, exact
from mechcheck._tables import markers, ranks, repeats, words
from mechcheck._tables.formats.ballots import CountedBallots
from mechcheck._tables.frame import ANSWER, LabelledRows, Memory, Remarks, Role, Wants, having, picker
from mechcheck._tables.header import split_header
from mechcheck._tables.keys import Keys, SuggestedKeys, find, located, select, spelled
from mechcheck._tables.layouts import lists, long, transposed
from mechcheck._tables.limits import MOST_CELLS, MOST_ROWS, within
from mechcheck._tables.numerals import Numerals
from mechcheck._tables.ranked_roles import assign_ranked
from mechcheck._tables.roles import assign, mark_hidden_names, warn_of_unknown_columns
from mechcheck._tables.rows import set_apart, squared
from mechcheck._tables.source import Cells
from mechcheck._tables.spelling import Speller
from mechcheck._tables.text import FAULT

T = TypeVar("T")

_MOST_REMEMBERED = 100_000
_LAYOUT_NOTES = {"columns": "a column for each person", "long": "a row for each answer", "list": "a list in each cell"}


@attrs.frozen(slots=False)
class Reading:
    """`frame` has a row for each person, whatever the file's layout, and `roles` go with its columns."""

    frame: LabelledRows
    roles: Sequence[Role]
    keys: Keys
    remarks: Remarks
    shown: Sequence[tuple[str, Role]]
    """The columns as the file has them, each with its role."""
    own_rows: dict[str, LabelledRows] = attrs.field(factory=dict)
    layout: str = "rows"
    whole: "Reading | None" = None
    """For one group of a log: all the groups' rows, as the file lays them out."""

    @property
    def evidence(self) -> "Reading":
        """The reading whose cells show what kind of answers these are. The groups of a log are all of one kind."""
        return self.whole if self.whole is not None and self.layout == "rows" else self

    @cached_property
    def as_cast(self) -> list[int]:
        """The columns of answers, with those of the options that `--set exclude` takes out."""
        return having(self.roles, "answer", "choice")

    @cached_property
    def exclusion(self) -> tuple[Collection[int], list[str]]:
        """The columns that `--set exclude` names, and its words that name none. It takes "Oak" for "Chair [Oak]"."""
        places = having(self.roles, "answer")
        if not places or not self.keys.exclude:
            return (), list(self.keys.exclude)
        labels = [self.frame.labels[place] for place in places]
        found, strays = find(self.keys.exclude, labels)
        more, strays = find(strays, words.without_question(labels))
        return {places[option] for option in (*found, *more)}, strays

    @cached_property
    def answers(self) -> list[int]:
        return [place for place in self.as_cast if place not in self.exclusion[0]]

    @cached_property
    def texts(self) -> set[str]:
        """The distinct answers that are not blank, up to a thousand or so."""
        if self.evidence is not self:
            return self.evidence.texts
        found: set[str] = set()
        for cells in map(picker(self.answers), self.frame.rows):
            found.update(cells)
            if len(found) > 1000:
                break
        return found - {""}

    def name(self, frame: LabelledRows, row: int) -> str:
        return " ".join(filter(None, picker(having(self.roles, "name"))(frame.rows[row])))

    def names(self) -> list[str]:
        """Each person's name as typed, which may be blank; or 1, 2, 3, … where no column has them."""
        places = having(self.roles, "name")
        if not places:
            return list(map(str, range(1, len(self.frame.rows) + 1)))
        if len(places) == 1:
            return [row[places[0]].replace("\xa0", " ") for row in self.frame.rows]
        return [" ".join(filter(None, parts)).replace("\xa0", " ") for parts in map(picker(places), self.frame.rows)]

    def where(self, frame: LabelledRows, row: int, place: int) -> str:
        number, name = frame.cell_numbers.get((row, place), frame.numbers[row]), self.name(frame, row)
        person = f" ({name})" if name and FAULT not in name else ""
        return f"{frame.row_word} {number}{person}, {frame.column_word} {frame.labels[place]}"

    def convert(self, frame: LabelledRows, places: Sequence[int], function: Callable[[str], T]) -> list[tuple[T, ...]]:
        """These cells of each row. The function is called about once for each distinct text."""
        known, pick = Memory(function), picker(places)
        converted: list[tuple[T, ...]] = []
        previous = None
        for number, row in enumerate(frame.rows):
            if len(known) > _MOST_REMEMBERED:
                known.clear()
            try:
                # The people of a counted row share it, and so share the result.
                converted.append(converted[-1] if row is previous else tuple(map(known.__getitem__, pick(row))))
            except InputError as error:
                place = next(place for place in places if row[place] not in known)
                suggestions = (
                    self._other_readings(number, function) if frame is self.frame and place in self.answers else []
                )
                raise located(self.where(frame, number, place), error, suggestions) from error
            previous = row
        return converted

    def _other_readings(self, row: int, function: Callable[[str], object]) -> list[SuggestedKeys]:
        """Other readings, for a table in whose given row the setting refused a cell."""

        def refuses(text: str) -> bool:
            try:
                function(text)
            except InputError:
                return True
            return False

        frame, keys = self.frame, self.keys
        if self.layout in ("long", "list"):
            return []
        texts = {place: self.evidence.frame.filled(place) for place in self.answers[:500]}
        refused = {place: list(filter(refuses, cells)) for place, cells in texts.items()}
        alien = [place for place, cells in texts.items() if len(refused[place]) >= ranks.MOSTLY * len(cells) > 0]
        suggestions = [
            long.suggested_keys(self.evidence.frame, self.roles, keys),
            None if refuses("yes") else lists.suggested_keys(frame, self.roles, keys),
        ]
        has_yes = not words.YES.isdisjoint(map(words.fold, self.texts))
        if reworded := markers.suggestions(refused, refuses, keys, has_yes):
            suggestions += reworded
        elif alien and any(cells and place not in alien for place, cells in texts.items()):
            suggestions.append(self._without(alien))
        elif len(alien) > 1 and not (
            refuses("yes") or keys.columns or any(words.is_time(frame.labels[p]) for p in alien)
        ):
            one_each = zip(alien, spelled(frame.labels, alien), strict=True)
            suggestions += [
                SuggestedKeys(f"For {frame.labels[p]!r:.70} alone", {"columns": label}) for p, label in one_each
            ]
        cells = list(filter(None, picker(self.answers)(frame.rows[row])))
        if (
            row < 20
            and self.whole is None
            and self.layout == "rows"
            and not alien
            and len(cells) > 1
            and all(map(refuses, cells))
        ):
            suggestions.append(SuggestedKeys("If that row is the header", {"header": str(frame.numbers[row])}))
            suggestions.append(
                SuggestedKeys(
                    "To leave that row out",
                    keys.ignoring([self.name(frame, row) or f"{frame.row_word} {frame.numbers[row]}"]),
                )
            )
        return [suggestion for suggestion in suggestions if suggestion]

    def _without(self, places: Sequence[int]) -> SuggestedKeys:
        frame = self.frame
        labels = [frame.labels[place] for place in places]
        in_words = all(ranks.holds_names(frame, place) for place in places)
        naming = [frame.labels[place] for place in having(self.roles, "name")]
        unnamed = not naming or words.is_id(naming[0]) or words.bare(naming[0]) in words.TIMESTAMP
        sure = all(words.is_about_a_person(label) or words.names_people(label) for label in labels)
        if (
            unnamed
            and in_words
            and not sure
            and len(places) == 1
            and not frame.repeats(places[0])
            and not self.keys.name
        ):
            return SuggestedKeys(f"If {labels[0]!r} names the people", {"name": spelled(frame.labels, places)[0]})
        return self.keys.leaving_out(frame.labels, *places, sure=sure)


def _refuse_faults(reading: Reading, frames: Iterable[LabelledRows]) -> None:
    advice = "holds an error or a formula without a value; correct it in a spreadsheet and save again"
    used = [place for place, role in enumerate(reading.roles) if role.kind != "ignored"]
    for label in (reading.frame.labels[place] for place in used):
        if FAULT in label:
            raise InputError(f"cell {label.partition(FAULT)[2].split()[0]} {advice}")
    for frame in frames:
        for (number, row), place in itertools.product(enumerate(frame.rows), used):
            if row[place].startswith(FAULT):
                raise InputError(f"{reading.where(frame, number, place)}: cell {row[place][1:]} {advice}")


def _weighted(reading: Reading, separator: str) -> Reading:
    """Each row as many times as its weight says. Fractions are all multiplied until they are whole."""
    if not (places := having(reading.roles, "weight")):
        return reading
    frame, label = reading.frame, reading.frame.labels[places[0]]
    numerals = Numerals(reading.keys.decimal, separator, lambda: frame.distinct(places[0]))
    weights = reading.convert(frame, places, lambda text: exact(amount(numerals.read(text), "the weight")))
    factor = math.lcm(*{Fraction(weight).denominator for (weight,) in set(weights)})
    counts = [int(weight * factor) for (weight,) in weights]
    if factor > 1 and sum(counts) > MOST_ROWS:
        raise InputError(f"weights as fine as those under {label!r} are not supported; round them to fewer decimals")
    if factor > 1:
        reading.remarks.warnings.append(f"each weight is multiplied by {factor}, to make them whole numbers of people")
    within(sum(counts), MOST_ROWS, "people")
    within(sum(counts) * len(reading.answers), MOST_CELLS, "cells")
    reading.remarks.notes.append(f"{len(counts):,} rows, counted by {label!r}")
    return attrs.evolve(reading, frame=frame.only([row for row, count in enumerate(counts) for _ in range(count)]))


def _of_ballots(ballots: CountedBallots, keys: Keys) -> Reading:
    if keys.name or keys.weight or keys.keep or keys.layout or keys.repeats or keys.header is not None:
        raise InputError(
            f"a {ballots.notes[0]} file has one layout, so its only keys for columns are ignore, columns and exclude"
        )
    labels = ballots.frame.labels
    chosen = select("columns", keys.columns, labels) or range(len(labels))
    ignored = select("ignore", keys.ignore, labels)
    roles = [ANSWER if place in chosen and place not in ignored else Role("ignored") for place in range(len(labels))]
    return Reading(
        ballots.frame, roles, keys, Remarks(warnings=list(ballots.warnings)), list(zip(labels, roles, strict=True))
    )


def read(cells: Cells, wants: Wants, keys: Keys) -> Reading:
    """The reading that the setting's declarations, the user's keys and the cells agree on. Raises InputError."""
    if isinstance(cells, CountedBallots):
        return _of_ballots(cells, keys)
    remarks, layout = Remarks(), "rows"
    frame = split_header(markers.reworded(cells, keys), keys, remarks)
    if transposed.applies(frame, wants, keys, remarks):
        frame, layout = transposed.reshape(squared(frame, cells.separator, remarks), wants, remarks), "columns"
    frame, own_rows = set_apart(frame, wants, keys, cells.separator, remarks)
    if not frame.rows:
        raise InputError("it has a header, but no people")
    roles, shape = with_roles(frame, own_rows.values(), wants, keys, remarks, cells.faulty)
    reading = Reading(frame, roles, keys, remarks, (), own_rows, layout if shape == "rows" else shape)
    return in_layout(reading, wants, cells.separator)


def with_roles(
    frame: LabelledRows, own_rows: Iterable[LabelledRows], wants: Wants, keys: Keys, remarks: Remarks, faulty: bool
) -> tuple[list[Role], str]:
    """The role of each column, and whether the layout is rows, long or list."""
    columns = assign(frame, wants, keys, remarks)
    is_long = long.applies(frame, columns.roles, keys)
    if wants.ranked and not is_long and keys.layout != "list":
        assign_ranked(columns)
    elif not is_long:
        warn_of_unknown_columns(columns)
    if keys.hides_names:
        mark_hidden_names(columns, wants)
    roles = columns.roles
    if faulty:
        _refuse_faults(Reading(frame, roles, keys, remarks, ()), [frame, *own_rows])
    if is_long:
        return roles, "long"
    return roles, "list" if lists.applies_to_ranking(frame, roles, keys, remarks) else "rows"


def in_layout(laid_out: Reading, wants: Wants, separator: str) -> Reading:
    """From the rows as the file lays them out, a reading with a row for each person."""
    frame, roles, remarks, own_rows = laid_out.frame, laid_out.roles, laid_out.remarks, laid_out.own_rows
    labels, shown, layout = frame.labels, roles, laid_out.layout
    replaces = repeats.replacing(frame, roles, laid_out.keys, separator)
    if laid_out.keys.repeats == "highest" and wants.ranked and laid_out.keys.ranks != "scores":
        raise InputError("repeats=highest compares amounts, but these are rankings; give --set repeats=first or last")
    if replaces is not None and layout != "long":
        frame = repeats.counted_rows(frame, roles, replaces, wants.repeats_with, laid_out.keys, remarks)
    elif layout != "long" and not having(roles, "weight"):
        repeats.warn_of_hidden(frame, roles, wants.repeats_with, remarks)
    if layout == "long":
        frame, roles, shown = long.reshape(frame, roles, Speller(remarks.warnings), replaces)
    elif layout == "list":
        frame, roles, shown = lists.reshape(frame, roles, remarks, wants.ranked)
    if layout in ("long", "list"):
        frame = attrs.evolve(frame, group=None, apart={}, alike=frozenset())
    if own_rows and (layout in ("long", "list") or having(roles, "choice")):
        key = next(iter(own_rows))
        raise InputError(
            f"its options are named in the cells, so it cannot have a row {key!r}; use --set {key}=NAME:N,…"
        )
    if layout in _LAYOUT_NOTES:
        remarks.notes.append(_LAYOUT_NOTES[layout])
    reading = attrs.evolve(laid_out, frame=frame, roles=roles, shown=list(zip(labels, shown, strict=True)))
    return _weighted(reading, separator)
