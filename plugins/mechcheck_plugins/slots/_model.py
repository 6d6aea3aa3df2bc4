"""Requests for time slots."""

from collections.abc import Sequence
from functools import cached_property

import attrs

from mechcheck.extend import Instance, Number, NumberField
from mechcheck_plugins._priced import Valuations

VALUES = NumberField("values", "value")


@attrs.frozen(kw_only=True, slots=False)
class Requests(Instance[Valuations]):
    """A type holds a value for each slot, where 0 means "cannot come". `seats` and `jobs` go by position."""

    seats: tuple[int, ...]
    jobs: tuple[int, ...]
    periods: tuple[int, ...] | None = None
    people: tuple[str, ...] | None = None
    """With periods: who makes each request."""

    @cached_property
    def values(self) -> dict[str, dict[str, Number]]:
        return VALUES.write_all(self)

    @cached_property
    def capacities(self) -> dict[str, int]:
        return dict(zip(self.options, self.seats, strict=True))

    @cached_property
    def lengths(self) -> dict[str, int]:
        return dict(zip(self.agents, self.jobs, strict=True))


def fitting(row: Sequence[Number], length: int) -> tuple[Number, ...]:
    """A contiguous job's values, with 0 for each start from which it would run past the last slot."""
    starts = max(0, len(row) - length + 1)
    return (*row[:starts], *[0] * (len(row) - starts))
