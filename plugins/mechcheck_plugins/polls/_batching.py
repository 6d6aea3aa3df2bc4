"""The arithmetic of batched polls, and what a batch costs.

`chances` holds each option's chance of success, in the order of asking.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import amount, listed, show_number
from mechcheck_plugins._words import MOST_LISTED, some_names

_KINDS = ("linear", "time-averse", "inconvenience-averse")


@attrs.frozen
class BatchCost:
    """A θ-simple cost: a batch of b options costs `first[b - 1]` in round 1, and `theta` times that in the next."""

    first: tuple[float, ...]
    theta: float
    name: str = ""

    def document(self) -> str | dict[str, object]:
        return self.name or {"first": list(self.first), "theta": self.theta}

    def formula(self) -> str:
        """What a batch costs, as a clause."""
        kind, _, number = self.name.partition(":")
        if kind == "linear":
            return f"a batch of b options costs {number} + b"
        if kind == "time-averse":
            return f"a batch of b options costs b × {number}^r in round r"
        if kind == "inconvenience-averse":
            return f"a batch of b options costs {number}^b"
        first = some_names(list(map(show_number, self.first)), MOST_LISTED)
        later = f"{show_number(self.theta)} times as much in each later round as in the one before"
        return f"batches of 1, 2, … options cost {first} in round 1, and {later}"


def power(base: float, exponent: int) -> float:
    try:
        return base**exponent
    except OverflowError:
        return math.inf


def _named(text: str, sizes: range) -> BatchCost:
    kind, _, number = (part.strip().lower() for part in text.partition(":"))
    if kind not in _KINDS or not number:
        raise mc.InputError(
            f"cost is {text!r}; write linear:2, time-averse:2 or inconvenience-averse:1.1, with your own number"
        )
    value = float(amount(number, f"the number in the cost {text!r}"))
    name = f"{kind}:{number}"
    if kind == "linear":
        return BatchCost(tuple(value + size for size in sizes), 1.0, name)
    if value < 1:
        raise mc.InputError(f"the number in the cost {text!r} is {show_number(value)}, but it must be 1 or more")
    if kind == "time-averse":
        return BatchCost(tuple(value * size for size in sizes), value, name)
    return BatchCost(tuple(power(value, size) for size in sizes), 1.0, name)


def read_cost(given: Any, options: int) -> BatchCost:
    """From a name, a function of the round and the batch's size, or {"first": [...], "theta": number}."""
    sizes = range(1, options + 1)
    if isinstance(given, str):
        return _named(given, sizes)
    if callable(given):
        theta = next((given(2, size) / given(1, size) for size in sizes if given(1, size)), 1)
        rounds = ((j, size) for j in range(1, min(options, 8)) for size in sizes)
        for j, size in rounds:
            if not math.isclose(given(j + 1, size), theta * given(j, size), rel_tol=1e-9):
                raise mc.InputError(
                    f"the cost is not θ-simple: cost({j + 1}, {size}) is not {theta:g} times cost({j}, {size}). "
                    "Each round must cost the same multiple of the round before"
                )
        given = {"first": [given(1, size) for size in sizes], "theta": theta}
    if (
        not isinstance(given, Mapping)
        or given.keys() != {"first", "theta"}
        or len(listed(given["first"], "first")) != options
    ):
        raise mc.InputError("cost must be a name, a function, or {'first': [one for each size], 'theta': number}")
    return BatchCost(
        tuple(float(amount(each, "a cost")) for each in given["first"]), float(amount(given["theta"], "theta"))
    )


_EXACT_FRONTIER = 14
_TIE = 1 - 1e-12

TradeOff = tuple[float, float, tuple[int, ...]]
"""Expected rounds, expected options floated, and the sizes of the batches."""


def success_chances(table: Any, needed: int) -> list[float]:
    """For each column, the chance that at least `needed` of the rows are free (Lemma 1)."""
    import numpy as np

    # Count whichever is the shorter way: those free up to `needed`, or those absent up to what can be spared.
    by_absence = len(table) - needed < needed
    counts = np.zeros((len(table) - needed + 1 if by_absence else needed, table.shape[1]))
    reached = np.zeros(table.shape[1])
    counts[0] = 1
    for seen, free in enumerate(table, 1):
        rises, stays = (1 - free, free) if by_absence else (free, 1 - free)
        live = counts[: seen + 1]
        moving = live * rises
        live *= stays
        live[1:] += moving[:-1]
        reached += moving[-1]
    return np.minimum(1, counts.sum(0) if by_absence else reached).tolist()  # type: ignore[no-any-return]


def best_sizes(chances: Sequence[float], first: Sequence[float], theta: float) -> tuple[int, ...]:
    """Algorithm 1, in O(s²). Among equally good plans it keeps one batch, and otherwise the smallest first batch."""
    import numpy as np

    count, failing, costs = len(chances), 1 - np.array(chances), np.array(first)
    best, choice = np.zeros(count + 1), [0] * count
    with np.errstate(over="ignore"):
        for start in reversed(range(count)):
            totals = costs[: count - start] + np.cumprod(failing[start:]) * theta * best[start + 1 :]
            least = totals.min()
            size = count - start if totals[-1] * _TIE <= least else int((totals * _TIE <= least).argmax()) + 1
            best[start], choice[start] = totals[size - 1], size
    sizes = [choice[0]]
    while (start := sum(sizes)) < count:
        sizes.append(choice[start])
    return tuple(sizes)


def point(chances: Sequence[float], sizes: tuple[int, ...]) -> TradeOff:
    reached = list(itertools.accumulate(chances, lambda going, chance: going * (1 - chance), initial=1.0))
    starts = [reached[start] for start in itertools.accumulate(sizes[:-1], initial=0)]
    return sum(starts), sum(going * size for going, size in zip(starts, sizes, strict=True)), sizes


def _undominated(points: list[TradeOff]) -> list[TradeOff]:
    kept: list[TradeOff] = []
    for candidate in sorted(points, key=lambda each: (round(each[0], 12), each[1], len(each[2]))):
        if not kept or candidate[1] < kept[-1][1] * _TIE:
            kept.append(candidate)
    return kept


def frontier(chances: Sequence[float]) -> list[TradeOff]:
    """The plans that no other beats in both time and inconvenience. For many options, the corners of their hull."""
    count = len(chances)
    if count > _EXACT_FRONTIER:
        weights = (2 ** (step / 2) for step in range(-6, 2 * count.bit_length() + 4))
        plans = {best_sizes(chances, [weight + size + 1 for size in range(count)], 1) for weight in weights}
        return _undominated([point(chances, sizes) for sizes in {*plans, (count,), (1,) * count}])
    tails: list[list[TradeOff]] = [[(0, 0, ())]]
    for start in reversed(range(count)):
        plans = {(size, *rest) for size in range(1, count - start + 1) for _, _, rest in tails[-size]}
        tails.append(_undominated([point(chances[start:], sizes) for sizes in plans]))
    return tails[-1]
