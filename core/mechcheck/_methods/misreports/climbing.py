"""The highest point of many functions at once, each on a box of numbers. They may jump, and have many peaks.

Gradient ascent stops at the nearest peak, or anywhere on a plateau, and so understates regret (You, Zhuang, Wang and
Wang, "Bridging the Gap Between Estimated and True Regret"). This looks everywhere first: at a grid, and along each
coordinate. It then climbs from several points that lie apart, and spends what is left on the highest.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mechcheck._model.rows import Array

Heights = Callable[[Array], Array]
"""From points, by function, point and coordinate, to their heights. Where there is none, it is minus infinity."""

_GRID_SHARE, _LINE_SHARE, _STARTS_SHARE = 0.4, 0.15, 0.25
"""Of the evaluations. The rest go to the highest point."""
_MOST_STARTS = 8
_FIRST_ROUNDS = 10
_MOST_LAST_ROUNDS = 40
_MOST_DIRECTIONS = 24


class Box(NamedTuple):
    """The limits of each coordinate, and whether it is an integer."""

    low: Array
    high: Array
    is_whole: Array

    def fit(self, points: Array) -> Array:
        """The nearest points that are in the box."""
        rounded = np.where(self.is_whole, np.round(points), points) if self.is_whole.any() else points
        return np.asarray(np.clip(rounded, self.low, self.high))

    def window(self, marks: Array) -> tuple[Array, Array]:
        """For each function, a part of the box that reaches well past the points that are known to matter."""
        least, most = marks.min(axis=(1, 2))[:, None], marks.max(axis=(1, 2))[:, None]
        margin = np.maximum(abs(least), abs(most))
        margin = np.where(margin > 0, margin, 1.0) * 2
        # A limit that is far beyond all of them would spread the grid too thin.
        low = np.where(least - self.low > 1000 * margin, least - margin, self.low)
        high = np.where(self.high - most > 1000 * margin, most + margin, self.high)
        return self.fit(low), self.fit(high)


class _Ascent:
    def __init__(self, heights: Heights, box: Box, marks: Array, random: np.random.Generator) -> None:
        self._heights, self._box, self._random = heights, box, random
        self._marks = marks
        self._count, _, self._length = marks.shape
        self._each = np.arange(self._count)
        self._low, high = (ends[:, None] for ends in box.window(marks))
        self._width = high - self._low
        self.spent = 0
        self.best, self._height = marks[:, 0].copy(), np.full(self._count, -np.inf)

    def look(self, points: Array) -> tuple[Array, Array]:
        """These points, within the box, and their heights."""
        points = self._box.fit(points)
        heights = self._heights(points)
        self.spent += points.shape[1]
        top = heights.argmax(axis=1)
        is_higher = heights[self._each, top] > self._height
        self.best[is_higher] = points[self._each, top][is_higher]
        self._height[is_higher] = heights[self._each, top][is_higher]
        return points, heights

    def marks(self) -> Array:
        """The points that are known to matter, and those just beside them."""
        nudge = np.where(self._box.is_whole, 1.0, 1e-5 * self._width)
        return np.concatenate([self._marks, self._marks[:, 1:] + nudge, self._marks[:, 1:] - nudge], axis=1)

    def grid(self, budget: int) -> tuple[Array, float]:
        """Points all over the window, and about how far apart they are, as a share of it."""
        side = int(budget ** (1 / self._length) + 1e-9)
        axis = np.linspace(0, 1, side)
        cells = np.array(list(itertools.product(axis, repeat=self._length))).reshape(-1, self._length)
        # The best lie is often extreme in some numbers, so a third of the random ones lie at an end.
        spread = self._random.uniform(-0.25, 1.25, (self._count, budget - len(cells), self._length)).clip(0, 1)
        shares = np.concatenate([np.broadcast_to(cells, (self._count, *cells.shape)), spread], axis=1)
        return self._low + shares * self._width, 1 / max(3, side - 1)

    def sweep(self, start: Array, budget: int) -> tuple[Array, Array]:
        """Take each coordinate in turn to the highest point of its line. Returns the end, and its height."""
        here, height = start.copy(), np.full(self._count, -np.inf)
        coordinates = self._random.permutation(self._length)[: max(1, budget // 4)]
        steps = max(3, budget // len(coordinates))
        for coordinate in coordinates:
            shares = (np.arange(steps - 1) - self._random.random((self._count, 1))) / max(1, steps - 3)
            points = np.repeat(here[:, None], steps, axis=1)
            points[:, 1:, coordinate] = self._low[:, :, coordinate] + shares * self._width[:, :, coordinate]
            points, heights = self.look(points)
            top = heights.argmax(axis=1)
            here, height = points[self._each, top], heights[self._each, top]
        return here[:, None], height[:, None]

    def starts(self, points: Array, heights: Array, count: int, spacing: float) -> tuple[Array, Array]:
        """The highest points, of which no two are close."""
        left, chosen = heights.copy(), []
        for _ in range(count):
            chosen.append(left.argmax(axis=1))
            is_close = abs(points - points[self._each, chosen[-1]][:, None]) <= 1.5 * spacing * self._width
            left[is_close.all(axis=2)] = -np.inf
        places = self._each[:, None], np.stack(chosen, axis=1)
        return points[places], heights[places]

    def _directions(self, starts: int, count: int) -> Array:
        """Opposite pairs. Some follow one coordinate, and the others can follow a ridge that lies askew."""
        half = self._random.normal(size=(self._count, starts, (count + 1) // 2, self._length))
        straight = min(self._length, half.shape[2] // 2)
        half[:, :, :straight] = np.eye(self._length)[self._random.permutation(self._length)[:straight]]
        half /= np.linalg.norm(half, axis=3, keepdims=True)
        half[:, :, straight + 1 :] *= self._random.uniform(0.25, 1.5, half[:, :, straight + 1 :, :1].shape)
        return np.concatenate([half, -half], axis=2)[:, :, :count]

    def climb(self, here: Array, height: Array, step: Array, rounds: int, tries: int) -> tuple[Array, Array, Array]:
        """Move each start to the highest of some points around it, or else shorten its step."""
        starts = here.shape[1]
        for _ in range(rounds):
            reach = np.maximum(step[:, :, None] * self._width, self._box.is_whole)
            around = here[:, :, None] + self._directions(starts, tries) * reach[:, :, None]
            points, heights = self.look(around.reshape(self._count, -1, self._length))
            top = heights.reshape(self._count, starts, tries).argmax(axis=2) + tries * np.arange(starts)
            places = self._each[:, None], top
            is_higher = heights[places] > height
            here = np.where(is_higher[:, :, None], points[places], here)
            height, step = np.maximum(height, heights[places]), step * np.where(is_higher, 1.0, 0.5)
        return here, height, step


def highest(heights: Heights, box: Box, marks: Array, budget: int, random: np.random.Generator) -> Array:
    """For each function, the highest point found in about `budget` evaluations.

    `marks` holds each function's points that are known to matter. The first is kept unless another is higher.
    """
    search, length = _Ascent(heights, box, marks, random), marks.shape[2]
    grid, spacing = search.grid(max(2, int(budget * _GRID_SHARE)))
    seen = [search.look(search.marks()), search.look(grid)]
    if length > 1:
        for start in (marks[:, 0], search.best):
            seen.append(search.sweep(start, int(budget * _LINE_SHARE / 2)))
    points, found = (np.concatenate(each, axis=1) for each in zip(*seen, strict=True))

    for_each_round = max(2, int(budget * _STARTS_SHARE / _FIRST_ROUNDS))
    count = max(1, min(_MOST_STARTS, for_each_round // min(4 * length - 2, _MOST_DIRECTIONS)))
    here, height = search.starts(points, found, count, spacing)
    tries = min(_MOST_DIRECTIONS, for_each_round // count)
    here, height, step = search.climb(here, height, np.full(height.shape, spacing / 2), _FIRST_ROUNDS, tries)

    top = np.arange(len(here))[:, None], height.argmax(axis=1)[:, None]
    left = max(0, budget - search.spent)
    tries = max(min(4 * length - 2, _MOST_DIRECTIONS), left // _MOST_LAST_ROUNDS)
    search.climb(here[top], height[top], step[top] * 2, left // tries, tries)
    return search.best
