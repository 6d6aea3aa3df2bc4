"""The models of numpy: against numpy itself, and in whole proofs. tests/benchmarks/array_models.py does more."""

import itertools
import logging
import random

import numpy as np
import pytest

import mechcheck as mc
from provable import with_arrays
from provable.array_snippets import FLOAT, INT, KINDS, MODELLED, REFUSED, Followed
from provable.textbook import VALUES


@pytest.mark.parametrize(("snippet", "kinds"), list(zip(MODELLED, itertools.cycle(KINDS))), ids=range(len(MODELLED)))
def test_a_model_gives_what_numpy_gives(snippet, kinds):
    followed = Followed(snippet, kinds)
    assert [str(each) for each in followed.refusals if len(kinds) == 1 or "dtype=float" not in str(each)] == []
    followed.check(10)


@pytest.mark.parametrize("snippet", REFUSED)
def test_what_is_not_modelled_is_refused(snippet):
    assert any(REFUSED[snippet] in str(refusal) for refusal in Followed(snippet, FLOAT).refusals)


@pytest.mark.parametrize(
    ("snippet", "numbers", "expected"),
    [
        ("np.argsort(a)", (1, 1, 1), set(itertools.permutations(range(3)))),
        ("np.argsort(a)", (1, 0, 1), {(1, 0, 2), (1, 2, 0)}),
        ("np.argsort(a, kind='stable')", (1, 0, 1), {(1, 0, 2)}),
        ("np.argpartition(a, 0)", (2, 0, 1), {(1, 0, 2), (1, 2, 0)}),
        ("np.partition(a, 2)", (2, 0, 1), {(0, 1, 2), (1, 0, 2)}),
    ],
)
def test_a_sort_may_give_just_the_orders_that_numpy_allows(snippet, numbers, expected):
    outcomes = Followed(snippet, INT).outcomes_at(numbers, random.Random(0))
    assert {tuple(point.value(cell.term) for cell in ours.array.flat()) for ours, point in outcomes} == expected


def proved(mechanism, *claim):
    return mc.audit(mechanism, *claim, method="symbolic", jobs=1)


@pytest.mark.parametrize("function", with_arrays.TRUTHFUL)
def test_a_truthful_auction_is_proved(function):
    assert proved(with_arrays.auction(function, 3)).verdict == "verified"


@pytest.mark.parametrize("name", with_arrays.TRAPS)
def test_a_trap_is_refuted_or_refused_with_its_reason(name):
    mechanism, expected = with_arrays.TRAPS[name]
    result = proved(mechanism)
    if expected == "refuted":
        assert result.verdict == "refuted"
    else:
        assert (result.verdict, expected in result.scope.text) == ("unrefuted", True), result.scope.text


def for_money(types=VALUES, **more):
    return mc.setting(agents=3, types=types, value=lambda agent, value, winner: value * (winner == agent), **more)


def second_price(bids):
    bids = np.array(bids)
    payments = np.zeros(len(bids))
    payments[bids.argmax()] = np.sort(bids)[-2]
    logging.getLogger(__name__).info("%s paid %.2f", bids, payments.sum())
    return bids.argmax(), payments


def test_the_scope_says_that_reals_were_taken_as_floats():
    result = proved(mc.mechanism(for_money(outcomes=range(3)))(second_price), "optimal")
    assert (result.verdict, "given as floats" in result.scope.text) == ("verified", True)


def test_small_integers_neither_wrap_nor_round():
    assert proved(mc.mechanism(for_money(mc.integers(0, 10**9)))(second_price)).verdict == "verified"


def test_an_array_among_the_parameters_is_read():
    @mc.mechanism(for_money(parameters={"quality": [np.array([1.0, 2.0, 4.0])]}))
    def weighted(bids, quality):
        winner, payments = second_price(quality * bids)
        return winner, payments / quality

    assert proved(weighted).verdict == "verified"


@pytest.mark.parametrize(("rule", "verdict"), [(np.median, "verified"), (np.mean, "refuted")])
def test_a_utility_computes_with_an_array_in_the_outcome(rule, verdict):
    plane = mc.setting(
        agents=3, types=mc.reals(0, 1, length=2), utility=lambda agent, peak, place: -np.abs(place - peak).sum()
    )
    assert proved(mc.mechanism(plane)(lambda peaks: rule(peaks, axis=0))).verdict == verdict
