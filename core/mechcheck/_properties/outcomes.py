"""Properties of one outcome: feasibility, individual rationality, envy-freeness, efficiency and the budget."""

from fractions import Fraction
from typing import Any, cast

from mechcheck._base.errors import MechanismError
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number, absolute, show_apart, show_number, total
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.preferences import OUT, Preferences, has_shares, tied
from mechcheck._judge.property import WITH_MONEY, Finding, names, sentence
from mechcheck._judge.rivals import rival_to_save, rivals
from mechcheck._judge.trial import Trial
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import NoneExists
from mechcheck._model.payments import Payments
from mechcheck._model.setting import Outcomes, Ranks, Region, Reports, Setting, Shares, who
from mechcheck._model.space import Space
from mechcheck._types.dice import Dice
from mechcheck._workers.heartbeat import HEARTBEAT

_SAMPLES = 200


class Feasible(OutcomeProperty):
    name = "feasible"
    gloss = "the outcome can be carried out"

    def objection(self, setting: Setting) -> str | None:
        return None if setting.constrains() else "it does not say which outcomes are feasible"

    def violation(self, setting: Any, instance: Any, outcome: Any) -> str | None:
        reason = setting.infeasibility(instance, outcome)
        return None if reason is None else f"The outcome is infeasible: {reason}."


FEASIBLE = Feasible()


def require_feasible(preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
    """For a property that compares outcomes: why this one is not even feasible, if it is not."""
    finding = FEASIBLE.examine(preferences, instance, outcome)
    if finding is not None and isinstance(preferences.setting, CustomSetting):
        # A user's list may simply lack the prices, and that says nothing against the mechanism's choice.
        raise MechanismError(
            f"the outcome {preferences.show_outcome(instance, outcome):.200} is not in the setting's list of outcomes, "
            "so it cannot be compared with those. The property `feasible` checks for that. If the outcome holds a "
            "payment, make the setting with value= in place of utility=, and list only the allocations"
        )
    return finding


def _someone_can_stay_out(setting: Any) -> bool:
    """Judged on a few instances of all sizes, since it may depend on the agent and on her type."""
    space = Space(setting, Region())
    anyone = False
    for seed in range(_SAMPLES):
        sample = space.generate(Dice.seeded(seed) if seed else Dice(lambda _: 0))
        for agent, type_ in enumerate(sample.types):
            if setting.outside(sample, agent, type_) is not None:
                return True
            anyone = True
    return not anyone


class IndividuallyRational(OutcomeProperty):
    name = "individually-rational"
    gloss = "nobody would rather stay out"
    needs = (Ranks,)
    takes_epsilon = takes_estimates = True

    def objection(self, setting: Setting) -> str | None:
        if isinstance(setting, Ranks) and isinstance(setting, Reports) and not _someone_can_stay_out(setting):
            return "nobody can stay out there"
        return super().objection(setting)

    def meaning(self, setting: Setting) -> str:
        if isinstance(setting, CustomSetting) and isinstance(setting.given_outside, int | float | Fraction):
            return f"{self.gloss}, which is worth {show_number(setting.given_outside)}"
        return self.gloss

    def regret(self, preferences: Preferences, instance: Instance, agent: int, outcome: Any) -> Finding | None:
        """Why one agent would rather stay out, if she would."""
        type_, prospect = instance.types[agent], preferences.prospect(instance, agent, outcome)
        if preferences.ranks.outside(instance, agent, type_) is None:
            return None
        if not (loss := preferences.weigh(instance, agent, type_, prospect, OUT).up):
            return None
        gets = f"{sentence(who(instance, agent))} gets {preferences.show(instance, agent, prospect)}"
        if preferences.ranks.ordinal:
            return Finding(f"{gets}, and would rather stay out.", (agent,), loss)
        return Finding(f"{gets}, and would gain {preferences.show_gain(loss)} by staying out.", (agent,), loss)

    def examine(self, preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        regrets = (self.regret(preferences, instance, agent, outcome) for agent in range(len(instance.agents)))
        return next(filter(None, regrets), None)

    def assess(self, trial: Trial, instance: Instance, outcome: Any) -> Finding | None:
        return None if isinstance(outcome, NoneExists) else self.examine(trial.preferences, instance, outcome)


INDIVIDUALLY_RATIONAL = IndividuallyRational()


class EnvyFree(OutcomeProperty):
    name = "envy-free"
    gloss = "nobody wants another's share"
    needs = (Shares,)
    takes_epsilon = takes_estimates = True

    def examine(self, preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        prospects = [preferences.prospect(instance, agent, outcome) for agent in range(len(instance.agents))]
        holders = list(range(len(prospects)))
        if type(preferences.setting).swapped is Shares.swapped:  # type: ignore[attr-defined]
            # A share is then the same whoever holds it, so one holder of each will do, which makes a large file quick.
            holders = sorted({fingerprint(prospects[other]): other for other in reversed(holders)}.values())
        for agent, own in enumerate(prospects):
            HEARTBEAT.beat()
            for other in holders:
                if other == agent:
                    continue
                theirs = preferences.as_hers(instance, agent, other, prospects[other])
                if envy := preferences.weigh(instance, agent, instance.types[agent], own, theirs).up:
                    name, rival = sentence(who(instance, agent)), who(instance, other)
                    gets, gain = preferences.show(instance, agent, own), preferences.show_gain(envy, own, theirs)
                    if has_shares(preferences.setting):
                        coveted = preferences.show(instance, other, prospects[other])
                        story = f"{name} gets {gets}, and envies {rival}, who gets {coveted}. She would gain {gain}."
                    else:
                        story = f"{name} envies {rival} in the outcome {gets}. She would gain {gain} by a swap."
                    return Finding(story, (agent, other), envy)
        return None


class ParetoEfficient(OutcomeProperty):
    name = "pareto-efficient"
    gloss = "no other outcome is better for someone and worse for nobody"
    needs = (Ranks, Outcomes)
    for_ties = "of tied outcomes, none may be dominated"
    for_lotteries = "a lottery is judged ex post, draw by draw"

    def objection(self, setting: Setting) -> str | None:
        if isinstance(setting, Ranks) and setting.transfers:
            return f"{WITH_MONEY}. With money, efficiency is `optimal`"
        return super().objection(setting)

    def _gainers(self, preferences: Preferences, instance: Instance, own: list[Any], other: Any) -> list[int]:
        gainers = []
        for agent, prospect in enumerate(own):
            change = preferences.compare(
                instance, agent, instance.types[agent], prospect, preferences.prospect(instance, agent, other)
            )
            if change.down:
                return []
            if change.up:
                gainers.append(agent)
        return gainers

    def flaw(self, preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        if not (outcomes := tied(preferences.ranks, instance, outcome)):
            return self._improvement(preferences, instance, outcome)
        for each in outcomes:
            if finding := self._improvement(preferences, instance, each):
                shown = preferences.setting.show_outcome(instance, each)
                return Finding(f"The tie includes {shown}. {finding.reason}", finding.agents)
        return None

    def _improvement(self, preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        if infeasible := require_feasible(preferences, instance, outcome):
            return infeasible
        own = [preferences.prospect(instance, agent, outcome) for agent in range(len(instance.agents))]
        candidates = cast(Outcomes, preferences.setting).improvements(instance, outcome)
        for other in rivals(preferences, instance, outcome) if candidates is None else candidates:
            if gainers := self._gainers(preferences, instance, own, other):
                shown = preferences.setting.show_outcome(instance, other)
                better = f"Another outcome is better for {names(instance, gainers[:8])} and worse for nobody"
                story = f"{better}. That outcome is: {shown:.300}."
                return Finding(story, tuple(gainers[:8]), rival=rival_to_save(preferences, instance, other))
        return None


class BudgetProperty(OutcomeProperty):
    """In every draw the payments total 0 or more; with `balanced`, exactly 0."""

    needs = (Payments,)

    def __init__(self, name: str, gloss: str, balanced: bool) -> None:
        self.name, self.gloss, self.balanced = name, gloss, balanced

    def flaw(self, preferences: Preferences, instance: Instance, outcome: Any) -> Finding | None:
        payments = cast(Payments, preferences.setting).payments(instance, outcome)
        # The two sides are compared, so that rounding is judged against the sums that change hands.
        taken = total(payment for payment in payments if payment > 0)
        given = total(-payment for payment in payments if payment < 0)
        if preferences.exceeds(instance, given, taken, outcome):
            return _finding("deficit", taken, given)
        if self.balanced and preferences.exceeds(instance, taken, given, outcome):
            return _finding("surplus", taken, given)
        return None


def _finding(word: str, taken: Number, given: Number) -> Finding:
    paid, received = show_apart(taken, given)
    gap = show_apart(absolute(taken - given))[0]
    return Finding(f"The agents pay {paid} in all, and receive {received}: a {word} of {gap}.")


NO_DEFICIT = BudgetProperty("no-deficit", "the payments total 0 or more", balanced=False)
BUDGET_BALANCED = BudgetProperty("budget-balanced", "the payments total exactly 0", balanced=True)
