"""A proof that a person can follow. It is found by elimination and case splits, without the formula or the solver."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from mechcheck._model.setting import who
from mechcheck._synthesis.conflicts import Conflicts
from mechcheck._synthesis.problem import Choice
from mechcheck._synthesis.referee import Referee
from mechcheck._workers.heartbeat import HEARTBEAT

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
