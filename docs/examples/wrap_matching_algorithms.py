"""Top trading cycles in matching-algorithms 0.1.0."""

import matching_algorithms

import mechcheck as mc


@mc.mechanism("matching", domain=["strict", "complete", "complete-priorities"], claims=["pareto-efficient"])
def trading_cycles(market):
    schools = {s: {"priorities": market.priorities[s], "capacity": market.capacities[s]} for s in market.options}
    return matching_algorithms.top_trading_cycles(market.preferences, schools)
