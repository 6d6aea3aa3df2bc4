"""A number that stands for every value at once. Comparing it forks the path, and gives a real bool."""

import functools
import math
import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn, TypeAlias

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Condition, Root, Term
from mechcheck._methods.symbolic.unprovable import Unprovable

Kinds: TypeAlias = frozenset[type]
"""The classes that the real number may have."""

INT: Kinds = frozenset({int})
FRACTION: Kinds = frozenset({Fraction})
FLOAT: Kinds = frozenset({float})
PLAIN_NUMBERS: dict[type, Kinds] = {int: INT, bool: INT, Fraction: FRACTION, float: FLOAT}

_HALF = terms.constant(Fraction(1, 2))
_HIGHEST_POWER = 12


@functools.cache
def _result_kinds(operation: Callable[[Any, Any], Any], left: Kinds, right: Kinds) -> Kinds:
    return frozenset(type(operation(first(3), second(2))) for first in left for second in right)


def is_number(value: object) -> bool:
    """Whether it is a symbol, or a finite number of a class that symbols compute with."""
    kind = type(value)
    return math.isfinite(value) if kind is float else kind is Symbol or kind in PLAIN_NUMBERS  # type: ignore[arg-type]


def lift(paths: Paths, value: Any) -> "Symbol":
    """A number, in the sense of `is_number`, as a symbol."""
    if type(value) is Symbol:
        return value
    if type(value) is float and Fraction(value) != Fraction(repr(value)):
        paths.has_rounded_constants = True
    return Symbol(paths, terms.constant(value), PLAIN_NUMBERS[type(value)])


def _arithmetic(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[["Symbol", Any], Any]:
    def method(self: "Symbol", other: Any) -> Any:
        if not is_number(other):
            return self._with_infinity(operation, other, reflected) if self._is_infinity(other) else NotImplemented
        left, right = (lift(self.paths, other), self) if reflected else (self, lift(self.paths, other))
        kinds = _result_kinds(operation, left.kinds, right.kinds)
        return self.made(_TERMS[operation](left, right), kinds)

    return method


def _comparison(allowed: int) -> Callable[["Symbol", Any], Any]:
    def method(self: "Symbol", other: Any) -> Any:
        if is_number(other):
            return self.paths.decide(terms.compared(self.term, lift(self.paths, other).term, allowed))
        return bool(allowed & terms.sign_of(-other)) if self._is_infinity(other) else NotImplemented

    return method


class Symbol:
    """It subclasses no number, so C code cannot read a value from it. What it does not define is refused."""

    __slots__ = ("kinds", "paths", "term")
    __array_ufunc__ = None
    """numpy's own operators then leave a symbol alone, where they would put it into an array of objects."""

    def __init__(self, paths: Paths, term: Term, kinds: Kinds) -> None:
        self.paths, self.term, self.kinds = paths, term, kinds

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
        if type(other) is float and not math.isnan(other):
            return True
        if type(other) is float:
            self.refuse("combines a report with NaN")
        if isinstance(other, numbers.Number):
            self.refuse(f"combines a report with a {type(other).__name__}")
        return False

    def _with_infinity(self, operation: Callable[[Any, Any], Any], infinity: float, reflected: bool) -> Any:
        if operation not in (operator.add, operator.sub):
            self.refuse("multiplies or divides a report and infinity")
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
        return self

    def __neg__(self) -> "Symbol":
        return Symbol(self.paths, terms.negative(self.term), self.kinds)

    def __abs__(self) -> "Symbol":
        return choose(terms.has_sign(self.term, ABOVE | EQUAL), self, -self)

    def __floor__(self) -> "Symbol":
        return Symbol(self.paths, self.paths.atoms.floor(self.term), INT)

    def __ceil__(self) -> "Symbol":
        return -(-self).__floor__()

    def __trunc__(self) -> "Symbol":
        return choose(terms.has_sign(self.term, ABOVE | EQUAL), self.__floor__(), self.__ceil__())

    def __round__(self, digits: Any = None) -> "Symbol":
        if self.paths.atoms.is_integer(self.term) and (digits is None or operator.index(digits) >= 0):
            return Symbol(self.paths, self.term, INT) if digits is None else self.made(self.term, self.kinds)
        if digits is not None:
            unit = terms.constant(Fraction(10) ** -operator.index(digits))
            units = Symbol(self.paths, terms.times(self.term, terms.reciprocal(unit, True)), FRACTION).__round__()
            return self.made(terms.times(units.term, unit), self.kinds)
        raised = terms.plus(self.term, _HALF)
        above = Symbol(self.paths, raised, FRACTION).__floor__()
        # A half goes to the even neighbour.
        return choose(terms.compared(raised, above.term, EQUAL), above - above % 2, above)

    def power(self, exponent: Any) -> "Symbol":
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
