"""What the rest of the core knows of a batched setting. It loads no numpy."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any


class Batched(ABC):
    """A setting that was made with `batched=True`."""

    rounding = 0.0
    """The relative error of the coarsest floats met since `start_afresh`; 0 if none were shorter than Python's."""

    @abstractmethod
    def start_afresh(self) -> None:
        """Forget what earlier tasks have met, so that their order changes nothing."""

    @abstractmethod
    def one_at_a_time(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """A batched mechanism as a function of one profile."""

    @abstractmethod
    def is_same_outcome(self, instance: Any, first: Any, second: Any) -> bool:
        """Whether two calls agree but for the last digits, which in a matrix product vary with the batch's size."""
