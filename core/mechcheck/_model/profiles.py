"""The numbering of the profiles of one frame."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, TypeVar

from mechcheck._base.places import Places

NumberT = TypeVar("NumberT")
"""An integer, or a numpy array of them."""


class ProfileIndex:
    """Numbers the profiles of some lists of types, one list for each agent, as `itertools.product` gives them.

    >>> index = ProfileIndex([["a", "b"], [1, 2, 3]])
    >>> index.profile(4), index.number(("b", 2)), index.count
    (('b', 2), 4, 6)
    """

    def __init__(self, types: Sequence[Sequence[Any]]) -> None:
        self.types = types
        self.counts = [len(own) for own in types]
        self.count = math.prod(self.counts)
        self.strides = [math.prod(self.counts[agent + 1 :]) for agent in range(len(types))]
        """How far apart two profiles are in which an agent's types are neighbours."""

    @cached_property
    def places(self) -> list[Places]:
        """For each agent, where each type stands in her list."""
        return list(map(Places, self.types))

    def place(self, number: NumberT, agent: int) -> NumberT:
        """The place of an agent's type in a profile."""
        numbers: Any = number
        place: NumberT = numbers // self.strides[agent] % self.counts[agent]
        return place

    def profile(self, number: int) -> tuple[Any, ...]:
        """The types of the profile with this number."""
        return tuple(own[self.place(int(number), agent)] for agent, own in enumerate(self.types))

    def number(self, profile: Sequence[Any]) -> int | None:
        """The number of a profile, or None if one of its types is not listed."""
        number = 0
        for type_, places, stride in zip(profile, self.places, self.strides, strict=True):
            place = places.near(type_)
            if place is None:
                return None
            number += place * stride
        return number

    def menus(self, agent: int) -> Iterator[range]:
        """The sets of profiles that differ in this agent's report alone."""
        stride = self.strides[agent]
        length = stride * self.counts[agent]
        for block in range(0, self.count, length):
            for first in range(block, block + stride):
                yield range(first, block + length, stride)

    def profiles(self, span: range | None = None) -> Iterator[tuple[Any, ...]]:
        """The profiles with these numbers, reached without stepping through those before them."""
        if span is None or span == range(self.count):
            return itertools.product(*self.types)
        if span.start == 0:
            return itertools.islice(itertools.product(*self.types), len(span))
        first = self.profile(span.start)
        # From the first profile, the last agent runs to the end of her list; then the one before her; and so on.
        runs = (
            itertools.product(
                *([type_] for type_ in first[:agent]),
                self.types[agent][self.place(span.start, agent) + 1 :],
                *self.types[agent + 1 :],
            )
            for agent in reversed(range(len(self.types)))
        )
        return itertools.islice(itertools.chain([first], itertools.chain.from_iterable(runs)), len(span))
