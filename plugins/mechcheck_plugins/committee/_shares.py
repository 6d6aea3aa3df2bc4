"""The method of equal shares, in exact arithmetic."""

import heapq
import math
from collections.abc import Sequence
from fractions import Fraction

from mechcheck_plugins.committee._model import Election

_MANY_VOTERS = 300


class _Purses:
    """What each voter has left, as a whole number of a unit that gets finer whenever a payment needs it."""

    def __init__(self, election: Election, supporters: Sequence[list[int]]) -> None:
        self._prices, self._supporters = election.prices, supporters
        share = Fraction(election.budget, len(election.agents))
        self._scale = share.denominator * math.lcm(*(price.denominator for price in election.prices))
        self._left = [int(share * self._scale)] * len(election.agents)

    def rate(self, option: int) -> Fraction | None:
        """The greatest payment for each unit of the option's cost, or None if its supporters cannot pay for it."""
        cost = int(self._prices[option] * self._scale)
        purses = [self._left[voter] for voter in self._supporters[option]]
        if sum(purses) < cost:
            return None
        unpaid = cost
        while True:
            # Those who cannot pay an equal part give all that they have, and the rest divide the remainder.
            part = -(-unpaid // len(purses))
            if min(purses) >= part:
                return Fraction(unpaid, len(purses) * cost)
            unpaid -= sum(purse for purse in purses if purse < part)
            purses = [purse for purse in purses if purse >= part]

    def pay(self, option: int, rate: Fraction) -> None:
        payment, finer = (rate * self._prices[option] * self._scale).as_integer_ratio()
        if finer > 1:
            self._scale *= finer
            self._left = [purse * finer for purse in self._left]
        left = self._left
        for voter in self._supporters[option]:
            left[voter] = left[voter] - payment if left[voter] > payment else 0


class _RoundedPurses:
    """The same purses, rounded up to machine integers. A rate from these is never above the true one.

    Exact purses grow to thousands of bits. These put off nearly every option that is not next, far more quickly.
    """

    def __init__(self, election: Election, supporters: Sequence[list[int]]) -> None:
        import numpy as np

        voters, share = len(election.agents), 2**60 // len(election.agents)
        self._costs = [Fraction(price * share * voters, election.budget) for price in election.prices]
        self._supporters = [np.array(each, np.intp) for each in supporters]
        self._left = np.full(voters, share, np.int64)
        self._countdown = np.arange(voters, 0, -1, dtype=np.int64)

    def rate(self, option: int) -> Fraction | None:
        cost, purses = self._costs[option], self._left[self._supporters[option]]
        if int(purses.sum()) < cost:
            return None
        purses.sort()
        # Even if the poorest give all that they have, each of the others pays an equal part of the remainder or more.
        parts = (int(cost) - (purses.cumsum() - purses)) // self._countdown[-len(purses) :]
        return int(parts.max()) / cost

    def pay(self, option: int, rate: Fraction) -> None:
        voters = self._supporters[option]
        self._left[voters] = (self._left[voters] - int(rate * self._costs[option])).clip(0)


def bought_by_equal_shares(election: Election, supporters: Sequence[list[int]]) -> list[int]:
    """The options that voters buy with equal shares of the budget, in the order of purchase."""
    wanted = [option for option, voters in enumerate(supporters) if voters]
    bought = [option for option in wanted if not election.prices[option]]
    # Purses only shrink, so a rate only rises, and an old one is a lower bound.
    queue = [(Fraction(1, len(supporters[option])), option) for option in wanted if election.prices[option]]
    heapq.heapify(queue)
    books: list[_Purses | _RoundedPurses] = [_Purses(election, supporters)]
    if len(election.agents) > _MANY_VOTERS and election.budget:
        books.insert(0, _RoundedPurses(election, supporters))
    while queue:
        rate, option = heapq.heappop(queue)
        for purses in books:
            if (found := purses.rate(option)) is None:
                break
            rate = found
            if queue and (rate, option) > queue[0]:
                heapq.heappush(queue, (rate, option))
                break
        else:
            bought.append(option)
            for purses in books:
                purses.pay(option, rate)
    return bought
