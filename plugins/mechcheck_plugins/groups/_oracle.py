"""The largest outcomes, by trying every one against the definitions. It shares no code with the mechanisms."""

import itertools
from collections.abc import Callable, Iterator

from mechcheck_plugins.groups._model import Party

Assignment = list[tuple[int, tuple[int, ...]]]


def _levels(party: Party) -> list[list[list[int]]]:
    """By agent, option and size, with -1 for the sizes 0 and one more than everyone."""
    sizes = range(1, len(party.agents) + 1)
    return [
        [[-1, *(next(w for last, w in cell if n <= last) for n in sizes), -1] for cell in vote] for vote in party.types
    ]


def _allowed(party: Party, option: int, size: int) -> bool:
    capacity = party.capacity[option]
    return party.minimum[option] <= size and (capacity is None or size <= capacity)


def _has_copy(party: Party, groups: Assignment, option: int) -> bool:
    copies = party.copies[option]
    return copies is None or sum(used == option for used, _ in groups) < copies


def assignments(party: Party, willing: Callable[[int, int, int], bool]) -> Iterator[Assignment]:
    """Every feasible assignment in which each member is `willing` to be at her option and size."""

    def extend(groups: Assignment, free: list[int]) -> Iterator[Assignment]:
        yield groups
        if len(groups) == party.max_activities:
            return
        options = [o for o in range(len(party.options)) if _has_copy(party, groups, o)]
        for place, first in enumerate(free):
            for option, size in itertools.product(options, range(1, len(free) - place + 1)):
                if _allowed(party, option, size) and willing(first, option, size):
                    others = [agent for agent in free[place + 1 :] if willing(agent, option, size)]
                    for rest in itertools.combinations(others, size - 1):
                        yield from extend(
                            [*groups, (option, (first, *rest))], [a for a in free[place + 1 :] if a not in rest]
                        )

    return extend([], list(range(len(party.agents))))


def _is_nash_stable(party: Party, levels: list[list[list[int]]], groups: Assignment) -> bool:
    for agent, own in enumerate(levels):
        home = next((group for group in groups if agent in group[1]), None)
        now = 0 if home is None else own[home[0]][len(home[1])]
        moves = [(option, len(members) + 1) for option, members in groups if agent not in members]
        if len(groups) != party.max_activities or (home is not None and len(home[1]) == 1):
            moves += [(option, 1) for option in range(len(own)) if _has_copy(party, groups, option)]
        if any(_allowed(party, option, size) and own[option][size] > now for option, size in moves):
            return False
    return True


def most_placed(party: Party, stable: bool) -> int | None:
    """None if the instance is too large, or if nothing qualifies."""
    if len(party.agents) > 8:
        return None
    levels, best = _levels(party), -1
    for count, groups in enumerate(assignments(party, lambda agent, option, size: levels[agent][option][size] > 0)):
        placed = sum(len(members) for _, members in groups)
        if placed > best and (not stable or _is_nash_stable(party, levels, groups)):
            best = placed
        if best == len(party.agents) or count > 100_000:
            return best if best == len(party.agents) else None
    return None if best < 0 else best


def largest_attendance(party: Party, stable: bool) -> int | None:
    if len(party.agents) > 10:
        return None
    levels, everyone = _levels(party), set(range(len(party.agents)))
    for size, option in itertools.product(range(len(everyone), -1, -1), range(len(party.options))):
        if size and not _allowed(party, option, size):
            continue
        for invited in itertools.combinations(everyone, size):
            if all(levels[agent][option][size] > 0 for agent in invited):
                knocking = any(levels[agent][option][size + 1] > 0 for agent in everyone - set(invited))
                if not (stable and knocking and _allowed(party, option, size + 1)):
                    return size
    return None
