"""A proof that a person can follow. It is found by elimination and case splits, without the formula or the solver."""

import collections
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from mechcheck._base.values import freeze
from mechcheck._model.setting import who
from mechcheck._properties.symmetry import exchanged
from mechcheck._synthesis.problem import Choice, Problem
from mechcheck._synthesis.question import Encoding
from mechcheck._workers.heartbeat import HEARTBEAT

_MOST_PROFILES = 300
_MOST_CASES = 2000
_MOST_DEPTH = 200

Conflicts = dict[tuple[int, ...], dict[tuple[int, ...], str]]
"""What speaks against one choice: by some other profiles, and by their outcomes, the reason."""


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
    def __init__(self, problem: Problem, profiles: Sequence[int]) -> None:
        if len(profiles) > _MOST_PROFILES:
            raise TooLong
        self.problem, self.profiles, self._cases = problem, profiles, 0
        self.labels = {profile: place + 1 for place, profile in enumerate(profiles)}
        self.conflicts: dict[Choice, Conflicts] = collections.defaultdict(dict)
        for first, second in itertools.product(profiles, repeat=2):
            HEARTBEAT.beat()
            if problem.frame_of[first] is problem.frame_of[second]:
                self._relate(first, second)
        for profile in profiles:
            self._add_breaches(profile)
        self.favourites: dict[int, dict[int, set[int]]] = {}
        if problem.question.asks(Encoding.NON_DICTATORIAL):
            for agent in problem.frames[0].distinct_agents:
                # Dictatorship speaks of all profiles: it follows only if each one that matters to her is in the proof.
                stakes = problem.favourites(agent)
                if stakes and stakes.keys() <= self.labels.keys():
                    self.favourites[agent] = stakes

    def _forbid(self, choice: Choice, others: Sequence[Choice], reason: str) -> None:
        profiles, outcomes = tuple(profile for profile, _ in others), tuple(outcome for _, outcome in others)
        self.conflicts[choice].setdefault(profiles, {}).setdefault(outcomes, reason)

    def _add_breaches(self, profile: int) -> None:
        for choices, axiom, reason in self.problem.breaches_at(profile):
            if all(each in self.labels for each, _ in choices):
                for choice in choices:
                    others = sorted(other for other in choices if other != choice)
                    self._forbid(choice, others, f"{axiom.name} would fail ({reason.rstrip('.')})")

    def _liar(self, truth: int, lie: int) -> int | None:
        """The agent whose misreport alone turns one profile into the other, if there is one."""
        one, two = ([freeze(type_) for type_ in self.problem.instances[each].types] for each in (truth, lie))
        if self.problem.multisets:
            lost = collections.Counter(one) - collections.Counter(two)
            differing = [one.index(type_) for type_ in lost.elements()]
        else:
            differing = [agent for agent in range(len(one)) if one[agent] != two[agent]]
        return differing[0] if len(differing) == 1 else None

    def _gains(self, truth: Choice, lie: Choice) -> str | None:
        agent = self._liar(truth[0], lie[0])
        assert agent is not None
        preferences, instance = self.problem.preferences, self.problem.instances[truth[0]]
        now, then = (preferences.prospect(instance, agent, self.problem.outcome(*choice)) for choice in (truth, lie))
        if not preferences.compare(instance, agent, instance.types[agent], now, then).up:
            return None
        here, there = self.labels[truth[0]], self.labels[lie[0]]
        return f"{who(instance, agent)} in profile {here} would gain by reporting as in profile {there}"

    def _exchanging_pairs(self, first: int, second: int) -> list[tuple[int, int]]:
        """The pairs of agents whose exchange of reports turns one profile into the other."""
        problem = self.problem
        one, two = problem.instances[first], problem.instances[second]
        differing = [a for a in range(len(one.agents)) if freeze(one.types[a]) != freeze(two.types[a])]
        if len(differing) > 2 or problem.multisets or not problem.question.asks(Encoding.ANONYMOUS):
            return []
        return [
            pair
            for pair in itertools.combinations(differing or range(len(one.agents)), 2)
            if problem.preferences.ranks.alike(one, *pair) and freeze(exchanged(one, *pair).types) == freeze(two.types)
        ]

    def _relate(self, first: int, second: int) -> None:
        problem, pairs = self.problem, self._exchanging_pairs(first, second)
        can_lie = problem.question.asks(Encoding.TRUTHFUL) and self._liar(first, second) is not None
        if not pairs and not can_lie:
            return
        for own, other in itertools.product(problem.allowed[first], problem.allowed[second]):
            if first == second and own != other:
                continue
            here, there = (first, own), (second, other)
            others = [] if first == second else [there]
            if can_lie and (reason := self._gains(here, there) or self._gains(there, here)):
                self._forbid(here, others, reason)
            for pair in pairs:
                if problem.breaks_anonymity(first, pair, own, other):
                    names = " and ".join(who(problem.instances[first], agent) for agent in pair)
                    self._forbid(here, others, f"exchanging {names} would not exchange utilities")

    def _removal(self, choice: Choice, others: tuple[int, ...], left: Mapping[int, list[int]]) -> str:
        def given(outcomes: Sequence[int]) -> str:
            choices = zip(others, outcomes, strict=True)
            return " and ".join(f"profile {self.labels[p]} gives {self.problem.shown(p, o)}" for p, o in choices)

        reasons = self.conflicts[choice][others]
        start = f"Profile {self.labels[choice[0]]} cannot give {self.problem.shown(*choice)}: "
        cases = list(itertools.product(*(left[other] for other in others)))
        if not others:
            return f"{start}{reasons[()]}."
        if len(cases) == 1:
            return f"{start}{given(cases[0])}, so {reasons[cases[0]]}."
        return start + "; ".join(f"if {given(case)}, {reasons[case]}" for case in cases) + "."

    def _contradiction(self, left: dict[int, list[int]]) -> tuple[str, set[Choice]] | None:
        allowed = self.problem.allowed
        empty = next((profile for profile, outcomes in left.items() if not outcomes), None)
        if empty is not None:
            text = f"No outcome is left for profile {self.labels[empty]}: a contradiction."
            return text, {(empty, outcome) for outcome in allowed[empty]}
        for agent, stakes in self.favourites.items():
            if all(set(left[profile]) <= best for profile, best in stakes.items()):
                name = who(self.problem.instances[0], agent)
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
            steps += [
                Step(
                    depth, f"Suppose that profile {self.labels[profile]} gives {self.problem.shown(profile, outcome)}."
                ),
                *inner,
            ]
            needed |= {choice for choice in rests_on if choice[0] != profile}
        return [*steps, Step(depth, f"So no outcome will do for profile {self.labels[profile]}.")], needed

    def steps(self) -> list[dict[str, Any]]:
        """Each step's depth and text."""
        steps, _ = self._refute({profile: list(self.problem.allowed[profile]) for profile in self.profiles}, 0)
        return [{"depth": step.depth, "text": step.text} for step in steps]
