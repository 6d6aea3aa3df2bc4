"""The question behind `measure --worst-case`: `approximate`, with no ratio to keep to."""

import math
from functools import partial
from typing import Any

from mechcheck._base.numbers import Number
from mechcheck._base.rounding import meant
from mechcheck._judge.menu import neighbour
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._properties.objective import Approximate, misses_ratio, ratio_of
from mechcheck._types.dice import Dice

_SURE_SHARE = 1 - 1e-7
"""A ratio of floats counts only if rounding could not bring it below this share of itself."""
BLURRED_SHARE = 0.999
"""Failing that, this share of it may still be sure."""
_STEPS = 240
_MOST_HALVINGS = 12


class Blurred(Undecided):
    """The ratio that was seen may be partly rounding."""

    def __init__(self, seen: float) -> None:
        super().__init__("the scores are so small beside their rounding that their ratio is in doubt")
        self.seen = seen


class WorstRatio(Approximate):
    """Only an infinite ratio is a violation. What an audit has to say of it is the worst ratio that it saw.

    So `verified` means that no case of the scope has a worse one.
    """

    name = "worst-case"
    gloss = "the score is within some ratio of the best"
    takes_ratio = needs_ratio = False

    def _ratio(self, trial: Trial, instance: Instance) -> Number:
        return 1

    def _shortfall(
        self, trial: Trial, instance: Instance, got: Number, best: Number, outcomes: list[Any]
    ) -> str | None:
        seen = ratio_of(trial.preferences, instance, got, best, *outcomes)
        if seen == math.inf:
            return ""
        # A search for the worst would otherwise end among tiny scores, whose ratio is mostly rounding.
        is_above = partial(misses_ratio, trial.preferences, instance, got, best)
        if isinstance(seen, float) and not is_above(seen * _SURE_SHARE, *outcomes):
            if seen * BLURRED_SHARE > 1 and is_above(seen * BLURRED_SHARE, *outcomes):
                trial.saw_ratio(seen * BLURRED_SHARE, instance)
            raise Blurred(seen)
        trial.saw_ratio(meant(seen), instance)
        return None

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        """Climb for long, from here or from the worst so far."""
        if trial.worst_instance is not None and dice.chance(0.5):
            instance = trial.worst_instance
        height: Number = 0
        candidate = instance
        for _ in range(_STEPS):
            try:
                seen, finding = self.ratio_at(trial, candidate)
            except (Skipped, Undecided):
                if not height:
                    raise
            else:
                if finding:
                    return Case(candidate)
                if seen >= height:
                    instance, height = candidate, seen
            if trial.drawing.randomness == "estimated":
                # It would only climb the noise.
                break
            candidate = _step(trial, instance, dice)
        return None


def _step(trial: Trial, instance: Instance, dice: Dice) -> Instance:
    """A neighbour; or only a part of the way to it, since the worst cases lie at edges."""
    moved = neighbour(trial, instance, dice)
    for agent, (old, new) in enumerate(zip(instance.types, moved.types, strict=True)):
        for _ in range(0 if new is old or dice.chance(0.4) else dice.integer(1, _MOST_HALVINGS)):
            if (middle := trial.reports(instance, agent).between(old, moved.types[agent])) is None:
                break
            moved = moved.with_report(agent, middle)
    return moved


WORST_RATIO = WorstRatio()
