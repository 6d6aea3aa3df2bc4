"""`scipy.optimize.linear_sum_assignment`."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any, Self, TypeAlias

import attrs
import numpy as np

from mechcheck._base.numbers import as_float
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.picking import indicator, term_at
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.symbols import INT, Symbol, is_number, lift
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Atoms, Condition, Renaming, Term, Variable
from mechcheck._methods.symbolic.algebra.unsettled import Pairing
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.models import arrays
from mechcheck._methods.symbolic.models.solvers.answers import SolverAnswers, SolverCall
from mechcheck._methods.symbolic.models.solvers.matching import Label, labels_of, matched
from mechcheck._methods.symbolic.unknowns import is_between
from mechcheck._methods.symbolic.unprovable import Unprovable

Gains: TypeAlias = tuple[tuple[Term | None, ...], ...]
"""What each pair of a row and a column adds to the total, which is to be large. None forbids the pair."""
Pairs: TypeAlias = Sequence[tuple[Term, Term]]

_ZERO = terms.constant(0)
_LARGEST_EXACT = 2**40
"""The solver computes in floats. It only adds and subtracts, so on integers up to this size nothing rounds."""


def _solve(costs: Any, maximize: bool) -> tuple[list[int], list[int]]:
    from scipy.optimize import linear_sum_assignment

    rows, columns = linear_sum_assignment(costs, maximize=maximize)
    return rows.tolist(), columns.tolist()


def _is_at(index: Term, place: int) -> Condition:
    return terms.compared(index, terms.constant(place), EQUAL)


@attrs.frozen(eq=False)
class Assignment(SolverCall):
    """The answer pairs as many rows and columns as can be, each once."""

    atoms: Atoms
    gains: Gains
    pairs: Pairs
    """Each row with its column; or, if there are rows to spare, each column with its row."""
    listed: Pairs
    """The same pairs as scipy gives them, by rising row."""
    lowest: Term
    """Stands for the least of the gains."""
    row_labels: Sequence[Label]
    column_labels: Sequence[Label]

    @classmethod
    def of(cls, atoms: Atoms, gains: Gains, name: str) -> Self:
        height, width = len(gains), len(gains[0])

        def index(kind: str, place: int, count: int) -> Term:
            return _ZERO if count == 1 else atoms.term(Variable(f"{name} {kind} {place}", True))

        if height <= width:
            pairs = listed = [(terms.constant(row), index("column of", row, width)) for row in range(height)]
        else:
            pairs = [(index("row of", column, height), terms.constant(column)) for column in range(width)]
            listed = [(index("row", place, height), index("column", place, width)) for place in range(width)]
            listed = pairs if width == 1 else listed
        labels = labels_of([gain or _ZERO for row in gains for gain in row])
        rows = [frozenset().union(*labels[row * width : (row + 1) * width]) for row in range(height)]
        columns = [frozenset().union(*labels[column::width]) for column in range(width)]
        return cls(atoms, gains, pairs, listed, atoms.term(Variable(f"{name} lowest", False)), rows, columns)

    @property
    def inputs(self) -> Label:
        return frozenset().union(*self.row_labels)

    def _total(self, gains: Gains, pairs: Pairs) -> Term:
        def gain(row: Term, column: Term) -> Term:
            if (place := terms.plain_value(row)) is not None:
                return term_at(self.atoms, column, [each or _ZERO for each in gains[int(place)]])
            return term_at(self.atoms, row, [term_at(self.atoms, column, [g or _ZERO for g in line]) for line in gains])

        return functools.reduce(terms.plus, itertools.starmap(gain, pairs))

    @functools.cached_property
    def _optimum(self) -> Term:
        return self._total(self.gains, self.pairs)

    def _forbidden(self) -> list[tuple[int, int]]:
        return [(i, j) for i, line in enumerate(self.gains) for j, gain in enumerate(line) if gain is None]

    def _are_apart(self, pairs: Pairs) -> list[Condition]:
        facts = []
        for indices, count in zip(zip(*pairs, strict=True), (len(self.gains), len(self.gains[0])), strict=True):
            facts += [is_between(index, 0, count - 1) for index in indices]
            facts += [terms.compared(*two, ABOVE | BELOW) for two in itertools.combinations(indices, 2)]
        return facts

    def _is_listed(self) -> list[Condition]:
        """That `listed` has the same pairs, by rising row."""
        if self.listed == self.pairs:
            return []
        facts = [terms.compared(first[0], second[0], BELOW) for first, second in itertools.pairwise(self.listed)]
        for (row, column), (holder, held) in itertools.product(self.listed, self.pairs):
            facts.append(
                terms.any_of([terms.compared(column, held, ABOVE | BELOW), terms.compared(row, holder, EQUAL)])
            )
        return facts + self._are_apart(self.listed)

    def pairing(self, place: int) -> Pairing:
        """Of the pair that is listed at this place, where there are rows to spare."""

        def is_chosen(column: int, place: int) -> Term:
            if place < len(self.listed) - 1:
                return indicator(self.atoms, _is_at(self.listed[place][1], column))
            # The last pair has the column that no other has. Written so, a sum over the pairs cancels.
            return functools.reduce(terms.minus, [is_chosen(column, each) for each in range(place)], terms.constant(1))

        is_column = [is_chosen(column, place) for column in range(len(self.pairs))]
        return Pairing(self.listed[place][0], is_column, [holder for holder, _ in self.pairs])

    def is_answered(self) -> Condition:
        facts = self._are_apart(self.pairs) + self._is_listed()
        for (row, column), (i, j) in itertools.product(self.pairs, self._forbidden()):
            facts.append(terms.negation(terms.all_of([_is_at(row, i), _is_at(column, j)])))
        gains = [gain for line in self.gains for gain in line if gain is not None]
        return terms.all_of([*facts, terms.any_of(terms.compared(self.lowest, gain, ABOVE | EQUAL) for gain in gains)])

    def is_no_worse_than(self, other: Self) -> Condition:
        """Some of the other's pairs are pairs here too. Any others make up the number, each with the lowest gain."""
        rows, columns = matched(other.row_labels, self.row_labels), matched(other.column_labels, self.column_labels)
        height, width = len(other.gains), len(other.gains[0])
        carried = tuple(
            tuple(self.gains[rows[i]][columns[j]] if i in rows and j in columns else self.lowest for j in range(width))
            for i in range(height)
        )
        missing = terms.constant(len(self.pairs) - len(other.pairs))
        if self._forbidden():
            # Then not just any pairs will do, so the other's must be allowed here, and be enough.
            needs_more = missing != _ZERO or len(rows) < height or len(columns) < width
            places = itertools.product(range(height), range(width))
            if needs_more or any(carried[i][j] is None and other.gains[i][j] is not None for i, j in places):
                return True
        rival = terms.plus(self._total(carried, other.pairs), terms.times(missing, self.lowest))
        return terms.compared(self._optimum, rival, ABOVE | EQUAL)

    def lesson(self, point: Point) -> Condition:
        gains = [[-math.inf if gain is None else as_float(point.value(gain)) for gain in line] for line in self.gains]
        try:
            rows, columns = _solve(gains, maximize=True)
        except ValueError:
            # The point has numbers that are too large for floats.
            return True
        best = [(terms.constant(row), terms.constant(column)) for row, column in zip(rows, columns, strict=True)]
        return terms.compared(self._optimum, self._total(self.gains, best), ABOVE | EQUAL)

    def renamed(self, renaming: Renaming) -> Self:
        return attrs.evolve(
            self,
            gains=tuple(tuple(gain and renaming.term(gain) for gain in line) for line in self.gains),
            pairs=[(renaming.term(row), renaming.term(column)) for row, column in self.pairs],
            listed=[(renaming.term(row), renaming.term(column)) for row, column in self.listed],
            lowest=renaming.term(self.lowest),
        )


def _may_round(paths: Paths, gains: Gains) -> bool:
    numbers = [gain for line in gains for gain in line if gain is not None]
    if not all(map(paths.atoms.is_integer, numbers)):
        return True
    are_small = terms.all_of(is_between(number, -_LARGEST_EXACT, _LARGEST_EXACT) for number in numbers)
    return paths.solver.find(paths.solver.writer.condition(terms.negation(are_small))) is not None


def _answer(answers: SolverAnswers, paths: Paths, costs: Any, maximize: bool) -> list[list[Any]]:
    """The rows and the columns, for costs that depend on the reports."""

    def gain(cost: Any) -> Term | None:
        if not is_number(cost):
            return None
        term = answers.datum(lift(paths, cost).term)
        return term if maximize else terms.negative(term)

    gains = tuple(tuple(map(gain, line)) for line in costs)
    if not (paths.makes_floats and paths.rounds) and _may_round(paths, gains):
        paths.makes_floats = paths.rounds = True
    problem = answers.ask(gains, functools.partial(Assignment.of, paths.atoms, gains))

    def index(term: Term, count: int) -> Any:
        if (place := terms.plain_value(term)) is not None:
            return int(place)
        paths.places[term] = count
        return Symbol(paths, term, INT)

    if problem.listed != problem.pairs:
        paths.pairings |= {column: problem.pairing(place) for place, (_, column) in enumerate(problem.listed)}
    rows, columns = zip(*problem.listed, strict=True)
    return [[index(row, len(gains)) for row in rows], [index(column, len(gains[0])) for column in columns]]


def linear_sum_assignment(answers: SolverAnswers, machine: Interpreter, cost_matrix: Any, maximize: Any = False) -> Any:
    """The rows and the columns of a best assignment, as two arrays."""
    paths = machine.paths
    if type(maximize) not in (bool, int):
        raise Unprovable("gives linear_sum_assignment a `maximize` that is not True or False")
    matrix = arrays.as_array(paths, cost_matrix)
    # The real solver says whether the shape and the infinite costs allow an assignment, which no finite cost changes.
    plain = [0 if type(cost) is Symbol else cost for cost in matrix.flat()]
    try:
        answer: Sequence[list[Any]] = _solve(np.array(plain, dtype=float).reshape(matrix.shape), bool(maximize))
    except ValueError as error:
        machine.throw(error)
    if Symbol in map(type, matrix.flat()):
        answer = _answer(answers, paths, matrix.cells, bool(maximize))
    return tuple(arrays.array_of(paths, indices, arrays.INT) for indices in answer)
