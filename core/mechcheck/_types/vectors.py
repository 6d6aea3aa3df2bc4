"""Types that are tuples, with one set of types for each place."""

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed
from mechcheck._types.numbers import Numbers, Steps
from mechcheck._types.walk import lazy_product, walk

_MOST_COMPARED = 100_000
_ATTEMPTS = 300


def _lowest_first(part: Types) -> Iterable[Any]:
    is_sorted = isinstance(part, Numbers | Steps) or (isinstance(part, Listed) and part.is_rising)
    return part if is_sorted else sorted(part)


def _count_falling(parts: Sequence[Types]) -> int:
    """From the last place to the first, in how many ways a row can go on from each item."""
    items = list(_lowest_first(parts[-1]))
    ways = [1] * len(items)
    for part in reversed(parts[:-1]):
        later, running = items, [0, *itertools.accumulate(ways)]
        items = list(_lowest_first(part))
        ways = [running[bisect.bisect_right(later, item)] for item in items]
    return sum(ways)


def _is_falling(row: Sequence[Any]) -> bool:
    return all(before >= after for before, after in itertools.pairwise(row))


class Vectors(Types):
    """A set of `Types` that are tuples, with a set of its own for each place.

    Args:
        parts: The `Types` of each place of the tuple.
        falling: With `True`, no item may exceed the one before it. By default, every combination is a type.

    Example:
        >>> list(Vectors([Listed([0, 1])] * 2, falling=True))
        [(0, 0), (1, 0), (1, 1)]
    """

    def __init__(self, parts: Sequence[Types], falling: bool = False) -> None:
        self.parts, self.falling = parts, falling
        self._mixed = falling and any(part is not parts[0] for part in parts)
        """Sorting a row could move an item to a place that does not allow it."""
        counts = [part.count for part in parts if part.count is not None]
        if len(counts) < len(parts):
            return
        if not falling or not parts:
            self.count = math.prod(counts)
        elif not self._mixed:
            self.count = math.comb(counts[0] + len(parts) - 1, len(parts))
        elif max(counts) <= _MOST_COMPARED:
            self.count = _count_falling(parts)
            if not self.count:
                raise InputError(
                    "there are no types, since every tuple of these parts has an item above the one before it"
                )

    def __iter__(self) -> Iterator[Any]:
        parts = self.parts
        if not self.falling:
            return lazy_product(parts)
        columns = [_lowest_first(part) for part in reversed(parts)]

        def not_lower(start: Sequence[Any]) -> Iterable[Any] | None:
            if len(start) == len(columns):
                return None
            if not start:
                return columns[0]
            floor = start[-1]
            return itertools.dropwhile(lambda item: item < floor, columns[len(start)])

        return (row[::-1] for row in walk(not_lower))

    def meant(self, computed: Any) -> Any:
        if not isinstance(computed, tuple | list) or len(computed) != len(self.parts):
            return computed
        return tuple(part.meant(item) for part, item in zip(self.parts, computed, strict=True))

    def grid(self, values: int) -> Types:
        grids = {id(part): part.grid(values) for part in self.parts}
        try:
            return Vectors([grids[id(part)] for part in self.parts], self.falling)
        except InputError:
            # The parts' own grids lie so far apart that no row of them falls.
            dice = Dice.seeded("grid")
            return Listed(self.draw(dice) for _ in range(min(values, _ATTEMPTS)))

    def allows(self, type_: Any) -> bool:
        return (
            hasattr(type_, "__len__")
            and len(type_) == len(self.parts)
            and all(part.allows(item) for part, item in zip(self.parts, type_, strict=True))
            and (not self.falling or _is_falling(type_))
        )

    def _tidy(self, items: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(sorted(items, reverse=True) if self.falling and not self._mixed else items)

    def _kept(self, rows: Iterator[tuple[Any, ...]]) -> Iterator[tuple[Any, ...]]:
        """The rows that are types, of some whose items are all in their parts."""
        return filter(_is_falling, rows) if self._mixed else rows

    def _put(self, row: Sequence[Any], place: int, item: Any) -> tuple[Any, ...]:
        return self._tidy([*row[:place], item, *row[place + 1 :]])

    def _least(self, row: Sequence[Any]) -> list[Any]:
        return [next(iter(part.simpler(item)), item) for part, item in zip(self.parts, row, strict=True)]

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> tuple[Any, ...]:
        rivals = [row for row in dice.sample(near, 3) if len(row) == len(self.parts)]
        if rivals and dice.chance(0.1) and self.allows(rivals[0]):
            return tuple(rivals[0])
        if self._mixed:
            return self._draw_falling(dice)
        row: list[Any] = []
        for place, part in enumerate(self.parts):
            # Her own earlier items alone, as when a bundle is worth the sum of its parts.
            close = row[-3:] if row and dice.chance(0.2) else [rival[place] for rival in rivals] + row[-1:]
            row.append(part.draw(dice, [item for item in close if part.allows(item)]))
        if not dice.dense and dice.lasting("sparse", lambda: dice.chance(0.3)):
            row = [least if dice.chance(0.5) else item for item, least in zip(row, self._least(row), strict=True)]
        return self._tidy(row)

    def _draw_falling(self, dice: Dice) -> tuple[Any, ...]:
        """Where an item is above the one before it, the highest of its part's probes that is not takes its place."""
        for _ in range(_ATTEMPTS):
            fresh = Dice(dice.below, dice.landmarks)
            row = [self.parts[0].draw(fresh)]
            for part in self.parts[1:]:
                near = [row[-1]] if part.allows(row[-1]) else []
                item = part.draw(fresh, near)
                if item > row[-1]:
                    item = max(
                        (low for low in (*near, *part.probes(item, near, fresh)) if low <= row[-1]), default=item
                    )
                row.append(item)
            if _is_falling(row):
                return tuple(row)
        if self.count is None:
            raise InputError(f"each of {_ATTEMPTS} tuples drawn from these parts had an item above the one before it")
        return tuple(next(iter(self)))

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[tuple[Any, ...]]:
        return self._kept(self._probes(truth, others, dice))

    def _probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[tuple[Any, ...]]:
        rivals = [row for row in others if len(row) == len(self.parts)]
        least = self._least(truth)
        columns = [
            list(part.probes(truth[place], [row[place] for row in rivals if part.allows(row[place])], dice))
            or [truth[place]]
            for place, part in enumerate(self.parts)
        ]
        places = dice.shuffled(range(len(self.parts)))
        # Moves of the whole vector come first: they change an agent's standing, not only her choice.
        for row in self._rescaled(truth, rivals):
            if self.allows(row):
                yield row
        for depth in range(max(map(len, columns), default=0)):
            yield self._tidy([column[min(depth, len(column) - 1)] for column in columns])
            for place in places:
                if depth < len(columns[place]):
                    yield self._put(truth, place, columns[place][depth])
                    yield self._put(least, place, columns[place][depth] if depth else truth[place])
        yield from (tuple(row) for row in dice.sample(rivals, 3) if self.allows(row))

    def _rescaled(self, truth: Any, rivals: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
        if not all(isinstance(item, int | float) for row in (truth, *rivals) for item in row):
            return
        top = max((item for row in rivals for item in row), default=0)
        own = max(truth, default=0)
        if 0 < own <= top < 1e100 * min(1, own):
            factor = 2 ** (int(top / own).bit_length() + 1)
            yield tuple(item * factor for item in truth)
        yield tuple(item // 2 if isinstance(item, int) else item / 2 for item in truth)
        yield tuple(truth[::-1])

    def between(self, first: Any, second: Any) -> tuple[Any, ...] | None:
        middles = [part.between(a, b) for part, a, b in zip(self.parts, first, second, strict=True)]
        if all(middle is None for middle in middles):
            return None
        row = self._tidy([a if middle is None else middle for a, middle in zip(first, middles, strict=True)])
        return None if self._mixed and not _is_falling(row) else row

    def matching(self, wanted: Any, like: Any) -> tuple[Any, ...] | None:
        is_uniform = all(part is self.parts[0] for part in self.parts)
        return wanted if is_uniform and self.allows(wanted) else None

    def simpler(self, type_: Any) -> Iterator[tuple[Any, ...]]:
        return self._kept(self._simpler(type_))

    def _simpler(self, type_: Any) -> Iterator[tuple[Any, ...]]:
        if (least := self._tidy(self._least(type_))) != tuple(type_):
            yield least
        for place, part in enumerate(self.parts):
            for item in part.simpler(type_[place]):
                yield self._put(type_, place, item)
