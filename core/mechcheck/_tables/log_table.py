"""A log as a setting sees it, which is one group at a time; and the one account of them all."""

import collections
import re
from collections.abc import Collection, Iterator, Sequence

import attrs

from mechcheck._base.errors import InputError
from mechcheck._tables.account import Account, account, doubts_of, refuse_unknown_exclusions
from mechcheck._tables.doubts import Doubt, distinct
from mechcheck._tables.frame import WEIGHT, Remarks
from mechcheck._tables.keys import Keys, SuggestedKeys, Unclear
from mechcheck._tables.log import Log, WholeLogFault
from mechcheck._tables.log_amounts import LoneAmount, lone_amount
from mechcheck._tables.source import Source
from mechcheck._tables.spelling import lookalikes
from mechcheck._tables.table import Table
from mechcheck._tables.words import some

_MOST_WARNINGS = 10
_MOST_LINES = 6


def _lines(word: str, numbers: Sequence[int]) -> str:
    if len(numbers) == 1:
        return f"{word} {numbers[0]}"
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"{word}s {numbers[0]} to {numbers[-1]}"
    return f"{word}s {some(list(map(str, numbers)), _MOST_LINES)}"


class LogTable(Table):
    """A table that shows each group of a log in turn, so that a setting's `read` need know nothing of logs."""

    def __init__(self, source: Source, keys: Keys, parameters: Collection[str], given: Collection[str]) -> None:
        super().__init__(source, keys)
        self.log = Log(self._cells, keys, parameters, given)
        self._notes_of_file = list(self.notes)
        self._warned: dict[str, tuple[Doubt, list[str]]] = {}
        self._of_outcomes: list[Doubt] = []
        self._unexcluded: list[str] | None = None
        self._excluded: dict[str, None] = {}
        self._chosen: dict[str, None] = {}
        self._noted = collections.Counter[str]()
        self._sizes: list[int] = []
        self._has_a_contest = False
        self._people: dict[str, None] = {}
        self._options: dict[str, None] = {}

    def turn_to(self, label: str) -> None:
        """Show this group, and forget what was made of the last."""
        self.reset()
        self._group, self._others, self.notes, self.ignored = (self.log, label), [], list(self._notes_of_file), []
        for name in ("_undeclared", "labels", "names", "rows", "numbers"):
            vars(self).pop(name, None)

    def note_group(self, label: str, warnings: Sequence[str]) -> None:
        """Keep what is to be told of the group that was just read."""
        for doubt in distinct([*doubts_of(self), *map(Doubt, warnings)]):
            if doubt.if_outcome is None:
                self._warned.setdefault(doubt.cause, (doubt, []))[1].append(label)
            else:
                self._of_outcomes.append(doubt)
        # An option need not come in every group.
        strays = self.sheet._unexcluded
        self._unexcluded = [each for each in strays if self._unexcluded is None or each in self._unexcluded]
        self._excluded.update(dict.fromkeys(self.sheet.excluded))
        self._noted.update(dict.fromkeys(self.sheet._reading.remarks.notes, 1))
        self._chosen.update(dict.fromkeys(self.sheet._chosen))
        self._has_a_contest |= len(self.sheet._chosen) + len(self.sheet.excluded) > 1
        self._sizes.append(len(self.sheet.names))
        self._people.update(dict.fromkeys(self.sheet.names))
        self._options.update(dict.fromkeys(self.sheet.options))

    def doubt_columns(self) -> None:
        """Once a setting has said what it reads: refuse or warn of columns that do not look like that."""
        if self._sheet is not None and self._sheet._reading.whole is not None and not self._sheet._wants.ranked:
            self.log.doubt_answers(self._sheet._reading.whole)

    def _lone_amount(self, warned: Sequence[SuggestedKeys] = ()) -> LoneAmount | None:
        if self._sheet is None or self._sheet._reading.whole is None or self._sheet._wants.ranked:
            return None
        return lone_amount(self._sheet._reading.whole, warned)

    def _lines_concerned(self, label: str, cause: str) -> list[int]:
        """Those of the one person of whom an error speaks, as in "the bid of Ana"; or else all of the group's."""
        if self._sheet is not None:
            frame = self._sheet._reading.frame
            named = [
                row
                for row, name in enumerate(self._sheet.names)
                if f"of {name}" in cause and re.search(rf"\bof {re.escape(name)} [a-z]", cause)
            ]
            if len(named) == 1:
                cells = (number for (row, _), number in frame.cell_numbers.items() if row == named[0])
                return sorted({frame.numbers[named[0]], *cells})
        return self.log.lines_of(label)

    def in_group(self, label: str, error: InputError) -> InputError:
        """The error with its group in front, and with the lines of the file unless it names one."""
        if isinstance(error, WholeLogFault):
            return error
        cause = error.cause if isinstance(error, Unclear) else str(error)
        if not re.match(rf"{self.row_word} \d", cause):
            cause = f"{_lines(self.row_word, self._lines_concerned(label, cause))}: {cause}"
        alone = found.suggestions if (found := self._lone_amount()) else []
        offers = (offer for doubt in self.log.remarks.doubts for offer in doubt.offers)
        suggestions = [*alone, *getattr(error, "suggestions", ()), *offers]
        return Unclear(f"in the group {label!r:.80}, {cause}", suggestions)

    def _doubts_of_groups(self) -> Iterator[Doubt]:
        for doubt, labels in list(self._warned.values())[:_MOST_WARNINGS]:
            if len(labels) == len(self._sizes) > 1:
                yield doubt
            elif len(labels) == 1:
                yield attrs.evolve(doubt, cause=f"in the group {labels[0]!r:.80}, {doubt.cause}")
            else:
                where = f"in {len(labels):,} groups, of which {labels[0]!r:.80} is the first"
                yield attrs.evolve(doubt, cause=f"{where}, {doubt.cause}")
        if (more := len(self._warned) - _MOST_WARNINGS) > 0:
            yield Doubt(f"{more:,} more warnings about single groups are left out here")

    def _head(self) -> str:
        count, low, high, options = len(self._sizes), min(self._sizes), max(self._sizes), list(self._options)
        sizes = "1 person" if high == 1 else f"{high:,} people" if low == high else f"{low:,} to {high:,} people"
        groups = f"{count:,} {'group' if count == 1 else 'groups'} by {self.log.column!r}"
        columns = f"{len(options):,} {'column' if len(options) == 1 else 'columns'} ({some(options)})"
        return f"{groups}, of {sizes}, with {len(self._people):,} in all" + (f"; {columns}" if options else "")

    def whole_account(self) -> Account:
        """What was made of the log, once every group has been read."""
        refuse_unknown_exclusions(self._unexcluded or (), self._chosen)
        last = self.sheet._reading
        assert last.whole is not None
        parts = self.log.remarks, last.whole.remarks
        notes = [note for part in parts for note in part.notes]
        # Counts of rows and lists of options differ from group to group.
        notes += [note for note, groups in self._noted.items() if groups == len(self._sizes)]
        notes += [f"weights from {label!r}" for label, role in last.shown if role == WEIGHT]
        ignored = collections.Counter(each for part in parts for each in part.ignored)
        counted = [text if count == 1 else f"{text} {count:,} times" for text, count in ignored.items()]
        of_the_log = [doubt for part in parts for doubt in part.told]
        if self.sheet._wants.ranked and not self._has_a_contest:
            of_the_log.append(Doubt("no group has more than one option", is_sign=True))
        # Gains are added up by name, so two spellings would part one person's.
        of_names = map(Doubt, lookalikes(self._people, "people")[:_MOST_WARNINGS])
        return Account(
            self._summary(self._head(), Remarks(notes, counted), list(self._excluded)),
            distinct([*of_the_log, *self._doubts_of_groups(), *of_names, *self._of_outcomes]),
            account(self).roles,
            tuple(self._options),
            lone_amount=self._lone_amount([offer for doubt in of_the_log for offer in doubt.offers]),
        )
