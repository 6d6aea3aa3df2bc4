"""Telling whether one value may stand for another, as where a table keeps each outcome once."""

import functools
import itertools
import pickle
from collections.abc import Hashable
from fractions import Fraction
from typing import Any

from mechcheck._base.values import (
    ATOMS,
    ONLY_THEMSELVES,
    attributes,
    freeze,
    from_numpy,
    is_numpy,
    is_pandas,
    overrides,
)

_BARE = frozenset({int, str, type(None), Fraction, bytes})
"""A value of one of these classes is its own fingerprint."""
_DEEPEST_CONTAINER = 12
"""A list that lies deeper than this may well hold itself."""


def fingerprint(value: Any) -> Hashable:
    """A hashable stand-in that is equal only for values that no function could tell apart.

    Equality is too coarse for that. False equals 0, a dict's order is ignored, and a class may leave a field out of
    `==` or of `to_dict`. So an object is taken with all its state. A set has no order, NaN equals itself, and
    a number stands for any equal one, as 1.0 does for 1.

    >>> fingerprint({"a": 1, "b": 2}) == fingerprint({"b": 2, "a": 1})
    False
    """
    stand_in: Hashable = value if type(value) in _BARE else _fingerprint(value, {}, 0)
    return stand_in


def _fingerprint(value: Any, met: dict[int, tuple[int, Any]], depth: int) -> Any:
    """`met` numbers the objects on the way, since they may refer to each other in a circle."""
    kind = type(value)
    if kind is bool:
        return (bool, value)
    if kind in ATOMS:
        return freeze(value)
    is_row = kind is list or (isinstance(value, tuple) and not hasattr(value, "__dict__"))
    if depth > _DEEPEST_CONTAINER or not (is_row or kind in (dict, set, frozenset)):
        return _fingerprint_of_object(value, met, depth)
    items = itertools.chain.from_iterable(value.items()) if kind is dict else value
    prints = [item if type(item) in _BARE else _fingerprint(item, met, depth + 1) for item in items]
    return (kind, frozenset(prints)) if kind in (set, frozenset) else (kind, *prints)


def _fingerprint_of_object(value: Any, met: dict[int, tuple[int, Any]], depth: int) -> Any:
    if isinstance(value, ONLY_THEMSELVES):
        return value
    if is_numpy(value) and not value.shape:
        return _fingerprint(from_numpy(value), met, depth)
    if id(value) in met:
        return ("the object numbered", met[id(value)][0])
    # Keeping the object keeps its address from being used again.
    number, _ = met[id(value)] = len(met), value
    contents = _contents(value)
    return freeze(value) if contents is None else (type(value), number, _fingerprint(contents, met, 0))


@functools.lru_cache(1000)
def _has_hooks(kind: type) -> bool:
    return any(overrides(kind, hook) for hook in ("__getstate__", "__reduce__", "__reduce_ex__"))


@functools.lru_cache(1000)
def _is_only_its_dict(kind: type) -> bool:
    """Whether it is a plain class, as most outcomes' are."""
    has_more = _has_hooks(kind) or overrides(kind, "__new__") or hasattr(kind, "__frozen__")
    return not has_more and not any("__slots__" in vars(base) for base in kind.__mro__)


def _contents(value: Any) -> list[Any] | None:
    """All that an object holds, as `pickle` would take it; None where `freeze` knows it better."""
    kind: type = type(value)
    if _is_only_its_dict(kind) and getattr(value, "__dict__", None):
        return [*vars(value), *vars(value).values()]
    if is_numpy(value):
        return [from_numpy(value)]
    if hasattr(value, "__frozen__"):
        return list(value) if hasattr(value, "__iter__") else None
    if is_pandas(value):
        return None
    if kind is tuple:
        return list(value)
    try:
        reduced = value.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
    except Exception:
        return [state] if (state := attributes(value)) else None
    if isinstance(reduced, str):
        return None
    arguments, (state, items, pairs) = reduced[1], (*reduced, None, None, None)[2:5]
    contents = [arguments, state, list(items or ()), list(pairs or ())]
    if _has_hooks(kind):
        # Such a hook may leave something out.
        return [*contents, attributes(value)]
    holds_nothing = state is None and items is None and pairs is None and len(arguments) < 2
    return None if holds_nothing else contents
