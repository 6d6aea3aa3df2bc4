import pytest

from mechcheck.extend import Rankings


@pytest.mark.parametrize(
    ("ties", "partial", "counts"),
    [
        (False, False, [1, 2, 6, 24]),
        (True, False, [1, 3, 13, 75]),
        (False, True, [2, 5, 16, 65]),
        (True, True, [2, 6, 26, 150]),
    ],
)
def test_counts_are_the_known_sequences(ties, partial, counts):
    every = [Rankings(options, ties=ties, partial=partial) for options in (1, 2, 3, 4)]
    assert [rankings.count for rankings in every] == [len(set(rankings)) for rankings in every] == counts


@pytest.mark.parametrize("ties", [False, True])
def test_the_first_of_very_many_comes_at_once(ties):
    rankings = Rankings(1200, ties=ties)
    assert not rankings.has_at_most(10**18)
    assert next(iter(rankings.grid(1))) == tuple((option,) for option in range(1200))
