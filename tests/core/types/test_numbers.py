import itertools
import math

import pytest

import mechcheck as mc
from mechcheck.extend import Numbers


@pytest.mark.parametrize(
    ("numbers", "grid"),
    [
        (Numbers(), [0, 1, 2]),
        (Numbers(0, 1), [0, 0.5, 1]),
        (Numbers(None, -5, "integer"), [-7, -6, -5]),
        (Numbers(-9, 1, "float"), [-1.0, 0.0, 1.0]),
        (Numbers(0.05, 500), [0.05, 1.05, 2.05]),
        (Numbers(2, 2, "float"), [2.0]),
    ],
)
def test_a_grid_starts_near_zero(numbers, grid):
    assert repr(list(numbers.grid(3))) == repr(grid)
    assert not numbers.grid(3).allows(grid[0] + 0.25)


@pytest.mark.parametrize("kind", ["integer", "float", "money"])
def test_a_vast_grid_is_counted_without_being_listed(kind):
    grid = Numbers(0, None, kind).grid(10**10)
    assert (grid.count, list(itertools.islice(grid, 2))) == (10**10, [0, 1])
    assert (grid.allows(10**10 - 1), grid.allows(10**10)) == (True, False)


def test_a_grid_has_no_more_points_than_the_range_has_floats():
    grid = Numbers(1.0, 1 + 2**-48, "float").grid(1000)
    assert 1 < grid.count == len(set(grid)) <= 17


def test_what_is_no_number_of_the_range():
    assert not any(map(Numbers(None, None, "float").allows, [math.nan, True, "1", None]))
    assert not Numbers(0, 1e305, "float").allows(1e306)
    for low, high in [(2, 1), (0.2, 0.8), (math.inf, None)]:
        with pytest.raises(mc.InputError):
            Numbers(low, high, "integer")


def test_bisection_and_shrinking_end():
    numbers, low, high = Numbers(0, None, "integer"), 0, 10**9
    while (middle := numbers.between(low, high)) is not None:
        low, high = (middle, high) if middle < 123_456 else (low, middle)
    assert (low, high) == (123_455, 123_456)
    value = 987_654.321
    while (simpler := next((each for each in Numbers().simpler(value) if each > 40), None)) is not None:
        value = simpler
    assert value == 41
