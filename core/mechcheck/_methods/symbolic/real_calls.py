"""The real calls of a proof: the check of each leaf, and the trial of each point that looks like a violation."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from mechcheck._base.values import magnitude
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case, judge
from mechcheck._judge.runner import Failure
from mechcheck._judge.skipping import Crashed, OutsideScope, Skipped
from mechcheck._methods.symbolic import witnesses
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Leaf
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.terms import ABOVE, Condition
from mechcheck._methods.symbolic.open_frame import Fill, OpenFrame
from mechcheck._methods.symbolic.shapes import filled
from mechcheck._methods.symbolic.unprovable import RAISES, Unprovable
from mechcheck._methods.symbolic.witnesses import Agreement, symbols_in
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import EstimatedLottery

SKIPPED = object()
"""The outcome of a path that an assumption ended, or that is outside the domain."""


CaseAt = Callable[[Fill, Point], Case]
"""Gives the case that a point stands for."""


class Refuted(Exception):
    """The real code violates the property in this case."""

    def __init__(self, case: Case) -> None:
        self.case = case


class Suspicion(NamedTuple):
    """Where, on the solver's current path, the property may fail; and the case that a point there stands for."""

    condition: Condition
    point: Point
    case: CaseAt
    refusal: Unprovable | None = None
    """Why the code could not be followed there, if that is the ground."""


class RealCalls:
    """Nothing that z3 finds counts until the real code shows it. These are the calls that ask."""

    def __init__(self, frame: OpenFrame) -> None:
        self._frame, self._trial, self._paths = frame, frame.trial, frame.paths

    def _fill(self, point: Point, exactly: bool) -> Fill:
        exactly &= not self._frame.in_floats
        return lambda unknown: witnesses.number_at(self._paths, point, unknown, exactly)

    def check(self, leaf: Leaf[Any], case: CaseAt) -> None:
        """Refuses unless a real call gives the leaf's outcome, in the case of a point on its path."""
        if self._paths.has_guessed:
            self._require_no_crash(case)
            return
        if self._agrees(leaf.value, self._paths.point, case):
            return
        if self._paths.rounds or self._frame.in_floats or self._paths.solver.has_irrationals:
            inside = [terms.has_sign(symbol.term, ABOVE) for symbol in symbols_in(leaf.value)]
            point, is_clear = witnesses.inner_point(self._paths, self._paths.point, [leaf.condition, *inside])
            if self._agrees(leaf.value, point, case) or not is_clear:
                return
        raise Unprovable("A real call of the mechanism gave another outcome than its symbolic run")

    def _require_no_crash(self, case: CaseAt) -> None:
        """After a guess, no point says which way the real call will go. But whichever way that is, it must not fail."""
        instance = case(self._fill(self._paths.point, exactly=False), self._paths.point).instance
        if self._trial.space.holds(instance):
            with contextlib.suppress(OutsideScope, Undecided):
                self._outcome_at(instance)

    def _agrees(self, outcome: Any, point: Point, case: CaseAt) -> bool:
        instance = case(self._fill(point, exactly=True), point).instance
        try:
            real = self._outcome_at(instance)
        except OutsideScope:
            return True
        except Failure as failure:
            self.try_out(Suspicion(True, point, case))
            raise Unprovable(f"On fractions, {failure}") from None
        if outcome is SKIPPED or real is SKIPPED:
            return outcome is real
        if isinstance(real, EstimatedLottery):
            return True
        return Agreement(point, max(magnitude(instance.types), self._trial.preferences.tolerance.unit)).holds(
            outcome, real
        )

    def _outcome_at(self, instance: Instance) -> Any:
        try:
            return self._trial.run(instance)
        except Crashed:
            raise Unprovable(RAISES) from None
        except OutsideScope:
            raise
        except Skipped:
            return SKIPPED

    def try_out(self, suspicion: Suspicion) -> None:
        """Judge real cases like the suspected one. Raises `Refuted`, or the code's own failure, if one shows."""
        for point in self._points_like(suspicion):
            if self._violation_at(point, suspicion) is not None:
                rounder = witnesses.round_point(self._paths, point, suspicion.condition, self._frame.unknowns)
                if case := self._violation_at(rounder, suspicion) or self._violation_at(point, suspicion):
                    raise Refuted(case)

    def _points_like(self, suspicion: Suspicion) -> Iterator[Point]:
        yield suspicion.point
        yield witnesses.inner_point(self._paths, suspicion.point, [suspicion.condition])[0]

    def cases_at(self, point: Point, case_at: CaseAt) -> Iterator[tuple[Case, bool]]:
        """The case at a point in floats, and then in fractions, each with whether it is the latter.

        While one is held, the point's rival is known to the properties.
        """
        for exactly in (False,) if self._frame.in_floats else (False, True):
            fill = self._fill(point, exactly)
            case = case_at(fill, point)
            self._trial.preferences.known_rivals = (
                [] if self._frame.rival is None else [filled(self._frame.rival, fill)]
            )
            profiles = [case.instance] if case.reported is None else [case.instance, case.reported]
            if all(map(self._trial.space.holds, profiles)):
                yield case, exactly

    def _violation_at(self, point: Point, suspicion: Suspicion) -> Case | None:
        """The case at a point, if it is a violation: in floats if they will do, and otherwise in fractions."""
        cases = self.cases_at(point, suspicion.case)
        return next((case for case, exactly in cases if self._violates(case, exactly, suspicion.refusal)), None)

    def _violates(self, case: Case, in_fractions: bool, refusal: Unprovable | None) -> bool:
        # Code that was written for floats may fail on any fraction, and that says nothing of this case.
        expected = None if refusal is None or self._paths.has_guessed else refusal.raised
        keep_going = self._trial.keep_going
        self._trial.keep_going &= not in_fractions
        try:
            if refusal is not None:
                # A property of misreports makes no call for an honest case, and would miss a crash.
                self._trial.run(case.instance)
            return judge(self._trial, case) is not None
        except (Skipped, Undecided):
            return False
        except Exception as error:
            if in_fractions and (keep_going or type(error.__cause__ or error) is not expected):
                return False
            raise
        finally:
            self._trial.keep_going = keep_going

    def glance(self, suspicion: Suspicion, point: Point) -> None:
        """The reports at a point may show a violation, although no solver would give the answers there."""
        if self._violation_at(point, suspicion) is not None:
            self.try_out(suspicion._replace(point=point))
