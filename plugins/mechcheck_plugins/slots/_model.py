"""Requests for time slots, and reading them from a table."""

import collections
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import Instance, Number, Sheet, Table, amount, exact, whole
from mechcheck_plugins._matrix import by_name

_EXACT_RANKS = 12


@attrs.frozen(kw_only=True, slots=False)
class Requests(Instance):
    """A type holds a value for each slot, where 0 means "cannot come". `seats` and `jobs` go by position."""

    seats: tuple[int, ...]
    jobs: tuple[int, ...]
    periods: tuple[int, ...] | None = None
    people: tuple[str, ...] | None = None
    """With periods: who makes each request."""

    @cached_property
    def values(self) -> dict[str, dict[str, Number]]:
        return by_name(self)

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


def _people(sheet: Sheet, periods: list[int]) -> list[str]:
    """A name that comes twice in one period stands for two people."""
    seen: collections.Counter[tuple[str, int]] = collections.Counter()
    people = []
    for name, period in zip(sheet.typed_names, periods, strict=True):
        seen[name, period] += 1
        people.append(name if seen[name, period] == 1 else f"{name} #{seen[name, period]}")
        if seen[name, period] == 2:
            sheet.table.warn(f"{name!r} comes twice in period {period}, and is taken for two people")
    return people


def read_requests(table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
    sheet = table.people(columns=("length", "period"), rows=("capacity",), repeats_with="period")
    if "decay" in parameters and not table.ranked:
        raise mc.InputError("decay turns the ranks of a PrefLib file into values, and this file holds values")
    if not 0 < (decay := exact(amount(parameters.get("decay", 0.65), "decay"))) <= 1:
        raise mc.InputError(f"decay is {parameters['decay']}, but it must be above 0 and at most 1")
    is_poll = sheet.is_poll
    if not table.ranked and sheet.looks_ranked:
        table.warn("the cells look like ranks, but are read as values, where more is better; see deferred-acceptance")

    def value(text: str) -> Number:
        if table.ranked and text:
            return decay ** (int(text) - 1) if int(text) <= _EXACT_RANKS else float(decay) ** (int(text) - 1)
        if is_poll or not text:
            return int(bool(table.approves(text)))
        number = table.number(text)
        return number if number >= 0 else amount(number, "the value")

    periods = sheet.column("period", lambda text: whole(table.number(text), "the period"))
    capacity = sheet.row("capacity", lambda text: whole(table.number(text), "the capacity"))
    if capacity is None and "capacity" not in parameters:
        raise mc.InputError("the capacity is missing: add a row named capacity, or give --set capacity=N")
    return {
        "values": sheet.convert(value),
        "agents": sheet.names,
        "options": sheet.options,
        "capacity": capacity,
        "length": sheet.column("length", lambda text: whole(table.number(text or "1"), "the length", 1)),
        "period": periods,
        "person": periods and _people(sheet, periods),
    }
