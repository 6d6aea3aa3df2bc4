"""The setting `activities`: each agent joins at most one group."""

import collections
import itertools
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

import attrs

from mechcheck.extend import Dice, Domain, Opening, Region, Size, Summary
from mechcheck_plugins._words import MOST_LISTED, joined_facts, order_of, some_names, value_of_each
from mechcheck_plugins.groups import _oracle
from mechcheck_plugins.groups._model import Groups, Party, build_party
from mechcheck_plugins.groups._setting import MIXED, Gathering, Shape, groups_named, plain_party, show_limit
from mechcheck_plugins.groups._shapes import FALLING, PEAKED, RISING
from mechcheck_plugins.groups._table import ActivitiesTable

_SHAPES = {
    "approval": Shape("each size is approved or not, with no ranking", True),
    "increasing": Shape("each approves all sizes from some size up, as in 4+", True, RISING),
    "decreasing": Shape("each approves all sizes up to some size, as in <=6", True, FALLING),
    "mixed": Shape("each activity is increasing for all, or decreasing for all", True, MIXED),
    "interval": Shape("each approves one range of sizes, as in 2..5", True, PEAKED),
}


def is_unlimited(party: Party, activity: int) -> bool:
    copies = party.copies[activity]
    return copies is None or copies >= len(party.agents)


def _second_activity(party: Party) -> str | None:
    return f"{party.options[1]} is a second activity" if len(party.options) > 1 else None


def _not_single(party: Party) -> str | None:
    return _second_activity(party) or (
        f"{party.options[0]} has several copies" if party.copies[0] not in (0, 1) else None
    )


def _bounded(party: Party) -> str | None:
    return None if party.max_activities is None else f"max-activities is {party.max_activities}"


def _not_unlimited(party: Party) -> str | None:
    limited = None if is_unlimited(party, 0) else f"the number of copies of {party.options[0]} is {party.copies[0]}"
    return _second_activity(party) or limited or _bounded(party)


def _not_copyable(party: Party) -> str | None:
    for name, least in zip(party.options, party.minimum, strict=True):
        if least > 1:
            return f"the minimum of {name} is {least}"
    limited = sorted((party.copies[a] or 0, name) for a, name in enumerate(party.options) if not is_unlimited(party, a))
    if len(limited) > 2 or (len(limited) == 2 and limited[0][0] > 1):
        return f"the copies of {', '.join(name for _, name in limited)} are all limited"
    return _bounded(party)


_LIMITS = {
    "single": Domain("there is one activity, with one copy", _not_single),
    "one-unlimited": Domain("there is one activity, with unlimited copies", _not_unlimited),
    "copyable": Domain(
        "there is no minimum, and at most two activities have limited copies; if two do, one has at most one",
        _not_copyable,
    ),
}


class Activities(Gathering, ActivitiesTable):
    name = "activities"
    description = (
        "People split into groups for activities, or stay out. Each cares which activity it is, and how many join. "
        "A vote such as (A: 2+) accepts the activity A in a group of 2 or more."
    )
    parameters = MappingProxyType(
        {
            "minimum": "the fewest people in a group: one number for all, or ACTIVITY:N,ACTIVITY:N (default 1)",
            "capacity": "the most people in a group: one number for all, or ACTIVITY:N,ACTIVITY:N (default unlimited)",
            "copies": "how many groups an activity may have: a number, unlimited, or ACTIVITY:N,ACTIVITY:N (default 1)",
            "max_activities": "the most groups that there may be in all (default unlimited)",
        }
    )
    shapes = MappingProxyType(_SHAPES)
    domains = MappingProxyType({name: shape.domain() for name, shape in _SHAPES.items()} | _LIMITS)
    sizes = MappingProxyType({"agents": Size(1, 3, 12), "options": Size(1, 2, 4, ("activities",))})
    listed_facts = "1 or unlimited copies of each activity, and no other limit unless --set gives it"
    coalitions = True

    def build(
        self,
        votes: Any,
        minimum: Any = None,
        capacity: Any = None,
        copies: Any = None,
        max_activities: Any = None,
        increasing: Any = None,
        options: Any = None,
    ) -> Party:
        return build_party(votes, options, minimum, capacity, copies, max_activities, increasing)

    def fields(self, instance: Party) -> dict[str, Any]:
        return self.limit_fields(instance) | {
            "copies": ["unlimited" if copies is None else copies for copies in instance.copies],
            "max_activities": instance.max_activities,
            "increasing": list(itertools.compress(instance.options, instance.rising)),
        }

    def accept(self, instance: Party, returned: Any) -> Groups:
        if isinstance(returned, Groups):
            return returned
        if isinstance(returned, Mapping):
            given = returned["groups"] if "groups" in returned and "groups" not in instance.option_index else None
            returned = returned.items() if given is None and "unassigned" not in returned else returned["groups"]
        pairs = [(each["activity"], each["members"]) if isinstance(each, Mapping) else each for each in returned]
        return Groups(group for group in groups_named(instance, pairs) if group[1])

    def _recognised(self, instance: Party) -> list[str]:
        return [name for name, shape in _SHAPES.items() if not shape.violation(instance)]

    def document(self, instance: Party, outcome: Groups) -> dict[str, Any]:
        names = instance.agents
        return {
            "groups": [
                {"activity": instance.options[a], "members": [names[m] for m in members]} for a, members in outcome
            ],
            "unassigned": [name for agent, name in enumerate(names) if agent not in outcome.shares],
            "perfect": outcome.placed == len(names),
            "domains": self._recognised(instance),
        }

    def show_facts(self, instance: Party) -> str:
        options, most = instance.options, instance.max_activities
        clauses = [value_of_each("number of copies", "activity", options, instance.copies, show_limit)]
        clauses += self.size_facts(instance, "activity")
        if most is not None:
            clauses.append(f"the number of groups is at most {most}")
        # Increasing activities take their turn last, which changes nothing where there is only one activity.
        if len(options) > 1 and (rising := list(itertools.compress(options, instance.rising))):
            clauses.append(f"the votes on {some_names(rising, MOST_LISTED)} count as increasing")
        return joined_facts(*clauses, order_of("people", instance.agents), order_of("activities", options))

    def openings(self, instance: Party, outcome: Groups, coalitions: bool) -> Iterator[Opening]:
        used, everyone = collections.Counter(activity for activity, _ in outcome), range(len(instance.agents))
        for activity, members in outcome:
            if not coalitions and (size := len(members) + 1) in instance.sizes(activity):
                outsiders = sorted(set(everyone) - set(members))
                yield Opening(
                    (activity, size),
                    f"join {instance.options[activity]}, making {size}",
                    eligible=outsiders,
                    hosts=members,
                )
        # At the bound on groups, a new one must take in a whole old one.
        at_bound = instance.max_activities is not None and len(outcome) >= instance.max_activities
        for activity, name in enumerate(instance.options):
            copies = instance.copies[activity]
            if copies is not None and used[activity] >= copies:
                continue
            for size in instance.sizes(activity):
                if size > 1 and not coalitions:
                    break
                story = f"take up {name} " + ("alone" if size == 1 else "together")
                for required in [members for _, members in outcome if len(members) <= size] if at_bound else [()]:
                    yield Opening((activity, size), story, "found" if coalitions else "join", size, required=required)

    def outcomes(self, instance: Party) -> Iterator[Groups]:
        return map(Groups.of, _oracle.assignments(instance, lambda *_: True))

    def optimum(self, instance: Party, among: frozenset[str]) -> int | None:
        if not among or among - {"stable", "nash-stable", "individually-rational"}:
            return None
        return _oracle.most_placed(instance, stable=among != {"individually-rational"})

    def summarize(self, instance: Party, outcome: Groups) -> Summary:
        count, kinds = len(instance.agents), self._recognised(instance)
        groups = "1 group" if len(outcome) == 1 else f"{len(outcome):,} groups"
        lines = [
            f"{outcome.placed:,} of {count:,} placed, in {groups}"
            + (": a perfect assignment." if outcome.placed == count else "."),
            f"The votes lie in the domains: {', '.join(kinds)}." if kinds else "The votes are ranked.",
        ]
        return self.group_summary(instance, outcome, lines, "activity")

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[Party]:
        options = size["options"]
        for copies in itertools.product((1, None), repeat=options):
            for rising in itertools.product((False, True) if MIXED in region.domains else (False,), repeat=options):
                yield plain_party(size["agents"], options, copies=copies, rising=rising)

    def limits(self, dice: Dice, count: int, region: Region) -> Party:
        alone = region.domains & {"single", "one-unlimited"}
        options = 1 if alone else dice.size(1, min(region.bounds.get("options", 4), 3 if region.small else 4))
        copies = tuple(dice.choice((1, 1, 1, 2, 2, 3, None, 0)) for _ in range(options))
        rising = tuple(MIXED in region.domains and dice.chance(0.5) for _ in range(options))
        party = plain_party(count, options, copies=copies, rising=rising, **self.random_sizes(dice, count, options))
        if "one-unlimited" in region.domains:
            return attrs.evolve(party, copies=(None,))
        if "copyable" in region.domains:
            copies = tuple(dice.shuffled([dice.integer(1, 3), 1, None, None][:options]))
            return attrs.evolve(party, copies=copies, minimum=(1,) * options)
        bound = dice.integer(0, 3) if dice.chance(0.2) else None
        return attrs.evolve(party, copies=(1,) if alone else copies, max_activities=bound)

    def simpler_facts(self, instance: Party) -> Iterator[Party]:
        yield attrs.evolve(instance, max_activities=None)
        yield from super().simpler_facts(instance)


ACTIVITIES = Activities()
