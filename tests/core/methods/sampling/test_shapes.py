import itertools

import pytest
from hypothesis import strategies as st

import mechcheck as mc
from mechcheck._methods.sampling.shapes import reshaped
from mechcheck._model.space import Space
from mechcheck.extend import Dice, Rankings, Region


def profiles(types, count):
    space, dice = Space(mc.setting(agents=10, types=types, utility=lambda *_: 0), Region()), Dice.seeded(0)
    return [reshaped(space, space.generate(dice), dice).types for _ in range(count)]


@pytest.mark.parametrize("types", [Rankings(5), list(itertools.permutations(range(5))), st.permutations(range(7))])
def test_rankings_get_blocs_cycles_and_a_last_for_all(types):
    made = [list(map(tuple, profile)) for profile in profiles(types, 100)]
    assert all(sorted(ranking) == sorted(made[0][0]) for profile in made for ranking in profile)
    assert any(len(set(profile)) == 2 for profile in made)
    assert any(all(a[1:] + a[:1] == b for a, b in itertools.pairwise(profile)) for profile in made)
    assert any(len({ranking[-1] for ranking in profile}) == 1 < len(set(profile)) - 2 for profile in made)


@pytest.mark.parametrize(
    "types_of",
    [
        lambda agent: [(agent, 20, 30), (20, 30, agent), (agent, 30, 20)],
        lambda agent: st.tuples(st.just(agent), st.integers(20, 10**6)),
    ],
)
def test_nobody_gets_a_type_that_is_not_hers(types_of):
    assert all(min(own) == agent for profile in profiles(types_of, 30) for agent, own in enumerate(profile))
