"""Objects that users' code knows by their identity, such as a school of a class without `__eq__`.

A copy of such a *thing* would be another school: no ranking would hold it, and no dict would have it as a key. So
things are never copied. They are lent to each call instead, and what the call did to them is undone when it ends.
"""

import collections
import contextlib
import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

from mechcheck._base.copies import ByAddress, has_changed, own_containers, own_copy
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.values import attributes, is_immutable, original_of, overrides

_CONTAINERS = (Mapping, tuple, list, Set)


def _placed_objects(value: Any) -> Iterator[tuple[Any, int]]:
    """The mutable objects in a value, itself included, each time with its place in whatever holds it."""
    pending, seen = [(value, 0)], set()
    for item, place in pending:
        if callable(item) or is_immutable(item):
            continue
        if not isinstance(item, _CONTAINERS):
            yield item, place
        if id(item) in seen:
            continue
        seen.add(id(item))
        parts = [*item] if isinstance(item, _CONTAINERS) else []
        if isinstance(item, Mapping):
            parts += item.values()
        parts += (attributes(item) or {}).values()
        pending += ((part, place) for place, part in enumerate(parts))


def objects_in(value: Any) -> ByAddress:
    """The mutable objects in a value, itself included. Containers are only looked into."""
    return {id(item): item for item, _ in _placed_objects(value)}


def is_thing(value: Any) -> bool:
    """Whether it is an object that is equal only to itself."""
    return not (overrides(type(value), "__eq__") or callable(value) or is_immutable(value))


def things_in(value: Any) -> ByAddress:
    """Those of `objects_in` that are equal only to themselves."""
    return {address: item for address, item in objects_in(value).items() if is_thing(item)}


def shared_by(types: Iterable[Any]) -> ByAddress:
    """The objects that several of these types refer to, and that are thus no part of any one of them.

    For a thing, that is enough. An object with `__eq__` may be in many types only because they were built as a
    product. It counts if the types hold it as rankings hold an option: at different places, and none of them twice.
    """
    objects: ByAddress = {}
    holders: collections.Counter[int] = collections.Counter()
    places, repeated = collections.defaultdict(set), set()
    for type_ in types:
        held = set()
        for item, place in _placed_objects(type_):
            if id(item) in held:
                repeated.add(id(item))
            held.add(id(item))
            objects[id(item)] = item
            places[id(item)].add(place)
        holders.update(held)

    def is_ranked(item: Any) -> bool:
        return len(places[id(item)]) > 1 and id(item) not in repeated and attributes(item) is not None

    several = (item for address, item in objects.items() if holders[address] > 1)
    return {id(item): item for item in several if is_thing(item) or is_ranked(item)}


def _set_attributes(thing: Any, state: Mapping[str, Any]) -> None:
    for name in (attributes(thing) or {}).keys() - state.keys():
        object.__delattr__(thing, name)
    for name, value in state.items():
        object.__setattr__(thing, name, value)


class Things:
    """Those of one setting: what its types hold, and what its outcomes and its utility name.

    One object cannot keep the states that many calls leave it in. So where an outcome holds a thing that has changed,
    it gets a *double*: a copy in that state, of a subclass that is equal to the thing and has its hash.

    The methods take those that are `lent` as well, since the things among the parameters vary from call to call.
    """

    def __init__(self, types: Sequence[Any], named: ByAddress) -> None:
        held = things_in(types)
        self.common = shared_by(types)
        """Those in the types that stay themselves in a call. All else in a type is copied for each agent."""
        self.common |= {key: thing for key, thing in held.items() if key in named or not attributes(thing)}
        self.known = named | self.common | {id(type_): type_ for type_ in types if is_thing(type_)}
        """Those that stay themselves in an outcome."""
        self._at_rest = {
            key: own_containers(attributes(thing)) for key, thing in named.items() if key not in self.common
        }
        self._are_reused = False
        self._classes: dict[int, type] = {}

    def _double(self, thing: Any) -> Any:
        """An object that can hold another state than a thing's, and still is equal to it."""

        def is_equal(_: Any, other: Any) -> bool:
            return original_of(other) is thing or bool(thing == original_of(other))

        double, kind = copy.copy(thing), type(thing)
        # A class that allows no subclass gets a plain copy.
        with contextlib.suppress(Exception):
            if id(thing) not in self._classes:
                members = {"__original__": thing, "__eq__": is_equal, "__hash__": lambda _: hash(thing)}
                self._classes[id(thing)] = type(kind.__name__, (kind,), {"__slots__": (), **members})
            object.__setattr__(double, "__class__", self._classes[id(thing)])
        return double

    def _copy(self, value: Any, kept: ByAddress, states: Sequence[tuple[Any, Mapping[str, Any]]]) -> Any:
        """A deep copy, in which each thing that is given with a state becomes a double in that state."""
        memo = kept | {id(thing): self._double(thing) for thing, _ in states}
        for thing, state in states:
            _set_attributes(memo[id(thing)], copy.deepcopy(state, memo))
        return copy.deepcopy(value, memo)

    def lend(self, lent: ByAddress, call: Callable[[], Any]) -> Any:
        """The answer of a call, for the length of which the attributes of some things are copies.

        The answer may hold a thing that the call changed, as a school with those whom it admitted. It then gets a
        double, since the thing itself goes back to what it was.
        """
        before = [(thing, state) for thing in lent.values() if (state := attributes(thing))]
        for thing, state in before:
            # What cannot be copied, such as a connection, is used as it is.
            with contextlib.suppress(Exception):
                _set_attributes(thing, own_copy(state, lent))
        try:
            answer = call()
            held = objects_in(answer)
            after = [(thing, attributes(thing) or {}, fingerprint(thing)) for thing, _ in before if id(thing) in held]
        finally:
            for thing, state in before:
                _set_attributes(thing, state)
        changed = [(thing, state) for thing, state, left in after if left != fingerprint(thing)]
        return self._copy(answer, self._among(held, lent), changed) if changed else answer

    def _among(self, held: ByAddress, lent: ByAddress) -> ByAddress:
        return {key: item for key, item in held.items() if key in self.known or key in lent}

    def with_originals(self, answer: Any, originals: ByAddress, lent: ByAddress) -> Any:
        """Where an answer holds one agent's copy of a type that is a thing, unchanged, it gets the type itself."""
        held = objects_in(answer)
        found = {key: originals[key] for key in held if key in originals}
        counts = collections.Counter(map(id, found.values()))
        # Two agents' copies of one type may be two keys of a dict.
        found = {key: type_ for key, type_ in found.items() if counts[id(type_)] == 1}
        found = {key: type_ for key, type_ in found.items() if fingerprint(type_) == fingerprint(held[key])}
        return copy.deepcopy(answer, self._among(held, lent) | found) if found else answer

    def snapshot(self, outcome: Any, lent: ByAddress) -> Any:
        """A copy of an outcome that no later call can change, and in which known things are still themselves."""
        kept = self._among(objects_in(outcome), lent)
        unlent = [thing for key, thing in kept.items() if key in self._at_rest and key not in lent]
        # A mechanism may fill the same global objects anew at each call.
        self._are_reused |= any(has_changed(attributes(thing), self._at_rest[id(thing)]) for thing in unlent)
        states = [(thing, state) for thing in unlent if self._are_reused and (state := attributes(thing))]
        return self._copy(outcome, kept, states)

    def twins(self, outcome: Any, lent: ByAddress) -> list[Any]:
        """Two forms of an outcome that only `is` tells apart: with things, and with doubles. Empty without doubles."""
        held = objects_in(outcome)
        things = {key: original_of(item) for key, item in held.items() if original_of(item) is not item}
        if not things:
            return []
        doubles = {key: self._double(thing) for key, thing in things.items()}
        return [copy.deepcopy(outcome, self._among(held, lent) | each) for each in (things, doubles)]

    def are_in(self, value: Any, lent: ByAddress) -> bool:
        """Whether a value holds a known thing or a double, which would be neither in another process."""
        return bool(self._among({id(original_of(item)): item for item in objects_in(value).values()}, lent))
