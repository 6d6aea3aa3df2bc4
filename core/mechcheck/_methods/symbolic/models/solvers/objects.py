"""Stand-ins for the objects that HiGHS takes and gives."""

import math
import operator
import sys
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.interpreter.opaque import TEXT, Opaque, Secret
from mechcheck._methods.symbolic.models import arrays
from mechcheck._methods.symbolic.models.sealed import Sealed
from mechcheck._methods.symbolic.unprovable import Unprovable

Cells: TypeAlias = NDArray[np.object_]
"""Symbols and Python's own numbers. numpy only arranges them."""


def in_scipy(name: str) -> Any:
    """A member of scipy.optimize, or None if nothing has imported that, which is slow."""
    return getattr(sys.modules.get("scipy.optimize"), name, None)


def cells_of(machine: Interpreter, value: Any) -> Cells:
    """A copy of an array, a list or a number, as floats."""
    if value is None:
        raise Unprovable("gives the solver None in place of numbers")
    cells: Cells = arrays.as_array(machine.paths, value, arrays.FLOAT).cells
    return cells.copy()


def spread(cells: Cells, shape: tuple[int, ...]) -> Cells:
    try:
        return np.broadcast_to(cells, shape)
    except ValueError:
        raise Unprovable("gives the solver arrays whose shapes do not fit") from None


class Bounds(Sealed):
    def __init__(self, machine: Interpreter, lb: Any = -math.inf, ub: Any = math.inf) -> None:
        super().__init__(machine.paths)
        self._given = lb, ub
        self._ends = [np.atleast_1d(cells_of(machine, end)) for end in self._given]
        spread(min(self._ends, key=np.size), max(self._ends, key=np.size).shape)

    @classmethod
    def given(cls, machine: Interpreter, bounds: Any) -> Self:
        """From what `milp` takes as `bounds`."""
        if bounds is None:
            return cls(machine, 0)
        if type(bounds) is cls:
            return bounds
        if type(bounds) is in_scipy("Bounds"):
            return cls(machine, bounds.lb, bounds.ub)
        if type(bounds) not in (tuple, list) or len(bounds) != 2:
            raise Unprovable("gives milp bounds other than a Bounds or a pair")
        return cls(machine, *bounds)

    def ends(self, machine: Interpreter) -> list[Cells]:
        """The lower and the upper bounds. The real ones copy a list but may share an array, so neither may change."""
        for given, before in zip(self._given, self._ends, strict=True):
            now = np.atleast_1d(cells_of(machine, given))
            if now.shape != before.shape or not all(map(operator.eq, map(_value, now.flat), map(_value, before.flat))):
                raise Unprovable("changes bounds after it has made a Bounds of them", "make the Bounds afterwards")
        return self._ends


def _value(number: Any) -> Any:
    return number.term if type(number) is Symbol else number


class LinearConstraint(Sealed):
    def __init__(self, paths: Paths, matrix: Cells, lows: Cells, highs: Cells) -> None:
        super().__init__(paths)
        if matrix.ndim != 2:
            raise Unprovable("gives the solver constraints that are not a matrix")
        self.matrix, self.lows, self.highs = matrix, spread(lows, matrix.shape[:1]), spread(highs, matrix.shape[:1])

    @classmethod
    def of(cls, machine: Interpreter, A: Any, lb: Any = -math.inf, ub: Any = math.inf) -> Self:
        return cls(machine.paths, np.atleast_2d(cells_of(machine, A)), cells_of(machine, lb), cells_of(machine, ub))

    @classmethod
    def all_given(cls, machine: Interpreter, constraints: Any) -> "list[LinearConstraint]":
        """From what `milp` takes as `constraints`: one or several, each an object or a tuple of its three parts."""

        def is_object(value: Any) -> bool:
            return type(value) in (cls, in_scipy("LinearConstraint"))

        def read(value: Any) -> "LinearConstraint":
            if is_object(value):
                return value if type(value) is cls else cls.of(machine, value.A, value.lb, value.ub)
            if type(value) not in (tuple, list) or len(value) != 3:
                raise Unprovable("gives milp a constraint that is neither a LinearConstraint nor its three parts")
            return cls.of(machine, *value)

        if constraints is None:
            return []
        if type(constraints) not in (tuple, list):
            return [read(constraints)]
        if len(constraints) == 3 and not any(map(is_object, constraints)):
            # scipy first tries to read these as the three parts of one. If they are three tuples, that is refused.
            return [read(constraints)]
        return list(map(read, constraints))


class SolverResult(Sealed):
    """Of a program that is solved, or infeasible if `x` is None."""

    def __init__(self, paths: Paths, x: Any, fun: Symbol | None) -> None:
        super().__init__(paths)
        self._fields = {"x": x, "fun": fun, "success": x is not None, "status": 2 if x is None else 0}
        self._fields["message"] = Opaque(paths, TEXT, Secret("reads the solver's message"))

    def field(self, name: Any) -> Any:
        if type(name) is not str or name not in self._fields:
            raise Unprovable(f"reads something other than {', '.join(self._fields)} of the solver's result")
        return self._fields[name]
