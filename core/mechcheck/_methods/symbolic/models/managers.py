"""The context managers of `contextlib`, and the locks of `threading`."""

import collections
import contextlib
import functools
import inspect
import threading
import types
from collections.abc import Iterator, Sequence
from typing import Any

from mechcheck._methods.symbolic.interpreter.frames import Activation, Interpreter, Model
from mechcheck._methods.symbolic.interpreter.instructions import ENDED
from mechcheck._methods.symbolic.interpreter.libraries import BoundModel, Library
from mechcheck._methods.symbolic.unprovable import Unprovable


def _nothing() -> Iterator[None]:
    yield


_MAKER = contextlib.contextmanager(_nothing)
_MAKING, _DECORATING = _MAKER.__code__, _MAKER()(_nothing).__code__
"""The code of a function under `@contextmanager`, and that of a function that such a manager decorates."""
_LOCK, _REENTRANT_LOCK = type(threading.Lock()), type(threading.RLock())
_LOCKS = (_LOCK, _REENTRANT_LOCK)
_PLAIN = (contextlib.suppress, contextlib.nullcontext)


class _Generated:
    """Stands in for what a function under `@contextmanager` returns. Only a `with` statement can advance it."""

    def __init__(self, frame: Activation) -> None:
        self.frame = frame


def _enclosed(function: Any, name: str) -> Any:
    return function.__closure__[function.__code__.co_freevars.index(name)].cell_contents


def _generated(generator: Any, machine: Interpreter, /, *arguments: Any, **keywords: Any) -> _Generated:
    if type(generator) is not types.FunctionType or not generator.__code__.co_flags & inspect.CO_GENERATOR:
        raise Unprovable("uses @contextmanager on something other than a plain generator function")
    frame = machine.begin(generator, arguments, keywords)
    frame.is_managed = True
    return _Generated(frame)


def _finish(frame: Activation, machine: Interpreter, error: BaseException | None) -> bool:
    """An error that the generator does not catch passes on by itself, just as if `__exit__` had returned False."""
    if isinstance(error, StopIteration):
        raise Unprovable("raises StopIteration inside a `with` statement")
    frame.stack.append(None)
    _advance(machine, frame, error)
    if frame.next != ENDED:
        raise Unprovable("has a context manager that yields twice")
    return True


def _advance(machine: Interpreter, frame: Activation, error: BaseException | None = None) -> Any:
    try:
        return machine.resume(frame, error)
    except StopIteration:
        raise Unprovable("raises StopIteration inside a context manager") from None


def _start(machine: Interpreter, frame: Activation) -> tuple[Any, Model]:
    if frame.next != 0:
        raise Unprovable("enters one context manager twice")
    value = _advance(machine, frame)
    if frame.next == ENDED:
        raise Unprovable("has a context manager that does not yield")
    return value, functools.partial(_finish, frame)


def _decorated(inner: Any, machine: Interpreter, /, *arguments: Any, **keywords: Any) -> Any:
    """A function under `@timed("clearing")`, where `timed` is under `@contextmanager`."""
    manager, admit = _enclosed(inner, "self"), machine.boundary.admit
    if type(manager) is not type(_MAKER()) or not hasattr(manager, "func"):
        raise Unprovable("is decorated by a context manager that is a class")
    generated = _generated(manager.func, machine, *admit(manager.args), **admit(manager.kwds))
    _, leave = _start(machine, generated.frame)
    try:
        result = machine.call(admit(_enclosed(inner, "func")), arguments, keywords)
    except Exception as error:
        # The generator's frame looks at the error first, and ends the run unless the real code would meet it too.
        leave(machine, error)
        return None
    leave(machine, None)
    return result


def _swallows(kinds: Sequence[Any], _: Interpreter, error: BaseException | None) -> bool:
    return error is not None and issubclass(type(error), tuple(kinds))


class Managers(Library):
    """No other thread takes part in a call, so a lock does nothing, unless the call would wait for itself."""

    modules = frozenset({"contextlib", "threading"})

    def __init__(self) -> None:
        self._held: collections.Counter[Any] = collections.Counter()
        self._models: dict[int, Model] = {
            id(contextlib.suppress): lambda _, /, *kinds: contextlib.suppress(*kinds),
            id(contextlib.nullcontext): lambda _, /, enter_result=None: contextlib.nullcontext(enter_result),
            id(threading.Lock): lambda _, /: threading.Lock(),
            id(threading.RLock): lambda _, /: threading.RLock(),
        }

    def begin_run(self) -> None:
        self._held.clear()

    def state(self) -> collections.Counter[Any]:
        return self._held.copy()

    def accept_result(self, result: Any) -> None:
        if self._held.total():
            raise Unprovable("returns without releasing a lock")

    def model_of(self, function: Any) -> Model | None:
        if type(function) is types.FunctionType:
            if function.__code__ is _MAKING:
                return functools.partial(_generated, _enclosed(function, "func"))
            if function.__code__ is _DECORATING:
                return functools.partial(_decorated, function)
        return self._models.get(id(function))

    def owns(self, kind: type) -> bool:
        return kind in _LOCKS or kind in _PLAIN or kind is _Generated

    def admit(self, value: Any) -> list[Any]:
        if type(value) is _Generated:
            raise Unprovable("keeps a context manager beyond the call")
        return list(vars(value).values()) if type(value) in _PLAIN else []

    def class_of(self, value: Any) -> type:
        return type(_MAKER()) if type(value) is _Generated else type(value)

    def read(self, machine: Interpreter, holder: Any, name: str) -> Any:
        if type(holder) in _LOCKS and name in ("acquire", "release"):
            return BoundModel(self._acquire if name == "acquire" else self._release, holder)
        return super().read(machine, holder, name)

    def enter(self, machine: Interpreter, manager: Any) -> tuple[Any, Model]:
        if type(manager) is _Generated:
            return _start(machine, manager.frame)
        if type(manager) is contextlib.suppress:
            return None, functools.partial(_swallows, vars(manager)["_exceptions"])
        if type(manager) is contextlib.nullcontext:
            return manager.enter_result, lambda *_: None
        return self._acquire(machine, manager), lambda machine, _: self._release(machine, manager)

    def _acquire(self, _: Interpreter, lock: Any, /, *arguments: Any, **keywords: Any) -> bool:
        if arguments or keywords:
            raise Unprovable("tries a lock that another thread may hold")
        if type(lock) is _LOCK and (self._held[lock] or lock.locked()):
            raise Unprovable("waits for a lock that is already held")
        self._held[lock] += 1
        return True

    def _release(self, _: Interpreter, lock: Any, /) -> None:
        if not self._held[lock]:
            raise Unprovable("releases a lock that it does not hold")
        self._held[lock] -= 1
