import itertools

import numpy as np

from mechcheck._model.profiles import ProfileIndex

TYPES = [["a", "b", "c"], [[0]], [1, 2], [(), (1,), (2,)]]
INDEX, PROFILES = ProfileIndex(TYPES), list(itertools.product(*TYPES))


def test_numbers_and_profiles_follow_the_product():
    assert [INDEX.profile(number) for number in range(INDEX.count)] == PROFILES
    assert list(map(INDEX.number, PROFILES)) == list(range(len(PROFILES)))
    assert INDEX.number(("d", [0], 1, ())) is None
    assert INDEX.place(np.arange(18), 2).tolist() == [TYPES[2].index(profile[2]) for profile in PROFILES]


def test_every_slice_is_that_of_the_product():
    for start, stop in itertools.combinations(range(len(PROFILES) + 1), 2):
        assert list(INDEX.profiles(range(start, stop))) == PROFILES[start:stop]


def test_a_menu_varies_one_report_alone():
    menus = [[PROFILES[number] for number in menu] for menu in INDEX.menus(2)]
    assert sorted(map(repr, itertools.chain(*menus))) == sorted(map(repr, PROFILES))
    assert all(first[:2] + first[3:] == second[:2] + second[3:] for first, second in menus)
