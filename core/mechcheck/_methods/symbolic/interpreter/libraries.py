"""How the model of a library plugs into the interpreter."""

import types
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias

from mechcheck._methods.symbolic.algebra.symbols import Symbol
from mechcheck._methods.symbolic.unprovable import Unprovable

_Machine: TypeAlias = Any
"""An `Interpreter`, which holds the libraries and so is defined after them."""
_Model: TypeAlias = Callable[..., Any]


class BoundModel:
    """Stands in for a bound method. A call of it is `model(machine, *first, *arguments, **keywords)`."""

    __slots__ = ("first", "model")

    def __init__(self, model: _Model, *first: Any) -> None:
        self.model, self.first = model, first

    def __call__(self, *_: Any, **__: Any) -> NoReturn:
        raise Unprovable("passes a library's method to compiled code")

    def __eq__(self, _: object) -> NoReturn:
        raise Unprovable("compares a library's method")


class Library:
    """Stands in for code that cannot be followed, such as numpy's. One is made for each proof.

    The interpreter asks each library before it applies its own rules. A library *owns* some classes, the real ones and
    those of its own stand-ins, and then decides everything that is done with their values. Whatever it does not
    model, it refuses. An error that the real code would raise goes through `machine.throw`.

    Two things reach a value without asking its library: a test of its truth, and C code that finds it inside a
    container, as in `sum(values)`, `row == other` or a dict's key. Both use its special methods. So those of a stand-in
    must be faithful or refuse, `__bool__`, `__eq__` and `__hash__` above all, and they refuse by `paths.stop`.
    """

    modules: frozenset[str] = frozenset()
    """The modules whose public names code may read. What such a name stands for is checked when it is used."""

    names: Mapping[tuple[str, str], Any] = types.MappingProxyType({})
    """By a module and a name in it, where the rest of the module is off limits: what a read gives."""

    def begin_run(self) -> None:
        """The code is about to run from its start, along one path."""

    def state(self) -> object:
        """Equal at two moments of a run only if the code has changed nothing between them that the library keeps."""
        return None

    def is_as_usual(self) -> bool:
        """Whether the code has, for now, no settings of its own in force that could change what it computes."""
        return True

    def accept_result(self, result: Any) -> None:
        """The code has returned this. Refuses if the run may not end so."""

    def end_run(self) -> None:
        """The run is over, in whatever way. Puts back what the library has changed in the process."""

    def require_unchanged(self) -> None:
        """The proof is at its end. Refuses if what was admitted is no longer as it was."""

    def model_of(self, function: Any) -> _Model | None:
        """What stands in for a function, a bound method or a class, if that is the library's.

        It is asked about every callable for which the interpreter has no model, so it must be quick, and must not
        hash or compare what it does not know.
        """
        return None

    def owns(self, kind: type) -> bool:
        """Whether the values of this class are the library's. It is asked once for each class."""
        return False

    def admit(self, value: Any) -> Iterable[Any]:
        """One of its values or functions enters from outside the run, and must stay as it is. Gives its parts."""
        return ()

    def read(self, machine: _Machine, holder: Any, name: str) -> Any:
        """An attribute of one of its values. For a method, that is something of which `model_of` has a model."""
        raise Unprovable(f"reads .{name} of a {self.class_of(holder).__name__}")

    def method_of_number(self, number: Symbol, name: str) -> "BoundModel | None":
        """A method of a symbol, if that stands for one of the library's numbers."""
        return None

    def store(self, machine: _Machine, holder: Any, name: str, value: Any) -> None:
        """Set an attribute of one of its values."""
        raise Unprovable(f"sets .{name} of a {self.class_of(holder).__name__}")

    def operate(self, machine: _Machine, operation: Callable[..., Any], *operands: Any) -> Any:
        """An operator, where the library owns an operand.

        `operation` is `iter`, or a function of `operator`: arithmetic (in place too), a comparison, a sign, `is_`,
        `getitem`, `setitem`, `delitem` or `contains`. For the last four, the library owns the container or the key.
        `NotImplemented` leaves it to the other operand's library, and then to the operands' special methods.
        """
        raise Unprovable(f"applies {operation.__name__} to {self._name_among(operands)}")

    def pass_to(
        self,
        machine: _Machine,
        function: Any,
        model: _Model,
        arguments: Sequence[Any],
        keywords: Mapping[str, Any],
    ) -> Any:
        """One of its values is an argument of a function that the interpreter models, such as `len`, `sum` or `float`.

        `model(machine, *arguments, **keywords)` is the interpreter's own, for the same or for plainer arguments.
        """
        raise Unprovable(f"calls {function.__name__} on {self._name_among([*arguments, *keywords.values()])}")

    def enter(self, machine: _Machine, manager: Any) -> tuple[Any, _Model]:
        """One of its values begins a `with` statement.

        Gives the value for `as`, and a model of `__exit__`. That takes the error or None, and says if it is swallowed.
        """
        raise Unprovable(f"has a `with` statement on a {self.class_of(manager).__name__}")

    def copy(self, machine: _Machine, value: Any, is_deep: bool) -> Any:
        """`copy.copy` or `copy.deepcopy` of one of its values."""
        raise Unprovable(f"copies a {self.class_of(value).__name__}")

    def class_of(self, value: Any) -> type:
        """The class that one of its values has in the real code."""
        return type(value)

    def _name_among(self, values: Iterable[Any]) -> str:
        return next(f"a {self.class_of(value).__name__}" for value in values if self.owns(type(value)))


class Libraries(dict[type, Library | None]):
    """The libraries of one proof. As a mapping, it gives the owner of each class, or None."""

    def __init__(self, members: Sequence[Library]) -> None:
        self.members = members
        self.modules = frozenset().union(*(library.modules for library in members))
        self.names = {place: value for library in members for place, value in library.names.items()}

    def __missing__(self, kind: type) -> Library | None:
        self[kind] = next((library for library in self.members if library.owns(kind)), None)
        return self[kind]

    def model_of(self, function: Any) -> _Model | None:
        for library in self.members:
            if (model := library.model_of(function)) is not None:
                return model
        return None

    def state(self) -> list[object]:
        return [library.state() for library in self.members]

    def owner_of(self, value: Any) -> Library | None:
        """The library whose value or function this is."""
        if (owner := self[type(value)]) is not None or not callable(value):
            return owner
        return next((library for library in self.members if library.model_of(value) is not None), None)

    def owner_among(self, values: Iterable[Any]) -> Library | None:
        for value in values:
            if (owner := self[type(value)]) is not None:
                return owner
        return None

    def class_of(self, value: Any) -> type:
        """The class that a value has in the real code."""
        owner = self[type(value)]
        return type(value) if owner is None else owner.class_of(value)

    def operate(self, machine: _Machine, operation: Callable[..., Any], *operands: Any) -> Any:
        """An operator, by the library that owns one of its first two operands, and otherwise natively."""
        for owner in dict.fromkeys(self[type(operand)] for operand in operands[:2]):
            if owner is not None and (result := owner.operate(machine, operation, *operands)) is not NotImplemented:
                return result
        return operation(*operands)
