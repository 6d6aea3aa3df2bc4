"""Each hook of a library is reached, and what a library leaves out is refused."""

import copy
import operator
import os

import pytest

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.interpreter.libraries import Library
from mechcheck._methods.symbolic.interpreter.machine import Machine
from mechcheck._methods.symbolic.unprovable import Unprovable

RAW = bytearray(b"ab")
NESTED = {"raw": [RAW]}


class Silent(Library):
    modules = frozenset({"os"})

    def owns(self, kind):
        return kind is bytearray


class Echo(Silent):
    def model_of(self, function):
        return (lambda _: "modelled") if function is os.getcwd else None

    def read(self, machine, holder, name):
        return name

    def operate(self, machine, operation, *operands):
        return iter("xy") if operation is iter else operation

    def pass_to(self, machine, function, model, arguments, keywords):
        return function

    def copy(self, machine, value, is_deep):
        return is_deep

    def class_of(self, value):
        return bytes


def run(library, program):
    paths = Paths()
    machine = Machine(paths, {}, [library])
    (leaf,) = paths.explore(lambda: machine.run(lambda: machine.call(program, [])))
    return leaf.value


USES = [
    (lambda: os.getcwd(), "modelled"),
    (lambda: NESTED["raw"][0].size, "size"),
    (lambda: [1 + RAW, RAW < 1, -RAW], [operator.add, operator.lt, operator.neg]),
    (lambda: [RAW[1:], [0][RAW], RAW is RAW], [operator.getitem, operator.getitem, operator.is_]),
    (lambda: [*RAW, *(letter for letter in RAW)], list("xyxy")),
    (lambda: [len(RAW), sorted([], key=RAW)], [len, sorted]),
    (lambda: [copy.copy(RAW), copy.deepcopy([RAW])], [False, [True]]),
]


@pytest.mark.parametrize(("program", "expected"), USES)
def test_the_library_decides(program, expected):
    assert run(Echo(), program) == expected


@pytest.mark.parametrize("program", [program for program, _ in USES])
def test_what_it_leaves_out_is_refused(program):
    with pytest.raises(Unprovable):
        run(Silent(), program)


def test_a_value_has_the_class_that_its_library_says():
    assert run(Echo(), lambda: [type(RAW), isinstance(RAW, bytes | int), RAW is None]) == [bytes, True, False]
