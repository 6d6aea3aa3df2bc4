"""The setting `matching`."""

import collections
import itertools
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import mechcheck as mc
from mechcheck.extend import (
    Chart,
    Dice,
    Domain,
    Moves,
    Opening,
    Outcomes,
    Ranking,
    Region,
    Reports,
    Shares,
    Size,
    Summary,
    Types,
    aligned,
    letters,
    people,
    without,
)
from mechcheck_plugins._words import MOST_LISTED, joined_facts, order_of, some_names, value_of_each
from mechcheck_plugins.matching._model import LISTS, Market, Placed, build_market, market
from mechcheck_plugins.matching._table import MarketTable
from mechcheck_plugins.matching._trades import improvement

Outcome = tuple[int | None, ...]


def _generated(
    types: Sequence[Ranking],
    count: int,
    seats: Sequence[int],
    classes: Sequence[Sequence[int | None]] | None,
    lottery: Sequence[int] | None = None,
) -> Market:
    return market(people(count), letters(len(seats)), types, seats, classes, lottery)


def _tiers(classes: Sequence[int | None]) -> Ranking:
    ranked = sorted((rank, agent) for agent, rank in enumerate(classes) if rank is not None)
    return tuple(tuple(agent for _, agent in tier) for _, tier in itertools.groupby(ranked, lambda pair: pair[0]))


def _rejection(market: Market) -> str | None:
    for name, classes in zip(market.options, market.classes or (), strict=False):
        if None in classes:
            return f"{name} does not accept {market.agents[classes.index(None)]}"
    return None


def _priority(market: Market) -> str | None:
    return None if market.classes is None else "the places have priorities"


def _shortage(market: Market) -> str | None:
    seats, applicants = sum(market.seats), len(market.agents)
    return f"there are fewer seats ({seats:,}) than applicants ({applicants:,})" if seats < applicants else None


def _priority_facts(market: Market) -> Iterator[str]:
    if market.classes is None:
        return
    if max(len(market.agents), len(market.options)) > MOST_LISTED:
        yield "the priorities are those of the input"
        return
    for name, classes in zip(market.options, market.classes, strict=True):
        if tiers := _tiers(classes):
            others = ", and it accepts nobody else" if None in classes else ""
            yield f"the priority at {name} is {LISTS.show(tiers, market.agents)}{others}"
        else:
            yield f"the place {name} accepts nobody"


def _order_facts(market: Market) -> Iterator[str]:
    """Even where priorities leave no tie, serial-dictatorship takes its turns in this order."""
    if len(market.agents) == 1:
        return
    if market.lottery is None:
        yield order_of("applicants", market.agents)
    elif len(market.agents) > MOST_LISTED:
        yield "the order of the applicants is that of their lottery numbers, lowest first"
    else:
        yield order_of("applicants", [market.agents[agent] for agent in market.order()]) + ", by lottery"
    if market.classes is None:
        yield "there are no priorities, so this order breaks all ties in priority"
    elif any(len(tier) > 1 for classes in market.classes for tier in _tiers(classes)):
        yield "this order breaks ties in priority"


class Matching(
    Moves[Market, Ranking, Outcome],
    Shares[Market, Ranking, Outcome],
    Reports[Market, Ranking, Outcome],
    Outcomes[Market, Ranking, Outcome],
    MarketTable,
):
    name = "matching"
    description = (
        "Applicants rank places, which have capacities and may have priorities. Only applicants are strategic."
    )
    parameters = MappingProxyType(
        {"capacity": "the seats of each place: one number for all, or PLACE:N,PLACE:N (default 1)"}
    )
    domains = MappingProxyType(
        {
            **LISTS.domains,
            "complete-priorities": Domain("every place accepts every applicant", _rejection),
            "no-priorities": Domain("the places have no priorities", _priority),
            "enough-seats": Domain("there are at least as many seats as applicants", _shortage),
        }
    )
    default_domain = ("strict",)
    sizes = MappingProxyType(
        {"agents": Size(1, 3, 12, ("applicants", "students")), "options": Size(1, 2, 6, ("places", "schools"))}
    )
    listed_facts = (
        "all strict priorities, and 1 seat at each place, or 2 at the first. "
        "The domain no-priorities has no priorities, and enough-seats adds seats to the first place until everyone fits"
    )
    ordinal = True
    stability = (
        "nobody would rather be unmatched, or have a place that has a free seat or holds someone of lower priority"
    )
    starter = (
        ("truthful", "pareto-efficient"),
        "free, assignment = dict(instance.capacities), {}\nfor student, schools in instance.preferences.items():\n"
        "    for school in schools:\n        if free[school] and student in instance.priorities[school]:\n"
        "            assignment[student] = school\n            free[school] -= 1\n            break\nreturn assignment",
    )

    def build(
        self,
        preferences: Any,
        priorities: Any = None,
        capacity: Any = None,
        lottery: Any = None,
        places: Any = None,
        capacities: Any = None,
    ) -> Market:
        if capacity is not None and capacities is not None:
            raise mc.InputError("give capacity or capacities, not both")
        return build_market(preferences, priorities, capacity if capacities is None else capacities, lottery, places)

    def fields(self, instance: Market) -> dict[str, Any]:
        agents, places = instance.agents, instance.options
        fields: dict[str, Any] = {
            "places": list(places),
            "preferences": LISTS.write_all(instance),
            "capacity": dict(zip(places, instance.seats, strict=True)),
        }
        if instance.classes is not None:
            fields["priorities"] = {
                p: LISTS.write(_tiers(own), agents) for p, own in zip(places, instance.classes, strict=True)
            }
        if instance.lottery is not None:
            fields["lottery"] = dict(zip(agents, instance.lottery, strict=True))
        return fields

    def accept(self, instance: Market, returned: Any) -> Outcome:
        if isinstance(returned, Placed):
            return tuple(returned)
        if isinstance(returned, Mapping) and isinstance(returned.get("assignment"), Mapping):
            returned = returned["assignment"]
        outcome = []
        for name, held in zip(instance.agents, aligned(returned, instance.agents, "the assignment"), strict=True):
            place = (held[0] if held else None) if isinstance(held, list | tuple) and len(held) < 2 else held
            if place is not None and str(place) not in instance.option_index:
                raise mc.InputError(f"{name} gets {place!r:.60}, which is not one of the places")
            outcome.append(None if place is None else instance.option_index[str(place)])
        return tuple(outcome)

    def infeasibility(self, instance: Market, outcome: Outcome) -> str | None:
        for agent, place in enumerate(outcome):
            if place is not None and instance.standing[place][agent] is None:
                return f"{instance.options[place]} does not accept {instance.agents[agent]}"
        for place, load in collections.Counter(outcome).items():
            if place is not None and load > instance.seats[place]:
                return f"{instance.options[place]} gets {load} applicants, but its capacity is {instance.seats[place]}"
        return None

    def order_used(self, instance: Market) -> str:
        """The line of a summary that says how ties are broken."""
        order = "the order of the input" if instance.lottery is None else "the lottery numbers, lowest first"
        return (
            f"{'There are no priorities, so ties' if instance.classes is None else 'Ties in priority'} go by {order}."
        )

    def document(self, instance: Market, outcome: Outcome) -> dict[str, Any]:
        pairs = zip(instance.agents, outcome, strict=True)
        assignment = {name: [] if place is None else [instance.options[place]] for name, place in pairs}
        return {"assignment": assignment, "order": [instance.agents[agent] for agent in instance.order()]}

    def share(self, instance: Market, agent: int, outcome: Outcome) -> int | None:
        return outcome[agent]

    def worth(self, instance: Market, agent: int, type_: Ranking, share: int | None) -> int:
        count = 0
        for tier in type_:
            if share in tier:
                return -count
            count += len(tier)
        return -count if share is None else -count - 1

    def outside(self, instance: Market, agent: int, type_: Ranking) -> int:
        return self.worth(instance, agent, type_, None)

    def best_worth(self, instance: Market, agent: int, type_: Ranking) -> int:
        possible = (p for tier in type_ for p in tier if instance.seats[p] and instance.standing[p][agent] is not None)
        return -LISTS.above(type_, next(possible, None))

    def swapped(self, instance: Market, agent: int, other: int, share: int | None) -> int | None:
        """She could not hold a place that rejects her, and would turn down one that she does not list."""
        fits = (
            share is not None
            and instance.standing[share][agent] is not None
            and any(share in tier for tier in instance.types[agent])
        )
        return share if fits else None

    def openings(self, instance: Market, outcome: Outcome, coalitions: bool) -> Iterator[Opening]:
        holders = collections.defaultdict(list)
        for agent, place in enumerate(outcome):
            holders[place].append(agent)
        # Whoever leaves a place off her list would rather be unmatched than have it.
        applicants = collections.defaultdict(list)
        for agent, ranking in enumerate(instance.types):
            for place in itertools.chain.from_iterable(ranking):
                applicants[place].append(agent)
        alike = (0,) * len(outcome)
        for place, name in enumerate(instance.options):
            classes = instance.classes[place] if instance.classes else alike
            acceptable = [(agent, rank) for agent in applicants[place] if (rank := classes[agent]) is not None]
            if len(holders[place]) < instance.seats[place]:
                yield Opening(place, f"have {name}, which has a free seat", eligible=[agent for agent, _ in acceptable])
            elif holders[place]:
                lowest, last = max((classes[agent] or 0, agent) for agent in holders[place])
                story = f"have {name}, where her priority is above that of {instance.agents[last]}"
                yield Opening(place, story, "displace", eligible=[agent for agent, rank in acceptable if rank < lowest])

    def outcomes(self, instance: Market) -> Iterator[Outcome]:
        open_to = [
            [None, *(p for p, own in enumerate(instance.standing) if own[a] is not None)]
            for a in range(len(instance.agents))
        ]
        pending: list[Outcome] = [()]
        while pending:
            if len(start := pending.pop()) == len(open_to):
                yield start
            else:
                pending += [
                    (*start, p) for p in open_to[len(start)][::-1] if p is None or start.count(p) < instance.seats[p]
                ]

    def improvements(self, instance: Market, outcome: Outcome) -> list[Outcome]:
        return improvement(instance, outcome)

    def show_share(self, instance: Market, agent: int, share: int | None) -> str:
        return "nothing" if share is None else instance.options[share]

    def show_outcome(self, instance: Market, outcome: Outcome) -> str:
        return ", ".join(
            f"{name}: {self.show_share(instance, a, outcome[a])}" for a, name in enumerate(instance.agents)
        )

    def show_type(self, instance: Market, agent: int, type_: Ranking) -> str:
        return LISTS.show(type_, instance.options)

    def show_facts(self, instance: Market) -> str:
        seats = value_of_each("capacity", "place", instance.options, instance.seats)
        return joined_facts(seats, *_priority_facts(instance), *_order_facts(instance))

    def summarize(self, instance: Market, outcome: Outcome) -> Summary:
        choices = [
            None if p is None else LISTS.above(own, p) + 1 for own, p in zip(instance.types, outcome, strict=True)
        ]
        rows = [
            [name, None if p is None else instance.options[p], c]
            for name, p, c in zip(instance.agents, outcome, choices, strict=True)
        ]
        loads, wishes = (collections.Counter(outcome), collections.Counter(own[0][0] for own in instance.types if own))
        places = range(len(instance.options))
        series = {"first choices": [float(wishes[p]) for p in places], "placed": [float(loads[p]) for p in places]}
        lines = [f"{len(rows) - loads[None]:,} of {len(rows):,} placed, {choices.count(1):,} at their first choice."]
        if unplaced := [name for name, place in zip(instance.agents, outcome, strict=True) if place is None]:
            lines.append(f"Without a place: {some_names(unplaced)}.")
        spare = {instance.options[place]: instance.seats[place] - loads[place] for place in places}
        if free := [f"{count:,} at {name}" for name, count in spare.items() if count > 0]:
            lines.append(f"Free seats: {some_names(free)}.")
        return Summary(
            [*lines, self.order_used(instance)],
            ["name", "place", "her choice"],
            rows,
            Chart("Applicants by place", "place", "people", instance.options, series),
        )

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[Market]:
        count, places = size["agents"], size["options"]
        least = max(1, count - places + 1) if "enough-seats" in region.domains else 1
        for first in sorted({least, max(least, min(2, count))}):
            seats = [first] + [1] * (places - 1)
            if "no-priorities" in region.domains:
                yield _generated((), count, seats, None)
                continue
            # Beyond 8 agents no budget reaches the end of the first list of priorities.
            orders = list(itertools.islice(itertools.permutations(range(count)), 50_000))
            for classes in itertools.product(orders, repeat=places):
                yield _generated((), count, seats, classes)

    def reports(self, instance: Market, agent: int, region: Region) -> Types:
        return LISTS.allowed(len(instance.options), region)

    def generate(self, dice: Dice, region: Region) -> Market:
        count, places = (dice.size(1, region.bounds.get(key, size.most)) for key, size in self.sizes.items())
        seats = [dice.choice((1, 1, 1, 2, 0, 3)) for _ in range(places)] if dice.chance(0.6) else [1] * places
        while "enough-seats" in region.domains and sum(seats) < count:
            seats[dice.below(places)] += 1
        kind, classes = dice.below(10), list[list[int | None]]()
        rejects = kind in (6, 7) and "complete-priorities" not in region.domains
        for _ in range(places):
            own = dice.shuffled(range(count)) if kind < 7 else [dice.below(2) for _ in range(count)]
            classes.append([None if rejects and dice.chance(0.25) else rank for rank in own])
        lottery = dice.shuffled(range(count)) if dice.chance(0.2) else None
        allowed, types = LISTS.allowed(places, region), list[Ranking]()
        for _ in range(count):
            types.append(allowed.draw(dice, types))
        return _generated(
            types, count, seats, None if kind == 9 or "no-priorities" in region.domains else classes, lottery
        )

    def without_agent(self, instance: Market, agent: int) -> Market | None:
        types, lottery = without(instance.types, agent), instance.lottery and without(instance.lottery, agent)
        classes = instance.classes and [without(own, agent) for own in instance.classes]
        return _generated(types, len(types), instance.seats, classes, lottery) if types else None

    def without_option(self, instance: Market, option: int) -> Market | None:
        types, seats = ([LISTS.without_option(own, option) for own in instance.types], without(instance.seats, option))
        classes = instance.classes and without(instance.classes, option)
        return _generated(types, len(types), seats, classes, instance.lottery) if seats else None

    def simpler_facts(self, instance: Market) -> Iterator[Market]:
        types, count, seats = instance.types, len(instance.agents), instance.seats
        yield _generated(types, count, seats, None)
        yield _generated(types, count, seats, instance.classes and instance.standing)
        for place, held in enumerate(seats):
            if held > 1:
                fewer = (*seats[:place], held - 1, *seats[place + 1 :])
                yield _generated(types, count, fewer, instance.classes, instance.lottery)


MATCHING = Matching()
