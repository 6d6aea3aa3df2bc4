"""The one form of "nobody gains by lying", which every method and command consumes."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number
from mechcheck._judge.menu import Menu, others_reports
from mechcheck._judge.misreporting import Misreporting, show_report
from mechcheck._judge.preferences import Comparison, Preferences
from mechcheck._judge.property import Case, Finding, Property, kind_of, replaced_methods
from mechcheck._judge.showing import joined
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.setting import Ranks, Setting
from mechcheck._types.dice import Dice

_MOST_COMPARED = 24
_JOINT_REPORTS = 16
"""How many a hunt tries for one coalition."""


class Deviation(Misreporting):
    """The property that no misreport of some kind pays. Subclass it, set `name` and `gloss`, and write no `judge`.

    State the kind of misreport in three parts:

    - Who deviates: up to `most_members` agents together. It is 1 unless you set it, and None means any number.
    - To what: each member reports the truth, or a type that your method `may_report(agent, truth, report)` allows.
      By default it allows all. The setting's and the claim's `may_report`, and public fields, limit her further.
    - What she must gain: the misreport *pays* if some member gains and every member is willing. A member is willing if
      she gains. With `all_must_gain = False` she is also willing if she loses nothing. With
      `shares_gains = True` the members can pay each other, so all are willing if the sum of their utilities rises.

    In `may_report`, `agent` is an index, and the types are as an instance's `types` holds them. In `auction`, a type is
    a tuple of bids, one for each unit. In `voting` and `matching`, it is a `Ranking`.

    Gains are by a member's true type, and count only beyond rounding and the claim's epsilon. Between lotteries over
    rankings she can both win and lose. That is a gain, unless `must_dominate` is set.

    Such a property is served as `truthful` is: by enumeration, sampling and batches, on a file, by a proof over the
    reals, and by `prove` and `design`. Each of those uses the three parts only to rule out misreports that cannot pay.
    What it finds goes to `judge`, and so does each step of an impossibility. That is why they are sound.

    A subclass that replaces `judge`, or any method that `judge` relies on, may mean something that the three parts do
    not say. So each of its cases is put to its own `judge`. That is slower, and the solvers cannot take it.

    Example:
        >>> import mechcheck as mc
        >>> class NoOverbidding(Deviation):
        ...     name = "no-overbidding"
        ...     def may_report(self, agent, truth, report):
        ...         return report > truth
        >>> sale = mc.setting(agents=2, types=range(5), value=lambda agent, value, winner: value * (agent == winner))
        >>> @mc.mechanism(sale)
        ... def first_price(bids):
        ...     winner = bids.index(max(bids))
        ...     return winner, [bid * (agent == winner) for agent, bid in enumerate(bids)]
        >>> mc.audit(first_price, "truthful").verdict, mc.audit(first_price, NoOverbidding()).verdict
        ('refuted', 'verified')
    """

    takes_epsilon = takes_estimates = True
    all_must_gain: bool = True
    """Whether each member must gain. If not, one member must gain, and none may lose."""
    must_dominate: bool = False
    """Whether a lottery over rankings is a gain only if it stochastically dominates that of the truth."""
    shares_gains: bool = False
    """Whether only the sum of the members' utilities counts, so that a member may lose."""

    def objection(self, setting: Setting) -> str | None:
        """Why the property does not apply to a setting, if it does not. `shares_gains` needs more than rankings."""
        if self.shares_gains and isinstance(setting, Ranks) and setting.ordinal:
            return "preferences there are only rankings, so a coalition's utilities have no sum. Try group-truthful"
        return super().objection(setting)

    def is_willing(self, change: Comparison) -> bool:
        """Whether a member goes along with a misreport that has this effect on her."""
        if self.shares_gains and self.most_members != 1:
            return True
        if change.up > 0:
            return not (self.must_dominate and change.down)
        return not (self.all_must_gain or change.down)

    def gain_in(self, preferences: Preferences, case: Case, honest: Any, other: Any) -> Number:
        """What the members gain if the other outcome replaces the honest one; 0 unless the misreport pays.

        It is the largest gain of one member, or with `shares_gains` the sum.
        """
        if self.shares_gains:
            return preferences.weigh_together(case.instance, case.agents, honest, other, _lies_in(case))
        most: Number = 0
        for change in changes_in(preferences, case, honest, other):
            if not self.is_willing(change):
                return 0
            most = max(most, change.up)
        return most

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        """Run the mechanism on the truth and on the misreport, and say who gains what, if the misreport pays."""
        if case.reported is None or not self.is_a_misreport(trial.space, case):
            return None
        preferences, outcomes = trial.preferences, (trial.run(case.instance), trial.run(case.reported))
        if not (gain := self.gain_in(preferences, case, *outcomes)):
            return None
        story = []
        for agent in case.agents:
            now, then = (preferences.prospect(case.instance, agent, outcome) for outcome in outcomes)
            # Where only the sum counts, each part of it is told, however small.
            compare = preferences.compare if self.shares_gains else preferences.weigh
            change = compare(case.instance, agent, case.instance.types[agent], now, then, _lies_in(case))
            if change.up:
                effect = f"gains {preferences.show_gain(change.up, now, then)}"
            else:
                effect = f"loses {preferences.show_gain(change.down, now, then)}" if change.down else "loses nothing"
            story.append(joined(show_report(trial, case, agent), effect))
        if self.shares_gains and len(case.agents) > 1:
            story.append(f"Together they gain {preferences.show_gain(gain)}.")
        return Finding(" ".join(story), case.agents, gain)

    def can_judge_estimates(self) -> bool:
        """Whether it can judge an estimated lottery. With `shares_gains` it cannot, as a sum has no test of its own."""
        return not self.shares_gains and super().can_judge_estimates()

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        """Try some misreports at and near an instance, and return the case of one that pays, or None."""
        honest = trial.run(instance)
        if not instance.agents:
            return None
        if deviation_of(self) is None:
            return _hunt_by_judge(self, trial, instance, honest, dice)
        if self.most_members == 1:
            return _hunt_one_liar(self, trial, instance, honest, dice)
        return _hunt_coalition(self, trial, instance, honest, dice)


def deviation_of(wanted: Property) -> Deviation | None:
    """The property itself, if its three parts say all that it means. Each fast path starts here."""
    if not isinstance(wanted, Deviation) or kind_of(wanted) != Deviation.kind:
        return None
    return wanted if replaced_methods(wanted, Deviation) <= {"may_report"} else None


def has_one_liar(wanted: Property) -> bool:
    """Whether a property says that no agent gains alone, so that each agent has a regret."""
    deviation = deviation_of(wanted)
    return deviation is not None and deviation.most_members == 1


def _lies_in(case: Case) -> list[Any]:
    assert case.reported is not None
    return [case.reported.types[agent] for agent in case.agents]


def changes_in(preferences: Preferences, case: Case, honest: Any, other: Any) -> Iterator[Comparison]:
    """What each agent of a case wins and loses, when the honest outcome gives way to the other."""
    instance, lies = case.instance, _lies_in(case)
    for agent in case.agents:
        now, then = preferences.prospect(instance, agent, honest), preferences.prospect(instance, agent, other)
        yield preferences.weigh(instance, agent, instance.types[agent], now, then, lies)


def _hunt_one_liar(deviation: Deviation, trial: Trial, instance: Instance, honest: Any, dice: Dice) -> Case | None:
    count = len(instance.agents)
    for agent in dict.fromkeys([dice.below(count), count - 1 - dice.size(0, count - 1)]):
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
        gains = [
            (truth, offer, change.up)
            for truth in truths
            for offer, change in menu.changes(truth, offers)
            if deviation.is_willing(change)
        ]
        if gains:
            truth, offer, gain = max(gains, key=lambda found: found[2])
            case = Case(instance.with_report(agent, truth.report), instance.with_report(agent, offer.report), (agent,))
            if deviation.gain_in(trial.preferences, case, truth.outcome, offer.outcome):
                trial.saw_gain(gain)
                return case
    return None


def _some_members(deviation: Deviation, trial: Trial, instance: Instance, dice: Dice) -> list[int]:
    count = len(instance.agents)
    size = dice.choice((1, 2, 2, 2, 2, 3, 3, dice.size(1, count)))
    members = dice.sample(range(count), min(size, deviation.largest_coalition(count)))
    if (asked := trial.question.agent) is not None and asked not in members:
        members[0] = asked
    return members


def _joint_reports(
    deviation: Deviation, trial: Trial, instance: Instance, honest: Any, members: list[int], dice: Dice
) -> Iterator[Instance]:
    """Some instances that the members could report. One may come several times."""
    choices = []
    for member in members:
        reports, truth = deviation.open_reports(trial.space, instance, member), instance.types[member]
        types = reports.around(truth)
        if not deviation.all_must_gain and len(members) <= 2 and dice.chance(0.25):
            # A member need not gain, and may help the others with a lie that keeps her own share.
            menu = Menu(trial, instance, member, honest, dice)
            menu.keep_her_share(8)
            own = [offer.report for offer in menu.offers.values()]
        else:
            near = others_reports(types, instance, member, dice)
            own = [truth, *itertools.islice(types.probes(truth, near, dice), 24), types.draw(dice, [truth, *near])]
        choices.append([report for report in own if reports.allows(truth, report)])
    for _ in range(_JOINT_REPORTS):
        # The members' lists run in parallel, so one place in all of them is one idea carried out by all.
        place = dice.below(len(choices[0])) if dice.chance(0.4) else None
        profile = list(instance.types)
        for member, own in zip(members, choices, strict=True):
            profile[member] = dice.choice(own) if place is None else own[min(place, len(own) - 1)]
        yield instance.with_types(tuple(profile))


def _distinct_lies(reports: Iterable[Instance], truth: Instance) -> list[Instance]:
    lies = {fingerprint(lie.types): lie for lie in reports}
    lies.pop(fingerprint(tuple(truth.types)), None)
    return list(lies.values())


def _hunt_coalition(deviation: Deviation, trial: Trial, instance: Instance, honest: Any, dice: Dice) -> Case | None:
    members = _some_members(deviation, trial, instance, dice)
    tried = [(instance, honest)]
    reports = _joint_reports(deviation, trial, instance, honest, members, dice)
    # Where few lies are open, the same few come up again and again.
    for reported in _distinct_lies(reports, instance) if deviation.rules(trial.space) else reports:
        with contextlib.suppress(Skipped):
            tried.append((reported, trial.run(reported)))
    offers = list({fingerprint(outcome): (reported, outcome) for reported, outcome in tried}.values())
    coalitions = [members]
    if not deviation.all_must_gain:
        # The one who gains may be a bystander who tells the truth.
        coalitions += [[*members, a] for a in dice.sample(range(len(instance.agents)), 4) if a not in members]
    for (truth, now), (reported, then) in itertools.product(tried[: 1 if trial.fixed else 8], offers):
        liars = Case(truth, reported, tuple(members))
        if now is not then and all(map(deviation.is_willing, changes_in(trial.preferences, liars, now, then))):
            for coalition in coalitions:
                case = Case(truth, reported, tuple(sorted(coalition)))
                pays = deviation.gain_in(trial.preferences, case, now, then)
                if pays and deviation.is_a_misreport(trial.space, case):
                    return case
    return None


def _hunt_by_judge(deviation: Deviation, trial: Trial, instance: Instance, honest: Any, dice: Dice) -> Case | None:
    members = _some_members(deviation, trial, instance, dice)
    for reported in _distinct_lies(_joint_reports(deviation, trial, instance, honest, members, dice), instance):
        with contextlib.suppress(Skipped):
            if deviation.judge(trial, case := Case(instance, reported, tuple(sorted(members)))):
                return case
    return None
