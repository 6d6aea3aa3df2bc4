"""Properties that say that it never pays to enter further reports."""

import contextlib
import itertools
import math
import sys
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, cast

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Number, as_float
from mechcheck._base.rounding import is_rounding
from mechcheck._base.values import freeze
from mechcheck._judge.open_reports import OpenReports, rules_of
from mechcheck._judge.preferences import Preferences
from mechcheck._judge.property import Case, Finding, Property, keeps
from mechcheck._judge.skipping import Skipped
from mechcheck._judge.trial import Trial
from mechcheck._model.custom import CustomSetting
from mechcheck._model.entrants import Entrants, FalseNames
from mechcheck._model.instance import Instance
from mechcheck._model.payments import Payments, expected_payment
from mechcheck._model.space import Space
from mechcheck._types.dice import Dice
from mechcheck._workers.heartbeat import HEARTBEAT

_MOST_ADDED_TO_A_FILE = 3
"""Where the setting puts no limit on the agents."""
_CASES_OF_A_HUNT = 16
_MOST_SIFTED = 2_000_000


def resized(space: Space, instance: Instance, types: Sequence[Any]) -> Instance | None:
    """The instance with these types, if the setting has so many agents."""
    made: Instance | None = cast(Entrants, space.setting).resized(instance, tuple(types))
    return made


def added_in(case: Case) -> range:
    """The places of the further reports."""
    assert case.reported is not None
    return range(len(case.instance.agents), len(case.reported.agents))


def entered_in(case: Case) -> tuple[Any, ...]:
    """All that the one who enters reports: in her own place if she has one, and then in the further ones."""
    assert case.reported is not None
    return tuple([case.reported.types[place] for place in (*case.agents, *added_in(case))])


def _counts_of(space: Space) -> range:
    """The numbers of agents that the setting has. Those of a custom one may come in steps."""
    size = space.setting.sizes["agents"]
    return space.setting.agent_counts if isinstance(space.setting, CustomSetting) else range(size.least, sys.maxsize)


def room_beside(space: Space, instance: Instance, is_a_file: bool) -> int:
    """How many further reports fit."""
    if is_a_file and not space.setting.bounded:
        return _MOST_ADDED_TO_A_FILE
    return max(0, space.region.bounds.get("agents", space.setting.sizes["agents"].most) - len(instance.agents))


def lack_of_room(space: Space, given: Instance | None) -> str | None:
    """Why no further report fits in a space or beside a given instance, if none does."""
    size = space.setting.sizes["agents"]
    if given is not None:
        if room_beside(space, given, is_a_file=True):
            return None
        return f"the setting has at most {size.most} agents, and so has this instance. Widen its agents="
    if size.least == size.most:
        advice = f"Give agents= a range, as in range({size.most}, {size.most + 2})"
        return f"the setting always has {size.most} agents. {advice}"
    if (most := space.region.bounds.get("agents")) and most < _counts_of(space)[1]:
        return f"--size agents={most} counts her further names too. Raise that size"
    return None


class Entering(Property):
    """Somebody enters reports in further places, after those of the real agents, and must not gain by that.

    A case holds the real agents' instance, and as `reported` a larger one. The one who enters is the case's agent, who
    may change her own report too; or, if it has none, somebody who is no agent. A subclass says three things:

    - `actors`: who can enter;
    - `holding` and `worth`: what an outcome holds for her, and what that is worth;
    - `gain`: by how much one holding beats another, beyond rounding.

    A case counts towards the size of its larger instance. So a space of up to 5 agents holds every case with up to 5
    names in all, and the mechanism is never called beyond it.

    Why this is sound: as with a `Deviation`, each fast path gets these parts from `entering_of`, and what it finds goes
    to `judge`.
    """

    kind = "related"
    about_reports = takes_epsilon = True
    calls_per_instance = 20
    fewest_added = 1
    title = ""
    """That of the larger instance in a witness."""

    @abstractmethod
    def actors(self, agents: int) -> list[tuple[int, ...]]:
        """Who may enter, among so many real agents, as the `agents` of a case."""

    def open_reports(self, space: Space, frame: Instance, agent: int, added: int) -> OpenReports:
        """What an agent may report under each of her names, where she enters so many further ones.

        For several reports, a setting's `may_split` takes the place of its `may_report`, but not of the claim's.
        """
        rules = rules_of(space.setting, space.region)
        if added and isinstance(space.setting, CustomSetting) and space.setting.may_split is not None:
            rules = [rule for rule in rules if rule is space.region.may_report]
        return OpenReports(space, frame, agent, rules)

    def may_enter(self, space: Space, case: Case) -> bool:
        """Whether the reports of a case are open to the one who enters them. One who is no agent has no limits."""
        if not case.agents:
            return True
        assert case.reported is not None
        (agent,), reports = case.agents, entered_in(case)
        truth, hers = case.instance.types[agent], self.open_reports(space, case.instance, agent, len(reports) - 1)
        for alias in added_in(case):
            there = space.reports(case.reported, alias)
            if there.has_public and not there.allows(case.reported.types[alias]):
                return False
            if there.public_part(case.reported.types[alias]) != hers.types.public_part(truth):
                return False
        if not all(hers.allows(truth, report) for report in reports):
            return False
        return cast(FalseNames, space.setting).allows_split(case.instance, agent, truth, reports)

    @abstractmethod
    def holding(self, preferences: Preferences, case: Case, instance: Instance, outcome: Any) -> Any:
        """What the outcome of one of a case's two instances holds for her. It does not depend on any type."""

    @abstractmethod
    def worth(self, preferences: Preferences, case: Case, holding: Any) -> Number:
        """What a holding is worth to her."""

    @abstractmethod
    def payers(self, case: Case, instance: Instance) -> dict[int, int]:
        """For each agent of one of a case's instances whose payment concerns her: 1 if she gets it, or else -1."""

    @abstractmethod
    def gain(self, preferences: Preferences, case: Case, now: Any, then: Any) -> Number:
        """What she gains when one holding gives way to another; 0 unless that counts."""

    @abstractmethod
    def story(self, trial: Trial, case: Case, now: Any, then: Any, gain: Number) -> str:
        """A gain in words."""

    @abstractmethod
    def show_names(self, added: int) -> str:
        """What a scope says, where no case had more further reports than this."""

    @abstractmethod
    def some_entries(
        self, trial: Trial, larger: Instance, actor: tuple[int, ...], real: int, dice: Dice
    ) -> Iterator[Sequence[Any]]:
        """Promising reports without end, as `entered_in` gives them. Of `larger`, the first types are the real ones."""

    def gain_in(self, preferences: Preferences, case: Case, honest: Any, other: Any) -> Number:
        """As `gain`, from the outcomes of a case's two instances."""
        assert case.reported is not None
        now = self.holding(preferences, case, case.instance, honest)
        gain = self.gain(preferences, case, now, self.holding(preferences, case, case.reported, other))
        return gain if gain and not self._is_rounding(preferences, case, other, gain) else 0

    def _is_rounding(self, preferences: Preferences, case: Case, other: Any, gain: Number) -> bool:
        """A holding has only the sum of her names' payments, which may be small where they are large."""
        assert case.reported is not None
        if not isinstance(gain, float) or not isinstance(setting := preferences.setting, Payments):
            return False
        payments = (
            expected_payment(setting, case.reported, other, payer) for payer in self.payers(case, case.reported)
        )
        return is_rounding(gain, sum(abs(as_float(payment)) for payment in payments))

    def is_a_case(self, space: Space, case: Case) -> bool:
        """Whether she could bring about the reports. A shrunk or saved case may be anything."""
        instance, reported, real = case.instance, case.reported, len(case.instance.agents)
        if reported is None or len(reported.agents) < real + self.fewest_added or case.agents not in self.actors(real):
            return False
        if resized(space, reported, instance.types) != instance:
            return False
        bystanders = (agent for agent in range(real) if agent not in case.agents)
        if any(freeze(instance.types[agent]) != freeze(reported.types[agent]) for agent in bystanders):
            return False
        return self.may_enter(space, case)

    def judge(self, trial: Trial, case: Case) -> Finding | None:
        """Run the mechanism with the further reports and without them, and say who gains what."""
        if case.reported is None or not self.is_a_case(trial.space, case):
            return None
        preferences, instances = trial.preferences, (case.instance, case.reported)
        outcomes = list(map(trial.run, instances))
        trial.saw_added(len(added_in(case)))
        if not (gain := self.gain_in(preferences, case, *outcomes)):
            return None
        now, then = (self.holding(preferences, case, *pair) for pair in zip(instances, outcomes, strict=True))
        beside = {self.title: case.reported} if added_in(case) else {}
        return Finding(self.story(trial, case, now, then, gain), case.agents, gain, beside=beside)

    def entries_to(self, space: Space, reported: Instance, types: Sequence[Sequence[Any]]) -> Iterator[Case]:
        """Every case in which these are the reports, where each agent's true type is one of those in `types`."""
        for real in reversed(range(1, len(reported.agents) + 1 - self.fewest_added)):
            if (smaller := resized(space, reported, reported.types[:real])) is None:
                continue
            for actor in self.actors(real):
                truths = [smaller.with_report(agent, truth) for agent in actor for truth in types[agent]]
                for case in (Case(instance, reported, actor) for instance in truths or [smaller]):
                    if fingerprint(case.instance.types) != fingerprint(reported.types) and self.may_enter(space, case):
                        yield case

    def cases(self, trial: Trial, instance: Instance, types: Sequence[Sequence[Any]]) -> Iterator[Case]:
        """Those in which this instance is what gets reported."""
        return self.entries_to(trial.space, instance, types)

    def _larger(self, space: Space, instance: Instance, added: int) -> Instance | None:
        """A frame with further places. Their types are yet to be chosen."""
        return resized(space, instance, [*instance.types, *[instance.types[-1]] * added])

    def _case(self, instance: Instance, larger: Instance, actor: tuple[int, ...], entry: Sequence[Any]) -> Case:
        types = [*instance.types, *entry[len(actor) :]]
        for agent, report in zip(actor, entry, strict=False):
            types[agent] = report
        return Case(instance, larger.with_types(tuple(types)), actor)

    def entries_from(self, space: Space, instance: Instance) -> Iterator[Case] | None:
        """Every case in which this instance is the truth; None if they cannot be listed."""
        if not space.setting.bounded:
            return None
        real, plans, total = len(instance.agents), [], 0.0
        for added in range(self.fewest_added, room_beside(space, instance, is_a_file=True) + 1):
            if (larger := self._larger(space, instance, added)) is None:
                continue
            for actor in self.actors(real):
                types = [space.reports(larger, place) for place in (*actor, *range(real, real + added))]
                total += math.prod(min(each.count or math.inf, _MOST_SIFTED + 1) for each in types)
                if total > _MOST_SIFTED:
                    return None
                plans.append((larger, actor, types))
        return self._open_entries(space, instance, plans)

    def _open_entries(self, space: Space, instance: Instance, plans: Sequence[Any]) -> Iterator[Case]:
        for larger, actor, types in plans:
            for entry in itertools.product(*types):
                HEARTBEAT.beat()
                if self.may_enter(space, case := self._case(instance, larger, actor, entry)):
                    yield case

    def _sizes(self, trial: Trial, instance: Instance, dice: Dice) -> tuple[Instance, Instance] | None:
        """The real agents' instance, and a frame with further places. Where there is no room, some agents give way."""
        space, count = trial.space, len(instance.agents)
        room = room_beside(space, instance, trial.fixed)
        most = room if trial.fixed else count + room - 1
        steps = dice.choice((self.fewest_added, 1, 1, 1, 1, 2, 2, 3, dice.size(1, min(most, 20))))
        step = _counts_of(space).step
        added = min(most // step, steps) * step
        real = instance if added <= room else resized(space, instance, instance.types[: count + room - added])
        larger = None if real is None or added < self.fewest_added else self._larger(space, real, added)
        return None if real is None or larger is None else (real, larger)

    def hunt(self, trial: Trial, instance: Instance, dice: Dice) -> Case | None:
        """Try some entries at an instance."""
        if not instance.agents or (sizes := self._sizes(trial, instance, dice)) is None:
            return None
        (instance, larger), preferences, asked = sizes, trial.preferences, trial.question.agent
        real, honest = len(instance.agents), trial.run(instance)
        actor = dice.choice([each for each in self.actors(real) if asked is None or each in ((), (asked,))])
        entries = itertools.islice(self.some_entries(trial, larger, actor, real, dice), 4 * _CASES_OF_A_HUNT)
        cases = (self._case(instance, larger, actor, each) for each in {fingerprint(e): e for e in entries}.values())
        for case in itertools.islice((c for c in cases if self.may_enter(trial.space, c)), _CASES_OF_A_HUNT):
            assert case.reported is not None
            with contextlib.suppress(Skipped):
                if entering_of(self) is None:
                    pays = self.judge(trial, case) is not None
                else:
                    pays = self.gain_in(preferences, case, honest, trial.run(case.reported)) > 0
                trial.saw_added(len(added_in(case)))
                if pays:
                    return case
        return None


def entering_of(wanted: Property) -> Entering | None:
    """The property itself, if its parts say all that it means. Each fast path starts here."""
    return cast(Entering, wanted) if keeps(wanted, Entering, "judge", "cases", "is_a_case", "may_enter") else None
