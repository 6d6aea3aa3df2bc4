from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import mechcheck as mc
from mechcheck._model.setting import Region
from mechcheck._model.space import Space


def prior(types, given, agent=0):
    setting = mc.setting(agents=2, types=types, utility=lambda agent, type_, outcome: 0, prior=given)
    space = Space(setting, Region())
    return space.prior(next(space.frames({"agents": 2})), agent, {})


def test_finite_priors_are_exact():
    third, quarter = Fraction(1, 3), Fraction(1, 4)
    assert prior([1, 2, 3], None).chances == [(1, third), (2, third), (3, third)]
    assert prior([1, 2, 3], {1: 1 / 3, 3: 2 / 3, 2: 0}).chances == [(1, third), (3, 2 * third)]
    assert prior([0, 1, 2, 3], stats.binom(2, 0.5)).chances == [(0, quarter), (1, 2 * quarter), (2, quarter)]
    assert dict(prior(mc.integers(0, 1, length=2), stats.bernoulli(0.25)).chances)[0, 1] == Fraction(3, 16)
    assert prior([1, 2], lambda agent: {agent + 1: 1}, agent=1).chances == [(2, 1)]
    assert prior(mc.reals(0, 1), {0.5: 1}).chances == [(0.5, 1)]
    assert sum(chance for _, chance in prior([1, 2], {1: 0.7, 2: 1 - 0.7}).chances) == 1


def test_draws_follow_the_prior():
    def mean(types, given):
        return np.mean(prior(types, given).draw(np.random.default_rng(0), 4000), axis=0)

    assert mean([0, 1], {0: 0.9, 1: 0.1}) == pytest.approx(0.1, abs=0.02)
    assert mean(mc.reals(2, 4), None) == pytest.approx(3, abs=0.05)
    assert mean(mc.reals(0, None, length=2), [stats.expon(), stats.uniform(4, 2)]) == pytest.approx([1, 5], abs=0.05)
    assert prior(mc.reals(0, None), None) is None


@pytest.mark.parametrize(
    "types, given, cause",
    [
        ([1, 2], {1: 0.5, 2: 0.4}, "add up to 0.9, not 1"),
        ([1, 2, 3], dict.fromkeys([1, 2, 3], 0.333), "add up to 0.999, not 1"),
        ([1, 2], lambda agent: {1: 1 + agent}, "add up to 2, not 1"),
        ([1, 2], {1: 1.5, 2: -0.5}, "probability of 2 is -0.5"),
        ([1, 2], {1: float("nan")}, "probability of 1 is nan"),
        ([1, 2], {1: 0.5, 7: 0.5}, "type 7, which the setting does not allow"),
        ([1, 2], [0.5, 0.5], "is not a prior. Give a mapping"),
        ([1, 2], stats.uniform(0, 3), "continuous"),
        ([0, 1], stats.binom(2, 0.5), "add up to 0.75"),
        (mc.reals(0, 1), stats.uniform, "frozen distribution"),
        (mc.reals(0, 1), stats.norm(), "runs from -inf to inf"),
        (mc.reals(0, 1, length=3), [stats.uniform()] * 2, "2 distributions, but a type has 3"),
    ],
)
def test_a_wrong_prior_is_refused_when_the_setting_is_made(types, given, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.setting(agents=2, types=types, utility=lambda agent, type_, outcome: 0, prior=given)
