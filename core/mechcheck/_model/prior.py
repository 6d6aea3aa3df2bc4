"""Priors: how likely each type of one agent is. Agents' types are independent."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from mechcheck._base.errors import InputError
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Exact, as_float, as_number, show_number
from mechcheck._base.places import Places
from mechcheck._base.rounding import Rationaliser, are_close, exceeds
from mechcheck._base.values import show_value
from mechcheck._model.setting import Reports
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._types.listed import MOST_LISTED
from mechcheck._types.numbers import Numbers
from mechcheck._types.records import Public, Records
from mechcheck._types.structured import Arrangements
from mechcheck._types.vectors import Vectors

if TYPE_CHECKING:
    from numpy.random import Generator


class Prior(ABC):
    """The distribution of one agent's type."""

    chances: Sequence[tuple[Any, Fraction]] | None = None
    """Each type of positive probability, with that probability; None if they cannot be listed."""
    is_rough = False
    """The fractions only come close to floats that were given, so an expectation under them is not exact."""

    @abstractmethod
    def draw(self, random: "Generator", count: int) -> list[Any]:
        """Some independent types."""


class FinitePrior(Prior):
    """Listed types, with exact probabilities that add up to 1."""

    chances: Sequence[tuple[Any, Fraction]]

    def __init__(self, chances: Sequence[tuple[Any, Fraction]], is_rough: bool = False) -> None:
        self.chances, self.is_rough = chances, is_rough

    @cached_property
    def _weights(self) -> list[float]:
        return [float(chance) for _, chance in self.chances]

    def draw(self, random: "Generator", count: int) -> list[Any]:
        places = random.choice(len(self.chances), count, p=self._weights)
        return [self.chances[place][0] for place in places.tolist()]

    def over(self, places: Places, count: int) -> tuple[list[Fraction], list[Any]]:
        """The probability of each of a list of so many types, and the types that can occur but are not in that list."""
        chances, left_out = [Fraction(0)] * count, []
        for type_, chance in self.chances:
            if (place := places.near(type_)) is None:
                left_out.append(type_)
            else:
                chances[place] += chance
        return chances, left_out


class NumberPrior(Prior):
    """Each number of a type is drawn by itself: from a distribution, or for None evenly from its range."""

    def __init__(self, types: Types, distributions: Sequence[Any]) -> None:
        self.types, self.distributions = types, distributions

    def draw(self, random: "Generator", count: int) -> list[Any]:
        columns = []
        for numbers, distribution in zip(ranges_of(self.types) or (), self.distributions, strict=True):
            low, high = _ends(numbers)
            if distribution is not None:
                drawn = distribution.rvs(size=count, random_state=random)
            elif _is_whole(numbers):
                drawn = random.integers(int(low), int(high), count, endpoint=True)
            else:
                drawn = random.uniform(low, high, count)
            columns.append(drawn.astype(int if _is_whole(numbers) else float).tolist())
        return list(zip(*columns, strict=True)) if isinstance(self.types, Vectors) else columns[0]


class EvenPrior(Prior):
    """The uniform distribution on sets, rankings or shares that are too many to list."""

    def __init__(self, types: Arrangements) -> None:
        self.types = types

    def draw(self, random: "Generator", count: int) -> list[Any]:
        dice = Dice.seeded(int(random.integers(1 << 62)))
        return [self.types.draw_evenly(dice) for _ in range(count)]


class RecordPrior(Prior):
    """Each field of a record is drawn by itself."""

    def __init__(self, records: Records, fields: Sequence[Prior]) -> None:
        self.records, self.fields = records, fields

    def draw(self, random: "Generator", count: int) -> list[Any]:
        columns = [field.draw(random, count) for field in self.fields]
        return list(map(self.records.build, zip(*columns, strict=True)))


def _of_fields(records: Records, fields: Sequence[Prior]) -> Prior:
    lists = [field.chances for field in fields if field.chances is not None]
    if len(lists) < len(fields) or math.prod(map(len, lists)) > MOST_LISTED:
        return RecordPrior(records, fields)
    chances = []
    for drawn in itertools.product(*lists):
        values, own = zip(*drawn, strict=True)
        chances.append((records.build(values), Fraction(math.prod(own))))
    return FinitePrior(chances, any(field.is_rough for field in fields))


class Priors(Reports):
    """A setting that may say how likely each type is."""

    @abstractmethod
    def prior(self, instance: Any, agent: int) -> Prior | None:
        """The distribution of an agent's type; None for the uniform one."""


def uniform(types: Types) -> Prior | None:
    """The prior under which all types are equally likely, if there is one."""
    if types.count is not None and types.count <= MOST_LISTED:
        distinct = list(types.distinct())
        chance = Fraction(1, len(distinct))
        return FinitePrior([(type_, chance) for type_ in distinct])
    if isinstance(types, Public):
        return uniform(types.values)
    if isinstance(types, Arrangements):
        return EvenPrior(types)
    if isinstance(types, Records):
        fields = [prior for prior in map(uniform, types.parts) if prior is not None]
        return RecordPrior(types, fields) if len(fields) == len(types.parts) else None
    ranges = ranges_of(types)
    if ranges is None or any(math.isinf(end) for numbers in ranges for end in _ends(numbers)):
        return None
    return NumberPrior(types, [None] * len(ranges))


def ranges_of(types: Types) -> list[Numbers] | None:
    """The range of each number of a type, if the types are all the combinations of those."""
    if isinstance(types, Numbers):
        return [types]
    if isinstance(types, Vectors) and not types.falling and all(isinstance(part, Numbers) for part in types.parts):
        return list(types.parts)  # type: ignore[arg-type]
    return None


def _ends(numbers: Numbers) -> tuple[float, float]:
    low, high = numbers.low, numbers.high
    return -math.inf if low is None else float(low), math.inf if high is None else float(high)


def _is_whole(numbers: Numbers) -> bool:
    return numbers.kind == "integer"


def _is_distribution(given: Any) -> bool:
    # The family, such as `scipy.stats.uniform`, has these methods too, but is called to freeze it.
    return hasattr(given, "rvs") and hasattr(given, "support") and not callable(given)


def is_function_of_agent(given: Any) -> bool:
    """Whether `prior=` was given a function, and not a family of distributions."""
    return callable(given) and not hasattr(given, "rvs")


def read_prior(given: Any, types: Types) -> Prior:
    """The prior over these types that a mapping or scipy's distributions describe."""
    if isinstance(given, Mapping):
        return _from_mapping(given, types)
    if isinstance(types, Public):
        return read_prior(given, types.values)
    several = isinstance(given, tuple | list)
    if isinstance(types, Records):
        return _of_fields(types, _for_each_field(given, types))
    if not all(map(_is_distribution, given if several else [given])):
        raise InputError(
            f"{given!r:.80} is not a prior. Give a mapping from type to probability, or a frozen distribution such as "
            "scipy.stats.uniform(0, 1). If the agents differ, give a function from an agent's index to either"
        )
    ranges = ranges_of(types)
    if ranges is not None and not types.has_at_most(MOST_LISTED):
        distributions = _one_each(given, len(ranges))
        for numbers, distribution in zip(ranges, distributions, strict=True):
            _require_within(distribution, numbers)
        return NumberPrior(types, distributions)
    if not types.has_at_most(MOST_LISTED):
        raise InputError("a distribution as the prior needs types that are listed, or mc.reals or mc.integers")
    masses = Rationaliser()
    return _normalised([(type_, _mass(given, type_, masses)) for type_ in types], masses)


def _for_each_field(given: Any, records: Records) -> list[Prior]:
    if not isinstance(given, tuple | list) or len(given) != len(records.names):
        raise InputError(
            f"the prior of a record must be a list with one prior for each of its fields ({', '.join(records.names)}). "
            "In that list, None is the uniform prior. Or give a mapping from records, as tuples, to their probabilities"
        )
    fields = []
    for name, part, own in zip(records.names, records.parts, given, strict=True):
        if (prior := uniform(part) if own is None else read_prior(own, part)) is None:
            raise InputError(f"the field {name} has endless values, so it has no uniform prior; give it another")
        fields.append(prior)
    return fields


def _one_each(given: Any, length: int) -> list[Any]:
    if not isinstance(given, tuple | list):
        return [given] * length
    if len(given) != length:
        raise InputError(f"the prior has {len(given)} distributions, but a type has {length} numbers")
    return list(given)


def _require_within(distribution: Any, numbers: Numbers) -> None:
    if _is_whole(numbers) and not hasattr(distribution, "pmf"):
        raise InputError("the prior is a continuous distribution, but the types are integers")
    (least, most), (low, high) = distribution.support(), _ends(numbers)
    if not (low <= least and most <= high):
        raise InputError(f"the prior runs from {least:g} to {most:g}, but the types only from {low:g} to {high:g}")


def _mass(given: Any, type_: Any, numbers: Rationaliser) -> Exact:
    """The probability of a listed type, under a discrete distribution for each of its numbers."""
    parts = type_ if isinstance(type_, tuple | list) else (type_,)
    mass: Exact = 1
    for part, distribution in zip(parts, _one_each(given, len(parts)), strict=True):
        if not hasattr(distribution, "pmf"):
            raise InputError("the prior is a continuous distribution, but the types are listed; use mc.reals")
        if as_number(part) is None:
            raise InputError(f"the prior is a distribution of numbers, but one type is {show_value(type_)}")
        mass *= numbers.fraction(float(distribution.pmf(float(part))))
    return mass


def _from_mapping(given: Mapping[Any, Any], types: Types) -> Prior:
    chances, numbers = {}, Rationaliser()
    for key, value in given.items():
        type_, chance = types.meant(types.read(key)), as_number(value)
        if types.decidable and not types.allows(type_):
            raise InputError(f"the prior has the type {show_value(key)}, which the setting does not allow")
        if chance is None or exceeds(0, chance, scale=1) or chance == math.inf:
            raise InputError(
                f"in the prior, the probability of {show_value(key)} is {value!r}, but it must be a number from 0 to 1"
            )
        # One that is written as 1 less the others is off by as much as they are.
        chances[fingerprint(type_)] = (type_, numbers.fraction(max(chance, 0.0), scale=1))
    return _normalised(list(chances.values()), numbers)


def _normalised(chances: Sequence[tuple[Any, Exact]], numbers: Rationaliser) -> Prior:
    """Floats that were computed may miss a total of 1 by their rounding, and by no more."""
    mass = sum((chance for _, chance in chances), Fraction(0))
    if mass != 1 and not (numbers.has_floats and are_close(as_float(mass), 1)):
        raise InputError(f"the prior's probabilities of the setting's types add up to {show_number(mass)}, not 1")
    return FinitePrior(
        [(type_, Fraction(chance) / mass) for type_, chance in chances if chance], numbers.is_rough or mass != 1
    )
