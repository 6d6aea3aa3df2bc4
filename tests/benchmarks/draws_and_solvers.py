"""The time of proofs that follow random draws, and calls of scipy's solvers."""

import runpy
import sys
from pathlib import Path

from proofs import timed
from timing import main

sys.path.insert(0, str(Path(__file__).parents[1]))
from provable import drawing, solving

OF_VCG = ("truthful", "individually-rational", "no-deficit")


def random_ties():
    """Second price with 5 agents."""
    rules = [*drawing.TIES, drawing.uniform_reserve, drawing.uniform_reserve_and_ties]
    return "".join(timed(rule.__name__, drawing.auction(rule, 5)) for rule in rules)


def assignments():
    """VCG with 5 agents and 5 goods, and then with other shapes."""
    cases = [(rule, (5, 5), wanted) for rule in solving.ASSIGNMENTS for wanted in OF_VCG]
    cases += [(solving.by_deleting_a_row, size, "truthful") for size in [(5, 3), (3, 5)]]
    return "".join(
        timed(f"{rule.__name__}, {size}, {wanted}", solving.market(rule, *size), wanted) for rule, size, wanted in cases
    )


def programs():
    """VCG with 6 agents."""
    mechanisms = {rule.__name__: solving.packing(rule, 6) for rule in solving.PACKINGS}
    mechanisms["by_linprog, 3 goods"] = solving.market(solving.by_linprog, 6, 3)
    return "".join(timed(f"{name}, {wanted}", each, wanted) for name, each in mechanisms.items() for wanted in OF_VCG)


def against_scipy():
    """The tests of the solvers' models, with many more seeds."""
    tests = runpy.run_path(str(Path(__file__).parents[1] / "core/methods/symbolic/models/test_solvers.py"))
    for seed in range(40):
        tests["test_the_real_assignments_of_a_matrix_and_its_parts_are_allowed"](seed)
        tests["test_the_real_answers_of_milp_are_allowed"](seed)
    return "the models allow the real answers, and no other optimal values"


if __name__ == "__main__":
    main(random_ties, assignments, programs, against_scipy)
