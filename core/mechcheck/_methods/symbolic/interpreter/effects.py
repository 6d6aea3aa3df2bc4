"""Making sure that a call changes nothing, where it is not known how often the real code makes it."""

import enum
import operator
import types
from collections.abc import Callable
from typing import Any, TypeVar

from mechcheck._judge.skipping import Skipped
from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.interpreter.boundary import MUTABLE, SCALARS, contents, name_of
from mechcheck._methods.symbolic.interpreter.frames import EMPTY, Interpreter
from mechcheck._methods.symbolic.interpreter.ledgers import Ledger
from mechcheck._methods.symbolic.interpreter.opaque import Opaque
from mechcheck._methods.symbolic.unprovable import Unprovable

T = TypeVar("T")

_WITHOUT_STATE = frozenset({*SCALARS, Symbol, Opaque, Ledger, object})
_ADVICE = "a logger calls it only at some levels"


def _parts(machine: Interpreter, value: Any) -> list[Any]:
    """What the value holds that a run could change, or change something in."""
    kind = type(value)
    if kind in _WITHOUT_STATE or isinstance(value, type | enum.Enum) or machine.boundary.is_from_outside(value):
        return []
    if kind in MUTABLE or kind in (tuple, frozenset):
        return contents(value)
    if kind is types.FunctionType and not machine.boundary.is_own(value):
        return []
    if machine.libraries[kind] is not None or not machine.classes.accepts(kind):
        raise Unprovable(f"logs an object that has a __str__ or a __repr__ of its own, and holds a {name_of(kind)}")
    members = [member for base in kind.__mro__ for member in vars(base).values()]
    slots = [_in_slot(member, value) for member in members if type(member) is types.MemberDescriptorType]
    return [
        *slots,
        *contents(getattr(value, "__dict__", {})),
        *(tuple.__iter__(value) if isinstance(value, tuple) else ()),
    ]


def _in_slot(slot: types.MemberDescriptorType, holder: Any) -> Any:
    try:
        return slot.__get__(holder)
    except AttributeError:
        return EMPTY


def _state(machine: Interpreter, root: Any) -> list[Any]:
    """All that can be reached from a value, in an order that shows where each part is."""
    state, seen, waiting = [], set(), [root]
    while waiting:
        if id(value := waiting.pop()) not in seen:
            seen.add(id(value))
            parts = _parts(machine, value)
            state += [value, *parts, EMPTY]
            waiting += parts
    return state


def unchanged(machine: Interpreter, holder: Any, method: Callable[[], T]) -> T:
    """Call a method of the holder, and refuse if that changes anything.

    A class is from outside the run, so of all that the run has made, a method can reach only what its object holds,
    and what the libraries keep: a generator, the decimal context, the filters of warnings, a lock.
    """
    deed = f"logs a {name_of(type(holder))}, whose __str__ or __repr__"
    before, kept = _state(machine, holder), machine.libraries.state()
    try:
        result = method()
    except Skipped:
        raise Unprovable(f"{deed} calls mechcheck.assume", _ADVICE) from None
    after = _state(machine, holder)
    is_same = len(before) == len(after) and all(map(operator.is_, before, after))
    if not is_same or kept != machine.libraries.state():
        raise Unprovable(f"{deed} changes something", _ADVICE)
    return result
