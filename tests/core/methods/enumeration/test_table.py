import itertools
from fractions import Fraction

import numpy as np
import pytest

import mechcheck as mc
from mechcheck._methods.enumeration.table import distinct_rows


@pytest.mark.parametrize("values", [[0, 1, -1], [0.0, -0.0, 0.5, 1e300], [2**62, -(2**62), 0]])
def test_distinct_rows_are_those_of_a_set(values):
    rows = np.random.default_rng(0).choice(values, (300, 3))
    first, inverse = distinct_rows(rows)
    assert np.array_equal(rows[first][inverse], rows)
    assert len(first) == len(set(map(tuple, rows.tolist())))


def sale(scale=1, rule=lambda bids: (bids.index(max(bids)), min(bids))):
    def utility(agent, value, outcome):
        return scale * (value - outcome[1]) if agent == outcome[0] else 0

    return mc.mechanism(mc.setting(agents=3, types=range(4), utility=utility))(rule)


@pytest.mark.parametrize("scale", [1, 0.25, Fraction(1, 3), 10**30])
def test_a_view_orders_outcomes_as_the_utility_does(table_of, scale):
    table = table_of(sale(scale))
    view = table.view(1)
    assert view.are_ranks == (scale in (Fraction(1, 3), 10**30))
    for value, (first, second) in itertools.product(range(4), itertools.permutations(range(len(table.outcomes)), 2)):
        now, then = ((value - table.outcomes[each][1]) * (table.outcomes[each][0] == 1) for each in (first, second))
        worths = view.worths[value, view.classes[[first, second]], 0]
        assert np.sign(worths[1] - worths[0]) == np.sign(then - now)
    # She loses, or wins at a price of 0, 1, 2 or 3. The last is no outcome, since the earlier bidder wins a tie.
    assert len(view.prospects) == 4


@pytest.mark.parametrize("members", [[0], [2], [0, 2], [0, 1, 2]])
def test_menus_hold_each_profile_once_and_vary_only_their_members(table_of, members):
    table = table_of(sale())
    menus = np.concatenate(list(table.menus(members)))
    assert sorted(menus.flat) == list(range(64))
    for menu in menus:
        columns = zip(*map(table.index.profile, menu), strict=True)
        assert [agent for agent, own in enumerate(columns) if len(set(own)) > 1] == members


def test_gaps_leave_a_pair_to_a_coalition_alone(table_of):
    table = table_of(sale(rule=lambda bids: mc.assume(len(set(bids)) == 1) or (0, 0)))
    assert table.present(table.ids).sum() == 4
    assert (table.has_pair(joint=False), table.has_pair(joint=True)) == (False, True)
