"""A stand-in with which nothing can be done but what its library models."""

from typing import NoReturn

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.unprovable import Unprovable


class Sealed:
    """It refuses the special methods that every object has, since C code reaches those without asking its library."""

    def __init__(self, paths: Paths) -> None:
        self.paths = paths

    def _refuse(self, *_: object) -> NoReturn:
        self.paths.stop(Unprovable(f"compares, tests or shows a {type(self).__name__}"))

    __eq__ = __hash__ = __bool__ = __repr__ = _refuse
