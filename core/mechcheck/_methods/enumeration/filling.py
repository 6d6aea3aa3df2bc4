"""The hot loop: one call of the mechanism for each profile of a frame."""

import marshal
import struct
import time
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator
from operator import itemgetter
from typing import Any

import attrs
import numpy as np

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.values import is_plain
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.runner import Failure, FatalCall, FrameRunner
from mechcheck._judge.skipping import OutsideScope, Skipped
from mechcheck._judge.trial import Trial
from mechcheck._methods.enumeration.pace import Pace
from mechcheck._model.instance import Instance
from mechcheck._model.profiles import ProfileIndex
from mechcheck._workers.heartbeat import CALLS, HEARTBEAT, OutOfTime

_MOST_NUMBERED = 2_000_000
ABSENT = 0xFFFFFFFF
"""In place of an outcome's number: the profile is outside the domain, or was skipped."""

_WORTH_HURRYING = 5000
_LONGEST_BLOCK = 1024
"""The outcomes of a longer block would not fit in Python's store of spare tuples."""
_MARSHAL_VERSION = 2
"""The last in which equal data gives equal bytes."""
_LIST_HEADER = len(marshal.dumps([], _MARSHAL_VERSION))

Profiles = Iterator[tuple[Any, ...]]


@attrs.define
class Filled:
    """For each profile that was reached, the place of its outcome in `outcomes`."""

    ids: "array[int]" = attrs.field(factory=lambda: array("I"))
    outcomes: list[Any] = attrs.field(factory=list)
    absent: int = 0

    @property
    def judged(self) -> int:
        """How many profiles have an outcome."""
        return len(self.ids) - self.absent


def joined(parts: Iterable[Filled]) -> Filled:
    """Consecutive parts of one table, as one."""
    whole = Filled()
    known: dict[Hashable, int] = {}
    for part in parts:
        HEARTBEAT.beat()
        places = []
        for outcome in part.outcomes:
            places.append(known.setdefault(fingerprint(outcome), len(known)))
            if places[-1] == len(whole.outcomes):
                whole.outcomes.append(outcome)
        ids = np.minimum(np.frombuffer(part.ids, np.uint32), len(places))
        whole.ids.frombytes(np.array([*places, ABSENT], np.uint32).take(ids).tobytes())
        whole.absent += part.absent
    return whole


class _NotPlain(Exception):
    """Something happened that only the careful loop can deal with."""


class Numbering(dict[Any, int]):
    """Numbers the outcomes as they appear. In both loops, the loop's own counter is the heartbeat."""

    def __init__(self, trial: Trial, frame: Instance) -> None:
        self.trial, self.frame = trial, frame
        self.accepted: list[Any] = []
        self.absent = 0
        self._known: dict[Hashable, int] = {}
        self._by_bytes: dict[bytes, int] = {}
        self._marshalled: list[bytes] = []

    def admit(self, raw: Any, instance: Instance) -> int:
        """The number of an answer."""
        key = fingerprint(raw)
        if key not in self._known:
            if len(self._known) >= _MOST_NUMBERED:
                raise Undecided(f"one table would hold more than {_MOST_NUMBERED:,} different outcomes")
            self.accepted.append(self.trial.accept(instance, raw))
            self._known[key] = len(self._known)
        return self._known[key]

    def _answer(self, runner: FrameRunner, profile: tuple[Any, ...]) -> Any:
        trial = self.trial
        if trial.space.is_restricted:
            trial.current = instance = self.frame.with_types(profile)
            if not trial.space.admits(instance):
                raise OutsideScope
        try:
            return runner.call(profile)
        except Skipped:
            trial.skipped += 1
            raise
        except Failure as failure:
            trial.fail(failure)

    def carefully(self, runner: FrameRunner, calls: range, profiles: Profiles) -> Iterator[int]:
        """For any mechanism."""
        counts, by_bytes = HEARTBEAT.counts, self._by_bytes
        for counts[CALLS], profile in zip(calls, profiles, strict=False):
            try:
                raw = self._answer(runner, profile)
                try:
                    place = by_bytes[marshal.dumps(raw, _MARSHAL_VERSION)]
                except (KeyError, ValueError, BufferError):
                    place = self.admit(raw, self.frame.with_types(profile))
                    if is_plain(raw):
                        by_bytes[marshal.dumps(raw, _MARSHAL_VERSION)] = place
            except Skipped:
                place = ABSENT
                self.absent += 1
            yield place

    def __missing__(self, raw: Any) -> int:
        if not is_plain(raw) or self.admit(raw, self.frame) != len(self._marshalled):
            raise _NotPlain
        self._marshalled.append(marshal.dumps(raw, _MARSHAL_VERSION))
        return self.setdefault(raw, len(self._marshalled) - 1)

    def in_bulk(
        self, runner: FrameRunner, calls: range, profiles: Profiles, instance_of: Callable[[int], Instance]
    ) -> bytes:
        """For outcomes that are plain tuples and numbers. Their bytes show whether equality took False for 0."""
        try:
            raws = runner.call_many(calls, profiles, instance_of)
        except Skipped:
            raise _NotPlain from None
        try:
            # itemgetter is the quickest way to look up many keys, but it needs two of them to give a tuple.
            raws.append(raws[0])
            places: tuple[int, ...] = itemgetter(*raws)(self)
            if marshal.dumps(raws, _MARSHAL_VERSION)[_LIST_HEADER:] == b"".join(itemgetter(*places)(self._marshalled)):
                return struct.pack(f"{len(places)}I", *places)[: -struct.calcsize("I")]
        except (TypeError, ValueError, Failure):
            pass
        raise _NotPlain


def _fill(trial: Trial, frame: Instance, index: ProfileIndex, span: range, hurry: bool) -> Filled:
    first_call = trial.calls + 1

    def instance_of(call: int) -> Instance:
        return frame.with_types(index.profile(span[call - first_call]))

    if HEARTBEAT.trap is not None and 0 <= HEARTBEAT.trap - first_call < len(span):
        raise FatalCall(instance_of(HEARTBEAT.trap))
    runner = trial.runner.on_frame(frame, index.types)
    numbering, ids, profiles = Numbering(trial, frame), array("I"), ProfileIndex(runner.lists).profiles(span)
    block, pace = 1, Pace(len(span))
    try:
        while len(ids) < len(span):
            HEARTBEAT.beat()
            lap = time.monotonic()
            call = first_call + len(ids)
            calls = range(call, min(call + block, first_call + len(span)))
            if hurry:
                ids.frombytes(numbering.in_bulk(runner, calls, profiles, instance_of))
            else:
                ids.extend(numbering.carefully(runner, calls, profiles))
            block = min(_LONGEST_BLOCK, block * 4) if time.monotonic() - lap < 0.02 else max(1, block // 2)
            if pace.is_hopeless(len(ids), HEARTBEAT.until_deadline()):
                break
    except OutOfTime:
        pass
    return Filled(ids, numbering.accepted, numbering.absent)


def fill(trial: Trial, frame: Instance, index: ProfileIndex, span: range) -> Filled:
    """The outcomes of these profiles; of only the first ones, if there is no time for all."""
    calls_before = trial.calls
    if len(span) > _WORTH_HURRYING and not trial.space.is_restricted and not trial.keep_going:
        try:
            return _fill(trial, frame, index, span, hurry=True)
        except _NotPlain:
            HEARTBEAT.counts[CALLS] = calls_before
    return _fill(trial, frame, index, span, hurry=False)
