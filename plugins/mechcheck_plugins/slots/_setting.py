"""The settings `slots` and `contiguous-slots`."""

import heapq
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import attrs

from mechcheck.extend import (
    Chart,
    Dice,
    Domain,
    Listed,
    Number,
    Numbers,
    Region,
    Reports,
    Size,
    Summary,
    Types,
    Vectors,
    letters,
    people,
    show_number,
    show_short,
    spread,
    whole,
    without,
)
from mechcheck_plugins._capacity import read_capacity
from mechcheck_plugins._priced import Allocation, Priced, Valuations, decimal_total
from mechcheck_plugins._words import joined_facts, order_of, value_of_each
from mechcheck_plugins.slots._model import VALUES, Requests, fitting
from mechcheck_plugins.slots._oracle import best_welfare
from mechcheck_plugins.slots._periods import Timeline, play_periods
from mechcheck_plugins.slots._table import RequestTable

_AMOUNTS, _NOTHING = Numbers(0, None), Listed([0])


def _long_job(requests: Requests) -> str | None:
    for name, length in zip(requests.agents, requests.jobs, strict=True):
        if length != 1:
            return f"the length of {name} is {length}"
    return None


def _tight_slot(requests: Requests) -> str | None:
    for slot, seats in zip(requests.options, requests.seats, strict=True):
        if seats < 3 or seats != requests.seats[0]:
            other = f" and that of {requests.options[0]} is {requests.seats[0]}" if seats >= 3 else ""
            return f"the capacity of {slot} is {seats}{other}"
    return None


class Slots(Priced[Requests], Reports[Requests, Valuations, Allocation], RequestTable):
    name = "slots"
    description = (
        "Each person wants up to `length` time slots, and slots have capacities. "
        "A payment is a delay before she may ask again."
    )
    parameters = MappingProxyType(
        {
            "capacity": "how many people a slot takes: one number for all, or SLOT:N,SLOT:N",
            "length": "how many slots a person wants: one number for all, or NAME:N,NAME:N (default 1)",
        }
    )
    domains = MappingProxyType(
        {
            "unit-lengths": Domain("every length is 1", _long_job),
            "one-capacity": Domain("all slots have one capacity k, and k is 3 or more", _tight_slot),
        }
    )
    sizes = MappingProxyType({"agents": Size(1, 3, 30), "options": Size(1, 2, 6, ("slots",))})
    listed_facts = "lengths of 1 or 2, and capacities of 1 or 2 (3 in the domain one-capacity)"
    grid = 4
    contiguous = False

    def build(
        self,
        values: Any,
        capacity: Any,
        length: Any = None,
        period: Any = None,
        person: Any = None,
        agents: Any = None,
        options: Any = None,
    ) -> Requests:
        bare = VALUES.read_all(values, options, agents)
        names, slots, rows = bare.agents, bare.options, bare.types
        jobs = (1,) * len(names)
        if length is not None:
            jobs = spread(length, names, "length", lambda n, what: 1 if n is None else whole(n, what, 1))
        return Requests(
            agents=names,
            options=slots,
            types=tuple(map(fitting, rows, jobs)) if self.contiguous else rows,
            seats=spread(capacity, slots, "capacity", read_capacity),
            jobs=jobs,
            periods=None if period is None else spread(period, names, "period", whole),
            people=None if period is None else spread(person or names, names, "person", lambda name, _: str(name)),
        )

    def fields(self, instance: Requests) -> dict[str, Any]:
        columns = {"length": instance.jobs, "period": instance.periods, "person": instance.people}
        by_agent = {key: dict(zip(instance.agents, own, strict=True)) for key, own in columns.items() if own}
        capacity = dict(zip(instance.options, instance.seats, strict=True))
        return {
            "options": list(instance.options),
            "values": VALUES.write_all(instance),
            "capacity": capacity,
            **by_agent,
        }

    def value(self, instance: Requests, agent: int, type_: Valuations, bundle: tuple[int, ...]) -> Number:
        if not bundle:
            return 0
        if self.contiguous:
            return type_[bundle[0]] if len(bundle) >= instance.jobs[agent] else 0
        if len(bundle) == 1:
            return type_[bundle[0]]
        return sum(sorted(type_[slot] for slot in bundle)[-instance.jobs[agent] :])

    def values(self, instance: Requests, outcome: Allocation) -> list[Number]:
        if (array := VALUES.array(instance)) is None:
            return super().values(instance, outcome)
        import numpy as np

        if (sizes := np.fromiter(map(len, outcome.bundles), int)).max() > 1:
            return super().values(instance, outcome)
        values, placed = np.zeros(len(sizes), object), sizes.nonzero()[0]
        values[placed] = array[placed, np.fromiter(itertools.chain.from_iterable(outcome.bundles), int)]
        return values.tolist()

    def alike(self, instance: Requests, first: int, second: int) -> bool:
        return instance.jobs[first] == instance.jobs[second]

    def infeasibility(self, instance: Requests, outcome: Allocation) -> str | None:
        for name, bundle, length in zip(instance.agents, outcome.bundles, instance.jobs, strict=True):
            if len(bundle) > length:
                return f"{name} gets {len(bundle)} slots, but her length is {length}"
            if self.contiguous and bundle and bundle != tuple(range(bundle[0], bundle[0] + length)):
                return f"{name} does not get {length} slots in a row"
        return self.overload(instance, outcome, instance.seats)

    def optimum(self, instance: Requests, among: frozenset[str]) -> Number | None:
        return best_welfare(instance, self.contiguous) if among <= {"feasible", "individually-rational"} else None

    def play(self, function: Callable[[Any], Any], instance: Requests) -> Any:
        if instance.periods is None:
            return self.apply(function, instance)
        return play_periods(lambda requests: self.accept(requests, function(requests)), instance)

    def unjudged(self, instance: Requests) -> str | None:
        return (
            "the claims are about a single period; to audit one, leave out the period column"
            if instance.periods
            else None
        )

    def document(self, instance: Requests, outcome: Allocation) -> dict[str, Any]:
        document = super().document(instance, outcome)
        if isinstance(outcome, Timeline):
            document["periods"] = dict(zip(instance.agents, outcome.served, strict=True))
            document["dropped"] = [name for name, period in document["periods"].items() if period is None]
        return document

    def show_type(self, instance: Requests, agent: int, type_: Valuations) -> str:
        shown = (f"{slot}: {show_number(value)}" for slot, value in zip(instance.options, type_, strict=True) if value)
        return show_number(type_[0]) if len(type_) == 1 else "(" + (", ".join(shown) or "no slot") + ")"

    def show_facts(self, instance: Requests) -> str:
        names, slots = instance.agents, instance.options
        clauses = [value_of_each("capacity", "slot", slots, instance.seats)]
        if set(instance.jobs) == {1}:
            clauses.append("each person wants one slot")
        else:
            clauses.append(value_of_each("length", "request", names, instance.jobs))
        if instance.periods is not None and instance.people is not None:
            clauses.append(value_of_each("period", "request", names, instance.periods))
            if instance.people != names:
                clauses.append(value_of_each("maker", "request", names, instance.people))
        return joined_facts(*clauses, order_of("people", names), order_of("slots", slots))

    def _wished(self, row: Sequence[Number], length: int) -> Sequence[int]:
        if self.contiguous or length == 1:
            return range(start := row.index(max(row)), start + length) if any(row) else ()
        return [slot for slot in heapq.nlargest(length, range(len(row)), row.__getitem__) if row[slot]]

    def summarize(self, instance: Requests, outcome: Allocation) -> Summary:
        loads = {
            "if all took their favourites": [0.0] * len(instance.options),
            "scheduled": [0.0] * len(instance.options),
        }
        days = len(set(instance.periods or [0]))
        for agent, bundle in enumerate(outcome.bundles):
            for load, slots in zip(
                loads.values(), (self._wished(instance.types[agent], instance.jobs[agent]), bundle), strict=True
            ):
                for slot in slots:
                    load[slot] += 1 / days
        values, placed = self.values(instance, outcome), sum(map(bool, outcome.bundles))
        held = [" + ".join(instance.options[slot] for slot in bundle) for bundle in outcome.bundles]
        columns: dict[str, Sequence[Any]] = {
            "name": instance.agents,
            "slots": held,
            "value": values,
            "pays": outcome.payments,
        }
        if isinstance(outcome, Timeline):
            columns |= {
                "asked in": instance.periods or (),
                "served in": ["dropped" if p is None else p for p in outcome.served],
            }
        welfare, paid = (show_short(decimal_total(each)) for each in (values, outcome.payments))
        totals = f"Welfare {welfare}; payments total {paid}."
        chart = Chart("Load by slot", "slot", "people a period" if days > 1 else "people", instance.options, loads)
        return Summary(
            [f"{placed:,} of {len(held):,} placed. {totals}"],
            list(columns),
            list(zip(*columns.values(), strict=True)),
            chart,
        )

    def _frame(self, seats: Sequence[int], jobs: Sequence[int]) -> Requests:
        return Requests(
            agents=people(len(jobs)), options=letters(len(seats)), types=(), seats=tuple(seats), jobs=tuple(jobs)
        )

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[Requests]:
        lengths = (1,) if "unit-lengths" in region.domains or size["options"] == 1 else (1, 2)
        capacities = (3,) if "one-capacity" in region.domains else (1, 2) if size["agents"] > 1 else (1,)
        for seats in itertools.product(capacities, repeat=size["options"]):
            for jobs in itertools.product(lengths, repeat=size["agents"]):
                yield self._frame(seats, jobs)

    def reports(self, instance: Requests, agent: int, region: Region) -> Types:
        slots = len(instance.options)
        starts = max(0, slots - instance.jobs[agent] + 1) if self.contiguous else slots
        return Vectors([_AMOUNTS] * starts + [_NOTHING] * (slots - starts))

    def generate(self, dice: Dice, region: Region) -> Requests:
        most_agents, most_slots = region.bounds.get("agents", 30), region.bounds.get("options", 6)
        # A crowd on few slots tests ratios above 20, and the algorithms for larger instances.
        crowd = dice.chance(0.1)
        count = dice.integer(min(22, most_agents), most_agents) if crowd else dice.size(1, min(most_agents, 7))
        slots = dice.size(1, min(most_slots, 3 if crowd else 5 if region.small else most_slots))
        if "one-capacity" in region.domains:
            seats = [dice.choice((3, 3, 4, 5, 8))] * slots
        else:
            seats = [dice.choice((1, 1, 2, 0, 3, 4 if crowd else 1)) for _ in range(slots)]
        longest = 1 if "unit-lengths" in region.domains or dice.chance(0.3) else min(3, slots)
        frame = self._frame(seats, [dice.integer(1, longest) for _ in range(count)])
        types: list[Valuations] = []
        for agent in range(count):
            types.append(self.reports(frame, agent, region).draw(dice, types))
        return frame.with_types(tuple(types))

    def _refitted(self, instance: Requests, **changes: Any) -> Requests:
        changed = attrs.evolve(instance, **changes)
        return changed.with_types(tuple(map(fitting, changed.types, changed.jobs))) if self.contiguous else changed

    def without_agent(self, instance: Requests, agent: int) -> Requests | None:
        jobs, types = without(instance.jobs, agent), without(instance.types, agent)
        return attrs.evolve(instance, agents=people(len(jobs)), jobs=jobs, types=types) if jobs else None

    def without_option(self, instance: Requests, option: int) -> Requests | None:
        seats, types = without(instance.seats, option), tuple(without(row, option) for row in instance.types)
        return self._refitted(instance, options=letters(len(seats)), seats=seats, types=types) if seats else None

    def simpler_facts(self, instance: Requests) -> Iterator[Requests]:
        yield attrs.evolve(instance, seats=tuple(max(1, n - 1) for n in instance.seats))
        for field, counts in (("seats", instance.seats), ("jobs", instance.jobs)):
            for place in (place for place, count in enumerate(counts) if count > 1):
                yield self._refitted(instance, **{field: (*counts[:place], counts[place] - 1, *counts[place + 1 :])})


class ContiguousSlots(Slots):
    name = "contiguous-slots"
    description = "Each person wants `length` slots in a row. Her value for a slot is what starting there is worth."
    goal = "share out runs of slots in a row"
    sample = "name,length,A,B,C\nAna,2,9,8,\nBo,1,4,5,7\ncapacity,,3,3,3\n"
    contiguous = True


SLOTS, CONTIGUOUS = Slots(), ContiguousSlots()
