"""Each property as inequalities, with the words that a proof gives them."""

import itertools
from collections.abc import Callable, Iterator
from typing import cast

from mechcheck._base.numbers import Exact
from mechcheck._judge.deviation import Deviation
from mechcheck._judge.property import Property
from mechcheck._model.setting import who
from mechcheck._properties.budget import BudgetProperty
from mechcheck._synthesis.frames import Frame
from mechcheck._synthesis.linear.beliefs import Beliefs
from mechcheck._synthesis.linear.program import ZERO, Ground, Inequality, Sum, Why
from mechcheck._synthesis.linear.unknowns import Stake, Unknowns
from mechcheck._synthesis.question import Encoding
from mechcheck._workers.heartbeat import HEARTBEAT

Rows = Iterator[Inequality]


def within_ratio(merit: Sum, best: Exact, factor: Sum, profile: int, wanted: Property | None) -> Inequality:
    """A profile's merit is at least the best, times a factor. Without a property, it is the goal that asks."""
    least = Sum({unknown: best * own for unknown, own in factor.terms.items()}, best * factor.constant)
    name, ground = ("goal", None) if wanted is None else (wanted.name, Ground(wanted, profile))
    why = Why(f"{name}: in ", profile, " the score is within the ratio of the best", ground=ground)
    return Inequality(merit, least, why)


class Inequalities:
    """Those of one frame."""

    def __init__(self, unknowns: Unknowns, frame: Frame) -> None:
        self.unknowns, self.problem, self.frame = unknowns, unknowns.problem, frame
        self.agents = range(len(frame.instance.agents))
        self.names = [who(frame.instance, agent) for agent in self.agents]

    def of(self, wanted: Property, encoding: Encoding) -> Rows:
        """None, for a property that the allowed outcomes meet already, or that ties frames together."""
        encoders: dict[Encoding, Callable[[Property], Rows]] = {
            Encoding.ONE_LIAR: self._no_gain_alone,
            Encoding.BAYESIAN_TRUTHFUL: self._bayesian_truthful,
            Encoding.RATIONAL: self._rational,
            Encoding.INTERIM_RATIONAL: self._interim_rational,
            Encoding.ENVY_FREE: self._envy_free,
            Encoding.ANONYMOUS: self._anonymous,
            Encoding.BUDGET: self._budget,
            Encoding.APPROXIMATE: self._approximate,
        }
        return encoders[encoding](wanted) if encoding in encoders else iter(())

    def _no_worse(self, first: Stake, second: Stake, why: Why) -> Rows:
        """In expected utility; or, where only order counts, by stochastic dominance."""
        HEARTBEAT.beat()
        is_ordinal = self.problem.preferences.ranks.ordinal
        if is_ordinal:
            levels = sorted(first.levels() | second.levels())[1:]
            sides = [(first.at_least(level), second.at_least(level)) for level in levels]
            sides = [(left, right) for left, right in sides if right.terms or right.constant]
        else:
            sides = [(first.expected(), second.expected())]
        for left, right in sides:
            if left.terms != right.terms or left.constant < right.constant:
                yield Inequality(left, right, why, is_exact=is_ordinal and len(first.parts) == 1)

    def _place(self, profile: int, agent: int) -> int:
        return cast(int, self.frame.index.places[agent].of(self.problem.instances[profile].types[agent]))

    def _own(self, profile: int, agent: int) -> Stake:
        return self.unknowns.stake([(profile, 1)], agent, self._place(profile, agent))

    def _shown(self, agent: int, place: int) -> str:
        return self.problem.setting.show_type(self.frame.instance, agent, self.frame.index.types[agent][place])

    def _no_gain_alone(self, wanted: Property) -> Rows:
        stake, deviation = self.unknowns.stake, cast(Deviation, wanted)
        for agent in self.frame.distinct_agents:
            types = self.frame.index.types[agent]
            for menu in self.frame.menus(agent):
                for truth, profile in menu.items():
                    honest = stake([(profile, 1)], agent, truth)
                    # A multiset has no order, so its liar is known by her type.
                    liar = f"the type {self._shown(agent, truth)}" if self.problem.multisets else self.names[agent]
                    opening = f"{wanted.name}: {liar} in "
                    for report, lie in menu.items():
                        if lie != profile and deviation.is_open(agent, types[truth], types[report]):
                            ground = Ground(wanted, profile, (agent,), (truth, report))
                            why = Why(opening, profile, " gains nothing by reporting as in ", lie, ground=ground)
                            yield from self._no_worse(honest, stake([(lie, 1)], agent, truth), why)

    def _interim(self) -> Iterator[tuple[int, int, list[list[tuple[int, Exact]]]]]:
        """Each agent, with each type that she can have, and what she expects after each report."""
        beliefs = Beliefs(self.problem.question, self.frame)
        for agent in self.agents:
            mixtures = beliefs.after_each_report(agent)
            yield from ((agent, truth, mixtures) for truth, chance in enumerate(beliefs.of_types[agent]) if chance)

    def _with_type(self, agent: int, place: int) -> str:
        return f"{self.names[agent]}, with the type {self._shown(agent, place)},"

    def _bayesian_truthful(self, wanted: Property) -> Rows:
        for agent, truth, mixtures in self._interim():
            honest = self.unknowns.stake(mixtures[truth], agent, truth)
            for lie, mixture in enumerate(mixtures):
                if lie != truth:
                    liar, report = self._with_type(agent, truth), self._shown(agent, lie)
                    ground = Ground(wanted, mixtures[truth][0][0], (agent,), (truth, lie))
                    why = Why(f"{wanted.name}: {liar} expects no gain from reporting {report}", ground=ground)
                    yield from self._no_worse(honest, self.unknowns.stake(mixture, agent, truth), why)

    def _rational(self, wanted: Property) -> Rows:
        for profile, agent in itertools.product(self.frame.profiles, self.agents):
            if outside := self.unknowns.outside(self.frame, agent, self._place(profile, agent)):
                opening = f"{wanted.name}: {self.names[agent]} in "
                why = Why(opening, profile, " gains nothing by staying out", ground=Ground(wanted, profile))
                yield from self._no_worse(self._own(profile, agent), outside, why)

    def _interim_rational(self, wanted: Property) -> Rows:
        for agent, truth, mixtures in self._interim():
            if outside := self.unknowns.outside(self.frame, agent, truth):
                text = f"{wanted.name}: {self._with_type(agent, truth)} expects no gain from staying out"
                why = Why(text, ground=Ground(wanted, mixtures[truth][0][0], (agent,)))
                yield from self._no_worse(self.unknowns.stake(mixtures[truth], agent, truth), outside, why)

    def _envy_free(self, wanted: Property) -> Rows:
        for profile, (agent, other) in itertools.product(self.frame.profiles, itertools.permutations(self.agents, 2)):
            opening = f"{wanted.name}: {self.names[agent]} in "
            why = Why(opening, profile, f" does not envy {self.names[other]}", ground=Ground(wanted, profile))
            yield from self._no_worse(self._own(profile, agent), self.unknowns.coveted(profile, agent, other), why)

    def _anonymous(self, wanted: Property) -> Rows:
        for profile, image, pair in self.problem.exchanges(self.frame):
            for agent in self.agents:
                heir = sum(pair) - agent if agent in pair else agent
                opening, middle = f"{wanted.name}: {self.names[agent]} in ", f" fares as {self.names[heir]} does in "
                why = Why(opening, profile, middle, image, ground=Ground(wanted, profile, pair))
                for first, second in itertools.permutations([self._own(profile, agent), self._own(image, heir)]):
                    yield from self._no_worse(first, second, why)

    def _budget(self, wanted: Property) -> Rows:
        for profile in self.frame.profiles:
            takings = Sum({self.unknowns.payment(profile, agent): 1 for agent in self.agents})
            opening, ground = f"{wanted.name}: the payments in ", Ground(wanted, profile)
            yield Inequality(takings, ZERO, Why(opening, profile, " leave no deficit", ground=ground))
            if cast(BudgetProperty, wanted).balanced:
                yield Inequality(ZERO, takings, Why(opening, profile, " leave no surplus", ground=ground))

    def _approximate(self, wanted: Property) -> Rows:
        """Without lotteries, the outcomes that are too far from the best are struck out already."""
        question, sieve = self.problem.question, self.problem.sieve
        for profile in self.frame.profiles if question.lotteries else ():
            best = sieve.best(self.problem.instances[profile]).merit
            factor = Sum({}, sieve.claimed_ratio if best < 0 else 1 / sieve.claimed_ratio)
            yield within_ratio(merit_of(self.unknowns, profile), best, factor, profile, wanted)


def merit_of(unknowns: Unknowns, profile: int) -> Sum:
    """A profile's expected score, negated where less is better."""
    problem = unknowns.problem
    outcomes = (problem.outcome(profile, each) for each in problem.allowed[profile])
    merits = (problem.sieve.merit(problem.instances[profile], outcome) for outcome in outcomes)
    return Sum(unknowns.over_outcomes(profile, merits))
