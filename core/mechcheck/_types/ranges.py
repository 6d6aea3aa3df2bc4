"""`mc.reals` and `mc.integers`: every number in a range, or every tuple of them."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, as_float, as_number, show_number, whole
from mechcheck._base.rounding import exceeds
from mechcheck._types.base import Types
from mechcheck._types.numbers import Numbers
from mechcheck._types.structured import Structured
from mechcheck._types.vectors import Vectors

_LONGEST = 10_000
_MOST_COMPARED = 1000
_FARTHEST_END = 1e300


class Integers(Numbers):
    """Every integer from `low` to `high`."""

    def __init__(self, low: int | None, high: int | None) -> None:
        super().__init__(low, high, "integer")

    def __repr__(self) -> str:
        return f"integers({self.low}, {self.high})"


class Reals(Numbers):
    """Every real number from `low` to `high`. Each is a float, or a fraction if no float equals it."""

    def __init__(self, low: Number | None, high: Number | None) -> None:
        super().__init__(low, high, "float")

    def __repr__(self) -> str:
        return f"reals({self.low}, {self.high})"

    def __contains__(self, value: object) -> bool:
        return is_in_range(self, value)

    def __iter__(self) -> Iterator[Number]:
        raise InputError(f"{self!r} has endless numbers, so they cannot be gone through; list those that you mean")

    def allows(self, type_: Any) -> bool:
        return super().allows(type_) and -math.inf < type_ < math.inf

    def simpler(self, type_: Any) -> Iterator[Number]:
        yield from super().simpler(type_)
        if isinstance(type_, Fraction) and isinstance(rounded := self._fit(type_), float):
            yield rounded

    def read(self, data: Any) -> Any:
        if type(data) is int:
            return float(data) if as_float(data) == data else Fraction(data)
        return data


class Tuples(Vectors):
    """Every tuple of `length` numbers from one range."""

    def __init__(self, numbers: Numbers, length: int) -> None:
        super().__init__([numbers] * length)

    def __repr__(self) -> str:
        return f"{repr(self.parts[0]).removesuffix(')')}, length={len(self.parts)})"

    def allows(self, type_: Any) -> bool:
        return isinstance(type_, tuple | list) and super().allows(type_)

    def read(self, data: Any) -> Any:
        return tuple(map(self.parts[0].read, data)) if isinstance(data, tuple | list) else data


def is_range(types: object) -> bool:
    """Whether `reals` or `integers` made these types."""
    return isinstance(types, Reals | Integers | Tuples)


def is_described(types: object) -> bool:
    """Whether they are a range or have a structure, so that they need not be listed."""
    return is_range(types) or isinstance(types, Structured)


def is_vast_range(types: Any) -> bool:
    """Whether they are described, and too many to compare each with an outcome."""
    return is_described(types) and not types.has_at_most(_MOST_COMPARED)


def is_in_range(types: Types, outcome: Any) -> bool:
    """Whether a computed outcome lies in a range. Any class of number will do, and a float may miss by rounding."""
    if isinstance(types, Structured):
        return types.allows(types.meant(outcome))
    if isinstance(types, Vectors):
        parts = outcome.tolist() if hasattr(outcome, "tolist") else outcome
        fits = isinstance(parts, tuple | list) and len(parts) == len(types.parts)
        return fits and all(map(is_in_range, types.parts, parts))
    assert isinstance(types, Numbers)
    number = as_number(outcome)
    if number is None or not -math.inf < number < math.inf or (types.kind == "integer" and number != int(number)):
        return False
    is_too_low = types.low is not None and exceeds(types.low, number, types.reach or 1)
    return not is_too_low and not (types.high is not None and exceeds(number, types.high, types.reach or 1))


def _end(given: Any, which: str, endless: float) -> Number | None:
    number = None if isinstance(given, bool) else as_number(given)
    if given is None or number == endless:
        return None
    if number is None or not -_FARTHEST_END <= number <= _FARTHEST_END:
        raise InputError(f"{which} is {given!r:.60}, but it must be a number within ±1e300, or None for no bound")
    return number


def _ends(low: Any, high: Any) -> tuple[Number | None, Number | None]:
    least, most = _end(low, "low", -math.inf), _end(high, "high", math.inf)
    if least is not None and most is not None and least > most:
        raise InputError(f"low is {show_number(least)}, which is above high, {show_number(most)}")
    return least, most


def _repeated(numbers: Numbers, length: int | None) -> Types:
    if length is None:
        return numbers
    if (count := whole(length, "length", 1)) > _LONGEST:
        raise InputError(f"length is {count:,}, and the limit is {_LONGEST:,}")
    return Tuples(numbers, count)


def reals(low: Number | None = None, high: Number | None = None, length: int | None = None) -> Types:
    """Describe every real number from `low` to `high`, both included.

    Your functions get these numbers as floats, or as fractions where a witness needs them.

    Args:
        low: The least number. The default, `None`, is no bound.
        high: The greatest number. The default, `None`, is no bound.
        length: With a length, each value is a tuple of that many numbers. By default, it is one number.

    Returns:
        A set of values, which serves as `types`, as `outcomes`, as a parameter or as a field of a `record`.

    Example:
        >>> import mechcheck as mc
        >>> mc.reals(0, None).allows(2.5), mc.reals(0, 1, length=2).allows((0.5, 2.5))
        (True, False)
    """
    return _repeated(Reals(*_ends(low, high)), length)


def integers(low: int | None = None, high: int | None = None, length: int | None = None) -> Types:
    """Describe every integer from `low` to `high`, both included.

    Args:
        low: The least integer. The default, `None`, is no bound.
        high: The greatest integer. The default, `None`, is no bound.
        length: With a length, each value is a tuple of that many integers. By default, it is one integer.

    Returns:
        A set of values, which serves as `types`, as `outcomes`, as a parameter or as a field of a `record`.

    Example:
        >>> import mechcheck as mc
        >>> list(mc.integers(0, 1, length=2))
        [(0, 0), (0, 1), (1, 0), (1, 1)]
    """
    least, most = _ends(low, high)
    for end in (least, most):
        if end is not None and end != int(end):
            raise InputError(f"the ends of a range of integers must be whole, and {show_number(end)} is not")
    return _repeated(Integers(None if least is None else int(least), None if most is None else int(most)), length)
