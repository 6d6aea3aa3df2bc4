import itertools
import random

import pytest

import mechcheck as mc
from mechcheck.extend import Listed, Numbers, Vectors


def test_falling_rows_are_those_of_the_product_that_fall():
    dice = random.Random(0)
    for _ in range(200):
        columns = [dice.sample(range(6), dice.randint(1, 4)) for _ in range(dice.randint(1, 4))]
        rows = [row for row in itertools.product(*columns) if list(row) == sorted(row, reverse=True)]
        parts = list(map(Listed, columns))
        assert list(Vectors(parts)) == list(itertools.product(*columns))
        if rows:
            vectors = Vectors(parts, falling=True)
            assert (sorted(vectors), vectors.count) == (sorted(rows), len(rows))
        else:
            with pytest.raises(mc.InputError, match="an item above the one before it"):
                Vectors(parts, falling=True)


@pytest.mark.parametrize(("falling", "count"), [(False, 10**24), (True, 10**12 * (10**12 + 1) // 2)])
def test_vast_vectors_are_lazy(falling, count):
    vectors = Vectors([Numbers(0, None, "integer")] * 2, falling).grid(10**12)
    assert (vectors.count, next(iter(vectors))) == (count, (0, 0))


def test_long_vectors_need_no_recursion():
    assert next(iter(Vectors([Listed([0, 1])] * 5000))) == (0,) * 5000
