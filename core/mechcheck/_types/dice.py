"""Seeded choices, biased towards the places where flaws hide."""

import math
import random
from collections.abc import Callable, Sequence
from typing import TypeVar

from mechcheck._base.numbers import Number

T = TypeVar("T")


class Dice:
    """Every choice comes from `below(n)`, a whole number from 0 to n - 1, where 0 is the simplest choice.

    `landmarks` are numbers worth trying. `mood` holds choices that last for one instance, so that its
    agents' types resemble each other. With `dense`, sizes are a little above the smallest, and lists are full.
    """

    def __init__(self, below: Callable[[int], int], landmarks: Sequence[Number] = (), dense: bool = False) -> None:
        self.below = below
        self.landmarks = landmarks
        self.dense = dense
        self.mood: dict[object, object] = {}

    @classmethod
    def seeded(cls, seed: object, landmarks: Sequence[Number] = ()) -> "Dice":
        """Dice that make the same choices in every process."""
        source = random.Random(str(seed))
        uniform, wide = source.random, source.randrange
        return cls(lambda n: int(uniform() * n) if n < 1 << 30 else wide(n), landmarks)

    def integer(self, low: int, high: int) -> int:
        """A whole number from `low` to `high`, both included."""
        return low + self.below(high - low + 1)

    def chance(self, probability: float) -> bool:
        """True with this probability, to the nearest thousandth."""
        return self.below(1000) >= 1000 * (1 - probability)

    def fraction(self) -> float:
        """A float from 0 up to 1."""
        return self.below(1 << 53) / (1 << 53)

    def choice(self, items: Sequence[T]) -> T:
        """One of the items."""
        return items[self.below(len(items))]

    def sample(self, items: Sequence[T], count: int) -> list[T]:
        """Up to `count` of the items, in random order."""
        moved: dict[int, int] = {}
        chosen = []
        for place in range(min(count, len(items))):
            other = self.integer(place, len(items) - 1)
            chosen.append(items[moved.get(other, other)])
            moved[other] = moved.get(place, place)
        return chosen

    def shuffled(self, items: Sequence[T]) -> list[T]:
        """All the items, in random order."""
        return self.sample(items, len(items))

    def size(self, low: int, high: int) -> int:
        """Mostly small, but of every order of magnitude up to `high`, and sometimes `high` itself."""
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
        """A choice that is made once for each instance."""
        if key not in self.mood:
            self.mood[key] = choose()
        return self.mood[key]  # type: ignore[return-value]
