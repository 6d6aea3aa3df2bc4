"""Groups for one activity. `spans` holds the sizes that each agent approves, and `sizes` those that are allowed."""

import collections
import heapq
import itertools
from collections.abc import Iterable, Iterator, Sequence

from mechcheck_plugins.groups._votes import Spans


def approvers(spans: Iterable[Spans], count: int, shorten: int = 0) -> list[int]:
    """For each size, how many approve it; with `shorten` 1, how many approve both it and the next."""
    changes = [0] * (count + 2)
    for own in spans:
        for first, last in own:
            changes[first] += 1
            changes[last + 1 - shorten] -= 1
    return list(itertools.accumulate(changes))


def accepts(own: Spans, size: int) -> bool:
    return any(first <= size <= last for first, last in own)


def largest_group(spans: Sequence[Spans], sizes: range) -> list[int]:
    """The largest size that enough agents approve, filled with the earliest of them."""
    counts = approvers(spans, len(spans))
    size = next((size for size in reversed(sizes) if counts[size] >= size), 0)
    return [agent for agent, own in enumerate(spans) if accepts(own, size)][:size]


def largest_stable_group(spans: Sequence[Spans], sizes: range) -> list[int] | None:
    """Theorem 4.12: whoever approves one more must be in the group, and so must approve its size too."""
    counts, both = approvers(spans, len(spans)), approvers(spans, len(spans), shorten=1)
    for size in [*reversed(sizes), 0]:
        open_door = size + 1 in sizes
        if counts[size] >= size and (not open_door or counts[size + 1] == both[size] <= size):
            members = [agent for agent, own in enumerate(spans) if accepts(own, size)]
            return sorted(members, key=lambda agent: not (open_door and accepts(spans[agent], size + 1)))[:size]
    return None


def greedy_groups(spans: Sequence[Spans], sizes: range, taken: set[int]) -> Iterator[list[int]]:
    """The largest group of agents not yet taken, again and again. The most tolerant go first, and join `taken`."""
    entering, leaving = collections.defaultdict(list), collections.defaultdict(list)
    for agent, own in enumerate(spans):
        for first, last in own:
            if agent not in taken and first < sizes.stop:
                entering[min(last, sizes.stop - 1)].append((-last, agent))
                leaving[first].append(agent)
    willing: dict[int, int] = {}
    queue: list[tuple[int, int]] = []
    for size in reversed(sizes):
        for key, agent in entering.get(size, ()):
            if agent not in taken:
                willing[agent] = key
                heapq.heappush(queue, (key, agent))
        while len(willing) >= size:
            group: list[int] = []
            while len(group) < size:
                key, agent = heapq.heappop(queue)
                if willing.get(agent) == key:
                    del willing[agent]
                    group.append(agent)
            taken.update(group)
            yield group
        for agent in leaving.get(size, ()):
            willing.pop(agent, None)
