"""Properties that speak of every profile at once."""

from collections.abc import Mapping
from typing import Any

from mechcheck._base.errors import NotApplicable
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number
from mechcheck._judge.misreporting import OverOthersTypes
from mechcheck._judge.preferences import Preferences
from mechcheck._judge.property import Case, Finding, Property
from mechcheck._judge.trial import Trial
from mechcheck._judge.wording import WITH_MONEY, sentence
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import draws
from mechcheck._model.setting import Outcomes, Ranks, Reports, Setting, who
from mechcheck._model.space import show_size


class NotObviouslyManipulable(OverOthersTypes):
    """Under a lottery over ranked shares, chance is one more unknown."""

    name = "not-obviously-manipulable"
    gloss = "no misreport has a better best case, or a better worst case, than the truth"

    def _extremes(
        self, preferences: Preferences, instance: Instance, agent: int, prospects: list[Any]
    ) -> tuple[Any, Any]:
        if preferences.ranks.ordinal:
            prospects = [share for prospect in prospects for share in draws(prospect)]

        def worth(prospect: Any) -> Number:
            return preferences.value(instance, agent, instance.types[agent], prospect)

        return min(prospects, key=worth), max(prospects, key=worth)

    def obvious(
        self, preferences: Preferences, instance: Instance, agent: int, honest: list[Any], lying: list[Any]
    ) -> Any:
        """Which extreme the lie betters, her two prospects there, and her gain; None if it betters neither."""
        extremes = [self._extremes(preferences, instance, agent, prospects) for prospects in (honest, lying)]
        for word, now, then in zip(("worst", "best"), *extremes, strict=True):
            if gain := preferences.compare(instance, agent, instance.types[agent], now, then).up:
                return word, now, then, gain
        return None

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if case.reported is None or case.size is None or len(case.agents) != 1:
            return None
        preferences, instance, agent = trial.preferences, case.instance, case.agents[0]
        truth, report = instance.types[agent], case.reported.types[agent]
        honest, lying = (
            [
                preferences.prospect(instance, agent, outcome)
                for _, outcome in trial.run_each(instance, case.size, {agent: [own]})
            ]
            for own in (truth, report)
        )
        found = self.obvious(preferences, instance, agent, honest, lying) if honest and lying else None
        if found is None:
            return None
        word, now, then, gain = found
        show = trial.setting.show_type
        story = (
            f"{sentence(who(instance, agent))}'s true type is {show(instance, agent, truth)}. Over all the others' "
            f"reports, her {word} case is {preferences.show(instance, agent, now)} if she tells the truth, and "
            f"{preferences.show(instance, agent, then)} if she reports {show(instance, agent, report)}: "
            f"a gain of {preferences.show_gain(gain)}."
        )
        return Finding(story, case.agents, gain)


def has_best(preferences: Preferences, instance: Instance, agent: int, prospect: Any, attainable: list[Any]) -> bool:
    """Whether the agent prefers none of the attainable prospects to this one."""
    type_ = instance.types[agent]
    return not any(preferences.compare(instance, agent, type_, prospect, other).up for other in attainable)


class NonDictatorial(Property):
    name = "non-dictatorial"
    gloss = "no one agent gets an outcome that is best for her in every profile"
    needs = (Ranks, Reports)
    kind = "space"
    every_frame = True

    def objection(self, setting: Setting) -> str | None:
        return super().objection(setting) or (WITH_MONEY if isinstance(setting, Ranks) and setting.transfers else None)

    def _dictators(self, trial: Trial, frame: Instance, size: Mapping[str, int]) -> set[int]:
        """Those who always get their best in this frame, and who at some profile have something at stake."""
        suspects = set(range(len(frame.agents)))
        preferences = trial.preferences
        listed = trial.setting.offers(Outcomes)
        reached = {}
        if not listed:
            reached = {fingerprint(each): each for _, got in trial.run_each(frame, size, {}) for each in draws(got)}
        concerned = set()
        for instance, outcome in trial.run_each(frame, size, {}):
            outcomes = list(preferences.outcomes(instance) if listed else reached.values())
            for agent in list(suspects):
                attainable = [preferences.prospect(instance, agent, other) for other in outcomes]
                if not has_best(
                    preferences, instance, agent, preferences.prospect(instance, agent, outcome), attainable
                ):
                    suspects.remove(agent)
                elif agent not in concerned and not all(
                    has_best(preferences, instance, agent, a, attainable) for a in attainable
                ):
                    concerned.add(agent)
        return suspects & concerned

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if case.size is None:
            return None
        if len(case.instance.agents) < 2:
            raise NotApplicable(f"{self.name} needs two agents or more")
        if not (dictators := self._dictators(trial, case.instance, case.size)):
            return None
        dictator = min(dictators)
        name = sentence(who(case.instance, dictator))
        facts = " with these public facts" if trial.setting.show_facts(case.instance) else ""
        story = (
            f"{name} is a dictator: in every profile of {show_size(case.size)}{facts}, no outcome is better for her."
        )
        return Finding(story, (dictator,))
