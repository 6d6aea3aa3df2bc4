"""Models of the libraries that production code uses. Each is a `Library`, and is tested against the real thing."""

from mechcheck._methods.symbolic.algebra.paths import Paths
from mechcheck._methods.symbolic.interpreter.libraries import Library
from mechcheck._methods.symbolic.models.arrays import Numpy


def libraries(paths: Paths) -> list[Library]:
    """Those that keep nothing from one call of the mechanism to another."""
    return [Numpy(paths)]
