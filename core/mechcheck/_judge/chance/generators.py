"""Finding the generators that a function can draw from, and reading and setting their states."""

import ctypes
import random
import sys
import zlib
from collections.abc import Callable, Iterator
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple

from mechcheck._base.mentions import namespace_of, reached_by
from mechcheck._workers.heartbeat import HEARTBEAT

_KNOWN_PACKAGES = frozenset(
    {"mechcheck", "mechcheck_plugins", "mechcheck_conformance", *sys.stdlib_module_names}
    | {"numpy", "scipy", "pandas", "networkx", "hypothesis", "z3"}
    | {"attr", "attrs", "cattrs", "click", "cloudpickle", "pluggy", "rich", "typing_extensions"}
)
"""These draw on a mechanism's behalf only from the shared generators, or from one that they are given."""

_SOURCES = ("urandom", "getrandom", "default_rng")
_PLAIN_KINDS = frozenset({FunctionType, ModuleType, str, int, float, dict, list, tuple, type(None)})
_MOST_REACHED, _NEAREST = 10_000, 300
"""How many objects a search for generators visits, and how many a glance does."""
_SEARCHES_AFTER_CALLS = 2
_TWISTER_BYTES = 4 * 625
"""The Mersenne Twister has 624 words and a position."""

seed_natively = random.Random.seed
"""The method itself. While draws are watched, the class holds another in its place."""


class KnownGenerator(NamedTuple):
    """A generator, with its name for people and the means to handle its state."""

    itself: Any
    name: str
    state: Callable[[], Any]
    """Gives something that is equal only if nothing was drawn meanwhile, or if the generator was seeded alike."""
    seed: Callable[[int], Any]
    saved: Callable[[], Callable[[], Any]]
    """Gives what puts it back into its present state."""


def _flat(state: Any) -> Any:
    if isinstance(state, dict):
        return list(map(_flat, state.values()))
    return state.tobytes() if hasattr(state, "tobytes") else state


def _saver(get: Callable[[], Any], put: Callable[[Any], Any]) -> Callable[[], Callable[[], Any]]:
    def saved() -> Callable[[], Any]:
        state = get()
        return lambda: put(state)

    return saved


def numpy_classes() -> tuple[type, ...]:
    """Its two kinds of generator and what they are made from, if numpy has loaded them."""
    homes = (
        ("numpy.random._generator", "Generator"),
        ("numpy.random.mtrand", "RandomState"),
        ("numpy.random.bit_generator", "BitGenerator"),
        ("numpy.random.bit_generator", "SeedSequence"),
    )
    return tuple(filter(None, (getattr(sys.modules.get(module), name, None) for module, name in homes)))


class _LegacyState:
    """Reads the state of a `RandomState`. numpy takes long over that, so it is asked only if the state may be new."""

    def __init__(self, generator: Any) -> None:
        self._generator, self._bits = generator, generator._bit_generator
        self._words, self._state = b"", {"has_gauss": 1}

    def __call__(self) -> Any:
        is_twister = type(self._bits).__name__ == "MT19937"
        words = ctypes.string_at(self._bits.ctypes.state_address, _TWISTER_BYTES) if is_twister else b""
        # A normal draw that was made ahead is handed out without a change to the words.
        if not words or words != self._words or self._state["has_gauss"]:
            self._words, self._state = words, self._generator.get_state(legacy=False)
        return _flat(self._state)


def _of_a_seed_sequence(item: Any, name: str) -> KnownGenerator:
    """It draws by spawning, which gives other seeds each time. Only its constructor can set its state."""

    def put(state: dict[str, Any]) -> None:
        item.__init__(**state)

    saved = _saver(lambda: item.state, put)
    return KnownGenerator(item, name, lambda: item.n_children_spawned, lambda number: put({"entropy": number}), saved)


def _of_numpy(item: Any, name: str) -> KnownGenerator:
    if hasattr(item, "get_state"):
        saved = _saver(lambda: item.get_state(legacy=False), item.set_state)
        return KnownGenerator(item, name, _LegacyState(item), lambda number: item.seed(number % 2**32), saved)
    if hasattr(item, "n_children_spawned"):
        return _of_a_seed_sequence(item, name)
    bits = getattr(item, "bit_generator", item)

    def put(state: Any) -> None:
        bits.state = state

    saved = _saver(lambda: bits.state, put)
    return KnownGenerator(item, name, lambda: _flat(bits.state), lambda number: put(type(bits)(number).state), saved)


def as_generator(item: Any, name: str) -> KnownGenerator | None:
    """None for what is no generator with a state."""
    kind = type(item)
    if issubclass(kind, random.Random) and not issubclass(kind, random.SystemRandom):
        get, put = item.getstate, item.setstate
        return KnownGenerator(item, name, get, lambda number: seed_natively(item, number), _saver(get, put))
    return _of_numpy(item, name) if issubclass(kind, numpy_classes()) else None


def shared_generators() -> list[KnownGenerator]:
    """Those behind the functions of `random`, `numpy.random` and `torch`, as far as these are loaded."""
    numpys = getattr(sys.modules.get("numpy.random.mtrand"), "_rand", None)
    found = [as_generator(vars(random)["_inst"], "random"), as_generator(numpys, "numpy.random")]
    if (torchs := getattr(sys.modules.get("torch"), "default_generator", None)) is not None:
        get, put = torchs.get_state, torchs.set_state
        found.append(
            KnownGenerator(torchs, "torch", lambda: _flat(get().numpy()), torchs.manual_seed, _saver(get, put))
        )
    return list(filter(None, found))


def own_seed(seed: int, name: str) -> int:
    """What one seed means for the generator of this name. Two generators must not draw the same numbers."""
    return seed if name == "random" else zlib.crc32(f"{name} {seed}".encode())


class Place(NamedTuple):
    """A variable or an attribute that can be given another value for a while."""

    holder: dict[Any, Any] | CellType
    key: Any = None

    def get(self) -> Any:
        """What it holds now; None if nothing."""
        if isinstance(self.holder, dict):
            return self.holder.get(self.key)
        return self.holder.cell_contents if self.holder != CellType() else None

    def put(self, value: Any) -> None:
        """Give it another value."""
        if isinstance(self.holder, dict):
            self.holder[self.key] = value
        else:
            self.holder.cell_contents = value


def _has_to_do_with_chance(value: Any, classes: tuple[type, ...]) -> bool:
    """Whether it is a generator, or may be a function that draws."""
    kind = type(value)
    if issubclass(kind, classes) or (kind is type and value in classes):
        return True
    if kind.__name__ not in ("method", "builtin_function_or_method", "cython_function_or_method"):
        return False
    owner = getattr(value, "__self__", None)
    return issubclass(type(owner), classes) or getattr(value, "__name__", "") in _SOURCES


def _places_in(item: Any, classes: tuple[type, ...]) -> list[Place]:
    """Among the variables of a module or an object. Those of a class cannot be given another value in this way."""
    if type(namespace := namespace_of(item)) is not dict:
        return []
    # Most of a module is plain functions and data, and every worker goes through every module.
    unusual = [(key, value) for key, value in list(namespace.items()) if type(value) not in _PLAIN_KINDS]
    return [Place(namespace, key) for key, value in unusual if _has_to_do_with_chance(value, classes)]


_in_modules: dict[str, list[Place]] = {}
"""Each module is looked through once in a process."""


def _places_in_modules(classes: tuple[type, ...]) -> Iterator[tuple[str, Place]]:
    for name in sys.modules.keys() - _in_modules.keys():
        is_known = name.partition(".")[0] in _KNOWN_PACKAGES
        _in_modules[name] = [] if is_known else _places_in(sys.modules.get(name), classes)
    return ((f"{name}.{place.key}", place) for name, places in _in_modules.items() for place in places)


def _places_of(item: Any, classes: tuple[type, ...]) -> list[Place]:
    """Those in one thing that a function mentions. Of a function's globals, only those that it names are looked at."""
    if type(item) is FunctionType and item.__globals__.get("__package__") == __package__:
        # It is a stand-in of ours, and must keep the real thing.
        return []
    if type(item) is FunctionType:
        places = [Place(cell) for cell in item.__closure__ or ()]
        places += [Place(item.__globals__, name) for name in item.__code__.co_names]
        return [place for place in places if _has_to_do_with_chance(place.get(), classes)]
    return [] if type(item).__module__ == "builtins" else _places_in(item, classes)


class Reach(NamedTuple):
    """The generators that a function can draw from, and the places that hold one of them or a function that draws."""

    generators: list[KnownGenerator]
    places: list[Place]
    numbers: list[float]
    """The floats and integers that it mentions or is given."""


def reach_of(function: Callable[..., Any], parameters: list[Any], most: int = _MOST_REACHED) -> Reach:
    """The shared generators, those that the function or its parameters lead to, and those at the top of any module."""
    classes = (random.Random, *numpy_classes())
    generators = {id(each.itself): each for each in shared_generators()}
    places: list[Place] = []
    numbers = []

    def add(item: Any, name: str) -> None:
        if id(item) not in generators and (generator := as_generator(item, name)) is not None:
            generators[id(item)] = generator
            add(getattr(getattr(item, "bit_generator", item), "seed_seq", None), f"the seeds of {name}")

    shared = len(generators)
    for item in reached_by(function, parameters, _KNOWN_PACKAGES, most):
        if issubclass(type(item), classes):
            add(item, f"its generator {len(generators) - shared + 1}")
        elif type(item) in (int, float):
            numbers.append(item)
        elif type(item) not in (str, tuple, type(None)):
            places += _places_of(item, classes)
    for name, place in _places_in_modules(classes):
        places.append(place)
        add(place.get(), name)
    return Reach(list(generators.values()), places, numbers)


class Surroundings:
    """The `Reach` of one function, kept from task to task, since a search may take longer than a task does.

    Code makes its generators when it is first called, if not before. So the search is repeated after the first tasks,
    and later only if a module has been imported, or if a glance at what is nearest shows a new generator.
    """

    def __init__(self, function: Callable[..., Any], parameters: list[Any]) -> None:
        self._function, self._parameters = function, parameters
        self._searches_left = _SEARCHES_AFTER_CALLS
        self._places: dict[tuple[int, Any], Place] = {}
        self._search()

    def _search(self) -> None:
        reach = reach_of(self._function, self._parameters)
        # A place that was found before may hold a stand-in just now, and so be passed over.
        self._places |= {(id(place.holder), place.key): place for place in reach.places}
        self._reach, self._modules = reach._replace(places=list(self._places.values())), len(sys.modules)

    def _shows_a_new_generator(self) -> bool:
        known = {id(generator.itself) for generator in self._reach.generators}
        nearest = reach_of(self._function, self._parameters, _NEAREST).generators
        return any(id(generator.itself) not in known for generator in nearest)

    def reach(self, after_calls: bool) -> Reach:
        """As it is now, as far as can be told."""
        is_due = after_calls and (self._searches_left > 0 or self._shows_a_new_generator())
        self._searches_left -= after_calls
        if is_due or self._modules != len(sys.modules):
            self._search()
        return self._reach

    def is_of(self, function: Callable[..., Any], parameters: list[Any]) -> bool:
        """Whether it is that of these very objects."""
        return function is self._function and list(map(id, parameters)) == list(map(id, self._parameters))


_latest: Surroundings | None = None


def surroundings_of(function: Callable[..., Any], parameters: list[Any]) -> Surroundings:
    """A worker keeps the latest. In the user's own process, anything may have changed since the last call."""
    global _latest
    if not HEARTBEAT.is_supervised:
        return Surroundings(function, parameters)
    if _latest is None or not _latest.is_of(function, parameters):
        _latest = Surroundings(function, parameters)
    return _latest
