"""Liu, Zheng, Wu, Gao and Chen, as the findings read it. A weight w is a chance of success of 1 − exp(−w)."""

import math
from fractions import Fraction

import mechcheck as mc

NEEDED = Fraction(5, 2)


def utility(agent, type_, critical):
    """A winner's cost is refunded, and she expects her true chance less her critical one."""
    return math.exp(-critical[agent]) - math.exp(-type_.weight) if agent in critical else 0


slot = mc.setting(agents=3, types=mc.record(weight=range(1, 6), cost=mc.public([2, 3, 4])), utility=utility, outside=0)


def selected(types, agents):
    """Algorithm 1."""
    held, candidates = [], []
    for agent in sorted(agents, key=lambda agent: Fraction(types[agent].cost, types[agent].weight)):
        if sum(types[each].weight for each in (*held, agent)) < NEEDED:
            held.append(agent)
        else:
            candidates.append([*held, agent])
    mc.assume(bool(candidates))
    return min(candidates, key=lambda some: sum(types[each].cost for each in some))


@mc.mechanism(slot, claims=[mc.claim("individually-rational", refuted=True), mc.claim("truthful", refuted=True)])
def ssc(types):
    """Each winner's critical weight, by Algorithm 2."""
    agents = range(len(types))

    def critical(agent):
        rivals = selected(types, [other for other in agents if other != agent])
        return min(Fraction(types[agent].cost * types[rival].weight, types[rival].cost) for rival in rivals)

    return {agent: critical(agent) for agent in selected(types, agents)}
