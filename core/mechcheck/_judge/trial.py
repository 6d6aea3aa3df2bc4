"""A question about a mechanism, and the means of calling the mechanism to answer it."""

import itertools
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import attrs

from mechcheck._base.culprits import raised
from mechcheck._base.errors import MechanismError
from mechcheck._base.numbers import Number
from mechcheck._base.values import freeze
from mechcheck._io.documents import instance_document, instance_from, parse
from mechcheck._judge.preferences import Preferences, Undecided, accept, unit_of
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.outcomes import Unfinished
from mechcheck._model.setting import Region, Reports
from mechcheck._model.space import Space
from mechcheck._types.base import Types
from mechcheck._workers.heartbeat import CALLS, HEARTBEAT, OutOfTime

if TYPE_CHECKING:
    from mechcheck._judge.property import OutcomeProperty, Property


@attrs.frozen(kw_only=True)
class AuditSpec:
    mechanism: Mechanism
    property: "Property"
    region: Region
    among: "tuple[OutcomeProperty, ...]" = ()
    ratio: Number | Callable[..., Number] | None = None
    promised: "tuple[OutcomeProperty, ...]" = ()
    """The claims that an outcome must meet, so that "none exists" means none with all of these."""
    instance: Instance | None = None
    agent: int | None = None
    seed: int = 0
    searches: tuple[Any, ...] = ()


class Failure(MechanismError):
    """The mechanism failed on this instance. Without a message, the supervisor knows the cause."""

    def __init__(self, message: str, instance: Instance | None) -> None:
        super().__init__(message)
        self.instance = instance


class Trial:
    """One task's use of a mechanism. Every call is counted, timed and checked for nonsense."""

    def __init__(self, question: AuditSpec, most_outcomes: int = 300_000) -> None:
        self._most_outcomes = most_outcomes
        self.question = question
        self.setting = question.mechanism.setting
        self.region = question.region
        self.fixed = question.instance is not None
        """The true types are given, so a search may change only reports."""
        self.current: Instance | None = question.instance
        self.worst_ratio: Number | None = None
        self.largest_gain: Number | None = None

    @cached_property
    def space(self) -> Space:
        return Space(cast(Reports, self.setting), self.region)

    @cached_property
    def scale(self) -> Preferences:
        given = self.question.instance
        unit = self.space.unit() if given is None else unit_of(given)
        return Preferences(self.setting, unit, self._most_outcomes)

    @property
    def calls(self) -> int:
        return HEARTBEAT.counts[CALLS]

    def reports(self, instance: Instance, agent: int) -> Types:
        return self.space.setting.reports(instance, agent, self.region)

    def call(self, instance: Instance, function: Callable[..., Any] | None = None) -> Any:
        """The mechanism's raw answer."""
        HEARTBEAT.beat()
        self.current = instance
        HEARTBEAT.counts[CALLS] += 1
        if HEARTBEAT.counts[CALLS] == HEARTBEAT.trap:
            raise Failure("", instance)
        try:
            return self.setting.apply(function or self.question.mechanism.function, instance)
        except OutOfTime:
            raise
        except BaseException as error:
            raise Failure(raised(error, "the mechanism"), instance) from error

    def accept(self, instance: Instance, returned: Any) -> Any:
        if isinstance(returned, Unfinished):
            raise Undecided("the mechanism did not finish")
        try:
            return accept(self.setting, instance, returned)
        except MechanismError as error:
            raise Failure(str(error), instance) from error

    def run(self, instance: Instance) -> Any:
        return self.accept(instance, self.call(instance))

    def rerun(self, instance: Instance, earlier: Any) -> None:
        """Fail unless the mechanism gives the same answer again."""
        again = self.run(instance)
        if freeze(again) != freeze(earlier):
            first, second = (self.scale.show_outcome(instance, outcome) for outcome in (earlier, again))
            raise Failure(
                f"the mechanism changed its answer, from {first:.200} to {second:.200}. "
                "A randomised mechanism must return a Lottery",
                instance,
            )

    def through_json(self, instance: Instance) -> Instance:
        """The instance, written as JSON and read back."""
        return instance_from(self.setting, parse(json.dumps(instance_document(self.setting, instance))))

    def saw_gain(self, gain: Number) -> None:
        self.largest_gain = max(gain, self.largest_gain or 0)

    def profiles(
        self, frame: Instance, size: Mapping[str, int], fixed: Mapping[int, Sequence[Any]]
    ) -> Iterator[Instance]:
        """Every profile of a frame, with some agents held to the types given."""
        lists = [fixed.get(agent, types) for agent, types in enumerate(self.space.lists(frame, size))]
        return map(frame.with_types, itertools.product(*lists))
