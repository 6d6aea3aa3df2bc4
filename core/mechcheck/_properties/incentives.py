"""Properties that compare the truth with a lie."""

import itertools
from collections.abc import Iterator
from typing import Any

from mechcheck._base.fingerprints import fingerprint
from mechcheck._judge.deviation import Deviation
from mechcheck._judge.menu import Menu
from mechcheck._judge.misreporting import Misreporting, show_report
from mechcheck._judge.property import Case, Finding
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.setting import who
from mechcheck._model.space import VALUES
from mechcheck._types.dice import Dice

_MOST_JUDGES = 100_000
"""Of more types than this, only a sample is asked whether two outcomes differ."""
_SAMPLED_JUDGES = 60


class Truthful(Deviation):
    """No agent gains alone, by any misreport."""

    def __init__(self, name: str, gloss: str, dominating: bool) -> None:
        self.name, self.gloss, self.must_dominate = name, gloss, dominating


class GroupTruthful(Deviation):
    """No coalition gains, by any misreports."""

    most_members = None

    def __init__(self, name: str, gloss: str, everyone: bool) -> None:
        self.name, self.gloss, self.all_must_gain = name, gloss, everyone


class CollusionProof(Deviation):
    name = "collusion-proof"
    gloss = "no coalition can raise the sum of its utilities by misreporting"
    most_members = None
    all_must_gain = False
    shares_gains = True


class NonBossy(Misreporting):
    name = "non-bossy"
    gloss = "nobody can change what another gets without changing what she gets herself"

    def _judges(self, trial: Trial, case: Case, agent: int, in_full: bool) -> Iterator[Any]:
        """An agent's types: those of the case, then a sample, and then perhaps all that the search speaks of."""
        assert case.reported is not None
        types, dice = trial.reports(case.instance, agent), Dice.seeded("indifference")
        yield from (case.instance.types[agent], case.reported.types[agent])
        if not types.has_at_most(_SAMPLED_JUDGES):
            yield from (types.draw(dice) for _ in range(_SAMPLED_JUDGES))
            if not in_full:
                return
        if not types.has_at_most(_MOST_JUDGES) and (grid := trial.space.grid()):
            types = types.grid(grid[VALUES])
        if types.has_at_most(_MOST_JUDGES):
            yield from types
        else:
            trial.has_sampled_types = True

    def bossed(self, trial: Trial, case: Case, honest: Any, other: Any, quickly: bool = False) -> int | None:
        """Someone to whom the two outcomes differ, if they are the same to the one who misreports.

        With `quickly`, it may miss someone to whom they differ only with a rare type.
        """
        assert case.reported is not None
        boss, lies = case.agents[0], [case.reported.types[case.agents[0]]]

        def cares(agent: int, in_full: bool) -> bool:
            judges = self._judges(trial, case, agent, in_full)
            return trial.preferences.tells_apart(case.instance, agent, judges, honest, other, lies)

        if cares(boss, in_full=False):
            return None
        others = (agent for agent in range(len(case.instance.agents)) if agent != boss)
        victim = next((agent for agent in others if cares(agent, in_full=not quickly)), None)
        return None if victim is None or cares(boss, in_full=True) else victim

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if case.reported is None or not self.is_a_misreport(trial.space, case):
            return None
        victim = self.bossed(trial, case, trial.run(case.instance), trial.run(case.reported))
        if victim is None:
            return None
        lie = show_report(trial, case, case.agents[0])
        story = f"{lie}. Nothing changes for her, but it does for {who(case.instance, victim)}."
        return Finding(story, (case.agents[0], victim))

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        honest = trial.run(instance)
        if not instance.agents:
            return None
        agent = dice.below(len(instance.agents)) if trial.question.agent is None else trial.question.agent
        menu = Menu(trial, instance, agent, honest, dice)
        menu.probe(menu.truth.report, 12)
        if dice.chance(0.3):
            menu.keep_her_share(8)
        offers = list({fingerprint(offer.outcome): offer for offer in reversed(menu.offers.values())}.values())[::-1]
        for first, second in itertools.combinations(offers, 2):
            if not trial.fixed or first is menu.truth:
                case = Case(
                    instance.with_report(agent, first.report), instance.with_report(agent, second.report), (agent,)
                )
                victim = self.bossed(trial, case, first.outcome, second.outcome, quickly=True)
                if victim is not None and menu.open.allows(first.report, second.report):
                    return case
        return None


TRUTHFUL = Truthful("truthful", "nobody gains by misreporting", dominating=False)
WEAKLY_TRUTHFUL = Truthful(
    "weakly-truthful", "no misreport gives an agent a lottery that dominates that of the truth", dominating=True
)
GROUP_TRUTHFUL = GroupTruthful("group-truthful", "no coalition can misreport so that all its members gain", True)
STRONGLY_GROUP_TRUTHFUL = GroupTruthful(
    "strongly-group-truthful", "no coalition can misreport so that one member gains and none loses", False
)
COLLUSION_PROOF = CollusionProof()
