"""Going through thousands of multisets of a few types in numpy, with hardly a call of users' code.

It rests on two guesses, which a sample bears out. What a profile allows depends only on how the agents divide over each
pair of outcomes. And what ties two profiles that differ in one agent does not depend on the other agents. A wrong guess
wastes time and nothing else, since the profiles that clash here are then judged by the definitions.

A set of outcomes is a *mask*, with one bit for each.
"""

import functools
import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.places import Places
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.parts.boxes import Proposal
from mechcheck._synthesis.parts.elimination import ABSENT, Integers, Lattice, clashing
from mechcheck._synthesis.parts.terrain import Site, Spot, Terrain
from mechcheck._synthesis.parts.type_sets import TypeSets
from mechcheck._synthesis.planning import has_few_outcomes
from mechcheck._synthesis.question import Question
from mechcheck._synthesis.sieve import Sieve
from mechcheck._types.dice import Dice

_MOST_OUTCOMES = 8
_IN_PLAY = range(3, 6)
_MOST_MULTISETS = 40_000
_MULTISETS_OF_A_STAGE = 8_000_000
_MOST_SETS = 600
_MOST_PROPOSALS = 5
"""If so many are not borne out, a guess was wrong."""
_SAMPLED_PROFILES = 300
_SAMPLED_LINES = 2

Summary = Callable[[Integers, Integers], Integers]
"""From how many agents have each type, and each type's side of each pair of outcomes: -1, 0 or 1 for each pair."""


def _majorities(counts: Integers, sides: Integers) -> Integers:
    return np.sign(counts.astype(float) @ sides).astype(int)  # type: ignore[no-any-return]


def _unopposed(counts: Integers, sides: Integers) -> Integers:
    for_the_first, for_the_second = (counts.astype(float) @ (sides == side) > 0 for side in (1, -1))
    return for_the_first.astype(int) - for_the_second  # type: ignore[no-any-return]


class _Guess(NamedTuple):
    """A property of one outcome, with the mask that it has been seen to allow for each summary of a profile."""

    sieve: Sieve
    summary: Summary
    masks: dict[int, int]


def _only(question: Question, *wanted: Any) -> Question:
    return attrs.evolve(question, properties=wanted, ratio=None)


class Screen:
    """For a terrain of multisets. It keeps to the sites that differ from the first in the number of agents alone."""

    def __init__(self, terrain: Terrain, dice: Dice) -> None:
        self.terrain, self.dice, first = terrain, dice, terrain.largest[0]
        self.outcomes = list(terrain.preferences.outcomes(first.frame))
        self.sites: dict[int, Site] = {}
        for site in terrain.sites:
            if self._all_but_the_agents(site) == self._all_but_the_agents(first):
                self.sites.setdefault(len(site.pools), site)
        places = range(len(first.pools[0].types))
        self.ranks = [terrain.ranks(first, 0, place, self.outcomes) for place in places]
        pairs = list(itertools.combinations(range(len(self.outcomes)), 2))
        self._sides = np.sign([[own[one] - own[other] for one, other in pairs] for own in self.ranks])

    def _all_but_the_agents(self, site: Site) -> Hashable:
        outcomes = itertools.islice(self.terrain.preferences.outcomes(site.frame), _MOST_OUTCOMES + 1)
        return fingerprint((self.terrain.question.setting.show_facts(site.frame), site.pools[0].types, list(outcomes)))

    def _spot(self, places: Sequence[int], counts: Integers) -> Spot:
        return self.terrain.spot(self.sites[counts.sum()], np.repeat(places, counts).tolist())

    def _keys(self, summary: Summary, places: Sequence[int], counts: Integers) -> Integers:
        return (summary(counts, self._sides[places]) + 1) @ 3 ** np.arange(self._sides.shape[1])  # type: ignore[no-any-return]

    def _mask(self, sieve: Sieve, spot: Spot) -> int:
        judged = sieve.judged(spot.site.instance(spot.profile)) or ()
        return sum(1 << place for place, (_, flaw) in enumerate(judged) if flaw is None)

    def _fits(self, guess: _Guess) -> bool:
        """Whether profiles with the same summary allow the same outcomes, in a sample."""
        for _ in range(_SAMPLED_PROFILES):
            places = self.dice.sample(range(len(self.ranks)), self.dice.integer(1, 4))
            drawn = [self.dice.below(len(places)) for _ in range(self.dice.choice(list(self.sites)))]
            counts = np.bincount(drawn, minlength=len(places))
            (key,), mask = (
                self._keys(guess.summary, places, counts[None]),
                self._mask(guess.sieve, self._spot(places, counts)),
            )
            if guess.masks.setdefault(int(key), mask) != mask:
                return False
        return True

    @functools.cached_property
    def guesses(self) -> list[_Guess]:
        """A property that fits no summary is left out, which only makes a clash rarer."""
        question, guesses = self.terrain.question, list[_Guess]()
        for wanted in question.filters:
            sieve = Sieve(_only(question, wanted), self.terrain.preferences)
            tries = (_Guess(sieve, summary, {}) for summary in (_majorities, _unopposed))
            guesses += itertools.islice(filter(self._fits, tries), 1)
        return guesses

    def _allowed(self, places: Sequence[int], counts: Integers) -> NDArray[np.uint8]:
        allowed = np.full(len(counts), (1 << len(self.outcomes)) - 1, np.uint8)
        for sieve, summary, masks in self.guesses:
            keys, examples, inverse = np.unique(self._keys(summary, places, counts), True, True)
            for key, example in zip(keys.tolist(), examples, strict=True):
                if key not in masks:
                    masks[key] = self._mask(sieve, self._spot(places, counts[example]))
            allowed &= np.array([masks[key] for key in keys.tolist()], np.uint8)[inverse]
        return allowed

    def _conflicts_beside(self, others: Sequence[int], places: Sequence[int]) -> set[tuple[int, int, int, int]]:
        """Beside these others, one more agent has some type or is absent. Each two such, with conflicting outcomes."""
        terrain, question, count = self.terrain, self.terrain.question, len(others)
        spots = {place: terrain.spot(self.sites[count + 1], [*others, place]) for place in places}
        if count in self.sites:
            spots[ABSENT] = terrain.spot(self.sites[count], others)
        ties = _only(question, *question.encoded_as(Encoding.ONE_LIAR, Encoding.RELATED))
        problem, outcomes = terrain.problem(list(spots.values()), ties), Places(self.outcomes)
        slots = {problem.number_of(spot.site.instance(spot.profile)): slot for slot, spot in spots.items()}
        conflicts = set()
        for choices in problem.conflicts():
            if len(choices) == 2:
                one, other = ((slots[p], outcomes.of(problem.outcome(p, own)) or 0) for p, own in choices)
                conflicts |= {(*one, *other), (*other, *one)}
        return conflicts

    def _conflicts(self, places: Sequence[int]) -> dict[tuple[int, int], set[tuple[int, int]]]:
        """By two types, one of which may be `ABSENT`: the outcomes that conflict, whoever else is there."""
        count = min(self.sites, key=lambda agents: abs(agents - 4)) - 1
        lines = ([self.dice.choice(places) for _ in range(count)] for _ in range(_SAMPLED_LINES))
        conflicts: dict[tuple[int, int], set[tuple[int, int]]] = {}
        for one, own, other, theirs in sorted(
            set.intersection(*(self._conflicts_beside(each, places) for each in lines))
        ):
            conflicts.setdefault((one, other), set()).add((own, theirs))
        return conflicts

    def _lattice(self, types: int) -> Lattice | None:
        """That of as many agents as fit, with all the fewer that the axioms bring in."""
        sizes: list[int] = []
        for agents in sorted(self.sites):
            if sum(math.comb(each + types - 1, each) for each in (*sizes, agents)) > _MOST_MULTISETS:
                break
            sizes.append(agents)
        return Lattice(types, sizes) if sizes else None

    def proposals(self, types: int) -> Iterator[Proposal]:
        """One for each set of so many types that is looked at."""
        if not self.guesses or (lattice := self._lattice(types)) is None:
            return
        most, proposed = min(_MOST_SETS, _MULTISETS_OF_A_STAGE // len(lattice.counts)), 0
        for in_play in sorted({min(count, len(self.outcomes)) for count in _IN_PLAY}):
            sets = TypeSets(self.ranks, in_play)
            if len(sets.places) < types or not (conflicts := self._conflicts(sets.places)):
                continue
            for places in sets.of_size(types, most, self.dice):
                found = clashing(lattice, self._allowed(places, lattice.counts), places, conflicts, len(self.outcomes))
                yield Proposal(lattice.agents, types, [self._spot(places, lattice.counts[each]) for each in found])
                if (proposed := proposed + bool(found)) == _MOST_PROPOSALS:
                    return


def screened(terrain: Terrain, types: int, dice: Dice) -> Iterator[Proposal]:
    """The proposals for sets of so many types; none for a question that the screen cannot take."""
    question = terrain.question
    if (
        terrain.multisets
        and not question.is_linear
        and has_few_outcomes(question, terrain.largest[0].frame, _MOST_OUTCOMES)
    ):
        yield from Screen(terrain, dice).proposals(types)
