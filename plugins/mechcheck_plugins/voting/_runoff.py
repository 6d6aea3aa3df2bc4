"""The rounds of an instant runoff. A ballot sits out a round in which its top is tied."""

import collections
from collections.abc import Collection, Iterator

from mechcheck.extend import Ranking, seconds_left

BallotCounts = collections.Counter[Ranking]

_MOST_BALLOTS_COUNTED = 3_000_000
"""The work allowed for following every way of breaking ties, which can take exponential time."""


def first_choices(ballots: BallotCounts, running: Collection[int]) -> dict[int, int]:
    votes = dict.fromkeys(running, 0)
    for ballot, count in ballots.items():
        for tier in ballot:
            if top := [candidate for candidate in tier if candidate in votes]:
                if len(top) == 1:
                    votes[top[0]] += count
                break
    return votes


def _is_decided(votes: dict[int, int], voters: int) -> bool:
    return len(votes) == 1 or 2 * max(votes.values()) > voters


def rounds(ballots: BallotCounts, candidates: int) -> Iterator[tuple[dict[int, int], int | None]]:
    """Each round's votes, and who drops out: the later of those with the fewest. In the last round nobody does."""
    running, voters = list(range(candidates)), ballots.total()
    while not _is_decided(votes := first_choices(ballots, running), voters):
        loser = min(reversed(running), key=votes.__getitem__)
        yield votes, loser
        running.remove(loser)
    yield votes, None


def _doomed(votes: dict[int, int]) -> set[int]:
    """The most candidates who together trail the next one. They all drop out first, in whatever order."""
    rising = sorted(votes, key=votes.__getitem__)
    pooled = most = 0
    for place, candidate in enumerate(rising):
        if pooled < votes[candidate]:
            most = place
        pooled += votes[candidate]
    return set(rising[:most])


def possible_winners(ballots: BallotCounts, candidates: int) -> tuple[set[int], bool]:
    """Those who win under some way of breaking ties, and whether every way was followed."""
    # A ballot that sits out can come back and lift a trailing candidate, so then nobody is doomed.
    is_strict = all(len(tier) == 1 for ballot in ballots for tier in ballot)
    winners, voters = set[int](), ballots.total()
    pending = [frozenset(range(candidates))]
    seen, spare_seconds = set(pending), seconds_left() / 2
    for _ in range(max(2 * candidates, _MOST_BALLOTS_COUNTED // (len(ballots) + 20 * candidates))):
        if not pending or seconds_left() < spare_seconds:
            break
        running = pending.pop()
        votes = first_choices(ballots, running)
        if _is_decided(votes, voters):
            winners.add(max(votes, key=votes.__getitem__))
            continue
        if is_strict and (doomed := _doomed(votes)):
            following = {running - doomed}
        else:
            fewest = min(votes.values())
            following = {running - {candidate} for candidate in running if votes[candidate] == fewest}
        pending += sorted(following - seen, key=sorted)
        seen |= following
    return winners, not pending
