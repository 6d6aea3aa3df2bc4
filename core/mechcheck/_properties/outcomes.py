"""Feasibility, individual rationality, envy-freeness and Pareto efficiency."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

from mechcheck._base.values import freeze
from mechcheck._judge.preferences import OUT, Preferences
from mechcheck._judge.property import Case, Finding, OutcomeProperty
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import Lottery, NoneExists
from mechcheck._model.setting import Outcomes, Ranks, Region, Reports, Setting, Shares, who
from mechcheck._model.space import Space
from mechcheck._properties.incentives import names, sentence
from mechcheck._properties.whole_space import WITH_MONEY
from mechcheck._types.dice import Dice
from mechcheck._workers.heartbeat import HEARTBEAT

if TYPE_CHECKING:
    from mechcheck._methods.enumeration.table import OutcomeTable


class Feasible(OutcomeProperty):
    name = "feasible"
    gloss = "the outcome can be carried out"

    def objection(self, setting: Setting) -> str | None:
        return None if setting.constrains() else "it does not say which outcomes are feasible"

    def violation(self, setting: Any, instance: Any, outcome: Any) -> str | None:
        reason = setting.infeasibility(instance, outcome)
        return None if reason is None else f"The outcome is infeasible: {reason}."


FEASIBLE = Feasible()


class IndividuallyRational(OutcomeProperty):
    name = "individually-rational"
    gloss = "nobody would rather stay out"
    needs = (Ranks,)
    tabled = True

    def objection(self, setting: Setting) -> str | None:
        if isinstance(setting, Ranks) and isinstance(setting, Reports):
            sample = Space(setting, Region()).generate(Dice(lambda _: 0))
            agents = list(enumerate(sample.types))
            if agents and all(setting.outside(sample, agent, type_) is None for agent, type_ in agents):
                return "nobody can stay out there"
        return super().objection(setting)

    def _regret(self, scale: Preferences, instance: Instance, agent: int, outcome: Any) -> Finding | None:
        type_, prospect = instance.types[agent], scale.prospect(instance, agent, outcome)
        if scale.ranks.outside(instance, agent, type_) is None:
            return None
        if not (loss := scale.compare(instance, agent, type_, prospect, OUT).up):
            return None
        story = f"{sentence(who(instance, agent))} gets {scale.show(instance, agent, prospect)}, and would "
        ending = "rather stay out." if scale.ranks.ordinal else f"gain {scale.show_gain(loss)} by staying out."
        return Finding(story + ending, (agent,), loss)

    def examine(self, scale: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        regrets = (self._regret(scale, instance, agent, outcome) for agent in range(len(instance.agents)))
        return next(filter(None, regrets), None)

    def assess(self, trial: Trial, instance: Instance, outcome: Any) -> Finding | None:
        return None if isinstance(outcome, NoneExists) else self.examine(trial.scale, instance, outcome)

    def scan(self, table: "OutcomeTable") -> Iterator[Case]:
        for agent in range(len(table.types)):
            for profile in table.representatives(agent):
                HEARTBEAT.beat()
                instance = table.instance(profile)
                if self._regret(table.trial.scale, instance, agent, table.outcomes[table.ids[profile]]):
                    yield Case(instance)


INDIVIDUALLY_RATIONAL = IndividuallyRational()


class EnvyFree(OutcomeProperty):
    name = "envy-free"
    gloss = "nobody wants another's share"
    needs = (Shares,)

    def examine(self, scale: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        swapped = cast(Shares, scale.setting).swapped
        prospects = [scale.prospect(instance, agent, outcome) for agent in range(len(instance.agents))]
        holders = {freeze(prospect): other for other, prospect in reversed(list(enumerate(prospects)))}
        for agent, own in enumerate(prospects):
            HEARTBEAT.beat()
            for other in sorted(holders.values()):
                theirs = prospects[other]
                if type(theirs) is Lottery:
                    theirs = Lottery((s if s is OUT else swapped(instance, agent, other, s), c) for s, c in theirs)
                else:
                    theirs = swapped(instance, agent, other, theirs)
                if envy := scale.compare(instance, agent, instance.types[agent], own, theirs).up:
                    story = (
                        f"{sentence(who(instance, agent))} gets {scale.show(instance, agent, own)}, and envies "
                        f"{who(instance, other)}, who gets {scale.show(instance, other, prospects[other])}: "
                        f"she would gain {scale.show_gain(envy, own, theirs)}."
                    )
                    return Finding(story, (agent, other), envy)
        return None


class ParetoEfficient(OutcomeProperty):
    name = "pareto-efficient"
    gloss = "no other outcome is better for someone and worse for nobody"
    needs = (Ranks, Outcomes)

    def objection(self, setting: Setting) -> str | None:
        if isinstance(setting, Ranks) and setting.transfers:
            return f"{WITH_MONEY}. With money, efficiency is `optimal`"
        return super().objection(setting)

    def _gainers(self, scale: Preferences, instance: Instance, own: list[Any], other: Any) -> list[int]:
        gainers = []
        for agent, prospect in enumerate(own):
            change = scale.compare(
                instance, agent, instance.types[agent], prospect, scale.prospect(instance, agent, other)
            )
            if change.down:
                return []
            if change.up:
                gainers.append(agent)
        return gainers

    def flaw(self, scale: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        if infeasible := FEASIBLE.flaw(scale, instance, outcome):
            return infeasible
        own = [scale.prospect(instance, agent, outcome) for agent in range(len(instance.agents))]
        candidates = cast(Outcomes, scale.setting).improvements(instance, outcome)
        for other in scale.outcomes(instance) if candidates is None else candidates:
            if gainers := self._gainers(scale, instance, own, other):
                shown = scale.setting.show_outcome(instance, other)
                story = (
                    f"Another outcome is better for {names(instance, gainers[:8])} and worse for nobody: {shown:.300}."
                )
                return Finding(story, tuple(gainers[:8]))
        return None
