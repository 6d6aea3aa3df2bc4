"""The C functions and methods that may be called. Each runs natively, or has a model here."""

import bisect
import collections
import copy
import functools
import heapq
import itertools
import math
import operator
import statistics
import types
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mechcheck._methods.symbolic.algebra import ordering
from mechcheck._methods.symbolic.algebra.terms import ABOVE, BELOW
from mechcheck._methods.symbolic.interpreter import attributes, conversions, exceptions, operators, text
from mechcheck._methods.symbolic.interpreter.boundary import has_fixed_hash, require_fixed_order
from mechcheck._methods.symbolic.interpreter.frames import EMPTY, Interpreter, Model
from mechcheck._methods.symbolic.unprovable import Unprovable


def _native(function: Any, *callbacks: int | str, in_any_order: bool = False, changes_first: bool = False) -> Model:
    """A function that touches numbers only through their operators. `callbacks` are the arguments that it calls."""

    def model(machine: Interpreter, /, *given: Any, **keywords: Any) -> Any:
        arguments = list(given)
        if not in_any_order:
            for value in (*arguments, *keywords.values()):
                require_fixed_order(value)
        if changes_first:
            if not arguments or type(arguments[0]) is not list:
                raise TypeError(f"{function.__name__} needs a list first")
            machine.boundary.require_own(arguments[0])
        for place in callbacks:
            if isinstance(place, str) and place in keywords:
                keywords[place] = machine.callback(keywords[place])
            elif isinstance(place, int) and place < len(arguments):
                arguments[place] = machine.callback(arguments[place])
        return function(*arguments, **keywords)

    return model


def _comparable(machine: Interpreter, items: Any, key: Any) -> Any:
    """Text has one order, and no ties, whatever the order of its set."""
    if key is None and type(items) in (set, frozenset) and all(type(item) is str for item in items):
        return items
    return operators.iterate(machine, items)


def _extreme(side: int) -> Model:
    def model(machine: Interpreter, /, *arguments: Any, key: Any = None, default: Any = EMPTY) -> Any:
        if not arguments or (len(arguments) > 1 and default is not EMPTY):
            raise TypeError("the arguments do not fit max() or min()")
        items = arguments if len(arguments) > 1 else _comparable(machine, arguments[0], key)
        found = ordering.extreme(machine.paths, items, machine.callback(key), side)
        if not found and default is EMPTY:
            raise ValueError("there is nothing to compare")
        return found[0] if found else default

    return model


def _sorted(machine: Interpreter, items: Any, /, *, key: Any = None, reverse: Any = False) -> list[Any]:
    if type(reverse) not in (bool, int):
        raise TypeError("reverse must be True or False")
    return ordering.ordered(machine.paths, list(_comparable(machine, items, key)), machine.callback(key), bool(reverse))


def _sort(machine: Interpreter, items: list[Any], /, **keywords: Any) -> None:
    # Python empties a list while it sorts it, and a key can see that.
    before = items.copy()
    items.clear()
    try:
        after = _sorted(machine, before, **keywords)
    except Exception as error:
        raise Unprovable("fails while it sorts a list") from error
    if items:
        raise Unprovable("changes a list while it sorts it")
    items += after


def _index(_: Interpreter, items: list[Any], /, *arguments: Any) -> int:
    # A list's own method would show the missing item in its error.
    return tuple(items).index(*arguments)


def _first_few(reverse: bool) -> Model:
    def model(machine: Interpreter, n: int, iterable: Any, key: Any = None) -> list[Any]:
        if type(n) is not int or n < 1:
            raise Unprovable("calls nlargest or nsmallest with a count that is not a fixed, positive integer")
        items = list(operators.iterate(machine, iterable))
        ordering.require_one_shape(keys := items if key is None else [machine.call(key, [item]) for item in items])
        if key is None:
            return ordering.ordered(machine.paths, items, None, reverse)[:n]
        left = list(range(len(items)))
        taken: list[Any] = []
        while left and len(taken) < n:
            (best,) = ordering.extreme(machine.paths, left, keys.__getitem__, ABOVE if reverse else BELOW)
            left.remove(best)
            taken.append(items[best])
        return taken

    return model


def _starmap(machine: Interpreter, function: Any, rows: Any, /) -> Any:
    def apply(row: Any) -> Any:
        return machine.call(function, list(operators.iterate(machine, row)))

    return map(apply, operators.iterate(machine, rows))


def _flatten(machine: Interpreter, rows: Any, /) -> Any:
    each_row = map(functools.partial(operators.iterate, machine), operators.iterate(machine, rows))
    return itertools.chain.from_iterable(each_row)


def _getattr(machine: Interpreter, holder: Any, name: str, default: Any = EMPTY, /) -> Any:
    if type(name) is not str:
        raise TypeError("an attribute's name is text")
    try:
        return attributes.read(machine, holder, name)
    except AttributeError:
        if default is EMPTY:
            raise
        return default


def _hasattr(machine: Interpreter, holder: Any, name: str, /) -> bool:
    absent = object()
    return _getattr(machine, holder, name, absent) is not absent


def _super(machine: Interpreter, *arguments: Any) -> Any:
    if not arguments:
        frame = machine.frames[-1]
        code = frame.function.__code__
        if "__class__" not in code.co_freevars or not code.co_argcount or not frame.function.__closure__:
            raise Unprovable("calls super() outside a method")
        first = frame.variables[0]
        first = first.cell_contents if type(first) is types.CellType else first
        arguments = frame.function.__closure__[code.co_freevars.index("__class__")].cell_contents, first
    return super(*arguments)


def _hash(machine: Interpreter, value: Any, /) -> int:
    if not has_fixed_hash(value) and machine.frames[-1].function.__code__.co_name != "__hash__":
        raise Unprovable("uses a hash that differs from one process to the next")
    return hash(value)


def _comparison_key(machine: Interpreter, compare: Any, /) -> Any:
    make = functools.cmp_to_key(machine.callback(compare))
    return functools.partial(_call_natively, make)


def _call_natively(function: Callable[[Any], Any], value: Any) -> Any:
    return function(value)


def _each(names: str, module: Any, *callbacks: int | str, **options: bool) -> dict[Any, Model]:
    functions = [getattr(module, name) for name in names.split()]
    return {function: _native(function, *callbacks, **options) for function in functions}


FUNCTIONS: dict[Any, Model] = {
    **{each: _native(each, in_any_order=True) for each in (len, bool, set, frozenset, any, all, callable)},
    **{each: _native(each) for each in (abs, chr, dict, divmod, enumerate, issubclass, list, next, object, ord)},
    **{each: _native(each) for each in (range, reversed, round, slice, sum, tuple, zip, functools.partial)},
    **{each: _native(each, 0) for each in (map, filter, functools.reduce, collections.defaultdict)},
    **_each("Counter deque", collections),
    **_each("ceil comb exp factorial floor gcd isqrt lcm log log10 log2 perm prod trunc", math),
    **_each("abs not_ truth index itemgetter attrgetter", operator),
    **_each("chain combinations combinations_with_replacement compress count cycle islice", itertools),
    **_each("pairwise permutations product repeat zip_longest", itertools),
    **_each("dropwhile filterfalse takewhile", itertools, 0),
    **_each("accumulate groupby", itertools, 1, "func", "key"),
    **_each("heapify heappop heappush heappushpop heapreplace", heapq, changes_first=True),
    **_each("bisect_left bisect_right", bisect, "key"),
    **_each("insort_left insort_right", bisect, "key", changes_first=True),
    **operators.OF_FUNCTIONS,
    **conversions.MODELS,
    operator.getitem: operators.get_item,
    operator.contains: operators.contains,
    iter: operators.iterate,
    max: _extreme(ABOVE),
    min: _extreme(BELOW),
    sorted: _sorted,
    heapq.nlargest: _first_few(reverse=True),
    heapq.nsmallest: _first_few(reverse=False),
    itertools.starmap: _starmap,
    itertools.chain.from_iterable: _flatten,
    dict.fromkeys: _native(dict.fromkeys),
    functools.cmp_to_key: _comparison_key,
    _call_natively: _native(_call_natively, in_any_order=True),
    getattr: _getattr,
    hasattr: _hasattr,
    setattr: attributes.store,
    super: _super,
    hash: _hash,
    object.__new__: attributes.allocate,
    # This is how attrs fills a frozen class with slots.
    object.__setattr__.__get__: lambda _, holder, /: functools.partial(object.__setattr__, holder),
    tuple.__new__: attributes.allocate_tuple,
    copy.copy: conversions.shallow_copy,
    copy.deepcopy: conversions.deep_copy,
    statistics.mean: conversions.mean,
}

FOR_ANY_VALUE = frozenset(
    {*operators.OF_FUNCTIONS, operator.getitem, operator.contains, iter, type, isinstance, getattr, hasattr, setattr}
    | {copy.copy, copy.deepcopy, functools.partial, str, repr, format}
)
"""The functions whose models ask a library about its values by themselves, or only pass those on."""

_SEQUENCE = "count index __len__ __contains__"
_MAPPING = "get keys values items copy __len__ __contains__"
_SET = "union intersection difference symmetric_difference issubset issuperset isdisjoint copy __len__ __contains__"
_READING: dict[type, str] = {
    list: f"{_SEQUENCE} copy",
    tuple: _SEQUENCE,
    range: _SEQUENCE,
    collections.deque: "count copy",
    collections.Counter: "most_common total elements",
    dict: _MAPPING,
    types.MappingProxyType: _MAPPING,
    set: _SET,
    frozenset: _SET,
    str: "capitalize center count endswith find index isdigit ljust lower lstrip partition removeprefix removesuffix "
    "replace rjust rstrip split startswith strip title upper zfill",
    int: "bit_count bit_length",
    float: "is_integer",
    Fraction: "limit_denominator",
    Decimal: "adjusted as_integer_ratio copy_abs copy_negate exp is_finite is_infinite is_nan is_zero ln log10 max min "
    "normalize quantize scaleb sqrt to_integral to_integral_exact to_integral_value",
}
_CHANGING: dict[type, str] = {
    list: "append clear extend insert pop remove reverse sort",
    collections.deque: "append appendleft clear extend extendleft pop popleft rotate",
    collections.Counter: "subtract",
    dict: "clear pop popitem setdefault update",
    set: "add clear difference_update discard intersection_update pop remove symmetric_difference_update update",
}
_PLAIN_ERRORS = (Exception, ArithmeticError, KeyError, IndexError, LookupError, RuntimeError, TypeError, ValueError)
_MODELLED: dict[tuple[type, str], Model] = {
    (list, "sort"): _sort,
    (list, "index"): _index,
    **{(kind, "__getitem__"): operators.get_item for kind in (list, tuple, dict, range, str)},
    (str, "join"): lambda machine, separator, parts, /: text.joined(list(operators.iterate(machine, parts)), separator),
    (str, "format"): lambda machine, template, /, *given, **named: text.TextWriter(machine).filled(
        template, given, named
    ),
    (object, "__setattr__"): attributes.store_plainly,
    **{(kind, "__init__"): exceptions.initialise for kind in _PLAIN_ERRORS},
    (object, "__init__"): lambda _, made, /: None,
}


def _pairs(table: Mapping[type, str]) -> frozenset[tuple[type, str]]:
    return frozenset((kind, name) for kind, names in table.items() for name in names.split())


_READERS, _CHANGERS = _pairs(_READING), _pairs(_CHANGING)
_ALLOWED = _READERS | _CHANGERS | _MODELLED.keys()


def call_method(
    machine: Interpreter, method: Any, holder: Any, arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> Any:
    """Call a method of a built-in class, which is bound to `holder`."""
    name = method.__name__
    key = next(((kind, name) for kind in type(holder).__mro__ if (kind, name) in _ALLOWED), None)
    if key is None or getattr(method, "__objclass__", key[0]) not in (key[0], *key[0].__mro__):
        raise Unprovable(f"calls {type(holder).__name__}.{name}")
    if key in _CHANGERS:
        machine.boundary.require_own(holder)
    if key in _MODELLED:
        return _MODELLED[key](machine, holder, *arguments, **keywords)
    if key == (set, "pop"):
        require_fixed_order(holder)
    if key[0] not in (set, frozenset) and name.startswith(("extend", "update", "subtract")):
        for value in arguments:
            require_fixed_order(value)
    return method(*arguments, **keywords)
