"""Reading what a user gives to `mc.setting`: functions, strategies and lists of values."""

import inspect
import itertools
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed

LOOKED_AT = 100
"""How many agents, types or values of a parameter show which objects they hold."""


def signature(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    """A function's arguments by name; none, if it does not tell."""
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):
        return {}


def is_strategy(value: Any) -> bool:
    """Whether it is a Hypothesis strategy. Asking does not load Hypothesis."""
    strategies = sys.modules.get("hypothesis.strategies")
    return strategies is not None and isinstance(value, strategies.SearchStrategy)


def is_function(value: Any) -> bool:
    """Whether it is to be called, and is not itself a set of values, as an enum is."""
    return callable(value) and not isinstance(value, Iterable) and not is_strategy(value)


def _describes_types(value: Any) -> bool:
    return isinstance(value, range | Types) or is_strategy(value)


def as_types(given: Any) -> Types:
    """What a user gave as types, or as the values of a parameter."""
    if isinstance(given, Types):
        return given
    if is_strategy(given):
        from mechcheck._types.drawn import from_strategy

        return from_strategy(given)
    if not isinstance(given, Iterable):
        raise InputError(f"types must be an iterable or a Hypothesis strategy, not {given!r}")
    if isinstance(given, Mapping) and given and all(map(_describes_types, given.values())):
        raise InputError(
            f"types is a mapping from {', '.join(map(repr, given)):.80} to sets of values, and only its keys would "
            "be the types. For types with several fields, list them, as with itertools.product; for the keys, "
            "write list(...)"
        )
    return Listed(given)


def some_of(types: Types) -> list[Any]:
    """The first of some types, or a few draws where they cannot be listed."""
    if types.count is not None:
        return list(itertools.islice(types, LOOKED_AT))
    dice = Dice.seeded("some types")
    return [types.draw(dice) for _ in range(LOOKED_AT // 10)]
