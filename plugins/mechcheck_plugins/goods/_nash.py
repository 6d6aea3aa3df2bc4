"""Maximum Nash welfare, by branch and bound in whole numbers."""

import itertools
import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from mechcheck_plugins._effort import Clock

WholeValues = Sequence[Sequence[int]]

_FEW_GOODS = 10
_FEW_EACH = 5
_BIDDING_ROUNDS = 300
_PRECISION = 2**30
_MOST_REMEMBERED = 2_000_000
"""In utilities."""


class BestDivision(NamedTuple):
    """Each good's owner. Unless that is known to be best, a bound on the geometric mean of the utilities above 0."""

    owners: list[int]
    bound: float | None


def geometric_mean(numbers: Sequence[int | Fraction]) -> float:
    return math.exp(sum(math.log(each.numerator) - math.log(each.denominator) for each in numbers) / len(numbers))


def _matching(rows: WholeValues) -> dict[int, int]:
    """Owners for some goods, such that as many people as possible each get one that she values."""
    owners: dict[int, int] = {}
    held: dict[int, int] = {}
    for newcomer in range(len(rows)):
        asked_by: dict[int, int] = {}
        askers, free = [newcomer], None
        while askers and free is None and len(owners) < len(rows[0]):
            row = rows[asker := askers.pop()]
            wanted = [good for good, value in enumerate(row) if value and good not in asked_by]
            asked_by |= dict.fromkeys(wanted, asker)
            askers += [owners[good] for good in wanted if good in owners]
            free = max((good for good in wanted if good not in owners), key=row.__getitem__, default=None)
        while free is not None:
            asker = owners[free] = asked_by[free]
            held[asker], free = free, held.get(asker)
    return owners


def _weights(rows: WholeValues, clock: Clock) -> list[int]:
    """About the inverse of each person's utility, were the goods divisible. Any weights would give a true bound."""
    totals = list(map(sum, rows))
    parts = [1.0] * len(rows)
    if len(rows[0]) > _FEW_GOODS:
        import numpy as np

        # Each person spends 1, and in every round bids on a good in proportion to what it gave her in the last.
        values = np.array([[value / total for value in row] for row, total in zip(rows, totals, strict=True)])
        bids = values
        for _ in range(_BIDDING_ROUNDS):
            gains = values * bids / np.maximum(bids.sum(axis=0), np.finfo(float).tiny)
            bids = gains / gains.sum(axis=1, keepdims=True)
            if clock.is_up():
                break
        parts = gains.sum(axis=1).tolist()
    return [
        int(_PRECISION / part) * (max(totals) * _PRECISION // total) for part, total in zip(parts, totals, strict=True)
    ]


class _NashSearch:
    """Gives out the goods in the order of the columns. It must be possible for everyone to get more than 0."""

    def __init__(self, rows: WholeValues, clock: Clock) -> None:
        self.rows, self.clock, self.people = rows, clock, range(len(rows))
        self.columns = list(zip(*rows, strict=True))
        self.takers = [[person for person in self.people if column[person]] for column in self.columns]
        self.weights = _weights(rows, clock)
        self.all_weights = math.prod(self.weights)
        heaviest = [max(map(operator.mul, self.weights, column)) for column in reversed(self.columns)]
        self.pools = list(itertools.accumulate(heaviest, initial=0))[::-1]
        self.favourites: dict[int, list[list[int]]] = {}
        kinds: dict[tuple[int, ...], int] = {}
        self.kinds = [kinds.setdefault(tuple(row), len(kinds)) for row in rows]

    def bound(self, given: int, utilities: Sequence[int], wanted: int) -> int:
        """A product that no way to give out the goods after the first `given` exceeds. One under `wanted` will do."""
        empty_handed = [person for person in self.people if not utilities[person]]
        left = len(self.columns) - given
        if len(empty_handed) > left:
            return 0
        bound = self._as_fluid(given, utilities)
        if bound >= wanted and len(empty_handed) == left:
            bests = (max(column[person] for person in empty_handed) for column in self.columns[given:])
            bound = min(bound, math.prod(bests) * math.prod(filter(None, utilities)))
        if bound >= wanted and left <= _FEW_EACH * len(utilities):
            bound = min(bound, self._as_copies(given, utilities))
        return bound

    def _as_fluid(self, given: int, utilities: Sequence[int]) -> int:
        """The product if the rest were one fluid, each good at its greatest weighted value, poured for the poorest."""
        levels: list[int] = sorted(map(operator.mul, self.weights, utilities))
        raised, pool = 1, self.pools[given] + levels[0]
        while raised < len(levels) and levels[raised] * raised < pool:
            raised, pool = raised + 1, pool + levels[raised]
        product: int = pool**raised * math.prod(levels[raised:]) // (raised**raised * self.all_weights)
        return product

    def _as_copies(self, given: int, utilities: Sequence[int]) -> int:
        """The product if as many goods were given as are left, but several people could have the same one."""
        if given not in self.favourites:
            self.favourites[given] = [[*sorted(row[given:], reverse=True), 0] for row in self.rows]
        wishes = list(map(iter, self.favourites[given]))
        totals = [utility or next(own) for utility, own in zip(utilities, wishes, strict=True)]
        offers = list(map(next, wishes))
        for _ in range(len(self.columns) - given - utilities.count(0)):
            neediest = 0
            for person in self.people:
                if offers[person] * totals[neediest] > offers[neediest] * totals[person]:
                    neediest = person
            totals[neediest] += offers[neediest]
            offers[neediest] = next(wishes[neediest])
        return math.prod(totals)

    def local_optimum(self, matching: dict[int, int]) -> tuple[list[int], int]:
        """Owners that no move of a good or swap of two improves, unless the time is up; and their product."""
        owners = [
            matching.get(good, max(takers, key=lambda person: self.weights[person] * column[person]))
            for good, (column, takers) in enumerate(zip(self.columns, self.takers, strict=True))
        ]
        utilities = [0] * len(self.rows)
        for owner, column in zip(owners, self.columns, strict=True):
            utilities[owner] += column[owner]
        before = 0
        while before < (before := math.prod(utilities)):
            for good in range(len(owners)):
                if not self.clock.is_up():
                    self._trade(good, owners, utilities)
        return owners, before

    def _trade(self, good: int, owners: list[int], utilities: list[int]) -> None:
        """Hand a good to someone else, for nothing or for one of hers, if that raises the product."""
        giver = owners[good]
        gifts = ((taker, None) for taker in self.takers[good])
        for taker, other in itertools.chain(gifts, ((owner, other) for other, owner in enumerate(owners))):
            gives = utilities[giver] - self.rows[giver][good] + (0 if other is None else self.rows[giver][other])
            takes = utilities[taker] + self.rows[taker][good] - (0 if other is None else self.rows[taker][other])
            if taker != giver and gives * takes > utilities[giver] * utilities[taker]:
                utilities[giver], utilities[taker], owners[good] = gives, takes, taker
                if other is not None:
                    owners[other] = giver
                return

    def run(self, matching: dict[int, int]) -> tuple[list[int], int | None]:
        """The first best owners in order; or, out of time, good ones and a bound on the product."""
        best, wanted = self.local_optimum(matching)
        start = (0,) * len(self.rows)
        waiting: list[tuple[int, tuple[int, ...], tuple[int, ...]]] = [(self.bound(0, start, wanted), (), start)]
        seen: set[tuple[object, ...]] = set()
        while waiting and not self.clock.is_up():
            ceiling, owners, before = waiting.pop()
            utilities = before
            if owners:
                person = owners[-1]
                utilities = (
                    *before[:person],
                    before[person] + self.rows[person][len(owners) - 1],
                    *before[person + 1 :],
                )
            if ceiling < wanted or (bound := self.bound(len(owners), utilities, wanted)) < wanted:
                continue
            if len(owners) == len(self.columns):
                best, wanted = list(owners), math.prod(utilities) + 1
            # People with the same values could change places, and the earlier way to get here wins any tie.
            elif (state := (len(owners), *sorted(zip(self.kinds, utilities, strict=True)))) not in seen:
                if len(seen) * len(utilities) > _MOST_REMEMBERED:
                    seen.clear()
                seen.add(state)
                waiting += [(bound, (*owners, taker), utilities) for taker in reversed(self.takers[len(owners)])]
        ceiling = max((ceiling for ceiling, _, _ in waiting), default=0)
        return best, ceiling if ceiling >= wanted else None


def best_by_nash(rows: WholeValues, scale: int) -> BestDivision:
    """The division that gives most people more than 0, and them the greatest product. Values are in 1 / `scale`."""
    clock, owners = Clock(), [0] * len(rows[0])
    people = [person for person, row in enumerate(rows) if any(row)]
    totals = list(map(sum, zip(*rows, strict=True)))
    goods = sorted((good for good, total in enumerate(totals) if total), key=lambda good: -totals[good])
    if not goods:
        return BestDivision(owners, None)
    valued = [[rows[person][good] for good in goods] for person in people]
    matching = _matching(valued)
    # Those who must go without each get a token worth 1, which leaves the product as it is.
    without = sorted(set(range(len(people))) - set(matching.values()))
    tokens = dict(enumerate(without, len(goods)))
    best, product = _NashSearch([row + [1] * len(tokens) for row in valued], clock).run(matching | tokens)
    for good, owner in zip(goods, best, strict=False):
        owners[good] = people[owner]
    if product is None:
        return BestDivision(owners, None)
    return BestDivision(owners, math.exp(math.log(product) / len(matching) - math.log(scale)) * (1 + 1e-9))
