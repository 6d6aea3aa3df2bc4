"""An improvement of a matching or of a lottery, as a cycle of trades."""

import collections
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mechcheck.extend import Number
from mechcheck_plugins.matching._model import Market

_NOWHERE, _VACANCY = -1, -2
ROUNDING = 1e-12
"""What rounding may take from one applicant's chance. Less than this for each applicant is no free seat."""


class Trade(NamedTuple):
    """An applicant gives up one place for another. None is no place."""

    agent: int
    gives: int | None
    gets: int | None


def trading_cycle(market: Market, chances: Sequence[Mapping[int | None, Number]]) -> list[Trade]:
    """Trades that one applicant is glad of and nobody minds, or none. `chances` holds each one's chance of each place.

    An arc is an applicant who would move gladly, or would not mind.
    """
    import networkx as nx

    arcs: dict[tuple[int, int], tuple[int | None, bool]] = {}
    loads: dict[int, Number] = collections.defaultdict(int)
    for agent, (ranking, own) in enumerate(zip(market.types, chances, strict=True)):
        for held, chance in own.items():
            source = _NOWHERE if held is None else held
            loads[source] += chance
            for tier in (*ranking, (_NOWHERE,)):
                for place in tier:
                    welcome = place == _NOWHERE or market.standing[place][agent] is not None
                    if place != source and welcome and (source not in tier or (source, place) not in arcs):
                        arcs[source, place] = agent, source not in tier
                if source in tier:
                    break
    if not (glad := [arc for arc, (_, strict) in arcs.items() if strict]):
        return []
    places = range(len(market.options))
    # A chain may end at any free seat, and start by leaving any seat empty.
    free = [place for place in places if market.seats[place] - loads[place] > ROUNDING * len(chances)]
    arcs |= {(place, _VACANCY): (None, False) for place in (_NOWHERE, *free)}
    arcs |= {(_VACANCY, place): (None, False) for place in (_NOWHERE, *places)}
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_edges_from(arcs)
    component = {node: number for number, nodes in enumerate(nx.strongly_connected_components(graph)) for node in nodes}
    on_cycles = [arc for arc in glad if component[arc[0]] == component[arc[1]]]
    if not on_cycles:
        return []
    source, target = on_cycles[0]
    trades = []
    for arc in itertools.pairwise([source, *nx.shortest_path(graph, target, source)]):
        if (mover := arcs[arc][0]) is not None:
            gives, gets = (None if node == _NOWHERE else node for node in arc)
            trades.append(Trade(mover, gives, gets))
    return trades


def improvement(market: Market, outcome: tuple[int | None, ...]) -> list[tuple[int | None, ...]]:
    """One Pareto improvement of a matching, or none."""
    moved = {trade.agent: trade.gets for trade in trading_cycle(market, [{held: 1} for held in outcome])}
    return [tuple(moved.get(agent, held) for agent, held in enumerate(outcome))] if moved else []
