"""`mechcheck.setting`: checking its keywords, and making the setting that they describe."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Protocol, TypeAlias

from mechcheck._base.coroutines import awaiting_if_async
from mechcheck._base.errors import InputError
from mechcheck._base.numbers import Number
from mechcheck._model.custom import CustomSetting
from mechcheck._model.fields import listed
from mechcheck._model.given import checked_function, is_strategy
from mechcheck._model.money import MoneySetting
from mechcheck._model.restrictions import MayReport, checked_may_report, loaded
from mechcheck._model.setting import Setting
from mechcheck._types.base import Types

_MOST_AGENTS = 100_000_000


class Strategy(Protocol):
    """A Hypothesis strategy, described so that Hypothesis need not be imported."""

    def example(self) -> Any: ...


class Distribution(Protocol):
    """One of scipy's distributions, described so that scipy need not be imported."""

    def support(self) -> Any: ...


GivenTypes: TypeAlias = Iterable[Any] | Strategy
GivenPrior: TypeAlias = Mapping[Any, Any] | Distribution | Sequence[Distribution | Mapping[Any, Any] | None]


def setting(
    *,
    agents: int | range,
    types: GivenTypes | Callable[..., GivenTypes],
    utility: Callable[..., Any] | None = None,
    value: Callable[..., Any] | None = None,
    outcomes: Iterable[Any] | Callable[..., Iterable[Any]] | None = None,
    outside: Number | Decimal | Callable[..., Any] | None = 0,
    maximize: Callable[..., Any] | None = None,
    minimize: Callable[..., Any] | None = None,
    swap: Callable[..., Any] | None = None,
    moves: Callable[..., Any] | None = None,
    prior: GivenPrior | Callable[..., GivenPrior] | None = None,
    parameters: Mapping[str, Any] | None = None,
    name: str = "custom",
    batched: bool = False,
    may_report: MayReport | None = None,
    merge: Callable[..., Any] | None = None,
    may_split: Callable[..., Any] | None = None,
) -> Setting:
    """Make a setting: the agents, what each may know, and what an outcome is worth to her.

    A mechanism of this setting is a function that gets a tuple with each agent's report, and returns an outcome. An
    agent is known by her index, which starts at 0. Give `agents`, `types`, and either `utility` or `value`. The other
    keywords are optional. The utility may be an `async def`.

    Args:
        agents: The number of agents, or a `range` of such numbers.
        types: The types that an agent may have, and so may report. Give an iterable, a set such as `reals` or `record`,
            or a Hypothesis strategy. A strategy with up to about 2,000 values is listed whole. If the agents differ,
            give a function from an agent's index to one of those.
        utility: A function `utility(agent, type, outcome)` that says what an outcome is worth to an agent of that true
            type.
        value: A function `value(agent, type, allocation)`, in place of `utility`, for a setting with money. A mechanism
            then returns `(allocation, payments)`, and an agent's utility is her value less her payment.
        outcomes: The feasible outcomes, or with money the feasible allocations. Give an iterable, a set such as
            `reals`, or a function of the profile of types that returns one. If the function's argument is named
            `agents` or `n`, it gets the number of agents instead. By default, no outcomes are listed, so properties
            that compare with other outcomes, such as `optimal`, do not apply.
        outside: What staying out is worth, 0 by default. Give `None` if nobody can stay out, or a function
            `outside(agent, type)`.
        maximize: A function `maximize(types, outcome)` that gives the score of an outcome, where more is better. By
            default, the score is the total utility, or with money the total value.
        minimize: A function like `maximize`, for a score where less is better. Give at most one of the two.
        swap: A function `swap(outcome, agent, other)` that returns the outcome with the shares of two agents exchanged.
            The property `envy-free` needs it.
        moves: A function `moves(outcome, agent)` that yields the outcomes that the agent can bring about alone. The
            property `nash-stable` needs it.
        prior: How likely each type is. Give a mapping from type to probability, or a frozen distribution of scipy. For
            a tuple or a record, you may give a list with one for each part. If the agents differ, give a function from
            an agent's index to one of those. By default, all types are equally likely.
        parameters: The public facts that vary, such as a reserve price. Give a mapping from each name to the values
            that it may take. A parameter is passed by keyword to each function that has an argument of its name,
            including the mechanism. By default, there are none.
        name: The setting's name in results. The default is `"custom"`.
        batched: With `True`, a mechanism gets an array of profiles, and returns arrays with a row for each profile.
            `utility` or `value` then gets an array of types and those rows. By default, each call gets one profile.
        may_report: Which misreports are open to an agent. The truth always is, and by default every type is. Give a
            function `may_report(agent, truth, report)` that returns `True` or `False`, or the name of a rule.

            - With `"subset"`, she can leave items out of a set, but add none.
            - With `"superset"`, she can add items to a set, but leave none out.
            - With `"truncation"`, she can cut her ranking short, but not reorder it.
        merge: A function `merge(outcome, agent, alias)` that returns the outcome with the alias's share handed to the
            agent. The property `false-name-proof` needs it, and needs `agents` to be a range.
        may_split: A function `may_split(agent, truth, reports)` that says whether an agent can enter these reports
            together, each under another name. It needs `merge`. By default, `may_report` applies to each report.

    Returns:
        A setting, which `mechanism`, `prove` and `design` take.

    Example:
        Two bidders each value one item at a whole number from 0 to 3, and the seller has a reserve price.

        >>> import mechcheck as mc
        >>> sale = mc.setting(
        ...     agents=2,
        ...     types=range(4),
        ...     value=lambda agent, value, winner: value if agent == winner else 0,
        ...     outcomes=[None, 0, 1],
        ...     parameters={"reserve": [0, 2]},
        ... )
        >>> @mc.mechanism(sale)
        ... def second_price(bids, reserve):
        ...     winner = bids.index(max(bids)) if max(bids) >= reserve else None
        ...     return winner, [max(min(bids), reserve) if agent == winner else 0 for agent in range(2)]
        >>> mc.audit(second_price, "truthful").verdict
        'verified'
    """
    counts = range(agents, agents + 1) if isinstance(agents, int) else agents
    if not isinstance(counts, range) or not counts or counts.step < 0 or counts[0] < 1:
        raise InputError(f"agents must be a number or a rising range, from 1 up, not {agents!r}")
    if counts[0] > _MOST_AGENTS:
        raise InputError(f"no instance of {counts[0]:,} agents would fit in memory; the most is {_MOST_AGENTS:,}")
    if utility is not None and value is not None:
        raise InputError("give utility, or value for a setting with money, but not both")
    worth = checked_function(utility, "utility", "agent, type, outcome") if value is None else value
    for function, keyword, arguments in (
        (value, "value", "agent, type, allocation"),
        (swap, "swap", "outcome, agent, other"),
        (moves, "moves", "outcome, agent"),
        (merge, "merge", "outcome, agent, alias"),
        (may_split, "may_split", "agent, truth, reports"),
    ):
        if function is not None:
            checked_function(function, keyword, arguments)
    if isinstance(types, type) and not isinstance(types, Iterable):
        raise InputError(f"types must be values, such as range(10), or a Hypothesis strategy, not {types.__name__}")
    if may_split is not None and merge is None:
        raise InputError(
            "may_split needs merge too; give merge(outcome, agent, alias), which hands an alias's share to the agent"
        )
    if maximize is not None and minimize is not None:
        raise InputError("give maximize or minimize, not both")
    choices = {key: _choices(values, key) for key, values in (parameters or {}).items()}
    if reserved := choices.keys() & {"types", "agents", "format", "setting"}:
        raise InputError(f"{min(reserved)!r} is a key of every instance, so a parameter needs another name")
    kind = CustomSetting if value is None else MoneySetting
    functions = (types, worth, outcomes, outside, maximize or minimize, swap, moves, prior)
    types, worth, outcomes, outside, score, swap, moves, prior = map(awaiting_if_async, functions)
    made = kind(counts, types, worth, outcomes, outside, score, minimize is not None, choices, swap, moves, prior)
    made.name, made.may_report = name, loaded(checked_may_report(may_report))
    made.merge, made.may_split = awaiting_if_async(merge), awaiting_if_async(may_split)
    made.check()
    if batched:
        # Only now, since it loads numpy.
        from mechcheck._model.batching import Batching

        made.batching = Batching(made, worth, made.parameter_set, has_money=value is not None)
        made.batching.check(made.given_types)
    return made


def _choices(values: Any, key: str) -> Any:
    if is_strategy(values) or isinstance(values, range | set | Types):
        return values
    if isinstance(values, Mapping):
        raise InputError(f"{key} must be a list of the values that it may take; for this one alone, write [{{...}}]")
    return listed(values, key) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
