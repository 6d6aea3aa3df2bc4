"""The two halves of a `with` statement."""

import types
from typing import Any

from mechcheck._methods.symbolic.interpreter import attributes
from mechcheck._methods.symbolic.interpreter.boundary import cure_for, name_of
from mechcheck._methods.symbolic.interpreter.frames import Activation, Interpreter, Model
from mechcheck._methods.symbolic.interpreter.libraries import BoundModel
from mechcheck._methods.symbolic.interpreter.opaque import Opaque, Secret
from mechcheck._methods.symbolic.unprovable import Unprovable

_OF_A_TRACEBACK = Secret("gets a traceback")


def _entered(machine: Interpreter, manager: Any) -> tuple[Any, Model]:
    """What `__enter__` gives, and a model of `__exit__` that takes only the error, or None."""
    kind = type(manager)
    if (owner := machine.libraries[kind]) is not None:
        return owner.enter(machine, manager)
    if not machine.classes.accepts(kind):
        raise Unprovable(f"has a `with` statement on a {name_of(kind)}", cure_for(name_of(kind)))
    enter, leave = (attributes.special(machine, manager, name) for name in ("__enter__", "__exit__"))

    def model(_: Interpreter, error: BaseException | None) -> Any:
        if error is None:
            return machine.call(leave, [None, None, None])
        traceback = Opaque(machine.paths, frozenset({types.TracebackType}), _OF_A_TRACEBACK)
        return machine.call(leave, [type(error), error, traceback])

    return machine.call(enter, ()), model


def _leave(machine: Interpreter, model: Model, _: Any, error: BaseException | None, __: Any) -> Any:
    return model(machine, error)


def enter(frame: Activation, _: Any) -> None:
    """Replaces the manager by its `__exit__` and by what its `__enter__` gives."""
    value, model = _entered(frame.machine, frame.stack.pop())
    frame.stack += [BoundModel(_leave, model), value]


def leave_with_error(frame: Activation, depth: int) -> None:
    """Calls the `__exit__` that is so deep in the stack, with the error that is on top."""
    error = frame.stack[-1]
    frame.stack.append(frame.machine.call(frame.stack[-depth], [type(error), error, None]))
