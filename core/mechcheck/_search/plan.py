"""Which sizes to enumerate."""

from collections.abc import Iterator, Mapping

import attrs

from mechcheck._model.space import VALUES, Space
from mechcheck._search.exhaustive import Batch

MOST_PROFILES = 10_000_000
BATCH = 2000

_MOST_FRAMES = 200_000
_FRAME_COST = 20
"""A table has a fixed cost, about that of this many profiles."""


@attrs.frozen
class Rung:
    """One size, with the number of profiles of each of its frames."""

    size: dict[str, int]
    counts: list[int]

    @property
    def total(self) -> int:
        return sum(self.counts)

    def batches(self, split: bool) -> Iterator[Batch]:
        """Small frames in groups, and large ones alone. With `split`, those are cut into slices."""
        start = held = 0
        for place, count in enumerate(self.counts):
            if held and held + count > BATCH:
                yield Batch(self.size, range(start, place))
                start, held = place, 0
            held += count + _FRAME_COST
            if split and count > BATCH:
                yield from self.slices(place, BATCH)
                start, held = place + 1, 0
        if held:
            yield Batch(self.size, range(start, len(self.counts)))

    def slices(self, frame: int, length: int) -> Iterator[Batch]:
        for first in range(0, self.counts[frame], length):
            yield Batch(self.size, range(frame, frame + 1), range(first, min(self.counts[frame], first + length)))


def rung_within(space: Space, size: Mapping[str, int], limit: float, frame_cost: int = 0) -> Rung | None:
    counts: list[int] = []
    for frame in space.frames(size):
        count = space.count(frame, size)
        if count is None or count > limit or (limit := limit - count - frame_cost) < 0 or len(counts) >= _MOST_FRAMES:
            return None
        counts.append(count)
    return Rung(dict(size), counts)


def stated_grid(space: Space) -> dict[str, int]:
    """The grid of values that belongs to the stated space, if it has one."""
    setting, bounds = space.setting, space.region.bounds
    if VALUES in bounds:
        return {VALUES: bounds[VALUES]}
    return {} if setting.grid is None or setting.bounded else {VALUES: setting.grid}


def whole_space(space: Space, limit: int) -> list[Rung] | None:
    """Every size of the stated space, or None if none was stated or it is too large."""
    if not (space.setting.bounded or space.region.bounds) or not space.setting.lists_parameters(space.region):
        return None
    sizes, complete = space.sizes(space.largest())
    rungs = []
    for size in reversed(sizes) if complete else ():
        if (rung := rung_within(space, size | stated_grid(space), limit)) is None:
            return None
        limit -= rung.total
        rungs += [rung] * bool(rung.counts)
    return rungs[::-1] or None


def covers(larger: Mapping[str, int], smaller: Mapping[str, int]) -> bool:
    return all(key in smaller and smaller[key] <= bound for key, bound in larger.items())


def small_sizes(space: Space, budget: float, grids: bool = True) -> list[Rung]:
    """As many small sizes as the budget allows, each on the finest grid of values that fits."""
    setting = space.setting
    choices: list[tuple[dict[str, int], float]] = [(stated_grid(space), 1)]
    if grids and setting.bounded and setting.grid is not None:
        finest = space.region.bounds.get(VALUES, 64)
        choices += [({VALUES: n}, 0.25 if n > setting.grid else 1) for n in (32, 16, 8, 4, 3, 2) if n < finest]
    rungs: list[Rung] = []
    too_large: list[dict[str, int]] = []
    for size in space.sizes(space.largest())[0]:
        if not any(covers(size, other) for other in too_large):
            tries = (rung_within(space, size | grid, budget * part, _FRAME_COST) for grid, part in choices)
            if (rung := next(filter(None, tries), None)) is None:
                too_large.append(size)
            elif rung.counts:
                budget -= rung.total + _FRAME_COST * len(rung.counts)
                rungs.append(rung)
    return rungs
