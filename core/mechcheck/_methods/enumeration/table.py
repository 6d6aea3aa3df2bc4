"""The outcome of every profile of one frame, and what each outcome is worth to each type."""

import contextlib
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, cast

import attrs
import numpy as np

from mechcheck._base.copies import has_changed, own_containers
from mechcheck._base.errors import MechanismError, calls_into
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import as_float
from mechcheck._base.rounding import ROUNDING_TOLERANCE, tolerances
from mechcheck._base.values import magnitude
from mechcheck._judge import batches
from mechcheck._judge.deviation import changes_in
from mechcheck._judge.entering import Entering
from mechcheck._judge.misreporting import Misreporting
from mechcheck._judge.open_reports import OpenReports
from mechcheck._judge.preferences import Comparison, Undecided
from mechcheck._judge.property import Case
from mechcheck._judge.trial import Trial
from mechcheck._methods.enumeration.filling import Filled
from mechcheck._model.batching import Batching
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import Lottery, NoneExists, draws
from mechcheck._model.profiles import ProfileIndex
from mechcheck._model.rows import Array
from mechcheck._workers.heartbeat import HEARTBEAT

MOST_WORTHS = 30_000_000
BLOCK = 1 << 17

_LARGEST_INTEGER = 1 << 29
_LARGEST_FLOAT = 1e300
"""Beyond these, and so at infinity, a row holds ranks."""
_WATCHED = 50
_MOST_RESTRICTED_TYPES = 2500
_MIXER = 0x2545F4914F6CDD1D


@attrs.frozen(eq=False, slots=False)
class UtilityMatrix:
    """One agent's view of the outcomes. Those that none of her types can tell apart form one class."""

    classes: Array
    """The class of each outcome; and last, any class, for a gap."""
    prospects: list[Any]
    """A prospect of each class."""
    worths: Array
    """By type, class and level. There is one level, except for stochastic dominance."""
    noise: Array | None
    """Where `worths` holds floats: for each type, a gap that never counts."""
    are_ranks: bool
    """Some rows of `worths` hold ranks, which stand in for numbers that numpy cannot hold."""
    is_exact: bool
    """Any difference in `worths` counts."""

    @cached_property
    def largest(self) -> float:
        """The size of the largest worth."""
        return float(abs(self.worths).max())

    def rises(self, truths: Array, now: Array, then: Array) -> Array:
        """Where `then` may exceed `now`. It never misses a rise; `OutcomeTable.weigh` has the last word."""
        if self.noise is None:
            return np.asarray((then > now).any(axis=-1))
        slack = np.maximum(tolerances(np.maximum(abs(now), abs(then))), self.noise[truths][..., None])
        return np.asarray((then - now > slack).any(axis=-1))

    def falls(self, margin: float, now: Array, then: Array) -> Array:
        """Where `then` is surely below `now`, given `OutcomeTable.margin`."""
        return np.asarray((now - then > margin).any(axis=-1))


class _Worths(NamedTuple):
    """What each prospect is worth to one type."""

    worths: Array
    are_ranks: bool
    has_floats: bool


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
    """`ids` holds the place in `outcomes` of each profile's outcome, or the place after the last where it has none."""

    def __init__(
        self, trial: Trial, frame: Instance, size: Mapping[str, int], index: ProfileIndex, filled: Filled
    ) -> None:
        self.trial, self.frame, self.size, self.index = trial, frame, size, index
        self.types, self.counts, self.strides = index.types, index.counts, index.strides
        self.outcomes = filled.outcomes
        self.ids: Array = np.frombuffer(filled.ids, np.uint32)
        self.has_gaps = filled.judged < index.count
        """Some profiles are outside the domain, were skipped, or were not reached in time."""
        if self.has_gaps:
            # A gap gets the place after the last outcome, so that it can index arrays like any other.
            ids = np.full(index.count, len(self.outcomes), np.uint32)
            np.minimum(self.ids, len(self.outcomes), out=ids[: len(self.ids)])
            self.ids = ids
        self.manipulable = 0
        """In how many profiles someone gains, if the scan counts that."""
        self.is_half_scanned = False
        """The time ran out during the scan, so it covers nothing."""
        self._views: dict[int, UtilityMatrix] = {}
        self._open_reports: dict[int, Array | None] = {}

    def present(self, ids: Array) -> Array:
        """Which of these entries of `ids` are outcomes, and not gaps."""
        return np.asarray(ids < len(self.outcomes))

    def has_pair(self, joint: bool) -> bool:
        """Whether there are two profiles with outcomes to compare. Unless `joint`, they must differ in one report."""
        wanted, space = self.trial.question.property, self.trial.space
        if isinstance(wanted, Entering):
            return self.trial.most_added is not None
        is_restricted = isinstance(wanted, Misreporting) and (wanted.rules(space) or space.has_met_public)
        if is_restricted and wanted.about_reports:
            opened = map(self.open_reports, range(len(self.types)))
            # The diagonal holds the truths.
            if not any(each is None or each.sum() > len(each) for each in opened):
                return False
        if not self.has_gaps:
            return len(self.ids) > 1
        present = self.present(self.ids)
        if joint:
            return bool(present.sum() > 1)
        menus = (present.reshape(-1, count, stride) for count, stride in zip(self.counts, self.strides, strict=True))
        return any(each.sum(axis=1).max() > 1 for each in menus)

    def open_reports(self, agent: int) -> Array | None:
        """By true type and report: whether that report is open to the agent. None where all are."""
        if agent not in self._open_reports:
            self._open_reports[agent] = self._opened(agent)
        return self._open_reports[agent]

    def is_open(self, agent: int, truth: int, report: int) -> bool:
        """Whether an agent may report one of her types, when she has another. Both are places in her list."""
        opened = self.open_reports(agent)
        return opened is None or bool(opened[truth, report])

    def _opened(self, agent: int) -> Array | None:
        reports: OpenReports = self.trial.question.property.open_reports(self.trial.space, self.frame, agent)
        types = self.types[agent]
        if not reports.is_restricted:
            return None
        if len(types) > _MOST_RESTRICTED_TYPES:
            raise Undecided("there are too many types to check may_report for each pair of them")
        opened = np.empty((len(types), len(types)), bool)
        for place, truth in enumerate(types):
            HEARTBEAT.beat()
            opened[place] = [reports.allows(truth, report) for report in types]
        return opened

    def instance(self, profile: int) -> Instance:
        """The instance of a profile. If anything fails next, it is the one shown."""
        self.trial.current = instance = self.frame.with_types(self.index.profile(profile))
        return instance

    def outcome(self, profile: int) -> Any:
        return self.outcomes[self.ids[profile]]

    def prospect(self, agent: int, profile: int) -> Any:
        return self.trial.preferences.prospect(self.frame, agent, self.outcome(profile))

    def misreport(self, members: Sequence[int], truth: int, lie: int) -> Case:
        """The case in which some agents turn one profile into another."""
        return Case(self.instance(truth), self.frame.with_types(self.index.profile(lie)), tuple(members))

    def weigh(self, members: Sequence[int], truth: int, lie: int) -> list[Comparison]:
        """What each member wins and loses when the outcome of one profile gives way to that of another."""
        HEARTBEAT.beat()
        case = self.misreport(members, truth, lie)
        return list(changes_in(self.trial.preferences, case, self.outcome(truth), self.outcome(lie)))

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
        """The profiles that have outcomes, a block at a time."""
        for start in range(0, len(self.ids), BLOCK):
            HEARTBEAT.beat()
            profiles = np.arange(start, min(len(self.ids), start + BLOCK))
            yield profiles[self.present(self.ids[profiles])] if self.has_gaps else profiles

    def joint_classes(self, agents: Sequence[int]) -> Array:
        """For each entry of `ids`: a number that is equal where none of these agents tells the outcomes apart."""
        classes = np.stack([self.view(agent).classes[:-1] for agent in agents], axis=1)
        return np.append(distinct_rows(classes)[1], -1)

    def representatives(self, agent: int) -> list[int]:
        """One profile for each pair of her type and her class of outcome."""
        view = self.view(agent)
        found: dict[int, int] = {}
        for profiles in self.blocks():
            pairs = self.index.place(profiles, agent) * len(view.prospects) + view.classes[self.ids[profiles]]
            for pair, first in zip(*(a.tolist() for a in np.unique(pairs, return_index=True)), strict=True):
                found.setdefault(pair, int(profiles[first]))
        return sorted(found.values())

    def view(self, agent: int) -> UtilityMatrix:
        """What each outcome is worth to each of the agent's types."""
        if agent not in self._views:
            self._views[agent] = self._view(agent)
        return self._views[agent]

    def _view(self, agent: int) -> UtilityMatrix:
        preferences = self.trial.preferences
        index: dict[Hashable, int] = {}
        prospects: list[Any] = []
        held = []
        for outcome in self.outcomes:
            HEARTBEAT.beat()
            prospect = preferences.prospect(self.frame, agent, outcome)
            held.append(index.setdefault(fingerprint(prospect), len(index)))
            if held[-1] == len(prospects):
                prospects.append(prospect)
        if len(prospects) * self.counts[agent] > MOST_WORTHS:
            raise Undecided("the table of utilities would not fit in memory")
        tolerance, types = preferences.tolerance, self.types[agent]
        levels = 0
        if preferences.by_dominance(*prospects):
            levels = len({fingerprint(share) for prospect in prospects for share in draws(prospect)})
        with self._unchanged([*types[:_WATCHED], *prospects[:_WATCHED]]):
            rows = self._rows_in_batches(agent, prospects) or [
                self._row(agent, type_, prospects, held, levels) for type_ in types
            ]
        worths = np.stack([row.worths for row in rows]).reshape(len(rows), len(prospects), -1)
        noise = None
        if worths.dtype.kind == "f":
            least = [ROUNDING_TOLERANCE] * len(types) if levels else tolerance.least(types)
            noise = np.where([row.worths.dtype.kind == "f" for row in rows], least, 0.0)
        first, inverse = distinct_rows(worths.swapaxes(0, 1))
        return UtilityMatrix(
            classes=inverse[[*held, 0]].astype(np.int32),
            prospects=[prospects[place] for place in first],
            worths=worths[:, first],
            noise=noise,
            are_ranks=any(row.are_ranks for row in rows),
            is_exact=not tolerance.uses_decimals and not any(row.has_floats for row in rows),
        )

    @contextlib.contextmanager
    def _unchanged(self, values: list[Any]) -> Iterator[None]:
        """A utility is called too often to be given copies, so it is held to leaving these values alone.

        Only their containers are watched, since any other object may well keep a cache.
        """
        before = own_containers(values)
        yield
        if has_changed(values, before):
            raise MechanismError("the utility changes a type or an outcome; it must work on a copy")

    def _rows_in_batches(self, agent: int, prospects: list[Any]) -> list[_Worths] | None:
        """Every `_row`, with one call of a batched utility for each; None if they must be found one by one."""
        if not self.trial.question.mechanism.batched:
            return None
        batching = cast(Batching, self.trial.batching)
        shares, rows = batching.stacked(prospects), []
        for type_ in batching.types_array(self.types[agent]):
            HEARTBEAT.beat()
            row = batches.worths(self.trial, self.frame, agent, np.repeat([type_], len(prospects), axis=0), shares)
            if row is None or abs(row).max() >= (_LARGEST_FLOAT if row.dtype.kind == "f" else _LARGEST_INTEGER):
                return None
            rows.append(_Worths(row, are_ranks=False, has_floats=row.dtype.kind == "f"))
        return rows

    @calls_into("the utility")
    def _row(self, agent: int, type_: Any, prospects: list[Any], held: list[int], levels: int) -> _Worths:
        """With `levels`, the row has so many chances for each prospect, for stochastic dominance."""
        HEARTBEAT.beat()
        preferences, frame = self.trial.preferences, self.frame
        values: list[Any] = []
        try:
            if levels:
                rows = preferences.chances_of_at_least(frame, agent, type_, prospects)
                # A type that likes two shares alike has fewer levels.
                values = [chance for row in rows for chance in row + row[-1:] * (levels - len(row))]
            else:
                worth, value = preferences.ranks.worth, preferences.value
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
        if kinds == {int} and max(map(abs, values)) < _LARGEST_INTEGER:
            return _Worths(np.array(values, np.int64), are_ranks=False, has_floats=False)
        if kinds <= {int, float} and all(
            abs(v) < (_LARGEST_INTEGER if type(v) is int else _LARGEST_FLOAT) for v in values
        ):
            return _Worths(np.array(values, np.float64), are_ranks=False, has_floats=True)
        order = {number: rank for rank, number in enumerate(sorted(set(values)))}
        return _Worths(
            np.array([order[number] for number in values], np.int64), are_ranks=True, has_floats=float in kinds
        )

    @cached_property
    def _largest_size(self) -> float:
        everyone = sum(max(map(magnitude, own)) for own in self.types)
        return as_float(max(2 * everyone, magnitude(self.outcomes, floats_only=True)))

    def margin(self, view: UtilityMatrix) -> float:
        """A gap in a view's `worths` that always counts. It is infinite where ranks hide how large a gap is."""
        if view.is_exact:
            return 0
        if view.are_ranks or view.noise is None:
            return math.inf
        return self.trial.preferences.tolerance.most(max(self._largest_size, view.largest))
