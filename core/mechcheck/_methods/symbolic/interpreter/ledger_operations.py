"""What may be done with a ledger: adding to it, and reading entries, which are opaque if the code writes them."""

import collections
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn

from mechcheck._methods.symbolic.algebra.symbols import INT, Kinds, Symbol
from mechcheck._methods.symbolic.interpreter.boundary import DICTS
from mechcheck._methods.symbolic.interpreter.frames import Interpreter
from mechcheck._methods.symbolic.interpreter.ledgers import Ledger, is_key, opaque_value, secret_of
from mechcheck._methods.symbolic.interpreter.libraries import BoundModel, Library
from mechcheck._methods.symbolic.interpreter.opaque import NUMBERS, kinds_of
from mechcheck._methods.symbolic.interpreter.tallies import Absent, kinds_kept

_EVERY_KEY = object()
"""A Counter or a defaultdict has a number for every key, so one tally stands for them all."""


def _place(ledger: Ledger, key: Any) -> Any:
    """The key under which the tally of an entry is kept."""
    if not is_key(key):
        ledger.refuse_key()
    if type(ledger.container) is not dict:
        return _EVERY_KEY
    if type(key) is tuple:
        return tuple(_place(ledger, part) for part in key)
    return operator.index(key) if type(key) is Symbol else key


def _note(ledger: Ledger, key: Any, written: Kinds) -> None:
    container, place = ledger.container, _place(ledger, key)
    if place is _EVERY_KEY:
        held = kinds_of(getattr(container, "default_factory", int)()).union(*map(kinds_kept, container.values()))
    else:
        held = kinds_kept(container[place]) if place in container else frozenset({Absent})
    ledger.tallies.note(container, place, held, written, secret_of(container))


def _set_item(_: Interpreter, ledger: Ledger, key: Any, value: Any, /) -> None:
    if type(value) is Ledger and type(ledger.container) is dict:
        # The last step of `stats["history"] += [...]` puts back what is there.
        place = _place(ledger, key)
        if ledger.tallies.at(ledger.container, place) is None and ledger.container.get(place) is value.container:
            return
    _note(ledger, key, kinds_kept(value))


def _get_item(machine: Interpreter, ledger: Ledger, key: Any, /) -> Any:
    if (place := _place(ledger, key)) is _EVERY_KEY:
        _note(ledger, key, frozenset())
    if (tally := ledger.tallies.at(ledger.container, place)) is not None:
        return opaque_value(ledger.paths, tally)
    return machine.boundary.global_value(ledger.container, place)


def _get(machine: Interpreter, ledger: Ledger, key: Any, default: Any = None, /) -> Any:
    if (place := _place(ledger, key)) is _EVERY_KEY:
        _note(ledger, key, frozenset())
    if (tally := ledger.tallies.at(ledger.container, place)) is None:
        return _get_item(machine, ledger, key) if place in ledger.container else default
    if place is _EVERY_KEY or Absent in tally.kinds:
        tally = tally._replace(kinds=tally.kinds - {Absent} | kinds_kept(default))
    return opaque_value(ledger.paths, tally)


def _contains(_: Interpreter, ledger: Ledger, key: Any, /) -> bool:
    tally = ledger.tallies.at(ledger.container, place := _place(ledger, key))
    if place is _EVERY_KEY or (tally is not None and Absent in tally.kinds):
        ledger.refuse()
    return place in ledger.container


def _append(_: Interpreter, __: Ledger, ___: Any, /) -> None:
    """It cannot fail, and nothing reads the item again."""


def _extend(machine: Interpreter, ledger: Ledger, items: Any, /) -> None:
    machine.call(list, [items])


def _add(_: Interpreter, ledger: Ledger, item: Any, /) -> None:
    if not is_key(item):
        ledger.refuse_key()


def _update(machine: Interpreter, ledger: Ledger, entries: Any = (), /, **more: Any) -> None:
    for key, value in machine.call(dict, [entries], more).items():
        _set_item(machine, ledger, key, value)


def _count(machine: Interpreter, ledger: Ledger, items: Any = (), /, **more: Any) -> None:
    pairs = list(items.items()) if type(items) in DICTS else [(item, 1) for item in machine.call(list, [items])]
    for key, count in [*pairs, *more.items()]:
        if not kinds_of(count) <= NUMBERS:
            ledger.refuse()
        _note(ledger, key, kinds_of(count))
        _set_item(machine, ledger, key, machine.call(operator.add, [_get_item(machine, ledger, key), count]))


_Methods = dict[str, Callable[..., Any]]
_METHODS: dict[type, _Methods] = {
    list: {"append": _append, "extend": _extend},
    collections.deque: {"append": _append, "appendleft": _append, "extend": _extend, "extendleft": _extend},
    set: {"add": _add},
    dict: {"get": _get, "update": _update},
    collections.defaultdict: {"get": _get, "update": _update},
    collections.Counter: {"get": _get, "update": _count},
}
_ON_ENTRIES: dict[Any, Callable[..., Any]] = {
    operator.getitem: _get_item,
    operator.setitem: _set_item,
    operator.contains: _contains,
}


def _first_ledger(values: Sequence[Any]) -> Ledger:
    return next(value for value in values if type(value) is Ledger)


class Ledgers(Library):
    """What may be done with a ledger."""

    def owns(self, kind: type) -> bool:
        return kind is Ledger

    def admit(self, value: Ledger) -> NoReturn:
        value.refuse()

    def copy(self, machine: Interpreter, value: Ledger, is_deep: bool) -> NoReturn:
        value.refuse()

    def class_of(self, value: Ledger) -> type:
        return type(value.container)

    def read(self, machine: Interpreter, holder: Ledger, name: str) -> Any:
        methods = _METHODS[type(holder.container)]
        return BoundModel(methods[name], holder) if name in methods else holder.refuse()

    def operate(self, machine: Interpreter, operation: Callable[..., Any], *operands: Any) -> Any:
        if type(ledger := operands[0]) is Ledger:
            if isinstance(ledger.container, dict) and operation in _ON_ENTRIES:
                return _ON_ENTRIES[operation](machine, *operands)
            if type(ledger.container) in (list, collections.deque) and operation is operator.iadd:
                _extend(machine, *operands)
                return ledger
        return _first_ledger(operands).refuse()

    def pass_to(
        self,
        machine: Interpreter,
        function: Any,
        model: Callable[..., Any],
        arguments: Sequence[Any],
        keywords: Mapping[str, Any],
    ) -> Any:
        ledger = _first_ledger([*arguments, *keywords.values()])
        return ledger.opaque(INT) if function is len and len(arguments) == 1 and not keywords else ledger.refuse()
