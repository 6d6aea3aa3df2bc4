"""Inside a worker: judging every case of some frames, and saying exactly which those were."""

import pickle
import random
import zlib
from collections.abc import Mapping
from typing import cast

import cloudpickle

from mechcheck._engine.evidence import Coverage
from mechcheck._engine.task import Tally
from mechcheck._judge.batches import in_batches
from mechcheck._judge.misreporting import OverOthersTypes
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case, PropertyKind, judge, kind_of
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.spec import AuditSpec
from mechcheck._judge.trial import Trial
from mechcheck._methods.enumeration.batched import fill_in_batches
from mechcheck._methods.enumeration.filling import ABSENT, Filled, fill, joined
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

_last_listing: tuple[AuditSpec, Listing] | None = None


def _listing(trial: Trial, size: Mapping[str, int]) -> Listing:
    """The tasks of one size come one after another, so its listing is kept."""
    global _last_listing
    if _last_listing is None or _last_listing[0] is not trial.question or _last_listing[1].size != size:
        _last_listing = (trial.question, Listing(trial.space, size))
    return _last_listing[1]


def _cover(tally: Tally, listing: Listing, kind: PropertyKind | None, frame: int, profiles: range) -> None:
    start, stop = (listing.starts[frame] + end for end in (profiles.start, profiles.stop))
    if tally.coverage and tally.coverage[-1].span.stop == start:
        start = tally.coverage.pop().span.start
    span = range(start, stop)
    tally.coverage.append(Coverage(listing.size, kind, span, listing.starts[-1], listing.digest, listing.all_facts))


def fill_table(trial: Trial, frame: Instance, index: ProfileIndex, span: range) -> Filled:
    """The outcomes of these profiles, in the way that suits the mechanism."""
    return (fill_in_batches if trial.question.mechanism.batched else fill)(trial, frame, index, span)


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


def _scan(trial: Trial, tally: Tally, scan: Scan, listing: Listing, frame: int, filled: Filled) -> Case | None:
    """Look for a violation in a frame's table. One that was cut short can show a violation, but covers nothing."""
    wanted, instance = trial.question.property, listing.frames[frame]
    index = listing.index(frame)
    is_whole = len(filled.ids) == index.count
    if not is_whole:
        tally.cut_short = True
        if kind_of(wanted) == "space":
            return None
        HEARTBEAT.wind_up()
    case = None
    if filled.judged:
        table = OutcomeTable(trial, instance, listing.size, index, filled)
        rerun_some(trial, table, filled)
        case = next(scan.violations(wanted, table), None)
        if table.is_half_scanned:
            tally.cut_short, tally.listed = True, tally.listed + (case is not None)
            return case
        tally.compared = tally.compared or table.has_pair(scan.joint)
        tally.manipulable += table.manipulable
    tally.listed += filled.judged
    if is_whole:
        _cover(tally, listing, kind_of(wanted), frame, range(index.count))
    return case


def _violation_at(trial: Trial, tally: Tally, instance: Instance, index: ProfileIndex) -> Case | None:
    """Judge each case at one instance. It counts as listed if the mechanism gave some outcome."""
    before = trial.answered
    found = None
    for case in trial.question.property.cases(trial, instance, index.types):
        answered = trial.answered
        try:
            finding = judge(trial, case)
        except Skipped:
            continue
        tally.compared |= trial.answered - answered > 1
        if finding is not None:
            found = case
            break
    if trial.answered == before:
        trial.run(instance)
    tally.listed += 1
    return found


def _judge_each(trial: Trial, tally: Tally, listing: Listing, frame: int, span: range | None) -> Case | None:
    """By the property's own definition, with no table."""
    index = listing.index(frame)
    span = span or range(index.count)
    instances = map(listing.frames[frame].with_types, index.profiles(span))
    for place, instance in enumerate(in_batches(trial, instances)):
        skipped = trial.skipped
        try:
            case = _violation_at(trial, tally, instance, index)
            if place % _PROFILES_FOR_EACH_RERUN in (0, 49):
                trial.rerun(instance, trial.run(instance))
        except Undecided as why:
            tally.undecide(1, why)
            continue
        except Skipped:
            # Each profile counts once, however many cases it is part of.
            trial.skipped = min(trial.skipped, skipped + 1)
            continue
        trial.skipped = skipped
        if case is not None:
            if place == len(span) - 1:
                _cover(tally, listing, kind_of(trial.question.property), frame, span)
            return case
    _cover(tally, listing, kind_of(trial.question.property), frame, span)
    return None


def _search_frame(
    trial: Trial, tally: Tally, listing: Listing, frame: int, batch: Batch, counting: bool, filled: Filled | None = None
) -> Case | None:
    scan = scan_for(trial.question.property)
    if scan is None:
        return _judge_each(trial, tally, listing, frame, batch.profiles)
    try:
        if filled is None:
            index = listing.index(frame)
            filled = fill_table(trial, listing.frames[frame], index, range(index.count))
        if counting and len(filled.ids) < listing.index(frame).count:
            raise OutOfTime
        return _scan(trial, tally, scan, listing, frame, filled)
    except Undecided as why:
        tally.undecide(listing.starts[frame + 1] - listing.starts[frame], why)
        return None


def search_batch(trial: Trial, tally: Tally, batch: Batch, counting: bool) -> Case | None:
    """The first violation in a batch. When `counting`, go through all of it and return none."""
    listing = _listing(trial, batch.size)
    _cover(tally, listing, kind_of(trial.question.property), 0, range(0))
    for frame in range(len(listing.frames))[batch.frames.start : batch.frames.stop]:
        case = _search_frame(trial, tally, listing, frame, batch, counting)
        if case is not None and not counting:
            return case
        if tally.cut_short:
            break
    return None


NOT_PORTABLE = b""
"""In place of a part of a table: its outcomes hold objects that are known by identity, so one worker must do it all."""


def fill_part(trial: Trial, tally: Tally, batch: Batch) -> bytes:
    """A part of a table that several workers share. It covers nothing yet, but shows how this process lists."""
    assert batch.profiles is not None
    listing = _listing(trial, batch.size)
    _cover(tally, listing, kind_of(trial.question.property), 0, range(0))
    frame = batch.frames.start
    filled = fill_table(trial, listing.frames[frame], listing.index(frame), batch.profiles)
    tally.cut_short = len(filled.ids) < len(batch.profiles)
    setting = trial.setting
    if isinstance(setting, CustomSetting) and not setting.arguments(
        cast(CustomInstance, listing.frames[frame])
    ).is_portable(filled.outcomes):
        return NOT_PORTABLE
    return zlib.compress(cloudpickle.dumps(filled), 1)


def scan_parts(
    trial: Trial, tally: Tally, batch: Batch, parts: list[bytes], digests: set[str], counting: bool
) -> Case | None:
    """Look through a table that several workers filled, unless they numbered its profiles differently."""
    listing = _listing(trial, batch.size)
    _cover(tally, listing, kind_of(trial.question.property), 0, range(0))
    if digests != {listing.digest}:
        return None
    filled = joined(pickle.loads(zlib.decompress(part)) for part in parts)
    case = _search_frame(trial, tally, listing, batch.frames.start, batch, counting, filled)
    return None if counting else case


def judge_whole(trial: Trial, tally: Tally, size: Mapping[str, int]) -> Case | None:
    """For a property that is a fact about all the profiles of one size together."""
    listing = _listing(trial, size)
    wanted, violation = trial.question.property, None
    is_of_one_agent = isinstance(wanted, OverOthersTypes)
    for frame in listing.frames:
        admitted = trial.profiles(frame, size, {})
        if (first := next(admitted, None)) is None:
            continue
        if violation is None and (wanted.every_frame or not tally.listed):
            cases = wanted.cases_of_a_space(trial, first, size) if is_of_one_agent else [Case(first, size=size)]
            violation = next((case for case in cases if judge(trial, case)), None)
        tally.listed += 1 + sum(1 for _ in admitted)
    _cover(tally, listing, "space", 0, range(listing.starts[-1]))
    return violation
