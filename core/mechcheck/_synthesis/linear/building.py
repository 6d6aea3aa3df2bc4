"""A problem's whole program: the inequalities of its properties, and its goal."""

import collections
from collections.abc import Iterator
from fractions import Fraction
from typing import cast

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Exact
from mechcheck._base.rounding import short_above
from mechcheck._model.setting import Objective, who
from mechcheck._synthesis.linear.beliefs import Beliefs, has_rough_prior
from mechcheck._synthesis.linear.inequalities import Inequalities, merit_of, within_ratio
from mechcheck._synthesis.linear.program import Ground, Inequality, Point, Program, Sum, Weights, Why
from mechcheck._synthesis.linear.unknowns import Unknowns
from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.question import Encoding
from mechcheck._workers.heartbeat import HEARTBEAT

_ONE = Sum({}, 1)
_DOUBTFUL_SHARE = 1e-4
"""An optimum is in doubt if rounding could move it by this share of the largest value."""


class Built:
    """The program of a problem in which every profile allows some outcome."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.question, self.unknowns = problem, problem.question, Unknowns(problem)
        self._extra = Sum({self.unknowns.extra: 1})
        self.extra_name = ""
        """What the last unknown stands for, if it is used."""
        self.must_be_positive = False
        """The objective is a margin, and a mechanism counts only if that is above 0."""
        self._merits: list[tuple[Sum, Exact]] = []
        """For a ratio as the goal: each profile's merit, and the best that it could have."""
        free = range(self.unknowns.payments.start, self.unknowns.extra + 1)
        self.program = Program(self.unknowns.chances, free, whole=not self.question.lotteries)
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
        self._allow_for_rounding()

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
        bests = [self.problem.sieve.best(instance).merit for instance in self.problem.instances]
        if min(bests) < 0 < max(bests):
            raise InputError("the best score is above 0 at some profiles and below at others, so no one ratio fits")
        if min(bests) < 0:
            self.extra_name, self.program.objective = "ratio", Sum({self.unknowns.extra: -1})
            self.program.rows.append(Inequality(self._extra, _ONE, Why("a ratio is 1 or more"), is_exact=True))
        else:
            self.extra_name, self.program.objective, self.must_be_positive = "1/ratio", self._extra, True
            self.program.rows.append(Inequality(_ONE, self._extra, Why("a ratio is 1 or more"), is_exact=True))
        self._merits = [(merit_of(self.unknowns, profile), best) for profile, best in enumerate(bests)]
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
                    own = cast(dict[int, int], merit_of(self.unknowns, profile).terms)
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
        for place, row in enumerate(self.program.rows if left else ()):
            paid = [] if row.right.terms else [each for each in row.left.terms if each in self.unknowns.payments]
            if paid and all(each in left and row.left.terms[each] < 0 for each in paid):
                weights[place] = Fraction(left[paid[0]], -row.left.terms[paid[0]])
                for each in paid:
                    del left[each]
        return weights

    def constant_points(self) -> Iterator[Point]:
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
