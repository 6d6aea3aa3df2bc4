"""The interpreter and the algebra, against Python itself. PYTEST_DONT_REWRITE, since it follows an `assert` here."""

import bisect
import collections
import copy
import dataclasses
import enum
import functools
import heapq
import itertools
import math
import operator
import statistics
import sys
from fractions import Fraction
from typing import NamedTuple

import attrs
import pytest

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.interpreter.machine import Machine
from mechcheck._methods.symbolic.unprovable import Unprovable

INTEGERS = [-2, -1, 0, 1, 3]
FRACTIONS = [Fraction(n, 2) for n in (-3, -1, 0, 1, 5)]
WEIGHTS = {"a": [3, 1], "b": (2, 2)}
NOBODY = object()


def leaves_of(function, kind):
    paths = Paths()
    machine = Machine(paths, {})
    symbols = [Symbol(paths, paths.atoms.term(terms.Variable(name, kind is int)), frozenset({kind})) for name in "xyz"]
    for symbol in symbols:
        paths.restrict(terms.compared(abs(symbol).term, terms.constant(3), terms.BELOW | terms.EQUAL))
    try:
        return paths, list(paths.explore(lambda: machine.run(lambda: machine.call(function, symbols))))
    finally:
        machine.classes.restore()


def assert_same(symbolic, real, point):
    if type(symbolic) is Symbol:
        assert type(real) in symbolic.kinds
        assert point.value(symbolic.term) == pytest.approx(real, abs=1e-12)
    elif type(symbolic) in (list, tuple):
        assert type(real) is type(symbolic)
        for pair in zip(symbolic, real, strict=True):
            assert_same(*pair, point)
    else:
        assert repr(symbolic) == repr(real)


@dataclasses.dataclass(order=True)
class Bid:
    amount: int
    bidder: int = 0
    notes: list = dataclasses.field(default_factory=list, compare=False)


@dataclasses.dataclass(frozen=True)
class Frozen:
    amount: int


@attrs.frozen
class Slotted:
    amount: int


class Pair(NamedTuple):
    first: int
    second: int = 7

    @property
    def gap(self):
        return self.first - self.second


class Side(enum.Enum):
    BUY = 1
    SELL = -1


class Shortage(Exception):
    pass


class Ledger:
    fee = 2

    def __init__(self, *amounts):
        self.amounts = list(amounts)

    def __len__(self):
        return len(self.amounts)

    def __getitem__(self, place):
        return self.amounts[place] - self.fee

    @functools.cached_property
    def top(self):
        return max(self)

    @classmethod
    def of(cls, amounts):
        return cls(*amounts)


class Rebated(Ledger):
    def __getitem__(self, place):
        return super().__getitem__(place) + 1


def arithmetic(x, y, z):
    return [x + y * z, -x - 3, +x, abs(x - y), x**2, (x - y) ** 3, Fraction(1, 3) * x - 0.5, 2 - z, True + x]


def rounding(x, y, z):
    return [x // 2, x % 3, -7 % (abs(y) + 1), divmod(x, -2), math.floor(x), math.ceil(y), int(z), round(x), float(y)]


def halves(x, y, z):
    return [round(Fraction(x) / 2), round(Fraction(y) / 4, 1), math.trunc(Fraction(z) / -2), round(x * 15, -1)]


def division(x, y, z):
    try:
        return [x / y, z // y, x % y, y**-2, x / y < z]
    except ZeroDivisionError:
        return None


def roots(x, y, z):
    try:
        return [math.sqrt(x), abs(y) ** 0.5, math.sqrt(x) > z]
    except ValueError:
        return "negative"


def extremes(x, y, z):
    numbers = [x, y, z]
    return [max(numbers), min(x, 1, y), sorted(numbers), sorted([x, 0, y], reverse=True), max([], default=z)]


def first_extremes(x, y, z):
    numbers = [x, y, z]
    return [max(range(3), key=numbers.__getitem__), min(enumerate(numbers), key=lambda pair: pair[1])[0]]


def ranking(x, y, z):
    numbers = [x, y, z]
    order = sorted(range(3), key=lambda place: numbers[place], reverse=True)
    return [order, sorted(zip(numbers, "cab", strict=True)), numbers.index(max(numbers)), heapq.nsmallest(2, numbers)]


def tuples_as_keys(x, y, z):
    rows = [(x, y, 0), (y, z, 1), (z, x, 1)]
    return [max(rows), min(rows), sorted(rows, reverse=True), heapq.nlargest(2, range(3), key=rows.__getitem__)]


def infinities(x, y, z):
    return [max(-math.inf, x), min(y, float("inf")), x + math.inf, y - math.inf, z < math.inf, math.isinf(x)]


def conditions(x, y, z):
    return [x and y, x or z, not y, x < y <= z, x in (0, y), z not in range(-1, 9, 2), x if y else None, x == "a"]


def loops(x, y, z):
    found = []
    for place, value in enumerate((x, y, z)):
        if value < 0:
            continue
        if value > 2:
            break
        found += [place]
    else:
        found.append("all")
    while x > 0:
        x -= 2
    return [found, x]


def comprehensions(x, y, z):
    place = "kept"
    table = {place: value for place, value in enumerate((x, y, z)) if value > 0}
    makers = [lambda extra=0: place + extra for place in table]  # noqa: B023
    return [list(table.items()), {place % 2 for place in table}, [make() for make in makers], place]


def generators(x, y, z):
    def rising(*values):
        for value in values:
            if value > x:
                yield value
        return len(values)

    def twice():
        count = yield from rising(y, z)
        yield count
        yield from [x]

    return [list(twice()), next(rising(y), None), sum(value for value in rising(z)), any(v > 0 for v in (x, y))]


def calls(x, y, z):
    def spread(a, b=2, /, c=3, *rest, d, e=5, **more):
        return [a, b, c, rest, d, e, sorted(more.items())]

    return [spread(x, d=y), spread(*(x, y), z, 4, d=1, a=z), functools.partial(spread, 1, d=x)(c=y)]


def closures(x, y, z):
    total = x

    def add(amount: int, *, times: list[int] | None = None) -> int:
        nonlocal total
        total += amount
        return total

    return [add(y), add(z), total]


def unpacking(x, y, z):
    first, *rest, last = x, y, z, 4
    (a, b), c = [rest, first]
    row = [*rest, *(1, 2)]
    row[1:3], row[0] = [c], last
    del row[-1]
    return [a, b, row, (*row[::-1],), list({**WEIGHTS, "c": z}), f"{len(row):02d} {'a'!r}{None}"]


def errors(x, y, z):
    trace = []
    try:
        try:
            if x > y:
                raise Shortage("none left")
            assert z, "no z"
            trace.append([x, y].index(z))
        except (KeyError, AssertionError):
            trace.append("assertion")
            raise
        finally:
            trace.append("finally")
    except Shortage:
        trace.append("shortage")
    except Exception as error:
        trace.append(isinstance(error, ValueError))
    else:
        trace.append("none")
    return trace


def objects(x, y, z):
    bids = sorted([Bid(x, 1), Bid(y, bidder=2)])
    bids[0].amount += z
    bids[0].notes.append("low")
    twin = copy.deepcopy(bids)
    twin[0].notes.clear()
    raised = dataclasses.replace(Frozen(x), amount=z)
    return [bids[0].amount, bids[0].notes, bids[1].bidder, raised == Frozen(y), Slotted(x).amount, Pair(x).gap]


def inheritance(x, y, z):
    ledger = Rebated.of([x, y])
    side = Side.BUY if z > 0 else Side.SELL
    return [ledger.top, list(ledger), bool(ledger), side.value * x, side is Side.BUY, tuple(Pair(x)._replace(second=y))]


def library(x, y, z):
    heap = [x, y]
    heapq.heapify(heap)
    groups = collections.defaultdict(list)
    groups[x > 0].append(y)
    return [
        heapq.heappushpop(heap, z),
        bisect.bisect([0, 1], x),
        list(itertools.accumulate([x, y, z], max)),
        functools.reduce(operator.sub, map(abs, (x, y))),
        list(itertools.starmap(operator.mul, itertools.combinations((x, y, 2), 2))),
        list(itertools.chain.from_iterable(groups.values())),
        operator.itemgetter(1, 0)((x, y)),
        collections.Counter([x > 0, y > 0]).most_common(1),
    ]


def averages(x, y, z):
    values = (x, y, z)
    return [statistics.median(values), statistics.median(values[:2]), math.fsum(values), math.isclose(x, y)]


def kinds(x, y, z):
    return [type(x), isinstance(y, int), isinstance(z, str | tuple), x is None, y is NOBODY, hasattr(x, "shape")]


def few_values(x, y, z):
    return ["abcd"[math.floor(x)], len({int(y), 1}), 2 ** abs(int(z)) if z > 1 else sys.maxsize]


def sorting_in_place(x, y, z):
    values, seen = [x, y, z], []
    values.sort(key=lambda value: seen.append(len(values)) or -value)
    return [values, seen, sorted((x, y), key=functools.cmp_to_key(lambda a, b: b - a))]


PROGRAMS = [
    *(arithmetic, rounding, halves, division, roots, extremes, first_extremes, ranking, tuples_as_keys, infinities),
    *(conditions, loops, comprehensions, generators, calls, closures, unpacking, errors, objects, inheritance),
    *(library, averages, kinds, few_values, sorting_in_place),
]


@pytest.mark.parametrize("grid", [INTEGERS, FRACTIONS], ids=["integers", "fractions"])
@pytest.mark.parametrize("program", PROGRAMS, ids=lambda program: program.__name__)
def test_one_path_applies_at_each_point_and_gives_pythons_answer(program, grid):
    paths, leaves = leaves_of(program, type(grid[0]))
    conditions = [leaf.condition for leaf in leaves]
    for values in itertools.product(grid, repeat=3):
        point = Point(paths.atoms, lambda variable, values=values: values["xyz".index(variable.name)])
        (leaf,) = (leaf for leaf, condition in zip(leaves, conditions, strict=True) if point.holds(condition))
        assert_same(leaf.value, program(*values), point)


def test_extremes_fork_once_for_each_answer_and_merged_numbers_never():
    assert len(leaves_of(extremes, Fraction)[1]) == 1
    assert len(leaves_of(lambda *bids: max((bid, -place) for place, bid in enumerate(bids)), Fraction)[1]) == 3


def test_classes_are_left_as_they_were_even_after_a_refusal():
    before = dict(vars(Ledger))
    with pytest.raises(Unprovable, match="into text"):
        leaves_of(lambda x, y, z: str(max(Ledger(x, y))), int)
    assert dict(vars(Ledger)) == before


@pytest.mark.parametrize("program", [objects, inheritance, library, ranking, generators, sorting_in_place])
def test_no_code_of_the_user_runs_natively(program):
    called = set()
    sys.setprofile(lambda frame, event, _: called.add(frame.f_code) if event == "call" else None)
    try:
        leaves_of(program, int)
    finally:
        sys.setprofile(None)
    theirs = {code.co_name for code in called if code.co_filename == __file__}
    assert theirs <= {"leaves_of", "<lambda>", "<listcomp>"}
