"""Decreasing votes with copies: Theorem 4.8 of "Group Activity Selection Problem", and its extensions."""

import collections
import itertools

from mechcheck_plugins.groups._activities import is_unlimited
from mechcheck_plugins.groups._model import Groups, Party
from mechcheck_plugins.groups._single import greedy_groups


class _Tolerances:
    """How many agents tolerate each size, in a Fenwick tree, so that the greedy total takes O(log n) for each group."""

    def __init__(self, count: int) -> None:
        self._tree, self._total = [0] * (count + 1), 0

    def add(self, tolerance: int, change: int) -> None:
        if tolerance:
            self._total += change
        while 0 < tolerance < len(self._tree):
            self._tree[tolerance] += change
            tolerance += tolerance & -tolerance

    def greedy_total(self, copies: int) -> int:
        placed = 0
        for _ in range(copies):
            if placed == self._total:
                break
            # Find the largest size for which, of those left, at least one more than that tolerate one more.
            size = fussier = 0
            step = 1 << len(self._tree).bit_length()
            while step := step >> 1:
                if (
                    size + step < len(self._tree)
                    and self._total - placed - fussier - self._tree[size + step] > size + step
                ):
                    size += step
                    fussier += self._tree[size]
            placed += size + 1
        return placed


def _tolerances(party: Party, activity: int, taken: set[int]) -> list[int]:
    most = 0 if party.copies[activity] == 0 else len(party.sizes(activity))
    return [
        min(own[0][1], most) if own and agent not in taken else 0 for agent, own in enumerate(party.spans(activity))
    ]


def _best_simple_group(main: list[int], simple: list[int], copies: int) -> list[int]:
    """Try each size of the simple activity's group, 0 too, filled with those who are least use to the main one."""
    count, left = len(main), _Tolerances(len(main))
    for tolerance in main:
        left.add(tolerance, 1)
    queue = sorted(range(count), key=main.__getitem__)
    waiting, chosen, expiring = iter(queue), 0, collections.defaultdict[int, list[int]](list)
    best, best_size = left.greedy_total(copies), 0
    unaided = best
    for size in range(1, count + 1):
        for agent in expiring.pop(size, ()):
            left.add(main[agent], 1)
            chosen -= 1
        for agent in itertools.islice((agent for agent in waiting if simple[agent] >= size), size - chosen):
            left.add(main[agent], -1)
            expiring[simple[agent] + 1].append(agent)
            chosen += 1
        if chosen < size:
            break
        if min(count, size + unaided) > best and (placed := size + left.greedy_total(copies)) > best:
            best, best_size = placed, size
    return [agent for agent in queue if simple[agent] >= best_size][:best_size]


def assign_copies(party: Party) -> Groups:
    groups: list[tuple[int, list[int]]] = []
    taken: set[int] = set()
    activities = range(len(party.options))
    for activity in (activity for activity in activities if is_unlimited(party, activity)):
        alone = [agent for agent, tolerance in enumerate(_tolerances(party, activity, taken)) if tolerance]
        groups += [(activity, [agent]) for agent in alone]
        taken.update(alone)
    limited = sorted((activity for activity in activities if not is_unlimited(party, activity)), key=party.most_groups)
    if len(limited) == 2:
        simple, main = (_tolerances(party, activity, taken) for activity in limited)
        if group := _best_simple_group(main, simple, party.most_groups(limited[1])):
            groups.append((limited[0], group))
            taken.update(group)
    if limited:
        activity = limited[-1]
        formed = greedy_groups(party.spans(activity), party.sizes(activity), taken)
        groups += [(activity, group) for group in itertools.islice(formed, party.most_groups(activity))]
    return Groups.of(groups)
