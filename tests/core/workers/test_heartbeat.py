import math
from types import SimpleNamespace

import pytest

from mechcheck._workers import heartbeat
from mechcheck._workers.heartbeat import CALLS, INTERRUPT, OutOfTime, seconds_left


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=1000.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(heartbeat, "time", clock)
    monkeypatch.setattr(heartbeat, "HEARTBEAT", heartbeat.Heartbeat())
    return clock


def test_outside_a_task_there_is_no_limit(clock):
    assert seconds_left() == math.inf


def test_a_call_is_promised_less_than_the_patience(clock):
    pulse = heartbeat.HEARTBEAT
    pulse.begin(300, 30, None)
    clock.now += 20
    assert (seconds_left(), pulse.until_deadline()) == (7, 280)
    pulse.beat()
    assert seconds_left() == 27
    clock.now += 27
    assert seconds_left() == 0
    pulse.counts[CALLS] += 1
    assert seconds_left() == 27
    clock.now += 250
    pulse.beat()
    assert seconds_left() == 3


def test_an_interruption_ends_the_time_once(clock):
    pulse = heartbeat.HEARTBEAT
    pulse.begin(300, 30, None)
    pulse.counts[INTERRUPT] = 1
    with pytest.raises(OutOfTime):
        pulse.beat()
    pulse.deadline = clock.now + 5
    pulse.beat()
    assert seconds_left() == 5
