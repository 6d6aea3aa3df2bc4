"""Calling a batched mechanism on many profiles at once, with the care that `Trial` takes over one."""

import contextlib
import itertools
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from mechcheck._base.errors import InputError, raised
from mechcheck._base.values import show_value
from mechcheck._judge.drawing import NeedsCare
from mechcheck._judge.runner import NEIGHBOURS, Failure
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial, key_of
from mechcheck._model.batching import Batching
from mechcheck._model.instance import Instance
from mechcheck._model.parameter_set import CustomInstance
from mechcheck._model.rows import Array, Arrays, arrays_in, differing_rows, each_array, layout, rows_of, taken
from mechcheck._workers.heartbeat import OutOfTime

LARGEST_BATCH = 1 << 14
_MOST_NUMBERS = 1 << 18
_FIRST_BATCH = 64
_SLOW_SECONDS = 0.2
"""Batches grow until one takes this long, so that a slow mechanism is not taken to have hung."""
_CLOSELY_CHECKED = 3
"""So many batches of a task have several rows checked alone. Of the later ones, only some are checked."""
_BATCHES_FOR_EACH_CHECKED = 5
_ROWS_FOR_EACH_RECHECKED = 16
_PREFETCHED = 512


class Answers(NamedTuple):
    """The outcomes of some profiles of a batch. The others were skipped."""

    places: Array
    outcomes: Arrays


def as_type(row: Array) -> Any:
    """A row of an array of types, as a plain number or a tuple."""
    return row.item() if not row.ndim else tuple(map(as_type, row))


class BatchRunner:
    """One task's batches of one frame's profiles."""

    def __init__(self, trial: Trial, frame: Instance) -> None:
        self.trial, self.frame = trial, cast(CustomInstance, frame)
        self.batching = cast(Batching, trial.batching)
        self._random = np.random.default_rng(trial.calls)
        self._count = 0
        self.length = _FIRST_BATCH
        """How many profiles the next batch should have."""

    def instance(self, profile: Array) -> Instance:
        """The instance of a row, with the types as the setting has them."""
        types = (self.trial.reports(self.frame, agent).read(as_type(own)) for agent, own in enumerate(profile))
        return self.frame.with_types(tuple(types))

    def _read(self, returned: Any, profiles: Array) -> Arrays:
        try:
            return self.batching.read_batch(returned, len(profiles))
        except InputError as error:
            raise Failure(f"the mechanism returned nonsense: {error}", self.instance(profiles[0])) from None

    def _alone(self, profiles: Array) -> list[Answers]:
        """A batch of one has raised. The trial meets that again, and skips the profile or ends the search."""
        try:
            row = self.trial.call(self.instance(profiles[0]))
        except Skipped:
            return []
        return [Answers(np.arange(1), self.batching.stacked([row]))]

    def _split(self, profiles: Array) -> list[Answers]:
        """The answers of a batch. One that raises is halved, until the profiles at fault are alone."""
        try:
            returned = self.trial.runner.call_batch(self.frame, profiles)
        except (OutOfTime, NeedsCare):
            raise
        except BaseException as error:
            failure = error
        else:
            return [Answers(np.arange(len(profiles)), self._read(returned, profiles))]
        if len(profiles) == 1:
            return self._alone(profiles)
        half = len(profiles) // 2
        parts = self._split(profiles[:half])
        parts += [Answers(places + half, outcomes) for places, outcomes in self._split(profiles[half:])]
        if sum(len(part.places) for part in parts) == len(profiles) and not isinstance(failure, MemoryError):
            what = "mechcheck.assume failed" if isinstance(failure, Skipped) else raised(failure, "the mechanism")
            raise Failure(f"{what} on a batch of {len(profiles):,}, but on neither half. {NEIGHBOURS}", None)
        return parts

    def _joined(self, parts: Sequence[Answers], profiles: Array) -> Answers:
        if len(parts) < 2:
            return parts[0] if parts else Answers(np.arange(0), None)
        for part in parts:
            self._require_layout(parts[0].outcomes, part.outcomes, profiles[part.places[0]])
        outcomes = each_array(lambda *arrays: np.concatenate(arrays), *(part.outcomes for part in parts))
        return Answers(np.concatenate([part.places for part in parts]), outcomes)

    def _require_layout(self, first: Arrays, second: Arrays, profile: Array) -> None:
        if layout(first) != layout(second):
            shapes = f"{layout(first)} in one batch and {layout(second)} in another"
            raise Failure(f"the rows of the mechanism's answer have the shapes {shapes}", self.instance(profile))

    def _recheck(self, profiles: Array, outcomes: Arrays) -> None:
        """Fail unless these profiles, as a batch of their own, have these outcomes again."""
        again = self._joined(self._split(profiles), profiles)
        if len(again.places) < len(profiles):
            lost = np.setdiff1d(np.arange(len(profiles)), again.places)[0]
            message = f"the mechanism gave an outcome for this profile in one batch, and none in another. {NEIGHBOURS}"
            raise Failure(message, self.instance(profiles[lost]))
        self._require_layout(outcomes, again.outcomes, profiles[0])
        size = max(1.0, float(abs(profiles).max())) if profiles.dtype.kind in "if" else 1.0
        for before, after in zip(arrays_in(outcomes), arrays_in(again.outcomes), strict=True):
            differing = differing_rows(before, after, self.batching.rounding, size)
            if differing.any():
                row = differing.argmax()
                first, second = (show_value(rows_of(taken(each, [row]))[0]) for each in (outcomes, again.outcomes))
                where = "alone" if len(profiles) == 1 else "in another"
                message = f"the mechanism gave {first:.200} for this profile in one batch, and {second:.200} {where}"
                raise Failure(f"{message}. {NEIGHBOURS}", self.instance(profiles[row]))

    def _check(self, profiles: Array, answers: Answers) -> None:
        """Put some rows to the mechanism again: alone, and in other company."""
        count = len(answers.places)
        self._count += 1
        if self._count > _CLOSELY_CHECKED and self._count % _BATCHES_FOR_EACH_CHECKED:
            return
        alone = self._random.integers(count, size=1).tolist()
        if self._count <= _CLOSELY_CHECKED:
            alone += [0, count - 1, *self._random.integers(count, size=3).tolist()]
        shuffled = self._random.integers(count, size=max(min(count, _FIRST_BATCH), count // _ROWS_FOR_EACH_RECHECKED))
        for rows in [*(np.array([row]) for row in dict.fromkeys(alone)), shuffled]:
            self._recheck(profiles[answers.places[rows]], taken(answers.outcomes, rows))

    def _answer(self, profiles: Array) -> Answers:
        started = time.monotonic()
        answers = self._joined(self._split(profiles), profiles)
        if len(profiles) == self.length and time.monotonic() - started < _SLOW_SECONDS:
            self.length = max(self.length, min(self.length * 4, LARGEST_BATCH, _MOST_NUMBERS // profiles[0].size))
        if not self._count and len(answers.places):
            self._require_sense(profiles, answers)
        if len(profiles) > 1 and len(answers.places):
            skipped = self.trial.skipped
            self._check(profiles, answers)
            self.trial.skipped = skipped
        return answers

    def _require_sense(self, profiles: Array, answers: Answers) -> None:
        """Fail now if the setting refuses a row, as when the payments have the wrong shape."""
        with contextlib.suppress(Skipped):
            self.trial.accept(self.instance(profiles[answers.places[0]]), rows_of(taken(answers.outcomes, [0]))[0])

    def run(self, profiles: Array) -> Answers:
        """The outcomes of an array of profiles, of any length."""
        parts, start = [], 0
        while start < len(profiles):
            piece = profiles[start : start + self.length]
            places, outcomes = self._answer(piece)
            if len(places):
                parts.append(Answers(places + start if start else places, outcomes))
            start += len(piece)
        return self._joined(parts, profiles)

    def utilities(self, agent: int, types: Array, outcomes: Arrays) -> Array | None:
        """What each outcome is worth to the type in its row; None if they must be valued one at a time."""
        return worths(self.trial, self.frame, agent, types, self.batching.shares(agent, outcomes))


def worths(trial: Trial, frame: Instance, agent: int, types: Array, shares: Arrays) -> Array | None:
    """What each share is worth to the type in its row. None if anything is amiss: one at a time will show what."""
    batching, frame = cast(Batching, trial.batching), cast(CustomInstance, frame)
    try:
        found = batching.worths(frame, agent, types, shares)
    except Exception:
        return None
    if found.dtype.kind not in "bif" or np.isnan(found).any():
        return None
    found = found.astype(np.int64) if found.dtype.kind == "b" else found
    size = max(1.0, float(abs(types).max())) if types.dtype.kind in "if" else 1.0
    for row in {0, len(found) - 1, int(found.argmax()), int(found.argmin())}:
        alone = batching.worths(frame, agent, types[[row]], taken(shares, [row]))
        if differing_rows(found[[row]], alone, batching.rounding, size).any():
            message = f"the setting's utility gave {found[row]} in a batch, and {alone[0]} for that row alone"
            raise Failure(f"{message}. No row may depend on its neighbours", None)
    return found


def by_frame(instances: Iterable[Instance]) -> list[list[Instance]]:
    """The instances in groups that can share a batch."""
    groups: dict[Any, list[Instance]] = {}
    for instance in instances:
        groups.setdefault((len(instance.agents), key_of(instance)[0]), []).append(instance)
    return list(groups.values())


def prefetch(trial: Trial, instances: Iterable[Instance]) -> None:
    """Answer in batches the calls that the trial is about to make. It counts, and judges, each when it comes."""
    trial.prefetched.clear()
    skipped = trial.skipped
    for group in by_frame(instances):
        batches = BatchRunner(trial, group[0])
        places, outcomes = batches.run(batches.batching.types_array([instance.types for instance in group]))
        for place, row in zip(places.tolist(), rows_of(outcomes) if len(places) else (), strict=True):
            trial.prefetched[key_of(group[place])] = row
    trial.skipped = skipped


def in_batches(trial: Trial, instances: Iterable[Instance]) -> Iterator[Instance]:
    """The same instances. If the mechanism is batched, the first call at each has been answered in a batch."""
    if not trial.question.mechanism.batched:
        yield from instances
        return
    waiting = iter(instances)
    try:
        while block := list(itertools.islice(waiting, _PREFETCHED)):
            prefetch(trial, block)
            yield from block
    finally:
        trial.prefetched.clear()
