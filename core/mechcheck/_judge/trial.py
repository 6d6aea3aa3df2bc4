"""What an audit asks, and what its property sees of the search: the mechanism and the agents' preferences."""

import collections
import json
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NoReturn, cast

import attrs

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number
from mechcheck._base.values import freeze, has_parts, scale_of
from mechcheck._io.documents import instance_document, instance_from, parse
from mechcheck._judge.drawing import UNFINISHED, Care
from mechcheck._judge.open_reports import rules_of
from mechcheck._judge.preferences import MOST_OUTCOMES, Preferences, Undecided, may_tie, tied
from mechcheck._judge.runner import Failure, Runner
from mechcheck._judge.skipping import Crashed, OutsideScope, Skipped
from mechcheck._model.custom import CustomSetting, batching_of
from mechcheck._model.instance import Instance
from mechcheck._model.mechanism import Mechanism
from mechcheck._model.outcomes import EstimatedLottery, LargeLottery, Lottery, NoneExists, Unfinished
from mechcheck._model.parameter_set import CustomInstance
from mechcheck._model.profiles import ProfileIndex
from mechcheck._model.restrictions import PUBLIC, MayReport, show_rule, target_of_rule
from mechcheck._model.setting import Objective, Ranks, Region, Reports, Setting
from mechcheck._model.space import Space
from mechcheck._types.base import Types
from mechcheck._types.dice import Dice
from mechcheck._workers.heartbeat import CALLS, HEARTBEAT


@attrs.frozen(kw_only=True)
class AuditSpec:
    """One property of one mechanism, over a region or on one instance. Every worker has a copy.

    Properties are defined in terms of a trial, which holds this, so the fields that hold them are untyped.
    """

    mechanism: Mechanism
    property: Any
    region: Region
    among: tuple[Any, ...] = ()
    """The properties that an outcome must have, to count as a rival of the mechanism's."""
    among_names: frozenset[str] = frozenset()
    """Those, as a setting's oracle knows them. A user's namesake of an installed property has another name here."""
    ratio: Number | Callable[..., Number] | None = None
    epsilon: Number = 0
    ignores_tiny_gains: bool = False
    """A tiny gain is known already, and the search is for a larger one."""
    promised: tuple[Any, ...] = ()
    """The claims that an outcome must meet, so that "none exists" means none with all of these."""
    instance: Instance | None = None
    is_a_file: bool = False
    """The user has that instance, so a witness need not show all of it."""
    agent: int | None = None
    seed: int = 0
    hash_seed: int | None = None
    """That of the process that asks, if it is known. Every worker then has the same."""
    keep_going: bool = False
    searches: tuple[Any, ...] = ()

    def rules(self) -> list[MayReport]:
        """Each `may_report` of the claim and of the setting that binds the property."""
        return rules_of(self.mechanism.setting, self.region) if self.property.takes_may_report else []

    def named_rule(self) -> str | None:
        """The first of those, as a result names it."""
        return target_of_rule(next(iter(self.rules()), None))


_MOST_CRASHES = 20
_JUDGES = 6
"""How many further types of each agent are asked whether two answers differ."""


def key_of(instance: Instance) -> tuple[Hashable, Hashable]:
    """The parameters and the profile of an instance of a batched setting."""
    return fingerprint(cast(CustomInstance, instance).parameters), freeze(tuple(instance.types))


def _one_answer(outcome: Any) -> Any:
    """An estimate cannot leave its process, so one draw stands for it."""
    return outcome.draw(0) if type(outcome) is EstimatedLottery else outcome


def _outcome_elsewhere(mechanism: Mechanism, question: tuple[Instance, Care, int]) -> Any:
    instance, care, most_branches = question
    runner = Runner(mechanism, care=care)
    runner.drawing.most_branches = most_branches
    outcome = runner.outcome(instance)
    if isinstance(outcome, Unfinished):
        raise Undecided(UNFINISHED)
    return _one_answer(outcome)


class Trial:
    """A property's means of calling the mechanism. Every call is counted, kept in the domain, and checked.

    mechcheck makes the trial. Most properties need only `run`. Some also use `call`, `rerun`, `reports` and
    `through_json`. `trial.setting` is the mechanism's setting, and `trial.question.mechanism` is the mechanism itself.

    A call may have no outcome to give, as for an instance outside the domain. It then raises a `BaseException`. Let
    that pass: the search catches it, and skips the case.
    """

    def __init__(self, question: AuditSpec, most_outcomes: int = MOST_OUTCOMES, care: Care = Care.NONE) -> None:
        self.question = question
        self.setting = question.mechanism.setting
        self.runner = Runner(question.mechanism, self._look_alike, care)
        self.drawing = self.runner.drawing
        self.drawing.sample.start_at(question.seed)
        self.runner.on_failure = self.end_or_skip
        self.region = question.region
        self.space = Space(cast(Reports, self.setting), self.region)
        self.fixed = question.instance is not None
        """Whether the true types are given, as in an audit of a file. A search may then change only reports."""
        self.keep_going = question.keep_going
        self.current: Instance | None = question.instance
        """The instance to show if something fails now."""
        self.answered = 0
        """How many calls gave an outcome."""
        self.skipped = 0
        """How many calls `mechcheck.assume` ended."""
        self.left_out = 0
        """How many related instances lay outside the setting or the domain."""
        self.has_sampled_types = False
        """A definition speaks of all of an agent's types, and only some were asked."""
        self.remarks: dict[str, None] = {}
        """Phrases for the result's account of its scope, as an ordered set."""
        self.crashes: dict[str, Failure] = {}
        self.worst_ratio: Number | None = None
        self.worst_instance: Instance | None = None
        self.largest_gain: Number | None = None
        self.most_added: int | None = None
        """The most further reports in any case that was judged."""
        self.prefetched: dict[Hashable, Any] = {}
        """Answers that a batch has given ahead of their calls, by `key_of` the instance. Each serves once."""
        self.batching = batching_of(self.setting)
        if self.batching is not None:
            self.batching.start_afresh()
        self._most_outcomes = most_outcomes
        self._may_tie = may_tie(self.setting)
        self._applies: dict[int, bool] = {}
        self._recent: collections.deque[tuple[Instance, Any]] = collections.deque(maxlen=4)

    @cached_property
    def preferences(self) -> Preferences:
        """How the agents compare outcomes."""
        given = self.question.instance
        unit = self.space.unit() if given is None else min(1.0, scale_of(list(given.types[:200])) or 1.0)
        preferences = Preferences(self.setting, unit, self._most_outcomes, self.question.epsilon)
        preferences.ignores_tiny_gains = self.question.ignores_tiny_gains
        return preferences

    @property
    def scale(self) -> Preferences:
        """Another name for `preferences`."""
        return self.preferences

    @property
    def has_sampled_rivals(self) -> bool:
        """Whether some case was held against only a few of the outcomes, and so not judged in full."""
        return "preferences" in vars(self) and self.preferences.has_sampled_rivals

    def doubts(self) -> list[str]:
        """Why the cases that this task passed may hide a violation."""
        doubts = []
        if self.has_sampled_types:
            doubts.append("there are so many types that only some were asked whether two outcomes differ")
        if "preferences" in vars(self) and (hidden := self.preferences.tolerance.doubt()):
            doubts.append(hidden)
        return doubts

    def limits(self) -> tuple[str, ...]:
        """What the result must say of the limits on misreports."""
        limits = list(map(show_rule, self.question.rules()))
        if self.space.has_met_public and self.question.property.takes_may_report:
            limits.append(PUBLIC)
        return tuple(limits)

    def all_remarks(self) -> tuple[str, ...]:
        """What the result must say of how this task judged."""
        if self.batching is None or not self.batching.rounding:
            return tuple(self.remarks)
        share = f"{self.batching.rounding:.1g} of the utilities and of the sum of the reports"
        return (*self.remarks, f"the arrays hold short floats, so a difference below {share} counts as rounding")

    @property
    def calls(self) -> int:
        """How many calls this task has made."""
        return HEARTBEAT.counts[CALLS]

    def reports(self, instance: Instance, agent: int) -> Types:
        """The types that an agent may have and report."""
        return self.space.reports(instance, agent)

    def call(self, instance: Instance, function: Callable[..., Any] | None = None) -> Any:
        """Call the mechanism, or a function that stands in for it, and return its answer as it came."""
        HEARTBEAT.beat()
        self.current = instance
        if not self.space.admits(instance):
            raise OutsideScope
        if self.prefetched and function is None and (key := key_of(instance)) in self.prefetched:
            HEARTBEAT.counts[CALLS] += 1
            self.answered += 1
            return self.prefetched.pop(key)
        try:
            returned = self.runner.call(instance, function)
        except Skipped:
            self.skipped += 1
            raise
        except Failure as failure:
            self.end_or_skip(failure)
        self.answered += 1
        return returned

    def fail(self, message: str, instance: Instance | None, cause: BaseException | None = None) -> NoReturn:
        """Report that the mechanism has failed on an instance, as a crash would. The message says how."""
        self.end_or_skip(Failure(message, instance, cause))

    def end_or_skip(self, failure: Failure) -> NoReturn:
        """End the search with the mechanism's failure; or, if it is to keep going, note a crash and skip the case."""
        if not self.keep_going or failure.__cause__ is None:
            raise failure
        if len(self.crashes) < _MOST_CRASHES:
            self.crashes.setdefault(failure.signature, failure)
        raise Crashed

    def accept(self, instance: Instance, returned: Any) -> Any:
        """A raw answer in the setting's standard form."""
        if isinstance(returned, Unfinished):
            raise Undecided(UNFINISHED)
        try:
            outcome = self.runner.accept(instance, returned)
        except Failure as failure:
            self.end_or_skip(failure)
        if type(outcome) is Lottery:
            self._note(self.question.property.for_lotteries)
        elif type(outcome) is EstimatedLottery:
            if not self.question.property.can_judge_estimates():
                name, why = self.question.property.name, self.drawing.why_estimated
                raise Undecided(f"{name} needs the exact lottery, and the mechanism {why}")
            self._note(self.question.property.for_lotteries)
        elif self._may_tie and tied(cast(Ranks, self.setting), instance, outcome):
            self._note(self.question.property.for_ties)
        return outcome

    def _note(self, reading: str) -> None:
        if reading:
            self.remarks[reading] = None

    def run(self, instance: Instance) -> Any:
        """Call the mechanism on an instance, and return the outcome in the setting's standard form."""
        outcome = self.accept(instance, self.call(instance))
        self._recent.append((instance, outcome))
        return outcome

    def recall(self, instance: Instance) -> Any:
        """As `run`, but reuse the outcome if one of the last few calls had this very instance object."""
        for earlier, outcome in self._recent:
            if earlier is instance:
                return outcome
        return self.run(instance)

    def rerun(self, instance: Instance, earlier: Any) -> None:
        """Call the mechanism again, and end the audit in an error unless it gives the `earlier` outcome."""
        try:
            again = self.run(instance)
        except Skipped:
            raise self.runner.changed_answer(", from an outcome to none", instance) from None
        self.runner.require_same(instance, earlier, again)

    def _look_alike(self, instance: Instance, first: Any, second: Any) -> bool:
        """Whether two outcomes differ only in what nothing reads, such as an id or a time."""
        setting = self.setting
        if EstimatedLottery in (type(first), type(second)):
            return False
        if self.batching is not None and self.batching.is_same_outcome(instance, first, second):
            return True
        if not isinstance(setting, CustomSetting) and type(setting).accept is not Setting.accept:
            # The setting's standard form has only what matters.
            return freeze(first) == freeze(second)
        return type(first) is type(second) and has_parts(first) and not self._is_told_apart(instance, first, second)

    def _is_told_apart(self, instance: Instance, first: Any, second: Any) -> bool:
        """Whether the property, the setting or some type of some agent takes two outcomes differently."""
        if self.question.property.tells_apart(self, instance, first, second):
            return True
        if isinstance(self.setting, Objective) and not isinstance(first, Lottery | LargeLottery | NoneExists):
            low, high = sorted(self.setting.score(instance, outcome) for outcome in (first, second))
            if self.preferences.exceeds(instance, high, low, first, second):
                return True
        if not isinstance(self.setting, Ranks):
            return freeze(first) != freeze(second)
        dice = Dice.seeded("look alike")
        for agent, own in enumerate(instance.types):
            judges = [own]
            if isinstance(self.setting, Reports):
                judges += [self.reports(instance, agent).draw(dice) for _ in range(_JUDGES)]
            if self.preferences.tells_apart(instance, agent, judges, first, second):
                return True
        return False

    def hash_dependence(self, instance: Instance, outcome: Any) -> str | None:
        """If the outcome depends on Python's hash seed: two seeds and their outcomes, in words."""
        # Only now, so that `import mechcheck` does not wait for what starts processes.
        from mechcheck._workers.hash_order import hash_dependence

        show, is_same = partial(self.preferences.show_outcome, instance), partial(self.runner.is_same, instance)
        question = instance, self.drawing.care, self.drawing.most_branches
        return hash_dependence(
            _outcome_elsewhere, self.question.mechanism, question, _one_answer(outcome), is_same, show
        )

    def run_each(
        self, frame: Instance, size: Mapping[str, int], fixed: Mapping[int, Sequence[Any]]
    ) -> Iterator[tuple[Instance, Any]]:
        """Yield each instance of `profiles` with its outcome. One that the mechanism assumes away is left out."""
        for instance in self.profiles(frame, size, fixed):
            try:
                outcome = self.run(instance)
            except Skipped:
                continue
            yield instance, outcome

    def profiles(
        self, frame: Instance, size: Mapping[str, int], fixed: Mapping[int, Sequence[Any]]
    ) -> Iterator[Instance]:
        """Yield each instance in the domain that has the agents and the public facts of `frame`, at this `size`.

        `fixed` maps the indices of some agents to the only types that they may have.
        """
        lists = [fixed.get(agent, types) for agent, types in enumerate(self.space.lists(frame, size))]
        return filter(self.space.admits, map(frame.with_types, ProfileIndex(lists).profiles()))

    def applies(self, other: Any) -> bool:
        """Whether another property makes sense in the setting."""
        if id(other) not in self._applies:
            self._applies[id(other)] = other.objection(self.setting) is None
        return self._applies[id(other)]

    def through_json(self, instance: Instance) -> Instance:
        """The instance, written as JSON and read back."""
        return instance_from(self.setting, parse(json.dumps(instance_document(self.setting, instance))))

    def saw_gain(self, gain: Number) -> None:
        """Note a gain from a misreport. The result gives the largest."""
        self.largest_gain = max(gain, self.largest_gain or 0)

    def saw_added(self, count: int) -> None:
        """Note that a case with so many further reports was judged. The scope gives the most."""
        self.most_added = max(count, self.most_added or 0)

    def saw_ratio(self, ratio: Number, instance: Instance) -> None:
        """Note how far an outcome is from the best. The result gives the worst ratio, with its instance."""
        if self.worst_ratio is None or ratio > self.worst_ratio:
            self.worst_ratio, self.worst_instance = ratio, instance
