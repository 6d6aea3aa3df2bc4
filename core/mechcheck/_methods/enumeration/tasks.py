"""Inside a worker: judging every case of some frames, and saying exactly which those were."""

import pickle
import random
import zlib
from collections.abc import Mapping
from typing import cast

import cloudpickle

from mechcheck._engine.evidence import Coverage, Evidence
from mechcheck._engine.task import Declined, kept_between_tasks
from mechcheck._judge.batches import in_batches
from mechcheck._judge.misreporting import OverOthersTypes
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case, PropertyKind, judge, kind_of
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._methods.enumeration.filling import ABSENT, ONLY_SAMPLED, Filled, fill_table, joined
from mechcheck._methods.enumeration.plan import Batch, Listing
from mechcheck._methods.enumeration.scans import Scan, scan_for
from mechcheck._methods.enumeration.table import OutcomeTable
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.parameter_set import CustomInstance
from mechcheck._model.profiles import ProfileIndex
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime

_MOST_RERUNS = 1000
_MOST_RERUNS_OF_BATCHES = 100
_PROFILES_FOR_EACH_RERUN = 50


def _listing(trial: Trial, evidence: Evidence, size: Mapping[str, int]) -> Listing:
    """That of a size. The evidence covers none of it yet, but shows how this process numbers it."""
    listing = kept_between_tasks(trial, size, lambda: Listing(trial.space, size))
    _cover(evidence, listing, kind_of(trial.question.property), 0, range(0))
    return listing


def _cover(evidence: Evidence, listing: Listing, kind: PropertyKind | None, frame: int, profiles: range) -> None:
    start, stop = (listing.starts[frame] + end for end in (profiles.start, profiles.stop))
    if evidence.coverage and evidence.coverage[-1].span.stop == start:
        start = evidence.coverage.pop().span.start
    span = range(start, stop)
    evidence.coverage.append(Coverage(listing.size, kind, span, listing.starts[-1], listing.digest, listing.all_facts))


def rerun_some(trial: Trial, table: OutcomeTable, filled: Filled) -> None:
    """Fail unless some profiles of a table have the same outcomes again."""
    count = len(filled.ids)
    few = min(_MOST_RERUNS, count // _PROFILES_FOR_EACH_RERUN + 1)
    if trial.question.mechanism.batched:
        # Each batch has had some of its rows checked already.
        few = min(few, _MOST_RERUNS_OF_BATCHES)
    if count < table.index.count:
        return
    for profile in random.Random(count).sample(range(count), few):
        if filled.ids[profile] != ABSENT:
            trial.rerun(table.instance(profile), table.outcome(profile))


def _scan(trial: Trial, evidence: Evidence, scan: Scan, listing: Listing, frame: int, filled: Filled) -> Case | None:
    """Look for a violation in a frame's table. One that was cut short can show a violation, but covers nothing."""
    wanted, instance = trial.question.property, listing.frames[frame]
    index = listing.index(frame)
    is_whole = len(filled.ids) == index.count
    if not is_whole:
        evidence.cut_short = True
        if kind_of(wanted) == "space":
            return None
        HEARTBEAT.wind_up()
    case = None
    if filled.judged:
        table = OutcomeTable(trial, instance, listing.size, index, filled)
        rerun_some(trial, table, filled)
        case = next(scan.violations(wanted, table), None)
        if table.is_half_scanned:
            evidence.cut_short, evidence.listed = True, evidence.listed + (case is not None)
            return case
        evidence.compared = evidence.compared or table.has_pair(scan.joint)
        evidence.manipulable += table.manipulable
    evidence.listed += filled.judged
    if is_whole:
        _cover(evidence, listing, kind_of(wanted), frame, range(index.count))
    return case


def _violation_at(trial: Trial, evidence: Evidence, instance: Instance, index: ProfileIndex) -> Case | None:
    """Judge each case at one instance. It counts as listed if the mechanism gave some outcome."""
    before = trial.answered
    found = None
    for case in trial.question.property.cases(trial, instance, index.types):
        answered = trial.answered
        try:
            finding = judge(trial, case)
        except Skipped:
            continue
        evidence.compared |= trial.answered - answered > 1
        if finding is not None:
            found = case
            break
    if trial.answered == before:
        trial.run(instance)
    evidence.listed += 1
    return found


def _judge_each(trial: Trial, evidence: Evidence, listing: Listing, frame: int, span: range | None) -> Case | None:
    """By the property's own definition, with no table."""
    index = listing.index(frame)
    span = span or range(index.count)
    instances = map(listing.frames[frame].with_types, index.profiles(span))
    for place, instance in enumerate(in_batches(trial, instances)):
        if trial.drawing.randomness == "estimated":
            raise Declined(ONLY_SAMPLED)
        skipped = trial.skipped
        try:
            case = _violation_at(trial, evidence, instance, index)
            if place % _PROFILES_FOR_EACH_RERUN in (0, 49):
                trial.rerun(instance, trial.run(instance))
        except Undecided as why:
            evidence.undecide(1, why)
            continue
        except Skipped:
            # Each profile counts once, however many cases it is part of.
            trial.skipped = min(trial.skipped, skipped + 1)
            continue
        trial.skipped = skipped
        if case is not None:
            if place == len(span) - 1:
                _cover(evidence, listing, kind_of(trial.question.property), frame, span)
            return case
    _cover(evidence, listing, kind_of(trial.question.property), frame, span)
    return None


def _search_frame(
    trial: Trial,
    evidence: Evidence,
    listing: Listing,
    frame: int,
    batch: Batch,
    counting: bool,
    filled: Filled | None = None,
) -> Case | None:
    scan = scan_for(trial.question.property)
    if scan is None:
        return _judge_each(trial, evidence, listing, frame, batch.profiles)
    try:
        if filled is None:
            index = listing.index(frame)
            filled = fill_table(trial, listing.frames[frame], index, range(index.count))
        if counting and len(filled.ids) < listing.index(frame).count:
            raise OutOfTime
        return _scan(trial, evidence, scan, listing, frame, filled)
    except Undecided as why:
        evidence.undecide(listing.starts[frame + 1] - listing.starts[frame], why)
        return None


def search_batch(trial: Trial, evidence: Evidence, batch: Batch, counting: bool) -> Case | None:
    """The first violation in a batch. When `counting`, go through all of it and return none."""
    listing = _listing(trial, evidence, batch.size)
    for frame in range(len(listing.frames))[batch.frames.start : batch.frames.stop]:
        case = _search_frame(trial, evidence, listing, frame, batch, counting)
        if case is not None and not counting:
            return case
        if evidence.cut_short:
            break
    return None


NOT_PORTABLE = b""
"""In place of a part of a table: its outcomes hold objects that are known by identity, so one worker must do it all."""


def fill_part(trial: Trial, evidence: Evidence, batch: Batch) -> bytes:
    """A part of a table that several workers share. It covers nothing yet, but shows how this process lists."""
    assert batch.profiles is not None
    listing = _listing(trial, evidence, batch.size)
    frame = batch.frames.start
    filled = fill_table(trial, listing.frames[frame], listing.index(frame), batch.profiles)
    evidence.cut_short = len(filled.ids) < len(batch.profiles)
    setting = trial.setting
    if isinstance(setting, CustomSetting) and not setting.arguments(
        cast(CustomInstance, listing.frames[frame])
    ).is_portable(filled.outcomes):
        return NOT_PORTABLE
    return zlib.compress(cloudpickle.dumps(filled), 1)


def scan_parts(
    trial: Trial, evidence: Evidence, batch: Batch, parts: list[bytes], digests: set[str], counting: bool
) -> Case | None:
    """Look through a table that several workers filled, unless they numbered its profiles differently."""
    listing = _listing(trial, evidence, batch.size)
    if digests != {listing.digest}:
        return None
    filled = joined(pickle.loads(zlib.decompress(part)) for part in parts)
    case = _search_frame(trial, evidence, listing, batch.frames.start, batch, counting, filled)
    return None if counting else case


def judge_whole(trial: Trial, evidence: Evidence, size: Mapping[str, int]) -> Case | None:
    """For a property that is a fact about all the profiles of one size together."""
    listing = kept_between_tasks(trial, size, lambda: Listing(trial.space, size))
    wanted, violation = trial.question.property, None
    is_of_one_agent = isinstance(wanted, OverOthersTypes)
    for frame in listing.frames:
        admitted = trial.profiles(frame, size, {})
        if (first := next(admitted, None)) is None:
            continue
        if violation is None and (wanted.every_frame or not evidence.listed):
            cases = wanted.cases_of_a_space(trial, first, size) if is_of_one_agent else [Case(first, size=size)]
            violation = next((case for case in cases if judge(trial, case)), None)
        evidence.listed += 1 + sum(1 for _ in admitted)
    _cover(evidence, listing, "space", 0, range(listing.starts[-1]))
    return violation
