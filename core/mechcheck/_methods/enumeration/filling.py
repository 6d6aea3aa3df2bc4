"""The hot loops that fill a table: with one call for each profile, or in batches with no Python for each."""

import marshal
import math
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
from mechcheck._engine.task import Declined
from mechcheck._judge.batches import Answers, BatchRunner
from mechcheck._judge.drawing import is_estimate
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.runner import Failure, FatalCall, FrameRunner
from mechcheck._judge.skipping import OutsideScope, Skipped
from mechcheck._judge.trial import Trial
from mechcheck._methods.enumeration.pace import Pace
from mechcheck._model.instance import Instance
from mechcheck._model.profiles import ProfileIndex
from mechcheck._model.rows import Array, arrays_in, layout, rows_of, taken
from mechcheck._workers.heartbeat import CALLS, HEARTBEAT, OutOfTime

_MOST_NUMBERED = 2_000_000
ABSENT = 0xFFFFFFFF
"""In place of an outcome's number: the profile is outside the domain, or was skipped."""

ONLY_SAMPLED = "no space was tried in full, since that needs the exact lotteries"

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
        if is_estimate(raw):
            raise Declined(ONLY_SAMPLED)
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
            trial.end_or_skip(failure)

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


_LONGEST_CYCLE = 2048
_SLOT_BITS = 18
_MOST_REMEMBERED = 1 << 14


class _ProfileArrays:
    """Runs of profiles as arrays. The last agents' types repeat in a short cycle, which is laid out once."""

    def __init__(self, index: ProfileIndex, types: list[Array]) -> None:
        self._index, self._types = index, types
        self._slow = sum(math.prod(index.counts[agent:]) > _LONGEST_CYCLE for agent in range(len(types)))
        """How many of the first agents are not in the cycle."""
        numbers = np.arange(math.prod(index.counts[self._slow :]))
        self._cycle = np.stack([own[index.place(numbers, agent)] for agent, own in enumerate(types)], axis=1)

    def between(self, start: int, stop: int) -> Array:
        length = len(self._cycle)
        firsts = np.arange(start - start % length, stop, length)
        profiles = np.empty((len(firsts), *self._cycle.shape), self._cycle.dtype)
        profiles[:] = self._cycle
        for agent in range(self._slow):
            profiles[:, :, agent] = self._types[agent][self._index.place(firsts, agent), None]
        return profiles.reshape(-1, *self._cycle.shape[1:])[start % length :][: stop - start]


class _KnownRows:
    """A hash table from rows of 64-bit words to their numbers. A row is found only if it equals the one kept."""

    def __init__(self, words: list[Array]) -> None:
        random = np.random.default_rng(0)
        self._mixers = [np.array(random.integers(1 << 62, size=each.shape[1]) * 2 + 1, np.uint64) for each in words]
        self._slots = np.zeros(1 << _SLOT_BITS, np.intp)
        self._rows = [each[:0] for each in words]
        self._ids = np.zeros(0, np.uint32)

    def _slots_of(self, words: list[Array]) -> Array:
        hashes = np.zeros(len(words[0]), np.uint64)
        for each, mixer in zip(words, self._mixers, strict=True):
            hashes += each[:, 0] * mixer[0] if len(mixer) == 1 else each @ mixer
        # A short float differs from another in its highest bits alone, which a product does not spread downwards.
        hashes ^= hashes >> np.uint64(32)
        hashes *= self._mixers[0][0]
        hashes >>= np.uint64(64 - _SLOT_BITS)
        return hashes.view(np.int64)

    def number(self, words: list[Array], admit: Callable[[Array], Array]) -> Array:
        """The number of each row. `admit` numbers the rows at some places, which are distinct and in order."""
        slots = self._slots_of(words)
        ids, is_new = np.zeros(len(slots), np.uint32), np.full(len(slots), not len(self._ids))
        if len(self._ids):
            places = self._slots.take(slots)
            ids = self._ids.take(places)
            for kept, each in zip(self._rows, words, strict=True):
                if (differs := kept.take(places, axis=0) != each).any():
                    is_new[np.flatnonzero(differs) // each.shape[1]] = True
        if len(new := np.flatnonzero(is_new)):
            rows = np.concatenate([each[new] for each in words], axis=1)
            as_bytes = rows.view(f"V{rows[0].nbytes}")[:, 0]
            _, firsts, inverse = np.unique(as_bytes, return_index=True, return_inverse=True)
            order = np.argsort(firsts)
            fresh = new[firsts[order]]
            numbers = admit(fresh)
            ids[new] = numbers[np.argsort(order)][inverse]
            if len(self._ids) < _MOST_REMEMBERED:
                self._slots[slots[fresh]] = len(self._ids) + np.arange(len(fresh))
                self._ids = np.concatenate([self._ids, numbers])
                self._rows = [np.concatenate([kept, each[fresh]]) for kept, each in zip(self._rows, words, strict=True)]
        return ids


class _BatchNumbering:
    """Numbers the rows of batches, as `Numbering` would number them one by one."""

    def __init__(self, trial: Trial, frame: Instance, index: ProfileIndex) -> None:
        self.numbering, self._frame, self._index = Numbering(trial, frame), frame, index
        self._known: dict[str, _KnownRows] = {}

    def _one(self, row: Any, profile: int) -> int:
        HEARTBEAT.beat()
        try:
            return self.numbering.admit(row, self._frame.with_types(self._index.profile(profile)))
        except Skipped:
            return ABSENT

    def ids(self, answers: Answers, start: int) -> Array:
        """The number of each answer, in a batch that starts at this profile."""

        def admit(rows: Array) -> Array:
            profiles = (start + answers.places[rows]).tolist()
            return np.array(list(map(self._one, rows_of(taken(answers.outcomes, rows)), profiles)), np.uint32)

        arrays = list(arrays_in(answers.outcomes))
        if any(array.dtype.kind not in "bif" or not array.size for array in arrays):
            return admit(np.arange(len(answers.places)))
        wide = (array.astype(np.int64) if array.dtype.kind == "b" else array for array in arrays)
        words = [array.reshape(len(array), -1).view(np.uint64) for array in wide]
        # The same bits are another outcome in an array of another kind.
        kind = f"{layout(answers.outcomes)} {[array.dtype.kind for array in arrays]}"
        if kind not in self._known:
            self._known[kind] = _KnownRows(words)
        return self._known[kind].number(words, admit)


def fill_in_batches(trial: Trial, frame: Instance, index: ProfileIndex, span: range) -> Filled:
    """The outcomes of these profiles; of only the first ones, if there is no time for all."""
    # Once glibc has freed one large block, it stops handing smaller ones back to the system after every batch.
    np.empty(1 << 24, np.uint8)
    batches, numbering = BatchRunner(trial, frame), _BatchNumbering(trial, frame, index)
    everyone = batches.batching.types_array([type_ for own in index.types for type_ in own])
    profiles = _ProfileArrays(index, np.split(everyone, np.cumsum(index.counts)[:-1]))
    filled, pace = Filled(outcomes=numbering.numbering.accepted), Pace(len(span))
    try:
        while (start := span.start + len(filled.ids)) < span.stop:
            stop = min(span.stop, start + batches.length)
            answers = batches.run(profiles.between(start, stop))
            if len(answers.places) == stop - start:
                ids = numbering.ids(answers, start)
            else:
                ids = np.full(stop - start, ABSENT, np.uint32)
                ids[answers.places] = numbering.ids(answers, start) if len(answers.places) else ABSENT
            filled.ids.frombytes(ids.tobytes())
            filled.absent += int(np.count_nonzero(ids == ABSENT))
            if pace.is_hopeless(len(filled.ids), HEARTBEAT.until_deadline()):
                break
    except OutOfTime:
        pass
    return filled


def fill_table(trial: Trial, frame: Instance, index: ProfileIndex, span: range) -> Filled:
    """The outcomes of these profiles, in the way that suits the mechanism."""
    return (fill_in_batches if trial.question.mechanism.batched else fill)(trial, frame, index, span)
