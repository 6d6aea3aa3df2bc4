"""Properties that relate the outcomes of two instances."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from mechcheck._base.culprits import calls_into
from mechcheck._base.errors import InputError, MechanismError
from mechcheck._judge.outcome_property import FromFunction
from mechcheck._judge.property import Case, Finding, Property
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import documented
from mechcheck._model.setting import Reports, Setting
from mechcheck._model.space import Space


class Axiom(FromFunction, Property):
    """What `mechcheck.axiom` makes.

    A case is the first instance alone, and its related ones are derived anew each time. So no edit of the
    shrinker, and no saved file, can pair two instances that are not related.
    """

    kind = "related"
    needs = (Reports,)
    calls_per_instance = 5

    def __init__(self, function: Callable[..., Any], related: Callable[..., Iterable[Any]]) -> None:
        super().__init__(function)
        self.related = related

    def _argument(self, setting: Setting, instance: Instance) -> Any:
        return setting.apply(lambda given: given, instance)

    @calls_into("the axiom's related function")
    def related_to(self, space: Space, instance: Instance) -> Iterator[Instance | None]:
        """The related instances, with None for each that lies outside the setting or the domain."""
        setting = space.setting
        for given in setting.apply(self.related, instance) or ():
            other = setting.with_input(instance, given) if isinstance(setting, CustomSetting) else given
            if other is not None and type(other) is not type(instance):
                raise MechanismError(
                    f"the related function of {self.name} gave {given!r:.60}, which is no instance of "
                    f"{setting.name}; build one with mechcheck.instance"
                )
            belongs = other is not None and space.has_room_for(other) and space.holds(other, instance.types)
            yield other if belongs else None

    @calls_into("the axiom")
    def violation(self, setting: Setting, first: tuple[Instance, Any], second: tuple[Instance, Any]) -> str | None:
        """Why two related instances, each with its outcome, break the axiom, if they do."""
        (instance, outcome), (other, other_outcome) = first, second
        returned = setting.apply(
            self.function,
            instance,
            documented(setting, instance, outcome),
            self._argument(setting, other),
            documented(setting, other, other_outcome),
        )
        return self._reason(returned)

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        first = (case.instance, trial.run(case.instance))
        for other in self.related_to(trial.space, case.instance):
            if other is None:
                trial.left_out += 1
                continue
            try:
                second = (other, trial.run(other))
            except Skipped:
                continue
            reason = self.violation(trial.setting, first, second)
            if reason is not None:
                return Finding(reason, beside={"The related instance": other})
        return None


def axiom(*, related: Callable[..., Iterable[Any]]) -> Callable[[Callable[..., Any]], Axiom]:
    """Make a property of a function of an input, its outcome, a related input and its outcome.

    `related` gets what the mechanism gets, and yields more of those. The function returns None or a reason.
    """
    if not callable(related):
        raise InputError("related must be a function that yields inputs, as in @mc.axiom(related=one_stays_home)")
    return lambda function: Axiom(function, related)
