"""Which outcomes a profile may give, by the properties that can tell from one outcome."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, cast

from mechcheck._base.errors import InputError, calls_into
from mechcheck._base.numbers import Exact, Number, absolute, show_apart, simplest
from mechcheck._base.rounding import Rationaliser, meant
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.preferences import Preferences
from mechcheck._judge.runner import Runner
from mechcheck._judge.skipping import Skipped
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.outcomes import LargeLottery, NoneExists, Unfinished, draws
from mechcheck._model.payments import priced
from mechcheck._model.setting import Objective, Outcomes
from mechcheck._properties.objective import beats, misses_ratio, score
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.question import Question


class Shortfall(NamedTuple):
    """A profile at which the best allowed outcome is not the best of all."""

    instance: Instance
    allowed: Number
    best: Number


class Best(NamedTuple):
    """The best score at a profile: as the setting gave it, and as an exact merit."""

    score: Number
    merit: Exact
    holders: tuple[Any, ...]
    """An outcome that has it, if one is known."""


class Sieve:
    def __init__(self, question: Question, preferences: Preferences) -> None:
        self.question, self.preferences = question, preferences
        self.shortfall: Shortfall | None = None
        """The first that `optimal` has met."""
        self.numbers = Rationaliser()
        """Every number of a linear program goes through it."""

    @property
    def claimed_ratio(self) -> Fraction:
        return Fraction(self.numbers.fraction(meant(self.question.ratio or 1)))

    def worth(self, instance: Instance, agent: int, type_: Any, prospect: Any) -> Exact:
        """What a prospect is worth to a type."""
        return self.preferences.exact_value(instance, agent, type_, prospect, self.numbers)

    def _is_forbidding(self, own: Number) -> bool:
        """Whether a score is infinitely bad."""
        return own == (math.inf if cast(Objective, self.question.setting).minimize else -math.inf)

    def _as_merit(self, instance: Instance, own: Number, *outcomes: Any) -> Exact:
        if self._is_forbidding(own) and self.question.goal != "welfare":
            # Such an outcome is struck out, unless all are alike in this.
            return 0
        is_zero = not self.preferences.exceeds(instance, absolute(own), 0, *outcomes)
        merit = self.numbers.fraction(0 * own if is_zero else own)
        return -merit if cast(Objective, self.question.setting).minimize else merit

    def merit(self, instance: Instance, outcome: Any) -> Exact:
        """The score, negated where less is better."""
        return self._as_merit(instance, score(self.preferences, instance, outcome), outcome)

    def best(self, instance: Instance) -> Best:
        """That of all the outcomes, allowed or not."""
        setting = cast(Objective, self.question.setting)
        if not setting.offers(Outcomes) and (known := setting.optimum(instance, frozenset())) is not None:
            return Best(known, self._as_merit(instance, known), ())
        scored = [(score(self.preferences, instance, each), (each,)) for each in self.preferences.outcomes(instance)]
        best, holders = (min if setting.minimize else max)(scored, key=lambda pair: pair[0], default=(0, ()))
        return Best(best, self._as_merit(instance, best, *holders), holders)

    def ratio(self, instance: Instance, outcome: Any, best: Best) -> Number:
        """How many times worse than the best an outcome is, exactly. Negative merits are costs."""
        own, got = self.merit(instance, outcome), score(self.preferences, instance, outcome)
        if self._is_forbidding(got):
            return 1 if got == best.score else math.inf
        if own >= best.merit or not beats(self.preferences, instance, best.score, got, outcome, *best.holders):
            return 1
        if own > 0:
            return simplest(Fraction(best.merit, own))
        return simplest(Fraction(own, best.merit)) if best.merit < 0 else math.inf

    @calls_into("the property")
    def _flaw(self, properties: Sequence[OutcomeProperty], instance: Instance, outcome: Any) -> str | None:
        for each in properties:
            if finding := each.examine(self.preferences, instance, outcome):
                return f"It is not {each.name}. {finding.reason}"
        return None

    def _strike_suboptimal(self, instance: Instance, outcomes: Sequence[Any], flaws: list[str | None]) -> None:
        preferences = self.preferences
        pick = min if cast(Objective, self.question.setting).minimize else max
        scores = [score(preferences, instance, outcome) for outcome in outcomes]
        first = pick((place for place, flaw in enumerate(flaws) if flaw is None), key=scores.__getitem__)
        best, holder = scores[first], outcomes[first]
        if self.shortfall is None and beats(preferences, instance, pick(scores), best, *outcomes):
            self.shortfall = Shortfall(instance, best, pick(scores))
        for place, own in enumerate(scores):
            if flaws[place] is None and beats(preferences, instance, best, own, outcomes[place], holder):
                flaws[place] = "It is not optimal: another outcome that is allowed scores better."

    def _strike_distant(self, instance: Instance, outcomes: Sequence[Any], flaws: list[str | None]) -> None:
        preferences, best, claimed = self.preferences, self.best(instance), self.question.ratio or 1
        for place, outcome in enumerate(outcomes):
            if flaws[place] is not None:
                continue
            got = score(preferences, instance, outcome)
            if misses_ratio(preferences, instance, got, best.score, claimed, outcome, *best.holders):
                found, limit = show_apart(self.ratio(instance, outcome, best), meant(claimed))
                flaws[place] = f"Its ratio to the best score is {found}, and at most {limit} is allowed."

    def _strike_infinite(self, instance: Instance, outcomes: Sequence[Any], flaws: list[str | None]) -> None:
        for place, outcome in enumerate(outcomes):
            own = score(self.preferences, instance, outcome)
            if flaws[place] is None and self._is_forbidding(own) and own != self.best(instance).score:
                flaws[place] = "Its score is infinite."

    def _allocation(self, mechanism: Mechanism, instance: Instance) -> Any:
        """The mechanism's outcome without its payments. It must be feasible."""
        outcome = self._unpriced(instance, Runner(mechanism).outcome(instance))
        for pure in draws(outcome):
            if fault := self.question.setting.infeasibility(instance, pure):
                raise InputError(f"no payments can mend {mechanism.name}, whose allocation is infeasible: {fault}")
        return outcome

    def _unpriced(self, instance: Instance, outcome: Any) -> Any:
        if isinstance(outcome, LargeLottery) or any(
            isinstance(each, NoneExists | Unfinished) for each in draws(outcome)
        ):
            raise InputError("--allocation-of needs an allocation at every profile, or a Lottery of allocations")
        return priced(self.question.setting, instance, outcome, [0] * len(instance.agents))

    def _candidates(self, instance: Instance) -> list[Any]:
        """The outcomes to choose from. With money, nobody pays in them."""
        if self.question.allocation_of is not None:
            return [self._allocation(self.question.allocation_of, instance)]
        outcomes = list(self.preferences.outcomes(instance))
        return [self._unpriced(instance, each) for each in outcomes] if self.question.has_money else outcomes

    @calls_into("the property")
    def judged(self, instance: Instance) -> list[tuple[Any, str | None]] | None:
        """Each outcome, with the reason why it is not allowed, if there is one. None if the profile is left out.

        Real outcomes are not sifted here. One outcome, None, stands for them all.
        """
        question = self.question
        if question.has_real_outcomes:
            return [(None, None)]
        try:
            outcomes = self._candidates(instance)
        except Skipped:
            return None
        flaws = [self._flaw(question.filters, instance, outcome) for outcome in outcomes]
        if question.asks(Encoding.OPTIMAL) and question.allocation_of is not None:
            if not flaws[0] and self.ratio(instance, outcomes[0], self.best(instance)) > 1:
                flaws[0] = "It is not optimal: another allocation scores better."
        elif question.asks(Encoding.OPTIMAL) and not all(flaws):
            self._strike_suboptimal(instance, outcomes, flaws)
        elif any(flaws):
            binding = [each for each in question.filters if not each.excused(self.preferences, instance)]
            if len(binding) < len(question.filters):
                flaws = [self._flaw(binding, instance, outcome) for outcome in outcomes]
        if question.goal == "ratio" or question.ratio is not None:
            self._strike_infinite(instance, outcomes, flaws)
        if question.ratio is not None and not question.lotteries:
            self._strike_distant(instance, outcomes, flaws)
        return list(zip(outcomes, flaws, strict=True))
