"""The order of an enumeration: the stated space if it can be listed, and otherwise its small sizes."""

import time
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, cast

import attrs

from mechcheck._engine.evidence import Evidence
from mechcheck._engine.method import Budget, Dispatcher, Method
from mechcheck._engine.task import Unaskable
from mechcheck._judge.property import cost_of, kind_of
from mechcheck._judge.trial import AuditSpec, Trial
from mechcheck._methods.enumeration.pace import Pace
from mechcheck._methods.enumeration.plan import (
    BATCH,
    MOST_BATCHED_PROFILES,
    MOST_PROFILES,
    Batch,
    CountedSize,
    small_sizes,
    whole_space,
)
from mechcheck._methods.enumeration.scans import scan_for
from mechcheck._methods.enumeration.tasks import NOT_PORTABLE, fill_part, judge_whole, scan_parts, search_batch
from mechcheck._methods.sampling.hunt import CHUNK
from mechcheck._methods.sampling.method import Sampling, quick_sample
from mechcheck._model.result import Manipulability
from mechcheck._model.setting import Reports
from mechcheck._model.space import VALUES, show_size

_SHARE_OF_SMALL_SIZES = 0.4
_QUICK = 30_000
"""Before a size with more profiles than this, a small sample may save the wait."""
_QUICK_IN_BATCHES = 20_000_000
_COUNTING_SECONDS = 5.0
_MOST_COUNTED_A_SECOND = 10_000_000
"""Even batches are slower than this, so a count that would need more is not begun."""


class _Sizes(NamedTuple):
    sizes: list[CountedSize]
    is_whole: bool


def _limit(spec: AuditSpec, budget: Budget) -> int:
    if budget.strict:
        return budget.cases
    scan = scan_for(spec.property)
    usual = MOST_BATCHED_PROFILES if spec.mechanism.batched and scan is not None else MOST_PROFILES
    return max(budget.cases, usual if scan is None else scan.most_profiles or usual)


def _plan_whole_space_property(trial: Trial, budget: Budget) -> _Sizes:
    space, wanted = trial.space, trial.question.property
    if (whole := whole_space(space, _limit(trial.question, budget))) is not None:
        return _Sizes(whole, True)
    all_types_listed = not space.is_stated and space.setting.grid is None
    if all_types_listed and (sizes := small_sizes(space, budget.cases, grids=False)):
        return _Sizes(sizes, False)
    advice = f"--size {VALUES}=4" if space.setting.grid else "a smaller --size"
    raise Unaskable(
        f"{wanted.name} speaks of a whole space, and a sample cannot judge it. "
        f"State a space of at most {_limit(trial.question, budget):,} profiles, for example with {advice}"
    )


def _plan_whole(trial: Trial, evidence: Evidence, budget: Budget) -> _Sizes | None:
    if kind_of(trial.question.property) == "space":
        return _plan_whole_space_property(trial, budget)
    whole = whole_space(trial.space, _limit(trial.question, budget))
    return None if whole is None else _Sizes(whole, True)


def _plan_small(trial: Trial, evidence: Evidence, cases: float) -> _Sizes:
    wanted = trial.question.property
    calls = 1 if scan_for(wanted) else wanted.calls_per_instance
    return _Sizes(small_sizes(trial.space, cases / calls), False)


class Enumeration(Method):
    """Where it is alone, it takes no sample first, and its small sizes have the whole budget."""

    name = "enumeration"

    def objection(self, spec: AuditSpec) -> str | None:
        if kind_of(spec.property) is None:
            return f"the property {spec.property.name} declares no kind, so mechcheck cannot list its cases"
        return None

    def vet(self, trial: Trial, budget: Budget) -> None:
        scan = scan_for(trial.question.property)
        if scan is not None and scan.vet is not None:
            scan.vet(trial)
        if kind_of(trial.question.property) == "space":
            _plan_whole_space_property(trial, budget)

    def gather(self, dispatcher: Dispatcher) -> Iterator[Evidence]:
        spec, budget = dispatcher.spec, dispatcher.budget
        # Finding that a space is too large can itself be slow, so it gets only half of the time.
        planning, plan = dispatcher.ask(partial(_plan_whole, budget=budget), dispatcher.seconds_left / 2)
        yield planning
        if plan is None and not planning.settles:
            share = 1 if self.alone else _SHARE_OF_SMALL_SIZES
            planning, plan = dispatcher.ask(
                partial(_plan_small, cases=budget.cases * share), dispatcher.seconds_left / 2
            )
            yield planning
        if plan is not None:
            if kind_of(spec.property) == "space" and scan_for(spec.property) is None:
                yield from _judge_spaces(dispatcher, plan)
            else:
                yield from self._list(dispatcher, plan)
        if not planning.settles and not (plan and plan.is_whole):
            yield from self._why_not_whole(spec, budget)

    def _why_not_whole(self, spec: AuditSpec, budget: Budget) -> Iterator[Evidence]:
        is_stated = cast(Reports, spec.mechanism.setting).bounded or bool(spec.region.bounds)
        if is_stated and cost_of(spec.property) != "spot-check":
            remark = (
                f"the whole space is too large to list: it is infinite, or has over {_limit(spec, budget):,} profiles"
            )
            yield Evidence(remarks=(remark,), declined=self.alone)
        elif self.alone:
            yield Evidence(
                remarks=("no space was stated that could be listed in full. State one with --size",), declined=True
            )

    def _samples_first(self, spec: AuditSpec, plan: _Sizes) -> bool:
        """Whether generated cases are sure to lie in the space that is about to be listed."""
        region, setting = spec.region, cast(Reports, spec.mechanism.setting)
        within = plan.is_whole and setting.bounded and VALUES not in region.bounds and not region.exact
        return within and not self.alone and Sampling().objection(spec) is None

    def _list(self, dispatcher: Dispatcher, plan: _Sizes) -> Iterator[Evidence]:
        spec, sample = dispatcher.spec, list[Evidence]()
        quick = _QUICK_IN_BATCHES if spec.mechanism.batched else _QUICK
        scan = scan_for(spec.property)
        largest = [each for each in plan.sizes if each.counts][-1:] if plan.is_whole else []
        counted = largest[0] if largest and scan is not None and scan.counts_profiles else None
        cost_of_draws = 0
        for size in plan.sizes:
            gathered: list[Evidence] = []
            if size.total > quick and not sample and self._samples_first(spec, plan):
                sample = _quick_sample(dispatcher)
            is_sampled = bool(sample) and sample[-1].settles
            for evidence in sample if is_sampled else _search(dispatcher, size, counting=False):
                gathered.append(evidence)
                yield evidence
            if size is counted and (share := _manipulability(size, gathered)):
                yield Evidence(manipulability=share)
                counted = None
            last = gathered[-1]
            if last.witness and not last.error and counted and dispatcher.budget.statistics:
                yield _count_manipulable(dispatcher, counted)
            cost_of_draws += sum(each.cost_of_draws for each in gathered)
            is_spent = not plan.is_whole and cost_of_draws > dispatcher.budget.cases * _SHARE_OF_SMALL_SIZES
            if last.settles or last.declined or is_spent:
                return
            if any(each.cut_short for each in gathered):
                # Had the size been finished, these cases would have been counted twice.
                yield from sample
                return


def _quick_sample(dispatcher: Dispatcher) -> list[Evidence]:
    return [attrs.evolve(evidence, method=Sampling.name) for evidence in dispatcher.each(quick_sample())]


def _judge_spaces(dispatcher: Dispatcher, plan: _Sizes) -> Iterator[Evidence]:
    every_size = dispatcher.spec.property.every_size
    sizes = plan.sizes if every_size else [each for each in plan.sizes if each.counts][-1:]
    yield from dispatcher.each(partial(judge_whole, size=each.size) for each in sizes)
    if not every_size:
        yield Evidence(remarks=("the property was judged at that size alone, and not at smaller ones",))


def _search(dispatcher: Dispatcher, size: CountedSize, counting: bool) -> Iterator[Evidence]:
    """The evidence of one size, until it is settled, or plainly cannot be finished in time."""
    has_table = scan_for(dispatcher.spec.property) is not None
    replies: Iterator[Evidence]
    if has_table and dispatcher.width > 1 and max(size.counts, default=0) > BATCH:
        replies = (each for frame in range(len(size.counts)) for each in _share(dispatcher, size, frame, counting))
    else:
        batches = size.batches(split=not has_table)
        replies = dispatcher.each(partial(search_batch, batch=batch, counting=counting) for batch in batches)
    pace, done = Pace(size.total, dispatcher.width), 0
    for evidence in replies:
        yield evidence
        if evidence.settles or evidence.cut_short or evidence.declined:
            return
        done += evidence.undecided + sum(len(coverage.span) for coverage in evidence.coverage)
        if evidence.listed and pace.is_hopeless(done, dispatcher.seconds_left):
            yield Evidence(cut_short=True)
            return


def _share(dispatcher: Dispatcher, size: CountedSize, frame: int, counting: bool) -> Iterator[Evidence]:
    """One frame's table, filled by all the workers."""
    count, whole = size.counts[frame], Batch(size.size, range(frame, frame + 1))
    if count <= BATCH:
        yield dispatcher.one(partial(search_batch, batch=whole, counting=counting))
        return
    slices = list(size.slices(frame, max(CHUNK // 2, count // (16 * dispatcher.width))))
    parts: list[bytes] = []
    digests: set[str] = set()
    pace = Pace(len(slices), dispatcher.width)
    for evidence, part in dispatcher.ask_each(partial(fill_part, batch=batch) for batch in slices):
        if evidence.declined:
            yield evidence
            return
        if evidence.undecided:
            yield attrs.evolve(evidence, undecided=count)
            return
        if part == NOT_PORTABLE:
            yield dispatcher.one(partial(search_batch, batch=whole, counting=counting))
            return
        yield attrs.evolve(evidence, cut_short=False)
        if part is not None:
            parts.append(part)
            digests.update(coverage.listing for coverage in evidence.coverage)
        if evidence.cut_short or pace.is_hopeless(len(parts), dispatcher.seconds_left):
            break
    if parts:
        yield dispatcher.wind_up(partial(scan_parts, batch=whole, parts=parts, digests=digests, counting=counting))
    else:
        yield Evidence(cut_short=True)


def _manipulability(size: CountedSize, gathered: list[Evidence]) -> Manipulability | None:
    """The count of a size's manipulable profiles, if all were looked at."""
    if sum(len(coverage.span) for each in gathered for coverage in each.coverage) < size.total:
        return None
    profiles, count = sum(each.listed for each in gathered), sum(each.manipulable for each in gathered)
    return Manipulability(size=size.size, profiles=profiles, manipulable=count, share=count / max(1, profiles))


def _count_manipulable(dispatcher: Dispatcher, size: CountedSize) -> Evidence:
    """After a witness: how common the flaw is. None of this is counted as part of the search."""
    if dispatcher.budget.seconds is None:
        dispatcher.deadline = min(dispatcher.deadline, time.monotonic() + _COUNTING_SECONDS)
    may_finish = size.total <= _MOST_COUNTED_A_SECOND * dispatcher.seconds_left
    gathered = list(_search(dispatcher, size, counting=True)) if may_finish else []
    if share := _manipulability(size, gathered):
        return Evidence(manipulability=share, largest_gain=max(each.largest_gain or 0 for each in gathered))
    if any(each.error for each in gathered):
        return Evidence(remarks=(f"the mechanism also fails on a profile of {show_size(size.size)}",))
    return Evidence(remarks=("counting the manipulable profiles would take long. To allow it, give --seconds",))
