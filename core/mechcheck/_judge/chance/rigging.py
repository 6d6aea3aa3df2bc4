"""Draws that are rigged to fall where a sample would seldom look."""

import random
from collections.abc import Sequence
from fractions import Fraction

from mechcheck._judge.chance.tape import Tape

_RIGGED_SHARE = 0.5
"""Of the draws. The rest are fair, so that a loop which waits for an ordinary draw still ends."""
_NEAR = 2.0**-40


class RiggedTape(Tape):
    """Answers one call's draws with the ends of their ranges, and with the numbers that stand in the code.

    That is where code puts a rare event, as in `ticket < 2`, `ticket == 777` or `random() < 1e-6`. Such a call is a
    possible one, but no fair one. So it says nothing of an expectation, only how much a single draw can matter.
    """

    def __init__(self, seed: int, numbers: Sequence[float], most_options: int) -> None:
        super().__init__(most_options)
        # The methods of `Random` itself would ask this very tape.
        self._fraction = super(random.Random, random.Random(seed)).random
        self._numbers = numbers

    def _one_of(self, items: Sequence[float]) -> float:
        return items[int(self._fraction() * len(items))]

    def give_up(self, why: str) -> None:
        """A draw that cannot be rigged is left to the real generator, and the next one is rigged again."""

    def choose(self, count: int) -> int:
        if self._fraction() > _RIGGED_SHARE:
            return int(Fraction(self._fraction()) * count)
        marks = [0, count - 1, *(int(number) for number in self._numbers if 0 < number < count)]
        return min(count - 1, max(0, int(self._one_of(marks)) + int(self._one_of([0, 0, -1, 1]))))

    def choose_by(self, chances: Sequence[Fraction]) -> int:
        return int(self._one_of([place for place, chance in enumerate(chances) if chance]))

    def value_of_a_uniform_draw(self) -> float:
        if self._fraction() > _RIGGED_SHARE:
            return self._fraction()
        mark = self._one_of([0, 1, *(number for number in self._numbers if 0 < number < 1)])
        return min(1 - _NEAR, max(_NEAR, mark + self._one_of([-_NEAR, _NEAR])))
