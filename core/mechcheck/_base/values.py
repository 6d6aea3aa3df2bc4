"""Users' arbitrary values: comparing them, measuring them, and writing them as JSON."""

import dataclasses
import enum
import functools
import itertools
import math
import pickle
import sys
from collections.abc import Hashable, Iterator, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from types import FunctionType, ModuleType
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, as_float, check_length, is_too_long, show_number
from mechcheck._base.reprs import has_address, settled

_ATOMS = frozenset({int, float, str, bool, type(None), Fraction, bytes, Decimal})
_NEVER_NAN = _ATOMS - {float, Decimal}
_BARE = _NEVER_NAN - {bool}
_ONLY_THEMSELVES = (type, enum.Enum, FunctionType, ModuleType)
_DEEPEST_CONTAINER = 12
"""A list that lies deeper than this may well hold itself."""
_NAN = (float, "nan")
"""Stands for NaN, which is not equal to itself."""


def is_numpy(value: Any) -> bool:
    """Whether it is an array or a number of numpy's. Asking does not load numpy."""
    numpy = sys.modules.get("numpy")
    return numpy is not None and isinstance(value, numpy.ndarray | numpy.generic)


def _from_numpy(value: Any) -> Any:
    plain = value.tolist()
    # Python has no number as long as numpy's longest, so those come back unchanged.
    return (complex if value.dtype.kind == "c" else float)(plain) if is_numpy(plain) else plain


def _is_pandas(value: Any) -> bool:
    return type(value).__module__.partition(".")[0] == "pandas" and hasattr(value, "shape")


def overrides(kind: type, method: str) -> bool:
    """Whether a class has a method of its own in place of that of `object`."""
    return getattr(kind, method) is not getattr(object, method)


def attributes(value: Any) -> dict[str, Any] | None:
    """The attributes of an ordinary object, or None for one that is only itself."""
    if isinstance(value, enum.Enum | type) or callable(value):
        return None
    state = dict(getattr(value, "__dict__", {}))
    for kind in type(value).__mro__:
        slots = kind.__dict__.get("__slots__", ())
        for slot in [slots] if isinstance(slots, str) else slots:
            if not slot.startswith("__") and hasattr(value, slot):
                state[slot] = getattr(value, slot)
    return state or None


def _holds_nan(value: Any) -> bool:
    return any(type(number) is not int and number != number for number in numbers_in(value))


def freeze(value: Any) -> Hashable:
    """A hashable stand-in, equal for values with equal contents. NaN counts as equal to itself."""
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
        return freeze(_from_numpy(value))
    return _freeze_object(value)


def _freeze_object(value: Any) -> Hashable:
    kind = type(value)
    if hasattr(value, "__frozen__"):
        return (kind.__name__, value.__frozen__())
    if _is_pandas(value):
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
        return (kind.__name__, freeze(state))
    if _is_hashable(value):
        return value  # type: ignore[no-any-return]
    return (kind.__name__, *map(freeze, value)) if hasattr(value, "__iter__") else (kind.__name__, repr(value))


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def fingerprint(value: Any) -> Hashable:
    """A hashable stand-in that is equal only for values that no function could tell apart.

    Equality is too coarse for that. False equals 0, a dict's order is ignored, and a class may leave a field out of
    `==` or of `to_dict`. So an object is taken with all its state. A set has no order, and NaN equals itself.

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
    if kind in _ATOMS:
        return freeze(value)
    is_row = kind is list or (isinstance(value, tuple) and not hasattr(value, "__dict__"))
    if depth > _DEEPEST_CONTAINER or not (is_row or kind in (dict, set, frozenset)):
        return _fingerprint_of_object(value, met, depth)
    items = itertools.chain.from_iterable(value.items()) if kind is dict else value
    prints = [item if type(item) in _BARE else _fingerprint(item, met, depth + 1) for item in items]
    return (kind, frozenset(prints)) if kind in (set, frozenset) else (kind, *prints)


def _fingerprint_of_object(value: Any, met: dict[int, tuple[int, Any]], depth: int) -> Any:
    if isinstance(value, _ONLY_THEMSELVES):
        return value
    if is_numpy(value) and not value.shape:
        return _fingerprint(_from_numpy(value), met, depth)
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
        return [_from_numpy(value)]
    if hasattr(value, "__frozen__"):
        return list(value) if hasattr(value, "__iter__") else None
    if _is_pandas(value):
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


def is_plain(value: Any) -> bool:
    """Whether `marshal` writes it faithfully. It would write any array as mere bytes."""
    kind = type(value)
    if kind in (tuple, list, set, frozenset, dict):
        return all(map(is_plain, value.items() if kind is dict else value))
    return kind in (int, float, str, bool, type(None))


def has_parts(value: Any) -> bool:
    """Whether it is a container or an object, and no single number, text or name."""
    return not (type(value) in _ATOMS or isinstance(value, _ONLY_THEMSELVES) or getattr(value, "shape", None) == ())


def is_immutable(value: Any) -> bool:
    """Whether nothing inside a value can be changed."""
    if type(value) in _ATOMS:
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
    elif depth == 0 or type(value) in _ATOMS:
        return
    elif is_numpy(value):
        yield from numbers_in(_from_numpy(value), depth - 1)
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
    if type(value) in _ATOMS or depth == 0:
        yield value
    elif is_numpy(value):
        yield from leaves(_from_numpy(value), depth)
    elif isinstance(value, Mapping):
        yield from leaves(list(value.items()), depth)
    elif isinstance(value, tuple | list) or (hasattr(value, "__frozen__") and hasattr(value, "__iter__")):
        for item in value:
            yield from leaves(item, depth - 1)
    elif not _is_pandas(value) and (state := attributes(value)) is not None:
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
        return show_value(_from_numpy(value))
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
        return _show_fields(kind, attributes(value) or {})
    text = repr(value)
    if has_address(text) and (names := _field_names(value)):
        # The fields' contents tell two such records apart, as their addresses did.
        return _show_fields(kind, {name: getattr(value, name, None) for name in names})
    return settled(text)


def _show_fields(kind: type, fields: Mapping[str, Any]) -> str:
    return f"{kind.__name__}({', '.join(f'{name}={show_value(item)}' for name, item in fields.items())})"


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


def to_plain(value: Any) -> Any:
    """JSON data in which every number is a JSON number. Fractions are rounded."""
    if type(value) in (int, Fraction, Decimal) and is_too_long(value):
        return show_value(value)
    if value is None or type(value) in (str, int, bool):
        return value
    if is_numpy(value):
        return to_plain(_from_numpy(value))
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, Decimal) and not value.is_finite():
        return str(value)
    if isinstance(value, Fraction | Decimal):
        fraction = Fraction(value)
        return round(fraction) if fraction.denominator == 1 or abs(fraction) > 1e300 else float(fraction)
    if isinstance(value, Mapping):
        return {k if isinstance(k, str) else show_value(k): to_plain(v) for k, v in value.items()}
    if isinstance(value, Set):
        return [to_plain(item) for item in sorted(value, key=show_value)]
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    return show_value(value)


def to_exact(value: Any, keep_tuples: bool = False) -> Any:
    """JSON data that `from_exact` turns back into an equal value. TypeError if there is none."""
    kind = type(value)
    if kind in (int, Fraction, Decimal):
        check_length(value)
    if value is None or kind in (str, int, bool):
        return value
    if kind is float:
        return value if math.isfinite(value) else {"$float": str(value)}
    if kind is Fraction:
        return {"$fraction": str(value)}
    if kind is Decimal:
        return {"$decimal": str(value)}
    if kind is bytes:
        return {"$bytes": value.hex()}
    if kind in (tuple, list):
        items = [to_exact(item, keep_tuples) for item in value]
        return {"$tuple": items} if keep_tuples and kind is tuple else items
    if kind in (set, frozenset):
        return {f"${kind.__name__}": [to_exact(item, True) for item in sorted(value, key=show_value)]}
    if kind is dict:
        if all(type(key) is str and not key.startswith("$") for key in value):
            return {key: to_exact(item, keep_tuples) for key, item in value.items()}
        return {"$dict": [[to_exact(key, True), to_exact(item, keep_tuples)] for key, item in value.items()]}
    raise TypeError(f"a {kind.__name__} has no exact JSON form")


def _read_fraction(text: str) -> Fraction:
    # Fraction() would also take "1e999999999", and never finish.
    return Fraction(*map(int, text.split("/")))


def _read_decimal(text: str) -> Decimal:
    check_length(number := Decimal(text))
    return number


_READERS: dict[str, Any] = {
    "$float": float,
    "$fraction": _read_fraction,
    "$decimal": _read_decimal,
    "$bytes": bytes.fromhex,
    "$tuple": tuple,
    "$set": set,
    "$frozenset": frozenset,
    "$dict": dict,
}


def from_exact(data: Any) -> Any:
    """The value that `to_exact` wrote."""
    if isinstance(data, list):
        return [item if type(item) in _ATOMS else from_exact(item) for item in data]
    if not isinstance(data, dict):
        return data
    if len(data) == 1 and (tag := next(iter(data))) in _READERS:
        try:
            return _READERS[tag](from_exact(data[tag]))
        except InputError:
            raise
        except (ValueError, TypeError, ArithmeticError, AttributeError) as error:
            raise InputError(f"{data[tag]!r:.60} is not a valid {tag[1:]}") from error
    return {key: from_exact(item) for key, item in data.items()}
