"""Striking out in numpy, beside a plain loop."""

import itertools
import random

import numpy as np
import pytest

from mechcheck._synthesis.parts.elimination import ABSENT, Lattice, clashing

TYPES, OUTCOMES = 3, 3


def _is_emptied(allowed, conflicts):
    """`allowed` has the outcomes of each multiset, which is a sorted tuple of types."""
    left = {profile: set(own) for profile, own in allowed.items()}
    lines = {profile[:at] + profile[at + 1 :] for profile in left for at in range(len(profile))}
    while all(left.values()):
        count = sum(map(len, left.values()))
        for line, (one, other) in itertools.product(lines, conflicts):
            first, second = (line if slot == ABSENT else tuple(sorted((*line, slot))) for slot in (one, other))
            if first in left and second in left:
                left[first] = {a for a in left[first] if any((a, b) not in conflicts[one, other] for b in left[second])}
        if count == sum(map(len, left.values())):
            return False
    return True


def _random_case(seed):
    dice, conflicts = random.Random(seed), {}
    for one, other in itertools.combinations([ABSENT, *range(TYPES)], 2):
        pairs = {pair for pair in itertools.product(range(OUTCOMES), repeat=2) if dice.random() < 0.2}
        conflicts[one, other], conflicts[other, one] = pairs, {pair[::-1] for pair in pairs}
    lattice = Lattice(TYPES, dice.choice([[3], [1, 2, 3], [2, 3, 4]]))
    masks = np.array([dice.choice((7, 7, 7, 7, 3, 5, 6, 1)) for _ in lattice.counts], np.uint8)
    profiles = [tuple(np.repeat(range(TYPES), counts).tolist()) for counts in lattice.counts]
    outcomes = [{each for each in range(OUTCOMES) if mask >> each & 1} for mask in masks]
    return lattice, masks, conflicts, list(zip(profiles, outcomes, strict=True))


def test_a_clash_is_found_just_where_a_loop_finds_one_and_its_causes_suffice():
    clashes = 0
    for seed in range(100):
        lattice, masks, conflicts, allowed = _random_case(seed)
        found = clashing(lattice, masks, range(TYPES), conflicts, OUTCOMES)
        assert bool(found) == _is_emptied(dict(allowed), conflicts)
        assert not found or _is_emptied(dict(allowed[each] for each in found), conflicts)
        clashes += bool(found)
    assert 20 < clashes < 80


@pytest.mark.parametrize(("types", "sizes", "count"), [(6, range(1, 13), 18_563), (2, [5], 6)])
def test_the_lattice_has_each_multiset_once(types, sizes, count):
    assert len({tuple(counts) for counts in Lattice(types, sizes).counts}) == count
