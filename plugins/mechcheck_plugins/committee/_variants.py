"""The ways in which cities' counts differ: the keys that choose one, and the domains that claims keep to."""

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import mechcheck as mc
from mechcheck.extend import Domain, Instance, aligned, amount, exact, show_number
from mechcheck_plugins.committee._ballots import Subset
from mechcheck_plugins.committee._model import COMPLETIONS, STOPS, Election, Money

_YES_OR_NO = {"yes": True, "true": True, "no": False, "false": False}


def is_yes(given: Any, key: str) -> bool:
    """The value of a key that takes yes or no."""
    if (answer := _YES_OR_NO.get(str(given).lower())) is None:
        raise mc.InputError(f"{key} is {given!r:.60}, but it must be yes or no")
    return answer


def counts_points(parameters: Mapping[str, Any]) -> bool:
    """Whether a file is to be read for its points or ranks."""
    return is_yes(parameters.get("points", "no"), "points")


def one_of(choices: Sequence[str], given: Any, key: str) -> str:
    """The value of a key that takes one of these words, by default the first."""
    if (word := str(given or choices[0]).lower()) not in choices:
        raise mc.InputError(f"{key} is {word!r:.60}, but it must be {', '.join(choices[:-1])} or {choices[-1]}")
    return word


def threshold_of(given: Any) -> Money:
    return 0 if given is None else exact(amount(given, "the threshold"))


def weights_of(points: Any, ballots: Instance[Subset]) -> tuple[tuple[Money, ...], ...] | None:
    """Each voter's points in the order of her ballot, from a mapping by option for each voter."""
    if points is None:
        return None
    if isinstance(points, str | bool):
        raise mc.InputError(
            "points must give each voter's points by option; it takes yes or no only when a file is read"
        )
    weights = []
    for voter, ballot, own in zip(
        ballots.agents, ballots.types, aligned(points, ballots.agents, "the points"), strict=True
    ):
        approved = [ballots.options[option] for option in ballot]
        given = {str(option): number for option, number in own.items()} if isinstance(own, Mapping) else None
        if given is None or given.keys() != set(approved):
            raise mc.InputError(
                f"the points of {voter} must give a number to each option that she approves, and no other"
            )
        weights.append(tuple(exact(amount(given[option], f"the points of {voter}")) for option in approved))
        if not all(weights[-1]):
            raise mc.InputError(f"{voter} gives 0 points to an option that she approves; leave it off her ballot")
    return tuple(weights)


def clauses(election: Election) -> Iterator[str]:
    """Each way in which the count differs from the one that the rules describe as usual."""
    if election.weights is not None:
        yield "the ballots give points, which count in place of approvals"
    if election.threshold:
        yield f"an option needs a score of {show_number(election.threshold)} or more to win"
    if not election.skip:
        yield "a count by scores stops at the first option that does not fit"
    if election.completion != COMPLETIONS[0]:
        yield f"the completion of equal shares is {election.completion}"
    if election.completion.startswith("add1"):
        when = "once no other option fits" if election.stop == STOPS[0] else "just before the budget is exceeded"
        yield f"the shares stop rising {when}"


def _points(election: Election) -> str | None:
    return None if election.weights is None else "the ballots give points"


def _threshold(election: Election) -> str | None:
    return f"there is a threshold of {show_number(election.threshold)}" if election.threshold else None


def _comparison(election: Election) -> str | None:
    return f"the completion is {election.completion}" if election.completion.endswith("comparison") else None


DOMAINS = MappingProxyType(
    {
        "approvals": Domain("approvals count, and not points", _points, lambda _: False),
        "no-threshold": Domain(
            "any option may win", _threshold, lambda parameters: threshold_of(parameters.get("threshold")) > 0
        ),
        "no-comparison": Domain(
            "the result of most-approved cannot replace that of equal shares",
            _comparison,
            lambda parameters: str(parameters.get("completion")).lower().endswith("comparison"),
        ),
    }
)
