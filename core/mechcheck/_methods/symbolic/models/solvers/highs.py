"""`scipy.optimize.linprog` and `milp`: from their arguments to a program, and from that to their result."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.extents import extent_of
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.solver import Solver
from mechcheck._methods.symbolic.algebra.symbols import FLOAT, Symbol, lift
from mechcheck._methods.symbolic.algebra.terms import ABOVE, Condition, Term, Variable
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.models import arrays
from mechcheck._methods.symbolic.models.solvers import geometry
from mechcheck._methods.symbolic.models.solvers.answers import SolverAnswers
from mechcheck._methods.symbolic.models.solvers.matching import labels_of
from mechcheck._methods.symbolic.models.solvers.objects import (
    Bounds,
    Cells,
    LinearConstraint,
    SolverResult,
    cells_of,
    in_scipy,
    spread,
)
from mechcheck._methods.symbolic.models.solvers.program import Constraints, Program, Row, Span
from mechcheck._methods.symbolic.unprovable import Unprovable

_EXACT_OPTIMUM = "if the solver returns an exact optimum"
_AT_A_VERTEX = "and at a vertex, as HiGHS does"
_HARMLESS_OPTIONS = ("disp", "presolve")
_GAPS = ("mip_rel_gap", "mip_abs_gap")
_SMALLEST, _LARGEST = 1e-9, 1e15
"""HiGHS takes a number beyond these for 0 or for infinity, or refuses it."""
_FINEST = Fraction(1, 10**4)
"""HiGHS overlooks differences of about 10⁻⁷. That is harmless only if reports reach it at a far larger scale."""
_NOT_TOO_LARGE = f"while the solver's numbers stay below {_LARGEST:g}"


def _require_exact(paths: Paths, options: Any) -> None:
    if options is not None and type(options) is not dict:
        raise Unprovable("gives the solver options that are not a dict")
    for name, value in (options or {}).items():
        is_plain = type(value) in (bool, int, float)
        if not is_plain or not (name in _HARMLESS_OPTIONS or (name in _GAPS and value == 0)):
            raise Unprovable(f"gives the solver the option {name}, with which it may stop short of an optimum")
        is_known = type(value) is bool if name in _HARMLESS_OPTIONS else name == "mip_rel_gap" and value is not False
        if not is_known and any(map(paths.may_raise_warning, (RuntimeWarning, in_scipy("OptimizeWarning")))):
            raise Unprovable(f"gives the solver {name}={value}, of which scipy warns, while warnings are errors")


def _take_display(machine: Interpreter, options: Any) -> None:
    """`milp` takes this option out of the caller's own dict."""
    if options is not None and "disp" in options:
        if machine.boundary.is_from_outside(options):
            deed = "gives milp options that outlive the call, and milp takes `disp` out of them"
            raise Unprovable(deed, "give it a copy")
        del options["disp"]


def _squeezed(cells: Cells) -> Cells:
    return cells.reshape(-1) if cells.size == 1 else cells.squeeze()


def _is(number: Any, infinity: float) -> bool:
    return type(number) is float and number == infinity


def _is_too_fine(term: Term, size: Fraction | None) -> bool:
    """Whether a number that depends on the reports is always tiny, or has a part that is scaled far down."""
    if terms.plain_value(term) is not None:
        return False
    divisor = terms.plain_value(Term(term.bottom))
    is_scaled_down = divisor is not None and any(abs(factor) < _FINEST * divisor for _, factor in term.top)
    return is_scaled_down or (size is not None and 0 < size < _FINEST)


class Highs:
    """The models of the two functions. What scipy would reject is refused, and a real call then shows the error."""

    def __init__(self, paths: Paths, answers: SolverAnswers) -> None:
        self._paths, self._answers = paths, answers

    def milp(
        self,
        machine: Interpreter,
        c: Any,
        *,
        integrality: Any = None,
        bounds: Any = None,
        constraints: Any = None,
        options: Any = None,
    ) -> SolverResult:
        _require_exact(self._paths, options)
        _take_display(machine, options)
        costs = np.atleast_1d(cells_of(machine, c))
        lows, highs = (spread(ends, costs.shape) for ends in Bounds.given(machine, bounds).ends(machine))
        listed = LinearConstraint.all_given(machine, constraints)
        return self._result(costs, self._wholes(machine, integrality, costs), lows, highs, listed)

    def linprog(
        self,
        machine: Interpreter,
        c: Any,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = None,
        method: Any = "highs",
        callback: Any = None,
        options: Any = None,
        x0: Any = None,
        integrality: Any = None,
    ) -> SolverResult:
        _require_exact(self._paths, options)
        if type(method) is not str or method.lower() not in ("highs", "highs-ds", "highs-ipm"):
            raise Unprovable("calls linprog with a method other than HiGHS")
        if callback is not None or x0 is not None:
            raise Unprovable("gives linprog a callback or a starting point")
        costs = _squeezed(cells_of(machine, c))
        wholes = self._wholes(machine, integrality, costs)
        if any(wholes) and method.lower() != "highs":
            raise Unprovable(f"gives `integrality` to the method {method}, which ignores it")
        listed = []
        for given, limits, is_equation in ((A_ub, b_ub, False), (A_eq, b_eq, True)):
            if given is not None or limits is not None:
                matrix, highs = cells_of(machine, given), _squeezed(cells_of(machine, limits))
                if matrix.ndim != 2 or highs.shape != matrix.shape[:1] or any(_is(each, math.inf) for each in highs):
                    raise Unprovable("gives linprog constraints that it rejects")
                lows = highs if is_equation else np.full(highs.shape, -math.inf, dtype=object)
                listed.append(LinearConstraint(self._paths, matrix, lows, highs))
        return self._result(costs, wholes, *self._ends_of_linprog(machine, bounds, costs), listed)

    def _ends_of_linprog(self, machine: Interpreter, bounds: Any, costs: Cells) -> tuple[Cells, Cells]:
        given = (0, None) if bounds is None else arrays.plain(self._paths, bounds)
        if type(given) not in (list, tuple) or not given:
            raise Unprovable("gives linprog bounds other than a pair, or a list of pairs")
        pairs = [arrays.plain(self._paths, each) for each in given]
        if not any(type(each) in (list, tuple) for each in pairs):
            pairs = [pairs]
        if not all(type(pair) in (list, tuple) and len(pair) == 2 for pair in pairs):
            raise Unprovable("gives linprog bounds other than a pair, or a list of pairs")
        lows = [-math.inf if low is None else low for low, _ in pairs]
        highs = [math.inf if high is None else high for _, high in pairs]
        return spread(cells_of(machine, lows), costs.shape), spread(cells_of(machine, highs), costs.shape)

    def _wholes(self, machine: Interpreter, integrality: Any, costs: Cells) -> list[bool]:
        if costs.ndim != 1 or not costs.size:
            raise Unprovable("gives the solver costs that are not a list of numbers")
        kinds = spread(cells_of(machine, 0 if integrality is None else integrality), costs.shape)
        if any(type(kind) is Symbol or kind not in (0, 1) for kind in kinds):
            raise Unprovable("gives the solver an `integrality` other than 0 and 1")
        return [bool(kind) for kind in kinds]

    def _term(self, number: Any) -> Term:
        if type(number) is not Symbol and number and not _SMALLEST < abs(number) < _LARGEST:
            raise Unprovable(f"gives the solver the number {number}, which is too large or too small for it")
        term = lift(self._paths, number).term
        if (size := extent_of(self._paths.atoms, term).size) is None:
            self._paths.provisos[_NOT_TOO_LARGE] = None
        elif size >= _LARGEST:
            raise Unprovable(
                f"gives the solver a number that may reach {_LARGEST:g}, which is too large or too small for it"
            )
        if _is_too_fine(term, size):
            raise Unprovable("gives the solver numbers whose differences may be too small for it", "scale them up")
        return self._answers.datum(term)

    def _rows(self, factors: Sequence[Term], low: Any, high: Any) -> list[Row]:
        rows = [] if _is(high, math.inf) else [Row(tuple(factors), self._term(high))]
        if not _is(low, -math.inf):
            rows.append(Row(tuple(map(terms.negative, factors)), terms.negative(self._term(low))))
        return rows

    def _constraints(
        self, wholes: list[bool], lows: Cells, highs: Cells, listed: Sequence[LinearConstraint]
    ) -> Constraints:
        rows, spans = [], []
        for constraint in listed:
            if constraint.matrix.shape[1] != len(wholes):
                raise Unprovable("gives the solver a matrix that does not fit the costs")
            for line, low, high in zip(constraint.matrix, constraint.lows, constraint.highs, strict=True):
                rows += self._rows(list(map(self._term, line)), low, high)
        for place, (low, high, is_whole) in enumerate(zip(lows, highs, wholes, strict=True)):
            # A bound that depends on the reports is a row.
            alone = [terms.constant(int(other == place)) for other in range(len(wholes))]
            plain_low, plain_high = self._plain_end(low, -math.inf), self._plain_end(high, math.inf)
            rows += self._rows(alone, low if plain_low is None else -math.inf, high if plain_high is None else math.inf)
            spans.append(Span(plain_low, plain_high, is_whole))
        return Constraints(tuple(spans), tuple(rows))

    def _plain_end(self, end: Any, infinity: float) -> Fraction | None:
        return None if _is(end, infinity) else terms.plain_value(self._term(end))

    def _result(
        self, given_costs: Cells, wholes: list[bool], lows: Cells, highs: Cells, listed: Sequence[LinearConstraint]
    ) -> SolverResult:
        paths = self._paths
        costs, constraints = tuple(map(self._term, given_costs)), self._constraints(wholes, lows, highs, listed)
        paths.provisos[_EXACT_OPTIMUM] = None
        paths.makes_floats = paths.rounds = True
        program = self._answers.ask((costs, constraints), functools.partial(self._program, costs, constraints))
        if not paths.decide(program.is_solved):
            return SolverResult(paths, None, None)
        answer = [Symbol(paths, value, FLOAT) for value in program.answer]
        return SolverResult(paths, arrays.array_of(paths, answer, arrays.FLOAT), Symbol(paths, program.optimum, FLOAT))

    def _program(self, costs: tuple[Term, ...], constraints: Constraints, name: str) -> Program:
        atoms = self._paths.atoms
        if not any(span.is_whole for span in constraints.spans) and geometry.has_whole_vertices(constraints):
            self._paths.provisos[_AT_A_VERTEX] = None
            constraints = constraints._replace(spans=tuple(span._replace(is_whole=True) for span in constraints.spans))
        constraints = geometry.tightened(constraints)
        if self._can_hold(geometry.falls_without_end(atoms, costs, constraints)):
            raise Unprovable("gives the solver a program that may be unbounded", "bound each variable")
        answer = constraints.unknowns(atoms, name)
        if geometry.is_plain(constraints):
            is_solved: Condition = self._can_hold(constraints.allow(answer))
        else:
            is_solved = terms.has_sign(atoms.term(Variable(f"{name} is solved", False)), ABOVE)
        return Program(atoms, costs, constraints, answer, is_solved, labels_of(costs))

    @functools.cached_property
    def _off_the_path(self) -> Solver:
        return Solver(self._paths.atoms)

    def _can_hold(self, condition: Condition) -> bool:
        """For any reports, since what is stated of a program must hold on the other paths too."""
        if isinstance(condition, bool):
            return condition
        solver = self._off_the_path
        with solver.watched():
            return solver.find(*map(solver.writer.condition, [condition, *self._paths.restrictions])) is not None
