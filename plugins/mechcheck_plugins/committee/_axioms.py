"""Justified representation, in its plain, proportional and extended forms.

A group of voters *deserves* a set of options if they all approve it, and their part of the budget covers its cost.
With costs, the axioms are read up to one project. With seats every cost is 1, and that reading is the usual one.
"""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from mechcheck.extend import show_number
from mechcheck_plugins._axiom import OutcomeAxiom
from mechcheck_plugins._effort import Effort
from mechcheck_plugins._words import some_names
from mechcheck_plugins.committee._ballots import Subset
from mechcheck_plugins.committee._model import Election, Money
from mechcheck_plugins.committee._setting import Committee


class Grievance(NamedTuple):
    """Voters who deserve some options, of which one or more lost. None of them has over `allowance` in winners."""

    voters: list[int]
    options: Subset
    allowance: Money
    """The options' cost, less that of the dearest loser among them."""


class _DeservingGroups:
    """The groups of voters that deserve more than an outcome gives them."""

    def __init__(self, election: Election, winners: Subset) -> None:
        self.election, self.winners = election, frozenset(winners)
        self.utilities = election.utilities(winners)
        self.effort = Effort("groups of voters")

    def can_pay(self, voters: Sequence[int], cost: Money) -> bool:
        return bool(voters) and len(voters) * self.election.budget >= cost * len(self.election.agents)

    def unrepresented(self) -> Iterator[Grievance]:
        """The grievances over one option."""
        for option, supporters in enumerate(self.election.supporters()):
            voters = [voter for voter in supporters if not self.utilities[voter]]
            if option not in self.winners and self.can_pay(voters, self.election.prices[option]):
                yield Grievance(voters, (option,), 0)

    def grievances(self) -> Iterator[Grievance]:
        """Every grievance, each with all the voters who share it. Exponential in the number of options at worst."""
        prices = self.election.prices
        losers = [option for option in range(len(prices)) if option not in self.winners]
        # A set is built up in this order, so that its first option is its dearest loser.
        order = sorted(losers, key=prices.__getitem__, reverse=True) + sorted(self.winners)
        supporters = self.election.supporters()
        approving = list(map(frozenset, supporters))
        for start, loser in enumerate(order[: len(losers)]):
            poorest_first = sorted(supporters[loser], key=self.utilities.__getitem__)
            waiting: list[tuple[list[int], Subset, int]] = [(poorest_first, (loser,), start)]
            while waiting:
                voters, options, last = waiting.pop()
                cost = self.election.cost_of(options)
                # No set that these voters can pay for gives a grievance to one who has this much already.
                while voters and not self.can_pay(voters, max(cost, self.utilities[voters[-1]] + prices[loser])):
                    voters.pop()
                if not voters:
                    continue
                self.effort.spend((len(voters) // 4 + 4) * (len(order) - last))
                allowance = cost - prices[loser]
                aggrieved = [voter for voter in voters if self.utilities[voter] <= allowance]
                if self.can_pay(aggrieved, cost):
                    yield Grievance(sorted(aggrieved), tuple(sorted(options)), allowance)
                for place in reversed(range(last + 1, len(order))):
                    agreeing = list(filter(approving[order[place]].__contains__, voters))
                    if self.can_pay(agreeing, cost + prices[order[place]]):
                        waiting.append((agreeing, (*options, order[place]), place))

    def jointly_aggrieved(self, grievance: Grievance) -> list[int] | None:
        """Enough of its voters to deserve its options, whose winners are within the allowance even taken together."""
        election, cost = self.election, self.election.cost_of(grievance.options)
        winners_of = {voter: self.winners.intersection(election.types[voter]) for voter in grievance.voters}
        waiting = [(grievance.voters, frozenset[int]())]
        while waiting:
            voters, counted = waiting.pop()
            self.effort.spend(len(voters) + 4)
            if not self.can_pay(voters, cost) or election.cost_of(counted) > grievance.allowance:
                continue
            uncounted = [winner for voter in voters for winner in winners_of[voter] - counted]
            if not uncounted:
                return voters
            # Either this winner counts against the allowance, or those who approve it leave the group.
            winner = uncounted[0]
            waiting.append(([voter for voter in voters if winner not in winners_of[voter]], counted))
            waiting.append((voters, counted | {winner}))
        return None


def _desert(election: Election, voters: Sequence[int], options: Subset) -> str:
    """The sentence that says why a group deserves some options."""
    who = f"{some_names([election.agents[voter] for voter in voters])} ({len(voters):,} of {len(election.agents):,})"
    agreed = f"{who} {'approves' if len(voters) == 1 else 'approve'} {some_names(election.named(options))}"
    if election.seats is not None:
        return f"{agreed}, and that many voters deserve {len(options)} of {election.seats} seats."
    part = Fraction(election.budget) * len(voters) / len(election.agents)
    cost = show_number(election.cost_of(options))
    return f"{agreed}, costing {cost}, and that many voters deserve {show_number(part)} of the budget."


def _shortfall(election: Election, grievance: Grievance, utility: Money) -> str:
    if election.seats is not None:
        return f"{utility} of the winners" if utility else "none of the winners"
    one_more = utility + election.cost_of(grievance.options) - grievance.allowance
    return (
        f"winners that cost {show_number(utility)}. "
        f"Even with one more of the group's projects, that would be only {show_number(one_more)}"
    )


class _Representation(OutcomeAxiom[Election, Subset]):
    home = Committee


class Justified(_Representation):
    """Aziz and others, "Justified Representation in Approval-Based Committee Voting"."""

    name = "jr"
    gloss = "if a group deserves one option and agrees on it, one of its members approves a winner"

    def breach(self, instance: Election, outcome: Subset) -> tuple[str, Sequence[int]] | None:
        grievance = next(_DeservingGroups(instance, outcome).unrepresented(), None)
        if grievance is None:
            return None
        winner = "a winner" if all(instance.prices) else "a winner that costs anything"
        desert = _desert(instance, grievance.voters, grievance.options)
        return f"{desert} Yet nobody in that group approves {winner}.", grievance.voters


class ProportionalJustified(_Representation):
    """Sánchez-Fernández and others, "Proportional Justified Representation"."""

    name = "pjr"
    gloss = "if a group deserves some options and agrees on them, its members together approve winners worth as much"

    def breach(self, instance: Election, outcome: Subset) -> tuple[str, Sequence[int]] | None:
        groups = _DeservingGroups(instance, outcome)
        for grievance in itertools.chain(groups.unrepresented(), groups.grievances()):
            if voters := groups.jointly_aggrieved(grievance):
                approved = {option for voter in voters for option in instance.types[voter]}
                has = _shortfall(instance, grievance, instance.cost_of(approved & groups.winners))
                return f"{_desert(instance, voters, grievance.options)} Yet the whole group approves {has}.", voters
        return None


class ExtendedJustified(_Representation):
    """With costs: Peters and others, "Proportional Participatory Budgeting with Additive Utilities"."""

    name = "ejr"
    gloss = "if a group deserves some options and agrees on them, one of its members approves winners worth as much"

    def breach(self, instance: Election, outcome: Subset) -> tuple[str, Sequence[int]] | None:
        groups = _DeservingGroups(instance, outcome)
        grievance = next(itertools.chain(groups.unrepresented(), groups.grievances()), None)
        if grievance is None:
            return None
        has = _shortfall(instance, grievance, max(groups.utilities[voter] for voter in grievance.voters))
        desert = _desert(instance, grievance.voters, grievance.options)
        return f"{desert} Yet the best-served member of that group approves {has}.", grievance.voters


JR, PJR, EJR = Justified(), ProportionalJustified(), ExtendedJustified()
