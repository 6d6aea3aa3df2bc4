"""Runs a program of two numbers in the interpreter, with the models of libraries, and holds it against Python."""

import contextlib
import dataclasses
import itertools
from decimal import Decimal
from fractions import Fraction

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.interpreter.machine import Machine
from mechcheck._methods.symbolic.interpreter.tallies import Tallies
from mechcheck._methods.symbolic.models import libraries
from mechcheck._methods.symbolic.unknowns import unknowns_of
from mechcheck._methods.symbolic.unprovable import NewTally, Unprovable
from mechcheck._types.ranges import integers

SMALL = integers(-40, 40)
EDGES = [-40, -3, 0, 1, 2, 7, 40]


@dataclasses.dataclass
class Followed:
    paths: Paths
    leaves: list

    def at(self, *values):
        """What the program gives for these numbers, by the one path that applies. Every guess is taken as no."""
        known = dict(zip("xy", values, strict=True))
        point = Point(self.paths.atoms, lambda variable: known.get(variable.name, 0))
        (leaf,) = (leaf for leaf in self.leaves if point.holds(leaf.condition))
        return _at(leaf.value, point)


@dataclasses.dataclass
class Number:
    """A symbol's value at a point. It equals a real number of that value and of one of its classes."""

    value: Fraction
    kinds: frozenset

    def __eq__(self, real):
        if type(real) is float:
            return float in self.kinds and abs(self.value - Fraction(real)) < 1e-9
        return type(real) in self.kinds and self.value == Fraction(real)


def _at(value, point):
    if type(value) is Symbol:
        return Number(point.value(value.term), value.kinds)
    return type(value)(_at(part, point) for part in value) if type(value) in (list, tuple) else value


def follow(program, types=SMALL, kinds=None):
    """All paths of the program. Like a proof, it begins again when it meets a new tally."""
    tallies = Tallies()
    while True:
        with contextlib.suppress(NewTally):
            return _attempt(program, types, kinds, tallies)


def _attempt(program, types, kinds, tallies):
    paths = Paths()
    machine, symbols = Machine(paths, {}, libraries(paths), tallies), []
    for name in "xy":
        unknown, condition, _ = unknowns_of(types, name, paths.atoms)
        paths.restrict(condition)
        symbols.append(Symbol(paths, paths.atoms.term(unknown.variable), frozenset(kinds or unknown.kinds)))
    try:
        return Followed(paths, list(paths.explore(lambda: machine.run(lambda: machine.call(program, symbols)))))
    finally:
        machine.classes.restore()


def assert_as_in_python(program, points=None, types=SMALL):
    followed = follow(program, types)
    for values in points or itertools.product(EDGES, repeat=2):
        symbolic, real = followed.at(*values), program(*values)
        assert symbolic == real, values
        assert not any(type(a) is Decimal and repr(a) != repr(b) for a, b in zip(symbolic, real, strict=True))
    assert not followed.paths.gaps
    return followed


def refusal_of(program, types=SMALL, kinds=None):
    try:
        follow(program, types, kinds)
    except Unprovable as refusal:
        return str(refusal)
    return "nothing was refused"
