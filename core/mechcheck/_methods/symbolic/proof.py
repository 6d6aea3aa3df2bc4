"""The proof for one frame: the mechanism's paths, and what becomes of a point that looks like a violation."""

import contextlib
from collections.abc import Callable, Collection, Generator, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeVar

from mechcheck._base.numbers import exact
from mechcheck._base.rounding import ROUNDING_TOLERANCE
from mechcheck._base.things import objects_in
from mechcheck._engine.evidence import Supremum
from mechcheck._judge.runner import accept
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._methods.symbolic.algebra.paths import Leaf
from mechcheck._methods.symbolic.interpreter.frames import Model
from mechcheck._methods.symbolic.interpreter.machine import Machine
from mechcheck._methods.symbolic.interpreter.tallies import Tallies
from mechcheck._methods.symbolic.models import libraries
from mechcheck._methods.symbolic.models.draws.generators import Generators
from mechcheck._methods.symbolic.models.draws.listing import Draws
from mechcheck._methods.symbolic.models.solvers import Solvers
from mechcheck._methods.symbolic.open_frame import OpenFrame
from mechcheck._methods.symbolic.real_calls import SKIPPED, RealCalls, Suspicion
from mechcheck._methods.symbolic.shapes import Unknown, filled, needs_a_run
from mechcheck._methods.symbolic.stand_ins import Margin, stand_ins
from mechcheck._methods.symbolic.unprovable import BY_DOMINANCE, NOT_SHOWN, BeginAgain, Unprovable
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import LargeLottery, Unfinished
from mechcheck._types.base import Types

T = TypeVar("T")

_OUTSIDE = object()

TOLERANCE = Fraction(exact(ROUNDING_TOLERANCE))
_PLAIN_TO_SEE = Fraction(1, 10**7)
"""A margin that the tolerance for floats does not swallow."""

_CHECKED_LOTTERIES = 32
"""Of the leaves of a mechanism that draws, so many are checked against a real call, and then one in so many."""

_FOR_SOME_DRAWS = (
    "The claim fails for some results of the draws. "
    "A proof cannot tell whether they come up, or what they cost on average"
)


class Approach(NamedTuple):
    """How the code is followed. A proof that meets the need for another approach begins again with that."""

    tallies: Tallies
    """What the code writes outside the call."""
    in_floats: bool = False
    """A real value arrives as a float, and never as a fraction."""
    unknown_draws: frozenset[int] = frozenset()
    """The random draws that are unknowns, since their results cannot be listed."""
    means_floats: bool = False
    """A float like 0.1 counts as the fraction that it stands for."""


class FrameProof(OpenFrame):
    """What an encoding works with: it explores code, takes the mechanism's outcomes, and has its suspicions settled."""

    lists_profiles = False
    """The reports are no unknowns, and the mechanism is not followed."""

    def __init__(
        self, trial: Trial, frame: Instance, open_parameters: Mapping[str, Types], most_paths: int, approach: Approach
    ) -> None:
        super().__init__(trial, frame, open_parameters, approach.in_floats, approach.means_floats)
        self.approach, self.real_calls = approach, RealCalls(self)
        self.margin = Margin(trial.preferences.tolerance.unit)
        generators, solvers = Generators(self.paths, objects_in(getattr(frame, "parameters", ()))), Solvers(self.paths)
        models = [generators, solvers, *libraries(self.paths)]
        self.machine = Machine(self.paths, self.helper_models(), models, approach.tallies)
        self.draws, self.answers = Draws(self.machine, generators, approach.unknown_draws), solvers.answers
        self.answered = self.skipped = 0
        self.has_compared = self.uses_tolerance = False
        self.supremum: Supremum | None = None
        self._most_paths = most_paths
        self._followed: dict[tuple[int, ...], Instance] = {}

    def helper_models(self) -> dict[Any, Model]:
        """Those of our own helpers that are not interpreted."""
        return stand_ins(self.margin, self.any_outcome)

    def _fill(self, unknown: Unknown) -> Any:
        return self.machine.boundary.admit(self.chosen(unknown)) if unknown.choices else self.symbol(unknown)

    def _construct(self, kind: Any, fields: Mapping[str, Any]) -> Any:
        admit = self.machine.boundary.admit
        return self.machine.call(admit(kind), [], {name: admit(value) for name, value in fields.items()})

    def value_of(self, shape: Any) -> Any:
        """Within a run: the value that followed code gets for a shape."""
        return self.machine.boundary.admit(filled(shape, self._fill, self._construct))

    def followed_instance(self, profile: tuple[Any, ...], needed: Collection[int] | None = None) -> Instance:
        """Within a run: the instance that followed code gets. A type not `needed` may be None, to spare forks."""
        key = tuple(map(id, profile))
        if key in self._followed:
            return self._followed[key]
        is_fixed = not needs_a_run((profile, *self.parameters.values()))
        if not is_fixed and needed is not None:
            profile = tuple(shape if agent in needed else None for agent, shape in enumerate(profile))
        instance: Instance = self.machine.boundary.admit(self.instance(profile, self._fill, self._construct))
        if is_fixed:
            self._followed[key] = instance
        return instance

    def any_outcome(self, outcomes: Types) -> Any:
        """One unknown stands for them all: a property fails against the best rival just if it fails against some."""
        if outcomes is not self.outcome_range:
            raise Unprovable("The range of outcomes depends on the instance")
        if self.rival is None:
            raise Unprovable("The outcomes are too many to list, and are not numbers")
        return self.value_of(self.rival)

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

    def outcomes(self, count: int | None = None) -> Iterator[Leaf[Any]]:
        """Each path of the mechanism on the reports, or on the first so many. Each is checked against a real call."""
        self.draws.forget()
        honest_case = partial(self.honest_case, count=count)
        function, setting = self.trial.question.mechanism.function, self.trial.setting
        domains = [setting.domains[name].violation for name in sorted(self.trial.region.domains)]

        def accepted(instance: Instance, returned: Any) -> Any:
            if isinstance(returned, Unfinished | LargeLottery):
                raise Unprovable(f"The mechanism returns {type(returned).__name__}, which leaves the outcome open")
            return self.machine.call(accept, [setting, instance, returned])

        def outcome() -> Any:
            instance = self.followed_instance(self.reports[:count])
            if any(self.machine.call(violation, [instance]) for violation in domains):
                return _OUTSIDE
            try:
                call = partial(self.machine.call, setting.apply, [function, instance])
                return self.draws.outcome(call, partial(accepted, instance))
            except Skipped:
                return SKIPPED

        with contextlib.closing(self.explore(outcome, setting, function, *domains)) as leaves:
            for leaf in leaves:
                if isinstance(leaf.value, Unprovable):
                    self.real_calls.try_out(Suspicion(leaf.condition, self.paths.point, honest_case, leaf.value))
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
                    raise Unprovable(BY_DOMINANCE)
                if self._is_worth_checking():
                    self.real_calls.check(leaf, honest_case)
                if leaf.value is SKIPPED:
                    self.skipped += 1
                else:
                    self.answered += 1
                yield leaf

    def _is_worth_checking(self) -> bool:
        """A real call that draws lists all of its branches, and so costs as much as the leaf did."""
        count = self.answered
        return not self.draws.has_drawn or count < _CHECKED_LOTTERIES or count % _CHECKED_LOTTERIES == 0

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
                    suspicion.condition, suspicion.point, partial(self.real_calls.glance, suspicion)
                )
                if point is not None:
                    self.real_calls.try_out(suspicion._replace(point=point))
                    return self._why_in_doubt(suspicion.refusal)
        return None

    def _why_in_doubt(self, refusal: Unprovable | None) -> Unprovable:
        # A refusal at no line of the user's comes from our own wording of the violation.
        if self.draws.has_unknowns and not (refusal and refusal.place):
            return Unprovable(_FOR_SOME_DRAWS)
        return refusal or Unprovable(NOT_SHOWN)
