import itertools

import numpy as np
import pytest

import mechcheck as mc
from mechcheck._judge.runner import Failure
from mechcheck._methods.enumeration.filling import ABSENT, fill_table, joined
from mechcheck._methods.enumeration.plan import Listing

# Enough profiles for the loop that takes them in bulk.
PROFILES = list(itertools.product(range(18), repeat=3))


def only_if_falling(bids):
    mc.assume(bids[0] >= bids[1])
    return bids[2]


RULES = {
    "tuples": lambda bids: (bids.index(max(bids)), min(bids)),
    "lists": lambda bids: [bid % 3 for bid in bids],
    "false and zero": lambda bids: (False if bids[0] > 16 else 0,),
    "gaps": only_if_falling,
}


def filler(trial_of, rule, batched=False):
    setting = mc.setting(agents=3, types=range(18), utility=lambda agent, type_, outcome: 0 * type_, batched=batched)
    trial = trial_of(mc.mechanism(setting)(rule))
    listing = Listing(trial.space, {"agents": 3})
    return lambda span=range(18**3): fill_table(trial, listing.frames[0], listing.index(0), span)


def shown(filled):
    return [None if place == ABSENT else repr(filled.outcomes[place]) for place in filled.ids]


def by_single_calls(name):
    return [None if name == "gaps" and bids[0] < bids[1] else repr(RULES[name](bids)) for bids in PROFILES]


@pytest.mark.parametrize("name", RULES)
def test_a_table_holds_what_single_calls_give_and_each_outcome_once(trial_of, name):
    filled, expected = filler(trial_of, RULES[name])(), by_single_calls(name)
    assert shown(filled) == expected
    assert (len(filled.outcomes), filled.absent) == (len(set(expected) - {None}), expected.count(None))


@pytest.mark.parametrize("name", RULES)
def test_parts_join_to_the_whole(trial_of, name):
    fill = filler(trial_of, RULES[name])
    whole = joined(fill(range(*ends)) for ends in itertools.pairwise([0, 1, 700, 701, 18**3]))
    assert shown(whole) == by_single_calls(name)
    assert len(whole.outcomes) == len(fill().outcomes)


@pytest.mark.parametrize("span", [range(18**3), range(1000, 4321)])
def test_batches_give_what_single_calls_give(trial_of, span):
    filled = filler(trial_of, lambda bids: (bids.argmax(axis=1), np.sort(bids, axis=1)[:, 1] / 4), batched=True)(span)
    assert shown(filled) == [
        repr((bids.index(max(bids)), sorted(bids)[1] / 4)) for bids in PROFILES[span.start : span.stop]
    ]


def test_a_crash_names_its_own_profile(trial_of):
    with pytest.raises(Failure, match="ZeroDivisionError") as failure:
        filler(trial_of, lambda bids: 1 // (bids != (9, 4, 11)))()
    assert failure.value.instance.types == (9, 4, 11)
