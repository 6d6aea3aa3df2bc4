"""The rules for committees and budgets. Ties go to the earlier option."""

import heapq
import math
from collections.abc import Sequence
from fractions import Fraction

import mechcheck as mc
from mechcheck_plugins.committee._axioms import EJR, JR, PJR
from mechcheck_plugins.committee._model import Election
from mechcheck_plugins.committee._pav import best_by_pav
from mechcheck_plugins.committee._setting import COMMITTEE
from mechcheck_plugins.committee._shares import bought_by_equal_shares

_CASES = 3000
_FREE_RIDING = mc.claim(
    "truthful", domain="seats", refuted="a voter can ride free, by not approving what others will pay for"
)


def _filled_up(election: Election, supporters: Sequence[list[int]], chosen: Sequence[int]) -> list[str]:
    """The chosen options, and then each other that still fits, from the most approved to the least."""
    winners, left = set(chosen), election.budget - election.cost_of(chosen)
    for option in sorted(range(len(supporters)), key=lambda option: -len(supporters[option])):
        if option not in winners and election.prices[option] <= left:
            winners.add(option)
            left -= election.prices[option]
    return election.named(sorted(winners))


@mc.mechanism(
    COMMITTEE,
    domain="any",
    cases=_CASES,
    claims=[
        mc.claim("truthful", domain="seats"),
        mc.claim("truthful", domain="costs", refuted="a voter can drop a project that crowds out a dearer one"),
        mc.claim(JR, domain="seats", refuted="the largest group can take every seat"),
    ],
)
def most_approved(election: Election) -> list[str]:
    """The options with the most approvals win. With costs, one that does not fit the rest of the budget is skipped.

    A tie goes to the earlier option. An option that nobody approves wins if there is room for it.
    """
    return _filled_up(election, election.supporters(), [])


@mc.mechanism(
    COMMITTEE,
    domain="any",
    cases=_CASES,
    source='Peters, Pierczyński and Skowron, "Proportional Participatory Budgeting with Additive Utilities"',
    claims=[EJR, _FREE_RIDING],
)
def equal_shares(election: Election) -> list[str]:
    """Each voter gets an equal share of the budget, and supporters buy options together, as evenly as they can.

    Next is the option whose greatest payment, for each unit of its cost, is least; a tie goes to the earlier option.
    What is left is spent as by most-approved, unless --set completion=none, which may leave seats empty.
    """
    supporters = election.supporters()
    bought = bought_by_equal_shares(election, supporters)
    if election.completion == "none":
        return election.named(sorted(bought))
    return _filled_up(election, supporters, bought)


@mc.mechanism(
    COMMITTEE,
    cases=_CASES // 3,
    source='Aziz and others, "Justified Representation in Approval-Based Committee Voting"',
    claims=[EJR, "pareto-efficient", _FREE_RIDING],
)
def pav(election: Election) -> list[str] | mc.Unfinished:
    """Proportional approval voting: a voter with n winners scores 1 + 1/2 + … + 1/n, and the best total wins.

    Of equal committees, the first in order wins. This is NP-hard: out of time, it gives its best, and a bound on
    the score.
    """
    found = best_by_pav(election, int(election.budget))
    winners = election.named(sorted(found.winners))
    return winners if found.bound is None else mc.Unfinished(winners, math.nextafter(found.bound, math.inf))


@mc.mechanism(
    COMMITTEE,
    cases=_CASES,
    source='Brill, Freeman, Janson and Lackner, "Phragmén\'s Voting Methods and Justified Representation"',
    claims=[PJR, mc.claim(EJR, refuted="a group's winners can be spread so that no member has enough"), _FREE_RIDING],
)
def phragmen(election: Election) -> list[str]:
    """Phragmén's sequential rule: each winner puts a load of 1 on its supporters, who share it so as to end up equal.

    Next is the option that leaves its supporters with the least load. A tie goes to the earlier option.
    Options that nobody approves come last.
    """
    supporters, winners = election.supporters(), list[int]()
    loads, scale = [0] * len(election.agents), 1  # Whole numbers of 1 / scale.
    # Loads only rise, so an option's old load is a lower bound on its new one.
    queue = sorted((Fraction(1, len(voters)), option) for option, voters in enumerate(supporters) if voters)
    while queue and len(winners) < election.budget:
        _, option = heapq.heappop(queue)
        voters = supporters[option]
        load = Fraction(scale + sum(map(loads.__getitem__, voters)), scale * len(voters))
        if queue and (load, option) > queue[0]:
            heapq.heappush(queue, (load, option))
            continue
        winners.append(option)
        units, finer = (load * scale).as_integer_ratio()
        loads, scale = [each * finer for each in loads], scale * finer
        for voter in voters:
            loads[voter] = units
    return _filled_up(election, supporters, winners)
