"""What the prover says."""

from typing import Any, Literal

import attrs

from mechcheck._io.documents import FORMAT


@attrs.frozen(kw_only=True)
class ProofResult:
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
    profiles: int
    agents: list[str]
    proof: list[dict[str, Any]] = attrs.field(factory=list)
    steps: list[dict[str, Any]] = attrs.field(factory=list)
    rechecked: bool = False
    table: list[dict[str, Any]] | None = None
    sample: list[list[str]] = attrs.field(factory=list)

    def document(self) -> dict[str, Any]:
        return {"format": FORMAT, **attrs.asdict(self, recurse=False, filter=attrs.filters.exclude("sample"))}
