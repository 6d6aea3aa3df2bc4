"""Types that rank options."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed, edits
from mechcheck._types.walk import walk

Ranking: TypeAlias = tuple[tuple[int, ...], ...]

_MOST_SWAPPED = 40


@functools.cache
def _count(options: int, ties: bool, partial: bool) -> int:
    orders = [1]
    for size in range(1, options + 1):
        firsts = range(1, size + 1) if ties else [1]
        orders.append(sum(math.comb(size, first) * orders[size - first] for first in firsts))
    return sum(math.comb(options, size) * orders[size] for size in range(options + 1)) if partial else orders[-1]


class Rankings(Types):
    """A set of `Types` that rank some options. Each is a `Ranking`: a tuple of tiers, best first.

    A tier is a sorted tuple of the positions of options. With more than 20 options, `count` is `None`.

    Args:
        options: The number of options. Their positions start at 0.
        ties: With `True`, a tier may hold several options. By default, it holds one.
        partial: With `True`, options may be left out. By default, all are ranked.

    Example:
        >>> list(Rankings(2, ties=True))
        [((0,), (1,)), ((1,), (0,)), ((0, 1),)]
    """

    def __init__(self, options: int, *, ties: bool = False, partial: bool = False) -> None:
        self.options, self.ties, self.partial = options, ties, partial
        if options <= 20:
            self.count = _count(options, ties, partial)

    def _lengths(self) -> range:
        return range(self.options, -1 if self.partial else self.options - 1, -1)

    def _orders(self, items: tuple[int, ...]) -> Iterator[Ranking]:
        if not self.ties:
            return itertools.permutations([(item,) for item in items])

        def next_tiers(start: Sequence[tuple[int, ...]]) -> Iterator[tuple[int, ...]] | None:
            left = sorted(set(items).difference(*start))
            if not left:
                return None
            return (tier for size in range(1, len(left) + 1) for tier in itertools.combinations(left, size))

        return walk(next_tiers)

    def __iter__(self) -> Iterator[Ranking]:
        for length in reversed(self._lengths()):
            for items in itertools.combinations(range(self.options), length):
                yield from self._orders(items)

    def allows(self, type_: Any) -> bool:
        items = [item for tier in type_ for item in tier]
        return (
            len(set(items)) == len(items)
            and all(0 <= item < self.options for item in items)
            and (self.partial or len(items) == self.options)
            and all(len(tier) == 1 or (self.ties and len(tier) > 1) for tier in type_)
        )

    def open_to(self, truth: Any, rule: str | None = None) -> Types:
        if rule != "truncation":
            return self
        return Listed([truth, *filter(self.allows, (truth[:length] for length in range(len(truth))))])

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Ranking:
        if near and dice.chance(dice.lasting("agreement", lambda: dice.choice((0.0, 0.3, 0.7)))):
            model = [item for tier in dice.choice(near) for item in tier]
            ranked = set(model)
            order = model + [item for item in dice.shuffled(range(self.options)) if item not in ranked]
            if len(order) > 1 and dice.chance(0.5):
                place = dice.below(len(order) - 1)
                order[place : place + 2] = order[place + 1], order[place]
        else:
            order = dice.shuffled(range(self.options))
        if self.partial and not dice.dense and dice.chance(dice.lasting("cuts", lambda: dice.choice((0.0, 0.3, 0.9)))):
            order = order[: dice.integer(0, self.options)]
        merging = dice.lasting("merging", lambda: dice.choice((0.0, 0.2, 0.6))) if self.ties else 0.0
        tiers: list[list[int]] = []
        for item in order:
            if tiers and merging and dice.chance(merging):
                tiers[-1].append(item)
            else:
                tiers.append([item])
        return tuple(tuple(sorted(tier)) for tier in tiers)

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[Ranking]:
        strict = [(item,) for tier in truth for item in tier]
        candidates = list(edits(truth, dice))
        if len(strict) > len(truth):
            candidates += edits(strict, dice)
        candidates += [(tier,) for tier in strict[:8]]
        if self.ties:
            for place in range(min(8, len(truth) - 1)):
                merged = tuple(sorted(truth[place] + truth[place + 1]))
                candidates.append((*truth[:place], merged, *truth[place + 2 :]))
        unlisted = sorted(set(range(self.options)) - {tier[0] for tier in strict})
        for item in dice.sample(unlisted, 4):
            candidates += [((item,), *truth), (*truth, (item,))]
        candidates += dice.sample(others, 3)
        return (ranking for ranking in dict.fromkeys(candidates) if ranking != truth and self.allows(ranking))

    def matching(self, wanted: Any, like: Any) -> Ranking | None:
        return wanted if self.allows(wanted) else None

    def between(self, first: Any, second: Any) -> Ranking | None:
        """Return the first ranking after half of the swaps of neighbouring tiers that lead to the second."""
        if len(first) > _MOST_SWAPPED or sorted(first) != sorted(second):
            return None
        goal = {tier: place for place, tier in enumerate(second)}
        tiers, path = list(first), []
        for end in range(1, len(tiers)):
            for place in range(end, 0, -1):
                if goal[tiers[place - 1]] > goal[tiers[place]]:
                    tiers[place - 1], tiers[place] = tiers[place], tiers[place - 1]
                    path.append(tuple(tiers))
        return path[len(path) // 2 - 1] if len(path) > 1 else None

    def renumbered(self, type_: Any, change: Callable[[Any], Any]) -> Any:
        """Return the ranking as it is, since its numbers only name the options."""
        return type_

    def simpler(self, type_: Any) -> Iterator[Ranking]:
        for place, tier in enumerate(type_):
            before, after = type_[:place], type_[place + 1 :]
            if self.partial:
                yield (*before, *after)
            if len(tier) > 1:
                yield (*before, tier[:1], tier[1:], *after)
            if after and after[0] < tier:
                yield (*before, after[0], tier, *after[1:])
