"""The proof for one frame: the mechanism's paths, and the trial of any point that looks like a violation."""

import contextlib
from collections.abc import Callable, Generator, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeVar

import attrs

from mechcheck._base.numbers import exact
from mechcheck._base.rounding import ROUNDING_TOLERANCE
from mechcheck._base.things import objects_in
from mechcheck._base.values import magnitude
from mechcheck._judge.preferences import Undecided
from mechcheck._judge.property import Case, judge
from mechcheck._judge.runner import Failure, accept
from mechcheck._judge.skipping import Crashed, OutsideScope, Skipped
from mechcheck._judge.trial import Trial
from mechcheck._methods.symbolic import witnesses
from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import MOST_VALUES, Leaf, Paths
from mechcheck._methods.symbolic.algebra.points import Point
from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.algebra.terms import ABOVE, Condition
from mechcheck._methods.symbolic.interpreter.machine import Machine
from mechcheck._methods.symbolic.interpreter.tallies import Tallies
from mechcheck._methods.symbolic.models import libraries
from mechcheck._methods.symbolic.models.draws.generators import Generators
from mechcheck._methods.symbolic.models.draws.listing import Draws
from mechcheck._methods.symbolic.models.solvers import Solvers
from mechcheck._methods.symbolic.stand_ins import Margin, stand_ins
from mechcheck._methods.symbolic.unknowns import Unknown, each_unknown, filled, unknowns_of
from mechcheck._methods.symbolic.unprovable import BeginAgain, Unprovable
from mechcheck._methods.symbolic.witnesses import Agreement, symbols_in
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import LargeLottery, Lottery, Unfinished
from mechcheck._types.base import Types

T = TypeVar("T")

SKIPPED = object()
"""The outcome of a path that an assumption ended, or that is outside the domain."""
_OUTSIDE = object()

TOLERANCE = Fraction(exact(ROUNDING_TOLERANCE))
_PLAIN_TO_SEE = Fraction(1, 10**7)
"""A margin that the tolerance for floats does not swallow."""

_CHECKED_LOTTERIES = 32
"""Of the leaves of a mechanism that draws, so many are checked against a real call, and then one in so many."""

_NOT_SHOWN = "The solver found a violation that real calls do not show"
_FOR_SOME_DRAWS = "The claim fails for some results of the draws, which does not settle whether it holds on average"

Fill = Callable[[Unknown], Any]


class Refuted(Exception):
    """The real code violates the property in this case."""

    def __init__(self, case: Case) -> None:
        self.case = case


class Suspicion(NamedTuple):
    """Where, on the solver's current path, the property may fail; and the case that a point there stands for."""

    condition: Condition
    point: Point
    case: Callable[[Fill, Point], Case]
    refusal: Unprovable | None = None
    """Why the code could not be followed there, if that is the ground."""


def _certainly(outcome: Any) -> Lottery:
    """A lottery of one outcome, whose symbols its constructor could not hash."""
    lottery = Lottery([(None, 1)])
    lottery._chances = {None: (outcome, 1)}
    return lottery


class Approach(NamedTuple):
    """How the code is followed. A proof that meets the need for another approach begins again with that."""

    tallies: Tallies
    """What the code writes outside the call."""
    in_floats: bool = False
    """A real value arrives as a float, and never as a fraction."""
    unknown_draws: frozenset[int] = frozenset()
    """The random draws that are unknowns, since their results cannot be listed."""


class FrameProof:
    """`open_parameters` are those of the frame that are unknowns too."""

    def __init__(
        self, trial: Trial, frame: Instance, open_parameters: Mapping[str, Types], most_paths: int, approach: Approach
    ) -> None:
        self.trial, self.frame, self.approach = trial, frame, approach
        self.paths = Paths()
        self.margin = Margin(trial.preferences.tolerance.unit)
        generators, solvers = Generators(self.paths, objects_in(getattr(frame, "parameters", ()))), Solvers(self.paths)
        models = [generators, solvers, *libraries(self.paths)]
        self.machine = Machine(self.paths, stand_ins(self.margin, self._any_outcome), models, approach.tallies)
        self.draws, self.answers = Draws(self.machine, generators, approach.unknown_draws), solvers.answers
        self.unknowns: list[Unknown] = []
        self.words: dict[str, tuple[str, ...]] = {}
        """The values that each unknown type takes, by its name."""
        self.answered = self.skipped = 0
        self.has_compared = self.uses_tolerance = False
        self._most_paths = most_paths
        self._parameters = {name: self.declare(types, f"parameter {name}") for name, types in open_parameters.items()}
        self.reports = self.declare_profile("report")
        self._outcome_range = trial.preferences.outcome_range(frame)
        self._rival = None if self._outcome_range is None else self.declare(self._outcome_range, "rival")

    def _any_outcome(self, outcomes: Types) -> Any:
        """One unknown stands for them all: a property fails against the best rival just if it fails against some."""
        if outcomes is not self._outcome_range:
            raise Unprovable("The range of outcomes depends on the instance")
        return filled(self._rival, self.symbol)

    def declare(self, types: Types, name: str) -> Any:
        """The shape of an unknown type from this set."""
        shape, condition, words = unknowns_of(types, name, self.paths.atoms)
        self.paths.restrict(condition)
        if isinstance(shape, Unknown) and shape.variable.is_integer and types.has_at_most(MOST_VALUES):
            self.paths.solver.few_values[shape.variable] = list(types)
        self.unknowns += each_unknown(shape)
        self.words[name] = words
        return shape

    def declare_profile(self, name: str) -> tuple[Any, ...]:
        agents = range(len(self.frame.agents))
        return tuple(self.declare(self.trial.reports(self.frame, agent), f"{name} {agent}") for agent in agents)

    def symbol(self, unknown: Unknown) -> Symbol:
        kinds = unknown.kinds - {Fraction} if self.approach.in_floats and unknown.is_real else unknown.kinds
        if kinds == {float}:
            self.paths.floats.add(unknown.variable)
        return Symbol(self.paths, self.paths.atoms.term(unknown.variable), kinds)

    def instance(self, profile: tuple[Any, ...], fill: Fill) -> Instance:
        """The instance with these shapes as its types, and `fill(unknown)` for each unknown."""
        frame: Any = self.frame
        if self._parameters:
            parameters = dict(frame.parameters) | {
                name: filled(shape, fill) for name, shape in self._parameters.items()
            }
            frame = attrs.evolve(frame, parameters=tuple(parameters.items()))
        return frame.with_types(filled(profile, fill))  # type: ignore[no-any-return]

    @contextlib.contextmanager
    def under_way(self) -> Iterator[None]:
        try:
            with self.paths.solver.watched():
                yield
            self.machine.boundary.require_unchanged()
        except RecursionError:
            raise Unprovable("The formula is nested too deeply") from None
        finally:
            self.machine.classes.restore()

    def explore(
        self, code: Callable[[], T], *given: Any, name: str = ""
    ) -> Generator[Leaf[T | Unprovable], None, None]:
        """The leaves of some of our code, which reads what is `given`. A path that cannot be followed has a refusal."""

        def admitted() -> T:
            for value in given:
                self.machine.boundary.admit(value)
            return code()

        def run() -> T | Unprovable:
            try:
                return self.machine.run(admitted)
            except BeginAgain:
                raise
            except Unprovable as refusal:
                return refusal
            except Skipped:
                return Unprovable("mechcheck.assume is called outside the mechanism")

        with contextlib.closing(self.paths.explore(run, name)) as leaves:
            for leaf in leaves:
                # What a solver's answers cannot lead to needs no following.
                if not isinstance(leaf.value, Unprovable) or self._can_be_reached():
                    yield leaf

    def _can_be_reached(self) -> bool:
        if (point := self.answers.likely_point(True, self.paths.point)) is not None:
            self.paths.point = point
        return point is not None

    def outcomes(self) -> Iterator[Leaf[Any]]:
        """Each path of the mechanism, with its outcome. Each is first checked against a real call."""
        instance = self.instance(self.reports, self.symbol)
        function, setting = self.trial.question.mechanism.function, self.trial.setting
        domains = [setting.domains[name].violation for name in sorted(self.trial.region.domains)]

        def accepted(returned: Any) -> Any:
            if isinstance(returned, Unfinished | LargeLottery):
                raise Unprovable(f"The mechanism returns {type(returned).__name__}, which leaves the outcome open")
            return self.machine.call(accept, [setting, instance, returned])

        def outcome() -> Any:
            if any(self.machine.call(violation, [instance]) for violation in domains):
                return _OUTSIDE
            try:
                return self.draws.outcome(partial(self.machine.call, setting.apply, [function, instance]), accepted)
            except Skipped:
                return SKIPPED

        with contextlib.closing(self.explore(outcome, setting, function, instance, *domains)) as leaves:
            for leaf in leaves:
                if isinstance(leaf.value, Unprovable):
                    self.try_out(Suspicion(leaf.condition, self.paths.point, self.honest_case, leaf.value))
                    if leaf.value.raised is None or not self.trial.crashes:
                        raise leaf.value
                    # The search is to keep going, and a crash has already ruled out `verified`.
                    yield Leaf(leaf.forks, SKIPPED)
                    continue
                if self.answered + self.skipped >= self._most_paths:
                    raise Unprovable(f"There are more than {self._most_paths:,} paths")
                if leaf.value is _OUTSIDE:
                    yield Leaf(leaf.forks, SKIPPED)
                    continue
                if self.draws.has_unknowns and getattr(setting, "ordinal", False):
                    raise Unprovable("Lotteries over rankings compare by stochastic dominance, which is not modelled")
                self._check_against_real_call(leaf)
                if leaf.value is SKIPPED:
                    self.skipped += 1
                else:
                    self.answered += 1
                yield leaf

    def honest_case(self, fill: Fill, _: Point) -> Case:
        return Case(self.instance(self.reports, fill))

    def _fill(self, point: Point, exactly: bool) -> Fill:
        exactly &= not self.approach.in_floats
        return lambda unknown: witnesses.number_at(self.paths, point, unknown, exactly)

    def _check_against_real_call(self, leaf: Leaf[Any]) -> None:
        # A real call that draws lists all of its branches, and so costs as much as the leaf did.
        if self.draws.has_drawn and self.answered >= _CHECKED_LOTTERIES and self.answered % _CHECKED_LOTTERIES:
            return
        # After a guess, no point says which way the real call will go.
        if self.paths.has_guessed or self._agrees(leaf.value, self.paths.point):
            return
        if self.paths.rounds or self.approach.in_floats or self.paths.solver.has_irrationals:
            inside = [terms.has_sign(symbol.term, ABOVE) for symbol in symbols_in(leaf.value)]
            point, is_clear = witnesses.inner_point(self.paths, self.paths.point, [leaf.condition, *inside])
            if self._agrees(leaf.value, point) or not is_clear:
                return
        raise Unprovable("A real call of the mechanism gave another outcome than its symbolic run")

    def _agrees(self, outcome: Any, point: Point) -> bool:
        instance = self.instance(self.reports, self._fill(point, exactly=True))
        try:
            real = self._outcome_at(instance)
        except OutsideScope:
            return True
        except Failure as failure:
            self.try_out(Suspicion(True, point, self.honest_case))
            raise Unprovable(f"On fractions, {failure}") from None
        if outcome is SKIPPED or real is SKIPPED:
            return outcome is real
        if self.draws.has_drawn:
            if isinstance(real, LargeLottery):
                return True
            # Outcomes that differ as terms may be one and the same at this point.
            outcome, real = (each if type(each) is Lottery else _certainly(each) for each in (outcome, real))
        return Agreement(point, max(magnitude(instance.types), self.trial.preferences.tolerance.unit)).holds(
            outcome, real
        )

    def _outcome_at(self, instance: Instance) -> Any:
        try:
            return self.trial.run(instance)
        except Crashed:
            raise Unprovable("The mechanism raises on some inputs") from None
        except OutsideScope:
            raise
        except Skipped:
            return SKIPPED

    def try_out(self, suspicion: Suspicion) -> None:
        """Judge real cases like the suspected one. Raises `Refuted`, or the code's own failure, if one shows."""
        for point in self._points_like(suspicion):
            if self._violation_at(point, suspicion) is not None:
                rounder = witnesses.round_point(self.paths, point, suspicion.condition, self.unknowns)
                if case := self._violation_at(rounder, suspicion) or self._violation_at(point, suspicion):
                    raise Refuted(case)

    def _points_like(self, suspicion: Suspicion) -> Iterator[Point]:
        yield suspicion.point
        yield witnesses.inner_point(self.paths, suspicion.point, [suspicion.condition])[0]

    def _violation_at(self, point: Point, suspicion: Suspicion) -> Case | None:
        """The case at a point, if it is a violation: in floats if they will do, and otherwise in fractions."""
        for exactly in (False,) if self.approach.in_floats else (False, True):
            fill = self._fill(point, exactly)
            case = suspicion.case(fill, point)
            self.trial.preferences.known_rivals = [] if self._rival is None else [filled(self._rival, fill)]
            profiles = [case.instance] if case.reported is None else [case.instance, case.reported]
            if all(map(self.trial.space.holds, profiles)) and self._violates(case, exactly, suspicion.refusal):
                return case
        return None

    def _violates(self, case: Case, in_fractions: bool, refusal: Unprovable | None) -> bool:
        # Code that was written for floats may fail on any fraction, and that says nothing of this case.
        prefetched = None if refusal is None or self.paths.has_guessed else refusal.raised
        keep_going = self.trial.keep_going
        self.trial.keep_going &= not in_fractions
        try:
            if refusal is not None:
                # A property of misreports makes no call for an honest case, and would miss a crash.
                self.trial.run(case.instance)
            return judge(self.trial, case) is not None
        except (Skipped, Undecided):
            return False
        except Exception as error:
            if in_fractions and (keep_going or type(error.__cause__ or error) is not prefetched):
                return False
            raise
        finally:
            self.trial.keep_going = keep_going

    def settle(
        self, find: Callable[[], Iterator[Suspicion]], is_within_tolerance: Callable[[], bool] = lambda: False
    ) -> Unprovable | None:
        """None if nothing is suspect; else why it is left in doubt.

        `find` asks at the margin that is set here. `is_within_tolerance` is a quicker proof, which may fail to be one.
        """
        if self.uses_tolerance and is_within_tolerance():
            return None
        doubt = self._first_doubt(find, TOLERANCE if self.uses_tolerance else Fraction(0))
        if doubt is None:
            return None
        # Constants such as 0.9 and 0.2 are off in their last bit, which can make a gain of 1e-17 out of none.
        may_be_rounding = self.paths.has_rounded_constants and not self.uses_tolerance
        may_be_rounding &= self.trial.preferences.tolerance.suits_a_proof(self.frame.types)
        if may_be_rounding and is_within_tolerance():
            self.uses_tolerance = True
            return None
        self._first_doubt(find, _PLAIN_TO_SEE)
        if may_be_rounding and self._first_doubt(find, TOLERANCE) is None:
            self.uses_tolerance = True
            return None
        return doubt

    def _first_doubt(self, find: Callable[[], Iterator[Suspicion]], margin: Fraction) -> Unprovable | None:
        self.margin.share = margin
        with contextlib.closing(find()) as suspicions:  # type: ignore[type-var]
            for suspicion in suspicions:
                point = self.answers.likely_point(
                    suspicion.condition, suspicion.point, partial(self._glance, suspicion)
                )
                if point is not None:
                    self.try_out(suspicion._replace(point=point))
                    return suspicion.refusal or Unprovable(_FOR_SOME_DRAWS if self.draws.has_unknowns else _NOT_SHOWN)
        return None

    def _glance(self, suspicion: Suspicion, point: Point) -> None:
        """The reports at a point may show a violation, although no solver would give the answers there."""
        if self._violation_at(point, suspicion) is not None:
            self.try_out(suspicion._replace(point=point))
