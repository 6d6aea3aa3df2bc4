"""Telling the amounts in types and outcomes from their other numbers, such as time stamps and ids."""

import enum
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from mechcheck._base.numbers import Number, as_float
from mechcheck._base.places import Field, halved, numbers_by_field
from mechcheck._judge.skipping import Skipped

_LEAST_SLOPE = 1e-6
"""A utility that moves by less than this share of a number at most compares it, as with a deadline."""


class Stake(NamedTuple):
    """A type and a share, with the function that values them: a utility, or the score."""

    worth: Callable[[Any, Any], Number]
    type_: Any
    share: Any


class Half(enum.Enum):
    """Which half of a stake a number is in."""

    TYPE = enum.auto()
    SHARE = enum.auto()


class FieldSize(NamedTuple):
    """The largest number that a field holds, in any of some types or shares."""

    size: float
    part: Half
    field: Field


def entries_of(types: Iterable[Any], shares: Iterable[Any]) -> list[FieldSize]:
    """One for each field, the largest first. A share's exact numbers have not been rounded, and are left out."""
    largest: dict[tuple[Half, Field], float] = {}
    for part, values in ((Half.TYPE, types), (Half.SHARE, shares)):
        for field, number in (pair for value in values for pair in numbers_by_field(value)):
            size = abs(as_float(number))
            if 0 < size < math.inf and (part is Half.TYPE or isinstance(number, float)):
                largest[part, field] = max(size, largest.get((part, field), 0))
    return sorted((FieldSize(size, *place) for place, size in largest.items()), key=lambda entry: -entry.size)


class Effect(enum.IntEnum):
    """What halving a number does to what a stake is worth."""

    NONE = 0
    UNKNOWN = 1
    """The number cannot be halved, or the function then raises."""
    MOVES = 2


def _effect(stake: Stake, entry: FieldSize) -> Effect:
    holder = stake.type_ if entry.part is Half.TYPE else stake.share
    number = dict(numbers_by_field(holder)).get(entry.field)
    if not number:
        return Effect.NONE
    try:
        changed = halved(holder, entry.field)
        other = stake.worth(changed, stake.share) if entry.part is Half.TYPE else stake.worth(stake.type_, changed)
        change = abs(as_float(other) - as_float(stake.worth(stake.type_, stake.share)))
    except (Exception, Skipped):
        return Effect.UNKNOWN
    return Effect.MOVES if _LEAST_SLOPE * abs(as_float(number)) < change < math.inf else Effect.NONE


class Amounts:
    """A field holds *amounts* if halving its number moves what one of some stakes is worth."""

    def __init__(self, stakes: Sequence[Stake]) -> None:
        self._stakes = stakes

    def effect(self, entry: FieldSize) -> Effect:
        """The strongest that the entry's field has on any stake."""
        strongest = Effect.NONE
        for stake in self._stakes:
            strongest = max(strongest, _effect(stake, entry))
            if strongest is Effect.MOVES:
                break
        return strongest

    @cached_property
    def _entries(self) -> list[FieldSize]:
        return entries_of((stake.type_ for stake in self._stakes), (stake.share for stake in self._stakes))

    def largest(self) -> float:
        """The size of the largest amount; 0 if none is known."""
        return next((entry.size for entry in self._entries if self.effect(entry) is Effect.MOVES), 0.0)

    def are_in_the_types(self) -> bool:
        """Whether some field of the types is known to hold amounts."""
        return any(entry.part is Half.TYPE and self.effect(entry) is Effect.MOVES for entry in self._entries)
