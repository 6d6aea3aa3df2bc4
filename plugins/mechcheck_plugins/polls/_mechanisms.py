"""Plans for polls."""

import itertools
import math
from collections.abc import Callable, Sequence

import mechcheck as mc
from mechcheck_plugins.polls._batched import BATCHED, BatchedPoll
from mechcheck_plugins.polls._batching import best_sizes
from mechcheck_plugins.polls._inspection import INSPECTION, Inquest, Questions

_BOOK = 'Lee, "Group Scheduling and Assignment: Complexity and Algorithms"'
_CASES = 2000


def _batches(poll: BatchedPoll, sizes: Sequence[int]) -> list[list[str]]:
    names = (poll.options[option] for option in poll.likeliest_first())
    return [list(itertools.islice(names, size)) for size in sizes]


@mc.mechanism(BATCHED, source=f"{_BOOK}, Algorithm 1", cases=_CASES, claims=[mc.claim("optimal", source="Theorem 2")])
def b_doodle(poll: BatchedPoll) -> list[list[str]]:
    """It picks the batches of least expected cost, with the likeliest options first.

    Equally likely options keep their order. Of equally good plans it takes a single batch, or else the plan with the
    smallest first batch.
    """
    return _batches(poll, best_sizes(sorted(poll.chances, reverse=True), poll.cost.first, poll.cost.theta))


@mc.mechanism(
    BATCHED,
    source=f"{_BOOK}, chapter 2",
    cases=_CASES,
    claims=[mc.claim("optimal", refuted="it proposes options that are not needed if a likelier one suits")],
)
def all_at_once(poll: BatchedPoll) -> list[list[str]]:
    """It proposes every option in one round, as a plain Doodle poll does."""
    return [list(poll.options)]


@mc.mechanism(
    BATCHED,
    source=f"{_BOOK}, chapter 2",
    cases=_CASES,
    claims=[mc.claim("optimal", refuted="it spends a round on each unlikely option")],
)
def one_at_a_time(poll: BatchedPoll) -> list[list[str]]:
    """It proposes one option in each round, the likeliest first. Equally likely options keep their order."""
    return _batches(poll, [1] * len(poll.options))


def _option_by_option(poll: Inquest, key: Callable[[float, float], float]) -> Questions:
    """`key` gets an option's expected cost and its chance as logarithms, since a product of chances underflows."""
    costs, plans = list(map(float, poll.costs)), []
    for option, cells in poll.unknowns().items():
        cells.sort(key=lambda cell: costs[cell[0]] / (1 - cell[1]) if cell[1] < 1 else math.inf)
        logs = list(itertools.accumulate((math.log(chance or 5e-324) for _, chance in cells), initial=0.0))
        terms = [math.log(costs[agent]) + log for (agent, _), log in zip(cells, logs, strict=False) if costs[agent]]
        top = max(terms, default=-math.inf)
        expected = top + math.log(sum(math.exp(term - top) for term in terms) or 1)
        plans.append((key(expected, logs[-1]), option, cells))
    return Questions((agent, option) for _, option, cells in sorted(plans) for agent, _ in cells)


@mc.mechanism(INSPECTION, source=f"{_BOOK}, chapter 3", cases=_CASES, claims=[mc.claim("optimal", source="Theorem 5")])
def inspection_optimal(poll: Inquest) -> Questions:
    """It asks the questions in the order of least expected cost, one option at a time.

    Options come in rising order of their expected cost divided by their chance of suiting everyone. Within an option,
    people are asked in rising order of their cost divided by their chance of a no. Ties go to the earlier option and
    the earlier person.
    """
    return _option_by_option(poll, lambda expected, success: expected - success)


@mc.mechanism(
    INSPECTION,
    source=f"{_BOOK}, section 3.2.3",
    cases=_CASES,
    claims=[mc.claim("optimal", refuted="it ignores how many questions an option takes")],
)
def inspection_likeliest_first(poll: Inquest) -> Questions:
    """It asks about one option at a time, starting with the one that is likeliest to suit everyone.

    Within an option, people are asked in rising order of their cost divided by their chance of a no. Ties go to the
    earlier option and the earlier person.
    """
    return _option_by_option(poll, lambda _, success: -success)


@mc.mechanism(
    INSPECTION,
    source=f"{_BOOK}, section 3.2.3",
    cases=_CASES,
    claims=[mc.claim("optimal", refuted="it ignores how likely an option is to end the search")],
)
def inspection_cheapest_first(poll: Inquest) -> Questions:
    """It asks about one option at a time, starting with the one that costs least to settle on average.

    Within an option, people are asked in rising order of their cost divided by their chance of a no. Ties go to the
    earlier option and the earlier person.
    """
    return _option_by_option(poll, lambda expected, _: expected)


@mc.mechanism(INSPECTION, cases=_CASES, claims=[mc.claim("optimal", refuted="it ignores the probabilities")])
def inspection_as_listed(poll: Inquest) -> Questions:
    """It asks the questions of --set order first, so you can see what an order of your own costs.

    The other questions follow option by option, and within an option person by person.
    """
    needed = dict.fromkeys((agent, option) for option, cells in poll.unknowns().items() for agent, _ in cells)
    return Questions(cell for cell in dict.fromkeys([*poll.order, *needed]) if cell in needed)
