"""A file as labelled cells, which a setting then interprets."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, TypeVar

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number
from mechcheck._tables import rankings, ranks, repeats, words
from mechcheck._tables.doubts import Doubt
from mechcheck._tables.formats.ballots import CountedBallots, Ranked
from mechcheck._tables.frame import Remarks, Wants, having, picker
from mechcheck._tables.keys import Keys, SuggestedKeys, Unclear, find, located
from mechcheck._tables.layouts import transposed
from mechcheck._tables.log import Log
from mechcheck._tables.numerals import Numerals, is_number
from mechcheck._tables.reading import Reading, read
from mechcheck._tables.source import Source, file_and_sheet
from mechcheck._tables.spelling import lookalikes, respelled, told_apart
from mechcheck._tables.words import fold, some

T = TypeVar("T")


class Table:
    """A file of people and their answers, as a setting's `read` gets it.

    The file may be a CSV, a workbook, a data frame, or a file of ballots such as PrefLib's. mechcheck makes the table,
    and a setting never does. Call `people` to get the cells as a `Sheet`. Then use `number`, `answer` or `approves` to
    read each cell.

    Attributes:
        path: The path of the file, as messages name it.
        ranked: `"rankings"` or `"categories"` for a PrefLib, .blt or ABIF file, and None for any other. Each cell of
            such a file is a rank, or the number of a category, where 1 is best.
        seats: How many winners a .blt file asks for. It is 1 for an ABIF file, and 0 for any other.
        notes: Phrases for the line that tells the user what was read. A setting may add its own.
        ignored: Phrases that name what was left out, for the same line. A setting may add its own.
        warnings: The texts that were given to `warn`.
        row_word: What messages call a row of this file: `"line"` or `"row"`.
        separator: The character between the cells of a text file. It is empty for any other.
        maybes: How many if-need-be answers the file has, once `approves` has counted one as no. Until then it is 0.
    """

    def __init__(self, source: Source, keys: Keys) -> None:
        self._keys, self._cells = keys, source.cells(keys.sheet)
        cells = self._cells
        self.path = source.path
        self.ranked: Ranked | None = cells.ranked if isinstance(cells, CountedBallots) else None
        self.seats = cells.seats if isinstance(cells, CountedBallots) else 0
        self.row_word, self.separator = (
            ("line", "") if isinstance(cells, CountedBallots) else (cells.row_word, cells.separator)
        )
        self.notes = [*source.notes, *cells.notes]
        self.ignored: list[str] = []
        self.warnings: list[str] = []
        self._doubts: list[Doubt] = []
        self.maybes = 0
        self._numerals = Numerals(keys.decimal, self.separator, self._cells_of_file)
        self._sheet: Sheet | None = None
        self._others: list[Table] = []
        self._sources: dict[object, Source] = {}
        self._group: tuple[Log, str] | None = None

    def _read(self, wants: Wants) -> Reading:
        if self._group is None:
            return read(self._cells, wants, self._keys)
        log, label = self._group
        return log.read(label, wants)

    def people(
        self,
        columns: Iterable[str] = (),
        rows: Iterable[str] = (),
        repeats_with: str = "",
        *,
        weighted: bool = False,
        numbered: bool = True,
        has_options: bool = True,
    ) -> "Sheet":
        """The table as a `Sheet`, with a row for each person and a column for each option.

        Args:
            columns: The labels of the setting's own optional columns, such as `"length"`. They are not options, and
                `Sheet.column` reads them.
            rows: The labels of the setting's own optional rows, such as `"capacity"`. They are not people, and
                `Sheet.row` reads them.
            repeats_with: One of `columns`. If the table has it, a name may come on several rows without a warning.
            weighted: Whether a column such as `count` makes its row stand for that many people.
            numbered: What happens to a first column of numbers that could be names or answers. If True, it is read as
                names, with a warning. If False, the user is asked which it is.
            has_options: If False, the table need have no columns besides the names and `columns`.

        Raises:
            InputError: The file cannot be read in this way.
        """
        wants = Wants(
            tuple(columns), tuple(rows), weighted, numbered=numbered, has_options=has_options, repeats_with=repeats_with
        )
        self._sheet = Sheet(self, wants)
        return self._sheet

    @property
    def sheet(self) -> "Sheet":
        """The `Sheet` from the last call of `people`. If there was none, it calls `people` with no arguments."""
        return self._sheet or self.people()

    def beside(self, path: str | os.PathLike[str], **keys: Any) -> "Table":
        """A second table, such as a file of priorities that a parameter names.

        Args:
            path: The file, as `FILE` or `FILE:SHEET`.
            **keys: The `--set` keys that say how to read it, such as `layout="columns"`.
        """
        file, sheet = file_and_sheet(os.fspath(path))
        own = attrs.evolve(Keys.of(keys), maybe=self._keys.maybe, decimal=self._keys.decimal, sheet=sheet)
        try:
            if file not in self._sources:
                self._sources[file] = Source(file)
            other = Table(self._sources[file], own)
        except InputError as error:
            raise located(str(file), error) from error
        other.warnings = self.warnings
        self._others.append(other)
        return other

    def warn(self, text: str) -> None:
        """Give the user a warning. It is shown beside every result that rests on this file."""
        if text not in self.warnings:
            self.warnings.append(text)

    def unclear(self, cause: str, readings: Mapping[str, Mapping[str, str]]) -> InputError:
        """The error to raise when the file can be read in several ways, and the user must choose one with `--set`.

        mechcheck tries each reading, and gives the user a command for each one that works.

        Args:
            cause: What is unclear, as a sentence without its first capital and its full stop.
            readings: For each reading, the words that introduce it and the keys that ask for it. An example is
                `{"If more is better": {"ranks": "scores"}}`.
        """
        return Unclear(cause, self._suggested(readings))

    def doubt(
        self, cause: str, readings: Mapping[str, Mapping[str, str]], *, if_outcome: Callable[[Any], bool] | None = None
    ) -> None:
        """Warn that the table does not look like what the setting is for, and offer other readings.

        mechcheck suggests no command under which this warning would be given.

        Args:
            cause: The warning, as a sentence without its first capital and its full stop.
            readings: Other ways to read the file, as for `unclear`. The user sees those that work.
            if_outcome: Makes it a warning about the outcome of `run` instead. The function gets the outcome as JSON has
                it, and the warning is given only if it returns True.
        """
        self._doubts.append(Doubt(cause, self._suggested(readings), if_outcome is None, if_outcome))

    def _suggested(self, readings: Mapping[str, Mapping[str, str]]) -> list[SuggestedKeys]:
        """What is left out already stays out."""
        suggestions = []
        for meaning, keys in readings.items():
            lists = {"ignore": self._keys.ignore, "exclude": self._keys.exclude}
            more = {key: ",".join([*earlier, keys[key]]) for key, earlier in lists.items() if key in keys}
            suggestions.append(SuggestedKeys(meaning, {**keys, **more}, of_the_setting=True))
        return suggestions

    def number(self, text: str) -> Number:
        """The number in a cell, with either decimal mark. It raises `InputError` if the cell holds no number."""
        return self._numerals.read(text)

    def is_number(self, text: str) -> bool:
        """Whether a cell holds a number."""
        return is_number(text)

    def answer(self, text: str) -> Literal["yes", "no", "maybe"] | None:
        """A poll's answer as `"yes"`, `"no"` or `"maybe"`, or None if the cell holds no such answer.

        It knows the words of several languages. With `--set maybe`, an if-need-be becomes `"yes"` or `"no"`.
        """
        word = fold(text)
        if word in words.MAYBE:
            word = self._keys.maybe or "maybe"
        if word in words.YES:
            return "yes"
        if word in words.NO:
            return "no"
        return "maybe" if word == "maybe" else None

    def approves(self, text: str, *, marks: bool = False) -> bool | None:
        """A poll's answer as True or False, or None if the cell holds no such answer.

        An if-need-be is False, with a warning, unless `--set maybe` decides it.

        Args:
            text: The cell.
            marks: Whether x and 1 also mean yes, and 0, a dash and a blank mean no.
        """
        if marks and text.lower() in words.MARKS:
            return words.MARKS[text.lower()]
        answer = self.answer(text)
        if answer == "maybe" and not self.maybes:
            self.maybes = self._maybes_in_file
            self.warn(f"if-need-be counts as no ({self.maybes} in the file); --set maybe=yes counts it as yes")
        return None if answer is None else answer == "yes"

    @cached_property
    def _maybes_in_file(self) -> int:
        return sum(fold(cell) in words.MAYBE for cell in self._cells_of_file())

    def cells(self) -> Iterator[str]:
        """Every cell that is not blank, apart from names and what is ignored."""
        return self._cells_of(self.sheet._reading)

    def _cells_of_file(self) -> Iterator[str]:
        """As `cells`, but of all the groups of a log."""
        return self._cells_of(self.sheet._reading.whole or self.sheet._reading)

    def _cells_of(self, reading: Reading) -> Iterator[str]:
        pick = picker(having(reading.roles, "answer", "choice", "own"))
        rows = (row for frame in (reading.frame, *reading.own_rows.values()) for row in frame.rows)
        return (cell for row in rows for cell in pick(row) if cell)

    def summary(self) -> str:
        """What was read, and what each column was taken for, in a few sentences without a last full stop."""
        sheet = self.sheet
        reading, count, width = sheet._reading, len(sheet.names), len(sheet.options)
        head = f"{count:,} {'person' if count == 1 else 'people'}"
        if width:
            head += f", {width:,} {'column' if width == 1 else 'columns'} ({some(sheet.options)})"
        return self._summary(head, reading.remarks, sheet.excluded)

    def _summary(self, head: str, remarks: Remarks, excluded: Sequence[str]) -> str:
        sheet, reading, sentences = self.sheet, self.sheet._reading, [head]
        if naming := [
            repr(label) if label else "the first column" for label, role in reading.shown if role.kind == "name"
        ]:
            source = "the header" if reading.layout == "columns" else " and ".join(naming)
            sentences.append(f"The names come from {source}")
        if sheet.extras:
            sentences.append(f"It also gives {', '.join(sheet.extras)}")
        sentences += [f"Note: {note}" for note in (*remarks.notes, *self.notes)]
        unused = [f"the column {label!r:.50}" for label, role in reading.shown if role.kind == "ignored" and label]
        if excluded:
            sentences.append(f"Excluded: {some(excluded, 8)}")
        if ignored := [*remarks.ignored, *unused, *self.ignored]:
            sentences.append(f"Ignored: {some(ignored, 12)}")
        return ". ".join(sentences)

    def reset(self) -> None:
        """Forget what was made of the table, before it is read in another way."""
        self.warnings, self._doubts, self.maybes, self._sheet = [], [], 0, None

    @cached_property
    def _undeclared(self) -> Reading:
        return self._read(Wants())

    @cached_property
    def labels(self) -> list[str]:
        """The labels of the columns of answers, including any that are the setting's own."""
        return [self._undeclared.frame.labels[place] for place in self._undeclared.answers]

    @cached_property
    def names(self) -> list[str]:
        """The name in each row as it was typed, including any rows that are the setting's own."""
        return self._undeclared.names()

    @cached_property
    def rows(self) -> list[list[str]]:
        """The cells as text: a list for each of `names`, with a cell for each of `labels`."""
        return list(map(list, map(picker(self._undeclared.answers), self._undeclared.frame.rows)))

    @cached_property
    def numbers(self) -> list[int]:
        """For each of `rows`, the number of its line or row in the file."""
        return list(self._undeclared.frame.numbers)


class Sheet:
    """A table's cells, with a row for each person and a column for each option. `Table.people` makes one.

    `convert`, `column` and `row` take a function that turns the text of a cell into a value. The function should raise
    `InputError` for a cell that it rejects. mechcheck then adds the cell's line and column to the message.

    Attributes:
        table: The `Table` that it comes from.
        names: The people's names. A repeated name gets a number, so that all are distinct.
        typed_names: The names as the file has them, which may repeat.
        options: The options' names, which are distinct.
        extras: The labels of those optional columns and rows that the table has.
        excluded: The options that `--set exclude` took out.
        layout: How the file is laid out: `"rows"`, `"columns"`, `"long"` or `"list"`.
    """

    def __init__(self, table: Table, wants: Wants) -> None:
        self.table, self._wants = table, wants
        self._adopt(table._read(wants))
        frame, names = self._reading.frame, self._reading.names()
        self._of_names: list[Doubt] = []
        if not all(names):
            unnamed = f"{frame.row_word} {frame.numbers[names.index('')]}"
            self._of_names.append(
                Doubt(f"a person without a name is named after her place in the file, such as {unnamed!r}")
            )
            names = [name or f"{frame.row_word} {number}" for name, number in zip(names, frame.numbers, strict=True)]
        self.typed_names = tuple(names)
        self.names, repeated = told_apart(self.typed_names)
        if repeated and wants.repeats_with not in self._columns and not having(self._reading.roles, "weight"):
            first, *others = _repeats("name", repeated)
            # A few people may share a name, or answer again. If each does, a row is hardly a person.
            is_sign = len(repeated) == len(set(names)) > 1 and self._reading.whole is None
            offers = repeats.offers(frame, self._reading.answers) if not table._keys.repeats else []
            self._of_names += [Doubt(first, offers, is_sign), *map(Doubt, others)]

    def _adopt(self, reading: Reading) -> None:
        if not reading.frame.rows or (self._wants.has_options and not reading.answers):
            raise InputError(f"it has a header, but no {'column of options' if reading.frame.rows else 'people'}")
        self._reading, self.layout = reading, reading.layout
        self._columns = {reading.roles[place].detail: place for place in having(reading.roles, "own")}
        labels = [reading.frame.labels[place] for place in reading.as_cast]
        is_ranked = self._wants.ranked
        if reading.frame.bookkeeping or (
            is_ranked and (reading.keys.columns or any(map(words.explained_rank, self.texts)))
        ):
            labels = words.without_question(labels)
        elif is_ranked and len(labels[0]) > len(words.without_question(labels)[0]) + 30:
            reading.remarks.notes.append("--set 'columns=*' takes the question out of the options' names")
        excluded, self._unexcluded = reading.exclusion
        self.excluded = [label for place, label in zip(reading.as_cast, labels, strict=True) if place in excluded]
        labels = [label for place, label in zip(reading.as_cast, labels, strict=True) if place not in excluded]
        self._named: Sequence[str] = labels if self.layout == "list" and not is_ranked else ()
        """The options that the cells name, where they do."""
        self.options, repeated = told_apart(labels)
        self._chosen = self.options
        reading.remarks.warnings += [*_repeats("column", repeated), *lookalikes(labels)]
        self.extras = [*self._columns, *reading.own_rows]

    def convert(self, function: Callable[[str], T]) -> list[tuple[T, ...]]:
        """For each person, a tuple of what `function` gives for her cell under each option.

        Equal cells may share one call, so the function must depend on the text alone.
        """
        return self._reading.convert(self._reading.frame, self._reading.answers, function)

    def column(self, label: str, function: Callable[[str], T]) -> list[T] | None:
        """What `function` gives for each person's cell in an optional column, or None if the table lacks the column."""
        if label not in self._columns:
            return None
        reading, place = self._reading, self._columns[label]
        values = []
        for number, row in enumerate(reading.frame.rows):
            try:
                values.append(function(row[place]))
            except InputError as error:
                raise located(reading.where(reading.frame, number, place), error) from error
        return values

    def row(self, label: str, function: Callable[[str], T]) -> list[T] | None:
        """What `function` gives for each option's cell in an optional row, or None if the table lacks the row."""
        frame = self._reading.own_rows.get(label)
        return None if frame is None else list(self._reading.convert(frame, self._reading.answers, function)[0])

    def rankings(self) -> tuple[tuple[str, ...], list[list[list[str]]]]:
        """Read the cells as rankings: from ranks, from a column for each choice, or from a list in each cell.

        It takes the columns that are no part of the rankings out of `options`, so call it before `row`.

        Returns:
            The options, and each person's ranking. A ranking is a list of tiers, best first, and a tier is a list of
            the options that she ranks equally.
        """
        table = self.table
        if not self._wants.ranked:
            self._wants = attrs.evolve(self._wants, ranked=True)
            self._adopt(table._read(self._wants))
        if having(self._reading.roles, "choice"):
            self._named, ballots = rankings.by_choices(self._reading)
            found, self._unexcluded = find(table._keys.exclude, self._named)
            self.excluded = [self._named[place] for place in sorted(found)]
            self._chosen = tuple(name for place, name in enumerate(self._named) if place not in found)
            return self._chosen, rankings.without(ballots, set(self.excluded)) if found else ballots
        return self.options, rankings.by_ranks(self._reading, self.options, table._numerals, bool(table.ranked))

    def respell(self, names: Iterable[str], known: Sequence[str]) -> tuple[str, ...]:
        """Each of `names` as `known` spells it, ignoring case and spacing. A name that is not known stays as it is."""
        return tuple(respelled(names, known))

    @property
    def texts(self) -> set[str]:
        """The distinct cells that are not blank; in a large table of numbers, the first thousand or so."""
        return self._reading.texts

    @property
    def is_poll(self) -> bool:
        """Whether every cell is blank, or an answer such as yes."""
        return bool(self.texts) and all(fold(text) in words.ANSWERS for text in self.texts)

    @property
    def is_timed(self) -> bool:
        """Whether the options are days or times."""
        return sum(map(words.is_time, self.options)) >= ranks.MOSTLY * len(self.options)

    @property
    def names_are_things(self) -> bool:
        """Whether the column that names the people is labelled as things are, with a word such as "item" or "lot"."""
        return self._has_first_column_of(words.THINGS)

    def _has_first_column_of(self, nouns: Collection[str]) -> bool:
        reading = self._reading
        is_open = self.layout == "rows" and not self.extras and not self.is_timed
        return is_open and transposed.has_first_column_of(nouns, reading.frame, reading.roles, reading.keys)

    @cached_property
    def looks_ranked(self) -> bool:
        """Whether the cells are names, or ranks that count 1, 2, 3, … in each row, or else down the columns."""
        if self.is_poll:
            return False
        frame, answers = self._reading.evidence.frame, self._reading.as_cast
        if self.table.ranked or ranks.look_ranked(frame, answers, self.texts):
            return True
        return not self._reading.keys.layout and len(frame.rows) > 2 and ranks.run_down(frame, answers)


def _repeats(what: str, repeated: Mapping[str, str]) -> list[str]:
    pairs = list(repeated.items())[:5]
    return [f"the {what} {name!r} is repeated; all are kept, the last as {last!r}" for name, last in pairs]
