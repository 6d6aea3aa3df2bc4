"""Profiles with a structure that independent draws almost never have: blocs, cycles and staircases.

The paradoxes of voting need several at once, such as a cycle above a candidate whom half rank first and half last.
"""

import contextlib
from collections.abc import Sequence
from typing import Any

from mechcheck._base.values import freeze
from mechcheck._model.instance import Instance
from mechcheck._model.space import Space
from mechcheck._types.dice import Dice

_LONGEST_ROW = 30


def _blocs(types: Sequence[Any], dice: Dice) -> list[Any]:
    """A few of the types, each held by a bloc of agents."""
    models = dice.sample(types, dice.choice((1, 2, 2, 3, 3, 4, 5)))
    places = [dice.below(len(models)) for _ in types]
    return [models[place] for place in (sorted(places) if dice.chance(0.5) else places)]


def _staircase(types: Sequence[Any], dice: Dice) -> list[Any]:
    """The types in rising or falling order, if they have one."""
    with contextlib.suppress(TypeError, ValueError):
        return sorted(types, reverse=dice.chance(0.5))
    return list(types)


def _cycle(row: Sequence[Any], count: int, dice: Dice) -> list[list[Any]]:
    """Rows in which the first few items take turns at the top."""
    length = len(row) if dice.chance(0.6) else dice.integer(min(3, len(row)), len(row))
    turns = [agent % length if dice.chance(0.9) else dice.below(length) for agent in range(count)]
    return [[*row[turn:length], *row[:turn], *row[length:]] for turn in turns]


def _polarised(rows: list[list[Any]], item: Any, dice: Dice) -> list[list[Any]]:
    """The rows with an item added: first in all, none or about half of them, and last in the others."""
    half = len(rows) // 2
    firsts = dice.choice((0, len(rows), len(rows) - 1, half + 1, half, (len(rows) - 1) // 2, (len(rows) - 1) // 2))
    return [[item, *row] if agent < firsts else [*row, item] for agent, row in enumerate(rows)]


def _rearranged(types: Sequence[Any], dice: Dice) -> list[list[Any]]:
    """For types that are rows, such as rankings: a cycle, an item that divides the agents, or both."""
    model, kind = list(max(dice.sample(types, 3), key=len)), dice.below(4)
    if kind == 0:
        return _cycle(model, len(types), dice)
    item = model.pop(dice.below(len(model)))
    if kind == 1:
        key = freeze(item)
        return _polarised([[each for each in row if freeze(each) != key] for row in types], item, dice)
    return _polarised(_cycle(model, len(types), dice), item, dice)


def reshaped(space: Space, instance: Instance, dice: Dice) -> Instance:
    """The instance with some structure among its types. An agent keeps her type if she cannot have the new one."""
    types = list(instance.types)
    if len(types) < 2:
        return instance
    allowed = [space.reports(instance, agent) for agent in range(len(types))]
    are_rows = all(type(each) in (tuple, list) and 2 <= len(each) <= _LONGEST_ROW for each in types)
    if are_rows and dice.chance(0.6):
        known: dict[Any, Any] = {}
        for agent, row in enumerate(_rearranged(types, dice)):
            wanted = type(types[agent])(row)
            if (key := (id(allowed[agent]), freeze(wanted))) not in known:
                known[key] = allowed[agent].matching(wanted, types[agent])
            if known[key] is not None:
                types[agent] = known[key]
    elif all(own.decidable or own is allowed[0] for own in allowed):
        moved = _blocs(types, dice) if dice.chance(0.75) else _staircase(types, dice)
        for agent, type_ in enumerate(moved):
            if allowed[agent].allows(type_):
                types[agent] = type_
    shaped = instance.with_types(tuple(types))
    return shaped if space.admits(shaped) else instance
