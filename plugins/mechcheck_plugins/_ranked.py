"""What the settings with ranked options share. A ranking is a tuple of tiers of positions, best first."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import mechcheck as mc
from mechcheck.extend import Dice, Domain, Instance, Rankings, Region, listed

Ranking = tuple[tuple[int, ...], ...]


def named_tiers(given: Any, what: str) -> list[list[str]]:
    """Tiers from a list whose items are names or lists of tied names, or from a mapping of names to ranks."""
    if isinstance(given, Mapping):
        tiers: dict[Any, list[str]] = {}
        for name, rank in given.items():
            if rank is not None:
                tiers.setdefault(rank, []).append(str(name))
        return [tiers[rank] for rank in sorted(tiers)]
    items = listed(given, what)
    return [[str(item)] if isinstance(item, str | int) else list(map(str, listed(item, what))) for item in items]


def mentioned(rankings: Iterable[list[list[str]]]) -> list[str]:
    return list(dict.fromkeys(name for tiers in rankings for tier in tiers for name in tier))


def by_position(tiers: list[list[str]], singles: Mapping[str, tuple[int]], what: str) -> Ranking:
    """`singles` gives each name's tier of one, so that large instances share those."""
    names = [name for tier in tiers for name in tier]
    if strangers := [name for name in names if name not in singles]:
        known = ", ".join(list(singles)[:8]) + (", …" if len(singles) > 8 else "")
        raise mc.InputError(f"{what} names {strangers[0]!r}, which is not among {known}")
    if len(set(names)) < len(names):
        raise mc.InputError(f"{what} names {next(name for name in names if names.count(name) > 1)!r} twice")
    return tuple(
        singles[tier[0]] if len(tier) == 1 else tuple(sorted(singles[n][0] for n in tier)) for tier in tiers if tier
    )


def written(ranking: Ranking, names: Sequence[str]) -> list[str | list[str]]:
    return [names[tier[0]] if len(tier) == 1 else [names[place] for place in tier] for tier in ranking]


def shown(ranking: Ranking, names: Sequence[str]) -> str:
    return " > ".join(" = ".join(names[place] for place in tier) for tier in ranking) or "(nothing)"


def flat(ranking: Ranking) -> list[int]:
    return [place for tier in ranking for place in tier]


def above(ranking: Ranking, option: int | None) -> int:
    """How many options are ranked above this one; all that are listed, if it is not."""
    count = 0
    for tier in ranking:
        if option in tier:
            break
        count += len(tier)
    return count


def dropping(ranking: Ranking, option: int) -> Ranking:
    tiers = (tuple(place - (place > option) for place in tier if place != option) for tier in ranking)
    return tuple(filter(None, tiers))


def _tie(instance: Instance[Ranking]) -> str | None:
    for name, ranking in zip(instance.agents, instance.types, strict=True):
        for tier in ranking:
            if len(tier) > 1:
                return f"{name} ranks {instance.options[tier[0]]} and {instance.options[tier[1]]} equally"
    return None


def _gap(instance: Instance[Ranking]) -> str | None:
    for name, ranking in zip(instance.agents, instance.types, strict=True):
        if sum(map(len, ranking)) < len(instance.options):
            return f"{name} does not rank {next(o for p, o in enumerate(instance.options) if p not in flat(ranking))}"
    return None


DOMAINS = {"strict": Domain("no ranking has a tie", _tie), "complete": Domain("every ranking lists every option", _gap)}


def rankings(options: int, region: Region) -> Rankings:
    return Rankings(options, ties="strict" not in region.domains, partial="complete" not in region.domains)


def drawn(count: int, options: int, dice: Dice, region: Region) -> tuple[Ranking, ...]:
    types, allowed = list[Ranking](), rankings(options, region)
    for _ in range(count):
        types.append(allowed.draw(dice, types))
    return tuple(types)
