"""A problem as a SAT formula, and the search for few profiles that make it unsatisfiable.

A variable says that a profile gives an outcome. A profile needs an outcome only while its selector is
assumed, so leaving out the selector leaves that profile entirely free. Every other clause forbids
something, so no clause need say "at most one outcome": any of those chosen will do.
"""

import collections
import contextlib
import functools
import itertools
import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mechcheck._base.errors import calls_into
from mechcheck._judge.property import Case
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.frames import NumberedFrame
from mechcheck._synthesis.problem import Choice, Dictator, Problem
from mechcheck._synthesis.question import SOLVER
from mechcheck._synthesis.referee import Disputed, Referee
from mechcheck._workers.heartbeat import HEARTBEAT, OutOfTime, seconds_left

_RESTART_WORK = 100_000
_MOST_RESTARTS = 60
_CONFLICTS_PER_STINT = 10_000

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
            if problem.question.asks(Encoding.ONE_LIAR):
                for agent in frame.distinct_agents:
                    self._no_gain_alone(frame, agent)
            if problem.question.asks(Encoding.ANONYMOUS):
                for _, choices in self._unfair_exchanges(frame):
                    self._forbid_together(choices)
        for breach in problem.breaches:
            self._forbid_together(breach)
        if problem.question.asks(Encoding.NON_DICTATORIAL):
            for dictator in problem.would_be_dictators():
                self._no_dictator(dictator)

    def _no_gain_alone(self, frame: NumberedFrame, agent: int) -> None:
        results, better = self.problem.strict_preferences(frame, agent)
        truths_by_reports = collections.defaultdict(list)
        for truth, reports in enumerate(self.problem.open_reports(frame, agent)):
            truths_by_reports[reports].append(truth)
        for menu in frame.menus(agent):
            for reports, truths in truths_by_reports.items():
                HEARTBEAT.beat()
                offered = [profile for report, profile in menu.items() if report in reports]
                honest = {menu[truth]: better[truth] for truth in truths if truth in menu}
                self._nothing_better_on_offer(offered, honest, results)

    def _nothing_better_on_offer(
        self, offered: Sequence[int], honest: Mapping[int, list[list[int]]], results: Sequence[int]
    ) -> None:
        """`honest` has the profiles whose agent can report all those offered, each with what she prefers to what."""
        add = self.solver.add_clause
        # One variable for "she can reach this result" keeps the formula linear in the profiles.
        reachable = {results[outcome] for profile in offered for outcome in self.gives[profile]}
        reach = {result: next(self._fresh) for result in reachable}
        signatures: dict[Signature, int] = {}
        for profile in offered:
            above = honest.get(profile)
            for outcome, gives in self.gives[profile].items():
                add([-gives, reach[results[outcome]]])
                for preferred in () if above is None else above[results[outcome]]:
                    if preferred in reach:
                        add([-gives, -reach[preferred]])
            if above is not None and not self.pair:
                own = sorted({results[outcome] for outcome in self.gives[profile]})
                signatures.setdefault(tuple((result, tuple(above[result])) for result in own), profile)
        clashes = (pair for pair in itertools.combinations(signatures, 2) if _clash(*pair))
        self.pair = self.pair or [signatures[signature] for signature in next(clashes, ())]

    def _unfair_exchanges(self, frame: NumberedFrame) -> Iterator[tuple[tuple[int, int], list[Choice]]]:
        """Each pair of agents, with two choices that anonymity does not allow together when they exchange reports."""
        for profile, image, pair in self.problem.exchanges(frame):
            for own, other in itertools.product(self.gives[profile], self.gives[image]):
                if (profile != image or own == other) and self.problem.breaks_anonymity(profile, pair, own, other):
                    yield pair, [(profile, own), (image, other)]

    def _forbid_together(self, choices: Sequence[Choice]) -> None:
        self.solver.add_clause([-self.gives[profile][outcome] for profile, outcome in choices])

    def _no_dictator(self, dictator: Dictator) -> None:
        """Somewhere she misses her best. Any profile that is left free can be that place."""
        misses = []
        for profile, favourites in dictator.favourites.items():
            misses.append(next(self._fresh))
            for outcome in favourites:
                self.solver.add_clause([-misses[-1], -self.gives[profile][outcome]])
        self.solver.add_clause(misses)

    @calls_into(SOLVER)
    def _is_satisfiable(self, selectors: list[int]) -> bool:
        # The solver cannot be interrupted, so it works in stints. None means only that a stint was too short.
        verdict = None
        while verdict is None:
            HEARTBEAT.beat()
            self.solver.conf_budget(_CONFLICTS_PER_STINT)
            verdict = self.solver.solve_limited(selectors)
        return bool(verdict)

    def core(self, profiles: list[int]) -> list[int] | None:
        """Some of these profiles that no mechanism can serve together, or None if one serves them all."""
        if self._is_satisfiable([profile + 1 for profile in profiles]):
            return None
        blamed = set(self.solver.get_core() or ())
        return [profile for profile in profiles if profile + 1 in blamed]

    def contradiction(self) -> list[int] | None:
        """As `core`, of all the profiles."""
        return self.pair or self.core(list(range(len(self.gives))))

    def choices(self) -> list[int]:
        """After `core` found none: an outcome for each profile."""
        true = {literal for literal in self.solver.get_model() if literal > 0}
        return [next(outcome for outcome, gives in each.items() if gives in true) for each in self.gives]

    def _minimal(self, core: list[int], spare_seconds: float) -> list[int]:
        needed: list[int] = []
        # When the time runs out, those that are left still make a proof.
        with contextlib.suppress(OutOfTime):
            while core and seconds_left() >= spare_seconds:
                if (smaller := self.core(needed + core[1:])) is None:
                    needed, core = [*needed, core[0]], core[1:]
                else:
                    core = [profile for profile in smaller if profile not in needed]
        return sorted(needed + core)

    def smallest(self, core: list[int], seed: int) -> list[int]:
        """A minimal set of profiles, the least of several attempts."""
        empty = [profile for profile, allowed in enumerate(self.problem.allowed) if not allowed]
        # A proof counts only once it has been replayed, so making it short must leave time for that.
        spare = seconds_left() / 2
        best, everything = self._minimal(empty[:1] or self.pair or core, spare), list(range(len(self.gives)))
        shuffle = random.Random(seed).shuffle
        least_possible = 2 if self.problem.question.asks(Encoding.ANONYMOUS, Encoding.RELATED) else 3
        for _ in range(min(_MOST_RESTARTS, _RESTART_WORK // len(everything))):
            if len(best) <= least_possible or len(best) == len(everything) or seconds_left() < spare:
                break
            shuffle(everything)
            try:
                best = min(best, self._minimal(self.core(everything) or best, spare), key=len)
            except OutOfTime:
                break
        return best

    def _manipulations(self, frame: NumberedFrame, agent: int, used: set[int]) -> Iterator[tuple[Case, list[Choice]]]:
        """For each clause of `_no_gain_alone` that forbids something: one misreport that it stands for."""
        results, better = self.problem.strict_preferences(frame, agent)
        opened = self.problem.open_reports(frame, agent)
        for whole_menu in frame.menus(agent):
            menu = {report: profile for report, profile in whole_menu.items() if profile in used}
            offers = collections.defaultdict(list)
            for report, profile in menu.items():
                for outcome in self.gives[profile]:
                    offers[results[outcome]].append((report, outcome))
            for truth, profile in menu.items():
                for outcome in self.gives[profile]:
                    for preferred in better[truth][results[outcome]]:
                        lies = (each for each in offers[preferred] if each[0] != truth and each[0] in opened[truth])
                        lie, gained = next(lies, (None, 0))
                        if lie is not None:
                            case = self.problem.misreport(profile, agent, truth, lie)
                            yield case, [(profile, outcome), (menu[lie], gained)]

    def replay(self, referee: Referee, profiles: Sequence[int]) -> None:
        """Raise `Disputed` unless the definitions bear out each clause among some profiles."""
        problem, question, used = self.problem, self.problem.question, set(profiles)

        def confirm(encoding: Encoding, case: Case, choices: Sequence[Choice]) -> None:
            if used.issuperset(dict(choices)) and not referee.forbids_as(encoding, case, choices):
                raise Disputed(*question.encoded_as(encoding))

        for frame in dict.fromkeys(problem.frame_of[profile] for profile in profiles):
            if question.asks(Encoding.ONE_LIAR):
                for agent in frame.distinct_agents:
                    for case, choices in self._manipulations(frame, agent, used):
                        confirm(Encoding.ONE_LIAR, case, choices)
            if question.asks(Encoding.ANONYMOUS):
                for pair, choices in self._unfair_exchanges(frame):
                    confirm(Encoding.ANONYMOUS, Case(problem.instances[choices[0][0]], agents=pair), choices)
        for breach in problem.breaches.values():
            is_used = used.issuperset(dict(breach.choices))
            if is_used and not referee.forbids(breach.wanted, breach.case, breach.choices):
                raise Disputed(breach.wanted)
        referee.dictators_among(profiles)
