"""The setting `voting`."""

import collections
from collections.abc import Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import (
    Chart,
    Dice,
    Instance,
    Outcomes,
    Ranks,
    Region,
    Reports,
    Size,
    Summary,
    Types,
    by_agent,
    labels,
    letters,
    people,
    without,
)
from mechcheck_plugins import _ranked
from mechcheck_plugins._ranked import Ranking
from mechcheck_plugins.voting._table import BallotTable


@attrs.frozen(kw_only=True, slots=False)
class Election(Instance[Ranking]):
    @property
    def candidates(self) -> tuple[str, ...]:
        return self.options

    @cached_property
    def ballots(self) -> dict[str, list[str | list[str]]]:
        """Each voter's candidates, best first. Tied ones come as a list."""
        return {
            name: _ranked.written(ranking, self.options) for name, ranking in zip(self.agents, self.types, strict=True)
        }


class Voting(
    Ranks[Election, Ranking, int], Reports[Election, Ranking, int], Outcomes[Election, Ranking, int], BallotTable
):
    name = "voting"
    description = "Voters rank candidates, and one wins. Candidates left off a ballot come last, equally."
    parameters = MappingProxyType(
        {"candidates": "all the candidates, as A,B,C: it sets their order, and adds any on no ballot"}
    )
    domains = MappingProxyType(_ranked.DOMAINS)
    default_domain = ("strict", "complete")
    sizes = MappingProxyType({"agents": Size(1, 3, 25, ("voters",)), "options": Size(1, 3, 6, ("candidates",))})
    ordinal = True
    starter = (
        ("truthful", "pareto-efficient"),
        "# The first voter decides: truthful, and hardly fair.\nreturn next(iter(instance.ballots.values()))[0]",
    )

    def build(self, ballots: Any, candidates: Any = None) -> Election:
        names, rows = by_agent(ballots, "the ballots")
        if not names:
            raise mc.InputError("there are no voters")
        # A count in a PrefLib file repeats one list, which is then read only once.
        voters = {id(row): (name, row) for name, row in zip(names[::-1], rows[::-1], strict=True)}
        tiers = {
            key: _ranked.named_tiers(voters[key][1], f"the ballot of {voters[key][0]}")
            for key in dict.fromkeys(map(id, rows))
        }
        candidates = [name.strip() for name in candidates.split(",")] if isinstance(candidates, str) else candidates
        if not (
            options := labels(_ranked.mentioned(tiers.values()) if candidates is None else candidates, "the candidates")
        ):
            raise mc.InputError("there are no candidates")
        singles = {name: (place,) for place, name in enumerate(options)}
        types = {
            key: _ranked.by_position(each, singles, f"the ballot of {voters[key][0]}") for key, each in tiers.items()
        }
        return Election(agents=names, options=options, types=tuple(types[id(row)] for row in rows))

    def fields(self, instance: Election) -> dict[str, Any]:
        return {"candidates": list(instance.options), "ballots": instance.with_types(instance.types).ballots}

    def accept(self, instance: Election, returned: Any) -> int:
        winner = returned["winner"] if isinstance(returned, Mapping) else returned
        if not isinstance(winner, str) or winner not in instance.option_index:
            raise mc.InputError(f"{winner!r:.60} is not the name of a candidate")
        return instance.option_index[winner]

    def document(self, instance: Election, outcome: int) -> dict[str, str]:
        return {"winner": instance.options[outcome]}

    def worth(self, instance: Election, agent: int, type_: Ranking, share: int) -> int:
        return -_ranked.above(type_, share)

    def outside(self, instance: Election, agent: int, type_: Ranking) -> None:
        return None

    def best_worth(self, instance: Election, agent: int, type_: Ranking) -> int:
        return 0

    def outcomes(self, instance: Election) -> range:
        return range(len(instance.options))

    def show_outcome(self, instance: Election, outcome: int) -> str:
        return instance.options[outcome]

    def show_type(self, instance: Election, agent: int, type_: Ranking) -> str:
        return _ranked.shown(type_, instance.options)

    def summarize(self, instance: Election, outcome: int) -> Summary:
        firsts = collections.Counter(ballot[0][0] for ballot in instance.types if ballot and len(ballot[0]) == 1)
        counts = ", ".join(f"{instance.options[place]} {count:,}" for place, count in firsts.most_common(8))
        lines = [f"Winner: {instance.options[outcome]}.", f"First choices: {counts or 'none'}."]
        if others := len(instance.agents) - firsts.total():
            lines.append(f"Ballots that are empty, or tied at the top: {others:,}.")
        told = {b: (_ranked.shown(b, instance.options), _ranked.above(b, outcome) + 1) for b in set(instance.types)}
        rows = [[name, *told[ballot]] for name, ballot in zip(instance.agents, instance.types, strict=True)]
        series = {"ballots": [float(firsts[place]) for place in range(len(instance.options))]}
        chart = Chart("First choices", "candidate", "ballots", instance.options, series)
        return Summary(lines, ["name", "ballot", "the winner's place"], rows, chart)

    def frames(self, size: Mapping[str, int], region: Region) -> Iterator[Election]:
        yield Election(agents=people(size["agents"]), options=letters(size["options"]), types=())

    def reports(self, instance: Election, agent: int, region: Region) -> Types:
        return _ranked.rankings(len(instance.options), region)

    def generate(self, dice: Dice, region: Region) -> Election:
        count, options = (dice.size(1, region.bounds.get(key, size.most)) for key, size in self.sizes.items())
        return Election(
            agents=people(count), options=letters(options), types=_ranked.drawn(count, options, dice, region)
        )

    def without_agent(self, instance: Election, agent: int) -> Election | None:
        types = without(instance.types, agent)
        return attrs.evolve(instance, agents=people(len(types)), types=types) if types else None

    def without_option(self, instance: Election, option: int) -> Election | None:
        options, types = (
            letters(len(instance.options) - 1),
            tuple(_ranked.dropping(each, option) for each in instance.types),
        )
        return attrs.evolve(instance, options=options, types=types) if options else None


VOTING = Voting()
