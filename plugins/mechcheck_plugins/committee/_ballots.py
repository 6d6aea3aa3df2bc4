"""Approval ballots: how users write them, and the ones that a search tries."""

import collections
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any, TypeAlias

import mechcheck as mc
from mechcheck.extend import Dice, Listed, Region, TypeField, Types, labels, listed

Subset: TypeAlias = tuple[int, ...]
"""Options by position, rising: a ballot, or the winners."""

_MOST_FREE = 8
"""Where a rule lets a voter change no more options than this, her ballots are listed."""


def _toggled(ballot: Iterable[int], *options: int) -> Subset:
    return tuple(sorted(set(ballot) ^ set(options)))


class ApprovalBallots(Types):
    """Every set of the options, the empty one too."""

    def __init__(self, options: int) -> None:
        self._options = range(options)
        self.count = 2**options

    def __iter__(self) -> Iterator[Subset]:
        for size in range(len(self._options) + 1):
            yield from itertools.combinations(self._options, size)

    def allows(self, type_: Any) -> bool:
        return isinstance(type_, tuple) and list(type_) == [option for option in self._options if option in type_]

    def sets_in(self, type_: Subset) -> list[Set[int]]:
        return [frozenset(type_)]

    def open_to(self, truth: Subset, rule: str | None = None) -> Types:
        free = truth if rule == "subset" else _toggled(self._options, *truth)
        if rule not in ("subset", "superset") or len(free) > _MOST_FREE:
            return self
        changes = (each for size in range(len(free) + 1) for each in itertools.combinations(free, size))
        return Listed(_toggled(truth, *change) for change in changes)

    def draw(self, dice: Dice, near: Sequence[Subset] = ()) -> Subset:
        if near and dice.chance(0.7):
            return _toggled(dice.choice(near), *dice.sample(self._options, dice.below(3)))
        return tuple(sorted(dice.sample(self._options, dice.below(len(self._options) + 1))))

    def varied(self, type_: Subset, near: Sequence[Subset], dice: Dice) -> Subset:
        if dice.chance(0.5):
            return _toggled(type_, *dice.sample(self._options, dice.integer(1, 2)))
        # Races are closest where ballots are short.
        return tuple(sorted(dice.sample(self._options, dice.choice((1, 2, 2)))))

    def probes(self, truth: Subset, others: Sequence[Subset], dice: Dice) -> Iterator[Subset]:
        # Free riding comes first: to drop an option that wins anyway saves a voter's weight for her other ones.
        yield from (_toggled(truth, option) for option in dice.shuffled(truth))
        yield from ((option,) for option in dice.shuffled(truth))
        unapproved = dice.shuffled([option for option in self._options if option not in truth])
        yield from (_toggled(truth, option) for option in unapproved)
        yield from dict.fromkeys(dice.sample(others, 4))
        yield from ((), tuple(self._options))
        yield from (_toggled(truth, dropped, added) for added in unapproved for dropped in truth)

    def between(self, first: Subset, second: Subset) -> Subset | None:
        differing = _toggled(first, *second)
        return _toggled(first, *differing[::2]) if len(differing) > 1 else None

    def simpler(self, type_: Subset) -> Iterator[Subset]:
        if len(type_) > 1:
            yield ()
        yield from (_toggled(type_, option) for option in reversed(type_))

    def read(self, data: Any) -> Any:
        return tuple(data) if isinstance(data, list) else data


def _names(given: Any, what: str) -> Sequence[Any]:
    """The names in a collection. One name stands for itself, and None for no name."""
    if isinstance(given, list | tuple):
        return given
    if isinstance(given, set | frozenset):
        # The order in which options first appear breaks ties, and a set has another order in each process.
        return sorted(given, key=str)
    if given is None:
        return []
    return [given] if isinstance(given, str) else listed(given, what)


class ApprovalField(TypeField[Subset]):
    """Each voter names the options that she approves."""

    def read(self, given: Any, options: Mapping[str, int], what: str) -> Subset:
        names = list(map(str, _names(given, what)))
        try:
            subset = tuple(sorted(map(options.__getitem__, names)))
        except KeyError as error:
            raise mc.InputError(f"{what} has {error.args[0]!r:.60}, which is not one of the options") from None
        if len(set(subset)) < len(subset):
            raise mc.InputError(f"{what} has {collections.Counter(names).most_common(1)[0][0]!r:.60} twice")
        return subset

    def mentioned(self, rows: Sequence[Any]) -> Sequence[str]:
        ballots = (labels(_names(row, "each ballot"), "the options of a ballot") for row in rows)
        return list(dict.fromkeys(itertools.chain.from_iterable(ballots)))

    def write(self, type_: Subset, options: Sequence[str]) -> list[str]:
        return [options[option] for option in type_]

    def show(self, type_: Subset, options: Sequence[str]) -> str:
        return "{" + ", ".join(self.write(type_, options)) + "}"

    def allowed(self, options: int, region: Region) -> Types:
        return ApprovalBallots(options)

    def without_option(self, type_: Subset, option: int) -> Subset:
        return tuple(each - 1 if each > option else each for each in type_ if each != option)


APPROVALS = ApprovalField("approvals", "ballot")
