"""The rules for committees and budgets. Ties go to the earlier option."""

import math

import mechcheck as mc
from mechcheck_plugins.committee._axioms import EJR, JR, PJR
from mechcheck_plugins.committee._counts import by_equal_shares, by_loads, by_scores
from mechcheck_plugins.committee._model import Election
from mechcheck_plugins.committee._pav import best_by_pav
from mechcheck_plugins.committee._setting import COMMITTEE
from mechcheck_plugins.committee._summary import with_ties
from mechcheck_plugins.committee._tally import Tally
from mechcheck_plugins.committee._ties import as_good_by_pav, under_other_orders

_CASES = 3000
_PLAIN_SEATS = ("seats", "approvals", "no-threshold")
_FREE_RIDING = mc.claim(
    "truthful", domain="seats", refuted="a voter can ride free, by not approving what others will pay for"
)


@mc.mechanism(
    COMMITTEE,
    domain="any",
    cases=_CASES,
    claims=[
        mc.claim("truthful", domain=("seats", "approvals")),
        mc.claim(
            "truthful",
            domain="costs",
            refuted="a voter can stop approving a cheap project, to leave money for a costlier one",
        ),
        mc.claim(JR, domain="seats", refuted="the largest group can take every seat"),
    ],
)
def most_approved(election: Election) -> list[str]:
    """The options with the most approvals, or points, win. One that does not fit the rest of the budget is skipped.

    With --set skip=no, the count stops at the first option that does not fit. A tie goes to the earlier option. An
    option that nobody approves wins if there is room for it.
    """
    return election.named(sorted(by_scores(Tally(election), min).winners))


@mc.mechanism(
    COMMITTEE,
    domain="any",
    cases=_CASES,
    source='Peters, Pierczyński and Skowron, "Proportional Participatory Budgeting with Additive Utilities"',
    claims=[mc.claim(EJR, domain=("approvals", "no-threshold", "no-comparison")), _FREE_RIDING],
)
def equal_shares(election: Election) -> list[str] | mc.Unfinished:
    """Each voter gets an equal share of the budget, and supporters buy options together, as evenly as they can.

    Each step buys the option for which the largest payment by one voter, divided by the option's cost, is least. A tie
    goes to the earlier option. With seats, each option costs 1 and the budget is the number of seats.

    The money that is left over is spent as most-approved would spend it, unless --set completion names another way.
    """
    count = by_equal_shares(Tally(election), min)
    winners = election.named(sorted(count.winners))
    return winners if count.is_finished else mc.Unfinished(winners)


@mc.mechanism(
    COMMITTEE,
    domain=_PLAIN_SEATS,
    cases=_CASES // 3,
    source='Aziz and others, "Justified Representation in Approval-Based Committee Voting"',
    claims=[EJR, "pareto-efficient", _FREE_RIDING],
)
def pav(election: Election) -> list[str] | mc.Unfinished:
    """Proportional approval voting: a voter with n winners scores 1 + 1/2 + … + 1/n, and the best total wins.

    Of committees with equal scores, the one with the earliest options wins. The problem is NP-hard. If time runs out,
    the rule gives the best committee that it has found, and a bound on the score.
    """
    found = best_by_pav(election, int(election.budget))
    winners = election.named(sorted(found.winners))
    return winners if found.bound is None else mc.Unfinished(winners, math.nextafter(found.bound, math.inf))


@mc.mechanism(
    COMMITTEE,
    domain=_PLAIN_SEATS,
    cases=_CASES,
    source='Brill, Freeman, Janson and Lackner, "Phragmén\'s Voting Methods and Justified Representation"',
    claims=[PJR, mc.claim(EJR, refuted="a group's winners can be spread so that no member has enough"), _FREE_RIDING],
)
def phragmen(election: Election) -> list[str]:
    """Phragmén's sequential rule: each winner puts a load of 1 on its supporters, who share it so as to end up equal.

    Each step elects the option that leaves its supporters with the least load. A tie goes to the earlier option.
    Options that nobody approves come last.
    """
    return election.named(sorted(by_loads(Tally(election), min).winners))


most_approved.summarize = with_ties(lambda tally, _: under_other_orders(by_scores, tally))
equal_shares.summarize = with_ties(lambda tally, _: under_other_orders(by_equal_shares, tally))
phragmen.summarize = with_ties(lambda tally, _: under_other_orders(by_loads, tally))
pav.summarize = with_ties(as_good_by_pav)
