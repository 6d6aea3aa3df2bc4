"""The setting `inspection`."""

import math
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import Chart, Dice, Number, Summary, amount, listed, show_number, spread, without
from mechcheck_plugins._words import MOST_LISTED, joined_facts, order_of, some_names, value_of_each
from mechcheck_plugins.polls._model import CHANCES, Poll, PollSetting
from mechcheck_plugins.polls._oracle import cheapest_inspection
from mechcheck_plugins.polls._table import InspectionTable


class Questions(tuple[tuple[int, int], ...]):
    """Pairs of a person and an option, by position, in the order of asking."""


@attrs.frozen(kw_only=True, slots=False)
class Inquest(Poll):
    costs: tuple[Number, ...]
    """What a question to each person costs."""
    order: tuple[tuple[int, int], ...] = ()
    """An order that the user wants priced."""

    def settled(self) -> int | None:
        """An option that is known to suit everyone."""
        return next((option for option, column in enumerate(zip(*self.types, strict=True)) if min(column) == 1), None)

    def unknowns(self) -> dict[int, list[tuple[int, float]]]:
        """For each option that may still be needed: those who have not answered, with their chances."""
        if self.settled() is not None:
            return {}
        columns = enumerate(zip(*self.types, strict=True))
        return {o: [(a, float(p)) for a, p in enumerate(column) if p < 1] for o, column in columns if min(column) > 0}


def _pairs(poll: Poll, given: Any) -> Questions:
    if isinstance(given, str):
        pieces = [piece.strip() for piece in given.split(",")]
        cuts = [
            next((n for n, c in enumerate(p) if c == ":" and p[:n] in poll.agent_index), p.find(":")) for p in pieces
        ]
        given = [(piece[:cut], piece[cut + 1 :]) for piece, cut in zip(pieces, cuts, strict=True)]
    pairs = [listed(pair, "a question") for pair in listed(given, "the questions")]
    for pair in pairs:
        if len(pair) != 2 or pair[0] not in poll.agent_index or pair[1] not in poll.option_index:
            raise mc.InputError(f"the question {':'.join(map(str, pair))!r} does not name a person and an option")
    if len({tuple(pair) for pair in pairs}) < len(pairs):
        raise mc.InputError("a question comes twice")
    return Questions((poll.agent_index[name], poll.option_index[option]) for name, option in pairs)


def _named(poll: Poll, questions: tuple[tuple[int, int], ...]) -> list[list[str]]:
    return [[poll.agents[agent], poll.options[option]] for agent, option in questions]


class Inspection(PollSetting[Inquest, Questions], InspectionTable):
    name = "inspection"
    description = (
        "People are asked one question at a time, until an option is known to suit all, or none can. "
        "A person's type is her chance of being free for each option."
    )
    goal = "find a date with the fewest questions"
    parameters = MappingProxyType(
        {
            "cost": "what a question costs: one number for all, or NAME:N,NAME:N (default 1)",
            "order": "for inspection-as-listed: the questions to start with, as NAME:OPTION,NAME:OPTION",
        }
    )
    listed_facts = "equal costs, and costs that rise by one"

    def build(
        self, probabilities: Any, cost: Any = None, order: Any = (), agents: Any = None, options: Any = None
    ) -> Inquest:
        bare = CHANCES.read_all(probabilities, options, agents)
        names, columns, rows = bare.agents, bare.options, bare.types
        costs = spread(cost, names, "cost", lambda value, what: 1 if value is None else amount(value, what))
        poll = Inquest(agents=names, options=columns, types=rows, costs=costs)
        return attrs.evolve(poll, order=tuple(_pairs(poll, order)))

    def fields(self, instance: Inquest) -> dict[str, Any]:
        return {
            "probabilities": CHANCES.write_all(instance),
            "cost": dict(zip(instance.agents, instance.costs, strict=True)),
            "order": _named(instance, instance.order),
        }

    def accept(self, instance: Inquest, returned: Any) -> Questions:
        if isinstance(returned, Questions):
            return returned
        return _pairs(instance, returned["questions"] if isinstance(returned, Mapping) else returned)

    def infeasibility(self, instance: Inquest, outcome: Questions) -> str | None:
        asked = set(outcome)
        missing = ((a, o) for o, cells in instance.unknowns().items() for a, _ in cells if (a, o) not in asked)
        return next((f"{instance.agents[a]} is never asked about {instance.options[o]}" for a, o in missing), None)

    def _reach(self, instance: Inquest, outcome: Questions) -> list[float]:
        """The chance that each question is put: its option is still alive, and no other has succeeded."""
        waiting = {option: dict(cells) for option, cells in instance.unknowns().items()}
        alive, undecided, reach = dict.fromkeys(waiting, 1.0), 1.0, []
        for agent, option in outcome:
            chance = waiting[option].pop(agent, None) if option in waiting else None
            reach.append(0.0 if chance is None else undecided * alive[option])
            if chance is not None:
                alive[option] *= chance
                if not waiting[option]:
                    undecided *= 1 - alive[option]
        return reach

    def score(self, instance: Inquest, outcome: Questions) -> float:
        costs = list(map(float, instance.costs))
        return math.fsum(
            costs[agent] * going for (agent, _), going in zip(outcome, self._reach(instance, outcome), strict=True)
        )

    def optimum(self, instance: Inquest, among: frozenset[str]) -> Number | None:
        return None if among - {"feasible"} else cheapest_inspection(instance.types, instance.costs)

    def document(self, instance: Inquest, outcome: Questions) -> dict[str, Any]:
        return {"questions": _named(instance, outcome), "expected_cost": self.score(instance, outcome)}

    def show_outcome(self, instance: Inquest, outcome: Questions) -> str:
        return ", then ".join(f"{name} about {option}" for name, option in _named(instance, outcome)) or "no question"

    def show_facts(self, instance: Inquest) -> str:
        if len(set(instance.costs)) == 1:
            clauses = [f"each question costs {show_number(instance.costs[0])}"]
        else:
            clauses = [value_of_each("cost of a question", "person", instance.agents, instance.costs, show_number)]
        if listed_first := [f"{name} about {option}" for name, option in _named(instance, instance.order)]:
            clauses.append(f"the listed order of questions is {some_names(listed_first, MOST_LISTED)}")
        return joined_facts(*clauses, order_of("people", instance.agents), order_of("options", instance.options))

    def summarize(self, instance: Inquest, outcome: Questions) -> Summary:
        reach, named = self._reach(instance, outcome), _named(instance, outcome)
        if (settled := instance.settled()) is not None:
            lines = [f"{instance.options[settled]} is known to suit everyone, so there is nothing to ask."]
        elif not outcome:
            lines = ["Every option has a no, so there is nothing to ask."]
        else:
            lines = [
                f"Ask {named[0][0]} about {named[0][1]} first. Expected cost {self.score(instance, outcome):.6g}.",
                "After a no, skip the rest of that option. Stop when an option suits everyone.",
            ]
        expected = [0.0] * len(instance.options)
        for (_, option), going in zip(outcome, reach, strict=True):
            expected[option] += going
        rows = [
            [number, *pair, float(f"{going:.4g}")]
            for number, (pair, going) in enumerate(zip(named, reach, strict=True), 1)
        ]
        chart = Chart("Questions by option", "option", "expected questions", instance.options, {"questions": expected})
        return Summary(lines, ["question", "name", "option", "chance that it is asked"], rows, chart)

    def variants(self, poll: Poll, dice: Dice | None) -> list[Inquest]:
        count = len(poll.agents)
        choices: list[tuple[Number, ...]] = list(dict.fromkeys([(1,) * count, tuple(range(1, count + 1))]))
        if dice is not None:
            choices = (
                [tuple(dice.choice((1, 2, 5, 0.5, 0, 20)) for _ in range(count))] if dice.chance(0.6) else choices[:1]
            )
        return [Inquest(agents=poll.agents, options=poll.options, types=poll.types, costs=costs) for costs in choices]

    def oracle_sizes(self, dice: Dice) -> tuple[int, int]:
        return dice.choice(((2, 3), (3, 2), (2, 4), (4, 2), (3, 3)))

    def without_agent(self, instance: Inquest, agent: int) -> Inquest | None:
        smaller = super().without_agent(instance, agent)
        return smaller and attrs.evolve(smaller, costs=without(instance.costs, agent), order=())

    def without_option(self, instance: Inquest, option: int) -> Inquest | None:
        return super().without_option(attrs.evolve(instance, order=()), option)

    def simpler_facts(self, instance: Inquest) -> Iterator[Inquest]:
        yield attrs.evolve(instance, costs=(1,) * len(instance.costs))


INSPECTION = Inspection()
