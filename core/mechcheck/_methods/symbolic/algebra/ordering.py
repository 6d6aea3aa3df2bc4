"""`max`, `min` and `sorted`, with far fewer forks than Python's own would make.

Plain numbers are merged into if-then-else terms, with no fork. With a key, the path forks once for each answer.
"""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from mechcheck._methods.symbolic.algebra import terms
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import Symbol, choose, is_number, lift
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW, EQUAL, Condition
from mechcheck._methods.symbolic.unprovable import Unprovable

_KEY = operator.itemgetter(0)


def _shape(key: Any) -> Hashable | None:
    """Keys of one shape are totally ordered, and cannot change. None for all others, which Python compares."""
    if is_number(key) or (type(key) is float and math.isinf(key)):
        return float
    if type(key) is tuple:
        shapes = tuple(map(_shape, key))
        return None if None in shapes else shapes
    return str if type(key) is str else None


def _relation(paths: Paths, first: Any, second: Any, allowed: int) -> Condition:
    """That `first` is below, equal to or above `second`, for keys of one shape. Not both below and above."""
    if type(first) is tuple:
        condition: Condition = bool(allowed & EQUAL)
        for left, right in zip(reversed(first), reversed(second), strict=True):
            if isinstance(condition, bool):
                condition = _relation(paths, left, right, allowed | EQUAL if condition else allowed & ~EQUAL)
            else:
                tied = terms.all_of([_relation(paths, left, right, EQUAL), condition])
                condition = terms.any_of([_relation(paths, left, right, allowed & ~EQUAL), tied])
        return condition
    if not allowed:
        return False
    if Symbol in (type(first), type(second)) and is_number(first) and is_number(second):
        return terms.compared(lift(paths, first).term, lift(paths, second).term, allowed)
    return bool(allowed & (ABOVE if first > second else BELOW if first < second else EQUAL))


def _can_merge(items: Sequence[Any]) -> bool:
    # A bool would lose its identity in a term.
    return Symbol in map(type, items) and all(is_number(item) and type(item) is not bool for item in items)


def _ahead(first: Symbol, second: Symbol, side: int) -> Symbol:
    return choose(terms.compared(first.term, second.term, side | EQUAL), first, second)


def extreme(paths: Paths, items: Iterable[Any], key: Callable[[Any], Any] | None, side: int) -> list[Any]:
    """The first largest item if `side` is ABOVE, and the first smallest if it is BELOW; in a list, if there is one."""
    keyed = ((item if key is None else key(item), item) for item in items)
    pairs: list[tuple[Any, Any]] = []
    shape = None
    for pair in keyed:
        shape = shape if pairs else _shape(pair[0])
        pairs.append(pair)
        if shape is None or _shape(pair[0]) != shape:
            return [(max if side == ABOVE else min)(itertools.chain(pairs, keyed), key=_KEY)[1]]
    keys = [each for each, _ in pairs]
    if key is None and _can_merge(keys):
        # In a fixed order, so that the same numbers give the same term.
        symbols = sorted((lift(paths, each) for each in keys), key=lambda symbol: symbol.term)
        return [functools.reduce(lambda first, second: _ahead(first, second, side), symbols)]
    for place, (own, item) in enumerate(pairs):
        # No earlier item is the answer, so this one is if no later one beats it.
        if paths.decide(terms.all_of(_relation(paths, own, later, side | EQUAL) for later in keys[place + 1 :])):
            return [item]
    return []


def ordered(paths: Paths, items: list[Any], key: Callable[[Any], Any] | None, reverse: bool) -> list[Any]:
    """`sorted(items, key=key, reverse=reverse)`."""
    if key is None and _can_merge(items):
        falling = _merged([lift(paths, item) for item in items])
        return falling if reverse else falling[::-1]
    pairs = [(item if key is None else key(item), item) for item in items]
    shapes = {_shape(each) for each, _ in pairs}
    if len(shapes) > 1 or None in shapes:
        return [item for _, item in sorted(pairs, key=_KEY, reverse=reverse)]

    def compare(first: tuple[Any, Any], second: tuple[Any, Any]) -> int:
        # Sorting asks only whether the result is below 0.
        return -1 if paths.decide(_relation(paths, first[0], second[0], BELOW)) else 0

    return [item for _, item in sorted(pairs, key=functools.cmp_to_key(compare), reverse=reverse)]


def _merged(symbols: list[Symbol]) -> list[Symbol]:
    """The numbers from the largest down, by inserting each in turn."""
    falling: list[Symbol] = []
    for symbol in sorted(symbols, key=lambda symbol: symbol.term):
        for place, held in enumerate(falling):
            falling[place], symbol = _ahead(held, symbol, ABOVE), _ahead(held, symbol, BELOW)
        falling.append(symbol)
    return falling


def require_one_shape(keys: Iterable[Any]) -> None:
    """For models that give Python's answer only where the keys are totally ordered."""
    shapes = set(map(_shape, keys))
    if len(shapes) > 1 or None in shapes:
        raise Unprovable("ranks items by something other than numbers, text and tuples of them")
