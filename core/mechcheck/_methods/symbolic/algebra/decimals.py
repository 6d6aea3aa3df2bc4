"""The rounding of `Decimal`, on terms.

An operation on decimals takes its exact result, and rounds that to the precision of the thread's context. There are
three cases, by what is known of the exact result.

1. It always fits, as a product of bounded amounts in cents does. The term stays as it is.
2. It has a few possible magnitudes, as a third of a bounded integer has. The term is a choice among its roundings, one
   for each magnitude, and so is exactly what Python computes.
3. Otherwise the rounding is not modelled. At the usual precision or more, the term stays as it is and the proof has a
   gap, which its scope states and which rules out `verified`. At a lower precision, the proof is refused.
"""

import decimal
import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.extents import extent_of
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.terms import ABOVE, EQUAL, Atoms, Condition, Term
from mechcheck._methods.symbolic.unprovable import Unprovable

_USUAL_PRECISION = 28
_USUAL_TRAPS = {decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow}
_USUAL_EXPONENT = 999_999
_MOST_MAGNITUDES = 24
_HALF = terms.constant(Fraction(1, 2))
_BOUND_THEM = "bound the values, as in mc.integers(0, 10**9)"


class RoundedTerm(NamedTuple):
    """A rounded term. `gap` is a clause for the scope, if the rounding is left out and the term comes to be used."""

    term: Term
    gap: str | None = None


def context(paths: Paths) -> decimal.Context:
    """The thread's context, if only its precision and its way of rounding differ from the usual ones."""
    current = decimal.getcontext()
    traps = {signal for signal, is_set in current.traps.items() if is_set}
    if traps != _USUAL_TRAPS or current.clamp or min(current.Emax, -current.Emin) < _USUAL_EXPONENT:
        paths.stop(Unprovable("computes with decimals under traps or limits on exponents of its own"))
    return current


def _power_of_ten(exponent: int) -> Term:
    return terms.constant(Fraction(10) ** exponent)


def _reaches(term: Term, exponent: int) -> Condition:
    """That the term's size is at least this power of ten."""
    limit = _power_of_ten(exponent)
    return terms.any_of(terms.compared(side, limit, ABOVE | EQUAL) for side in (term, terms.negative(term)))


def _magnitude(size: Fraction) -> int:
    """The exponent of the first digit of a positive number."""
    estimate = math.floor(math.log10(size.numerator) - math.log10(size.denominator))
    return next(exponent for exponent in range(estimate + 1, estimate - 3, -1) if Fraction(10) ** exponent <= size)


def _places(denominator: int | None) -> int | None:
    """How many decimal places a multiple of 1 / denominator may have; None if they need not end."""
    if denominator is None or 10 ** denominator.bit_length() % denominator:
        return None
    return next(places for places in range(denominator.bit_length() + 1) if 10**places % denominator == 0)


def to_whole(atoms: Atoms, term: Term, mode: str) -> Term:
    """The whole number to which one of `decimal`'s modes rounds the term."""
    if atoms.is_integer(term):
        return term

    def ceiling(of: Term) -> Term:
        return terms.negative(atoms.floor(terms.negative(of)))

    def by_sign(if_positive: Term, if_negative: Term) -> Term:
        return atoms.choice(terms.has_sign(term, ABOVE | EQUAL), if_positive, if_negative)

    def multiple_below(whole: Term, step: int) -> Term:
        return terms.times(atoms.floor(terms.times(whole, terms.constant(Fraction(1, step)))), terms.constant(step))

    raised, lowered = terms.plus(term, _HALF), terms.minus(term, _HALF)
    match mode:
        case decimal.ROUND_FLOOR:
            return atoms.floor(term)
        case decimal.ROUND_CEILING:
            return ceiling(term)
        case decimal.ROUND_DOWN:
            return by_sign(atoms.floor(term), ceiling(term))
        case decimal.ROUND_UP:
            return by_sign(ceiling(term), atoms.floor(term))
        case decimal.ROUND_HALF_UP:
            return by_sign(atoms.floor(raised), ceiling(lowered))
        case decimal.ROUND_HALF_DOWN:
            return by_sign(ceiling(lowered), atoms.floor(raised))
        case decimal.ROUND_HALF_EVEN:
            above = atoms.floor(raised)
            return atoms.choice(terms.compared(raised, above, EQUAL), multiple_below(above, 2), above)
    assert mode == decimal.ROUND_05UP
    down, up = to_whole(atoms, term, decimal.ROUND_DOWN), to_whole(atoms, term, decimal.ROUND_UP)
    return atoms.choice(terms.compared(down, multiple_below(down, 5), EQUAL), up, down)


def to_multiple(atoms: Atoms, term: Term, exponent: int, mode: str) -> Term:
    """The term, rounded to a multiple of a power of ten."""
    denominator = extent_of(atoms, term).denominator
    if denominator is not None and exponent <= 0 and 10**-exponent % denominator == 0:
        return term
    return terms.times(to_whole(atoms, terms.times(term, _power_of_ten(-exponent)), mode), _power_of_ten(exponent))


def _may_reach(paths: Paths, term: Term, exponent: int) -> bool:
    """Whether the term's size can be this power of ten or more, on the current path.

    The question is no step of the path, so its answer may change only the scope, and never a term.
    """
    size = extent_of(paths.atoms, term).size
    if size is not None and size < Fraction(10) ** exponent:
        return False
    try:
        return paths.solver.find(paths.solver.writer.condition(_reaches(term, exponent))) is not None
    except BaseException as reason:
        paths.stop(reason)


def _gap(paths: Paths, is_unbounded: bool) -> str:
    """The clause for a result that may not fit. Refuses where the precision is low."""
    precision = context(paths).prec
    if precision < _USUAL_PRECISION:
        deed = f"rounds decimals to {precision} digits, in a way that is not modelled"
        paths.stop(Unprovable(deed, _BOUND_THEM if is_unbounded else ""))
    clause = f"but the code's decimals may need more than {precision} digits, and their rounding is not covered"
    return f"{clause}. To cover it, {_BOUND_THEM}" if is_unbounded else clause


def unrounded(paths: Paths, term: Term) -> RoundedTerm:
    """The result of an operation whose rounding is not modelled: case 1 or case 3."""
    size, denominator = extent_of(paths.atoms, term)
    if (places := _places(denominator)) is None:
        return RoundedTerm(term, _gap(paths, size is None and denominator is not None))
    gap = _gap(paths, size is None) if context(paths).prec >= _USUAL_PRECISION else None
    if gap not in paths.gaps and not _may_reach(paths, term, context(paths).prec - places):
        return RoundedTerm(term)
    return RoundedTerm(term, gap or _gap(paths, size is None))


def rounded(paths: Paths, term: Term) -> RoundedTerm:
    """An exact result, as the context rounds it."""
    current, atoms = context(paths), paths.atoms
    size, denominator = extent_of(atoms, term)
    if size is None or denominator is None:
        return unrounded(paths, term)
    places = _places(denominator)
    # Below the lowest magnitude, the number fits or is 0.
    lowest = _magnitude(Fraction(1, denominator)) if places is None else current.prec - places
    magnitudes = range(lowest, _magnitude(size) + 1) if size else range(0)
    if len(magnitudes) > _MOST_MAGNITUDES:
        return unrounded(paths, term)
    result = term if places is not None else terms.constant(0)
    for magnitude in magnitudes:
        nearest = to_multiple(atoms, term, magnitude + 1 - current.prec, current.rounding)
        result = atoms.choice(_reaches(term, magnitude), nearest, result)
    if magnitudes:
        paths.unrounded_decimals[result, current.prec] = term
    return RoundedTerm(result)


def _before_rounding(paths: Paths, term: Term, exponent: int) -> Term:
    """A term that rounds to the same multiple of a power of ten. If it can, that is the quotient before its rounding.

    A quotient that is not on a multiple of half the unit is at least `1 / (2 * denominator)` units away from one. If
    the context's rounding moves it by less, no later rounding can tell.
    """
    precision = context(paths).prec
    if (exact := paths.unrounded_decimals.get((term, precision))) is None:
        return term
    size, denominator = extent_of(paths.atoms, terms.times(exact, _power_of_ten(-exponent)))
    assert size is not None and denominator is not None
    return exact if 2 * denominator * size < 10 ** (precision - 1) else term


def integral(paths: Paths, term: Term, mode: str) -> Term:
    """`to_integral_value`, which no precision limits."""
    return to_multiple(paths.atoms, _before_rounding(paths, term, 0), 0, mode)


def _require_room(paths: Paths, term: Term, exponent: int) -> None:
    """Raise as Python does, if the digits of the term down to this exponent are more than the context has."""
    limit = context(paths).prec + exponent
    size = extent_of(paths.atoms, term).size
    if size is not None and size < Fraction(10) ** limit:
        return
    if size is not None or context(paths).prec < _USUAL_PRECISION:
        if paths.decide(_reaches(term, limit)):
            raise decimal.InvalidOperation([decimal.InvalidOperation])
    elif (gap := _gap(paths, is_unbounded=True)) not in paths.gaps and _may_reach(paths, term, limit):
        paths.gaps[gap] = None


def quantized(paths: Paths, term: Term, exponent: int, mode: str) -> Term:
    """`quantize`, to a multiple of a power of ten."""
    result = to_multiple(paths.atoms, _before_rounding(paths, term, exponent), exponent, mode)
    _require_room(paths, result, exponent)
    return result


def whole_quotient(paths: Paths, quotient: Term) -> Term:
    """That of `//` and `%`, which goes towards 0, unlike that of integers."""
    result = to_whole(paths.atoms, quotient, decimal.ROUND_DOWN)
    _require_room(paths, result, 0)
    return result


def is_finite(value: Decimal) -> bool:
    """Whether it is a finite number whose exact value is short enough to compute with."""
    return value.is_finite() and abs(value.adjusted()) < _USUAL_EXPONENT // 1000
