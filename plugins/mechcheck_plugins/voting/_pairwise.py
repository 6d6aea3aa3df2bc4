"""Head-to-head contests. Candidates left off a ballot are tied at its bottom."""

import collections
from collections.abc import Mapping

from mechcheck.extend import Instance, Ranking

Margins = list[list[int]]
"""For a candidate and a rival: those who prefer her, less those who prefer the rival."""

_MOST_WITHOUT_NUMPY = 50_000


def _places(ballot: Ranking, count: int) -> list[int]:
    places = [len(ballot)] * count
    for place, tier in enumerate(ballot):
        for candidate in tier:
            places[candidate] = place
    return places


def _many_margins(ballots: Mapping[Ranking, int], count: int) -> Margins:
    import numpy as np

    places = np.array([_places(ballot, count) for ballot in ballots], np.int32)
    voters = np.array(list(ballots.values()))
    return [(voters @ np.sign(places - places[:, [candidate]])).tolist() for candidate in range(count)]


def margins(election: Instance[Ranking]) -> Margins:
    ballots, count = collections.Counter(election.types), len(election.options)
    if len(ballots) * count * count > _MOST_WITHOUT_NUMPY:
        return _many_margins(ballots, count)
    table = [[0] * count for _ in range(count)]
    for ballot, voters in ballots.items():
        below = set(range(count))
        for tier in ballot:
            below.difference_update(tier)
            for candidate in tier:
                for rival in below:
                    table[candidate][rival] += voters
                    table[rival][candidate] -= voters
    return table


def strongest_paths(table: Margins) -> Margins:
    """For a candidate and a rival: the smallest margin on the chain of wins where that is largest, or 0."""
    paths = [[max(0, margin) for margin in row] for row in table]
    for middle, onward in enumerate(paths):
        for start, row in enumerate(paths):
            if (first := row[middle]) and start != middle:
                row[:] = [max(known, min(first, second)) for known, second in zip(row, onward, strict=True)]
    return paths


def smith_set(table: Margins) -> list[int]:
    """The smallest set whose members all beat every outsider."""
    # Every member has more wins than any outsider, so the set is a start of this order.
    order = sorted(range(len(table)), key=lambda candidate: -sum(margin > 0 for margin in table[candidate]))
    size = 1
    while any(table[member][outsider] <= 0 for member in order[:size] for outsider in order[size:]):
        size += 1
    return sorted(order[:size])
