"""Outcomes that are real numbers. Each profile has one listed outcome, which only stands for its unknown one."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, cast

from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Exact, Number, simplest
from mechcheck._judge.deviation import Deviation
from mechcheck._judge.entering import Entering
from mechcheck._judge.property import Case, Property, names
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.cells import supremum
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Condition, Term, Variable
from mechcheck._methods.symbolic.comparing import ZERO, Utility
from mechcheck._methods.symbolic.shapes import each_unknown, filled
from mechcheck._methods.symbolic.unknowns import UnknownType, is_real_range, unknowns_of
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._properties.objective import score
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.follower import Follower, OpenOutcome
from mechcheck._synthesis.linear.followed import Constraint, FollowedUnknowns
from mechcheck._synthesis.linear.pieces import Stipulation
from mechcheck._synthesis.linear.program import Assignment, Inequality, Sum
from mechcheck._synthesis.linear.unknowns import LinearProspect, Mixture
from mechcheck._synthesis.linear.why import Ground, Why
from mechcheck._synthesis.problem import Move, Problem
from mechcheck._synthesis.saved import Entry
from mechcheck._synthesis.sieve import Shortfall

_NEARLY = Fraction(1, 10**20)


class Peak(NamedTuple):
    """The highest merit of some outcomes, and one that has it, or all but has it."""

    merit: Exact
    holder: Any
    is_reached: bool


class RealUnknowns(FollowedUnknowns):
    """After the usual unknowns come the numbers of each outcome, and then each worth or score that follows from one."""

    def __init__(self, problem: Problem, follower: Follower) -> None:
        super().__init__(problem, follower)
        self._setting = cast(CustomSetting, problem.setting)
        self._owners: dict[int, tuple[int, int]] = {}
        self._derived: dict[tuple[int, Term], int] = {}
        self._stakes: dict[tuple[int, int, int], int] = {}
        self._merits: dict[int, Utility] = {}
        self._peaks: dict[tuple[int, Condition], Peak | None] = {}
        self.reals = [self._declare(profile) for profile in range(len(problem.instances))]

    def _new_unknown(self, profile: int, place: int) -> int:
        self._owners[self.width] = profile, place
        self.width += 1
        return self.width - 1

    def _declare(self, profile: int) -> UnknownType:
        outcomes = self._setting.outcome_range(self.problem.instances[profile])
        if outcomes is None or not is_real_range(outcomes):
            raise InputError(
                "the outcomes are real numbers at some profiles and not at others; the prover takes one kind"
            )
        real = unknowns_of(outcomes, f"outcome {profile}", self.pieces.atoms)
        self.pieces.ranges[profile] = real.condition
        for place, each in enumerate(each_unknown(real.shape)):
            self.pieces.name(self._new_unknown(profile, place), each.variable)
        return real

    def _unknown_for(self, profile: int, term: Term) -> int:
        if (profile, term) not in self._derived:
            self._derived[profile, term] = unknown = self._new_unknown(profile, 0)
            self.pieces.terms[unknown] = term
        return self._derived[profile, term]

    def owner(self, unknown: int) -> tuple[int, int]:
        return self._owners.get(unknown) or super().owner(unknown)

    def open_outcome(self, profile: int, outcome: int, instance: Instance | None = None) -> OpenOutcome:
        return super().open_outcome(profile, outcome, instance)._replace(real=self.reals[profile])

    def _followed(self, what: str, code: Callable[[Any], Any], profile: int, *given: Any) -> Utility:
        """What some code makes of a profile's outcome, before anyone pays."""
        return self.follower.number(what, code, self.open_outcome(profile, 0)._replace(payments=()), *given)

    def _worth(self, code: Callable[[Any], Any], profile: int, *given: Any) -> int:
        worth = self._followed("the utility", code, profile, *given)
        if worth.infinity != ZERO:
            raise InputError("a utility is infinite, and inequalities need finite numbers")
        return self._unknown_for(profile, worth.finite)

    def _of_a_type(self, profile: int, agent: int, place: int) -> int:
        if (profile, agent, place) not in self._stakes:
            frame, call, preferences = self.problem.frame_of[profile], self.follower.call, self.problem.preferences
            own = frame.instance.with_report(agent, type_ := frame.index.types[agent][place])

            def value(outcome: Any) -> Any:
                return call(preferences.value, [own, agent, type_, call(preferences.prospect, [own, agent, outcome])])

            self._stakes[profile, agent, place] = self._worth(value, profile, own, type_)
        return self._stakes[profile, agent, place]

    def _of_an_entrant(self, wanted: Entering, case: Case, profile: int) -> int:
        call, preferences, instance = self.follower.call, self.problem.preferences, self.problem.instances[profile]

        def worth(outcome: Any) -> Any:
            return call(wanted.worth, [preferences, case, call(wanted.holding, [preferences, case, instance, outcome])])

        return self._worth(worth, profile, wanted, case)

    def stake(self, mixture: Mixture, agent: int, place: int) -> LinearProspect:
        mixture = list(mixture)
        amounts = [(self._of_a_type(profile, agent, place), weight) for profile, weight in mixture]
        return LinearProspect(self, agent, [(profile, weight, [0]) for profile, weight in mixture], amounts=amounts)

    def _side(self, move: Move, profile: int) -> LinearProspect:
        if isinstance(move.wanted, Entering):
            amounts = [self._of_an_entrant(move.wanted, move.case, profile)]
        else:
            amounts = [self._of_a_type(profile, *member) for member in self.members(move).items()]
        payers = self.payers_of(move, profile)
        return LinearProspect(self, None, [(profile, 1, [0])], payers=payers, amounts=[(each, 1) for each in amounts])

    def _merit(self, profile: int) -> Utility:
        """The score, negated where less is better."""
        if profile not in self._merits:
            arguments = [self.problem.preferences, self.problem.instances[profile]]
            own = self._followed("the score", lambda outcome: self.follower.call(score, [*arguments, outcome]), profile)
            self._merits[profile] = Utility(*map(terms.negative, own)) if self._setting.minimize else own
        return self._merits[profile]

    def merit(self, profile: int) -> Sum:
        merit = self._merit(profile)
        if merit.infinity != ZERO and self.problem.question.goal == "welfare":
            raise InputError("a score is infinite, and an expectation needs finite numbers")
        return Sum({self._unknown_for(profile, merit.finite): 1})

    def value_at(self, real: UnknownType, read: Callable[[Variable], Exact]) -> Any:
        """The number or the tuple that an unknown outcome is, for some values of the variables."""
        return filled(real.shape, lambda each: self.problem.sieve.numbers.as_given(simplest(read(each.variable))))

    def _highest(self, profile: int, among: Condition) -> Fraction | float | None:
        """The supremum of some outcomes' merits. None if no outcome qualifies, or each is infinitely bad."""
        solver, merit, where = self.follower.solver, self._merit(profile), [self.reals[profile].condition, among]
        if solver.point_of(*where, terms.has_sign(merit.infinity, ABOVE)) is not None:
            return math.inf
        return supremum(solver, merit.finite, terms.all_of([*where, terms.has_sign(merit.infinity, EQUAL)]))

    def _new_peak(self, profile: int, among: Condition) -> Peak | None:
        if (highest := self._highest(profile, among)) is None:
            return None
        if highest == math.inf:
            raise InputError("at some profile the outcomes get better without end, so there is no best score")
        merit, real = self._merit(profile), self.reals[profile]

        def point_from(least: Fraction) -> Point | None:
            is_high = terms.compared(merit.finite, terms.constant(least), ABOVE | EQUAL)
            return self.follower.solver.point_of(real.condition, among, terms.has_sign(merit.infinity, EQUAL), is_high)

        reaching = point_from(Fraction(highest))
        point = reaching or cast(Point, point_from(Fraction(highest) - _NEARLY))
        return Peak(Fraction(highest), self.value_at(real, point.read), reaching is not None)

    def _peak(self, profile: int, among: Condition = True) -> Peak | None:
        if (profile, among) not in self._peaks:
            self._peaks[profile, among] = self._new_peak(profile, among)
        return self._peaks[profile, among]

    def best_outcomes(self, profile: int) -> list[Any]:
        """Those that a profile's score has been held against."""
        return [peak.holder for (own, _), peak in self._peaks.items() if own == profile and peak is not None]

    def best(self, profile: int) -> Exact:
        peak = self._peak(profile)
        return 0 if peak is None else peak.merit

    def _ruling_out(self, chances: Sequence[int], why: Why) -> Constraint:
        return Stipulation((), False, why)

    def _finite_score(self, wanted: Property | None, profile: int) -> Iterator[Stipulation]:
        if (infinity := self._merit(profile).infinity) != ZERO:
            name, ground = ("goal", None) if wanted is None else (wanted.name, Ground(wanted, profile))
            why = Why(f"{name}: the score in ", profile, " is finite", ground=ground)
            yield Stipulation((), terms.has_sign(infinity, EQUAL), why)

    def _optimal(self, wanted: Property, profile: int) -> Iterator[Constraint]:
        among = terms.all_of(self.verdicts(each, profile, 0).holds for each in self.problem.question.among)
        if (peak := self._peak(profile, among)) is None:
            return
        sieve, sign = self.problem.sieve, -1 if self._setting.minimize else 1
        if among is not True and sieve.shortfall is None and (best := self._highest(profile, True)) != peak.merit:
            sieve.shortfall = Shortfall(self.problem.instances[profile], sign * peak.merit, sign * cast(Number, best))
        ending = " is the best" + ("" if peak.is_reached else ", which the outcomes that are allowed only approach")
        why = Why(f"{wanted.name}: the score in ", profile, ending, ground=Ground(wanted, profile))
        yield Inequality(self.merit(profile), Sum({}, peak.merit), why)
        yield from self._finite_score(wanted, profile)

    def _no_gain_together(self, move: Move) -> Stipulation:
        wanted, case = cast(Deviation, move.wanted), move.case
        changes = []
        for member in self.members(move).items():
            now, then = (self.pieces.terms[self._of_a_type(profile, *member)] for profile in (move.truth, move.lie))
            changes.append(terms.minus(then, now))
        if wanted.all_must_gain:
            holds = terms.any_of(terms.has_sign(change, BELOW | EQUAL) for change in changes)
        else:
            nobody_gains = terms.all_of(terms.has_sign(change, BELOW | EQUAL) for change in changes)
            holds = terms.any_of([nobody_gains, *(terms.has_sign(change, BELOW) for change in changes)])
        opening = f"{wanted.name}: it does not pay {names(case.instance, case.agents)} in "
        ground = Ground(wanted, move.truth, case=case)
        return Stipulation((), holds, Why(opening, move.truth, " to report as in ", move.lie, ground=ground))

    def constraints(self) -> Iterator[Constraint]:
        yield from super().constraints()
        question = self.problem.question
        within_a_ratio = [*question.encoded_as(Encoding.APPROXIMATE), *([None] if question.goal == "ratio" else [])]
        for profile in range(len(self.reals)):
            for wanted in question.encoded_as(Encoding.OPTIMAL):
                yield from self._optimal(wanted, profile)
            if within_a_ratio and self._peak(profile) is not None:
                yield from self._finite_score(within_a_ratio[0], profile)
        for move in self.problem.moves:
            if question.encodings[move.wanted] is Encoding.COALITION:
                yield self._no_gain_together(move)

    def outcome_at(self, profile: int, read: Callable[[Variable], Exact]) -> Any:
        return self._setting.outcome_with(self.problem.instances[profile], self.value_at(self.reals[profile], read))

    def entries(self, point: Assignment) -> list[Entry]:
        entries = []
        for profile, entry in enumerate(super().entries(point)):
            outcome = self.outcome_at(profile, lambda variable: point[self.pieces.unknown_of(variable)])
            entries.append(entry._replace(chances=((self.problem.frame_of[profile].outcome_number(outcome), 1),)))
        return entries
