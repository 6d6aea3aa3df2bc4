"""Properties that speak of every profile at once: of an agent's best and worst case, or of what she expects."""

import itertools
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from mechcheck._base.errors import NotApplicable
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number, show_apart, show_number
from mechcheck._judge.misreporting import OverOthersTypes
from mechcheck._judge.preferences import OUT, Preferences
from mechcheck._judge.property import WITH_MONEY, Case, Finding, Property, sentence
from mechcheck._judge.showing import about_facts
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import LargeLottery, Lottery, NoneExists, draws
from mechcheck._model.payments import Payments, expected_payment
from mechcheck._model.prior import FinitePrior
from mechcheck._model.setting import Outcomes, Ranks, Reports, Setting, who
from mechcheck._model.space import show_size
from mechcheck._properties.outcomes import INDIVIDUALLY_RATIONAL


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
        if case.reported is None or case.size is None or not self.is_open(trial, case):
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
            f"{sentence(who(instance, agent))}'s true type is {show(instance, agent, truth)}. If she tells the "
            f"truth, her {word} case over all the others' reports is {preferences.show(instance, agent, now)}. "
            f"If she reports {show(instance, agent, report)}, it is {preferences.show(instance, agent, then)}. "
            f"That is a gain of {preferences.show_gain(gain)}."
        )
        return Finding(story, case.agents, gain)


def has_best(preferences: Preferences, instance: Instance, agent: int, prospect: Any, attainable: list[Any]) -> bool:
    """Whether the agent prefers none of the attainable prospects to this one."""
    type_ = instance.types[agent]
    return not any(preferences.compare(instance, agent, type_, prospect, other).up for other in attainable)


def has_a_stake(preferences: Preferences, instance: Instance, agent: int, attainable: list[Any]) -> bool:
    """Whether the agent prefers some of the attainable prospects to others."""
    return not all(has_best(preferences, instance, agent, prospect, attainable) for prospect in attainable)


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
                own = preferences.prospect(instance, agent, outcome)
                if not has_best(preferences, instance, agent, own, attainable):
                    suspects.remove(agent)
                elif agent not in concerned and has_a_stake(preferences, instance, agent, attainable):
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


_MOST_TERMS = 8
_MOST_TYPES_SHOWN = 6
_ONE_EXAMPLE = "The table shows one example of the others' types."


def finite_prior(trial: Trial, frame: Instance, agent: int, size: Mapping[str, int]) -> FinitePrior:
    """An agent's prior, which must list her types."""
    prior = trial.space.prior(frame, agent, size)
    if not isinstance(prior, FinitePrior):
        raise NotApplicable(
            f"{trial.question.property.name} needs a finite prior: list the types, or give prior= as a mapping"
        )
    return prior


def _beliefs(trial: Trial, instance: Instance, agent: int, size: Mapping[str, int]) -> Iterator[tuple[Any, Number]]:
    """Each profile in which the agent keeps her report, with its probability."""
    priors = [
        FinitePrior([(own, Fraction(1))]) if other == agent else finite_prior(trial, instance, other, size)
        for other, own in enumerate(instance.types)
    ]
    kind = float if any(prior.is_rough for prior in priors) else Fraction
    for drawn in itertools.product(*(prior.chances for prior in priors)):
        types, chances = zip(*drawn, strict=True)
        yield instance.with_types(types), kind(math.prod(chances))


class _Expectation:
    """What one report holds for an agent. A profile without an outcome raises `Skipped`, so nothing is concluded."""

    def __init__(self, trial: Trial, reported: Instance, agent: int, size: Mapping[str, int]) -> None:
        self.preferences, self.frame, self.agent = trial.preferences, reported, agent
        self.outcomes = [(trial.run(profile), chance) for profile, chance in _beliefs(trial, reported, agent, size)]
        self.prospect = Lottery(
            (self.preferences.prospect(reported, agent, outcome), chance) for outcome, chance in self.outcomes
        )

    def utility(self, type_: Any) -> Number:
        return self.preferences.value(self.frame, self.agent, type_, self.prospect)

    def story(self, type_: Any, utility: str, condition: str) -> str:
        """What she expects under a condition, and what that is made of."""
        if self.preferences.ranks.ordinal:
            return f"{condition}, she gets {self.preferences.show(self.frame, self.agent, self.prospect)}."
        worths = Lottery(
            (self.preferences.value(self.frame, self.agent, type_, share), chance) for share, chance in self.prospect
        )
        terms = [f"{show_apart(worth)[0]} with chance {show_number(chance)}" for worth, chance in sorted(worths)]
        sentences = [f"{condition}, she expects a utility of {utility}."]
        if 1 < len(terms) <= _MOST_TERMS:
            sentences.append(about_facts("; ".join(terms), "Her utility is"))
        setting, answers = self.preferences.setting, Lottery(self.outcomes)
        if isinstance(setting, Payments) and not any(
            isinstance(each, NoneExists | LargeLottery) for each in draws(answers)
        ):
            payment = expected_payment(setting, self.frame, answers, self.agent)
            value, paid = show_apart(self.utility(type_) + payment, payment)
            sentences.append(f"On average, that is a value of {value} less a payment of {paid}.")
        return " ".join(sentences)


def _prior_in_words(trial: Trial, instance: Instance, agent: int, size: Mapping[str, int]) -> str:
    chances = finite_prior(trial, instance, agent, size).chances
    is_uniform = len({chance for _, chance in chances}) == 1
    if len(chances) > _MOST_TYPES_SHOWN:
        how = "all equally likely" if is_uniform else "with the chances of the setting's prior"
        return f"one of {len(chances):,} types, {how}"
    shown = [(trial.setting.show_type(instance, agent, type_), chance) for type_, chance in chances]
    if is_uniform and len(shown) > 1:
        return " or ".join(type_ for type_, _ in shown) + ", all equally likely"
    return " or ".join(f"{type_} with chance {show_number(chance)}" for type_, chance in shown)


class _InExpectation(OverOthersTypes):
    """The others' types follow the prior."""

    takes_epsilon = True

    def _is_possible(self, trial: Trial, case: Case, size: Mapping[str, int]) -> bool:
        """Whether the agent of the case can have her type, and not merely report it."""
        (agent,) = case.agents
        possible = [type_ for type_, _ in finite_prior(trial, case.instance, agent, size).chances]
        types = trial.reports(case.instance, agent)
        return fingerprint(case.instance.types[agent]) in (fingerprint(types.read(each)) for each in possible)

    def _opening(self, trial: Trial, instance: Instance, agent: int, size: Mapping[str, int]) -> str:
        """Her true type, and what she expects of the others' types."""
        truth = trial.setting.show_type(instance, agent, instance.types[agent])
        sentences = [f"{sentence(who(instance, agent))}'s true type is {truth}."]
        others = [other for other in range(len(instance.agents)) if other != agent]
        priors = {who(instance, other): _prior_in_words(trial, instance, other, size) for other in others}
        if len(others) > 1 and len(set(priors.values())) == 1:
            priors = {"each other agent": priors.popitem()[1]}
        sentences += [f"The type of {name} is {prior}." for name, prior in priors.items()]
        return " ".join(sentences)


class BayesianTruthful(_InExpectation):
    name = "bayesian-truthful"
    gloss = "nobody expects to gain by misreporting, if the others tell the truth"

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if case.reported is None or case.size is None or not self.is_open(trial, case):
            return None
        if not self._is_possible(trial, case, case.size):
            return None
        preferences, instance, agent = trial.preferences, case.instance, case.agents[0]
        truth, report = instance.types[agent], case.reported.types[agent]
        honest = _Expectation(trial, instance, agent, case.size)
        lying = _Expectation(trial, instance.with_report(agent, report), agent, case.size)
        gain = preferences.weigh(instance, agent, truth, honest.prospect, lying.prospect, [report]).up
        if not gain:
            return None
        now, then = show_apart(honest.utility(truth), lying.utility(truth))
        sentences = [
            self._opening(trial, instance, agent, case.size),
            honest.story(truth, now, "If she tells the truth"),
            lying.story(truth, then, f"If she reports {trial.setting.show_type(instance, agent, report)}"),
            f"So she expects a gain of {preferences.show_gain(gain, honest.prospect)}.",
            _ONE_EXAMPLE,
        ]
        return Finding(" ".join(sentences), case.agents, gain)


class InterimRational(_InExpectation):
    name = "interim-rational"
    gloss = "nobody who knows only her own type would rather stay out"
    about_reports = takes_may_report = False

    def objection(self, setting: Setting) -> str | None:
        return super().objection(setting) or INDIVIDUALLY_RATIONAL.objection(setting)

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        if case.size is None or len(case.agents) != 1 or not self._is_possible(trial, case, case.size):
            return None
        preferences, instance, agent = trial.preferences, case.instance, case.agents[0]
        truth = instance.types[agent]
        if preferences.ranks.outside(instance, agent, truth) is None:
            return None
        honest = _Expectation(trial, instance, agent, case.size)
        loss = preferences.weigh(instance, agent, truth, honest.prospect, OUT).up
        if not loss:
            return None
        now = show_apart(honest.utility(truth), preferences.value(instance, agent, truth, OUT))[0]
        sentences = [
            self._opening(trial, instance, agent, case.size),
            honest.story(truth, now, "If she takes part"),
            f"She would gain {preferences.show_gain(loss, honest.prospect)} by staying out.",
            _ONE_EXAMPLE,
        ]
        return Finding(" ".join(sentences), case.agents, loss)


BAYESIAN_TRUTHFUL = BayesianTruthful()
INTERIM_RATIONAL = InterimRational()
