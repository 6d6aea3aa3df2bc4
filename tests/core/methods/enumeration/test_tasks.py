"""A job covers exactly the profiles that it has judged."""

import math

import pytest

import mechcheck as mc
from mechcheck._engine.evidence import Evidence
from mechcheck._methods.enumeration.plan import Batch
from mechcheck._methods.enumeration.tasks import fill_part, scan_parts, search_batch
from mechcheck._workers.heartbeat import HEARTBEAT

SIZE = {"agents": 2}
SALE = mc.setting(
    agents=2,
    types=range(5),
    value=lambda agent, value, winner: value * (agent == winner),
    parameters={"shading": [0, 1, 2]},
)


@mc.mechanism(SALE)
def second_price(bids, shading):
    """Truthful but for the last frame, where the winner pays her own bid."""
    winner = bids.index(max(bids))
    return winner, [(max if shading == 2 else min)(bids) * (agent == winner) for agent in range(2)]


def covered(evidence):
    return [profile for coverage in evidence.coverage for profile in coverage.span]


@pytest.fixture(autouse=True)
def all_the_time(monkeypatch):
    monkeypatch.setattr(HEARTBEAT, "deadline", math.inf)


def test_frames_that_pass_are_covered(trial_of):
    evidence = Evidence()
    assert search_batch(trial_of(second_price), evidence, Batch(SIZE, range(1, 2)), counting=False) is None
    assert (covered(evidence), evidence.listed, evidence.coverage[0].total) == (list(range(25, 50)), 25, 75)


def test_a_count_goes_on_past_a_violation(trial_of):
    trial, evidence = trial_of(second_price), Evidence()
    case = search_batch(trial, Evidence(), Batch(SIZE, range(3)), counting=False)
    assert case.instance.parameters == (("shading", 2),)
    assert search_batch(trial, evidence, Batch(SIZE, range(3)), counting=True) is None
    # The first bidder gains if she is above the other, and the second if she is above by two or more.
    assert (covered(evidence), evidence.manipulable) == (list(range(75)), 10 + 6)


def test_a_table_that_is_cut_short_covers_nothing(trial_of):
    @mc.mechanism(SALE)
    def late(bids, shading):
        if bids == (1, 0):
            HEARTBEAT.deadline = -1
        return second_price(bids, shading)

    evidence = Evidence()
    search_batch(trial_of(late), evidence, Batch(SIZE, range(1)), counting=False)
    assert (covered(evidence), evidence.cut_short, 0 < evidence.listed < 25) == ([], True, True)


@pytest.mark.parametrize("are_alike", [True, False])
def test_parts_count_only_if_their_workers_listed_alike(trial_of, are_alike):
    trial, filling, scanning = trial_of(second_price), Evidence(), Evidence()
    parts = [fill_part(trial, filling, Batch(SIZE, range(1), span)) for span in (range(7), range(7, 25))]
    assert covered(filling) == []
    digests = {filling.coverage[0].listing} | (set() if are_alike else {"another"})
    assert scan_parts(trial, scanning, Batch(SIZE, range(1)), parts, digests, counting=False) is None
    assert covered(scanning) == (list(range(25)) if are_alike else [])
