"""Values that a run may pass around and log, but on which nothing may depend."""

from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.algebra.symbols import Kinds, Symbol
from mechcheck._methods.symbolic.unprovable import Unprovable

TEXT: Kinds = frozenset({str})
NUMBERS: Kinds = frozenset({int, float, Fraction, Decimal})
WITHOUT_IDENTITY: Kinds = NUMBERS | TEXT
"""The classes that an opaque value may have, since `is` cannot ask about them. It could about None or True."""
PLAIN_NUMBERS_ONLY = "keep only finite Python numbers there, and convert numpy's with float() or int()"


class Secret(NamedTuple):
    """Why a value is not known. `source` completes the sentence "The code …"."""

    source: str
    advice: str = ""

    def refusal(self) -> Unprovable:
        return Unprovable(f"The code {self.source}, and depends on that", self.advice)


class Opaque:
    """A number or a text of which only the class is known: text made from a report, a count of calls, the time.

    Code may store it, add to it, put it into other text, log it and raise it. Anything that could tell one such value
    from another refuses the proof: a test of truth, a comparison, a hash, a length, being part of the outcome. So if a
    run ends, it would have ended in the same way whatever the value was, and the proof holds for all of them.

    For example, `f"sold at {price}"` is opaque, and `log.info` takes it. `"0" in f"sold at {price}"` is refused.
    """

    __slots__ = ("kinds", "number", "paths", "secret")
    __array_ufunc__ = None

    def __init__(self, paths: Paths, kinds: Kinds, secret: Secret, number: Symbol | None = None) -> None:
        self.paths, self.kinds, self.secret = paths, kinds, secret
        self.number = number
        """The symbol, if this is just its `str`."""

    def like(self, kinds: Kinds) -> "Opaque":
        """A value that was computed from this one."""
        return Opaque(self.paths, kinds, self.secret)

    def as_number(self) -> Symbol:
        """The number of which this is the text."""
        return self.refuse() if self.number is None else self.number

    def refuse(self, *_: Any) -> NoReturn:
        self.paths.stop(self.secret.refusal())

    def refuse_mixing(self, other: str) -> NoReturn:
        """It meets something with which its arithmetic is not modelled, although nothing may depend on the result."""
        deed = f"The code {self.secret.source}, and combines that with {other}"
        self.paths.stop(Unprovable(deed, PLAIN_NUMBERS_ONLY))

    __bool__ = __hash__ = __len__ = __iter__ = __contains__ = __repr__ = __format__ = refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = refuse
    __index__ = __int__ = __float__ = __add__ = __radd__ = refuse


def kinds_of(value: Any) -> Kinds:
    """The classes that a value may have in the real code."""
    return value.kinds if type(value) in (Symbol, Opaque) else frozenset({type(value)})
