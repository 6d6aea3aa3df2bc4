"""A count as `run` shows it: the scores or the rounds, and who else a tie could have made the winner."""

import collections
import itertools
from collections.abc import Callable, Iterable, Sequence

import attrs

from mechcheck.extend import Chart, Number, Summary
from mechcheck_plugins._ties import tie_lines
from mechcheck_plugins.voting import _runoff
from mechcheck_plugins.voting._pairwise import margins
from mechcheck_plugins.voting._setting import VOTING, Election

Scores = Callable[[Election], Sequence[Number]]

_MOST_PAIRED = 8


def _listing(election: Election, scores: Iterable[tuple[int, Number]]) -> str:
    falling = sorted(scores, key=lambda pair: -pair[1])
    return ", ".join(f"{election.options[candidate]} {_shown(score)}" for candidate, score in falling)


def _shown(score: Number) -> str:
    return f"{int(score):,}" if score == int(score) else f"{float(score):,}"


def _ties(winner: str, others: Sequence[str], is_whole: bool = True) -> list[str]:
    return tie_lines("candidates", [winner] if others else [], others, is_whole)


def _head_to_head(election: Election) -> str:
    table, names, told = margins(election), election.options, []
    for pair in itertools.combinations(range(len(names)), 2):
        first, second = pair if table[pair[0]][pair[1]] >= 0 else pair[::-1]
        if margin := table[first][second]:
            told.append(f"{names[first]} beats {names[second]} by {margin:,}")
        else:
            told.append(f"{names[first]} ties with {names[second]}")
    return f"Head to head: {'. '.join(told)}."


def by_scores(scores_of: Scores, title: str, pairwise: bool = False) -> Callable[[Election, int], Summary]:
    """The summary of a rule under which the highest score wins."""

    def summarize(election: Election, winner: int) -> Summary:
        scores, names = scores_of(election), election.options
        tied = [names[c] for c, score in enumerate(scores) if score == scores[winner] and c != winner]
        plain = VOTING.summarize(election, winner)
        lines = list(plain.lines)
        if pairwise and 1 < len(names) <= _MOST_PAIRED:
            lines.append(_head_to_head(election))
        if title != "First choices":
            lines.append(f"{title}: {_listing(election, enumerate(scores))}.")
        return attrs.evolve(
            plain,
            lines=[*lines, *_ties(names[winner], tied)],
            chart=Chart(title, "candidate", "score", names, {"score": [float(score) for score in scores]}),
            details={"scores": dict(zip(names, scores, strict=True)), "tied": tied},
        )

    return summarize


def by_rounds(election: Election, winner: int) -> Summary:
    """The summary of an instant runoff."""
    ballots, names = collections.Counter(election.types), election.options
    plain = VOTING.summarize(election, winner)
    lines, rounds = list(plain.lines), []
    for number, (votes, loser) in enumerate(_runoff.rounds(ballots, len(names)), 1):
        ending = f"{names[winner]} wins" if loser is None else f"{names[loser]} drops out"
        if loser is not None and list(votes.values()).count(votes[loser]) > 1:
            ending += ", as the later of those tied"
        lines.append(f"Round {number}: {_listing(election, votes.items())}; {ending}.")
        by_name = {names[candidate]: count for candidate, count in votes.items()}
        rounds.append({"votes": by_name, "eliminated": None if loser is None else names[loser]})
    possible, is_whole = _runoff.possible_winners(ballots, len(names))
    tied = [names[candidate] for candidate in sorted(possible - {winner})]
    details: dict[str, object] = {"rounds": rounds, "tied": tied}
    lines += _ties(names[winner], tied, is_whole)
    if not is_whole:
        details["tied_is_partial"] = True
    return attrs.evolve(plain, lines=lines, details=details)
