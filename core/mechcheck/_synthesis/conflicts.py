"""What speaks against each choice among the few profiles of a proof. All of it comes from the definitions."""

import collections
import itertools
from collections.abc import Sequence
from typing import TypeAlias, cast

from mechcheck._judge.deviation import Deviation
from mechcheck._judge.property import Case
from mechcheck._model.setting import who
from mechcheck._properties.symmetry import exchanged
from mechcheck._synthesis.problem import Choice
from mechcheck._synthesis.question import Encoding
from mechcheck._synthesis.referee import Referee

Reasons: TypeAlias = dict[tuple[int, ...], dict[tuple[int, ...], str]]
"""What speaks against one choice: by some other profiles, and by their outcomes, the reason."""


class Conflicts:
    """It shares nothing with the formula but the profiles, so a fault of the encoding cannot reach a proof."""

    def __init__(self, referee: Referee, profiles: Sequence[int]) -> None:
        problem = referee.problem
        self.problem, self.profiles, self._referee = problem, profiles, referee
        self.labels = {profile: place + 1 for place, profile in enumerate(profiles)}
        self.against: dict[Choice, Reasons] = collections.defaultdict(dict)
        self.dictators = referee.dictators_among(profiles)
        lies, exchanges = self._lies(), self._exchanges()
        for first, second in sorted({*lies, *exchanges}):
            if first <= second:
                self._relate(first, second, lies, exchanges.get((first, second), ()))
        for profile in profiles:
            self._add_breaches(profile)

    def _forbid(self, choices: Sequence[Choice], reasons: Sequence[str]) -> None:
        """Note some choices that do not go together, each with the reason as its step will give it."""
        for choice, reason in zip(choices, reasons, strict=True):
            others = sorted(other for other in choices if other != choice)
            profiles, outcomes = tuple(profile for profile, _ in others), tuple(outcome for _, outcome in others)
            self.against[choice].setdefault(profiles, {}).setdefault(outcomes, reason)

    def _lies(self) -> dict[tuple[int, int], Case]:
        """By two profiles: the misreport of one agent that turns the first into the second."""
        found: dict[tuple[int, int], Case] = {}
        for deviation in self.problem.question.encoded_as(Encoding.ONE_LIAR):
            for truth in self.profiles:
                for lie, case in self.problem.misreports(cast(Deviation, deviation), truth):
                    if lie in self.labels:
                        # On multisets, several agents may have the same lie.
                        found.setdefault((truth, lie), case)
        return found

    def _exchanges(self) -> dict[tuple[int, int], list[Case]]:
        """By two profiles: the exchanges of two agents' reports that turn the first into the second."""
        problem, found = self.problem, collections.defaultdict(list)
        for profile in self.profiles if problem.question.asks(Encoding.ANONYMOUS) and not problem.multisets else ():
            instance = problem.instances[profile]
            for pair in itertools.combinations(range(len(instance.agents)), 2):
                image = problem.frame_of[profile].profile_of(exchanged(instance, *pair).types)
                if image is not None and image in self.labels:
                    found[profile, image].append(Case(instance, agents=pair))
        return found

    def _gain(self, truth: Choice, lie: Choice, case: Case | None) -> str | None:
        if case is None or not self._referee.forbids_as(Encoding.ONE_LIAR, case, (truth, lie)):
            return None
        liar, here, there = who(case.instance, case.agents[0]), self.labels[truth[0]], self.labels[lie[0]]
        return f"{liar} in profile {here} would gain by reporting as in profile {there}"

    def _relate(self, first: int, second: int, lies: dict[tuple[int, int], Case], exchanges: Sequence[Case]) -> None:
        for own, other in itertools.product(self.problem.allowed[first], self.problem.allowed[second]):
            if first == second and own != other:
                continue
            here, there = (first, own), (second, other)
            forth = self._gain(here, there, lies.get((first, second)))
            back = self._gain(there, here, lies.get((second, first)))
            if reason := forth or back:
                self._forbid([here, there], [reason, back or reason])
            for case in exchanges:
                if self._referee.forbids_as(Encoding.ANONYMOUS, case, (here, there)):
                    names = " and ".join(who(case.instance, agent) for agent in case.agents)
                    self._forbid([here, there], [f"exchanging {names} would not exchange utilities"] * 2)

    def _add_breaches(self, profile: int) -> None:
        for choices, wanted, case in self.problem.breaches_at(profile):
            is_among_ours = all(each in self.labels for each, _ in choices)
            if is_among_ours and (finding := self._referee.forbids(wanted, case, choices)):
                self._forbid(choices, [f"{wanted.name} would fail ({finding.reason.rstrip('.')})"] * len(choices))
