"""A problem's whole program: each property as inequalities, with the words that a proof gives them, and the goal."""

import collections
import functools
import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import cast

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Exact
from mechcheck._base.rounding import short_above
from mechcheck._judge.misreporting import Misreporting
from mechcheck._judge.property import Property, names
from mechcheck._model.setting import Objective, who
from mechcheck._properties.outcomes import BudgetProperty
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.frames import NumberedFrame
from mechcheck._synthesis.linear.beliefs import Beliefs, has_rough_prior
from mechcheck._synthesis.linear.program import ZERO, Assignment, Inequality, LinearProgram, Sum, Weights
from mechcheck._synthesis.linear.unknowns import LinearProspect, Unknowns
from mechcheck._synthesis.linear.why import Ground, Why
from mechcheck._workers.heartbeat import HEARTBEAT

SomeInequalities = Iterator[Inequality]


def within_ratio(merit: Sum, best: Exact, factor: Sum, profile: int, wanted: Property | None) -> Inequality:
    """A profile's merit is at least the best, times a factor. Without a property, it is the goal that asks."""
    least = Sum({unknown: best * own for unknown, own in factor.terms.items()}, best * factor.constant)
    name, ground = ("goal", None) if wanted is None else (wanted.name, Ground(wanted, profile))
    why = Why(f"{name}: in ", profile, " the score is within the ratio of the best", ground=ground)
    return Inequality(merit, least, why)


class Inequalities:
    """Those of one frame."""

    def __init__(self, unknowns: Unknowns, frame: NumberedFrame) -> None:
        self.unknowns, self.problem, self.frame = unknowns, unknowns.problem, frame
        self.agents = range(len(frame.instance.agents))
        self.names = [who(frame.instance, agent) for agent in self.agents]

    def of(self, wanted: Property, encoding: Encoding) -> SomeInequalities:
        """None, for a property that the allowed outcomes meet already, or that ties frames together."""
        encoders: dict[Encoding, Callable[[Property], SomeInequalities]] = {
            Encoding.ONE_LIAR: self._no_gain_alone,
            Encoding.SUMS: self._no_gain_in_all,
            Encoding.BAYESIAN_TRUTHFUL: self._bayesian_truthful,
            Encoding.RATIONAL: self._rational,
            Encoding.INTERIM_RATIONAL: self._interim_rational,
            Encoding.ENVY_FREE: self._envy_free,
            Encoding.ANONYMOUS: self._anonymous,
            Encoding.BUDGET: self._budget,
            Encoding.APPROXIMATE: self._approximate,
        }
        return encoders[encoding](wanted) if encoding in encoders else iter(())

    def _no_worse(self, first: LinearProspect, second: LinearProspect, why: Why) -> SomeInequalities:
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

    def _own(self, profile: int, agent: int) -> LinearProspect:
        return self.unknowns.stake([(profile, 1)], agent, self._place(profile, agent))

    def _shown(self, agent: int, place: int) -> str:
        return self.problem.setting.show_type(self.frame.instance, agent, self.frame.index.types[agent][place])

    def _is_open(self, wanted: Property, agent: int) -> Callable[[int, int], bool]:
        """Whether an agent may report one of her types when she has another, by their places."""
        reports = cast(Misreporting, wanted).open_reports(self.problem.question.space, self.frame.instance, agent)
        types = self.frame.index.types[agent]
        return functools.cache(lambda truth, report: reports.allows(types[truth], types[report]))

    def _no_gain_in_all(self, wanted: Property) -> SomeInequalities:
        for move in self.problem.moves:
            if move.wanted is wanted and self.problem.frame_of[move.lie] is self.frame:
                case, ground = move.case, Ground(wanted, move.truth, case=move.case)
                movers = names(case.instance, case.agents) if case.agents else "the seller"
                gain = "together gain" if len(case.agents) > 1 else "gains"
                opening, middle = f"{wanted.name}: {movers} in ", f" {gain} nothing by reporting as in "
                honest, lying = self.unknowns.both_sides(move)
                yield from self._no_worse(honest, lying, Why(opening, move.truth, middle, move.lie, ground=ground))

    def _no_gain_alone(self, wanted: Property) -> SomeInequalities:
        stake = self.unknowns.stake
        for agent in self.frame.distinct_agents:
            is_open = self._is_open(wanted, agent)
            for menu in self.frame.menus(agent):
                for truth, profile in menu.items():
                    honest = stake([(profile, 1)], agent, truth)
                    # A multiset has no order, so its liar is known by her type.
                    liar = f"the type {self._shown(agent, truth)}" if self.problem.multisets else self.names[agent]
                    opening = f"{wanted.name}: {liar} in "
                    for report, lie in menu.items():
                        if lie != profile and is_open(truth, report):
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

    def _bayesian_truthful(self, wanted: Property) -> SomeInequalities:
        is_open = [self._is_open(wanted, agent) for agent in self.agents]
        for agent, truth, mixtures in self._interim():
            honest = self.unknowns.stake(mixtures[truth], agent, truth)
            for lie, mixture in enumerate(mixtures):
                if lie != truth and is_open[agent](truth, lie):
                    liar, report = self._with_type(agent, truth), self._shown(agent, lie)
                    ground = Ground(wanted, mixtures[truth][0][0], (agent,), (truth, lie))
                    why = Why(f"{wanted.name}: {liar} expects no gain from reporting {report}", ground=ground)
                    yield from self._no_worse(honest, self.unknowns.stake(mixture, agent, truth), why)

    def _rational(self, wanted: Property) -> SomeInequalities:
        for profile, agent in itertools.product(self.frame.profiles, self.agents):
            if outside := self.unknowns.outside(self.frame, agent, self._place(profile, agent)):
                opening = f"{wanted.name}: {self.names[agent]} in "
                why = Why(opening, profile, " gains nothing by staying out", ground=Ground(wanted, profile))
                yield from self._no_worse(self._own(profile, agent), outside, why)

    def _interim_rational(self, wanted: Property) -> SomeInequalities:
        for agent, truth, mixtures in self._interim():
            if outside := self.unknowns.outside(self.frame, agent, truth):
                text = f"{wanted.name}: {self._with_type(agent, truth)} expects no gain from staying out"
                why = Why(text, ground=Ground(wanted, mixtures[truth][0][0], (agent,)))
                yield from self._no_worse(self.unknowns.stake(mixtures[truth], agent, truth), outside, why)

    def _envy_free(self, wanted: Property) -> SomeInequalities:
        for profile, (agent, other) in itertools.product(self.frame.profiles, itertools.permutations(self.agents, 2)):
            opening = f"{wanted.name}: {self.names[agent]} in "
            why = Why(opening, profile, f" does not envy {self.names[other]}", ground=Ground(wanted, profile))
            yield from self._no_worse(self._own(profile, agent), self.unknowns.coveted(profile, agent, other), why)

    def _anonymous(self, wanted: Property) -> SomeInequalities:
        for profile, image, pair in self.problem.exchanges(self.frame):
            for agent in self.agents:
                heir = sum(pair) - agent if agent in pair else agent
                opening, middle = f"{wanted.name}: {self.names[agent]} in ", f" fares as {self.names[heir]} does in "
                why = Why(opening, profile, middle, image, ground=Ground(wanted, profile, pair))
                for first, second in itertools.permutations([self._own(profile, agent), self._own(image, heir)]):
                    yield from self._no_worse(first, second, why)

    def _budget(self, wanted: Property) -> SomeInequalities:
        for profile in self.frame.profiles:
            takings = Sum({self.unknowns.payment(profile, agent): 1 for agent in self.agents})
            opening, ground = f"{wanted.name}: the payments in ", Ground(wanted, profile)
            yield Inequality(takings, ZERO, Why(opening, profile, " leave no deficit", ground=ground))
            if cast(BudgetProperty, wanted).balanced:
                yield Inequality(ZERO, takings, Why(opening, profile, " leave no surplus", ground=ground))

    def _approximate(self, wanted: Property) -> SomeInequalities:
        """Without lotteries, the listed outcomes that are too far from the best are struck out already."""
        question, sieve = self.problem.question, self.problem.sieve
        if question.lotteries or question.has_real_outcomes:
            for profile in self.frame.profiles:
                best = self.unknowns.best(profile)
                factor = Sum({}, sieve.claimed_ratio if best < 0 else 1 / sieve.claimed_ratio)
                yield within_ratio(self.unknowns.merit(profile), best, factor, profile, wanted)


_ONE = Sum({}, 1)
_DOUBTFUL_SHARE = 1e-4
"""An optimum is in doubt if rounding could move it by this share of the largest value."""


class ProgramOfProblem:
    """The program of a problem in which every profile allows some outcome."""

    def __init__(self, unknowns: Unknowns) -> None:
        problem = unknowns.problem
        self.problem, self.question, self.unknowns = problem, problem.question, unknowns
        self._extra = Sum({self.unknowns.extra: 1})
        self.extra_name = ""
        """What the last unknown stands for, if it is used."""
        self.must_be_positive = False
        """The objective is a margin, and a mechanism counts only if that is above 0."""
        self._merits: list[tuple[Sum, Exact]] = []
        """For a ratio as the goal: each profile's merit, and the best that it could have."""
        free = range(self.unknowns.payments.start, self.unknowns.extra + 1)
        self.program = LinearProgram(self.unknowns.chances, free, whole=not self.question.lotteries)
        for frame in problem.frames:
            for wanted, encoding in self.question.encodings.items():
                self.program.rows += Inequalities(self.unknowns, frame).of(wanted, encoding)
        self.program.rows += self._breaches()
        if self.question.asks(Encoding.NON_DICTATORIAL):
            self._no_dictator()
        if self.question.goal == "ratio":
            self._least_ratio()
        elif self.question.goal is not None:
            self._expectation()
        self._add_what_is_followed()
        self._allow_for_rounding()

    def _add_what_is_followed(self) -> None:
        unknowns, pieces = self.unknowns, self.unknowns.pieces
        if pieces is None:
            return
        for constraint in unknowns.constraints():
            if isinstance(constraint, Inequality):
                self.program.rows.append(constraint)
            else:
                pieces.stipulations.append(constraint)
        if pieces.stipulations or pieces.ranges:
            self.program.pieces, self.program.free = pieces, range(unknowns.payments.start, unknowns.width)

    def _allow_for_rounding(self) -> None:
        problem, numbers = self.problem, self.problem.sieve.numbers
        is_rough = self.question.is_interim and any(has_rough_prior(self.question, each) for each in problem.frames)
        if numbers.has_floats or is_rough:
            slack = problem.preferences.tolerance.slack(numbers.largest, len(problem.instances[0].agents))
            self.program.slack = short_above(slack)
            self.program.allowance = short_above(_DOUBTFUL_SHARE * (1 if self.extra_name else numbers.largest))

    def _breaches(self) -> Iterator[Inequality]:
        for choices, (_, wanted, _) in self.problem.breaches.items():
            chosen = Sum({self.unknowns.chance(*choice): 1 for choice in choices})
            why = Why(f"{wanted.name}: these outcomes do not go together", ground=Ground(wanted, choices[0][0]))
            yield Inequality(Sum({}, len(choices) - 1), chosen, why, is_exact=True)

    def _no_dictator(self) -> None:
        """With lotteries, any chance at all of missing her best will do."""
        least = _ONE
        if self.question.lotteries:
            least, self.extra_name, self.must_be_positive = self._extra, "margin", True
            self.program.objective = self._extra
            self.program.rows.append(Inequality(_ONE, self._extra, Why("the margin need not exceed 1"), is_exact=True))
        wanted = self.question.encoded_as(Encoding.NON_DICTATORIAL)[0]
        for frame, agent, favourites in self.problem.would_be_dictators():
            misses: dict[int, Exact] = {}
            for profile, best in favourites.items():
                missed = (int(outcome not in best) for outcome in self.problem.allowed[profile])
                misses |= self.unknowns.over_outcomes(profile, missed)
            text = f"non-dictatorial: somewhere, {who(frame.instance, agent)} misses her best outcome"
            why = Why(text, ground=Ground(wanted, min(favourites), (agent,)))
            self.program.rows.append(Inequality(Sum(misses), least, why, is_exact=True))

    def _least_ratio(self) -> None:
        """For costs the unknown is the ratio. For benefits it is the ratio's inverse, which keeps all linear."""
        bests = list(map(self.unknowns.best, range(len(self.problem.instances))))
        if min(bests) < 0 < max(bests):
            raise InputError("the best score is above 0 at some profiles and below at others, so no one ratio fits")
        if min(bests) < 0:
            self.extra_name, self.program.objective = "ratio", Sum({self.unknowns.extra: -1})
            self.program.rows.append(Inequality(self._extra, _ONE, Why("a ratio is 1 or more"), is_exact=True))
        else:
            self.extra_name, self.program.objective, self.must_be_positive = "1/ratio", self._extra, True
            self.program.rows.append(Inequality(_ONE, self._extra, Why("a ratio is 1 or more"), is_exact=True))
        self._merits = [(self.unknowns.merit(profile), best) for profile, best in enumerate(bests)]
        for profile, (merit, best) in enumerate(self._merits):
            self.program.rows.append(within_ratio(merit, best, self._extra, profile, None))

    def _expectation(self) -> None:
        """Each choice of public facts, at the size that was asked for, counts the same."""
        frames = [frame for frame in self.problem.frames if frame.size == self.question.size and frame.profiles]
        terms: dict[int, Exact] = collections.defaultdict(int)
        for frame in frames:
            for profile, chance in Beliefs(self.question, frame).of_profiles():
                HEARTBEAT.beat()
                if self.question.goal == "revenue":
                    own = {self.unknowns.payment(profile, agent): 1 for agent in range(self.unknowns.payers)}
                else:
                    own = cast(dict[int, int], self.unknowns.merit(profile).terms)
                for unknown, factor in own.items():
                    terms[unknown] += Fraction(chance * factor, len(frames))
        self.program.objective = Sum(dict(terms))

    def in_goal_terms(self, objective: Exact | None) -> Fraction | None:
        """A value of the objective as the revenue, the welfare or the ratio."""
        goal = self.question.goal
        if objective is None or goal is None:
            return None
        if goal == "ratio" and self.must_be_positive:
            return 1 / Fraction(objective) if objective > 0 else None
        is_cost = goal == "ratio" or (goal == "welfare" and cast(Objective, self.question.setting).minimize)
        return Fraction(-objective if is_cost else objective)

    def surplus_weights(self) -> Weights:
        """Weights that cancel the goal's payments against the limits of what each agent would bear."""
        weights: dict[int, Exact] = {}
        left = {u: factor for u, factor in self.program.objective.terms.items() if u in self.unknowns.payments}
        if not left:
            return weights
        for place, row in enumerate(self.program.rows):
            paid = [] if row.right.terms else [each for each in row.left.terms if each in self.unknowns.payments]
            if paid and all(each in left and row.left.terms[each] < 0 for each in paid):
                weights[place] = Fraction(left[paid[0]], -row.left.terms[paid[0]])
                for each in paid:
                    del left[each]
        return weights

    def constant_points(self) -> Iterator[Assignment]:
        """The mechanisms that always give one outcome, and charge nothing."""
        for outcome in sorted(set.intersection(*map(set, self.problem.allowed))):
            HEARTBEAT.beat()
            point: list[Exact] = [0] * self.program.width
            for profile in range(len(self.problem.allowed)):
                point[self.unknowns.chance(profile, outcome)] = 1
            if self._merits:
                quotients = (Fraction(merit.at(point), best) for merit, best in self._merits if best)
                point[self.unknowns.extra] = (min if self.must_be_positive else max)([Fraction(1), *quotients])
            yield point
