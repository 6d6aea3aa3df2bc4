"""The primitive choices from which a Hypothesis strategy builds a value."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from hypothesis.internal.conjecture.providers import PrimitiveProvider

from mechcheck._types.dice import Dice
from mechcheck._types.numbers import Numbers

# A strategy asks for the same few ranges again and again.
_range = functools.lru_cache(maxsize=1000)(Numbers)


class RangedChoice(NamedTuple):
    """A number, with the range that it came from; or a boolean, with none."""

    value: Any
    numbers: Numbers | None = None
    forced: bool = False


class Script(PrimitiveProvider):
    """Makes the choices in a script where they fit; and the others by the dice, or as simply as it can."""

    def __init__(
        self, script: Sequence[Any], dice: Dice | None, near: Sequence[Sequence[RangedChoice]], lowest: bool = False
    ) -> None:
        super().__init__(None)
        self.lowest = lowest
        self.cut = False
        """Some values of the strategy are out of this provider's reach."""
        self.script, self.dice, self.near = script, dice, near
        self.made: list[RangedChoice] = []

    def _planned(self, kind: type) -> Any:
        place = len(self.made)
        return self.script[place] if place < len(self.script) and type(self.script[place]) is kind else None

    def _made(self, value: Any, numbers: Numbers | None = None) -> Any:
        self.made.append(RangedChoice(value, numbers))
        return value

    def _number(self, numbers: Numbers, kind: type) -> Any:
        value = self._planned(kind)
        if value is not None and numbers.allows(value):
            return value
        if self.dice is None:
            return numbers.low if self.lowest and numbers.count else next(iter(numbers.grid(1)))
        if numbers.has_at_most(12):
            return self.dice.integer(int(numbers.low or 0), int(numbers.high or 0))
        earlier = [choice.value for choice in self._to_resemble(self.dice)]
        return numbers.draw(self.dice, [v for v in earlier if type(v) is kind and numbers.allows(v)])

    def _to_resemble(self, dice: Dice) -> list[RangedChoice]:
        """The others' choices at this place, or her own so far, or all of them."""
        place, source = len(self.made), dice.below(4)
        if source == 0:
            return [row[place] for row in self.near if place < len(row)]
        if source == 1 and self.made:
            return self.made
        return [choice for row in (*self.near, self.made) for choice in row]

    def draw_boolean(self, p: float = 0.5) -> bool:
        value = self._planned(bool) if 0 < p < 1 else p >= 1
        if value is None:
            # True is how a list gets another item.
            value = self.dice is not None and self.dice.chance((2 + p) / 3 if self.dice.dense else p)
        self.made.append(RangedChoice(bool(value), forced=not 0 < p < 1))
        return bool(value)

    def draw_integer(self, min_value: int | None = None, max_value: int | None = None, **_: Any) -> int:
        numbers = _range(min_value, max_value, "integer")
        return int(self._made(self._number(numbers, int), numbers))

    def draw_float(
        self,
        *,
        min_value: float = -math.inf,
        max_value: float = math.inf,
        allow_nan: bool = True,
        smallest_nonzero_magnitude: float,
    ) -> float:
        if math.inf in (min_value, -max_value):
            # It is all that this branch of the strategy has, and the value that holds it is dropped.
            return float(self._made(min_value, Numbers(None, None, "float")))
        numbers = _range(min_value, max_value, "float")
        value = self._number(numbers, float)
        if 0 < abs(value) < smallest_nonzero_magnitude:
            value = math.copysign(smallest_nonzero_magnitude, value)
        return float(self._made(min(max(value, min_value), max_value), numbers))

    def _indices(self, alphabet: int, min_size: int, max_size: int) -> list[int]:
        self.cut |= max_size > min_size + 6
        length = self.draw_integer(min_size, min(max_size, min_size + 6))
        return [self.draw_integer(0, alphabet - 1) for _ in range(length)]

    def draw_string(self, intervals: Any, *, min_size: int = 0, max_size: int = 10**10) -> str:
        indices = self._indices(len(intervals), min_size, max_size) if len(intervals) else []
        return "".join(map(intervals.char_in_shrink_order, indices))

    def draw_bytes(self, min_size: int = 0, max_size: int = 10**10) -> bytes:
        return bytes(self._indices(256, min_size, max_size))


def next_script(made: Sequence[RangedChoice]) -> list[Any] | None:
    """The next branch of the tree of choices: the last choice that can rise does so. None after the last branch."""
    for place in reversed(range(len(made))):
        value, numbers, forced = made[place]
        if not forced and value != (numbers.high if numbers else True):
            return [*(each.value for each in made[:place]), value + 1 if numbers else True]
    return None
