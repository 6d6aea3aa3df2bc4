"""What stands in for Python's own sources of chance, and puts their draws to the tape or the seed in force.

Each stand-in asks `NOW` what to do, and acts as the original where nothing is in force. So one that code has kept,
as by an import in the middle of a call, does no harm later.
"""

import contextlib
import functools
import os
import random
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from mechcheck._base.numbers import as_number
from mechcheck._judge.chance.generators import Place, own_seed, seed_natively
from mechcheck._judge.chance.movements import Movements
from mechcheck._judge.chance.tape import Tape
from mechcheck._judge.chance.uniforms import Uniform

_real_urandom, _real_setstate = os.urandom, random.Random.setstate
_real_getrandom = getattr(os, "getrandom", _real_urandom)
_CLOCK_UNITS = (1, 10**3, 10**6, 10**9)
_ABOUT_NOW = 5
"""In seconds."""
_READ_AS_A_NAME = frozenset({"__str__", "hex", "urn", "__repr__", "__hash__", "__eq__", "__getstate__"})
"""The methods of a UUID that code calls when it only names something by it."""


class Situation:
    """What is in force for the draws of this process, and what has been seen of them."""

    def __init__(self) -> None:
        self.tape: Tape | None = None
        self.movements = Movements(())
        self.seed: int | None = None
        """It decides the system's random bytes, and with them `secrets` and each generator made without a seed."""
        self.seeds_identifiers = False
        """The seed decides those of `uuid` too. Usually it must not, since two workers may name files by them."""
        self.identifiers_fall = False
        """While a tape is in force, identifiers come in rising order, or else in falling order."""
        self.requests = 0
        """How often the system has been asked for random bytes, or a generator was given the time or a state."""
        self.identifiers = 0
        """How many `uuid` has made, which are counted apart."""
        self.has_read_identifier = False
        self.has_clock_seed = False
        self.met: dict[int, random.Random] = {}
        """The generators whose draws a tape has answered, and those that the call has left without a seed."""
        self._streams: dict[str, random.Random] = {}

    def use_seed(self, seed: int | None, seeds_identifiers: bool = False) -> None:
        """Put a seed in force, or none."""
        self.seed, self.seeds_identifiers, self._streams = seed, seeds_identifiers, {}

    def seeded_bytes(self, stream: str, size: int) -> bytes:
        """The next bytes that the seed in force gives."""
        assert self.seed is not None
        if stream not in self._streams:
            self._streams[stream] = random.Random(own_seed(self.seed, stream))
        return self._streams[stream].randbytes(size)


NOW = Situation()


def tape_for(generator: Any) -> Tape | None:
    """The tape, if one answers this generator's draws."""
    tape = NOW.tape
    return tape if tape is not None and tape.follows(generator) else None


def _identifier(size: int) -> bytes:
    NOW.identifiers += 1
    if NOW.seeds_identifiers:
        return NOW.seeded_bytes("uuid", size)
    if NOW.tape is None:
        return _real_urandom(size)
    count = NOW.identifiers % 2**16
    return (2**16 - 1 - count if NOW.identifiers_fall else count).to_bytes(2) + _real_urandom(size - 2)


@functools.wraps(os.urandom)
def urandom(size: int, /) -> bytes:
    if sys._getframe(1).f_globals.get("__name__") == "uuid":
        return _identifier(size)
    NOW.requests += 1
    if NOW.tape is not None and size > 1:
        NOW.tape.give_up("takes random bytes from os.urandom")
    if NOW.tape is not None and NOW.tape.why_given_up is None:
        return NOW.tape.choose(256**size).to_bytes(size)
    return _real_urandom(size) if NOW.seed is None else NOW.seeded_bytes("os.urandom", size)


def note_seed(generator: Any, seed: Any) -> None:
    """The call has given a generator this seed. None leaves it to chance."""
    tape = NOW.tape
    if type(seed) is Uniform:
        seed = float(seed)
    if isinstance(seed, int | float) and seed > 10**9 and _is_the_time(seed):
        NOW.requests += 1
        NOW.has_clock_seed = True
    if tape is not None and seed is None:
        tape.seeded.pop(id(generator), None)
    elif tape is not None:
        tape.seeded[id(generator)] = generator
        tape.seeds.append(seed if isinstance(seed, str | bytes) else as_number(seed))


@contextlib.contextmanager
def _changing(generator: Any, then_rests: bool) -> Iterator[None]:
    tape = NOW.tape
    if tape is None:
        yield
        return
    NOW.movements.end_rest(generator)
    # numpy takes a seed from `secrets`, and that is no draw until the generator is used.
    NOW.tape = None
    try:
        yield
    finally:
        NOW.tape = tape
    if then_rests:
        NOW.movements.begin_rest(generator)


def seeding(generator: Any, seed: Any) -> contextlib.AbstractContextManager[None]:
    """To be put around what gives an existing generator this seed."""
    note_seed(generator, seed)
    return _changing(generator, then_rests=seed is None)


def setting_the_state(generator: Any) -> contextlib.AbstractContextManager[None]:
    """As `seeding`. But the state may be an earlier one, and so it accounts for no later draw."""
    NOW.requests += 1
    note_seed(generator, "a state")
    return _changing(generator, then_rests=True)


def _is_the_time(number: float) -> bool:
    now = time.time()
    return any((now - _ABOUT_NOW) * unit < number < (now + _ABOUT_NOW) * unit for unit in _CLOCK_UNITS)


@functools.wraps(seed_natively)
def _seed(generator: random.Random, a: Any = None, version: int = 2) -> None:
    if a is None and NOW.tape is not None:
        NOW.met[id(generator)] = generator
    with seeding(generator, a):
        if a is None:
            # C code would take a seed from the system, and would not go through `os`.
            NOW.requests += 1
            a = None if NOW.seed is None else NOW.seeded_bytes("os.urandom", 16)
        seed_natively(generator, a, version)


def _is_left_to_chance(state: Any, tape: Tape) -> bool:
    """Whether this is the state of a generator whose draws the tape answers."""
    followed = (each for each in NOW.met.values() if tape.follows(each) and not isinstance(each, random.SystemRandom))
    return NOW.movements.rests_in(state) or any(each.getstate() == state for each in followed)


def _setstate(generator: random.Random, state: Any) -> None:
    # `copy` and `pickle` come here too. A copy would repeat the real draws of its original, which the tape never makes.
    if NOW.tape is not None and not NOW.movements.watches(generator):
        NOW.met.pop(id(generator), None)
        if _is_left_to_chance(state, NOW.tape):
            NOW.tape.give_up("copies a generator")
    with setting_the_state(generator):
        _real_setstate(generator, state)


def _set_numpys_state(state: Any) -> None:
    with setting_the_state(generator := vars(sys.modules["numpy.random.mtrand"])["_rand"]):
        generator.set_state(state)


def _followed(kind: type, name: str, answer: Callable[..., Any]) -> Callable[..., Any]:
    """A method on which all the other draws of a class are built."""
    native = getattr(kind, name)

    def method(generator: random.Random, *arguments: Any) -> Any:
        if (tape := tape_for(generator)) is None:
            return native(generator, *arguments)
        NOW.met[id(generator)] = generator
        return answer(tape, *arguments)

    return method


_ABSENT = object()
_ANSWERS: dict[str, Callable[..., Any]] = {
    "random": Uniform.drawn_on,
    "_randbelow": lambda tape, count: tape.choose(count),
    "getrandbits": lambda tape, bits: tape.choose(1 << bits),
}
_METHODS: dict[tuple[type, str], Any] = {
    (kind, name): _followed(kind, name, answer)
    for kind in (random.Random, random.SystemRandom)
    for name, answer in _ANSWERS.items()
}

_REAL_NUMBER = vars(uuid.UUID)["int"]


def _number_of(identifier: uuid.UUID) -> Any:
    reader = sys._getframe(1)
    # One method of a UUID may go through another, and only the one that was asked tells the purpose.
    while reader.f_globals is vars(uuid) and reader.f_back is not None and reader.f_back.f_globals is vars(uuid):
        reader = reader.f_back
    module = reader.f_globals.get("__name__", "")
    is_only_a_name = reader.f_code.co_name in _READ_AS_A_NAME if module == "uuid" else module.startswith("mechcheck.")
    NOW.has_read_identifier |= not is_only_a_name
    return _REAL_NUMBER.__get__(identifier)


_METHODS[uuid.UUID, "int"] = property(_number_of, _REAL_NUMBER.__set__)

_TemporaryNames = vars(tempfile)["_RandomNameSequence"]
_real_next_name = _TemporaryNames.__next__


def _next_name(names: Any) -> Any:
    """That of a temporary file, or of a lock of `multiprocessing`. It decides nothing, and must be new each time."""
    tape, NOW.tape = NOW.tape, None
    try:
        return _real_next_name(names)
    finally:
        NOW.tape = tape


_METHODS[_TemporaryNames, "__next__"] = _next_name


def _stand_in_for(value: Any) -> Any:
    """For a function of `random` that would not see a change to its class. None for any other value."""
    generator, name = getattr(value, "__self__", None), getattr(value, "__name__", "")
    if not issubclass(type(generator), random.Random) or name not in ("random", "getrandbits", "seed", "setstate"):
        return None
    return lambda *arguments, **keywords: getattr(generator, name)(*arguments, **keywords)


class Swaps:
    """Some values that give way to stand-ins for the length of a `with`."""

    def __init__(self, places: Iterable[Place], stand_in: Callable[[Any], Any], methods: dict[tuple[type, str], Any]):
        found = ((place, place.get()) for place in places)
        self._places = [(place, value, new) for place, value in found if (new := stand_in(value)) is not None]
        self._methods = methods
        self._before: list[list[Any]] = []

    def __enter__(self) -> None:
        self._before.append([vars(kind).get(name, _ABSENT) for kind, name in self._methods])
        for (kind, name), method in self._methods.items():
            setattr(kind, name, method)
        swapped = [each for each in self._places if each[0].get() is each[1]]
        self._before.append(swapped)
        for place, _, new in swapped:
            place.put(new)

    def __exit__(self, *_: object) -> None:
        for place, value, new in self._before.pop():
            if place.get() is new:
                place.put(value)
        for (kind, name), method in zip(self._methods, self._before.pop(), strict=True):
            if method is _ABSENT:
                delattr(kind, name)
            else:
                setattr(kind, name, method)


def _stand_in_to_notice(value: Any) -> Any:
    if value is _real_urandom:
        return urandom
    if value is _real_getrandom:
        return lambda size, flags=0: urandom(size)
    if value is getattr(sys.modules.get("numpy.random.mtrand"), "set_state", _ABSENT):
        return _set_numpys_state
    return _stand_in_for(value) if getattr(value, "__name__", "") == "setstate" else None


def swaps_to_notice(places: Iterable[Place]) -> Swaps:
    """What it takes to count and to seed the system's random bytes, and to see states set. No draw is slowed."""
    own = [Place(vars(os), "urandom"), Place(vars(os), "getrandom")]
    own += [Place(vars(random), "_urandom"), Place(vars(random), "setstate")]
    own.append(Place(vars(sys.modules.get("numpy.random", random)), "set_state"))
    methods: dict[tuple[type, str], Any] = {(random.Random, "seed"): _seed, (random.Random, "setstate"): _setstate}
    return Swaps([*own, *places], _stand_in_to_notice, methods)


def swaps_to_list(places: Iterable[Place]) -> Swaps:
    """What it takes besides, for a tape to answer the draws of `random` and `secrets`."""
    own = [Place(vars(random), name) for name in ("random", "getrandbits", "seed")]
    own.append(Place(vars(sys.modules.get("secrets", random)), "randbits"))
    return Swaps([*own, *places], lambda value: _stand_in_to_notice(value) or _stand_in_for(value), _METHODS)
