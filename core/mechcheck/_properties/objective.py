"""Optimality and approximation, judged against the setting's oracle."""

import math
from fractions import Fraction
from functools import partial
from typing import Any, cast

from mechcheck._base.errors import MechanismError, calls_into
from mechcheck._base.numbers import Number, as_float, show_apart, show_number, simplest, total
from mechcheck._judge.menu import neighbour
from mechcheck._judge.outcome_property import OutcomeProperty, having, refute_none_exists
from mechcheck._judge.preferences import Preferences, Undecided
from mechcheck._judge.property import LACKS, Case, Finding
from mechcheck._judge.rivals import rival_to_save, rivals
from mechcheck._judge.tolerance import checked
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import EstimatedLottery, LargeLottery, Lottery, NoneExists
from mechcheck._model.setting import Objective, Outcomes, Setting
from mechcheck._properties.outcomes import require_feasible
from mechcheck._types.dice import Dice

_CLIMB = 12


@calls_into("the objective")
def score(preferences: Preferences, instance: Instance, outcome: Any) -> Number:
    """The setting's score of an outcome; for a lottery, its expectation."""
    if isinstance(outcome, Lottery):
        return total(chance * score(preferences, instance, pure) for pure, chance in outcome)
    if isinstance(outcome, EstimatedLottery):
        return outcome.mean(partial(score, preferences, instance))
    if isinstance(outcome, LargeLottery | NoneExists):
        raise Undecided("the lottery's expected score cannot be computed")
    return preferences.tolerance.number(cast(Objective, preferences.setting).score(instance, outcome), "the objective")


def beats(preferences: Preferences, instance: Instance, first: Number, second: Number, *outcomes: Any) -> bool:
    """Whether the first score is better by more than rounding. The outcomes that have them are given where known."""
    high, low = (second, first) if cast(Objective, preferences.setting).minimize else (first, second)
    return preferences.exceeds(instance, high, low, *outcomes)


def ratio_of(preferences: Preferences, instance: Instance, got: Number, best: Number, *outcomes: Any) -> Number:
    """How many times worse than the best a score is; 1 if it is worse by rounding alone."""
    high, low = _sides(preferences, got, best)
    return quotient(high, low) if preferences.exceeds(instance, high, low, *outcomes) else 1


def misses_ratio(
    preferences: Preferences, instance: Instance, got: Number, best: Number, ratio: Number, *outcomes: Any
) -> bool:
    """Whether a score is further from the best than a ratio allows."""
    high, low = _sides(preferences, got, best)
    return all(preferences.exceeds(instance, high, bound, *outcomes) for bound in (low, ratio * low))


def _sides(preferences: Preferences, got: Number, best: Number) -> tuple[Number, Number]:
    """The two terms of a ratio. Scores that are all negative are costs, or, if minimised, benefits."""
    high, low = (got, best) if cast(Objective, preferences.setting).minimize else (best, got)
    return (-low, -high) if high <= 0 and low < 0 else (high, low)


class Optimal(OutcomeProperty):
    name = "optimal"
    gloss = "no outcome has a better score"
    needs = (Objective,)
    cost = "oracle"
    takes_among = takes_estimates = True

    def objection(self, setting: Setting) -> str | None:
        if (
            isinstance(setting, Objective)
            and type(setting).optimum is Objective.optimum
            and not setting.offers(Outcomes)
        ):
            return LACKS[Outcomes]
        return super().objection(setting)

    def meaning(self, setting: Setting) -> str:
        return self.gloss.replace("score", cast(Objective, setting).objective)

    @calls_into("the setting's oracle")
    def _best(self, trial: Trial, instance: Instance, outcome: Any) -> tuple[Number, list[Any]] | None:
        """The best score, and a list with an outcome that has it if one is known; None if no outcome qualifies."""
        setting, preferences, among = cast(Objective, trial.setting), trial.preferences, trial.question.among
        best = setting.optimum(instance, trial.question.among_names)
        if best is not None:
            return best, []
        sign = -1 if setting.minimize else 1
        others = rivals(preferences, instance, outcome, lambda other: sign * score(preferences, instance, other))
        scored = ((score(preferences, instance, each), [each]) for each in having(preferences, instance, among, others))
        return (min if setting.minimize else max)(scored, key=lambda pair: pair[0], default=None)

    def _shortfall(
        self, trial: Trial, instance: Instance, got: Number, best: Number, outcomes: list[Any]
    ) -> str | None:
        return "" if beats(trial.preferences, instance, best, got, *outcomes) else None

    def _ratio(self, trial: Trial, instance: Instance) -> Number:
        return 1

    def _surely_falls_short(self, trial: Trial, instance: Instance, estimate: EstimatedLottery, best: Number) -> bool:
        """Whether more than the luck of the sample keeps its mean score from what is claimed."""
        from mechcheck._judge.estimates import difference

        preferences, ratio = trial.preferences, self._ratio(trial, instance)
        minimize, mean = cast(Objective, trial.setting).minimize, score(preferences, instance, estimate)
        are_negative = max(mean, best) <= 0 and min(mean, best) < 0
        claimed = best * ratio if minimize != are_negative else best / ratio
        sign = -1 if minimize else 1

        def drawn(seed: int) -> list[tuple[Number, Number]]:
            return [(sign * score(preferences, instance, estimate.draw(seed)), 1)]

        at_stake = max(preferences.at_stake(instance), abs(as_float(best)))
        return difference(estimate.sample, drawn, lambda _: [(sign * claimed, 1)], at_stake).rise > 0

    def assess(self, trial: Trial, instance: Instance, outcome: Any) -> Finding | None:
        preferences, among = trial.preferences, trial.question.among
        if isinstance(outcome, NoneExists):
            return refute_none_exists(trial, instance, among)
        if infeasible := require_feasible(preferences, instance, outcome):
            return infeasible
        if (found := self._best(trial, instance, outcome)) is None:
            return None
        for each in among:
            if outsider := each.examine(preferences, instance, outcome):
                reason = f"The outcome is not {each.name}. {outsider.reason}"
                return Finding(reason, outsider.agents, seed=outsider.seed)
        best, holders = found
        is_sure = type(outcome) is not EstimatedLottery or self._surely_falls_short(trial, instance, outcome, best)
        got = score(preferences, instance, outcome)
        if beats(preferences, instance, got, best, outcome, *holders):
            raise MechanismError(
                f"the outcome scores {show_number(got)}, but the setting's oracle finds at best {show_number(best)}"
            )
        if (remark := self._shortfall(trial, instance, got, best, [outcome, *holders])) is None or not is_sure:
            return None
        objective = cast(Objective, trial.setting).objective
        reached, possible = show_apart(got, best)
        how = f" The better outcome is: {trial.setting.show_outcome(instance, holders[0])}." if holders else ""
        rival = rival_to_save(preferences, instance, holders[0]) if holders else None
        return Finding(f"The {objective} is {reached}, but {possible} is possible.{remark}{how}", rival=rival)


class Approximate(Optimal):
    name = "approximate"
    gloss = "the score is within the claimed ratio of the best"
    takes_ratio = needs_ratio = True

    def _ratio(self, trial: Trial, instance: Instance) -> Number:
        claimed = trial.question.ratio
        return checked(trial.setting.apply(claimed, instance) if callable(claimed) else claimed, "the ratio")

    def _shortfall(
        self, trial: Trial, instance: Instance, got: Number, best: Number, outcomes: list[Any]
    ) -> str | None:
        ratio = self._ratio(trial, instance)
        seen = ratio_of(trial.preferences, instance, got, best, *outcomes)
        trial.saw_ratio(seen, instance)
        if seen == 1 or not misses_ratio(trial.preferences, instance, got, best, ratio, *outcomes):
            return None
        found, claim = show_apart(seen, ratio)
        return f" That is a ratio of {found}, and the claim is {claim}."

    def ratio_at(self, trial: Trial, instance: Instance) -> tuple[Number, Finding | None]:
        """The ratio at one instance, and what is wrong there."""
        record, record_instance = trial.worst_ratio, trial.worst_instance
        trial.worst_ratio = None
        try:
            finding = self.judge(trial, Case(instance))
            return trial.worst_ratio or 1, finding
        finally:
            seen, trial.worst_ratio, trial.worst_instance = trial.worst_ratio or 1, record, record_instance
            trial.saw_ratio(seen, instance)

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        """Climb towards worse ratios."""
        height: Number = 0
        candidate = instance
        for _ in range(1 if trial.fixed else _CLIMB):
            seen, finding = self.ratio_at(trial, candidate)
            if finding:
                return Case(candidate)
            if seen >= height:
                instance, height = candidate, seen
            candidate = neighbour(trial, instance, dice)
        return None


def quotient(high: Number, low: Number) -> Number:
    """The ratio of two scores, of which the first is the higher."""
    if low <= 0:
        return math.inf
    if isinstance(high, float) or isinstance(low, float):
        return as_float(high) / as_float(low)
    return simplest(Fraction(high) / low)
