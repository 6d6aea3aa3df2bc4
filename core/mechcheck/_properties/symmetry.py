"""Anonymity."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from mechcheck._base.numbers import exceeds, show_number
from mechcheck._base.values import freeze
from mechcheck._judge.preferences import Preferences
from mechcheck._judge.property import Case, Finding, Property
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import Lottery
from mechcheck._model.setting import Ranks, Reports, who
from mechcheck._properties.incentives import names
from mechcheck._types.dice import Dice

if TYPE_CHECKING:
    from mechcheck._methods.enumeration.table import OutcomeTable


def exchanged(instance: Instance, first: int, second: int) -> Instance:
    return instance.with_report(first, instance.types[second]).with_report(second, instance.types[first])


def _standing(scale: Preferences, instance: Instance, agent: int, outcome: Any) -> list[Any]:
    """Her utility; or, where only order counts, each worth that she may get followed by its chance."""
    prospect, type_ = scale.prospect(instance, agent, outcome), instance.types[agent]
    if not scale.ranks.ordinal:
        return [scale.value(instance, agent, type_, prospect)]
    chances = prospect if type(prospect) is Lottery else [(prospect, 1)]
    worths = Lottery((scale.value(instance, agent, type_, share), chance) for share, chance in chances)
    return [number for pair in sorted(worths) for number in pair]


def mistreated(scale: Preferences, instance: Instance, pair: tuple[int, int], outcome: Any, other: Any) -> int | None:
    """An agent whose utility does not follow her report when the pair exchange theirs."""
    swapped = exchanged(instance, *pair)
    size = scale.size(instance)
    for agent in dict.fromkeys([*pair, *range(len(instance.agents))]):
        heir = sum(pair) - agent if agent in pair else agent
        before, after = _standing(scale, instance, agent, outcome), _standing(scale, swapped, heir, other)
        numbers = zip(before, after, strict=False)
        if len(before) != len(after) or any(exceeds(a, b, size) or exceeds(b, a, size) for a, b in numbers):
            return agent
    return None


class Anonymous(Property):
    name = "anonymous"
    gloss = "permuting the reports permutes the utilities"
    needs = (Ranks, Reports)
    tabled = True

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if len(case.agents) != 2:
            return None
        scale, instance, (first, second) = trial.scale, case.instance, case.agents
        for agent, other in ((first, second), (second, first)):
            types = trial.reports(instance, agent)
            shared = not types.decidable and repr(types) == repr(trial.reports(instance, other))
            if not (shared or types.allows(instance.types[other])):
                return None
        if not scale.ranks.alike(instance, first, second):
            return None
        swapped = exchanged(instance, first, second)
        outcome, other = trial.run(instance), trial.run(swapped)
        agent = mistreated(scale, instance, (first, second), outcome, other)  # type: ignore[assignment]
        if agent is None:
            return None
        heir = first + second - agent if agent in case.agents else agent

        def gets(profile: Instance, holder: int, result: Any) -> str:
            prospect = scale.prospect(profile, holder, result)
            worth = show_number(scale.value(profile, holder, profile.types[holder], prospect))
            return scale.show(profile, holder, prospect) if scale.ranks.ordinal else f"a utility of {worth}"

        story = (
            f"The type {trial.setting.show_type(instance, agent, instance.types[agent])} "
            f"gets {gets(instance, agent, outcome)} "
            f"as {who(instance, agent)}. When {names(instance, case.agents)} exchange reports, it gets "
            f"{gets(swapped, heir, other)} as {who(instance, heir)}."
        )
        return Finding(story, case.agents, reported=swapped)

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        agents = range(len(instance.agents))
        if len(agents) < 2:
            trial.run(instance)
        for _ in range(3 if len(agents) > 2 else len(agents) // 2):
            case = Case(instance, agents=tuple(sorted(dice.sample(agents, 2))))
            if self.judge(trial, case):
                return case
        return None

    def scan(self, table: "OutcomeTable") -> Iterator[Case]:
        import numpy as np

        from mechcheck._methods.enumeration.deviations import exchanges

        scale = table.trial.scale
        places = [{freeze(type_): place for place, type_ in enumerate(own)} for own in table.types]
        for first, second in itertools.combinations(range(len(table.types)), 2):
            if not scale.ranks.alike(table.frame, first, second):
                continue
            for profile in exchanges(
                table, first, second, np.array([places[second].get(k, -1) for k in places[first]])
            ):
                instance = table.instance(profile)
                types = exchanged(instance, first, second).types
                swapped = sum(places[a][freeze(type_)] * table.strides[a] for a, type_ in enumerate(types))
                outcome, other = table.outcomes[table.ids[profile]], table.outcomes[table.ids[swapped]]
                if mistreated(scale, instance, (first, second), outcome, other) is not None:
                    yield Case(instance, agents=(first, second))
