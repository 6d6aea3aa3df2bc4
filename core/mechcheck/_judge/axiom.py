"""Properties that relate the outcomes of two instances."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from mechcheck._base.errors import InputError, MechanismError, calls_into
from mechcheck._judge.outcome_property import FromFunction
from mechcheck._judge.property import Case, Finding, Property
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import documented
from mechcheck._model.setting import Reports, Setting
from mechcheck._model.space import Space


def _itself(given: object) -> object:
    return given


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

    def _member(self, setting: Setting, instance: Instance, given: Any) -> Instance | None:
        other = setting.with_input(instance, given) if isinstance(setting, CustomSetting) else given
        if other is not None and type(other) is not type(instance):
            raise MechanismError(
                f"the related function of {self.name} gave {given!r:.60}, which is no instance of "
                f"{setting.name}; build one with mechcheck.instance"
            )
        return other

    @calls_into("the axiom's related function")
    def groups(self, setting: Setting, instance: Instance) -> Iterator[tuple[Instance, ...] | None]:
        """The instances to judge together with this one, mostly one at a time. None stands for what is no instance."""
        for given in setting.apply(self.related, instance) or ():
            are_several = type(given) is tuple and len(given) > 1 and isinstance(given[0], Instance)
            members = [self._member(setting, instance, each) for each in (given if are_several else [given])]
            group = tuple([member for member in members if member is not None])
            yield group if len(group) == len(members) else None

    def related_to(self, space: Space, instance: Instance) -> Iterator[tuple[Instance, ...] | None]:
        """As `groups`, with None too for each that reaches outside the setting or the domain."""
        for group in self.groups(space.setting, instance):
            members = [member for each in group or () if (member := _within(space, each, instance)) is not None]
            yield tuple(members) if group and len(members) == len(group) else None

    @calls_into("the axiom")
    def violation(self, setting: Setting, first: tuple[Instance, Any], *others: tuple[Instance, Any]) -> str | None:
        """Why related instances, each with its outcome, break the axiom, if they do."""
        instance, outcome = first
        inputs = tuple([setting.apply(_itself, other) for other, _ in others])
        outcomes = tuple([documented(setting, *pair) for pair in others])
        related = (inputs, outcomes) if len(others) > 1 else (inputs[0], outcomes[0])
        return self._reason(setting.apply(self.function, instance, documented(setting, instance, outcome), *related))

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        first = (case.instance, trial.run(case.instance))
        for group in self.related_to(trial.space, case.instance):
            if group is None:
                trial.left_out += 1
                continue
            try:
                others = [(other, trial.run(other)) for other in group]
            except Skipped:
                continue
            reason = self.violation(trial.setting, first, *others)
            if reason is not None:
                return Finding(reason, beside=_titled(group))
        return None


def _within(space: Space, related: Instance, first: Instance) -> Instance | None:
    """A related instance, if it belongs. A computed type such as 0.2 + 0.1 stands for the one that it nearly is."""
    if not space.has_room_for(related):
        return None
    if space.holds(related, first.types):
        return related
    meant = related.with_types(tuple(space.reports(related, a).meant(own) for a, own in enumerate(related.types)))
    return meant if space.holds(meant, first.types) else None


def _titled(group: tuple[Instance, ...]) -> dict[str, Instance]:
    if len(group) == 1:
        return {"The related instance": group[0]}
    return {f"Related instance {number}": other for number, other in enumerate(group, 1)}


def axiom(*, related: Callable[..., Iterable[Any]]) -> Callable[[Callable[..., Any]], Axiom]:
    """A decorator that makes a property which compares the outcomes of two instances.

    The decorated function gets four arguments: an input, its outcome, a related input, and that one's outcome. It
    returns None if they are fine together, and otherwise the reason as a string. It gets a lottery whole, and not draw
    by draw. It may be an `async def`. The property has the function's name, with hyphens for underscores.

    - A related input that is outside the setting or the domain is left out, and the result counts it. The result also
      names a size at which no related input was left.
    - A computed float, such as 0.2 + 0.1, stands for the type that it misses by rounding.
    - In a built-in setting, build each related instance with `mechcheck.instance`, and pass on the public facts.
      Without `candidates=` in the example, the order of the candidates would change, and with it how ties are broken.
    - To relate more than two, yield a tuple of instances. The function then gets that tuple, and a tuple of their
      outcomes, as its last two arguments.

    Args:
        related: A function that gets what the mechanism gets, and yields further inputs of the same kind.

    Example:
        >>> import mechcheck as mc
        >>> def each_ballot_twice(election):
        ...     ballots = list(election.ballots.values())
        ...     yield mc.instance("voting", ballots=ballots * 2, candidates=election.candidates)
        >>> @mc.axiom(related=each_ballot_twice)
        ... def homogeneous(election, outcome, doubled, outcome_of_doubled):
        ...     if outcome["winner"] != outcome_of_doubled["winner"]:
        ...         return "The winner changed."
        >>> mc.audit("borda", homogeneous, size={"agents": 2, "options": 3}).verdict
        'verified'
    """
    if not callable(related):
        raise InputError("related must be a function that yields inputs, as in @mc.axiom(related=one_stays_home)")
    return lambda function: Axiom(function, related)
