"""Rankings as a field. A ranking is a tuple of tiers of positions, best first."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any

from mechcheck._base.errors import InputError
from mechcheck._model.declared import TypeField
from mechcheck._model.fields import listed
from mechcheck._model.instance import Instance
from mechcheck._model.setting import Domain, Region
from mechcheck._types.rankings import Ranking, Rankings


@functools.cache
def _alone(place: int) -> tuple[int]:
    """A tier of one, which all the rankings of a large instance share."""
    return (place,)


def _named_tiers(given: Any, what: str) -> list[list[str]]:
    if isinstance(given, Mapping):
        tiers: dict[Any, list[str]] = {}
        for name, rank in given.items():
            if rank is not None:
                tiers.setdefault(rank, []).append(str(name))
        return [tiers[rank] for rank in sorted(tiers)]
    items = listed(given, what)
    return [[str(item)] if isinstance(item, str | int) else list(map(str, listed(item, what))) for item in items]


def _strict(given: Any, options: Mapping[str, int]) -> Ranking | None:
    """A sound ranking whose tiers are lists of one name, as a table gives most; else None. It is a quick way only."""
    if type(given) is not list or set(map(type, given)) != {list}:
        return None
    try:
        places = [options[name] for (name,) in given]
    except (KeyError, TypeError, ValueError):
        return None
    return tuple(map(_alone, places)) if len(set(places)) == len(places) else None


def _distinct(instance: Instance[Ranking]) -> Iterator[tuple[str, Ranking]]:
    """Each ranking with its agent, without those that many agents share as one object."""
    seen = set()
    for name, ranking in zip(instance.agents, instance.types, strict=True):
        if id(ranking) not in seen:
            seen.add(id(ranking))
            yield name, ranking


def _tie(instance: Instance[Ranking]) -> str | None:
    for name, ranking in _distinct(instance):
        for tier in ranking:
            if len(tier) > 1:
                return f"{name} ranks {instance.options[tier[0]]} and {instance.options[tier[1]]} equally"
    return None


def _gap(instance: Instance[Ranking]) -> str | None:
    for name, ranking in _distinct(instance):
        if sum(map(len, ranking)) < len(instance.options):
            missing = set(range(len(instance.options))).difference(*ranking)
            return f"{name} does not rank {instance.options[min(missing)]}"
    return None


class RankingField(TypeField[Ranking]):
    """A `TypeField` in which each agent ranks the options. A type is a `Ranking`.

    An agent may tie options, and may leave some out. The field brings two domains that forbid this: `strict` allows no
    tie, and `complete` allows no option to be left out.

    Args:
        key: The field's keyword in `build` and in JSON, such as `"ballots"`.
        noun: What messages call one agent's entry, such as `"ballot"`.

    Example:
        >>> (ranking,) = RankingField("ballots", "ballot").read_all([["C", ["A", "B"]]], options=["A", "B", "C"]).types
        >>> ranking, RankingField.above(ranking, 0)
        (((2,), (0, 1)), 1)
    """

    domains = MappingProxyType(
        {"strict": Domain("no ranking has a tie", _tie), "complete": Domain("every ranking lists every option", _gap)}
    )

    def mentioned(self, rows: Sequence[Any]) -> list[str]:
        """Return the names that are on any ranking, in the order in which they first appear."""
        tiers = (tier for row in rows for tier in _named_tiers(row, f"each {self.noun}"))
        return list(dict.fromkeys(name for tier in tiers for name in tier))

    def read(self, given: Any, options: Mapping[str, int], what: str) -> Ranking:
        """Return a ranking from a list of names, with tied names in an inner list, or from a mapping to ranks."""
        if (strict := _strict(given, options)) is not None:
            return strict
        tiers = _named_tiers(given, what)
        names = [name for tier in tiers for name in tier]
        if strangers := [name for name in names if name not in options]:
            known = ", ".join(list(options)[:8]) + (", …" if len(options) > 8 else "")
            raise InputError(f"{what} names {strangers[0]!r}, which is not among {known}")
        if len(set(names)) < len(names):
            raise InputError(f"{what} names {next(name for name in names if names.count(name) > 1)!r} twice")
        return tuple(
            _alone(options[tier[0]]) if len(tier) == 1 else tuple(sorted(options[name] for name in tier))
            for tier in tiers
            if tier
        )

    def write(self, type_: Ranking, options: Sequence[str]) -> list[str | list[str]]:
        """Return the names, best first. Tied names come as an inner list."""
        return [options[tier[0]] if len(tier) == 1 else [options[place] for place in tier] for tier in type_]

    def show(self, type_: Ranking, options: Sequence[str]) -> str:
        """Return the ranking as text, such as "A > B = C"."""
        return " > ".join(" = ".join(options[place] for place in tier) for tier in type_) or "(nothing)"

    def allowed(self, options: int, region: Region) -> Rankings:
        """Return the rankings that the region's domains allow."""
        return Rankings(options, ties="strict" not in region.domains, partial="complete" not in region.domains)

    def without_option(self, type_: Ranking, option: int) -> Ranking:
        """Return the ranking of the other options."""
        tiers = (tuple(place - 1 if place > option else place for place in tier if place != option) for tier in type_)
        return tuple(filter(None, tiers))

    @staticmethod
    def above(ranking: Ranking, option: int | None) -> int:
        """Count the options that are ranked above this one. If it is not ranked, count all that are."""
        count = 0
        for tier in ranking:
            if option in tier:
                break
            count += len(tier)
        return count
