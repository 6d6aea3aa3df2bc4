"""A problem as a SAT formula, and the search for few profiles that make it unsatisfiable.

A variable says that a profile gives an outcome. A profile needs an outcome only while its selector is
assumed, so leaving out the selector leaves that profile entirely free. Every other clause forbids
something, so no clause need say "at most one outcome": any of those chosen will do.
"""

import functools
import itertools
import random
from typing import Any

from mechcheck._synthesis.problem import Frame, Problem
from mechcheck._workers.heartbeat import HEARTBEAT, seconds_left

_RESTART_WORK = 100_000
_MOST_RESTARTS = 60

Signature = tuple[tuple[int, tuple[int, ...]], ...]
"""The results that a profile allows an agent, each with those that she would prefer to it."""


@functools.lru_cache(100_000)
def _clash(first: Signature, second: Signature) -> bool:
    return all(b in above_a or a in above_b for a, above_a in first for b, above_b in second)


class Formula:
    def __init__(self, problem: Problem) -> None:
        from pysat.solvers import Solver

        self.problem = problem
        self.solver: Any = Solver(name="cadical195")
        self.pair: list[int] = []
        """Two profiles that are contradictory by themselves, if the encoding met such."""
        self._fresh = itertools.count(len(problem.allowed) + 1)
        self.gives = [{outcome: next(self._fresh) for outcome in allowed} for allowed in problem.allowed]
        for profile, gives in enumerate(self.gives):
            self.solver.add_clause([-(profile + 1), *gives.values()])
        for frame in problem.frames:
            for agent in range(len(frame.types)) if problem.axioms.truthful else ():
                self._truthful(frame, agent)
            if problem.axioms.anonymous:
                self._anonymous(frame)
        for agent in range(len(problem.frames[0].types)) if problem.axioms.non_dictatorial else ():
            self._no_dictator(agent)

    def _truthful(self, frame: Frame, agent: int) -> None:
        add, (results, better) = self.solver.add_clause, self.problem.betterments(frame, agent)
        for menu in self.problem.menus(frame, agent):
            HEARTBEAT.beat()
            # One variable for "she can reach this result" keeps the formula linear in the profiles.
            reach = {result: next(self._fresh) for result in {results[o] for p in menu for o in self.gives[p]}}
            signatures: dict[Signature, int] = {}
            for profile, above in zip(menu, better, strict=True):
                for outcome, gives in self.gives[profile].items():
                    add([-gives, reach[results[outcome]]])
                    for preferred in above[results[outcome]]:
                        if preferred in reach:
                            add([-gives, -reach[preferred]])
                if not self.pair:
                    own = sorted({results[outcome] for outcome in self.gives[profile]})
                    signatures.setdefault(tuple((result, tuple(above[result])) for result in own), profile)
            clashes = (pair for pair in itertools.combinations(signatures, 2) if _clash(*pair))
            self.pair = self.pair or [signatures[signature] for signature in next(clashes, ())]

    def _anonymous(self, frame: Frame) -> None:
        for profile, image, pair in self.problem.exchanges(frame):
            HEARTBEAT.beat()
            for own, other in itertools.product(self.gives[profile], self.gives[image]):
                if (profile != image or own == other) and self.problem.breaks_anonymity(profile, pair, own, other):
                    self.solver.add_clause([-self.gives[profile][own], -self.gives[image][other]])

    def _no_dictator(self, agent: int) -> None:
        """Somewhere she misses her best. Any profile that is left free can be that place."""
        misses = []
        for profile, gives in enumerate(self.gives):
            if (favourites := self.problem.favourites(profile, agent)) is not None:
                misses.append(next(self._fresh))
                for outcome in favourites:
                    self.solver.add_clause([-misses[-1], -gives[outcome]])
        if misses:
            self.solver.add_clause(misses)

    def core(self, profiles: list[int]) -> list[int] | None:
        """Some of these profiles that no mechanism can serve together, or None if one serves them all."""
        HEARTBEAT.beat()
        if self.solver.solve([profile + 1 for profile in profiles]):
            return None
        blamed = set(self.solver.get_core() or ())
        return [profile for profile in profiles if profile + 1 in blamed]

    def choices(self) -> list[int]:
        """After `core` found none: an outcome for each profile."""
        true = {literal for literal in self.solver.get_model() if literal > 0}
        return [next(outcome for outcome, gives in each.items() if gives in true) for each in self.gives]

    def _minimal(self, core: list[int]) -> list[int]:
        needed: list[int] = []
        while core:
            tried, core = core[0], core[1:]
            if (smaller := self.core(needed + core)) is None:
                needed.append(tried)
            else:
                core = [profile for profile in smaller if profile not in needed]
        return sorted(needed)

    def smallest(self, core: list[int], seed: int) -> list[int]:
        """A minimal set of profiles, the least of several attempts."""
        empty = [profile for profile, allowed in enumerate(self.problem.allowed) if not allowed]
        best, everything = self._minimal(empty[:1] or self.pair or core), list(range(len(self.gives)))
        shuffle = random.Random(seed).shuffle
        for _ in range(min(_MOST_RESTARTS, _RESTART_WORK // len(everything))):
            least_possible = 2 if self.problem.axioms.anonymous else 3
            if len(best) <= least_possible or len(best) == len(everything) or seconds_left() < 10:
                break
            shuffle(everything)
            best = min(best, self._minimal(self.core(everything) or best), key=len)
        return best
