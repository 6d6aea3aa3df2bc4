"""Which outcomes a profile may give, by the properties that can tell from one outcome."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, cast

from mechcheck._base.culprits import calls_into
from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Exact, Number, exact, show_apart, simplest
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.preferences import Preferences, accept
from mechcheck._judge.skipping import Skipped
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.outcomes import LargeLottery, Lottery, NoneExists, Unfinished, draws
from mechcheck._model.payments import Payments
from mechcheck._model.setting import Objective, Outcomes
from mechcheck._properties.objective import beats, score
from mechcheck._synthesis.question import Encoding, Question

_FLOAT_NOISE = 1e-13
_LARGEST_SIMPLE_DENOMINATOR = 10**6


@functools.lru_cache(10_000)
def _simple_fraction(number: float) -> Fraction:
    limit = 1000
    while abs((near := Fraction(number).limit_denominator(limit)) - number) > _FLOAT_NOISE * abs(number):
        limit *= 1000
    return near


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
        self.saw_rough_floats = False
        """Some float was no simple fraction, so numbers that were meant to be equal may not be."""

    @property
    def claimed_ratio(self) -> Fraction:
        return Fraction(exact(self.question.ratio or 1))

    def exact(self, number: Number) -> Exact:
        """A float counts as a simple fraction within its rounding, so that 0.1 + 0.2 equals 0.3."""
        if not isinstance(number, float):
            return number
        if math.isinf(number):
            raise InputError("a utility or a score is infinite, and inequalities need finite numbers")
        if number.is_integer():
            return int(number)
        self.saw_floats = True
        near = _simple_fraction(number)
        if near.denominator > _LARGEST_SIMPLE_DENOMINATOR:
            self.saw_rough_floats = True
        return simplest(near)

    def merit(self, instance: Instance, outcome: Any) -> Exact:
        """The score, negated where less is better."""
        own = self.exact(score(self.preferences, instance, outcome))
        return -own if cast(Objective, self.question.setting).minimize else own

    def best_merit(self, instance: Instance) -> Exact:
        """That of the best outcome, allowed or not."""
        setting = cast(Objective, self.question.setting)
        if not setting.offers(Outcomes) and (best := setting.optimum(instance, frozenset())) is not None:
            return -self.exact(best) if setting.minimize else self.exact(best)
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
        best, claimed = self.best_merit(instance), self.claimed_ratio
        for place, outcome in enumerate(outcomes):
            if flaws[place] is None and (ratio := self.ratio(instance, outcome, best)) > claimed:
                found, limit = show_apart(ratio, claimed)
                flaws[place] = f"Its score is not within {limit} of the best: the ratio is {found}."

    @calls_into("the mechanism")
    def _answer(self, mechanism: Mechanism, instance: Instance) -> Any:
        return accept(mechanism.setting, instance, mechanism.setting.apply(mechanism.function, instance))

    def _allocation(self, mechanism: Mechanism, instance: Instance) -> Any:
        """The mechanism's outcome without its payments. It must be feasible."""
        outcome = self._unpriced(instance, self._answer(mechanism, instance))
        for pure in draws(outcome):
            if fault := self.question.setting.infeasibility(instance, pure):
                raise InputError(f"no payments can mend {mechanism.name}, whose allocation is infeasible: {fault}")
        return outcome

    def _unpriced(self, instance: Instance, outcome: Any) -> Any:
        if type(outcome) is Lottery:
            return Lottery((self._unpriced(instance, pure), chance) for pure, chance in outcome)
        if isinstance(outcome, NoneExists | LargeLottery | Unfinished):
            raise InputError("--allocation-of needs an allocation at every profile, or a Lottery of allocations")
        return cast(Payments, self.question.setting).with_payments(instance, outcome, [0] * len(instance.agents))

    def _candidates(self, instance: Instance) -> list[Any]:
        """The outcomes to choose from. With money, nobody pays in them."""
        if self.question.allocation_of is not None:
            return [self._allocation(self.question.allocation_of, instance)]
        outcomes = list(self.preferences.outcomes(instance))
        return [self._unpriced(instance, each) for each in outcomes] if self.question.has_money else outcomes

    @calls_into("the property")
    def judged(self, instance: Instance) -> list[tuple[Any, str | None]] | None:
        """Each outcome, with the reason why it is not allowed, if there is one. None if the profile is left out."""
        question = self.question
        try:
            outcomes = self._candidates(instance)
        except Skipped:
            return None
        flaws = [self._flaw(question.filters, instance, outcome) for outcome in outcomes]
        if question.asks(Encoding.OPTIMAL) and question.allocation_of is not None:
            if not flaws[0] and self.ratio(instance, outcomes[0], self.best_merit(instance)) > 1:
                flaws[0] = "It is not optimal: another allocation scores better."
        elif question.asks(Encoding.OPTIMAL) and not all(flaws):
            self._strike_suboptimal(instance, outcomes, flaws)
        elif any(flaws):
            binding = [each for each in question.filters if not each.excused(self.preferences, instance)]
            if len(binding) < len(question.filters):
                flaws = [self._flaw(binding, instance, outcome) for outcome in outcomes]
        if question.ratio is not None and not question.lotteries:
            self._strike_distant(instance, outcomes, flaws)
        return list(zip(outcomes, flaws, strict=True))
