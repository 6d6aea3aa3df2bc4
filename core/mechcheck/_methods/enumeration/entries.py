"""Finding the further reports that pay, by holding one frame's table against those of the frames with fewer agents."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from mechcheck._base.fingerprints import fingerprint
from mechcheck._judge.entering import Entering, resized
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case
from mechcheck._methods.enumeration.filling import fill_table
from mechcheck._methods.enumeration.table import BLOCK, OutcomeTable
from mechcheck._model.profiles import ProfileIndex
from mechcheck._model.rows import Array
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime

_MOST_COMPARISONS = 500_000
"""Of one agent's true types with all that she can enter, or with all that she can get. Python makes each."""


class _Holdings:
    """What each outcome of a table holds for the one who enters. Outcomes that hold the same share a number."""

    def __init__(self, wanted: Entering, table: OutcomeTable, example: Case) -> None:
        numbers: dict[Hashable, int] = {}
        self.distinct: list[Any] = []
        classes = []
        for outcome in table.outcomes:
            HEARTBEAT.beat()
            holding = wanted.holding(table.trial.preferences, example, table.frame, outcome)
            classes.append(numbers.setdefault(fingerprint(holding), len(numbers)))
            if classes[-1] == len(self.distinct):
                self.distinct.append(holding)
        self.by_profile: Array = np.array([*classes, -1], np.int32)[table.ids]
        """-1 where a profile has no outcome."""


def _table_of_fewer(table: OutcomeTable, real: int) -> OutcomeTable | None:
    """That of the first agents alone, if the setting has so few."""
    trial = table.trial
    if real == len(table.types):
        return table
    if (frame := resized(trial.space, table.frame, table.frame.types[:real])) is None:
        return None
    index = ProfileIndex(table.types[:real])
    filled = fill_table(trial, frame, index, range(index.count))
    if len(filled.ids) < index.count:
        raise OutOfTime
    return OutcomeTable(trial, frame, table.size, index, filled)


class _EntryScan:
    """The entries of one actor, from a smaller table to a larger.

    A *row* is a profile of the other real agents. An *entry* is a report for her own place, if she has one, and one
    for each further place. A profile's number in either table is that of its row plus that of its entry.
    """

    def __init__(self, wanted: Entering, small: OutcomeTable, large: OutcomeTable, actor: tuple[int, ...]) -> None:
        self.wanted, self.small, self.large, self.actor = wanted, small, large, actor
        real = len(small.types)
        others = [agent for agent in range(real) if agent not in actor]
        self.small_rows, self.truths = small.offsets(others), small.offsets(actor)
        self.large_rows, self.entries = large.offsets(others), large.offsets([*actor, *range(real, len(large.types))])
        if len(self.truths) * max(len(self.entries), len(large.outcomes)) > _MOST_COMPARISONS:
            raise Undecided("there are too many ways to enter further reports to compare them all")

    def _case(self, truth: int, lie: int) -> Case:
        return Case(self.small.instance(truth), self.large.instance(lie), self.actor)

    def _open_entries(self, truth: int) -> Array:
        """Whether an entry is open does not depend on the others' types, so the first row stands for all."""
        space, is_open = self.large.trial.space, []
        for entry in self.entries.tolist():
            HEARTBEAT.beat()
            is_truth = self.small is self.large and entry == truth
            is_open.append(not is_truth and self.wanted.may_enter(space, self._case(truth, entry)))
        return np.asarray(self.entries[np.array(is_open)])

    def gains(self) -> Iterator[Case]:
        """For each true type and each two holdings: one case, if that pays."""
        trial, example = self.large.trial, self._case(0, 0)
        now, then = _Holdings(self.wanted, self.small, example), _Holdings(self.wanted, self.large, example)
        for truth in self.truths.tolist():
            entries, seen = self._open_entries(truth), set()
            if not len(entries):
                continue
            step = max(1, BLOCK // len(entries))
            for start in range(0, len(self.small_rows), step):
                honest = self.small_rows[start : start + step] + truth
                lies = self.large_rows[start : start + step, None] + entries
                before, after = now.by_profile[honest][:, None].astype(np.int64), then.by_profile[lies]
                pairs = np.where((before < 0) | (after < 0), -1, before * len(then.distinct) + after)
                for pair, place in zip(*(each.tolist() for each in np.unique(pairs, return_index=True)), strict=True):
                    HEARTBEAT.beat()
                    if pair < 0 or pair in seen:
                        continue
                    seen.add(pair)
                    trial.saw_added(len(self.large.types) - len(self.small.types))
                    row, lie = honest[place // len(entries)], lies.flat[place]
                    case = self._case(row, lie)
                    first, second = divmod(pair, len(then.distinct))
                    if self.wanted.gain(trial.preferences, case, now.distinct[first], then.distinct[second]):
                        outcomes = self.small.outcome(row), self.large.outcome(lie)
                        if self.wanted.gain_in(trial.preferences, case, *outcomes):
                            yield case


def gainful_entries(wanted: Entering, table: OutcomeTable) -> Iterator[Case]:
    """The cases that pay, of those whose reports are a profile of this table. The fewest further names come first."""
    for real in reversed(range(1, len(table.types) + 1 - wanted.fewest_added)):
        if (small := _table_of_fewer(table, real)) is not None:
            for actor in wanted.actors(real):
                yield from _EntryScan(wanted, small, table, actor).gains()
