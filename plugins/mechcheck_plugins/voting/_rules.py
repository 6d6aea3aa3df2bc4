"""The textbook voting rules. A tie for the win goes to the earlier candidate."""

import collections
import functools
from collections.abc import Collection
from fractions import Fraction

import mechcheck as mc
from mechcheck_plugins.voting._setting import VOTING, Election

_STRICT = ("strict", "complete")
_MANIPULABLE = mc.claim("truthful", domain=_STRICT, refuted="as Gibbard and Satterthwaite showed of every such rule")
_CLAIMS = [mc.claim("pareto-efficient", domain=_STRICT), mc.claim("anonymous", domain=_STRICT), _MANIPULABLE]
_CASES = 3000


def _first_choices(
    ballots: collections.Counter[tuple[tuple[int, ...], ...]], running: Collection[int]
) -> dict[int, int]:
    votes = dict.fromkeys(running, 0)
    for ballot, count in ballots.items():
        for tier in ballot:
            if top := [candidate for candidate in tier if candidate in votes]:
                if len(top) == 1:
                    votes[top[0]] += count
                break
    return votes


@mc.mechanism(VOTING, domain="any", cases=_CASES, claims=_CLAIMS)
def plurality(election: Election) -> str:
    """The most first choices win; a tie goes to the earlier candidate. A ballot tied at the top is left out."""
    votes = _first_choices(collections.Counter(election.types), range(len(election.options)))
    return election.options[max(votes, key=votes.__getitem__)]


@functools.lru_cache(10_000)
def _half_points(ballot: tuple[tuple[int, ...], ...], count: int) -> tuple[int, ...]:
    points, below = [count - sum(map(len, ballot)) - 1] * count, count
    for tier in ballot:
        below -= len(tier)
        for candidate in tier:
            points[candidate] = 2 * below + len(tier) - 1
    return tuple(points)


@mc.mechanism(VOTING, domain="any", cases=_CASES, claims=_CLAIMS)
def borda(election: Election) -> str:
    """A candidate scores a point for each one below her on a ballot, and half for each tied with her.

    Those left off a ballot are tied at its bottom. A tie for the win goes to the earlier candidate.
    """
    count = len(election.options)
    scores = list(map(sum, zip(*[_half_points(ballot, count) for ballot in election.types], strict=True)))
    return election.options[scores.index(max(scores))]


@mc.mechanism(VOTING, domain="any", cases=_CASES, claims=_CLAIMS)
def instant_runoff(election: Election) -> str:
    """The candidate with the fewest first choices drops out, the later one in a tie, until one is left.

    A ballot sits out a round in which its top is tied, and an exhausted ballot counts no more.
    """
    ballots, running = collections.Counter(election.types), list(range(len(election.options)))
    while True:
        votes = _first_choices(ballots, running)
        leader = max(running, key=votes.__getitem__)
        if len(running) == 1 or 2 * votes[leader] > len(election.types):
            return election.options[leader]
        running.remove(min(reversed(running), key=votes.__getitem__))


@mc.mechanism(
    VOTING,
    domain="any",
    cases=_CASES // 2,
    claims=[mc.claim(name, domain=_STRICT) for name in ("truthful", "anonymous", "pareto-efficient")],
)
def random_dictator(election: Election) -> mc.Lottery:
    """A voter drawn at random gets her first choice, the earliest of any tied. An empty ballot ties them all."""
    firsts = collections.Counter(ballot[0][0] if ballot else 0 for ballot in election.types)
    return mc.Lottery(
        {election.options[c]: Fraction(count, len(election.types)) for c, count in sorted(firsts.items())}
    )
