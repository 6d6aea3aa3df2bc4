"""The methods of numpy's two kinds of generator, with the same parameters."""

import math
from collections.abc import Callable
from typing import Any

from mechcheck._methods.symbolic.algebra.symbols import is_number
from mechcheck._methods.symbolic.interpreter import operators
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.models import arrays
from mechcheck._methods.symbolic.models.draws.chance import SymbolicDraws
from mechcheck._methods.symbolic.models.draws.standard import MOST_ITEMS, is_array, shuffle_list, whole
from mechcheck._methods.symbolic.unprovable import Unprovable

_INT64 = range(-(2**63), 2**63)
_NEARLY_ONE = 1e-9
"""numpy allows chances that total a little more than this from 1, and divides them by their total."""


class _NumpyMethods:
    """Each public method is the model of the real one of its name."""

    def __init__(self, machine: Interpreter, chance: SymbolicDraws) -> None:
        self._machine, self._chance, self._paths = machine, chance, machine.paths

    def _shape(self, size: Any) -> tuple[int, ...]:
        shape = tuple(whole(self._machine, each) for each in (size if type(size) in (tuple, list) else [size]))
        if not shape or min(shape) < 0 or math.prod(shape) > MOST_ITEMS:
            raise Unprovable(f"draws an array of the shape {shape}")
        return shape

    def _each(self, draw: Callable[[], Any], size: Any, dtype: Any = arrays.FLOAT) -> Any:
        """One number of Python's own, or an array of that size."""
        if size is None:
            return draw()
        shape = self._shape(size)
        return arrays.array_of(self._paths, [draw() for _ in range(math.prod(shape))], dtype, shape)

    def _real(self, value: Any) -> Any:
        if not is_number(number := arrays.plain(self._paths, value)) or is_array(self._machine, value):
            raise Unprovable("draws from a range that is not given by single finite numbers")
        return number

    def _scale(self, value: Any) -> Any:
        if (scale := self._real(value)) < 0:
            raise ValueError("scale < 0")
        return scale

    def _integers(self, low: Any, high: Any, size: Any, beyond: int = 0) -> Any:
        if is_array(self._machine, low) or is_array(self._machine, high):
            raise Unprovable("draws from a range that is not given by single finite numbers")
        start, stop = (whole(self._machine, end) for end in ((0, low) if high is None else (low, high)))
        values = range(start, stop + beyond)
        if not values or values[0] not in _INT64 or values[-1] not in _INT64:
            raise Unprovable("draws from a range of integers that is empty or too large")
        return self._each(lambda: self._chance.integer(values), size, arrays.INT)

    def random(self, size: Any = None) -> Any:
        return self._each(self._chance.uniform, size)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        start, stop = self._real(low), self._real(high)
        if stop < start:
            raise Unprovable("draws from a range whose end is below its start")
        return self._each(lambda: self._chance.uniform(start, stop), size)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        mean, deviation = self._real(loc), self._scale(scale)
        return self._each(lambda: self._chance.normal(mean, deviation), size)

    def standard_normal(self, size: Any = None) -> Any:
        return self.normal(size=size)

    def exponential(self, scale: Any = 1.0, size: Any = None) -> Any:
        mean = self._scale(scale)
        return self._each(lambda: self._chance.exponential(mean), size)

    def _row(self, given: Any) -> Any:
        """The array that a number or a list stands for."""
        row = arrays.as_array(self._paths, given)
        if not row.shape:
            if is_array(self._machine, given) or not 0 <= (count := whole(self._machine, given)) <= MOST_ITEMS:
                raise Unprovable(f"draws from a count that is not from 0 to {MOST_ITEMS:,}")
            return arrays.array_of(self._paths, list(range(count)), arrays.INT).array
        if len(row.shape) != 1:
            raise Unprovable("draws from an array with more than one axis")
        return row

    def _taken(self, row: Any, places: list[int], shape: tuple[int, ...] | None = None) -> Any:
        items = row.flat()
        return arrays.array_of(self._paths, [items[place] for place in places], row.dtype, shape)

    def permutation(self, x: Any) -> Any:
        row = self._row(x)
        return self._taken(row, self._chance.tape.distinct(row.shape[0], row.shape[0]))

    def shuffle(self, x: Any) -> None:
        if is_array(self._machine, x):
            operators.set_item(self._machine, x, slice(None), self.permutation(x))
        else:
            shuffle_list(self._machine, self._chance, x)

    def choice(self, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        row, shape = self._row(a), None if size is None else self._shape(size)
        count = math.prod(shape or ())
        if type(replace) is not bool or not row.shape[0] or (not replace and count > row.shape[0]):
            raise Unprovable("calls choice with too few items, or with a `replace` that is not True or False")
        places = self._places(row.shape[0], count, replace, p)
        if shape is not None:
            return self._taken(row, places, shape)
        is_count = not arrays.as_array(self._paths, a).shape
        return places[0] if is_count else arrays.scalar_of(self._paths, row.flat()[places[0]], row.dtype)

    def _places(self, among: int, count: int, replace: bool, chances: Any) -> list[int]:
        tape = self._chance.tape
        if chances is None:
            return [tape.below(among) for _ in range(count)] if replace else tape.distinct(among, count)
        given = arrays.as_array(self._paths, chances, arrays.FLOAT)
        weights, places = list(given.flat()), []
        if given.shape != (among,) or not abs(sum(weights) - 1) <= _NEARLY_ONE:
            raise Unprovable("calls choice with chances that do not fit the items, or do not total 1")
        for _ in range(count):
            places.append(self._chance.weighted(weights))
            if not replace:
                weights[places[-1]] = 0
        return places


class GeneratorMethods(_NumpyMethods):
    """Those of what `default_rng` makes."""

    def integers(self, low: Any, high: Any = None, size: Any = None, *, endpoint: Any = False) -> Any:
        if type(endpoint) is not bool:
            raise Unprovable("gives integers an `endpoint` that is not True or False")
        drawn = self._integers(low, high, size, int(endpoint))
        return arrays.scalar_of(self._paths, drawn, arrays.INT) if size is None else drawn


class LegacyMethods(_NumpyMethods):
    """Those of a `RandomState`, which are also the functions of `numpy.random`."""

    random_sample = _NumpyMethods.random

    def rand(self, *shape: Any) -> Any:
        return self.random(shape or None)

    def randn(self, *shape: Any) -> Any:
        return self.standard_normal(shape or None)

    def randint(self, low: Any, high: Any = None, size: Any = None) -> Any:
        return self._integers(low, high, size)
