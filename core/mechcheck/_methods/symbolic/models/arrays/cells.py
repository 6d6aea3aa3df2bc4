"""Single items of arrays, and numpy's arithmetic on them.

A *cell* is a symbol, or a known int or float. Only a known one can be inf or nan. A truth value is 0 or 1, and an
unknown one is the term "if the condition then 1 else 0". So nothing forks, unless an infinity or a division forces it.
"""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.picking import indicator
from mechcheck._methods.symbolic.algebra.symbols import FRACTION, Symbol, choose, is_number, lift
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Condition, IfThenElse, Term
from mechcheck._methods.symbolic.models.arrays.dtypes import BOOL, FLOAT, INT, NUMBER, Dtype
from mechcheck._methods.symbolic.models.arrays.limits import LARGEST_INT, fitted, require_mere_warning
from mechcheck._methods.symbolic.unprovable import Unprovable

Cell: TypeAlias = Any
"""A `Symbol`, an `int` or a `float`."""

_ONE, _ZERO = terms.constant(1), terms.constant(0)


def is_known(cell: Cell) -> bool:
    """Whether it does not depend on the reports."""
    return type(cell) is not Symbol


def is_nan(cell: Cell) -> bool:
    return type(cell) is float and math.isnan(cell)


def term_of(paths: Paths, cell: Cell) -> Term:
    """Of a finite cell."""
    return lift(paths, cell).term


def exactly(paths: Paths, cell: Cell) -> Symbol:
    """A finite cell as a number whose arithmetic is exact. `fitted` then accounts for the result's dtype."""
    return Symbol(paths, term_of(paths, cell), FRACTION)


def whole(paths: Paths, term: Term) -> Cell:
    """A count or a place, which cannot overflow."""
    if terms.is_constant(term.top):
        return term.top[0][1] if term.top else 0
    return Symbol(paths, term, INT.kinds)


def truth_cell(paths: Paths, condition: Condition) -> Cell:
    return whole(paths, indicator(paths.atoms, condition))


def truth_of(cell: Cell) -> Condition:
    """That it is not 0."""
    if is_known(cell):
        return bool(cell)
    match cell.term:
        case (((place,), 1),), terms.ONE:
            atom = cell.paths.atoms.listed[place]
            if isinstance(atom, IfThenElse) and (atom.then, atom.otherwise) == (_ONE, _ZERO):
                return atom.condition
    return terms.has_sign(cell.term, ABOVE | BELOW)


def relation(paths: Paths, first: Cell, second: Cell, allowed: int) -> Condition:
    """That `first` is below, equal to or above `second`, as allowed. With nan, only "unequal" holds."""
    if is_nan(first) or is_nan(second):
        return allowed == ABOVE | BELOW
    if is_number(first) and is_number(second) and not (is_known(first) and is_known(second)):
        return terms.compared(term_of(paths, first), term_of(paths, second), allowed)
    # Beside an infinity, one finite number is as good as another.
    left, right = (cell if is_known(cell) else 0 for cell in (first, second))
    return bool(allowed & (ABOVE if left > right else BELOW if left < right else EQUAL))


def either(paths: Paths, condition: Condition, then: Cell, otherwise: Cell) -> Cell:
    """One cell or the other. No term can hold an infinity, so with one the path forks."""
    if then is otherwise:
        return then
    if isinstance(condition, bool) or not is_number(then) or not is_number(otherwise):
        return then if paths.decide(condition) else otherwise
    return choose(condition, lift(paths, then), lift(paths, otherwise))


def first_that_holds(paths: Paths, conditions: Sequence[Condition], cells: Sequence[Cell]) -> Cell:
    """The cell of the first condition that holds. One of them must."""
    result = cells[-1]
    for condition, cell in zip(reversed(conditions[:-1]), reversed(cells[:-1]), strict=True):
        result = either(paths, condition, cell, result)
    return result


def converted(paths: Paths, cell: Cell, source: Dtype, target: Dtype) -> Cell:
    """As `astype` would. A float that becomes an int is cut off towards 0."""
    if target is BOOL:
        return truth_cell(paths, truth_of(cell))
    if target is NUMBER:
        return Symbol(paths, term_of(paths, cell), NUMBER.kinds)
    if source is target:
        return cell
    if not is_known(cell):
        is_whole = paths.atoms.is_integer(cell.term)
        return fitted(paths, cell.term if target is FLOAT or is_whole else math.trunc(cell).term, target)
    if target is INT and not abs(cell) <= LARGEST_INT:
        raise Unprovable("turns inf, nan or a huge number into an int64")
    return float(cell) if target is FLOAT else int(cell)


def by_numpy(paths: Paths, function: Callable[..., Any], *arguments: Any) -> Cell:
    """What numpy itself makes of known numbers."""
    try:
        with np.errstate(all="raise"):
            result = function(*arguments).item()
    except FloatingPointError:
        require_mere_warning(paths)
        with np.errstate(all="ignore"):
            result = function(*arguments).item()
    return int(result) if type(result) is bool else result


def _sign(cell: Cell) -> float:
    """A known number that does what this cell does beside an infinity, or over 0."""
    if is_known(cell):
        return float(cell)
    return 1.0 if cell.has_sign(ABOVE) else -1.0 if cell.has_sign(BELOW) else 0.0


def _added(paths: Paths, ufunc: np.ufunc, dtype: Dtype, first: Cell, second: Cell) -> Cell:
    if not is_number(first) or not is_number(second):
        return by_numpy(paths, ufunc, *(cell if is_known(cell) else 0.0 for cell in (first, second)))
    combine = terms.plus if ufunc is np.add else terms.minus
    return fitted(paths, combine(term_of(paths, first), term_of(paths, second)), dtype)


def _multiplied(paths: Paths, ufunc: np.ufunc, dtype: Dtype, first: Cell, second: Cell) -> Cell:
    if not is_number(first) or not is_number(second):
        return by_numpy(paths, ufunc, _sign(first), _sign(second))
    return fitted(paths, terms.times(term_of(paths, first), term_of(paths, second)), dtype)


def _divided(paths: Paths, ufunc: np.ufunc, dtype: Dtype, top: Cell, bottom: Cell) -> Cell:
    if is_number(bottom) and not is_known(bottom) and bottom.has_sign(EQUAL):
        # A term does not tell 0.0 from -0.0, and the sign of the infinity depends on that.
        bottom = -0.0 if _sign(top) and not is_nan(top) and paths.guess() else 0.0
    if is_number(top) and is_number(bottom) and not (is_known(bottom) and bottom == 0):
        return fitted(paths, (exactly(paths, top) / exactly(paths, bottom)).term, dtype)
    result = by_numpy(paths, ufunc, _sign(top), _sign(bottom))
    return fitted(paths, _ZERO, dtype) if result == 0 else result


def _of_finite(compute: Callable[..., Any]) -> Callable[..., Cell]:
    """An operation of symbols that is numpy's too, as long as nothing is infinite and nothing raises."""

    def apply(paths: Paths, ufunc: np.ufunc, dtype: Dtype, *cells: Cell) -> Cell:
        if not all(map(is_number, cells)):
            raise Unprovable(f"applies numpy.{ufunc.__name__} to a report and inf or nan")
        try:
            return fitted(paths, compute(*(exactly(paths, cell) for cell in cells)).term, dtype)
        except ZeroDivisionError:
            raise Unprovable(f"may divide by zero in numpy.{ufunc.__name__}") from None

    return apply


def _root(paths: Paths, ufunc: np.ufunc, dtype: Dtype, cell: Cell) -> Cell:
    return by_numpy(paths, np.sqrt, -1.0) if cell.has_sign(BELOW) else fitted(paths, cell.root().term, dtype)


def _power(paths: Paths, ufunc: np.ufunc, dtype: Dtype, base: Cell, exponent: Cell) -> Cell:
    if not is_known(exponent):
        if not paths.atoms.is_integer(exponent.term):
            raise Unprovable("uses a number that depends on the reports as an exponent")
        exponent = paths.integer(exponent.term, "uses a number that depends on the reports as an exponent")
    if exponent < 0 and dtype is not FLOAT:
        raise Unprovable("raises what may be an int64 to a power below 0")
    if exponent == 0.5 and not is_known(base):
        return _root(paths, ufunc, dtype, base)
    result = _of_finite(lambda symbol: symbol.power(exponent))(paths, ufunc, dtype, base)
    # Beyond a square, the power of a float may be off in its last bit even where it is whole.
    return result if dtype is INT or exponent == 2 else result.made(result.term, dtype.kinds)


def _rounding(compute: Callable[[Any], Any]) -> Callable[..., Cell]:
    return _of_finite(lambda symbol: symbol if symbol.paths.atoms.is_integer(symbol.term) else compute(symbol))


def _signum(paths: Paths, _: np.ufunc, __: Dtype, cell: Cell) -> Cell:
    conditions = [relation(paths, cell, 0, side) for side in (ABOVE, BELOW, EQUAL)]
    return first_that_holds(paths, conditions, [1, -1, 0])


def ahead(paths: Paths, first: Cell, second: Cell, side: int) -> Cell:
    """The larger if `side` is ABOVE, and the smaller if it is BELOW. nan beats all."""
    return first if is_nan(first) else either(paths, relation(paths, first, second, side | EQUAL), first, second)


def _comparing(allowed: int) -> Callable[..., Cell]:
    return lambda paths, _, __, first, second: truth_cell(paths, relation(paths, first, second, allowed))


def _logical(combine: Callable[..., Condition]) -> Callable[..., Cell]:
    return lambda paths, _, __, *cells: truth_cell(paths, combine(*map(truth_of, cells)))


def _unlike(first: Condition, second: Condition) -> Condition:
    return terms.any_of([terms.all_of([first, terms.negation(second)]), terms.all_of([terms.negation(first), second])])


ON_TRUTH_VALUES: dict[np.ufunc, np.ufunc] = {
    np.add: np.logical_or,
    np.multiply: np.logical_and,
    np.bitwise_or: np.logical_or,
    np.bitwise_and: np.logical_and,
    np.bitwise_xor: np.logical_xor,
    np.invert: np.logical_not,
}
"""What each of these is if all of its operands are bools."""

_OPERATIONS: dict[np.ufunc, Callable[..., Cell]] = {
    np.add: _added,
    np.subtract: _added,
    np.multiply: _multiplied,
    np.true_divide: _divided,
    np.floor_divide: _of_finite(operator.floordiv),
    np.remainder: _of_finite(operator.mod),
    np.power: _power,
    np.sqrt: _root,
    np.square: _of_finite(lambda symbol: symbol * symbol),
    np.negative: _of_finite(operator.neg),
    np.positive: _of_finite(operator.pos),
    np.absolute: _of_finite(abs),
    np.fabs: _of_finite(abs),
    np.sign: _signum,
    np.floor: _rounding(math.floor),
    np.ceil: _rounding(math.ceil),
    np.trunc: _rounding(math.trunc),
    np.rint: _rounding(round),
    np.maximum: lambda paths, _, __, first, second: ahead(paths, first, second, ABOVE),
    np.minimum: lambda paths, _, __, first, second: ahead(paths, first, second, BELOW),
    np.less: _comparing(BELOW),
    np.less_equal: _comparing(BELOW | EQUAL),
    np.equal: _comparing(EQUAL),
    np.not_equal: _comparing(ABOVE | BELOW),
    np.greater_equal: _comparing(ABOVE | EQUAL),
    np.greater: _comparing(ABOVE),
    np.logical_and: _logical(lambda *both: terms.all_of(both)),
    np.logical_or: _logical(lambda *both: terms.any_of(both)),
    np.logical_xor: _logical(_unlike),
    np.logical_not: _logical(terms.negation),
    np.isnan: lambda *_: 0,
    np.isinf: lambda *_: 0,
    np.isfinite: lambda *_: 1,
}


def computed(paths: Paths, ufunc: np.ufunc, operands: Dtype, result: Dtype, *cells: Cell) -> Cell:
    """A ufunc of some cells, which all have the dtype `operands`."""
    if all(map(is_known, cells)):
        return by_numpy(paths, ufunc, *(np.array([cell], operands.widest) for cell in cells))
    if ufunc not in _OPERATIONS:
        raise Unprovable(f"applies numpy.{ufunc.__name__} to a number that depends on the reports")
    return _OPERATIONS[ufunc](paths, ufunc, result, *cells)


def total(paths: Paths, cells: Sequence[Cell], dtype: Dtype) -> Cell:
    """The sum. An int64 that wraps on the way wraps back, so only the last value can overflow."""
    if all(map(is_known, cells)):
        return by_numpy(paths, np.sum, np.array(cells, dtype.widest))
    if endless := [cell for cell in cells if not is_number(cell)]:
        return by_numpy(paths, np.sum, np.array(endless))
    if dtype is not INT:
        # Floats can round on the way to an exact sum, as in 1e20 + x - 1e20.
        cells = [fitted(paths, term_of(paths, cell), dtype) for cell in cells]
    return fitted(paths, functools.reduce(terms.plus, [term_of(paths, cell) for cell in cells]), dtype)
