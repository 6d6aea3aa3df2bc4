"""What the two kinds of poll share: each person's chance of being free for each option."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import (
    Dice,
    Instance,
    Number,
    Numbers,
    Objective,
    Region,
    Reports,
    Sheet,
    Size,
    Table,
    Tabular,
    Types,
    Vectors,
    exact,
    letters,
    people,
    show_number,
    without,
)
from mechcheck_plugins._matrix import Matrix, by_name

_CHANCES = Numbers(0, 1)


@attrs.frozen(kw_only=True, slots=False)
class Poll(Instance):
    @cached_property
    def probabilities(self) -> dict[str, dict[str, Number]]:
        return by_name(self)

    def as_array(self) -> Any:
        import numpy as np

        return np.asarray(self.types.array if isinstance(self.types, Matrix) else self.types, float)


def read_chances(table: Table, sheet: Sheet) -> dict[str, Any]:
    if table.ranked:
        raise mc.InputError("it holds rankings, and a poll needs probabilities, or yes and no")

    def chance(text: str) -> Number:
        if answer := table.answer(text) or (not text and sheet.is_poll and "no"):
            return {"yes": 1, "no": 0, "maybe": 0.5}[answer]
        if not text:
            raise mc.InputError("the cell is blank; write a probability, or yes or no")
        number = float(exact(table.number(text[:-1].strip())) / 100) if text.endswith("%") else table.number(text)
        if not 0 <= number <= 1:
            raise mc.InputError(f"{text[:40]} is no probability; write one from 0 to 1, or a percentage such as 80%")
        return number

    return {"probabilities": sheet.convert(chance), "agents": sheet.names, "options": sheet.options}


class PollSetting(Reports, Objective, Tabular):
    objective = "expected cost"
    minimize = True
    sizes = MappingProxyType({"agents": Size(1, 2, 8, ("people",)), "options": Size(1, 3, 8)})
    grid = 3
    sample = "name,Mon,Tue,Wed\nAna,0.9,60%,no\nBo,0.5,yes,0.8\n"

    @abstractmethod
    def variants(self, poll: Poll, dice: Dice | None) -> list[Any]:
        """The poll with each of a few choices of its other facts; with dice, one at random."""

    @abstractmethod
    def oracle_sizes(self, dice: Dice) -> tuple[int, int]:
        """The most agents and options that the oracle handles quickly."""

    def suits(self, sheet: Sheet, instance: Poll) -> bool:
        return any(0 < chance < 1 and chance != 0.5 for row in instance.types for chance in row)

    def show_type(self, instance: Poll, agent: int, type_: Any) -> str:
        return ", ".join(f"{option}: {show_number(p)}" for option, p in zip(instance.options, type_, strict=True))

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[Poll]:
        yield from self.variants(Poll(agents=people(size["agents"]), options=letters(size["options"]), types=()), None)

    def reports(self, instance: Poll, agent: int, region: Region) -> Types:
        return Vectors([_CHANCES] * len(instance.options))

    def generate(self, dice: Dice, region: Region) -> Any:
        most = self.oracle_sizes(dice) if region.small else (8, 8)
        agents, options = (
            dice.integer(1, min(n, region.bounds.get(key, n))) for key, n in zip(self.sizes, most, strict=True)
        )
        uncertain = dice.chance(0.5)
        rows: list[Any] = []
        for _ in range(agents):
            drawn = Vectors([_CHANCES] * options).draw(dice, rows)
            rows.append(tuple(dice.integer(1, 99) / 100 for _ in drawn) if uncertain else drawn)
        return self.variants(Poll(agents=people(agents), options=letters(options), types=tuple(rows)), dice)[0]

    def without_agent(self, instance: Any, agent: int) -> Any:
        types = without(instance.types, agent)
        return attrs.evolve(instance, agents=people(len(types)), types=types) if types else None

    def without_option(self, instance: Any, option: int) -> Any:
        types = tuple(without(row, option) for row in instance.types)
        return attrs.evolve(instance, options=letters(len(types[0])), types=types) if types[0] else None
