"""Anonymity."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from mechcheck._base.numbers import show_number
from mechcheck._judge.preferences import Preferences
from mechcheck._judge.property import Case, Finding, Property, names, sentence
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import EstimatedLottery, Lottery, Sample, Spread
from mechcheck._model.setting import Ranks, Reports, who
from mechcheck._types.dice import Dice


def exchanged(instance: Instance, first: int, second: int) -> Instance:
    """The instance in which two agents have each other's types."""
    return instance.with_report(first, instance.types[second]).with_report(second, instance.types[first])


def _standing(preferences: Preferences, instance: Instance, agent: int, outcome: Any) -> list[Any]:
    """Her utility; or, where only order counts, each worth that she may get followed by its chance."""
    prospect, type_ = preferences.prospect(instance, agent, outcome), instance.types[agent]
    if not preferences.ranks.ordinal:
        return [preferences.value(instance, agent, type_, prospect)]
    if type(prospect) is EstimatedLottery:
        prospect = Lottery((prospect.draw(seed), 1 / len(prospect.sample.seeds)) for seed in prospect.sample.seeds)
    if type(prospect) is not Lottery:
        return [preferences.value(instance, agent, type_, prospect), 1]
    worths = Lottery((preferences.value(instance, agent, type_, share), chance) for share, chance in prospect)
    return [number for pair in sorted(worths) for number in pair]


def _surely_differ(preferences: Preferences, instance: Instance, sample: Sample, first: Spread, second: Spread) -> bool:
    from mechcheck._judge.estimates import difference

    at_stake, by_dominance = preferences.at_stake(instance), preferences.ranks.ordinal
    pairs = ((first, second), (second, first))
    return any(difference(sample, *pair, at_stake, by_dominance=by_dominance).rise for pair in pairs)


def _spread(preferences: Preferences, instance: Instance, agent: int, outcome: Any) -> Spread:
    prospect = preferences.prospect(instance, agent, outcome)
    return preferences.spread_by_seed(instance, agent, instance.types[agent], prospect)


def mistreated(
    preferences: Preferences, instance: Instance, pair: tuple[int, int], outcome: Any, other: Any
) -> int | None:
    """An agent whose utility does not follow her report when the pair exchange theirs."""
    swapped = exchanged(instance, *pair)
    samples = [each.sample for each in (outcome, other) if type(each) is EstimatedLottery]
    for agent in dict.fromkeys([*pair, *range(len(instance.agents))]):
        heir = sum(pair) - agent if agent in pair else agent
        if samples:
            spreads = _spread(preferences, instance, agent, outcome), _spread(preferences, swapped, heir, other)
            if not _surely_differ(preferences, instance, samples[0], *spreads):
                continue
        before, after = _standing(preferences, instance, agent, outcome), _standing(preferences, swapped, heir, other)
        numbers = zip(before, after, strict=False)
        if len(before) != len(after) or any(
            preferences.exceeds(instance, max(two), min(two), outcome, other) for two in numbers
        ):
            return agent
    return None


class Anonymous(Property):
    name = "anonymous"
    gloss = "permuting the reports permutes the utilities"
    needs = (Ranks, Reports)
    kind = "related"
    may_be_vacuous = takes_estimates = True
    calls_per_instance = 6

    def cases(self, trial: Trial, instance: Instance, types: Sequence[Sequence[Any]]) -> Iterator[Case]:
        return (Case(instance, agents=pair) for pair in itertools.combinations(range(len(instance.agents)), 2))

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if len(case.agents) != 2:
            return None
        preferences, instance, (first, second) = trial.preferences, case.instance, case.agents
        for agent, other in ((first, second), (second, first)):
            types = trial.reports(instance, agent)
            shared = not types.decidable and repr(types) == repr(trial.reports(instance, other))
            if not (shared or types.allows(instance.types[other])):
                return None
        if not preferences.ranks.alike(instance, first, second):
            return None
        swapped = exchanged(instance, first, second)
        outcome, other = trial.run(instance), trial.run(swapped)
        agent = mistreated(preferences, instance, (first, second), outcome, other)  # type: ignore[assignment]
        if agent is None:
            return None
        heir = first + second - agent if agent in case.agents else agent

        def gets(profile: Instance, holder: int, result: Any) -> str:
            prospect = preferences.prospect(profile, holder, result)
            worth = show_number(preferences.value(profile, holder, profile.types[holder], prospect))
            return preferences.show(profile, holder, prospect) if preferences.ranks.ordinal else f"a utility of {worth}"

        story = (
            f"{sentence(who(instance, agent))} has the type "
            f"{trial.setting.show_type(instance, agent, instance.types[agent])}, and gets "
            f"{gets(instance, agent, outcome)}. When {names(instance, case.agents)} exchange reports, "
            f"{who(instance, heir)} has that type, and gets {gets(swapped, heir, other)}."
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
