"""Terms and conditions for people, as in `max(|x1|, |x1 - 1|) ≤ 3/4`."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import cast

from mechcheck._base.numbers import Exact, show_exact
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.terms import (
    ABOVE,
    BELOW,
    EQUAL,
    Atoms,
    Condition,
    IfThenElse,
    Junction,
    Sign,
    Term,
    Variable,
)

_RELATIONS = {BELOW: "<", BELOW | EQUAL: "≤", EQUAL: "=", ABOVE | EQUAL: "≥", ABOVE: ">", ABOVE | BELOW: "≠"}


def written_sum(parts: Sequence[tuple[Exact, str]]) -> str:
    """Multiples of names, where the constant has no name."""
    text = ""
    for factor, name in parts:
        if factor:
            size = "" if name and abs(factor) == 1 else show_exact(max(factor, -factor))
            text += f" {'+' if factor > 0 else '-'} {' '.join(filter(None, [size, name]))}"
    return (text[3:] if text.startswith(" +") else "-" + text[3:]) if text else "0"


def _falls(term: Term) -> bool:
    """Whether each of its unknown parts is subtracted."""
    return all(factor < 0 for monomial, factor in term.top if monomial)


class Formulas:
    """For linear terms only."""

    def __init__(self, atoms: Atoms, name_of: Callable[[Variable], str]) -> None:
        self._atoms, self._name_of = atoms, name_of

    def term(self, term: Term) -> str:
        ((_, bottom),) = term.bottom
        parts = [(Fraction(factor, bottom), self._atom(*monomial) if monomial else "") for monomial, factor in term.top]
        return written_sum(sorted(parts, key=lambda part: (part[0] < 0, not part[1])))

    def _atom(self, place: int) -> str:
        atom, side = self._atoms.listed[place], self._atoms.side_of(place)
        if not isinstance(atom, IfThenElse):
            return self._name_of(cast(Variable, atom))
        if side is None:
            return f"({self.term(atom.then)} if {self.condition(atom.condition)} else {self.term(atom.otherwise)})"
        if self._is_a_size(atom, side):
            return f"|{self.term(atom.otherwise if _falls(atom.then) else atom.then)}|"
        return f"{'max' if side == ABOVE else 'min'}({', '.join(dict.fromkeys(self._candidates(atom, side)))})"

    def _is_a_size(self, atom: IfThenElse, side: int) -> bool:
        return side == ABOVE and atom.then == terms.negative(atom.otherwise)

    def _candidates(self, atom: IfThenElse, side: int) -> Iterator[str]:
        """Those of a largest or a smallest, which is built up two at a time."""
        for term in (atom.then, atom.otherwise):
            places = [place for monomial, _ in term.top for place in monomial if term == terms.of_atom(place)]
            inner = self._atoms.listed[places[0]] if places and self._atoms.side_of(places[0]) == side else None
            if isinstance(inner, IfThenElse) and not self._is_a_size(inner, side):
                yield from self._candidates(inner, side)
            else:
                yield self.term(term)

    def at_least(self, left: Term, right: Term) -> str:
        """That one term is at least another. Where both are costs, they are written as such."""
        if _falls(left) and _falls(right):
            return f"{self.term(terms.negative(left))} ≤ {self.term(terms.negative(right))}"
        return f"{self.term(left)} ≥ {self.term(right)}"

    def condition(self, condition: Condition) -> str:
        if isinstance(condition, bool):
            return "anything" if condition else "nothing"
        if isinstance(condition, Sign):
            left, right = self._sides(condition)
            return f"{left} {_RELATIONS[condition.allowed]} {right}"
        if (interval := self._interval(condition)) is not None:
            return interval
        parts = []
        for part in condition.parts:
            needs_brackets = isinstance(part, Junction) and part.needs_all != condition.needs_all
            is_bare = not needs_brackets or self._interval(cast(Junction, part))
            parts.append(self.condition(part) if is_bare else f"({self.condition(part)})")
        return (" and " if condition.needs_all else " or ").join(parts)

    def _sides(self, sign: Sign) -> tuple[str, str]:
        scale = terms.constant(Fraction(1, sign.polynomial[-1][1]))
        left = Term(tuple((monomial, factor) for monomial, factor in sign.polynomial if monomial and factor > 0))
        right = terms.minus(left, Term(sign.polynomial))
        return self.term(terms.times(left, scale)), self.term(terms.times(right, scale))

    def _interval(self, junction: Junction) -> str | None:
        """As in `0 ≤ x1 < 2`, for a limit from below and then one from above."""
        signs = [part for part in junction.parts if isinstance(part, Sign)]
        if not junction.needs_all or len(junction.parts) != 2 or [s.allowed & ~EQUAL for s in signs] != [ABOVE, BELOW]:
            return None
        (middle, low), (same, high) = map(self._sides, signs)
        if middle != same:
            return None
        first, second = (_RELATIONS[BELOW | sign.allowed & EQUAL] for sign in signs)
        return f"{middle} = {low}" if low == high else f"{low} {first} {middle} {second} {high}"
