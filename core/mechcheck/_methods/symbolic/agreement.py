"""Whether a symbolic outcome, taken at one point, is what the real function returned there.

This checks the interpreter and the algebra. It is no guard against code that hides from them.
"""

import enum
import math
from collections.abc import Iterator, Mapping
from typing import Any

from mechcheck._base.numbers import as_float
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.symbols import PLAIN_NUMBERS, Symbol
from mechcheck._model.outcomes import Lottery

_CLOSE = 1e-7
_DEEPEST = 12


def _parts(value: Any) -> list[Any] | None:
    """What is compared of a container or an object."""
    if isinstance(value, tuple | list | Lottery):
        return list(value)
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return [len(value)]
    if isinstance(value, enum.Enum | type) or callable(value) or type(value).__module__ == "builtins":
        return None
    slots = [name for kind in type(value).__mro__ for name in vars(kind).get("__slots__", ()) if name[:2] != "__"]
    return [*getattr(value, "__dict__", {}).items(), *(getattr(value, name, None) for name in slots)]


def symbols_in(value: Any, depth: int = _DEEPEST) -> Iterator[Symbol]:
    if type(value) is Symbol:
        yield value
    elif depth and type(value) not in PLAIN_NUMBERS:
        for part in _parts(value) or ():
            yield from symbols_in(part, depth - 1)


class Agreement:
    """Numbers agree if they are close, beside themselves or beside `scale`, since the real ones may be rounded."""

    def __init__(self, point: Point, scale: float) -> None:
        self._point, self._scale = point, scale

    def _number(self, value: Any) -> float | None:
        if type(value) is Symbol:
            return as_float(self._point.value(value.term))
        return as_float(value) if type(value) in PLAIN_NUMBERS else None

    def holds(self, symbolic: Any, real: Any, depth: int = _DEEPEST) -> bool:
        expected, found = self._number(symbolic), self._number(real)
        if expected is not None and found is not None:
            both_nan = math.isnan(expected) and math.isnan(found)
            return both_nan or math.isclose(expected, found, rel_tol=_CLOSE, abs_tol=_CLOSE * self._scale)
        if type(symbolic) is not type(real):
            return False
        if not depth:
            return True
        if type(real) is Lottery:
            return all(
                math.isclose(self._chance(symbolic, outcome), self._chance(real, outcome), abs_tol=_CLOSE)
                for outcome, _ in [*symbolic, *real]
            )
        ours, theirs = _parts(symbolic), _parts(real)
        if ours is None or theirs is None:
            return type(real) not in (str, range) or bool(symbolic == real)
        return len(ours) == len(theirs) and all(self.holds(*pair, depth - 1) for pair in zip(ours, theirs, strict=True))

    def _chance(self, lottery: Lottery, wanted: Any) -> float:
        return sum(self._number(chance) or 0 for outcome, chance in lottery if self.holds(outcome, wanted))
