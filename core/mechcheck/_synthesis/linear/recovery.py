"""From floats back to fractions: by rounding, or else by solving the equations that the floats nearly meet."""

import collections
import functools
import heapq
import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from mechcheck._base.numbers import Exact, simplest
from mechcheck._base.rounding import simplest_between
from mechcheck._synthesis.linear.floats import NOISE, Floats, ScaledProgram
from mechcheck._synthesis.linear.program import ZERO, Assignment, Sum, Weights
from mechcheck._workers.heartbeat import HEARTBEAT

Equation: TypeAlias = tuple[dict[int, Exact], Exact]
"""Terms and a constant, which add up to 0."""

_NEARLY = 10 * NOISE
_RELATIVE_ERROR = 1e-11


@functools.lru_cache(10_000)
def _rounded(value: float, unit: float) -> Exact:
    """The simplest fraction near a scaled number, in its true unit."""
    if abs(value) <= NOISE or not math.isfinite(value * unit):
        return 0
    error = _RELATIVE_ERROR * max(1, abs(value))
    size = simplest_between(Fraction((abs(value) - error) * unit), Fraction((abs(value) + error) * unit))
    return simplest(size if value > 0 else -size)


def solve_near(equations: Iterable[Equation], guess: Mapping[int, Exact]) -> dict[int, Exact]:
    """Values for the unknowns of `guess`, which keep their guess where the equations leave them open.

    All other unknowns are 0. It is Gaussian elimination, and skips an equation that contradicts the earlier ones.

    >>> solve_near([({0: 3, 1: -1}, 0), ({0: 1, 1: 1, 9: 5}, -1)], {0: 0, 1: 1, 2: 7})
    {0: Fraction(1, 4), 1: Fraction(3, 4), 2: 7}
    """
    system = [({u: f for u, f in terms.items() if f and u in guess}, constant) for terms, constant in equations]
    uses = collections.Counter(unknown for terms, _ in system for unknown in terms)
    pivots: list[tuple[int, Equation]] = []
    order: dict[int, int] = {}
    # Short equations and rare unknowns first, so that few terms fill in.
    for terms, constant in sorted(system, key=lambda equation: len(equation[0])):
        HEARTBEAT.beat()
        if len(pivots) == len(uses):
            break
        pending = sorted(order[unknown] for unknown in terms if unknown in order)
        while pending:
            pivot, (others, shift) = pivots[heapq.heappop(pending)]
            if factor := terms.pop(pivot, 0):
                constant += factor * shift
                for unknown, own in others.items():
                    if unknown in order and unknown not in terms:
                        heapq.heappush(pending, order[unknown])
                    terms[unknown] = terms.get(unknown, 0) + factor * own
        terms = {unknown: factor for unknown, factor in terms.items() if factor}
        if terms:
            pivot = min(terms, key=uses.__getitem__)
            scale = -1 / Fraction(terms.pop(pivot))
            order[pivot] = len(pivots)
            pivots.append((pivot, ({unknown: scale * own for unknown, own in terms.items()}, scale * constant)))
    values = dict(guess)
    for pivot, (others, shift) in reversed(pivots):
        values[pivot] = shift + sum(own * values[unknown] for unknown, own in others.items())
    return values


def merged(terms: Iterable[tuple[int, Exact]]) -> dict[int, Exact]:
    """Terms in which each unknown comes once."""
    factors: dict[int, Exact] = collections.defaultdict(int)
    for unknown, factor in terms:
        factors[unknown] += factor
    return factors


def points_near(scaled: ScaledProgram, estimate: Floats) -> Iterator[Assignment]:
    """Exact points that the program admits, the cheaper to find first."""
    program = scaled.program
    rounded = list(map(_rounded, estimate.tolist(), scaled.units.tolist()))
    if program.admits(rounded):
        yield rounded
    equations: list[Equation] = [(dict.fromkeys(group, 1), -1) for group in program.groups]
    for place in np.flatnonzero(scaled.slacks(estimate) <= _NEARLY).tolist():
        equations.append((merged(program.rows[place].terms()), program.rows[place].constant))
    solved = solve_near(equations, {unknown: value for unknown, value in enumerate(rounded) if value})
    point = [solved.get(unknown, 0) for unknown in range(program.width)]
    if program.admits(point):
        yield point


def weights_near(scaled: ScaledProgram, estimate: Floats, objective: Sum = ZERO) -> Iterator[Weights]:
    """Exact weights that may give a bound on the objective, the cheaper to find first."""
    program, used = scaled.program, np.flatnonzero(estimate > NOISE).tolist()
    units = scaled.weight_units.tolist()
    rounded = {place: _rounded(float(estimate[place]), units[place]) for place in used}
    yield rounded

    columns: dict[int, dict[int, Exact]] = collections.defaultdict(dict)
    for place in used:
        for unknown, factor in merged(program.rows[place].terms()).items():
            columns[unknown][place] = factor
    # The free unknowns must cancel, and within a group the best choices must tie.
    equations: list[Equation] = [(columns[each], objective.terms.get(each, 0)) for each in program.free]
    gains = scaled.matrix.T @ estimate + (scaled.gains if objective.terms else 0)
    for group in program.open_groups:
        best = max(group, key=gains.__getitem__)
        for other in group:
            if other != best and gains[other] >= gains[best] - _NEARLY * max(1, abs(gains[best])):
                terms = merged([*columns[best].items(), *((p, -factor) for p, factor in columns[other].items())])
                equations.append((terms, objective.terms.get(best, 0) - objective.terms.get(other, 0)))
    yield {place: weight for place, weight in solve_near(equations, rounded).items() if weight}


def exact_contradiction(scaled: ScaledProgram) -> Weights | None:
    """Weights under which the inequalities add up to a contradiction, if such are found."""
    estimate = scaled.contradiction()
    candidates = () if estimate is None else weights_near(scaled, estimate)
    return next((each for each in candidates if (scaled.program.bound(each) or 0) < 0), None)


def has_endless_direction(scaled: ScaledProgram) -> bool:
    """Whether the objective could be shown, exactly, to rise without end from any point that the program admits."""
    estimate = scaled.endless_direction() if scaled.program.objective.terms else None
    if estimate is None:
        return False
    return scaled.program.rises_without_end(list(map(_rounded, estimate.tolist(), scaled.units.tolist())))
