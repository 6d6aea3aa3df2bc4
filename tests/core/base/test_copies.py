import threading
from collections import namedtuple

import numpy as np
import pytest

from mechcheck._base.copies import Arguments

Pair = namedtuple("Pair", "first second")


class School:
    def __init__(self):
        self.admitted = []


class Holder:
    def __init__(self, held):
        self.held = held


def arguments_of(types):
    return Arguments({}, lambda: types)


@pytest.mark.parametrize("type_", [(1, 2), Pair(1, 2), frozenset([1]), [1], {1: 2}, np.ones(2), Holder(1)], ids=type)
def test_equal_types_are_separate_objects(type_):
    first, second = arguments_of([type_]).types([type_, type_])
    assert (first is second, type(first), type(second)) == (False, type(type_), type(type_))


def test_immutable_types_that_differ_are_not_copied():
    profile = ((1, 2), (2, 1), 3.5)
    assert arguments_of(profile).types(profile) is profile


def test_an_object_that_several_types_hold_stays_one_object_within_a_call():
    schools = School(), School()
    rankings = [list(schools), list(schools[::-1])]
    arguments = arguments_of(rankings)
    first, second = arguments.types([rankings[0]] * 2)
    first.pop().admitted.append("Ana")
    assert (len(second), second[1].admitted) == (2, ["Ana"])
    assert arguments.types(rankings)[0][1].admitted == schools[1].admitted == []


def test_an_object_that_one_type_holds_is_each_agent_s_own():
    types = [Holder(School()), Holder(School())]
    first, second = arguments_of(types).types([types[0]] * 2)
    assert first.held is not second.held


def test_a_sentinel_stays_itself():
    missing = object()
    assert arguments_of([[missing]]).types([[missing]]) == ([missing],)


def test_a_parameter_that_is_known_by_identity_is_lent_and_given_back():
    school = School()

    def admit(schools):
        given = schools.pop()
        assert (given is school, given.admitted, hasattr(given, "is_full")) == (True, [], False)
        given.admitted.append("Ana")
        given.is_full = True

    arguments = Arguments({"schools": [school]}, list)
    for _ in range(2):
        arguments.call(admit, ["schools"])
    assert vars(school) == {"admitted": []}


def test_a_parameter_that_cannot_be_copied_is_passed_as_it_is():
    parameters = {"service": Holder(threading.Lock()), "view": [memoryview(b"a")]}
    assert Arguments(parameters, list).call(dict, list(parameters)) == parameters
