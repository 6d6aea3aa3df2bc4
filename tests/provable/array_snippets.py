"""Pieces of numpy code, each of three numbers, to be run both for real and by the models."""

import bisect
import copy
import functools
import heapq
import itertools
import math
import operator
import pathlib
import random
import textwrap
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import GUESS, Paths
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.interpreter.machine import Machine
from mechcheck._methods.symbolic.models import libraries
from mechcheck._methods.symbolic.models.arrays import StandIn
from mechcheck._methods.symbolic.unprovable import Unprovable

_GLOBALS = {
    **{module.__name__: module for module in (bisect, copy, functools, heapq, itertools, math, operator)},
    "np": np,
    "Decimal": Decimal,
    "Fraction": Fraction,
}
_ARRAYS = {
    "RATES": np.array([1.0, 0.5, 0.25]),
    "SEATS": np.array([[1, 0, 2], [3, 1, 1]]),
    "OPEN": np.array([True, False, True]),
    "HALF": np.float64(0.5),
    "SMALL": np.array([1, 2, 3], dtype=np.int8),
}

INT, FLOAT = frozenset({int}), frozenset({float})
KINDS = [INT, FLOAT, INT | FLOAT]
VALUES = {int: [-2, -1, 0, 0, 1, 1, 2, 3], float: [-1.5, -1.0, 0.0, 0.0, 0.5, 1.0, 1.0, 2.5]}


def function_of(snippet):
    """The last of its statements, which `; ` or new lines separate, is the result. `a` is a row, and `m` a matrix."""
    *steps, last = snippet.replace("; ", "\n").split("\n")
    made = {"a": "a = np.array([x, y, z])", "m": "m = np.array([[x, y, z], [z, 1, x]])"}
    names = compile(snippet, "snippet", "exec").co_names
    body = "\n".join([*(line for name, line in made.items() if name in names), *steps, f"return {last}"])
    namespace = {"__name__": "snippets", **_GLOBALS, **copy.deepcopy(_ARRAYS)}
    exec(f"def snippet(x, y, z):\n{textwrap.indent(body, '    ')}", namespace)
    return namespace["snippet"]


class Followed:
    """Every path of a snippet, for numbers of some classes from -3 to 3."""

    def __init__(self, snippet, kinds):
        self.function, self.kinds, self.paths = function_of(snippet), kinds, Paths()
        paths = self.paths
        machine = Machine(paths, {}, libraries(paths))
        symbols = [Symbol(paths, paths.atoms.term(terms.Variable(name, kinds == {int})), kinds) for name in "xyz"]
        for symbol in symbols:
            paths.restrict(terms.compared(abs(symbol).term, terms.constant(3), terms.BELOW | terms.EQUAL))

        def run():
            try:
                return machine.run(lambda: machine.call(self.function, symbols))
            except Unprovable as refusal:
                return refusal

        self.leaves = list(paths.explore(run))
        self.refusals = [leaf.value for leaf in self.leaves if isinstance(leaf.value, Unprovable)]

    def outcomes_at(self, numbers, dice):
        """What the model may give for these numbers, as its guesses vary."""
        has_guesses = any(getattr(atom, "name", "").startswith(GUESS) for atom in self.paths.atoms.listed)
        for _ in range(400 if has_guesses else 1):
            given = dict(zip("xyz", map(Fraction, numbers), strict=True))
            point = Point(self.paths.atoms, lambda v, given=given: given.get(v.name, dice.randint(-99, 99)))
            (leaf,) = [leaf for leaf in self.leaves if point.holds(leaf.condition)]
            yield leaf.value, point

    def check(self, count, seed=0):
        """Compare with numpy on random numbers, many of them tied. Where the model refuses, it claims nothing."""
        dice = random.Random(seed)
        for _ in range(count):
            numbers = [dice.choice(VALUES[dice.choice(sorted(self.kinds, key=str))]) for _ in "xyz"]
            ours, _ = next(self.outcomes_at(numbers, dice))
            if isinstance(ours, Unprovable) and ours.raised is None:
                # Some of what is refused, such as `a[a] = 5`, writes out of bounds in numpy 1.26.
                continue
            try:
                with warnings.catch_warnings(action="ignore"):
                    real = self.function(*numbers)
            except Exception as error:
                real = error
            assert any(_is_same(ours, real, point) for ours, point in self.outcomes_at(numbers, dice)), (numbers, real)


def _is_same(ours, real, point):
    if isinstance(ours, Unprovable):
        return ours.raised in (None, type(real))
    if type(ours) is StandIn:
        is_alike = ours.could_be(real) and ours.array.shape == real.shape
        return is_alike and all(map(_is_same_number, ours.array.flat(), real.flat, itertools.repeat(point)))
    if type(ours) is Symbol:
        return type(real) in ours.kinds and _is_same_number(ours, real, point)
    if type(ours) in (list, tuple):
        is_alike = type(real) is type(ours) and len(real) == len(ours)
        return is_alike and all(map(_is_same, ours, real, itertools.repeat(point)))
    return repr(ours) == repr(real)


def _is_same_number(ours, real, point):
    value = float(point.value(ours.term) if type(ours) is Symbol else ours)
    return math.isclose(value, real, abs_tol=1e-9) or (math.isnan(value) and math.isnan(real))


MODELLED = pathlib.Path(__file__).with_suffix(".txt").read_text().strip().split("\n\n")
"""Each is followed on every path, unless that depends on whether the numbers are ints or floats."""

REFUSED = {
    "np.array([x, y], dtype=np.float32)": "float32",
    "a.astype('int32')": "int32",
    "np.array([x], dtype=object)": "object",
    "SMALL * 100": "int8",
    "np.sqrt(a > 0)": "float16",
    "(a > 0) ** 2": "truth values to a power",
    "(a > 0) - OPEN": "does not allow",
    "a * Fraction(1, 2)": "may be a Fraction",
    "np.array(['a', 'b'])": "gives numpy a str",
    "np.array(each for each in (x, y))": "gives numpy a generator",
    "np.array([[x], [y, z]])": "differ in length",
    "np.empty(3)": "whatever the memory holds",
    "np.zeros(10**12)": "more than 8,192",
    "np.exp(a)": "numpy.exp to a number that depends",
    "np.std(a)": "calls std",
    "np.seterr(all='raise')": "calls seterr",
    "np.add(a, 1, out=a)": "not modelled",
    "a.sum(dtype=np.int8)": "not modelled",
    "a.view(np.int64)": "reads .view",
    "a.shape = (3, 1); a": "sets .shape",
    "RATES[0] = x; 0": "outlives the call",
    "b = RATES[1:]; b += 1; 0": "outlives the call",
    "b = SEATS; b *= 2; 0": "outlives the call",
    "np.asarray(RATES).sort()": "outlives the call",
    "b = m.T + 1; c = b.ravel(); c[0] = 1; b": "may or may not share",
    "b = np.round(a.astype(int)); b[0] = 1; b": "may or may not share",
    "a[[1, 2, 0]] = a; a": "a view of the same array",
    "m[:] = [m[1], m[0]]; m": "a view of the same array",
    "b = a > 0; b[b[::-1]] = False; b": "a view of the same array",
    "a[np.array([[0, 1], [1, 0]]).T] = m[:, :2].T; a": "writes twice to one place",
    "b = np.array([max(x, 0)]); b += max(y, 0); b": "may not fit into it",
    "b = np.arange(3); b += 0.5; b": "may not fit into it",
    "items = [1]; items += a; items": "use extend",
    "a // 0": "may divide by zero",
    "np.searchsorted(a, 1)": "may not be sorted",
    "np.sort(a / 0)": "holds nan",
    "np.array([Decimal(1)])": "Decimal",
    "a is a": "is_",
    "Fraction(a.argmax())": "numpy scalar of another class",
    "a[a.mean()]": "may be a float",
    "try:\n    a + m.T\nexcept ValueError:\n    pass\n0": "in a way that fails",
}
"""For each, a part of the reason why it is refused."""
