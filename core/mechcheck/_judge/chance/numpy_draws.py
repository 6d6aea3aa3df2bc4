"""What stands in for numpy's generators, whose C code no tape can reach.

Each model takes the tape, what the real method returned on a spare generator, and the method's own arguments. So numpy
itself refuses bad arguments, and says which shape and class the answer has. A model only fills in the values.
"""

import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from mechcheck._judge.chance.generators import Place
from mechcheck._judge.chance.intercepts import NOW, Swaps, note_seed, seeding, setting_the_state, tape_for
from mechcheck._judge.chance.tape import Tape, any_fraction
from mechcheck._judge.chance.uniforms import Uniform, exact_number

_real_default_rng, _RealRandomState = np.random.default_rng, np.random.RandomState
_SPARES = {np.random.Generator: _real_default_rng(0), np.random.RandomState: np.random.RandomState(0)}


class _Unmodelled(Exception):
    """These arguments are valid, but ask for more than the model has."""


def _shaped_like(real: Any, values: list[Any]) -> Any:
    are_stand_ins = Uniform in map(type, values)
    if isinstance(real, np.ndarray):
        return np.array(values, object if are_stand_ins else real.dtype).reshape(real.shape)
    return values[0] if are_stand_ins else type(real)(values[0])


def _for_each(real: Any, *arguments: Any) -> Iterable[tuple[Any, ...]]:
    """The arguments that belong to each value of an answer."""
    return zip(*(np.broadcast_to(each, np.shape(real)).ravel().tolist() for each in arguments), strict=True)


def _random(tape: Tape, real: Any, *_: Any, size: Any = None) -> Any:
    if np.asarray(real).dtype != float:
        raise _Unmodelled
    return _shaped_like(real, [Uniform.drawn_on(tape) for _ in range(np.size(real))])


def _uniform(tape: Tape, real: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    values = [start + (end - start) * Uniform.drawn_on(tape) for start, end in _for_each(real, low, high)]
    return _shaped_like(real, values)


def _integers(
    tape: Tape, real: Any, low: Any, high: Any = None, size: Any = None, dtype: Any = None, endpoint: bool = False
) -> Any:
    ends = _for_each(real, 0, low) if high is None else _for_each(real, low, high)
    return _shaped_like(real, [int(start) + tape.choose(int(end) - int(start) + endpoint) for start, end in ends])


def _binomial(tape: Tape, real: Any, n: Any, p: Any, size: Any = None) -> Any:
    if np.max(n, initial=0) > tape.most_branches:
        raise _Unmodelled
    tosses = _for_each(real, n, p)
    return _shaped_like(real, [sum(Uniform.drawn_on(tape) < heads for _ in range(int(k))) for k, heads in tosses])


def _places(tape: Tape, options: int, count: int, replace: bool, chances: Any = None) -> list[int]:
    """Some of the places of so many options, in the order of their drawing."""
    if replace and chances is None:
        return [tape.choose(options) for _ in range(count)]
    if options > tape.most_branches:
        raise _Unmodelled
    left, taken = list(range(options)), []
    weights = None if chances is None else [exact_number(tape, each) or 0 for each in np.asarray(chances, float)]
    for _ in range(count):
        if weights is None:
            place = tape.choose(len(left))
        else:
            whole = sum(weights[option] for option in left)
            place = tape.choose_by([Fraction(weights[option], whole) for option in left])
        if tape.why_given_up:
            raise _Unmodelled
        taken.append(left[place] if replace else left.pop(place))
    return taken


def _choice(tape: Tape, real: Any, a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
    options = np.asarray(a)
    places = _places(tape, len(options) if options.ndim else int(a), 1 if size is None else np.prod(size), replace, p)
    if not options.ndim:
        return _shaped_like(real, places)
    return options[places[0]] if size is None else options[places].reshape(real.shape)


def _permutation(tape: Tape, real: Any, x: Any) -> Any:
    options = np.asarray(x) if np.ndim(x) else np.arange(x)
    return options[_places(tape, len(options), len(options), replace=False)]


def _shuffle(tape: Tape, real: Any, x: Any) -> None:
    if type(x) not in (list, np.ndarray):
        raise _Unmodelled
    order = _places(tape, len(x), len(x), replace=False)
    x[:] = [x[place] for place in order] if type(x) is list else x[order]


_MODELS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("random", "rand", "random_sample"), _random),
    **dict.fromkeys(("integers", "randint"), _integers),
    "uniform": _uniform,
    "binomial": _binomial,
    "choice": _choice,
    "permutation": _permutation,
    "shuffle": _shuffle,
}


def _modelled(tape: Tape, generator: Any, name: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    if name not in _MODELS or keywords.keys() & {"out", "axis", "shuffle"}:
        raise _Unmodelled
    # A shuffle on the spare generator would leave its own order in the list.
    real = None if name == "shuffle" else getattr(_SPARES[type(generator)], name)(*arguments, **keywords)
    try:
        return _MODELS[name](tape, real, *arguments, **keywords)
    except TypeError as misfit:
        raise _Unmodelled from misfit


def _method(generator: Any, name: str) -> Callable[..., Any]:
    def method(*arguments: Any, **keywords: Any) -> Any:
        if name in ("seed", "set_state"):
            given = next(iter((*arguments, *keywords.values())), None)
            with seeding(generator, given) if name == "seed" else setting_the_state(generator):
                return getattr(generator, name)(*arguments, **keywords)
        if (tape := tape_for(generator)) is not None:
            try:
                return _modelled(tape, generator, name, arguments, keywords)
            except _Unmodelled:
                tape.give_up(f"calls numpy's {name} in a way that has too many results to list")
        return getattr(generator, name)(*arguments, **keywords)

    return method


def _attribute(stand_in: Any, name: str) -> Any:
    """Every attribute of a stand-in is that of the real generator."""
    generator = object.__getattribute__(stand_in, "real")
    value = getattr(generator, name)
    if callable(value) and not name.startswith("_"):
        return _method(generator, name)
    if name != "__class__" and (tape := tape_for(generator)) is not None:
        tape.give_up("reaches into a generator of numpy")
    return value


_STAND_IN_CLASSES = {kind: type(kind.__name__, (kind,), {"__getattribute__": _attribute}) for kind in _SPARES}


def _standing_in(generator: Any) -> Any:
    stand_in = _STAND_IN_CLASSES[type(generator)](generator._bit_generator)
    stand_in.real = generator
    return stand_in


def _default_rng(seed: Any = None) -> Any:
    if seed is None and NOW.tape is not None:
        NOW.tape.has_stand_in_generators = True
        return _standing_in(_real_default_rng(int(any_fraction() * 2**53)))
    generator = _real_default_rng(seed)
    if not issubclass(type(seed), tuple(_SPARES)):
        note_seed(generator, seed)
    return generator


class _ActsAsRandomState(type):
    """numpy asks the system for a seed even where it is given one, and that must not pass for a draw."""

    def __call__(cls, seed: Any = None) -> Any:
        tape, NOW.tape = NOW.tape, None
        try:
            generator = _RealRandomState(seed)
        finally:
            NOW.tape = tape
        note_seed(generator, seed)
        return _standing_in(generator) if seed is None and tape is not None else generator

    def __instancecheck__(cls, instance: Any) -> bool:
        return isinstance(instance, _RealRandomState)


_RandomState = _ActsAsRandomState("RandomState", (), {})


def _stand_in_for(value: Any) -> Any:
    if value is _real_default_rng:
        return _default_rng
    if value is _RealRandomState:
        return _RandomState
    if type(value) in _SPARES:
        return _standing_in(value)
    generator = getattr(value, "__self__", None)
    return _method(generator, value.__name__) if type(generator) in _SPARES else None


def _shared_seed(seed: Any = None) -> None:
    _method(vars(sys.modules["numpy.random.mtrand"])["_rand"], "seed")(seed)


def swaps_to_list(places: Iterable[Place]) -> Swaps:
    """What it takes for a tape to answer the draws of numpy. A draw that none of this meets moves a real generator."""
    real_seed = np.random.seed
    own = [Place(vars(np.random), name) for name in (*_MODELS, "seed", "default_rng", "RandomState")]
    return Swaps([*own, *places], lambda value: _shared_seed if value is real_seed else _stand_in_for(value), {})
