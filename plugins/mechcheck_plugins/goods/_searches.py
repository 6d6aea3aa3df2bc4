"""The two questions about a division that are NP-hard: maximin shares, and Pareto improvements."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mechcheck.extend import Undecided
from mechcheck_plugins._effort import Effort
from mechcheck_plugins.goods._model import Bundle, Division, Estate, valuation


class Split(NamedTuple):
    """The goods that a person values, in parts, and the worth of the worst part."""

    parts: list[Bundle]
    worst: int
    is_best: bool = False


def best_split(values: Sequence[int], parts: int, least: int) -> Split | None:
    """The split whose worst part is best, if that is worth `least` or more. Of too many splits, a good one."""
    if sum(values) < parts * least:
        return None
    best = None
    try:
        for split in _better_splits(values, parts, least):
            best = split
    except Undecided:
        if best is None:
            raise
        return best
    return None if best is None else best._replace(is_best=True)


def _better_splits(values: Sequence[int], parts: int, least: int) -> Iterator[Split]:
    goods = sorted((good for good, value in enumerate(values) if value), key=lambda good: -values[good])
    remaining = [*itertools.accumulate((values[good] for good in reversed(goods)), initial=0)][::-1]
    effort, seen = Effort("splits of the goods"), set[tuple[int, ...]]()
    waiting: list[list[tuple[int, Bundle]]] = [[(0, ())] * parts]
    while waiting:
        effort.spend(2 * parts + 8)
        split = waiting.pop()
        placed, sums = sum(len(bundle) for _, bundle in split), tuple(worth for worth, _ in split)
        lacking = [least - worth for worth in sums if worth < least]
        if sum(lacking) > remaining[placed] or len(lacking) > len(goods) - placed or sums in seen:
            continue
        seen.add(sums)
        if placed == len(goods):
            yield Split([tuple(sorted(bundle)) for _, bundle in split], sums[0])
            least = sums[0] + 1
            continue
        # Parts are kept poorest first, and the poorest is tried first. Of parts with equal worth, one will do.
        for part in reversed(range(parts)):
            if part == 0 or sums[part] != sums[part - 1]:
                grown = (sums[part] + values[goods[placed]], (*split[part][1], goods[placed]))
                waiting.append(sorted([*split[:part], grown, *split[part + 1 :]]))


def pareto_improvements(estate: Estate, division: Division) -> Iterator[Division]:
    """Divisions that are better for someone and worse for nobody. There is one at least, if any exists."""
    valuations = list(map(valuation, estate.types))
    values, people = [each.units for each in valuations], range(len(valuations))
    now = tuple(each.of(bundle) for each, bundle in zip(valuations, division.bundles, strict=True))
    # An improvement raises the sum of utilities under any weights. Those of Nash welfare tend to leave least room.
    weights = [(max(now) + 1) * 2**20 // (utility or 1) for utility in now]
    heaviest = [max(weights[p] * values[p][good] for p in people) for good in range(len(estate.options))]
    goods = sorted(range(len(heaviest)), key=lambda good: -heaviest[good])
    room = sum(heaviest) - sum(weight * utility for weight, utility in zip(weights, now, strict=True))
    # `spare` is how much more of the goods, by her values, each person can see go to others.
    spare = [sum(row) - utility for row, utility in zip(values, now, strict=True)]
    effort, seen = Effort("divisions"), set[tuple[int, ...]]()
    waiting: list[tuple[tuple[int, ...], list[int], int]] = [((), spare, room)]
    while waiting:
        owners, spare, room = waiting.pop()
        if len(owners) == len(goods):
            yield Division.by_owner((owner for _, owner in sorted(zip(goods, owners, strict=True))), len(people))
            continue
        good = goods[len(owners)]
        if_lost = [spare[person] - values[person][good] for person in people]
        needy = [person for person in people if if_lost[person] < 0]
        takers = needy or [person for person in people if values[person][good]] or [0]
        effort.spend((len(people) + 8) * (len(takers) + 1) // 2)
        if len(needy) > 1:
            continue
        for person in sorted(takers, key=lambda taker: weights[taker] * values[taker][good]):
            left = room - heaviest[good] + weights[person] * values[person][good]
            after = [*if_lost[:person], spare[person], *if_lost[person + 1 :]]
            if left > 0 and (state := (len(owners), *after)) not in seen:
                seen.add(state)
                waiting.append(((*owners, person), after, left))
