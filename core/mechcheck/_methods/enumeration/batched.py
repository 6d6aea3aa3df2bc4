"""Filling a table from a batched mechanism, with no Python for each profile."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mechcheck._judge.batches import Answers, Batches
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._methods.enumeration.filling import ABSENT, Filled, Numbering
from mechcheck._methods.enumeration.pace import Pace
from mechcheck._model.instance import Instance
from mechcheck._model.profiles import ProfileIndex
from mechcheck._model.rows import Array, arrays_in, layout, rows_of, taken
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime

_LONGEST_CYCLE = 2048
_SLOT_BITS = 18
_MOST_REMEMBERED = 1 << 14


class _Profiles:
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
    batches, numbering = Batches(trial, frame), _BatchNumbering(trial, frame, index)
    everyone = batches.batching.types_array([type_ for own in index.types for type_ in own])
    profiles = _Profiles(index, np.split(everyone, np.cumsum(index.counts)[:-1]))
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
