"""The instance: public facts, and one private type for each agent."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import attrs


@attrs.frozen(kw_only=True, slots=False)
class Instance:
    """Subclass it with `@attrs.frozen(kw_only=True, slots=False)` to add public facts."""

    agents: tuple[str, ...]
    types: Sequence[Any]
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
        return {name: index for index, name in enumerate(self.agents)}

    @cached_property
    def option_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.options)}

    def with_types(self, types: Sequence[Any]) -> Self:
        """The same public facts with other types. It skips `__init__`, since searches call it in a hot loop."""
        clone = object.__new__(type(self))
        shared = self._shared
        clone.__dict__.update(shared, types=types, _shared=shared)
        return clone

    def with_report(self, agent: int, report: Any) -> Self:
        types = list(self.types)
        types[agent] = report
        return self.with_types(tuple(types))
