"""`mc.rankings`: every order of some items."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._base.values import show_value
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed
from mechcheck._types.rankings import Ranking, Rankings
from mechcheck._types.structured import Arrangements, Items


class Orders(Arrangements):
    """Tuples of all the items, best first. They are the strict `Rankings` of the items' places."""

    def __init__(self, items: Items) -> None:
        self.items, self._rankings = items, Rankings(len(items))
        self.count = math.factorial(len(items))

    def __repr__(self) -> str:
        return f"rankings({self.items!r})"

    def _order(self, ranking: Ranking) -> tuple[Any, ...]:
        return tuple([self.items.all[place] for (place,) in ranking])

    def _ranking(self, order: Any) -> Ranking:
        return tuple([(place,) for place in self.items.places(order) or ()])

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return itertools.permutations(self.items.all)

    def grid(self, values: int) -> Types:
        return self if self.has_at_most(values) else Listed(itertools.islice(self, values))

    def allows(self, type_: Any) -> bool:
        return type(type_) is tuple and len(type_) == len(self.items) and self.items.places(type_) is not None

    def draw_evenly(self, dice: Dice) -> tuple[Any, ...]:
        return tuple(dice.shuffled(self.items.all))

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> tuple[Any, ...]:
        return self._order(self._rankings.draw(dice, list(map(self._ranking, dice.sample(near, 3)))))

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[tuple[Any, ...]]:
        theirs = list(map(self._ranking, dice.sample(others, 3)))
        return map(self._order, self._rankings.probes(self._ranking(truth), theirs, dice))

    def between(self, first: Any, second: Any) -> tuple[Any, ...] | None:
        middle = self._rankings.between(self._ranking(first), self._ranking(second))
        return None if middle is None else self._order(middle)

    def simpler(self, type_: Any) -> Iterator[tuple[Any, ...]]:
        ranking = self._ranking(type_)
        # Most flaws rest on the first few choices, so all that follows them may be put in order at once.
        tidied = ((*ranking[:kept], *sorted(ranking[kept:])) for kept in range(len(ranking)))
        candidates = dict.fromkeys([*tidied, *self._rankings.simpler(ranking)])
        return (self._order(each) for each in candidates if each != ranking)

    def matching(self, wanted: Any, like: Any) -> Any | None:
        return wanted if self.allows(wanted) else None

    def fault_of(self, data: Any) -> str | None:
        if fault := self.items.fault_of(data):
            return fault
        ranked = self.items.read(data) or []
        missing = [item for place, item in enumerate(self.items.all) if place not in ranked]
        return f"a ranking holds every item, and this lacks {show_value(missing[0])}" if missing else None

    def write(self, type_: Any) -> list[Any]:
        return self.items.write(type_)

    def read(self, data: Any) -> Any:
        places = None if isinstance(data, set | frozenset) else self.items.read(data)
        return data if places is None else tuple([self.items.all[place] for place in places])


def rankings(items: Iterable[Any]) -> Types:
    """Describe every strict ranking of some items.

    Your functions get a ranking as a tuple of all the items, best first.

    Args:
        items: An iterable of up to 1,000 distinct, hashable items.

    Returns:
        A set of values, which serves as `types`, as `outcomes`, as a parameter or as a field of a `record`.

    Example:
        >>> import mechcheck as mc
        >>> list(mc.rankings(["tea", "coffee"]))
        [('tea', 'coffee'), ('coffee', 'tea')]
    """
    known = Items(items, "rankings")
    if not len(known):
        raise InputError("rankings needs at least one item")
    return Orders(known)
