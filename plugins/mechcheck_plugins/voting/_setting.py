"""The setting `voting`."""

import collections
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import (
    Chart,
    Declared,
    Instance,
    Outcomes,
    Ranking,
    RankingField,
    Ranks,
    Size,
    Summary,
)
from mechcheck_plugins.voting._table import BallotTable

BALLOTS = RankingField("ballots", "ballot")


@attrs.frozen(kw_only=True, slots=False)
class Election(Instance[Ranking]):
    @property
    def candidates(self) -> tuple[str, ...]:
        return self.options

    @cached_property
    def ballots(self) -> dict[str, list[str | list[str]]]:
        """Each voter's candidates, best first. Tied ones come as a list."""
        return BALLOTS.write_all(self)


class Voting(
    Ranks[Election, Ranking, int], Declared[Election, Ranking, int], Outcomes[Election, Ranking, int], BallotTable
):
    name = "voting"
    description = "Voters rank candidates, and one wins. Candidates left off a ballot come last, equally."
    parameters = MappingProxyType(
        {"candidates": "all the candidates, as A,B,C: it sets their order, and adds any on no ballot"}
    )
    instance_class = Election
    type_field = BALLOTS
    options_key = "candidates"
    default_domain = ("strict", "complete")
    sizes = MappingProxyType({"agents": Size(1, 3, 25, ("voters",)), "options": Size(1, 3, 6, ("candidates",))})
    ordinal = True
    starter = (
        ("truthful", "pareto-efficient"),
        "# The first voter decides: truthful, and hardly fair.\nreturn next(iter(instance.ballots.values()))[0]",
    )

    def accept(self, instance: Election, returned: Any) -> int:
        winner = returned["winner"] if isinstance(returned, Mapping) else returned
        if not isinstance(winner, str) or winner not in instance.option_index:
            raise mc.InputError(f"{winner!r:.60} is not the name of a candidate")
        return instance.option_index[winner]

    def document(self, instance: Election, outcome: int) -> dict[str, str]:
        return {"winner": instance.options[outcome]}

    def worth(self, instance: Election, agent: int, type_: Ranking, share: int) -> int:
        return -BALLOTS.above(type_, share)

    def outside(self, instance: Election, agent: int, type_: Ranking) -> None:
        return None

    def best_worth(self, instance: Election, agent: int, type_: Ranking) -> int:
        return 0

    def outcomes(self, instance: Election) -> range:
        return range(len(instance.options))

    def show_outcome(self, instance: Election, outcome: int) -> str:
        return instance.options[outcome]

    def summarize(self, instance: Election, outcome: int) -> Summary:
        firsts = collections.Counter(ballot[0][0] for ballot in instance.types if ballot and len(ballot[0]) == 1)
        counts = ", ".join(f"{instance.options[place]} {count:,}" for place, count in firsts.most_common(8))
        lines = [f"Winner: {instance.options[outcome]}.", f"First choices: {counts or 'none'}."]
        if others := len(instance.agents) - firsts.total():
            lines.append(f"Ballots that are empty, or tied at the top: {others:,}.")
        told = {b: (BALLOTS.show(b, instance.options), BALLOTS.above(b, outcome) + 1) for b in set(instance.types)}
        rows = [[name, *told[ballot]] for name, ballot in zip(instance.agents, instance.types, strict=True)]
        series = {"ballots": [float(firsts[place]) for place in range(len(instance.options))]}
        chart = Chart("First choices", "candidate", "ballots", instance.options, series)
        return Summary(lines, ["name", "ballot", "the winner's place"], rows, chart)


VOTING = Voting()
