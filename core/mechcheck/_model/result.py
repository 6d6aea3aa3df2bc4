"""Results: plain data, rendered elsewhere."""

from typing import Any, Literal, NoReturn

import attrs

from mechcheck._base.numbers import Number

Verdict = Literal["refuted", "verified", "unrefuted", "error"]
Randomness = Literal["exact", "estimated"]
"""How the lottery of a mechanism that draws was found: by listing every branch, or from a sample of its draws."""


@attrs.frozen(kw_only=True)
class Exhibit:
    """An instance and its outcome: exactly, and as a table for people."""

    title: str
    instance: dict[str, Any]
    facts: str = ""
    outcome: str = ""
    agent_count: int = 0
    columns: list[str] = attrs.field(factory=list)
    rows: list[list[str]] = attrs.field(factory=list)


@attrs.frozen(kw_only=True)
class Witness:
    """A counterexample. `instance` and `reported` are instance documents, with exact numbers."""

    reason: str
    instance: dict[str, Any]
    reported: dict[str, Any] | None = None
    agents: list[str] = attrs.field(factory=list)
    gain: Number | None = None
    ratio: Number | None = None
    """For an approximation: the ratio that was claimed of this instance."""
    size: dict[str, int] | None = None
    """For a property of a whole space: the size of that space."""
    unit: float = 1.0
    """The scale below which floats are rounding noise."""
    facts: str = ""
    outcome: str = ""
    reported_outcome: str = ""
    columns: list[str] = attrs.field(factory=list)
    rows: list[list[str]] = attrs.field(factory=list)
    agent_count: int = 0
    """Of a large file, `rows` holds only the agents concerned."""
    others: list[Exhibit] = attrs.field(factory=list)
    """The related instances of an axiom. The first is also in `reported`."""
    hash_seed: int | None = None
    """The PYTHONHASHSEED under which it was found, if that is known."""
    traceback: str = ""
    rival: Any = None
    """A better outcome, with exact numbers, where the outcomes are a range that cannot be listed."""
    seed: int | None = None
    """That of the one draw that breaks the property, as `run --seed` takes it."""
    group: str | None = None
    """In a log: the label of the group that it is from."""
    may_report: str | None = None
    """As in the scope."""


@attrs.frozen(kw_only=True)
class Scope:
    """What was searched. A verdict says nothing of the cases outside it."""

    kind: Literal["space", "file"]
    text: str
    """The `sentences`, joined."""
    domain: list[str] = attrs.field(factory=list)
    parameters: dict[str, str] = attrs.field(factory=dict)
    file: str | None = None
    exhaustive: list[dict[str, int]] = attrs.field(factory=list)
    """The largest sizes of which every case was tried."""
    exhaustive_cases: int = 0
    sampled_cases: int = 0
    undecided_cases: int = 0
    cut_short: bool = False
    seed: int = 0
    skipped_cases: int = 0
    method: str | None = None
    """The method that settled it, or else the last; None on a file."""
    randomness: Randomness | None = None
    """None where the mechanism drew nothing."""
    may_report: str | None = None
    """What limits the misreports: the claim's rule or else the setting's, by name, as FILE.py:NAME, or "a function"."""
    sentences: list[str] = attrs.field(factory=list)
    """What was covered and what was not, point by point. A saved file may have none, and only the `text`."""


@attrs.frozen(kw_only=True)
class Regret:
    """The largest gain found for one agent, or None if she was not searched."""

    regret: Number | None = None
    misreport: str | None = None
    exact: bool = False
    tried: int = 0


@attrs.frozen(kw_only=True)
class GroupResult:
    """The verdict on one instance of a log. One that was not reached is `unrefuted` and cut short, with no case."""

    verdict: Verdict
    largest_gain: Number | None = None
    gains: dict[str, Number] = attrs.field(factory=dict)
    """By name, for each agent who could gain by a misreport of her own."""
    cases: int = 0
    undecided_cases: int = 0
    cut_short: bool = False
    error: str | None = None


@attrs.frozen(kw_only=True)
class Manipulability:
    """In how many of the profiles of one size someone gains."""

    size: dict[str, int]
    profiles: int
    manipulable: int
    share: float


@attrs.frozen(kw_only=True)
class Repair:
    """Whether other payments would make the same allocation truthful."""

    possible: bool
    reason: str
    command: str = ""
    """A command line that gives those payments, if one can."""
    cycle: list[dict[str, Any]] = attrs.field(factory=list)
    """Or else instances that differ in one agent's type. She gains in total if each reports as in the next."""


@attrs.frozen(kw_only=True)
class ResultData:
    """The verdict on one property of one mechanism. `mechcheck.Result` adds the ways to show it."""

    mechanism: str
    property: str
    verdict: Verdict
    expected: Literal["holds", "refuted"] | None
    cases: int
    scope: Scope
    witness: Witness | None = None
    target: str = ""
    """What names the mechanism on a command line."""
    setting: str = ""
    meaning: str = ""
    source: str = ""
    note: str = ""
    """Why the claim is known to be false."""
    among: list[str] = attrs.field(factory=list)
    checker: str = ""
    """What names the property on a command line, if it comes from a file."""
    error: str | None = None
    agents: dict[str, Regret] | None = None
    manipulability: Manipulability | None = None
    largest_gain: Number | None = None
    worst_ratio: Number | None = None
    worst_case: Exhibit | None = None
    epsilon: Number = 0
    crashes: list[Witness] = attrs.field(factory=list)
    """Each distinct failure that the search was told to go past."""
    among_checkers: list[str] = attrs.field(factory=list)
    """As `checker`, for each of `among`."""
    command: str = ""
    """A command line that asks the same question, if one can."""
    repair: Repair | None = None
    require: Literal["verified"] | None = None
    """The verdict that was demanded. Nothing is demanded of a claim that is known to be false."""
    shortfall: str | None = None
    """Where it had to be `verified` and is only `unrefuted`: why, and what would help."""
    groups: dict[str, GroupResult] | None = None
    """For a log: each group's verdict, by its label."""
    total_gain: Number | None = None
    """For a log: the sum of all the groups' `gains`."""

    def __bool__(self) -> NoReturn:
        raise TypeError("a result is neither true nor false; compare its .verdict")


def as_declared(result: ResultData) -> bool:
    """Whether the verdict is what the claim said. One of which no case was judged is not, nor is a shortfall."""
    if result.shortfall:
        return False
    if result.expected == "refuted":
        return result.verdict == "refuted"
    return result.verdict == "verified" or (result.verdict == "unrefuted" and result.cases > 0)


@attrs.frozen(kw_only=True)
class Suite:
    """What `check` has to say, beside its results."""

    of_claims: bool = True
    """The mechanisms' own claims were judged, and not properties that the user named."""
    not_applicable: list[dict[str, str]] = attrs.field(factory=list)
    setting_faults: dict[str, list[str]] = attrs.field(factory=dict)
    broken_plugins: dict[str, str] = attrs.field(factory=dict)
    interrupted: bool = False
