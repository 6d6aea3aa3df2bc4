"""Which few types to keep. A type is known by its *ranks*: for each outcome, how many others it likes less."""

import collections
import itertools
from collections.abc import Iterator, Sequence

from mechcheck._types.dice import Dice

Ranks = tuple[int, ...]

_MOST_REPEATS = 500
_SHARE_AT_RANDOM = 4


class TypeSets:
    """Sets of the types that differ only over the first few outcomes, and like the rest as little as any do."""

    def __init__(self, ranks: Sequence[Ranks], in_play: int) -> None:
        groups = collections.defaultdict(list)
        for place, own in enumerate(ranks):
            groups[own[in_play:]].append(place)
        self.places = groups[min(groups, key=lambda rest: (sum(rest), rest))]
        by_ranks = {ranks[place][:in_play]: place for place in self.places}
        self._renamings: list[dict[int, int]] = []
        """For each renaming of the outcomes that turns these types into each other: what it makes of each."""
        for order in itertools.permutations(range(in_play)):
            images = {place: tuple(ranks[place][each] for each in order) for place in self.places}
            if all(image in by_ranks for image in images.values()):
                self._renamings.append({place: by_ranks[image] for place, image in images.items()})
        self._met: set[tuple[int, ...]] = set()

    def _is_new(self, chosen: set[int]) -> bool:
        """Axioms seldom favour an outcome, so a set that is a renaming of an earlier one is passed over."""
        images = (tuple(sorted(renaming[place] for place in chosen)) for renaming in self._renamings)
        count = len(self._met)
        self._met.add(min(images))
        return len(self._met) > count

    def _closed_under(self, swaps: Sequence[dict[int, int]], size: int, most: int, dice: Dice) -> Iterator[list[int]]:
        repeats = 0
        while swaps and most > 0 and repeats < _MOST_REPEATS:
            swap, chosen = dice.choice(swaps), set[int]()
            for place in dice.sample(self.places, 2 * size):
                if len(chosen | {place, swap[place]}) <= size:
                    chosen |= {place, swap[place]}
            repeats += 1
            if len(chosen) == size and self._is_new(chosen):
                most, repeats = most - 1, 0
                yield sorted(chosen)

    def of_size(self, size: int, most: int, dice: Dice) -> Iterator[list[int]]:
        """First those that a swap of outcomes maps to themselves, since a proof by cases then needs only half."""
        same = {place: place for place in self.places}
        swaps = [each for each in self._renamings if each != same and all(each[each[p]] == p for p in self.places)]
        yield from self._closed_under(swaps, size, most, dice)
        yield from self._closed_under([same], size, most // _SHARE_AT_RANDOM, dice)
