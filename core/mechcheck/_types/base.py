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
    """The base class of a set of types, such as those that one agent may report. `Reports.reports` returns one.

    `Listed`, `Numbers`, `Vectors` and `Rankings` are ready to use, and so is what `mechcheck.reals` or
    `mechcheck.record` returns.

    A subclass must define `allows` and `draw`. If the set is finite, it should also set `count` and define `__iter__`,
    which yields every type, simplest first. Only then can a search try them all.

    The other methods have defaults. `probes` and `between` help a search to find a flaw, and `simpler` makes the
    witness small. A method must return only types that are in the set, unless it says otherwise.
    """

    count: int | None = None
    """The number of types. It is `None` if they cannot be listed, or are far too many."""
    reach: float | None = None
    """The size of the largest number in any type, or `None` if it is unknown. If some are floats, only those count."""
    decidable: bool = True
    """It is `False` if `allows` knows only the types that this object has given out, as for a Hypothesis strategy."""
    has_public: bool = False
    """Whether some part of a type cannot be misreported. `public_part` gives that part."""

    def __iter__(self) -> Iterator[Any]:
        """Every type, simplest first. Needed only where `count` is a number."""
        raise TypeError("these types cannot be listed")

    def distinct(self) -> Iterable[Any]:
        """Return every type once, where iterating gives one type in several forms."""
        return self

    def has_at_most(self, most: float) -> bool:
        """Say whether the types can be listed, and number no more than `most`."""
        return self.count is not None and self.count <= most

    def grid(self, values: int) -> "Types":
        """Return a small part of the set, in which each number takes at most `values` values."""
        return self

    @abstractmethod
    def allows(self, type_: Any) -> bool:
        """Say whether a value is one of the types."""

    def resembles(self, type_: Any) -> bool:
        """Say whether `draw` and `probes` can learn from another agent's type. By default, it must be in this set."""
        return self.allows(type_)

    def public_part(self, type_: Any) -> Hashable:
        """Return a key that is equal for two types exactly if they agree in all that cannot be misreported."""
        return ()

    def sets_in(self, type_: Any) -> list[Set[Any]]:
        """Return the sets that a type is or holds. The rules "subset" and "superset" of `may_report` compare these.

        Define it if your types stand for sets, but are not Python sets.
        """
        return _sets_in(type_)

    def open_to(self, truth: Any, rule: str | None = None) -> "Types":
        """Return a part of the set that holds every report that is open to an agent whose type is `truth`.

        Such a report has the public part of `truth`, and keeps to `rule`, which names a rule of `may_report`. The part
        may hold other types too, since it only saves a search time.
        """
        return self

    @abstractmethod
    def draw(self, dice: Dice, near: Sequence[Any] = ()) -> Any:
        """Return a random type. It should often be equal or close to one of the types in `near`."""

    def probes(self, truth: Any, others: Sequence[Any], dice: Dice) -> Iterable[Any]:
        """Yield misreports that are worth trying, the most promising first. `others` holds other agents' reports."""
        return ()

    def varied(self, type_: Any, near: Sequence[Any], dice: Dice) -> Any:
        """Return a random variation of a type, for a search that changes one agent's type at a time."""
        return self.draw(dice, [type_, *near])

    def between(self, first: Any, second: Any) -> Any | None:
        """Return a type about halfway between two others, or `None` if they are neighbours."""
        return None

    def simpler(self, type_: Any) -> Iterable[Any]:
        """Yield types that are strictly simpler than this one, the simplest first."""
        return ()

    def matching(self, wanted: Any, like: Any) -> Any | None:
        """Return the type that equals `wanted`, or `None` if none is known. `wanted` rearranges the type `like`."""
        return None

    def meant(self, computed: Any) -> Any:
        """Return the type that a computed value misses only by rounding. If there is none, return the value itself."""
        return computed

    def renumbered(self, type_: Any, change: Callable[[Any], Any]) -> Any:
        """Return a type with `change` applied to each of its numbers. The result may lie outside the set."""
        return renumbered(type_, change)

    def write(self, type_: Any) -> Any:
        """Return data that can be saved as JSON, and from which `read` recovers the type."""
        to_exact(type_)
        return type_

    def read(self, data: Any) -> Any:
        """Return the type that `write` saved. Raise `InputError` rather than return a different type."""
        return data
