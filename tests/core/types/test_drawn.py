from dataclasses import dataclass

import pytest
from hypothesis import strategies as st

import mechcheck as mc
from mechcheck._types.drawn import Drawn
from mechcheck.extend import Dice


@dataclass(frozen=True)
class Bidder:
    value: int
    budget: int


def test_each_set_is_counted_once():
    # These collide in a small hash table, so a set of them iterates in the order in which they were added.
    assert Drawn(st.frozensets(st.sampled_from([0, 8, 16, 24]))).count == 16


def test_the_listing_does_not_follow_the_order_of_the_choices():
    forwards, backwards = (Drawn(st.tuples(st.sampled_from(each), st.integers(9, 10))) for each in ("ab", "ba"))
    assert list(forwards) == list(backwards) == [("a", 9), ("a", 10), ("b", 9), ("b", 10)]


def test_a_large_strategy_is_not_listed():
    assert Drawn(st.lists(st.integers(0, 9))).count is None


def test_saved_choices_that_now_build_another_value():
    wide = Drawn(st.builds(Bidder, st.integers(0, 10**6), st.integers(0, 10**6)))
    drawn = wide.draw(Dice.seeded(0))
    assert wide.read(wide.write(drawn)) == drawn
    stale = {"choices": [2, 1], "shown": "Bidder(value=1, budget=2)"}
    with pytest.raises(mc.InputError, match=r"Bidder\(value=1, budget=2\) cannot be rebuilt"):
        wide.read(stale)
    assert Drawn(st.builds(Bidder, st.integers(0, 3), st.integers(0, 3))).read(stale) == Bidder(1, 2)
