from dataclasses import dataclass

import pytest

import mechcheck as mc
from mechcheck.extend import Dice, Listed


@dataclass(frozen=True)
class Wish:
    items: frozenset


WISHES = [Wish(frozenset(letters)) for letters in ("a", "ab", "abc")]


def test_repeats_are_dropped_but_false_is_not_zero():
    assert Listed([0, False, 0, {8, 0}, {0, 8}, float("nan"), float("nan")]).count == 4


def test_a_range_is_never_listed():
    types = Listed(range(10**30))
    assert (types.count, types.allows(10**29), list(types.grid(2))) == (10**30, True, [0, 1])


def test_a_saved_type_is_found_wherever_it_has_moved():
    saved = Listed(WISHES).write(WISHES[0])
    assert Listed(WISHES[::-1]).read(saved) == WISHES[0]
    with pytest.raises(mc.InputError, match="cannot be rebuilt"):
        Listed(WISHES[1:]).read(saved)


def test_an_older_file_may_show_a_set_in_any_order():
    assert Listed(WISHES).read({"listed": 1, "shown": "Wish(items=frozenset({'b', 'a'}))"}) == WISHES[1]


def test_a_mapping_of_fields_is_not_read_as_its_keys():
    with pytest.raises(mc.InputError, match="types is a mapping from 'cpc'"):
        mc.setting(agents=1, types={"cpc": range(5)}, utility=lambda agent, own, outcome: 0)
    named = mc.setting(agents=1, types={"low": 1, "high": 2}, utility=lambda agent, own, outcome: 0)
    assert mc.instance(named, ["high"]).types == ("high",)


def test_a_mapping_as_a_parameter_must_be_in_a_list():
    with pytest.raises(mc.InputError, match="seats must be a list of the values that it may take"):
        mc.setting(agents=1, types=[1], utility=lambda agent, own, outcome: 0, parameters={"seats": {"a": 1}})


def test_a_short_lived_list_does_not_inherit_the_landmarks_of_another():
    dice = Dice.seeded(0, [5])
    places = [Listed(range(start, 10))._by_place(dice).landmarks for start in range(4)]
    assert list(map(list, places)) == [[5], [4], [3], [2]]
