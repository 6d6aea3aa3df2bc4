"""Stability: nobody, and no group, wants to make a move that the setting leaves open."""

from typing import Any, cast

from mechcheck._judge.outcome_property import OutcomeProperty, having
from mechcheck._judge.preferences import Preferences
from mechcheck._judge.property import Finding, names, sentence
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.setting import Moves, Opening, Setting
from mechcheck._properties.outcomes import FEASIBLE, INDIVIDUALLY_RATIONAL
from mechcheck._workers.heartbeat import HEARTBEAT


class Stability(OutcomeProperty):
    """Feasibility, individual rationality, and no taker for an opening of these kinds."""

    needs = (Moves,)
    takes_epsilon = True

    def __init__(self, name: str, gloss: str, kinds: tuple[str, ...], consent: bool = False) -> None:
        self.name, self.gloss, self.kinds, self.consent = name, gloss, kinds, consent

    def objection(self, setting: Setting) -> str | None:
        if isinstance(setting, CustomSetting) and (self.consent or self.kinds != ("join",)):
            return "mechcheck.setting knows only moves that need nobody's consent. Try `nash-stable`"
        if "found" in self.kinds and isinstance(setting, Moves) and not setting.coalitions:
            return "groups cannot move together there"
        return super().objection(setting)

    def _takers(self, preferences: Preferences, instance: Instance, shares: list[Any], opening: Opening) -> list[int]:
        def change(agent: int) -> Any:
            return preferences.weigh(instance, agent, instance.types[agent], shares[agent], opening.share)

        if not all(change(agent).up for agent in opening.required):
            return []
        takers = list(opening.required)
        for agent in range(len(shares)) if opening.eligible is None else opening.eligible:
            if len(takers) < opening.size and agent not in opening.required and change(agent).up:
                takers.append(agent)
        if len(takers) != opening.size or (self.consent and any(change(host).down for host in opening.hosts)):
            return []
        return takers

    def flaw(self, preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        if infeasible := FEASIBLE.flaw(preferences, instance, outcome):
            return infeasible
        if regret := INDIVIDUALLY_RATIONAL.examine(preferences, instance, outcome):
            return regret
        shares = [preferences.prospect(instance, agent, outcome) for agent in range(len(instance.agents))]
        for opening in cast(Moves, preferences.setting).openings(instance, outcome, "found" in self.kinds):
            HEARTBEAT.beat()
            if opening.kind in self.kinds and (takers := self._takers(preferences, instance, shares, opening)):
                consent = ", and nobody there objects" if self.consent and opening.hosts else ""
                return Finding(
                    f"{sentence(names(instance, takers))} would rather {opening.description}{consent}.", tuple(takers)
                )
        return None


class Stable(Stability):
    def meaning(self, setting: Setting) -> str:
        return setting.stability if isinstance(setting, Moves) else self.gloss

    def excused(self, preferences: Preferences, instance: Instance) -> bool:
        return cast(Moves, preferences.setting).stable_where_possible and not any(
            True for _ in having(preferences, instance, [self])
        )


NASH_STABLE = Stability("nash-stable", "nobody would rather stay out or move to another group", ("join",))
INDIVIDUALLY_STABLE = Stability(
    "individually-stable", "nobody would rather stay out or move to a group that would have her", ("join",), True
)
WEAK_CORE = Stability("weak-core", "no coalition can leave and make all its members better off", ("found",))
STABLE = Stable("stable", "the outcome is stable, as the setting defines that", ("join", "displace"))
