"""The profiles, the outcomes that each allows, and the ties between profiles. All by the properties' definitions."""

import contextlib
import copy
import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, cast

from mechcheck._base.errors import InputError
from mechcheck._base.fingerprints import fingerprint
from mechcheck._base.numbers import show_exact
from mechcheck._judge.axiom import Axiom
from mechcheck._judge.deviation import Deviation
from mechcheck._judge.entering import Entering
from mechcheck._judge.preferences import Preferences, Undecided
from mechcheck._judge.property import Case, Property
from mechcheck._model.instance import Instance
from mechcheck._model.outcomes import Lottery
from mechcheck._model.payments import Payments
from mechcheck._model.space import show_size
from mechcheck._properties.symmetry import exchanged, mistreated
from mechcheck._properties.whole_space import has_a_stake, has_best
from mechcheck._synthesis.encodings import Encoding
from mechcheck._synthesis.frames import NumberedFrame, facts_of, index_of, relation_of
from mechcheck._synthesis.planning import MOST_PROFILES, TooLarge, count_within_limits
from mechcheck._synthesis.question import Question
from mechcheck._synthesis.sieve import Sieve
from mechcheck._workers.heartbeat import HEARTBEAT

Choice: TypeAlias = tuple[int, int]
"""A profile and an outcome."""


class Breach(NamedTuple):
    """Choices, at different profiles, that make a case a violation of a property."""

    choices: tuple[Choice, ...]
    wanted: Property
    case: Case


class Move(NamedTuple):
    """A case of a deviation or of further reports, with the profiles of its truth and of its lie."""

    wanted: Deviation | Entering
    case: Case
    truth: int
    lie: int


class RelatedGroup(NamedTuple):
    """Instances that an axiom judges together, with their profiles."""

    axiom: Axiom
    instances: Sequence[Instance]
    profiles: Sequence[int]


class Dictator(NamedTuple):
    """An agent who is a dictator in one frame, if each of some profiles gives one of her favourites."""

    frame: NumberedFrame
    agent: int
    favourites: dict[int, set[int]]
    """For each profile in which she has something at stake: her best allowed outcomes."""


class Problem:
    """Profiles outside the domain have no number, so nothing constrains them and nobody can report them.

    It has every profile of the question's size, or of some `frames`; or else only those of a `part`.
    """

    def __init__(
        self,
        question: Question,
        multisets: bool,
        frames: Iterable[Instance] | None = None,
        part: Sequence[NumberedFrame] = (),
    ) -> None:
        self.is_a_part = bool(part)
        self.question, self.multisets, self.setting = question, multisets, question.setting
        self.preferences = Preferences(question.setting, question.space.unit())
        self.sieve = Sieve(question, self.preferences)
        self.frames: list[NumberedFrame] = []
        self.frame_of: list[NumberedFrame] = []
        self.instances: list[Instance] = []
        self.allowed: list[tuple[int, ...]] = []
        self._by_facts: dict[Hashable, NumberedFrame] = {}
        for frame in part:
            self._number(frame)
        if not part:
            self._add(question.size, question.space.frames(question.size) if frames is None else frames)
        self.largest = range(len(self.instances))
        """The profiles of the size that was asked for. Those of smaller sizes follow."""
        self._has_related: set[Property] = set()
        self.moves: list[Move] = []
        """Those that become one constraint each."""
        self.followed_groups: list[RelatedGroup] = []
        """Those of the axioms whose code is followed."""
        self.breaches: dict[tuple[Choice, ...], Breach] = {}
        self._tie_profiles()

    def _add(self, size: Mapping[str, int], frames: Iterable[Instance]) -> None:
        for facts in frames:
            self._number(NumberedFrame(facts, size, index_of(self.question.space.lists(facts, size), self.multisets)))

    def _number(self, frame: NumberedFrame) -> None:
        self.frames.append(frame)
        self._by_facts[facts_of(frame.instance)] = frame
        for instance in map(frame.instance.with_types, frame.index.profiles()):
            HEARTBEAT.beat()
            judged = self.sieve.judged(instance) if self.question.space.admits(instance) else None
            if judged is None:
                frame.numbers.append(None)
                continue
            frame.numbers.append(len(self.instances))
            self.frame_of.append(frame)
            self.instances.append(instance)
            self.allowed.append(tuple(frame.outcome_number(each) for each, flaw in judged if flaw is None))

    @property
    def sizes(self) -> list[dict[str, int]]:
        """Smallest first."""
        distinct = {tuple(frame.size.values()): dict(frame.size) for frame in self.frames}
        return [distinct[key] for key in sorted(distinct)]

    def narrowed(self, allowed: list[tuple[int, ...]]) -> "Problem":
        """The same problem, in which the profiles allow fewer outcomes."""
        narrower = copy.copy(self)
        narrower.allowed = allowed
        narrower.breaches = {
            choices: breach
            for choices, breach in self.breaches.items()
            if all(outcome in allowed[profile] for profile, outcome in choices)
        }
        return narrower

    def outcome(self, profile: int, number: int) -> Any:
        return self.frame_of[profile].outcomes[number]

    def verdicts(self, profile: int) -> Iterator[tuple[Any, str | None]]:
        """Each outcome of a profile, with the reason why it is not allowed, if there is one."""
        for outcome, flaw in self.sieve.judged(self.instances[profile]) or ():
            if flaw is None and self.frame_of[profile].outcome_number(outcome) not in self.allowed[profile]:
                flaw = "Its ratio to the best score is infinite."
            yield outcome, flaw

    def shown(self, profile: int, number: int) -> str:
        """A numbered outcome for people."""
        return self.show(self.instances[profile], self.outcome(profile, number))

    def show(self, instance: Instance, outcome: Any) -> str:
        """An outcome or a lottery for people, before anyone pays."""
        if isinstance(outcome, Lottery):
            shown = [(self.show(instance, pure), chance) for pure, chance in outcome]
            return "; ".join(
                text if chance == 1 else f"{text} with chance {show_exact(chance)}" for text, chance in shown
            )
        if self.question.has_money:
            return cast(Payments, self.setting).show_allocation(instance, outcome)
        return self.setting.show_outcome(instance, outcome)

    @cached_property
    def _smaller_sizes(self) -> dict[Hashable, dict[str, int]]:
        """The size that has each frame."""
        space = self.question.space
        sizes = (size | space.grid() for size in space.sizes(space.largest())[0])
        return {facts_of(frame): size for size in sizes for frame in space.frames(size)}

    def number_of(self, instance: Instance) -> int | None:
        """The number of an instance, if it is one of the profiles."""
        frame = self._by_facts.get(facts_of(instance))
        return None if frame is None else frame.profile_of(instance.types)

    def _profile_of(self, instance: Instance) -> int | None:
        """The number of a related instance, whose size joins the problem if need be; None if it lies beyond."""
        facts = facts_of(instance)
        if facts not in self._by_facts:
            size = None if self.is_a_part else self._smaller_sizes.get(facts)
            if size is None:
                return None
            count = count_within_limits(self.question, size, self.multisets)
            if count is None or len(self.instances) + count > MOST_PROFILES:
                raise TooLarge(
                    f"with the smaller sizes that the axioms need, there are more than {MOST_PROFILES:,} profiles. "
                    f"Try {show_size(size)}"
                )
            self._add(size, (each for each in self.question.space.frames(size) if facts_of(each) not in self._by_facts))
        return self._by_facts[facts].profile_of(instance.types)

    def misreports(self, deviation: Deviation, profile: int) -> Iterator[tuple[int, Case]]:
        """Each open misreport at a profile, with the other profile that it makes."""
        frame = self.frame_of[profile]
        for case in deviation.misreports(self.question.space, self.instances[profile], frame.index.types):
            HEARTBEAT.beat()
            assert case.reported is not None
            lie = frame.profile_of(case.reported.types)
            if lie is not None and lie != profile:
                yield lie, case

    def _moves(self, wanted: Deviation | Entering, profile: int) -> Iterator[Move]:
        """The misreports at a profile; or the further reports that lead to it, whose truths join the problem."""
        if isinstance(wanted, Deviation):
            yield from (Move(wanted, case, profile, lie) for lie, case in self.misreports(wanted, profile))
            return
        for case in wanted.entries_to(self.question.space, self.instances[profile], self.frame_of[profile].index.types):
            HEARTBEAT.beat()
            if (truth := self._profile_of(case.instance)) is not None:
                yield Move(wanted, case, truth, profile)

    def breaches_at(self, profile: int) -> Iterator[Breach]:
        """What the properties of related profiles forbid, of the cases that they list at this profile."""
        for wanted in self.question.related:
            if isinstance(wanted, Axiom):
                for group in self._groups_at(wanted, profile):
                    yield from self._breaches_among(*group)
            else:
                yield from self._manipulations(wanted, profile)

    def _manipulations(self, wanted: Deviation | Entering, profile: int) -> Iterator[Breach]:
        # Very many moves have the same members, with the same types, and the same two outcomes.
        pays: dict[Hashable, bool] = {}
        for _, case, truth, lie in self._moves(wanted, profile):
            self._has_related.add(wanted)
            for own, other in itertools.product(self.allowed[truth], self.allowed[lie]):
                if (key := (case.agents, truth, own, other)) not in pays:
                    outcomes = self.outcome(truth, own), self.outcome(lie, other)
                    pays[key] = wanted.gain_in(self.preferences, case, *outcomes) > 0
                if pays[key]:
                    yield Breach(((truth, own), (lie, other)), wanted, case)

    def _groups_at(self, axiom: Axiom, profile: int) -> Iterator[RelatedGroup]:
        # A part leaves out much already, so it can do with a sample of an axiom's groups.
        with contextlib.suppress(*[Undecided] if self.is_a_part else []):
            yield from self._all_groups_at(axiom, profile)

    def _all_groups_at(self, axiom: Axiom, profile: int) -> Iterator[RelatedGroup]:
        instance, seen = self.instances[profile], set()
        for group in axiom.groups(self.setting, instance):
            HEARTBEAT.beat()
            if self.multisets and group:
                # Agents of one type give many groups of which the axiom says the same.
                if (relation := relation_of(instance, group)) in seen:
                    continue
                seen.add(relation)
            related = [number for other in group or () if (number := self._profile_of(other)) is not None]
            if group and len(related) == len(group):
                self._has_related.add(axiom)
                yield RelatedGroup(axiom, [instance, *group], [profile, *related])

    def _breaches_among(self, axiom: Axiom, instances: Sequence[Instance], profiles: Sequence[int]) -> Iterator[Breach]:
        distinct, case = list(dict.fromkeys(profiles)), Case(instances[0])
        for numbers in itertools.product(*(self.allowed[profile] for profile in distinct)):
            chosen = dict(zip(distinct, numbers, strict=True))
            outcomes = [self.frame_of[profile].outcomes[chosen[profile]] for profile in profiles]
            if axiom.violation(self.setting, *zip(instances, outcomes, strict=True)) is not None:
                yield Breach(tuple(chosen.items()), axiom, case)

    def _tie_profiles(self) -> None:
        """Go through the profiles, and those of the smaller sizes that related instances bring in meanwhile."""
        question = self.question
        for profile in itertools.takewhile(lambda each: each < len(self.instances), itertools.count()):
            for moving in question.by_moves:
                self.moves += self._moves(moving, profile)
            for axiom in question.followed_axioms:
                self.followed_groups += self._groups_at(axiom, profile)
            for breach in self.breaches_at(profile):
                self.breaches[tuple(sorted(breach.choices))] = breach
        if self.is_a_part:
            return
        for wanted in (*question.related, *question.followed_axioms):
            if wanted not in self._has_related and not wanted.may_be_vacuous:
                raise InputError(
                    f"{wanted.name} relates no two instances within {show_size(self.question.size)} and this domain, "
                    "so it would ask nothing. Try a larger --size"
                )

    def conflicts(self) -> Iterator[Sequence[Choice]]:
        """The choices that an axiom or any misreport, open or not, keeps apart. It is for a few profiles only."""
        yield from self.breaches
        if not self.question.asks(Encoding.ONE_LIAR):
            return
        for frame in self.frames:
            for agent in frame.distinct_agents:
                results, better = self.strict_preferences(frame, agent)
                for menu in frame.menus(agent):
                    for (truth, here), (_, there) in itertools.permutations(menu.items(), 2):
                        HEARTBEAT.beat()
                        for own, other in itertools.product(self.allowed[here], self.allowed[there]):
                            if results[other] in better[truth][results[own]]:
                                yield (here, own), (there, other)

    def strict_preferences(self, frame: NumberedFrame, agent: int) -> tuple[list[int], list[list[list[int]]]]:
        """The agent's result in each outcome; and, by her type and result, the results that she prefers."""
        preferences, instance = self.preferences, frame.instance
        prospects = [preferences.prospect(instance, agent, outcome) for outcome in frame.outcomes]
        distinct = {fingerprint(prospect): prospect for prospect in prospects}
        places, results = {key: place for place, key in enumerate(distinct)}, list(distinct.values())
        better = []
        for type_ in frame.index.types[agent]:
            HEARTBEAT.beat()
            own = instance.with_report(agent, type_)
            better.append(
                [
                    [k for k, then in enumerate(results) if preferences.compare(own, agent, type_, now, then).up]
                    for now in results
                ]
            )
        return [places[fingerprint(prospect)] for prospect in prospects], better

    def open_reports(self, frame: NumberedFrame, agent: int) -> list[frozenset[int]]:
        """For each of an agent's types: the places of the reports that some deviation of one agent leaves open."""
        types, space = frame.index.types[agent], self.question.space
        deviations = cast(list[Deviation], self.question.encoded_as(Encoding.ONE_LIAR))
        sets = [deviation.open_reports(space, frame.instance, agent) for deviation in deviations]
        if not all(each.is_restricted for each in sets):
            return [frozenset(range(len(types)))] * len(types)
        opened = []
        for truth in types:
            HEARTBEAT.beat()
            opened.append(frozenset(k for k, lie in enumerate(types) if any(each.allows(truth, lie) for each in sets)))
        return opened

    def misreport(self, profile: int, agent: int, truth: int, report: int) -> Case:
        """The case in which an agent of a profile reports another type. Both types are places in her list."""
        instance, types = self.instances[profile], self.frame_of[profile].index.types[agent]
        # A multiset has no order, so its liar is known by her type.
        liar = instance.types.index(types[truth]) if self.multisets else agent
        return Case(instance, instance.with_report(liar, types[report]), (liar,))

    def exchanges(self, frame: NumberedFrame) -> Iterator[tuple[int, int, tuple[int, int]]]:
        """Each profile with its image when two agents exchange reports, once. A multiset is its own only order."""
        for pair in itertools.combinations(frame.distinct_agents, 2):
            if not self.preferences.ranks.alike(frame.instance, *pair):
                continue
            for profile in frame.profiles:
                HEARTBEAT.beat()
                image = frame.profile_of(exchanged(self.instances[profile], *pair).types)
                if image is not None and image >= profile:
                    yield profile, image, pair

    def breaks_anonymity(self, profile: int, pair: tuple[int, int], own: int, other: int) -> bool:
        outcomes = self.frame_of[profile].outcomes
        return mistreated(self.preferences, self.instances[profile], pair, outcomes[own], outcomes[other]) is not None

    def would_be_dictators(self) -> Iterator[Dictator]:
        """Each agent who has something at stake, in each frame of the largest size."""
        for frame in self.frames:
            if frame.size == self.question.size:
                for agent in frame.distinct_agents:
                    if favourites := self._favourites(frame, agent):
                        yield Dictator(frame, agent, favourites)

    def _favourites(self, frame: NumberedFrame, agent: int) -> dict[int, set[int]]:
        preferences, found = self.preferences, {}
        for profile in frame.profiles:
            instance = self.instances[profile]
            attainable = [preferences.prospect(instance, agent, outcome) for outcome in preferences.outcomes(instance)]
            if not has_a_stake(preferences, instance, agent, attainable):
                continue
            own = {o: preferences.prospect(instance, agent, self.outcome(profile, o)) for o in self.allowed[profile]}
            found[profile] = {o for o in own if has_best(preferences, instance, agent, own[o], attainable)}
        return found
