"""Numbers that stand in a relation to others. Flaws sit there, and chance would never find them in a wide range."""

import math
from collections.abc import Sequence

from mechcheck._base.numbers import Number
from mechcheck._types.dice import Dice


def _divided(number: Number, by: Number) -> Number:
    return number // by if isinstance(number, int) and isinstance(by, int) else number / by


def _candidates(others: Sequence[Number], dice: Dice) -> list[Number]:
    first, *rest = dice.sample(others, 2)
    second, total = rest[0] if rest else first, sum(others)
    if dice.landmarks and dice.chance(0.45):
        mark = dice.choice(dice.landmarks) or 1
        multiple = mark * dice.size(2, 1000)
        return [mark - total, mark - total, mark - first, first + mark, first * mark, _divided(first, mark), multiple]
    middles = [_divided(first + second, 2), _divided(total, len(others))]
    return [total, total, first + second, max(first - second, second - first), 2 * first - second, *middles]


def related(others: Sequence[Number], dice: Dice) -> Number:
    """A sum, difference or mean of some numbers; or what makes a landmark their total, their gap or their ratio."""
    try:
        number = dice.choice(_candidates(others, dice))
    except OverflowError:
        return others[0]
    return number if -math.inf < number < math.inf else others[0]
