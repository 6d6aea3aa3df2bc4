"""Ways to write one game for mechcheck. None of them changes what any agent gets, or what it is worth to her.

A `Style` has a kind of numbers, a form for types, a form for outcomes, public parameters, and a habit: the way in which
the mechanism reads its input. `Style.setting` and `Style.mechanism` give what a user with that style would write.
"""

import copy
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import mechcheck as mc
from laws.games import Rules


def by_complement(number):
    """A float that is a little off, as 1 - 0.7 is from 0.3."""
    return 1 - float(1 - number)


def by_product(number):
    """A float that is a little off, as 0.1 * 3 is from 0.3."""
    return 0.1 * float(10 * number)


@dataclass(frozen=True)
class Numbers:
    """How exact numbers are written: the values in types, the amounts of costs and payments, and chances."""

    values: Callable = Fraction
    amounts: Callable = Fraction
    chances: Callable = Fraction
    scale: Fraction | float = Fraction(1)

    def value(self, exact):
        return self.values(exact) * self.scale

    def amount(self, exact):
        return self.amounts(exact) * self.scale

    def in_tenths(self, number):
        return round(number * 10 / self.scale)


FLOATS = Numbers(float, float, float)
COMPUTED = Numbers(by_complement, by_product, by_complement)


@dataclass(frozen=True)
class Form:
    """A container for some numbers: how to make it, read it, and destroy what it holds."""

    write: Callable
    read: Callable
    wipe: Callable | None = None


@dataclass(frozen=True)
class Frozen:
    numbers: tuple


@dataclass
class Record:
    numbers: list


class Published(Record):
    """What it publishes is less than what it holds."""

    def to_dict(self):
        return {"count": len(self.numbers)}


class Annotated(dict):
    """A dict that keeps its numbers in an attribute, outside its items."""

    def __init__(self, numbers=()):
        super().__init__(kind="annotated")
        self.numbers = list(numbers)


def as_dict(numbers):
    return {f"field {place}": number for place, number in enumerate(numbers)}


def from_dict(fields):
    return tuple(fields[key] for key in sorted(fields))


def from_object(record):
    return tuple(record.numbers)


TUPLE = Form(tuple, tuple)
LIST = Form(list, tuple, list.clear)
DICT = Form(as_dict, from_dict, dict.clear)
ARRAY = Form(np.array, lambda array: tuple(array.tolist()), lambda array: array.fill(0))
FROZEN = Form(lambda numbers: Frozen(tuple(numbers)), from_object)
RECORD = Form(lambda numbers: Record(list(numbers)), from_object)
PUBLISHED = Form(lambda numbers: Published(list(numbers)), from_object)
ANNOTATED = Form(Annotated, from_object)


def stamped(stamp):
    """A tuple with one more field, which comes from `stamp()` and is never read."""
    return Form(lambda numbers: (*numbers, stamp()), lambda fields: tuple(fields[:-1]))


def numbered():
    """A tuple with an id that differs at every call."""
    ids = itertools.count()
    return stamped(lambda: next(ids))


def reads(types, form):
    return [form.read(own) for own in types]


def uses_up(types, form):
    """Destroy each type after reading it, as a rule does that pops from the lists it is given."""
    reports = []
    for own in types:
        reports.append(form.read(own))
        form.wipe(own)
    return reports


def uses_up_a_copy(types, form):
    return uses_up(copy.deepcopy(types), form)


def tells_apart_by_identity(types, form):
    """Find an agent's rivals with `is not`, and put her report among theirs."""
    reports = [form.read(rival) for rival in types if rival is not types[0]]
    return [form.read(types[0]), *reports]


@dataclass(frozen=True)
class Style:
    """With `menu`, the mechanism looks its outcome up in a public parameter of that form, which it then destroys.

    A prior is a mapping from types, so `uniform` must leave it out where types cannot be hashed. Outcomes that differ
    at every call cannot be `listed`.
    """

    numbers: Numbers = Numbers()
    types: Form = TUPLE
    outcomes: Form = TUPLE
    habit: Callable = reads
    unused_parameter: tuple = ()
    menu: Form | None = None
    uniform: bool = False
    listed: bool = True

    def setting(self, game):
        def worth(agent, own, outcome):
            (index,) = self.outcomes.read(outcome)
            return game.worth(agent, self.types.read(own), index, self.numbers)

        def swap(outcome, agent, other):
            (index,) = self.outcomes.read(outcome)
            return self.outcomes.write([game.swapped(index, agent, other)])

        types = [self.types.write([self.numbers.value(value) for value in values]) for values in game.types]
        keywords = {"value" if game.money else "utility": worth}
        if self.listed:
            keywords["outcomes"] = [self.outcomes.write([index]) for index in range(len(game.outcomes))]
        if not self.uniform:
            keywords["prior"] = dict(zip(types, map(self.numbers.chances, game.prior), strict=True))
        if self.unused_parameter:
            keywords["parameters"] = {"unused": list(self.unused_parameter)}
        if self.menu:
            keywords["parameters"] = {"menu": [self.menu.write(list(range(len(game.outcomes))))]}
        return mc.setting(agents=game.agents, types=types, swap=swap, name=f"{game.kind}-{game.seed}", **keywords)

    def mechanism(self, game, rule, setting=None):
        decide = getattr(Rules(game, self.numbers), rule)

        def answer(types, indices):
            chances = []
            for draw in decide(self.habit(types, self.types)):
                outcome = self.outcomes.write([indices[draw.outcome]])
                if game.money:
                    outcome = outcome, list(draw.payments)
                chances.append((outcome, self.numbers.chances(draw.chance)))
            return mc.Lottery(chances) if len(chances) > 1 else chances[0][0]

        def without_menu(types):
            return answer(types, range(len(game.outcomes)))

        def with_menu(types, menu):
            (indices,) = uses_up([menu], self.menu)
            return answer(types, indices)

        function = with_menu if self.menu else without_menu
        return mc.mechanism(setting or self.setting(game), name=rule)(function)
