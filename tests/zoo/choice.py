"""Facility location, voting and assignment."""

import itertools
import statistics
from fractions import Fraction

from hypothesis import strategies as st

import mechcheck as mc
from zoo.entry import known


def nearness(agent, home, site):
    return -abs(home - site)


LINE = mc.setting(agents=3, types=range(7), utility=nearness, outside=None, outcomes=range(7))
REAL_LINE = mc.setting(agents=range(1, 8), types=st.floats(-100, 100), utility=nearness, outside=None)


@known(LINE, has="truthful group-truthful anonymous pareto-efficient non-dictatorial optimal feasible")
def median(homes):
    return sorted(homes)[1]


@known(LINE, has="truthful pareto-efficient non-bossy", lacks="non-dictatorial anonymous optimal")
def dictator(homes):
    return homes[1]


@known(LINE, has="truthful non-dictatorial", lacks="pareto-efficient")
def constant(homes):
    return 3


@known(LINE, lacks="feasible truthful")
def mean(homes):
    return Fraction(sum(homes), 3)


@known(REAL_LINE, has="truthful group-truthful")
def left_right_middle(homes):
    left, right = min(homes), max(homes)
    return mc.Lottery([(left, 0.25), (right, 0.25), ((left + right) / 2, 0.5)])


@known(REAL_LINE, lacks="truthful")
def averaged_median(homes):
    return statistics.median(homes)


RANKINGS = list(itertools.permutations("abc"))
BALLOTS = mc.setting(
    agents=3,
    types=RANKINGS,
    utility=lambda agent, ranking, winner: -ranking.index(winner),
    outside=None,
    outcomes="abc",
)


@known(BALLOTS, has="anonymous pareto-efficient non-dictatorial", lacks="truthful")
def copeland(ballots):
    def wins(x):
        return sum(sum(ballot.index(x) < ballot.index(y) for ballot in ballots) > 1 for y in "abc")

    return max("abc", key=wins)


@known(BALLOTS, has="truthful anonymous", lacks="pareto-efficient")
def majority_between_two(ballots):
    return "a" if sum(ballot.index("a") < ballot.index("b") for ballot in ballots) > 1 else "b"


@known("voting", has="truthful anonymous", lacks="pareto-efficient")
def random_pair(election):
    ballots, pairs = election.ballots.values(), list(itertools.combinations(election.candidates, 2))
    winners = [x if 2 * sum(b.index(x) < b.index(y) for b in ballots) >= len(ballots) else y for x, y in pairs]
    return mc.Lottery((winner, Fraction(1, len(winners))) for winner in winners) if pairs else election.candidates[0]


@known("voting", lacks="smith")
def first_voters_favourite(election):
    return next(iter(election.ballots.values()))[0]


@known("voting", lacks="truthful weakly-truthful")
def chances_by_squared_votes(election):
    firsts = [ballot[0] for ballot in election.ballots.values()]
    weights = {candidate: firsts.count(candidate) ** 8 for candidate in election.candidates}
    top = [candidate for candidate in weights if weights[candidate] == max(weights.values())]
    return mc.Lottery({candidate: Fraction(1, len(top)) for candidate in top})


@known("matching", has="stable", lacks="truthful")
def places_propose(market):
    held, offers = {}, {place: iter(queue) for place, queue in market.priorities.items()}
    vacancies = [place for place, seats in market.capacities.items() for _ in range(seats)]
    while vacancies:
        place = vacancies.pop()
        for student in offers[place]:
            ranking = market.preferences[student]
            if place in ranking and (student not in held or ranking.index(place) < ranking.index(held[student])):
                vacancies += [held[student]] if student in held else []
                held[student] = place
                break
    return held


@known("matching", lacks="feasible stable")
def ignores_capacities(market):
    return {student: ranking[0] for student, ranking in market.preferences.items() if ranking}


@known("slots", has="truthful", lacks="envy-free optimal")
def first_person_takes_a_slot(requests):
    name, values = next(iter(requests.values.items()))
    open_slots = [slot for slot in values if requests.capacities[slot]]
    return {"assignment": {name: [max(open_slots, key=values.get)] if open_slots else []}}


@known("activities", has="individually-rational", lacks="nash-stable individually-stable weak-core", domain="approval")
def nobody_goes(party):
    return {"groups": []}
