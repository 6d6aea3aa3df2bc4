"""The draws of one call of the mechanism, whichever generator makes them."""

import collections
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import FLOAT, INT, Symbol, is_number, lift
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Term, Variable
from mechcheck._methods.symbolic.models.draws.tape import SymbolicTape
from mechcheck._methods.symbolic.models.draws.uniforms import MOST_LISTED, Mentions, Uniforms
from mechcheck._methods.symbolic.unprovable import Unprovable

INTEGERS = 0
"""Among the numbers of the draws that are unknowns, this stands for every draw from a range of integers."""


def is_real(value: Any) -> bool:
    """Whether it is a finite number that a generator can combine with its floats, as it cannot a decimal."""
    return is_number(value) and Decimal not in (value.kinds if type(value) is Symbol else [type(value)])


class SymbolicDraws:
    """A draw is either *listed*, as a branch of the tape, or an *unknown*.

    The truth's run and the lie's share the unknowns. That is sound because the n-th unknown of a distribution is always
    the n-th number of one endless sequence of independent, standard ones, which is then scaled to the range that was
    asked for. Whatever decides how many are drawn, for what, and in which range, each run is then the lottery that its
    code defines. So if no values of the sequence give a gain, there is none in expectation.

    `unknown_draws` are the numbers of the uniform draws that have turned out to be more than compared.
    """

    def __init__(self, paths: Paths, tape: SymbolicTape, mentions: Mentions, unknown_draws: Collection[int]) -> None:
        self.paths, self.tape, self._mentions, self._unknown_draws = paths, tape, mentions, unknown_draws
        self.uniforms = Uniforms(paths, tape, mentions)
        self.listed: set[int] = set()
        """The numbers of its draws that could be unknowns, and are not."""
        self.widest = 0
        """The most results that one of its listed integers can have."""
        self.has_drawn = self.has_unknowns = False
        self._counts = collections.Counter[str]()

    def _number(self, distribution: str) -> int:
        self._counts[distribution] += 1
        return self._counts[distribution]

    def _unknown(self, name: str, low: int | None, high: int | None, is_integer: bool = False) -> Term:
        """A number strictly between these, since a continuous draw is at an end with chance 0."""
        term = self.paths.shared(Variable(name, is_integer))
        for end, side in ((low, ABOVE), (high, BELOW)):
            if end is not None:
                self.paths.solver.learn(terms.compared(term, terms.constant(end), side))
        self.has_unknowns = True
        return term

    def _scaled(self, standard: Term, start: Any, scale: Any) -> Symbol:
        if not is_real(start) or not is_real(scale):
            raise Unprovable("draws from a distribution that is not given by Python's own finite numbers")
        term = terms.plus(lift(self.paths, start).term, terms.times(lift(self.paths, scale).term, standard))
        return Symbol(self.paths, term, FLOAT)

    def uniform(self, low: Any = 0, high: Any = 1) -> Symbol:
        if not is_real(low) or not is_real(high):
            raise Unprovable("draws from a range that is not given by Python's own finite numbers")
        number = self._number("uniform")
        if number in self._unknown_draws:
            standard = self._unknown(f"uniform draw {number}", 0, 1)
        else:
            standard = self._mentions.add(number)
            self.listed.add(number)
        width = terms.minus(lift(self.paths, high).term, lift(self.paths, low).term)
        return self._scaled(standard, low, Symbol(self.paths, width, FLOAT))

    def normal(self, mean: Any, deviation: Any) -> Symbol:
        return self._scaled(self._unknown(f"normal draw {self._number('normal')}", None, None), mean, deviation)

    def exponential(self, mean: Any) -> Symbol:
        return self._scaled(self._unknown(f"exponential draw {self._number('exponential')}", 0, None), 0, mean)

    def integer(self, values: range) -> Any:
        """One of these, of which there is at least one."""
        # `len` fails on a range that is longer than a machine's word.
        count = (values[-1] - values[0]) // values.step + 1
        if count <= MOST_LISTED and INTEGERS not in self._unknown_draws:
            self.listed.add(INTEGERS)
            self.widest = max(self.widest, count)
            return values[self.tape.below(count)]
        distribution = f"draw below {count}"
        place = self._unknown(f"{distribution}, {self._number(distribution)}", -1, count, is_integer=True)
        return Symbol(self.paths, place, INT) * values.step + values.start

    def weighted(self, weights: Sequence[Any]) -> int:
        """The place of one of these weights. The path forks on which of them are 0."""
        if not all(map(is_real, weights)):
            raise Unprovable("draws with weights that are not finite numbers")
        positive = {}
        for place, weight in enumerate(lift(self.paths, weight) for weight in weights):
            self.uniforms.require_settled(weight.term)
            if weight.has_sign(BELOW):
                raise Unprovable("draws with a weight below 0")
            if not weight.has_sign(EQUAL):
                positive[place] = weight.term
        if not positive:
            raise ValueError("the weights must not all be 0")
        return list(positive)[self.tape.weighted(list(positive.values()))]
