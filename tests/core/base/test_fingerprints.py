import functools
from collections import deque, namedtuple
from dataclasses import dataclass, field

import pytest

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.values import freeze

Pair = namedtuple("Pair", "first second")


def test_a_fingerprint_tells_apart_what_a_function_could():
    for first, second in [
        (0, False),
        ({"a": 1, "b": 2}, {"b": 2, "a": 1}),
        (Pair(1, 2), (1, 2)),
        ({1}, frozenset([1])),
    ]:
        assert freeze(first) == freeze(second)
        assert fingerprint(first) != fingerprint(second)


class Plain:
    def __init__(self, held):
        self.held = held


class Published(Plain):
    def to_dict(self):
        return {}


class Trimmed(Plain):
    def __getstate__(self):
        return {"published": True}


class Payable(Plain):
    def __call__(self):
        return self.held


@dataclass(frozen=True)
class Uncompared:
    held: object = field(compare=False)


def tagged(container):
    kind = type(f"Tagged{container.__name__}", (container,), {})

    def make(held):
        made = kind()
        made.held = held
        return made

    return make


def deeply(held):
    return functools.reduce(lambda inner, _: Uncompared([inner]), range(20), held)


def in_a_circle(held):
    first, second = Plain(None), Plain(held)
    first.held, second.back = [second, second], first
    return first


@pytest.mark.parametrize(
    "holding",
    [
        *(Published, Trimmed, Payable, Uncompared, deeply, in_a_circle),
        *map(tagged, (dict, list, tuple, set, str, int, deque)),
        lambda held: deque([held]),
    ],
)
def test_a_fingerprint_takes_in_all_of_an_object_s_state(holding):
    assert fingerprint(holding(1)) == fingerprint(holding(1)) != fingerprint(holding(2))


def test_a_list_that_holds_itself_has_a_fingerprint():
    endless = [1]
    endless.append(endless)
    assert fingerprint(endless) != fingerprint([1, [1]])
