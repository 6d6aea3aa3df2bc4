"""Phrases that the properties' findings share."""

from collections.abc import Sequence

from mechcheck._model.instance import Instance
from mechcheck._model.setting import who

WITH_MONEY = "payments have no limit there, so any outcome could be bettered by handing out money"


def sentence(text: str) -> str:
    """Text that may open a sentence. A person's name stays as it was typed."""
    return "A" + text[1:] if text.startswith("agent ") else text


def names(instance: Instance, agents: Sequence[int]) -> str:
    """Some agents, as in "Ana, Bo and Cy"."""
    *most, last = [who(instance, agent) for agent in agents]
    return f"{', '.join(most)} and {last}" if most else last
