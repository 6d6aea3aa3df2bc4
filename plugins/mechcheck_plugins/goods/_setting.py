"""The setting `goods`."""

import collections
import itertools
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

import mechcheck as mc
from mechcheck.extend import (
    Chart,
    Declared,
    Dice,
    Number,
    Objective,
    Outcomes,
    Region,
    Shares,
    Size,
    Summary,
    aligned,
    exact,
    letters,
    listed,
    people,
    show_short,
    total,
)
from mechcheck_plugins._words import joined_facts, order_of
from mechcheck_plugins.goods._model import VALUES, Bundle, Division, Estate, Values, valuation
from mechcheck_plugins.goods._nash import geometric_mean
from mechcheck_plugins.goods._searches import pareto_improvements
from mechcheck_plugins.goods._table import ValueTable

_MOST_DIVISIONS = 2000


def _bundle(estate: Estate, person: str, held: Any) -> Bundle:
    goods = [] if held is None else [held] if isinstance(held, str) else listed(held, f"what {person} gets")
    try:
        return tuple(sorted(estate.option_index[str(good)] for good in goods))
    except KeyError as error:
        raise mc.InputError(f"{person} gets {error.args[0]!r:.60}, which is not one of the goods") from None


def _nearly_alike(dice: Dice, count: int, goods: int) -> list[Values]:
    """Values on which people nearly agree, so that one person's gain is another's loss."""
    most, noise = dice.choice((2, 5, 20, 100)), dice.choice((0, 1, 3))
    common = [dice.integer(0, most) for _ in range(goods)]
    if dice.chance(0.4):
        # A few large goods among small ones: envy up to one good, up to any, and maximin shares then part ways.
        for good in dice.sample(range(goods), dice.integer(1, count)):
            common[good] = most * dice.integer(1, goods)
    return [tuple(max(0, value + dice.integer(-noise, noise)) for value in common) for _ in range(count)]


class Goods(
    Shares[Estate, Values, Division],
    Declared[Estate, Values, Division],
    Outcomes[Estate, Values, Division],
    Objective[Estate, Values, Division],
    ValueTable,
):
    name = "goods"
    description = "Indivisible goods are given out, with no money. A bundle is worth the sum of its goods."
    sizes = MappingProxyType({"agents": Size(1, 2, 6, ("people",)), "options": Size(1, 3, 10, ("goods", "items"))})
    type_field = VALUES
    instance_class = Estate
    grid = 3
    objective = "welfare"
    starter = (
        ("ef1",),
        "# People take turns, and each takes the good that she values most.\n"
        "left, bundles = list(instance.options), {name: [] for name in instance.agents}\n"
        "for turn in range(len(left)):\n"
        "    name = instance.agents[turn % len(instance.agents)]\n"
        "    bundles[name].append(max(left, key=instance.values[name].get))\n"
        "    left.remove(bundles[name][-1])\n"
        "return bundles",
    )

    def build(self, values: Any, agents: Any = None, options: Any = None) -> Estate:
        given = VALUES.read_all(values, options, agents)
        return Estate(agents=given.agents, options=given.options, types=tuple(given.types))

    def accept(self, instance: Estate, returned: Any) -> Division:
        if isinstance(returned, Division):
            return returned
        if isinstance(returned, Mapping) and isinstance(returned.get("assignment"), Mapping):
            returned = returned["assignment"]
        held = aligned(returned, instance.agents, "the assignment")
        return Division(tuple(_bundle(instance, *each) for each in zip(instance.agents, held, strict=True)))

    def document(self, instance: Estate, outcome: Division) -> dict[str, Any]:
        named = ([instance.options[good] for good in bundle] for bundle in outcome.bundles)
        return {"assignment": dict(zip(instance.agents, named, strict=True))}

    def infeasibility(self, instance: Estate, outcome: Division) -> str | None:
        given = collections.Counter(itertools.chain.from_iterable(outcome.bundles))
        for good, name in enumerate(instance.options):
            if given[good] != 1:
                return f"{name} is given out {given[good]} times" if given[good] else f"nobody gets {name}"
        return None

    def outcomes(self, instance: Estate) -> Iterator[Division]:
        count = len(instance.agents)
        for owners in itertools.product(range(count), repeat=len(instance.options)):
            yield Division.by_owner(owners, count)

    def improvements(self, instance: Estate, outcome: Division) -> Iterator[Division]:
        return pareto_improvements(instance, outcome)

    def share(self, instance: Estate, agent: int, outcome: Division) -> Bundle:
        return outcome.bundles[agent]

    def worth(self, instance: Estate, agent: int, type_: Values, share: Bundle) -> Number:
        values = valuation(type_)
        return values.number(values.of(set(share)))

    def best_worth(self, instance: Estate, agent: int, type_: Values) -> Number:
        return self.worth(instance, agent, type_, tuple(range(len(type_))))

    def _utilities(self, instance: Estate, outcome: Division) -> list[Number]:
        return [self.worth(instance, agent, instance.types[agent], own) for agent, own in enumerate(outcome.bundles)]

    def score(self, instance: Estate, outcome: Division) -> Number:
        return total(self._utilities(instance, outcome))

    def optimum(self, instance: Estate, among: frozenset[str]) -> Number | None:
        if among - {"feasible"}:
            return None
        return total(map(max, zip(*instance.types, strict=True)))

    def show_share(self, instance: Estate, agent: int, share: Bundle) -> str:
        return instance.show(share)

    def show_outcome(self, instance: Estate, outcome: Division) -> str:
        bundles = zip(instance.agents, outcome.bundles, strict=True)
        return "; ".join(f"{name} gets {instance.show(own)}" for name, own in bundles if own) or "nobody gets anything"

    def show_facts(self, instance: Estate) -> str:
        return joined_facts(order_of("people", instance.agents), order_of("goods", instance.options))

    def summarize(self, instance: Estate, outcome: Division) -> Summary:
        utilities, rows, percents = self._utilities(instance, outcome), [], []
        for agent, name in enumerate(instance.agents):
            everything = self.best_worth(instance, agent, instance.types[agent])
            percents.append(float(100 * utilities[agent] / everything) if everything else 0.0)
            rows.append([name, instance.show(outcome.bundles[agent]), utilities[agent], everything])
        served = [exact(utility) for utility in utilities if utility]
        lines = [f"Welfare {show_short(total(utilities))}."]
        if served:
            whose = "" if len(served) == len(utilities) else f" above 0 ({len(served):,} of {len(utilities):,})"
            lines.append(
                f"Nash welfare {show_short(geometric_mean(served))}: the geometric mean of the utilities{whose}."
            )
        series = {"her bundle": percents, "an equal part": [100 / len(utilities)] * len(utilities)}
        chart = Chart("What each person gets", "person", "% of her value for all the goods", instance.agents, series)
        return Summary(lines, ["name", "gets", "worth to her", "all the goods"], rows, chart)

    def generate(self, dice: Dice, region: Region) -> Estate:
        most_people, most_goods = (region.bounds.get(key, size.most) for key, size in self.sizes.items())
        count = dice.size(1, most_people) if dice.chance(0.4) else min(most_people, dice.integer(2, 3))
        # Fairness up to one good is at stake only where someone gets several.
        goods = dice.integer(min(count + 1, most_goods), most_goods) if dice.chance(0.5) else dice.size(1, most_goods)
        while region.small and count**goods > _MOST_DIVISIONS:
            goods -= 1
        frame = Estate(agents=people(count), options=letters(goods), types=())
        if dice.chance(0.4):
            return frame.with_types(tuple(_nearly_alike(dice, count, goods)))
        types: list[Values] = []
        for agent in range(count):
            types.append(self.reports(frame, agent, region).draw(dice, types))
        return frame.with_types(tuple(types))


GOODS = Goods()
