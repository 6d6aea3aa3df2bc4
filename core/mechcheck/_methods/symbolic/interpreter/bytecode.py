"""Decoding a function's bytecode into the instructions that are allowed. Any other refuses when it is reached."""

import dis
import inspect
import operator
import platform
import sys
import types
from collections.abc import Callable
from typing import Any

from mechcheck._methods.symbolic.interpreter import instructions as do
from mechcheck._methods.symbolic.interpreter import managers, operators, text, variables
from mechcheck._methods.symbolic.interpreter.frames import EMPTY, DecodedCode, Handler
from mechcheck._methods.symbolic.interpreter.libraries import BoundModel
from mechcheck._methods.symbolic.unprovable import Unprovable

VERSIONS = ((3, 11), (3, 12), (3, 13), (3, 14))
"""The versions of CPython whose bytecode is modelled."""

Decoded = tuple[do.Instruction, Any]

_VERSION = sys.version_info[:2]
_ASYNCHRONOUS = inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR | inspect.CO_ITERABLE_COROUTINE
_CONVERSIONS = (None, str, repr, ascii)
_COMMON_CONSTANTS = (AssertionError, NotImplementedError, tuple, all, any)
_PUSH_EMPTY: Decoded = (do.push, EMPTY)
_MAKE_SLICE: Decoded = (do.building(lambda ends: slice(*ends)), 2)
_ITERATE: Decoded = (do.unary, operators.iterate)
_IS_NONE = do.jumping_if(lambda value: value is None)
_IS_NOT_NONE = do.jumping_if(lambda value: value is not None)
_TO_TUPLE = do.applying(tuple, 1)

_WITH_NUMBER: dict[str, do.Instruction] = {
    # These get the instruction's own number.
    **dict.fromkeys(("LOAD_FAST", "LOAD_FAST_BORROW", "LOAD_FAST_CHECK", "LOAD_CLOSURE"), variables.load_local),
    "LOAD_FAST_AND_CLEAR": variables.set_local_aside,
    "STORE_FAST": variables.store_local,
    "DELETE_FAST": variables.delete_local,
    "MAKE_CELL": variables.make_cell,
    "COPY_FREE_VARS": variables.copy_closure,
    "LOAD_DEREF": variables.load_cell,
    "STORE_DEREF": variables.store_cell,
    "LOAD_SMALL_INT": do.push,
    **dict.fromkeys(("POP_TOP", "POP_ITER"), do.dropping(1)),
    "END_FOR": do.dropping(2 if _VERSION == (3, 12) else 1),
    "END_SEND": do.applying(lambda _, result: result, 2),
    "COPY": do.copy,
    "SWAP": do.swap,
    "UNARY_NOT": do.negate,
    "TO_BOOL": do.applying(bool, 1),
    "STORE_SUBSCR": do.store_item,
    "DELETE_SUBSCR": do.delete_item,
    "BUILD_TUPLE": do.building(tuple),
    "BUILD_LIST": do.building(list),
    "BUILD_SET": do.building(set),
    "BUILD_STRING": do.building(text.joined),
    "BUILD_SLICE": _MAKE_SLICE[0],
    "LIST_TO_TUPLE": _TO_TUPLE,
    "LIST_APPEND": do.adding(list.append),
    "SET_ADD": do.adding(set.add),
    "SET_UPDATE": do.add_to_set,
    "MAP_ADD": do.adding(dict.__setitem__, 2),
    "DICT_UPDATE": do.adding(do.update),
    "DICT_MERGE": do.adding(do.merge_keywords),
    "UNPACK_SEQUENCE": do.unpack,
    "UNPACK_EX": do.unpack_with_rest,
    "YIELD_VALUE": do.yield_value,
    "RETURN_VALUE": do.return_value,
    "CALL": do.call,
    "CALL_FUNCTION_EX": do.call_unpacked,
    "MAKE_FUNCTION": do.make_function,
    "SET_FUNCTION_ATTRIBUTE": do.set_function_part,
    "RAISE_VARARGS": do.raise_error,
    "RERAISE": do.raise_again,
    "PUSH_EXC_INFO": do.begin_handling,
    "POP_EXCEPT": do.end_handling,
    "CHECK_EXC_MATCH": do.match_error,
}

_WITH_TARGET: dict[str, do.Instruction] = {
    # These get the place of the instruction to which they jump.
    **dict.fromkeys(("JUMP_FORWARD", "JUMP_BACKWARD", "JUMP_BACKWARD_NO_INTERRUPT"), do.jump),
    **{
        f"POP_JUMP_{direction}IF_{test}": instruction
        for direction in ("", "FORWARD_", "BACKWARD_")
        for test, instruction in (
            ("TRUE", do.jumping_if(bool)),
            ("FALSE", do.jumping_if(operator.not_)),
            ("NONE", _IS_NONE),
            ("NOT_NONE", _IS_NOT_NONE),
        )
    },
    "JUMP_IF_TRUE_OR_POP": do.jumping_if(bool, keeps=True),
    "JUMP_IF_FALSE_OR_POP": do.jumping_if(operator.not_, keeps=True),
    "FOR_ITER": do.next_item,
    "SEND": do.next_delegated_item,
}


def _if(condition: Any, *parts: Decoded) -> list[Decoded]:
    return list(parts) if condition else []


def _nothing(_: Any) -> list[Decoded]:
    return []


def _load_two(each: Any) -> list[Decoded]:
    return [(variables.load_local, each.arg >> 4), (variables.load_local, each.arg & 15)]


def _pairs(values: list[Any]) -> dict[Any, Any]:
    return dict(zip(values[::2], values[1::2], strict=True))


def _keyed(values: list[Any]) -> dict[Any, Any]:
    return dict(zip(values[-1], values[:-1], strict=True))


_INTRINSICS: dict[str, list[Decoded]] = {
    "INTRINSIC_LIST_TO_TUPLE": [(_TO_TUPLE, None)],
    "INTRINSIC_UNARY_POSITIVE": [(do.unary, operators.SIGNS["+"])],
    # The Python generator that drives the frame turns StopIteration into RuntimeError by itself.
    "INTRINSIC_STOPITERATION_ERROR": [],
}

_HALVES_OF_WITH: dict[str, list[Decoded]] = {
    # Python 3.14 looks up both methods, and then calls `__enter__`. Here the first step enters, and leaves the result
    # in the manager's place. The second makes of it a function that gives it.
    "__exit__": [(do.dropping(1), None), (managers.enter, None), (do.swap, 2), _PUSH_EMPTY],
    "__enter__": [(do.applying(lambda value: BoundModel(lambda _: value), 1), None), _PUSH_EMPTY],
}

_COMPOSED: dict[str, Callable[[Any], Any]] = {
    # These are put together from what `dis` says of the instruction.
    "NOP": _nothing,
    "NOT_TAKEN": _nothing,
    "RESUME": _nothing,
    "PRECALL": _nothing,
    "EXTENDED_ARG": _nothing,
    "PUSH_NULL": lambda _: [_PUSH_EMPTY],
    "RETURN_GENERATOR": lambda _: [(do.push, None)],
    "LOAD_ASSERTION_ERROR": lambda _: [(do.push, AssertionError)],
    "LOAD_COMMON_CONSTANT": lambda each: [(do.push, _COMMON_CONSTANTS[each.arg])],
    "LOAD_CONST": lambda each: [(do.push, each.argval)],
    "RETURN_CONST": lambda each: [(do.push, each.argval), (do.return_value, None)],
    "LOAD_FAST_LOAD_FAST": _load_two,
    "LOAD_FAST_BORROW_LOAD_FAST_BORROW": _load_two,
    "STORE_FAST_LOAD_FAST": lambda each: [
        (variables.store_local, each.arg >> 4),
        (variables.load_local, each.arg & 15),
    ],
    "STORE_FAST_STORE_FAST": lambda each: [
        (variables.store_local, each.arg >> 4),
        (variables.store_local, each.arg & 15),
    ],
    "LOAD_GLOBAL": lambda each: [*_if(each.arg & 1, _PUSH_EMPTY), (variables.load_global, each.argval)],
    "LOAD_METHOD": lambda each: [(do.load_attribute, each.argval), _PUSH_EMPTY],
    "LOAD_ATTR": lambda each: [
        (do.load_attribute, each.argval),
        *_if(_VERSION > (3, 11) and each.arg & 1, _PUSH_EMPTY),
    ],
    "LOAD_SUPER_ATTR": lambda each: [
        (do.call_super, bool(each.arg & 2)),
        (do.load_attribute, each.argval),
        *_if(each.arg & 1, _PUSH_EMPTY),
    ],
    "STORE_GLOBAL": lambda each: [(variables.store_global, each.argval)],
    "BEFORE_WITH": lambda _: [(managers.enter, None)],
    "LOAD_SPECIAL": lambda each: _HALVES_OF_WITH.get(each.argrepr),
    "WITH_EXCEPT_START": lambda _: [(managers.leave_with_error, 5 if _VERSION >= (3, 14) else 4)],
    "STORE_ATTR": lambda each: [(do.store_attribute, each.argval)],
    "IMPORT_NAME": lambda each: [(do.import_module, each.argval)],
    "IMPORT_FROM": lambda each: [(do.copy, 1), (do.load_attribute, each.argval)],
    "BINARY_OP": lambda each: [
        (do.binary, operators.get_item if each.argrepr == "[]" else operators.BINARY[each.argrepr])
    ],
    "UNARY_NEGATIVE": lambda _: [(do.unary, operators.SIGNS["-"])],
    "UNARY_POSITIVE": lambda _: [(do.unary, operators.SIGNS["+"])],
    "UNARY_INVERT": lambda _: [(do.unary, operators.SIGNS["~"])],
    "GET_ITER": lambda _: [_ITERATE],
    "GET_YIELD_FROM_ITER": lambda _: [_ITERATE],
    "LIST_EXTEND": lambda each: [_ITERATE, (do.adding(list.extend), each.arg)],
    "BINARY_SUBSCR": lambda _: [(do.binary, operators.get_item)],
    "BINARY_SLICE": lambda _: [_MAKE_SLICE, (do.binary, operators.get_item)],
    "STORE_SLICE": lambda _: [_MAKE_SLICE, (do.store_item, None)],
    "COMPARE_OP": lambda each: [
        (do.binary, operators.COMPARISONS[each.argval]),
        *_if(each.argrepr.startswith("bool"), (_WITH_NUMBER["TO_BOOL"], None)),
    ],
    "IS_OP": lambda each: [(do.binary, operators.is_same), *_if(each.arg, (do.negate, None))],
    "CONTAINS_OP": lambda each: [(do.swap, 2), (do.binary, operators.contains), *_if(each.arg, (do.negate, None))],
    "BUILD_MAP": lambda each: [(do.building(_pairs), 2 * each.arg)],
    "BUILD_CONST_KEY_MAP": lambda each: [(do.building(_keyed), each.arg + 1)],
    "KW_NAMES": lambda each: [(do.name_keywords, each.argval)],
    "CALL_KW": lambda each: [(do.name_keywords, None), (do.call, each.arg)],
    "CALL_INTRINSIC_1": lambda each: _INTRINSICS.get(each.argrepr),
    "FORMAT_VALUE": lambda each: [(do.format_value, (_CONVERSIONS[each.arg & 3], bool(each.arg & 4)))],
    "CONVERT_VALUE": lambda each: [(do.format_value, (_CONVERSIONS[each.arg], False))],
    "FORMAT_SIMPLE": lambda _: [(do.format_value, (None, False))],
    "FORMAT_WITH_SPEC": lambda _: [(do.format_value, (None, True))],
}

_IN_WORDS = {
    "LOAD_BUILD_CLASS": "defines a class inside a function",
    "DELETE_ATTR": "deletes an attribute",
    **dict.fromkeys(("MATCH_CLASS", "MATCH_MAPPING", "MATCH_SEQUENCE"), "has a `match` statement"),
}


def unknown_interpreter() -> str | None:
    """Why no bytecode can be followed here, if none can."""
    if platform.python_implementation() == "CPython" and sys.version_info[:2] in VERSIONS:
        return None
    first, last = (".".join(map(str, version)) for version in (VERSIONS[0], VERSIONS[-1]))
    return f"it follows the bytecode of CPython {first} to {last}, and this is another Python"


def _decoded(each: dis.Instruction, places: dict[int, int]) -> Decoded:
    if each.opname in _WITH_NUMBER:
        return _WITH_NUMBER[each.opname], each.arg
    if each.opname in _WITH_TARGET:
        return _WITH_TARGET[each.opname], places[each.argval]
    parts: list[Decoded] | None = _COMPOSED[each.opname](each) if each.opname in _COMPOSED else None
    if parts is None:
        return do.refuse, _IN_WORDS.get(each.opname, f"uses Python's instruction {each.opname}")
    return parts[0] if len(parts) == 1 else (do.several, parts)


def _is_plain(constant: Any) -> bool:
    if type(constant) in (tuple, frozenset):
        return all(map(_is_plain, constant))
    if type(constant) is slice:
        return _is_plain((constant.start, constant.stop, constant.step))
    return type(constant) in (int, bool, float, str, type(None), type(...), types.CodeType)


def decode(code: types.CodeType) -> DecodedCode:
    if code.co_flags & _ASYNCHRONOUS:
        raise Unprovable(f"calls {code.co_name}, which is asynchronous")
    bytecode = dis.Bytecode(code)
    listed = list(bytecode)
    places = {each.offset: place for place, each in enumerate(listed)}
    instructions: list[Decoded] = []
    for each in listed:
        if each.opname == "KW_NAMES":
            each = each._replace(argval=code.co_consts[each.arg or 0])
        if each.opcode in dis.hasconst and not _is_plain(each.argval):
            instructions.append((do.refuse, f"uses the constant {each.argrepr}"))
        else:
            instructions.append(_decoded(each, places))
    lines = [(each.positions and each.positions.lineno) or code.co_firstlineno for each in listed]
    for place, each in enumerate(listed):
        # Even on a path that skips it: an earlier call may have set the flag that makes this one skip it.
        if each.opname == "STORE_GLOBAL":
            instructions[0] = do.several, [(variables.declare_global, each.argval), instructions[0]]
        elif each.opname == "DELETE_GLOBAL":
            instructions[0], lines[0] = (do.refuse, f"deletes the global {each.argval}"), lines[place]
    handlers: list[Handler | None] = [None] * len(listed)
    for entry in bytecode.exception_entries:  # type: ignore[attr-defined]
        target = listed[places[entry.target]]
        is_implicit = target.argrepr == "INTRINSIC_STOPITERATION_ERROR" or (
            target.opname == "CLEANUP_THROW" and not any(each.opname == "PUSH_EXC_INFO" for each in listed)
        )
        for place, each in enumerate(listed):
            if entry.start <= each.offset < entry.end:
                handlers[place] = Handler(places[entry.target], entry.depth, entry.lasti, is_implicit)
    count = len({*code.co_varnames, *code.co_cellvars}) + len(code.co_freevars)
    return DecodedCode(instructions, lines, handlers, count)
