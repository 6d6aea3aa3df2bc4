"""Types that are tuples, with one set of types for each place."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from mechcheck._types.base import Types
from mechcheck._types.dice import Dice


class Vectors(Types):
    """Tuples whose i-th item is one of `parts[i]`. With `falling`, no item exceeds the one before it."""

    def __init__(self, parts: Sequence[Types], falling: bool = False) -> None:
        self.parts, self.falling = parts, falling
        counts = [part.count for part in parts]
        if None not in counts:
            sizes = [count or 0 for count in counts]
            self.count = math.comb(sizes[0] + len(sizes) - 1, len(sizes)) if falling else math.prod(sizes)

    def __iter__(self) -> Iterator[Any]:
        if self.falling:
            return (row[::-1] for row in itertools.combinations_with_replacement(self.parts[0], len(self.parts)))
        return itertools.product(*self.parts)

    def grid(self, values: int) -> Types:
        return Vectors([part.grid(values) for part in self.parts], self.falling)

    def allows(self, type_: Any) -> bool:
        return (
            len(type_) == len(self.parts)
            and all(part.allows(item) for part, item in zip(self.parts, type_, strict=True))
            and self._tidy(type_) == tuple(type_)
        )

    def _tidy(self, items: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(sorted(items, reverse=True) if self.falling else items)

    def _put(self, row: Sequence[Any], place: int, item: Any) -> tuple[Any, ...]:
        return self._tidy([*row[:place], item, *row[place + 1 :]])

    def _least(self, row: Sequence[Any]) -> list[Any]:
        return [next(iter(part.simpler(item)), item) for part, item in zip(self.parts, row, strict=True)]

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> tuple[Any, ...]:
        rivals = [row for row in dice.sample(near, 3) if len(row) == len(self.parts)]
        if rivals and dice.chance(0.1) and self.allows(rivals[0]):
            return tuple(rivals[0])
        row: list[Any] = []
        for place, part in enumerate(self.parts):
            close = [rival[place] for rival in rivals] + row[-1:]
            row.append(part.draw(dice, [item for item in close if part.allows(item)]))
        if dice.lasting("sparse", lambda: dice.chance(0.3)):
            row = [least if dice.chance(0.5) else item for item, least in zip(row, self._least(row), strict=True)]
        return self._tidy(row)

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[tuple[Any, ...]]:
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
        return self._tidy([a if middle is None else middle for a, middle in zip(first, middles, strict=True)])

    def simpler(self, type_: Any) -> Iterator[tuple[Any, ...]]:
        if (least := self._tidy(self._least(type_))) != tuple(type_):
            yield least
        for place, part in enumerate(self.parts):
            for item in part.simpler(type_[place]):
                yield self._put(type_, place, item)
