"""Properties that speak of every profile at once."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from mechcheck._base.numbers import Number
from mechcheck._base.values import fingerprint
from mechcheck._judge.preferences import Preferences
from mechcheck._judge.property import Case, Finding, Property
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import draws
from mechcheck._model.setting import Outcomes, Ranks, Reports, Setting, who
from mechcheck._model.space import show_size
from mechcheck._properties.incentives import sentence

if TYPE_CHECKING:
    from mechcheck._methods.enumeration.table import OutcomeTable

WITH_MONEY = "payments have no limit there, so any outcome could be bettered by handing out money"


class NotObviouslyManipulable(Property):
    """Under a lottery over ranked shares, chance is one more unknown."""

    name = "not-obviously-manipulable"
    gloss = "no misreport has a better best case, or a better worst case, than the truth"
    needs = (Ranks, Reports)
    tabled = True
    whole_space = True

    def _extremes(self, scale: Preferences, instance: Instance, agent: int, prospects: list[Any]) -> tuple[Any, Any]:
        if scale.ranks.ordinal:
            prospects = [share for prospect in prospects for share in draws(prospect)]

        def worth(prospect: Any) -> Number:
            return scale.value(instance, agent, instance.types[agent], prospect)

        return min(prospects, key=worth), max(prospects, key=worth)

    def _obvious(self, scale: Preferences, instance: Instance, agent: int, honest: list[Any], lying: list[Any]) -> Any:
        extremes = [self._extremes(scale, instance, agent, prospects) for prospects in (honest, lying)]
        for word, now, then in zip(("worst", "best"), *extremes, strict=True):
            if gain := scale.compare(instance, agent, instance.types[agent], now, then).up:
                return word, now, then, gain
        return None

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if case.reported is None or case.size is None or len(case.agents) != 1:
            return None
        scale, instance, agent = trial.scale, case.instance, case.agents[0]
        truth, report = instance.types[agent], case.reported.types[agent]
        honest, lying = (
            [scale.prospect(instance, agent, trial.run(p)) for p in trial.profiles(instance, case.size, {agent: [own]})]
            for own in (truth, report)
        )
        if not (found := self._obvious(scale, instance, agent, honest, lying)):
            return None
        word, now, then, gain = found
        show = trial.setting.show_type
        story = (
            f"{sentence(who(instance, agent))}'s true type is {show(instance, agent, truth)}. Over all the others' "
            f"reports, her {word} case is {scale.show(instance, agent, now)} if she tells the truth, and "
            f"{scale.show(instance, agent, then)} if she reports {show(instance, agent, report)}: "
            f"a gain of {scale.show_gain(gain)}."
        )
        return Finding(story, case.agents, gain)

    def scan(self, table: "OutcomeTable") -> Iterator[Case]:
        import numpy as np

        scale = table.trial.scale
        for agent, own in enumerate(table.types):
            view = table.view(agent)
            reached = np.zeros((len(own), len(view.prospects)), bool)
            for profiles in table.blocks():
                reached[table.type_at(agent, profiles), view.classes[table.ids[profiles]]] = True
            ranges = [[view.prospects[kind] for kind in np.flatnonzero(row)] for row in reached]
            for truth in range(len(own)):
                instance = table.instance(truth * table.strides[agent])
                reports = np.arange(len(own))
                if not scale.by_dominance(*view.prospects):
                    worths = view.worths[truth, :, 0]
                    worst = np.where(reached, worths, worths.max()).min(axis=1)
                    best = np.where(reached, worths, worths.min()).max(axis=1)
                    reports = np.flatnonzero((worst > worst[truth]) | (best > best[truth]))
                for report in reports:
                    if found := self._obvious(scale, instance, agent, ranges[truth], ranges[report]):
                        yield self._case(table, agent, truth, int(report), found)

    def _case(self, table: "OutcomeTable", agent: int, truth: int, report: int, found: Any) -> Case:
        """The profile that shows the point: the truth's worst case, or the lie's best."""
        word, now, then, _ = found
        own, goal = (truth, now) if word == "worst" else (report, then)
        stride = table.strides[agent]
        bases = table.offsets([other for other in range(len(table.types)) if other != agent]).tolist()
        shows = (
            b for b in bases if fingerprint(goal) in map(fingerprint, draws(table.prospect(agent, b + own * stride)))
        )
        base = next(shows, 0)
        return Case(table.instance(base + truth * stride), table.instance(base + report * stride), (agent,), table.size)


def has_best(scale: Preferences, instance: Instance, agent: int, prospect: Any, attainable: list[Any]) -> bool:
    type_ = instance.types[agent]
    return not any(scale.compare(instance, agent, type_, prospect, other).up for other in attainable)


class NonDictatorial(Property):
    name = "non-dictatorial"
    gloss = "no one agent gets an outcome that is best for her in every profile"
    needs = (Ranks, Reports)
    whole_space = True

    def objection(self, setting: Setting) -> str | None:
        return super().objection(setting) or (WITH_MONEY if isinstance(setting, Ranks) and setting.transfers else None)

    def _suspects(self, trial: Trial, frame: Instance, size: Mapping[str, int], suspects: set[int]) -> set[int]:
        """Strike out those who miss their best in this frame. Returns those who ever have something at stake."""
        scale = trial.scale
        listed = trial.setting.offers(Outcomes)
        reached = (
            {} if listed else {fingerprint(o): o for p in trial.profiles(frame, size, {}) for o in draws(trial.run(p))}
        )
        concerned = set()
        for instance in trial.profiles(frame, size, {}):
            outcome = trial.run(instance)
            outcomes = list(scale.outcomes(instance) if listed else reached.values())
            for agent in list(suspects):
                attainable = [scale.prospect(instance, agent, other) for other in outcomes]
                if not has_best(scale, instance, agent, scale.prospect(instance, agent, outcome), attainable):
                    suspects.remove(agent)
                elif agent not in concerned and not all(
                    has_best(scale, instance, agent, a, attainable) for a in attainable
                ):
                    concerned.add(agent)
        return concerned

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if case.size is None or len(case.instance.agents) < 2:
            return None
        suspects = set(range(len(case.instance.agents)))
        concerned: set[int] = set()
        for frame in trial.space.frames(case.size):
            concerned |= self._suspects(trial, frame, case.size, suspects)
        for dictator in sorted(suspects & concerned):
            name = sentence(who(case.instance, dictator))
            story = f"{name} is a dictator: in every profile of {show_size(case.size)}, no outcome is better for her."
            return Finding(story, (dictator,))
        return None
