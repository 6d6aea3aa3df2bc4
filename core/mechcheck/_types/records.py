"""Types with named fields, and fields that nobody can misreport."""

import collections
import functools
import itertools
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.values import show_value
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed
from mechcheck._types.ranges import is_described
from mechcheck._types.structured import Structured
from mechcheck._types.walk import lazy_product

_MOST_PROBES_OF_A_FIELD = 40
_MOST_SHOWN = 8
_FEW_FIELDS = 2


def _record_of(names: tuple[str, ...], values: tuple[Any, ...]) -> Any:
    return named_tuple(names)(*values)


@functools.cache
def named_tuple(names: tuple[str, ...]) -> Any:
    """The one class for these fields, so that records of two agents, or of two processes, are of a kind."""

    class Record(collections.namedtuple("Record", names)):  # type: ignore[misc]
        __slots__ = ()

        def __reduce__(self) -> tuple[Any, ...]:
            return _record_of, (names, tuple(self))

        def __repr__(self) -> str:
            return f"({', '.join(f'{name}={show_value(getattr(self, name))}' for name in names)})"

    return Record


def shown(types: Types, type_: Any) -> str:
    """A type of any set, for people."""
    return types.show(type_) if isinstance(types, Structured) else show_value(type_)


def first_values(types: Types) -> str:
    """Some of a set that can be listed, for a refusal."""
    first = ", ".join(f"{show_value(each):.60}" for each in itertools.islice(types, _MOST_SHOWN))
    return first if types.has_at_most(_MOST_SHOWN) else f"{first}, …"


def why_not_among(types: Types, value: Any) -> str:
    """For a value that a set does not allow: what is wrong with it, or else what the set takes."""
    if isinstance(types, Public):
        return why_not_among(types.values, value)
    if isinstance(types, Structured) and (fault := types.fault_of(value)):
        return fault
    if not isinstance(types, Listed):
        return f"it takes {types!r}" if is_described(types) else "it takes other values"
    return f"it takes {first_values(types)}"


class Records(Structured):
    """Objects of one class, with a value from its own set in each field. They are built as `kind(**fields)`."""

    def __init__(self, kind: Any, fields: Mapping[str, Types]) -> None:
        self.kind, self.names, self.parts = kind, tuple(fields), tuple(fields.values())
        self.is_ours = kind.__module__ == __name__
        """They are the named tuples of `named_tuple`, and no class of the user's."""
        self.decidable = all(part.decidable for part in self.parts)
        self.has_public = any(part.has_public for part in self.parts)
        counts = [part.count for part in self.parts if part.count is not None]
        if len(counts) == len(self.parts):
            self.count = math.prod(counts)
        if all(part.reach is not None or part.count is not None for part in self.parts):
            # Where some fields are endless, those are the amounts, and a listed one may well be a label.
            endless = [part for part in self.parts if part.count is None]
            self.reach = max(part.reach or 0 for part in endless or self.parts) or None

    def __repr__(self) -> str:
        return f"record({', '.join(f'{name}=…' for name in self.names)})"

    def __reduce__(self) -> tuple[Any, ...]:
        fields = dict(zip(self.names, self.parts, strict=True))
        return (_of_named_tuples, (fields,)) if self.is_ours else (Records, (self.kind, fields))

    def build(self, values: Iterable[Any]) -> Any:
        """The record with these values, in the order of the fields."""
        return self.kind(*values) if self.is_ours else self.kind(**dict(zip(self.names, values, strict=True)))

    def values(self, type_: Any) -> Sequence[Any]:
        """What a record holds, in the order of the fields."""
        if self.is_ours:
            return tuple(type_)
        return [type_[name] if isinstance(type_, Mapping) else getattr(type_, name) for name in self.names]

    def _fields_of(self, type_: Any) -> Iterator[tuple[Types, Any]]:
        return zip(self.parts, self.values(type_), strict=True)

    def _with_parts(self, parts: Iterable[Types]) -> "Records":
        return Records(self.kind, dict(zip(self.names, parts, strict=True)))

    def _put(self, values: Sequence[Any], place: int, value: Any) -> Any:
        return self.build([*values[:place], value, *values[place + 1 :]])

    def _columns(self, records: Sequence[Any]) -> list[list[Any]]:
        """For each field: the values in some records, which may be other agents', that it can learn from."""
        rows = [self.values(each) for each in records if self.resembles(each)]
        return [[row[place] for row in rows if part.resembles(row[place])] for place, part in enumerate(self.parts)]

    def __iter__(self) -> Iterator[Any]:
        return map(self.build, lazy_product(self.parts))

    def distinct(self) -> Iterable[Any]:
        return map(self.build, itertools.product(*(part.distinct() for part in self.parts)))

    def grid(self, values: int) -> Types:
        return self._with_parts(part.grid(values) for part in self.parts)

    def resembles(self, type_: Any) -> bool:
        if isinstance(type_, Mapping):
            return type(type_) is self.kind and type_.keys() == set(self.names)
        return type(type_) is self.kind

    def allows(self, type_: Any) -> bool:
        return self.resembles(type_) and all(part.allows(value) for part, value in self._fields_of(type_))

    def public_part(self, type_: Any) -> Hashable:
        fields = zip(self.names, self.parts, self.values(type_), strict=True)
        return tuple([(name, part.public_part(value)) for name, part, value in fields if part.has_public])

    def sets_in(self, type_: Any) -> list[Set[Any]]:
        return [each for part, value in self._fields_of(type_) for each in part.sets_in(value)]

    def open_to(self, truth: Any, rule: str | None = None) -> Types:
        if not (self.has_public or rule) or not self.resembles(truth):
            return self
        return self._with_parts(part.open_to(value, rule) for part, value in self._fields_of(truth))

    def with_only_its_sets_free(self, truth: Any) -> "Records":
        """The records that differ from one only in the fields that hold sets; or all, if it has no such field."""
        if not self.sets_in(truth):
            return self
        return self._with_parts(
            part if part.sets_in(value) else Listed([value]) for part, value in self._fields_of(truth)
        )

    def varied(self, type_: Any, near: Sequence[Any], dice: Dice) -> Any:
        values, place = self.values(type_), dice.below(len(self.parts))
        return self._put(values, place, self.parts[place].varied(values[place], self._columns(near)[place], dice))

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Any:
        columns = self._columns(dice.sample(near, 8))
        return self.build([part.draw(dice, column) for part, column in zip(self.parts, columns, strict=True)])

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterator[Any]:
        """One field at a time, taking turns; and now and then all of them together."""
        values = self.values(truth)
        columns = [
            list(itertools.islice(part.probes(value, theirs, dice), _MOST_PROBES_OF_A_FIELD))
            for part, value, theirs in zip(self.parts, values, self._columns(others), strict=True)
        ]
        places = dice.shuffled([place for place, column in enumerate(columns) if column])
        for depth in range(max(map(len, columns))):
            for place in places:
                if depth < len(columns[place]):
                    yield self._put(values, place, columns[place][depth])
            if len(places) > 1 and depth % 2:
                yield self.build([dice.choice(column or [own]) for column, own in zip(columns, values, strict=True)])

    def between(self, first: Any, second: Any) -> Any | None:
        values = self.values(first)
        middles = [part.between(a, b) for part, a, b in zip(self.parts, values, self.values(second), strict=True)]
        if all(middle is None for middle in middles):
            return None
        return self.build([own if middle is None else middle for own, middle in zip(values, middles, strict=True)])

    def simpler(self, type_: Any) -> Iterator[Any]:
        values = self.values(type_)
        for place, part in enumerate(self.parts):
            for value in part.simpler(values[place]):
                yield self._put(values, place, value)

    def simpler_together(self, first: Any, second: Any) -> Iterator[tuple[Any, Any]]:
        """Two records, in both of which a field that they agree in has a simpler value."""
        ours, theirs = self.values(first), self.values(second)
        for place, part in enumerate(self.parts):
            if fingerprint(ours[place]) == fingerprint(theirs[place]):
                for value in part.simpler(ours[place]):
                    yield self._put(ours, place, value), self._put(theirs, place, value)

    def renumbered(self, type_: Any, change: Callable[[Any], Any]) -> Any:
        """A field that the change would take out of its set stays as it is, so that the others can still change."""
        values = []
        for part, value in self._fields_of(type_):
            changed = part.renumbered(value, change)
            values.append(changed if part.allows(changed) else value)
        return self.build(values)

    def show(self, type_: Any) -> str:
        if not self.resembles(type_):
            return show_value(type_)
        fields = zip(self.names, self._fields_of(type_), strict=True)
        return f"({', '.join(f'{name}={shown(*field)}' for name, field in fields)})"

    def show_change(self, truth: Any, report: Any) -> str:
        """A report. Of a record with many fields, those that are true are left out."""
        fields = zip(self.names, self._fields_of(report), self.values(truth), strict=True)
        changed = [
            f"{name}={shown(*field)}" for name, field, own in fields if fingerprint(field[1]) != fingerprint(own)
        ]
        is_short = len(self.names) > _FEW_FIELDS and 0 < len(changed) < len(self.names)
        return f"({', '.join(changed)}, …)" if is_short else self.show(report)

    def write(self, type_: Any) -> dict[str, Any]:
        fields = zip(self.names, self._fields_of(type_), strict=True)
        return {name: part.write(value) for name, (part, value) in fields}

    def _given(self, data: Any) -> Sequence[Any] | None:
        """The values in a record, in a mapping by name, or in a row."""
        if self.resembles(data):
            return self.values(data)
        if isinstance(data, Mapping):
            return [data[name] for name in self.names] if data.keys() == set(self.names) else None
        if hasattr(data, "_asdict"):
            return self._given(data._asdict())
        return data if isinstance(data, tuple | list) and len(data) == len(self.names) else None

    def fault_of(self, data: Any) -> str | None:
        if (given := self._given(data)) is None:
            return f"it must have the fields {', '.join(self.names)}"
        for name, part, value in zip(self.names, self.parts, given, strict=True):
            if part.decidable and not part.allows(part.read(value)):
                return f"its {name} is {show_value(value):.60}, but {why_not_among(part, value)}"
        return None

    def _rebuilt(self, data: Any, convert: Callable[[Types, Any], Any]) -> Any:
        """The class gets only values that the fields allow, since it may refuse others in words of its own."""
        if (given := self._given(data)) is None:
            return data
        values = [convert(part, value) for part, value in zip(self.parts, given, strict=True)]
        fits = all(part.allows(value) or not part.decidable for part, value in zip(self.parts, values, strict=True))
        return self.build(values) if fits else data

    def read(self, data: Any) -> Any:
        return self._rebuilt(data, lambda part, value: part.read(value))

    def meant(self, computed: Any) -> Any:
        return self._rebuilt(computed, lambda part, value: part.meant(part.read(value)))


def _of_named_tuples(fields: Mapping[str, Types]) -> Records:
    return Records(named_tuple(tuple(fields)), fields)


class Public(Structured):
    """Values that vary from agent to agent, and that nobody can misreport. So they have no probes."""

    has_public = True

    def __init__(self, values: Types) -> None:
        self.values = values
        self.count, self.reach, self.decidable = values.count, values.reach, values.decidable

    def __repr__(self) -> str:
        return "public(…)"

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values)

    def distinct(self) -> Iterable[Any]:
        return self.values.distinct()

    def grid(self, values: int) -> Types:
        return Public(self.values.grid(values))

    def allows(self, type_: Any) -> bool:
        return self.values.allows(type_)

    def resembles(self, type_: Any) -> bool:
        return self.values.resembles(type_)

    def public_part(self, type_: Any) -> Hashable:
        return fingerprint(type_)

    def sets_in(self, type_: Any) -> list[Set[Any]]:
        return []

    def open_to(self, truth: Any, rule: str | None = None) -> Types:
        return Public(Listed([truth]))

    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Any:
        return self.values.draw(dice, near)

    def simpler(self, type_: Any) -> Iterable[Any]:
        return self.values.simpler(type_)

    def renumbered(self, type_: Any, change: Callable[[Any], Any]) -> Any:
        return self.values.renumbered(type_, change)

    def show(self, type_: Any) -> str:
        return shown(self.values, type_)

    def write(self, type_: Any) -> Any:
        return self.values.write(type_)

    def read(self, data: Any) -> Any:
        return self.values.read(data)

    def meant(self, computed: Any) -> Any:
        return self.values.meant(computed)
