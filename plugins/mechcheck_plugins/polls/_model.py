"""What the two kinds of poll share: each person's chance of being free for each option."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeVar

import attrs

from mechcheck.extend import (
    Declared,
    Dice,
    Instance,
    Number,
    NumberField,
    Objective,
    Region,
    Size,
    letters,
    people,
)

Row = tuple[Number, ...]

CHANCES = NumberField("probabilities", "probability", most=1, blank=None)


@attrs.frozen(kw_only=True, slots=False)
class Poll(Instance[Row]):
    @cached_property
    def probabilities(self) -> dict[str, dict[str, Number]]:
        return CHANCES.write_all(self)

    def as_array(self) -> Any:
        import numpy as np

        array = CHANCES.array(self)
        return np.asarray(self.types if array is None else array, float)


PollT = TypeVar("PollT", bound=Poll)
PlanT = TypeVar("PlanT")


class PollSetting(Declared[PollT, Row, PlanT], Objective[PollT, Row, PlanT]):
    type_field = CHANCES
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

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[PollT]:
        yield from self.variants(Poll(agents=people(size["agents"]), options=letters(size["options"]), types=()), None)

    def generate(self, dice: Dice, region: Region) -> PollT:
        most = self.oracle_sizes(dice) if region.small else (8, 8)
        agents, options = (
            dice.integer(1, min(n, region.bounds.get(key, n))) for key, n in zip(self.sizes, most, strict=True)
        )
        uncertain = dice.chance(0.5)
        rows: list[Row] = []
        for _ in range(agents):
            drawn = CHANCES.allowed(options, region).draw(dice, rows)
            rows.append(tuple(dice.integer(1, 99) / 100 for _ in drawn) if uncertain else drawn)
        return self.variants(Poll(agents=people(agents), options=letters(options), types=tuple(rows)), dice)[0]
