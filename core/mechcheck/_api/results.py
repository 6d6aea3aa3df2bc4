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
        """Write the answer to a file, as the option `-o` does.

        Args:
            path: The file to write. Its extension picks the form: `.json`, `.md`, `.tex` or `.html`. An answer that has
                a table can also be saved as `.csv`, and one that has a picture as `.svg` or `.png`.
        """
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
    """The verdict on one property of one mechanism, with its evidence.

    `audit`, `check` and `replay` return results. `str(result)` is the text that the terminal shows, `repr(result)` is
    one line, and a notebook shows HTML. A result refuses `bool()`, so compare its `verdict`.

    Every key of a result's JSON is an attribute. These are the ones that programs most often read.

    Attributes:
        verdict: One of four words.

            - `"refuted"`: the claim is false, and `witness` shows it.
            - `"verified"`: the claim holds in every case of the `scope`.
            - `"unrefuted"`: no violation was found, but that does not prove the claim.
            - `"error"`: some code failed, or no case was judged. The attribute `error` gives the cause.
        mechanism: The name of the mechanism.
        property: The name of the property.
        expected: What the mechanism claims of the property: `"holds"`, `"refuted"`, or `None` if it makes no such
            claim.
        cases: The number of cases that were judged.
        scope: What was searched. Its `text` says so in words, and its `cut_short` says whether the time ran out.
        witness: The counterexample, or `None`. Its `reason` says what goes wrong. Its `instance` holds the true types
            and its `reported` the misreports, both as JSON data. Its `agents` names those concerned, and its `gain` is
            what they gain. After an error, it holds the input on which the code failed.
        error: The cause of the verdict `"error"`, or `None`.
        crashes: With `keep_going`, a witness for each distinct crash.
        shortfall: If `verified` was required and the verdict is `unrefuted`, it says why, and what would help.
            Otherwise it is `None`.
        largest_gain: The largest gain that the search saw, or `None`.
        worst_ratio: The worst ratio to the best score that the search saw, or `None`.
        agents: For an audit of misreports on one instance, a dict from each agent's name to her `regret` and her best
            `misreport`. The entry's `exact` is `False` if the regret is only a lower bound.
        groups: For a log, a dict from each label to that group's `verdict` and `largest_gain`. Otherwise it is `None`.
        total_gain: For a log, the sum of all the gains in all the groups. Otherwise it is `None`.
        command: A command line that asks the same question, or `""` if there is none.

    Example:
        >>> import mechcheck as mc
        >>> road = mc.setting(agents=2, types=range(3), utility=lambda agent, home, site: -abs(home - site))
        >>> @mc.mechanism(road)
        ... def mean(homes):
        ...     return sum(homes) / 2
        >>> result = mc.audit(mean)
        >>> result.verdict, result.witness.gain
        ('refuted', 0.5)
        >>> result.case.input, result.case.other_input
        ((0, 1), (0, 2))
    """

    _spec: AuditSpec | None = None

    def __repr__(self) -> str:
        return f"<result: {self.mechanism}, {self.property}: {self.verdict}, {self.cases:,} cases>"

    def _presentation(self) -> "Presentation":
        from mechcheck._report.results import audit_presentation

        return audit_presentation([self])

    @cached_property
    def case(self) -> LiveCase | None:
        """The witness as Python objects, or `None` if there is no witness.

        Reading it calls the mechanism in your own process, unless the verdict is `"error"`. It has these attributes.

        - `input` is what the mechanism's function is called with.
        - `outcome` is the outcome of that input, in the form that a checker gets. It is `None` after an error.
        - `other_input` and `other_outcome` are the same for a second instance, such as the one with the misreport. They
          are `None` if the witness has only one instance.
        - `parameters` holds the values of the parameters, in a setting that was made with `setting`.
        """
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
