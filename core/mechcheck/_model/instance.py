"""The instance: public facts, and one private type for each agent."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Generic, Self

import attrs
from typing_extensions import TypeVar

TypeT = TypeVar("TypeT", default=Any)


@attrs.frozen(kw_only=True, slots=False)
class Instance(Generic[TypeT]):
    """One case of a setting: the public facts, and a private type for each agent.

    To add public facts, subclass it with `@attrs.frozen(kw_only=True, slots=False)` and declare them as fields. For a
    type checker, it takes the class of one agent's type, as in `Instance[Ranking]`.

    Example:
        >>> sale = Instance(agents=("Ana", "Bo"), types=(5, 3))
        >>> sale.with_report(sale.agent_index["Bo"], 4).types
        (5, 4)
    """

    agents: tuple[str, ...]
    """The names of the agents. Methods know an agent by her position here."""
    types: Sequence[TypeT]
    """One immutable type for each agent. A mechanism gets the reports here, which may be lies."""
    options: tuple[str, ...] = ()
    """The names of the options, such as candidates or goods, if the setting has any."""

    @cached_property
    def _shared(self) -> dict[str, Any]:
        shared = {field.name: getattr(self, field.name) for field in attrs.fields(type(self))}
        shared["agent_index"] = self.agent_index
        shared["option_index"] = self.option_index
        del shared["types"]
        return shared

    @cached_property
    def agent_index(self) -> dict[str, int]:
        """Each agent's position, by her name."""
        return {name: index for index, name in enumerate(self.agents)}

    @cached_property
    def option_index(self) -> dict[str, int]:
        """Each option's position, by its name."""
        return {name: index for index, name in enumerate(self.options)}

    def with_types(self, types: Sequence[TypeT]) -> Self:
        """Return a copy with the same public facts and other types. For speed, it does not call `__init__`."""
        clone = object.__new__(type(self))
        shared = self._shared
        clone.__dict__.update(shared, types=types, _shared=shared)
        return clone

    def with_report(self, agent: int, report: TypeT) -> Self:
        """Return a copy in which one agent's type is replaced by `report`."""
        types = list(self.types)
        types[agent] = report
        return self.with_types(tuple(types))
