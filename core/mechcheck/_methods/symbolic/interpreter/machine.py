"""The interpreter's loop: calls, frames and exceptions."""

import collections
import decimal
import functools
import inspect
import operator
import os
import sys
import types
from collections.abc import Callable, Generator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NoReturn, TypeVar

from mechcheck._base.errors import describe
from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.interpreter import attributes, library, operators
from mechcheck._methods.symbolic.interpreter.boundary import (
    BOUND_METHODS,
    COMPILED,
    UNBOUND_METHODS,
    Boundary,
    WatchedClasses,
    cure_for,
    is_off_limits,
    name_of,
)
from mechcheck._methods.symbolic.interpreter.bytecode import decode
from mechcheck._methods.symbolic.interpreter.frames import (
    NO_KEYWORDS,
    Activation,
    DecodedCode,
    Interpreter,
    Model,
    bind,
    module_of,
)
from mechcheck._methods.symbolic.interpreter.instructions import ENDED
from mechcheck._methods.symbolic.interpreter.ledger_operations import Ledgers
from mechcheck._methods.symbolic.interpreter.libraries import BoundModel, Libraries, Library
from mechcheck._methods.symbolic.interpreter.opaque_operations import Opaques
from mechcheck._methods.symbolic.interpreter.tallies import Tallies
from mechcheck._methods.symbolic.unprovable import Unprovable
from mechcheck._workers.heartbeat import HEARTBEAT

T = TypeVar("T")

_FAITHFUL_ERRORS = (
    KeyError,
    IndexError,
    ValueError,
    ZeroDivisionError,
    StopIteration,
    decimal.DivisionByZero,
    decimal.InvalidOperation,
)
"""C code raises these on symbols just where it would on numbers. A TypeError may mean only that a symbol is none."""
_PLACE = "place in a proof"
"""The key under which an error keeps its line. No attribute has such a name."""
_OUR_LAYERS = ("mechcheck._judge.", "mechcheck._model.", "mechcheck._properties.")
_MOST_STEPS = 6_000_000
_STEPS_BETWEEN_BEATS = 1024


def _is_no_librarys(function: Any) -> bool:
    """Most calls are of the methods of plain containers and of our own objects. To ask about each would be slow."""
    if type(function) is types.MethodType:
        return type(function.__self__).__module__.startswith(_OUR_LAYERS)
    return type(function) in BOUND_METHODS and type(function.__self__) in (list, tuple, dict, set, str)


class Machine(Interpreter):
    """Runs code on symbols. `stand_ins` are models of functions that would otherwise be interpreted."""

    def __init__(
        self,
        paths: Paths,
        stand_ins: Mapping[Any, Model],
        libraries: Sequence[Library] = (),
        tallies: Tallies | None = None,
    ) -> None:
        self.paths, self.frames, self.libraries = paths, [], Libraries([Opaques(), Ledgers(), *libraries])
        self.classes = WatchedClasses(self.call, lambda: self._is_running)
        self.boundary = Boundary(paths, self.classes, self.libraries, tallies or Tallies())
        self._models = {**library.FUNCTIONS, **stand_ins}
        self._library_models: dict[types.FunctionType, Model | None] = {}
        self._programs: dict[int, tuple[types.CodeType, DecodedCode]] = {}
        self._thrown: list[BaseException] = []
        self._is_running = False
        self._steps = 0
        paths.is_in_users_code = self.is_in_users_code

    def run(self, code: Callable[[], T]) -> T:
        """One run of our own code, which makes its calls through `call`. An error that nothing catches refuses."""
        self.boundary.begin_run()
        self._thrown.clear()
        self._is_running = True
        try:
            result = code()
            for each in self.libraries.members:
                each.accept_result(result)
            return result
        except Exception as error:
            raise self._refusal(error) from None
        finally:
            self._is_running = False
            for each in self.libraries.members:
                each.end_run()
            self.paths.raise_if_stopped()

    def count_step(self) -> None:
        self._steps += 1
        if self._steps % _STEPS_BETWEEN_BEATS == 0:
            try:
                HEARTBEAT.beat()
                if self._steps > _MOST_STEPS:
                    raise Unprovable(f"The proof takes more than {_MOST_STEPS:,} calls and turns of loops")
            except BaseException as reason:
                self.paths.stop(reason)

    def throw(self, error: BaseException) -> NoReturn:
        self._thrown.append(error)
        raise error

    def call(self, function: Any, arguments: Sequence[Any], keywords: Mapping[str, Any] = NO_KEYWORDS) -> Any:
        kind = type(function)
        if kind is types.FunctionType:
            function = self.classes.originals.get(function, function)
            if (model := self._models.get(function)) is not None:
                return self._apply(function, model, arguments, keywords)
            if (model := self._library_model(function)) is not None:
                return model(self, *arguments, **keywords)
            return self.interpret(function, arguments, keywords)
        if kind is BoundModel:
            return function.model(self, *function.first, *arguments, **keywords)
        is_native = kind in BOUND_METHODS or issubclass(kind, type)
        if is_native and (model := self._models.get(function)) is not None:
            return self._apply(function, model, arguments, keywords)
        if not _is_no_librarys(function) and (model := self.libraries.model_of(function)) is not None:
            return model(self, *arguments, **keywords)
        if kind is types.MethodType:
            if type(function.__self__) in (collections.Counter, Fraction):
                return self._call_pure_method(function, arguments, keywords)
            return self.call(function.__func__, [function.__self__, *arguments], keywords)
        if is_native:
            if issubclass(kind, type):
                return attributes.instantiate(self, function, arguments, keywords)
            if isinstance(function.__self__, types.ModuleType | type | None):
                name = name_of(function).lstrip("_")
                raise Unprovable(f"calls {name}", cure_for(name))
            return library.call_method(self, function, function.__self__, arguments, keywords)
        if kind in UNBOUND_METHODS and arguments:
            return library.call_method(self, function.__get__(arguments[0]), arguments[0], arguments[1:], keywords)
        if kind is functools.partial:
            return self.call(function.func, [*function.args, *arguments], {**function.keywords, **keywords})
        if kind in (operator.itemgetter, operator.attrgetter) and len(arguments) == 1 and not keywords:
            return self._get(function, arguments[0])
        if self.libraries[kind] is None and self.classes.accepts(kind):
            return self.call(attributes.special(self, function, "__call__"), arguments, keywords)
        name = name_of(self.libraries.class_of(function))
        raise Unprovable(f"calls a {name}", cure_for(name))

    def _apply(self, function: Any, model: Model, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
        """Use one of the interpreter's own models, unless a library has a say in that."""
        owner = self.libraries.owner_among([*arguments, *keywords.values()] if keywords else arguments)
        if owner is None or function in library.FOR_ANY_VALUE:
            return model(self, *arguments, **keywords)
        return owner.pass_to(self, function, model, arguments, keywords)

    def _library_model(self, function: types.FunctionType) -> Model | None:
        if function not in self._library_models:
            if self.boundary.is_own(function):
                return None
            self._library_models[function] = self.libraries.model_of(function)
        return self._library_models[function]

    def _call_pure_method(self, method: Any, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
        """Counter and Fraction are written in Python, but are treated like the built-in classes."""
        if getattr(type(method.__self__), method.__name__, None) is not method.__func__:
            raise Unprovable(f"calls {name_of(method)}")
        return library.call_method(self, method, method.__self__, arguments, keywords)

    def _get(self, getter: Any, holder: Any) -> Any:
        def get(key: Any) -> Any:
            if type(getter) is operator.itemgetter:
                return operators.get_item(self, holder, key)
            return functools.reduce(functools.partial(attributes.read, self), key.split("."), holder)

        first, *more = keys = getter.__reduce__()[1]
        return tuple(map(get, keys)) if more else get(first)

    def interpret(self, function: Any, arguments: Sequence[Any], keywords: Mapping[str, Any] = NO_KEYWORDS) -> Any:
        frame = self.begin(function, arguments, keywords)
        return self._generate(frame) if function.__code__.co_flags & inspect.CO_GENERATOR else self.resume(frame)

    def begin(self, function: Any, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Activation:
        self.count_step()
        code = function.__code__
        # By identity, since equal code from two files has different lines to report.
        if id(code) not in self._programs:
            if is_off_limits(module := module_of(function)) or module.partition(".")[0] in COMPILED:
                raise Unprovable(f"calls {module}.{code.co_name}", cure_for(module))
            self._programs[id(code)] = code, decode(code)
        values = bind(self.boundary, function, arguments, keywords)
        return Activation(self, function, self._programs[id(code)][1], values)

    def _generate(self, frame: Activation) -> Generator[Any, None, Any]:
        while True:
            value = self.resume(frame)
            if frame.next == ENDED:
                return value
            yield value
            frame.stack.append(None)

    def resume(self, frame: Activation, error: BaseException | None = None) -> Any:
        instructions = frame.program.instructions
        self.frames.append(frame)
        try:
            if error is not None:
                self._catch(frame, error)
            while True:
                try:
                    while True:
                        instruction, argument = instructions[frame.next]
                        frame.next += 1
                        if instruction(frame, argument):
                            return frame.stack.pop()
                except BaseException as raised:
                    self._catch(frame, raised)
        finally:
            self.frames.pop()

    def _catch(self, frame: Activation, error: BaseException) -> None:
        """Go to the frame's handler for an error that the real code would meet too. Any other ends the run."""
        if type(error) not in _FAITHFUL_ERRORS and not any(error is each for each in self._thrown):
            reason = self._refusal(error) if isinstance(error, Exception) else error
            if isinstance(reason, Unprovable):
                reason.place = reason.place or self._place()
            self.paths.stop(reason)
        self.paths.raise_if_stopped()
        vars(error).setdefault(_PLACE, self._place())
        if (handler := frame.program.handlers[frame.next - 1]) is None:
            raise error
        del frame.stack[handler.depth :]
        frame.stack += [None, error] if handler.keeps_position else [error]
        frame.next = handler.target

    def _refusal(self, error: Exception) -> Unprovable:
        told = describe(error) if all(type(each) in (str, int) for each in error.args) else type(error).__name__
        if "Symbol" in told:
            refusal = Unprovable(f"does what is not modelled for reports ({str(error).replace('Symbol', 'number')})")
        else:
            refusal = Unprovable(f"raises {told:.200}")
            refusal.raised = type(error)
        refusal.place = vars(error).get(_PLACE, "")
        return refusal

    def _place(self) -> str:
        """The innermost line that is neither ours nor Python's."""
        for frame in reversed(self.frames):
            if frame.package != "mechcheck" and frame.package not in sys.stdlib_module_names and not frame.is_generated:
                file = os.path.basename(frame.function.__code__.co_filename)
                return f"line {frame.program.lines[frame.next - 1]} of {file}"
        return ""
