"""A log's column of bids, among the times, prices and ids that were logged beside it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mechcheck._tables import ranks, words
from mechcheck._tables.frame import having
from mechcheck._tables.keys import SuggestedKeys, spelled
from mechcheck._tables.reading import Reading
from mechcheck._tables.words import some

_OWN_AMOUNT = frozenset({"bid", "value", "valuation"})
_ANY_AMOUNT = _OWN_AMOUNT | {"amount", "offer", "price"}


class LoneAmount(NamedTuple):
    """Why one column may be the only one of answers, and the keys that say so, the likeliest first."""

    cause: str
    suggestions: list[SuggestedKeys]


def _amount_among(labels: Sequence[str], answers: Sequence[int]) -> int | None:
    """The one column that is labelled as an amount. `bid` comes before `price`, and both before `bid_usd`."""
    spaced = {place: words.spaced(labels[place]) for place in answers}
    found = (
        [place for place in answers if spaced[place] in _OWN_AMOUNT]
        or [place for place in answers if spaced[place] in _ANY_AMOUNT]
        or [place for place in answers if not _ANY_AMOUNT.isdisjoint(spaced[place].split())]
    )
    return found[0] if len(found) == 1 else None


def _is_numbered(label: str) -> bool:
    """As `bid2` and `second bid` are, which go on from `bid`."""
    return words.position(label) is not None or re.search(r"\d$", label) is not None


def lone_amount(whole: Reading, warned: Sequence[SuggestedKeys] = ()) -> LoneAmount | None:
    """None, unless a column such as `bid` is read together with others that its label does not account for.

    `warned` is what warnings offer already. If they offer to leave out each of those others, there is no more to say.
    """
    frame, answers = whole.frame, having(whole.roles, "answer")
    if whole.keys.columns or whole.layout != "rows" or (amount := _amount_among(frame.labels, answers)) is None:
        return None
    strangers = [place for place in answers if place != amount and not _is_numbered(frame.labels[place])]
    offered = [each.keys for each in warned]
    if all(whole.keys.ignoring([other]) in offered for other in spelled(frame.labels, strangers)):
        return None
    label, others = frame.labels[amount], some([repr(frame.labels[place]) for place in strangers])
    alone = SuggestedKeys(f"If only {label!r} holds answers", {"columns": spelled(frame.labels, [amount])[0]})
    worded = [place for place in strangers if ranks.holds_names(frame, place) and place not in frame.alike]
    named = [
        alone.then(SuggestedKeys(f"{frame.labels[place]!r} names the people", {"name": name}))
        for place, name in zip(worded, spelled(frame.labels, worded), strict=True)
        if not whole.keys.name
    ]
    return LoneAmount(f"{label!r} is read together with {others}, as one person's answers", [*named, alone])
