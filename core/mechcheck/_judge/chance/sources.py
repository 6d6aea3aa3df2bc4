"""The sources of chance of one function."""

import contextlib
import functools
import operator
import sys
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from mechcheck._base.errors import MechanismError
from mechcheck._base.numbers import Number
from mechcheck._judge.chance import intercepts
from mechcheck._judge.chance.branches import play
from mechcheck._judge.chance.generators import (
    KnownGenerator,
    Place,
    Reach,
    Surroundings,
    as_generator,
    own_seed,
    surroundings_of,
)
from mechcheck._judge.chance.intercepts import NOW, Swaps
from mechcheck._judge.chance.movements import Movements
from mechcheck._judge.chance.rigging import RiggedTape
from mechcheck._judge.chance.tape import Tape
from mechcheck._workers.heartbeat import HEARTBEAT

_LEAVE_THE_SEED_OUT = "That is a source of chance that cannot be followed. Leave the seed out, or give a fixed one"
_MOST_RIGGED_OPTIONS = 1000
_SEEDINGS_CHECKED = 8
"""So many calls that seed a generator are made again, to see whether they give it the same seed."""


class Unfollowed(MechanismError):
    """The mechanism has a source of chance that can be seen, but neither listed nor seeded."""


class BranchListing(NamedTuple):
    """What came of listing the branches of one call."""

    chances: list[tuple[Any, Number]]
    """Each outcome with its chance. If nothing was drawn, the answer as it came; if the listing was given up, none."""
    has_drawn: bool
    calls: int
    why_given_up: str | None = None
    """It completes the sentence "The mechanism …"."""
    uses_identifiers: bool = False
    """The call made identifiers with `uuid`."""
    reads_identifiers: bool = False
    """It took one for a number, or compared two for their order."""
    has_seeded: bool = False


class Chance:
    """The sources of chance of one function: noticing their use, listing their draws, and seeding them.

    >>> import random
    >>> chance = Chance(random.choice)
    >>> chance.listing(lambda: random.choice("abb"), str.upper, most_branches=100).chances
    [('A', Fraction(1, 3)), ('B', Fraction(2, 3))]

    Why a listing is the true lottery: while the tape answers a call's draws, no real generator moves. So if one has
    moved meanwhile, the call drew in a way that the tape did not see. That is harmless only if the call seeded that
    generator itself, and otherwise the listing is given up. The system's random bytes have no state to compare, but
    every request for them is counted.
    """

    def __init__(self, function: Callable[..., Any], parameters: Iterable[Any] = ()) -> None:
        self._function, self._parameters = function, list(parameters)
        self._reach: Reach | None = None
        self._generators: list[KnownGenerator] = []
        self._places: list[Place] = []
        self._numbers: list[float] = []
        self._constants: set[float] = set()
        self._modules = 0
        self._to_list: list[Swaps] | None = None
        self._at_start: tuple[Any, ...] = ()
        self._seedings_to_check = _SEEDINGS_CHECKED
        self._is_watched = False

    @functools.cached_property
    def _surroundings(self) -> Surroundings:
        return surroundings_of(self._function, self._parameters)

    def _look_around(self, after_calls: bool = True) -> None:
        """Code may make a generator, or import a module, when it is first called."""
        if (reach := self._surroundings.reach(after_calls)) is self._reach:
            return
        self._reach = reach
        self._generators, self._places, self._numbers = list(reach.generators), reach.places, reach.numbers
        self._constants = {number for number in self._numbers if type(number) is float}
        self._to_list, self._modules = None, len(sys.modules)

    def _states(self) -> list[Any]:
        return [generator.state() for generator in self._generators]

    @contextlib.contextmanager
    def watched(self) -> Iterator[None]:
        """While this lasts, the use of a source is noticed. It may be entered again meanwhile."""
        if self._is_watched:
            yield
            return
        self.start_afresh()
        self._is_watched = True
        try:
            with intercepts.swaps_to_notice(self._places):
                yield
        finally:
            self._is_watched = False

    def start_afresh(self) -> None:
        """Forget the use of the sources so far, which was not the function's."""
        self._look_around(after_calls=False)
        self._at_start = self._states(), NOW.requests, NOW.identifiers

    def may_have_drawn(self, thoroughly: bool = True) -> bool:
        """Whether any source has been used since `watched` began. Other code may have used it.

        Unless it is done `thoroughly`, it overlooks identifiers, and a generator that was made meanwhile with a seed.
        """
        if thoroughly:
            self._look_around()
        states, requests, identifiers = self._at_start
        return self._states() != states or NOW.requests != requests or (thoroughly and NOW.identifiers != identifiers)

    @contextlib.contextmanager
    def seeded(self, seed: int, with_identifiers: bool) -> Iterator[None]:
        """While this lasts, one seed decides every draw."""
        with self.watched():
            # In the user's own process, her generators must go on afterwards as if we had not been there.
            restorers = [] if HEARTBEAT.is_supervised else [generator.saved() for generator in self._generators]
            for generator in self._generators:
                generator.seed(own_seed(seed, generator.name))
            NOW.use_seed(seed, with_identifiers)
            try:
                yield
            finally:
                NOW.use_seed(None)
                for restore in restorers:
                    restore()

    @contextlib.contextmanager
    def rigged(self, seed: int) -> Iterator[None]:
        """Within `seeded`: while this lasts, many draws fall where a sample would seldom look."""
        with self._answered_by(RiggedTape(seed, self._numbers, _MOST_RIGGED_OPTIONS), Movements(())):
            yield

    def answer_if_seeded(self, call: Callable[[], Any], seed: int, with_identifiers: bool) -> tuple[Any, bool, bool]:
        """The answer of a call under a seed; whether it used a source of chance; and whether it made identifiers."""
        with self.seeded(seed, with_identifiers):
            self.start_afresh()
            answer = call()
            self._look_around()
            return answer, self.may_have_drawn(thoroughly=False), NOW.identifiers != self._at_start[2]

    def listing(
        self,
        call: Callable[[], Any],
        accept: Callable[[Any], Any],
        most_branches: int,
        is_same: Callable[[Any, Any], bool] = operator.eq,
        identifiers_fall: bool = False,
    ) -> BranchListing:
        """Each answer that a call can give, in the form that `accept` gives it, with its chance."""
        attempt = functools.partial(self._listing, call, accept, is_same, most_branches)
        with self.watched():
            NOW.identifiers_fall = identifiers_fall
            listing, seeds = attempt()
            if listing.why_given_up and len(sys.modules) != self._modules:
                # What drew may be an import, or a module that had no stand-ins yet.
                self._look_around()
                listing, seeds = attempt()
            if seeds and not listing.why_given_up and self._seedings_to_check:
                self._seedings_to_check -= 1
                # The first call may have made a generator that the later ones go on with.
                listing, seeds = attempt()
                if seeds != attempt()[1]:
                    if not listing.uses_identifiers:
                        raise Unfollowed(f"the mechanism seeds a generator anew for each call. {_LEAVE_THE_SEED_OUT}")
                    # Each later call must be taken for one like this.
                    self._seedings_to_check += 1
                    why = "seeds a generator with an identifier from uuid"
                    return listing._replace(chances=[], has_drawn=True, why_given_up=why, reads_identifiers=True)
            return listing

    def _listing(
        self, call: Callable[[], Any], accept: Callable[[Any], Any], is_same: Callable[[Any, Any], bool], most: int
    ) -> tuple[BranchListing, list[Any]]:
        """A listing, with the seeds that the calls gave."""
        tape, movements, identifiers = Tape(most, self._constants), Movements(self._generators), NOW.identifiers
        NOW.has_read_identifier = NOW.has_clock_seed = False
        with self._answered_by(tape, movements):
            chances = play(tape, call, accept, is_same)
        if NOW.has_clock_seed:
            raise Unfollowed(f"the mechanism seeds a generator from the clock. {_LEAVE_THE_SEED_OUT}")
        made_identifiers = NOW.identifiers != identifiers
        if reads_identifiers := made_identifiers and NOW.has_read_identifier:
            tape.give_up("reads the digits of an identifier from uuid")
        unseen = movements.unseen()
        is_random = tape.has_drawn or movements.has_covered_a_draw
        if unseen and not tape.why_given_up and (is_random or not self._seeds_them_all(call, unseen)):
            tape.give_up(f"draws from {unseen[0].name} in a way that cannot be listed")
        calls, why = tape.branches, tape.why_given_up
        # A uniform draw that outlives its call is from now on a plain number.
        tape.give_up("keeps a draw from one call to the next")
        if why is not None:
            self._add_generators_met()
        shown = [] if why else [(outcome, tape.shown_chance(chance)) for outcome, chance in chances]
        has_drawn = tape.has_drawn or why is not None
        has_seeded = movements.has_seeded or bool(unseen)
        return BranchListing(shown, has_drawn, calls, why, made_identifiers, reads_identifiers, has_seeded), tape.seeds

    @contextlib.contextmanager
    def _answered_by(self, tape: Tape, movements: Movements) -> Iterator[None]:
        if self._to_list is None:
            self._to_list = [intercepts.swaps_to_list(self._places)]
            if "numpy.random" in sys.modules:
                from mechcheck._judge.chance import numpy_draws

                self._to_list.append(numpy_draws.swaps_to_list(self._places))
        with contextlib.ExitStack() as swapped:
            for swaps in self._to_list:
                swapped.enter_context(swaps)
            NOW.tape, NOW.movements, NOW.met = tape, movements, {}
            try:
                yield
            finally:
                NOW.tape = None

    def _seeds_them_all(self, call: Callable[[], Any], generators: list[KnownGenerator]) -> bool:
        """Whether a call leaves these generators in the same states, whichever they had before."""
        ends = [generator.state() for generator in generators]
        for seed in (1, 2):
            with self.seeded(seed, with_identifiers=False):
                call()
                if ends != [generator.state() for generator in generators]:
                    return False
        return True

    def _add_generators_met(self) -> None:
        """A generator deep inside a library shows itself only by drawing. It must be seeded like the others."""
        known = {id(generator.itself) for generator in self._generators}
        met, NOW.met = weakref.WeakValueDictionary(NOW.met), {}
        for address, item in met.items():
            if address not in known and (generator := as_generator(item, f"a generator {len(known)}")) is not None:
                self._generators.append(generator)
                known.add(address)
