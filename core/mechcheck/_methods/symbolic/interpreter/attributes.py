"""Reading and storing attributes, and making objects, by Python's own rules."""

import collections
import enum
import functools
import sys
import types
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.interpreter import exceptions, stores
from mechcheck._methods.symbolic.interpreter.boundary import (
    MUTABLE,
    SCALARS,
    UNBOUND_METHODS,
    cure_for,
    is_off_limits,
    name_of,
)
from mechcheck._methods.symbolic.interpreter.frames import EMPTY, Interpreter, find_member
from mechcheck._methods.symbolic.interpreter.ledgers import opaque_value
from mechcheck._methods.symbolic.unprovable import Unprovable

_BUILT_IN = frozenset({tuple, frozenset, types.MappingProxyType, *SCALARS, *MUTABLE})
_PLAIN_DATA = frozenset({"numerator", "denominator", "real", "imag", "start", "stop", "step"})
_CONSTANTS = {("sys", "maxsize"): sys.maxsize}
_TUPLE_FIELD = type(vars(collections.namedtuple("_Any", "field"))["field"])
_DATA_DESCRIPTORS = (property, types.MemberDescriptorType, types.GetSetDescriptorType, _TUPLE_FIELD)


def read(machine: Interpreter, holder: Any, name: str) -> Any:
    """`getattr(holder, name)`."""
    kind = type(holder)
    if name == "__class__" and kind is not super:
        return machine.call(type, [holder])
    if machine.boundary.tallies.spaces and (tally := stores.tally_of(machine, holder, name)) is not None:
        return opaque_value(machine.paths, tally)
    if kind in _BUILT_IN:
        value = _built_in(holder, name)
    elif kind is Symbol:
        value = _of_symbol(machine, holder, name)
    elif (owner := machine.libraries[kind]) is not None:
        value = owner.read(machine, holder, name)
    elif kind is types.ModuleType:
        value = _of_module(machine, holder, name)
    elif issubclass(kind, type):
        value = _of_class(machine, holder, name)
    elif issubclass(kind, BaseException):
        value = exceptions.read(machine, holder, name)
    elif kind is super:
        value = _inherited(machine, holder, name)
    elif kind is types.FunctionType and (name == "__name__" or name in vars(holder)):
        value = machine.boundary.admit(getattr(holder, name))
    elif machine.classes.accepts(kind):
        value = _of_object(machine, holder, name)
    else:
        raise Unprovable(f"reads .{name} of a {name_of(kind)}", cure_for(name_of(kind)))
    if value is EMPTY:
        machine.throw(AttributeError(f"there is no attribute {name!r}"))
    return value


def _built_in(holder: Any, name: str) -> Any:
    """A method is checked when it is called."""
    value = getattr(holder, name, EMPTY)
    is_method = type(value) in (types.BuiltinMethodType, types.MethodWrapperType, types.MethodType)
    if value is not EMPTY and not is_method and name not in _PLAIN_DATA:
        raise Unprovable(f"reads .{name} of a {type(holder).__name__}")
    return value


def _of_symbol(machine: Interpreter, symbol: Symbol, name: str) -> Any:
    for library in machine.libraries.members:
        if (method := library.method_of_number(symbol, name)) is not None:
            return method
    if not any(hasattr(kind, name) for kind in symbol.kinds):
        return EMPTY
    advice = "write Decimal(0) in place of 0" if Decimal in symbol.kinds and len(symbol.kinds) > 1 else ""
    raise Unprovable(f"reads .{name} of a number that depends on the reports", advice)


def _of_module(machine: Interpreter, module: types.ModuleType, name: str) -> Any:
    if (module.__name__, name) in _CONSTANTS:
        return _CONSTANTS[module.__name__, name]
    if (module.__name__, name) in machine.libraries.names:
        return machine.libraries.names[module.__name__, name]
    if module.__name__ in machine.libraries.modules and not name.startswith("_"):
        if name in vars(module):
            return machine.boundary.global_value(vars(module), name)
        # A module's own __getattr__ may load a part of it on demand.
        return machine.boundary.admit(getattr(module, name, EMPTY))
    if is_off_limits(module.__name__) or name not in vars(module) or name.startswith("__"):
        raise Unprovable(f"uses {module.__name__}.{name}", cure_for(module.__name__))
    return machine.boundary.global_value(vars(module), name)


def _of_class(machine: Interpreter, kind: type, name: str) -> Any:
    if name in ("__name__", "__qualname__"):
        return getattr(kind, name)
    if issubclass(kind, enum.Enum) and name in kind.__members__:
        return machine.boundary.admit(kind[name])
    member = find_member(kind.__mro__, name)
    is_c_method = type(member) in (types.BuiltinMethodType, types.ClassMethodDescriptorType, *UNBOUND_METHODS)
    if is_c_method and (name in ("__init__", "__setattr__", "__new__") or not hasattr(type(kind), name)):
        return getattr(kind, name)
    if kind in _BUILT_IN and not hasattr(kind, name):
        return EMPTY
    is_shadowed = hasattr(type(find_member(type(kind).__mro__, name)), "__set__")
    if is_shadowed or not (kind is Fraction or machine.classes.accepts(kind)):
        raise Unprovable(f"uses {name_of(kind)}.{name}", cure_for(name_of(kind)))
    if member is EMPTY and hasattr(kind, name):
        raise Unprovable(f"uses {name_of(kind)}.{name}")
    return _bound(machine, member, EMPTY, kind)


def _inherited(machine: Interpreter, view: Any, name: str) -> Any:
    order = view.__self_class__.__mro__
    member = find_member(order[order.index(view.__thisclass__) + 1 :], name)
    is_of_an_error = name == "__init__" and isinstance(view.__self__, BaseException)
    if member is EMPTY or name == "__class__" or not (is_of_an_error or machine.classes.accepts(view.__self_class__)):
        raise Unprovable(f"reads .{name} of super()")
    holder = EMPTY if view.__self__ is view.__self_class__ else view.__self__
    return _bound(machine, member, holder, view.__self_class__)


def _of_object(machine: Interpreter, holder: Any, name: str) -> Any:
    kind = type(holder)
    if (
        issubclass(kind, enum.Enum)
        and name in ("name", "value")
        and find_member(kind.__mro__, name) is vars(enum.Enum)[name]
    ):
        return machine.boundary.admit(getattr(holder, name))
    # A raw __dict__ would get round the checks on stores, and the insides of our own objects differ in a proof.
    is_hidden = name.startswith("_") and (name == "__dict__" or kind.__module__.startswith("mechcheck."))
    if is_hidden and machine.is_in_users_code() and not machine.frames[-1].is_generated:
        raise Unprovable(f"reads .{name} of a {kind.__name__}")
    member = find_member(kind.__mro__, name)
    if type(member) not in _DATA_DESCRIPTORS:
        if hasattr(type(member), "__set__") or hasattr(type(member), "__delete__"):
            raise Unprovable(f"reads .{name} through a {name_of(type(member))}")
        own = getattr(holder, "__dict__", {})
        if name in own:
            return machine.boundary.part_of(holder, own[name])
    return _bound(machine, member, holder, kind)


def _bound(machine: Interpreter, member: Any, holder: Any, kind: type) -> Any:
    """What a member of a class gives when it is read from `holder`, or from the class if that is EMPTY."""
    form, boundary = type(member), machine.boundary
    if member is EMPTY:
        return EMPTY
    if form is types.FunctionType or form in UNBOUND_METHODS:
        return member if holder is EMPTY else member.__get__(holder)
    if form is staticmethod:
        return boundary.admit(member.__func__)
    if form is classmethod and type(member.__func__) is types.FunctionType:
        return types.MethodType(member.__func__, kind)
    if not hasattr(form, "__get__"):
        return boundary.admit(member)
    if holder is not EMPTY:
        if form is property:
            return machine.call(boundary.admit(member.fget), [holder])
        if form is functools.cached_property:
            return _cached(machine, member, holder)
        if form is _TUPLE_FIELD:
            return member.__get__(holder)
        if form is types.MemberDescriptorType or (form is types.GetSetDescriptorType and member.__name__ == "__dict__"):
            return boundary.part_of(holder, member.__get__(holder))
    raise Unprovable(f"reads an attribute of {name_of(kind)} through a {name_of(form)}")


def _cached(machine: Interpreter, member: "functools.cached_property[Any]", holder: Any) -> Any:
    boundary, libraries = machine.boundary, machine.libraries
    # On an object from outside, the real value would outlive the call. So this one is kept apart, and is read-only.
    cache = vars(holder) if boundary.is_own(holder) else boundary.caches.setdefault(id(holder), {})
    if member.attrname not in cache:
        before, is_usual = libraries.state(), all(library.is_as_usual() for library in libraries.members)
        cache[member.attrname] = machine.call(boundary.admit(member.func), [holder])
        # The real one is computed once for all calls, so it must come out the same in each, and do nothing else.
        if not boundary.is_own(holder) and (not is_usual or libraries.state() != before):
            deed = (
                f"caches .{member.attrname} beyond the call, although a draw or a `with` statement may change its value"
            )
            raise Unprovable(deed, "compute it before the call")
    return boundary.part_of(holder, cache[member.attrname])


def store(machine: Interpreter, holder: Any, name: str, value: Any) -> None:
    """`setattr(holder, name, value)`."""
    if (owner := machine.libraries[type(holder)]) is not None:
        owner.store(machine, holder, name, value)
    elif isinstance(holder, BaseException):
        exceptions.store(machine, holder, name, value)
    elif machine.classes.accepts(type(holder)):
        machine.call(find_member(type(holder).__mro__, "__setattr__"), [holder, name, value])
    else:
        stores.note_attribute(machine, holder, name, value)


def store_plainly(machine: Interpreter, holder: Any, name: str, value: Any) -> None:
    """`object.__setattr__(holder, name, value)`."""
    member = find_member(type(holder).__mro__, name)
    is_plain = type(member) is types.MemberDescriptorType or not hasattr(type(member), "__set__")
    if machine.libraries[type(holder)] is not None or not machine.classes.accepts(type(holder)):
        raise Unprovable(f"sets .{name} of a {name_of(machine.libraries.class_of(holder))}")
    if type(member) is property:
        machine.call(machine.boundary.admit(member.fset), [holder, value])
    elif name == "keys" or not is_plain:
        raise Unprovable(f"sets .{name}")
    elif machine.boundary.is_own(holder):
        object.__setattr__(holder, name, value)
    else:
        stores.note_attribute(machine, holder, name, value)


def allocate(machine: Interpreter, kind: type) -> Any:
    """`object.__new__(kind)`."""
    if machine.libraries[kind] is not None or not machine.classes.accepts(kind):
        raise Unprovable(f"makes a {name_of(kind)}", cure_for(name_of(kind)))
    return machine.boundary.made(object.__new__(kind))


def allocate_tuple(machine: Interpreter, kind: type, items: Any = ()) -> Any:
    """`tuple.__new__(kind, items)`."""
    if kind is not tuple and not machine.classes.accepts(kind):
        raise Unprovable(f"makes a {name_of(kind)}")
    return tuple.__new__(kind, machine.call(tuple, [items]))


def instantiate(machine: Interpreter, kind: type, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
    """`kind(*arguments, **keywords)`."""
    if issubclass(kind, Exception):
        return exceptions.make(machine, kind, arguments, keywords)
    if issubclass(kind, enum.Enum) and len(arguments) == 1 and not keywords and machine.classes.accepts(kind):
        return _member(machine, kind, arguments[0])
    if issubclass(kind, enum.Enum) or not machine.classes.accepts(kind):
        raise Unprovable(f"calls {name_of(kind)}", cure_for(name_of(kind)))
    new, initialise = find_member(kind.__mro__, "__new__"), find_member(kind.__mro__, "__init__")
    if new is object.__new__ and initialise is not object.__init__:
        made = allocate(machine, kind)
    else:
        made = machine.call(_bound(machine, new, EMPTY, kind), [kind, *arguments], keywords)
    has_init = kind in type(made).__mro__ and find_member(type(made).__mro__, "__init__") is not object.__init__
    if has_init and machine.call(special(machine, made, "__init__"), arguments, keywords) is not None:
        raise TypeError("__init__() should return None")
    return made


def _member(machine: Interpreter, kind: type[enum.Enum], value: Any) -> Any:
    """`Side("buy")`."""
    if type(value) is kind:
        return value
    if type(value) not in SCALARS or not all(type(member.value) in SCALARS for member in kind):
        raise Unprovable(f"looks up a {name_of(kind)} by something other than a number, text or None")
    if find_member(kind.__mro__, "_missing_") is not vars(enum.Enum)["_missing_"]:
        raise Unprovable(f"calls {name_of(kind)}, which defines _missing_")
    return machine.boundary.admit(kind(value))


def special(machine: Interpreter, holder: Any, name: str) -> Any:
    """A special method, which Python looks up on the class alone."""
    if (member := find_member(type(holder).__mro__, name)) is EMPTY:
        raise TypeError(f"a {type(holder).__name__} has no {name}")
    return _bound(machine, member, holder, type(holder))
