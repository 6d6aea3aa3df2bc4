"""Checked readers of the fields that many settings share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from mechcheck._base.errors import InputError, unknown

T = TypeVar("T")

_PEOPLE = ("Ana", "Bo", "Cy", "Di", "Ed", "Fay", "Gus", "Hal", "Ida", "Jo")


def people(count: int) -> tuple[str, ...]:
    """Names for the agents of a generated instance."""
    return _PEOPLE[:count] + tuple(f"P{number + 1}" for number in range(len(_PEOPLE), count))


def letters(count: int) -> tuple[str, ...]:
    """Names for the options of a generated instance."""
    return tuple(chr(65 + i % 26) + (str(i // 26 + 1) if i >= 26 else "") for i in range(count))


def listed(value: Any, what: str) -> list[Any]:
    """The items of a list, a tuple or an array."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list, not {value!r:.60}")
    return list(value)


def labels(names: Iterable[Any], what: str) -> tuple[str, ...]:
    """Distinct names, as text."""
    given = listed(names, what)
    # The names of a large file are sound, and this finds that out quickly.
    if set(map(type, given)) == {str} and len(set(given)) == len(given):
        return tuple(given)
    seen: dict[str, None] = {}
    for name in given:
        if isinstance(name, bool) or not isinstance(name, str | int):
            raise InputError(f"{what} must be named by text, not {name!r:.60}")
        if str(name) in seen:
            raise InputError(f"{str(name)!r} comes twice among {what}")
        seen[str(name)] = None
    return tuple(seen)


def by_agent(given: Any, what: str) -> tuple[tuple[str, ...], list[Any]]:
    """Names and rows, from a mapping by name or from a list, whose agents are named 1, 2, 3, …."""
    if isinstance(given, Mapping):
        return labels(list(given), "the agents"), list(given.values())
    rows = listed(given, what)
    return tuple(str(number + 1) for number in range(len(rows))), rows


def option_names(options: Any, rows: Sequence[Any], what: str) -> tuple[str, ...]:
    """The options given; or else the keys of rows that are mappings; or else 1, 2, 3, …."""
    if options is not None:
        return labels(options, "the options")
    if all(isinstance(row, Mapping) for row in rows):
        return labels(list(dict.fromkeys(key for row in rows for key in row)), "the options")
    return tuple(str(number + 1) for number in range(len(listed(rows[0], f"each row of {what}"))))


def aligned(given: Any, names: Sequence[str], what: str, missing: Any = None) -> list[Any]:
    """One item for each name, from a mapping by name or from a list in the same order."""
    if isinstance(given, Mapping):
        by_name = {str(key): value for key, value in given.items()}
        if strange := by_name.keys() - set(names):
            raise InputError(f"{what}: {unknown('name', min(strange), names)}")
        return [by_name.get(name, missing) for name in names]
    items = listed(given, what)
    if len(items) != len(names):
        raise InputError(f"{what} has {len(items)} entries, but {len(names)} are needed")
    return items


def spread(given: Any, names: Sequence[str], what: str, convert: Callable[[Any, str], T]) -> tuple[T, ...]:
    """One converted value for each name: from one for all, a list, a mapping, or text such as "bus:40,car:4".

    `convert` gets the value, or None where there is none, and words that say whose it is.
    """
    if isinstance(given, str) and (":" in given or "=" in given):
        given = named_values(given if ":" in given else given.replace("=", ":"), names, what)
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given] * len(names)
    values = aligned(given, names, what)
    return tuple(convert(value, f"the {what} of {name}") for name, value in zip(names, values, strict=True))


def named_values(text: str, names: Sequence[str], what: str) -> dict[str, str]:
    """The pairs in "bus:40,car:4". Names may hold colons and commas themselves, as "Mon, 09:00" does."""
    folded = {name.casefold(): name for name in names} | {name: name for name in names}
    values: dict[str, str] = {}
    pending = ""
    for piece in text.split(","):
        pending = f"{pending},{piece}" if pending else piece
        label, _, value = (part.strip() for part in pending.rpartition(":"))
        if (name := folded.get(label, folded.get(label.casefold()))) is not None:
            if name in values:
                raise InputError(f"{what} is given twice for {name}")
            values[name], pending = value, ""
    if pending.strip():
        raise InputError(f"{what}: {unknown('name', pending.split(',')[0].rsplit(':', 1)[0].strip(), names)}")
    return values


def without(items: Sequence[T], index: int) -> tuple[T, ...]:
    """All the items but the one at `index`."""
    return tuple(item for place, item in enumerate(items) if place != index)
