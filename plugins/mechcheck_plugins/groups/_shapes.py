"""The votes that a domain allows."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence

from mechcheck.extend import Dice, Types
from mechcheck_plugins.groups._votes import Cell, Vote, approving, canonical, cell_of, is_approval, level, runs

RISING, FALLING, PEAKED = "rising", "falling", "peaked"
Form = frozenset[str]

_MOST_RANKED = 6
"""With more pairs of option and size than this, there are too many weak orders to list."""


def has_form(cell: Cell, form: Form) -> bool:
    if not form:
        return True
    before, fallen = cell[0][1], False
    for _, worth in cell[1:]:
        if (FALLING in form or fallen) if worth > before else RISING in form:
            return False
        before, fallen = worth, fallen or worth < before
    return True


@functools.cache
def _approval_cells(count: int, form: Form) -> list[Cell]:
    if form:
        spans = itertools.combinations_with_replacement(range(1, count + 1), 2)
        cells = [approving([], count), *(approving([span], count) for span in spans)]
    else:
        cells = [cell_of(levels[::-1]) for levels in itertools.product((-1, 1), repeat=count)]
    return [cell for cell in cells if has_form(cell, form)]


def _count_approval_cells(count: int, form: Form) -> int:
    if RISING in form and FALLING in form:
        return 2
    if RISING in form or FALLING in form:
        return count + 1
    return count * (count + 1) // 2 + 1 if form else 1 << count


@functools.cache
def _ranked_votes(count: int, forms: tuple[Form, ...]) -> list[Vote]:
    # Each size in turn joins a tier, or makes a new one. Doubling the levels leaves room between them.
    orders: list[tuple[int, ...]] = [()]
    for place in range(count * len(forms)):
        longer = []
        for order in orders:
            for worth in range(2 * min([0, *order]) - 1, 2 * max([0, *order]) + 2):
                grown = (*(2 * each for each in order), worth)
                if has_form(cell_of(grown[place - place % count :]), forms[place // count]):
                    levels = sorted({0, *grown})
                    longer.append(tuple(levels.index(each) - levels.index(0) for each in grown))
        orders = longer
    votes = (tuple(cell_of(order[start : start + count]) for start in range(0, len(order), count)) for order in orders)
    return sorted(votes, key=_complexity)


def _complexity(vote: Vote) -> tuple[int, int]:
    oddness = sum(worth not in (1, -1) for cell in vote for _, worth in cell)
    approvals = sum(last - first + 1 for cell in vote for first, last, worth in runs(cell) if worth > 0)
    return oddness, approvals + sum(map(len, vote))


class Votes(Types):
    def __init__(self, agents: int, forms: tuple[Form, ...], approval: bool) -> None:
        self.agents, self.forms, self.approval = agents, forms, approval

    @functools.cached_property
    def count(self) -> int | None:  # type: ignore[override]
        n = self.agents
        if not self.approval:
            return len(_ranked_votes(n, self.forms)) if n * len(self.forms) <= _MOST_RANKED else None
        return math.prod(_count_approval_cells(n, form) for form in self.forms) if n <= 99 else None

    def __iter__(self) -> Iterator[Vote]:
        if self.approval:
            return itertools.product(*(_approval_cells(self.agents, form) for form in self.forms))
        return iter(_ranked_votes(self.agents, self.forms))

    def allows(self, type_: Vote) -> bool:
        fits = len(type_) == len(self.forms) and all(cell[-1][0] == self.agents for cell in type_)
        return fits and all(map(has_form, type_, self.forms)) and (not self.approval or is_approval(type_))

    def _cell(self, dice: Dice, form: Form, approval: bool) -> Cell:
        count = self.agents
        if dice.chance(dice.lasting("refusals", lambda: dice.choice((0.1, 0.3, 0.6)))):
            return approving([], count)
        if RISING in form and FALLING in form:
            return ((count, 1 if approval else dice.integer(-1, 3)),)
        # Groups are mostly much smaller than the crowd, so that is where the ends of a range matter.
        reach = dice.lasting("reach", lambda: dice.choice((count, min(count, 2), min(count, 3), (count + 1) // 2)))
        if approval and (form or dice.chance(0.5)):
            first, last = sorted(dice.integer(1, reach) for _ in range(2))
            return approving(
                [(1 if FALLING in form else first, count if RISING in form or dice.chance(0.1) else last)], count
            )
        ends = [*sorted(dice.sample(range(1, min(count, reach + 1)), dice.integer(0, 4))), count]
        levels = [dice.choice((-1, 1)) if approval else dice.integer(-2, 3) for _ in ends]
        if form:
            peak = len(ends) if RISING in form else 0 if FALLING in form else dice.below(len(ends))
            levels = sorted(levels[:peak]) + sorted(levels[peak:], reverse=True)
        return tuple(zip(ends, levels, strict=True))

    def draw(self, dice: Dice, near: Sequence[Vote] = ()) -> Vote:
        if near and dice.chance(0.2):
            return dice.choice(near)
        approval = self.approval or dice.lasting("approval", lambda: dice.chance(0.4))
        return canonical([self._cell(dice, form, approval) for form in self.forms])

    def _edits(self, vote: Vote, options: Sequence[int]) -> Iterator[Vote]:
        nothing, everything = approving([], self.agents), ((self.agents, 1),)
        for option in options:
            yield canonical([cell if place == option else nothing for place, cell in enumerate(vote)])
            cell, changed = vote[option], [nothing, everything]
            for place, (first, last, worth) in enumerate(itertools.islice(runs(cell), 6)):
                changed += [
                    (*cell[:place], (last, other), *cell[place + 1 :]) for other in (-1, 1, level(cell, last + 1))
                ]
                if last < self.agents:
                    shorter = [(last - 1, worth)] if last > first else []
                    changed.append((*cell[:place], *shorter, *cell[place + 1 :]))
                    changed.append(
                        (*cell[:place], (last + 1, worth), *(run for run in cell[place + 1 :] if run[0] > last + 1))
                    )
            yield from (canonical([*vote[:option], each, *vote[option + 1 :]]) for each in changed)

    def probes(self, truth: Vote, others: Sequence[Vote], dice: Dice) -> Iterator[Vote]:
        edits = itertools.chain(self._edits(truth, dice.shuffled(range(len(truth)))), dice.sample(others, 3))
        return filter(self.allows, edits)

    def simpler(self, type_: Vote) -> Iterator[Vote]:
        plain = canonical([tuple((last, 1 if worth > 0 else -1) for last, worth in cell) for cell in type_])
        candidates = [plain, *self._edits(type_, range(len(type_)))]
        return (vote for vote in candidates if _complexity(vote) < _complexity(type_) and self.allows(vote))
