"""The rules that take options one by one. Each is told how to break ties, so that `_ties` can try other ways."""

import heapq
import itertools
from collections.abc import Iterable
from fractions import Fraction

from mechcheck.extend import show_short
from mechcheck_plugins._effort import Clock
from mechcheck_plugins.committee import _shares
from mechcheck_plugins.committee._model import Money
from mechcheck_plugins.committee._tally import Choose, Count, Tally


def _filled_up(tally: Tally, choose: Choose, chosen: Iterable[int]) -> frozenset[int]:
    """The chosen options, and then the others from the highest score to the lowest, as far as they fit."""
    election, prices, winners = tally.election, tally.prices, set(chosen)
    left = election.budget - election.cost_of(winners)
    score_of = tally.scores.__getitem__
    waiting = sorted((option for option in tally.eligible if option not in winners), key=score_of, reverse=True)
    for _, equals in itertools.groupby(waiting, score_of):
        tied = list(equals)
        while tied := [
            option for option in tied if option not in winners and (prices[option] <= left or not election.skip)
        ]:
            # Where all of them fit, their order decides nothing.
            taken = tied if election.cost_of(tied) <= left else [choose(tied)]
            left -= election.cost_of(taken)
            if left < 0:
                return frozenset(winners)
            winners.update(taken)
    return frozenset(winners)


def by_scores(tally: Tally, choose: Choose) -> Count:
    """The count of most-approved."""
    return Count(_filled_up(tally, choose, ()))


def _compared(tally: Tally, shares: Count, greedy: frozenset[int]) -> Count:
    """The winners of most-approved, if more voters prefer those. A voter counts her approvals or points among each."""
    leads: list[Money] = [0] * len(tally.election.agents)
    for option in shares.winners ^ greedy:
        for points, voters in tally.backers[option].items():
            for voter in voters:
                leads[voter] += points if option in shares.winners else -points
    for_shares, for_greedy = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    winners, standing = (greedy, "most-approved") if for_greedy > for_shares else (shares.winners, "equal shares")
    line = (
        f"Voters who prefer the result of equal shares: {for_shares:,}; that of most-approved: {for_greedy:,}. "
        f"The result of {standing} stands."
    )
    return Count(winners, [*shares.story, line], shares.is_finished)


def by_equal_shares(tally: Tally, choose: Choose) -> Count:
    """The count of equal-shares, with the election's completion."""
    completion = tally.election.completion
    if completion == "most-approved":
        return Count(_filled_up(tally, choose, _shares.bought(tally, choose)))
    if completion.startswith("add1"):
        bought, share, is_finished = _shares.bought_with_raised_shares(tally, choose, Clock())
        first, last = show_short(float(_shares.equal_share(tally))), show_short(float(share))
        keys = f"completion={completion}, stop={tally.election.stop}"
        line = f"To use up the money, each voter's share was raised from {first} to {last} ({keys})."
        count = Count(frozenset(bought), [line], is_finished)
    else:
        count = Count(frozenset(_shares.bought(tally, choose)))
    if completion.endswith("comparison"):
        return _compared(tally, count, _filled_up(tally, choose, ()))
    return count


def by_loads(tally: Tally, choose: Choose) -> Count:
    """The count of Phragmén's sequential rule."""
    supporters, winners = [own[1] for own in tally.backers], list[int]()
    loads, scale = [0] * len(tally.election.agents), 1  # Whole numbers of 1 / scale.
    # Each entry has an option's load, and the number of winners when that was worked out.
    # Loads only rise, so an old one is a lower bound.
    queue = sorted((Fraction(1, len(voters)), option, 0) for option, voters in enumerate(supporters) if voters)
    while queue and len(winners) < tally.election.budget:
        least: Fraction | None = None
        tied: list[int] = []
        while queue and least in (None, queue[0][0]):
            load, option, when = heapq.heappop(queue)
            if when == len(winners):
                least = load
                tied.append(option)
            else:
                voters = supporters[option]
                load = Fraction(scale + sum(map(loads.__getitem__, voters)), scale * len(voters))
                heapq.heappush(queue, (load, option, len(winners)))
        assert least is not None
        winner = choose(tied)
        for option in set(tied) - {winner}:
            heapq.heappush(queue, (least, option, len(winners)))
        winners.append(winner)
        units, finer = (least * scale).as_integer_ratio()
        loads, scale = [each * finer for each in loads], scale * finer
        for voter in supporters[winner]:
            loads[voter] = units
    return Count(_filled_up(tally, choose, winners))
