"""The unknowns of a problem, and what its profiles hold for an agent in terms of them."""

import bisect
import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TypeAlias, cast

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import Exact, simplest
from mechcheck._judge.entering import Entering
from mechcheck._judge.preferences import OUT
from mechcheck._judge.property import Case
from mechcheck._synthesis.frames import NumberedFrame
from mechcheck._synthesis.linear.pieces import Pieces, Stipulation
from mechcheck._synthesis.linear.program import Assignment, Inequality, Sum
from mechcheck._synthesis.problem import Move, Problem
from mechcheck._synthesis.saved import Entry

Mixture: TypeAlias = Iterable[tuple[int, Exact]]
"""Profiles, each with its probability."""


class Unknowns:
    """A chance for each allowed outcome of each profile; then any payments; then one for a goal to use.

    A payment is the same in every draw. That loses nothing, since only its mean matters to the one who pays.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._starts = [0, *itertools.accumulate(map(len, problem.allowed))]
        self.chances = [range(*ends) for ends in itertools.pairwise(self._starts)]
        self.payers = len(problem.frames[0].instance.agents) if problem.question.has_money else 0
        self.payments = range(self._starts[-1], self._starts[-1] + self.payers * len(self.chances))
        self.extra = self.payments.stop
        self.width = self.extra + 1
        self.pieces: Pieces | None = None
        self._worths: dict[tuple[NumberedFrame, int, int], dict[int, Exact]] = {}
        self._entry_worths: dict[Hashable, Exact] = {}

    def payment(self, profile: int, agent: int) -> int:
        return self.payments.start + profile * self.payers + agent

    def payers_at(self, profile: int) -> range:
        """A profile of a smaller size leaves its last payments unused."""
        return range(min(self.payers, len(self.problem.instances[profile].agents)))

    def chance(self, profile: int, outcome: int) -> int:
        return self.chances[profile][self.problem.allowed[profile].index(outcome)]

    def owner(self, unknown: int) -> tuple[int, int]:
        """The profile of a chance, with its outcome; or that of a payment, with its agent."""
        if unknown in self.payments:
            return divmod(unknown - self.payments.start, self.payers)
        profile = bisect.bisect_right(self._starts, unknown) - 1
        return profile, self.problem.allowed[profile][unknown - self._starts[profile]]

    def over_outcomes(self, profile: int, factors: Iterable[Exact]) -> dict[int, Exact]:
        """The expectation of a number that is given for each allowed outcome."""
        return {unknown: factor for unknown, factor in zip(self.chances[profile], factors, strict=True) if factor}

    def worths(self, profile: int, agent: int, place: int) -> list[Exact]:
        """Of each allowed outcome, before payment, to the type at this place of the agent's list."""
        problem, frame = self.problem, self.problem.frame_of[profile]
        known = self._worths.setdefault((frame, agent, place), {})
        for outcome in problem.allowed[profile]:
            if outcome not in known:
                type_ = frame.index.types[agent][place]
                own = frame.instance.with_report(agent, type_)
                prospect = problem.preferences.prospect(own, agent, frame.outcomes[outcome])
                known[outcome] = problem.sieve.worth(own, agent, type_, prospect)
        return [known[outcome] for outcome in problem.allowed[profile]]

    def stake(self, mixture: Mixture, agent: int, place: int) -> "LinearProspect":
        """What some profiles hold for the type at this place of the agent's list."""
        return LinearProspect(
            self, agent, [(each, weight, self.worths(each, agent, place)) for each, weight in mixture]
        )

    def merit(self, profile: int) -> Sum:
        """A profile's expected score, negated where less is better."""
        problem = self.problem
        outcomes = (problem.outcome(profile, each) for each in problem.allowed[profile])
        merits = (problem.sieve.merit(problem.instances[profile], outcome) for outcome in outcomes)
        return Sum(self.over_outcomes(profile, merits))

    def best(self, profile: int) -> Exact:
        """The highest merit of all a profile's outcomes."""
        return self.problem.sieve.best(self.problem.instances[profile]).merit

    def constraints(self) -> Iterator[Inequality | Stipulation]:
        """Those that come of following code."""
        return iter(())

    def members(self, move: Move) -> dict[int, int]:
        """Each agent of a move, with the place of her true type."""
        places, truths = self.problem.frame_of[move.truth].index.places, move.case.instance.types
        return {agent: cast(int, places[agent].of(truths[agent])) for agent in move.case.agents}

    def payers_of(self, move: Move, profile: int) -> Mapping[int, int]:
        """Whose payments at one of its profiles those who make a move bear (-1), or get (1)."""
        if isinstance(move.wanted, Entering):
            return move.wanted.payers(move.case, self.problem.instances[profile])
        return dict.fromkeys(move.case.agents, -1)

    def both_sides(self, move: Move) -> list["LinearProspect"]:
        """What the truth and the lie of a move hold in all for those who make it."""
        return [self._side(move, move.truth), self._side(move, move.lie)]

    def _side(self, move: Move, profile: int) -> "LinearProspect":
        if isinstance(move.wanted, Entering):
            worths = [
                self._of_an_entry(move.wanted, move.case, profile, each) for each in self.problem.allowed[profile]
            ]
        else:
            of_members = (self.worths(profile, *member) for member in self.members(move).items())
            worths = list(map(sum, zip(*of_members, strict=True)))
        return LinearProspect(self, None, [(profile, 1, worths)], payers=self.payers_of(move, profile))

    def _of_an_entry(self, wanted: Entering, case: Case, profile: int, outcome: int) -> Exact:
        """What an outcome is worth to the one who enters, before anyone pays."""
        problem, truths = self.problem, fingerprint([case.instance.types[agent] for agent in case.agents])
        key = (wanted, problem.frame_of[profile], outcome, len(case.instance.agents), case.agents, truths)
        if key not in self._entry_worths:
            instance, preferences = problem.instances[profile], problem.preferences
            holding = wanted.holding(preferences, case, instance, problem.outcome(profile, outcome))
            self._entry_worths[key] = problem.sieve.numbers.fraction(wanted.worth(preferences, case, holding))
        return self._entry_worths[key]

    def coveted(self, profile: int, agent: int, other: int) -> "LinearProspect":
        """What another's share would be worth to an agent."""
        problem, instance = self.problem, self.problem.instances[profile]
        preferences, as_hers = problem.preferences, partial(problem.preferences.as_hers, instance, agent, other)
        shares = (preferences.prospect(instance, other, problem.outcome(profile, o)) for o in problem.allowed[profile])
        worths = [problem.sieve.worth(instance, agent, instance.types[agent], as_hers(share)) for share in shares]
        return LinearProspect(self, other, [(profile, 1, worths)])

    def outside(self, frame: NumberedFrame, agent: int, place: int) -> "LinearProspect | None":
        """What staying out holds for a type, if she can."""
        preferences, type_ = self.problem.preferences, frame.index.types[agent][place]
        own = frame.instance.with_report(agent, type_)
        if preferences.ranks.outside(own, agent, type_) is None:
            return None
        return LinearProspect(self, agent, [], self.problem.sieve.worth(own, agent, type_, OUT))

    def entries(self, point: Assignment) -> list[Entry]:
        """The mechanism that a point stands for."""
        entries = []
        for profile, (allowed, chances) in enumerate(zip(self.problem.allowed, self.chances, strict=True)):
            drawn = tuple((o, simplest(point[each])) for o, each in zip(allowed, chances, strict=True) if point[each])
            paid = tuple(simplest(point[self.payment(profile, agent)]) for agent in self.payers_at(profile))
            entries.append(Entry(drawn, paid))
        return entries

    def profiles_in(self, terms: Mapping[int, Exact]) -> set[int]:
        return {self.owner(unknown)[0] for unknown in terms if unknown != self.extra}


class LinearProspect:
    """Profiles, each with its probability and the worth of each allowed outcome. Or else one `certain` worth.

    The holder's payment comes off that. Where there is no one holder, `payers` says whose do (-1), or are added (1).
    The worth of a real outcome is an unknown of its own, and `amounts` has those, each with its probability.
    """

    def __init__(
        self,
        unknowns: Unknowns,
        holder: int | None,
        parts: Sequence[tuple[int, Exact, Sequence[Exact]]],
        certain: Exact | None = None,
        payers: Mapping[int, int] | None = None,
        amounts: Sequence[tuple[int, Exact]] = (),
    ) -> None:
        self.unknowns, self.holder, self.parts, self.certain = unknowns, holder, parts, certain
        self._payers = {holder: -1} if holder is not None else payers or {}
        self._amounts = amounts
        self._expected: Sum | None = None

    def levels(self) -> set[Exact]:
        """The worths that can occur."""
        if self.certain is not None:
            return {self.certain}
        return {worth for _, _, worths in self.parts for worth in worths}

    def expected(self) -> Sum:
        """The expected utility."""
        if self._expected is None:
            terms: dict[int, Exact] = {}
            for profile, weight, worths in self.parts:
                terms |= self.unknowns.over_outcomes(profile, worths if weight == 1 else (weight * w for w in worths))
                if self.unknowns.payers:
                    for payer, sign in self._payers.items():
                        terms[self.unknowns.payment(profile, payer)] = sign * weight
            for unknown, weight in self._amounts:
                terms[unknown] = terms.get(unknown, 0) + weight
            self._expected = Sum(terms, self.certain or 0, self.holder)
        return self._expected

    def at_least(self, level: Exact) -> Sum:
        """The chance of getting this much worth or more."""
        terms: dict[int, Exact] = {}
        for profile, weight, worths in self.parts:
            terms |= self.unknowns.over_outcomes(profile, (weight if worth >= level else 0 for worth in worths))
        return Sum(terms, int(self.certain is not None and self.certain >= level), self.holder)
