"""The setting `auction`."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import (
    Chart,
    Dice,
    Domain,
    FalseNames,
    Instance,
    Number,
    Numbers,
    Region,
    Size,
    Summary,
    Types,
    Vectors,
    amount,
    by_agent,
    listed,
    people,
    show_number,
    show_short,
    total,
    whole,
    without,
)
from mechcheck_plugins._priced import MOST_VALUE, Allocation, Priced, Valuations, decimal_total
from mechcheck_plugins._words import joined_facts, order_of, value_of_each
from mechcheck_plugins.auction._table import BidTable

_VALUES = Numbers(0, None)
_MOST_UNITS = 1_000_000


@attrs.frozen(kw_only=True, slots=False)
class Bids(Instance[Valuations]):
    """A type holds a bid for each further unit, falling. A unit is worth the bid times its `clicks`."""

    clicks: tuple[Number, ...]
    demand: int

    @property
    def units(self) -> int:
        return len(self.clicks)

    @cached_property
    def bids(self) -> dict[str, Number]:
        return {name: row[0] for name, row in zip(self.agents, self.types, strict=True)}

    @cached_property
    def marginal_bids(self) -> dict[str, tuple[Number, ...]]:
        return dict(zip(self.agents, self.types, strict=True))


def _bids(agents: Sequence[str], clicks: Sequence[Number], demand: int, types: Sequence[Valuations] = ()) -> Bids:
    options = ("item",) if len(clicks) == 1 else tuple(f"unit {number + 1}" for number in range(len(clicks)))
    return Bids(agents=tuple(agents), options=options, types=tuple(types), clicks=tuple(clicks), demand=demand)


def _several_bids(bids: Bids) -> str | None:
    return f"{bids.agents[0]} has bids for {bids.demand} units" if bids.demand > 1 else None


def _several_units(bids: Bids) -> str | None:
    return f"there are {bids.units} units" if bids.units > 1 else _several_bids(bids) or _positions(bids)


def _positions(bids: Bids) -> str | None:
    return "the units have clicks" if set(bids.clicks) != {1} else None


def _falling(given: Any, what: str, advice: str = "") -> tuple[Number, ...]:
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else listed(given, what)
    numbers = tuple(0 if item is None else amount(item, what) for item in items)
    for before, after in itertools.pairwise((MOST_VALUE, *numbers)):
        if after > before:
            raise mc.InputError(
                f"{what} rises to {show_number(after):.40}, but it may not exceed {show_number(before)}{advice}"
            )
    return numbers


class Auction(Priced[Bids], FalseNames[Bids, Valuations, Allocation], BidTable):
    name = "auction"
    description = "Bidders compete for one item, for identical units, or for positions that differ in clicks."
    parameters = MappingProxyType(
        {
            "units": "how many units are sold (default: one for each column of bids)",
            "clicks": "the clicks of each position, best first, as in 1,0.5. A position is worth the bid times this",
        }
    )
    domains = MappingProxyType(
        {
            "single-item": Domain("one item is sold", _several_units),
            "unit-demand": Domain("each bidder wants one unit", _several_bids),
            "identical-units": Domain("all units are alike", _positions),
        }
    )
    default_domain = ("single-item",)
    sizes = MappingProxyType({"agents": Size(1, 4, 40, ("bidders",)), "units": Size(1, 2, 4, ("options", "items"))})
    listed_facts = "identical units with a demand of 1 or 2, or positions whose clicks fall by 1"
    grid = 4
    starter = (
        ("truthful", "individually-rational"),
        "bids = instance.bids\nwinner = max(bids, key=bids.get)\n"
        "price = max((bid for name, bid in bids.items() if name != winner), default=0)\nreturn winner, price",
    )

    def build(self, bids: Any, units: Any = None, clicks: Any = None) -> Bids:
        names, rows = by_agent(bids, "the bids")
        advice = (
            ". Columns are bids for a first unit, a second, and so on. "
            "For different items, see `mechcheck list imppress`"
        )
        types = [_falling(row, f"the bid of {name}", advice) for name, row in zip(names, rows, strict=True)]
        if not (demand := max(map(len, types), default=0)):
            raise mc.InputError("there are no bids")
        if (count := demand if units is None else whole(units, "units", 1)) > _MOST_UNITS:
            raise mc.InputError(f"units is {count}, and the limit is {_MOST_UNITS:,}")
        if isinstance(clicks, str):
            clicks = clicks.split(",")
        weights = (1,) * count if clicks is None else _falling(clicks, "clicks")
        if not weights or (units is not None and len(weights) != count):
            raise mc.InputError(f"units is {count}, but clicks has {len(weights)} entries")
        if demand > 1 and len(set(weights)) > 1:
            raise mc.InputError("with clicks, each bidder makes one bid; keep one column of bids, or leave out clicks")
        return _bids(names, weights, demand, [(*row, *[0] * (demand - len(row))) for row in types])

    def fields(self, instance: Bids) -> dict[str, Any]:
        bids = {
            name: list(row) if len(row) > 1 else row[0]
            for name, row in zip(instance.agents, instance.types, strict=True)
        }
        if _positions(instance):
            return {"bids": bids, "clicks": list(instance.clicks)}
        return {"bids": bids, "units": instance.units}

    def accept(self, instance: Bids, returned: Any) -> Allocation:
        """Also takes (winner, price), and None for no sale."""
        returned = (None, 0) if returned is None else returned
        if (
            isinstance(returned, tuple | list)
            and len(returned) == 2
            and not isinstance(returned[0], Mapping | tuple | list)
        ):
            winner, price = returned
            if winner is not None and not isinstance(winner, str):
                raise mc.InputError(f"the winner is {winner!r}, but it must be a bidder's name")
            if winner is None and price:
                raise mc.InputError(f"nobody wins, but the price is {price!r}")
            returned = ({}, {}) if winner is None else ({winner: instance.options[0]}, {winner: price})
        return super().accept(instance, returned)

    def value(self, instance: Bids, agent: int, type_: Valuations, bundle: tuple[int, ...]) -> Number:
        return sum(bid * instance.clicks[unit] for bid, unit in zip(type_, bundle, strict=False))

    def merged(self, instance: Bids, outcome: Allocation, agent: int, alias: int) -> Allocation:
        """Units beyond those that she has bids for are worth nothing to her."""
        bundles, payments = list(outcome.bundles), list(outcome.payments)
        bundles[agent], bundles[alias] = tuple(sorted(bundles[agent] + bundles[alias])), ()
        payments[agent], payments[alias] = total([payments[agent], payments[alias]]), 0
        return Allocation(tuple(bundles), tuple(payments))

    def infeasibility(self, instance: Bids, outcome: Allocation) -> str | None:
        return self.overload(instance, outcome, [1] * instance.units)

    def optimum(self, instance: Bids, among: frozenset[str]) -> Number | None:
        """Try every way to hand out the units, bidder by bidder."""
        if among - {"feasible", "individually-rational"} or len(instance.agents) * 3**instance.units > 100_000:
            return None
        best: dict[frozenset[int], Number] = {frozenset(range(instance.units)): 0}
        for row in instance.types:
            for left, welfare in list(best.items()):
                for units in (c for size in range(len(row)) for c in itertools.combinations(sorted(left), size + 1)):
                    worth = welfare + total(row[order] * instance.clicks[unit] for order, unit in enumerate(units))
                    best[left - set(units)] = max(best.get(left - set(units), 0), worth)
        return max(best.values())

    def show_type(self, instance: Bids, agent: int, type_: Valuations) -> str:
        return " then ".join(map(show_number, type_))

    def show_facts(self, instance: Bids) -> str:
        sold = "one item is sold" if instance.units == 1 else f"there are {instance.units:,} units"
        clicks = value_of_each("number of clicks", "unit", instance.options, instance.clicks, show_number)
        return joined_facts(sold, clicks if _positions(instance) else "", order_of("bidders", instance.agents))

    def summarize(self, instance: Bids, outcome: Allocation) -> Summary:
        values = self.values(instance, outcome)
        rows = [
            [
                name,
                self.show_type(instance, a, instance.types[a]),
                " + ".join(instance.options[u] for u in held),
                outcome.payments[a],
            ]
            for a, (name, held) in enumerate(zip(instance.agents, outcome.bundles, strict=True))
        ]
        winners = [agent for agent, held in enumerate(outcome.bundles) if held]
        series = {
            "value": [float(values[a]) for a in winners],
            "payment": [float(outcome.payments[a]) for a in winners],
        }
        line = f"Welfare {show_short(decimal_total(values))}; revenue {show_short(decimal_total(outcome.payments))}."
        chart = Chart("The winners", "bidder", "amount", [instance.agents[a] for a in winners], series)
        return Summary([line], ["name", "bid", "gets", "pays"], rows, chart)

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[Bids]:
        names, units = people(size["agents"]), size["units"]
        yield _bids(names, [1] * units, 1)
        if units > 1:
            yield _bids(names, [1] * units, 2)
            yield _bids(names, range(units, 0, -1), 1)

    def reports(self, instance: Bids, agent: int, region: Region) -> Types:
        return Vectors([_VALUES] * instance.demand, falling=True)

    def generate(self, dice: Dice, region: Region) -> Bids:
        units = 1 if "single-item" in region.domains else dice.size(1, region.bounds.get("units", 4))
        clicks: list[Number] = [1] * units
        demand = 1 if "unit-demand" in region.domains else dice.integer(1, units)
        if demand == 1 < units and "identical-units" not in region.domains and dice.chance(0.6):
            clicks = sorted((dice.integer(1, 10) for _ in clicks), reverse=True)
        frame = _bids(people(dice.size(1, region.bounds.get("agents", 40))), clicks, demand)
        types: list[Valuations] = []
        for agent in range(len(frame.agents)):
            types.append(self.reports(frame, agent, region).draw(dice, types))
        return frame.with_types(tuple(types))

    def without_agent(self, instance: Bids, agent: int) -> Bids | None:
        types = without(instance.types, agent)
        return _bids(people(len(types)), instance.clicks, instance.demand, types) if types else None

    def without_option(self, instance: Bids, option: int) -> Bids | None:
        clicks = without(instance.clicks, option)
        demand = min(instance.demand, len(clicks))
        return _bids(instance.agents, clicks, demand, [row[:demand] for row in instance.types]) if clicks else None

    def simpler_facts(self, instance: Bids) -> Iterator[Bids]:
        for clicks in ((1,) * instance.units, tuple(range(instance.units, 0, -1))):
            if sum(clicks) < sum(instance.clicks):
                yield attrs.evolve(instance, clicks=clicks)


AUCTION = Auction()
