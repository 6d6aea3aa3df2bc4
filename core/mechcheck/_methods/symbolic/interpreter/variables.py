"""The instructions that read and write variables: locals, globals, and the cells of closures."""

import types
from typing import Any

from mechcheck._methods.symbolic.interpreter import stores
from mechcheck._methods.symbolic.interpreter.frames import EMPTY, Activation
from mechcheck._methods.symbolic.interpreter.ledgers import opaque_value
from mechcheck._methods.symbolic.unprovable import Unprovable


def load_local(frame: Activation, place: int) -> None:
    if (value := frame.variables[place]) is EMPTY:
        raise UnboundLocalError("a variable has no value yet")
    frame.stack.append(value)


def store_local(frame: Activation, place: int) -> None:
    frame.variables[place] = frame.stack.pop()


def set_local_aside(frame: Activation, place: int) -> None:
    frame.stack.append(frame.variables[place])
    frame.variables[place] = EMPTY


def delete_local(frame: Activation, place: int) -> None:
    load_local(frame, place)
    frame.stack.pop()
    frame.variables[place] = EMPTY


def load_global(frame: Activation, name: str) -> None:
    function: Any = frame.function  # Some versions of mypy do not know `__builtins__`.
    tallies = frame.machine.boundary.tallies
    for namespace in (function.__globals__, function.__builtins__):
        if type(namespace) is not dict:
            raise Unprovable("has globals that are not a plain dict")
        if tallies.spaces and (tally := tallies.at(namespace, name)) is not None:
            return frame.stack.append(opaque_value(frame.machine.paths, tally))
        if name in namespace:
            return frame.stack.append(frame.machine.boundary.global_value(namespace, name))
    raise NameError(f"name {name!r} is not defined")


def declare_global(frame: Activation, name: str) -> None:
    stores.note_global(frame.machine, frame.function.__globals__, name)


def store_global(frame: Activation, name: str) -> None:
    stores.note_global(frame.machine, frame.function.__globals__, name, frame.stack.pop())


def make_cell(frame: Activation, place: int) -> None:
    value = frame.variables[place]
    frame.variables[place] = frame.machine.boundary.made(types.CellType() if value is EMPTY else types.CellType(value))


def copy_closure(frame: Activation, count: int) -> None:
    frame.variables[-count:] = frame.function.__closure__ or ()


def load_cell(frame: Activation, place: int) -> None:
    cell = frame.variables[place]
    if (tally := frame.machine.boundary.tallies.at(cell, None)) is not None:
        return frame.stack.append(opaque_value(frame.machine.paths, tally))
    try:
        value = cell.cell_contents
    except ValueError:
        raise NameError("a variable has no value yet") from None
    return frame.stack.append(frame.machine.boundary.part_of(cell, value))


def store_cell(frame: Activation, place: int) -> None:
    if frame.machine.boundary.is_own(cell := frame.variables[place]):
        cell.cell_contents = frame.stack.pop()
    else:
        stores.note_cell(frame.machine, cell, frame.stack.pop())
