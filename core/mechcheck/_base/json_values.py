"""Users' values as JSON: plainly, for other programs to read, or exactly, to be read back."""

import math
from collections.abc import Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import check_length, is_too_long
from mechcheck._base.values import ATOMS, from_numpy, is_numpy, show_value


def to_plain(value: Any) -> Any:
    """JSON data in which every number is a JSON number. Fractions are rounded."""
    if type(value) in (int, Fraction, Decimal) and is_too_long(value):
        return show_value(value)
    if value is None or type(value) in (str, int, bool):
        return value
    if is_numpy(value):
        return to_plain(from_numpy(value))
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
        return [item if type(item) in ATOMS else from_exact(item) for item in data]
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
