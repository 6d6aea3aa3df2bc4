"""How outcomes compare for an agent: exactly, within rounding, by expectation or by stochastic dominance."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, cast

from mechcheck._base.errors import MechanismError, calls_into
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import (
    Exact,
    Number,
    as_float,
    show_apart,
    total,
)
from mechcheck._base.rounding import Rationaliser, exceeds, levels_of
from mechcheck._base.values import magnitude
from mechcheck._judge.amounts import Amounts, Stake
from mechcheck._judge.showing import show_answer, show_prospect
from mechcheck._judge.tolerance import MOST_MEASURED, Origin, Stakes, Tolerance
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import EstimatedLottery, LargeLottery, Lottery, NoneExists, Spread, draws, is_tie, tie
from mechcheck._model.setting import Objective, Outcomes, Ranks, Setting, Shares
from mechcheck._types.base import Types
from mechcheck._workers.heartbeat import HEARTBEAT

MOST_OUTCOMES = 300_000
"""How many outcomes an oracle lists for one instance."""

TOO_MANY_DRAWS = "the lottery has too many draws to list"

OUT = NoneExists()
"""The prospect of staying out."""


class Undecided(Exception):
    """Raise this in a property where a case cannot be judged, for example because it is too large.

    The case then neither refutes the claim nor counts towards `verified`. The result counts such cases, and quotes the
    message. Write it as a clause, as in `raise Undecided("there are too many coalitions to list")`.
    """


class Comparison(NamedTuple):
    """What an agent wins and loses. Both are positive only between lotteries of which neither dominates."""

    up: Number
    down: Number

    @property
    def gains(self) -> bool:
        """Whether she wins something and loses nothing."""
        return self.up > 0 and not self.down


SAME = Comparison(0, 0)


def has_shares(setting: object) -> bool:
    """Whether an agent's share is a part of the outcome, rather than the whole."""
    return isinstance(setting, Ranks) and type(setting).share is not Ranks.share


def may_tie(setting: object) -> bool:
    """Whether a mechanism may leave a tie unbroken."""
    return isinstance(setting, Ranks) and type(setting).tied is not Ranks.tied


def tied(setting: Ranks, instance: Instance, outcome: Any) -> Sequence[Any]:
    """The two or more outcomes that a tie leaves open; none, if this is no tie."""
    if type(outcome) in (Lottery, LargeLottery, EstimatedLottery, NoneExists):
        return ()
    outcomes = setting.tied(instance, outcome) or ()
    return outcomes if len(outcomes) > 1 else ()


class Preferences:
    """A *prospect* is an agent's share, a `Lottery` or an `EstimatedLottery` of shares, a `tie` of shares, or `OUT`."""

    def __init__(
        self, setting: Setting, unit: float = 1.0, most_outcomes: int = MOST_OUTCOMES, epsilon: Number = 0
    ) -> None:
        self.setting, self.most_outcomes, self.epsilon = setting, most_outcomes, epsilon
        self.ranks = cast(Ranks, setting)
        self.tolerance = Tolerance(setting, unit)
        self.ignores_tiny_gains = False
        """A gain that a solver's tolerance might explain counts no more than one within epsilon."""
        self.largest_ignored: Number = 0
        self.known_rivals: list[Any] = []
        """Outcomes that a witness or a solver has named as better ones."""
        self.has_sampled_rivals = False
        """The outcomes are a range, of which only some were compared."""
        self._may_tie = may_tie(setting)
        self._seen: set[str] = set()

    def _stakes_of(self, instance: Instance, agent: int, types: Iterable[Any], prospects: Iterable[Any]) -> list[Stake]:
        worth = partial(self.value, instance, agent)
        return [Stake(worth, *pair) for pair in itertools.product(types, (s for p in prospects for s in draws(p)))]

    def _origin(self, instance: Instance, agent: int, type_: Any, prospects: tuple[Any, ...], lies: Any) -> Origin:
        """That of one agent's utilities."""

        def stakes() -> Stakes:
            own = self._stakes_of(instance, agent, [type_], prospects)
            others = self._stakes_of(instance, agent, lies, prospects)
            # With money, a share holds the whole allocation.
            shows_everyone = isinstance(self.setting, CustomSetting) or not has_shares(self.setting)
            if not shows_everyone or len(own) * len(instance.types) > 2 * MOST_MEASURED:
                return Stakes(own, others)
            for other, her_type in enumerate(instance.types):
                others += self._stakes_of(instance, other, [her_type], prospects)
            return Stakes(own, others, are_all=True)

        return Origin(instance, stakes, (type_,), prospects, lies)

    def _stakes_in(self, instance: Instance, outcomes: Sequence[Any]) -> Stakes:
        """Everyone's, in her utility and in the score."""

        def score(agent: int, type_: Any, outcome: Any) -> Number:
            return cast(Objective, self.setting).score(instance.with_report(agent, type_), outcome)

        stakes = []
        definite = [each for outcome in outcomes for each in draws(outcome) if type(each) is not NoneExists]
        if len(definite) * len(instance.types) > 2 * MOST_MEASURED:
            return Stakes([])
        for (agent, type_), outcome in itertools.product(enumerate(instance.types), definite):
            if isinstance(self.setting, Ranks):
                stakes += self._stakes_of(instance, agent, [type_], [self.prospect(instance, agent, outcome)])
            if isinstance(self.setting, Objective):
                stakes.append(Stake(partial(score, agent), type_, outcome))
        return Stakes(stakes, are_all=bool(stakes))

    def exceeds(self, instance: Instance, larger: Number, smaller: Number, *outcomes: Any) -> bool:
        """Whether one score or sum of payments is above another by more than rounding. They are of these outcomes."""
        if not larger > smaller:
            return False
        return self.tolerance.counts(larger, smaller, Origin(instance, partial(self._stakes_in, instance, outcomes)))

    def outcome_range(self, instance: Instance) -> Types | None:
        """The outcomes, if they are too many numbers to list."""
        return self.setting.outcome_range(instance) if isinstance(self.setting, CustomSetting) else None

    @calls_into("the setting's outcomes")
    def outcomes(self, instance: Instance) -> Iterator[Any]:
        """Every feasible outcome, unless there are too many."""
        if not self.setting.offers(Outcomes):
            raise Undecided("the setting does not list its outcomes")
        if self.outcome_range(instance) is not None:
            raise Undecided("the outcomes are too many to list")
        for count, outcome in enumerate(cast(Outcomes, self.setting).outcomes(instance)):
            if count >= self.most_outcomes:
                raise Undecided(f"there are more than {self.most_outcomes:,} outcomes to compare")
            HEARTBEAT.beat()
            yield outcome

    def _tie_in(self, instance: Instance, outcome: Any) -> Sequence[Any]:
        """The outcomes that an answer ties, provided that they can be compared with the other answers."""
        if type(outcome) is Lottery:
            self._seen.add("lottery")
            if any(tied(self.ranks, instance, draw) for draw, _ in outcome):
                raise Undecided("a lottery over ties cannot be compared")
        if outcomes := tied(self.ranks, instance, outcome):
            self._seen.add("tie")
            if not self.ranks.ordinal:
                raise Undecided("ties can be compared only in an ordinal setting")
        if len(self._seen) > 1:
            raise Undecided("a tie cannot be compared with a lottery")
        return outcomes

    def prospect(self, instance: Instance, agent: int, outcome: Any) -> Any:
        """What an outcome holds for one agent."""
        kind = type(outcome)
        if self._may_tie and (outcomes := self._tie_in(instance, outcome)):
            return tie([self.ranks.share(instance, agent, each) for each in outcomes])
        if kind is Lottery:
            if not has_shares(self.ranks):
                return outcome
            return Lottery((self.prospect(instance, agent, pure), chance) for pure, chance in outcome)
        if kind is EstimatedLottery:
            return outcome.mapped(lambda draw: self._prospect_of_a_draw(instance, agent, draw))
        if kind is LargeLottery:
            if outcome.marginals is None:
                raise Undecided("the lottery is too large to compute")
            return outcome.marginals[agent]
        return OUT if kind is NoneExists else self.ranks.share(instance, agent, outcome)

    def _prospect_of_a_draw(self, instance: Instance, agent: int, draw: Any) -> Any:
        if is_tie(prospect := self.prospect(instance, agent, draw)):
            raise Undecided("a lottery over ties cannot be compared")
        return prospect

    def as_hers(self, instance: Instance, agent: int, other: int, prospect: Any) -> Any:
        """Another's prospect, as an agent would hold it."""
        if type(prospect) is Lottery:
            return Lottery((self.as_hers(instance, agent, other, share), chance) for share, chance in prospect)
        if type(prospect) is EstimatedLottery:
            return prospect.mapped(partial(self.as_hers, instance, agent, other))
        return prospect if prospect is OUT else cast(Shares, self.setting).swapped(instance, agent, other, prospect)

    @calls_into("the utility")
    def value(self, instance: Instance, agent: int, type_: Any, prospect: Any) -> Number:
        """The worth of a prospect; for a lottery, its expectation; for an estimate, its mean over the sample."""
        if type(prospect) is Lottery:
            return total(chance * self.value(instance, agent, type_, share) for share, chance in prospect)
        if type(prospect) is EstimatedLottery:
            return prospect.mean(partial(self.value, instance, agent, type_))
        if type(prospect) is NoneExists:
            worth = self.ranks.outside(instance, agent, type_)
            if worth is None:
                raise MechanismError("the mechanism says that no outcome exists, but nobody can stay out here")
        else:
            worth = self.ranks.worth(instance, agent, type_, prospect)
        return worth if type(worth) is int else self.tolerance.number(worth, "a utility")

    def by_dominance(self, *prospects: Any) -> bool:
        """Whether these prospects compare by stochastic dominance."""
        return self.ranks.ordinal and any(type(each) in (Lottery, EstimatedLottery) for each in prospects)

    def compare(self, instance: Instance, agent: int, type_: Any, now: Any, then: Any, lies: Any = ()) -> Comparison:
        """What a type wins and loses when one prospect gives way to another.

        `lies` holds any reports, beyond the instance's types, that went into the two outcomes.
        """
        if type(now) is EstimatedLottery or type(then) is EstimatedLottery:
            return self._estimated(instance, agent, type_, now, then, lies, 0)
        if self.ranks.ordinal and (type(now) is Lottery or type(then) is Lottery):
            if is_tie(now) or is_tie(then):
                return self._kelly(instance, agent, type_, now, then)
            return self._dominance(instance, agent, type_, now, then)
        before, after = self.value(instance, agent, type_, now), self.value(instance, agent, type_, then)
        if before == after:
            return SAME
        is_rounded = isinstance(before, float) or isinstance(after, float)
        if is_rounded or self.tolerance.uses_decimals:
            origin = self._origin(instance, agent, type_, (now, then), lies)
            if type(now) is Lottery or type(then) is Lottery:
                origin = origin._replace(size=max(self._spread(instance, agent, type_, each) for each in (now, then)))
            if not self.tolerance.counts(before, after, origin):
                return SAME
        difference = as_float(after) - as_float(before) if is_rounded else after - before
        return Comparison(difference, 0) if difference > 0 else Comparison(0, -difference)

    def spread_by_seed(self, instance: Instance, agent: int, type_: Any, prospect: Any) -> Spread:
        """What any prospect may be worth, seed by seed."""

        def spread(drawn: Any) -> list[tuple[Number, Number]]:
            if is_tie(drawn):
                raise Undecided("a tie cannot be compared with a lottery")
            chances = drawn if type(drawn) is Lottery else [(drawn, 1)]
            return [(self.value(instance, agent, type_, share), chance) for share, chance in chances]

        if type(prospect) is EstimatedLottery:
            return lambda seed: spread(prospect.draw(seed))
        always = spread(prospect)
        return lambda _: always

    def at_stake(self, instance: Instance, lies: Any = ()) -> float:
        """The largest number in anyone's report. A draw that a sample has missed may win or cost that much."""
        return magnitude((instance.types[:MOST_MEASURED], lies))

    def _estimated(
        self, instance: Instance, agent: int, type_: Any, now: Any, then: Any, lies: Any, beyond: Number
    ) -> Comparison:
        """She wins only what the sample leaves in no doubt, and may lose whatever any draw has cost her."""
        from mechcheck._judge.estimates import difference

        sample = (now if type(now) is EstimatedLottery else then).sample
        before, after = (self.spread_by_seed(instance, agent, type_, each) for each in (now, then))
        rise, fall = difference(sample, before, after, self.at_stake(instance, lies), beyond, self.ranks.ordinal)
        if rise and not self.ranks.ordinal:
            mean = as_float(self.value(instance, agent, type_, now))
            if not self.tolerance.counts(mean, mean + rise, self._origin(instance, agent, type_, (now, then), lies)):
                return SAME
        return Comparison(rise, fall)

    def _spread(self, instance: Instance, agent: int, type_: Any, prospect: Any) -> float:
        """The size of the terms of an expectation, which may cancel."""
        if type(prospect) is not Lottery:
            return 0.0
        terms = (chance * self.value(instance, agent, type_, share) for share, chance in prospect)
        return sum(abs(as_float(term)) for term in terms)

    def weigh(self, instance: Instance, agent: int, type_: Any, now: Any, then: Any, lies: Any = ()) -> Comparison:
        """As `compare`, but a gain of at most the claim's epsilon is none. A larger one is given in full."""
        if type(now) is EstimatedLottery or type(then) is EstimatedLottery:
            comparison = self._estimated(instance, agent, type_, now, then, lies, self.epsilon)
        else:
            comparison = self.compare(instance, agent, type_, now, then, lies)
        if comparison.up and (self.epsilon or self.ignores_tiny_gains):
            origin = self._origin(instance, agent, type_, (now, then), lies)
            if self._is_ignored(comparison.up, origin):
                return SAME
        return comparison

    def _is_ignored(self, gain: Number, origin: Origin) -> bool:
        """Whether a gain is within the claim's epsilon, or is a tiny one while those are passed over."""
        if gain <= self.epsilon or not self.tolerance.counts(gain, self.epsilon, origin):
            return True
        if self.ignores_tiny_gains and self.tolerance.is_tiny(gain, origin):
            self.largest_ignored = max(self.largest_ignored, gain)
            return True
        return False

    def weigh_together(self, instance: Instance, agents: Sequence[int], honest: Any, other: Any, lies: Any) -> Number:
        """By how much the sum of some agents' utilities rises from one outcome to another; 0 unless that counts.

        One's gain and another's loss may cancel but for rounding, so the rest must count by each one's own numbers.
        """
        held = {agent: [self.prospect(instance, agent, each) for each in (honest, other)] for agent in agents}
        worths = [[self.value(instance, a, instance.types[a], each) for each in held[a]] for a in agents]
        changed = [(now, then) for now, then in worths if now != then]
        before, after = total([now for now, _ in changed]), total([then for _, then in changed])
        if not after > before:
            return 0
        gain, size = total([after, -before]), sum(abs(as_float(worth)) for pair in changed for worth in pair)
        for agent, prospects in held.items():
            origin = self._origin(instance, agent, instance.types[agent], tuple(prospects), lies)._replace(size=size)
            if not self.tolerance.counts(before, after, origin) or self._is_ignored(gain, origin):
                return 0
        return gain

    def exact_value(self, instance: Instance, agent: int, type_: Any, prospect: Any, numbers: Rationaliser) -> Exact:
        """As `value`, as a fraction. A float that cannot be told from 0 is 0."""
        worth = self.value(instance, agent, type_, prospect)
        if not isinstance(worth, float):
            return numbers.fraction(worth)
        origin = self._origin(instance, agent, type_, (prospect,), ())
        scale = Amounts(self._stakes_of(instance, agent, [type_], [prospect])).largest()
        return numbers.fraction(worth if self.tolerance.counts(worth, 0, origin) else 0.0, scale)

    def tells_apart(
        self, instance: Instance, agent: int, types: Iterable[Any], first: Any, second: Any, lies: Any = ()
    ) -> bool:
        """Whether an agent would care which of two outcomes it is, if she had one of these types."""
        now, then = self.prospect(instance, agent, first), self.prospect(instance, agent, second)
        if fingerprint(now) == fingerprint(then):
            return False
        for type_ in types:
            HEARTBEAT.beat()
            if any(self.compare(instance, agent, type_, now, then, lies)):
                return True
        return False

    def _kelly(self, instance: Instance, agent: int, type_: Any, now: Any, then: Any) -> Comparison:
        """Kelly's extension: a gain if all of the new are at least as good as all of the old, and one is better.

        Where neither tie is better in that way, she may lose by the change, and does not gain.
        """
        if now == then:
            return SAME
        worths = [[self.value(instance, agent, type_, share) for share in draws(each)] for each in (now, then)]
        levels = levels_of(worths[0] + worths[1])
        old, new = ([levels[worth] for worth in own] for own in worths)
        if min(new) >= max(old):
            return Comparison(max(new) - min(old), 0)
        return Comparison(0, max(old) - min(new))

    def chances_of_at_least(
        self, instance: Instance, agent: int, type_: Any, prospects: Sequence[Any]
    ) -> list[list[Number]]:
        """For stochastic dominance: each prospect's chance of reaching each level that any has, the best first."""
        lotteries = (each if type(each) is Lottery else [(each, 1)] for each in prospects)
        spreads = [[(self.value(instance, agent, type_, s), chance) for s, chance in each] for each in lotteries]
        levels = levels_of(worth for spread in spreads for worth, _ in spread)
        rows = []
        for spread in spreads:
            chances: dict[Number, Number] = dict.fromkeys(levels.values(), 0)
            for worth, chance in spread:
                chances[levels[worth]] += chance
            rows.append(list(itertools.accumulate(chances.values())))
        return rows

    def _dominance(self, instance: Instance, agent: int, type_: Any, now: Any, then: Any) -> Comparison:
        """The largest rise, and the largest fall, in the chance of getting at least some worth."""
        before, after = self.chances_of_at_least(instance, agent, type_, (now, then))
        shifts = [new - old for old, new in zip(before, after, strict=True)]
        up, down = max(shifts), -min(shifts)
        return Comparison(up if exceeds(up, 0, scale=1) else 0, down if exceeds(down, 0, scale=1) else 0)

    def show(self, instance: Instance, agent: int, prospect: Any) -> str:
        """A prospect for people."""
        return show_prospect(self.ranks, instance, agent, prospect)

    def show_outcome(self, instance: Instance, outcome: Any) -> str:
        """Any answer of a mechanism, for people."""
        return show_answer(self.setting, instance, outcome)

    def show_gain(self, gain: Number, *prospects: Any) -> str:
        """A gain between these prospects, with its unit."""
        if any(map(is_tie, prospects)):
            return f"up to {self.show_gain(gain)}, and cannot lose, however the ties are broken"
        shown = (
            f"about {as_float(gain):.3g}"
            if EstimatedLottery in map(type, prospects)
            else show_apart(gain, self.epsilon)[0]
        )
        if self.by_dominance(*prospects):
            return f"{shown} in the chance of one of her better choices"
        if self.ranks.ordinal:
            return f"{shown} {'place' if gain == 1 else 'places'} in her ranking"
        return shown
