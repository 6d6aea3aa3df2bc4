"""Words for lotteries, estimates, ties and public facts. The setting words each outcome, share and fact in them."""

import collections
from collections.abc import Callable
from functools import partial
from typing import Any

from mechcheck._base.numbers import Number, show_apart
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import EstimatedLottery, LargeLottery, Lottery, NoneExists, draws, is_tie
from mechcheck._model.setting import Ranks, Setting

LONGEST_SENTENCE = 150

_MOST_DRAWS_SHOWN = 6


def about_facts(facts: str, opening: str = "Public facts") -> str:
    """What a setting's `show_facts` says, as a sentence; or as several, where one would be too long."""
    first, *others = facts.split("; ")
    sentences = [f"{opening}: {first}"]
    for fact in others:
        if len(longer := f"{sentences[-1]}; {fact}") < LONGEST_SENTENCE:
            sentences[-1] = longer
        else:
            sentences.append(f"Also: {fact}")
    return ". ".join(sentences) + "."


def joined(start: str, predicate: str) -> str:
    """Two things about one agent: in one sentence where that is short, and otherwise in two.

    A proof cannot follow this, since it reads the length of the words. So it is not for a property's `examine`.

    >>> joined("Ana gets A", "would rather stay out")
    'Ana gets A, and would rather stay out.'
    """
    whole = f"{start}, and {predicate}."
    return whole if max(map(len, whole.split(". "))) < LONGEST_SENTENCE else f"{start}. She {predicate}."


def show_prospect(setting: Ranks, instance: Instance, agent: int, prospect: Any) -> str:
    """What an outcome holds for one agent, for people."""
    show = partial(show_prospect, setting, instance, agent)
    if is_tie(prospect):
        return "a tie of " + " and ".join(show(share) for share in draws(prospect))
    if type(prospect) is Lottery:
        return _chances([(show(share), chance) for share, chance in prospect])
    if type(prospect) is EstimatedLottery:
        return _frequencies(prospect, show)
    return "nothing" if type(prospect) is NoneExists else setting.show_share(instance, agent, prospect)


def show_answer(setting: Setting, instance: Instance, outcome: Any) -> str:
    """Any answer of a mechanism, for people."""
    show = partial(show_answer, setting, instance)
    if isinstance(outcome, Lottery):
        return _chances([(show(pure), chance) for pure, chance in outcome])
    if isinstance(outcome, EstimatedLottery):
        return _frequencies(outcome, show)
    if isinstance(outcome, LargeLottery):
        return "a lottery; one draw is " + setting.show_outcome(instance, outcome.draw(0))
    return "none exists" if isinstance(outcome, NoneExists) else setting.show_outcome(instance, outcome)


def _frequencies(estimate: EstimatedLottery, show: Callable[[Any], str]) -> str:
    seeds = estimate.sample.seeds
    counts = collections.Counter(show(estimate.draw(seed)) for seed in seeds)
    if len(counts) > _MOST_DRAWS_SHOWN:
        return f"a lottery; one draw is {show(estimate.draw(seeds[0]))}"
    return "; ".join(f"{text} in {count / len(seeds):.0%} of the draws" for text, count in sorted(counts.items()))


def _chances(shown: list[tuple[str, Number]]) -> str:
    if len(shown) == 1:
        return shown[0][0]
    return "; ".join(f"{text} with chance {show_apart(chance, 1)[0]}" for text, chance in sorted(shown))
