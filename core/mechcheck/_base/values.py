"""Users' arbitrary values: comparing them, looking inside them, and showing them."""

import dataclasses
import enum
import logging
import math
import sys
from collections.abc import Hashable, Iterator, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from types import FunctionType, ModuleType
from typing import Any

from mechcheck._base.circles import Walk
from mechcheck._base.numbers import Number, as_float, is_array_of_one, show_number
from mechcheck._base.reprs import has_address, settled

ATOMS = frozenset({int, float, str, bool, type(None), Fraction, bytes, Decimal})
_NEVER_NAN = ATOMS - {float, Decimal}
ONLY_THEMSELVES = (type, enum.Enum, FunctionType, ModuleType, logging.Logger)
_NAN = (float, "nan")
"""Stands for NaN, which is not equal to itself."""
_FREEZING, _SHOWING = Walk(), Walk()


def is_numpy(value: Any) -> bool:
    """Whether it is an array or a number of numpy's. Asking does not load numpy."""
    numpy = sys.modules.get("numpy")
    return numpy is not None and isinstance(value, numpy.ndarray | numpy.generic)


def from_numpy(value: Any) -> Any:
    """An array as lists, or a number of numpy's as one of Python's."""
    plain = value.tolist()
    # Python has no number as long as numpy's longest, so those come back unchanged.
    return (complex if value.dtype.kind == "c" else float)(plain) if is_numpy(plain) else plain


def is_pandas(value: Any) -> bool:
    """Whether it is a frame, a series or an index. Asking does not load pandas."""
    return type(value).__module__.partition(".")[0] == "pandas" and hasattr(value, "shape")


def overrides(kind: type, method: str) -> bool:
    """Whether a class has a method of its own in place of that of `object`."""
    return getattr(kind, method) is not getattr(object, method)


def attributes(value: Any) -> dict[str, Any] | None:
    """The attributes of an ordinary object, or None for one that is only itself."""
    if isinstance(value, enum.Enum | type | logging.Logger) or callable(value):
        return None
    state = dict(getattr(value, "__dict__", {}))
    for kind in type(value).__mro__:
        slots = kind.__dict__.get("__slots__", ())
        for slot in [slots] if isinstance(slots, str) else slots:
            if not slot.startswith("__") and hasattr(value, slot):
                state[slot] = getattr(value, slot)
    return state or None


def original_of(value: Any) -> Any:
    """For a double, which `things.py` makes: the object that it is equal to. Anything else is its own original."""
    return getattr(type(value), "__original__", value)


def _holds_nan(value: Any) -> bool:
    return any(type(number) is not int and number != number for number in numbers_in(value))


def freeze(value: Any) -> Hashable:
    """Return a hashable stand-in for any value, to compare values or to use them as keys.

    Values with equal contents have equal stand-ins. NaN counts as equal to itself.

    >>> freeze({"seats": [1, 2]}) in {freeze({"seats": [1, 2]})}
    True
    """
    kind = type(value)
    if kind in _NEVER_NAN:
        return value  # type: ignore[no-any-return]
    if kind is float:
        return value if value == value else _NAN
    # Searches freeze every outcome, so the commonest items are spared a call.
    if kind is tuple:
        return tuple([item if type(item) in _NEVER_NAN else freeze(item) for item in value])
    if kind is list:
        return (list, *[item if type(item) in _NEVER_NAN else freeze(item) for item in value])
    if kind is Decimal:
        return _NAN if value.is_nan() else value
    if kind is dict or isinstance(value, Mapping):
        return (dict, frozenset([(freeze(key), freeze(item)) for key, item in value.items()]))
    if isinstance(value, tuple | list):
        return tuple(map(freeze, value))
    if isinstance(value, Set):
        return frozenset(map(freeze, value))
    if is_numpy(value):
        return freeze(from_numpy(value))
    return _freeze_object(value)


def _freeze_object(value: Any) -> Hashable:
    value = original_of(value)
    kind = type(value)
    if hasattr(value, "__frozen__"):
        return (kind.__name__, value.__frozen__())
    if is_pandas(value):
        # `to_dict` would lose the rows of a repeated label.
        labels = [list(axis) for axis in getattr(value, "axes", ())]
        return (kind.__name__, freeze(labels), freeze(value.to_numpy(dtype=object)))
    if overrides(kind, "__eq__") and _is_hashable(value):
        same = value == value
        # The second is how pandas' missing value answers.
        if same is False or same is value:
            return (kind.__name__, show_value(value))
        if not _holds_nan(value):
            return value  # type: ignore[no-any-return]
    if hasattr(value, "to_dict"):
        return (kind.__name__, freeze(value.to_dict()))
    if (state := attributes(value)) is not None:
        return (kind.__name__, _FREEZING.into(value, lambda: freeze(state), lambda number: number))
    if _is_hashable(value):
        return value  # type: ignore[no-any-return]
    return (kind.__name__, *map(freeze, value)) if hasattr(value, "__iter__") else (kind.__name__, repr(value))


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def is_plain(value: Any) -> bool:
    """Whether `marshal` writes it faithfully. It would write any array as mere bytes."""
    kind = type(value)
    if kind in (tuple, list, set, frozenset, dict):
        return all(map(is_plain, value.items() if kind is dict else value))
    return kind in (int, float, str, bool, type(None))


def has_parts(value: Any) -> bool:
    """Whether it is a container or an object, and no single number, text or name."""
    return not (type(value) in ATOMS or isinstance(value, ONLY_THEMSELVES) or is_array_of_one(value))


def is_immutable(value: Any) -> bool:
    """Whether nothing inside a value can be changed."""
    if type(value) in ATOMS:
        return True
    if isinstance(value, tuple | frozenset):
        return not hasattr(value, "__dict__") and all(map(is_immutable, value))
    options = getattr(type(value), "__dataclass_params__", None)
    if options is not None and options.frozen and options.eq:
        return all(map(is_immutable, (attributes(value) or {}).values()))
    return not has_parts(value)


def numbers_in(value: Any, depth: int = 8) -> Iterator[Number]:
    """Every number inside a value."""
    if isinstance(value, int | float | Fraction):
        yield value
    elif depth == 0 or type(value) in ATOMS:
        return
    elif is_numpy(value):
        yield from numbers_in(from_numpy(value), depth - 1)
    elif isinstance(value, Mapping):
        yield from numbers_in(list(value.values()), depth)
    elif isinstance(value, tuple | list | Set) or (hasattr(value, "__frozen__") and hasattr(value, "__iter__")):
        for item in value:
            yield from numbers_in(item, depth - 1)
    elif (state := attributes(value)) is not None:
        yield from numbers_in(state, depth - 1)


def holds_a_float(value: Any) -> bool:
    """Whether some number inside a value may have been rounded."""
    return any(isinstance(number, float) for number in numbers_in(value))


def leaves(value: Any, depth: int = 8) -> Iterator[Any]:
    """The innermost parts of a value, in order. A set has no order, so it is one part."""
    if type(value) in ATOMS or depth == 0:
        yield value
    elif is_numpy(value):
        yield from leaves(from_numpy(value), depth)
    elif isinstance(value, Mapping):
        yield from leaves(list(value.items()), depth)
    elif isinstance(value, tuple | list) or (hasattr(value, "__frozen__") and hasattr(value, "__iter__")):
        for item in value:
            yield from leaves(item, depth - 1)
    elif not is_pandas(value) and (state := attributes(value)) is not None:
        yield from leaves(list(state.values()), depth)
    else:
        yield value


def magnitude(value: Any, floats_only: bool = False) -> float:
    """The size of the largest finite number inside a value."""
    sizes = (abs(as_float(n)) for n in numbers_in(value) if not floats_only or isinstance(n, float))
    return max((size for size in sizes if size < math.inf), default=0.0)


def scale_of(types: Any) -> float:
    """The size of the largest float in some types; where they have none, of the largest number."""
    return magnitude(types, floats_only=True) or magnitude(types)


def show_value(value: Any) -> str:
    """A value as its author would write it, the same in every process."""
    if is_numpy(value):
        return show_value(from_numpy(value))
    kind = type(value)
    if kind in (int, Fraction):
        return show_number(value)
    if kind in (tuple, list):
        inside = ", ".join(map(show_value, value))
        if kind is list:
            return f"[{inside}]"
        return f"({inside},)" if len(value) == 1 else f"({inside})"
    if isinstance(value, Set):
        return "{" + ", ".join(sorted(map(show_value, value))) + "}"
    if kind is dict:
        return "{" + ", ".join(f"{show_value(k)}: {show_value(v)}" for k, v in value.items()) + "}"
    if not overrides(kind, "__repr__"):
        return _show_fields(value, attributes(value) or {})
    text = repr(value)
    if has_address(text) and (names := _field_names(value)):
        # The fields' contents tell two such records apart, as their addresses did.
        return _show_fields(value, {name: getattr(value, name, None) for name in names})
    return settled(text)


def _show_fields(value: Any, fields: Mapping[str, Any]) -> str:
    def inside() -> str:
        return ", ".join(f"{name}={show_value(item)}" for name, item in fields.items())

    return f"{type(value).__name__}({_SHOWING.into(value, inside, lambda _: '…')})"


def _field_names(value: Any) -> list[str]:
    """The fields of a dataclass, an attrs class or a named tuple."""
    if dataclasses.is_dataclass(value):
        return [field.name for field in dataclasses.fields(value)]
    if isinstance(value, tuple):
        return list(getattr(value, "_fields", ()))
    return [field.name for field in getattr(value, "__attrs_attrs__", ())]


def is_shown_as(value: Any, text: Any) -> bool:
    """Whether a saved text describes this value. Older files hold a bare `repr`, from another process."""
    return isinstance(text, str) and settled(text) in (settled(show_value(value)), settled(repr(value)))
