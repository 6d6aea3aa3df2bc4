"""Noticing that code draws at random."""

import contextlib
import os
import random
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from mechcheck._base.mentions import mentioned_by


class State(NamedTuple):
    """Two states are equal only if nothing was drawn between them, or if the generators were seeded alike."""

    generators: list[Any]
    fresh_seeds: int
    """How often the system has been asked for random bytes."""
    identifiers: int
    """How often `uuid` has asked for them, which is counted apart."""

    def draws_since(self, earlier: "State") -> bool:
        """Whether they differ in more than the identifiers that were made."""
        return self.generators != earlier.generators or self.fresh_seeds != earlier.fresh_seeds


def _flat(state: Any) -> Any:
    if isinstance(state, dict):
        return list(map(_flat, state.values()))
    return state.tobytes() if hasattr(state, "tobytes") else state


def _state_reader(item: Any) -> Callable[[], Any] | None:
    """What gives the state of a generator; None for anything else."""
    if isinstance(item, random.Random) and not isinstance(item, random.SystemRandom):
        return item.getstate
    generator, legacy = (getattr(sys.modules.get("numpy.random"), name, ()) for name in ("Generator", "RandomState"))
    if issubclass(type(item), generator):
        return lambda: _flat(item.bit_generator.state)
    if issubclass(type(item), legacy):
        return lambda: _flat(item.get_state(legacy=False))
    return None


class Chance:
    """The sources of chance that a function can use.

    They are the shared generators of `random` and `numpy.random`, the generators that the function mentions or gets
    as parameters, and the system's random bytes. Those serve `secrets`, and every generator that is made without
    a seed.
    """

    def __init__(self, function: Callable[..., Any], parameters: Iterable[Any] = ()) -> None:
        self._function, self._parameters = function, list(parameters)
        self._readers: list[Callable[[], Any]] = []
        self._fresh_seeds = self._identifiers = 0

    def find_generators(self) -> None:
        """Look for them anew, since code may make one when it is first called."""
        shared = getattr(sys.modules.get("numpy.random.mtrand"), "_rand", None)
        items = {id(item): item for item in [shared, *self._parameters, *mentioned_by(self._function)]}
        self._readers = [random.getstate, *filter(None, map(_state_reader, items.values()))]

    def state(self) -> State:
        """That of all the sources now."""
        return State([read() for read in self._readers], self._fresh_seeds, self._identifiers)

    @contextlib.contextmanager
    def watched(self) -> Iterator[None]:
        """While this lasts, requests for the system's random bytes are counted."""
        urandom, seed = os.urandom, random.Random.seed

        def counted_urandom(size: int, /) -> bytes:
            if sys._getframe(1).f_globals.get("__name__") == "uuid":
                self._identifiers += 1
            else:
                self._fresh_seeds += 1
            return urandom(size)

        def counted_seed(generator: random.Random, a: Any = None, version: int = 2) -> None:
            # Without a seed, C code takes one from the system, and does not go through `os`.
            if a is None:
                self._fresh_seeds += 1
            seed(generator, a, version)

        def install(new_urandom: Any, new_seed: Any) -> None:
            os.urandom = random._urandom = new_urandom  # type: ignore[attr-defined]
            random.Random.seed = new_seed  # type: ignore[method-assign]

        self.find_generators()
        install(counted_urandom, counted_seed)
        try:
            yield
        finally:
            install(urandom, seed)
