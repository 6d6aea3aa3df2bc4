"""The order of a search over a space: small cases in full, then plugged searches, then generated cases."""

import importlib
import time
from collections.abc import Iterable, Iterator
from typing import cast

from mechcheck._base.errors import InputError
from mechcheck._model.result import Manipulability
from mechcheck._model.setting import Reports
from mechcheck._model.space import VALUES, Space, show_size
from mechcheck._properties.incentives import Truthful
from mechcheck._search import plan
from mechcheck._search.attempt import Report
from mechcheck._search.exhaustive import Batch, fill_part, judge_whole, scan_parts, search_batch
from mechcheck._search.filling import is_hopeless
from mechcheck._search.inquiry import Inquiry
from mechcheck._search.plan import BATCH, MOST_PROFILES, Rung
from mechcheck._search.plugged import run_chunk, run_search
from mechcheck._types.dice import Dice

CHUNK = 500

_EXHAUSTIVE_SHARE = 0.4
_PLUGGED_SHARE = 0.15
_QUICK = 30_000
"""Before a size with more profiles than this, a small sample may save the wait."""
_COUNTING_SECONDS = 5.0


class Ladder:
    """Planning happens at once, so that a question that cannot be asked is refused before any work."""

    def __init__(self, inquiry: Inquiry) -> None:
        self.inquiry, self.property = inquiry, inquiry.question.property
        self.space = Space(cast(Reports, inquiry.question.mechanism.setting), inquiry.question.region)
        if self.space.region.parameters:
            # Parameters that no instance can take are bad input, and no failure of the mechanism.
            self.space.generate(Dice.seeded(0))
        if self.property.tabled:
            # Loaded here once, and not again in the worker of every audit.
            importlib.import_module("mechcheck._methods.enumeration.deviations")
        budget = inquiry.budget
        self.limit = budget.cases if budget.strict else max(MOST_PROFILES, budget.cases)
        self.stated = self.space.setting.bounded or bool(self.space.region.bounds)
        self.listable = self.property.tabled or self.property.whole_space or self.property.is_pointwise()
        self.whole = plan.whole_space(self.space, self.limit) if self.listable else None
        self.rungs = self.whole or []
        if self.whole is None and self.property.whole_space:
            self.rungs = self._complete_sizes()

    def _complete_sizes(self) -> list[Rung]:
        all_types_listed = not self.stated and self.space.setting.grid is None
        if all_types_listed and (rungs := plan.small_sizes(self.space, self.inquiry.budget.cases, grids=False)):
            return rungs
        advice = f"--size {VALUES}=4" if self.space.setting.grid else "a smaller --size"
        raise InputError(
            f"{self.inquiry.blank.mechanism}: {self.property.name} speaks of a whole space, "
            "and a sample cannot judge it. "
            f"State one of at most {self.limit:,} profiles, as with {advice}"
        )

    def climb(self) -> None:
        inquiry, cases = self.inquiry, self.inquiry.budget.cases
        if self.property.whole_space and not self.property.tabled:
            return self._judge_largest()
        if not self.rungs and self.listable:
            self.rungs = plan.small_sizes(self.space, cases * _EXHAUSTIVE_SHARE)
        if self.stated and self.whole is None and self.listable and not self.property.spot_check:
            inquiry.remarks.append(f"the whole space is too large to list (endless, or over {self.limit:,} profiles)")
        inquiry.complete = self._enumerate() and self.whole is not None
        if inquiry.complete and self.space.setting.listed_facts:
            inquiry.remarks.append(f"with these facts, where the domain allows: {self.space.setting.listed_facts}")
        if inquiry.error is None and inquiry.witness is not None:
            self._count_manipulable()
        if inquiry.settled or inquiry.complete or self.property.whole_space:
            return None
        share = max(1, int(cases * _PLUGGED_SHARE))
        inquiry.run((run_search, place, share) for place in range(len(inquiry.question.searches)))
        spent = inquiry.sampled_cases + (0 if self.whole else inquiry.exhaustive_cases)
        return None if inquiry.settled else sample(inquiry, cases - spent)

    def _judge_largest(self) -> None:
        inquiry, rung = self.inquiry, self.rungs[-1]
        if len(next(self.space.frames(rung.size)).agents) < 2:
            raise InputError(f"{self.property.name} needs two agents or more")
        report = inquiry.run_one(judge_whole, Batch(rung.size, range(1)), rung.total, exhaustive=True)
        if report.cases:
            inquiry.sizes.append(rung.size)
            inquiry.complete = self.whole is not None
            inquiry.remarks.append("judged at that size alone")

    def _enumerate(self) -> bool:
        """Whether every rung was finished."""
        inquiry = self.inquiry
        region = self.space.region
        can_sample = self.space.setting.bounded and VALUES not in region.bounds and not region.exact
        sampled = self.whole is None or self.property.whole_space or not can_sample
        for rung in self.rungs:
            if not sampled and rung.total > _QUICK:
                sampled = True
                inquiry.run((run_chunk, -chunk, CHUNK) for chunk in (1, 2))
                if inquiry.settled:
                    return False
                # These cases lie in the space that comes next, so they are not counted twice.
                inquiry.sampled_cases = 0
            judged = counted = 0
            for report in self._reports(rung, counting=False):
                inquiry.record(report, exhaustive=True)
                judged, counted = judged + report.cases, counted + report.manipulable
                if inquiry.settled:
                    break
            if judged == rung.total:
                inquiry.sizes.append(rung.size)
                self._note_manipulable(rung, counted)
            if inquiry.settled or inquiry.cut_short:
                return False
        return len(inquiry.sizes) == len(self.rungs)

    def _reports(self, rung: Rung, counting: bool) -> Iterator[Report]:
        inquiry = self.inquiry
        if self.property.tabled and inquiry.width > 1 and max(rung.counts) > BATCH:
            reports: Iterable[Report] = (self._share(rung, frame, counting) for frame in range(len(rung.counts)))
        else:
            batches = rung.batches(split=not self.property.tabled)
            reports = inquiry.reports((search_batch, batch, counting) for batch in batches)
        started, done = time.monotonic(), 0
        for report in reports:
            yield report
            done += report.cases + report.undecided
            if report.timed_out:
                return
            if is_hopeless(time.monotonic() - started, done, rung.total, inquiry.seconds_left):
                yield Report(timed_out=True)
                return

    def _share(self, rung: Rung, frame: int, counting: bool) -> Report:
        """One table, filled by all the workers."""
        inquiry, count, started = self.inquiry, rung.counts[frame], time.monotonic()
        slices = list(rung.slices(frame, max(CHUNK // 2, count // (16 * inquiry.width))))
        parts = []
        for report in inquiry.reports((fill_part, batch) for batch in slices):
            if report.data is None:
                report.undecided = count * bool(report.undecided)
                return report
            parts.append(report.data)
            if is_hopeless(time.monotonic() - started, len(parts), len(slices), inquiry.seconds_left):
                break
        whole = (scan_parts, Batch(rung.size, range(frame, frame + 1)), parts, counting)
        return next(inquiry.reports([whole] * (len(parts) == len(slices))), Report(timed_out=True))

    def _note_manipulable(self, rung: Rung, count: int) -> None:
        if self.whole and rung is self.whole[-1] and isinstance(self.property, Truthful):
            self.inquiry.manipulability = Manipulability(
                size=rung.size, profiles=rung.total, manipulable=count, share=count / rung.total
            )

    def _count_manipulable(self) -> None:
        inquiry = self.inquiry
        wanted = inquiry.budget.statistics and isinstance(self.property, Truthful)
        if not wanted or not self.whole or inquiry.manipulability is not None:
            return
        if inquiry.budget.seconds is None:
            inquiry.deadline = min(inquiry.deadline, time.monotonic() + _COUNTING_SECONDS)
        rung = self.whole[-1]
        reports = list(self._reports(rung, counting=True))
        if sum(report.cases for report in reports) == rung.total:
            self._note_manipulable(rung, sum(report.manipulable for report in reports))
            for report in reports:
                inquiry.note_extremes(report)
        elif any(report.error for report in reports):
            inquiry.remarks.append(f"the mechanism also fails on a profile of {show_size(rung.size)}")
        else:
            inquiry.remarks.append("the manipulable profiles were not counted: give more time with --seconds")


def sample(inquiry: Inquiry, cases: int) -> None:
    starts = range(0, max(1, cases), CHUNK)
    inquiry.run((run_chunk, chunk, min(CHUNK, max(1, cases - start))) for chunk, start in enumerate(starts))
