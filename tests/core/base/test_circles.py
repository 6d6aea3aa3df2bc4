from mechcheck._base.rounding import are_close
from mechcheck._base.values import freeze, show_value


class Town:
    def __init__(self, size, roads=()):
        self.size, self.roads = size, roads


def all_connected(*sizes):
    towns = list(map(Town, sizes))
    for town in towns:
        town.roads = [other for other in towns if other is not town]
    return towns[0]


def test_a_circle_is_shown_once():
    assert show_value(all_connected(1, 2)) == "Town(size=1, roads=[Town(size=2, roads=[Town(…)])])"


def test_an_object_that_is_there_twice_without_a_circle_is_shown_twice():
    assert show_value(Town(1, [Town(2)] * 2)).count("Town(size=2, roads=())") == 2


def test_dense_circles_compare_by_their_contents():
    first, same, near, other = (all_connected(*range(30), last) for last in (0.3, 0.3, 0.1 + 0.2, 0.4))
    assert freeze(first) == freeze(same) != freeze(other)
    assert (are_close(first, near), are_close(first, other)) == (True, False)
