"""Where things stand: a value in a list, and a number inside a value."""

import bisect
import copy
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from typing import Any, TypeAlias

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number, as_float, as_number
from mechcheck._base.rounding import RELATIVE_TOLERANCE, are_close
from mechcheck._base.values import attributes, freeze, has_parts, holds_a_float, is_numpy, numbers_in

Field: TypeAlias = tuple[Hashable, ...]
"""The indices, keys and attributes that lead to one number of a value. It is empty for a bare number."""

_DEEPEST = 8


def _sizes(value: Any) -> list[float]:
    return [size for number in numbers_in(value) if 0 < (size := abs(as_float(number))) < math.inf]


class Places:
    """Finds values in a list.

    >>> places = Places([0.1, 0.3, (1, 2)])
    >>> places.of((1, 2)), places.of(0.2 + 0.1), places.near(0.2 + 0.1)
    (2, None, 1)
    """

    def __init__(self, values: Sequence[Any]) -> None:
        self._values = values

    @cached_property
    def _by_address(self) -> dict[int, int]:
        """An object is found even if its state has changed since, as where it keeps a cache."""
        return {id(value): place for place, value in enumerate(self._values) if hasattr(value, "__dict__")}

    @cached_property
    def _by_fingerprint(self) -> dict[Hashable, int]:
        return {fingerprint(value): place for place, value in enumerate(self._values)}

    @cached_property
    def _by_equality(self) -> dict[Hashable, int]:
        return {freeze(value): place for place, value in enumerate(self._values)}

    def of(self, value: Any) -> int | None:
        """The place of this very value; or else of an equal one, as when a file gives a tuple for a named one."""
        place = self._by_address.get(id(value))
        if place is None:
            place = self._by_fingerprint.get(fingerprint(value))
        return self._by_equality.get(freeze(value)) if place is None else place

    @cached_property
    def _by_size(self) -> list[tuple[float, int]]:
        return sorted((math.fsum(_sizes(value)), place) for place, value in enumerate(self._values))

    @cached_property
    def _step(self) -> float:
        """The smallest number but 0. What is left of a difference that should be 0 is judged against it."""
        return min((size for value in self._values for size in _sizes(value)), default=1.0)

    @cached_property
    def _has_floats(self) -> bool:
        return any(map(holds_a_float, self._values))

    def near(self, value: Any) -> int | None:
        """As `of`; or else the place of the nearest value that differs from a computed one by rounding alone."""
        if (place := self.of(value)) is not None or not (holds_a_float(value) or self._has_floats):
            return place
        size = math.fsum(_sizes(value))
        reach = 2 * RELATIVE_TOLERANCE * max(size, self._step)
        first, last = (bisect.bisect(self._by_size, (end, math.inf)) for end in (size - 2 * reach, size + reach))
        nearest_first = sorted(self._by_size[first:last], key=lambda entry: abs(entry[0] - size))
        return next((place for _, place in nearest_first if are_close(value, self._values[place], self._step)), None)


def numbers_by_field(value: Any, field: Field = ()) -> Iterator[tuple[Field, Number]]:
    """Every number inside a value, with the way to it."""
    if not has_parts(value):
        if (number := as_number(value)) is not None:
            yield field, number
    elif len(field) < _DEEPEST:
        for key, part in _parts(value):
            yield from numbers_by_field(part, (*field, key))


def _parts(value: Any) -> Any:
    if isinstance(value, Mapping):
        return value.items()
    if isinstance(value, tuple | list | Set) or is_numpy(value):
        return enumerate(value)
    return (attributes(value) or {}).items()


def halved(value: Any, field: Field) -> Any:
    """A copy of a value with one of its numbers halved. It may raise anything, where that cannot be made."""
    if not field:
        return type(value)(value // 2 if type(as_number(value)) is int else value / 2)
    key: Any = field[0]
    if isinstance(value, tuple):
        items = [*value[:key], halved(value[key], field[1:]), *value[key + 1 :]]
        return tuple.__new__(type(value), items)
    changed = copy.copy(value)
    if isinstance(value, Mapping | list) or is_numpy(value):
        changed[key] = halved(value[key], field[1:])
    else:
        object.__setattr__(changed, key, halved(getattr(value, key), field[1:]))
    return changed
