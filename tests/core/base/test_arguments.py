import contextlib
import threading
from collections import namedtuple

import numpy as np
import pytest

from mechcheck._base.arguments import Arguments
from mechcheck._base.things import Things

Pair = namedtuple("Pair", "first second")


class School:
    def __init__(self):
        self.admitted = []


class Holder:
    def __init__(self, held):
        self.held = held


def call(function, profile, types=None, **parameters):
    return Arguments(parameters, Things(types or profile, {})).call(function, list(parameters), profile)


@pytest.mark.parametrize("type_", [(1, 2), Pair(1, 2), frozenset([1]), [1], {1: 2}, np.ones(2), Holder(1)], ids=type)
def test_equal_types_are_separate_objects(type_):
    first, second = call(tuple, [type_, type_], [type_])
    assert (first is second, type(first), type(second)) == (False, type(type_), type(type_))


def test_immutable_types_that_differ_are_not_copied():
    profile = ((1, 2), (2, 1), 3.5)
    assert call(lambda given: given, profile) is profile


def test_an_object_that_several_types_hold_is_lent_to_all_agents_and_given_back():
    schools = School(), School()
    rankings = [list(schools), list(schools[::-1])]

    def admit(given):
        first, second = given
        first.pop().admitted.append("Ana")
        return second == list(schools), second[1].admitted

    assert call(admit, [rankings[0]] * 2, rankings) == (True, ["Ana"])
    assert (len(rankings[0]), schools[1].admitted) == (2, [])


def test_an_object_that_one_type_holds_is_each_agent_s_own():
    types = [Holder(School()), Holder(School())]
    first, second = call(tuple, [types[0]] * 2, types)
    assert first.held is not second.held


def test_a_sentinel_stays_itself():
    missing = object()
    assert call(tuple, [[missing]]) == ([missing],)


@pytest.mark.parametrize("ending", [None, KeyError])
def test_a_parameter_that_is_known_by_identity_is_lent_and_given_back(ending):
    school = School()

    def admit(types, schools):
        given = schools.pop()
        assert (given is school, given.admitted, hasattr(given, "is_full")) == (True, [], False)
        given.admitted.append("Ana")
        given.is_full = True
        if ending:
            raise ending

    for _ in range(2):
        with contextlib.suppress(KeyError):
            call(admit, [0], schools=[school])
    assert vars(school) == {"admitted": []}


def test_a_parameter_that_cannot_be_copied_is_passed_as_it_is():
    parameters = {"service": Holder(threading.Lock()), "view": [memoryview(b"a")]}
    assert call(lambda types, **given: given, [0], **parameters) == parameters
