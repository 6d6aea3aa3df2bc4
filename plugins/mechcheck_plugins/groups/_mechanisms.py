"""The papers' algorithms."""

import itertools
import math
from collections.abc import Iterable

import mechcheck as mc
from mechcheck.extend import Claim
from mechcheck_plugins.groups._activities import ACTIVITIES
from mechcheck_plugins.groups._copies import assign_copies
from mechcheck_plugins.groups._flow import Filler, enumerate_sizes
from mechcheck_plugins.groups._model import Groups, Party
from mechcheck_plugins.groups._schedule import SCHEDULE
from mechcheck_plugins.groups._single import greedy_groups, largest_group, largest_stable_group

_LEE = 'Lee, "Algorithmic and Game-theoretic Approaches to Group Scheduling"'
_GASP = 'Darmann, Elkind, Kurz, Lang, Schauer and Woeginger, "Group Activity Selection Problem"'
_CASES = 2500

RATIONAL = "individually-rational"
LARGEST = mc.claim("optimal", among=RATIONAL)
LARGEST_STABLE = mc.claim("optimal", among="nash-stable")


def manipulable(reason: str) -> Claim:
    return mc.claim("truthful", refuted=reason)


_OVERSTATING = manipulable("a person can get a seat by claiming to accept larger groups")


@mc.mechanism(
    SCHEDULE,
    source=f"{_LEE}, Theorem 1",
    cases=_CASES,
    claims=[
        mc.claim("stable", source="Theorem 1"),
        mc.claim("optimal", among="stable", source="Theorem 1"),
        mc.claim("truthful", source="Theorem 2", refuted="no rule that picks a stable schedule is truthful"),
    ],
)
def stable_schedule(party: Party) -> Groups | mc.NoneExists:
    """It picks the best-attended schedule in which everyone invited wants to come, and nobody else does.

    A tie goes to the earlier option. Unless the group is at its capacity, those who would also accept one more person
    are seated first. After that, the earlier people are.
    """
    found = (
        (option, largest_stable_group(party.spans(option), party.sizes(option))) for option in range(len(party.options))
    )
    if stable := [(option, group) for option, group in found if group is not None]:
        return Groups.of([max(stable, key=lambda pair: len(pair[1]))])
    reason = (
        "At every option, whatever group is invited, someone in it would rather stay home or someone else would join."
    )
    return mc.NoneExists(reason, instead="gasp-max --set max-activities=1")


@mc.mechanism(
    SCHEDULE,
    domain="simple-increasing",
    source=f"{_LEE}, Theorem 3",
    cases=_CASES,
    claims=[
        mc.claim("stable", source="Theorem 3"),
        mc.claim("optimal", among="stable", source="Theorem 3"),
        mc.claim("truthful", source="Theorem 3"),
    ],
)
def increasing_schedule(party: Party) -> Groups:
    """It picks the option at which the most can come, where each needs only enough company. Nobody gains by lying.

    A tie goes to the earlier option, and then to the earlier people.
    """
    groups = ((option, largest_group(party.spans(option), party.sizes(option))) for option in range(len(party.options)))
    return Groups.of([max(groups, key=lambda pair: len(pair[1]))])


def one_group(party: Party, members: list[int]) -> Groups:
    return Groups.of([(0, members)] if members else [])


def first_sizes(party: Party) -> range:
    return party.sizes(0) if party.most_groups(0) else range(0)


@mc.mechanism(
    ACTIVITIES,
    domain=("approval", "single"),
    source=f"{_GASP}, Proposition 4.6",
    cases=_CASES,
    claims=[RATIONAL, LARGEST, "truthful"],
)
def gasp_single(party: Party) -> Groups:
    """It forms the largest group for one activity. If too many approve its size, the earlier people are taken."""
    return one_group(party, largest_group(party.spans(0), first_sizes(party)))


def single_nash(party: Party) -> Groups | mc.NoneExists:
    if (members := largest_stable_group(party.spans(0), first_sizes(party))) is None:
        reason = "Whatever the group, someone in it would rather leave, or someone outside it would rather join."
        return mc.NoneExists(reason, instead="gasp-max")
    return one_group(party, members)


@mc.mechanism(
    ACTIVITIES,
    domain=("approval", "single"),
    source=f"{_GASP}, Theorem 4.12",
    cases=_CASES,
    claims=[
        RATIONAL,
        "nash-stable",
        LARGEST_STABLE,
        manipulable("whoever would join a larger group gets a seat first"),
    ],
)
def gasp_single_nash(party: Party) -> Groups | mc.NoneExists:
    """It forms the largest group for one activity that nobody wants to leave or join.

    Unless the group is at its capacity, those who would also accept one more person are seated first. After that, the
    earlier people are.
    """
    return single_nash(party)


@mc.mechanism(
    ACTIVITIES,
    domain="approval",
    source=f"{_GASP}, Theorem 4.5 and Corollary 4.7",
    cases=_CASES,
    claims=[RATIONAL, LARGEST, "truthful"],
)
def gasp_flow(party: Party) -> Groups | mc.Unfinished:
    """As many people as possible are placed, by trying every combination of group sizes.

    A tie goes to larger groups for earlier activities. The time is exponential in the number of groups.
    """
    filler = Filler(party)
    groups, finished = enumerate_sizes(filler)
    return groups if finished else mc.Unfinished(groups, filler.bound())


@mc.mechanism(
    ACTIVITIES,
    domain=("decreasing", "copyable"),
    source=f"{_GASP}, Theorem 4.8",
    cases=_CASES,
    claims=[RATIONAL, LARGEST, _OVERSTATING],
)
def gasp_copies(party: Party) -> Groups:
    """As many people as possible are placed, where each person minds only a group that is too large.

    Whoever accepts an activity with unlimited copies does it alone. If two activities are limited, the one with a
    single copy takes the people who accept only the smallest groups of the other.

    In the remaining groups, those who accept the largest sizes are seated first, and then the earlier people.
    """
    return assign_copies(party)


def greedily(party: Party, activities: Iterable[int]) -> Groups:
    groups: list[tuple[int, list[int]]] = []
    taken: set[int] = set()
    for activity in activities:
        room = party.most_groups(activity)
        room = room if party.max_activities is None else min(room, party.max_activities - len(groups))
        formed = greedy_groups(party.spans(activity), party.sizes(activity), taken)
        groups += [(activity, members) for members in itertools.islice(formed, room)]
    return Groups.of(groups)


def square_root(party: Party) -> float:
    return math.sqrt(len(party.agents))


@mc.mechanism(
    ACTIVITIES,
    domain=("approval", "one-unlimited"),
    source=f"{_GASP}, Theorem 4.9",
    cases=_CASES,
    claims=[
        RATIONAL,
        mc.claim("approximate", among=RATIONAL, ratio=square_root),
        _OVERSTATING,
    ],
)
def gasp_greedy(party: Party) -> Groups:
    """It forms the largest possible group, and repeats that with the people who are left.

    If too many accept a group's size, those whose range of sizes reaches highest are seated first, and then the earlier
    people.
    """
    return greedily(party, [0])


@mc.mechanism(
    ACTIVITIES,
    domain="mixed",
    source=f"{_GASP}, Theorem 4.11",
    cases=_CASES,
    claims=[RATIONAL, "nash-stable", _OVERSTATING],
)
def gasp_nash(party: Party) -> Groups:
    """It forms groups that nobody wants to leave or join.

    The decreasing activities take their turns first, and then the increasing ones. Each group is as large as it can be.
    If too many accept a group's size, those whose range of sizes reaches highest are seated first, and then the earlier
    people.
    """
    return greedily(party, sorted(range(len(party.options)), key=party.rising.__getitem__))


@mc.mechanism(
    ACTIVITIES,
    domain="approval",
    source=f"{_GASP}, section 3",
    cases=_CASES,
    claims=[RATIONAL, "weak-core", _OVERSTATING],
)
def gasp_weak_core(party: Party) -> Groups:
    """It forms groups from which no coalition can break away so that all its members gain.

    The activities take turns in order, and each forms the largest groups that it can. If too many accept a group's
    size, those whose range of sizes reaches highest are seated first, and then the earlier people.
    """
    return greedily(party, range(len(party.options)))
