"""The protocols of a setting in which further reports can be entered."""

from collections.abc import Iterable, Sequence

import attrs

from mechcheck._model.fields import people
from mechcheck._model.instance import TypeT
from mechcheck._model.setting import InstanceT, OutcomeT, Reports


class Entrants(Reports[InstanceT, TypeT, OutcomeT]):
    """The same public facts can serve more agents, or fewer."""

    def resized(self, instance: InstanceT, types: Sequence[TypeT]) -> InstanceT | None:
        """Return the instance with these types, or `None` if it cannot have that many agents.

        The first agents keep their names. Replace this method if there is a public fact for each agent.
        """
        names = resized_names(instance.agents, len(types), people(2 * len(types))[len(instance.agents) :])
        return attrs.evolve(instance, agents=names, types=tuple(types))


class FalseNames(Entrants[InstanceT, TypeT, OutcomeT]):
    """The protocol of a setting in which one agent could take part under several names.

    It serves `false-name-proof`, and together with `Payments` it serves `shill-proof`. It extends `Reports`.

    A subclass must define `merged`, unless the outcome is the same for every agent. It may define `allows_split`.

    If there is a public fact for each agent, it must also define `resized(instance, types)`. That returns the instance
    with these types, whose first agents keep their names, or `None` if there cannot be that many agents.
    """

    def allows_split(self, instance: InstanceT, agent: int, truth: TypeT, reports: tuple[TypeT, ...]) -> bool:
        """Say whether an agent can enter these reports together, one under each name. By default, she can."""
        return True

    def merged(self, instance: InstanceT, outcome: OutcomeT, agent: int, alias: int) -> OutcomeT:
        """Return the outcome in which an agent holds her alias's share too. With money, she pays for both."""
        return outcome


def resized_names(names: Sequence[str], count: int, usual: Iterable[str]) -> tuple[str, ...]:
    """The first of some names, and as many of the usual ones as it takes to have so many that differ."""
    if count <= len(names):
        return tuple(names[:count])
    return tuple(dict.fromkeys([*names, *usual]))[:count]
