"""The hot loop: one call of the mechanism for each profile of a frame."""

import copy
import marshal
import struct
import time
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator
from operator import itemgetter
from typing import Any

import attrs
import numpy as np

from mechcheck._base.culprits import calls_into, raised
from mechcheck._base.values import fingerprint, is_immutable, is_plain
from mechcheck._engine.determinism import random_state
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.skipping import OutsideScope, Skipped
from mechcheck._judge.trial import Failure, FatalCall, Trial
from mechcheck._methods.enumeration.pace import Pace
from mechcheck._model.instance import Instance
from mechcheck._model.profiles import ProfileIndex
from mechcheck._workers.heartbeat import CALLS, HEARTBEAT, OutOfTime

MOST_OUTCOMES = 2_000_000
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
    used_randomness: bool = False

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
        whole.used_randomness |= part.used_randomness
    return whole


class _NotPlain(Exception):
    """Something happened that only the careful loop can deal with."""


class Numbering(dict[Any, int]):
    """Numbers the outcomes as they appear. In both loops, the loop's own counter is the heartbeat."""

    def __init__(self, trial: Trial, frame: Instance) -> None:
        self.trial, self.frame = trial, frame
        self.accepted: list[Any] = []
        self.absent = 0
        self.function: Callable[..., Any] = trial.setting.on_reports(trial.question.mechanism.function, frame)
        self._known: dict[Hashable, int] = {}
        self._by_bytes: dict[bytes, int] = {}
        self._marshalled: list[bytes] = []

    def admit(self, raw: Any, instance: Instance) -> int:
        """The number of an answer."""
        key = fingerprint(raw)
        if key not in self._known:
            if len(self._known) >= MOST_OUTCOMES:
                raise Undecided(f"one table would hold more than {MOST_OUTCOMES:,} different outcomes")
            self.accepted.append(self.trial.accept(instance, raw))
            self._known[key] = len(self._known)
        return self._known[key]

    @calls_into("the mechanism")
    def _answer(self, profile: tuple[Any, ...], given: tuple[Any, ...]) -> Any:
        trial = self.trial
        if trial.space.is_restricted:
            trial.current = instance = self.frame.with_types(profile)
            if not trial.space.admits(instance):
                raise OutsideScope
        try:
            return self.function(given)
        except OutOfTime:
            raise
        except Skipped:
            trial.skipped += 1
            raise
        except BaseException as error:
            trial.fail(raised(error, "the mechanism"), self.frame.with_types(profile), error)

    def carefully(self, calls: range, profiles: Profiles, copying: bool) -> Iterator[int]:
        """For any mechanism. With `copying`, it gets copies of the types, as it could change them."""
        counts, by_bytes = HEARTBEAT.counts, self._by_bytes
        for counts[CALLS], profile in zip(calls, profiles, strict=False):
            try:
                raw = self._answer(profile, copy.deepcopy(profile) if copying else profile)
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

    @calls_into("the mechanism")
    def in_bulk(self, calls: range, profiles: Profiles, instance_of: Callable[[int], Instance]) -> bytes:
        """For outcomes that are plain tuples and numbers. Their bytes show whether equality took False for 0."""
        counts, function = HEARTBEAT.counts, self.function
        try:
            # With zip or enumerate, this loop takes a tenth longer.
            raws = [function(next(profiles)) for counts[CALLS] in calls]
        except OutOfTime:
            raise
        except Skipped:
            raise _NotPlain from None
        except BaseException as error:
            self.trial.fail(raised(error, "the mechanism"), instance_of(counts[CALLS]), error)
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
    numbering, ids, profiles = Numbering(trial, frame), array("I"), index.profiles(span)
    copying = not all(is_immutable(type_) for own in index.types for type_ in own)
    block, state, pace = 1, random_state(), Pace(len(span))
    try:
        while len(ids) < len(span):
            HEARTBEAT.beat()
            lap = time.monotonic()
            call = first_call + len(ids)
            calls = range(call, min(call + block, first_call + len(span)))
            if hurry and not copying:
                ids.frombytes(numbering.in_bulk(calls, profiles, instance_of))
            else:
                ids.extend(numbering.carefully(calls, profiles, copying))
            block = min(_LONGEST_BLOCK, block * 4) if time.monotonic() - lap < 0.02 else max(1, block // 2)
            if pace.is_hopeless(len(ids), HEARTBEAT.until_deadline()):
                break
    except OutOfTime:
        pass
    return Filled(ids, numbering.accepted, numbering.absent, random_state() != state)


def fill(trial: Trial, frame: Instance, index: ProfileIndex, span: range) -> Filled:
    """The outcomes of these profiles; of only the first ones, if there is no time for all."""
    calls_before = trial.calls
    if len(span) > _WORTH_HURRYING and not trial.space.is_restricted and not trial.keep_going:
        try:
            return _fill(trial, frame, index, span, hurry=True)
        except _NotPlain:
            HEARTBEAT.counts[CALLS] = calls_before
    return _fill(trial, frame, index, span, hurry=False)
