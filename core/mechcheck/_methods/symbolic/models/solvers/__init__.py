"""scipy's `linear_sum_assignment`, `linprog` and `milp`.

A call is never followed. It becomes a problem whose answer is unknowns, and `answers` tells z3 what must hold of those.
`assignment` and `program` are the two kinds of problem, and `matching` carries the answer of one over to another.
`highs` reads the arguments of `linprog` and `milp`, with the `objects` that they take and what `geometry` finds out.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.interpreter.libraries import Library
from mechcheck._methods.symbolic.models.solvers.answers import SolverAnswers
from mechcheck._methods.symbolic.models.solvers.assignment import linear_sum_assignment
from mechcheck._methods.symbolic.models.solvers.highs import Highs
from mechcheck._methods.symbolic.models.solvers.objects import Bounds, LinearConstraint, SolverResult, in_scipy

_REAL_CLASSES = {Bounds: "Bounds", LinearConstraint: "LinearConstraint", SolverResult: "OptimizeResult"}


class Solvers(Library):
    """The model of scipy's solvers. `answers` holds the calls of the whole proof."""

    modules = frozenset({"scipy", "scipy.optimize"})

    def __init__(self, paths: Paths) -> None:
        self.answers = SolverAnswers(paths)
        highs = Highs(paths, self.answers)
        self._models: dict[str, Model] = {
            "linear_sum_assignment": functools.partial(linear_sum_assignment, self.answers),
            "linprog": highs.linprog,
            "milp": highs.milp,
            "Bounds": Bounds,
            "LinearConstraint": LinearConstraint.of,
        }

    def model_of(self, function: Any) -> Model | None:
        if type(function).__module__ != "builtins":
            return None
        name = getattr(function, "__name__", "")
        return self._models[name] if name in self._models and function is in_scipy(name) else None

    def owns(self, kind: type) -> bool:
        return kind in _REAL_CLASSES or kind in (in_scipy("Bounds"), in_scipy("LinearConstraint"))

    def admit(self, value: Any) -> list[Any]:
        return list(vars(value).values()) if type(value) in (in_scipy("Bounds"), in_scipy("LinearConstraint")) else []

    def read(self, machine: Interpreter, holder: Any, name: str) -> Any:
        if type(holder) is not SolverResult:
            return super().read(machine, holder, name)
        return holder.field(name)

    def operate(self, machine: Interpreter, operation: Callable[..., Any], *operands: Any) -> Any:
        if operation is operator.getitem and type(operands[0]) is SolverResult:
            return self.read(machine, *operands)
        return super().operate(machine, operation, *operands)

    def class_of(self, value: Any) -> type:
        return in_scipy(_REAL_CLASSES[type(value)]) if type(value) in _REAL_CLASSES else type(value)
