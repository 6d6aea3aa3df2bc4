"""Names in running text, and the clauses in which settings state their public facts.

A witness prints `show_facts` beside a table of the agents' types. Together they must hold all that a mechanism of the
setting reads, so that a reader can work out the outcome by hand. That includes the order of the agents, and of the
options, wherever a turn or a tie follows it. The table cannot show the first, since it puts equal agents in one row.
"""

from collections.abc import Callable, Sequence
from typing import Any

MOST_NAMED = 8
MOST_LISTED = 20
"""The facts name up to this many agents or options. Beyond that, nobody works out an outcome by hand."""
_LONGEST_SENTENCE = 140


def some_names(names: Sequence[str], most: int = MOST_NAMED) -> str:
    """As in "A, B and C". Of more than `most` names, it gives the first few and counts the rest."""
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def order_of(plural: str, names: Sequence[str]) -> str:
    """As in "the order of the bidders is Ana, Bo". One name has no order, and gets no clause."""
    if len(names) > MOST_LISTED:
        return f"the order of the {plural} is that of the input"
    return f"the order of the {plural} is {', '.join(names)}" if len(names) > 1 else ""


def value_of_each(
    what: str, noun: str, names: Sequence[str], values: Sequence[Any], show: Callable[[Any], str] = str
) -> str:
    """As in "the capacity of each slot is 2", or "the capacity is 2 for A and 1 for B"."""
    if len(set(values)) == 1:
        return f"the {what} of {names[0] if len(names) == 1 else f'each {noun}'} is {show(values[0])}"
    told = [f"{show(value)} for {name}" for name, value in zip(names[:MOST_LISTED], values, strict=False)]
    if len(names) > MOST_LISTED:
        return f"the {what} is {', '.join(told[:3])}, and so on as in the input"
    return f"the {what} is {some_names(told, MOST_LISTED)}"


def joined_facts(*clauses: str | None) -> str:
    """The clauses that are not empty, without a last full stop. If one sentence would be long, each makes its own.

    No clause may start with a name, since its first letter may become a capital.
    """
    told = list(filter(None, clauses))
    if len(text := "; ".join(told)) <= _LONGEST_SENTENCE:
        return text
    return ". ".join([told[0], *(clause[0].upper() + clause[1:] for clause in told[1:])])
