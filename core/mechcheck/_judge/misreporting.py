"""Who may misreport, and to what."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import whole
from mechcheck._base.values import freeze
from mechcheck._judge.open_reports import OpenReports, rules_of
from mechcheck._judge.property import Case, Property, PropertyKind, sentence
from mechcheck._judge.showing import LONGEST_SENTENCE
from mechcheck._judge.trial import Trial
from mechcheck._model.custom import CustomSetting
from mechcheck._model.instance import Instance
from mechcheck._model.restrictions import MayReport
from mechcheck._model.setting import Ranks, Reports, who
from mechcheck._model.space import Space
from mechcheck._types.records import Records


class Misreporting(Property):
    """A property that compares the outcome of the truth with that of a misreport.

    It says who may misreport, and to what. A subclass says what must not come of that: a gain, in `Deviation`.
    """

    kind: PropertyKind | None = "related"
    needs = (Ranks, Reports)
    about_reports = takes_may_report = may_be_vacuous = True
    calls_per_instance = 20
    most_members: int | None = 1
    """How many agents may act together. None means any number."""

    def may_report(self, agent: int, truth: Any, report: Any) -> bool:
        """Whether an agent whose type is `truth` can report this other type. By default she can report any."""
        return True

    def rules(self, space: Space) -> list[MayReport]:
        """All that limits its misreports, but for public fields."""
        rules = rules_of(space.setting, space.region)
        is_replaced = getattr(self.may_report, "__func__", None) is not Misreporting.may_report
        return [*rules, self.may_report] if is_replaced else rules

    def open_reports(self, space: Space, frame: Instance, agent: int) -> OpenReports:
        """The reports that are open to an agent. Every method asks here, and not `may_report`."""
        return OpenReports(space, frame, agent, self.rules(space))

    def largest_coalition(self, agents: int) -> int:
        """How many of so many agents may act together."""
        if self.most_members is None:
            return agents
        return min(agents, whole(self.most_members, f"most_members of {self.name}", 1))

    def coalitions(self, agents: int) -> Iterator[tuple[int, ...]]:
        """Each set of agents who may act together, the smallest first."""
        for size in range(1, self.largest_coalition(agents) + 1):
            yield from itertools.combinations(range(agents), size)

    def misreports(self, space: Space, instance: Instance, types: Sequence[Sequence[Any]]) -> Iterator[Case]:
        """Every open misreport at an instance, where each agent's reports are those in `types`."""
        opened = []
        for agent, truth in enumerate(instance.types):
            reports = self.open_reports(space, instance, agent)
            opened.append([each for each in types[agent] if reports.allows(truth, each)])
        for members in self.coalitions(len(instance.agents)):
            choices = [opened[agent] if agent in members else [truth] for agent, truth in enumerate(instance.types)]
            for profile in itertools.product(*choices):
                if fingerprint(profile) != fingerprint(tuple(instance.types)):
                    yield Case(instance, instance.with_types(profile), members)

    def cases(self, trial: Trial, instance: Instance, types: Sequence[Sequence[Any]]) -> Iterator[Case]:
        """The open misreports."""
        return self.misreports(trial.space, instance, types)

    def is_a_misreport(self, space: Space, case: Case) -> bool:
        """Whether the agents of a case could bring about its reports. A shrunk or saved case may be anything."""
        instance, reported = case.instance, case.reported
        if reported is None or reported.with_types(instance.types) != instance:
            return False
        if not 0 < len(case.agents) <= self.largest_coalition(len(instance.agents)):
            return False
        for agent, (truth, report) in enumerate(zip(instance.types, reported.types, strict=True)):
            if agent in case.agents:
                if not self.open_reports(space, instance, agent).allows(truth, report):
                    return False
            elif truth is not report and freeze(truth) != freeze(report):
                return False
        return True


def show_lie(trial: Trial, instance: Instance, agent: int, report: Any) -> str:
    """What an agent reports, for people who have been told her true type."""
    types = trial.reports(instance, agent) if isinstance(trial.setting, CustomSetting) else None
    if isinstance(types, Records) and types.resembles(report) and types.resembles(instance.types[agent]):
        return types.show_change(instance.types[agent], report)
    return trial.setting.show_type(instance, agent, report)


def show_report(trial: Trial, case: Case, agent: int) -> str:
    """The start of a sentence on what one agent of a case reports."""
    assert case.reported is not None
    truth = trial.setting.show_type(case.instance, agent, case.instance.types[agent])
    report = show_lie(trial, case.instance, agent, case.reported.types[agent])
    name = sentence(who(case.instance, agent))
    if truth == report:
        return f"{name} reports her true type, {truth}"
    whole = f"{name}, whose true type is {truth}, reports {report}"
    return whole if len(whole) < LONGEST_SENTENCE else f"{name} has the true type {truth}. She reports {report}"


class OverOthersTypes(Misreporting):
    """A property of what one agent can expect over all the others' types, which in a case only serve as an example."""

    kind = "space"
    every_size = every_frame = True

    def is_open(self, trial: Trial, case: Case) -> bool:
        """Whether a case has one agent, and a report that is open to her."""
        if case.reported is None or len(case.agents) != 1:
            return False
        (agent,) = case.agents
        reports = self.open_reports(trial.space, case.instance, agent)
        return reports.allows(case.instance.types[agent], case.reported.types[agent])

    def cases_of_a_space(self, trial: Trial, example: Instance, size: Mapping[str, int]) -> Iterator[Case]:
        """Each type of each agent, with each open misreport if the property is about those."""
        for agent, types in enumerate(trial.space.lists(example, size)):
            reports = self.open_reports(trial.space, example, agent)
            for truth in types:
                instance = example.with_report(agent, truth)
                if not self.about_reports:
                    yield Case(instance, None, (agent,), size)
                    continue
                for report in types:
                    if report is not truth and reports.allows(truth, report):
                        yield Case(instance, example.with_report(agent, report), (agent,), size)
