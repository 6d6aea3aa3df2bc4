"""What the two kinds of poll share: each person's chance of being free for each option."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeVar

import attrs

from mechcheck.extend import (
    Dice,
    Instance,
    Number,
    Numbers,
    Objective,
    Region,
    Reports,
    Size,
    Types,
    Vectors,
    letters,
    people,
    show_number,
    without,
)
from mechcheck_plugins._matrix import Matrix, Row, by_name

_CHANCES = Numbers(0, 1)


@attrs.frozen(kw_only=True, slots=False)
class Poll(Instance[Row]):
    @cached_property
    def probabilities(self) -> dict[str, dict[str, Number]]:
        return by_name(self)

    def as_array(self) -> Any:
        import numpy as np

        return np.asarray(self.types.array if isinstance(self.types, Matrix) else self.types, float)


PollT = TypeVar("PollT", bound=Poll)
PlanT = TypeVar("PlanT")


class PollSetting(Reports[PollT, Row, PlanT], Objective[PollT, Row, PlanT]):
    objective = "expected cost"
    minimize = True
    sizes = MappingProxyType({"agents": Size(1, 2, 8, ("people",)), "options": Size(1, 3, 8)})
    grid = 3

    @abstractmethod
    def variants(self, poll: Poll, dice: Dice | None) -> list[PollT]:
        """The poll with each of a few choices of its other facts; with dice, one at random."""

    @abstractmethod
    def oracle_sizes(self, dice: Dice) -> tuple[int, int]:
        """The most agents and options that the oracle handles quickly."""

    def show_type(self, instance: Poll, agent: int, type_: Row) -> str:
        return ", ".join(f"{option}: {show_number(p)}" for option, p in zip(instance.options, type_, strict=True))

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[PollT]:
        yield from self.variants(Poll(agents=people(size["agents"]), options=letters(size["options"]), types=()), None)

    def reports(self, instance: Poll, agent: int, region: Region) -> Types:
        return Vectors([_CHANCES] * len(instance.options))

    def generate(self, dice: Dice, region: Region) -> PollT:
        most = self.oracle_sizes(dice) if region.small else (8, 8)
        agents, options = (
            dice.integer(1, min(n, region.bounds.get(key, n))) for key, n in zip(self.sizes, most, strict=True)
        )
        uncertain = dice.chance(0.5)
        rows: list[Row] = []
        for _ in range(agents):
            drawn = Vectors([_CHANCES] * options).draw(dice, rows)
            rows.append(tuple(dice.integer(1, 99) / 100 for _ in drawn) if uncertain else drawn)
        return self.variants(Poll(agents=people(agents), options=letters(options), types=tuple(rows)), dice)[0]

    def without_agent(self, instance: PollT, agent: int) -> PollT | None:
        types = without(instance.types, agent)
        return attrs.evolve(instance, agents=people(len(types)), types=types) if types else None

    def without_option(self, instance: PollT, option: int) -> PollT | None:
        types = tuple(without(row, option) for row in instance.types)
        return attrs.evolve(instance, options=letters(len(types[0])), types=types) if types[0] else None
