"""Filling groups of given sizes by maximum flow, and the searches over sizes that rest on it."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from mechcheck.extend import seconds_left
from mechcheck_plugins.groups._model import Groups, Party
from mechcheck_plugins.groups._single import accepts, approvers

SizeRanges = Sequence[tuple[int, int]]
"""An activity and a size for each group."""

_FEW_AGENTS = 40
_FEW_GROUPS = 12


class Filler:
    def __init__(self, party: Party) -> None:
        self.party, self.count = party, len(party.agents)
        self.spans = [party.spans(activity) for activity in range(len(party.options))]
        counts = [approvers(spans, self.count) for spans in self.spans]
        self.sizes = [[size for size in party.sizes(a) if own[size] >= size] for a, own in enumerate(counts)]
        """For each activity, the sizes that are allowed and that enough agents approve."""

    def columns(self) -> list[int]:
        """An activity for each group that there could be."""
        most = (
            min(self.party.most_groups(a), self.count // sizes[0]) if sizes else 0 for a, sizes in enumerate(self.sizes)
        )
        return [activity for activity, copies in enumerate(most) for _ in range(copies)]

    def bound(self) -> int:
        usable = [(spans, sizes) for spans, sizes in zip(self.spans, self.sizes, strict=True) if sizes]
        hopeful = {
            a
            for spans, sizes in usable
            for a, own in enumerate(spans)
            if own and own[0][0] <= sizes[-1] and own[-1][1] >= sizes[0]
        }
        largest = sorted((self.sizes[activity][-1] for activity in self.columns()), reverse=True)
        return min(len(hopeful), sum(largest[: self.party.max_activities]))

    @cached_property
    def _ranges(self) -> list[Any]:
        import numpy as np

        rows = ([(agent, *span) for agent, own in enumerate(spans) for span in own] for spans in self.spans)
        return [np.array(each, np.int32).reshape(-1, 3).T.copy() for each in rows]

    def _willing(self, activity: int, size: int) -> Any:
        agents, firsts, lasts = self._ranges[activity]
        return agents[(firsts <= size) & (size <= lasts)]

    def _by_paths(self, plan: SizeRanges) -> list[list[int]]:
        willing = [[a for a, own in enumerate(self.spans[activity]) if accepts(own, size)] for activity, size in plan]
        seats: dict[int, int] = {}

        def recruit(group: int, asked: set[int]) -> bool:
            asked.add(group)
            free = (agent for agent in willing[group] if agent not in seats)
            replaced = (a for a in willing[group] if seats[a] not in asked and recruit(seats[a], asked))
            if (agent := next(itertools.chain(free, replaced), None)) is not None:
                seats[agent] = group
            return agent is not None

        for group, (_, size) in enumerate(plan):
            for _ in range(size):
                if not recruit(group, set()):
                    break
        return [[agent for agent, seat in seats.items() if seat == group] for group in range(len(plan))]

    def fill(self, plan: SizeRanges) -> list[list[int]]:
        """As many members as can be found, up to each group's size."""
        if self.count <= _FEW_AGENTS or not plan:
            return self._by_paths(plan)
        import numpy as np
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_flow

        # The nodes are the agents, the groups, the source and the sink.
        count, source = self.count, self.count + len(plan)
        willing = [self._willing(*group) for group in plan]
        heads = np.concatenate([np.full(count, source + 1), *willing, np.arange(count, source)]).astype(np.int32)
        starts = np.cumsum([0, *[1] * count, *map(len, willing), len(plan), 0]).astype(np.int32)
        room = np.ones(len(heads), np.int32)
        room[-len(plan) :] = [size for _, size in plan]
        flow = maximum_flow(csr_array((room, heads, starts), shape=(source + 2, source + 2)), source, source + 1).flow
        rows = (slice(*flow.indptr[node : node + 2]) for node in range(count, source))
        return [flow.indices[row][flow.data[row] > 0].tolist() for row in rows]

    def groups(self, plan: SizeRanges) -> Groups | None:
        filled = self.fill(plan)
        complete = all(len(members) == size for members, (_, size) in zip(filled, plan, strict=True))
        return Groups.of(zip((activity for activity, _ in plan), filled, strict=True)) if complete else None

    def can_fill(self, plan: SizeRanges) -> bool:
        if self.count <= _FEW_AGENTS or len(plan) > _FEW_GROUPS:
            return self.groups(plan) is not None
        import numpy as np

        # Hall's condition, on the counts of agents by the set of groups that they would join.
        kinds, needs = np.zeros(self.count, np.int32), np.zeros(1, np.int64)
        for place, (activity, size) in enumerate(plan):
            kinds[self._willing(activity, size)] += 1 << place
            needs = np.concatenate([needs, needs + size])
        within = np.bincount(kinds, minlength=len(needs)).reshape((2,) * len(plan))
        for axis in range(len(plan)):
            within = within.cumsum(axis)
        return bool((self.count - within.reshape(-1)[::-1] >= needs).all())


def enumerate_sizes(filler: Filler) -> tuple[Groups, bool]:
    """Theorem 4.5: the best of all vectors of sizes, and whether the time sufficed to try them all."""
    party, columns, bound = filler.party, filler.columns(), filler.bound()
    # Corollary 4.7: where all votes are increasing and there is no capacity, two groups could be one.
    increasing = [
        party.sizes(a).stop > filler.count
        and all(own[-1:] == own[:1] and own[0][1] == filler.count for own in spans if own)
        for a, spans in enumerate(filler.spans)
    ]
    columns = [a for place, a in enumerate(columns) if not (increasing[a] and place and columns[place - 1] == a)]
    ahead = list(itertools.accumulate((filler.sizes[a][-1] for a in reversed(columns)), initial=0))[::-1]
    best: SizeRanges = ()
    record = 0

    def extensions(plan: SizeRanges, start: int, placed: int) -> Iterator[tuple[SizeRanges, int, int]]:
        if len(plan) == party.max_activities:
            return
        for place in range(start, len(columns)):
            activity = columns[place]
            if place > start and columns[place - 1] == activity:
                continue
            most = min(bound - placed, plan[-1][1] if plan and plan[-1][0] == activity else bound)
            for size in (size for size in reversed(filler.sizes[activity]) if size <= most):
                if min(bound, placed + size + ahead[place + 1]) <= record or not seconds_left():
                    break
                if filler.can_fill(longer := (*plan, (activity, size))):
                    yield longer, place + 1, placed + size

    stack = [extensions((), 0, 0)]
    while stack and record < bound:
        if (step := next(stack[-1], None)) is None:
            stack.pop()
            continue
        if step[2] > record:
            best, _, record = step
        stack.append(extensions(*step))
    return filler.groups(best) or Groups(), record == bound or seconds_left() > 0


def anneal(filler: Filler, start: Groups, seconds: float) -> Groups:
    """Simulated annealing of the sizes. A vector scores the seats that a flow fills, less those that it cannot."""
    dice, columns, bound = random.Random(0), filler.columns(), filler.bound()
    formed = {activity: [len(members) for used, members in start if used == activity] for activity in set(columns)}
    sizes = [formed[activity].pop() if formed[activity] else 0 for activity in columns]
    menus = [[0, *own] for own in filler.sizes]
    places = [{size: place for place, size in enumerate(menu)} for menu in menus]
    best, score, steps, began = start, float(start.placed), 40 * filler.count, seconds_left()
    for step in range(steps):
        progress = max(step / steps, (began - seconds_left()) / seconds if began < math.inf else 0)
        if progress >= 1 or best.placed == bound:
            break
        trial = list(sizes)
        for column in dice.sample(range(len(columns)), min(len(columns), dice.choice((1, 1, 2)))):
            menu = menus[columns[column]]
            stride = dice.choice((-1, 1)) * math.ceil(len(menu) ** (dice.random() ** 2))
            trial[column] = menu[max(0, min(len(menu) - 1, places[columns[column]][trial[column]] + stride))]
        plan = [(activity, size) for activity, size in zip(columns, trial, strict=True) if size]
        needed = score + filler.count * 0.002 * (1.05 - progress) * math.log(1 - dice.random())
        if trial == sizes or sum(trial) < needed or len(plan) > (filler.party.max_activities or len(plan)):
            continue
        filled = filler.fill(plan)
        seated = sum(map(len, filled))
        if (value := seated - 2.0 * (sum(trial) - seated)) >= needed:
            sizes, score = trial, value
        whole = [
            (activity, members) for (activity, size), members in zip(plan, filled, strict=True) if len(members) == size
        ]
        if sum(len(members) for _, members in whole) > best.placed:
            best = Groups.of(whole)
    return best
