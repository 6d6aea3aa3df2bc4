"""Finding gains in a table by look-up."""

import itertools
import sys
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from mechcheck._base.numbers import as_float
from mechcheck._base.rounding import tolerance
from mechcheck._judge.preferences import Comparison
from mechcheck._judge.property import Case
from mechcheck._methods.enumeration.masks import surely_cannot_gain
from mechcheck._methods.enumeration.table import BLOCK, Array, OutcomeTable, distinct_rows
from mechcheck._properties.incentives import TRUTHFUL, Truthful
from mechcheck._workers.heartbeat import HEARTBEAT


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

    `pays` is the property's own test of what the members win and lose. The flags only tell the screen what it can
    rule out: with `everyone`, all must win something; with `dominating`, none may lose anything.
    """

    def __init__(
        self,
        table: OutcomeTable,
        members: Sequence[int],
        pays: Callable[[Sequence[Comparison]], bool],
        everyone: bool = True,
        dominating: bool = False,
    ) -> None:
        self.table, self.members, self.pays = table, members, pays
        self.everyone, self.dominating = everyone, dominating
        self.views = [table.view(member) for member in members]
        self.truths = [table.type_at(member, table.offsets(members)) for member in members]
        self.joint = table.joint_classes(members)

    def _screen(self, now: Array, then: Array, columns: slice) -> Array:
        """By row, true profile and offer: whether the offer may pay. `now` and `then` hold outcomes."""
        anyone_wins: Array | bool = False
        all_agree: Array | bool = True
        for view, truths in zip(self.views, self.truths, strict=True):
            types = truths[columns][None, :, None]
            before = view.worths[types, view.classes[now][:, :, None]]
            after = view.worths[types, view.classes[then][:, None, :]]
            agrees = rises = view.rises(types, before, after)
            if self.dominating:
                agrees = rises & ~view.falls(self.table.margin(view), before, after)
            elif not self.everyone:
                agrees = rises | ~view.falls(self.table.margin(view), before, after)
            anyone_wins, all_agree = anyone_wins | rises, all_agree & agrees
        hits = np.asarray(anyone_wins & all_agree)
        if self.table.has_gaps:
            hits &= self.table.present(now)[:, :, None] & self.table.present(then)[:, None, :]
        return hits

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


def _of_one_agent(table: OutcomeTable, agent: int, wanted: Truthful) -> Deviations:
    return Deviations(table, [agent], lambda changes: wanted.pays(changes[0]), dominating=wanted.dominating)


def single_gains(table: OutcomeTable, wanted: Truthful) -> Case | None:
    """The first manipulation by one agent. It also counts the manipulable profiles, and finds the largest gain."""
    manipulable: Array | None = None
    table.manipulable = 0
    candidates: list[tuple[int, int, int]] = []
    for agent in range(len(table.types)):
        if surely_cannot_gain(table, agent):
            continue
        deviations = _of_one_agent(table, agent, wanted)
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
    deviations, steps = _of_one_agent(table, agent, TRUTHFUL), table.offsets([agent])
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
        real = np.where(gains > epsilon + tolerance(epsilon) + table.margin(view), gains, 0.0)
        may_count = gains >= epsilon - tolerance(epsilon)
        best = int(np.argmax(gains))
        if real[best] and (changes := deviations.confirmed(truths[best], lies[best])):
            table.trial.saw_gain(changes[0].up)
            candidates.append((int(truths[best]), agent, int(lies[best])))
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
