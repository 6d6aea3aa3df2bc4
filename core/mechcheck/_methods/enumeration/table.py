"""The outcome of every profile of one frame, and what each outcome is worth to each type."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from mechcheck._base.numbers import MOST_SLACK, RELATIVE_TOLERANCE, ROUNDING_TOLERANCE, as_float
from mechcheck._base.values import fingerprint, freeze, magnitude
from mechcheck._judge.preferences import Comparison
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import Lottery, NoneExists
from mechcheck._workers.heartbeat import HEARTBEAT

Array = NDArray[Any]

MOST_WORTHS = 30_000_000
BLOCK = 1 << 17

_MIXER = 0x2545F4914F6CDD1D


class TooLarge(Exception):
    """The table cannot be compared within the limits of memory."""


@attrs.frozen(eq=False)
class UtilityMatrix:
    """One agent's view of the outcomes. Those that none of her types can tell apart form one class."""

    classes: Array
    """The class of each outcome."""
    prospects: list[Any]
    """A prospect of each class."""
    worths: Array
    """By type, class and level. There is one level, except for stochastic dominance."""
    noise: Array | None
    """For floats, a gap for each type that is surely noise. None where `worths` compare exactly."""
    are_ranks: bool
    """`worths` holds ranks, which stand in for numbers that numpy cannot hold."""

    def rises(self, truths: Array, now: Array, then: Array) -> Array:
        """Where `then` may exceed `now`. It never misses a rise; `OutcomeTable.compare` has the last word."""
        if self.noise is None:
            return np.asarray((then > now).any(axis=-1))
        size = np.maximum(abs(now), abs(then))
        slack = np.maximum(np.minimum(RELATIVE_TOLERANCE * size, MOST_SLACK), ROUNDING_TOLERANCE * size)
        slack = np.maximum(slack, self.noise[truths][..., None])
        return (then - now > slack).any(axis=-1)  # type: ignore[no-any-return]

    def falls(self, scale: float, now: Array, then: Array) -> Array:
        """Where `then` is surely below `now`."""
        if self.noise is None:
            return np.asarray((then < now).any(axis=-1))
        slack = RELATIVE_TOLERANCE * np.maximum(np.maximum(abs(now), abs(then)), scale)
        return (now - then > slack).any(axis=-1)  # type: ignore[no-any-return]


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """The first index of each distinct row, and for each row its place among those."""
    flat = np.ascontiguousarray(rows).reshape(len(rows), -1)
    bits = (flat + 0.0).view(np.int64) if flat.dtype.kind == "f" else flat.astype(np.int64, copy=False)
    if flat.dtype.kind == "f":
        bits = bits ^ (bits >> 32)
    # Sorting hashes is many times quicker than sorting rows. The comparison below makes it exact.
    hashes = bits @ np.full(flat.shape[1], _MIXER).cumprod()
    _, first, inverse = np.unique(hashes, return_index=True, return_inverse=True)
    if not np.array_equal(flat[first][inverse], flat):
        _, first, inverse = np.unique(flat, axis=0, return_index=True, return_inverse=True)
    return first, inverse.reshape(-1)


class OutcomeTable:
    """Profiles are numbered as `itertools.product` gives them."""

    def __init__(
        self,
        trial: Trial,
        frame: Instance,
        size: Mapping[str, int],
        types: list[list[Any]],
        ids: Array,
        outcomes: list[Any],
    ) -> None:
        self.trial, self.frame, self.size, self.types = trial, frame, size, types
        self.ids, self.outcomes = ids, outcomes
        self.counts = [len(own) for own in types]
        self.strides = [math.prod(self.counts[agent + 1 :]) for agent in range(len(types))]
        self.manipulable = 0
        self._views: dict[int, UtilityMatrix] = {}

    def instance(self, profile: int) -> Instance:
        self.trial.current = instance = profile_at(self.frame, self.types, profile)
        return instance

    def prospect(self, agent: int, profile: int) -> Any:
        return self.trial.scale.prospect(self.frame, agent, self.outcomes[self.ids[profile]])

    def compare(self, agent: int, truth: int, other: int) -> Comparison:
        """What the agent wins and loses when the outcome of one profile gives way to that of another."""
        HEARTBEAT.beat()
        instance = self.instance(truth)
        now, then = self.prospect(agent, truth), self.prospect(agent, other)
        return self.trial.scale.compare(instance, agent, instance.types[agent], now, then)

    def offsets(self, agents: Sequence[int]) -> Array:
        """The profiles in which everyone else has her first type."""
        offsets = np.zeros(1, np.int64 if len(self.ids) >= 1 << 31 else np.int32)
        for agent in agents:
            steps = np.arange(self.counts[agent], dtype=offsets.dtype) * self.strides[agent]
            offsets = (offsets[:, None] + steps).reshape(-1)
        return np.asarray(offsets)

    def menus(self, agents: Sequence[int]) -> Iterator[Array]:
        """Blocks of profiles. Along a row, only the reports of these agents change."""
        own = self.offsets(agents)
        rest = self.offsets([agent for agent in range(len(self.types)) if agent not in agents])
        step = max(1, BLOCK // len(own))
        for start in range(0, len(rest), step):
            HEARTBEAT.beat()
            yield rest[start : start + step, None].astype(np.int64) + own

    def blocks(self) -> Iterator[Array]:
        for start in range(0, len(self.ids), BLOCK):
            HEARTBEAT.beat()
            yield np.arange(start, min(len(self.ids), start + BLOCK))

    def type_at(self, agent: int, profiles: Array) -> Array:
        return np.asarray(profiles // self.strides[agent] % self.counts[agent])

    def representatives(self, agent: int) -> list[int]:
        """One profile for each pair of her type and her class of outcome."""
        view = self.view(agent)
        found: dict[int, int] = {}
        for profiles in self.blocks():
            pairs = self.type_at(agent, profiles) * len(view.prospects) + view.classes[self.ids[profiles]]
            for pair, first in zip(*(a.tolist() for a in np.unique(pairs, return_index=True)), strict=True):
                found.setdefault(pair, int(profiles[first]))
        return sorted(found.values())

    def view(self, agent: int) -> UtilityMatrix:
        if agent not in self._views:
            self._views[agent] = self._view(agent)
        return self._views[agent]

    def _view(self, agent: int) -> UtilityMatrix:
        scale = self.trial.scale
        index: dict[Hashable, int] = {}
        prospects: list[Any] = []
        held = []
        for outcome in self.outcomes:
            HEARTBEAT.beat()
            prospect = scale.prospect(self.frame, agent, outcome)
            held.append(index.setdefault(fingerprint(prospect), len(index)))
            if held[-1] == len(prospects):
                prospects.append(prospect)
        if len(prospects) * self.counts[agent] > MOST_WORTHS:
            raise TooLarge
        by_dominance = scale.by_dominance(*prospects)
        rows = [self._row(agent, place, prospects, held, by_dominance) for place in range(self.counts[agent])]
        inexact = any(row.dtype.kind == "f" for row, _ in rows)
        are_ranks = any(ranked for _, ranked in rows)
        worths = np.stack([row for row, _ in rows]).reshape(len(rows), len(prospects), -1)
        noise = None
        if inexact:
            sizes = [1.0 if by_dominance else max(scale.unit, magnitude(own)) for own in self.types[agent]]
            exact_rows = np.array([row.dtype.kind != "f" for row, _ in rows])
            noise = np.where(exact_rows, 0.0, ROUNDING_TOLERANCE * np.array(sizes))
        first, inverse = distinct_rows(worths.swapaxes(0, 1))
        classes = inverse[held].astype(np.int32)
        return UtilityMatrix(classes, [prospects[i] for i in first], worths[:, first], noise, are_ranks)

    def _row(self, agent: int, place: int, prospects: list[Any], held: list[int], levels: bool) -> tuple[Array, bool]:
        """What each prospect is worth to one type, and whether ranks stand in for the numbers."""
        HEARTBEAT.beat()
        scale, frame, type_ = self.trial.scale, self.frame, self.types[agent][place]
        values: list[Any] = []
        try:
            if levels:
                values = self._chances_of_at_least(agent, type_, prospects)
            else:
                worth, value = scale.ranks.worth, scale.value
                for start in range(0, len(prospects), 4096):
                    HEARTBEAT.beat()
                    for prospect in prospects[start : start + 4096]:
                        plain = type(prospect) not in (Lottery, NoneExists)
                        number = worth(frame, agent, type_, prospect) if plain else None
                        values.append(number if type(number) is int else value(frame, agent, type_, prospect))
        except Exception:
            # Point the error at a profile that has the outcome whose worth could not be computed.
            self.instance(int(np.argmax(self.ids == held.index(len(values)))))
            raise
        kinds = set(map(type, values))
        if kinds == {int} and max(map(abs, values)) < 1 << 29:
            return np.array(values, np.int64), False
        if kinds == {float} or (kinds == {int, float} and all(type(v) is float or abs(v) < 1 << 29 for v in values)):
            return np.clip(np.array(values, np.float64), -1e300, 1e300), False
        order = {number: rank for rank, number in enumerate(sorted(set(values)))}
        return np.array([order[number] for number in values], np.int64), True

    def _chances_of_at_least(self, agent: int, type_: Any, prospects: list[Any]) -> list[Any]:
        lotteries = [list(each) if type(each) is Lottery else [(each, 1)] for each in prospects]
        shares = {freeze(share): share for lottery in lotteries for share, _ in lottery}
        worth = {key: self.trial.scale.value(self.frame, agent, type_, share) for key, share in shares.items()}
        spreads = [[(worth[freeze(share)], chance) for share, chance in lottery] for lottery in lotteries]
        return [sum(c for w, c in spread if w >= level) for spread in spreads for level in worth.values()]

    def largest_size(self) -> float:
        """A bound on every size that can widen the tolerance for floats."""
        everyone = sum(max(map(magnitude, own)) for own in self.types)
        return as_float(max(everyone, self.trial.scale.unit, magnitude(self.outcomes, True)))


def profile_at(frame: Instance, types: Sequence[Sequence[Any]], profile: int) -> Instance:
    chosen = []
    for own in reversed(types):
        profile, place = divmod(int(profile), len(own))
        chosen.append(own[place])
    return frame.with_types(tuple(reversed(chosen)))
