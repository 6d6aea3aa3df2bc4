"""The profiles of one choice of public facts, and how an instance finds its place among them."""

import bisect
import collections
import functools
import itertools
import math
import operator
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, cast

import attrs

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.values import freeze, is_immutable
from mechcheck._model.instance import Instance
from mechcheck._model.parameter_set import CustomInstance
from mechcheck._model.profiles import ProfileIndex


class MultisetIndex:
    """As `ProfileIndex`, for agents who share one list of types, with one number for all orders of a profile."""

    multisets = True

    def __init__(self, types: Sequence[Sequence[Any]]) -> None:
        self.types = types
        self.places = ProfileIndex(types).places
        self.count = math.comb(len(types[0]) + len(types) - 1, len(types))

    def _multisets(self, length: int) -> Iterator[tuple[int, ...]]:
        return itertools.combinations_with_replacement(range(len(self.types[0])), length)

    @cached_property
    def _numbers(self) -> dict[tuple[int, ...], int]:
        return {places: number for number, places in enumerate(self._multisets(len(self.types)))}

    def profiles(self) -> Iterator[tuple[Any, ...]]:
        """One profile for each multiset, in the order of the list."""
        return itertools.combinations_with_replacement(self.types[0], len(self.types))

    def number(self, profile: Sequence[Any]) -> int | None:
        """The number of a profile, or None if one of its types is not listed."""
        return self._numbers.get(tuple(sorted(map(self._place, profile))))

    @cached_property
    def _hashable(self) -> dict[Hashable, int]:
        return {type_: place for place, type_ in enumerate(self.types[0]) if is_immutable(type_)}

    def _place(self, type_: Any) -> int:
        try:
            # An axiom looks up millions.
            return self._hashable[type_]
        except (KeyError, TypeError):
            place = self.places[0].near(type_)
            return -1 if place is None else place

    def menus(self, agent: int) -> Iterator[list[int]]:
        """For each multiset of the others' types, the profile that each type of one more agent makes."""
        for others in self._multisets(len(self.types) - 1):
            yield [self._numbers[tuple(sorted((*others, place)))] for place in range(len(self.types[0]))]


class ChosenIndex:
    """As `ProfileIndex`, for only some profiles. Each is given by the places of its types in these pools.

    With `multisets`, the agents share one pool, and those places are in rising order.
    """

    def __init__(self, pools: Sequence[Sequence[Any]], chosen: Sequence[tuple[int, ...]], multisets: bool) -> None:
        self.multisets = multisets
        columns = [sorted(set(column)) for column in zip(*chosen, strict=True)]
        if multisets:
            columns = [sorted(set().union(*columns))] * len(columns)
        self.types = [[pool[place] for place in column] for pool, column in zip(pools, columns, strict=True)]
        self.places = ProfileIndex(self.types).places
        keys = (tuple(map(bisect.bisect_left, columns, profile)) for profile in chosen)
        self._numbers = {key: number for number, key in enumerate(keys)}

    def profiles(self) -> Iterator[tuple[Any, ...]]:
        """In the order in which they were given."""
        return (tuple(map(operator.getitem, self.types, key)) for key in self._numbers)

    def number(self, profile: Sequence[Any]) -> int | None:
        """The number of a profile, or None if it is not among these."""
        key = [
            -1 if (place := own.near(type_)) is None else place for own, type_ in zip(self.places, profile, strict=True)
        ]
        return self._numbers.get(tuple(sorted(key) if self.multisets else key))

    def menus(self, agent: int) -> Iterator[list[int | None]]:
        """For each choice of the others' types: the profile that each type of hers makes, if that is among these."""
        menus: dict[tuple[int, ...], list[int | None]] = collections.defaultdict(
            lambda: [None] * len(self.types[agent])
        )
        for key, number in self._numbers.items():
            for own in range(len(key)) if self.multisets else [agent]:
                menus[key[:own] + key[own + 1 :]][key[own]] = number
        return iter(menus.values())


def index_of(types: Sequence[Sequence[Any]], multisets: bool) -> ProfileIndex | MultisetIndex:
    """The numbering of the profiles of these lists of types."""
    return MultisetIndex(types) if multisets else ProfileIndex(types)


@functools.cache
def _fact_names(kind: type) -> list[str]:
    fields = attrs.fields(kind)
    return [field.name for field in fields if field.eq and field.name not in ("agents", "options", "types")]


def facts_of(instance: Instance) -> Hashable:
    """Equal for instances of one frame. Agents and options are matched by position, so any names will do."""
    facts = tuple([getattr(instance, name) for name in _fact_names(cast(type, type(instance)))])
    # A user's parameters may be equal and still differ, and a saved one is read back as the very object.
    stand_in = fingerprint if isinstance(instance, CustomInstance) else freeze
    return len(instance.types), len(instance.options), facts and stand_in(facts)


def relation_of(instance: Instance, related: Sequence[Instance]) -> Hashable:
    """Equal for two groups of related instances just if exchanging agents of equal types turns one into the other.

    It is not enough that they have the same multisets. Two renamings of the options may give one multiset, and an axiom
    says different things of them.
    """
    members = [dict(zip(each.agents, each.types, strict=True)) for each in (instance, *related)]
    names = set().union(*members)
    histories = collections.Counter(zip(*(map(member.get, names) for member in members), strict=True))
    return frozenset(histories.items()), tuple((each.options, facts_of(each)) for each in related)


@attrs.define(eq=False)
class NumberedFrame:
    """Public facts, with their profiles and outcomes. Outcomes are numbered in order of appearance."""

    instance: Instance
    size: Mapping[str, int]
    index: ProfileIndex | MultisetIndex | ChosenIndex
    numbers: list[int | None] = attrs.field(factory=list)
    """For each profile of the index: its number in the problem, or None if it is outside the domain."""
    outcomes: list[Any] = attrs.field(factory=list)
    _outcome_numbers: dict[Hashable, int] = attrs.field(factory=dict, init=False)

    @property
    def profiles(self) -> list[int]:
        """Those in the domain."""
        return [number for number in self.numbers if number is not None]

    @property
    def distinct_agents(self) -> range:
        """Those whose misreports must be considered. On multisets, one stands for all."""
        return range(len(self.index.types) if isinstance(self.index, ProfileIndex) or not self.index.multisets else 1)

    def profile_of(self, types: Sequence[Any]) -> int | None:
        """The number of the profile with these types, if the problem has it."""
        place = self.index.number(types)
        return None if place is None else self.numbers[place]

    def menus(self, agent: int) -> Iterator[dict[int, int]]:
        """The profiles that differ in this agent's report alone, by the place of that report in her list."""
        for menu in self.index.menus(agent):
            numbers = (None if place is None else self.numbers[place] for place in menu)
            yield {report: profile for report, profile in enumerate(numbers) if profile is not None}

    def outcome_number(self, outcome: Any) -> int:
        number = self._outcome_numbers.setdefault(fingerprint(outcome), len(self.outcomes))
        if number == len(self.outcomes):
            self.outcomes.append(outcome)
        return number
