import random

import pytest

import mechcheck as mc
from mechcheck._methods.enumeration.plan import BATCH, CountedSize, Listing, small_sizes, whole_space
from mechcheck._model.setting import Region
from mechcheck._model.space import Space


def space(types, agents=range(1, 4), **more):
    return Space(mc.setting(agents=agents, types=types, utility=lambda agent, type_, outcome: 0, **more), Region())


@pytest.mark.parametrize("split", [False, True])
def test_batches_take_every_profile_once_and_in_order(split):
    draws = random.Random(0)
    for _ in range(50):
        counts = draws.choices([1, 7, 500, BATCH - 1, BATCH, BATCH + 1, 3 * BATCH + 5], k=draws.randint(1, 9))
        batches = list(CountedSize({"agents": 2}, counts).batches(split))
        taken = [(f, p) for batch in batches for f in batch.frames for p in batch.profiles or range(counts[f])]
        assert taken == [(frame, profile) for frame, count in enumerate(counts) for profile in range(count)]
        assert all(len(batch.profiles) <= BATCH for batch in batches if batch.profiles)
        assert any(batch.profiles for batch in batches) == (split and max(counts) > BATCH)


def test_a_whole_space_is_listed_only_within_the_limit():
    sale = space(range(3), parameters={"reserve": [0, 1]})
    assert [(each.size["agents"], each.counts) for each in whole_space(sale, 78)] == [
        (1, [3, 3]),
        (2, [9, 9]),
        (3, [27, 27]),
    ]
    assert whole_space(sale, 77) is None


@pytest.mark.parametrize("endless", [space(mc.reals(0, 1)), space(range(2), parameters={"rate": mc.reals(0, 1)})])
def test_an_endless_space_is_never_whole(endless):
    assert whole_space(endless, 10**9) is None


@pytest.mark.parametrize("budget", [100, 1000, 30_000])
def test_small_sizes_keep_to_the_budget_on_a_grid(budget):
    sizes = small_sizes(space(mc.reals(0, 1), agents=range(1, 9)), budget)
    assert 0 < sum(each.total for each in sizes) <= budget
    assert all(each.total == each.size["values"] ** each.size["agents"] for each in sizes)


def test_the_digest_shows_another_order_of_types_where_workers_share_a_frame():
    types = list(range(50))
    digests = [Listing(space(own, agents=2), {"agents": 2}).digest for own in (types, list(types), types[::-1])]
    assert digests[0] == digests[1] != digests[2]
