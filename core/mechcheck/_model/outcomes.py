"""Answers other than one definite outcome."""

import functools
import random
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import attrs

from mechcheck._base.errors import InputError
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number, as_float, as_number, show_number, total
from mechcheck._base.rounding import exceeds
from mechcheck._base.values import freeze, show_value
from mechcheck._model.setting import Setting


class Lottery:
    """A random outcome, which a mechanism may return in place of a definite one.

    Iterating over a lottery gives each outcome that can occur, paired with its probability.

    Args:
        chances: A mapping from outcome to probability, or an iterable of `(outcome, probability)` pairs. The
            probabilities of a repeated outcome add up.

    Raises:
        InputError: If a probability is negative, or the probabilities do not total 1.

    Example:
        >>> import mechcheck as mc
        >>> coin = mc.Lottery([("heads", 0.25), ("tails", 0.5), ("heads", 0.25)])
        >>> list(coin)
        [('heads', 0.5), ('tails', 0.5)]
        >>> coin.draw(seed=1)
        'heads'
    """

    _is_tie = False

    def __init__(self, chances: Mapping[Any, Any] | Iterable[tuple[Any, Any]]) -> None:
        merged: dict[Hashable, tuple[Any, Number]] = {}
        for outcome, given in chances.items() if isinstance(chances, Mapping) else chances:
            chance = as_number(given)
            if chance is None or (chance < 0 and exceeds(0, chance, scale=1)):
                raise InputError(
                    f"the probability of {show_value(outcome)} is {given!r}, but it must be a number from 0 to 1"
                )
            parts = [(outcome, chance)]
            if type(outcome) is Lottery:
                parts = [(pure, chance * share) for pure, share in outcome]
            for pure, part in parts:
                key = fingerprint(pure)
                merged[key] = (pure, part + merged[key][1] if key in merged else part)
        mass = total(chance for _, chance in merged.values())
        if mass != 1 and (exceeds(mass, 1) or exceeds(1, mass)):
            raise InputError(f"a lottery's probabilities add up to {show_number(mass)}, not 1")
        self._chances = {key: pair for key, pair in merged.items() if pair[1] > 0}

    def __iter__(self) -> Iterator[tuple[Any, Number]]:
        """Each outcome that can occur, with its probability."""
        return iter(self._chances.values())

    def __frozen__(self) -> Hashable:
        merged: dict[Hashable, Number] = {}
        for outcome, chance in self:
            key = freeze(outcome)
            merged[key] = merged.get(key, 0) + chance
        return frozenset(merged.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lottery) and self.__frozen__() == other.__frozen__()

    def __repr__(self) -> str:
        return f"Lottery({show_value(list(self))})"

    def draw(self, seed: int = 0) -> Any:
        """Return one outcome, drawn at random. The same `seed`, 0 by default, gives the same outcome."""
        outcomes, chances = zip(*self, strict=True)
        return random.Random(seed).choices(outcomes, [float(chance) for chance in chances])[0]


@attrs.frozen(eq=False)
class LargeLottery:
    """A lottery with too many outcomes to list, which a mechanism may return in place of a `Lottery`.

    Without `marginals`, a case that needs an agent's expected utility is left undecided.
    """

    draw: Callable[[int], Any]
    """A function from a seed to one outcome. The same seed must give the same outcome."""
    marginals: tuple[Lottery, ...] | None = None
    """For each agent, the `Lottery` over her own shares. It is `None` if those are not known."""

    def __frozen__(self) -> Hashable:
        return freeze((self.marginals, self.draw(0)))


Spread: TypeAlias = Callable[[int], Sequence[tuple[Number, Number]]]
"""For a seed: the worths that may come of it, each with its chance. Mostly there is one."""


class Sample:
    """The seeds at which one task looks at all its estimates. Two that are compared must share them."""

    ERROR = "10⁻⁹"
    """The most that the chance of a false witness can be, as people read it."""
    FIRST = 32
    """How many a search looks at, unless it sees a reason for more."""
    FRESH = range(2**40, 2**41)
    """No search looks at these."""
    RIGGED = range(-(2**70), -(2**70) + 2**20)
    """With these, draws fall at the ends of their ranges and in other rare places. They are no part of any mean."""

    def __init__(self, start: int = 0) -> None:
        self.start_at(start)

    def start_at(self, start: int) -> None:
        """Search with the seeds from this one on."""
        self.seeds = range(start, start + self.FIRST)
        self.is_confirming = False
        self.confirmed_by = 0
        """How many fresh seeds have confirmed a difference."""
        self.bound: float | None = None
        """The most that one draw was then taken to cost, unless that is known."""

    def has_shown_a_rise(self, seeds: range, bound: float | None) -> None:
        """A witness shows the means over the seeds that confirm it."""
        if self.is_confirming:
            self.seeds, self.confirmed_by, self.bound = seeds, len(seeds), bound


@attrs.frozen(eq=False)
class EstimatedLottery(LargeLottery):
    """The lottery of a mechanism whose draws cannot be listed. `draw(seed)` calls it, with its generators seeded."""

    sample: Sample = attrs.field(kw_only=True)

    def __frozen__(self) -> Hashable:
        return freeze([self.draw(seed) for seed in self.sample.seeds[: Sample.FIRST]])

    def mapped(self, function: Callable[[Any], Any]) -> "EstimatedLottery":
        """The estimate of a function of each draw."""
        return EstimatedLottery(functools.cache(lambda seed: function(self.draw(seed))), sample=self.sample)

    def mean(self, number_of: Callable[[Any], Number]) -> float:
        """That of a function of each draw, over the sample."""
        return as_float(total(number_of(self.draw(seed)) for seed in self.sample.seeds)) / len(self.sample.seeds)


@attrs.frozen
class NoneExists:
    """A mechanism's answer that no outcome has the properties that it claims.

    Every agent then gets her outside option. mechcheck confirms that no suitable outcome exists, by asking the setting
    for its outcomes.

    Args:
        reason: Why no outcome exists, in words for the user. By default, it is empty.
        instead: The name of a mechanism that gives the next best thing, followed by any options that it needs.
            `mechcheck run` suggests it. By default, there is none.

    Example:
        >>> import mechcheck as mc
        >>> mc.NoneExists("Every seating leaves someone who would move.").reason
        'Every seating leaves someone who would move.'
    """

    reason: str = attrs.field(default="", eq=False)
    instead: str = attrs.field(default="", eq=False)
    """The name of a mechanism that gives the next best thing, with any options that it needs."""


@attrs.frozen
class Unfinished:
    """A mechanism's answer that its time ran out.

    Such a case is undecided. It refutes nothing, and it prevents the verdict `verified`.

    Args:
        best: The best outcome that was found. The default, `None`, says that none was.
        bound: A score that no outcome can beat. The default, `None`, says that none is known.

    Example:
        >>> import mechcheck as mc
        >>> mc.Unfinished(best=["A", "B"], bound=12)
        Unfinished(best=['A', 'B'], bound=12)
    """

    best: Any = None
    bound: Number | None = None


def tie(shares: Sequence[Any]) -> Lottery:
    """The prospect of an unbroken tie, held as an even lottery so that tables can screen it like any other.

    That loses no gain: where one tie is better than another, the even lottery over it dominates.
    """
    lottery = Lottery((share, Fraction(1, len(shares))) for share in shares)
    lottery._is_tie = True
    return lottery


def is_tie(prospect: Any) -> bool:
    """Whether `tie` made it."""
    return type(prospect) is Lottery and prospect._is_tie


def draws(outcome: Any) -> list[Any]:
    """The definite outcomes that an answer may turn out to be."""
    if isinstance(outcome, Lottery):
        return [pure for pure, _ in outcome]
    if isinstance(outcome, EstimatedLottery):
        return [pure for seed in outcome.sample.seeds[: Sample.FIRST] for pure in draws(outcome.draw(seed))]
    return [outcome.draw(0)] if isinstance(outcome, LargeLottery) else [outcome]


def map_draws(function: Callable[[Any], Any], answer: Any) -> Any:
    """The function of an outcome; or, of a `Lottery`, the lottery that results from applying it to each draw."""
    if isinstance(answer, Lottery):
        return Lottery((function(outcome), chance) for outcome, chance in answer)
    return function(answer)


def documented(setting: Setting, instance: Any, answer: Any) -> Any:
    """An answer as programs get it: each definite outcome in it has the keys of its JSON."""
    if not isinstance(answer, (Lottery, LargeLottery, Unfinished, NoneExists)):
        return setting.document(instance, answer)
    if isinstance(answer, Lottery):
        return map_draws(partial(documented, setting, instance), answer)
    if isinstance(answer, LargeLottery):
        return LargeLottery(lambda seed: setting.document(instance, answer.draw(seed)), answer.marginals)
    if isinstance(answer, Unfinished) and answer.best is not None:
        return attrs.evolve(answer, best=setting.document(instance, answer.best))
    return answer
