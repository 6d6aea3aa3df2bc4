"""Pieces of numpy code, each of three numbers, to be run both for real and by the models."""

import bisect
import copy
import functools
import itertools
import math
import operator
import random
import textwrap
import warnings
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
    **{module.__name__: module for module in (bisect, copy, functools, itertools, math, operator)},
    "np": np,
    "Fraction": Fraction,
    "RATES": np.array([1.0, 0.5, 0.25]),
    "SEATS": np.array([[1, 0, 2], [3, 1, 1]]),
    "OPEN": np.array([True, False, True]),
    "HALF": np.float64(0.5),
    "SMALL": np.array([1, 2, 3], dtype=np.int8),
}

VALUES = {int: [-2, -1, 0, 0, 1, 1, 2, 3], float: [-1.5, -1.0, 0.0, 0.0, 0.5, 1.0, 1.0, 2.5]}


def function_of(snippet):
    """The last of its statements, which `; ` or new lines separate, is the result. `a` is a row, and `m` a matrix."""
    *steps, last = snippet.replace("; ", "\n").split("\n")
    made = {"a": "a = np.array([x, y, z])", "m": "m = np.array([[x, y, z], [z, 1, x]])"}
    names = compile(snippet, "snippet", "exec").co_names
    body = "\n".join([*(line for name, line in made.items() if name in names), *steps, f"return {last}"])
    namespace = {"__name__": "snippets", **_GLOBALS}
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

    def _outcomes_at(self, numbers, dice):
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
            try:
                with warnings.catch_warnings(action="ignore"):
                    real = self.function(*numbers)
            except Exception as error:
                real = error
            assert any(_is_same(ours, real, point) for ours, point in self._outcomes_at(numbers, dice)), (numbers, real)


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


def _each(text):
    return [line.replace(" ⏎", "\n") for line in text.strip().splitlines()]


MODELLED = _each("""
a, m, np.array(x), np.array([]), np.array([[x], [1.5]]), np.array((x > y, True)), np.array(range(3)), np.array([a, a])
np.array([x, y], dtype=float), np.array([x, 2.7], dtype=int), np.array([x, 0], bool), np.asarray(m, dtype="float64")
np.array([Fraction(x) / 2, Fraction(1, 4)], dtype=np.float64), np.float64(x), np.int64(y), np.bool_(z), np.asarray(x)
np.zeros(2), np.ones((2, 1), dtype=int), np.full(2, x), np.full((1, 2), y, dtype=int), np.zeros(2, bool), np.eye(2)
np.zeros_like(a), np.ones_like(m, dtype=bool), np.full_like(a, 2), np.zeros_like(a, dtype=float), np.identity(2, int)
np.arange(3), np.arange(1, 2, 0.25), np.arange(5, 0, -2, dtype=float), np.linspace(0, 1, 3), np.eye(2, 3, 1)
np.arange((a > 0).sum()), np.zeros(np.count_nonzero(a))
a.astype(float), a.astype(int), a.astype(bool), (a > 0).astype(float), a[0].astype(int), np.copy(a), m.copy()
a.shape, m.shape, m.size, m.ndim, m.T, len(m), np.shape(m), np.size([x, y]), np.ndim(x), a[0].shape, a[0].ndim
a.tolist(), m.tolist(), a[1].item(), a[:1].item(), (a > 0).tolist(), list(a), tuple(m), float(a[0]), int(a[1])
m.reshape(3, 2), m.reshape(-1), m.T.reshape((6,)), m.ravel(), m.T.ravel(), m.flatten(), np.reshape(a, (3, 1))
a[:, None], a[np.newaxis], m[..., 0], m[1], m[-1, ::-1], m[:, 1:], a[-2], m[0, 2], m[0][1], a[5:], a[0, ...]
a[[2, 0, 0]], m[[1, 0], [2, 1]], m[:, [0, 2]], m[[0]], a[[]], m[np.ix_([1, 0], [0, 2])], m[[[0], [1]], [1, 2]]
a[a > 0], m[:, a >= y], m[m == x], a[[True, False, True]], m[1, OPEN], m[np.ix_([True, False], OPEN)]
a[a.argmax()], m[:, a.argmin()], m[a[:2].argmax()], m[a[:2].argmax(), a.argmin()], a[-1 - a.argmax()], a[: a.argmax()]
m[np.arange(2), m.argmax(axis=1)], m[:, m.argmin(1)], m[m.argmax(0), :], m[None, m.argmax(0), 1], RATES[a.argmax()]
[x, y, z][a.argmax()], "abc"[a.argmin()], {0: 5, 1: 6, 2: 7}[a.argmax()], [0] * a.argmax(), list(range(a.argmax()))
a[0] = 2; a[1:] = [1, 3]; m[0] = a; m[:, 0] = 7; m[1, 1] = True; a, m
b = np.zeros(3); b[a.argmax()] = x; b[a.argmin()] += y; b
b = np.zeros(3, dtype=int); b[0] = x / 2; b[1:] = a[1:] * 1.5; b
b = np.zeros(3, dtype=bool); b[a.argmax()] = y; b[0] = 2; b
b = a * 1.0; b[b > 0] = z; b[[0, 0]] = [1, 2]; b[b < 0] *= 2; b
b = np.zeros((2, 3)); b[np.arange(2), m.argmax(1)] = [x, y]; b[:, a.argmin()] = 9; b[m > 1] = -1; b
b = np.zeros(3); b[[a.argmax(), a.argmin()]] += [x, 1]; b[np.argsort(a, kind="stable")[:2]] = [5, 6]; b
b = a.astype(float); b[b.argmax()] = -np.inf; b, b.max(), b.min(), b.argmax(), b.sum(), np.sort(b), b > x
b = a[1:]; b[0] = 7; c = m.T; c[0] = 5; d = m[1]; d += 1; e = np.flip(a); e[0] = 8; a, m
b = a[[0, 1]]; b[0] = 7; c = a.copy(); c[0] = 7; d = np.array(a); d[0] = 7; e = a.flatten(); e[0] = 7; f = +a; f[0] = 7; a
b = np.asarray(a); b[0] = 7; c = m.reshape(-1); c[1] = 8; d = m.ravel(); d[2] = 9; e = m.T.ravel(); e[0] = 6; a, m
row = m[a[:2].argmax()]; m[:, 0] = 7; row[1] = 8; row, m
b = a; b += 1; s = a[0]; t = s; t += 1; u = np.array(1); v = u; v += 1; a, s, t, u
a[1:] = a[:-1]; m[0] = m[1]; m[0, 0], m[0, 1] = m[0, 1], m[0, 0]; a, m
m[0], m[1] = m[1], m[0]; m
b = a * 1.0; b -= b.min(); b *= RATES; b /= 2; b **= 2; b[1:] += b[:-1]; c = a > 0; c &= OPEN; c |= a == 0; b, c
seen = [] ⏎for place, each in enumerate(a): ⏎    a[(place + 1) % 3] = 0 ⏎    seen.append(each) ⏎seen
b = copy.copy(a); b[0] = 7; c = copy.deepcopy([a, a]); c[0][1] = 7; a, c, copy.copy(a[0])
b = np.ones((2, 2)); np.fill_diagonal(b, x); c = np.ones(2, int); c.fill(2); a.sort(); b, c, a
a + 1, 2 - a, a * m, a / 2, a // 2, a % 2, -a, abs(a), a**2, [1, 2, 3] + a, a[:, None] - a, a * RATES, x * SEATS
a[0] + 1, x - a[1], a[0] * HALF, a[2] / 2, a[0] // 2, divmod(a[0], 2), -a[0], abs(a[1]), a[0] ** 2, HALF * x, 1.5 + a[0]
a[0] / a[1], x / a[2]
a / 0, a * np.inf, a - np.inf, a / np.inf, np.inf / a[0], a + np.nan, np.maximum(a, np.nan), a < np.nan, a != np.nan
a / a.sum()
a > 0, a == y, m != a, x <= a, a[0] < a[1], x >= a[1], a[0] == None, a[0] != "x", a < np.inf, a[0] == [x, y]
b = a > 0; c = a < y; b & c, b | c, b ^ c, ~b, b + c, b * c, b * a, b + 1, b.sum(), ~b[0], b[0] + c[1], True & b[0], b / 2
np.logical_and(a, y), np.logical_or(a > 0, OPEN), np.logical_not(a), np.logical_xor(a, z), not a[0], bool(a[:1])
a.sum(), m.sum(0), m.sum(axis=-1, keepdims=True), np.sum([x, y]), a.prod(), m.mean(1), np.mean(a), (a > 0).mean()
a.max(), m.min(0), np.max(m, axis=1, keepdims=True), np.amin([x, 1]), a.max(initial=1), (a > 0).max(), a[0].max()
a.argmax(), a.argmin(), m.argmax(), m.argmax(0), np.argmin(m, axis=1), np.argmax(a > 0), np.unravel_index(m.argmax(), m.shape)
a.cumsum(), m.cumsum(), np.cumsum(m, axis=0), (a > 0).cumsum(), a.cumprod(), np.maximum.accumulate(a), np.diff(a), np.diff(m, axis=0)
a.any(), a.all(), (m > 0).all(axis=0), np.any(m, 1), np.count_nonzero(a), np.count_nonzero(m > 0, axis=1), np.diff(a > 0)
a[:0].sum(), a[:0].prod(), a[:0].any(), a[:0].all(), a[:0].max(initial=2), a[a > 0].mean(), np.sum([]), a[:0].cumsum()
try: ⏎    best = a[a > 0].max(), a[a > 1].argmin() ⏎except ValueError: ⏎    best = None ⏎best
try: ⏎    found = a[a.argmax() + 1] ⏎except IndexError: ⏎    found = None ⏎found
try: ⏎    found = bool(a) ⏎except ValueError: ⏎    found = None ⏎found
np.sort(a), np.sort(m, axis=0), np.sort(m, axis=None), -np.sort(-a), np.median(a), np.median(m), np.median(m, axis=0)
np.argsort(a, kind="stable"), (-a).argsort(kind="mergesort"), np.argsort(m, 0, "stable"), np.argsort(a > 0, kind="stable")
np.argsort(a), np.argsort([3, 1, 2])
np.argsort(np.array([x, x, y, y]))
np.partition(a, 1), np.partition(a, -1)
np.argpartition(a, 0), a.argpartition(-2)[-2]
np.lexsort((a, RATES > 0.3)), np.lexsort(m), np.lexsort([np.arange(3), -a])
np.where(a > 0, a, 0), np.where(a, 1.5, m), np.where(x > y, x, y), np.where(OPEN, True, a > 0), np.where(a > 0, a, -np.inf)
np.where(a > 0), a.nonzero(), np.flatnonzero(a == a.max()), np.nonzero(m[:, :2]), np.argwhere(a)
np.clip(a, 0, 1), a.clip(min=y), np.clip(a, None, 0.5), np.clip(x, 1, -1), np.minimum(a, y), np.maximum(m, RATES)
np.floor(a / 2), np.ceil(a * 0.75), np.rint(a * 1.0), np.trunc(a / 2), np.round(a / 4, 1), a.round(), np.floor(a), np.sign(a)
round(a[0]), round(a[1] / 4, 1), math.floor(a[0]), math.ceil(a[2] / 2), math.isinf(a[0]), math.fsum(a), math.fabs(a[0])
np.sqrt(a), np.square(a), np.fabs(a), np.abs(x), np.power(a, 2), np.exp(RATES), np.isnan(a), np.isfinite(a), np.isinf(a)
np.isclose(a, y), np.isclose(x, y, atol=0.5), np.allclose(a, a[0]), np.array_equal(a, a[::-1]), np.isclose(a, np.inf)
a @ RATES, m @ a, SEATS @ m.T, a @ m.T, np.dot(a, a), a.dot(2), np.outer(a, [1, 2]), (a > 0) @ OPEN, RATES @ RATES
np.average(a, weights=RATES), np.average(m, axis=0), np.isin(a, [0, y]), x in a, 1 in m, a[0] in [1, 2], a[0] in range(2)
np.delete(a, 1), np.delete(m, a.argmax(), axis=1), np.delete(a, [0, 2]), np.delete(m, slice(1), 0), np.delete(a, OPEN)
np.append(a, 0.5), np.append(m, [a], axis=0), np.insert(a, 1, 2), np.insert(m, 0, [1, 2], axis=1), np.append([], x)
np.concatenate([a, [1]]), np.concatenate((m, m), axis=1), np.stack([a, RATES], 1), np.vstack([a, m]), np.hstack([a, x])
np.column_stack([a, a > 0]), np.flip(m, 1), np.roll(a, 1), np.tile(a, 2), np.repeat(a, [1, 0, 2]), np.diag(a), np.diag(m)
np.squeeze(m[:1]), np.expand_dims(a, 0), np.transpose(m), np.take(a, [2, 0]), m.take(1, axis=1), np.take(m, a.argmax())
np.take_along_axis(m, m.argmax(1)[:, None], 1), np.take_along_axis(a, np.argsort(a, kind="stable"), 0)
np.searchsorted([0, 1, 1], a), np.sort(a).searchsorted(y, side="right"), np.unique(a), np.unique(m, return_counts=True)
max(a), min(a), sorted(a), sorted(a, reverse=True), sum(a), sum(m), max(a[0], y), any(a), list(reversed(a)), math.prod(a)
max(range(3), key=a.__getitem__), sorted(range(3), key=lambda i: -a[i]), list(a).index(a.max()), bisect.bisect(RATES[::-1], a[0])
[w * v for w, v in zip(RATES, [x, y, z])], sum([RATES, a]), [*a], [row.sum() for row in SEATS * a], dict(enumerate(a))[1]
isinstance(a, np.ndarray), isinstance(a.argmax(), int), isinstance(a.mean(), float), isinstance(a.argmax(), np.integer)
(a > 0)[0] is True, type(a.any()), hasattr(a, "__len__"), hasattr(a.mean(), "__len__"), (a / 2).dtype == float, RATES.dtype.kind
""")
"""Each is followed on every path, unless numpy itself raises there."""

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
    "b = np.arange(3); b += 0.5; b": "may not fit into it",
    "items = [1]; items += a; items": "use extend",
    "a // 0": "may divide by zero",
    "np.searchsorted(a, 1)": "may not be sorted",
    "np.sort(a / 0)": "holds nan",
    "a is a": "is_",
    "Fraction(a.argmax())": "numpy scalar of another class",
    "a[a.mean()]": "may be a float",
    "try:\n    a + m.T\nexcept ValueError:\n    pass\n0": "in a way that fails",
}
"""For each, a part of the reason why it is refused."""
