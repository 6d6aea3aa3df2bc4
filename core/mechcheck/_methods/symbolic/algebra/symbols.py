"""A number that stands for every value at once. Comparing it forks the path, and gives a real bool."""

import decimal
import functools
import math
import numbers
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from mechcheck._methods.symbolic.algebra import decimals, terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Condition, Root, Term
from mechcheck._methods.symbolic.unprovable import Unprovable

Kinds: TypeAlias = frozenset[type]
"""The classes that the real number may have."""

INT: Kinds = frozenset({int})
FRACTION: Kinds = frozenset({Fraction})
FLOAT: Kinds = frozenset({float})
DECIMAL: Kinds = frozenset({Decimal})
PLAIN_NUMBERS: dict[type, Kinds] = {int: INT, bool: INT, Fraction: FRACTION, float: FLOAT, Decimal: DECIMAL}

_Caveats: TypeAlias = frozenset[str]
"""The roundings that a term leaves out: `_OF_FLOATS`, or a gap for the scope."""
_NO_CAVEATS: _Caveats = frozenset()
_OF_FLOATS = "floats"
_TWO_READINGS = "but it ignores that a float may differ from the decimal that is read from its text"

_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod)
_HIGHEST_POWER = 12


@functools.cache
def _result_kinds(operation: Callable[[Any, Any], Any], left: Kinds, right: Kinds) -> Kinds:
    with decimal.localcontext(decimal.ExtendedContext):
        return frozenset(type(operation(first(3), second(2))) for first in left for second in right)


def is_number(value: object) -> bool:
    """Whether it is a symbol, or a finite number of a class that symbols compute with."""
    if type(value) is float:
        return math.isfinite(value)
    if type(value) is Decimal:
        return decimals.is_finite(value)
    return type(value) is Symbol or type(value) in PLAIN_NUMBERS


def lift(paths: Paths, value: Any) -> "Symbol":
    """A number, in the sense of `is_number`, as a symbol."""
    if type(value) is Symbol:
        return value
    term = paths.atoms.constant(value)
    if type(value) is float and terms.plain_value(term) != value:
        paths.rounds = True
    elif type(value) is float and Fraction(value) != Fraction(repr(value)):
        paths.has_rounded_constants = True
    return Symbol(paths, term, PLAIN_NUMBERS[type(value)])


def _arithmetic(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[["Symbol", Any], Any]:
    def method(self: "Symbol", other: Any) -> Any:
        if not is_number(other):
            return self._with_infinity(operation, other, reflected) if self._is_infinity(other) else NotImplemented
        left, right = (lift(self.paths, other), self) if reflected else (self, lift(self.paths, other))
        kinds = _result_kinds(operation, left.kinds, right.kinds)
        if Decimal in kinds:
            return _of_decimals(operation, left, right, kinds)
        if operation in _DIVISIONS:
            # Whether this fails depends on the divisor, which is therefore used.
            return left.giving(_TERMS[operation](left.unused(), right), kinds)
        return left.giving(_TERMS[operation](left.unused(), right.unused()), kinds, right.caveats)

    return method


def _comparison(allowed: int) -> Callable[["Symbol", Any], Any]:
    def method(self: "Symbol", other: Any) -> Any:
        if is_number(other):
            number = lift(self.paths, other)
            if Decimal in self.kinds or Decimal in number.kinds:
                _note_comparison_with_floats(self, number)
            return self.paths.decide(terms.compared(self.term, number.term, allowed))
        return bool(allowed & (BELOW if other > 0 else ABOVE)) if self._is_infinity(other) else NotImplemented

    return method


class Symbol:
    """It subclasses no number, so C code cannot read a value from it. What it does not define is refused.

    A term is exact, and the float or the decimal for which it stands may be rounded. The scope must say so, unless the
    number is only logged. So a symbol with such `caveats` holds its term back, and notes them when anything reads
    `term`. Only arithmetic gets round that, by `unused`, and it hands the caveats on to its result.
    """

    __slots__ = ("_held_back", "caveats", "kinds", "paths", "term")
    __array_ufunc__ = None
    """numpy's own operators then leave a symbol alone, where they would put it into an array of objects."""

    def __init__(self, paths: Paths, term: Term, kinds: Kinds, caveats: _Caveats = _NO_CAVEATS) -> None:
        self.paths, self.kinds, self.caveats = paths, kinds, caveats
        if paths.must_be_linear and not paths.atoms.is_linear(term):
            self.refuse("is not linear: it multiplies or divides by an unknown, rounds one, or takes a root")
        if caveats:
            self._held_back = term
        else:
            self.term = term

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Term:
            if name != "term":
                raise AttributeError(name)
            self.paths.makes_floats |= _OF_FLOATS in self.caveats
            self.paths.gaps |= dict.fromkeys(sorted(self.caveats - {_OF_FLOATS}))
            return self._held_back

    def unused(self) -> "Symbol":
        """The symbol without its caveats, for a computation whose result then comes from `giving`."""
        return Symbol(self.paths, self._held_back, self.kinds) if self.caveats else self

    def giving(self, term: Term, kinds: Kinds, more: _Caveats = _NO_CAVEATS) -> "Symbol":
        """As `made`, but its rounding counts only once the result is used."""
        caveats = self.caveats | more if more else self.caveats
        if float in kinds:
            self.paths.rounds |= Fraction not in kinds
            if self.paths.is_in_users_code() and not self.paths.is_a_scaled_draw(term):
                caveats |= {_OF_FLOATS}
        return Symbol(self.paths, term, kinds, caveats)

    def in_context(self, exact: Term, kinds: Kinds, more: _Caveats = _NO_CAVEATS) -> "Symbol":
        """As `giving`, for a result that may be a decimal, which the context then rounds."""
        term, gap = (decimals.rounded if kinds == DECIMAL else decimals.unrounded)(self.paths, exact)
        return self.giving(term, kinds, more if gap is None else more | {gap})

    def made(self, term: Term, kinds: Kinds) -> "Symbol":
        """The result of a computation on this symbol."""
        if float in kinds:
            self.paths.makes_floats = self.paths.makes_floats or self.paths.is_in_users_code()
            self.paths.rounds |= Fraction not in kinds
        return Symbol(self.paths, term, kinds)

    def refuse(self, deed: str, advice: str = "") -> NoReturn:
        self.paths.stop(Unprovable(deed, advice))

    def has_sign(self, allowed: int) -> bool:
        return self.paths.decide(terms.has_sign(self.term, allowed))

    def integer(self, use: str, advice: str = "") -> int:
        """The value of an `int` that has only a few. The path forks on each."""
        if self.kinds != INT:
            self.refuse(use, advice)
        return self.paths.integer(self.term, use)

    def _is_infinity(self, other: Any) -> bool:
        """Whether what is no finite number is an infinite one. Numbers of other classes are refused."""
        if type(other) is Decimal and other.is_infinite():
            return True
        if type(other) is float and not math.isnan(other):
            return True
        if type(other) is float:
            self.refuse("combines a report with NaN")
        if isinstance(other, numbers.Number):
            self.refuse(f"combines a report with a {type(other).__name__}")
        return False

    def _with_infinity(self, operation: Callable[[Any, Any], Any], infinity: Any, reflected: bool) -> Any:
        if operation not in (operator.add, operator.sub):
            self.refuse("multiplies or divides a report and infinity")
        if Decimal in self.kinds or type(infinity) is not float:
            self.refuse("computes with infinity and decimals")
        self.made(self.term, FLOAT)
        return operation(infinity, 0) if reflected else operation(0, infinity)

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, True)
    __floordiv__, __rfloordiv__ = _arithmetic(operator.floordiv), _arithmetic(operator.floordiv, True)
    __mod__, __rmod__ = _arithmetic(operator.mod), _arithmetic(operator.mod, True)

    __lt__, __le__ = _comparison(BELOW), _comparison(BELOW | EQUAL)
    __gt__, __ge__ = _comparison(ABOVE), _comparison(ABOVE | EQUAL)
    __eq__, __ne__ = _comparison(EQUAL), _comparison(ABOVE | BELOW)

    def __divmod__(self, other: Any) -> Any:
        return (self // other, self % other) if is_number(other) else NotImplemented

    def __rdivmod__(self, other: Any) -> Any:
        return (other // self, other % self) if is_number(other) else NotImplemented

    def __bool__(self) -> bool:
        return self.has_sign(ABOVE | BELOW)

    def __pos__(self) -> "Symbol":
        return self.in_context(self.unused().term, self.kinds) if Decimal in self.kinds else self

    def __neg__(self) -> "Symbol":
        term = terms.negative(self.unused().term)
        if Decimal in self.kinds:
            return self.in_context(term, self.kinds)
        return Symbol(self.paths, term, self.kinds, self.caveats)

    def __abs__(self) -> "Symbol":
        positive, negative = +self, -self
        size = choose(terms.has_sign(self.unused().term, ABOVE | EQUAL), positive.unused(), negative.unused())
        return Symbol(self.paths, size.term, self.kinds, positive.caveats | negative.caveats)

    def __floor__(self) -> "Symbol":
        return self._whole(decimal.ROUND_FLOOR)

    def __ceil__(self) -> "Symbol":
        return self._whole(decimal.ROUND_CEILING)

    def __trunc__(self) -> "Symbol":
        return self._whole(decimal.ROUND_DOWN)

    def _whole(self, mode: str) -> "Symbol":
        if Decimal in self.kinds:
            return Symbol(self.paths, decimals.integral(self.paths, self.term, mode), INT)
        return Symbol(self.paths, decimals.to_whole(self.paths.atoms, self.term, mode), INT)

    def __round__(self, digits: Any = None) -> "Symbol":
        if digits is None:
            return self._whole(decimal.ROUND_HALF_EVEN)
        paths, places = self.paths, operator.index(digits)
        if Decimal in self.kinds:
            if self.kinds != DECIMAL:
                self.refuse("rounds what may or may not be a decimal", "write Decimal(0) in place of 0")
            return self.giving(decimals.quantized(paths, self.term, -places, decimals.context(paths).rounding), DECIMAL)
        return self.giving(
            decimals.to_multiple(paths.atoms, self.unused().term, -places, decimal.ROUND_HALF_EVEN), self.kinds
        )

    def power(self, exponent: Any) -> "Symbol":
        if Decimal in self.kinds:
            return self._power_of_decimal(exponent)
        if type(exponent) is float and exponent == 0.5:
            if self.has_sign(BELOW):
                self.refuse("takes the square root of a negative number")
            return self.root()
        if type(exponent) not in (int, float) or not abs(exponent) <= _HIGHEST_POWER or exponent != int(exponent):
            self.refuse(f"raises a report to a power other than 0.5 or a whole number up to {_HIGHEST_POWER}")
        term = functools.reduce(terms.times, [self.term] * abs(int(exponent)), terms.constant(1))
        if exponent < 0:
            term = _quotient(lift(self.paths, 1), Symbol(self.paths, term, self.kinds))
        return self.made(term, frozenset(type(kind(3) ** exponent) for kind in self.kinds))

    def _power_of_decimal(self, exponent: Any) -> "Symbol":
        if type(exponent) is not int or not 1 <= exponent <= _HIGHEST_POWER:
            self.refuse(f"raises a decimal to a power other than an int from 1 to {_HIGHEST_POWER}")
        # Python does not promise to round a power correctly.
        term, gap = decimals.unrounded(self.paths, functools.reduce(terms.times, [self.term] * exponent))
        return self.giving(term, self.kinds, _NO_CAVEATS if gap is None else frozenset({gap}))

    def root(self) -> "Symbol":
        if self.has_sign(BELOW):
            raise ValueError("math domain error")
        return self.made(self.paths.atoms.term(Root(self.term)), FLOAT)

    def __index__(self) -> int:
        return self.integer("uses a number that depends on the reports as an index or a count")

    def __hash__(self) -> int:
        deed = "puts a number that depends on the reports in a set or a dict's key"
        return hash(self.integer(deed, "use a list, and give mc.Lottery a list of pairs"))

    def __float__(self) -> NoReturn:
        self.refuse("passes a number that depends on the reports to a function that needs its value")

    __int__ = __complex__ = __float__

    def __repr__(self) -> NoReturn:
        self.refuse("turns a number that depends on the reports into text")


def choose(condition: Condition, then: Symbol, otherwise: Symbol) -> Symbol:
    """One number or the other, without a fork."""
    if isinstance(condition, bool):
        return then if condition else otherwise
    paths = then.paths
    return Symbol(paths, paths.atoms.choice(condition, then.term, otherwise.term), then.kinds | otherwise.kinds)


def _quotient(left: Symbol, right: Symbol) -> Term:
    if right.has_sign(EQUAL):
        raise ZeroDivisionError("division by zero")
    return terms.times(left.term, terms.reciprocal(right.term, right.has_sign(ABOVE)))


def _of_decimals(operation: Callable[[Any, Any], Any], left: Symbol, right: Symbol, kinds: Kinds) -> Symbol:
    """Arithmetic whose result may be a decimal."""
    paths = left.paths
    if operation not in _DIVISIONS:
        return left.in_context(_TERMS[operation](left.unused(), right.unused()), kinds, right.caveats)
    if right.has_sign(EQUAL):
        if kinds != DECIMAL:
            left.refuse("divides by 0 a number that may or may not be a decimal")
        raise _division_by_zero(operation, left)
    if operation is operator.truediv:
        return left.in_context(_quotient(left.unused(), right), kinds)
    quotient = _quotient(left, right)
    if kinds != DECIMAL and paths.decide(terms.has_sign(quotient, BELOW)):
        left.refuse("takes a negative quotient of what may or may not be a decimal", "write Decimal(0) in place of 0")
    if kinds != DECIMAL:
        # Only a decimal's quotient raises where it is too long.
        whole = left.in_context(paths.atoms.floor(quotient), kinds).term
    else:
        whole = decimals.whole_quotient(paths, quotient)
    if operation is operator.floordiv:
        return left.giving(whole, kinds)
    return left.in_context(terms.minus(left.term, terms.times(right.term, whole)), kinds)


def _division_by_zero(operation: Callable[[Any, Any], Any], dividend: Symbol) -> ArithmeticError:
    decimals.context(dividend.paths)
    if operation is operator.mod or dividend.has_sign(EQUAL):
        return decimal.InvalidOperation([decimal.DivisionUndefined])
    return decimal.DivisionByZero([decimal.DivisionByZero])


def _note_comparison_with_floats(first: Symbol, second: Symbol) -> None:
    if float in first.kinds or float in second.kinds:
        decimals.context(first.paths)
        if not terms.is_constant(first.term.top) and not terms.is_constant(second.term.top):
            note_reading(first if float in first.kinds else second, is_by_text=False)


def note_reading(number: Symbol, is_by_text: bool) -> None:
    """The code makes an exact number of this one. Of the float 0.1, that is a tenth by its text, and else a bit more.

    A proof for all real values covers either reading. It takes the two for equal, so it does not cover both at once.
    """
    if float in number.kinds:
        readings = number.paths.readings_of_floats
        readings.add(is_by_text)
        if len(readings) > 1:
            number.paths.gaps[_TWO_READINGS] = None


def _floored_quotient(left: Symbol, right: Symbol) -> Term:
    return left.paths.atoms.floor(_quotient(left, right))


_TERMS: dict[Callable[[Any, Any], Any], Callable[[Symbol, Symbol], Term]] = {
    operator.add: lambda left, right: terms.plus(left.term, right.term),
    operator.sub: lambda left, right: terms.minus(left.term, right.term),
    operator.mul: lambda left, right: terms.times(left.term, right.term),
    operator.truediv: _quotient,
    operator.floordiv: _floored_quotient,
    operator.mod: lambda left, right: terms.minus(left.term, terms.times(right.term, _floored_quotient(left, right))),
}
