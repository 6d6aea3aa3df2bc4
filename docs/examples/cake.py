"""A setting of one's own: some people share a number of slices, and each has an ideal portion."""

import itertools
from types import MappingProxyType

import attrs

import mechcheck as mc
from mechcheck.extend import Instance, Listed, Outcomes, Reports, Shares, Size, Tabular, by_agent, people, whole


@attrs.frozen(kw_only=True, slots=False)
class Cake(Instance):
    slices: int


class Portions(Shares, Reports, Outcomes, Tabular):
    name = "portions"
    parameters = MappingProxyType({"slices": "how many there are"})
    sizes = MappingProxyType({"agents": Size(1, 3, 5), "slices": Size(1, 4, 8)})

    def build(self, ideals, slices=4):
        names, rows = by_agent(ideals, "ideals")
        types = tuple(whole(row, f"the ideal of {name}") for name, row in zip(names, rows, strict=True))
        return Cake(agents=names, types=types, slices=whole(slices, "slices", 1))

    def fields(self, cake):
        return {"ideals": dict(zip(cake.agents, cake.types, strict=True)), "slices": cake.slices}

    def read(self, table, parameters):
        sheet = table.people()
        return {"ideals": {name: row[0] for name, row in zip(sheet.names, sheet.convert(table.number), strict=True)}}

    def infeasibility(self, cake, portions):
        return None if sum(portions) == cake.slices else f"{sum(portions)} slices are served"

    def outcomes(self, cake):
        every = itertools.product(range(cake.slices + 1), repeat=len(cake.agents))
        return (portions for portions in every if sum(portions) == cake.slices)

    def share(self, cake, agent, portions):
        return portions[agent]

    def worth(self, cake, agent, ideal, portion):
        return -abs(ideal - portion)

    def outside(self, cake, agent, ideal):
        return None

    def frames(self, size, region):
        yield Cake(agents=people(size["agents"]), types=(), slices=size["slices"])

    def reports(self, cake, agent, region):
        return Listed(range(cake.slices + 1))

    def generate(self, dice, region):
        count, slices = (dice.size(1, region.bounds.get(key, size.most)) for key, size in self.sizes.items())
        return self.build(dict.fromkeys(people(count), 0), slices).with_types(
            tuple(dice.integer(0, slices) for _ in range(count))
        )


PORTIONS = Portions()


@mc.mechanism(PORTIONS, cases=2000, claims=["truthful", "pareto-efficient", mc.claim("envy-free", refuted=True)])
def help_yourself(cake):
    """Each takes her ideal in turn, and the last gets what is left."""
    taken = [0, *(min(total, cake.slices) for total in itertools.accumulate(cake.types[:-1])), cake.slices]
    return tuple(after - before for before, after in itertools.pairwise(taken))
