"""The interface of a set of types."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence, Set
from fractions import Fraction
from typing import Any

from mechcheck._base.json_values import to_exact
from mechcheck._types.dice import Dice


def renumbered(value: Any, change: Callable[[Any], Any]) -> Any:
    """A value with each number in its tuples, lists and dicts changed."""
    kind = type(value)
    if kind in (int, float, Fraction):
        return change(value)
    if kind in (tuple, list):
        return kind(renumbered(item, change) for item in value)
    return {key: renumbered(item, change) for key, item in value.items()} if kind is dict else value


def _sets_in(value: Any) -> list[Set[Any]]:
    if isinstance(value, tuple | list):
        return [each for item in value for each in _sets_in(item)]
    return [value] if isinstance(value, Set) else []


class Types(ABC):
    """The types that one agent may report. Every method gives only types that are in the set."""

    count: int | None = None
    """How many there are; None if they cannot be listed, or are far too many."""
    reach: float | None = None
    """The size of the largest number in any type, if it is known. Where some are floats, only those count."""
    decidable: bool = True
    """False if `allows` knows only the types that it has given out."""
    has_public: bool = False
    """Some part of a type cannot be misreported."""

    def __iter__(self) -> Iterator[Any]:
        """Every type, simplest first. Needed only where `count` is a number."""
        raise TypeError("these types cannot be listed")

    def distinct(self) -> Iterable[Any]:
        """Every type, with only one of the forms that it may take."""
        return self

    def has_at_most(self, most: float) -> bool:
        """Whether they can be listed, and are no more than this."""
        return self.count is not None and self.count <= most

    def grid(self, values: int) -> "Types":
        """A small part, in which each number takes at most `values` values."""
        return self

    @abstractmethod
    def allows(self, type_: Any) -> bool:
        """Whether this is one of the types."""

    def resembles(self, type_: Any) -> bool:
        """Whether `draw` and `probes` can learn from another agent's type. By default it must be one of these."""
        return self.allows(type_)

    def public_part(self, type_: Any) -> Hashable:
        """Equal for two types just if they agree in all that cannot be misreported."""
        return ()

    def sets_in(self, type_: Any) -> list[Set[Any]]:
        """The sets that a type is, or holds. The rules "subset" and "superset" of `may_report` speak of these."""
        return _sets_in(type_)

    def open_to(self, truth: Any, rule: str | None = None) -> "Types":
        """A part that holds every type with the public part of `truth`, and that keeps to a named rule of `may_report`.

        It only spares a search from trying others, so it may hold more.
        """
        return self

    @abstractmethod
    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Any:
        """A random type, often equal or close to one of those in `near`."""

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterable[Any]:
        """Misreports worth trying, the most promising first."""
        return ()

    def varied(self, type_: Any, near: Sequence[Any], dice: Dice) -> Any:
        """A random type for a walk to step to from this one."""
        return self.draw(dice, [type_, *near])

    def between(self, first: Any, second: Any) -> Any | None:
        """A type about halfway between two others, or None if they are neighbours."""
        return None

    def simpler(self, type_: Any) -> Iterable[Any]:
        """Strictly simpler types, the simplest first."""
        return ()

    def matching(self, wanted: Any, like: Any) -> Any | None:
        """The type that equals `wanted`, a rearrangement of the type `like`, if one is known."""
        return None

    def meant(self, computed: Any) -> Any:
        """The type that a computed value misses by rounding alone; or else that value, which may be no type."""
        return computed

    def renumbered(self, type_: Any, change: Callable[[Any], Any]) -> Any:
        """A type with each of its numbers changed. The result alone may be no type, so ask `allows`."""
        return renumbered(type_, change)

    def write(self, type_: Any) -> Any:
        """Data from which `read` recovers the type."""
        to_exact(type_)
        return type_

    def read(self, data: Any) -> Any:
        """The type that `write` saved. It raises InputError rather than give another."""
        return data
