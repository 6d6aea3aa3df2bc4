"""Types that are given one by one."""

import bisect
import itertools
from collections.abc import Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.json_values import to_exact
from mechcheck._base.numbers import Number, as_number, exact
from mechcheck._base.places import Places
from mechcheck._base.rounding import whole_if_close
from mechcheck._base.things import is_thing, shared_by
from mechcheck._base.values import is_shown_as, scale_of, show_value
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.numbers import Numbers, related

MOST_LISTED = 1_000_000

_FEW = 24


def edits(items: Sequence[Any], dice: Dice) -> Iterator[tuple[Any, ...]]:
    """Lists close to a list: an item moved to the front, cuts, swaps and drops."""
    row = tuple(items)
    places = range(len(row)) if len(row) <= 8 else sorted(dice.sample(range(len(row)), 8))
    for place in places:
        yield (row[place], *row[:place], *row[place + 1 :])
    for place in places:
        yield row[:place]
        yield row[:place] + row[place : place + 2][::-1] + row[place + 2 :]
        yield row[:place] + row[place + 1 :]
        yield (*row[:place], *row[place + 1 :], row[place])
    yield row[::-1]


def _refuse_twins(types: Sequence[Any]) -> None:
    """Types are told apart by their contents, so two rankings of nameless options would count as one."""
    first_like: dict[Hashable, Any] = {}
    for thing in filter(is_thing, shared_by({id(type_): type_ for type_ in types}.values()).values()):
        if first_like.setdefault(fingerprint(thing), thing) is not thing:
            raise InputError(
                f"two different objects both read {show_value(thing):.100}, and a result could not tell them apart; "
                "give each a name as an attribute"
            )


class Listed(Types):
    """A set of `Types` that are given one by one.

    Args:
        types: An iterable of the types, simplest first. A `range` may be of any length. Of any other iterable, about a
            million items are taken.

    Example:
        >>> Listed(["low", "high"]).count
        2
    """

    def __init__(self, types: Iterable[Any]) -> None:
        self._items: Sequence[Any]
        cut = False
        if isinstance(types, range):
            self._items = types
            self._length = max(0, -((types.start - types.stop) // types.step))
        else:
            if isinstance(types, set | frozenset):
                # Sets come in a different order in each process.
                numeric = all(isinstance(item, int | float | Fraction) for item in types)
                types = sorted(types) if numeric else sorted(types, key=show_value)
            taken = list(itertools.islice(types, MOST_LISTED + 1))
            cut = len(taken) > MOST_LISTED
            self._items = list({fingerprint(item): item for item in taken}.values())
            self._length = len(self._items)
            if self._length < len(taken):
                _refuse_twins(taken)
        if not self._length:
            raise InputError("there are no values to choose from; give at least one")
        self._index = Places(self._items)
        self.count = None if cut else self._length
        self._places = Numbers(0, self._length - 1, "integer")
        ends = [self._items[0], self._items[-1]]
        self.reach = scale_of(ends if isinstance(types, range) else [*self._items[:1000], *ends])

    @property
    def span(self) -> range | None:
        """The `range` that gave the types, or `None` if another iterable did."""
        return self._items if isinstance(self._items, range) else None

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items)

    @cached_property
    def is_rising(self) -> bool:
        """Whether the types are numbers, lowest first."""
        if isinstance(self._items, range):
            return self._items.step > 0
        numeric = all(isinstance(item, int | float | Fraction | Decimal) and item == item for item in self._items)
        return numeric and all(a < b for a, b in itertools.pairwise(self._items))

    def _place(self, type_: Any) -> int | None:
        if isinstance(self._items, range):
            return self._items.index(type_) if type(type_) is int and type_ in self._items else None
        return self._index.of(type_)

    def _known(self, types: Iterable[Any]) -> list[int]:
        return [place for place in map(self._place, types) if place is not None]

    def _nearest(self, number: Number) -> int:
        """Among rising numbers, the place of one that equals this or lies next to it; or a place beyond the ends."""
        items = self._items
        if isinstance(items, range):
            return (int(number) - items.start) // items.step
        return bisect.bisect_left(items, number if isinstance(items[0], float) else exact(number))

    def _by_place(self, dice: Dice) -> Dice:
        """The same dice, with each landmark turned into the place of the nearest type."""
        marks = dice.landmarks if self.is_rising else ()
        return dice.lasting(self, lambda: Dice(dice.below, list(map(self._nearest, marks))))

    def _related(self, others: Sequence[Any], dice: Dice) -> Any:
        numbers = [as_number(other) or 0 for other in others]
        return self._items[max(0, min(self._nearest(related(numbers, dice)), self._length - 1))]

    def _edited(self, row: Sequence[Any], others: Sequence[Any], dice: Dice) -> Iterator[Any]:
        """The types that are a row rearranged, or with one item from another row."""
        rows = list(edits(row, dice))
        for other in dice.sample([other for other in others if isinstance(other, tuple | list)], 2):
            for place in dice.sample(range(min(len(row), len(other))), 4):
                rows.append((*row[:place], other[place], *row[place + 1 :]))
        places = self._known(map(list, rows) if isinstance(row, list) else rows)
        return (self._items[place] for place in places)

    def grid(self, values: int) -> Types:
        return self if self._length <= values else Listed(self._items[:values])

    def allows(self, type_: Any) -> bool:
        return self._place(type_) is not None

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Any:
        if self.is_rising:
            if near and self._length > _FEW and dice.chance(0.1):
                return self._related(near, dice)
        elif dice.chance(0.5):
            return self._items[dice.below(self._length)]
        places = self._known([dice.choice(near)]) if near else []
        return self._items[int(self._places.draw(self._by_place(dice), places))]

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[Any]:
        if self._length <= _FEW:
            yield from self._items
            return
        if isinstance(truth, tuple | list):
            yield from self._edited(truth, others, dice)
        for place in self._places.probes(self._place(truth) or 0, self._known(others), self._by_place(dice)):
            yield self._items[int(place)]

    def between(self, first: Any, second: Any) -> Any | None:
        places = self._known([first, second])
        middle = self._places.between(*places) if len(places) == 2 else None
        return None if middle is None else self._items[int(middle)]

    def simpler(self, type_: Any) -> Iterator[Any]:
        return (self._items[int(place)] for place in self._places.simpler(self._place(type_) or 0))

    def matching(self, wanted: Any, like: Any) -> Any | None:
        place = self._place(wanted)
        return None if place is None else self._items[place]

    def meant(self, computed: Any) -> Any:
        if isinstance(self._items, range):
            return whole_if_close(computed)
        place = self._index.near(computed)
        return computed if place is None else self._items[place]

    def write(self, type_: Any) -> Any:
        try:
            to_exact(type_)
        except TypeError:
            return {"listed": self._place(type_), "shown": show_value(type_)}
        return type_

    def read(self, data: Any) -> Any:
        if isinstance(data, dict) and data.keys() == {"listed", "shown"}:
            return self._shown_as(data["shown"], data["listed"])
        for form in (data, _as_tuples(data)):
            if (place := self._place(form)) is not None:
                return self._items[place]
        return data

    def _shown_as(self, shown: Any, place: Any) -> Any:
        """The list may have changed since the place was saved, or may come in another order in each process."""
        if type(place) is int and 0 <= place < self._length and is_shown_as(self._items[place], shown):
            return self._items[place]
        return only_one_shown_as(itertools.islice(self._items, MOST_LISTED), shown)


def only_one_shown_as(types: Iterable[Any], shown: Any) -> Any:
    """The type that a saved text describes, or an error if there is not exactly one."""
    matches = [type_ for type_ in types if is_shown_as(type_, shown)]
    if len(matches) != 1:
        raise InputError(
            f"the saved type {shown!s:.200} cannot be rebuilt: "
            "the setting's types have changed since it was saved, or the library that builds them has"
        )
    return matches[0]


def _as_tuples(data: Any) -> Any:
    return tuple(map(_as_tuples, data)) if isinstance(data, list) else data
