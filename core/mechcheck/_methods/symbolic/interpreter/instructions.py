"""What each allowed instruction does. One that returns True leaves the frame, with the top of the stack."""

import importlib
import operator
import sys
import types
from collections.abc import Callable
from typing import Any

from mechcheck._methods.symbolic.interpreter import attributes, operators
from mechcheck._methods.symbolic.interpreter.frames import EMPTY, NO_KEYWORDS, Activation, Model
from mechcheck._methods.symbolic.interpreter.text import Conversion, TextWriter
from mechcheck._methods.symbolic.unprovable import Unprovable

Instruction = Callable[[Activation, Any], bool | None]

ENDED = -1
"""A frame's next instruction, once it has returned."""

_FUNCTION_PARTS = {16: "__annotate__", 8: "__closure__", 4: "__annotations__", 2: "__kwdefaults__", 1: "__defaults__"}


def applying(function: Callable[..., Any], count: int) -> Instruction:
    """Replaces the top `count` values by a function of them."""
    return lambda frame, _: frame.stack.append(function(*frame.take(count)))


def building(make: Callable[[list[Any]], Any]) -> Instruction:
    """Replaces as many values as the instruction says by a function of their list."""
    return lambda frame, count: frame.stack.append(make(frame.take(count)))


def dropping(count: int) -> Instruction:
    def drop(frame: Activation, _: Any) -> None:
        frame.take(count)

    return drop


def push(frame: Activation, value: Any) -> None:
    frame.stack.append(value)


def refuse(_: Activation, deed: str) -> None:
    raise Unprovable(deed)


def several(frame: Activation, parts: list[tuple[Instruction, Any]]) -> bool | None:
    """Instructions in a row, of which only the last may jump or leave."""
    leaves = None
    for instruction, argument in parts:
        leaves = instruction(frame, argument)
    return leaves


def copy(frame: Activation, depth: int) -> None:
    frame.stack.append(frame.stack[-depth])


def swap(frame: Activation, depth: int) -> None:
    stack = frame.stack
    stack[-1], stack[-depth] = stack[-depth], stack[-1]


def load_attribute(frame: Activation, name: str) -> None:
    frame.stack.append(attributes.read(frame.machine, frame.stack.pop(), name))


def store_attribute(frame: Activation, name: str) -> None:
    value, holder = frame.take(2)
    attributes.store(frame.machine, holder, name, value)


def call_super(frame: Activation, has_arguments: bool) -> None:
    function, *arguments = frame.take(3)
    frame.stack.append(frame.machine.call(function, arguments if has_arguments else ()))


def import_module(frame: Activation, name: str) -> None:
    level, wanted = frame.take(2)
    if not level and name in frame.machine.libraries.modules:
        importlib.import_module(name)
    if level or sys.modules.get(name) is None:
        raise Unprovable(f"imports {name}", "import it at the top of the file")
    frame.stack.append(frame.machine.boundary.admit(sys.modules[name if wanted else name.partition(".")[0]]))


def binary(frame: Activation, model: Model) -> None:
    stack = frame.stack
    right = stack.pop()
    stack[-1] = model(frame.machine, stack[-1], right)


def unary(frame: Activation, model: Model) -> None:
    frame.stack[-1] = model(frame.machine, frame.stack[-1])


def store_item(frame: Activation, _: Any) -> None:
    value, container, key = frame.take(3)
    operators.set_item(frame.machine, container, key, value)


def delete_item(frame: Activation, _: Any) -> None:
    operators.delete_item(frame.machine, *frame.take(2))


def adding(add: Callable[..., Any], count: int = 1) -> Instruction:
    """Puts the top values into a container that is being built further down."""

    def instruction(frame: Activation, depth: int) -> None:
        values = frame.take(count)
        add(frame.stack[-depth], *values)

    return instruction


def add_to_set(frame: Activation, depth: int) -> None:
    more = frame.stack.pop()
    if frame.machine.libraries[type(more)] is not None:
        more = operators.iterate(frame.machine, more)
    frame.stack[-depth].update(more)


def update(entries: dict[Any, Any], more: Any) -> None:
    entries.update({**more})


def merge_keywords(keywords: dict[str, Any], more: Any) -> None:
    if keywords.keys() & {**more}:
        raise TypeError("a keyword is given twice")
    keywords.update(more)


def unpack(frame: Activation, count: int) -> None:
    items, values = operators.iterate(frame.machine, frame.stack.pop()), []
    for item in items:
        values.append(item)
        if len(values) > count:
            break
    if len(values) != count:
        raise ValueError(f"there are not {count} values to unpack")
    frame.stack.extend(reversed(values))


def unpack_with_rest(frame: Activation, counts: int) -> None:
    after, before = divmod(counts, 256)
    values = list(operators.iterate(frame.machine, frame.stack.pop()))
    if (end := len(values) - after) < before:
        raise ValueError("there are too few values to unpack")
    frame.stack.extend(reversed([*values[:before], values[before:end], *values[end:]]))


def format_value(frame: Activation, how: tuple[Conversion | None, bool]) -> None:
    convert, has_layout = how
    layout = frame.stack.pop() if has_layout else ""
    writer, value = TextWriter(frame.machine), frame.stack.pop()
    frame.stack.append(writer.formatted(value if convert is None else writer.converted(value, convert), layout))


def jump(frame: Activation, target: int) -> None:
    if target < frame.next:
        frame.machine.count_step()
    frame.next = target


def jumping_if(test: Callable[[Any], bool], keeps: bool = False) -> Instruction:
    """Takes the top value, and jumps if it passes the test. With `keeps`, the value then stays."""

    def instruction(frame: Activation, target: int) -> None:
        if test(value := frame.stack.pop()):
            if keeps:
                frame.stack.append(value)
            jump(frame, target)

    return instruction


def next_item(frame: Activation, end: int) -> None:
    if (item := next(frame.stack[-1], EMPTY)) is not EMPTY:
        frame.stack.append(item)
    else:
        _end_iteration(frame, None, end)
        if sys.version_info < (3, 12):
            frame.stack.pop()


def next_delegated_item(frame: Activation, end: int) -> None:
    frame.stack.pop()
    try:
        frame.stack.append(next(frame.stack[-1]))
    except StopIteration as stop:
        _end_iteration(frame, stop.value, end)


def _end_iteration(frame: Activation, result: Any, end: int) -> None:
    # From Python 3.12 on, the instruction at `end` removes the iterator.
    if sys.version_info < (3, 12):
        frame.stack.pop()
    frame.stack.append(result)
    frame.next = end


def yield_value(frame: Activation, _: Any) -> bool:
    handler = frame.program.handlers[frame.next - 1]
    if handler is not None and not handler.is_implicit and not frame.is_managed:
        # Python would run the handler whenever it collects the generator.
        raise Unprovable("yields inside a try block or a `with` statement")
    return True


def return_value(frame: Activation, _: Any) -> bool:
    frame.next = ENDED
    return True


def name_keywords(frame: Activation, names: tuple[str, ...] | None) -> None:
    frame.keyword_names = frame.stack.pop() if names is None else names


def call(frame: Activation, count: int) -> None:
    # The two places below the arguments hold the function and EMPTY, in either order, or it and a first argument.
    values = frame.take(count + 2)
    if values[1] is EMPTY:
        del values[1]
    elif values[0] is EMPTY:
        del values[0]
    keywords = NO_KEYWORDS
    if names := frame.keyword_names:
        keywords, frame.keyword_names = dict(zip(names, values[-len(names) :], strict=True)), ()
        del values[-len(names) :]
    frame.stack.append(frame.machine.call(values[0], values[1:], keywords))


def call_unpacked(frame: Activation, flags: int | None) -> None:
    # From Python 3.14 on there are no flags, and EMPTY stands for no keywords.
    given = frame.stack.pop() if flags is None or flags & 1 else EMPTY
    keywords = NO_KEYWORDS if given is EMPTY else {**given}
    first, second, arguments = frame.take(3)
    function = second if first is EMPTY else first
    frame.stack.append(frame.machine.call(function, list(operators.iterate(frame.machine, arguments)), keywords))


def make_function(frame: Activation, flags: int | None) -> None:
    code = frame.stack.pop()
    parts = {name: frame.stack.pop() for flag, name in _FUNCTION_PARTS.items() if (flags or 0) & flag}
    _push_function(frame, code, parts)


def set_function_part(frame: Activation, flag: int) -> None:
    value, function = frame.take(2)
    parts = {name: getattr(function, name) for name in ("__closure__", "__kwdefaults__", "__defaults__")}
    _push_function(frame, function.__code__, parts | {_FUNCTION_PARTS[flag]: value})


def _push_function(frame: Activation, code: types.CodeType, parts: dict[str, Any]) -> None:
    closure = parts.get("__closure__") or tuple(types.CellType() for _ in code.co_freevars)
    function = types.FunctionType(code, frame.function.__globals__, None, parts.get("__defaults__"), closure)
    function.__kwdefaults__ = parts.get("__kwdefaults__")
    frame.stack.append(frame.machine.boundary.made(function))


def raise_error(frame: Activation, count: int) -> None:
    given = frame.take(count) or [frame.handling]
    made = [frame.machine.call(each, ()) if isinstance(each, type) else each for each in given]
    if not isinstance(made[0], BaseException) or not isinstance(made[-1], BaseException | None):
        raise TypeError("only an exception can be raised")
    frame.machine.throw(made[0])


def raise_again(frame: Activation, _: Any) -> None:
    frame.machine.throw(frame.stack.pop())


def begin_handling(frame: Activation, _: Any) -> None:
    frame.stack.insert(-1, frame.handling)
    frame.handling = frame.stack[-1]


def end_handling(frame: Activation, _: Any) -> None:
    frame.handling = frame.stack.pop()


def match_error(frame: Activation, _: Any) -> None:
    wanted = frame.stack.pop()
    kinds = wanted if type(wanted) is tuple else (wanted,)
    if not all(isinstance(kind, type) and BaseException in kind.__mro__ for kind in kinds):
        raise TypeError("only exceptions can be caught")
    frame.stack.append(any(kind in type(frame.stack[-1]).__mro__ for kind in kinds))


negate = applying(operator.not_, 1)
