"""The answers to a call's draws, played once for each branch."""

import random
from collections.abc import Sequence, Set
from fractions import Fraction
from typing import Any

from mechcheck._base.numbers import Number, simplest

_LOPSIDED = 50
"""A path through uneven choices may be far longer than most, as where coins are tossed until one shows heads."""

# Bound now, so that it is Python's own method while that of the class is replaced.
any_fraction = random.Random(0).random
"""Answers draws once a listing has been given up. Nothing depends on these answers, except that the call ends."""


class Tape:
    """Goes through the tree of a call's draws, depth first. Each branch is reached by making the call again.

    >>> tape, branches = Tape(most_branches=10), []
    >>> while tape.start_next_branch():
    ...     answer = "heads" if tape.choose(2) else f"tails, then {tape.choose(2)}"
    ...     branches.append((answer, str(tape.chance)))
    >>> branches
    [('tails, then 0', '1/4'), ('tails, then 1', '1/4'), ('heads', '1/2')]

    The listing is *given up* where there are too many branches, or where the call does with a draw what a list of
    branches cannot show. Nothing is raised then, so the call still ends in good order. Its answer means nothing.
    """

    def __init__(self, most_branches: int, constants: Set[float] = frozenset()) -> None:
        self.most_branches = most_branches
        self.constants = constants
        """The floats that stand in the code."""
        self.why_given_up: str | None = None
        self.branches = 0
        self.has_drawn = False
        self.has_stand_in_generators = False
        self.answers: list[Any] = []
        """What the call got on this branch: the place of each option chosen, and each uniform draw."""
        self.is_rounded = False
        """Some chance came from a float that was computed, and so may be off in its last digits."""
        self.seeds: list[Any] = []
        """Those that the call gave its generators, on every branch."""
        self.seeded: dict[int, Any] = {}
        """The generators that it has seeded on this branch, by address. Their draws are no draws at random."""
        self._taken: list[int] = []
        self._options: list[int] = []
        self._place = 0
        self._even = self._uneven = 1
        """The product of the numbers of options so far, for each kind of choice."""
        self._uneven_chance: Fraction | int = 1

    def give_up(self, why: str) -> None:
        """`why` completes the sentence "The mechanism …". The first reason stands."""
        self.why_given_up = self.why_given_up or why

    def _give_up_for_size(self) -> None:
        self.give_up(f"draws in more than {self.most_branches:,} ways")

    def follows(self, generator: Any) -> bool:
        """Whether the tape answers this generator's draws."""
        return self.why_given_up is None and id(generator) not in self.seeded

    def start_next_branch(self) -> bool:
        """Call this before each call. False if every branch has been seen, or the listing is given up."""
        if self._place < len(self._taken):
            self.give_up("draws differently when it is called again")
        while self._taken and self._taken[-1] + 1 == self._options[-1]:
            self._taken.pop()
            self._options.pop()
        if self.branches and not self._taken:
            return False
        if self.branches == self.most_branches:
            self._give_up_for_size()
        if self.why_given_up is not None:
            return False
        if self._taken:
            self._taken[-1] += 1
        self.branches += 1
        self.seeded, self.answers = {}, []
        self._place, self._even, self._uneven, self._uneven_chance = 0, 1, 1, 1
        return True

    @property
    def chance(self) -> Fraction:
        """That of the branch which was just played."""
        return Fraction(self._uneven_chance, self._even)

    def shown_chance(self, chance: Fraction) -> Number:
        """A chance as exact as the numbers that it came from."""
        return float(chance) if self.is_rounded else simplest(chance)

    def value_of_a_uniform_draw(self) -> float | None:
        """None, since a listing decides only what the draw is compared with."""
        return None

    def has_uniform_draws(self) -> bool:
        """Whether the call was handed any on this branch."""
        return any(type(answer) is not int for answer in self.answers)

    def _noted(self, answer: int) -> int:
        if self.why_given_up is None:
            self.answers.append(answer)
        return answer

    def choose(self, count: int) -> int:
        """For the call: one of so many equally likely options."""
        return self._noted(self.decide(count))

    def choose_by(self, chances: Sequence[Fraction]) -> int:
        """For the call: the place of one of these chances, which total 1."""
        return self._noted(self.decide_by(chances))

    def decide(self, count: int) -> int:
        """As `choose`, for a question about uniform draws."""
        self._even *= count
        return self._option(count)

    def decide_by(self, chances: Sequence[Fraction]) -> int:
        """As `choose_by`, for a question about uniform draws."""
        possible = [place for place, chance in enumerate(chances) if chance]
        self._uneven *= len(possible)
        place = possible[self._option(len(possible))]
        self._uneven_chance *= chances[place]
        return place

    def _option(self, count: int) -> int:
        self.has_drawn = True
        if self._even > self.most_branches or self._even * self._uneven > _LOPSIDED * self.most_branches:
            self._give_up_for_size()
        if self.why_given_up is None and self._place < len(self._taken) and self._options[self._place] != count:
            self.give_up("draws differently when it is called again")
        if self.why_given_up is not None:
            # The products would otherwise grow with every draw of a long call.
            self._even, self._uneven, self._uneven_chance = 1, 1, 1
            return int(Fraction(any_fraction()) * count)
        if self._place == len(self._taken):
            self._taken.append(0)
            self._options.append(count)
        self._place += 1
        return self._taken[self._place - 1]
