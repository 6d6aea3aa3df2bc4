"""What a constraint says in words, and the case of a property that it stands for."""

from collections.abc import Mapping
from typing import NamedTuple

from mechcheck._judge.property import Case, Property


class Ground(NamedTuple):
    """The case of a property that an inequality stands for."""

    wanted: Property
    profile: int
    agents: tuple[int, ...] = ()
    lie: tuple[int, int] | None = None
    """For a misreport: the places of the true type and of the report in the liar's list."""
    case: Case | None = None
    """The whole case, where those do not say it."""


class Why:
    """What an inequality says: a sentence in parts, among which a number stands for a profile."""

    __slots__ = ("ground", "parts")

    def __init__(self, *parts: str | int, ground: Ground | None = None) -> None:
        self.parts, self.ground = parts, ground

    @property
    def profiles(self) -> list[int]:
        return [part for part in self.parts if isinstance(part, int)]

    def text(self, labels: Mapping[int, int]) -> str:
        return "".join(f"profile {labels[part]}" if isinstance(part, int) else part for part in self.parts)
