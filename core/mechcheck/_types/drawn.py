"""Types that a Hypothesis strategy describes.

A strategy builds its value from a sequence of primitive choices. Editing that sequence and building again
gives ties, neighbours and midpoints that are always values of the strategy, whatever it maps or filters.
"""

import contextlib
import math
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from hypothesis.control import BuildContext
from hypothesis.errors import StopTest, UnsatisfiedAssumption
from hypothesis.internal.conjecture.data import ConjectureData
from hypothesis.internal.conjecture.providers import PrimitiveProvider
from hypothesis.strategies import SearchStrategy

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import absolute
from mechcheck._base.values import fingerprint, freeze, is_shown_as, numbers_in, show_value, to_exact
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed, edits, only_one_shown_as
from mechcheck._types.numbers import Numbers

_REMEMBERED = 50_000
_ATTEMPTS = 300
_MOST_BRANCHES = 2000


class _Choice(NamedTuple):
    value: Any
    numbers: Numbers | None = None
    forced: bool = False


class _Script(PrimitiveProvider):
    """Makes the choices in a script where they fit; and the others by the dice, or as simply as it can."""

    def __init__(
        self, script: Sequence[Any], dice: Dice | None, near: Sequence[Sequence[_Choice]], lowest: bool = False
    ) -> None:
        super().__init__(None)
        self.lowest = lowest
        self.cut = False
        """Some values of the strategy are out of this provider's reach."""
        self.script, self.dice, self.near = script, dice, near
        self.made: list[_Choice] = []

    def _planned(self, kind: type) -> Any:
        place = len(self.made)
        return self.script[place] if place < len(self.script) and type(self.script[place]) is kind else None

    def _made(self, value: Any, numbers: Numbers | None = None) -> Any:
        self.made.append(_Choice(value, numbers))
        return value

    def _number(self, numbers: Numbers, kind: type) -> Any:
        value = self._planned(kind)
        if value is not None and numbers.allows(value):
            return value
        if self.dice is None:
            return numbers.low if self.lowest and numbers.count else next(iter(numbers.grid(1)))
        if numbers.has_at_most(12):
            return self.dice.integer(int(numbers.low or 0), int(numbers.high or 0))
        earlier = [choice.value for row in (*self.near, self.made) for choice in row]
        return numbers.draw(self.dice, [v for v in earlier if type(v) is kind and numbers.allows(v)])

    def draw_boolean(self, p: float = 0.5) -> bool:
        value = self._planned(bool) if 0 < p < 1 else p >= 1
        if value is None:
            value = self.dice is not None and self.dice.chance(p)
        self.made.append(_Choice(bool(value), forced=not 0 < p < 1))
        return bool(value)

    def draw_integer(self, min_value: int | None = None, max_value: int | None = None, **_: Any) -> int:
        numbers = Numbers(min_value, max_value, "integer")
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
        numbers = Numbers(min_value, max_value, "float")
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


def _next_script(made: Sequence[_Choice]) -> list[Any] | None:
    """The next branch of the tree of choices: the last choice that can rise does so. None after the last branch."""
    for place in reversed(range(len(made))):
        value, numbers, forced = made[place]
        if not forced and value != (numbers.high if numbers else True):
            return [*(each.value for each in made[:place]), value + 1 if numbers else True]
    return None


def _listing_order(value: Any) -> Any:
    """Short values first, then low ones. The order of the choices will not do: it may come from a set."""
    shown = show_value(value)
    words = re.findall(r"(-?\d+(?:\.\d+)?)|(\w+)", shown)
    return len(words), [(word, float(number or 0)) for number, word in words], shown


class Drawn(Types):
    """The values of a strategy, without NaN and infinity."""

    decidable = False

    def __init__(self, strategy: SearchStrategy[Any]) -> None:
        self.strategy = strategy
        self._choices: dict[Hashable, list[_Choice]] = {}
        dice = Dice.seeded("reach")
        sizes = [absolute(number) for _ in range(60) for number in numbers_in(self.draw(dice))]
        self.reach = float(min(max(sizes, default=1), 1))
        self._all = self._enumerated()
        self.count = len(self._all) or None

    def _enumerated(self) -> list[Any]:
        """Every value, by walking the whole tree of choices; or none, if that is large."""
        found: dict[Hashable, Any] = {}
        script: list[Any] = []
        for _ in range(_MOST_BRANCHES):
            provider = _Script(script, None, [], lowest=True)
            found |= {fingerprint(value): value for value in self._built_by(provider)}
            widths = [2 if each.numbers is None else each.numbers.count for each in provider.made]
            if provider.cut or None in widths or math.prod(filter(None, widths)) > 100 * _MOST_BRANCHES:
                return []
            if (following := _next_script(provider.made)) is None:
                return sorted(found.values(), key=_listing_order)
            script = following
        return []

    def __iter__(self) -> Iterator[Any]:
        return iter(self._all)

    def __repr__(self) -> str:
        return repr(self.strategy)

    def _build(self, script: Sequence[Any], dice: Dice | None = None, near: Sequence[Any] = ()) -> list[Any]:
        """The value that the script gives, in a list; or an empty list if the strategy rejects it."""
        return self._built_by(_Script(script, dice, [self._choices.get(freeze(other), []) for other in near]))

    def _built_by(self, provider: _Script) -> list[Any]:
        data = ConjectureData(random=None, provider=provider)
        with contextlib.suppress(StopTest, UnsatisfiedAssumption), BuildContext(data, wrapped_test=self.draw):
            value = data.draw(self.strategy)
            if all(absolute(number) < math.inf for number in numbers_in(value)):
                if len(self._choices) > _REMEMBERED:
                    self._choices = dict(list(self._choices.items())[_REMEMBERED // 2 :])
                key = freeze(value)
                self._choices.pop(key, None)
                self._choices[key] = provider.made
                return [value]
        return []

    def _script(self, type_: Any) -> list[_Choice]:
        return self._choices.get(freeze(type_), [])

    def _with(self, choices: Sequence[_Choice], place: int, value: Any, dice: Dice | None = None) -> list[Any]:
        return self._build([value if i == place else choice.value for i, choice in enumerate(choices)], dice)

    def grid(self, values: int) -> Types:
        if self._all:
            return Listed(self._all).grid(values)
        dice = Dice.seeded("grid")
        return Listed([*self._build([]), *(self.draw(dice) for _ in range(4 * values))]).grid(values)

    def allows(self, type_: Any) -> bool:
        return freeze(type_) in self._choices

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Any:
        rivals = dice.sample(near, 3)
        script = [choice.value for choice in self._script(rivals[0])] if rivals and dice.chance(0.15) else None
        if script is not None and (copies := self._build(script, dice)):
            return copies[0]
        for attempt in range(_ATTEMPTS):
            # A filter may reject everything in this instance's mood.
            if built := self._build([], Dice(dice.below, dice.landmarks) if attempt else dice, rivals):
                return built[0]
        raise InputError(f"the strategy {self.strategy!r:.80} gave no value in {_ATTEMPTS} attempts")

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[Any]:
        choices = self._script(truth)
        values = [choice.value for choice in choices]
        scripts = [self._script(other) for other in dice.sample(others, 6)]
        seen = [choice.value for script in scripts for choice in script]
        columns = {
            place: list(numbers.probes(value, [v for v in seen if type(v) is type(value)], dice))
            if numbers
            else [not value]
            for place, (value, numbers, _) in enumerate(choices)
        }
        for depth in range(max(map(len, columns.values()), default=0)):
            for place in dice.shuffled([place for place, column in columns.items() if depth < len(column)]):
                yield from self._with(choices, place, columns[place][depth], dice)
            if depth == 1:
                for script in scripts[:2]:
                    yield from self._build([choice.value for choice in script], dice)
                for edited in dice.sample(list(edits(values, dice)), 4) if len(values) > 1 else ():
                    yield from self._build(edited, dice)

    def between(self, first: Any, second: Any) -> Any | None:
        script = []
        for one, other in zip(self._script(first), self._script(second), strict=False):
            alike = one.numbers is not None and type(one.value) is type(other.value)
            middle = one.numbers.between(one.value, other.value) if one.numbers and alike else None
            script.append(one.value if middle is None else middle)
        built = self._build(script) if script else []
        return built[0] if built and freeze(built[0]) not in (freeze(first), freeze(second)) else None

    def simpler(self, type_: Any) -> Iterator[Any]:
        choices = self._script(type_)
        for place, (value, numbers, _) in enumerate(choices):
            if not numbers and not value:
                continue
            for smaller in numbers.simpler(value) if numbers else [False]:
                for built in self._with(choices, place, smaller):
                    if freeze(built) != freeze(type_) and len(self._script(built)) <= len(choices):
                        yield built

    def write(self, type_: Any) -> Any:
        try:
            to_exact(type_)
        except TypeError:
            return {"choices": [choice.value for choice in self._script(type_)], "shown": show_value(type_)}
        return type_

    def read(self, data: Any) -> Any:
        if isinstance(data, dict) and data.keys() == {"choices", "shown"}:
            # Another version of Hypothesis may build another value from the same choices.
            built = self._build(data["choices"])
            if built and is_shown_as(built[0], data["shown"]):
                return built[0]
            return only_one_shown_as(self._all, data["shown"])
        return data


def from_strategy(strategy: SearchStrategy[Any]) -> Types:
    """The quickest set of types that has the strategy's values."""
    strategy.validate()
    plain: Any = strategy
    while hasattr(plain, "wrapped_strategy"):
        plain = plain.wrapped_strategy
    kind = type(plain).__name__
    if kind == "IntegersStrategy":
        return Numbers(plain.start, plain.end, "integer")
    if kind == "FloatStrategy" and plain.smallest_nonzero_magnitude < 1e-300:
        return Numbers(plain.min_value, plain.max_value, "float")
    if kind == "BooleansStrategy":
        return Listed([False, True])
    if kind == "SampledFromStrategy" and not plain._transformations:
        return Listed(plain.elements)
    return Drawn(strategy)
