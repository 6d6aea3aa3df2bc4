"""Parts in which a few agents vary among a few types, while the others keep one type each.

Work is counted in rough units, each about that of putting one outcome to a checker.
"""

import itertools
import math
import statistics
import sys
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from mechcheck._base.fingerprints import fingerprint
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.parts.terrain import Site, Spot, Terrain
from mechcheck._synthesis.planning import moves_at_a_profile
from mechcheck._types.dice import Dice

_SAMPLED = 20
_FEW_VARYING = (1, 2, 3, 4)
_MOST_CUBES = 40
_STEPS_FOR_A_TYPE = 8
_MOST_WORTHS = 100_000
_MOST_GROUPS_COUNTED = 300
_FEWEST_WITH_RELATED, _MOST_WITH_RELATED = 3, 25
"""With the related profiles, a box may grow to so many times its size: the more, if that is within `_SMALL_WORK`."""
_SMALL_WORK = 20_000

_WORK_OF_A_FORMULA, _WORK_OF_A_PROGRAM, _WORK_OF_FOLLOWING = 60, 600, 25


class Proposal(NamedTuple):
    """Some profiles, and what they were taken from: so many agents, who vary among so many types."""

    agents: int
    types: int
    spots: Sequence[Spot]
    """Empty, for a part that was looked at and shows no clash."""


class _Prices:
    """What the parts of one site will take."""

    def __init__(self, terrain: Terrain, site: Site, dice: Dice) -> None:
        self.terrain, self.site, self._agents = terrain, site, len(site.pools)
        drawn = [site.instance(site.random_profile(dice)) for _ in range(_SAMPLED)]
        admitted = list(filter(terrain.space.admits, drawn))
        sample = list(filter(None, map(terrain.sieve.judged, admitted)))
        self._outcomes = statistics.fmean([len(judged) for judged in sample] or [1])
        self._allowed = statistics.fmean([sum(flaw is None for _, flaw in judged) for judged in sample] or [1])
        instance = (admitted or drawn)[0]
        self.sifting = self._outcomes * (1 + self._agents / 20)
        """The work of learning what one profile allows."""
        groups = itertools.islice(terrain.related(instance, [[own] for own in instance.types]), _MOST_GROUPS_COUNTED)
        self._of_axioms = sum(1 + self._allowed ** (1 + len(group)) for group in groups) / 3

    def profiles(self, varying: int, types: int) -> int:
        count = math.comb(varying + types - 1, varying) if self.terrain.multisets else types**varying
        return min(count, sys.maxsize)

    def work(self, varying: int, types: int) -> float:
        question, counts = self.terrain.question, [types] * varying
        each = self.sifting + self._of_axioms
        each += moves_at_a_profile(question.related, counts) * self._allowed**2 / 4
        once: float = _WORK_OF_A_FORMULA
        if question.asks(Encoding.ONE_LIAR):
            once += (self._agents + varying * types) * self._outcomes**2 / 8
        if question.is_linear:
            rows = self._agents + varying * types + moves_at_a_profile(question.by_moves, counts)
            rows += self._agents**2 if question.asks(Encoding.ANONYMOUS, Encoding.ENVY_FREE) else 0
            each, once = each + rows * self._allowed / 3, _WORK_OF_A_PROGRAM
            if question.has_real_outcomes or question.asks(Encoding.FOLLOWED):
                each += _WORK_OF_FOLLOWING * (rows if question.has_real_outcomes else self._allowed + self._of_axioms)
        return once + each * self.profiles(varying, types)

    def most_types(self, varying: int, available: int, limit: float) -> int:
        """How many so many agents can vary among, within a limit of work."""
        fitting = itertools.takewhile(lambda types: self.work(varying, types) <= limit, range(2, available + 1))
        return max(fitting, default=0)


def _tight_profile(terrain: Terrain, site: Site, steps: int, dice: Dice) -> list[int]:
    """One that allows few outcomes. The agents who keep their types from it leave the others little room."""

    def looseness(profile: Sequence[int]) -> float:
        allowed = terrain.allowed(site, profile)
        return math.inf if allowed is None else len(allowed)

    profile = site.random_profile(dice)
    least = looseness(profile)
    for _ in range(steps):
        if not least:
            break
        agent = dice.below(len(profile))
        moved = [*profile[:agent], dice.below(len(site.pools[agent].types)), *profile[agent + 1 :]]
        if (own := looseness(moved)) <= least:
            profile, least = moved, own
    return profile


def _outcomes_in_play(terrain: Terrain, site: Site, anchor: list[int], varying: Sequence[int], dice: Dice) -> list[Any]:
    """Those that a sample of the box allows."""
    found: dict[Hashable, Any] = {}
    for _ in range(_SAMPLED):
        drawn = site.random_profile(dice)
        profile = [drawn[agent] if agent in varying else own for agent, own in enumerate(anchor)]
        found |= {fingerprint(outcome): outcome for outcome in terrain.allowed(site, profile) or ()}
    return list(found.values())


def _distinct_tastes(terrain: Terrain, site: Site, agent: int, in_play: Sequence[Any]) -> list[int]:
    """Of the types that rank the outcomes in play alike, the simplest stands for all."""
    places = range(len(site.pools[agent].types))
    if terrain.question.is_linear or not 1 < len(in_play) <= _MOST_WORTHS / len(places):
        return list(places)
    firsts: dict[tuple[int, ...], int] = {}
    for place in places:
        firsts.setdefault(terrain.ranks(site, agent, place, in_play), place)
    return list(firsts.values())


def _box(prices: _Prices, count: int, most_types: int, steps: int, dice: Dice) -> Proposal:
    """With `steps`, it searches so far for a tight profile, and keeps only the types that matter beside that."""
    terrain, site = prices.terrain, prices.site
    anchor = _tight_profile(terrain, site, steps, dice) if steps else site.random_profile(dice)
    varying = dice.sample(range(len(anchor)), count)
    in_play = _outcomes_in_play(terrain, site, anchor, varying, dice) if steps else []
    # With the same types for all, an exchange of reports stays within the box.
    are_shared, seed = terrain.multisets or dice.chance(0.5), dice.below(1 << 29)
    lists = [[own] for own in anchor]
    for agent in varying[:1] if terrain.multisets else varying:
        tastes = _distinct_tastes(terrain, site, agent, in_play)
        lists[agent] = sorted((Dice.seeded(seed) if are_shared else dice).sample(tastes, most_types))
    if terrain.multisets:
        fixed = [own for agent, own in enumerate(anchor) if agent not in varying]
        chosen = itertools.combinations_with_replacement(lists[varying[0]], count)
        spots = [terrain.spot(site, [*fixed, *each]) for each in chosen]
    else:
        spots = [terrain.spot(site, each) for each in itertools.product(*lists)]
    # The anchor may allow no outcome at all, and is then a proof by itself.
    spots = list(dict.fromkeys([*spots, terrain.spot(site, anchor)]))
    types = max(map(len, lists))
    growth = min(max(_FEWEST_WITH_RELATED, _SMALL_WORK / prices.work(count, types)), _MOST_WITH_RELATED)
    return Proposal(count, types, terrain.with_related(spots, int(growth * len(spots))))


def _shapes(prices: _Prices, limit: float) -> list[tuple[int, int]]:
    """How many agents vary, and among how many types: a few of either, and as many of the other as fit."""
    site = prices.site
    available = max(len(pool.types) for pool in site.pools)
    fitting = itertools.takewhile(lambda count: prices.work(count, 2) <= limit, range(1, len(site.pools) + 1))
    most = max(fitting, default=0)
    counts = sorted({count for count in (*_FEW_VARYING, most) if 0 < count <= most})
    return [(count, prices.most_types(count, available, limit)) for count in counts if available > 1]


def boxes(terrain: Terrain, limit: float, budget: float, dice: Dice) -> Iterator[Proposal]:
    """Boxes of each shape in turn, each within a limit of work, until the budget is spent."""
    prices: dict[Site, _Prices] = {}
    question = terrain.question
    is_sifted = (
        question.asks(Encoding.FILTER, Encoding.OPTIMAL, Encoding.APPROXIMATE) and not question.has_real_outcomes
    )
    for turn in itertools.count():
        site = dice.choice(terrain.largest if turn < 2 or dice.chance(0.5) else terrain.sites)
        if site not in prices:
            prices[site] = _Prices(terrain, site, dice)
            budget -= _SAMPLED * prices[site].sifting
        budget -= _WORK_OF_A_FORMULA
        own = prices[site]
        for count, types in _shapes(own, limit):
            steps = min(_STEPS_FOR_A_TYPE * len(site.pools[0].types), math.ceil(limit / own.sifting))
            steps = steps if is_sifted and turn % 2 == 0 else 0
            yield (box := _box(own, count, types, steps, dice))
            budget -= own.work(count, box.types) * len(box.spots) / own.profiles(count, box.types) + steps * own.sifting
        if budget <= 0:
            return


def cubes(terrain: Terrain, budget: float, dice: Dice) -> Iterator[Proposal]:
    """Boxes in which every agent has two types. An argument from symmetry, or about a total, needs them all to vary."""
    prices = _Prices(terrain, dice.choice(terrain.largest), dice)
    agents = len(prices.site.pools)
    for _ in range(_MOST_CUBES):
        if (work := prices.work(agents, 2)) > budget:
            return
        yield (box := _box(prices, agents, 2, steps=0, dice=dice))
        budget -= work * len(box.spots) / prices.profiles(agents, 2)


def whole_smaller_size(terrain: Terrain, limit: float, dice: Dice) -> Iterator[Proposal]:
    """The largest of the smaller sizes that is within a limit of work, with all of its profiles."""
    found = None
    for site in sorted(terrain.sites[len(terrain.largest) :], key=lambda site: len(site.pools)):
        agents, types = len(site.pools), max(len(pool.types) for pool in site.pools)
        if (prices := _Prices(terrain, site, dice)).work(agents, types) > limit:
            break
        found = prices, agents, types
    if found is not None:
        yield _box(*found, steps=0, dice=dice)
