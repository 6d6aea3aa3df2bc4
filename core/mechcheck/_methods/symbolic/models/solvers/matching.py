"""Which rows, columns or variables of two problems stand for the same thing.

This is a guess from the reports that their numbers are made of. Any one-to-one matching gives facts that are true, so
a poor one can only cost a proof.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from mechcheck._methods.symbolic.algebra.terms import Monomial, Term

Label: TypeAlias = frozenset[Monomial]
"""The unknowns that a number is made of."""


def labels_of(numbers: Sequence[Term]) -> list[Label]:
    """A part that they all share, as in `largest - value`, tells none from another and is left out."""
    labels = [frozenset(monomial for monomial, _ in number.top if monomial) for number in numbers]
    shared = frozenset.intersection(*labels)
    own = [label - shared for label in labels]
    return own if any(own) else labels


def matched(theirs: Sequence[Label], ours: Sequence[Label]) -> dict[int, int]:
    """From their places to ours, for as many as can be."""
    if len(theirs) == len(ours) and all(a <= b or b <= a for a, b in zip(theirs, ours, strict=True)):
        return {place: place for place in range(len(ours))}
    found: dict[int, int] = {}

    def match(fits: Callable[[Label, Label], bool], only_if_clear: bool = False) -> None:
        for place, label in enumerate(theirs):
            fitting = [other for other, own in enumerate(ours) if fits(label, own)]
            free = [other for other in fitting if other not in found.values()]
            if place not in found and free and (len(fitting) == 1 or not only_if_clear):
                found[place] = free[0]

    match(lambda label, own: label == own)
    match(lambda label, own: not label.isdisjoint(own), only_if_clear=True)
    match(lambda *_: True)
    return found
