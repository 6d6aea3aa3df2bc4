"""The profiles, the outcomes that each allows, and the ties between profiles. All by the checkers' definitions."""

import itertools
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from mechcheck._base.values import fingerprint, freeze
from mechcheck._judge.outcome_property import OutcomeProperty
from mechcheck._judge.preferences import Preferences
from mechcheck._model.instance import Instance
from mechcheck._model.space import Space
from mechcheck._properties.objective import beats, score
from mechcheck._properties.symmetry import exchanged, mistreated
from mechcheck._properties.whole_space import has_best


@attrs.frozen(kw_only=True)
class Axioms:
    pointwise: tuple[OutcomeProperty, ...]
    optimal: bool
    truthful: bool
    anonymous: bool
    non_dictatorial: bool


@attrs.define
class Frame:
    """Public facts, and the numbers of their profiles. Outcomes are numbered in order of appearance."""

    instance: Instance
    types: list[Sequence[Any]]
    profiles: range
    outcomes: list[Any] = attrs.field(factory=list)
    numbers: dict[Hashable, int] = attrs.field(factory=dict)

    def stride(self, agent: int) -> int:
        return math.prod(map(len, self.types[agent + 1 :]))

    def place(self, profile: int, agent: int) -> int:
        return (profile - self.profiles.start) // self.stride(agent) % len(self.types[agent])

    def number(self, outcome: Any) -> int:
        number = self.numbers.setdefault(fingerprint(outcome), len(self.outcomes))
        self.outcomes += [outcome] * (number == len(self.outcomes))
        return number


class Problem:
    def __init__(self, space: Space, size: Mapping[str, int], axioms: Axioms) -> None:
        self.axioms, self.setting = axioms, space.setting
        self.preferences = Preferences(space.setting, space.unit())
        self.frames: list[Frame] = []
        self.frame_of: list[Frame] = []
        self.instances: list[Instance] = []
        self.allowed: list[tuple[int, ...]] = []
        for instance in space.frames(size):
            types, first = space.lists(instance, size), len(self.instances)
            frame = Frame(instance, types, range(first, first + math.prod(map(len, types))))
            self.frames.append(frame)
            for profile in map(instance.with_types, itertools.product(*types)):
                self.frame_of.append(frame)
                self.instances.append(profile)
                self.allowed.append(tuple(frame.number(o) for o, flaw in self.judged(profile) if flaw is None))

    def judged(self, instance: Instance) -> list[tuple[Any, str | None]]:
        """Each outcome, with the reason why it is not allowed, if there is one."""
        preferences, outcomes = self.preferences, list(self.preferences.outcomes(instance))

        def flaws(properties: Sequence[OutcomeProperty]) -> list[str | None]:
            findings = (((p, p.examine(preferences, instance, outcome)) for p in properties) for outcome in outcomes)
            return [next((f"It is not {p.name}: {f.reason}" for p, f in each if f), None) for each in findings]

        found = flaws(self.axioms.pointwise)
        if all(found):
            found = flaws([each for each in self.axioms.pointwise if not each.excused(preferences, instance)])
        elif self.axioms.optimal:
            scores = {i: score(preferences, instance, outcome) for i, outcome in enumerate(outcomes) if not found[i]}
            best = (min if getattr(self.setting, "minimize", False) else max)(scores.values())
            for place in (place for place, own in scores.items() if beats(preferences, instance, best, own)):
                found[place] = "It is not optimal: another outcome that is allowed scores better."
        return list(zip(outcomes, found, strict=True))

    def outcome(self, profile: int, number: int) -> Any:
        return self.frame_of[profile].outcomes[number]

    def menus(self, frame: Frame, agent: int) -> Iterator[range]:
        """The sets of profiles that differ in this agent's report alone."""
        stride, count = frame.stride(agent), len(frame.types[agent])
        for block in frame.profiles[:: stride * count]:
            yield from (range(first, block + stride * count, stride) for first in range(block, block + stride))

    def betterments(self, frame: Frame, agent: int) -> tuple[list[int], list[list[list[int]]]]:
        """The agent's result in each outcome; and, by her type and result, the results that she prefers."""
        preferences, instance = self.preferences, frame.instance
        prospects = [preferences.prospect(instance, agent, outcome) for outcome in frame.outcomes]
        distinct = {fingerprint(prospect): prospect for prospect in prospects}
        keys, results = {key: place for place, key in enumerate(distinct)}, list(distinct.values())
        better = [
            [
                [k for k, then in enumerate(results) if preferences.compare(own, agent, type_, now, then).up]
                for now in results
            ]
            for type_ in frame.types[agent]
            for own in [instance.with_report(agent, type_)]
        ]
        return [keys[fingerprint(prospect)] for prospect in prospects], better

    def exchanges(self, frame: Frame) -> Iterator[tuple[int, int, tuple[int, int]]]:
        """Each profile with its image when two agents exchange reports, once."""
        places = [{freeze(type_): place for place, type_ in enumerate(own)} for own in frame.types]
        for pair in itertools.combinations(range(len(frame.types)), 2):
            for profile in frame.profiles if self.preferences.ranks.alike(frame.instance, *pair) else ():
                types = exchanged(self.instances[profile], *pair).types
                if all(freeze(types[agent]) in places[agent] for agent in pair):
                    shifts = ((places[a][freeze(types[a])] - frame.place(profile, a)) * frame.stride(a) for a in pair)
                    if (image := profile + sum(shifts)) >= profile:
                        yield profile, image, pair

    def breaks_anonymity(self, profile: int, pair: tuple[int, int], own: int, other: int) -> bool:
        outcomes = self.frame_of[profile].outcomes
        return mistreated(self.preferences, self.instances[profile], pair, outcomes[own], outcomes[other]) is not None

    def favourites(self, profile: int, agent: int) -> set[int] | None:
        """The allowed outcomes that are best for her; None if every outcome is, allowed or not."""
        preferences, instance = self.preferences, self.instances[profile]
        attainable = [preferences.prospect(instance, agent, outcome) for outcome in preferences.outcomes(instance)]
        if all(has_best(preferences, instance, agent, prospect, attainable) for prospect in attainable):
            return None
        prospects = {o: preferences.prospect(instance, agent, self.outcome(profile, o)) for o in self.allowed[profile]}
        return {number for number, own in prospects.items() if has_best(preferences, instance, agent, own, attainable)}
