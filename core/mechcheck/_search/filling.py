"""The hot loop: one call of the mechanism for each profile of a frame."""

import copy
import itertools
import marshal
import random
import sys
import time
from array import array
from collections.abc import Callable, Hashable, Iterator, Sequence
from operator import itemgetter
from typing import Any

import attrs

from mechcheck._base.culprits import raised
from mechcheck._base.values import fingerprint, is_immutable, is_plain
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.trial import Failure, Trial
from mechcheck._model.instance import Instance
from mechcheck._workers.heartbeat import CALLS, HEARTBEAT, OutOfTime, seconds_left

MOST_OUTCOMES = 2_000_000

_WORTH_HURRYING = 5000
_LONGEST_BLOCK = 4096
_MARSHAL_VERSION = 2
"""The last in which equal data gives equal bytes."""

Calls = Iterator[tuple[int, tuple[Any, ...]]]


@attrs.define
class Filled:
    """For each profile, the place of its outcome in `outcomes`."""

    ids: "array[int]" = attrs.field(factory=lambda: array("I"))
    outcomes: list[Any] = attrs.field(factory=list)
    used_randomness: bool = False


def product_slice(types: Sequence[Sequence[Any]], span: range) -> Iterator[tuple[Any, ...]]:
    """A slice of `itertools.product`, reached without stepping through what comes before it."""
    rest, places = span.start, list[int]()
    for own in reversed(types):
        rest, place = divmod(rest, len(own))
        places.insert(0, place)
    held = [[own[place]] for own, place in zip(types, places, strict=True)]
    runs = (
        itertools.product(*held[:agent], types[agent][places[agent] + (agent < len(types) - 1) :], *types[agent + 1 :])
        for agent in reversed(range(len(types)))
    )
    return itertools.islice(itertools.chain.from_iterable(runs) if span.start else itertools.product(*types), len(span))


def random_state() -> Any:
    numpy_random = sys.modules.get("numpy.random")
    state = numpy_random.get_state() if numpy_random else None
    return random.getstate(), state and (state[1][:4].tolist(), state[2])


def is_hopeless(elapsed: float, done: int, total: int, left: float) -> bool:
    """Whether the rest plainly cannot be done in time, so that the time is better spent on a sample."""
    return elapsed > 1 and elapsed * (total - done) > 1.5 * left * max(1, done)


class _NotPlain(Exception):
    pass


class _Outcomes(dict[Any, int]):
    """Numbers the outcomes as they appear. In both loops, the loop's own counter is the heartbeat."""

    def __init__(self, trial: Trial, frame: Instance) -> None:
        self.trial, self.frame, self.accepted = trial, frame, list[Any]()
        self.function: Callable[..., Any] = trial.setting.on_reports(trial.question.mechanism.function, frame)
        self._known: dict[Hashable, int] = {}
        self._by_bytes: dict[bytes, int] = {}
        self._raws: list[Any] = []

    def _admit(self, raw: Any) -> int:
        key = fingerprint(raw)
        if (place := self._known.get(key)) is None:
            if len(self._known) >= MOST_OUTCOMES:
                raise Undecided(f"one table would hold more than {MOST_OUTCOMES:,} different outcomes")
            self.accepted.append(self.trial.accept(self.frame, raw))
            place = self._known[key] = len(self._known)
        return place

    def one_by_one(self, calls: Calls) -> list[int]:
        counts, function, by_bytes, places = HEARTBEAT.counts, self.function, self._by_bytes, []
        for counts[CALLS], profile in calls:
            raw = function(profile)
            try:
                places.append(by_bytes[marshal.dumps(raw, _MARSHAL_VERSION)])
            except (KeyError, ValueError, BufferError):
                places.append(self._admit(raw))
                if is_plain(raw):
                    by_bytes[marshal.dumps(raw, _MARSHAL_VERSION)] = places[-1]
        return places

    def __missing__(self, raw: Any) -> int:
        if not is_plain(raw):
            raise _NotPlain
        self._raws.append(raw)
        return self.setdefault(raw, self._admit(raw))

    def in_bulk(self, calls: Calls) -> list[int]:
        """For outcomes that are plain tuples and numbers. Their bytes show whether equality took False for 0."""
        counts, function = HEARTBEAT.counts, self.function
        raws = [function(profile) for counts[CALLS], profile in calls]
        try:
            # itemgetter is the quickest way to look up many keys, but it needs two of them to give a tuple.
            places = itemgetter(*raws, raws[0])(self)
            firsts = itemgetter(*places)(self._raws)
            if marshal.dumps((*raws, raws[0]), _MARSHAL_VERSION) == marshal.dumps(firsts, _MARSHAL_VERSION):
                return list(places[:-1])
        except (TypeError, ValueError, Failure):
            pass
        raise _NotPlain


def _fill(trial: Trial, frame: Instance, types: list[list[Any]], span: range, hurry: bool) -> Filled:
    first_call, outcomes, ids = trial.calls + 1, _Outcomes(trial, frame), array("I")

    def at(call: int) -> Instance:
        place = span.start + call - first_call
        return frame.with_types(next(product_slice(types, range(place, place + 1))))

    if HEARTBEAT.trap is not None and 0 <= HEARTBEAT.trap - first_call < len(span):
        raise Failure("", at(HEARTBEAT.trap))
    profiles, look_up = product_slice(types, span), outcomes.in_bulk if hurry else outcomes.one_by_one
    if not all(is_immutable(type_) for own in types for type_ in own):
        profiles = map(copy.deepcopy, profiles)
    block, state, started = 16, random_state(), time.monotonic()
    while len(ids) < len(span):
        HEARTBEAT.beat()
        lap = time.monotonic()
        try:
            ids.fromlist(look_up(enumerate(itertools.islice(profiles, block), trial.calls + 1)))
        except (OutOfTime, Undecided, _NotPlain):
            raise
        except Failure as failure:
            failure.instance = at(trial.calls)
            raise
        except BaseException as error:
            raise Failure(raised(error, "the mechanism"), at(trial.calls)) from error
        now = time.monotonic()
        block = min(_LONGEST_BLOCK, block * 2) if now - lap < 0.02 else max(1, block // 2)
        if is_hopeless(now - started, len(ids), len(span), seconds_left()):
            raise OutOfTime
    return Filled(ids, outcomes.accepted, bool(random_state() != state))


def fill(trial: Trial, frame: Instance, types: list[list[Any]], span: range) -> Filled:
    before = trial.calls
    try:
        return _fill(trial, frame, types, span, hurry=len(span) > _WORTH_HURRYING)
    except _NotPlain:
        HEARTBEAT.counts[CALLS] = before
        return _fill(trial, frame, types, span, hurry=False)
