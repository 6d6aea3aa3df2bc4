"""What a program's constraints imply by themselves: tighter bounds, whole vertices, and an optimum that is finite."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.picking import dot
from mechcheck._methods.symbolic.algebra.terms import BELOW, Atoms, Condition, Term
from mechcheck._methods.symbolic.models.solvers.program import Constraints, Row, Span

_Matrix = Sequence[Sequence[Fraction]]


def _plain_row(row: Row) -> tuple[list[Fraction], Fraction] | None:
    *factors, limit = values = [terms.plain_value(number) for number in (*row.factors, row.limit)]
    if limit is None or None in values:
        return None
    return [factor or Fraction(0) for factor in factors], limit


def is_plain(constraints: Constraints) -> bool:
    """Whether they are the same for all reports."""
    return None not in map(_plain_row, constraints.rows)


def tightened(constraints: Constraints) -> Constraints:
    """The same constraints, with the upper bounds that single rows imply, and whole bounds for whole variables.

    That shows which variables are bits, and which a row has fixed, as when it shuts an agent out.
    """
    spans = list(map(_rounded_inwards, constraints.spans))
    for factors, limit in filter(None, map(_plain_row, constraints.rows)):
        ends = [(factor, span.low if factor > 0 else span.high) for factor, span in zip(factors, spans, strict=True)]
        if any(factor and end is None for factor, end in ends):
            continue
        room = limit - sum(factor * (end or 0) for factor, end in ends)
        for place, (factor, end) in enumerate(ends):
            if factor > 0 and end is not None:
                high, before = end + room / factor, spans[place].high
                spans[place] = _rounded_inwards(
                    spans[place]._replace(high=high if before is None else min(high, before))
                )
    return constraints._replace(spans=tuple(spans))


def _rounded_inwards(span: Span) -> Span:
    if not span.is_whole:
        return span
    low = None if span.low is None else Fraction(math.ceil(span.low))
    return Span(low, None if span.high is None else Fraction(math.floor(span.high)), True)


def has_whole_vertices(constraints: Constraints) -> bool:
    """Whether they have vertices, and all are whole, as with an assignment or a flow. False proves nothing.

    That is so for whole limits and a totally unimodular matrix (Hoffman and Kruskal, 1956).
    """
    if not is_plain(constraints) or any(span.low is None and span.high is None for span in constraints.spans):
        return False
    rows = list(filter(None, map(_plain_row, constraints.rows)))
    limits = [limit for _, limit in rows] + [end or 0 for span in constraints.spans for end in (span.low, span.high)]
    if any(limit.denominator != 1 for limit in limits) or any(f not in (-1, 0, 1) for row, _ in rows for f in row):
        return False
    # A row's sign, a second copy of it, and a row of one variable make no difference.
    signed = [max(tuple(row), tuple(-factor for factor in row)) for row, _ in rows if sum(map(abs, row)) > 1]
    matrix = list(dict.fromkeys(signed))
    return any(_is_bipartite(each) or _has_intervals(each) for each in (matrix, list(zip(*matrix, strict=True))))


def _has_intervals(matrix: _Matrix) -> bool:
    """Whether each row is 1 on one stretch, and 0 elsewhere."""
    return all([factor for factor, _ in itertools.groupby(row) if factor] in ([], [1]) for row in matrix)


def _is_bipartite(matrix: _Matrix) -> bool:
    """Whether rows can be given signs so that each column has at most one 1 and one -1 (Heller and Tompkins, 1956)."""
    links: list[list[tuple[int, Fraction]]] = [[] for _ in matrix]
    for column in zip(*matrix, strict=True):
        used = [row for row, factor in enumerate(column) if factor]
        if len(used) > 2:
            return False
        for first, second in itertools.permutations(used, 2):
            links[first].append((second, -column[first] * column[second]))
    signs: dict[int, Fraction] = {}
    for start in range(len(matrix)):
        waiting = [] if start in signs else [(start, Fraction(1))]
        while waiting:
            row, sign = waiting.pop()
            if row not in signs:
                signs[row] = sign
                waiting += [(other, sign * turn) for other, turn in links[row]]
            elif signs[row] != sign:
                return False
    return True


def falls_without_end(atoms: Atoms, costs: Sequence[Term], constraints: Constraints) -> Condition:
    """That the cost falls along some direction in which no constraint is ever met."""
    zero = Fraction(0)
    cone = Constraints(
        tuple(
            Span(None if low is None else zero, None if high is None else zero, False)
            for low, high, _ in constraints.spans
        ),
        tuple(row._replace(limit=terms.constant(0)) for row in constraints.rows),
    )
    direction = cone.unknowns(atoms, "direction")
    return terms.all_of([cone.allow(direction), terms.has_sign(dot(costs, direction), BELOW)])
