"""Rules for goods and for committees, each with a planted fault."""

from fractions import Fraction

import fair_oracles as textbook
from zoo.entry import known


@known("goods", lacks="ef1 efx")
def snake_that_stutters(estate):
    """Round robin, in which the first person also takes the second turn."""
    left, bundles = list(estate.options), {name: [] for name in estate.agents}
    for turn in range(len(left)):
        name = estate.agents[max(0, turn - 1) % len(estate.agents)]
        bundles[name].append(max(left, key=estate.values[name].get))
        left.remove(bundles[name][-1])
    return bundles


@known("goods", lacks="ef1")
def envy_cycle_without_rotation(estate):
    return textbook.envy_cycle(estate.values, estate.options, rotate=False)


@known("goods", lacks="ef1 proportional maximin-share")
def nash_welfare_by_sums(estate):
    def welfare(values, bundles):
        return sum(textbook.worth(own, bundles[name]) for name, own in values.items())

    return textbook.max_nash_welfare(estate.values, estate.options, welfare)


@known("goods", lacks="pareto-efficient")
def nash_welfare_that_ignores_zeros(estate):
    """If someone must get nothing, every product is 0, and the first division wins."""

    def welfare(values, bundles):
        served, product = textbook.nash_welfare(values, bundles)
        return product if served == len(values) else 0

    return textbook.max_nash_welfare(estate.values, estate.options, welfare)


@known("committee", lacks="truthful")
def least_approved(election):
    ballots = election.approvals.values()
    return sorted(election.options, key=lambda option: sum(option in ballot for ballot in ballots))[: election.seats]


@known("committee", lacks="jr")
def pav_with_equal_weights(election):
    return textbook.pav(election, weight=lambda count: 1)


@known("committee", lacks="pjr ejr")
def pav_that_counts_one_winner(election):
    return textbook.pav(election, weight=lambda count: int(count == 1))


@known("committee", lacks="pjr")
def phragmen_that_forgets_its_loads(election):
    loads, winners = dict.fromkeys(election.agents, 0), []
    for _ in range(election.seats):
        backers = {o: [v for v in loads if o in election.approvals[v]] for o in election.options if o not in winners}
        new = {o: Fraction(1 + sum(map(loads.get, own)), len(own)) if own else 99 for o, own in backers.items()}
        winners.append(min(new, key=new.get))
        loads |= dict.fromkeys(backers[winners[-1]], Fraction(1, len(backers[winners[-1]]) or 1))
    return winners


@known("committee", lacks="ejr", domain="costs")
def equal_shares_rounded_down(election):
    share = Fraction(election.budget // len(election.agents)) or Fraction(1, 1000)
    return textbook.most_approved(election, textbook.equal_shares(election, share))
