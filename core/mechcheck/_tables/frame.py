"""Cells under their labels, and what the steps of a reading know and say about them."""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeVar

import attrs

from mechcheck._tables.doubts import Doubt
from mechcheck._tables.keys import SuggestedKeys

TextRow = tuple[str, ...]
T = TypeVar("T")

_SAMPLED = 300


@attrs.frozen(slots=False)
class LabelledRows:
    """`numbers` gives each row's place in the file, which is a line or whatever `row_word` says."""

    labels: Sequence[str]
    rows: Sequence[TextRow]
    numbers: Sequence[int]
    row_word: str = "line"
    column_word: str = "column"
    bookkeeping: frozenset[int] = frozenset()
    """The columns that the header itself marks as no questions."""
    cell_numbers: Mapping[tuple[int, int], int] = attrs.field(factory=dict)
    """Where a row was gathered from several lines: the line of each cell, by row and column."""
    indexed: int = 0
    """So many columns at the start come from a data frame's index, and so hold no answers."""
    group: int | None = None
    """In a log: the column whose labels part it into instances."""
    apart: Mapping[int, "Role"] = attrs.field(factory=dict)
    """In a log: the columns that are about a whole group, with their roles."""
    alike: frozenset[int] = frozenset()
    """In a log: the columns that are the same for everyone in each group, and so name nobody."""

    @cached_property
    def first(self) -> int:
        """The first column that is about a person."""
        free = [place for place in range(len(self.labels)) if place not in self.apart]
        return next((place for place in free if place not in self.alike), free[0] if free else 0)

    @cached_property
    def sample(self) -> Sequence[TextRow]:
        """Rows from all over the table: enough to tell what a column holds."""
        return self.rows[:: max(1, len(self.rows) // _SAMPLED)]

    def only(self, places: Sequence[int]) -> "LabelledRows":
        """The frame with just these rows."""
        rows, numbers = self.rows, self.numbers
        return attrs.evolve(self, rows=[rows[place] for place in places], numbers=[numbers[place] for place in places])

    def filled(self, place: int) -> list[str]:
        """A column's cells in the sample, without the blanks."""
        return [row[place] for row in self.sample if row[place]]

    def distinct(self, place: int) -> set[str]:
        """Every text in a column."""
        return set(map(operator.itemgetter(place), self.rows)) - {""}

    def repeats(self, place: int) -> bool:
        """Whether some cell of a column comes twice; in a log, twice in one group."""
        with_group = picker([place] if self.group is None else [place, self.group])
        cells = [with_group(row) for row in self.rows[:5000] if row[place]]
        return len(set(cells)) < len(cells)


def picker(places: Sequence[int]) -> Callable[[TextRow], TextRow]:
    """The function that takes these cells from a row."""
    if len(places) == 1:
        return operator.itemgetter(slice(places[0], places[0] + 1))
    return operator.itemgetter(*places) if places else lambda row: ()


class Memory(dict[str, T]):
    """A function's value for each text, worked out when it is first looked up."""

    def __init__(self, function: Callable[[str], T]) -> None:
        self._function = function

    def __missing__(self, text: str) -> T:
        value = self[text] = self._function(text)
        return value


def filled_width(row: Sequence[str]) -> int:
    return next((place + 1 for place in reversed(range(len(row))) if row[place]), 0)


def padded(row: TextRow, width: int) -> TextRow:
    return row if len(row) == width else (row + ("",) * width)[:width]


@attrs.frozen
class Wants:
    """What a setting declares: its own optional columns and rows, and what kind of answers it reads."""

    columns: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    weighted: bool = False
    ranked: bool = False
    numbered: bool = True
    has_options: bool = True
    repeats_with: str = ""


@attrs.frozen
class Role:
    """What a column is for. `detail` is the key of a setting's own column or parameter, or why it is ignored."""

    kind: Literal["name", "answer", "choice", "weight", "own", "group", "parameter", "ignored"]
    detail: str = ""

    def __str__(self) -> str:
        if self.kind == "ignored":
            return f"ignored: {self.detail}" if self.detail else "ignored"
        return self.detail or self.kind


NAME, ANSWER, CHOICE, WEIGHT = Role("name"), Role("answer"), Role("choice"), Role("weight")
GROUP = Role("group")
HIDDEN_NAME = Role("ignored", "names, which only show who answered twice")
"""Under `--set name=none`, the column that would have named the people."""


def having(roles: Sequence[Role], *kinds: str) -> list[int]:
    return [place for place, role in enumerate(roles) if role.kind in kinds]


@attrs.define
class Remarks:
    """What a reading tells the user. A doubt is a warning that another reading fits too."""

    notes: list[str] = attrs.field(factory=list)
    ignored: list[str] = attrs.field(factory=list)
    warnings: list[str] = attrs.field(factory=list)
    doubts: list[Doubt] = attrs.field(factory=list)

    def doubt(self, text: str, other: SuggestedKeys) -> None:
        self.doubts.append(Doubt(text, [other]))

    @property
    def told(self) -> list[Doubt]:
        """The doubts, and the other warnings as doubts that offer nothing."""
        return [*self.doubts, *map(Doubt, self.warnings)]
