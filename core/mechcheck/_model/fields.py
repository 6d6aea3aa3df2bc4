"""Checked readers of the fields that many settings share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from mechcheck._base.errors import InputError, unknown

T = TypeVar("T")

_PEOPLE = ("Ana", "Bo", "Cy", "Di", "Ed", "Fay", "Gus", "Hal", "Ida", "Jo")


def people(count: int) -> tuple[str, ...]:
    """Return `count` names for the agents of a generated instance.

    >>> people(3)
    ('Ana', 'Bo', 'Cy')
    """
    return _PEOPLE[:count] + tuple(f"P{number + 1}" for number in range(len(_PEOPLE), count))


def letters(count: int) -> tuple[str, ...]:
    """Return `count` names for the options of a generated instance.

    >>> letters(3)
    ('A', 'B', 'C')
    """
    return tuple(chr(65 + i % 26) + (str(i // 26 + 1) if i >= 26 else "") for i in range(count))


def listed(value: Any, what: str) -> list[Any]:
    """Return the items of a list, a tuple, an array or another iterable, as a list.

    For text, a mapping or a single value, it raises an `InputError` that calls the value `what`.

    >>> listed((1, 2), "the bids")
    [1, 2]
    """
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list, not {value!r:.60}")
    return list(value)


def labels(names: Iterable[Any], what: str) -> tuple[str, ...]:
    """Return names as a tuple of text. Each must be text or an integer, and none may come twice.

    Otherwise it raises an `InputError` that calls them `what`.

    >>> labels(["Ana", 7], "the agents")
    ('Ana', '7')
    """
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
    """Return the agents' names and their entries, from a mapping by name or from a list.

    The agents of a list are named 1, 2, 3 and so on. An error message calls the data `what`.

    >>> by_agent({"Ana": 5, "Bo": 3}, "the bids"), by_agent([5, 3], "the bids")
    ((('Ana', 'Bo'), [5, 3]), (('1', '2'), [5, 3]))
    """
    if isinstance(given, Mapping):
        return labels(list(given), "the agents"), list(given.values())
    rows = listed(given, what)
    return tuple(str(number + 1) for number in range(len(rows))), rows


def option_names(options: Any, rows: Sequence[Any], what: str) -> tuple[str, ...]:
    """Return the names of the options.

    They are `options`, unless that is `None`. Then they are the keys of `rows` if those are mappings, and otherwise 1,
    2, 3 and so on. An error message calls the rows `what`.

    >>> option_names(None, [{"desk": 3}, {"lamp": 1}], "the values")
    ('desk', 'lamp')
    """
    if options is not None:
        return labels(options, "the options")
    if all(isinstance(row, Mapping) for row in rows):
        return labels(list(dict.fromkeys(key for row in rows for key in row)), "the options")
    return tuple(str(number + 1) for number in range(len(listed(rows[0], f"each row of {what}"))))


def aligned(given: Any, names: Sequence[str], what: str, missing: Any = None) -> list[Any]:
    """Return one item for each of `names`, from a mapping by name or from a list in the same order.

    A name that a mapping lacks gets `missing`. For an unknown name or a list of another length, it raises an
    `InputError` that calls the data `what`.

    >>> aligned({"car": 4}, ["bus", "car"], "the seats", missing=0)
    [0, 4]
    """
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
    """Return one checked value for each of `names`.

    Args:
        given: One value for all, a list, a mapping by name, or text such as "bus:40,car:4".
        names: The names of the agents or of the options.
        what: What an error message calls one value, such as "capacity".
        convert: A function such as `whole` or `amount`. It gets each value, or `None` where one is missing, and words
            that say whose it is.

    Example:
        >>> from mechcheck.extend import whole
        >>> spread("bus:40,car:4", ["bus", "car"], "capacity", whole), spread(2, ["bus", "car"], "capacity", whole)
        ((40, 4), (2, 2))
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
    """Return a tuple of all the items but the one at `index`.

    >>> without(["a", "b", "c"], 1)
    ('a', 'c')
    """
    return tuple(item for place, item in enumerate(items) if place != index)
