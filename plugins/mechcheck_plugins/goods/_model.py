"""People's values for goods, and who gets which."""

import functools
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeAlias

import attrs

from mechcheck.extend import Instance, Number, NumberField, exact, show_number

Values: TypeAlias = tuple[Number, ...]
Bundle: TypeAlias = tuple[int, ...]
"""Goods by position, rising."""

VALUES = NumberField("values", "value")


@attrs.frozen(kw_only=True, slots=False)
class Estate(Instance[Values]):
    """The goods are the options. A bundle is worth the sum of its goods."""

    @cached_property
    def values(self) -> dict[str, dict[str, Number]]:
        """Each person's value for each good."""
        return VALUES.write_all(self)

    def show(self, bundle: Iterable[int]) -> str:
        return " + ".join(self.options[good] for good in bundle) or "nothing"


class Division(NamedTuple):
    """A bundle for each person."""

    bundles: tuple[Bundle, ...]

    @classmethod
    def by_owner(cls, owners: Iterable[int], people: int) -> "Division":
        """The division in which each good, in order, goes to its owner."""
        bundles: list[list[int]] = [[] for _ in range(people)]
        for good, owner in enumerate(owners):
            bundles[owner].append(good)
        return cls(tuple(map(tuple, bundles)))


class Valuation(NamedTuple):
    """One person's values as whole numbers of 1 / `scale`, so that sums are exact: 0.1 and 0.2 make 0.3."""

    units: Sequence[int]
    scale: int
    has_floats: bool

    @property
    def noise(self) -> int:
        """A difference of this much or less may come from a mechanism's sums of floats, and is no unfairness."""
        return sum(self.units) // 10**13 if self.has_floats else 0

    def of(self, bundle: Iterable[int]) -> int:
        return sum(map(self.units.__getitem__, bundle))

    def number(self, units: int) -> Number:
        if self.has_floats:
            return units / self.scale
        return units // self.scale if units % self.scale == 0 else Fraction(units, self.scale)

    def show(self, units: int) -> str:
        return show_number(Fraction(units, self.scale))


def valuation(values: Values) -> Valuation:
    return _valuation(*values)


# A float equals the fraction of its binary digits, but stands for a decimal here, so the cache must tell types apart.
@functools.lru_cache(256, typed=True)
def _valuation(*values: Number) -> Valuation:
    meant = list(map(exact, values))
    scale = math.lcm(*(value.denominator for value in meant))
    units = [value.numerator * (scale // value.denominator) for value in meant]
    return Valuation(units, scale, any(isinstance(value, float) for value in values))
