"""The rules for dividing goods."""

import itertools
import math

import mechcheck as mc
from mechcheck_plugins.goods._axioms import EF1, EFX, MAXIMIN_SHARE
from mechcheck_plugins.goods._model import Division, Estate, valuation
from mechcheck_plugins.goods._nash import best_by_nash
from mechcheck_plugins.goods._setting import GOODS

_CASES = 2000
_NOT_EFX = mc.claim(EFX, refuted="someone can get a large good, and a small one too")
_NOT_EFFICIENT = mc.claim("pareto-efficient", refuted="a good can go to someone who has no use for it")


@mc.mechanism(
    GOODS,
    cases=_CASES,
    claims=[
        EF1,
        _NOT_EFX,
        _NOT_EFFICIENT,
        mc.claim("truthful", refuted="it pays to take first what another would take, and her own favourite later"),
        mc.claim(MAXIMIN_SHARE, refuted="whoever misses the large good still gets only her turn of the small ones"),
    ],
)
def round_robin(estate: Estate) -> Division:
    """People take turns in order, and each takes the remaining good that she values most.

    Of goods that she values equally, she takes the earlier.
    """
    goods = range(len(estate.options))
    wishes = [iter(sorted(goods, key=row.__getitem__, reverse=True)) for row in estate.types[: len(goods)]]
    owners: dict[int, int] = {}
    for person in itertools.islice(itertools.cycle(range(len(wishes))), len(goods)):
        owners[next(good for good in wishes[person] if good not in owners)] = person
    return Division.by_owner(map(owners.__getitem__, goods), len(estate.agents))


class _Piles:
    """The bundles so far. Person p holds `bundles[p]`, which is worth `worths[p][q]` to person q."""

    def __init__(self, people: int) -> None:
        self.people = range(people)
        self.bundles: list[list[int]] = [[] for _ in self.people]
        self.worths = [[0] * people] * people

    def first_to_envy(self, holder: int) -> int | None:
        if not self.bundles[holder]:
            return None
        return next((p for p in self.people if self.worths[holder][p] > self.worths[p][p]), None)

    def first_unenvied(self) -> int:
        """While everyone is envied there is a cycle of envy, and each person on it takes the bundle that she envies."""
        while True:
            enviers = []
            for holder in self.people:
                if (envier := self.first_to_envy(holder)) is None:
                    return holder
                enviers.append(envier)
            path = [0]
            while enviers[path[-1]] not in path:
                path.append(enviers[path[-1]])
            cycle = path[path.index(enviers[path[-1]]) :]
            for taker, bundle, worths in [(enviers[p], self.bundles[p], self.worths[p]) for p in cycle]:
                self.bundles[taker], self.worths[taker] = bundle, worths


@mc.mechanism(
    GOODS,
    cases=_CASES,
    source='Lipton, Markakis, Mossel and Saberi, "On Approximately Fair Allocations of Indivisible Goods"',
    claims=[EF1, _NOT_EFX, _NOT_EFFICIENT, mc.claim("truthful", refuted="feigned envy can keep goods from another")],
)
def envy_cycle(estate: Estate) -> Division:
    """The goods are given out in order, each to the first person whom nobody envies.

    While everyone is envied, each person on a cycle of envy takes the bundle that she envies. To find the cycle, start
    at the first person, and go each time to the first person who envies her.
    """
    piles = _Piles(len(estate.agents))
    for good, column in enumerate(zip(*(valuation(row).units for row in estate.types), strict=True)):
        taker = piles.first_unenvied()
        piles.bundles[taker].append(good)
        piles.worths[taker] = [worth + value for worth, value in zip(piles.worths[taker], column, strict=True)]
    return Division(tuple(map(tuple, piles.bundles)))


@mc.mechanism(
    GOODS,
    cases=_CASES // 2,
    source='Caragiannis and others, "The Unreasonable Fairness of Maximum Nash Welfare"',
    claims=[
        EF1,
        "pareto-efficient",
        _NOT_EFX,
        mc.claim("truthful", refuted="the product uses the reported values, so a person can gain by distorting hers"),
    ],
)
def max_nash_welfare(estate: Estate) -> Division | mc.Unfinished:
    """As many people as possible get more than 0, and the product of their utilities is as large as it can be.

    In a tie, the good with the greatest total value goes to the earliest person who can have it, then the next good,
    and so on.

    The problem is NP-hard. If time runs out, the rule gives the best division that it has found, and a bound on the
    geometric mean of those utilities.
    """
    valuations = list(map(valuation, estate.types))
    # Where some must go without, products over different people are compared, so all need the same unit.
    scale = math.lcm(*(each.scale for each in valuations))
    found = best_by_nash([[units * (scale // each.scale) for units in each.units] for each in valuations], scale)
    division = Division.by_owner(found.owners, len(estate.agents))
    return division if found.bound is None else mc.Unfinished(division, found.bound)
