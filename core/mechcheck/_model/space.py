"""The instances of a setting within a region: by size, and at random."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

from mechcheck._base.errors import InputError, unknown
from mechcheck._base.numbers import whole
from mechcheck._base.values import freeze
from mechcheck._model.instance import Instance
from mechcheck._model.setting import Region, Reports, build, outside_domain
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice

VALUES = "values"
"""The size key that bounds how many values each number takes."""

_ATTEMPTS = 200
_MOST_SIZES = 3000


def size_bounds(setting: Reports, given: Mapping[str, Any]) -> dict[str, int]:
    """Checked bounds, under the setting's own keys."""
    keys = {alias: key for key, size in setting.sizes.items() for alias in (key, *size.aliases)}
    if setting.grid is not None:
        keys[VALUES] = VALUES
    bounds = {}
    for alias, value in given.items():
        if alias not in keys:
            raise unknown(f"size of {setting.name}", alias, keys)
        size = setting.sizes.get(keys[alias])
        bounds[keys[alias]] = bound = whole(value, f"the size {alias}", size.least if size else 1)
        if size and setting.bounded and bound > size.most:
            raise InputError(f"the size {alias} is {bound}, but this setting has at most {size.most}")
    return bounds


def show_size(size: Mapping[str, int]) -> str:
    return " × ".join(f"{n} {key.removesuffix('s') if n == 1 else key}" for key, n in size.items())


class Space:
    def __init__(self, setting: Reports, region: Region) -> None:
        self.setting, self.region = setting, region

    def largest(self) -> dict[str, int]:
        """The size that was asked for, with the usual value for each key that was not."""
        return {key: self.region.bounds.get(key, size.usual) for key, size in self.setting.sizes.items()}

    def sizes(self, most: Mapping[str, int]) -> tuple[list[dict[str, int]], bool]:
        """The sizes up to `most`, smallest first, and whether those are all of them."""
        if self.region.exact:
            return [self.largest()], True
        spans = [range(size.least, most[key] + 1) for key, size in self.setting.sizes.items()]
        reach = int(_MOST_SIZES ** (1 / max(1, len(spans))))
        points = sorted(itertools.product(*(span[:reach] for span in spans)), key=lambda p: (sum(p), p[::-1]))
        sizes = [dict(zip(self.setting.sizes, point, strict=True)) for point in points]
        return sizes, all(len(span) <= reach for span in spans)

    def _tuned(self, instance: Instance) -> Instance:
        if not self.region.parameters or self.setting.bounded:
            return instance
        return build(self.setting, {**self.setting.fields(instance), **self.region.parameters})

    def frames(self, size: Mapping[str, int]) -> Iterator[Instance]:
        """Each choice of public facts, with everyone's first type."""
        seen = set()
        for bare in self.setting.frames(size, self.region):
            firsts = [next(iter(types if types.count else types.grid(1))) for types in self._types(bare, {})]
            frame = self._tuned(bare.with_types(tuple(firsts)))
            if self.region.parameters:
                if (key := freeze(self.setting.fields(frame))) in seen:
                    continue
                seen.add(key)
            if not outside_domain(self.setting, frame, self.region.domains):
                yield frame

    def _types(self, frame: Instance, size: Mapping[str, int]) -> list[Types]:
        allowed = [self.setting.reports(frame, agent, self.region) for agent in range(len(frame.agents))]
        return [types.grid(size[VALUES]) for types in allowed] if VALUES in size else allowed

    def count(self, frame: Instance, size: Mapping[str, int]) -> int | None:
        counts = [types.count for types in self._types(frame, size)]
        return None if None in counts else math.prod(count or 0 for count in counts)

    def lists(self, frame: Instance, size: Mapping[str, int]) -> list[list[Any]]:
        return [list(types) for types in self._types(frame, size)]

    def generate(self, dice: Dice) -> Instance:
        if self.region.exact:
            frame = dice.choice(list(self.frames(self.region.bounds)))
            return frame.with_types(tuple(map(dice.choice, self.lists(frame, self.region.bounds))))
        fault: str | None = None
        for _ in range(_ATTEMPTS):
            dice.mood.clear()
            generated = self.setting.generate(dice, self.region)
            try:
                instance = self._tuned(generated)
            except InputError as error:
                fault = str(error)
                continue
            if not (fault := outside_domain(self.setting, instance, self.region.domains)):
                return instance
        raise InputError(f"no instance of {self.setting.name} fits what was asked: {fault}")

    def holds(self, instance: Instance) -> bool:
        """Whether an instance that a search edited still belongs here."""
        allowed = self._types(instance, {})
        if not all(types.allows(type_) for types, type_ in zip(allowed, instance.types, strict=True)):
            return False
        if self.region.parameters:
            try:
                fields = self.setting.fields(instance)
                if build(self.setting, {**fields, **self.region.parameters}) != instance:
                    return False
            except InputError:
                return False
        return not outside_domain(self.setting, instance, self.region.domains)

    def unit(self) -> float:
        """1, or the size of the largest type where all are smaller."""
        if not self.setting.bounded:
            return 1.0
        least = {key: size.least for key, size in self.setting.sizes.items()}
        frames = itertools.islice(self.setting.frames(least, self.region), 1)
        reaches = [types.reach or 1.0 for frame in frames for types in self._types(frame, {})]
        return min(1.0, max(reaches, default=1.0))
