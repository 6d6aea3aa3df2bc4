"""State that outlives a call and is only written: a count of calls, a total, a history."""

import math
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from mechcheck._methods.symbolic.algebra.symbols import Kinds
from mechcheck._methods.symbolic.interpreter.opaque import Secret, kinds_of
from mechcheck._methods.symbolic.unprovable import NeedsFloats, NewTally, Unprovable

_MOST_LESSONS = 40
_ADVICE = "make it, or a copy of it, inside the function"


class Absent:
    """Among the classes that a tally may have, this one says that it may not be there yet."""


class NotFinite:
    """Among those classes, this one stands for an infinity or NaN, on which `int`, `round` and `%d` raise."""


def kinds_kept(value: Any) -> Kinds:
    """The classes that a tally has once it holds this value."""
    is_finite = value.is_finite() if type(value) is Decimal else type(value) is not float or math.isfinite(value)
    return kinds_of(value) if is_finite else frozenset({NotFinite})


class Tally(NamedTuple):
    """The classes of all that a place has held or is given, and why its value is not known."""

    kinds: Kinds
    secret: Secret


class _Space(NamedTuple):
    owner: Any
    """It is kept alive, so that its address is not used again."""
    tallies: dict[Hashable, Tally]


_FIRST_HELD: dict[tuple[int, Hashable], tuple[Any, Kinds]] = {}
"""For each place that a proof in this process has noted: its space, and the classes of what it held then.

Real calls follow, and may put a number where there was None, or nothing. A later proof must still cover a first call.
"""


def changing(what: str) -> Secret:
    return Secret(f"changes {what} that outlives the call", _ADVICE)


class Tallies:
    """The places outside a run to which the code writes. All the proofs of one claim share them.

    A place is a key in a *space*. The space of a global or an attribute is the dict that holds it, so that all ways to
    one place agree. A class, an object with slots, a cell and a container are spaces themselves.

    No run writes anything. When one would write to a new place, or a value of a new class, that is noted here, and the
    proof begins again. From then on, a write to that place is skipped, and a read gives an opaque value.

    Why this is sound: a proof ends only on an attempt that has noted nothing new. In that attempt, every place that
    any path writes was opaque from the start, on every path, in the mechanism and in the utility. So no branch and no
    result depends on it, in this call or in a later one. That real calls change it meanwhile does not matter either.
    """

    def __init__(self) -> None:
        self.spaces: dict[int, _Space] = {}
        self._lessons = 0

    def at(self, space: Any, key: Hashable) -> Tally | None:
        known = self.spaces.get(id(space))
        return None if known is None else known.tallies.get(key)

    def note_space(self, space: Any, secret: Secret) -> None:
        """Call this before any write to a container. It raises if that is news."""
        if id(space) not in self.spaces:
            self.spaces[id(space)] = _Space(space, {})
            self._begin_again(secret)

    def note(self, space: Any, key: Hashable, held: Kinds, written: Kinds, secret: Secret) -> None:
        """Call this in place of a write. It raises if that is news. `held` is for what is there now."""
        if {float, Fraction} <= written:
            # Or else the real calls that check a proof would leave fractions in a total of floats.
            raise NeedsFloats(secret.source, secret.advice)
        known = self.at(space, key)
        if known is None or not written <= known.kinds:
            held |= _FIRST_HELD.setdefault((id(space), key), (space, held))[1]
            if any(hasattr(kind, "__del__") for kind in held if kind.__module__ != "builtins"):
                raise secret.refusal()
            tallies = self.spaces.setdefault(id(space), _Space(space, {})).tallies
            tallies[key] = Tally(written | (held if known is None else known.kinds), secret)
            self._begin_again(secret)

    def _begin_again(self, secret: Secret) -> None:
        self._lessons += 1
        # What a run changes may be made anew for each attempt, as an outcome that a utility changes is.
        raise (NewTally if self._lessons <= _MOST_LESSONS else Unprovable)(secret.source, secret.advice)
