"""The common part of numpy."""

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.interpreter.libraries import Library


class Numpy(Library):
    """The model of numpy."""

    def __init__(self, paths: Paths) -> None:
        self._paths = paths
