"""The search for a best misreport, on functions whose highest points are known."""

import numpy as np
import pytest

from mechcheck._methods.misreports.climbing import Box, highest


def search(heights, length, budget, is_whole=False, high=1.0):
    box, calls = Box(np.zeros(length), np.full(length, high), np.full(length, is_whole)), []

    def counted(points):
        assert ((points >= 0) & (points <= high)).all() and (not is_whole or (points % 1 == 0).all())
        calls.append(points.shape[1])
        return heights(points)

    best = highest(counted, box, np.full((20, 1, length), high / 2), budget, np.random.default_rng(0))
    assert sum(calls) <= budget
    return heights(best[:, None])[:, 0]


def peaks(length):
    return np.random.default_rng(1).random((20, 1, length))


def test_a_narrow_peak_beats_a_broad_one_that_a_gradient_would_climb():
    def heights(points):
        narrow = 1 - 12 * np.linalg.norm(points - peaks(2), axis=2)
        return np.maximum(narrow, 0.7 - np.linalg.norm(points - 0.5, axis=2))

    assert search(heights, 2, 4000).min() > 0.999


def test_it_follows_a_cliff_that_lies_askew():
    def heights(points):
        return np.where(points.sum(axis=2) >= 0.8, 1 - points[:, :, 0] - 2 * points[:, :, 1], 0)

    assert search(heights, 2, 4000) == pytest.approx(0.2, abs=1e-3)


def test_it_finds_each_of_many_coordinates_across_plateaus():
    def heights(points):
        return (abs(points - peaks(10)) < 0.01).sum(axis=2) * 1.0

    assert search(heights, 10, 20_000).min() == 10


def test_it_keeps_to_integers():
    assert not search(lambda points: -abs(points - (peaks(1) * 1e5).round())[:, :, 0], 1, 250, True, 1e5).any()
