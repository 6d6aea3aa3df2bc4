"""`mc.simplex`: every way to divide a whole."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, as_number, total, whole
from mechcheck._base.rounding import is_rounding
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed
from mechcheck._types.ranges import Reals
from mechcheck._types.structured import MOST_ITEMS, Arrangements

Shares = tuple[Number, ...]

_SHARE = Reals(0, 1)
_FINEST = 2**30
_CLOSEST = 1e-7
"""Two points that differ by less are neighbours."""
_MOST_ON_A_GRID = 5000
_MOST_PAIRS = 8


def _cut_at(cuts: Iterable[int], parts: int) -> Shares:
    """The pieces of a whole of so many parts, which is cut at these places."""
    return tuple([(end - start) / parts for start, end in itertools.pairwise([0, *sorted(cuts), parts])])


def _moved(shares: Shares, source: int, target: int, amount: Number) -> Shares:
    moved = list(shares)
    moved[source] -= amount
    moved[target] += amount
    return tuple(moved)


def _complexity(shares: Shares) -> tuple[int, int, list[Number]]:
    """Coarse shares are simpler, then few, and then early ones."""
    return max(Fraction(each).denominator for each in shares), sum(map(bool, shares)), [-each for each in shares]


class Simplex(Arrangements):
    """Tuples of reals from 0 that total 1.

    A search draws only multiples of a power of a half. Floats hold those exactly, so they total 1 in whatever order
    they are added, and code that asserts as much does not fail by our rounding. A file's floats may miss by theirs.
    """

    reach = 1.0

    def __init__(self, length: int) -> None:
        self.length = length
        if length == 1:
            self.count = 1

    def __repr__(self) -> str:
        return f"simplex({self.length})"

    def _corner(self, place: int) -> Shares:
        return tuple([float(each == place) for each in range(self.length)])

    def __iter__(self) -> Iterator[Shares]:
        return iter([self._corner(0)]) if self.count else super().__iter__()

    def grid(self, values: int) -> Types:
        if values == 1:
            return Listed([self._corner(0)])
        parts = 2 ** int(math.log2(values - 1))
        while math.comb(parts + self.length - 1, parts) > _MOST_ON_A_GRID:
            parts //= 2
        cuts = itertools.combinations_with_replacement(range(parts + 1), self.length - 1)
        return Listed(sorted((_cut_at(each, parts) for each in cuts), key=_complexity))

    def allows(self, type_: Any) -> bool:
        if type(type_) is not tuple or len(type_) != self.length or not all(map(_SHARE.allows, type_)):
            return False
        whole_sum = total(type_)
        return whole_sum == 1 or (isinstance(whole_sum, float) and is_rounding(whole_sum - 1, 1))

    def draw_evenly(self, dice: Dice) -> Shares:
        return _cut_at((dice.below(_FINEST + 1) for _ in range(self.length - 1)), _FINEST)

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Shares:
        if near and dice.chance(0.2):
            theirs = dice.choice(near)
            return tuple(theirs if dice.chance(0.5) else dice.shuffled(theirs))
        parts = dice.lasting("parts", lambda: dice.choice((2, 4, 4, 8, 8, 16, 64, 1024)))
        parts *= 1 if dice.chance(0.5) else 2 ** (self.length // 2).bit_length()
        cuts = [dice.below(parts + 1) for _ in range(self.length - 1)]
        return tuple(dice.shuffled(_cut_at(cuts, parts)))

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[Shares]:
        places = range(self.length)
        candidates = [self._corner(place) for place in sorted(places, key=lambda place: -truth[place])[:3]]
        rivals = dice.sample(others, 3)
        sources = [place for place in places if truth[place]]
        for _ in range(_MOST_PAIRS if self.length > 1 else 0):
            source = dice.choice(sources)
            target = dice.choice([place for place in places if place != source])
            amounts = [truth[source], truth[source] / dice.choice((2, 2, 4, 16, 1024))]
            # Outcomes bend where one of her shares meets another agent's.
            amounts += [rival[target] - truth[target] for rival in rivals[:1]]
            candidates += [_moved(truth, source, target, each) for each in amounts if 0 < each <= truth[source]]
        return (each for each in dict.fromkeys([*candidates, *rivals]) if each != truth and self.allows(each))

    def between(self, first: Any, second: Any) -> Shares | None:
        pairs = list(zip(first, second, strict=True))
        if max(abs(one - other) for one, other in pairs) <= _CLOSEST:
            return None
        return tuple([(one + other) / 2 for one, other in pairs])

    def simpler(self, type_: Any) -> Iterator[Shares]:
        running = list(itertools.accumulate(type_))[:-1]
        candidates = [self._corner(0)]
        candidates += [_cut_at((round(each * 2**bits) for each in running), 2**bits) for bits in range(11)]
        held = [place for place in range(self.length) if type_[place]]
        candidates += [_moved(type_, place, held[0], type_[place]) for place in reversed(held[1:])]
        limit = _complexity(type_)
        return (each for each in dict.fromkeys(candidates) if self.allows(each) and _complexity(each) < limit)

    def matching(self, wanted: Any, like: Any) -> Any | None:
        return wanted if self.allows(wanted) else None

    def fault_of(self, data: Any) -> str:
        return f"it must be {self.length} numbers from 0 up that total 1; write a third as 1/3"

    def read(self, data: Any) -> Any:
        given = data.tolist() if hasattr(data, "tolist") else data
        if not isinstance(given, tuple | list) or None in (numbers := list(map(as_number, given))):
            return data
        return tuple(map(_SHARE.read, numbers))

    def meant(self, computed: Any) -> Any:
        shares = self.read(computed)
        return tuple(map(_SHARE.meant, shares)) if isinstance(shares, tuple) else shares


def simplex(length: int) -> Types:
    """Describe every way to divide a whole into shares, as of a budget.

    Your functions get a tuple of real numbers. None is negative, and they total 1.

    Args:
        length: The number of shares, from 1 to 1,000.

    Returns:
        A set of values, which serves as `types`, as `outcomes`, as a parameter or as a field of a `record`.

    Example:
        >>> import mechcheck as mc
        >>> mc.simplex(3).allows((0.5, 0.25, 0.25)), mc.simplex(3).allows((0.5, 0.5, 0.5))
        (True, False)
    """
    if isinstance(length, Iterable):
        raise InputError("simplex takes the number of shares, as in simplex(3), and not their names")
    if (count := whole(length, "length", 1)) > MOST_ITEMS:
        raise InputError(f"length is {count:,}, and the limit is {MOST_ITEMS:,}")
    return Simplex(count)
