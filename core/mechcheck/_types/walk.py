"""Listing rows lazily, with no recursion, so that the first comes at once however long or many they are."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

_END = object()


def walk(following: Callable[[Sequence[Any]], Iterable[Any] | None]) -> Iterator[tuple[Any, ...]]:
    """Every row, the last item changing fastest. `following(start)` gives the next items, or None for a whole row.

    >>> list(walk(lambda start: "ab" if len(start) < 2 else None))
    [('a', 'a'), ('a', 'b'), ('b', 'a'), ('b', 'b')]
    """
    row: list[Any] = []
    untried: list[Iterator[Any]] = []
    while True:
        if (items := following(row)) is None:
            yield tuple(row)
        else:
            untried.append(iter(items))
        while untried and (item := next(untried[-1], _END)) is _END:
            untried.pop()
        if not untried:
            return
        row[len(untried) - 1 :] = [item]


def lazy_product(columns: Sequence[Iterable[Any]]) -> Iterator[tuple[Any, ...]]:
    """As `itertools.product`, which would first list every column. Each column is iterated many times."""
    return walk(lambda start: columns[len(start)] if len(start) < len(columns) else None)
