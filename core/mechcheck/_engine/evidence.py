"""What a method found out. Only `verdict` draws a conclusion from it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import attrs

from mechcheck._base.numbers import Number
from mechcheck._judge.property import PropertyKind
from mechcheck._model.result import Exhibit, Manipulability, Randomness, Regret, Witness

ScopePart: TypeAlias = Mapping[str, int]
"""A piece of a scope: a size of a space, `{"agent": n}` for one agent's reports on a file, or `GIVEN`."""

GIVEN: ScopePart = {"given": 1}
"""The one instance of a file."""


@attrs.frozen
class Coverage:
    """Of a part's `total` cases, those numbered `span` were judged, as cases of this `kind` of property."""

    part: ScopePart
    kind: PropertyKind | None
    span: range = range(1)
    total: int = 1
    listing: str = ""
    """A digest of how the judging process numbers the cases. Spans add up only where it is the same."""
    all_facts: bool = True
    """False where the cases have only a sample of the public facts, so that they cannot make up a scope."""


class Supremum(NamedTuple):
    """What is known of the worst ratio among some cases. None has one above `high`."""

    low: Number
    high: Number
    is_reached: bool = True
    """The instance has the ratio `low`. Otherwise it only comes close, and others come as close as one likes."""
    instance: dict[str, Any] | None = None
    rivals: tuple[Any, ...] = ()
    """The instance's best outcome, where the outcomes are a range."""

    @property
    def is_unbounded(self) -> bool:
        """Whether ratios grow beyond every bound."""
        return self.low == math.inf


@attrs.define(kw_only=True)
class Evidence:
    """What one task found, or what a method has to say of itself.

    A job counts its own cases here, and says what they cover. The witness and the error are never the job's to give:
    `run_task` sets them afterwards, from what it has confirmed itself.
    """

    method: str | None = None
    witness: Witness | None = None
    """A confirmed violation; or, beside an error, the instance on which it arose."""
    is_tiny: bool = False
    """The witness's gain is no more than a solver or a bisection might leave."""
    error: str | None = None
    coverage: list[Coverage] = attrs.field(factory=list)
    listed: int = 0
    """Cases that were judged as part of a complete list."""
    sampled: int = 0
    is_beside_the_budget: bool = False
    """Its cases take none from the methods that follow."""
    undecided: int = 0
    why_undecided: str = ""
    skipped: int = 0
    left_out: int = 0
    compared: bool = False
    """Some case had two instances with outcomes."""
    is_restricted: bool = False
    """Some `may_report` is in force. If it leaves nothing to compare, that is no proof."""
    most_added: int | None = None
    """The most further reports in a case, for a property about those."""
    crashes: Mapping[str, Witness] = attrs.field(factory=dict)
    """The failures that the search went past, by signature."""
    cut_short: bool = False
    is_doubtful: bool = False
    """The cases that it covers may hide a violation, and a remark says why."""
    declined: bool = False
    """The method cannot settle this claim, and a remark says why."""
    remarks: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    """Remarks on the lies that were closed. They come after all that says what was covered."""
    randomness: Randomness | None = None
    """A job sets it only if it has followed the draws by itself. Otherwise it is the runner's."""
    why_estimated: str = ""
    cost_of_draws: int = 0
    """In cases: what the further calls for branches and seeds have cost."""
    largest_gain: Number | None = None
    worst_ratio: Number | None = None
    worst_case: Exhibit | None = None
    suprema: list[Supremum] = attrs.field(factory=list)
    """For each frame of a proof of the worst ratio."""
    has_sampled_rivals: bool = False
    """Each outcome was held against only a few others of its range."""
    regrets: Mapping[str, Regret] | None = None
    manipulable: int = 0
    manipulability: Manipulability | None = None

    def undecide(self, cases: int, why: object) -> None:
        """Count cases that can neither refute nor confirm."""
        self.undecided += cases
        self.why_undecided = str(why)

    @property
    def is_unbounded(self) -> bool:
        """Whether a proof has shown that the ratio has no bound."""
        return any(each.is_unbounded for each in self.suprema)

    @property
    def settles(self) -> bool:
        """Whether there is no point in searching on."""
        return self.witness is not None or self.error is not None
