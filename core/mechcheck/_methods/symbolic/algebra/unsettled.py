"""What a path is told of numbers that the reports do not settle: random draws, and the answers of solvers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from mechcheck._methods.symbolic.algebra.terms import Condition, Junction, Sign, Term

Question: TypeAlias = tuple[Sign | Junction | int, int]
"""A condition, and whether it held; or the number of ways in which a draw could fall, and the one in which it did."""


class Pairing(NamedTuple):
    """What is known of one pair of an assignment in which each column has a row."""

    row: Term
    is_column: Sequence[Term]
    """For each column: 1 if it is this pair's, and else 0."""
    holders: Sequence[Term]
    """The row of each column."""


class Unsettled(ABC):
    """Random numbers, on which a path must not fork. A comparison of one is a matter of chance."""

    @abstractmethod
    def is_one(self, place: int) -> bool:
        """Whether the atom at this place is one of them."""

    @abstractmethod
    def involves(self, part: Term | Condition) -> bool:
        """Whether it depends on one of them."""

    @abstractmethod
    def decide(self, condition: Sign | Junction) -> bool:
        """Whether a condition that involves them holds this time."""

    @abstractmethod
    def settled(self, term: Term) -> Term:
        """The term, with each choice and floor that involves them as it falls this time."""

    @abstractmethod
    def require_settled(self, term: Term) -> None:
        """End the proof if the term involves them."""
