from fractions import Fraction

from mechcheck._synthesis.linear.program import ZERO, Inequality, LinearProgram, Sum
from mechcheck._synthesis.linear.why import Why

# Unknowns 0 and 1 are the chances of selling and of not selling, and 2 is the price, which is at most 3 for a sale.
SALE = LinearProgram([range(2)], range(2, 3), False, [Inequality(Sum({0: 3, 2: -1}), ZERO, Why())], Sum({2: 1}))


def test_a_point_must_meet_every_constraint_exactly():
    assert SALE.admits([1, 0, 3]) and SALE.admits([Fraction(1, 3), Fraction(2, 3), 1])
    assert not any(map(SALE.admits, ([1, 0, 3 + Fraction(1, 10**30)], [2, -1, 0], [1, 1, 0])))


def test_weights_give_a_bound_only_if_the_free_unknowns_cancel():
    assert SALE.bound({0: 1}, SALE.objective) == 3
    assert SALE.bound({0: 1 + Fraction(1, 10**30)}, SALE.objective) is None
    assert SALE.bound({0: -1}, Sum({2: -1})) is None
