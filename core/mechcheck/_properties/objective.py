"""Optimality and approximation, judged against the setting's oracle."""

import math
from fractions import Fraction
from typing import Any, cast

from mechcheck._base.errors import MechanismError
from mechcheck._base.numbers import Number, as_float, exceeds, show_number, simplest, total
from mechcheck._judge.preferences import Preferences, Undecided, checked
from mechcheck._judge.property import Case, Finding, OutcomeProperty, having, neighbour, refute_none_exists
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import LargeLottery, Lottery, NoneExists
from mechcheck._model.setting import Objective, Outcomes, Setting
from mechcheck._properties.outcomes import FEASIBLE
from mechcheck._types.dice import Dice

_CLIMB = 12


def score(scale: Preferences, instance: Instance, outcome: Any) -> Number:
    if isinstance(outcome, Lottery):
        return total(chance * score(scale, instance, pure) for pure, chance in outcome)
    if isinstance(outcome, LargeLottery | NoneExists):
        raise Undecided("the lottery's expected score cannot be computed")
    return checked(cast(Objective, scale.setting).score(instance, outcome), "the objective")


def beats(scale: Preferences, instance: Instance, first: Number, second: Number) -> bool:
    """Whether the first score is better by more than rounding."""
    high, low = (second, first) if cast(Objective, scale.setting).minimize else (first, second)
    return high > low and exceeds(high, low, scale.size(instance))


class Optimal(OutcomeProperty):
    name = "optimal"
    gloss = "no outcome has a better score"
    needs = (Objective,)
    costly = True

    def objection(self, setting: Setting) -> str | None:
        if (
            isinstance(setting, Objective)
            and type(setting).optimum is Objective.optimum
            and not setting.offers(Outcomes)
        ):
            return "it does not list its outcomes (mechcheck.setting takes them as outcomes=)"
        return super().objection(setting)

    def meaning(self, setting: Setting) -> str:
        return self.gloss.replace("score", cast(Objective, setting).objective)

    def _best(self, trial: Trial, instance: Instance) -> tuple[Number, str] | None:
        """The best score, and words for an outcome that has it; None if no outcome qualifies."""
        setting, scale, among = cast(Objective, trial.setting), trial.scale, trial.question.among
        best = setting.optimum(instance, frozenset(each.name for each in among))
        if best is not None:
            return best, ""
        scored = ((score(scale, instance, outcome), outcome) for outcome in having(scale, instance, among))
        found = (min if setting.minimize else max)(scored, key=lambda pair: pair[0], default=None)
        return None if found is None else (found[0], f", by {setting.show_outcome(instance, found[1])}")

    def _shortfall(self, trial: Trial, instance: Instance, got: Number, best: Number) -> str | None:
        return "" if beats(trial.scale, instance, best, got) else None

    def assess(self, trial: Trial, instance: Instance, outcome: Any) -> Finding | None:
        scale, among = trial.scale, trial.question.among
        if isinstance(outcome, NoneExists):
            return refute_none_exists(trial, instance, among)
        if infeasible := FEASIBLE.examine(scale, instance, outcome):
            return infeasible
        if (found := self._best(trial, instance)) is None:
            return None
        for each in among:
            if outsider := each.examine(scale, instance, outcome):
                return Finding(f"The outcome is not {each.name}. {outsider.reason}", outsider.agents)
        got, (best, how) = score(scale, instance, outcome), found
        if beats(scale, instance, got, best):
            raise MechanismError(
                f"the outcome scores {show_number(got)}, but the setting's oracle finds at best {show_number(best)}"
            )
        if (remark := self._shortfall(trial, instance, got, best)) is None:
            return None
        objective = cast(Objective, trial.setting).objective
        return Finding(f"The {objective} is {show_number(got)}, but {show_number(best)} is possible{how}.{remark}")


class Approximate(Optimal):
    name = "approximate"
    gloss = "the score is within the claimed ratio of the best"

    def _shortfall(self, trial: Trial, instance: Instance, got: Number, best: Number) -> str | None:
        setting, claimed = cast(Objective, trial.setting), trial.question.ratio
        ratio = checked(setting.apply(claimed, instance) if callable(claimed) else claimed, "the ratio")
        high, low = (got, best) if setting.minimize else (best, got)
        if high <= 0 and low < 0:
            # Scores that are all negative are costs, or, if minimised, benefits.
            high, low = -low, -high
        size = trial.scale.size(instance)
        seen: Number = 1
        if exceeds(high, low, size):
            inexact = isinstance(high, float) or isinstance(low, float)
            seen = (
                math.inf if low <= 0 else as_float(high) / as_float(low) if inexact else simplest(Fraction(high) / low)
            )
        trial.worst_ratio = max(seen, trial.worst_ratio or 1)
        if seen == 1 or not exceeds(high, ratio * low, size):
            return None
        return f" That is a ratio of {show_number(seen)}, and the claim is {show_number(ratio)}."

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        """Climb towards worse ratios."""
        record, height = trial.worst_ratio, 0.0
        candidate = instance
        try:
            for _ in range(1 if trial.fixed else _CLIMB):
                trial.worst_ratio = None
                finding = self.judge(trial, Case(candidate))
                seen = trial.worst_ratio or 1
                record = max(record or 1, seen)
                if finding:
                    return Case(candidate)
                if seen >= height:
                    instance, height = candidate, seen
                candidate = neighbour(trial, instance, dice)
        finally:
            trial.worst_ratio = record
        return None
