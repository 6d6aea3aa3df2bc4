"""What one call of a user's function gets, and what is kept of its answer."""

import copy
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from mechcheck._base.copies import SCALARS, ByAddress, own_copy, own_types
from mechcheck._base.errors import InputError
from mechcheck._base.things import Things, objects_in, things_in
from mechcheck._base.values import freeze, is_immutable


def _apart(profile: tuple[Any, ...]) -> tuple[Any, ...]:
    """As `own_types`, for immutable types. Only one that is there twice needs a copy."""
    holders = {id(type_): agent for agent, type_ in enumerate(profile)}
    if len(holders) == len(profile):
        return profile
    return tuple([type_ if holders[id(type_)] == agent else own_copy(type_) for agent, type_ in enumerate(profile)])


def _can_be_copied(value: Any, things: ByAddress) -> bool:
    try:
        own_copy(value, things)
    except Exception:
        return False
    return True


def _answer_of(function: Callable[[Any], Any], value: Any) -> Hashable:
    try:
        return freeze(function(value))
    except Exception as error:
        return type(error).__name__


class Arguments:
    """Makes the types and the parameters of each call, for one choice of the parameters.

    All is copied, for each agent apart, except for the setting's `Things` and the things among the parameters, which
    are lent. A function, and a parameter that cannot be copied, stay as they are.
    """

    def __init__(self, parameters: Mapping[str, Any], things: Things) -> None:
        self._parameters, self._things = parameters, things
        self._lent = things_in(list(parameters.values()))
        self._copied = [
            name
            for name, value in parameters.items()
            if not (is_immutable(value) or callable(value)) and _can_be_copied(value, self._lent)
        ]

    def call_as_given(self, function: Callable[..., Any], names: Sequence[str], *given: Any) -> Any:
        """Call a function with what is given, and with fresh copies of the parameters of these names."""
        return self._call(function, names, given, self._lent)

    def _call(self, function: Callable[..., Any], names: Sequence[str], given: Sequence[Any], lent: ByAddress) -> Any:
        parameters = {
            name: own_copy(self._parameters[name], lent) if name in self._copied else self._parameters[name]
            for name in names
        }
        if not lent:
            return function(*given, **parameters)
        return self._things.lend(lent, partial(function, *given, **parameters))

    def call(self, function: Callable[..., Any], names: Sequence[str], types: Iterable[Any], *more: Any) -> Any:
        """As `call_as_given`, with a copy of a profile as the first argument."""
        profile, lent = tuple(types), self._lent
        if SCALARS.issuperset(map(type, profile)):
            return self._call(function, names, (profile, *more), lent)
        if all(map(is_immutable, profile)):
            return self._call(function, names, (_apart(profile), *more), lent)
        if common := self._things.common:
            lent = lent | {address: item for address, item in objects_in(profile).items() if address in common}
        copies = own_types(profile, lent)
        answer = self._call(function, names, (copies, *more), lent)
        pairs = zip(copies, profile, strict=True)
        originals = {id(own): type_ for own, type_ in pairs if own is not type_ and id(type_) in self._things.known}
        return self._things.with_originals(answer, originals, lent) if originals else answer

    def snapshot(self, outcome: Any, utilities: Callable[[Any], Any]) -> Any:
        """A copy of an outcome that no later call can change. `utilities` says what an outcome is worth to everyone."""
        if not (self._lent or self._things.known):
            return copy.deepcopy(outcome)
        snapshot = self._things.snapshot(outcome, self._lent)
        if len({_answer_of(utilities, twin) for twin in self._things.twins(snapshot, self._lent)}) > 1:
            raise InputError(
                "it holds an object that the call has changed. The utility gets an equal copy of that, and tells the "
                "two apart; compare them with ==, and not with is"
            )
        return snapshot

    def is_known(self, value: Any) -> bool:
        """Whether it is a thing that stays itself in an outcome."""
        return id(value) in self._lent or id(value) in self._things.known

    def is_portable(self, outcomes: Any) -> bool:
        """Whether some outcomes would mean the same in another process."""
        return not (self._lent or self._things.known) or not self._things.are_in(outcomes, self._lent)
