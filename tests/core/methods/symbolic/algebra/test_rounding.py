from fractions import Fraction

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.rounding import Shortener

X, UNBOUNDED = terms.Variable("x", False), terms.Variable("y", False)
MOST_ERROR = Fraction(1, 10**13)


def times(number, term):
    return terms.times(terms.constant(number), term)


def test_a_coefficient_is_shortened_only_where_the_error_is_bounded():
    atoms = terms.Atoms()
    x, y = atoms.term(X), atoms.term(UNBOUNDED)
    is_positive = terms.has_sign(x, terms.ABOVE)
    modest, vast = (atoms.choice(is_positive, times(factor, x), terms.constant(0)) for factor in (2, 10**9))
    shorten = Shortener(atoms, {X}, Fraction(1)).shortened
    for term in (x, modest, terms.constant(1)):
        assert shorten(times(0.9, term), MOST_ERROR) == times(Fraction(9, 10), term)
    for term in (y, vast, terms.times(x, x)):
        assert shorten(times(0.9, term), MOST_ERROR) == times(0.9, term)
    assert shorten(times(0.9 + 1e-12, x), MOST_ERROR) == times(0.9 + 1e-12, x)
