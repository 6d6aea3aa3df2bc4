"""Which sizes to list. Planning runs the setting's code, so it is a task like any other."""

import hashlib
import itertools
from collections.abc import Iterator, Mapping

import attrs

from mechcheck._base.errors import MechanismError
from mechcheck._base.values import show_value
from mechcheck._model.instance import Instance
from mechcheck._model.profiles import ProfileIndex
from mechcheck._model.space import VALUES, Space, covers

MOST_PROFILES = 10_000_000
MOST_BATCHED_PROFILES = 150_000_000
"""A table takes four bytes for each."""
BATCH = 2000
"""A task takes about this many profiles. Only a frame with more is ever shared between tasks."""

_MOST_FRAMES = 200_000
_FRAME_COST = 20
"""A table has a fixed cost, about that of this many profiles."""
_GRIDS = (32, 16, 8, 4, 3, 2)


@attrs.frozen
class Batch:
    """Some frames of one size. With `profiles`, only those profiles of the one frame."""

    size: Mapping[str, int]
    frames: range
    profiles: range | None = None


@attrs.frozen
class CountedSize:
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
        if held or not self.counts:
            yield Batch(self.size, range(start, len(self.counts)))

    def slices(self, frame: int, length: int) -> Iterator[Batch]:
        """One frame's profiles, in pieces."""
        for first in range(0, self.counts[frame], length):
            yield Batch(self.size, range(frame, frame + 1), range(first, min(self.counts[frame], first + length)))


class Listing:
    """The frames of one size as this process sees them, and the numbering of all their profiles."""

    def __init__(self, space: Space, size: Mapping[str, int]) -> None:
        self.size, self._space = size, space
        self.all_facts = space.setting.lists_parameters(space.region)
        self.frames: list[Instance] = list(space.frames(size))
        counts = [space.count(frame, size) or 0 for frame in self.frames]
        self.starts = [0, *itertools.accumulate(counts)]
        digest = hashlib.sha256()
        for frame, count in zip(self.frames, counts, strict=True):
            digest.update(f"{count} {show_value(space.setting.fields(frame))}".encode(errors="replace"))
            # The order of types matters only where several processes may each take some of the profiles.
            if count > BATCH:
                for types in space.lists(frame, size):
                    for type_ in types:
                        digest.update(show_value(type_).encode(errors="replace") + b"\0")
        self.digest = digest.hexdigest()

    def index(self, frame: int) -> ProfileIndex:
        """The numbering of one frame's profiles."""
        index = ProfileIndex(self._space.lists(self.frames[frame], self.size))
        counted = self.starts[frame + 1] - self.starts[frame]
        if index.count != counted:
            raise MechanismError(
                f"the setting {self._space.setting.name} breaks its own contract: "
                f"its types count {counted:,} profiles, but list {index.count:,}"
            )
        return index


def plan_within(space: Space, size: Mapping[str, int], limit: float, frame_cost: int = 0) -> CountedSize | None:
    """The plan of a size, unless it has more profiles than the limit."""
    counts: list[int] = []
    for frame in space.frames(size):
        count = space.count(frame, size)
        if count is None or count + frame_cost > limit or len(counts) >= _MOST_FRAMES:
            return None
        limit -= count + frame_cost
        counts.append(count)
    return CountedSize(dict(size), counts)


def whole_space(space: Space, limit: int) -> list[CountedSize] | None:
    """Every size of the stated space, or None if none was stated or it is too large."""
    sizes = space.stated_sizes()
    if sizes is None or not space.setting.lists_parameters(space.region):
        return None
    plans = []
    for size in reversed(sizes):
        plan = plan_within(space, size, limit)
        if plan is None:
            return None
        limit -= plan.total
        plans.append(plan)
    return plans[::-1] if any(plan.counts for plan in plans) else None


def small_sizes(space: Space, budget: float, grids: bool = True) -> list[CountedSize]:
    """As many small sizes as the budget allows, each on the finest grid of values that fits."""
    setting = space.setting
    choices: list[tuple[dict[str, int], float]] = [(space.grid(), 1)]
    if grids and setting.bounded and setting.grid is not None:
        finest = space.region.bounds.get(VALUES, 64)
        choices += [({VALUES: n}, 0.25 if n > setting.grid else 1) for n in _GRIDS if n < finest]
    plans: list[CountedSize] = []
    too_large: list[dict[str, int]] = []
    for size in space.sizes(space.largest())[0]:
        if any(covers(size, other) for other in too_large):
            continue
        tries = (plan_within(space, size | grid, budget * part, _FRAME_COST) for grid, part in choices)
        plan = next(filter(None, tries), None)
        if plan is None:
            too_large.append(size)
        elif plan.counts:
            budget -= plan.total + _FRAME_COST * len(plan.counts)
            plans.append(plan)
    return plans
