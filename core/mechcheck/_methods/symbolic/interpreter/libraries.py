"""How the model of a library plugs into the interpreter."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from mechcheck._methods.symbolic.unprovable import Unprovable

if TYPE_CHECKING:
    from mechcheck._methods.symbolic.interpreter.frames import Interpreter

_Model: TypeAlias = Callable[..., Any]


class Library:
    """Stands in for code that cannot be followed, such as numpy's. One is made for each proof.

    The interpreter asks each library before it applies its own rules. A library *owns* some classes, the real ones and
    those of its own stand-ins, and then decides everything that is done with their values. Whatever it does not
    model, it refuses.
    """

    modules: frozenset[str] = frozenset()
    """The modules whose names code may read. What such a name stands for is checked when it is used."""

    def begin_run(self) -> None:
        """The code is about to run from its start, along one path."""

    def model_of(self, function: Any) -> _Model | None:
        """What stands in for a function, a bound method or a class, if that is the library's."""
        return None

    def owns(self, kind: type) -> bool:
        """Whether the values of this class are the library's."""
        return False

    def admit(self, value: Any) -> Iterable[Any]:
        """One of its values or functions enters from outside the run, and must stay as it is. Gives its parts."""
        return ()

    def read(self, machine: "Interpreter", holder: Any, name: str) -> Any:
        """An attribute of one of its values. For a method, that is something of which `model_of` has a model."""
        raise Unprovable(f"reads .{name} of a {self.class_of(holder).__name__}")

    def store(self, machine: "Interpreter", holder: Any, name: str, value: Any) -> None:
        """Set an attribute of one of its values."""
        raise Unprovable(f"sets .{name} of a {self.class_of(holder).__name__}")

    def operate(self, machine: "Interpreter", operation: Callable[..., Any], *operands: Any) -> Any:
        """An operator, where the library owns an operand.

        `operation` is `iter`, or a function of `operator`: arithmetic (in place too), a comparison, a sign, `getitem`,
        `setitem`, `delitem` or `contains`. For the last four, the library owns the container or the key.
        """
        raise Unprovable(f"applies {operation.__name__} to what a library made")

    def class_of(self, value: Any) -> type:
        """The class that one of its values has in the real code."""
        return type(value)
