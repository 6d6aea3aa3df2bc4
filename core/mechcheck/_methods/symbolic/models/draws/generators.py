"""The library that takes each use of a random generator to its model."""

import functools
import random
import secrets
import sys
import types
from collections.abc import Collection
from typing import Any

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.interpreter.boundary import is_plain_data
from mechcheck._methods.symbolic.interpreter.frames import Interpreter, Model
from mechcheck._methods.symbolic.interpreter.libraries import BoundModel, Library
from mechcheck._methods.symbolic.models import arrays
from mechcheck._methods.symbolic.models.draws.chance import SymbolicDraws
from mechcheck._methods.symbolic.models.draws.of_numpy import GeneratorMethods, LegacyMethods
from mechcheck._methods.symbolic.models.draws.standard import StandardMethods
from mechcheck._methods.symbolic.models.sealed import Sealed
from mechcheck._methods.symbolic.unprovable import Unprovable

_NUMPY_MODULES = ("numpy.random", "numpy.random.mtrand", "numpy.random._generator")
_SYSTEM = random.SystemRandom()
_MOVING = ("choice", "choices", "sample", "shuffle")
"""These methods of `random.Random` only move the items of their first argument, and never look at one."""


def _in_numpy(name: str) -> Any:
    """A member of numpy.random, or None if nothing has imported that."""
    return getattr(sys.modules.get("numpy.random"), name, None)


def _methods_of(kind: type) -> Any:
    """The models of the methods of a real class of generator; None for any other class, and for a subclass."""
    if kind is random.Random or kind is random.SystemRandom:
        return StandardMethods
    if kind is _in_numpy("Generator"):
        return GeneratorMethods
    return LegacyMethods if kind is _in_numpy("RandomState") else None


class MadeGenerator(Sealed):
    """One that the call has made. `seeded` is the real one, if it was given a seed."""

    def __init__(self, paths: Paths, kind: type, seeded: Any) -> None:
        super().__init__(paths)
        self.kind, self.seeded = kind, seeded


class Generators(Library):
    """The model of `random`, `secrets` and `numpy.random`.

    A generator from outside the call, or one made without a seed, draws from `chance`, and its real state is never
    touched. One that the call has seeded is deterministic, and is followed with a real generator of our own.
    `parameters` are the addresses of the objects among the public parameters.
    """

    modules = frozenset({"random", "secrets", "numpy.random"})

    def __init__(self, paths: Paths, parameters: Collection[int] = ()) -> None:
        self._paths, self._parameters = paths, parameters
        self.chance: SymbolicDraws | None = None
        """That of the call of the mechanism that is under way. No other code may draw."""
        self._seeded: dict[int, Any] = {}
        """For this run: what stands in for each outside generator that it has seeded, by its address."""
        self._is_ever_seeded: dict[int, bool] = {}
        self._moves = 0
        """How often a generator has been seeded or has drawn."""

    def begin_run(self) -> None:
        self._seeded = {}

    def state(self) -> int:
        return self._moves

    def owns(self, kind: type) -> bool:
        return kind is MadeGenerator or _methods_of(kind) is not None

    def admit(self, value: Any) -> list[Any]:
        if type(value) is MadeGenerator:
            raise Unprovable("keeps a random generator in its outcome")
        if any(map(callable, getattr(value, "__dict__", {}).values())) and _methods_of(type(value)):
            raise Unprovable("uses a random generator whose methods have been replaced")
        return []

    def class_of(self, value: Any) -> type:
        return value.kind if type(value) is MadeGenerator else type(value)

    def read(self, machine: Interpreter, holder: Any, name: str) -> Any:
        if not hasattr(self.class_of(holder), name):
            return super().read(machine, holder, name)
        self._require_modelled(holder, name)
        return BoundModel(self._call, holder, name)

    def model_of(self, function: Any) -> Model | None:
        kind = type(function)
        if kind in (types.MethodType, types.BuiltinMethodType) and _methods_of(type(function.__self__)):
            # One could bind any function to a generator, so its name alone does not say what it is.
            if kind is types.MethodType and function.__func__.__module__ not in ("random", *_NUMPY_MODULES):
                return None
            return self._model(function.__self__, function.__name__)
        if function is secrets.randbelow:
            return lambda machine, bound, /: self._call(machine, _SYSTEM, "randrange", bound)
        if function is None:
            return None
        if function is _in_numpy("seed"):
            return self._model(_in_numpy("random").__self__, "seed")
        makers = random.Random, random.SystemRandom, _in_numpy("default_rng"), _in_numpy("RandomState")
        return functools.partial(self._make, function) if any(function is maker for maker in makers) else None

    def _model(self, generator: Any, name: str) -> Model:
        return lambda machine, /, *arguments, **keywords: self._call(machine, generator, name, *arguments, **keywords)

    def _require_modelled(self, generator: Any, name: str) -> None:
        kind = self.class_of(generator)
        if name.startswith("_") or not (name == "seed" or hasattr(_methods_of(kind), name)):
            raise Unprovable(f"uses the method {name} of a random generator")

    def _make(self, maker: Any, machine: Interpreter, /, *arguments: Any, **keywords: Any) -> MadeGenerator:
        kind = _in_numpy("Generator") if maker is _in_numpy("default_rng") else maker
        keyword = "x" if issubclass(kind, random.Random) else "seed"
        return MadeGenerator(self._paths, kind, self._seeded_by(maker, keyword, *arguments, **keywords))

    def _seeded_by(self, maker: Any, keyword: str, /, *arguments: Any, **keywords: Any) -> Any:
        """A real generator with this seed; or None if there is no seed, or the generator takes none."""
        if len(arguments) + len(keywords) > 1 or keywords.keys() - {keyword}:
            raise Unprovable("gives a random generator more than a seed")
        seed = next(iter([*arguments, *keywords.values()]), None)
        if type(seed) not in (int, str, type(None)):
            raise Unprovable("seeds a generator with something other than a fixed integer or text")
        return None if seed is None or maker is random.SystemRandom else maker(seed)

    def _call(self, machine: Interpreter, generator: Any, name: str, /, *arguments: Any, **keywords: Any) -> Any:
        self._require_modelled(generator, name)
        kind, is_own = self.class_of(generator), type(generator) is MadeGenerator
        if id(generator) in self._parameters:
            raise Unprovable("draws from a generator that is a parameter of the setting", "make it a global")
        self._moves += 1
        if name == "seed":
            seeded = self._seeded_by(kind, "a" if issubclass(kind, random.Random) else "seed", *arguments, **keywords)
            if is_own:
                generator.seeded = seeded
            else:
                self._seeded[id(generator)] = seeded
                self._note(generator, seeded is not None)
            return None
        if (seeded := generator.seeded if is_own else self._seeded.get(id(generator))) is not None:
            return _call_really(machine, seeded, name, arguments, keywords)
        if self.chance is None:
            raise Unprovable("draws at random outside the mechanism")
        if not is_own:
            self._note(generator, is_seeded=False)
        self.chance.has_drawn = True
        return getattr(_methods_of(kind)(machine, self.chance), name)(*arguments, **keywords)

    def _note(self, generator: Any, is_seeded: bool) -> None:
        """A seed outlives the call, and would settle the draws of a later call that gives none."""
        if self._is_ever_seeded.setdefault(id(generator), is_seeded) != is_seeded:
            raise Unprovable("seeds a shared generator, and also draws from it without a seed")


def _call_really(machine: Interpreter, generator: Any, name: str, arguments: Any, keywords: dict[str, Any]) -> Any:
    """The method of a real generator, which must not meet a number that depends on the reports."""
    paths, is_standard = machine.paths, type(generator) is random.Random
    only_moves = name == "shuffle" or (is_standard and name in _MOVING)
    moves = only_moves and bool(arguments) and type(arguments[0]) in (list, tuple)
    moved, others = ([arguments[0]], arguments[1:]) if moves else ([], arguments)
    if not is_standard and name != "shuffle":
        others = [arrays.plain(paths, each) for each in others]
    if not is_plain_data([*others, *keywords.values()]) or (name == "shuffle" and not moves):
        raise Unprovable("gives a seeded generator an array, an object, or a number that depends on the reports")
    if name == "shuffle":
        machine.boundary.require_own(moved[0])
    result = getattr(generator, name)(*moved, *others, **keywords)
    if is_standard or not arrays.is_numpys(result):
        return result
    array = arrays.as_array(paths, result)
    if array.is_scalar:
        return arrays.scalar_of(paths, array.flat()[0], array.dtype)
    return arrays.array_of(paths, array.flat(), array.dtype, array.shape)
