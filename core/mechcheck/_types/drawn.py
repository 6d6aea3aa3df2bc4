"""Types that a Hypothesis strategy describes.

A strategy builds its value from a sequence of primitive choices. Editing that sequence and building again
gives ties, neighbours and midpoints that are always values of the strategy, whatever it maps or filters.
"""

import collections
import contextlib
import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from hypothesis.control import BuildContext
from hypothesis.errors import StopTest, UnsatisfiedAssumption
from hypothesis.internal.conjecture.data import ConjectureData
from hypothesis.strategies import SearchStrategy

from mechcheck._base.errors import InputError
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.json_values import to_exact
from mechcheck._base.numbers import Number, absolute, as_float, as_number, exact
from mechcheck._base.places import Places
from mechcheck._base.values import freeze, is_shown_as, leaves, numbers_in, show_value
from mechcheck._types.base import Types
from mechcheck._types.choices import RangedChoice, Script, next_script
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed, edits, only_one_shown_as
from mechcheck._types.numbers import Numbers

_REMEMBERED = 50_000
_ATTEMPTS = 300
_MOST_BRANCHES = 2000
_FEW = 12
"""A choice among no more than this picks an item or a length, and is no amount."""
_MOST_SCALES = 4


def _is_amount(choice: RangedChoice) -> bool:
    return choice.numbers is not None and not choice.numbers.has_at_most(_FEW)


def _changed_numbers(before: Any, after: Any) -> Iterator[tuple[int | Fraction, int | Fraction]]:
    for one, other in zip(map(as_number, leaves(before)), map(as_number, leaves(after)), strict=False):
        if one is not None and other is not None and one != other:
            yield exact(one), exact(other)


def _shared_start(value: Any, wanted: Sequence[Any]) -> int:
    """How many items two rows start with in common."""
    if type(value) is not type(wanted):
        return 0
    pairs = enumerate(zip(value, wanted, strict=False))
    return next((place for place, (a, b) in pairs if freeze(a) != freeze(b)), min(len(value), len(wanted)))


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
        self._choices: dict[Hashable, list[RangedChoice]] = {}
        dice = Dice.seeded("reach")
        sizes = [absolute(number) for _ in range(60) for number in numbers_in(self.draw(dice))]
        self.reach = float(min(max(sizes, default=1), 1))
        self._all = self._enumerated()
        self._listed = {freeze(value): (value, self._script(value)) for value in self._all}
        self._places = Places(self._all)
        self.count = len(self._all) or None

    def _enumerated(self) -> list[Any]:
        """Every value, by walking the whole tree of choices; or none, if that is large."""
        found: dict[Hashable, Any] = {}
        script: list[Any] = []
        for _ in range(_MOST_BRANCHES):
            provider = Script(script, None, [], lowest=True)
            found |= {fingerprint(value): value for value in self._built_by(provider)}
            widths = [2 if each.numbers is None else each.numbers.count for each in provider.made]
            if provider.cut or None in widths or math.prod(filter(None, widths)) > 100 * _MOST_BRANCHES:
                return []
            if (following := next_script(provider.made)) is None:
                return sorted(found.values(), key=_listing_order)
            script = following
        return []

    def __iter__(self) -> Iterator[Any]:
        return iter(self._all)

    def distinct(self) -> Iterable[Any]:
        """A strategy builds one dict in several orders. All are tried on the mechanism, but they are one type."""
        return [value for value, _ in self._listed.values()]

    def __repr__(self) -> str:
        return repr(self.strategy)

    def _build(self, script: Sequence[Any], dice: Dice | None = None, near: Sequence[Any] = ()) -> list[Any]:
        """The value that the script gives, in a list; or an empty list if the strategy rejects it."""
        return self._built_by(Script(script, dice, [self._choices.get(freeze(other), []) for other in near]))

    def _built_by(self, provider: Script) -> list[Any]:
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

    def _script(self, type_: Any) -> list[RangedChoice]:
        return self._choices.get(freeze(type_), [])

    def _with(self, choices: Sequence[RangedChoice], place: int, value: Any, dice: Dice | None = None) -> list[Any]:
        return self._build([value if i == place else choice.value for i, choice in enumerate(choices)], dice)

    @cached_property
    def _scales(self) -> list[tuple[Fraction, Fraction]]:
        """The slopes and offsets with which choices become numbers, as cents become a price. Trials reveal them."""
        dice, seen = Dice.seeded("scales"), collections.Counter[tuple[Fraction, Fraction]]()
        for _ in range(12):
            choices = self._script(type_ := self._draw(dice, ()))
            amounts = [place for place, choice in enumerate(choices) if _is_amount(choice)]
            for place in dice.sample(amounts, 4):
                old = choices[place].value
                new = old + 1 if isinstance(old, int) else old / 2
                for moved in self._with(choices, place, new):
                    if new != old:
                        for before, after in _changed_numbers(type_, moved):
                            slope = Fraction(f"{as_float((after - before) / Fraction(new - old)):.6g}") or Fraction(1)
                            seen[slope, Fraction(f"{as_float(before - slope * exact(old)):.6f}")] += 1
        repeated = [scale for scale, count in seen.most_common(_MOST_SCALES) if count > 1]
        return [(slope, offset) for slope, offset in repeated if slope != 1 or offset]

    def _in_choices(self, dice: Dice) -> Dice:
        """The same dice, with the choices that would give each landmark as landmarks too."""
        if not dice.landmarks or not self._scales:
            return dice

        def translate() -> Dice:
            quotients = [(exact(mark) - offset) / slope for slope, offset in self._scales for mark in dice.landmarks]
            marks: list[Number] = [int(each) if each.denominator == 1 else as_float(each) for each in quotients]
            return Dice(dice.below, [*marks, *dice.landmarks], dice.dense)

        return dice.lasting(self, translate)

    def grid(self, values: int) -> Types:
        if self._all:
            return Listed(self._all).grid(values)
        dice = Dice.seeded("grid")
        return Listed([*self._build([]), *(self.draw(dice) for _ in range(4 * values))]).grid(values)

    def allows(self, type_: Any) -> bool:
        return freeze(type_) in self._choices

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Any:
        return self._draw(self._in_choices(dice), near)

    def _draw(self, dice: Dice, near: Sequence[Any]) -> Any:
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
        dice, choices = self._in_choices(dice), self._script(truth)
        if self._all and isinstance(truth, tuple | list) and dice.chance(0.5):
            # An edit of the choices may scramble a ranking, where an edit of the ranking itself is a telling lie.
            for edited in edits(truth, dice):
                if (known := self._known(list(edited) if isinstance(truth, list) else edited)) is not None:
                    yield known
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
                if len(values) > 1:
                    for edited in dice.sample(list(edits(values, dice)), 4):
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

    def _known(self, wanted: Any) -> Any | None:
        """The listed value that equals this, if there is one."""
        if (key := freeze(wanted)) not in self._listed:
            return None
        # Its latest choices depend on what this process has drawn, and a result must not.
        value, self._choices[key] = self._listed[key]
        return value

    def matching(self, wanted: Any, like: Any) -> Any | None:
        """Each small choice in turn is set so that the value starts as much like the wanted one as it can."""
        if self._all or len(self._script(like)) > _FEW:
            return self._known(wanted)
        best = like
        for place in range(len(self._script(like))):
            choices = self._script(best)
            numbers = choices[place].numbers if place < len(choices) else None
            start = _shared_start(best, wanted)
            if start <= place and numbers is not None and numbers.has_at_most(_FEW):
                built = (value for number in numbers for value in self._with(choices, place, number))
                best = next((value for value in built if _shared_start(value, wanted) > start), best)
        return best if freeze(best) == freeze(wanted) else None

    def meant(self, computed: Any) -> Any:
        place = self._places.near(computed)
        return computed if place is None else self._all[place]

    def renumbered(self, type_: Any, change: Callable[[Any], Any]) -> Any:
        """The numbers that change are the choices, so the result is always a value of the strategy."""
        script = [change(each.value) if _is_amount(each) else each.value for each in self._script(type_)]
        built = self._build(script) if self.allows(type_) else []
        return built[0] if built else type_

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
