"""What `measure` finds: plain data, rendered elsewhere."""

import math
from collections.abc import Sequence
from fractions import Fraction

import attrs

from mechcheck._base.numbers import Number
from mechcheck._model.result import Exhibit, Witness

QUANTITIES = ("welfare", "revenue", "regret", "manipulable_share")
_CONFIDENCE = 0.95


@attrs.frozen
class Estimate:
    """A mean and its 95% interval. An exact one is its own interval, and a sample of one profile has none."""

    mean: float
    low: float | None
    high: float | None


@attrs.frozen(kw_only=True)
class Ratio:
    """The worst ratio between a mechanism's score and the best score. It lies between `low` and `high`."""

    low: float
    """The worst case reaches or approaches it. It is infinite if the ratio is unbounded."""
    high: float | None
    """It is proved that no case of the scope has a worse ratio; None if nothing is proved."""
    exact_value: Fraction | None
    unbounded: bool
    reached: bool
    """The worst case has the ratio `low` itself."""
    reason: str
    """The two scores of the worst case, in words."""


@attrs.frozen(kw_only=True)
class Measure:
    """The figures of one mechanism. Those that do not apply are None."""

    mechanism: str
    profiles: int = 0
    exact: bool = False
    """The means are sums over the whole prior; or the worst ratio is known exactly."""
    welfare: Estimate | None = None
    revenue: Estimate | None = None
    regret: Estimate | None = None
    manipulable_share: Estimate | None = None
    regret_is_lower_bound: bool = False
    """Not every misreport was tried. That goes for `manipulable_share` and `largest_gain` too."""
    largest_gain: Number | None = None
    witness: Witness | None = None
    """The misreport with the largest gain; or, beside an error, the instance on which that arose."""
    misreports: int = 0
    """How many were tried, over all the profiles and agents."""
    skipped_profiles: int = 0
    remarks: list[str] = attrs.field(factory=list)
    error: str | None = None
    target: str = ""
    ratio: Ratio | None = None
    worst_case: Exhibit | None = None
    """The instance of the ratio's `low`, unless that is 1."""


@attrs.frozen(kw_only=True)
class MeasuresData:
    """Several mechanisms on the same profiles."""

    measures: list[Measure]
    setting: str
    size: dict[str, int]
    prior: str
    """Where the profiles come from, in words."""
    domain: list[str]
    parameters: dict[str, str]
    seed: int
    ordinal: bool = False
    """Preferences are rankings, so that gains are places in them."""
    cut_short: bool = False
    objective: str | None = None
    """For the worst case: the name of the score."""


def sample_mean(values: Sequence[float], least: float = -math.inf) -> Estimate:
    """The mean of independent draws, with Student's interval. The true mean is known to be at least `least`."""
    from scipy.special import stdtrit

    count = len(values)
    mean = math.fsum(values) / count
    if count < 2:
        return Estimate(mean, None, None)
    error = math.hypot(*(value - mean for value in values)) / math.sqrt(count * (count - 1))
    margin = float(stdtrit(count - 1, (1 + _CONFIDENCE) / 2)) * error
    return Estimate(mean, max(least, mean - margin), mean + margin)


def sample_share(hits: int, count: int) -> Estimate:
    """A share of independent draws, with Wilson's interval, which still has a width when none or all are hits."""
    from scipy.special import ndtri

    square = float(ndtri((1 + _CONFIDENCE) / 2)) ** 2
    centre = (hits + square / 2) / (count + square)
    margin = math.sqrt(square * (hits * (count - hits) / count + square / 4)) / (count + square)
    return Estimate(hits / count, centre - margin if hits else 0.0, centre + margin if hits < count else 1.0)
