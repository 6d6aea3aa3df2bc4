"""Instances and reports close to a given one, where something may happen."""

import itertools
from collections.abc import Iterator
from typing import Any

from mechcheck._base.values import freeze
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice

_MOST_HALVINGS = 70


def neighbour(trial: Trial, instance: Instance, dice: Dice) -> Instance:
    """The instance with one agent's type moved to a place where something may happen."""
    if not instance.agents:
        return instance
    agent = dice.below(len(instance.agents))
    types, truth = trial.reports(instance, agent), instance.types[agent]
    near = [instance.types[other] for other in dice.sample(range(len(instance.agents)), 4)]
    near = [report for report in near if not types.decidable or types.allows(report)]
    # Probes aim better than draws, but they take many times longer to make.
    probes = list(itertools.islice(types.probes(truth, near, dice), dice.size(2, 24))) if dice.chance(0.25) else []
    return instance.with_report(agent, dice.choice(probes) if probes else types.draw(dice, [truth, *near]))


def rivals(types: Types, instance: Instance, agent: int, dice: Dice) -> list[Any]:
    """Other agents' reports that this agent could make too."""
    count = len(instance.agents)
    others = range(count) if count <= 200 else dice.sample(range(count), 200)
    reports = (instance.types[other] for other in others if other != agent)
    return [report for report in reports if not types.decidable or types.allows(report)]


def towards_an_edge(trial: Trial, instance: Instance, dice: Dice) -> Iterator[tuple[Instance, Any]]:
    """Instances, with their outcomes, that close in on a report at which the outcome changes.

    Off-by-ones live at such edges.
    """
    agent = dice.below(len(instance.agents))
    types, truth = trial.reports(instance, agent), instance.types[agent]
    far = list(itertools.islice(types.probes(truth, [], dice), 2))
    waiting = [dice.choice(far) if far else types.draw(dice), truth]
    ends: list[tuple[Any, Any]] = []
    limit = trial.calls + _MOST_HALVINGS
    while waiting:
        report = waiting.pop()
        step = instance.with_report(agent, report)
        try:
            outcome = trial.run(step)
        except Skipped:
            return
        yield step, outcome
        key = freeze(outcome)
        if len(ends) == 2:
            alike = [place for place, (_, end) in enumerate(ends) if end == key]
            del ends[alike[0] if alike else dice.below(2)]
        ends.append((report, key))
        if not waiting and ends[0][1] != ends[1][1] and trial.calls < limit:
            middle = types.between(ends[0][0], ends[1][0])
            if middle is not None:
                waiting.append(middle)
