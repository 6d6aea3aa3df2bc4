"""A container from outside the run to which the code writes: a history, a dict of statistics, a Counter."""

import collections
import enum
from typing import Any, NoReturn

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import Kinds
from mechcheck._methods.symbolic.interpreter.opaque import (
    PLAIN_NUMBERS_ONLY,
    TEXT,
    WITHOUT_IDENTITY,
    Opaque,
    Secret,
    kinds_of,
)
from mechcheck._methods.symbolic.interpreter.tallies import Absent, NotFinite, Tallies, Tally, changing
from mechcheck._methods.symbolic.unprovable import Unprovable

_KEYS = frozenset({*WITHOUT_IDENTITY, bool, type(None)})


def secret_of(container: Any) -> Secret:
    if type(container) is collections.defaultdict:
        return Secret("uses a defaultdict from outside the call", "reading one can change it, so use a dict")
    return changing(f"a {type(container).__name__}")


def opaque_value(paths: Paths, tally: Tally) -> Opaque:
    """What a read of a tally gives."""
    if NotFinite in tally.kinds:
        raise Unprovable(f"The code {tally.secret.source}, and reads it while it may be infinite or NaN")
    if any(hasattr(kind, "__array__") for kind in tally.kinds):
        deed = f"The code {tally.secret.source}, and reads it while it may hold a value of numpy's"
        raise Unprovable(deed, PLAIN_NUMBERS_ONLY)
    if not tally.kinds <= WITHOUT_IDENTITY:
        raise tally.secret.refusal()
    return Opaque(paths, tally.kinds, tally.secret)


class Ledger:
    """Stands in for the container, which the run never sees. Nothing can be taken out, so what is in it stays there.

    Only the entries of a plain dict to which nothing is written can be read as they are.
    """

    __slots__ = ("container", "paths", "tallies")
    __array_ufunc__ = None

    def __init__(self, paths: Paths, tallies: Tallies, container: Any) -> None:
        self.paths, self.tallies, self.container = paths, tallies, container

    def opaque(self, kinds: Kinds) -> Opaque:
        return Opaque(self.paths, kinds, secret_of(self.container))

    def as_text(self) -> Opaque:
        """Only that of numbers by their keys, since the text of an object may take the user's code to make."""
        written = self.tallies.spaces[id(self.container)].tallies.values()
        if not isinstance(self.container, dict) or not all(tally.kinds - {Absent} <= _KEYS for tally in written):
            self.refuse()
        if not all(map(is_key, [*self.container, *self.container.values()])):
            self.refuse()
        return self.opaque(TEXT)

    def refuse(self, *_: Any) -> NoReturn:
        self.paths.stop(secret_of(self.container).refusal())

    def refuse_key(self) -> NoReturn:
        deed = f"gives a {type(self.container).__name__} that outlives the call a key other than a plain number or text"
        self.paths.stop(Unprovable(deed, "if the key is a numpy number, turn it into an int first"))

    __bool__ = __hash__ = __len__ = __iter__ = __contains__ = __getitem__ = __repr__ = refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __radd__ = refuse


def is_key(key: Any) -> bool:
    """Whether it can be hashed and compared without the user's code."""
    if type(key) is tuple:
        return all(map(is_key, key))
    return kinds_of(key) <= _KEYS or isinstance(key, enum.Enum)
