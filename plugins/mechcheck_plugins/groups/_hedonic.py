"""Activity selection as a hedonic game (section 2.2 of "Group Activity Selection Problem")."""

import math
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

from mechcheck_plugins.groups._votes import level

if TYPE_CHECKING:
    from mechcheck_plugins.groups._model import Party

Player = str | tuple[str, int]


class HedonicGame:
    """An instance of the setting `activities`, seen as a hedonic game.

    In a hedonic game, players split into coalitions, and each cares only about who is in her own. Here each copy of an
    activity is a player too, and a group is a coalition of its members with one such copy.

    Args:
        instance: An instance of `activities`, as `mechcheck.instance` or `mechcheck.load` gives it.

    Attributes:
        players: The agents by name, and then a pair `(activity, copy)` for each copy of an activity. Copies count
            from 0.

    Raises:
        ValueError: The instance has `max_activities`, which no player's preferences can express.

    Example:
        >>> import mechcheck as mc
        >>> game = HedonicGame(mc.instance("activities", votes={"Ana": {"tennis": 2}, "Bo": {"tennis": 2}}))
        >>> game.players
        ['Ana', 'Bo', ('tennis', 0)]
        >>> game.utility("Ana", game.players)
        1
    """

    def __init__(self, instance: "Party") -> None:
        self._party = party = instance
        if party.max_activities is not None:
            raise ValueError("a hedonic game cannot express a limit on the number of groups; leave out max_activities")
        copies = [(name, copy) for a, name in enumerate(party.options) for copy in range(party.most_groups(a))]
        self.players: list[Player] = [*party.agents, *copies]

    def utility(self, player: Player, coalition: Collection[Player]) -> float:
        """What a coalition is worth to a player who is in it. Higher is better, and only the order counts.

        Returns:
            0 for a player who is alone, and for any copy of an activity. Otherwise, a number above 0 if the agent
            accepts that activity at that size, and below 0 if she does not. It is minus infinity unless the coalition
            holds exactly one activity, at a size that the activity allows.
        """
        party, hosts = self._party, [each for each in coalition if isinstance(each, tuple)]
        if isinstance(player, tuple) or len(coalition) == 1:
            return 0
        if len(hosts) != 1 or len(coalition) - 1 not in party.sizes(activity := party.option_index[hosts[0][0]]):
            return -math.inf
        return level(party.types[party.agent_index[player]][activity], len(coalition) - 1) or -0.5

    def partition(self, outcome: Mapping[str, Any]) -> list[frozenset[Player]]:
        """The coalitions that an outcome of `mechcheck.run` forms. Each player who is in no group is alone."""
        coalitions: list[frozenset[Player]] = []
        used: dict[str, int] = {}
        for group in outcome["groups"]:
            used[group["activity"]] = copy = used.get(group["activity"], -1) + 1
            coalitions.append(frozenset([(group["activity"], copy), *group["members"]]))
        together = set[Player]().union(*coalitions)
        return coalitions + [frozenset([player]) for player in self.players if player not in together]
