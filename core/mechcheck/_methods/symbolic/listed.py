"""A proof in which the profiles are listed and the mechanism is really called. Only the rival outcome is unknown."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from mechcheck._base.numbers import Number
from mechcheck._base.rounding import meant
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._methods.symbolic.algebra.paths import Leaf
from mechcheck._methods.symbolic.algebra.symbols import lift
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.proof import Approach, FrameProof
from mechcheck._methods.symbolic.unprovable import Unprovable
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import EstimatedLottery
from mechcheck._types.base import renumbered


class ListedProof(FrameProof):
    """Its reports are those of one profile after another. So it serves a mechanism that no proof can follow.

    Its approach should take floats as they were meant, since real calls have rounded whatever it compares a rival with.
    """

    lists_profiles = True

    def __init__(self, trial: Trial, frame: Instance, size: Mapping[str, int], approach: Approach) -> None:
        super().__init__(trial, frame, {}, 0, approach)
        self._size = size
        self.words["reports"] = ("listed types, against every outcome of the range",)

    def declare_profile(self, name: str) -> tuple[Any, ...]:
        return tuple(self.frame.types)

    def helper_models(self) -> dict[Any, Model]:
        def given_outcomes(machine: Interpreter, setting: CustomSetting, instance: Instance) -> Any:
            return self.outcome_range or machine.interpret(CustomSetting.given_outcomes, [setting, instance])

        # The profile is known, so its range of outcomes may depend on it.
        return super().helper_models() | {CustomSetting.given_outcomes: given_outcomes}

    def followed_instance(self, profile: tuple[Any, ...], needed: Collection[int] | None = None) -> Instance:
        """A type like 0.1 is a constant symbol here, so that what is computed from it is not rounded again."""

        def unrounded(number: Number) -> Any:
            return number if meant(number) == number else lift(self.paths, number)

        instance: Instance = self.machine.boundary.admit(self.frame.with_types(renumbered(profile, unrounded)))
        return instance

    def outcomes(self, count: int | None = None) -> Iterator[Leaf[Any]]:
        for instance in self.trial.profiles(self.frame, self._size, {}):
            try:
                outcome = self.trial.run(instance)
            except Skipped:
                self.skipped += 1
                continue
            if isinstance(outcome, EstimatedLottery):
                raise Unprovable("The mechanism's lottery is only estimated")
            if repr(self.trial.preferences.outcome_range(instance)) != repr(self.outcome_range):
                self.declare_rival(instance, f"rival {self.answered}")
            self.reports, self.answered = tuple(instance.types), self.answered + 1
            yield Leaf((), outcome)
