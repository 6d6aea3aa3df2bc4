"""Giving users' code values of its own, so that nothing it does to them reaches another agent or another call."""

import copy
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from mechcheck._base.values import is_immutable

SCALARS = frozenset({int, float, str, bool, type(None)})
_FIXED = SCALARS | {tuple, frozenset, Fraction}
_GLANCED_AT = 8


ByAddress: TypeAlias = dict[int, Any]
"""Some objects by their addresses, each with what a copy has in its place. It is a memo of `copy.deepcopy`."""


def own_copy(value: Any, things: ByAddress | None = None) -> Any:
    """A deep copy, in which even a tuple is a new object. For plain data it is much quicker than `deepcopy`."""
    kind = type(value)
    if kind in SCALARS:
        return value
    if kind is list or kind is tuple:
        return kind([item if type(item) in SCALARS else own_copy(item, things) for item in value])
    if kind is dict:
        return {own_copy(key, things): own_copy(item, things) for key, item in value.items()}
    return copy.deepcopy(value, dict(things or {}))


def own_containers(value: Any) -> Any:
    """A copy of the lists, dicts and sets in a value. Other objects stay, as code may know them by identity."""
    kind = type(value)
    if kind is list or kind is tuple:
        return kind([item if type(item) in SCALARS else own_containers(item) for item in value])
    if kind is dict:
        return {key: own_containers(item) for key, item in value.items()}
    return set(value) if kind is set else value


def has_changed(value: Any, earlier: Any) -> bool:
    """Whether a value's containers hold something else than when `own_containers` made a copy of them."""
    try:
        return bool(value != earlier)
    except ValueError:
        # One holds another array, and arrays do not answer with yes or no.
        return True


def own_types(types: Iterable[Any], things: ByAddress | None = None) -> tuple[Any, ...]:
    """A profile in which each agent has an object of her own, also where two have equal types.

    >>> first, second = own_types([["a", "b"]] * 2)
    >>> first == second, first is second
    (True, False)
    """
    return tuple([own_copy(type_, things) for type_ in types])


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
