"""A file as labelled cells, which a setting then interprets."""

import collections
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeVar

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, parse_number
from mechcheck._tables import words
from mechcheck._tables.rankings import read_rankings
from mechcheck._tables.words import fold

T = TypeVar("T")

_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_DECIMAL = {mark: re.compile(rf"[+-]?[\d{other}]*\{mark}\d+") for mark, other in (".,", ",.")}
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}([ \xa0\u202f'’]\d{3})+([.,]\d+)?")
_OTHER_MARK = {".": ",", ",": "."}
_CURRENCY = "$€£ \xa0"
_MOST_REMEMBERED = 100_000
_SYNONYMS = {"capacities": "capacity", "lengths": "length", "costs": "cost", "lottery number": "lottery"}


def _key(label: str) -> str:
    name = words.bare(label)
    return _SYNONYMS.get(name, name)


class Table:
    """`ranked` is set for a PrefLib file, whose cells are ranks or the numbers of categories."""

    def __init__(self, path: Path, choices: Mapping[str, Any], read_other: Callable[..., "Table"]) -> None:
        self.path = path
        self._read_other = read_other
        self.labels: list[str] = []
        self.names: list[str] = []
        self.rows: list[list[str]] = []
        self.numbers: list[int] = []
        self.ranked: Literal["rankings", "categories"] | None = None
        self.row_word, self.separator = "line", ""
        self.notes: list[str] = []
        self.ignored: list[str] = []
        self.warnings: list[str] = []
        self.maybes = 0
        self._choices = choices
        self._sheet: Sheet | None = None

    def reset(self) -> None:
        """Forget what one setting made of the table, before another reads it."""
        self.warnings, self.maybes = [], 0

    def warn(self, text: str) -> None:
        self.warnings += [text] * (text not in self.warnings)

    def cells(self) -> Iterator[str]:
        return (cell for row in self.rows for cell in row if cell)

    def people(self, columns: Iterable[str] = (), rows: Iterable[str] = (), repeats_with: str = "") -> "Sheet":
        """The people and the options, apart from the optional columns and rows with these labels.

        Where the table has the column `repeats_with`, repeated names get no warning.
        """
        self._sheet = Sheet(self, set(columns), set(rows), repeats_with)
        return self._sheet

    def beside(self, path: str) -> "Table":
        """Another file, such as one that a parameter names."""
        other = self._read_other(Path(path), {key: value for key, value in self._choices.items() if key != "sheet"})
        other.warnings = self.warnings
        return other

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the file's unambiguous numbers use, if they agree."""

        def shows(mark: str) -> bool:
            numbers = (cell.rstrip(" %") for cell in self.cells() if mark in cell)
            return any(_DECIMAL[mark].fullmatch(each) and not _GROUPED[mark].fullmatch(each) for each in numbers)

        marks = list(filter(shows, ".,"))
        return marks[0] if len(marks) == 1 else None

    def _with_point(self, text: str) -> str:
        """The number with a decimal point, and without marks between its thousands."""
        if _SPACED.fullmatch(text):
            return re.sub(r"[^\d.+-]", "", text.replace(",", "."))
        marks = re.findall("[.,]", text)
        if not marks:
            return text
        last, grouped = marks[-1], _GROUPED[marks[-1]].fullmatch(text)
        if not grouped:
            head, _, tail = text.rpartition(last)
            other = _OTHER_MARK[last]
            return f"{head.replace(other, '') if _GROUPED[other].fullmatch(head) else head}.{tail}"
        decimal = self._choices.get("decimal")
        if decimal is None and len(marks) == 1:
            decimal = self._decimal_mark or ("." if last == "." and self.separator in (",", "") else None)
            if decimal is None:
                raise InputError(
                    f"{text!r} could be {text.replace(last, '')} or {text.replace(last, '.')}; "
                    "say which mark is the decimal one, with --set decimal=comma or --set decimal=point"
                )
        return text.replace(last, "." if decimal == last and len(marks) == 1 else "")

    def number(self, text: str) -> Number:
        """The number in a cell, whatever its decimal mark."""
        if len(text) < 16 and text.isascii() and text.isdigit():
            return int(text)
        number = parse_number(self._with_point(text.replace("−", "-").strip(_CURRENCY)))
        if number is None:
            raise InputError(f"{text[:40]!r} is not a number" if text else "the cell is blank, but needs a number")
        return number

    def is_number(self, text: str) -> bool:
        return (
            parse_number(re.sub("[.,]", "", text.replace("−", "-").strip(_CURRENCY))) is not None
            and text.count("..") == 0
        )

    def answer(self, text: str) -> Literal["yes", "no", "maybe"] | None:
        """A poll's answer, in any of its languages. "maybe" remains only where `--set maybe` is not given."""
        word = fold(text)
        if word in words.MAYBE:
            return self._choices.get("maybe", "maybe")  # type: ignore[no-any-return]
        return "yes" if word in words.YES else "no" if word in words.NO else None

    def approves(self, text: str) -> bool | None:
        """A poll's answer as yes or no. If-need-be is no, with a warning, unless `--set maybe` decides it."""
        answer = self.answer(text)
        if answer == "maybe" and not self.maybes:
            self.maybes = sum(fold(cell) in words.MAYBE for cell in self.cells())
            self.warn(f"if-need-be counts as no ({self.maybes} in the file); --set maybe=yes counts it as yes")
        return None if answer is None else answer == "yes"

    @property
    def sheet(self) -> "Sheet":
        """The people and options as they were last set apart."""
        return self._sheet or self.people()

    def summary(self) -> str:
        sheet = self.sheet
        shown = ", ".join(sheet.options[:4]) + ", …" * (len(sheet.options) > 4)
        count, width = len(sheet.names), len(sheet.options)
        parts = [f"{count:,} {'person' if count == 1 else 'people'}, {width:,} column{'s' * (width != 1)} ({shown})"]
        parts += [f"with {', '.join(sheet.extras)}"] * bool(sheet.extras)
        parts += [*self.notes, *[f"ignored {', '.join(self.ignored)}"] * bool(self.ignored)]
        return "; ".join(parts)


class Sheet:
    """The people of a table, by its options. A function given here raises InputError for a cell that it rejects."""

    def __init__(self, table: Table, columns: set[str], rows: set[str], repeats_with: str) -> None:
        self.table = table
        special = self._find(table.labels, set() if table.ranked else columns | words.SPECIAL_COLUMNS, "column")
        self._columns = {key: place for key, place in special.items() if key in columns}
        for key in sorted(special.keys() - columns):
            table.warn(f"the column {key!r} is for another setting, and is ignored here")
        self._rows = self._find(table.names, rows | words.SPECIAL_ROWS, "row")
        for name in self._rows.keys() - rows:
            raise InputError(f"this setting has no use for the row {name!r}; remove it, or choose another mechanism")
        self._places = [place for place in range(len(table.labels)) if place not in special.values()]
        self._people = [place for place in range(len(table.names)) if place not in self._rows.values()]
        for name, cells in zip(table.names[-5:], table.rows[-5:], strict=True):
            if rows and words.bare(name) in words.LIKE_LIMITS and all(cell.isdigit() for cell in filter(None, cells)):
                table.warn(f"{name!r} is read as a person; a row of limits is named {' or '.join(sorted(rows))}")
        if not self._people or not self._places:
            raise InputError(f"it has a header, but no {'column of options' if self._people else 'people'}")
        names = [table.names[row] or f"{table.row_word} {table.numbers[row]}" for row in self._people]
        if blank := [name for name, row in zip(names, self._people, strict=True) if not table.names[row]]:
            table.warn(f"a person without a name is named by her place, such as {blank[0]!r}")
        self.typed_names = tuple(names)
        self.names = self._told_apart(names, "" if repeats_with in self._columns else "name")
        self.options = self._told_apart([table.labels[place] for place in self._places], "column")
        self.extras = [*self._columns, *self._rows]

    @staticmethod
    def _find(labels: Sequence[str], wanted: set[str], what: str) -> dict[str, int]:
        found: dict[str, int] = {}
        for place, label in enumerate(labels):
            if label[:1].isalpha() and (key := _key(label)) in wanted and found.setdefault(key, place) != place:
                raise InputError(f"the {what} {key!r} comes twice; keep one")
        return found

    def _told_apart(self, names: list[str], what: str) -> tuple[str, ...]:
        taken = set(names)
        if len(taken) == len(names):
            return tuple(names)
        seen: collections.Counter[str] = collections.Counter()
        repeated = {}
        for place, name in enumerate(names):
            seen[name] += 1
            if seen[name] > 1:
                while f"{name} ({seen[name]})" in taken:
                    seen[name] += 1
                repeated[name] = names[place] = f"{name} ({seen[name]})"
                taken.add(names[place])
        for name, last in list(repeated.items())[: 5 if what else 0]:
            self.table.warn(f"the {what} {name!r} is repeated; all are kept, the last as {last!r}")
        return tuple(names)

    def _cell(self, row: int, place: int, function: Callable[[str], T]) -> T:
        table = self.table
        try:
            return function(table.rows[row][place])
        except InputError as error:
            where = f"{table.row_word} {table.numbers[row]} ({table.names[row]}), column {table.labels[place]}"
            raise InputError(f"{where}: {error}") from error

    def convert(self, function: Callable[[str], T]) -> list[tuple[T, ...]]:
        """Each person's cells. The function may be called only once for each distinct text."""
        known: dict[str, T] = {}
        converted: list[tuple[T, ...]] = []
        previous = None
        for row in self._people:
            cells = self.table.rows[row]
            if cells is not previous:
                if len(known) > _MOST_REMEMBERED:
                    known.clear()
                for place in self._places:
                    if cells[place] not in known:
                        known[cells[place]] = self._cell(row, place, function)
            converted.append(converted[-1] if cells is previous else tuple([known[cells[p]] for p in self._places]))
            previous = cells
        return converted

    def column(self, label: str, function: Callable[[str], T]) -> list[T] | None:
        """An optional column, by person."""
        place = self._columns.get(label)
        return None if place is None else [self._cell(row, place, function) for row in self._people]

    def row(self, label: str, function: Callable[[str], T]) -> list[T] | None:
        """An optional row, by option."""
        row = self._rows.get(label)
        return None if row is None else [self._cell(row, place, function) for place in self._places]

    @cached_property
    def texts(self) -> set[str]:
        """The distinct cells that are not blank; in a large table of numbers, the first thousand or so."""
        found: set[str] = set()
        for row in self._people:
            found.update(self.table.rows[row][place] for place in self._places)
            if len(found) > 1000:
                break
        return found - {""}

    @property
    def is_poll(self) -> bool:
        """Whether every cell is blank, or an answer such as yes."""
        return bool(self.texts) and all(fold(text) in words.ANSWERS for text in self.texts)

    @cached_property
    def looks_ranked(self) -> bool:
        """Whether the cells are names, or ranks that count 1, 2, 3, … in each row."""
        if (
            self.table.ranked
            or all(map(words.position, self.options))
            or not any(map(self.table.is_number, self.texts))
        ):
            return not self.is_poll
        rows = ({self.table.rows[row][place] for place in self._places} - {""} for row in self._people[:200])
        return len(self.texts) > 1 and all(row == set(map(str, range(1, len(row) + 1))) for row in rows)

    def rankings(self) -> tuple[tuple[str, ...], list[list[list[str]]]]:
        """The options, and each person's tiers of them: from cells that are ranks, or from a column for each choice."""
        return read_rankings(self)
