"""A proof that a person can follow. It is found by elimination and case splits, without the formula or the solver."""

import collections
import itertools
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, cast

import attrs

from mechcheck._judge.deviation import Deviation
from mechcheck._judge.property import Case
from mechcheck._judge.showing import LONGEST_SENTENCE
from mechcheck._model.sentences import as_sentence
from mechcheck._model.setting import who
from mechcheck._properties.symmetry import exchanged
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.problem import Choice
from mechcheck._synthesis.referee import Referee
from mechcheck._workers.heartbeat import HEARTBEAT

Reasons: TypeAlias = dict[tuple[int, ...], dict[tuple[int, ...], str]]
"""What speaks against one choice: by some other profiles, and by their outcomes, the reason."""


class Conflicts:
    """What speaks against each choice among the few profiles of a proof. All of it comes from the definitions.

    It shares nothing with the formula but the profiles, so a fault of the encoding cannot reach a proof.
    """

    def __init__(self, referee: Referee, profiles: Sequence[int]) -> None:
        problem = referee.problem
        self.problem, self.profiles, self._referee = problem, profiles, referee
        self.labels = {profile: place + 1 for place, profile in enumerate(profiles)}
        self.against: dict[Choice, Reasons] = collections.defaultdict(dict)
        self.dictators = referee.dictators_among(profiles)
        lies, exchanges = self._lies(), self._exchanges()
        for first, second in sorted({(min(pair), max(pair)) for pair in (*lies, *exchanges)}):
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
        if problem.question.asks(Encoding.ANONYMOUS) and not problem.multisets:
            for profile in self.profiles:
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
                    unfair = f"exchanging the reports of {names} would not exchange their utilities"
                    self._forbid([here, there], [unfair, unfair])

    def _add_breaches(self, profile: int) -> None:
        for choices, wanted, case in self.problem.breaches_at(profile):
            is_among_ours = all(each in self.labels for each, _ in choices)
            if is_among_ours and (finding := self._referee.forbids(wanted, case, choices)):
                self._forbid(choices, [f"{wanted.name} would fail. {finding.reason.rstrip('.')}"] * len(choices))


_MOST_PROFILES = 300
_MOST_CASES = 2000
_MOST_DEPTH = 200


class TooLong(Exception):
    """The steps are too many to write out."""


class Satisfiable(Exception):
    """The profiles are not contradictory after all."""


@attrs.frozen
class Step:
    depth: int
    text: str
    removes: Choice | None = None


class Explanation:
    def __init__(self, referee: Referee, profiles: Sequence[int]) -> None:
        if len(profiles) > _MOST_PROFILES:
            raise TooLong
        conflicts = Conflicts(referee, profiles)
        self.problem, self.profiles, self.labels = conflicts.problem, conflicts.profiles, conflicts.labels
        self.conflicts, self.dictators = conflicts.against, conflicts.dictators
        self._cases = 0

    def _removal(self, choice: Choice, others: tuple[int, ...], left: Mapping[int, list[int]]) -> str:
        def given(outcomes: Sequence[int]) -> str:
            choices = zip(others, outcomes, strict=True)
            return " and ".join(f"profile {self.labels[p]} gives {self.problem.shown(p, o)}" for p, o in choices)

        reasons = self.conflicts[choice][others]
        start = f"Profile {self.labels[choice[0]]} cannot give {self.problem.shown(*choice)}"
        cases = list(itertools.product(*(left[other] for other in others)))
        if not others:
            return f"{start}: {reasons[()]}."
        if len(cases) > 1:
            return f"{start}. " + " ".join(f"If {given(case)}, {reasons[case]}." for case in cases)
        text = f"{start}: {given(cases[0])}, so {reasons[cases[0]]}."
        if len(text.partition(". ")[0]) < LONGEST_SENTENCE:
            return text
        return f"{start}. {as_sentence(given(cases[0]))} So {reasons[cases[0]]}."

    def _contradiction(self, left: dict[int, list[int]]) -> tuple[str, set[Choice]] | None:
        allowed = self.problem.allowed
        empty = next((profile for profile, outcomes in left.items() if not outcomes), None)
        if empty is not None:
            text = f"No outcome is left for profile {self.labels[empty]}: a contradiction."
            return text, {(empty, outcome) for outcome in allowed[empty]}
        for frame, agent, stakes in self.dictators:
            if all(set(left[profile]) <= best for profile, best in stakes.items()):
                name = who(frame.instance, agent)
                text = f"Every profile now gives {name} her best outcome, so she is a dictator: a contradiction."
                return text, {(p, o) for p, best in stakes.items() for o in allowed[p] if o not in best}
        return None

    def _doomed(self, left: dict[int, list[int]]) -> tuple[Choice, tuple[int, ...]] | None:
        """A choice that conflicts with all that is left to some other profiles, and those profiles."""
        for choice in ((profile, outcome) for profile, outcomes in left.items() for outcome in outcomes):
            for others, reasons in self.conflicts[choice].items():
                if all(case in reasons for case in itertools.product(*(left[other] for other in others))):
                    return choice, others
        return None

    def _refute(self, left: dict[int, list[int]], depth: int) -> tuple[list[Step], set[Choice]]:
        """The steps to a contradiction, and the earlier removals that they rest on."""
        self._cases += 1
        if self._cases > _MOST_CASES or depth > _MOST_DEPTH:
            raise TooLong
        made: list[tuple[Step, set[Choice]]] = []
        while (end := self._contradiction(left)) is None and (doomed := self._doomed(left)):
            HEARTBEAT.beat()
            choice, others = doomed
            rests_on = {(other, o) for other in others for o in self.problem.allowed[other] if o not in left[other]}
            made.append((Step(depth, self._removal(choice, others, left), choice), rests_on))
            left[choice[0]] = [outcome for outcome in left[choice[0]] if outcome != choice[1]]
        steps, needed = ([Step(depth, end[0])], end[1]) if end else self._split(left, depth)
        for step, rests_on in reversed(made):
            if step.removes in needed:
                steps, needed = [step, *steps], needed | rests_on
        return steps, needed

    def _split(self, left: dict[int, list[int]], depth: int) -> tuple[list[Step], set[Choice]]:
        undecided = [profile for profile in left if len(left[profile]) > 1]
        if not undecided:
            raise Satisfiable
        profile = min(undecided, key=lambda p: (len(left[p]), -sum(len(self.conflicts[p, o]) for o in left[p])))
        steps: list[Step] = []
        needed = {(profile, outcome) for outcome in self.problem.allowed[profile] if outcome not in left[profile]}
        for outcome in left[profile]:
            inner, rests_on = self._refute(left | {profile: [outcome]}, depth + 1)
            supposed = f"Suppose that profile {self.labels[profile]} gives {self.problem.shown(profile, outcome)}."
            steps += [Step(depth, supposed), *inner]
            needed |= {choice for choice in rests_on if choice[0] != profile}
        return [*steps, Step(depth, f"So no outcome will do for profile {self.labels[profile]}.")], needed

    def steps(self) -> list[dict[str, Any]]:
        """Each step's depth and text."""
        steps, _ = self._refute({profile: list(self.problem.allowed[profile]) for profile in self.profiles}, 0)
        return [{"depth": step.depth, "text": step.text} for step in steps]
