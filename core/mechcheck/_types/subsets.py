"""`mc.subsets`: every set of some items."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.structured import Arrangements, Items

_MOST_TOGGLED = 8


class Subsets(Arrangements):
    """Frozen sets that hold the items at the places `always`, and any of those at the places `free`."""

    def __init__(self, items: Items, free: Iterable[int], always: Iterable[int] = ()) -> None:
        self.items, self._free, self._always = items, sorted(free), frozenset(always)
        self.count = 2 ** len(self._free)

    def __repr__(self) -> str:
        return f"subsets({self.items!r})"

    def _set(self, places: Iterable[int]) -> frozenset[Any]:
        # The order in which a set is built can change the order in which code goes through it.
        return frozenset([self.items.all[place] for place in sorted(self._always.union(places))])

    def _held(self, type_: Any) -> set[int]:
        """The free places of the items in a set, which may be another agent's."""
        return {place for place in self._free if self.items.all[place] in type_}

    def __iter__(self) -> Iterator[frozenset[Any]]:
        for size in range(len(self._free) + 1):
            yield from map(self._set, itertools.combinations(self._free, size))

    def grid(self, values: int) -> Types:
        """The sets of the first items: of as few as give so many sets."""
        return Subsets(self.items, self._free[: (values - 1).bit_length()], self._always)

    def allows(self, type_: Any) -> bool:
        places = self.items.places(type_) if type(type_) is frozenset else None
        return places is not None and self._always <= set(places) <= self._always.union(self._free)

    def resembles(self, type_: Any) -> bool:
        return type(type_) is frozenset

    def open_to(self, truth: Any, rule: str | None = None) -> Types:
        held = self._held(truth)
        if rule == "subset":
            return Subsets(self.items, held, self._always)
        if rule == "superset":
            return Subsets(self.items, set(self._free) - held, self._always | held)
        return self

    def draw_evenly(self, dice: Dice) -> frozenset[Any]:
        return self._set(place for place in self._free if dice.below(2))

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> frozenset[Any]:
        if near and dice.chance(dice.lasting("agreement", lambda: dice.choice((0.0, 0.3, 0.7)))):
            toggled = dice.sample(self._free, dice.below(3))
            return self._set(self._held(dice.choice(near)).symmetric_difference(toggled))
        style = dice.lasting(
            "fullness", lambda: dice.choice(("few", "few", "pairs", "pairs", "any", "any", "half", "most"))
        )
        if style == "half":
            return self.draw_evenly(dice)
        count = len(self._free)
        sizes = {
            "few": dice.choice((0, 1, 1, 2, 2, 3)),
            "pairs": dice.choice((1, 2, 2)),
            "any": dice.below(count + 1),
            "most": count - dice.below(3),
        }
        return self._set(dice.sample(self._free, sizes[style]))

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[frozenset[Any]]:
        held = self._held(truth)
        inside = dice.sample(sorted(held), _MOST_TOGGLED)
        outside = dice.sample([place for place in self._free if place not in held], _MOST_TOGGLED)
        candidates: list[set[int]] = [set(), set(self._free)]
        for dropped, added in itertools.zip_longest(inside, outside):
            if dropped is not None:
                candidates += [held - {dropped}, {dropped}]
            if added is not None:
                candidates.append(held | {added})
        for theirs in map(self._held, dice.sample(others, 3)):
            candidates += [held - theirs, held & theirs, held | theirs, theirs]
        candidates += [held ^ {dropped, added} for dropped, added in zip(inside, outside, strict=False)]
        return (each for each in dict.fromkeys(map(self._set, candidates)) if each != truth)

    def varied(self, type_: Any, near: Sequence[Any], dice: Dice) -> frozenset[Any]:
        if dice.chance(0.3):
            return self.draw(dice, near)
        held = self._held(type_)
        # An item goes as often as one comes, so that sets stay as full as they were drawn.
        dropped = dice.sample(sorted(held), dice.below(2))
        added = dice.sample([place for place in self._free if place not in held], dice.below(2) if dropped else 1)
        return self._set(held.symmetric_difference([*dropped, *added]))

    def between(self, first: Any, second: Any) -> frozenset[Any] | None:
        differing = sorted(self._held(first) ^ self._held(second))
        return self._set(self._held(first).symmetric_difference(differing[::2])) if len(differing) > 1 else None

    def simpler(self, type_: Any) -> Iterator[frozenset[Any]]:
        held = sorted(self._held(type_))
        half = len(held) // 2
        fewer = [[], held[:half], held[half:]] if half else []
        fewer += [held[:place] + held[place + 1 :] for place in reversed(range(len(held)))]
        yield from dict.fromkeys(map(self._set, fewer))
        earliest = next((place for place in self._free if place not in held), None)
        if earliest is not None:
            yield from (self._set({*held, earliest} - {place}) for place in reversed(held) if place > earliest)

    def fault_of(self, data: Any) -> str | None:
        return self.items.fault_of(data)

    def write(self, type_: Any) -> list[Any]:
        return self.items.write(item for item in self.items.all if item in type_)

    def read(self, data: Any) -> Any:
        places = self.items.read(data)
        return data if places is None else frozenset([self.items.all[place] for place in sorted(places)])


def subsets(items: Iterable[Any]) -> Types:
    """Describe every set of some items, including the empty set.

    Your functions get each set as a `frozenset`.

    Args:
        items: An iterable of up to 1,000 distinct, hashable items.

    Returns:
        A set of values, which serves as `types`, as `outcomes`, as a parameter or as a field of a `record`.

    Example:
        >>> import mechcheck as mc
        >>> [sorted(each) for each in mc.subsets(["a", "b"])]
        [[], ['a'], ['b'], ['a', 'b']]
    """
    known = Items(items, "subsets")
    return Subsets(known, range(len(known)))
