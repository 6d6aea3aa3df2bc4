import itertools

import pytest

import mechcheck as mc
from mechcheck._judge.trial import AuditSpec, Trial
from mechcheck._methods.sampling.edges import either_side_of_an_edge
from mechcheck.extend import Dice, Rankings, Region


def edges(types, start, function):
    mechanism = mc.mechanism(mc.setting(agents=1, types=types, utility=lambda *_: 0))(lambda own: function(own[0]))
    trial = Trial(AuditSpec(mechanism=mechanism, property=None, region=Region()))
    instance = mc.instance(mechanism, [start])
    walks = (either_side_of_an_edge(trial, instance, Dice.seeded(seed)) for seed in range(30))
    return [sorted(side.types[0] for side in sides) for sides in walks if sides]


@pytest.mark.parametrize(
    "function",
    [lambda bid: "won" if bid > 61_803 else None, lambda bid: {"price": bid - 9 * (bid > 61_803)}],
    ids=["a step", "a small jump in a slope"],
)
def test_a_walk_ends_at_the_jump(function):
    found = edges(range(100_000), 5, function)
    assert sum({61_803, 61_804} <= set(sides) for sides in found) >= len(found) / 2 > 0


def test_between_rankings_an_edge_is_one_swap():
    found = edges(Rankings(6), tuple((option,) for option in range(6)), lambda own: own.index((4,)) < own.index((1,)))
    assert found
    for first, second in found:
        assert [pair for pair in itertools.combinations(first, 2) if pair not in itertools.combinations(second, 2)] == [
            ((1,), (4,))
        ]
