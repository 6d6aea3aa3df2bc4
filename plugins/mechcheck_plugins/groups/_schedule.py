"""The setting `schedule`: one event, at one of several options."""

import itertools
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

import attrs

from mechcheck.extend import Chart, Dice, Opening, Region, Size, Summary
from mechcheck_plugins._words import joined_facts, order_of
from mechcheck_plugins.groups import _oracle
from mechcheck_plugins.groups._model import Groups, Party, build_party
from mechcheck_plugins.groups._setting import Gathering, Shape, groups_named, plain_party
from mechcheck_plugins.groups._shapes import FALLING, PEAKED, RISING
from mechcheck_plugins.groups._table import ScheduleTable

_SHAPES = {
    "single-peaked": Shape("at each option, more people are better up to some size, and worse after it", False, PEAKED),
    "increasing": Shape("more people are never worse", False, RISING),
    "decreasing": Shape("more people are never better", False, FALLING),
    "simple": Shape("each size is approved or not, with no ranking", True),
    "simple-increasing": Shape("each approves all sizes from some size up, as in 4+", True, RISING),
    "simple-decreasing": Shape("each approves all sizes up to some size, as in <=6", True, FALLING),
}


class Schedule(Gathering, ScheduleTable):
    name = "schedule"
    description = (
        "One event is held at one of several options, such as dates. Each person cares when it is, and how many come. "
        "A vote such as (A: 2+) accepts the option A if 2 or more come."
    )
    parameters = MappingProxyType(
        {
            "minimum": "the fewest people who may attend: one number for all, or OPTION:N,OPTION:N (default 1)",
            "capacity": "the most people who may attend: one number for all, or OPTION:N,OPTION:N (default unlimited)",
        }
    )
    shapes = MappingProxyType(_SHAPES)
    domains = MappingProxyType({name: shape.domain() for name, shape in _SHAPES.items()})
    sizes = MappingProxyType({"agents": Size(1, 3, 14), "options": Size(1, 2, 4)})
    listed_facts = "no minimum and no capacity, unless --set gives them"
    objective = "attendance"
    stability = (
        "everyone invited prefers it to staying home, and nobody else wants to join, wherever such a schedule exists"
    )
    stable_where_possible = True

    def build(self, votes: Any, minimum: Any = None, capacity: Any = None, options: Any = None) -> Party:
        return build_party(votes, options, minimum, capacity, None, None, ())

    def fields(self, instance: Party) -> dict[str, Any]:
        return self.limit_fields(instance)

    def accept(self, instance: Party, returned: Any) -> Groups:
        if isinstance(returned, Groups):
            return returned
        option, invited = (returned["option"], returned["invited"]) if isinstance(returned, Mapping) else returned
        return groups_named(instance, [(option, invited)])

    def document(self, instance: Party, outcome: Groups) -> dict[str, Any]:
        ((option, invited),) = outcome
        return {"option": instance.options[option], "invited": [instance.agents[agent] for agent in invited]}

    def show_facts(self, instance: Party) -> str:
        orders = order_of("people", instance.agents), order_of("options", instance.options)
        return joined_facts(*self.size_facts(instance, "option"), *orders)

    def openings(self, instance: Party, outcome: Groups, coalitions: bool) -> Iterator[Opening]:
        ((option, invited),) = outcome
        if len(invited) + 1 in instance.sizes(option):
            outsiders = [agent for agent in range(len(instance.agents)) if agent not in outcome.shares]
            story = f"come to {instance.options[option]} too, making {len(invited) + 1}"
            yield Opening((option, len(invited) + 1), story, eligible=outsiders, hosts=invited)

    def outcomes(self, instance: Party) -> Iterator[Groups]:
        for option in range(len(instance.options)):
            for size in (0, *instance.sizes(option)):
                yield from (
                    Groups([(option, each)]) for each in itertools.combinations(range(len(instance.agents)), size)
                )

    def optimum(self, instance: Party, among: frozenset[str]) -> int | None:
        if not among or among - {"stable", "nash-stable", "individually-rational"}:
            return None
        return _oracle.largest_attendance(instance, stable=among != {"individually-rational"})

    def summarize(self, instance: Party, outcome: Groups) -> Summary:
        ((option, invited),) = outcome
        line = f"{instance.options[option]}: {len(invited):,} of {len(instance.agents):,} people."
        summary = self.group_summary(instance, outcome, [line], "invited to")
        willing = [float(sum(map(bool, instance.spans(each)))) for each in range(len(instance.options))]
        series = {
            "could come": willing,
            "invited": [float(len(invited)) if each == option else 0.0 for each in range(len(willing))],
        }
        return attrs.evolve(summary, chart=Chart("Attendance by option", "option", "people", instance.options, series))

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[Party]:
        yield plain_party(size["agents"], size["options"])

    def limits(self, dice: Dice, count: int, region: Region) -> Party:
        options = dice.size(1, region.bounds.get("options", 4))
        return plain_party(count, options, **self.random_sizes(dice, count, options))


SCHEDULE = Schedule()
