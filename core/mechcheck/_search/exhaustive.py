"""Trying every profile: one call of the mechanism for each."""

import copy
import functools
import itertools
import marshal
import math
import random
import sys
import time
from array import array
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from mechcheck._model.instance import Instance
from mechcheck._properties.base import Case
from mechcheck._properties.scale import Undecided
from mechcheck._properties.trial import Failure, Question, Trial, raised
from mechcheck._search.attempt import Report
from mechcheck._values import fingerprint, is_immutable, is_plain
from mechcheck._workers.pulse import CALLS, PULSE, OutOfTime, seconds_left

MOST_OUTCOMES = 2_000_000
_MOST_RERUNS = 2000


@attrs.frozen
class Batch:
    """Some frames of one size. With `profiles`, only those profiles of them."""

    size: Mapping[str, int]
    frames: range
    profiles: range | None = None


@attrs.define
class Filled:
    """For each profile, the place of its outcome in `outcomes`."""

    ids: "array[int]" = attrs.field(factory=lambda: array("I"))
    outcomes: list[Any] = attrs.field(factory=list)
    used_randomness: bool = False


_FRAMES: list[tuple[Question, Mapping[str, int], list[Instance]]] = []


def _frames(trial: Trial, batch: Batch) -> list[Instance]:
    if not _FRAMES or _FRAMES[0][0] is not trial.question or _FRAMES[0][1] != batch.size:
        _FRAMES[:] = [(trial.question, batch.size, list(trial.space.frames(batch.size)))]
    return _FRAMES[0][2][batch.frames.start : batch.frames.stop]


def _product(types: Sequence[Sequence[Any]], span: range) -> Iterator[tuple[Any, ...]]:
    """A slice of `itertools.product`, reached without stepping through what comes before it."""
    if not span.start:
        return itertools.islice(itertools.product(*types), len(span))
    rest, places = span.start, list[int]()
    for own in reversed(types):
        rest, place = divmod(rest, len(own))
        places.insert(0, place)
    held = [[own[place]] for own, place in zip(types, places, strict=True)]
    runs = (
        itertools.product(*held[:agent], types[agent][places[agent] + (agent < len(types) - 1) :], *types[agent + 1 :])
        for agent in reversed(range(len(types)))
    )
    return itertools.islice(itertools.chain.from_iterable(runs), len(span))


def _random_state() -> Any:
    numpy_random = sys.modules.get("numpy.random")
    state = numpy_random.get_state() if numpy_random else None
    return random.getstate(), state and (state[1][:4].tolist(), state[2])


def _fill(trial: Trial, frame: Instance, types: list[list[Any]], span: range) -> Filled:
    counts, first_call, filled = PULSE.counts, trial.calls + 1, Filled()

    def at(call: int) -> Instance:
        place = span.start + call - first_call
        return frame.with_types(next(_product(types, range(place, place + 1))))

    if PULSE.trap is not None and 0 <= PULSE.trap - first_call < len(span):
        raise Failure("", at(PULSE.trap))
    function: Callable[..., Any] = trial.setting.on_reports(trial.question.mechanism.function, frame)
    profiles = _product(types, span)
    if not all(is_immutable(type_) for own in {id(own): own for own in types}.values() for type_ in own):
        profiles = map(copy.deepcopy, profiles)
    # Plain data is looked up by its bytes, which tell False from 0 and cost little more than a hash.
    quick: dict[bytes, int] = {}
    dumps = marshal.dumps
    known: dict[Hashable, int] = {}

    def admit(raw: Any) -> int:
        key = fingerprint(raw)
        if (place := known.get(key)) is None:
            if len(known) >= MOST_OUTCOMES:
                raise Undecided(f"one table would hold more than {MOST_OUTCOMES:,} different outcomes")
            filled.outcomes.append(trial.accept(frame, raw))
            place = known[key] = len(known)
        if is_plain(raw):
            quick[dumps(raw, 2)] = place
        return place

    append, block, state, started = filled.ids.append, 16, _random_state(), time.monotonic()
    while len(filled.ids) < len(span):
        PULSE.beat()
        lap = time.monotonic()
        try:
            # The loop's own counter is the heartbeat, which makes it all but free.
            calls = enumerate(itertools.islice(profiles, block), trial.calls + 1)
            for counts[CALLS], profile in calls:
                raw = function(profile)
                try:
                    append(quick[dumps(raw, 2)])
                except (KeyError, ValueError, BufferError):
                    append(admit(raw))
        except (OutOfTime, Undecided):
            raise
        except Failure as failure:
            failure.instance = at(trial.calls)
            raise
        except BaseException as error:
            raise Failure(raised(error), at(trial.calls)) from error
        now = time.monotonic()
        block = block * 2 if now - lap < 0.02 else max(1, block // 2)
        if is_hopeless(now - started, len(filled.ids), len(span), seconds_left()):
            raise OutOfTime
    filled.used_randomness = bool(_random_state() != state)
    return filled


def is_hopeless(elapsed: float, done: int, total: int, left: float) -> bool:
    """Whether the rest plainly cannot be done in time, so that the time is better spent on a sample."""
    return elapsed > 1 and elapsed * (total - done) > 1.5 * left * max(1, done)


def _scan(trial: Trial, report: Report, batch: Batch, frame: Instance, make: Callable[..., Filled]) -> Case | None:
    import numpy as np

    from mechcheck._properties.table import Table, TooLarge

    types = trial.space.lists(frame, batch.size)
    count = math.prod(map(len, types))
    try:
        filled = make(types, range(count))
        table = Table(trial, frame, batch.size, types, np.frombuffer(filled.ids, np.uint32), filled.outcomes)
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
    state = _random_state()
    for place, profile in enumerate(_product(types, batch.profiles or range(math.prod(map(len, types))))):
        case = Case(frame.with_types(profile))
        try:
            finding = trial.question.property.judge(trial, case)
            if place % 50 == 49 or place == 0 or (place % 5 == 0 and _random_state() != state):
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
            case = _scan(trial, report, batch, frame, functools.partial(_fill, trial, frame))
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
    report.data = cloudpickle.dumps(_fill(trial, frame, trial.space.lists(frame, batch.size), batch.profiles))


def scan_parts(trial: Trial, report: Report, batch: Batch, parts: list[bytes], counting: bool) -> Case | None:
    import pickle

    def join(*_: Any) -> Filled:
        whole = Filled()
        known: dict[Hashable, int] = {}
        for part in map(pickle.loads, parts):
            PULSE.beat()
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
