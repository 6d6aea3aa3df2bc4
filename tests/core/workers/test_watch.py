import math

import pytest

from mechcheck._workers.watch import Stop, Watch
from mechcheck._workers.worker import Task


def fate(beats, *, seconds, patience=math.inf, interrupt_at=None, **more):
    """Why and when a task is stopped, if its heartbeat moves at the tenths of a second that `beats` accepts."""
    watch = Watch(Task(print, (), seconds, patience, **more))
    for tenth in range(1, 10_000):
        if tenth == interrupt_at:
            watch.interrupt()
        if stop := watch.advance(0.1, beats(tenth)):
            return stop, pytest.approx(tenth / 10, abs=0.25)
    return None


def test_silence_for_as_long_as_the_patience_is_a_hang():
    assert fate(lambda t: t <= 50, seconds=300, cap=300, patience=30) == (Stop.HUNG, 35)


def test_a_slow_first_call_is_no_hang():
    assert fate(lambda t: t >= 150, seconds=300, cap=300, patience=30) == (Stop.OVERDUE, 320)


def test_a_task_that_still_beats_gets_its_grace():
    assert fate(lambda t: True, seconds=10, cap=10) == (Stop.OVERDUE, 30)
    assert fate(lambda t: True, seconds=10, cap=10, grace=0) == (Stop.OVERDUE, 10)


def test_silence_at_the_cap_is_a_hang_only_if_it_took_half_of_the_time():
    assert fate(lambda t: t <= 40, seconds=10, cap=10) == (Stop.SILENT_TO_THE_CAP, 11)
    assert fate(lambda t: t <= 60, seconds=10, cap=10) == (Stop.OVERDUE, 11)
    assert fate(lambda t: False, seconds=2, cap=10) == (Stop.OVERDUE, 3)


def test_a_mechanism_that_was_always_slow_may_wind_up():
    assert fate(lambda t: t % 30 == 0, seconds=10, cap=10) == (Stop.OVERDUE, 30)


def test_without_a_cap_only_patience_and_grace_count():
    assert fate(lambda t: False, seconds=10, patience=13) == (Stop.HUNG, 13)


def test_an_interruption_stops_a_silent_task_soon_and_any_task_in_the_end():
    assert fate(lambda t: False, seconds=300, interrupt_at=100) == (Stop.OVERDUE, 12)
    assert fate(lambda t: True, seconds=300, interrupt_at=100) == (Stop.OVERDUE, 18)
