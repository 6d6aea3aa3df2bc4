"""What either encoding finds."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal

import attrs

from mechcheck._synthesis.problem import Problem
from mechcheck._synthesis.saved import Entry


@attrs.frozen
class Solution:
    """Every number in it is exact, and has been checked."""

    problem: Problem
    answer: Literal["possible", "impossible", "unknown"]
    entries: Sequence[Entry] | None = None
    """A mechanism. With "unknown", it is the best so far."""
    value: Fraction | None = None
    bound: Fraction | None = None
    profiles: Sequence[int] = ()
    """Those that a proof of impossibility uses."""
    steps: list[dict[str, Any]] = attrs.field(factory=list)
    rechecked: bool = False
    """The steps were checked without the solver."""
    reason: str = ""
    """Why the answer is unknown, if not for want of time."""
