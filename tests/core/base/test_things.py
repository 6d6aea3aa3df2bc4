"""Code that knows its options as objects gets the verdicts of the same code with names."""

import itertools
import logging
import threading
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pytest
from hypothesis import strategies as st

import mechcheck as mc


class School:
    def __init__(self, name):
        self.name, self.admitted = name, []


class SlottedSchool:
    __slots__ = ("admitted", "name")

    def __init__(self, name):
        self.name, self.admitted = name, []


@dataclass
class SchoolRecord:
    name: str
    admitted: list = field(default_factory=list)


def by_choice(students, choices):
    return [(student, choice) for choice in choices for student in students]


def assigning(order, marks_schools):
    """Boston goes by choice and is manipulable. Serial dictatorship goes by student."""

    def assign(rankings):
        schools = [None] * len(rankings)
        for student, choice in order(range(len(rankings)), range(len(rankings[0]))):
            school = rankings[student][choice]
            is_full = school.admitted if marks_schools else school in schools
            if schools[student] is None and not is_full:
                schools[student] = school
                if marks_schools:
                    school.admitted.append(student)
        return schools

    return assign


def verdicts(setting, marks_schools, **options):
    mechanisms = (mc.mechanism(setting)(assigning(order, marks_schools)) for order in (itertools.product, by_choice))
    return [mc.audit(each, **options).verdict for each in mechanisms]


def by_equality(student, ranking, schools):
    return sum(3 - place for place, school in enumerate(ranking) if school == schools[student])


def by_identity(student, ranking, schools):
    return sum(3 - place for place, school in enumerate(ranking) if school is schools[student])


def by_key(student, ranking, schools):
    return dict(zip(ranking, (3, 2, 1), strict=True)).get(schools[student], 0)


def by_state(student, ranking, schools):
    return sum(3 - ranking.index(school) for school in schools if student in school.admitted)


@pytest.mark.parametrize(
    ("kind", "utility", "marks_schools"),
    [
        (School, by_identity, False),
        (School, by_key, True),
        (School, by_state, True),
        (SlottedSchool, by_state, True),
        (SchoolRecord, by_identity, False),
        (SchoolRecord, by_equality, True),
        (SchoolRecord, by_state, True),
    ],
)
def test_rankings_of_objects(kind, utility, marks_schools):
    schools = list(map(kind, "abc"))
    setting = mc.setting(agents=3, types=list(itertools.permutations(schools)), utility=utility)
    assert verdicts(setting, marks_schools) == ["verified", "refuted"]
    assert [school.admitted for school in schools] == [[]] * 3


def test_a_utility_that_would_miss_a_changed_school_is_an_error():
    setting = mc.setting(agents=3, types=list(itertools.permutations(map(School, "abc"))), utility=by_identity)
    boston = mc.mechanism(setting)(assigning(by_choice, marks_schools=True))
    assert "compare them with ==, and not with is" in mc.audit(boston).error


def test_rankings_of_objects_from_a_strategy():
    setting = mc.setting(agents=3, types=st.permutations(list(map(School, "abc"))), utility=by_equality)
    assert verdicts(setting, True, method="sampling", cases=600) == ["unrefuted", "refuted"]


def test_a_table_that_holds_things_is_not_spread_over_workers():
    park, pool = School("park"), School("pool")
    setting = mc.setting(agents=2, types=range(250), utility=lambda agent, wish, site: int(site is park))
    mechanism = mc.mechanism(setting)(lambda wishes: park if wishes == (201, 107) else pool)
    assert mc.audit(mechanism, method="enumeration", jobs=2).verdict == "refuted"


def test_an_object_that_only_late_types_hold_is_known_too():
    items = list(map(School, "ab"))
    prices = dict.fromkeys(items, 1)
    types = [{"item": item, "bid": bid} for item in items for bid in range(150)]
    setting = mc.setting(agents=1, types=types, utility=lambda agent, own, price: -price, outside=None)
    assert mc.audit(mc.mechanism(setting)(lambda types: prices[types[0]["item"]])).verdict == "verified"


@pytest.mark.parametrize("method", ["enumeration", "symbolic"])
def test_an_outcome_that_the_utility_names(method):
    park, pool = School("park"), School("pool")
    setting = mc.setting(agents=1, types=mc.integers(0, 9), utility=lambda agent, wish, site: int(site is park))
    mechanism = mc.mechanism(setting)(lambda wishes: park if wishes[0] == 7 else pool)
    assert mc.audit(mechanism, method=method).verdict == "refuted"


def test_a_type_that_is_itself_an_option():
    candidates = list(map(School, "abc"))

    def election(**more):
        return mc.setting(agents=3, types=candidates, utility=lambda agent, own, winner: int(winner is own), **more)

    def least_votes(votes):
        return Counter(votes).most_common()[-1][0]

    def other_than_the_first(votes):
        return next((vote for vote in votes if vote.name != votes[0].name), votes[0])

    assert mc.audit(mc.mechanism(election(outcomes=candidates))(least_votes)).verdict == "refuted"
    assert mc.audit(mc.mechanism(election())(other_than_the_first)).verdict == "refuted"
    assert (
        mc.run(mc.mechanism(election(outcomes=candidates))(least_votes), [candidates[i] for i in (0, 1, 1)]).name == "a"
    )


def test_global_objects_that_each_call_fills_anew():
    rooms = list(map(School, "ab"))

    def place(wishes):
        for room in rooms:
            room.admitted.clear()
        rooms[1 - wishes[0]].admitted.append(0)
        return rooms

    def utility(agent, wish, filled):
        return sum(agent in room.admitted for room in filled if room == rooms[wish])

    assert mc.audit(mc.mechanism(mc.setting(agents=1, types=[0, 1], utility=utility))(place)).verdict == "refuted"


def test_records_that_types_share_only_as_a_product_are_each_agent_s_own():
    records = list(map(SchoolRecord, "ab"))
    for types in (itertools.product(records, [1, 2]), itertools.product(records, records)):
        setting = mc.setting(agents=2, types=list(types), utility=lambda agent, own, is_shared: -is_shared)
        mechanism = mc.mechanism(setting)(lambda types: types[0][0] is types[1][0])
        assert mc.audit(mechanism, "individually-rational").verdict == "verified"


@pytest.mark.parametrize("claim", ["feasible", "pareto-efficient"])
def test_a_listed_outcome_is_still_that_one_when_the_call_has_changed_it(claim):
    candidates = list(map(School, "ab"))
    ballots = list(itertools.permutations(candidates))
    setting = mc.setting(
        agents=3, types=ballots, utility=lambda i, own, winner: -own.index(winner), outcomes=candidates
    )

    def plurality(ballots):
        for voter, ballot in enumerate(ballots):
            ballot[0].admitted.append(voter)
        return max(candidates, key=lambda candidate: len(candidate.admitted))

    assert mc.audit(mc.mechanism(setting)(plurality), claim).verdict == "verified"


def test_objects_that_hold_a_logger_and_refer_to_each_other():
    schools = list(map(School, "abc"))
    for school in schools:
        school.log, school.district = logging.getLogger(__name__), schools
    setting = mc.setting(agents=3, types=list(itertools.permutations(schools)), utility=by_state)
    assert verdicts(setting, marks_schools=True) == ["verified", "refuted"]


def test_a_parameter_may_keep_a_cache_for_the_utility():
    class House:
        def __init__(self):
            self.cache, self.lock = {}, threading.Lock()

    def value(agent, bid, winner, house):
        with house.lock:
            return house.cache.setdefault((agent, bid, winner), bid * (agent == winner))

    sale = mc.setting(agents=2, types=range(4), value=value, parameters={"house": [House()]})

    def selling(price):
        return mc.mechanism(sale)(lambda bids: (winner := int(bids[1] > bids[0]), np.eye(2)[winner] * price(bids)))

    assert [mc.audit(selling(price)).verdict for price in (min, max)] == ["verified", "refuted"]


def test_options_that_nothing_tells_apart_are_refused():
    with pytest.raises(mc.InputError, match="give each a name"):
        mc.setting(agents=2, types=itertools.permutations(map(School, "aa")), utility=by_identity)
