"""Mechanisms for jobs whose slots need not be in a row."""

from collections.abc import Iterable

import mechcheck as mc
from mechcheck_plugins._priced import Allocation, Scaled
from mechcheck_plugins.slots._model import Requests
from mechcheck_plugins.slots._setting import SLOTS

PAPER = 'Lall, Shakya and Nath, "Prior-free Strategic Multiagent Scheduling with focus on Social Distancing"'

_TINY = 48
_NO_SEAT = -1


def _improve(rows: list[list[int]], room: list[int], held: list[set[int]], free: list[int]) -> int:
    """Fill free seats by the best chain of moves, again and again. Returns the gain.

    `room` is how many more slots each agent wants. In a chain, each agent takes the seat that the next one leaves.
    """
    slots, gained = range(len(free)), 0
    while any(free):
        gain, last = [0] * len(free), dict[int, tuple[int, int]]()
        changed = True
        while changed:
            changed = False
            for agent, (row, own) in enumerate(zip(rows, held, strict=True)):
                if not (own or room[agent]):
                    continue
                start, leaves = 0, _NO_SEAT
                for slot in own:
                    if gain[slot] - row[slot] > start or (leaves == _NO_SEAT and not room[agent]):
                        start, leaves = gain[slot] - row[slot], slot
                for slot in slots:
                    if start + row[slot] > gain[slot] and slot not in own:
                        gain[slot], last[slot], changed = start + row[slot], (agent, leaves), True
        seat = max((slot for slot in slots if free[slot]), key=gain.__getitem__)
        if not gain[seat]:
            break
        gained += gain[seat]
        free[seat] -= 1
        while seat in last:
            agent, leaves = last[seat]
            held[agent].add(seat)
            held[agent].discard(leaves)
            if leaves == _NO_SEAT:
                room[agent] -= 1
            seat = leaves
        if seat != _NO_SEAT:
            free[seat] += 1
    return gained


def tiny_vcg(requests: Requests) -> Allocation:
    """Without numpy, whose overhead would dominate the many small calls of an audit."""
    scaled = Scaled.of(requests.types)
    room, free = list(requests.jobs), list(requests.seats)
    held: list[set[int]] = [set() for _ in room]
    _improve(scaled.rows, room, held, free)
    payments = []
    for agent, own in enumerate(held):
        others = [set() if other == agent else set(theirs) for other, theirs in enumerate(held)]
        freed = [seats + (slot in own) for slot, seats in enumerate(free)]
        wanted = [0 if other == agent else count for other, count in enumerate(room)]
        payments.append(scaled.back(_improve(scaled.rows, wanted, others, freed)) if own else 0)
    bundles = (tuple(sorted(slot for slot in own if row[slot])) for row, own in zip(scaled.rows, held, strict=True))
    return Allocation(tuple(bundles), tuple(payments))


@mc.mechanism(
    SLOTS,
    source=f"{PAPER}, Algorithm 1 and section 6.1",
    cases=3000,
    claims=[
        "feasible",
        mc.claim("optimal", source="Propositions 3 and 6"),
        mc.claim("individually-rational", source="Propositions 2 and 5"),
        mc.claim("truthful", source="Propositions 1 and 4"),
        mc.claim("envy-free", domain="unit-lengths"),
    ],
)
def imppress(requests: Requests) -> Allocation:
    """It picks the schedule of greatest total value. Each person pays what her presence costs the others (VCG).

    Among equally good schedules the order of the input decides. Each person's value less her payment is the same in all
    of them.
    """
    if len(requests.agents) * len(requests.options) <= _TINY:
        return tiny_vcg(requests)
    from mechcheck_plugins.slots._vcg import large_vcg

    return large_vcg(requests)


def _in_turn(requests: Requests, order: Iterable[int]) -> Allocation:
    free = list(requests.seats)
    bundles: list[tuple[int, ...]] = [()] * len(requests.agents)
    for agent in order:
        row = requests.types[agent]
        open_slots = [slot for slot, value in enumerate(row) if value and free[slot]]
        bundles[agent] = tuple(sorted(sorted(open_slots, key=row.__getitem__, reverse=True)[: requests.jobs[agent]]))
        for slot in bundles[agent]:
            free[slot] -= 1
    return Allocation(tuple(bundles), (0,) * len(bundles))


@mc.mechanism(
    SLOTS,
    source=f"{PAPER}, section 1.2",
    cases=3000,
    claims=[
        "individually-rational",
        "truthful",
        mc.claim("optimal", refuted="an early comer takes a slot that a later one needs more"),
    ],
)
def first_come(requests: Requests) -> Allocation:
    """People take turns in the order of the input, and each takes her best free slots. Nobody pays.

    Of slots that she values equally, she takes the earlier. She takes no slot that is worth 0 to her.
    """
    return _in_turn(requests, range(len(requests.agents)))


@mc.mechanism(
    SLOTS,
    source=f"{PAPER}, section 4",
    cases=3000,
    claims=[
        "individually-rational",
        mc.claim("optimal", refuted="the first chooser ignores what her choice costs the others"),
        mc.claim("truthful", refuted="a person who overstates her value chooses earlier, and pays nothing for it"),
    ],
)
def importance_order(requests: Requests) -> Allocation:
    """People take turns in falling order of their highest value, and each takes her best free slots. Nobody pays.

    Ties go to the earlier person and the earlier slot. Nobody takes a slot that is worth 0 to her.
    """
    tops = list(map(max, requests.types))
    return _in_turn(requests, sorted(range(len(tops)), key=tops.__getitem__, reverse=True))
