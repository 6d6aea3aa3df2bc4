"""A sample shows a rise only where there is one."""

import random

import pytest

from mechcheck._judge.estimates import difference
from mechcheck._model.outcomes import Sample


def drawn(worth, stream=0):
    return lambda seed: [(worth(random.Random(seed * 2 + stream)), 1)]


def sure(worth):
    return lambda _: [(worth, 1)]


def confirming():
    sample = Sample()
    sample.is_confirming = True
    return sample


def test_noise_is_never_a_rise():
    before, after = (drawn(lambda dice: dice.expovariate(1), stream) for stream in (0, 1))
    assert not any(difference(Sample(10_000 * start), before, after, 1).rise for start in range(100))


def test_a_rise_is_found_and_measured():
    before, after = drawn(lambda dice: dice.gauss(0, 1)), drawn(lambda dice: dice.gauss(0.5, 1), 1)
    sample = confirming()
    assert difference(sample, before, after, 1) == (pytest.approx(0.5, abs=0.04), 0)
    assert (sample.confirmed_by, sample.seeds.start) == (20_000, Sample.FRESH.start)


def test_a_rise_must_surely_be_beyond_epsilon():
    after = drawn(lambda dice: dice.random())
    assert [bool(difference(Sample(), sure(0), after, 1, beyond).rise) for beyond in (0.4, 0.5)] == [True, False]


def test_a_rare_loss_that_outweighs_the_gains_is_met_before_a_witness_stands():
    def after(seed):
        return [(-1000 if seed not in Sample.RIGGED and random.Random(seed).random() < 1 / 900 else 1, 1)]

    assert any(difference(Sample(1000 * start), sure(0), after, 1).rise for start in range(5))
    assert not difference(confirming(), sure(0), after, 1).rise


def test_a_fair_fee_for_a_prize_that_never_came_up_is_no_loss():
    ticket = drawn(lambda dice: 1000 * (dice.random() < 1e-7) - 1e-4)
    assert [bool(difference(Sample(), ticket, sure(0), stake).rise) for stake in (0, 1000)] == [True, False]


def test_whoever_loses_in_any_draw_is_not_known_to_lose_nothing():
    assert difference(Sample(), sure(0), drawn(lambda dice: dice.choice([-1, 1])), 1) == (0, 1)
    assert difference(Sample(), drawn(random.Random.random), drawn(random.Random.random), 1) == (0, 0)


@pytest.mark.parametrize("by_dominance", [False, True])
def test_a_loss_on_a_rigged_draw_keeps_a_witness_from_saying_that_nothing_is_lost(by_dominance):
    def after(seed):
        return [(-1 if seed in Sample.RIGGED else 0, 1)]

    assert difference(confirming(), sure(0), after, 1, by_dominance=by_dominance) == (0, 1)


def test_by_dominance_a_rise_at_one_level_comes_with_the_fall_at_another():
    rise, fall = difference(Sample(), sure(1), drawn(lambda dice: dice.choice([0, 2])), 0, by_dominance=True)
    assert (rise, fall) == (pytest.approx(0.5, abs=0.1), 1)
