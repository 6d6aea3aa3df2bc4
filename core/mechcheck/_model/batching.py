"""The part of a setting that works on arrays. To everything else, such a setting shows one profile at a time."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from mechcheck._base.errors import InputError, MechanismError, Nonsense, calls_into
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number
from mechcheck._base.rounding import are_close, rounding_of
from mechcheck._base.values import leaves, magnitude, show_value
from mechcheck._model.given import Memo
from mechcheck._model.outcomes import Lottery
from mechcheck._model.parameter_set import CustomInstance, ParameterSet
from mechcheck._model.rows import (
    Array,
    ArrayRow,
    Arrays,
    array_of,
    as_row,
    checked_array,
    each_array,
    like,
    rows_of,
    widened,
)
from mechcheck._model.setting import Region, Reports
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import Listed
from mechcheck._types.numbers import Numbers
from mechcheck._types.ranges import Integers, Tuples
from mechcheck._types.records import Records
from mechcheck._types.structured import Structured
from mechcheck._types.vectors import Vectors

_FARTHEST_INTEGER = 10**9
_LOOKED_AT = 30
"""How many frames, agents and drawn types show what kind of numbers the types are."""


class _MachineIntegers(Integers):
    """An endless range, searched only as far as the square of a difference fits in 64 bits."""

    def _fit(self, value: Number) -> Number:
        return super()._fit(max(-_FARTHEST_INTEGER, min(value, _FARTHEST_INTEGER)))


def _for_arrays(types: Types) -> Types:
    if isinstance(types, Numbers) and types.kind == "integer" and types.count is None:
        return _MachineIntegers(*(None if end is None else int(end) for end in (types.low, types.high)))
    if isinstance(types, Tuples):
        return Tuples(_for_arrays(types.parts[0]), len(types.parts))  # type: ignore[arg-type]
    return Vectors(list(map(_for_arrays, types.parts)), types.falling) if isinstance(types, Vectors) else types


def _examples(types: Types) -> list[Any]:
    if isinstance(types, Listed):
        return list(types) if types.span is None else [types.span[0]]
    return [types.draw(Dice.seeded(seed)) for seed in range(_LOOKED_AT)]


class Batching:
    """Reads the arrays of a batched mechanism, and calls a batched utility.

    With money, a batch of outcomes is the allocations, and an array of payments by profile and agent.
    """

    def __init__(
        self, setting: Reports, utility: Callable[..., Any], parameter_set: ParameterSet, has_money: bool
    ) -> None:
        self._setting, self._utility, self._parameter_set, self._has_money = setting, utility, parameter_set, has_money
        self._searchable, self._worths = Memo(), Memo()
        self.rounding = 0.0
        """The relative error of the coarsest floats met since `start_afresh`; 0 if none were shorter than Python's."""

    def searchable(self, types: Types) -> Types:
        """The types as far as arrays can hold them."""
        # The entry keeps the types alive, so their address is not used again.
        return self._searchable.get(id(types), lambda: (types, _for_arrays(types)))[1]

    def check(self, types: object) -> None:
        """Refuse at once a list of types that no array can hold."""
        if isinstance(types, Records):
            raise InputError("with batched=True, types arrive in arrays, which have no named fields; use tuples")
        if isinstance(types, Listed | Structured):
            self.types_array(_examples(types))

    def _some_types(self) -> Iterator[Any]:
        setting = self._setting
        frames = itertools.islice(setting.frames({"agents": setting.sizes["agents"].most}, Region()), _LOOKED_AT)
        sets = (setting.reports(f, agent, Region()) for f in frames for agent in range(min(len(f.agents), _LOOKED_AT)))
        for types in {id(each): each for each in sets}.values():
            yield from _examples(types)

    @functools.cached_property
    def _has_reals(self) -> bool:
        """If any type is no integer, all arrive as floats. A row must not change with the company that it keeps."""
        return any(isinstance(leaf, float | Fraction | Decimal) for each in self._some_types() for leaf in leaves(each))

    def types_array(self, types: Sequence[Any]) -> Array:
        """Types, or profiles of them, as one array."""
        try:
            array = np.array(types, float if self._has_reals else None)
        except (TypeError, ValueError):
            array = np.array(None)
        if array.dtype.kind not in "bifU" or (array.dtype.kind == "f" and not self._has_reals and _are_whole(types)):
            raise InputError(
                "with batched=True, the types must be numbers that fit in 64 bits, or tuples of them that have "
                f"one length. These are not: {show_value(types[:4]):.100}"
            )
        return array

    def _noted(self, array: Array) -> Array:
        self.rounding = max(self.rounding, rounding_of(array.dtype))
        return widened(array)

    def read_batch(self, returned: Any, count: int) -> Arrays:
        """A mechanism's answer for this many profiles, as arrays of our own. Raises InputError."""
        if self._has_money and not (isinstance(returned, tuple) and len(returned) == 2):
            raise InputError("with value=, a batched mechanism returns a tuple, (allocations, payments)")
        if isinstance(returned, Lottery) or (isinstance(returned, tuple) and not returned):
            raise InputError(f"a batched mechanism returns an array or a tuple of arrays, not {returned!r:.60}")
        return each_array(lambda part: self._noted(checked_array(part, count)), returned)

    def one_at_a_time(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """A batched mechanism as a function of one profile."""
        return _BatchOfOne(self, function)

    def plain(self, item: Any) -> Any:
        """A plain function's answer, without numpy's objects."""
        if isinstance(item, np.ndarray | np.generic):
            return as_row(self._noted(np.asarray(item)).tolist())
        if type(item) is list:
            return ArrayRow(map(self.plain, item))
        if isinstance(item, tuple) and type(item) is not ArrayRow:
            return like(item, list(map(self.plain, item)))
        return item

    def is_same_outcome(self, instance: Any, first: Any, second: Any) -> bool:
        """Whether two calls agree but for the last digits, which in a matrix product vary with the batch's size."""
        return are_close(first, second, magnitude((1, instance.types, first, second)), self.rounding)

    def rounds_to_one_of(self, feasible: Types, outcome: Any) -> bool:
        """Whether short floats alone keep an outcome from being a feasible one."""
        if not self.rounding:
            return False
        nearby = feasible if isinstance(feasible, Listed) else [_clipped(feasible, outcome)]
        fits = (each for each in nearby if are_close(each, outcome, magnitude((each, feasible.reach)), self.rounding))
        return any(map(feasible.allows, fits))

    @calls_into("the utility")
    def _utilities(self, frame: CustomInstance, agent: int, types: Array, outcomes: Arrays) -> Array:
        returned = self._parameter_set.bound(self._utility, frame)(agent, types, outcomes)
        keyword = "value" if self._has_money else "utility"
        try:
            worths = checked_array(returned, len(types))
        except InputError as error:
            raise MechanismError(f"the setting's {keyword} returned nonsense: {error}") from error
        if worths.ndim != 1:
            raise MechanismError(
                f"the setting's {keyword} gave an array of shape {worths.shape} for a batch of {len(types):,}, "
                "and must give one number for each profile"
            )
        return self._noted(worths)

    def worths(self, frame: CustomInstance, agent: int, types: Array, shares: Arrays) -> Array:
        """The setting's `worth`, row by row."""
        valued = shares[0] if self._has_money else shares
        worths = self._utilities(frame, agent, types.copy(), each_array(np.copy, valued))
        return worths - shares[1] if self._has_money else worths

    def shares(self, agent: int, outcomes: Arrays) -> Arrays:
        """The setting's `share`, row by row."""
        return (outcomes[0], outcomes[1][:, agent]) if self._has_money else outcomes

    def stacked(self, shares: Sequence[Any]) -> Arrays:
        """The batch of these rows."""
        first = shares[0]
        if isinstance(first, tuple) and type(first) is not ArrayRow:
            return like(first, [self.stacked(column) for column in zip(*shares, strict=True)])
        return array_of(shares)

    def start_afresh(self) -> None:
        """Forget what earlier tasks have met, so that their order changes nothing."""
        self.rounding, self._worths = 0.0, Memo()

    def worth(self, instance: CustomInstance, agent: int, type_: Any, share: Any) -> Number:
        """What the user's function gives for one row."""
        # A batch of one takes many times longer than a look-up, and searches ask for the same worths again and again.
        key = fingerprint((instance.parameters, agent, type_, share))
        return self._worths.get(key, lambda: self._worth_alone(instance, agent, type_, share))

    def _worth_alone(self, instance: CustomInstance, agent: int, type_: Any, share: Any) -> Number:
        types = self.types_array([type_])
        if type(share) is not tuple:
            return self._utilities(instance, agent, types, self.stacked([share])).item()  # type: ignore[no-any-return]
        # A tuple from `outcomes=` or from a plain function may be a row of each of several arrays, or of one.
        # The wrong reading gives no single number.
        try:
            several = tuple(array_of([part]) for part in share)
            return self._utilities(instance, agent, types, several).item()  # type: ignore[no-any-return]
        except Exception as error:
            try:
                return self._utilities(instance, agent, types, array_of([share])).item()  # type: ignore[no-any-return]
            except Exception:
                raise error from None


def _are_whole(types: Sequence[Any]) -> bool:
    return all(isinstance(leaf, int) for leaf in leaves(types))


def _clipped(numbers: Types, outcome: Any) -> Any:
    """The nearest outcome within a range."""
    if isinstance(numbers, Vectors):
        return tuple(map(_clipped, numbers.parts, outcome)) if isinstance(outcome, tuple) else outcome
    return numbers._within(outcome) if isinstance(numbers, Numbers) and isinstance(outcome, float) else outcome


class _BatchOfOne:
    """A batched function as a function of one profile. It shows the signature of the function that it wraps."""

    def __init__(self, batching: Batching, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function, updated=())
        self._batching, self._function = batching, function

    def __call__(self, profile: Sequence[Any], **parameters: Any) -> Any:
        try:
            profiles = self._batching.types_array([profile])
        except InputError as error:
            raise Nonsense(str(error)) from None
        returned = self._function(profiles, **parameters)
        try:
            return rows_of(self._batching.read_batch(returned, 1))[0]
        except InputError as error:
            raise Nonsense(f"the mechanism returned nonsense: {error}") from None
