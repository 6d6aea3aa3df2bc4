"""The textbook voting rules. A tie for the win goes to the earlier candidate."""

import collections
import functools
from collections.abc import Mapping, Sequence
from fractions import Fraction

import mechcheck as mc
from mechcheck.extend import Claim, Number, Property, Ranking, without
from mechcheck_plugins.voting import _axioms as axioms
from mechcheck_plugins.voting._counts import by_rounds, by_scores
from mechcheck_plugins.voting._pairwise import margins, strongest_paths
from mechcheck_plugins.voting._runoff import first_choices, rounds
from mechcheck_plugins.voting._setting import VOTING, Election

_STRICT = ("strict", "complete")
_CASES = 3000
_NO_SHOW = "a ballot can lift a candidate whom the voter likes less over the winner"
_DIVIDED = "every rule that elects Condorcet winners fails it, as Young and Levenglick showed"


def _claims(has: Sequence[str | Property], lacks: Mapping[Property, str]) -> list[Claim]:
    """For strict, complete ballots: these, and what holds of all the rules here that elect one winner."""
    return [
        mc.claim("pareto-efficient", domain=_STRICT),
        mc.claim("anonymous", domain=_STRICT),
        mc.claim(
            "truthful",
            domain=_STRICT,
            refuted="with three or more candidates some voter can gain by lying, as Gibbard and Satterthwaite showed",
        ),
        *(mc.claim(axiom, domain=_STRICT) for axiom in has),
        *(mc.claim(axiom, domain=_STRICT, refuted=reason) for axiom, reason in lacks.items()),
        mc.claim(axioms.neutral, domain=_STRICT, refuted="a tie goes to the earlier candidate"),
    ]


def _highest(election: Election, scores: Sequence[Number]) -> str:
    return election.options[scores.index(max(scores))]


def _plurality_scores(election: Election) -> list[int]:
    return list(first_choices(collections.Counter(election.types), range(len(election.options))).values())


@mc.mechanism(
    VOTING,
    domain="any",
    cases=_CASES,
    claims=_claims(
        has=[axioms.monotone, axioms.participation, axioms.reinforcement],
        lacks={axioms.condorcet_loser: "a majority can split its first choices"},
    ),
)
def plurality(election: Election) -> str:
    """The candidate with the most first choices wins.

    A tie goes to the earlier candidate. A ballot that is tied at the top is left out.
    """
    return _highest(election, _plurality_scores(election))


@functools.lru_cache(10_000)
def _half_points(ballot: Ranking, count: int) -> tuple[int, ...]:
    points, below = [count - sum(map(len, ballot)) - 1] * count, count
    for tier in ballot:
        below -= len(tier)
        for candidate in tier:
            points[candidate] = 2 * below + len(tier) - 1
    return tuple(points)


def _borda_half_points(election: Election) -> list[int]:
    count = len(election.options)
    return list(map(sum, zip(*[_half_points(ballot, count) for ballot in election.types], strict=True)))


@mc.mechanism(
    VOTING,
    domain="any",
    cases=_CASES,
    claims=_claims(
        has=[axioms.condorcet_loser, axioms.monotone, axioms.participation, axioms.reinforcement],
        lacks={
            axioms.condorcet: "a wide lead on a few ballots can outweigh a majority",
            axioms.clone_proof: "a clone adds to the points of her original",
        },
    ),
)
def borda(election: Election) -> str:
    """A candidate scores a point for each one below her on a ballot, and half for each tied with her.

    Those left off a ballot are tied at its bottom. A tie for the win goes to the earlier candidate.
    """
    return _highest(election, _borda_half_points(election))


@mc.mechanism(
    VOTING,
    domain="any",
    cases=_CASES,
    claims=_claims(
        has=[],
        lacks={
            axioms.condorcet: "a candidate who is everyone's second choice can drop out first",
            axioms.monotone: "more support can change whom the winner meets in the last round",
            axioms.participation: _NO_SHOW,
            axioms.reinforcement: "candidates can drop out in another order when two electorates vote together",
        },
    ),
)
def instant_runoff(election: Election) -> str:
    """The candidate with the fewest first choices drops out, until one is left.

    Of candidates tied for the fewest, the later one drops out. A ballot counts for its best candidate who is still
    running. It counts for nobody in a round in which that place is tied, or once all its candidates are out.
    """
    *_, (votes, _) = rounds(collections.Counter(election.types), len(election.options))
    return election.options[max(votes, key=votes.__getitem__)]


def _copeland_half_points(election: Election) -> list[int]:
    rows = (without(row, candidate) for candidate, row in enumerate(margins(election)))
    return [2 * sum(margin > 0 for margin in row) + row.count(0) for row in rows]


@mc.mechanism(
    VOTING,
    domain="any",
    cases=_CASES // 2,
    claims=_claims(
        has=[axioms.condorcet, axioms.monotone],
        lacks={axioms.participation: _NO_SHOW, axioms.reinforcement: _DIVIDED},
    ),
)
def copeland(election: Election) -> str:
    """A candidate scores a point for each rival whom she beats head to head, and half for each tie.

    Those left off a ballot are tied at its bottom. A tie for the win goes to the earlier candidate.
    """
    return _highest(election, _copeland_half_points(election))


def _worst_margins(election: Election) -> list[int]:
    return [min(without(row, candidate), default=0) for candidate, row in enumerate(margins(election))]


@mc.mechanism(
    VOTING,
    domain="any",
    cases=_CASES // 2,
    claims=_claims(
        has=[axioms.condorcet],
        lacks={
            axioms.condorcet_loser: "narrow defeats by all can beat one heavy defeat in a cycle",
            axioms.participation: _NO_SHOW,
            axioms.reinforcement: _DIVIDED,
        },
    ),
)
def minimax(election: Election) -> str:
    """The candidate whose worst head-to-head margin is best wins.

    Those left off a ballot are tied at its bottom. A tie for the win goes to the earlier candidate.
    """
    return _highest(election, _worst_margins(election))


def _rivals_withstood(election: Election) -> list[int]:
    paths = strongest_paths(margins(election))
    everyone = range(len(paths))
    return [sum(paths[own][rival] >= paths[rival][own] for rival in everyone if rival != own) for own in everyone]


@mc.mechanism(
    VOTING,
    domain="any",
    source='Schulze, "A new monotonic, clone-independent, reversal symmetric, and Condorcet-consistent '
    'single-winner election method"',
    cases=_CASES // 2,
    claims=_claims(
        has=[axioms.condorcet, axioms.smith],
        lacks={axioms.participation: _NO_SHOW, axioms.reinforcement: _DIVIDED},
    ),
)
def schulze(election: Election) -> str:
    """The winner has, to every rival, a chain of head-to-head wins at least as strong as any from that rival to her.

    A chain is as strong as its smallest margin. Those left off a ballot are tied at its bottom. A tie for the win goes
    to the earlier candidate.
    """
    return _highest(election, _rivals_withstood(election))


@mc.mechanism(
    VOTING,
    domain="any",
    cases=_CASES // 2,
    claims=[mc.claim(each, domain=_STRICT) for each in ("truthful", "anonymous", "pareto-efficient", axioms.neutral)],
)
def random_dictator(election: Election) -> mc.Lottery:
    """A voter is drawn at random, and her first choice wins.

    If her ballot is tied at the top, the earliest of those candidates wins. An empty ballot ties them all.
    """
    firsts = collections.Counter(ballot[0][0] if ballot else 0 for ballot in election.types)
    return mc.Lottery(
        {election.options[c]: Fraction(count, len(election.types)) for c, count in sorted(firsts.items())}
    )


def _halved(points: Sequence[int]) -> list[Number]:
    return [each / 2 if each % 2 else each // 2 for each in points]


instant_runoff.summarize = by_rounds
plurality.summarize = by_scores(_plurality_scores, "First choices")
borda.summarize = by_scores(lambda election: _halved(_borda_half_points(election)), "Points")
copeland.summarize = by_scores(lambda election: _halved(_copeland_half_points(election)), "Points", pairwise=True)
minimax.summarize = by_scores(_worst_margins, "Worst margins", pairwise=True)
schulze.summarize = by_scores(_rivals_withstood, "Rivals with no stronger chain of wins", pairwise=True)
