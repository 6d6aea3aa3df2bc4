"""Who may misreport, and to what."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mechcheck._base.copies import own_containers
from mechcheck._base.errors import calls_into
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import whole
from mechcheck._base.values import freeze
from mechcheck._judge.property import Case, Property, PropertyKind, sentence
from mechcheck._judge.trial import Trial
from mechcheck._model.instance import Instance
from mechcheck._model.setting import Ranks, Reports, who


class Misreporting(Property):
    """A property that compares the outcome of the truth with that of a misreport.

    It says who may misreport, and to what. A subclass says what must not come of that: a gain, in `Deviation`.
    """

    kind: PropertyKind | None = "related"
    needs = (Ranks, Reports)
    about_reports = True
    calls_per_instance = 20
    most_members: int | None = 1
    """How many agents may act together. None means any number."""

    def may_report(self, agent: int, truth: Any, report: Any) -> bool:
        """Whether an agent whose type is `truth` can report this other type. By default she can report any."""
        return True

    @property
    def is_restricted(self) -> bool:
        """Whether `may_report` has been replaced, so that some misreports may be closed."""
        return getattr(self.may_report, "__func__", None) is not Misreporting.may_report

    @property
    def may_be_vacuous(self) -> bool:  # type: ignore[override]
        """A `may_report` that closes every misreport is a mistake, and must not give `verified`."""
        return not self.is_restricted

    @calls_into("may_report")
    def is_open(self, agent: int, truth: Any, report: Any) -> bool:
        """Whether a report is open to an agent. The truth always is. Every method asks here, and not `may_report`."""
        if not self.is_restricted or fingerprint(report) == fingerprint(truth):
            return True
        return bool(self.may_report(agent, own_containers(truth), own_containers(report)))

    def largest_coalition(self, agents: int) -> int:
        """How many of so many agents may act together."""
        if self.most_members is None:
            return agents
        return min(agents, whole(self.most_members, f"most_members of {self.name}", 1))

    def coalitions(self, agents: int) -> Iterator[tuple[int, ...]]:
        """Each set of agents who may act together, the smallest first."""
        for size in range(1, self.largest_coalition(agents) + 1):
            yield from itertools.combinations(range(agents), size)

    def misreports(self, instance: Instance, types: Sequence[Sequence[Any]]) -> Iterator[Case]:
        """Every open misreport at an instance, where each agent's reports are those in `types`."""
        for members in self.coalitions(len(instance.agents)):
            choices = [[truth] for truth in instance.types]
            for member in members:
                choices[member] = [each for each in types[member] if self.is_open(member, instance.types[member], each)]
            for reports in itertools.product(*choices):
                if fingerprint(reports) != fingerprint(tuple(instance.types)):
                    yield Case(instance, instance.with_types(reports), members)

    def cases(self, trial: Trial, instance: Instance, types: Sequence[Sequence[Any]]) -> Iterator[Case]:
        """The open misreports."""
        return self.misreports(instance, types)

    def is_a_misreport(self, case: Case) -> bool:
        """Whether the agents of a case could bring about its reports. A shrunk or saved case may be anything."""
        instance, reported = case.instance, case.reported
        if reported is None or reported.with_types(instance.types) != instance:
            return False
        if not 0 < len(case.agents) <= self.largest_coalition(len(instance.agents)):
            return False
        for agent, (truth, report) in enumerate(zip(instance.types, reported.types, strict=True)):
            if agent in case.agents:
                if not self.is_open(agent, truth, report):
                    return False
            elif truth is not report and freeze(truth) != freeze(report):
                return False
        return True


def show_report(trial: Trial, case: Case, agent: int) -> str:
    """The start of a sentence on what one agent of a case reports."""
    assert case.reported is not None
    truth = trial.setting.show_type(case.instance, agent, case.instance.types[agent])
    report = trial.setting.show_type(case.instance, agent, case.reported.types[agent])
    name = sentence(who(case.instance, agent))
    if truth == report:
        return f"{name} reports her true type, {truth}"
    return f"{name}, whose true type is {truth}, reports {report}"


class OverOthersTypes(Misreporting):
    """A property of what one agent can expect over all the others' types, which in a case only serve as an example."""

    kind = "space"
    every_size = every_frame = True

    def cases_of_a_space(self, trial: Trial, example: Instance, size: Mapping[str, int]) -> Iterator[Case]:
        """Each type of each agent, with each open misreport if the property is about those."""
        for agent, types in enumerate(trial.space.lists(example, size)):
            for truth in types:
                instance = example.with_report(agent, truth)
                if not self.about_reports:
                    yield Case(instance, None, (agent,), size)
                    continue
                for report in types:
                    if report is not truth and self.is_open(agent, truth, report):
                        yield Case(instance, example.with_report(agent, report), (agent,), size)
