"""Seeded choices, biased towards the places where flaws hide."""

import math
import random
from collections.abc import Callable, Sequence
from typing import TypeVar

from mechcheck._base.numbers import Number

T = TypeVar("T")


class Dice:
    """The source of every random choice in a search. It favours the places where flaws tend to hide.

    `Reports.generate` and `Types.draw` get dice, and must take every choice from them. Then a seed or Hypothesis can
    drive the search. To make dice of your own, call `seeded`.

    Attributes:
        below: A function `below(n)` that returns a whole number from 0 to `n - 1`, where 0 is the simplest choice.
            Every other choice is made through it.
        landmarks: Numbers that are worth trying, such as the constants in the mechanism's code.
        dense: If it is `True`, sizes should be a little above the smallest, and lists should be full.
        mood: The choices that `lasting` has made for the current instance.

    Example:
        >>> Dice.seeded(7).shuffled("abc") == Dice.seeded(7).shuffled("abc")
        True
    """

    def __init__(self, below: Callable[[int], int], landmarks: Sequence[Number] = (), dense: bool = False) -> None:
        self.below = below
        self.landmarks = landmarks
        self.dense = dense
        self.mood: dict[object, object] = {}

    @classmethod
    def seeded(cls, seed: object, landmarks: Sequence[Number] = ()) -> "Dice":
        """Return dice whose choices depend only on the seed, and so are the same in every process."""
        source = random.Random(str(seed))
        uniform, wide = source.random, source.randrange
        return cls(lambda n: int(uniform() * n) if n < 1 << 30 else wide(n), landmarks)

    def integer(self, low: int, high: int) -> int:
        """Return a whole number from `low` to `high`, both included."""
        return low + self.below(high - low + 1)

    def chance(self, probability: float) -> bool:
        """Return `True` with this probability, to the nearest thousandth."""
        return self.below(1000) >= 1000 * (1 - probability)

    def fraction(self) -> float:
        """Return a float that is at least 0 and less than 1."""
        return self.below(1 << 53) / (1 << 53)

    def choice(self, items: Sequence[T]) -> T:
        """Return one of the items."""
        return items[self.below(len(items))]

    def sample(self, items: Sequence[T], count: int) -> list[T]:
        """Return `count` of the items, or all if there are fewer, in random order."""
        moved: dict[int, int] = {}
        chosen = []
        for place in range(min(count, len(items))):
            other = self.integer(place, len(items) - 1)
            chosen.append(items[moved.get(other, other)])
            moved[other] = moved.get(place, place)
        return chosen

    def shuffled(self, items: Sequence[T]) -> list[T]:
        """Return all the items, in random order."""
        return self.sample(items, len(items))

    def size(self, low: int, high: int) -> int:
        """Return a size from `low` to `high`. Most are small, but every order of magnitude occurs, as does `high`."""
        if high <= low:
            return high
        if self.dense:
            return min(high, low + (self.choice((2, 2, 3, 3, 4)) if self.chance(0.9) else self.integer(5, 14)))
        kind = self.below(20)
        if kind == 17 and (marks := [mark for mark in self.landmarks if low + 4 < mark <= high + 3]):
            # A size may be an index among those allowed, and so a little less than the number in the code.
            return min(high, int(self.choice(marks)) + self.integer(-3, 1))
        if kind < 13:
            return self.integer(low, min(high, low + 4))
        if kind < 18:
            return min(high, low + int(math.exp(self.below(1000) / 999 * math.log(high - low + 1))))
        return self.integer(low, high) if kind == 18 else high

    def lasting(self, key: object, choose: Callable[[], T]) -> T:
        """Return what `choose()` gave the first time that this `key` was used for the current instance.

        Use it for a choice that all the agents of one instance should share, so that their types resemble each other.
        """
        if key not in self.mood:
            self.mood[key] = choose()
        return self.mood[key]  # type: ignore[return-value]
