"""Fairness with indivisible goods: relaxations of envy-freeness, and fair shares."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from mechcheck.extend import Finding, Instance, Trial, amount, exact, meant, show_number
from mechcheck_plugins._axiom import OutcomeAxiom
from mechcheck_plugins.goods._model import Division, Estate, valuation
from mechcheck_plugins.goods._searches import best_split
from mechcheck_plugins.goods._setting import Goods

Unfairness = tuple[str, Sequence[int]]


class _Fairness(OutcomeAxiom[Estate, Division]):
    home = Goods


def _envy_without(pick: Callable[..., int], estate: Estate, division: Division) -> Unfairness | None:
    """Envy that remains when one good is dropped, which `pick` chooses by value among those worth something."""
    holders = [(other, bundle) for other, bundle in enumerate(division.bundles) if len(bundle) > 1]
    for person, own in enumerate(division.bundles):
        values = valuation(estate.types[person])
        has = values.of(own)
        for other, theirs in holders:
            if (wants := values.of(theirs)) <= has:
                continue
            dropped = pick((good for good in theirs if values.units[good]), key=values.units.__getitem__)
            if (rest := wants - values.units[dropped]) > has + values.noise:
                story = (
                    f"{estate.agents[person]} gets {estate.show(own)}, worth {values.show(has)}, "
                    f"and envies {estate.agents[other]}, who gets {estate.show(theirs)}. Even without "
                    f"{estate.options[dropped]}, that is worth {values.show(rest)} to her."
                )
                return story, (person, other)
    return None


class EnvyFreeUpToOne(_Fairness):
    name = "ef1"
    gloss = "nobody envies another's bundle once its best good is taken out"

    def breach(self, instance: Estate, outcome: Division) -> Unfairness | None:
        return _envy_without(max, instance, outcome)


class EnvyFreeUpToAny(_Fairness):
    name = "efx"
    gloss = "nobody envies another's bundle once any one good that she values is taken out"

    def breach(self, instance: Estate, outcome: Division) -> Unfairness | None:
        return _envy_without(min, instance, outcome)


class Proportional(_Fairness):
    name = "proportional"
    gloss = "each of n people gets 1/n of her value for all the goods, or more"

    def breach(self, instance: Estate, outcome: Division) -> Unfairness | None:
        people = len(instance.agents)
        for person, own in enumerate(outcome.bundles):
            values = valuation(instance.types[person])
            has, whole = values.of(own), sum(values.units)
            if (has + values.noise) * people < whole:
                story = (
                    f"{instance.agents[person]} gets {instance.show(own)}, worth {values.show(has)}. "
                    f"That is under 1/{people} of {values.show(whole)}, her value for all the goods."
                )
                return story, (person,)
        return None


class MaximinShare(_Fairness):
    """With a ratio r, each person is due her maximin share divided by r."""

    name = "maximin-share"
    gloss = "each person gets as much as she could be sure of, if she divided the goods and chose last"
    takes_ratio = True

    def __init__(self, ratio: int | Fraction = 1) -> None:
        self._ratio = ratio

    def assess(self, trial: Trial, instance: Instance, outcome: Any) -> Finding | None:
        if (claimed := trial.question.ratio) is None:
            return super().assess(trial, instance, outcome)
        ratio = amount(trial.setting.apply(claimed, instance) if callable(claimed) else claimed, "the ratio")
        # The float 4 / 3 is a little under four thirds, which would refute a bound that is met exactly.
        return _Fairness.assess(MaximinShare(exact(meant(ratio))), trial, instance, outcome)

    def breach(self, instance: Estate, outcome: Division) -> Unfairness | None:
        for person, own in enumerate(outcome.bundles):
            values = valuation(instance.types[person])
            has = values.of(own)
            split = best_split(values.units, len(instance.agents), int((has + values.noise) * self._ratio) + 1)
            if split is None:
                continue
            share = values.show(split.worst) if split.is_best else f"at least {values.show(split.worst)}"
            story = (
                f"{instance.agents[person]} gets {instance.show(own)}, worth {values.show(has)}. "
                f"Her maximin share is {share}, by the split {' | '.join(map(instance.show, split.parts))}."
            )
            if self._ratio != 1:
                due = Fraction(split.worst, values.scale) / self._ratio
                story += f" At a ratio of {show_number(self._ratio)}, she is due {show_number(due)}."
            return story, (person,)
        return None


EF1, EFX, PROPORTIONAL, MAXIMIN_SHARE = EnvyFreeUpToOne(), EnvyFreeUpToAny(), Proportional(), MaximinShare()
