"""Finding gains in a table by look-up."""

import itertools
import sys
from collections.abc import Iterator, Sequence

import numpy as np

from mechcheck._base.numbers import as_float
from mechcheck._judge.preferences import Comparison
from mechcheck._judge.property import Case
from mechcheck._methods.enumeration.masks import surely_cannot_gain
from mechcheck._methods.enumeration.table import BLOCK, Array, OutcomeTable, distinct_rows
from mechcheck._workers.heartbeat import HEARTBEAT

_MARGIN = 1e-6
"""A gain that is this close to counting, or to not counting, is put to the definition."""


def _offers(menus: Array) -> Array:
    """For each row, places that between them hold each of its distinct values."""
    order = np.argsort(menus, axis=1, kind="stable")
    ordered = np.take_along_axis(menus, order, axis=1)
    repeated = np.zeros(menus.shape, bool)
    repeated[:, 1:] = ordered[:, 1:] == ordered[:, :-1]
    width = int((~repeated).sum(axis=1).max())
    return np.take_along_axis(order, np.argsort(repeated, axis=1, kind="stable")[:, :width], axis=1)


class Deviations:
    """The joint misreports of one coalition that may pay.

    With `dominating`, a member gains only if she loses at no level. With `everyone`, all must gain;
    otherwise one must, and none may lose.
    """

    def __init__(self, table: OutcomeTable, members: Sequence[int], dominating: bool, everyone: bool) -> None:
        self.table, self.members, self.dominating, self.everyone = table, members, dominating, everyone
        self.views = [table.view(member) for member in members]
        self.truths = [table.type_at(member, table.offsets(members)) for member in members]
        self.joint = table.joint_classes(members)
        # Ranks would take a decimal's rounding for a loss, and so hide a misreport that pays.
        self.sees_losses = dominating and not table.trial.preferences.uses_decimals
        inexact = dominating and any(view.noise is not None for view in self.views)
        self.size = table.largest_size() if inexact else 0.0

    def pays(self, changes: Sequence[Comparison]) -> bool:
        gains = [change.gains if self.dominating else change.up > 0 for change in changes]
        return all(gains) if self.everyone else any(gains) and not any(change.down for change in changes)

    def _screen(self, now: Array, then: Array, columns: slice) -> Array:
        """By row, true profile and offer: whether the offer may pay. `now` and `then` hold outcomes."""
        combined: Array | None = None
        lost: Array | bool = False
        for view, truths in zip(self.views, self.truths, strict=True):
            types = truths[columns][None, :, None]
            before = view.worths[types, view.classes[now][:, :, None]]
            after = view.worths[types, view.classes[then][:, None, :]]
            rises = view.rises(types, before, after)
            combined = rises if combined is None else combined & rises if self.everyone else combined | rises
            if self.sees_losses:
                lost = lost | view.falls(self.size, before, after)
        assert combined is not None
        if self.table.has_gaps:
            combined = combined & self.table.present(now)[:, :, None] & self.table.present(then)[:, None, :]
        return combined & ~lost if self.sees_losses else combined

    def blocks(self) -> Iterator[tuple[Array, Array, Iterator[tuple[slice, slice, Array, Array]]]]:
        """Profiles; each row's place among the distinct rows; and the hits among those rows."""
        for profiles in self.table.menus(self.members):
            outcomes = self.table.ids[profiles]
            menus = self.joint[outcomes]
            first, inverse = distinct_rows(menus)
            yield (profiles[first], np.c_[inverse, profiles[:, 0]], self._hits(outcomes[first], _offers(menus[first])))

    def _hits(self, outcomes: Array, offers: Array) -> Iterator[tuple[slice, slice, Array, Array]]:
        offered = np.take_along_axis(outcomes, offers, axis=1)
        wide = max(1, BLOCK // offers.shape[1])
        tall = max(1, wide // outcomes.shape[1])
        for top, left in itertools.product(range(0, len(outcomes), tall), range(0, outcomes.shape[1], wide)):
            HEARTBEAT.beat()
            rows, columns = slice(top, top + tall), slice(left, left + wide)
            hits = self._screen(outcomes[rows, columns], offered[rows], columns)
            if hits.any():
                yield rows, columns, offers[rows], hits

    def confirmed(self, truth: int, lie: int) -> list[Comparison] | None:
        changes = self.table.weigh(self.members, truth, lie)
        return changes if self.pays(changes) else None

    def case(self, truth: int, lie: int) -> Case:
        return Case(self.table.instance(truth), self.table.instance(lie), tuple(self.members))

    def cases(self) -> Iterator[Case]:
        for profiles, _, parts in self.blocks():
            for rows, columns, offers, hits in parts:
                for row, column, offer in np.argwhere(hits):
                    truth, lie = profiles[rows, columns][row, column], profiles[rows][row, offers[row, offer]]
                    if self.confirmed(truth, lie):
                        yield self.case(truth, lie)


def single_gains(table: OutcomeTable, dominating: bool) -> Case | None:
    """The first manipulation by one agent. It also counts the manipulable profiles, and finds the largest gain."""
    manipulable: Array | None = None
    table.manipulable = 0
    candidates: list[tuple[int, int, int]] = []
    for agent in range(len(table.types)):
        if surely_cannot_gain(table, agent):
            continue
        deviations = Deviations(table, [agent], dominating, everyone=True)
        steps = table.offsets([agent])
        known: dict[int, float] = {}
        for profiles, placement, parts in deviations.blocks():
            gainers = np.zeros(profiles.shape, bool)
            for rows, columns, offers, hits in parts:
                row, column, offer = np.nonzero(hits)
                truths, lies = profiles[rows, columns][row, column], profiles[rows][row, offers[row, offer]]
                real = _real_gains(deviations, truths, lies, known, candidates) > 0
                if real.any():
                    gainers[rows, columns][row[real], column[real]] = True
                    first = int(np.argmin(np.where(real, truths, len(table.ids))))
                    if deviations.confirmed(truths[first], lies[first]):
                        candidates.append((int(truths[first]), agent, int(lies[first])))
            if gainers.any():
                manipulable = np.zeros(len(table.ids), bool) if manipulable is None else manipulable
                manipulable[(placement[:, 1:] + steps)[gainers[placement[:, 0]]]] = True
    if not candidates or manipulable is None:
        return None
    table.manipulable = int(manipulable.sum())
    truth, agent, lie = min(candidates)
    return Case(table.instance(truth), table.instance(lie), (agent,))


def gains_by_profile(table: OutcomeTable, agent: int) -> Array:
    """An agent's largest gain in each profile, as a float."""
    gains = np.zeros(len(table.ids))
    if surely_cannot_gain(table, agent):
        return gains
    deviations, steps = Deviations(table, [agent], dominating=False, everyone=True), table.offsets([agent])
    known: dict[int, float] = {}
    for profiles, placement, parts in deviations.blocks():
        largest = np.zeros(profiles.shape)
        for rows, columns, offers, hits in parts:
            row, column, offer = np.nonzero(hits)
            truths, lies = profiles[rows, columns][row, column], profiles[rows][row, offers[row, offer]]
            np.maximum.at(largest[rows, columns], (row, column), _real_gains(deviations, truths, lies, known, []))
        gains[placement[:, 1:] + steps] = largest[placement[:, 0]]
    return gains


def _real_gains(
    deviations: Deviations, truths: Array, lies: Array, known: dict[int, float], candidates: list[tuple[int, int, int]]
) -> Array:
    """What screened misreports really gain. The largest gain goes to the trial, and confirmed ones to `candidates`."""
    table, view, agent = deviations.table, deviations.views[0], deviations.members[0]
    types, now, then = (table.type_at(agent, truths), view.classes[table.ids[truths]], view.classes[table.ids[lies]])
    real, may_count = np.zeros(len(truths)), np.ones(len(truths), bool)
    if not view.are_ranks and view.worths.shape[2] == 1:
        epsilon = as_float(table.trial.preferences.epsilon)
        gains = view.worths[types, then, 0] - view.worths[types, now, 0]
        surely = 0 if view.noise is None else max(_MARGIN, 2 * view.rounding) * table.largest_size()
        real = np.where(gains > epsilon * (1 + _MARGIN) + surely, gains, 0.0)
        may_count = gains >= epsilon * (1 - _MARGIN)
        best = int(np.argmax(gains))
        if real[best] and (changes := deviations.confirmed(truths[best], lies[best])):
            table.trial.saw_gain(changes[0].up)
    doubtful = np.flatnonzero(may_count & (real == 0))
    classes = len(view.prospects)
    keys = (types[doubtful] * classes + now[doubtful]) * classes + then[doubtful]
    distinct, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    for key, place in zip(distinct.tolist(), doubtful[first], strict=True):
        if key not in known:
            changes = deviations.confirmed(truths[place], lies[place])
            # An exact gain may be too small for a float, and must still count.
            known[key] = max(as_float(changes[0].up), sys.float_info.min) if changes else 0.0
            if changes:
                table.trial.saw_gain(changes[0].up)
                candidates.append((int(truths[place]), agent, int(lies[place])))
    real[doubtful] = np.array([known[key] for key in distinct.tolist()])[inverse]
    return real
