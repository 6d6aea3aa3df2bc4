"""The results of the draws of one call, and their chance. The call is repeated until every tape has been played."""

import functools
from collections.abc import Sequence
from fractions import Fraction

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.terms import Term
from mechcheck._methods.symbolic.algebra.unsettled import Question
from mechcheck._methods.symbolic.unprovable import Unprovable

_MOST_DRAWS = 200


class SymbolicTape:
    """Depth first, as `Paths` goes through the forks. All tapes are played within one path."""

    def __init__(self) -> None:
        self._draws: list[tuple[int, int]] = []
        """For each draw, its result and the number of its possible results."""
        self._position = 0
        self.one_in = 1
        """The draws so far whose results are equally likely fall as they did once in so many times."""
        self._factors: list[Term] = []
        self.journal: list[Question] = []
        """The branches that it has taken since its start."""

    def branch(self, count: int) -> int:
        """One of `count` ways to go on. Its chance is the caller's to note, with `weigh`."""
        if self._position == len(self._draws):
            if self._position == _MOST_DRAWS:
                raise Unprovable(
                    f"draws more than {_MOST_DRAWS} times in one call, as in a loop that draws until it fits"
                )
            self._draws.append((0, count))
        result, known = self._draws[self._position]
        if known != count:
            raise Unprovable("behaved differently when it ran again on the same input")
        self._position += 1
        self.journal.append((count, result))
        return result

    def below(self, count: int) -> int:
        """A number from 0 up to `count`, all being equally likely."""
        self.one_in *= count
        return self.branch(count)

    def distinct(self, count: int, size: int) -> list[int]:
        """So many different numbers below `count`, in the order drawn."""
        left = list(range(count))
        return [left.pop(self.below(len(left))) for _ in range(size)]

    def weigh(self, *factors: Term) -> None:
        self._factors += factors

    def weighted(self, weights: Sequence[Term]) -> int:
        """The place of one of these positive weights."""
        place = self.branch(len(weights))
        self.weigh(terms.times(weights[place], terms.reciprocal(functools.reduce(terms.plus, weights), True)))
        return place

    @property
    def chance(self) -> Term:
        """That of the results so far."""
        return functools.reduce(terms.times, self._factors, terms.constant(Fraction(1, self.one_in)))

    @property
    def is_blank(self) -> bool:
        """Whether it has no draws, as is so of the first tape before it is played."""
        return not self._draws

    def rewind(self) -> None:
        self._position, self.one_in, self._factors, self.journal = 0, 1, [], []

    def advance(self) -> bool:
        """Go to the start of the next tape. False if this was the last."""
        if self._position != len(self._draws):
            raise Unprovable("behaved differently when it ran again on the same input")
        self.rewind()
        while self._draws:
            result, count = self._draws.pop()
            if result + 1 < count:
                self._draws.append((result + 1, count))
                return True
        return False
