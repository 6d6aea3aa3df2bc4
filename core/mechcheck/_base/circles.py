"""Walking through objects that may refer to each other in a circle, as a school and its district do."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Walk(threading.local):
    """Remembers the objects that one recursive function is inside. Each thread has its own."""

    def __init__(self) -> None:
        self._met: dict[int, int] = {}
        self._has_circled = False

    def has_met(self, value: Any) -> bool:
        """Whether the walk has come back to this object."""
        return id(value) in self._met

    def into(self, value: Any, expand: Callable[[], T], again: Callable[[int], T]) -> T:
        """What `expand` gives; or, where the walk has come back to an object, what `again` gives for its number."""
        if self.has_met(value):
            self._has_circled = True
            return again(self._met[id(value)])
        is_outermost = not self._met
        self._met[id(value)] = len(self._met)
        try:
            return expand()
        finally:
            if is_outermost:
                self._met, self._has_circled = {}, False
            elif not self._has_circled:
                # After a circle it stays met, or else a dense graph would be walked along every path.
                del self._met[id(value)]
