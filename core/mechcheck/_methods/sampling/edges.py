"""Closing in on a report at which the outcome changes. Off-by-ones and mishandled ties live at such edges."""

import itertools
from typing import Any, NamedTuple

from mechcheck._base.numbers import as_float, as_number
from mechcheck._base.values import freeze, leaves
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._types.dice import Dice

_MOST_CALLS = 90
_MOST_PARTS = 2000


class _Probe(NamedTuple):
    report: Any
    parts: list[Any]
    """The innermost parts of its outcome."""

    def part(self, place: int) -> Any:
        return self.parts[place] if place < len(self.parts) else None


def _differ(first: _Probe, second: _Probe, place: int) -> bool:
    return freeze(first.part(place)) != freeze(second.part(place))


def _is_straight(low: _Probe, middle: _Probe, high: _Probe, place: int) -> bool:
    """Whether a number in the outcome merely follows the report, as a price follows a bid."""
    numbers = [as_number(point.part(place)) for point in (low, middle, high)]
    floats = [as_float(number) for number in numbers if number is not None]
    if len(floats) < 3:
        return False
    # The middle of two whole numbers may be off by a half.
    slack = 1 if all(number.is_integer() for number in floats) else 1e-6 * abs(floats[2] - floats[0])
    return abs(floats[0] + floats[2] - 2 * floats[1]) <= slack


class _OwnReports:
    """One agent's reports, while the others' stay put."""

    def __init__(self, trial: Trial, instance: Instance, agent: int) -> None:
        self.trial, self.instance, self.agent = trial, instance, agent
        self.types = trial.reports(instance, agent)

    def at(self, report: Any) -> _Probe:
        outcome = self.trial.run(self.instance.with_report(self.agent, report))
        return _Probe(report, list(itertools.islice(leaves(outcome), _MOST_PARTS)))

    def between(self, first: _Probe, second: _Probe) -> _Probe | None:
        report = self.types.between(first.report, second.report)
        return None if report is None else self.at(report)

    def narrowed(self, low: _Probe, high: _Probe, place: int, dice: Dice) -> list[_Probe]:
        """A few close points, between which one part of the outcome jumps or bends."""
        limit = self.trial.calls + _MOST_CALLS
        middle = self.between(low, high)
        while middle is not None and self.trial.calls < limit:
            if dice.chance(0.5):
                low, high = high, low
            if not _differ(low, middle, place):
                low = middle
            elif not _differ(middle, high, place):
                high = middle
            else:
                quarter = self.between(low, middle)
                if quarter is None:
                    # Neighbours cannot show whether they lie on a straight line, so the edge may be on either side.
                    return [point for point in (low, middle, self.between(middle, high), high) if point is not None]
                if not _is_straight(low, quarter, middle, place):
                    high, middle = middle, quarter
                    continue
                low = middle
            middle = self.between(low, high)
        return [low, high]


def either_side_of_an_edge(trial: Trial, instance: Instance, dice: Dice) -> list[Instance]:
    """Instances that differ a little in one report, and in their outcomes; or none, if no edge shows."""
    if not instance.agents:
        return []
    line = _OwnReports(trial, instance, dice.below(len(instance.agents)))
    truth = instance.types[line.agent]
    # The first two probes of a number are the ends of its range.
    reports = [truth, *itertools.islice(line.types.probes(truth, [], dice), 2), line.types.draw(dice)]
    low, high = map(line.at, dice.sample(reports, 2))
    places = [place for place in range(max(len(low.parts), len(high.parts))) if _differ(low, high, place)]
    if not places:
        return []
    return [instance.with_report(line.agent, end.report) for end in line.narrowed(low, high, dice.choice(places), dice)]
