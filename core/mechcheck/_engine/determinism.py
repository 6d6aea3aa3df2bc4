"""Noticing that a mechanism draws random numbers, so that its answers are checked more often."""

import random
import sys
from typing import Any


def random_state() -> Any:
    """A value that changes whenever Python's or numpy's shared generator is used."""
    numpy_random = sys.modules.get("numpy.random")
    state = numpy_random.get_state() if numpy_random else None
    return random.getstate(), state and (state[1][:4].tolist(), state[2])
