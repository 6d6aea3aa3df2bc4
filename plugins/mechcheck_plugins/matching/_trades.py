"""A Pareto improvement of a matching, as a cycle of trades."""

import collections
import itertools

from mechcheck_plugins.matching._model import Market

_NOWHERE, _VACANCY = -1, -2


def improvement(market: Market, outcome: tuple[int | None, ...]) -> list[tuple[int | None, ...]]:
    """One improvement, or none. An arc is an applicant who would move gladly, or would not mind."""
    import networkx as nx

    arcs: dict[tuple[int, int], tuple[int | None, bool]] = {}
    for agent, (ranking, held) in enumerate(zip(market.types, outcome, strict=True)):
        source = _NOWHERE if held is None else held
        for tier in (*ranking, (_NOWHERE,)):
            for place in tier:
                welcome = place == _NOWHERE or market.standing[place][agent] is not None
                if place != source and welcome and (source not in tier or (source, place) not in arcs):
                    arcs[source, place] = agent, source not in tier
            if source in tier:
                break
    if not (glad := [arc for arc, (_, strict) in arcs.items() if strict]):
        return []
    loads, places = collections.Counter(outcome), range(len(market.options))
    # A chain may end at any free seat, and start by leaving any seat empty.
    arcs |= {
        (place, _VACANCY): (None, False)
        for place in (_NOWHERE, *places)
        if place < 0 or loads[place] < market.seats[place]
    }
    arcs |= {(_VACANCY, place): (None, False) for place in (_NOWHERE, *places)}
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_edges_from(arcs)
    component = {node: number for number, nodes in enumerate(nx.strongly_connected_components(graph)) for node in nodes}
    on_cycles = [arc for arc in glad if component[arc[0]] == component[arc[1]]]
    if not on_cycles:
        return []
    source, target = on_cycles[0]
    better = list(outcome)
    for arc in itertools.pairwise([source, *nx.shortest_path(graph, target, source)]):
        if (mover := arcs[arc][0]) is not None:
            better[mover] = None if arc[1] == _NOWHERE else arc[1]
    return [tuple(better)]
