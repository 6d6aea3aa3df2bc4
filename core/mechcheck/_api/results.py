"""Answers as programs and notebooks get them."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import attrs

from mechcheck._judge.trial import AuditSpec
from mechcheck._model.custom import CustomSetting
from mechcheck._model.outcomes import EstimatedLottery, documented
from mechcheck._model.result import ResultData, Suite

if TYPE_CHECKING:
    from mechcheck._report.forms import Presentation


class Shown:
    """A base for answers. Rendering is imported only when it is used, so that `import mechcheck` stays quick."""

    def _presentation(self) -> "Presentation":
        raise NotImplementedError

    def __str__(self) -> str:
        from mechcheck._report.terminal import as_text

        return as_text(self._presentation().blocks("terminal")).rstrip("\n")

    def _repr_html_(self) -> str:
        from mechcheck._report.page import fragment

        return fragment(self._presentation().blocks("notebook"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it in the form that the extension picks, as `-o` does."""
        from mechcheck._report.forms import save

        save(self._presentation(), Path(path))


@attrs.frozen(kw_only=True)
class LiveCase:
    """A witness as objects. An input is what the function is called with, and an outcome what a checker gets."""

    input: Any
    outcome: Any = None
    """None where the mechanism failed on the input."""
    other_input: Any = None
    other_outcome: Any = None
    parameters: Mapping[str, Any] = attrs.field(factory=dict)
    """In a setting made with `mechcheck.setting`: the keywords that go with the input."""


class Result(Shown, ResultData):
    """The verdict on one property of one mechanism, with the keys of its JSON as attributes.

    `str` tells its story, `save` writes it, and `case` is its witness as live objects. It refuses `bool()`.
    """

    _spec: AuditSpec | None = None

    def __repr__(self) -> str:
        return f"<result: {self.mechanism}, {self.property}: {self.verdict}, {self.cases:,} cases>"

    def _presentation(self) -> "Presentation":
        from mechcheck._report.results import audit_presentation

        return audit_presentation([self])

    @cached_property
    def case(self) -> LiveCase | None:
        """The witness as live objects, or None if there is none. The mechanism runs on it again, in this process."""
        from mechcheck._api.targets import find_mechanism
        from mechcheck._engine.witness import case_of
        from mechcheck._judge.runner import Runner

        if self.witness is None or not self.witness.instance:
            return None
        mechanism = find_mechanism(self.target) if self._spec is None else self._spec.mechanism
        setting = mechanism.setting
        case = case_of(setting, self.witness)
        fields: dict[str, Any] = (
            {"parameters": dict(getattr(case.instance, "parameters", ()))} if isinstance(setting, CustomSetting) else {}
        )
        for prefix, instance in (("", case.instance), ("other_", case.reported)):
            if instance is not None:
                fields[prefix + "input"] = setting.apply(lambda given: given, instance)
            if instance is not None and self.verdict == "refuted":
                outcome = Runner(mechanism).outcome(instance)
                if isinstance(outcome, EstimatedLottery) and self.witness.seed is not None:
                    outcome = outcome.draw(self.witness.seed)
                fields[prefix + "outcome"] = documented(setting, instance, outcome)
        return LiveCase(**fields)


def live(data: ResultData, spec: AuditSpec) -> Result:
    """A result that remembers the objects of which it speaks, so that it needs no names to find them."""
    result = Result(**attrs.asdict(data, recurse=False))
    object.__setattr__(result, "_spec", spec)
    return result


class Results(Shown, Sequence[Result]):
    """What `mechcheck.check` returns: a sequence of results that shows as a table of mechanisms by properties."""

    def __init__(self, results: Sequence[Result], suite: Suite) -> None:
        self._results, self._suite = results, suite
        self.not_applicable = suite.not_applicable
        self.setting_faults = suite.setting_faults
        self.broken_plugins = suite.broken_plugins

    @overload
    def __getitem__(self, place: int) -> Result: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[Result]: ...
    def __getitem__(self, place: int | slice) -> Result | Sequence[Result]:
        return self._results[place]

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        verdicts = [result.verdict for result in self]
        counts = (f"{verdicts.count(each)} {each}" for each in dict.fromkeys(verdicts))
        return f"<results: {', '.join(counts) or 'none'}>"

    def _presentation(self) -> "Presentation":
        from mechcheck._report.suites import suite_presentation

        return suite_presentation(self._results, self._suite)
