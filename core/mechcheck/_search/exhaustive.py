"""Trying every profile: one call of the mechanism for each."""

import functools
import math
import random
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import attrs

from mechcheck._base.values import fingerprint
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case
from mechcheck._judge.trial import AuditSpec, Trial
from mechcheck._model.instance import Instance
from mechcheck._search.attempt import Report
from mechcheck._search.filling import Filled, fill, product_slice, random_state
from mechcheck._workers.heartbeat import HEARTBEAT

_MOST_RERUNS = 1000


@attrs.frozen
class Batch:
    """Some frames of one size. With `profiles`, only those profiles of them."""

    size: Mapping[str, int]
    frames: range
    profiles: range | None = None


_FRAMES: list[tuple[AuditSpec, Mapping[str, int], list[Instance]]] = []


def _frames(trial: Trial, batch: Batch) -> list[Instance]:
    if not _FRAMES or _FRAMES[0][0] is not trial.question or _FRAMES[0][1] != batch.size:
        _FRAMES[:] = [(trial.question, batch.size, list(trial.space.frames(batch.size)))]
    return _FRAMES[0][2][batch.frames.start : batch.frames.stop]


def _scan(trial: Trial, report: Report, batch: Batch, frame: Instance, make: Callable[..., Filled]) -> Case | None:
    import numpy as np

    from mechcheck._methods.enumeration.table import OutcomeTable, TooLarge

    types = trial.space.lists(frame, batch.size)
    count = math.prod(map(len, types))
    try:
        filled = make(types, range(count))
        table = OutcomeTable(trial, frame, batch.size, types, np.frombuffer(filled.ids, np.uint32), filled.outcomes)
        reruns = count if filled.used_randomness else min(_MOST_RERUNS, count // 50 + 1)
        for profile in range(count) if reruns == count else random.Random(count).sample(range(count), reruns):
            trial.rerun(table.instance(profile), filled.outcomes[filled.ids[profile]])
        case = next(trial.question.property.scan(table), None)
    except (Undecided, TooLarge) as why:
        report.undecide(count, str(why) or "the table of utilities would not fit in memory")
        return None
    report.cases += count
    report.manipulable += table.manipulable
    return case


def _judge_each(trial: Trial, report: Report, batch: Batch, frame: Instance) -> Case | None:
    types = trial.space.lists(frame, batch.size)
    state = random_state()
    for place, profile in enumerate(product_slice(types, batch.profiles or range(math.prod(map(len, types))))):
        case = Case(frame.with_types(profile))
        try:
            finding = trial.question.property.judge(trial, case)
            if place % 50 == 49 or place == 0 or (place % 5 == 0 and random_state() != state):
                trial.rerun(case.instance, trial.run(case.instance))
        except Undecided as why:
            report.undecide(1, why)
            continue
        report.cases += 1
        if finding is not None:
            return case
    return None


def search_batch(trial: Trial, report: Report, batch: Batch, counting: bool = False) -> Case | None:
    """The first violation in a batch. When `counting`, go through all of it and return none."""
    for frame in _frames(trial, batch):
        if trial.question.property.tabled:
            case = _scan(trial, report, batch, frame, functools.partial(fill, trial, frame))
        else:
            case = _judge_each(trial, report, batch, frame)
        if case is not None and not counting:
            return case
    return None


def fill_part(trial: Trial, report: Report, batch: Batch) -> None:
    """A part of a table that several workers share."""
    import cloudpickle

    (frame,) = _frames(trial, batch)
    assert batch.profiles is not None
    report.data = cloudpickle.dumps(fill(trial, frame, trial.space.lists(frame, batch.size), batch.profiles))


def scan_parts(trial: Trial, report: Report, batch: Batch, parts: list[bytes], counting: bool) -> Case | None:
    import pickle

    def join(*_: Any) -> Filled:
        whole = Filled()
        known: dict[Hashable, int] = {}
        for part in map(pickle.loads, parts):
            HEARTBEAT.beat()
            places = []
            for outcome in part.outcomes:
                places.append(known.setdefault(fingerprint(outcome), len(known)))
                whole.outcomes += [outcome] * (places[-1] == len(whole.outcomes))
            whole.ids.extend(map(places.__getitem__, part.ids))
            whole.used_randomness |= part.used_randomness
        return whole

    case = _scan(trial, report, batch, _frames(trial, batch)[0], join)
    return None if counting else case


def judge_whole(trial: Trial, report: Report, batch: Batch, profiles: int) -> Case | None:
    """For a property that is a fact about all the profiles of one size together."""
    case = Case(_frames(trial, batch)[0], size=batch.size)
    finding = trial.question.property.judge(trial, case)
    report.cases += profiles
    return case if finding else None
