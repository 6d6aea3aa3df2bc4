"""Activity selection as a hedonic game (section 2.2 of "Group Activity Selection Problem")."""

import math
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

from mechcheck_plugins.groups._votes import level

if TYPE_CHECKING:
    from mechcheck_plugins.groups._model import Party

Player = str | tuple[str, int]


class HedonicGame:
    """The players are the agents, by name, and one (activity, copy) for each copy of an activity."""

    def __init__(self, instance: "Party") -> None:
        self._party = party = instance
        if party.max_activities is not None:
            raise ValueError("a bound on the number of activities is no preference of any player")
        copies = [(name, copy) for a, name in enumerate(party.options) for copy in range(party.most_groups(a))]
        self.players: list[Player] = [*party.agents, *copies]

    def utility(self, player: Player, coalition: Collection[Player]) -> float:
        """Higher is better, and being alone is 0. An activity is indifferent."""
        party, hosts = self._party, [each for each in coalition if isinstance(each, tuple)]
        if isinstance(player, tuple) or len(coalition) == 1:
            return 0
        if len(hosts) != 1 or len(coalition) - 1 not in party.sizes(activity := party.option_index[hosts[0][0]]):
            return -math.inf
        return level(party.types[party.agent_index[player]][activity], len(coalition) - 1) or -0.5

    def partition(self, outcome: Mapping[str, Any]) -> list[frozenset[Player]]:
        """The coalitions of an outcome, as `mechcheck.run` gives it."""
        coalitions: list[frozenset[Player]] = []
        used: dict[str, int] = {}
        for group in outcome["groups"]:
            used[group["activity"]] = copy = used.get(group["activity"], -1) + 1
            coalitions.append(frozenset([(group["activity"], copy), *group["members"]]))
        together = set[Player]().union(*coalitions)
        return coalitions + [frozenset([player]) for player in self.players if player not in together]
