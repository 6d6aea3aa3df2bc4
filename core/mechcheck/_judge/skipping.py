"""Inputs that a search leaves out."""

import contextlib
from collections.abc import Iterator
from typing import Any

from mechcheck._base.errors import InputError

_searching = False


class Skipped(BaseException):
    """The mechanism gave no outcome for this input, and the search goes on without it.

    It is no `Exception`, so that a mechanism's own error handling lets it pass.
    """


class OutsideScope(Skipped):
    """The input is outside the domain or the parameters, so the mechanism was not asked."""


class Crashed(Skipped):
    """The mechanism raised, and the search was told to keep going."""


@contextlib.contextmanager
def searching() -> Iterator[None]:
    """While this lasts, `assume` skips a case. At other times it refuses the input."""
    global _searching
    before, _searching = _searching, True
    try:
        yield
    finally:
        _searching = before


def is_searching() -> bool:
    """Whether something is there to catch `Skipped`."""
    return _searching


def assume(condition: Any) -> None:
    """Call this inside a mechanism, to say that its input is outside its domain unless a condition holds.

    A search skips such an input, both as the truth and as a misreport, and counts it. A verdict of `verified` then
    speaks only of the rest, and says so. The input is skipped by an exception that `except Exception` does not catch.

    Args:
        condition: Whether the mechanism takes this input. A batched mechanism may give an array, with one truth value
            for each profile.

    Raises:
        InputError: If the condition fails outside a search, as under `mechcheck.run` or in a direct call.

    Example:
        >>> import mechcheck as mc
        >>> def highest_bidder(bids):
        ...     mc.assume(len(set(bids)) == len(bids))  # No two bids are equal.
        ...     return bids.index(max(bids))
        >>> highest_bidder([3, 5])
        1
    """
    # A batched mechanism has a condition for each profile. Its batch is split until those that fail are alone.
    if condition.all() if getattr(condition, "ndim", 0) else condition:
        return
    if _searching:
        raise Skipped
    raise InputError("this input is outside the mechanism's domain: an assumption of mechcheck.assume does not hold")
