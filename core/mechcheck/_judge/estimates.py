"""Whether a sample of draws shows a difference in expectation."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mechcheck._base.numbers import Number, as_float
from mechcheck._model.outcomes import Sample, Spread
from mechcheck._model.rows import Array
from mechcheck._workers.heartbeat import HEARTBEAT

_NEEDED = math.log(1e12)
"""An audit tests several agents, levels and sizes of sample. A thousand such tests still keep within `Sample.ERROR`."""
_STAKES = 0.9 / 2 ** np.arange(12)
_MOST_IN_A_SEARCH, _MOST_TO_CONFIRM = 8192, 65536
_FEWEST_IN_A_SEARCH, _FEWEST_TO_CONFIRM = 256, 20_000
"""A rare draw may outweigh all the others. One that has a chance of 1 in 1,000 is sure to be among the second."""
_RIGGED_IN_A_SEARCH, _RIGGED_TO_CONFIRM = 128, 1024
_ALWAYS_TO_CONFIRM = 2048
_PATIENCE = 10.0
"""After so many seconds, a slow mechanism is confirmed by as few seeds as are enough."""
_ON_COURSE = 5.0
"""In standard errors. A search goes on only with a difference that would come to this in its largest sample."""
_PROMISING = 0.9
_MOST_LEVELS = 32
_ROUNDING = 1e-9


class Difference(NamedTuple):
    """What a sample shows of the change from one prospect to another."""

    rise: float
    """The mean rise, if the sample leaves no doubt that there is one. Otherwise 0."""
    fall: float
    """The largest fall in one draw, unless a rise is known to outweigh it. So 0 means that nothing is lost."""


def _log_wealth(changes: Array, bound: float) -> float:
    """What a gambler wins who bets a fixed share of her wealth on each change, with her stake spread over `_STAKES`.

    If no change is below `-bound` and their mean is at most 0, the bets are unfair to her. By Markov's inequality, she
    then reaches a wealth of w with a chance of at most 1/w. That needs no normal distribution, and no large sample.
    """
    best = max(float(np.log1p(stake * changes / bound).sum()) for stake in _STAKES)
    return best - math.log(len(_STAKES))


def _is_sure(changes: Array, bound: float) -> bool:
    return bound > 0 and changes.mean() > 0 and _log_wealth(changes, bound) > _NEEDED


def _is_on_course(changes: Array, bound: float) -> bool:
    mean, count = changes.mean(), len(changes)
    needed = max(_PROMISING, _ON_COURSE * math.sqrt(count / _MOST_IN_A_SEARCH))
    is_large_enough = mean * _MOST_IN_A_SEARCH > _NEEDED * bound
    return bool(is_large_enough and mean * math.sqrt(count) >= needed * changes.std())


class _SampledWorths:
    """Those of one prospect, for a growing run of seeds."""

    def __init__(self, spread: Spread) -> None:
        self._spread, self.count = spread, 0
        self._rows: list[tuple[int, float, float]] = []

    def extend_to(self, seeds: range) -> None:
        for place, seed in enumerate(seeds[self.count :], self.count):
            HEARTBEAT.beat()
            self._rows += [(place, as_float(worth), as_float(chance)) for worth, chance in self._spread(seed)]
        self.count = len(seeds)
        places, self.worths, self._chances = np.array(self._rows).T
        self._places = places.astype(int)

    def means(self) -> Array:
        return np.bincount(self._places, self._chances * self.worths)

    def chances_of_at_least(self, level: float) -> Array:
        return np.bincount(self._places, self._chances * (self.worths >= level - _ROUNDING * abs(level)))


def _changes(before: Array, after: Array) -> Array:
    """Seed by seed. What rounding may explain is no change, and nor is one between two equal infinities."""
    with np.errstate(invalid="ignore"):
        changes = after - before
        return np.where(np.isfinite(changes) & (abs(changes) > _ROUNDING * abs(before)), changes, 0.0)


def _series(before: _SampledWorths, after: _SampledWorths, by_dominance: bool) -> list[Array]:
    """The changes in the worth; or else in the chance of reaching each of some levels."""
    if not by_dominance:
        return [_changes(before.means(), after.means())]
    levels = np.unique(np.concatenate([before.worths, after.worths]))
    chosen = levels[:: -(-len(levels) // _MOST_LEVELS)]
    return [_changes(before.chances_of_at_least(level), after.chances_of_at_least(level)) for level in chosen]


def _doubling(seeds: range, most: int) -> Iterator[range]:
    count = min(len(seeds), Sample.FIRST)
    while count <= most:
        yield range(seeds.start, seeds.start + count)
        count = _FEWEST_TO_CONFIRM if count < _FEWEST_TO_CONFIRM < 2 * count else 2 * count


def difference(
    sample: Sample, before: Spread, after: Spread, at_stake: float, beyond: Number = 0, by_dominance: bool = False
) -> Difference:
    """The change between two prospects that share their seeds. A rise counts only if it is surely more than `beyond`.

    The sample is doubled until the rise is sure. A search gives up on one that is not on course, and so mostly needs
    no seed beyond its first few. To confirm a witness, the seeds are fresh ones, of which no search has seen any.

    The test needs a bound on what one draw can cost. For a chance that is 1, and the test is exact. For a utility it is
    the range of those seen, in fair draws and in rigged ones, and at least the amount `at_stake`, such as the largest
    value. Without those two, a sure fee for a rare prize would look like a sure loss.
    """
    seeds, most = (Sample.FRESH, _MOST_TO_CONFIRM) if sample.is_confirming else (sample.seeds, _MOST_IN_A_SEARCH)
    old, new, started = _SampledWorths(before), _SampledWorths(after), time.monotonic()
    for tried in _doubling(seeds, most):
        old.extend_to(tried)
        new.extend_to(tried)
        series = _series(old, new, by_dominance)
        excesses = [changes - as_float(beyond) for changes in series]
        bound = as_float(beyond) + (1 if by_dominance else max(at_stake, _range_of(old, new)))
        is_patient = sample.is_confirming and time.monotonic() - started < _PATIENCE
        if len(tried) >= (_FEWEST_TO_CONFIRM if is_patient else _FEWEST_IN_A_SEARCH):
            if not by_dominance and _is_sure(excesses[0], bound):
                at_stake = max(at_stake, _range_of(*_rigged(sample, before, after)))
                bound = max(bound, as_float(beyond) + at_stake)
            are_sure = [_is_sure(each, bound) for each in excesses]
            if any(are_sure):
                sample.has_shown_a_rise(tried, None if by_dominance else bound)
                rises = [changes.mean() for changes, is_sure in zip(series, are_sure, strict=True) if is_sure]
                return Difference(float(max(rises)), _fall(series, are_sure))
        if is_patient:
            goes_on = len(tried) < _ALWAYS_TO_CONFIRM or any(each.mean() > 0 for each in excesses)
        else:
            goes_on = any(_is_on_course(each, bound) for each in excesses)
        if not goes_on:
            break
    fall = _fall(series, [False] * len(series))
    if sample.is_confirming and not fall:
        # A witness may rest on a member who loses nothing, and a loss may be too rare for the sample.
        series = _series(*_rigged(sample, before, after), by_dominance)
        fall = _fall(series, [False] * len(series))
    return Difference(0, fall)


def _range_of(before: _SampledWorths, after: _SampledWorths) -> float:
    worths = np.concatenate([before.worths, after.worths])
    return float(np.ptp(worths)) if np.isfinite(worths).all() else math.inf


def _rigged(sample: Sample, before: Spread, after: Spread) -> tuple[_SampledWorths, _SampledWorths]:
    """The worths when the draws are rigged."""
    old, new = _SampledWorths(before), _SampledWorths(after)
    for worths in (old, new):
        worths.extend_to(Sample.RIGGED[: _RIGGED_TO_CONFIRM if sample.is_confirming else _RIGGED_IN_A_SEARCH])
    return old, new


def _fall(series: Sequence[Array], are_sure: Sequence[bool]) -> float:
    falls = [-float(changes.min()) for changes, is_sure in zip(series, are_sure, strict=True) if not is_sure]
    return max([0.0, *falls])
