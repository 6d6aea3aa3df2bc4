"""The setting `batched-poll`."""

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any

import attrs

import mechcheck as mc
from mechcheck.extend import Chart, Dice, Number, Summary, amount, exact, listed
from mechcheck_plugins._words import joined_facts, order_of
from mechcheck_plugins.polls import _batching
from mechcheck_plugins.polls._batching import BatchCost, read_cost
from mechcheck_plugins.polls._model import CHANCES, Poll, PollSetting
from mechcheck_plugins.polls._oracle import cheapest_batching
from mechcheck_plugins.polls._table import PollTable

Batches = tuple[tuple[int, ...], ...]

_COSTS = ("linear:2", "time-averse:2", "inconvenience-averse:1.1", "linear:0.3", "linear:7", "inconvenience-averse:2")
_THRESHOLDS: tuple[int | Fraction, ...] = (1, Fraction(1, 2), Fraction(7, 10), Fraction(1, 3))


@attrs.frozen(kw_only=True, slots=False)
class BatchedPoll(Poll):
    threshold: int | Fraction
    cost: BatchCost

    @property
    def needed(self) -> int:
        # Exactly: in floats, 0.28 × 25 is above 7.
        return math.ceil(self.threshold * len(self.agents))

    @cached_property
    def chances(self) -> list[float]:
        """For each option, the chance that enough people are free."""
        return _batching.success_chances(self.as_array(), self.needed)

    def likeliest_first(self) -> list[int]:
        return sorted(range(len(self.options)), key=self.chances.__getitem__, reverse=True)


def _sizes(sizes: tuple[int, ...]) -> str:
    return ", ".join(map(str, sizes[:12])) + (", …" if len(sizes) > 12 else "")


def _terms(poll: BatchedPoll) -> tuple[str, str]:
    """The clauses on when an option suits, and on what a batch costs."""
    who = "everyone is" if poll.needed == len(poll.agents) else f"{poll.needed:,} or more of the people are"
    return f"an option suits if {who} free", poll.cost.formula()


class Batched(PollSetting[BatchedPoll, Batches], PollTable):
    name = "batched-poll"
    description = (
        "Options are proposed in batches, one batch a round, until one suits enough people. "
        "Each round and each option has a cost. A person's type is her chance of being free for each option."
    )
    goal = "plan a poll in rounds, before anyone has answered"
    parameters = MappingProxyType(
        {
            "threshold": "the share of people who must be free (default 1)",
            "cost": "what b options cost in round r: linear:N is N + b, time-averse:N is b × N^r, "
            "and inconvenience-averse:N is N^b (default linear:2)",
        }
    )
    listed_facts = "thresholds 1 and 1/2, and one cost of each kind"

    def build(
        self, probabilities: Any, threshold: Any = 1, cost: Any = "linear:2", agents: Any = None, options: Any = None
    ) -> BatchedPoll:
        bare = CHANCES.read_all(probabilities, options, agents)
        names, columns, rows = bare.agents, bare.options, bare.types
        percent = isinstance(threshold, str) and threshold.endswith("%")
        share = Fraction(exact(amount(threshold[:-1] if percent else threshold, "threshold")), 100 if percent else 1)
        if not 0 < share <= 1:
            raise mc.InputError(f"threshold is {threshold}, but it must be a share above 0 and at most 1, such as 0.7")
        return BatchedPoll(
            agents=names, options=columns, types=rows, threshold=share, cost=read_cost(cost, len(columns))
        )

    def fields(self, instance: BatchedPoll) -> dict[str, Any]:
        decimal = float(instance.threshold)
        threshold = decimal if exact(decimal) == instance.threshold else instance.threshold
        return {"probabilities": CHANCES.write_all(instance), "threshold": threshold, "cost": instance.cost.document()}

    def accept(self, instance: BatchedPoll, returned: Any) -> Batches:
        batches = listed(returned["batches"] if isinstance(returned, Mapping) else returned, "the batches")
        return tuple(tuple(instance.option_index[option] for option in listed(batch, "a batch")) for batch in batches)

    def infeasibility(self, instance: BatchedPoll, outcome: Batches) -> str | None:
        if not all(outcome) or sorted(itertools.chain(*outcome)) != list(range(len(instance.options))):
            return "the batches must hold each option once, and none may be empty"
        return None

    def _reach(self, instance: BatchedPoll, outcome: Batches) -> list[float]:
        failures = (math.prod(1 - instance.chances[option] for option in batch) for batch in outcome[:-1])
        return list(itertools.accumulate(failures, lambda going, failure: going * failure, initial=1.0))

    def score(self, instance: BatchedPoll, outcome: Batches) -> float:
        expected, weight = 0.0, 1.0
        for batch in outcome:
            expected += weight * instance.cost.first[len(batch) - 1]
            if not (weight := weight * (instance.cost.theta * math.prod(1 - instance.chances[o] for o in batch))):
                break
        return expected

    def optimum(self, instance: BatchedPoll, among: frozenset[str]) -> Number | None:
        if among - {"feasible"}:
            return None
        return cheapest_batching(instance.types, instance.threshold, instance.cost.first, instance.cost.theta)

    def _frontier(self, instance: BatchedPoll) -> list[_batching.TradeOff]:
        return _batching.frontier(sorted(instance.chances, reverse=True))

    def document(self, instance: BatchedPoll, outcome: Batches) -> dict[str, Any]:
        keys = ("time", "inconvenience", "sizes")
        return {
            "batches": [[instance.options[option] for option in batch] for batch in outcome],
            "expected_cost": self.score(instance, outcome),
            "frontier": [dict(zip(keys, (t, i, list(sizes)), strict=True)) for t, i, sizes in self._frontier(instance)],
        }

    def show_outcome(self, instance: BatchedPoll, outcome: Batches) -> str:
        return ", then ".join(" + ".join(instance.options[option] for option in batch) for batch in outcome)

    def show_facts(self, instance: BatchedPoll) -> str:
        return joined_facts(*_terms(instance), order_of("options", instance.options))

    def summarize(self, instance: BatchedPoll, outcome: Batches) -> Summary:
        reach, sizes = self._reach(instance, outcome), tuple(map(len, outcome))
        own = _batching.point([instance.chances[option] for batch in outcome for option in batch], sizes)
        points = sorted([own, *(each for each in self._frontier(instance) if each[2] != sizes)])
        chart = Chart(
            "Time against inconvenience",
            "expected rounds",
            "expected options floated",
            [f"this plan: batches of {_sizes(each[2])}" for each in points],
            {"frontier": [each[1] for each in points]},
            x=[each[0] for each in points],
            marked=points.index(own),
        )
        lines = [
            f"Batches of {_sizes(sizes)}; expected cost {self.score(instance, outcome):.6g}.",
            f"Given: {joined_facts(*_terms(instance))}.",
            f"Expected rounds: {own[0]:.3g}. Expected options floated: {own[1]:.3g}.",
        ]
        rows = [
            [number, instance.options[option], *(float(f"{p:.4g}") for p in (instance.chances[option], going))]
            for number, (batch, going) in enumerate(zip(outcome, reach, strict=True), 1)
            for option in batch
        ]
        return Summary(lines, ["round", "option", "chance that it suits", "chance that it is floated"], rows, chart)

    def variants(self, poll: Poll, dice: Dice | None) -> list[BatchedPoll]:
        chosen = (
            [(dice.choice(_THRESHOLDS), dice.choice(_COSTS))]
            if dice
            else itertools.product(_THRESHOLDS[:2], _COSTS[:3])
        )
        return [
            BatchedPoll(
                agents=poll.agents,
                options=poll.options,
                types=poll.types,
                threshold=share,
                cost=read_cost(cost, len(poll.options)),
            )
            for share, cost in chosen
        ]

    def oracle_sizes(self, dice: Dice) -> tuple[int, int]:
        return 5, 6

    def without_option(self, instance: BatchedPoll, option: int) -> BatchedPoll | None:
        smaller = super().without_option(instance, option)
        return smaller and attrs.evolve(smaller, cost=attrs.evolve(instance.cost, first=instance.cost.first[:-1]))


BATCHED = Batched()
