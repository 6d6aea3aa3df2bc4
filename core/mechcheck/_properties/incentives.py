"""Properties that compare the truth with a lie."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.values import freeze
from mechcheck._judge.menu import Menu
from mechcheck._judge.nearby import rivals
from mechcheck._judge.preferences import Comparison
from mechcheck._judge.property import Case, Finding, Property
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.setting import Ranks, Reports, who
from mechcheck._model.space import VALUES
from mechcheck._properties.wording import sentence
from mechcheck._types.dice import Dice

_MOST_COMPARED = 24
_MOST_JUDGES = 100_000
"""Of more types than this, only a sample is asked whether two outcomes differ."""
_SAMPLED_JUDGES = 60


def _lie(trial: Trial, case: Case, agent: int) -> str:
    assert case.reported is not None
    truth, report = (
        trial.setting.show_type(case.instance, agent, i.types[agent]) for i in (case.instance, case.reported)
    )
    name = sentence(who(case.instance, agent))
    return (
        f"{name} reports her true type, {truth}"
        if truth == report
        else f"{name}, whose true type is {truth}, reports {report}"
    )


def _only_members_lie(case: Case) -> bool:
    if case.reported is None or not case.agents or case.reported.with_types(case.instance.types) != case.instance:
        return False
    pairs = enumerate(zip(case.instance.types, case.reported.types, strict=True))
    return all(agent in case.agents or a is b or freeze(a) == freeze(b) for agent, (a, b) in pairs)


def _changes(trial: Trial, case: Case, honest: Any, other: Any) -> Iterator[Comparison]:
    """What each agent of the case wins and loses, when the honest outcome gives way to the other."""
    assert case.reported is not None
    preferences, instance = trial.preferences, case.instance
    lies = [case.reported.types[agent] for agent in case.agents]
    for agent in case.agents:
        now, then = preferences.prospect(instance, agent, honest), preferences.prospect(instance, agent, other)
        yield preferences.weigh(instance, agent, instance.types[agent], now, then, lies)


class Misreporting(Property):
    """A property that compares the outcome of the truth with that of a misreport."""

    kind = "related"
    needs = (Ranks, Reports)
    about_reports = True
    may_be_vacuous = True
    calls_per_instance = 20

    def coalitions(self, agents: int) -> Iterator[tuple[int, ...]]:
        """Who may misreport together."""
        return ((agent,) for agent in range(agents))

    def cases(self, trial: Trial, instance: Instance, types: Sequence[Sequence[Any]]) -> Iterator[Case]:
        for members in self.coalitions(len(instance.agents)):
            choices = [types[agent] if agent in members else [own] for agent, own in enumerate(instance.types)]
            for reports in itertools.product(*choices):
                if fingerprint(reports) != fingerprint(tuple(instance.types)):
                    yield Case(instance, instance.with_types(reports), members)


class Truthful(Misreporting):
    """With `dominating`, a lottery is a gain only if it is worse at no level."""

    takes_epsilon = True

    def __init__(self, name: str, gloss: str, dominating: bool) -> None:
        self.name, self.gloss, self.dominating = name, gloss, dominating

    def pays(self, change: Comparison) -> bool:
        """Whether a misreport with this effect is a manipulation, epsilon aside."""
        return change.gains if self.dominating else change.up > 0

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if case.reported is None or len(case.agents) != 1 or not _only_members_lie(case):
            return None
        preferences, instance, agent = trial.preferences, case.instance, case.agents[0]
        outcomes = trial.run(instance), trial.run(case.reported)
        (change,) = _changes(trial, case, *outcomes)
        if not self.pays(change):
            return None
        gain = preferences.show_gain(change.up, *(preferences.prospect(instance, agent, each) for each in outcomes))
        return Finding(f"{_lie(trial, case, agent)}, and gains {gain}.", case.agents, change.up)

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        honest = trial.run(instance)
        count = len(instance.agents)
        for agent in dict.fromkeys([dice.below(count), count - 1 - dice.size(0, count - 1)] if count else []):
            menu = Menu(trial, instance, agent, honest, dice)
            menu.probe(menu.truth.report, dice.choice((4, 8, 12, 24)))
            if dice.chance(0.25):
                menu.bisect()
            # Any report on the menu might have been the truth, so each call serves many comparisons.
            offers, truths = menu.distinct(), list(menu.offers.values())
            if len(offers) > _MOST_COMPARED:
                offers = offers[: _MOST_COMPARED // 2] + offers[-_MOST_COMPARED // 2 :]
            if len(truths) > _MOST_COMPARED + 4:
                truths = truths[:_MOST_COMPARED] + truths[-4:]
            gains = [(t, o, c.up) for t in truths for o, c in menu.changes(t, offers) if self.pays(c)]
            if gains:
                truth, offer, gain = max(gains, key=lambda found: found[2])
                honest_profile = instance.with_report(agent, truth.report)
                case = Case(honest_profile, instance.with_report(agent, offer.report), (agent,))
                if self.pays(next(_changes(trial, case, truth.outcome, offer.outcome))):
                    trial.saw_gain(gain)
                    return case
        return None


class GroupTruthful(Misreporting):
    """With `everyone`, all the members must gain. Otherwise one must, and none may lose."""

    takes_epsilon = True

    def __init__(self, name: str, gloss: str, everyone: bool) -> None:
        self.name, self.gloss, self.everyone = name, gloss, everyone

    def coalitions(self, agents: int) -> Iterator[tuple[int, ...]]:
        for size in range(1, agents + 1):
            yield from itertools.combinations(range(agents), size)

    def _is_willing(self, change: Comparison) -> bool:
        """As in `truthful`, a lottery over rankings is a gain if it is one for some utilities with her ranking."""
        return change.up > 0 or not (self.everyone or change.down)

    def pays(self, changes: Iterable[Comparison]) -> bool:
        """Whether a joint misreport with these effects on its members is a manipulation."""
        gained = False
        for change in changes:
            if not self._is_willing(change):
                return False
            gained = gained or change.up > 0
        return gained

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if case.reported is None or not _only_members_lie(case):
            return None
        instance = case.instance
        honest, other = trial.run(instance), trial.run(case.reported)
        changes = list(_changes(trial, case, honest, other))
        if not self.pays(changes):
            return None
        story = []
        for agent, change in zip(case.agents, changes, strict=True):
            shares = [trial.preferences.prospect(instance, agent, outcome) for outcome in (honest, other)]
            effect = f"gains {trial.preferences.show_gain(change.up, *shares)}" if change.up else "loses nothing"
            story.append(f"{_lie(trial, case, agent)}, and {effect}.")
        return Finding(" ".join(story), case.agents, max(change.up for change in changes))

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        count = len(instance.agents)
        honest = trial.run(instance)
        if not count:
            return None
        members = dice.sample(range(count), dice.choice((1, 2, 2, 2, 2, 3, 3, dice.size(1, count))))
        if (asked := trial.question.agent) is not None and asked not in members:
            members[0] = asked
        choices = []
        for member in members:
            types, truth = trial.reports(instance, member), instance.types[member]
            if not self.everyone and len(members) <= 2 and dice.chance(0.25):
                # A member need not gain, and may help the others with a lie that keeps her own share.
                menu = Menu(trial, instance, member, honest, dice)
                menu.keep_her_share(8)
                choices.append([offer.report for offer in menu.offers.values()])
                continue
            near = rivals(types, instance, member, dice)
            probes = list(itertools.islice(types.probes(truth, near, dice), 24))
            choices.append([truth, *probes, types.draw(dice, [truth, *near])])
        tried = [(instance, honest)]
        for _ in range(16):
            # The members' lists run in parallel, so one place in all of them is one idea carried out by all.
            place = dice.below(len(choices[0])) if dice.chance(0.4) else None
            reports = list(instance.types)
            for member, own in zip(members, choices, strict=True):
                reports[member] = dice.choice(own) if place is None else own[min(place, len(own) - 1)]
            reported = instance.with_types(tuple(reports))
            with contextlib.suppress(Skipped):
                tried.append((reported, trial.run(reported)))
        offers = list({fingerprint(outcome): (reported, outcome) for reported, outcome in tried}.values())
        bystanders = [] if self.everyone else [a for a in dice.sample(range(count), 4) if a not in members]
        coalitions = [members, *([*members, bystander] for bystander in bystanders)]
        for (truth, now), (reported, then) in itertools.product(tried[: 1 if trial.fixed else 8], offers):
            liars = Case(truth, reported, tuple(members))
            if now is not then and all(map(self._is_willing, _changes(trial, liars, now, then))):
                for coalition in coalitions:
                    case = Case(truth, reported, tuple(sorted(coalition)))
                    if self.pays(_changes(trial, case, now, then)):
                        return case
        return None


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
        if case.reported is None or len(case.agents) != 1 or not _only_members_lie(case):
            return None
        victim = self.bossed(trial, case, trial.run(case.instance), trial.run(case.reported))
        if victim is None:
            return None
        lie = _lie(trial, case, case.agents[0])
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
                if self.bossed(trial, case, first.outcome, second.outcome, quickly=True) is not None:
                    return case
        return None


TRUTHFUL = Truthful("truthful", "nobody gains by misreporting", dominating=False)
WEAKLY_TRUTHFUL = Truthful(
    "weakly-truthful", "no misreport gives a lottery that is better whatever her utilities", dominating=True
)
GROUP_TRUTHFUL = GroupTruthful("group-truthful", "no coalition can misreport so that all its members gain", True)
STRONGLY_GROUP_TRUTHFUL = GroupTruthful(
    "strongly-group-truthful", "no coalition can misreport so that one member gains and none loses", False
)
