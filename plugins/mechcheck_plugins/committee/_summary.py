"""An election's result as `run` shows it."""

from collections.abc import Callable

import attrs

from mechcheck.extend import Chart, Summary, show_number, show_short
from mechcheck_plugins._ties import tie_lines
from mechcheck_plugins._words import some_names
from mechcheck_plugins.committee._ballots import Subset
from mechcheck_plugins.committee._model import Election
from mechcheck_plugins.committee._pav import pav_score
from mechcheck_plugins.committee._tally import Tally
from mechcheck_plugins.committee._ties import Recounts, decided_by_ties


def _lines(tally: Tally, outcome: Subset) -> list[str]:
    election, won = tally.election, frozenset(outcome)
    # A name may hold a comma or an "and" itself.
    names = [f'"{name}"' if "," in name or " and " in name else name for name in election.named(outcome)]
    lines = [f"Winners: {some_names(names) or 'none'}."]
    if election.seats is None:
        spent, budget = show_number(election.cost_of(outcome)), show_number(election.budget)
        lines.append(f"Projects funded: {len(outcome):,}, costing {spent} of a budget of {budget}.")
    else:
        score = show_short(float(pav_score(election, outcome)))
        lines.append(f"Seats filled: {len(outcome):,} of {election.seats:,}. PAV score: {score}.")
    if below := len(election.options) - len(tally.eligible):
        lines.append(f"Options below the threshold of {show_number(election.threshold)}: {below:,}.")
    served = sum(not won.isdisjoint(ballot) for ballot in election.types)
    return [*lines, f"Voters who approve a winner: {served:,} of {len(election.agents):,}."]


def summary(tally: Tally, outcome: Subset) -> Summary:
    """What can be said of the winners, whichever rule chose them."""
    election, won, scores = tally.election, frozenset(outcome), tally.scores
    unit = "approvals" if election.weights is None else "points"
    order = sorted(range(len(scores)), key=lambda option: (option not in won, -scores[option]))
    rows = [[election.options[o], "wins" if o in won else "loses", scores[o], election.prices[o]] for o in order]
    columns = ["option", "result", unit] if election.seats else ["project", "result", unit, "cost"]
    shown = sorted(order, key=scores.__getitem__, reverse=True)
    series = {
        "wins": [float(scores[option] if option in won else 0) for option in shown],
        "loses": [float(0 if option in won else scores[option]) for option in shown],
    }
    axis = "voters" if election.weights is None else "points"
    chart = Chart(unit.capitalize(), columns[0], axis, election.named(shown), series)
    return Summary(_lines(tally, outcome), columns, [row[: len(columns)] for row in rows], chart)


def with_ties(recount: Callable[[Tally, frozenset[int]], Recounts]) -> Callable[[Election, Subset], Summary]:
    """The summary of a rule that can be counted again, with word of any tie that decided the result."""

    def summarize(election: Election, outcome: Subset) -> Summary:
        tally, winners = Tally(election), frozenset(outcome)
        plain, recounts = summary(tally, outcome), recount(tally, winners)
        if winners not in recounts.outcomes:
            # The count was cut short, so what differs from it is no matter of ties.
            recounts = Recounts(set(), is_whole=False)
        favoured, tied = map(election.named, decided_by_ties(tally, winners, recounts))
        is_whole = recounts.is_whole or len(tied) + len(winners) == len(election.options)
        lines = [*plain.lines, *recounts.story, *tie_lines("options", favoured, tied, is_whole)]
        details: dict[str, object] = {"tied": tied, "favoured": favoured}
        if not is_whole:
            details["tied_is_partial"] = True
        return attrs.evolve(plain, lines=lines, details=details)

    return summarize
