"""Giving users' code values of its own, so that nothing it does to them reaches another agent or another call."""

import collections
import copy
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from fractions import Fraction
from functools import cached_property
from typing import Any

from mechcheck._base.values import attributes, is_immutable, overrides

_SCALARS = frozenset({int, float, str, bool, type(None)})
_FIXED = _SCALARS | {tuple, frozenset, Fraction}
_GLANCED_AT = 8

Things = dict[int, Any]
"""Some objects by their addresses, each with what a copy has in its place. It is a memo of `copy.deepcopy`."""


def own_copy(value: Any, things: Things | None = None) -> Any:
    """A deep copy, in which even a tuple is a new object. For plain data it is much quicker than `deepcopy`."""
    kind = type(value)
    if kind in _SCALARS:
        return value
    if kind is list or kind is tuple:
        return kind([item if type(item) in _SCALARS else own_copy(item, things) for item in value])
    if kind is dict:
        return {own_copy(key, things): own_copy(item, things) for key, item in value.items()}
    return copy.deepcopy(value, dict(things or {}))


def own_containers(value: Any) -> Any:
    """A copy of the lists, dicts and sets in a value. Other objects stay, as code may know them by identity."""
    kind = type(value)
    if kind is list or kind is tuple:
        return kind([item if type(item) in _SCALARS else own_containers(item) for item in value])
    if kind is dict:
        return {key: own_containers(item) for key, item in value.items()}
    return set(value) if kind is set else value


def own_types(types: Iterable[Any], things: Things | None = None) -> tuple[Any, ...]:
    """A profile in which each agent has an object of her own, also where two have equal types.

    >>> first, second = own_types([["a", "b"]] * 2)
    >>> first == second, first is second
    (True, False)
    """
    return tuple([own_copy(type_, things) for type_ in types])


def _apart(profile: tuple[Any, ...]) -> tuple[Any, ...]:
    """As `own_types`, for immutable types. Only one that is there twice needs a copy."""
    holders = {id(type_): agent for agent, type_ in enumerate(profile)}
    if len(holders) == len(profile):
        return profile
    return tuple([type_ if holders[id(type_)] == agent else own_copy(type_) for agent, type_ in enumerate(profile)])


def own_if_mutable(types: Sequence[Any]) -> Sequence[Any]:
    """As `own_types`, for a setting that promises immutable types, and so gets only a glance.

    A large file's types, which may be held in an array, are then not gone through at every call.
    """
    if type(types) is not tuple:
        return types
    try:
        # A list, a dict or an array at any depth has no hash, and nothing else finds one as quickly.
        hash(glance := types[:_GLANCED_AT])
    except TypeError:
        return own_types(types)
    return types if _FIXED.issuperset(map(type, glance)) or is_immutable(glance) else own_types(types)


def _things_in(value: Any) -> Things:
    """The objects in a value, itself included, that are equal only to themselves."""
    found: Things = {}
    pending, seen = [value], set()
    for item in pending:
        if id(item) in seen or is_immutable(item) or callable(item):
            continue
        seen.add(id(item))
        if isinstance(item, Mapping):
            pending += [*item, *item.values()]
        elif isinstance(item, tuple | list | Set):
            pending += item
        elif not overrides(type(item), "__eq__"):
            found[id(item)] = item
        pending += (attributes(item) or {}).values()
    return found


def _can_be_copied(value: Any, things: Things) -> bool:
    try:
        own_copy(value, things)
    except Exception:
        return False
    return True


def _set_attributes(thing: Any, state: Mapping[str, Any]) -> None:
    for name in (attributes(thing) or {}).keys() - state.keys():
        object.__delattr__(thing, name)
    for name, value in state.items():
        object.__setattr__(thing, name, value)


class Arguments:
    """Makes the types and the parameters of each call, for one choice of the parameters.

    All is copied, for each agent apart. The exception is a *thing*: an object that is equal only to itself, such as
    a school of a class without `__eq__`. A copy of it would be another school. So:

    - A thing that several of the setting's types hold is copied once for a call, and all agents share that copy.
    - A thing among the parameters stays itself, since code may compare it with a global. For the length of a call,
      its attributes are copies.
    - A thing without attributes, a function, and a parameter that cannot be copied all stay as they are.
    """

    def __init__(self, parameters: Mapping[str, Any], some_types: Callable[[], Sequence[Any]]) -> None:
        self._parameters, self._some_types = parameters, some_types
        self._kept = _things_in(list(parameters.values()))
        states = ((thing, attributes(thing)) for thing in self._kept.values())
        self._lent = [(thing, state) for thing, state in states if state and _can_be_copied(state, self._kept)]
        self._copied = [
            name
            for name, value in parameters.items()
            if not (is_immutable(value) or callable(value)) and _can_be_copied(value, self._kept)
        ]

    @cached_property
    def _things_of_types(self) -> tuple[Things, list[Any]]:
        """Those that stay as they are, and those that all agents share."""
        held = [_things_in(type_) for type_ in self._some_types()]
        holders = collections.Counter(address for things in held for address in things)
        things = {address: thing for each in held for address, thing in each.items()}
        kept = self._kept | {address: thing for address, thing in things.items() if not attributes(thing)}
        return kept, [thing for address, thing in things.items() if holders[address] > 1]

    def call(self, function: Callable[..., Any], names: Sequence[str], *given: Any) -> Any:
        """Call a function with what is given, and with fresh copies of the parameters of these names."""
        parameters = {
            name: own_copy(self._parameters[name], self._kept) if name in self._copied else self._parameters[name]
            for name in names
        }
        for thing, state in self._lent:
            _set_attributes(thing, own_copy(state, self._kept))
        try:
            return function(*given, **parameters)
        finally:
            for thing, state in self._lent:
                _set_attributes(thing, state)

    def types(self, types: Iterable[Any]) -> tuple[Any, ...]:
        """The profile for one call."""
        profile = tuple(types)
        if _SCALARS.issuperset(map(type, profile)):
            return profile
        if all(map(is_immutable, profile)):
            return _apart(profile)
        things, shared = self._things_of_types
        if shared:
            things = things | dict(zip(map(id, shared), copy.deepcopy(shared, dict(things)), strict=True))
        return own_types(profile, things)
