"""The supremum of a mechanism's ratio over one frame.

At each of the mechanism's leaves, z3 is asked for a point whose ratio is above the record. The record then rises to
the highest ratio of that point's cell, and the question is put again. So `high` rests on z3 finding no point above it,
and `low` on a real call that comes close.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple, cast

from mechcheck._base.numbers import Number
from mechcheck._base.rounding import is_rounding, meant, simplest_between
from mechcheck._engine.evidence import Supremum
from mechcheck._io.documents import instance_document
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.skipping import Skipped
from mechcheck._methods.symbolic import witnesses
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.cells import Cell
from mechcheck._methods.symbolic.algebra.paths import Leaf
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.symbols import is_number, lift
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Condition, Term, Variable
from mechcheck._methods.symbolic.interpreter import operators
from mechcheck._methods.symbolic.proof import FrameProof
from mechcheck._methods.symbolic.real_calls import SKIPPED, Suspicion
from mechcheck._methods.symbolic.unprovable import NeedsMeantFloats, Unprovable
from mechcheck._model.custom import CustomSetting
from mechcheck._model.setting import Objective
from mechcheck._properties.objective import score
from mechcheck._properties.outcomes import require_feasible
from mechcheck._properties.worst_ratio import BLURRED_SHARE, WORST_RATIO, Blurred

_MOST_CELLS = 12
"""At one leaf. After so many the record only creeps, as among integers, and bisection takes over."""
_PRECISION = Fraction(1, 10**9)
_LARGEST_BRACKETED = 10**9
_GAPS_SHOWN = (Fraction(1, 100), Fraction(1, 10**6))
"""How near an instance for people comes to a supremum that is not reached."""
_GAP_CHECKED = Fraction(1, 10**30)
_AGREEMENT = 1 - 1e-7


def _short_of(supremum: Fraction | float, gap: Fraction) -> Fraction:
    return 1 / gap if supremum == math.inf else Fraction(supremum) - gap


class Quotient(NamedTuple):
    """Where the condition holds, the ratio is at least `top / bottom`; or infinite, if `bottom` is not above 0."""

    condition: Condition
    top: Term
    bottom: Term

    def beyond(self, ratio: Fraction, sides: int = ABOVE) -> Condition:
        return terms.all_of(
            [self.condition, terms.compared(self.top, terms.times(terms.constant(ratio), self.bottom), sides)]
        )

    def at_least(self, ratio: Fraction) -> Condition:
        """That the ratio is this or more, and finite."""
        return terms.all_of([self.beyond(ratio, ABOVE | EQUAL), terms.has_sign(self.bottom, ABOVE)])

    def at(self, point: Point) -> Fraction:
        return Fraction(point.value(self.top), point.value(self.bottom))


class RatioSearch:
    """`best` is an unknown that is no better than some rival's score. The worst ratio makes it the best score."""

    def __init__(self, proof: FrameProof) -> None:
        self.proof, self.paths, self.setting = proof, proof.paths, cast(Objective, proof.trial.setting)
        self.best = self.paths.atoms.term(Variable("the best score", False))
        self.record = Supremum(low=Fraction(1), high=Fraction(1))
        self._some_rival: Condition = True

    def supremum(self) -> Supremum:
        """Raises `Refuted` where the ratio is infinite, and `Unprovable`."""
        proof = self.proof
        if not proof.lists_profiles:
            # The rivals are the same at every leaf, so z3 can keep what it learns of them.
            self.paths.restrict(self._is_reached_by_a_rival())
        with contextlib.closing(cast(Any, proof.outcomes())) as leaves:
            for leaf in leaves:
                if proof.draws.has_unknowns:
                    raise Unprovable("The draws cannot be listed, so the expected score is not known")
                if proof.lists_profiles:
                    self._some_rival = self._is_reached_by_a_rival()
                if leaf.value is not SKIPPED:
                    self._climb_leaf(leaf)
                if self.record.is_unbounded:
                    break
        if not self.paths.has_rounded_constants:
            return self.record
        return self.record._replace(low=self._as_meant(self.record.low), high=self._as_meant(self.record.high))

    def _as_meant(self, end: Number) -> Number:
        """A constant like 0.1 is off in its last bit, and so is the supremum that comes of it."""
        simple = meant(float(end))
        if simple == end or not is_rounding(float(simple - end), float(end)):
            return end
        self.proof.uses_tolerance = True
        return simple

    def _followed(self, code: Callable[[Any], Any], *given: Any, within: Condition = True) -> Iterator[Leaf[Any]]:
        """The leaves of some of our code, which gets the instance. Real calls show why a path cannot be followed."""
        proof = self.proof
        explored = proof.explore(lambda: code(proof.followed_instance(proof.reports)), proof.trial.preferences, *given)
        with contextlib.closing(explored) as ends:
            for end in ends:
                if isinstance(end.value, Unprovable):
                    condition = terms.all_of([within, end.condition])
                    proof.real_calls.try_out(Suspicion(condition, self.paths.point, proof.honest_case, end.value))
                    raise self._or_begin_again(end.value)
                yield end

    def _scores(self, outcome: Any, within: Condition) -> list[Leaf[Any]]:
        def followed(instance: Any) -> Any:
            return self.proof.machine.call(score, [self.proof.trial.preferences, instance, outcome])

        return list(self._followed(followed, outcome, within=within))

    def _rivals(self, instance: Any) -> tuple[Any, list[Any]]:
        """Within a run: the oracle's best score, or else the outcomes. One unknown stands for a range of them."""
        machine, preferences = self.proof.machine, self.proof.trial.preferences
        if (known := machine.call(self.setting.optimum, [instance, frozenset()])) is not None:
            return known, []
        if (numbers := machine.call(preferences.outcome_range, [instance])) is None:
            return None, list(operators.iterate(machine, machine.call(preferences.outcomes, [instance])))
        outcome_with = cast(CustomSetting, self.setting).outcome_with
        return None, [machine.call(outcome_with, [instance, self.proof.any_outcome(numbers)])]

    def _is_reached_by_a_rival(self) -> Condition:
        ways = []
        for listing in self._followed(self._rivals, self.setting):
            known, outcomes = listing.value
            ends = [end for outcome in outcomes for end in self._scores(outcome, listing.condition)]
            for end in ends if known is None else [Leaf((), known)]:
                ways.append(terms.all_of([listing.condition, end.condition, self._reaches_the_best(end.value)]))
        return terms.any_of(ways)

    def _reaches_the_best(self, own: Any) -> Condition:
        if not is_number(own):
            return bool((own < 0) == self.setting.minimize)
        lead = terms.minus(lift(self.paths, own).term, self.best)
        return self.paths.atoms.is_not_negative(terms.negative(lead) if self.setting.minimize else lead)

    def _climb_leaf(self, leaf: Leaf[Any]) -> None:
        proof, outcome = self.proof, leaf.value

        def feasibility(instance: Any) -> None:
            if proof.machine.call(require_feasible, [proof.trial.preferences, instance, outcome]) is not None:
                raise Unprovable("The outcome may be infeasible")

        list(self._followed(feasibility, outcome, within=leaf.condition))
        for end in self._scores(outcome, leaf.condition):
            where = terms.all_of([leaf.condition, end.condition, self._some_rival])
            if is_number(end.value):
                for quotient in self._quotients(where, lift(self.paths, end.value).term):
                    self._climb(quotient)
            elif (end.value > 0) == self.setting.minimize:
                self._rule_out_infinity(where)

    def _quotients(self, where: Condition, got: Term) -> list[Quotient]:
        """As `ratio_of` has them. Scores that are all negative are costs, or, if minimised, benefits."""
        high, low = (got, self.best) if self.setting.minimize else (self.best, got)
        where = terms.all_of([where, terms.compared(high, low, ABOVE)])
        are_negative = terms.all_of([where, terms.has_sign(high, BELOW | EQUAL)])
        return [
            Quotient(terms.all_of([where, terms.has_sign(high, ABOVE)]), high, low),
            Quotient(are_negative, terms.negative(low), terms.negative(high)),
        ]

    def _find(self, condition: Condition) -> Point | None:
        point = self.paths.solver.point_of(condition)
        return point and self.proof.answers.likely_point(condition, point)

    def _rule_out_infinity(self, condition: Condition) -> None:
        if (point := self._find(condition)) is not None:
            self.proof.real_calls.try_out(Suspicion(condition, point, self.proof.honest_case))
            raise self._not_shown()

    def _or_begin_again(self, refusal: Unprovable) -> Unprovable:
        """The last bit of a constant may be to blame, as where 0.1 and 0.9 add up to over 1."""
        if self.paths.has_rounded_constants and not self.proof.approach.means_floats:
            return NeedsMeantFloats("computes with a float that is rounded")
        return refusal

    def _not_shown(self) -> Unprovable:
        return self._or_begin_again(Unprovable("The solver found a ratio that real calls do not show"))

    def _climb(self, quotient: Quotient) -> None:
        for turn in range(_MOST_CELLS):
            if self.record.is_unbounded or (point := self._find(quotient.beyond(self._high))) is None:
                break
            if not turn:
                self._rule_out_infinity(
                    terms.all_of([quotient.condition, terms.has_sign(quotient.bottom, BELOW | EQUAL)])
                )
            self._rise(quotient, point)
        else:
            self._bracket(quotient)
        if not self.record.is_unbounded and not (self.record.is_reached and self.record.low == self.record.high):
            self._reach(quotient, self._high)

    @property
    def _high(self) -> Fraction:
        return Fraction(self.record.high)

    def _rise(self, quotient: Quotient, point: Point) -> None:
        """Raise the record to the top of a point's cell; or to the point itself, where that is not linear."""
        conditions = [*self.paths.restrictions, quotient.condition, terms.has_sign(quotient.bottom, ABOVE)]
        cell = Cell(self.paths.atoms, point, conditions, quotient.top, quotient.bottom)
        peak = cell.highest(self.paths.solver, quotient.top, quotient.bottom)
        if peak is not None and peak != math.inf and self._reach(quotient, Fraction(peak)):
            return
        if peak is not None and self._find(quotient.at_least(_short_of(peak, _GAP_CHECKED))) is not None:
            self._approach(quotient, peak)
        else:
            self._reach(quotient, quotient.at(point), point)

    def _reach(self, quotient: Quotient, ratio: Fraction, point: Point | None = None) -> bool:
        """Whether some point has this ratio. That is then the record."""
        condition = quotient.at_least(ratio)
        if (point := point or self._find(condition)) is None:
            return False
        if not self._is_shown(condition, point, ratio, ratio):
            raise self._not_shown()
        return True

    def _approach(self, quotient: Quotient, supremum: Fraction | float) -> None:
        for gap in _GAPS_SHOWN:
            least, most = _short_of(supremum, gap), _short_of(supremum, gap / 10)
            # Numbers that come far closer are hard to read.
            for condition in (quotient.beyond(most, BELOW | EQUAL), True):
                condition = terms.all_of([condition, quotient.at_least(least)])
                if (point := self._find(condition)) is not None and self._is_shown(condition, point, least, supremum):
                    return
        raise self._not_shown()

    def _is_shown(self, condition: Condition, point: Point, least: Fraction, low: Number) -> bool:
        """Whether real calls have the `least` ratio at or near a point. If so, `low` is the record."""
        proof, trial = self.proof, self.proof.trial
        for each in self._points_like(point, condition):
            for case, in_fractions in proof.real_calls.cases_at(each, proof.honest_case):
                try:
                    seen, _ = WORST_RATIO.ratio_at(trial, case.instance)
                except Blurred as blurred:
                    seen = blurred.seen / BLURRED_SHARE
                except (Skipped, Undecided):
                    continue
                except Exception:
                    # Code that was written for floats may fail on any fraction.
                    if not in_fractions:
                        raise
                    continue
                if seen >= least * _AGREEMENT:
                    document, rivals = instance_document(trial.setting, case.instance), trial.preferences.known_rivals
                    self.record = Supremum(low, max(low, self.record.high), low == least, document, tuple(rivals))
                    return True
        return False

    def _points_like(self, point: Point, condition: Condition) -> Iterator[Point]:
        yield witnesses.round_point(self.paths, point, condition, self.proof.unknowns)
        yield point
        yield witnesses.inner_point(self.paths, point, [condition])[0]

    def _bracket(self, quotient: Quotient) -> None:
        """Close in on the supremum from both sides. Each guess is a simple fraction, in case that is the answer."""

        def is_passed(ratio: Fraction) -> bool:
            if (point := self._find(quotient.beyond(ratio))) is not None:
                self._rise(quotient, point)
            return point is not None

        high = Fraction(math.ceil(2 * self._high))
        while is_passed(high):
            if self.record.is_unbounded:
                return
            if (high := Fraction(math.ceil(2 * self._high))) > _LARGEST_BRACKETED:
                raise Unprovable(
                    f"The ratio passes {_LARGEST_BRACKETED:,}, and the solver cannot tell if it has a limit"
                )
        while high - self._high > _PRECISION * high:
            if not is_passed(self._high):
                return
            third = (high - self._high) / 3
            if not is_passed(guess := simplest_between(self._high + third, high - third)):
                high = guess
        guess = simplest_between(self._high, high)
        self.record = self.record._replace(high=high if is_passed(guess) else guess)
