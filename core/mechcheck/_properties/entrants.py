"""False names and shill bids."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, cast

from mechcheck._base.numbers import Number, show_apart, total
from mechcheck._judge.entering import Entering, added_in, entered_in
from mechcheck._judge.menu import others_reports
from mechcheck._judge.misreporting import show_report
from mechcheck._judge.preferences import TOO_MANY_DRAWS, Preferences, Undecided
from mechcheck._judge.property import Case, names, sentence
from mechcheck._judge.showing import joined
from mechcheck._judge.trial import Trial
from mechcheck._model.entrants import Entrants, FalseNames
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import EstimatedLottery, LargeLottery, Lottery, NoneExists, map_draws
from mechcheck._model.payments import Payments, expected_payment
from mechcheck._model.setting import Ranks, who
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice

_PROBES = 24


def _candidates(types: Types, model: Any, near: Sequence[Any], dice: Dice) -> list[Any]:
    """Some reports for one place: a type, if it may stand there, those near it, and a draw."""
    start = model if types.allows(model) else types.draw(dice, near)
    return [start, *itertools.islice(types.probes(start, near, dice), _PROBES), types.draw(dice, near)]


def _piece(number: Number, start: Fraction, end: Fraction) -> Number:
    """The part of a number between two cuts. The parts of an integer are integers, and add up to it."""
    if isinstance(number, int):
        return int(number * end) - int(number * start)
    return number * end - number * start


def _divided(types: Types, truth: Any, count: int, dice: Dice) -> list[Any]:
    """Types whose numbers add up to those of the truth. Mostly the parts are equal."""
    cuts = [Fraction(place, count) for place in range(1, count)]
    if dice.chance(0.6):
        cuts = sorted(Fraction(dice.below(17), 16) for _ in cuts)
    pairs = itertools.pairwise([Fraction(0), *cuts, Fraction(1)])
    return [types.renumbered(truth, partial(_piece, start=start, end=end)) for start, end in pairs]


class FalseNameProof(Entering):
    """Yokoo, Sakurai and Matsubara, "The Effect of False-Name Bids in Combinatorial Auctions"."""

    name = "false-name-proof"
    gloss = "nobody gains by entering one report or several in place of her own"
    needs = (Ranks, FalseNames)
    takes_may_report = takes_estimates = True
    fewest_added = 0
    title = "With her further names"

    def actors(self, agents: int) -> list[tuple[int, ...]]:
        return [(agent,) for agent in range(agents)]

    def holding(self, preferences: Preferences, case: Case, instance: Instance, outcome: Any) -> Any:
        """Her prospect, once she has collected the shares of all her names."""
        (agent,), setting = case.agents, cast(FalseNames, preferences.setting)
        # The last goes first, so that a merge which drops the alias moves no other.
        aliases = range(len(instance.agents) - 1, len(case.instance.agents) - 1, -1)

        def collected(answer: Any) -> Any:
            if type(answer) is Lottery:
                return map_draws(collected, answer)
            if type(answer) is EstimatedLottery:
                return answer.mapped(collected)
            if type(answer) is LargeLottery:
                raise Undecided(TOO_MANY_DRAWS)
            if type(answer) is NoneExists:
                return answer
            for alias in aliases:
                answer = setting.merged(instance, answer, agent, alias)
            return answer

        return preferences.prospect(case.instance, agent, collected(outcome) if aliases else outcome)

    def worth(self, preferences: Preferences, case: Case, holding: Any) -> Number:
        (agent,) = case.agents
        return preferences.value(case.instance, agent, case.instance.types[agent], holding)

    def payers(self, case: Case, instance: Instance) -> dict[int, int]:
        return dict.fromkeys((*case.agents, *range(len(case.instance.agents), len(instance.agents))), -1)

    def gain(self, preferences: Preferences, case: Case, now: Any, then: Any) -> Number:
        (agent,) = case.agents
        return preferences.weigh(case.instance, agent, case.instance.types[agent], now, then, entered_in(case)).up

    def story(self, trial: Trial, case: Case, now: Any, then: Any, gain: Number) -> str:
        assert case.reported is not None
        (agent,), reported, preferences = case.agents, case.reported, trial.preferences
        gained = preferences.show_gain(gain, now, then)
        if not added_in(case):
            return joined(show_report(trial, case, agent), f"gains {gained}")
        show = partial(trial.setting.show_type, reported)
        further = [f"{show(alias, reported.types[alias])} as {who(reported, alias)}" for alias in added_in(case)]
        story = (
            f"{sentence(who(reported, agent))} has the true type {show(agent, case.instance.types[agent])}. "
            f"She reports {show(agent, reported.types[agent])} under her own name, and {' and '.join(further)}. "
        )
        if preferences.ranks.ordinal:
            return f"{story}She gains {gained}."
        before, after = show_apart(self.worth(preferences, case, now), self.worth(preferences, case, then))
        return f"{story}Her utility is {after} in place of {before}, so she gains {gained}."

    def show_names(self, added: int) -> str:
        return f"an agent was tried with up to {added + 1} names" if added else "each agent kept to one name"

    def some_entries(
        self, trial: Trial, larger: Instance, actor: tuple[int, ...], real: int, dice: Dice
    ) -> Iterator[Sequence[Any]]:
        (agent,) = actor
        places, truth = [agent, *range(real, len(larger.agents))], larger.types[agent]
        open_types = [self.open_reports(trial.space, larger, place, len(places) - 1).around(truth) for place in places]
        near = others_reports(open_types[0], larger, agent, dice)
        choices = [_candidates(types, truth, list(filter(types.resembles, near)), dice) for types in open_types]
        yield [own[0] for own in choices]
        while True:
            idea = dice.below(4)
            if idea == 0:
                parts = _divided(open_types[0], truth, len(places), dice)
                fitted = zip(open_types, parts, choices, strict=True)
                yield [part if types.allows(part) else dice.choice(own) for types, part, own in fitted]
            elif idea == 1:
                place = dice.below(len(choices[0]))
                yield [own[min(place, len(own) - 1)] for own in choices]
            elif idea == 2:
                yield [choices[0][0], *map(dice.choice, choices[1:])]
            else:
                yield list(map(dice.choice, choices))


class ShillProof(Entering):
    """The seller has no type, so no `may_report` binds her, and what her own reports pay or win counts for nothing."""

    name = "shill-proof"
    gloss = "the seller cannot raise what the real agents pay by adding reports of her own"
    needs = (Payments, Entrants)
    title = "With the seller's reports"

    def actors(self, agents: int) -> list[tuple[int, ...]]:
        return [()]

    def holding(self, preferences: Preferences, case: Case, instance: Instance, outcome: Any) -> Number:
        """What the real agents expect to pay."""
        if isinstance(outcome, LargeLottery):
            raise Undecided(TOO_MANY_DRAWS)
        setting = cast(Payments, preferences.setting)
        return total([expected_payment(setting, instance, outcome, agent) for agent in self.payers(case, instance)])

    def worth(self, preferences: Preferences, case: Case, holding: Any) -> Number:
        return cast(Number, holding)

    def payers(self, case: Case, instance: Instance) -> dict[int, int]:
        return dict.fromkeys(range(len(case.instance.agents)), 1)

    def gain(self, preferences: Preferences, case: Case, now: Any, then: Any) -> Number:
        assert case.reported is not None
        counts = preferences.exceeds(case.reported, then, total([now, preferences.epsilon]))
        return total([then, -now]) if counts else 0

    def story(self, trial: Trial, case: Case, now: Any, then: Any, gain: Number) -> str:
        assert case.reported is not None
        reported, (before, after) = case.reported, show_apart(now, then)
        shown = (trial.setting.show_type(reported, shill, reported.types[shill]) for shill in added_in(case))
        return (
            f"The seller reports {' and '.join(shown)} as {names(reported, added_in(case))}. The real agents then pay "
            f"{after} in place of {before}, so she gains {show_apart(gain, trial.preferences.epsilon)[0]}."
        )

    def show_names(self, added: int) -> str:
        return (
            f"the seller was tried with up to {added} {'report' if added == 1 else 'reports'} of her own, of any type"
        )

    def some_entries(
        self, trial: Trial, larger: Instance, actor: tuple[int, ...], real: int, dice: Dice
    ) -> Iterator[Sequence[Any]]:
        choices = []
        for place in range(real, len(larger.agents)):
            types = trial.reports(larger, place)
            near = others_reports(types, larger, place, dice)
            choices.append(_candidates(types, dice.choice(larger.types[:real]), near, dice))
        while True:
            yield list(map(dice.choice, choices))


FALSE_NAME_PROOF = FalseNameProof()
SHILL_PROOF = ShillProof()
