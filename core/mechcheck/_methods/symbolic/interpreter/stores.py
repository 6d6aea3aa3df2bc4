"""Writes to attributes, globals and cells from outside the run. Each becomes a tally, or is refused."""

import enum
import sys
import types
from typing import Any

from mechcheck._methods.symbolic.interpreter.boundary import outliving
from mechcheck._methods.symbolic.interpreter.frames import EMPTY, Interpreter, find_member
from mechcheck._methods.symbolic.interpreter.ledgers import Ledger
from mechcheck._methods.symbolic.interpreter.opaque import Secret
from mechcheck._methods.symbolic.interpreter.tallies import Absent, Tally, changing, kinds_kept


def _note(machine: Interpreter, space: Any, key: str | None, held: Any, value: Any, secret: Secret) -> None:
    """`held` is EMPTY if the place has no value yet, and `value` if nothing is written for now."""
    tallies = machine.boundary.tallies
    if not machine.is_in_users_code():
        raise secret.refusal()
    if type(value) is Ledger and value.container is held and tallies.at(space, key) is None:
        return  # The last step of `self.history += [...]` puts back what is there.
    written = frozenset() if value is EMPTY else kinds_kept(value)
    tallies.note(space, key, frozenset({Absent}) if held is EMPTY else kinds_kept(held), written, secret)


def note_global(machine: Interpreter, namespace: dict[str, Any], name: str, value: Any = EMPTY) -> None:
    """In place of an assignment to a global. Without a value, the function has only been seen to hold one."""
    secret = changing("")._replace(source=f"assigns to the global {name}")
    _note(machine, namespace, name, namespace.get(name, EMPTY), value, secret)


def note_cell(machine: Interpreter, cell: types.CellType, value: Any) -> None:
    """In place of an assignment to a `nonlocal`."""
    held = EMPTY if cell == types.CellType() else cell.cell_contents
    _note(machine, cell, None, held, value, changing("a variable of an enclosing function"))


def _is_users(module: str) -> bool:
    package = module.partition(".")[0]
    return package == "__main__" or (package != "mechcheck" and package not in sys.stdlib_module_names)


def _place(machine: Interpreter, holder: Any, name: str) -> tuple[Any, Any] | None:
    """The space of an attribute and the value in it; None unless a write would be a plain one that succeeds."""
    kind = type(holder)
    member = find_member((holder if issubclass(kind, type) else kind).__mro__, name)
    if type(member) is types.MemberDescriptorType and machine.classes.accepts(kind) and _is_users(kind.__module__):
        return holder, getattr(holder, name, EMPTY)
    if hasattr(type(member), "__get__") or hasattr(type(member), "__set__") or isinstance(holder, enum.Enum):
        return None
    if issubclass(kind, type):
        is_plain = machine.classes.accepts(holder) and not issubclass(holder, enum.Enum) and not hasattr(kind, name)
        return (holder, member) if is_plain and _is_users(holder.__module__) else None
    if kind is types.ModuleType:
        is_plain = _is_users(holder.__name__) and holder.__name__ not in machine.libraries.modules
    elif kind is types.FunctionType:
        is_plain = not machine.boundary.is_own(holder)
    else:
        is_plain = machine.classes.accepts(kind) and _is_users(kind.__module__) and hasattr(holder, "__dict__")
    return (vars(holder), vars(holder).get(name, member)) if is_plain else None


def note_attribute(machine: Interpreter, holder: Any, name: str, value: Any) -> None:
    """In place of `setattr`, on an object, a class, a function or a module."""
    what = f".{name} of an object"
    if name.startswith("__") or name == "keys" or (place := _place(machine, holder, name)) is None:
        raise outliving(what)
    _note(machine, place[0], name, place[1], value, changing(what))


def tally_of(machine: Interpreter, holder: Any, name: str) -> Tally | None:
    """The tally that a read of an attribute may come upon."""
    spaces: list[Any] = []
    if type(holder) is super:
        kind = holder.__self_class__  # type: ignore[attr-defined]
    elif isinstance(holder, type):
        kind = holder
    else:
        kind = type(holder)
        own = vars(holder) if kind.__dictoffset__ and machine.libraries[kind] is None else {}
        spaces = [holder, own]
    at, found = machine.boundary.tallies.at, None
    for space in (*spaces, *kind.__mro__):
        # An entry of a dict is no attribute of it.
        if (tally := at(space, name)) is not None and not (space is holder and isinstance(holder, dict)):
            found = tally if found is None else found._replace(kinds=found.kinds | tally.kinds)
        elif found is None and type(holder) is not super and space is not holder and _holds(space, name):
            return None
    return found


def _holds(space: Any, name: str) -> bool:
    return name in (space if type(space) is dict else vars(space))
