"""The instance: public facts, and one private type for each agent."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Generic, Self

import attrs
from typing_extensions import TypeVar

TypeT = TypeVar("TypeT", default=Any)


@attrs.frozen(kw_only=True, slots=False)
class Instance(Generic[TypeT]):
    """The names of the agents and the options, and each agent's type.

    Subclass it with `@attrs.frozen(kw_only=True, slots=False)` to add public facts.
    """

    agents: tuple[str, ...]
    types: Sequence[TypeT]
    options: tuple[str, ...] = ()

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
        """The same public facts with other types. It skips `__init__`, since searches call it in a hot loop."""
        clone = object.__new__(type(self))
        shared = self._shared
        clone.__dict__.update(shared, types=types, _shared=shared)
        return clone

    def with_report(self, agent: int, report: TypeT) -> Self:
        """The same instance with one agent's type replaced."""
        types = list(self.types)
        types[agent] = report
        return self.with_types(tuple(types))
