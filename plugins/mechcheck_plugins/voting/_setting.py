"""The setting `voting`."""

import collections
from collections.abc import Mapping, Sequence, Set
from functools import cached_property
from types import MappingProxyType
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import (
    Chart,
    Declared,
    Dice,
    FalseNames,
    Instance,
    Outcomes,
    Property,
    Ranking,
    RankingField,
    Ranks,
    Region,
    Size,
    Summary,
    letters,
    people,
)
from mechcheck_plugins._words import MOST_LISTED, order_of, some_names
from mechcheck_plugins.voting._table import BallotTable

BALLOTS = RankingField("ballots", "ballot")

Outcome = int | tuple[int, ...]
"""The winner's position; or, from a function that returns a set, those of the tied winners."""


@attrs.frozen(kw_only=True, slots=False)
class Election(Instance[Ranking]):
    @property
    def candidates(self) -> tuple[str, ...]:
        return self.options

    @cached_property
    def ballots(self) -> dict[str, list[str | list[str]]]:
        """Each voter's candidates, best first. Tied ones come as a list."""
        return BALLOTS.write_all(self)


def _position(election: Election, name: Any) -> int:
    if not isinstance(name, str) or name not in election.option_index:
        raise mc.InputError(f"{name!r:.60} is not the name of a candidate")
    return election.option_index[name]


def _close_election(dice: Dice, region: Region) -> Election:
    """A few voters near a majority cycle, where one ballot can decide. Most paradoxes of voting need no more."""
    candidates = min(dice.choice((3, 3, 4)), region.bounds.get("options", 4))
    voters = min(dice.integer(3, 8), region.bounds.get("agents", 8))
    cycle = dice.shuffled(range(candidates))
    # The cycle may leave one candidate out, whom each voter then ranks first or last.
    outsiders = [cycle.pop()] if candidates > 3 and dice.chance(0.5) else []
    noise, ballots = dice.choice((0.0, 0.3, 1.0)), []
    for voter in range(voters):
        turn = voter % len(cycle)
        order = cycle[turn:] + cycle[:turn]
        order = outsiders + order if dice.chance(0.4) else order + outsiders
        if dice.chance(noise):
            order = dice.shuffled(order)
        ballots.append(tuple((candidate,) for candidate in order))
    return Election(agents=people(voters), options=letters(candidates), types=tuple(dice.shuffled(ballots)))


class Voting(
    Ranks[Election, Ranking, Outcome],
    Declared[Election, Ranking, Outcome],
    Outcomes[Election, Ranking, Outcome],
    FalseNames[Election, Ranking, Outcome],
    BallotTable,
):
    name = "voting"
    description = "Voters rank candidates, and one wins. Candidates left off a ballot come last, equally."
    parameters = MappingProxyType(
        {"candidates": "all the candidates, as A,B,C: it sets their order, and adds any who are on no ballot"}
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

    def generate(self, dice: Dice, region: Region) -> Election:
        if region.small:
            region = attrs.evolve(region, bounds={"agents": 7, "options": 4, **region.bounds})
        if dice.chance(0.4):
            return _close_election(dice, region)
        return super().generate(dice, region)

    def multisets_suffice(self, region: Region, properties: Sequence[Property]) -> bool:
        """On strict, complete ballots an anonymous rule ignores their order, and so do the axioms of this plugin."""
        are_ours = all(each.__module__ == f"{__package__}._axioms" for each in properties)
        return are_ours and {"strict", "complete"} <= region.domains

    def accept(self, instance: Election, returned: Any) -> Outcome:
        if isinstance(returned, Mapping):
            returned = returned["winners"] if "winners" in returned else returned["winner"]
        if not isinstance(returned, Set | list | tuple):
            return _position(instance, returned)
        if not returned:
            raise mc.InputError("the set of winners is empty")
        return tuple(sorted({_position(instance, name) for name in returned}))

    def document(self, instance: Election, outcome: Outcome) -> dict[str, Any]:
        if isinstance(outcome, int):
            return {"winner": instance.options[outcome]}
        return {"winner": instance.options[outcome[0]], "winners": [instance.options[each] for each in outcome]}

    def tied(self, instance: Election, outcome: Outcome) -> tuple[int, ...] | None:
        return None if isinstance(outcome, int) else outcome

    def worth(self, instance: Election, agent: int, type_: Ranking, share: Outcome) -> int:
        return -BALLOTS.above(type_, share if isinstance(share, int) else share[0])

    def outside(self, instance: Election, agent: int, type_: Ranking) -> None:
        return None

    def best_worth(self, instance: Election, agent: int, type_: Ranking) -> int:
        return 0

    def outcomes(self, instance: Election) -> range:
        return range(len(instance.options))

    def show_outcome(self, instance: Election, outcome: Outcome) -> str:
        names = [instance.options[winner] for winner in ((outcome,) if isinstance(outcome, int) else outcome)]
        return names[0] if len(names) == 1 else f"a tie of {some_names(names, MOST_LISTED)}"

    def show_facts(self, instance: Election) -> str:
        return order_of("candidates", instance.options)

    def summarize(self, instance: Election, outcome: Outcome) -> Summary:
        ballots, firsts = collections.Counter(instance.types), collections.Counter[int]()
        for ballot, count in ballots.items():
            if ballot and len(ballot[0]) == 1:
                firsts[ballot[0][0]] += count
        counts = ", ".join(f"{instance.options[place]} {count:,}" for place, count in firsts.most_common(8))
        lines = [f"Winner: {self.show_outcome(instance, outcome)}.", f"First choices: {counts or 'none'}."]
        if others := len(instance.agents) - firsts.total():
            lines.append(f"Ballots that are empty, or tied at the top: {others:,}.")
        told = {b: (BALLOTS.show(b, instance.options), 1 - self.worth(instance, 0, b, outcome)) for b in ballots}
        rows = [(name, *told[ballot]) for name, ballot in zip(instance.agents, instance.types, strict=True)]
        series = {"ballots": [float(firsts[place]) for place in range(len(instance.options))]}
        chart = Chart("First choices", "candidate", "ballots", instance.options, series)
        return Summary(lines, ["name", "ballot", "the winner's place"], rows, chart)


VOTING = Voting()
