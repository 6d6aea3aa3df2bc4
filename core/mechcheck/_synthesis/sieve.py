"""Which outcomes a profile may give, by the properties that can tell from one outcome."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, cast

from mechcheck._base.culprits import calls_into
from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number, show_apart, simplest
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.preferences import Preferences
from mechcheck._model.instance import Instance
from mechcheck._model.setting import Objective
from mechcheck._properties.objective import beats, score
from mechcheck._synthesis.question import Encoding, Question

Exact: TypeAlias = int | Fraction

_FLOAT_NOISE = 1e-13


class Shortfall(NamedTuple):
    """A profile at which the best allowed outcome is not the best of all."""

    instance: Instance
    allowed: Number
    best: Number


class Sieve:
    def __init__(self, question: Question, preferences: Preferences) -> None:
        self.question, self.preferences = question, preferences
        self.shortfall: Shortfall | None = None
        """The first that `optimal` has met."""
        self.saw_floats = False

    def exact(self, number: Number) -> Exact:
        """A float counts as a simple fraction within its rounding, so that 0.1 + 0.2 equals 0.3."""
        if not isinstance(number, float):
            return number
        if math.isinf(number):
            raise InputError("a utility or a score is infinite, and inequalities need finite numbers")
        if number.is_integer():
            return int(number)
        self.saw_floats = True
        limit = 1000
        while abs((near := Fraction(number).limit_denominator(limit)) - number) > _FLOAT_NOISE * abs(number):
            limit *= 1000
        return cast(Exact, simplest(near))

    def merit(self, instance: Instance, outcome: Any) -> Exact:
        """The score, negated where less is better."""
        own = self.exact(score(self.preferences, instance, outcome))
        return -own if cast(Objective, self.question.setting).minimize else own

    def best_merit(self, instance: Instance) -> Exact:
        """That of the best listed outcome, allowed or not."""
        return max((self.merit(instance, outcome) for outcome in self.preferences.outcomes(instance)), default=0)

    def ratio(self, instance: Instance, outcome: Any, best: Exact) -> Number:
        """How many times worse than the best an outcome is. Negative merits are costs."""
        own = self.merit(instance, outcome)
        if own >= best or not self.preferences.exceeds(instance, *self._as_given(best, own)):
            return 1
        if own > 0:
            return simplest(Fraction(best, own))
        return simplest(Fraction(own, best)) if best < 0 else math.inf

    def _as_given(self, first: Number, second: Number) -> tuple[Number, Number]:
        """Numbers that came from floats are compared as floats are, within rounding."""
        return (float(first), float(second)) if self.saw_floats else (first, second)

    @calls_into("the property")
    def _flaw(self, properties: Sequence[OutcomeProperty], instance: Instance, outcome: Any) -> str | None:
        for each in properties:
            if finding := each.examine(self.preferences, instance, outcome):
                return f"It is not {each.name}: {finding.reason}"
        return None

    def _strike_suboptimal(self, instance: Instance, outcomes: Sequence[Any], flaws: list[str | None]) -> None:
        preferences = self.preferences
        pick = min if cast(Objective, self.question.setting).minimize else max
        scores = [score(preferences, instance, outcome) for outcome in outcomes]
        best = pick(own for own, flaw in zip(scores, flaws, strict=True) if flaw is None)
        if self.shortfall is None and beats(preferences, instance, pick(scores), best):
            self.shortfall = Shortfall(instance, best, pick(scores))
        for place, own in enumerate(scores):
            if flaws[place] is None and beats(preferences, instance, best, own):
                flaws[place] = "It is not optimal: another outcome that is allowed scores better."

    def _strike_distant(self, instance: Instance, outcomes: Sequence[Any], flaws: list[str | None]) -> None:
        best, claimed = self.best_merit(instance), self.exact(self.question.ratio or 1)
        for place, outcome in enumerate(outcomes):
            if flaws[place] is None and (ratio := self.ratio(instance, outcome, best)) > claimed:
                found, limit = show_apart(ratio, claimed)
                flaws[place] = f"Its score is not within {limit} of the best: the ratio is {found}."

    @calls_into("the property")
    def judged(self, instance: Instance) -> list[tuple[Any, str | None]] | None:
        """Each outcome, with the reason why it is not allowed, if there is one."""
        question = self.question
        outcomes = list(self.preferences.outcomes(instance))
        flaws = [self._flaw(question.filters, instance, outcome) for outcome in outcomes]
        if question.asks(Encoding.OPTIMAL) and not all(flaws):
            self._strike_suboptimal(instance, outcomes, flaws)
        elif any(flaws):
            binding = [each for each in question.filters if not each.excused(self.preferences, instance)]
            if len(binding) < len(question.filters):
                flaws = [self._flaw(binding, instance, outcome) for outcome in outcomes]
        if question.ratio is not None and not question.lotteries:
            self._strike_distant(instance, outcomes, flaws)
        return list(zip(outcomes, flaws, strict=True))
