"""A proof that a person can follow. It is found by elimination and case splits, without the formula or the solver."""

import itertools
from collections.abc import Sequence
from typing import Any

import attrs

from mechcheck._base.values import freeze
from mechcheck._model.setting import who
from mechcheck._properties.symmetry import exchanged
from mechcheck._synthesis.problem import Problem
from mechcheck._workers.heartbeat import HEARTBEAT

_MOST_PROFILES = 300
_MOST_CASES = 2000

Choice = tuple[int, int]
"""A profile and an outcome."""


class TooLong(Exception):
    pass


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
        self.conflicts: dict[Choice, dict[int, dict[int, str]]] = {}
        for first, second in itertools.product(profiles, repeat=2):
            HEARTBEAT.beat()
            if problem.frame_of[first] is problem.frame_of[second]:
                self._relate(first, second)
        self.favourites: dict[int, dict[int, set[int]]] = {}
        for agent in range(len(problem.frames[0].types)) if problem.axioms.non_dictatorial else ():
            # Dictatorship speaks of all profiles: it follows only if each one that matters to her is in the proof.
            stakes = {p: f for p in range(len(problem.allowed)) if (f := problem.favourites(p, agent)) is not None}
            if stakes and stakes.keys() <= self.labels.keys():
                self.favourites[agent] = stakes

    def _shown(self, profile: int, outcome: int) -> str:
        return self.problem.setting.show_outcome(
            self.problem.instances[profile], self.problem.outcome(profile, outcome)
        )

    def _gains(self, agent: int, truth: Choice, lie: Choice) -> str | None:
        preferences, instance = self.problem.preferences, self.problem.instances[truth[0]]
        now, then = (preferences.prospect(instance, agent, self.problem.outcome(*choice)) for choice in (truth, lie))
        if not preferences.compare(instance, agent, instance.types[agent], now, then).up:
            return None
        here, there = self.labels[truth[0]], self.labels[lie[0]]
        return f"{who(instance, agent)} in profile {here} would gain by reporting as in profile {there}"

    def _relate(self, first: int, second: int) -> None:
        problem = self.problem
        one, two = problem.instances[first], problem.instances[second]
        differing = [a for a in range(len(one.agents)) if freeze(one.types[a]) != freeze(two.types[a])]
        candidates = itertools.combinations(differing or range(len(one.agents)), 2) if len(differing) <= 2 else ()
        pairs = [p for p in candidates if problem.axioms.anonymous and problem.preferences.ranks.alike(one, *p)]
        pairs = [pair for pair in pairs if freeze(exchanged(one, *pair).types) == freeze(two.types)]
        liars = differing if len(differing) == 1 and problem.axioms.truthful else []
        for own, other in itertools.product(problem.allowed[first], problem.allowed[second]) if pairs or liars else ():
            here, there = (first, own), (second, other)
            reasons = [self._gains(agent, here, there) or self._gains(agent, there, here) for agent in liars]
            for pair in pairs:
                if (first == second and own != other) or problem.breaks_anonymity(first, pair, own, other):
                    reasons.append(
                        f"exchanging {who(one, pair[0])} and {who(one, pair[1])} would not exchange utilities"
                    )
            if reason := next(filter(None, reasons), None):
                self.conflicts.setdefault(here, {}).setdefault(second, {})[other] = reason

    def _removal(self, choice: Choice, other: int, left: Sequence[int]) -> str:
        reasons, label = self.conflicts[choice][other], self.labels[other]
        start = f"Profile {self.labels[choice[0]]} cannot give {self._shown(*choice)}: "
        if other == choice[0]:
            return f"{start}{reasons[choice[1]]}."
        if len(left) == 1:
            return f"{start}profile {label} gives {self._shown(other, left[0])}, so {reasons[left[0]]}."
        return start + "; ".join(f"if profile {label} gives {self._shown(other, o)}, {reasons[o]}" for o in left) + "."

    def _contradiction(self, left: dict[int, list[int]]) -> tuple[str, set[Choice]] | None:
        allowed = self.problem.allowed
        for profile in (profile for profile, outcomes in left.items() if not outcomes):
            text = f"No outcome is left for profile {self.labels[profile]}: a contradiction."
            return text, {(profile, outcome) for outcome in allowed[profile]}
        for agent, stakes in self.favourites.items():
            if all(set(left[profile]) <= best for profile, best in stakes.items()):
                name = who(self.problem.instances[0], agent)
                text = f"Every profile now gives {name} her best outcome, so she is a dictator: a contradiction."
                return text, {
                    (p, outcome) for p, best in stakes.items() for outcome in allowed[p] if outcome not in best
                }
        return None

    def _refute(self, left: dict[int, list[int]], depth: int) -> tuple[list[Step], set[Choice]]:
        """The steps to a contradiction, and the earlier removals that they rest on."""
        self._cases += 1
        if self._cases > _MOST_CASES or depth > 200:
            raise TooLong
        made: list[tuple[Step, set[Choice]]] = []
        while (end := self._contradiction(left)) is None:
            HEARTBEAT.beat()
            doomed = (
                ((profile, outcome), other)
                for profile, outcomes in left.items()
                for outcome in outcomes
                for other, reasons in self.conflicts.get((profile, outcome), {}).items()
                if reasons.keys() >= set(left[other]) or (other == profile and outcome in reasons)
            )
            if (found := next(doomed, None)) is None:
                break
            choice, other = found
            rests_on = {(other, o) for o in self.problem.allowed[other] if o not in left[other] and other != choice[0]}
            made.append((Step(depth, self._removal(choice, other, left[other]), choice), rests_on))
            left[choice[0]] = [outcome for outcome in left[choice[0]] if outcome != choice[1]]
        steps, needed = ([Step(depth, end[0])], end[1]) if end else self._split(left, depth)
        for step, rests_on in reversed(made):
            if step.removes in needed:
                steps, needed = [step, *steps], needed | rests_on
        return steps, needed

    def _split(self, left: dict[int, list[int]], depth: int) -> tuple[list[Step], set[Choice]]:
        if not (undecided := [profile for profile in left if len(left[profile]) > 1]):
            raise Satisfiable
        profile = min(
            undecided, key=lambda p: (len(left[p]), -sum(len(self.conflicts.get((p, o), ())) for o in left[p]))
        )
        steps: list[Step] = []
        needed = {(profile, outcome) for outcome in self.problem.allowed[profile] if outcome not in left[profile]}
        for outcome in left[profile]:
            inner, rests_on = self._refute(left | {profile: [outcome]}, depth + 1)
            steps += [
                Step(depth, f"Suppose that profile {self.labels[profile]} gives {self._shown(profile, outcome)}."),
                *inner,
            ]
            needed |= {choice for choice in rests_on if choice[0] != profile}
        return [*steps, Step(depth, f"So no outcome will do for profile {self.labels[profile]}.")], needed

    def steps(self) -> list[dict[str, Any]]:
        steps, _ = self._refute({profile: list(self.problem.allowed[profile]) for profile in self.profiles}, 0)
        return [{"depth": step.depth, "text": step.text} for step in steps]
