"""The public parameters of a setting that `mc.setting` made."""

import ast
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, TypeAlias

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import parse_number
from mechcheck._model.given import LOOKED_AT, Memo, as_types, signature
from mechcheck._model.instance import Instance
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed
from mechcheck._types.ranges import is_described
from mechcheck._types.records import first_values, shown
from mechcheck._types.structured import Structured
from mechcheck._types.walk import lazy_product

_MOST_LISTED_STRUCTURES = 10_000

Chosen: TypeAlias = tuple[tuple[str, Any], ...]
"""Some parameters, each with its value."""


@attrs.frozen(kw_only=True, slots=False)
class CustomInstance(Instance):
    """An instance of such a setting. Its public facts are the values of the parameters."""

    parameters: Chosen = ()


def _is_listed(values: Types) -> bool:
    return values.has_at_most(_MOST_LISTED_STRUCTURES if isinstance(values, Structured) else math.inf)


class ParameterSet:
    """The values that each parameter may take. A user's function gets those parameters that it names, as keywords."""

    def __init__(self, choices: Mapping[str, Any]) -> None:
        self.choices = {name: as_types(values) for name, values in choices.items()}
        self._signatures = Memo()

    def named_by(self, function: Callable[..., Any]) -> list[str]:
        """The parameters that a function takes."""

        def find() -> tuple[object, list[str]]:
            names = signature(function)
            takes_all = any(p.kind is p.VAR_KEYWORD for p in names.values())
            # The entry keeps the function alive, so its address is not used again.
            return function, [key for key in self.choices if takes_all or key in names]

        return self._signatures.get(id(function), find)[1] if self.choices else []

    def first_argument(self, function: Callable[..., Any]) -> str | None:
        """The name of a function's first argument that is no parameter and has no default."""

        def find() -> str | None:
            arguments = signature(function).values()
            free = (p for p in arguments if p.name not in self.choices and p.kind is not p.VAR_KEYWORD)
            return next((p.name for p in free if p.default is p.empty), None)

        return self._signatures.get(("first", id(function)), find)

    def bound(self, function: Callable[..., Any], frame: CustomInstance) -> Callable[..., Any]:
        """The function, given the frame's own parameters, which it must leave as they are."""
        if not frame.parameters:
            return function
        names = self.named_by(function)
        return partial(function, **{key: value for key, value in frame.parameters if key in names})

    def fixed(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The values of those that are given, and of those that have only one."""
        only = {name: next(iter(allowed)) for name, allowed in self.choices.items() if allowed.count == 1}
        return only | {name: _read(name, given[name], self.choices[name]) for name in self.choices if name in given}

    def read(self, given: Mapping[str, Any]) -> Chosen:
        """The value of each. Raises InputError if one is missing."""
        fixed = self.fixed(given)
        if missing := [name for name in self.choices if name not in fixed]:
            raise InputError(f"the parameter {missing[0]!r} is missing; give it with --set {missing[0]}=VALUE")
        return tuple((name, fixed[name]) for name in self.choices)

    def are_listed(self, given: Mapping[str, Any]) -> bool:
        """Whether `each` gives every choice, and not only a few."""
        return all(name in given or _is_listed(own) for name, own in self.choices.items())

    def each(self, given: Mapping[str, Any]) -> Iterator[Chosen]:
        """Every choice of those that are not given. Of endless values, it takes a few."""
        fixed = self.fixed(given)
        listed = {
            name: own if _is_listed(own) else own.grid(3) for name, own in self.choices.items() if name not in fixed
        }
        values = [[fixed[name]] if name in fixed else listed[name] for name in self.choices]
        return (tuple(zip(self.choices, row, strict=True)) for row in lazy_product(values))

    def draw(self, dice: Dice, given: Mapping[str, Any]) -> Chosen:
        """A random choice of those that are not given."""
        fixed = self.fixed(given)
        return tuple((name, fixed[name] if name in fixed else own.draw(dice)) for name, own in self.choices.items())

    def some_values(self) -> list[Any]:
        """The first values of each parameter that has a list."""
        lists = (values for values in self.choices.values() if isinstance(values, Listed))
        return [value for values in lists for value in itertools.islice(values, LOOKED_AT)]


def _spelt(text: str, allowed: Types) -> Any:
    """The value that some text stands for: as it is printed, as a number, or as Python would read it."""
    listed = list(allowed) if allowed.has_at_most(1000) else []
    printed = {text: value for value in listed for text in (shown(allowed, value), str(value))}
    if text in printed:
        return printed[text]
    if (number := parse_number(text)) is not None:
        return number
    try:
        return ast.literal_eval(text)
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        return text


def _read(name: str, given: Any, allowed: Types) -> Any:
    """A parameter's value, from itself, its saved form or its text. Raises InputError if it is not allowed."""
    value = allowed.read(_spelt(given, allowed) if isinstance(given, str) and not allowed.allows(given) else given)
    if allowed.decidable and not allowed.allows(value):
        if allowed.count is None:
            choices = f"It takes {allowed!r}" if is_described(allowed) else "See the setting's parameters="
        else:
            choices = f"It takes {first_values(allowed)}"
        raise InputError(f"{name} is {given!r}, which the setting does not allow. {choices}")
    return value
