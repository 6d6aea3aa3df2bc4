"""Ordinal efficiency: Bogomolnaia and Moulin, "A New Solution to the Random Assignment Problem"."""

from typing import Any

import mechcheck as mc
from mechcheck.extend import Finding, LargeLottery, Number, OutcomeProperty, Undecided
from mechcheck_plugins.matching._setting import MATCHING, Matching
from mechcheck_plugins.matching._trades import ROUNDING, trading_cycle


def _chances(agents: int, outcome: Any) -> list[dict[int | None, Number]]:
    """Each applicant's chance of each place that she may get."""
    if isinstance(outcome, LargeLottery):
        if outcome.marginals is None:
            raise Undecided("the lottery is too large to compute")
        chances = [dict(own) for own in outcome.marginals]
    else:
        draws = list(outcome) if isinstance(outcome, mc.Lottery) else [(outcome, 1)]
        draws = [((None,) * agents if isinstance(draw, mc.NoneExists) else draw, chance) for draw, chance in draws]
        chances = [dict(mc.Lottery((draw[agent], chance) for draw, chance in draws)) for agent in range(agents)]
    return [{p: c for p, c in own.items() if c > ROUNDING or not isinstance(c, float)} for own in chances]


class OrdinallyEfficient(OutcomeProperty):
    name = "ordinally-efficient"
    gloss = "no other lottery is as good for every applicant, and better for one, whatever their utilities"
    needs = (Matching,)

    def examine(self, preferences: Any, instance: Any, outcome: Any) -> Finding | None:
        if not isinstance(outcome, LargeLottery):
            for draw, _ in outcome if isinstance(outcome, mc.Lottery) else [(outcome, 1)]:
                if not isinstance(draw, mc.NoneExists) and (fault := MATCHING.infeasibility(instance, draw)):
                    return Finding(f"The outcome is infeasible: {fault}.")
        if not (trades := trading_cycle(instance, _chances(len(instance.agents), outcome))):
            return None
        told = []
        for agent, gives, gets in trades[:12]:
            old, new = (MATCHING.show_share(instance, agent, place) for place in (gives, gets))
            told.append(f"{instance.agents[agent]} moves from {old} to {new}")
        more = "; and so on" if len(trades) > len(told) else ""
        story = f"Another lottery is better for {instance.agents[trades[0].agent]} and worse for nobody"
        return Finding(
            f"{story}. With a small chance, {'; '.join(told)}{more}.",
            tuple(dict.fromkeys(trade.agent for trade in trades[:12])),
        )


ORDINALLY_EFFICIENT = OrdinallyEfficient()
