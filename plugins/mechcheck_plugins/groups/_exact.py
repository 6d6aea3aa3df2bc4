"""The most agents placed on any instance: by a polynomial case where one applies, or else by an integer program."""

import bisect
import collections
import itertools
import math
from typing import Any

import mechcheck as mc
from mechcheck.extend import Number, seconds_left
from mechcheck_plugins._programs import IntegerProgram
from mechcheck_plugins.groups import _votes
from mechcheck_plugins.groups._activities import ACTIVITIES
from mechcheck_plugins.groups._copies import assign_copies
from mechcheck_plugins.groups._flow import Filler, anneal
from mechcheck_plugins.groups._mechanisms import (
    LARGEST,
    LARGEST_STABLE,
    RATIONAL,
    first_sizes,
    greedily,
    manipulable,
    one_group,
    single_nash,
)
from mechcheck_plugins.groups._model import Groups, Party
from mechcheck_plugins.groups._single import largest_group

_CASES = 600
_ANNEALED_SEATS = 1500
_MOST_SEATS = 300_000
"""Agents times possible groups. Above the first, annealing comes first; above the second, there is no program."""

Terms = list[tuple[int, int]]


def _times(factor: int, terms: Terms) -> Terms:
    return [(variable, factor * own) for variable, own in terms]


class _GroupProgram:
    """A group has a binary "size at least k" for each usable k. With one binary for "size k", HiGHS's presolve errs."""

    def __init__(self, filler: Filler, nash: bool) -> None:
        self.filler, self.party, self.program = filler, filler.party, IntegerProgram()
        self.columns, program = filler.columns(), self.program
        self.steps = [[program.variable(split_first=True) for _ in filler.sizes[a]] for a in self.columns]
        self.seats: list[list[tuple[int, int, int]]] = [[] for _ in self.party.agents]
        """For each agent: a column, a level, and the variable that seats her there at that level."""
        for column, activity in enumerate(self.columns):
            self._group(column, activity, nash)
        for own in self.seats:
            program.limit(((seat, 1) for _, _, seat in own), 1)
        self.used: Terms = [(steps[0], 1) for steps in self.steps]
        self.most_groups = self.party.max_activities
        if self.most_groups is not None:
            # Every bound above the number of agents is out of reach alike, and HiGHS refuses a huge factor.
            self.most_groups = min(self.most_groups, filler.count + 1)
            program.limit(self.used, self.most_groups)
        if nash:
            self._nobody_moves()

    def _within(self, column: int, first: int, last: int) -> Terms:
        """1 if the group's size is in this range."""
        sizes, steps = self.filler.sizes[self.columns[column]], self.steps[column]
        low, high = bisect.bisect_left(sizes, first), bisect.bisect_right(sizes, last)
        return [] if low >= high else [(steps[low], 1), *((step, -1) for step in steps[high : high + 1])]

    def _group(self, column: int, activity: int, nash: bool) -> None:
        program, steps, sizes = self.program, self.steps[column], self.filler.sizes[activity]
        for smaller, larger in itertools.pairwise(steps):
            program.limit([(larger, 1), (smaller, -1)], 0)
        if column and self.columns[column - 1] == activity:
            for own, earlier in zip(steps, self.steps[column - 1], strict=True):
                program.limit([(own, 1), (earlier, -1)], 0)
        members: Terms = []
        for agent, vote in enumerate(self.party.types):
            by_level: dict[int, Terms] = collections.defaultdict(list)
            for first, last, level in _votes.runs(vote[activity]):
                by_level[level if nash else min(level, 1)] += self._within(column, first, last) if level > 0 else []
            for level, welcome in by_level.items():
                if welcome:
                    # Once the sizes are whole, a flow makes the seats whole, unless stability constrains them too.
                    seat = program.variable(1, whole=nash)
                    program.limit([(seat, 1), *_times(-1, welcome)], 0)
                    self.seats[agent].append((column, level, seat))
                    members.append((seat, 1))
        widths = (after - before for before, after in itertools.pairwise([0, *sizes]))
        program.equate([*members, *_times(-1, list(zip(steps, widths, strict=True)))], 0)

    def _nobody_moves(self) -> None:
        program, party, at_bound = self.program, self.party, Terms()
        if self.most_groups is not None:
            at_bound = [(program.variable(split_first=True), 1)]
            program.limit([*_times(self.most_groups, at_bound), *_times(-1, self.used)], 0)
        last_columns = {activity: column for column, activity in enumerate(self.columns)}
        formed = collections.Counter(self.columns)
        for vote, own in zip(party.types, self.seats, strict=True):
            for column, activity in enumerate(self.columns):
                for first, last, level in _votes.runs(vote[activity]):
                    if level > 0 and (
                        tempting := self._within(column, first - 1, min(last, party.sizes(activity).stop - 1) - 1)
                    ):
                        program.limit(
                            [*tempting, *((seat, -1) for c, held, seat in own if held >= level or c == column)], 0
                        )
            for activity, column in last_columns.items():
                if (level := _votes.level(vote[activity], 1)) > 0 and 1 in party.sizes(activity):
                    is_last_copy = formed[activity] == party.copies[activity]
                    exhausted: Terms = [(self.steps[column][0], 1)] if is_last_copy else []
                    content: Terms = [(seat, 1) for _, held, seat in own if held >= level]
                    program.limit(_times(-1, exhausted + content + at_bound), -1)
                    # One who is alone can move even at the bound, since her old group goes.
                    for other, held, seat in own:
                        if at_bound and held < level:
                            program.limit([(seat, 1), *self._within(other, 1, 1), *_times(-1, exhausted)], 1)

    def groups(self, values: Any, nash: bool) -> Groups | None:
        if not nash:
            reached = (sum(values[step] > 0.5 for step in steps) for steps in self.steps)
            return self.filler.groups(
                [(a, self.filler.sizes[a][n - 1]) for a, n in zip(self.columns, reached, strict=True) if n]
            )
        members = collections.defaultdict(list)
        for agent, own in enumerate(self.seats):
            for column in (column for column, _, seat in own if values[seat] > 0.5):
                members[column].append(agent)
        return Groups.of((self.columns[column], group) for column, group in members.items())


def _is_sound(party: Party, groups: Groups, nash: bool) -> bool:
    def worth(agent: int, share: tuple[int, int] | None) -> Number:
        return ACTIVITIES.worth(party, agent, party.types[agent], share)

    if ACTIVITIES.infeasibility(party, groups) or any(worth(*seated) <= 0 for seated in groups.shares.items()):
        return False
    everyone = range(len(party.agents))
    return not nash or not any(
        worth(agent, opening.share) > worth(agent, groups.shares.get(agent))
        for opening in ACTIVITIES.openings(party, groups, coalitions=False)
        for agent in opening.required or (everyone if opening.eligible is None else opening.eligible)
    )


def _by_program(filler: Filler, known: Groups | None, nash: bool) -> Groups | mc.NoneExists | mc.Unfinished:
    """`known` is an answer that is sound, though perhaps not the largest."""
    bound = filler.bound()
    if known is not None and known.placed == bound:
        return known
    if filler.count * len(filler.columns()) > _MOST_SEATS or not seconds_left():
        return mc.Unfinished(known, bound)
    model = _GroupProgram(filler, nash)
    solution = model.program.solve()
    found = None if solution.values is None else model.groups(solution.values, nash)
    if solution.values is not None and (found is None or not _is_sound(filler.party, found, nash)):
        raise RuntimeError("the solver's assignment fails the definition")
    best = max((each for each in (known, found) if each is not None), key=lambda groups: groups.placed, default=None)
    if not solution.finished:
        bound = math.floor(min(bound, solution.bound + 1e-6))
        return best if best is not None and best.placed >= bound else mc.Unfinished(best, bound)
    if best is not None and (found is None or found.placed < best.placed):
        raise RuntimeError("the solver missed an assignment that is known")
    reason = "In every assignment, someone would rather leave her group or join another."
    return mc.NoneExists(reason, instead="gasp-max") if best is None else best


def _lies_in(party: Party, *domains: str) -> bool:
    return not any(ACTIVITIES.domains[name].violation(party) for name in domains)


@mc.mechanism(
    ACTIVITIES, cases=_CASES, claims=[RATIONAL, LARGEST, manipulable("ties between assignments depend on the votes")]
)
def gasp_max(party: Party) -> Groups | mc.Unfinished | mc.NoneExists:
    """As many people as possible are placed, each in a group of a size that she accepts.

    Which of several such assignments is chosen depends on the votes and on the order of the input. If time runs out,
    the rule gives the best assignment that it has found, and a bound on the number placed.
    """
    if _lies_in(party, "single"):
        return one_group(party, largest_group(party.spans(0), first_sizes(party)))
    if _lies_in(party, "decreasing", "copyable"):
        return assign_copies(party)
    filler, start = Filler(party), greedily(party, range(len(party.options)))
    if (seats := filler.count * len(filler.columns())) > _ANNEALED_SEATS:
        start = anneal(filler, start, seconds_left() * (0.3 if seats < 4 * _ANNEALED_SEATS else 0.75))
    return _by_program(filler, start, nash=False)


@mc.mechanism(
    ACTIVITIES,
    cases=_CASES,
    claims=[
        RATIONAL,
        "nash-stable",
        LARGEST_STABLE,
        manipulable("a threat to join can upset the assignments that leave her out"),
    ],
)
def gasp_max_nash(party: Party) -> Groups | mc.Unfinished | mc.NoneExists:
    """As many people as possible are placed in groups that nobody wants to leave or join.

    If there are no such groups, the rule says so. Which of several such assignments is chosen depends on the votes and
    on the order of the input. If time runs out, the rule gives the best assignment that it has found, and a bound on
    the number placed.
    """
    if _lies_in(party, "single"):
        return single_nash(party)
    start = greedily(party, sorted(range(len(party.options)), key=party.rising.__getitem__))
    sound = _lies_in(party, "mixed") or _is_sound(party, start, nash=True)
    return _by_program(Filler(party), start if sound else None, nash=True)
