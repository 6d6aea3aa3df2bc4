"""What the settings `schedule` and `activities` share."""

import collections
import functools
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import (
    Chart,
    Dice,
    Domain,
    Moves,
    Number,
    Objective,
    Outcomes,
    Region,
    Reports,
    Shares,
    Summary,
    Types,
    letters,
    listed,
    people,
    without,
)
from mechcheck_plugins._words import value_of_each
from mechcheck_plugins.groups import _votes
from mechcheck_plugins.groups._model import Groups, Party
from mechcheck_plugins.groups._shapes import FALLING, RISING, Form, Votes, has_form
from mechcheck_plugins.groups._votes import Vote

MIXED = "mixed"

# Individual rationality is strict, so attending at a size that is tied with home ranks just below home.
_TIED_WITH_HOME = Fraction(-1, 2)
_cached_votes = functools.lru_cache(1000)(Votes)


@attrs.frozen
class Shape:
    """What a domain asks of votes. In the form MIXED, each option is rising or falling, as is public."""

    description: str
    approval: bool
    form: str | None = None

    def forms(self, party: Party) -> list[Form]:
        if self.form == MIXED:
            return [frozenset({RISING if rising else FALLING}) for rising in party.rising]
        return [frozenset(filter(None, [self.form]))] * len(party.options)

    def violation(self, party: Party) -> str | None:
        forms = self.forms(party)
        for name, vote in zip(party.agents, party.types, strict=True):
            for option, cell, form in zip(party.options, vote, forms, strict=True):
                if not has_form(cell, form) or (self.approval and any(worth not in (1, -1) for _, worth in cell)):
                    sizes = _votes.show_sizes(_votes.approved(cell), len(party.agents))
                    return f"the cell of {name} for {option} is {sizes if _votes.is_approval(vote) else 'ranked'}"
        return None

    def domain(self) -> Domain:
        return Domain(self.description, self.violation)


def show_limit(limit: int | None) -> str:
    return "unlimited" if limit is None else str(limit)


def plain_party(count: int, options: int, **limits: Any) -> Party:
    usual: dict[str, Any] = {"minimum": 1, "capacity": None, "copies": 1, "rising": False}
    facts: dict[str, Any] = (
        {key: (value,) * options for key, value in usual.items()} | {"max_activities": None} | limits
    )
    return Party(agents=people(count), options=letters(options), types=(), **facts)


def groups_named(party: Party, groups: Sequence[tuple[Any, Any]]) -> Groups:
    named = [(option, listed(members, "a group's members")) for option, members in groups]
    for option, members in named:
        if option not in party.option_index:
            raise mc.InputError(f"{option!r:.60} is not in the instance")
        if strangers := [name for name in members if name not in party.agent_index]:
            raise mc.InputError(f"{strangers[0]!r:.60} is not in the instance")
    return Groups.of(
        (party.option_index[option], [party.agent_index[name] for name in members]) for option, members in named
    )


class Gathering(
    Moves[Party, Vote, Groups],
    Shares[Party, Vote, Groups],
    Reports[Party, Vote, Groups],
    Objective[Party, Vote, Groups],
    Outcomes[Party, Vote, Groups],
):
    objective = "number placed"
    ordinal = True
    shapes: Mapping[str, Shape]

    @abstractmethod
    def limits(self, dice: Dice, count: int, region: Region) -> Party:
        """Random public facts for this many agents."""

    def share(self, instance: Party, agent: int, outcome: Groups) -> tuple[int, int] | None:
        return outcome.shares.get(agent)

    def worth(self, instance: Party, agent: int, type_: Vote, share: tuple[int, int] | None) -> Number:
        return 0 if share is None else _votes.level(type_[share[0]], share[1]) or _TIED_WITH_HOME

    def best_worth(self, instance: Party, agent: int, type_: Vote) -> int:
        return max(0, *(worth for cell in type_ for _, worth in cell))

    def score(self, instance: Party, outcome: Groups) -> int:
        return outcome.placed

    def infeasibility(self, instance: Party, outcome: Groups) -> str | None:
        if len(outcome.shares) < outcome.placed:
            return "someone is placed twice"
        for option, members in outcome:
            if members and len(members) not in instance.sizes(option):
                return f"{instance.options[option]} cannot have a group of {len(members)}"
        for option, used in collections.Counter(option for option, _ in outcome).items():
            if (copies := instance.copies[option]) is not None and used > copies:
                return f"{instance.options[option]} has {used} groups, but {copies} copies"
        too_many = instance.max_activities is not None and len(outcome) > instance.max_activities
        return f"there are {len(outcome)} groups, but max-activities is {instance.max_activities}" if too_many else None

    def show_type(self, instance: Party, agent: int, type_: Vote) -> str:
        return _votes.shown(type_, instance.options)

    def show_share(self, instance: Party, agent: int, share: tuple[int, int] | None) -> str:
        return "home" if share is None else f"{instance.options[share[0]]} in a group of {share[1]}"

    def show_outcome(self, instance: Party, outcome: Groups) -> str:
        told = (
            f"{instance.options[o]} with {' and '.join(instance.agents[a] for a in group) or 'nobody'}"
            for o, group in outcome
        )
        return "; ".join(told) or "no group"

    def size_facts(self, instance: Party, noun: str) -> Iterator[str]:
        """The clauses on the limits to a group's size, where there are any. `noun` is what an option is called."""
        if set(instance.minimum) != {1}:
            yield value_of_each("minimum", noun, instance.options, instance.minimum)
        if set(instance.capacity) != {None}:
            yield value_of_each("capacity", noun, instance.options, instance.capacity, show_limit)

    def limit_fields(self, instance: Party) -> dict[str, Any]:
        votes = instance.with_types(instance.types).votes
        return {
            "options": list(instance.options),
            "votes": votes,
            "minimum": list(instance.minimum),
            "capacity": list(instance.capacity),
        }

    def group_summary(self, instance: Party, outcome: Groups, lines: list[str], word: str) -> Summary:
        seen: collections.Counter[int] = collections.Counter()
        names, places = [], dict[int, tuple[str, int]]()
        for option, members in outcome:
            seen[option] += 1
            name = instance.options[option]
            names.append(name if instance.copies[option] == 1 else f"{name} {seen[option]}")
            places.update(dict.fromkeys(members, (names[-1], len(members))))
        rows = [[name, *places.get(agent, (None, None))] for agent, name in enumerate(instance.agents)]
        sizes = {"members": [float(len(members)) for _, members in outcome]}
        return Summary(lines, ["name", word, "group size"], rows, Chart("Group sizes", word, "people", names, sizes))

    def reports(self, instance: Party, agent: int, region: Region) -> Types:
        shapes = [self.shapes[name] for name in region.domains if name in self.shapes]
        columns = zip(
            [frozenset[str]()] * len(instance.options), *(shape.forms(instance) for shape in shapes), strict=True
        )
        forms = tuple(frozenset[str]().union(*column) for column in columns)
        return _cached_votes(len(instance.agents), forms, any(shape.approval for shape in shapes))

    def generate(self, dice: Dice, region: Region) -> Party:
        most = region.bounds.get("agents", self.sizes["agents"].most)
        frame = self.limits(dice, dice.size(1, min(most, 7) if region.small else most), region)
        votes, types = self.reports(frame, 0, region), list[Vote]()
        for _ in frame.agents:
            types.append(votes.draw(dice, types))
        return frame.with_types(tuple(types))

    def random_sizes(self, dice: Dice, count: int, options: int) -> dict[str, Any]:
        tight, strict = dice.chance(0.35), dice.chance(0.25)
        return {
            "capacity": tuple(dice.integer(0, count) if tight and dice.chance(0.7) else None for _ in range(options)),
            "minimum": tuple(dice.integer(1, 3) if strict else 1 for _ in range(options)),
        }

    def without_agent(self, instance: Party, agent: int) -> Party | None:
        if not (count := len(instance.agents) - 1):
            return None
        types = tuple(_votes.resized(vote, count) for vote in without(instance.types, agent))
        return attrs.evolve(instance, agents=people(count), types=types)

    def without_option(self, instance: Party, option: int) -> Party | None:
        if not (count := len(instance.options) - 1):
            return None
        facts: Any = {
            key: without(getattr(instance, key), option) for key in ("minimum", "capacity", "copies", "rising")
        }
        types = tuple(_votes.canonical(without(vote, option)) for vote in instance.types)
        return attrs.evolve(instance, options=letters(count), types=types, **facts)

    def simpler_facts(self, instance: Party) -> Iterator[Party]:
        plain = plain_party(1, len(instance.options))
        return (attrs.evolve(instance, **{key: getattr(plain, key)}) for key in ("minimum", "capacity", "copies"))
