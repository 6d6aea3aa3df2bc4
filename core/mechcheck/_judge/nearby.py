"""Instances and reports close to a given one, where something may happen."""

import itertools
from typing import Any

from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice

_MOST_NEAR = 8


def neighbour(trial: Trial, instance: Instance, dice: Dice) -> Instance:
    """The instance with one agent's type moved to a place where something may happen."""
    if not instance.agents:
        return instance
    agent = dice.below(len(instance.agents))
    types, truth = trial.reports(instance, agent), instance.types[agent]
    near = rivals(types, instance, agent, dice, _MOST_NEAR)
    # Probes aim better than draws, but they take many times longer to make.
    probes = list(itertools.islice(types.probes(truth, near, dice), dice.size(2, 24))) if dice.chance(0.25) else []
    if probes:
        return instance.with_report(agent, dice.choice(probes))
    # Without her own type, a draw may be the sum of the others'.
    return instance.with_report(agent, types.draw(dice, [truth, *near] if dice.chance(0.5) else near))


def rivals(types: Types, instance: Instance, agent: int, dice: Dice, most: int = 200) -> list[Any]:
    """Other agents' reports that this agent could make too."""
    count = len(instance.agents)
    others = range(count) if count <= most else dice.sample(range(count), most)
    reports = (instance.types[other] for other in others if other != agent)
    return [report for report in reports if not types.decidable or types.allows(report)]
