"""Seeded instances and outcomes of a setting, on which its contract is checked."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import mechcheck as mc
from mechcheck.extend import Dice, Instance, LargeLottery, Outcomes, Region, Reports, Setting, Types

# Longer lists are only begun.
MOST_OUTCOMES = 40
MOST_TYPES = 300


class Samples:
    """`count` generated instances in each domain. `mechanisms` supply outcomes where the setting lists none."""

    def __init__(self, setting: Setting, count: int, mechanisms: Sequence[mc.Mechanism] = ()) -> None:
        self.setting, self.count, self.mechanisms = setting, count, mechanisms

    def dice(self, purpose: str) -> Dice:
        return Dice.seeded(purpose)

    @cached_property
    def regions(self) -> list[Region]:
        """No domain, the default one, and each by itself; all at small sizes."""
        if not isinstance(self.setting, Reports):
            return []
        bounds = {key: min(size.most, size.least + 2) for key, size in self.setting.sizes.items()}
        domains = dict.fromkeys([(), self.setting.default_domain, *((name,) for name in self.setting.domains)])
        return [Region(frozenset(names), bounds, small=True) for names in domains]

    def generate(self, region: Region, count: int) -> list[Instance]:
        assert isinstance(self.setting, Reports)
        purposes = (f"{sorted(region.domains)} {number}" for number in range(count))
        return [self.setting.generate(self.dice(purpose), region) for purpose in purposes]

    @cached_property
    def generated(self) -> list[tuple[Region, Instance]]:
        return [(region, instance) for region in self.regions for instance in self.generate(region, self.count)]

    def reports(self, instance: Instance, region: Region) -> list[Types]:
        assert isinstance(self.setting, Reports)
        return [self.setting.reports(instance, agent, region) for agent in range(len(instance.agents))]

    @cached_property
    def short_lists(self) -> list[tuple[Region, Types, list[Any]]]:
        """Sets of types that can be listed, each with the start of its list. Even counting is slow at larger sizes."""
        found = []
        for region in self.regions:
            assert isinstance(self.setting, Reports)
            size = {key: min(size.most, size.least + 1) for key, size in self.setting.sizes.items()}
            for frame in itertools.islice(self.setting.frames(size, region), 4):
                found += [(region, types) for types in self.reports(frame, region) if types.count is not None]
        return [(region, types, list(itertools.islice(types, MOST_TYPES + 1))) for region, types in found]

    def redrawn(self, instance: Instance, region: Region, dice: Dice) -> Instance:
        """The same public facts, with other reports."""
        return instance.with_types(tuple(types.draw(dice) for types in self.reports(instance, region)))

    @cached_property
    def listed(self) -> list[tuple[Region, Instance, list[Any]]]:
        """Instances with their outcomes. More than `MOST_OUTCOMES` means that the list is not whole."""
        if not isinstance(self.setting, Outcomes) or not self.setting.offers(Outcomes):
            return []
        outcomes = self.setting.outcomes
        listed = []
        for region, instance in self.generated:
            # That is how a setting says that its outcomes cannot be listed here, as where they are real numbers.
            with contextlib.suppress(mc.InputError):
                listed.append((region, instance, list(itertools.islice(outcomes(instance), MOST_OUTCOMES + 1))))
        return listed

    def with_outcomes(self) -> Iterator[tuple[Region, Instance, list[Any]]]:
        """Instances with some of their outcomes: listed, or else returned by a mechanism."""
        if self.listed:
            return iter(self.listed)
        return ((region, instance, list(self._returned(instance))) for region, instance in self.generated)

    def _returned(self, instance: Instance) -> Iterator[Any]:
        for mechanism in self.mechanisms:
            if mechanism.refusal(instance) is None:
                try:
                    answer = self.setting.apply(mechanism.function, instance)
                    if not isinstance(answer, mc.Lottery | LargeLottery | mc.NoneExists | mc.Unfinished):
                        yield self.setting.accept(instance, answer)
                except Exception:
                    continue  # The mechanism's own tests tell of this; it is no fault of the setting.
