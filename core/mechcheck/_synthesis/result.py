"""What the prover says."""

from fractions import Fraction
from typing import Any, ClassVar, Literal

import attrs

from mechcheck._base.json_values import to_exact, to_plain
from mechcheck._base.numbers import Number
from mechcheck._io.documents import FORMAT

_ONLY_WITH_A_GOAL = ("goal", "value", "exact_value", "bound")


@attrs.frozen(kw_only=True, slots=False, repr=False)
class ProofResult:
    """Plain data, with the keys of the JSON."""

    format: ClassVar[int] = FORMAT

    answer: Literal["possible", "impossible", "unknown"]
    name: str
    setting: str
    """What names the setting on a command line."""
    properties: list[str]
    checkers: list[str]
    """What names each property on a command line."""
    size: dict[str, int]
    domain: list[str]
    parameters: dict[str, str]
    profiles: int = 0
    agents: list[str] = attrs.field(factory=list)
    proof: list[dict[str, Any]] = attrs.field(factory=list)
    steps: list[dict[str, Any]] = attrs.field(factory=list)
    rechecked: bool = False
    table: list[dict[str, Any]] | None = None

    certified: bool = False
    sizes: list[dict[str, int]] = attrs.field(factory=list)
    multisets: bool = False
    lotteries: bool = False
    ratio: Number | None = None
    allocation_of: str | None = None
    may_report: str | None = None
    """What names the rule that the question gave, beside any of the setting's."""
    rests_on: list[str] = attrs.field(factory=list)
    below_optimum: bool = False
    """At some profile, what `optimal` asks is less than the best of all the outcomes."""
    menu: dict[str, Any] | None = None
    """The table for people: `columns`, `rows`, and the number of rows `left_out`."""
    reason: str = ""
    """Why the answer is unknown."""
    parts: list[dict[str, int]] = attrs.field(factory=list)
    """Past the limits: the `count` of parts that were tried in which so many `agents` vary among so many `types`."""

    goal: str | None = None
    value: float | None = None
    exact_value: Fraction | None = None
    bound: float | None = None
    """No mechanism does better than this."""

    def document(self) -> dict[str, Any]:
        """The JSON."""
        fields = {field.name: getattr(self, field.name) for field in attrs.fields(ProofResult)}
        fields |= {"ratio": to_plain(self.ratio), "exact_ratio": to_exact(self.ratio)}
        fields["exact_value"] = to_exact(self.exact_value)
        if self.goal is None:
            fields = {key: value for key, value in fields.items() if key not in _ONLY_WITH_A_GOAL}
        return {"format": self.format, **fields}

    @property
    def exact_ratio(self) -> Number | None:
        """`ratio`, which the JSON gives both rounded and exactly."""
        return self.ratio
