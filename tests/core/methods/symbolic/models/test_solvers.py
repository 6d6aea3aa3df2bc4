"""The models of scipy's solvers, against the real ones; and the verdicts that rest on them."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, linprog, milp

import mechcheck as mc
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import FLOAT, Symbol, lift
from mechcheck._methods.symbolic.interpreter.machine import Machine
from mechcheck._methods.symbolic.models import libraries
from mechcheck._methods.symbolic.models.solvers import Solvers
from mechcheck._methods.symbolic.models.solvers.geometry import has_whole_vertices
from mechcheck._methods.symbolic.models.solvers.program import Constraints, Row, Span
from mechcheck._methods.symbolic.real_calls import RealCalls
from mechcheck._methods.symbolic.unknowns import is_between
from mechcheck._methods.symbolic.unprovable import Unprovable
from provable import solving


def compare_with_the_real_run(function, count, inputs):
    """`function` gives its solvers' answers, and their optimal values, as two lists of numbers.

    At each input, the model must allow the real answers; and once it has had its lessons, only the real values.
    """
    paths = Paths()
    solvers = Solvers(paths)
    machine = Machine(paths, {}, [solvers, *libraries(paths)])
    symbols = [Symbol(paths, paths.atoms.term(terms.Variable(f"x{n}", False)), FLOAT) for n in range(count)]
    for symbol in symbols:
        paths.restrict(is_between(symbol.term, -3, 3))
    leaves = list(paths.explore(lambda: machine.run(lambda: machine.call(function, [symbols]))))

    def are(ours, real):
        exact = [terms.constant(Fraction(number).limit_denominator(1000)) for number in real]
        pairs = zip(ours, exact, strict=False)
        return len(ours) == len(real) and terms.all_of(
            terms.compared(lift(paths, own).term, number, terms.EQUAL) for own, number in pairs
        )

    def can_hold(*conditions):
        whole = terms.all_of(conditions)
        point = paths.solver.find(paths.solver.writer.condition(whole))
        return point is not None and solvers.answers.likely_point(whole, point) is not None

    for numbers in inputs:
        answers, values = function(numbers)
        given = are(symbols, numbers)
        wrong = [terms.all_of([leaf.condition, terms.negation(are(leaf.value[1], values))]) for leaf in leaves]
        assert not can_hold(given, terms.any_of(wrong)), numbers
        right = [terms.all_of([leaf.condition, are(leaf.value[0], answers)]) for leaf in leaves]
        assert can_hold(given, terms.any_of(right)), numbers


def some_inputs(dice, count):
    return [[float(dice.randint(-spread, spread)) for _ in range(count)] for spread in (0, 1, 3)]


@pytest.mark.parametrize("seed", [0, 3, 5])
def test_the_real_assignments_of_a_matrix_and_its_parts_are_allowed(seed):
    dice = random.Random(seed)
    height, width, maximize = dice.randint(1, 3), dice.randint(1, 3), seed % 2 == 0
    barred = {(0, 0)} if seed % 5 == 0 and height * width > 1 else set()

    def function(numbers):
        worst = -math.inf if maximize else math.inf
        whole = [[worst if (i, j) in barred else numbers[i * width + j] for j in range(width)] for i in range(height)]
        answers, values = [], []
        for part in (whole, whole[:-1], [row[:-1] for row in whole], whole[::-1], [*whole[:-1], [0.0] * width]):
            try:
                found = linear_sum_assignment(np.array(part).reshape(len(part), len(part[0]) if part else 0), maximize)
            except ValueError:
                continue
            rows, columns = found[0].tolist(), found[1].tolist()
            answers += rows + columns
            values.append(float(np.array(part)[rows, columns].sum()) if rows else 0)
        return answers, values

    compare_with_the_real_run(function, height * width, some_inputs(dice, height * width))


def test_the_items_at_an_answer_are_the_real_ones_where_rows_are_to_spare():
    def function(numbers):
        table = np.array(numbers).reshape(3, 2)
        rows, columns = linear_sum_assignment(table)
        before = table[rows, columns].tolist()
        # Each of these lookups forks on a row, after which its column has another term.
        after = [table.tolist()[row][column] for row, column in zip(rows, columns, strict=True)]
        return [*rows.tolist(), *columns.tolist(), *before, *after], [sum(before), sum(after)]

    compare_with_the_real_run(function, 6, some_inputs(random.Random(0), 6))


def test_a_matrix_that_is_said_to_have_whole_vertices_is_totally_unimodular():
    dice, accepted = random.Random(0), 0
    for _ in range(150):
        matrix = np.array([[dice.choice([0, 0, 0, 1, 1, 1, -1]) for _ in range(4)] for _ in range(dice.randint(2, 4))])
        rows = tuple(Row(tuple(map(terms.constant, line)), terms.constant(1)) for line in matrix.tolist())
        if has_whole_vertices(Constraints((Span(Fraction(0), None, False),) * 4, rows)):
            accepted += 1
            for size in range(2, len(matrix) + 1):
                parts = itertools.product(*(itertools.combinations(range(length), size) for length in matrix.shape))
                assert all(abs(np.linalg.det(matrix[np.ix_(*part)])) < 1.5 for part in parts), matrix
    assert accepted > 50


def read(results):
    answers = [number for each in results for number in (each.x.tolist() if each.success else [each.status])]
    return answers, [each["status"] if each.x is None else each.fun for each in results]


@pytest.mark.parametrize("seed", range(2))
def test_the_real_answers_of_milp_are_allowed(seed):
    dice = random.Random(seed)
    matrix = [[dice.randint(-1, 3) for _ in range(3)] for _ in range(2)]
    wholes = [dice.random() < 0.8 for _ in range(3)]
    lows, highs = [dice.choice([0, 0, -1, 0.5]) for _ in range(3)], [dice.choice([1, 1, 2, 4]) for _ in range(3)]
    floor = dice.choice([-math.inf, 1, 3])

    def function(numbers):
        limits = [4, numbers[3] if seed % 2 else 3]

        def solve(costs, highs):
            rows = LinearConstraint([row[: len(costs)] for row in matrix], [floor, -math.inf], limits)
            return milp(costs, integrality=wholes[: len(costs)], bounds=(lows[: len(costs)], highs), constraints=rows)

        return read([solve(numbers[:3], highs), solve(numbers[:2], highs[:2]), solve(numbers[:3], [0, *highs[1:]])])

    compare_with_the_real_run(function, 4, some_inputs(dice, 4))


OUTSIDE = LinearConstraint([[1, 1, 1]], 1, 2), Bounds(0, [1, 1, 2])


@pytest.mark.parametrize(
    "solve",
    [
        lambda x: linprog(x, [[1, 1, 0], [0, 1, 1]], [1, 2]),
        lambda x: linprog(x, [[1, 1, 0], [0, 1, 1]], [1, 2], method="highs-ipm", options={"presolve": False}),
        lambda x: linprog(x, [[1, 1, 0], [0, 1, 1], [1, 0, 1]], [1, 1, 1]),
        lambda x: linprog(x, [[1, 1, 0], [0, 1, -1], [1, 0, 1]], [1, 0, 1], bounds=[(0, 1)]),
        lambda x: linprog(x, [[1, 1, 0], [0, 1, 1], [1, 0, 1]], [1, 1, 1], integrality=1),
        lambda x: linprog(x, A_eq=[[1, 1, 1]], b_eq=1.5, bounds=[(0, 1), (None, 1), (-1, 1)]),
        lambda x: linprog([1, -1], bounds=[(x[0], 2), (0, x[1])]),
        lambda x: linprog([x[0] + 4], A_ub=[[-2]], b_ub=[x[1]]),
        lambda x: linprog(x, bounds=(1, 0)),
        lambda x: milp(x, constraints=OUTSIDE[0], bounds=OUTSIDE[1], integrality=[1, 0, 1]),
        lambda x: milp(x, constraints=[OUTSIDE[0], ([0, 2, 2], 1, 3)], integrality=True),
    ],
)
def test_each_way_to_state_a_program_is_read_as_scipy_reads_it(solve):
    compare_with_the_real_run(lambda numbers: read([solve(numbers)]), 3, some_inputs(random.Random(0), 3))


@pytest.mark.parametrize(
    ("solve", "reason"),
    [
        (lambda x: linprog(x), "may be unbounded"),
        (lambda x: milp(x, bounds=(0, 1), options={"time_limit": 5}), "the option time_limit"),
        (lambda x: milp(x, bounds=(0, 1), options={"mip_rel_gap": 0.1}), "the option mip_rel_gap"),
        (lambda x: milp(x, bounds=(1, 2), integrality=2), "other than 0 and 1"),
        (lambda x: milp(x, bounds=(0, 1e30)), "too large or too small for it"),
        (lambda x: linprog(x, bounds=(0, 1), method="simplex"), "other than HiGHS"),
        (lambda x: linprog(x, bounds=(0, 1), method="highs-ds", integrality=1), "ignores it"),
        (lambda x: linprog(x, bounds=(0, 1)).ineqlin, "reads something other than"),
        (lambda x: linprog(x, [[1, 1]], [1]), "does not fit"),
    ],
)
def test_the_rest_is_refused(solve, reason):
    with pytest.raises(Unprovable, match=reason):
        compare_with_the_real_run(solve, 1, [])


def prove(mechanism, wanted="truthful"):
    return mc.audit(mechanism, wanted, method="symbolic", jobs=1)


@pytest.mark.parametrize(
    ("rule", "size"),
    [
        (solving.by_deleting_a_row, (3, 2)),
        (solving.by_zeroing_a_row, (3, 2)),
        (solving.with_lists, (2, 3)),
        (solving.as_costs, (2, 2)),
        (solving.by_linprog, (2, 2)),
    ],
)
def test_vcg_by_an_assignment_is_truthful(rule, size):
    result = prove(solving.market(rule, *size))
    assert result.verdict == "verified", result.scope.text
    assert ("exact optimum" in result.scope.text) == (rule is solving.by_linprog)


@pytest.mark.parametrize("wanted", ["individually-rational", "no-deficit", "feasible", "optimal"])
def test_it_has_the_other_properties_of_vcg(wanted):
    assert prove(solving.market(solving.by_deleting_a_row, 2, 2), wanted).verdict == "verified"


@pytest.mark.parametrize(
    ("rule", "wanted"),
    [
        *((rule, "truthful") for rule in solving.PACKINGS),
        (solving.bundles_by_milp, "individually-rational"),
        (solving.knapsack_by_milp, "no-deficit"),
    ],
)
def test_vcg_by_a_program_is_proved_if_the_solver_is_exact(rule, wanted):
    result = prove(solving.packing(rule, 3), wanted)
    assert result.verdict == "verified", result.scope.text
    assert "if the solver returns an exact optimum" in result.scope.text


@pytest.mark.parametrize("rule", solving.WRONG_PRICES)
def test_wrong_prices_are_refuted(rule):
    assert prove(solving.market(rule, 2, 2)).verdict == "refuted"


@pytest.mark.parametrize(("rule", "agents"), solving.FALSE_PACKINGS)
def test_a_false_claim_about_a_program_is_not_proved(rule, agents, monkeypatch):
    # To round a witness takes z3 seconds here. The forked worker inherits this, and looks for none.
    monkeypatch.setattr(RealCalls, "try_out", lambda *_: None)
    result = prove(solving.packing(rule, agents))
    assert (result.verdict, "No proof was found" in result.scope.text) == ("unrefuted", True)
