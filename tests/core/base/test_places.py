from collections import namedtuple
from dataclasses import dataclass

import numpy as np
import pytest

from mechcheck._base.places import Places, halved, numbers_by_field

Pair = namedtuple("Pair", "value time")


@dataclass(frozen=True, slots=True)
class Bid:
    value: float
    time: int


def test_values_that_are_only_equal_keep_their_own_places():
    places = Places([{"a": 1, "b": 2}, {"b": 2, "a": 1}, 0, False, Pair(1, 2)])
    asked = [{"a": 1, "b": 2}, {"b": 2, "a": 1}, 0, False, (1, 2), 7]
    assert list(map(places.of, asked)) == [0, 1, 2, 3, 4, None]


@pytest.mark.parametrize("holding", [lambda x: x, lambda x: (x, 1.8e12), lambda x: {"v": x}, lambda x: Bid(x, 10**12)])
@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_a_computed_value_finds_the_one_that_it_misses_by_rounding(holding, scale):
    places = Places([holding(tenths * scale / 10) for tenths in range(5)])
    tenth = 0.1 * scale
    computed = [3 * tenth - 2 * tenth - tenth, tenth + 2 * tenth, 3.01 * tenth, 5 * tenth]
    assert [places.near(holding(each)) for each in computed] == [0, 3, None, None]


@pytest.mark.parametrize(
    "value", [(0.5, 8), [0.5, 8], {"a": 0.5, "b": [8]}, Pair(0.5, 8), Bid(0.5, 8), np.array([[0.5, 8]])], ids=repr
)
def test_each_number_can_be_halved_alone(value):
    def numbers(holder):
        return [number for _, number in numbers_by_field(holder)]

    fields = [field for field, _ in numbers_by_field(value)]
    assert [numbers(halved(value, field)) for field in fields] == [[0.25, 8], [0.5, 4]]
    assert numbers(value) == [0.5, 8]
    assert type(halved(value, fields[0])) is type(value)
